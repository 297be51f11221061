"""What every kind of job shares: where it runs, and how far its result is from the reference."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._forking import native

Backend = Literal["auto", "gpu", "cpu", "reference"]

MAX_ELEMENTS = 1 << 28


@dataclass(frozen=True, kw_only=True)
class Job:
    backend: Backend = "auto"
    adapter: str | int | None = None

    def describe_backend(self) -> str:
        """Starts the back end if need be, and says what it is."""
        return native(_native.describe_backend, self)


@dataclass(frozen=True)
class Difference:
    """How far a result is from the f64 reference: in levels, or in the units of float data."""

    largest: float
    bound: float
    is_sampled: bool
    """Whether only windows were compared, since a network would take too long over all of it."""

    @property
    def passed(self) -> bool:
        """Whether it keeps its bound."""
        return self.largest <= self.bound

    def check(self) -> "Difference":
        """Returns itself, or raises RuntimeError if it is past its bound."""
        if not self.passed:
            raise RuntimeError(f"verification failed: {self.largest} is past {self.bound}")
        return self


class Adapter(NamedTuple):
    """A GPU, as one API shows it."""

    name: str
    api: str
    is_hardware: bool


def adapters() -> list[Adapter]:
    """Every adapter, the best first. `adapter=` takes a place in this list, or a part of a name."""
    return [Adapter(*fields) for fields in native(_native.adapters)]


def set_threads(threads: int) -> None:
    """Sets the threads of later jobs. 0, the default, is RAYON_NUM_THREADS or else the cores."""
    if not 0 <= threads <= 1024:
        raise ValueError(f"threads must be from 0 to 1024, not {threads}")
    _native.set_threads(threads)


def contiguous(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    """The array itself, if the native half can read it as it lies."""
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def real_numbers(values: ArrayLike, what: str, dtype: Any) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    return contiguous(array, dtype)


def without(arguments: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in names}
