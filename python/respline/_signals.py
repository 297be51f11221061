"""Resampling signals."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._forking import native
from ._jobs import MAX_ELEMENTS, Backend, Difference, Job, real_numbers, without


def as_batch(signal: ArrayLike) -> NDArray[np.float32]:
    """N×frames×channels."""
    array = real_numbers(signal, "a signal", np.float32)
    if not 1 <= np.ndim(signal) <= 3 or array.size == 0:
        raise ValueError(
            "a signal has samples as frames, frames×channels or N×frames×channels,"
            f" not the shape {np.shape(signal)}"
        )
    return np.expand_dims(array, {1: (0, 2), 2: (0,), 3: ()}[array.ndim])


@dataclass(frozen=True)
class Resample(Job):
    """The options of `resample`. Call it with a signal."""

    scale: float | None = None
    _: KW_ONLY
    rates: Sequence[int] | None = None
    frames: int | None = None
    kernel: str = "lanczos3"
    edge: str | None = None
    max_elements: int = MAX_ELEMENTS

    def __post_init__(self) -> None:
        _native.check_resample(self)

    def __call__(self, signal: ArrayLike) -> NDArray[np.float32]:
        """Does the job, into a new array."""
        given = np.asarray(signal)
        batch = as_batch(given)
        results = native(_native.resample, self, batch)
        if given.ndim == 3:
            return np.stack(results).reshape(len(batch), -1, batch.shape[2])
        return results[0].reshape(-1, *given.shape[1:])

    def compare(self, signal: ArrayLike, result: ArrayLike) -> Difference:
        """Measures `result` against what the f64 reference makes of `signal`."""
        batch, got = as_batch(signal), as_batch(result)
        if batch.shape[::2] != got.shape[::2]:
            raise ValueError(f"a result of {np.shape(result)} is not from {np.shape(signal)}")
        return Difference(*native(_native.compare_resampled, self, batch, got))


def resample(
    signal: ArrayLike,
    scale: float | None = None,
    *,
    rates: Sequence[int] | None = None,
    frames: int | None = None,
    kernel: str = "lanczos3",
    edge: str | None = None,
    backend: Backend = "auto",
    adapter: str | int | None = None,
    max_elements: int = MAX_ELEMENTS,
    verify: bool = False,
) -> NDArray[np.float32]:
    """Changes a signal's rate. The other arguments are `resize`'s.

    Output i is the signal at (i + ½) / scale − ½.

    Args:
        signal: Frames, frames×channels or N×frames×channels. Any real numbers become float32.
        scale: Outputs for each input.
        rates: Or the rate now and the rate to reach, such as (44100, 48000).
        frames: Or the length to reach.
        kernel: For sound, use sinc.
        max_elements: The most samples to make.
    """
    job = Resample(**without(locals(), "signal", "verify"))
    result = job(signal)
    if verify:
        job.compare(signal, result).check()
    return result
