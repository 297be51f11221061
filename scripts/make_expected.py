#!/usr/bin/env python3
"""Writes tests/data/expected.json: what Pillow and SciPy make of some seeded inputs.

The reference back end is tested against these values. With --check, the file is left alone and
compared with fresh ones.
"""

import json
import sys
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import integrate, interpolate, ndimage, optimize, signal, special

Case = dict[str, Any]
Floats = NDArray[np.float64]

TARGET = Path(__file__).resolve().parent.parent / "tests/data/expected.json"
RANDOM = np.random.RandomState(7)
IMAGE: Floats = RANDOM.randint(0, 257, (7, 9)) / 256
MODES = {
    "clamp": "nearest",
    "reflect": "reflect",
    "mirror": "mirror",
    "wrap": "grid-wrap",
    "constant:0.25": "grid-constant",
}
# Each kernel as SciPy's spline order, with or without its prefilter.
SPLINES = {
    "nearest": (0, False),
    "linear": (1, False),
    "quadratic": (2, False),
    "b-spline": (3, False),
    "spline3": (3, True),
}
PILLOW = {
    "box": Image.Resampling.BOX,
    "linear": Image.Resampling.BILINEAR,
    "catmull-rom": Image.Resampling.BICUBIC,
    "lanczos3": Image.Resampling.LANCZOS,
}


def listed(values: Any) -> Any:
    return np.round(np.asarray(values, dtype=np.float64), 9).tolist()


def pillow_resizes() -> list[Case]:
    source = Image.fromarray(IMAGE.astype(np.float32))
    jobs = [((13, 11), (0, 0, 9, 7)), ((4, 3), (0, 0, 9, 7)), ((14, 2), (0, 0, 9, 7))]
    jobs.append(((8, 3), (1.25, 0.5, 6.75, 6.125)))
    return [
        {
            "kernel": kernel,
            "edge": "renormalize",
            "size": size,
            "crop": [box[0], box[1], box[2] - box[0], box[3] - box[1]],
            "values": listed(np.ravel(source.resize(size, method, box))),
        }
        for kernel, method in PILLOW.items()
        for size, box in jobs
    ]


def scipy_cases() -> dict[str, list[Case]]:
    """Enlargements, points and an affine map, for every spline order and edge rule."""
    points = RANDOM.uniform(-4, 12, (10, 2)).round(3)
    positions = RANDOM.uniform(-9, 18, 10).round(3)
    cos, sin = 0.8 * np.cos(0.5), 0.8 * np.sin(0.5)
    matrix, offset = np.array([[cos, sin + 0.1], [-sin, cos]]), np.array([-0.7, 1.9])
    rows, columns = np.meshgrid(np.arange(8), np.arange(11), indexing="ij")
    grid = [(rows + 0.5) * 7 / 8 - 0.5, (columns + 0.5) * 9 / 11 - 0.5]
    cases: dict[str, list[Case]] = {"resize": [], "points": [], "affine": [], "positions": []}
    for kernel, (order, prefilter) in SPLINES.items():
        for edge, mode in MODES.items():
            how = {"order": order, "prefilter": prefilter, "mode": mode, "cval": 0.25}
            case = {"kernel": kernel, "edge": edge}
            values = ndimage.map_coordinates(IMAGE, grid, **how).ravel()
            cases["resize"].append(case | {"size": [11, 8], "values": listed(values)})
            values = ndimage.map_coordinates(IMAGE, points.T[::-1], **how)
            cases["points"].append(case | {"at": listed(points), "values": listed(values)})
            values = ndimage.map_coordinates(IMAGE[0], [positions], **how)
            cases["positions"].append(case | {"at": listed(positions), "values": listed(values)})
            values = ndimage.affine_transform(IMAGE, matrix, offset, (5, 6), **how).ravel()
            # SciPy's map takes (row, column); this one takes (x, y).
            map_rows = [[*matrix[1, ::-1], offset[1]], [*matrix[0, ::-1], offset[0]]]
            cases["affine"].append(case | {"map": listed(map_rows), "values": listed(values)})
    return cases


def area_spline() -> list[Case]:
    """Straight from its definition: the rise of a spline through the running sum."""
    row = np.pad(IMAGE[0], 30, mode="edge")
    spline = interpolate.CubicSpline(np.arange(-30, 40), np.concatenate([[0], row.cumsum()]))
    return [
        {"width": m, "values": listed(np.diff(spline(np.linspace(0, 9, m + 1))) * m / 9)}
        for m in (4, 13, 27)
    ]


def ewa_lanczos() -> Any:
    angle = np.pi * np.arange(0.1, 3.2, 0.3)
    window = angle * 1.2197 / 3.2383
    return listed(4 * special.j1(angle) / angle * special.j1(window) / window)


def sinc() -> Any:
    """SciPy's low-pass design with the same cutoff and window, at steps of 3½ samples."""
    taps = signal.firwin(177, 0.46, window=("kaiser", 11), scale=False, fs=2)
    return listed(2 * taps[88::7])


