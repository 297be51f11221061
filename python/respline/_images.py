"""Resizing and warping."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._forking import native
from ._jobs import Backend, Difference, Job, contiguous, real_numbers
from ._network import Network

Fit = Literal["stretch", "contain", "cover"]
Light = Literal["encoded", "linear", "sigmoid"]
Alpha = Literal["straight", "premultiplied", "none"]
Precision = Literal["full", "half"]
Model = str | os.PathLike[str] | Network

MAX_PIXELS = 1 << 30


def as_images(images: ArrayLike) -> NDArray[Any]:
    array = np.asarray(images)
    dtype = array.dtype.newbyteorder("=")
    if dtype not in (np.uint8, np.uint16, np.float32):
        raise TypeError(f"an image must be of uint8, uint16 or float32, not {array.dtype}")
    if not 2 <= array.ndim <= 4:
        raise ValueError(f"an image is H×W, H×W×C or N×H×W×C, not of the shape {array.shape}")
    if array.ndim > 2 and not 1 <= array.shape[-1] <= 4:
        raise ValueError(
            f"the last axis of {array.shape} must be 1 to 4 channels; move the channels there,"
            " or for a batch of grey images add that axis"
        )
    if 0 in as_batch(array).shape[1:]:
        raise ValueError(f"an image of the shape {array.shape} has no pixels")
    return contiguous(array, dtype)


def as_batch(array: NDArray[Any]) -> NDArray[Any]:
    """A view of N×H×W×C."""
    return np.expand_dims(array, {2: (0, 3), 3: (0,), 4: ()}[array.ndim])


def check_like(array: NDArray[Any], what: str, shape: tuple[int, ...], dtype: Any) -> None:
    if array.dtype != dtype:
        raise TypeError(f"{what} must be of {dtype}, not {array.dtype}")
    if array.shape != shape:
        raise ValueError(f"{what} must have the shape {shape}, not {array.shape}")


@dataclass(frozen=True, kw_only=True)
class ImageJob(Job):
    width: int | None = None
    height: int | None = None
    kernel: str = "lanczos3"
    edge: str | None = None
    light: Light = "encoded"
    anti_ringing: float = 0.0
    alpha: Alpha = "straight"
    max_pixels: int = MAX_PIXELS

    def output_shape(self, shape: Sequence[int]) -> tuple[int, ...]:
        """The shape of the result, for an array of this shape."""
        first = int(len(shape) == 4)
        width, height = _native.output_size(self, shape[first + 1], shape[first])
        if not 0 < width * height <= self.max_pixels:
            raise ValueError(
                f"the output of {width}×{height} must have from 1 to max_pixels,"
                f" {self.max_pixels}, pixels"
            )
        return (*shape[:first], height, width, *shape[first + 2 :])

    def __call__(self, array: ArrayLike, out: NDArray[Any] | None = None) -> NDArray[Any]:
        """Does the job, into a new array or into `out`."""
        if getattr(array, "mode", None) in ("P", "PA") and self.kernel != "nearest":
            raise ValueError("this image holds a palette's indices; convert('RGB') it first")
        source = as_images(array)
        shape = self.output_shape(source.shape)
        if out is not None:
            if not isinstance(out, np.ndarray):
                raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
            check_like(out, "out", shape, source.dtype)
            if not out.flags.writeable:
                raise ValueError("out is read-only")
        if out is not None and out.flags.carray and not np.may_share_memory(source, out):
            result = out
        else:
            result = np.empty(shape, source.dtype)
        native(_native.run_images, self, (as_batch(source), as_batch(np.asarray(result))))
        if out is None or out is result:
            return result
        np.copyto(out, result)
        return out

    def compare(self, array: ArrayLike, result: ArrayLike) -> Difference:
        """Measures `result` against what the f64 reference makes of `array`."""
        source, got = as_images(array), as_images(result)
        check_like(got, "the result", self.output_shape(source.shape), source.dtype)
        return Difference(*native(_native.compare_images, self, (as_batch(source), as_batch(got))))


@dataclass(frozen=True)
class Resize(ImageJob):
    """The options of `resize`. Call it with an array."""

    scale: float | None = None
    _: KW_ONLY
    fit: Fit | None = None
    no_enlarge: bool = False
    crop: Sequence[float] | None = None
    rotate: float | None = None
    model: Model | None = None
    precision: Precision = "full"

    def __post_init__(self) -> None:
        # As in the command, a bare word is a built-in model's name.
        if isinstance(self.model, os.PathLike) or (
            isinstance(self.model, str) and not self.model.isalnum()
        ):
            object.__setattr__(self, "model", Network(self.model))
        _native.check_images(self)

    @property
    def _network(self) -> _native.Network | None:
        return self.model._loaded if isinstance(self.model, Network) else None


@dataclass(frozen=True)
class Warp(ImageJob):
    """The options of `warp`. Call it with an array."""

    matrix: ArrayLike
    _: KW_ONLY
    antialias: bool = True

    def __post_init__(self) -> None:
        rows = real_numbers(self.matrix, "the matrix", np.float64)
        if rows.shape == (3, 3) and rows[2].tolist() == [0, 0, 1]:
            rows = rows[:2]
        if rows.shape != (2, 3):
            raise ValueError("the matrix must be affine: 2×3, or 3×3 with a last row of 0, 0, 1")
        object.__setattr__(self, "matrix", tuple(map(tuple, rows.tolist())))
        _native.check_images(self)


def run(
    kind: type[ImageJob], array: ArrayLike, out: Any, verify: bool, **options: Any
) -> NDArray[Any]:
    job = kind(**options)
    if verify and out is not None and np.may_share_memory(array, out):
        array = np.array(array)
    result = job(array, out)
    if verify:
        job.compare(array, result).check()
    return result


def resize(
    array: ArrayLike,
    scale: float | None = None,
    *,
    width: int | None = None,
    height: int | None = None,
    fit: Fit | None = None,
    no_enlarge: bool = False,
    crop: Sequence[float] | None = None,
    rotate: float | None = None,
    model: Model | None = None,
    precision: Precision = "full",
    kernel: str = "lanczos3",
    edge: str | None = None,
    light: Light = "encoded",
    anti_ringing: float = 0.0,
    alpha: Alpha = "straight",
    backend: Backend = "auto",
    adapter: str | int | None = None,
    max_pixels: int = MAX_PIXELS,
    out: NDArray[Any] | None = None,
    verify: bool = False,
) -> NDArray[Any]:
    """Resizes an image or a batch. The result has the same axes and type.

    Args:
        array: H×W, H×W×C or N×H×W×C, of uint8, uint16 or float32, with 1 to 4 channels.
        scale: Multiplies both sides. For a network, the default is its own scale.
        width, height: The size to reach. One alone keeps the shape.
        fit: With both sides: stretch, the default, contain or cover.
        no_enlarge: Never makes a side larger.
        crop: The source's window to show: x, y, width and height. Fractions are allowed.
        rotate: Degrees clockwise.
        model: fast, best or jpeg; a `Network`; or its path, which is then read at every call.
        precision: How the GPU stores a network's layers.
        kernel: nearest, box, linear, quadratic, catmull-rom, mitchell, b-spline, lanczos2,
            lanczos3, lanczos4, spline3, area-spline, ewa-lanczos, sinc, mitchell:B,C, keys:A
            or duff:B.
        edge: clamp, reflect, mirror, wrap, constant, constant:VALUE or renormalize. The default
            is clamp, or reflect where a model upscales. Pillow's is renormalize.
        light: Filters the samples as they are encoded, in linear light, or in a sigmoid of it.
        anti_ringing: From 0 to 1, pulls each sample toward the range of its nearest sources.
        alpha: What the last of two or four channels is. Use none for plain data.
        backend: auto is cpu, or a hardware GPU where that is timed to win.
        adapter: A GPU, by a part of its name, its API, or its place in `adapters()`.
        max_pixels: The most pixels in an image, in or out.
        out: An array to fill and return, in place of a new one.
        verify: Also runs the reference, and raises RuntimeError past the bound.
    """
    return run(Resize, **locals())


def warp(
    array: ArrayLike,
    matrix: ArrayLike,
    *,
    width: int | None = None,
    height: int | None = None,
    antialias: bool = True,
    kernel: str = "lanczos3",
    edge: str | None = None,
    light: Light = "encoded",
    anti_ringing: float = 0.0,
    alpha: Alpha = "straight",
    backend: Backend = "auto",
    adapter: str | int | None = None,
    max_pixels: int = MAX_PIXELS,
    out: NDArray[Any] | None = None,
    verify: bool = False,
) -> NDArray[Any]:
    """Reads an image or a batch through an affine map. The other arguments are `resize`'s.

    Args:
        matrix: 2×3 or 3×3. The output's pixel (x, y) is the source at `matrix @ (x, y, 1)`.
            Pixel centres are at whole numbers.
        width, height: The output's size. The default is the source's.
        antialias: Widens the kernel in the directions that the map reduces.
    """
    return run(Warp, **locals())
