"""Upscales and resamples images and signals, and tessellates curves, on the GPU or on SIMD.

    large = respline.resize(image, scale=4, model="best")

`resize`, `warp`, `resample` and `tessellate` each have a class of the same name, which holds the
options. It can be kept, pickled and called, and its `compare` measures a result against a plain
f64 reference.
"""

from ._curves import Polylines, Tessellate, tessellate
from ._images import Resize, Warp, resize, warp
from ._jobs import Adapter, Difference, adapters, set_threads
from ._network import Network
from ._signals import Resample, resample

__all__ = [
    "Adapter",
    "Difference",
    "Network",
    "Polylines",
    "Resample",
    "Resize",
    "Tessellate",
    "Warp",
    "adapters",
    "resample",
    "resize",
    "set_threads",
    "tessellate",
    "warp",
]
