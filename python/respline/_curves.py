"""Tessellating curves."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._forking import native
from ._jobs import MAX_ELEMENTS, Backend, Difference, Job, real_numbers, without

Kind = Literal["bezier", "lines", "catmull-rom", "natural", "b-spline"]
Arrays = ArrayLike | Sequence[ArrayLike]


class Polylines(NamedTuple):
    """Curve i became `vertices[offsets[i] : offsets[i + 1]]`."""

    vertices: NDArray[np.float32]
    offsets: NDArray[np.uint32]


def joined(arrays: Arrays, what: str, axes: int) -> tuple[NDArray[np.float64], NDArray[np.uintp]]:
    """The rows of all curves together, and each one's count. One curve's array has `axes` axes."""
    if isinstance(arrays, list | tuple) and arrays and np.ndim(arrays[0]) == axes:
        rows = real_numbers(np.concatenate(arrays), what, np.float64)
        return rows, np.array([len(one) for one in arrays], np.uintp)
    array = real_numbers(np.asarray(arrays), what, np.float64)
    if array.ndim not in (axes, axes + 1):
        raise ValueError(f"{what} must have {axes} or {axes + 1} axes, not the shape {array.shape}")
    curves, count, *rest = array.shape if array.ndim > axes else (1, *array.shape)
    return array.reshape(curves * count, *rest), np.full(curves, count, np.uintp)


def control(points: Arrays, weights: Arrays | None) -> "_native._Control":
    rows, counts = joined(points, "points", 2)
    if rows.shape[1] not in (2, 3):
        raise ValueError(f"a point has 2 or 3 coordinates, not {rows.shape[1]}")
    if weights is None:
        return rows, counts, None
    flat, weight_counts = joined(weights, "weights", 1)
    if not np.array_equal(counts, weight_counts):
        raise ValueError("there must be one weight for each point")
    return rows, counts, flat


@dataclass(frozen=True)
class Tessellate(Job):
    """The options of `tessellate`. Call it with control points."""

    tolerance: float | None = None
    _: KW_ONLY
    compact: bool = False
    segments: int | None = None
    steps: int | None = None
    spacing: float | None = None
    pitch: float | None = None
    kind: Kind = "bezier"
    closed: bool = False
    alpha: float = 0.5
    max_elements: int = MAX_ELEMENTS

    def __post_init__(self) -> None:
        _native.check_tessellate(self)

    def __call__(self, points: Arrays, weights: Arrays | None = None) -> Polylines:
        """Does the job, into new arrays."""
        curves = control(points, weights)
        coordinates, offsets = native(_native.tessellate, self, curves)
        return Polylines(coordinates.reshape(-1, curves[0].shape[1]), offsets)

    def compare(self, points: Arrays, weights: Arrays | None = None) -> Difference:
        """Does the job, and measures its polylines against the curves in f64."""
        return Difference(*native(_native.compare_tessellated, self, control(points, weights)))


def tessellate(
    points: Arrays,
    tolerance: float | None = None,
    *,
    compact: bool = False,
    segments: int | None = None,
    steps: int | None = None,
    spacing: float | None = None,
    pitch: float | None = None,
    kind: Kind = "bezier",
    closed: bool = False,
    alpha: float = 0.5,
    weights: Arrays | None = None,
    backend: Backend = "auto",
    adapter: str | int | None = None,
    max_elements: int = MAX_ELEMENTS,
    verify: bool = False,
) -> Polylines:
    """Turns curves into polylines. The other arguments are `resize`'s.

    Args:
        points: K×D for one curve, N×K×D for many, or a list of K×D of any lengths. D is 2 or 3.
        tolerance: Every point of a curve is this near its polyline. The default is 0.25.
        compact: Spends more time for fewer segments, within the same tolerance.
        segments: Or this many equal steps of the parameter in each span.
        steps: Or this many over each whole curve.
        spacing: Or steps of equal length, at most this long.
        pitch: Or a vertex at every multiple of this length, and at the end.
        kind: What the points describe. A Bézier curve has 2 to 64.
        closed: Makes a loop, of any kind but bezier.
        alpha: For catmull-rom, 0 is uniform, ½ centripetal and 1 chordal.
        weights: One for each point, which make a Bézier curve rational.
        max_elements: The most vertices to make.
    """
    job = Tessellate(**without(locals(), "points", "weights", "verify"))
    if verify:
        job.compare(points, weights).check()
    return job(points, weights)
