"""Signals and curves, against SciPy and the reference."""

import pickle

import numpy as np
import pytest
from scipy import interpolate, ndimage

import respline

BACKENDS = ["cpu", "gpu", "reference"]
RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_signal_is_scipys_spline(backend):
    signal = RANDOM.random((441, 2))
    options = {"kernel": "spline3", "edge": "mirror", "backend": backend}
    got = respline.resample(signal, rates=(44100, 48000), verify=True, **options)
    places = (np.arange(480) + 0.5) * 441 / 480 - 0.5
    right = [ndimage.map_coordinates(channel, [places], mode="mirror") for channel in signal.T]
    assert got.dtype == np.float32 and np.abs(got - np.transpose(right)).max() < 1e-5


def test_signals_keep_their_axes():
    batch = RANDOM.random((3, 50, 2), np.float32)
    resample = pickle.loads(pickle.dumps(respline.Resample(frames=80)))
    result = resample(batch)
    assert result.shape == (3, 80, 2)
    assert np.allclose(result[1], resample(batch[1]), atol=1e-6)
    assert np.allclose(result[1, :, 1], respline.resample(batch[1, :, 1], 1.6), atol=1e-6)
    assert resample.compare(batch, result).passed
    assert not resample.compare(batch, result[::-1]).passed


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("shape", [(9, 4, 2), (9, 4, 3), (5, 7, 2)])
def test_bezier_vertices_are_scipys(backend, shape):
    points = 100 * RANDOM.random(shape)
    vertices, offsets = respline.tessellate(points, segments=8, backend=backend)
    right = interpolate.BPoly(points.transpose(1, 0, 2)[:, None], [0, 1])(np.linspace(0, 1, 9))
    assert offsets.tolist() == list(range(0, 9 * len(points) + 1, 9))
    assert np.abs(vertices - np.concatenate(right.transpose(1, 0, 2))).max() < 1e-3


def test_curves_of_other_kinds_and_unequal_lengths():
    curves = [100 * RANDOM.random((count, 2)) for count in [5, 8]]
    vertices, offsets = respline.tessellate(curves, kind="natural", segments=4)
    spline = interpolate.CubicSpline(range(8), curves[1], bc_type="natural")
    assert np.abs(vertices[offsets[1] :] - spline(np.arange(29) / 4)).max() < 1e-3
    for kind in ["lines", "catmull-rom", "natural", "b-spline"]:
        loop = respline.tessellate(curves[0], kind=kind, closed=True, verify=True).vertices
        assert np.allclose(loop[0], loop[-1])
    arc = respline.tessellate([[9, 0], [9, 9], [0, 9]], 0.01, weights=[1, 0.5**0.5, 1]).vertices
    assert len(arc) > 10 and np.allclose(np.hypot(*arc.T), 9)
    assert respline.tessellate(np.empty((0, 4, 2))).offsets.tolist() == [0]


def test_the_tolerance_is_measured():
    points = 100 * RANDOM.random((50, 4, 2), np.float32)
    job = pickle.loads(pickle.dumps(respline.Tessellate(0.1, compact=True)))
    assert 0.05 < job.compare(points).largest <= 0.1
    assert len(job(points).vertices) < len(respline.tessellate(points, 0.1).vertices)


LINE = [[0, 0], [1, 1]]


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: respline.resample([1, 2]), ValueError, "one of scale"),
        (lambda: respline.resample([], 2), ValueError, "the shape"),
        (lambda: respline.resample(3.0, 2), ValueError, "the shape"),
        (lambda: respline.resample([1j], 2), TypeError, "complex"),
        (lambda: respline.resample([1, 2], rates=(0, 1)), ValueError, "at least 1"),
        (lambda: respline.resample([1, 2], frames=1 << 40), ValueError, "max_elements"),
        (lambda: respline.tessellate([1, 2]), ValueError, "axes"),
        (lambda: respline.tessellate(np.zeros((4, 5))), ValueError, "2 or 3"),
        (lambda: respline.tessellate([LINE, [[0, 0]]]), ValueError, "curve 1"),
        (lambda: respline.tessellate(np.full((2, 4, 2), np.nan)), ValueError, "NaN"),
        (lambda: respline.tessellate(LINE, 0), ValueError, "tolerance"),
        (lambda: respline.tessellate(LINE, 1, steps=3), ValueError, "only one"),
        (lambda: respline.tessellate(LINE, kind="arc"), ValueError, "unknown kind"),
        (lambda: respline.tessellate(LINE, weights=[1]), ValueError, "one weight"),
    ],
)
def test_a_mistake_raises_the_usual_exception(call, kind, words):
    with pytest.raises(kind, match=words):
        call()