def curves() -> dict[str, Any]:
    points = RANDOM.uniform(-50, 50, (7, 3)).round(2)
    loop = np.vstack([points, points[:1]])
    x, y = np.array([0, 0.5, 2, 2.25, 5, 6, 9]), np.array([1, 3, 2.5, 2.5, -4, 0, 0.25])
    t, at = np.linspace(0, 1, 30), np.linspace(0, 9, 25)

    def natural(through: Floats, ends: str) -> Any:
        knots = np.linspace(0, 1, len(through))
        return listed(interpolate.CubicSpline(knots, through, bc_type=ends)(t))

    def b_spline(control: Floats) -> Any:
        spline = interpolate.BSpline(np.arange(len(control) + 4), control, 3)
        return listed(spline(3 + t * (len(control) - 3)))

    slopes = np.concatenate([[4], (y[2:] - y[:-2]) / (x[2:] - x[:-2]), [0.25 / 3]])
    return {
        "points": listed(points),
        "natural": natural(points, "natural"),
        "natural-closed": natural(loop, "periodic"),
        "b-spline": b_spline(points),
        "b-spline-closed": b_spline(np.vstack([points, points[:3]])),
        "bezier": listed(interpolate.BPoly(points[:, None, :], [0, 1])(t)),
        "table": {
            "x": listed(x),
            "y": listed(y),
            "at": listed(at),
            "natural": listed(interpolate.CubicSpline(x, y, bc_type="natural")(at)),
            "monotone": listed(interpolate.PchipInterpolator(x, y)(at)),
            "catmull-rom": listed(interpolate.CubicHermiteSpline(x, y, slopes)(at)),
            "linear": listed(np.interp(at, x, y)),
        },
    }


def nurbs() -> list[Case]:
    """Each curve at four equal steps in each knot interval."""

    def case(degree: int, knots: list[float], rational: bool) -> Case:
        count = len(knots) - degree - 1
        points = RANDOM.uniform(-50, 50, (count, 3)).round(2)
        weights = (10 ** RANDOM.uniform(-1, 1, count)).round(3) if rational else np.ones(count)
        homogeneous = np.column_stack([points * weights[:, None], weights])
        distinct = np.unique(knots[degree : count + 1])
        at = np.interp(np.arange(4 * len(distinct) - 3) / 4, range(len(distinct)), distinct)
        values = interpolate.BSpline(knots, homogeneous, degree)(at)
        curve = {"type": "nurbs", "degree": degree, "points": listed(points), "knots": knots}
        curve |= {"weights": listed(weights)} if rational else {}
        return {"curve": curve, "values": listed(values[:, :3] / values[:, 3:])}

    return [
        case(1, [0, 0, 1, 4, 4], True),
        case(2, [0, 0, 0, 1, 1, 2.5, 3, 3, 3], True),
        case(3, [0, 0, 0, 0, 0.1, 0.5, 0.5, 2, 2, 2, 7, 7, 7, 7], False),
        case(3, [-9, -4, -3.5, -1, 0, 0, 2, 6, 6.5, 8, 20], True),
        case(3, [0, 1, 2, 3, 3, 4, 5, 5, 6, 7], True),
        case(7, sorted(listed(RANDOM.uniform(0, 9, 20).round(2))), True),
    ]


def measures() -> list[Case]:
    """Rational Bézier curves in space: each one's length and box, a point a third of the way along,
    and the nearest to a position."""

    def case(degree: int, spread: float) -> Case:
        points = random.uniform(-50, 50, (degree + 1, 3)).round(2)
        weights = (spread ** random.uniform(-1, 1, degree + 1)).round(3)
        position = random.uniform(-30, 30, 3).round(2)
        homogeneous = np.column_stack([points * weights[:, None], weights])
        whole = interpolate.BPoly(homogeneous[:, None], [0, 1])
        rate = whole.derivative()

        def at(t: Any) -> Floats:
            return whole(t)[..., :3] / whole(t)[..., 3:]

        def velocity(t: float) -> Floats:
            return (rate(t)[:3] - at(t) * rate(t)[3]) / whole(t)[3]

        def length(end: float) -> float:
            return integrate.quad(lambda t: np.linalg.norm(velocity(t)), 0, end, epsrel=1e-12)[0]

        def extremes(slope: Callable[[float], float]) -> Floats:
            steps = pairwise(np.linspace(0, 1, 201))
            roots = [optimize.brentq(slope, a, b) for a, b in steps if slope(a) * slope(b) < 0]
            return at(np.array([0, 1, *roots]))

        turns = np.vstack([extremes(lambda t, i=axis: velocity(t)[i]) for axis in range(3)])
        near = extremes(lambda t: (at(t) - position) @ velocity(t))
        total = length(1)
        third = optimize.brentq(lambda t: length(t) - total / 3, 0, 1)
        found = {
            "points": points,
            "weights": weights,
            "position": position,
            "length": [total],
            "bounds": [turns.min(0), turns.max(0)],
            "third": [at(third), velocity(third) / np.linalg.norm(velocity(third))],
            "nearest": near[np.linalg.norm(near - position, axis=1).argmin()],
        }
        return {key: listed(np.array(values)) for key, values in found.items()}

    random = np.random.RandomState(8)
    return [case(degree, spread) for degree in (1, 2, 3, 3, 5, 12) for spread in (1, 10)]


def agree(a: Any, b: Any) -> bool:
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(agree(a[key], b[key]) for key in a)
    if isinstance(a, list):
        return len(a) == len(b) and all(map(agree, a, b))
    return a == b if isinstance(a, str) else abs(a - b) < 1e-6


def main() -> int:
    expected: dict[str, Any] = {"image": listed(IMAGE.ravel()), **scipy_cases()}
    expected["resize"] += pillow_resizes()
    expected |= {"area-spline": area_spline(), "ewa-lanczos": ewa_lanczos(), "curves": curves()}
    expected |= {"nurbs": nurbs(), "sinc": sinc(), "measures": measures()}
    text = json.dumps(expected, separators=(",", ":")).replace("},", "},\n") + "\n"
    if "--check" not in sys.argv:
        TARGET.write_text(text)
    elif not agree(json.loads(text), json.loads(TARGET.read_text())):
        print(f"{TARGET} is not what Pillow and SciPy give", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
