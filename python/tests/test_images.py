"""Resizes and warps, against Pillow, SciPy and the reference."""

import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import respline

NETWORKS = Path(__file__).resolve().parents[2] / "tests/data/networks"
BACKENDS = ["cpu", "gpu", "reference"]


def noise(shape, dtype=np.uint8):
    values = np.random.default_rng(1).random(shape)
    return (values if dtype == np.float32 else values * np.iinfo(dtype).max).astype(dtype)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("size", [(23, 17), (130, 101)])
@pytest.mark.parametrize(
    ("kernel", "theirs"),
    [("linear", Image.BILINEAR), ("catmull-rom", Image.BICUBIC), ("lanczos3", Image.LANCZOS)],
)
def test_a_resize_is_pillows(backend, size, kernel, theirs):
    options = {"kernel": kernel, "edge": "renormalize", "backend": backend}
    for dtype, bound in [(np.uint8, 0.6), (np.uint16, 1), (np.float32, 1e-5)]:
        source = noise((45, 67), dtype)
        got = respline.resize(source, width=size[0], height=size[1], **options)
        right = np.asarray(Image.fromarray(source.astype(np.float32)).resize(size, theirs))
        if dtype != np.float32:
            right = right.clip(0, np.iinfo(dtype).max)
        assert got.dtype == dtype and np.abs(got - right).max() <= bound


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("kernel", "order"), [("linear", 1), ("spline3", 3)])
def test_a_warp_is_scipys(backend, kernel, order):
    source = noise((45, 67), np.float32)
    matrix = np.array([[0.7, -0.3, 9.1], [0.25, 0.8, -2.6], [0, 0, 1]])
    options = {"kernel": kernel, "edge": "mirror", "antialias": False, "backend": backend}
    got = respline.warp(source, matrix, width=50, height=40, verify=True, **options)
    right = ndimage.affine_transform(
        source.T, matrix, output_shape=(50, 40), order=order, mode="mirror"
    )
    assert np.abs(got - right.T).max() < 1e-4


@pytest.mark.parametrize(
    "shape", [(9, 7), (9, 7, 1), (9, 7, 2), (9, 7, 4), (5, 9, 7, 3), (0, 9, 7, 3)]
)
def test_the_result_has_the_sources_axes(shape):
    source = noise(shape)
    result = respline.resize(source, 2)
    first = int(len(shape) == 4)
    assert result.shape == (*shape[:first], 18, 14, *shape[first + 2 :])
    for small, large in zip(source, result, strict=True) if first else []:
        assert (large == respline.resize(small, 2)).all()


def test_any_strides_and_byte_order_are_right():
    whole = noise((20, 30, 4), np.uint16)
    unaligned = np.frombuffer(b"x" + whole.tobytes(), np.uint16, offset=1).reshape(whole.shape)
    for view in [
        whole[::-1, ::2, ::-1],
        whole[3:9, 5:20, :3],
        whole.transpose(1, 0, 2),
        np.asfortranarray(whole),
        np.broadcast_to(whole[0], whole.shape),
        whole.astype(">u2"),
        unaligned,
    ]:
        plain = np.array(view.tolist(), np.uint16)
        assert (respline.resize(view, 1.5) == respline.resize(plain, 1.5)).all()


def test_what_numpy_can_read_goes_in():
    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return source

    source = noise((20, 30, 3))
    for given in [Image.fromarray(source), Tensor(), memoryview(source)]:
        assert (respline.resize(given, 2) == respline.resize(source, 2)).all()


def test_contiguous_arrays_are_not_copied():
    source, out = noise((1000, 1000, 3)), np.empty((500, 500, 3), np.uint8)
    source.flags.writeable = False
    tracemalloc.start()
    assert respline.resize(source, 0.5, out=out) is out
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50_000 and (out == respline.resize(source, 0.5)).all()


def test_out_may_have_gaps_or_be_the_source():
    source = noise((20, 30, 3))
    canvas = np.zeros((50, 70, 3), np.uint8)
    respline.resize(source, 2, out=canvas[5:45, 5:65])
    assert (canvas[5:45, 5:65] == respline.resize(source, 2)).all() and not canvas[:5].any()
    mirrored = source[:, ::-1].copy()
    respline.warp(source, [[-1, 0, 29], [0, 1, 0]], out=source, verify=True)
    assert (source == mirrored).all()


def test_the_commands_words_set_the_geometry():
    source = noise((40, 60, 3))
    assert respline.resize(source, width=30).shape == (20, 30, 3)
    assert respline.resize(source, width=90, height=90, fit="contain").shape == (60, 90, 3)
    assert respline.resize(source, height=80, no_enlarge=True).shape == source.shape
    assert (respline.resize(source, 1, crop=(5, 6, 10, 20)) == source[6:26, 5:15]).all()
    assert (respline.resize(source, rotate=90) == np.rot90(source, -1)).all()


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
@pytest.mark.parametrize(
    "model", ["fast", NETWORKS / "compact-zip.pth", f"{NETWORKS}/operators.bin"]
)
def test_models_keep_their_bound_and_survive_a_pickle(backend, model):
    source = noise((16, 20, 3))
    resize = respline.Resize(2, model=model, backend=backend)
    result = resize(source)
    assert 0 < resize.compare(source, result).check().largest
    assert not resize.compare(source, respline.resize(source, 2)).passed
    assert (pickle.loads(pickle.dumps(resize))(source) == result).all()
    assert resize.describe_backend().startswith(backend)


def test_a_pickled_network_needs_no_file(tmp_path):
    (tmp_path / "a.pth").write_bytes((NETWORKS / "compact-zip.pth").read_bytes())
    stored = pickle.dumps(respline.Network(tmp_path / "a.pth"))
    (tmp_path / "a.pth").unlink()
    network = pickle.loads(stored)
    assert respline.resize(noise((8, 8, 3)), model=network).shape[0] == 8 * network.scale
    assert "Compact" in repr(network)


def test_an_adapter_is_chosen_by_its_place_or_its_api():
    for index, adapter in enumerate(respline.adapters()):
        assert adapter.name in respline.Resize(2, adapter=index).describe_backend()
    assert adapter.name in respline.Resize(2, adapter=adapter.api).describe_backend()


GREY = noise((8, 8))


@pytest.mark.parametrize(
    ("array", "options", "kind", "words"),
    [
        (GREY.astype(float), {}, TypeError, "not float64"),
        (GREY > 9, {}, TypeError, "not bool"),
        (None, {}, TypeError, "not object"),
        (GREY[0], {}, ValueError, r"shape \(8,\)"),
        (noise((3, 8, 8)), {}, ValueError, "1 to 4 channels"),
        (GREY[:0], {}, ValueError, "no pixels"),
        (Image.new("P", (4, 4)), {}, ValueError, "palette"),
        (GREY, {"scale": None}, ValueError, "give scale"),
        (GREY, {"scale": "2"}, TypeError, "scale='2'"),
        (GREY, {"scale": float("nan")}, ValueError, "above 0"),
        (GREY, {"scale": 1e5}, ValueError, "max_pixels"),
        (GREY, {"scale": 1e300}, ValueError, "is past"),
        (GREY, {"width": 4}, ValueError, "not both"),
        (GREY, {"scale": None, "width": -4}, ValueError, "width=-4"),
        (GREY, {"scale": None, "width": 4.5}, TypeError, "width=4.5"),
        (GREY, {"fit": "cover"}, ValueError, "both width and height"),
        (GREY, {"crop": (1, 2)}, ValueError, "crop="),
        (GREY, {"crop": (4, 4, 8, 8)}, ValueError, "outside"),
        (GREY, {"kernel": "bicubik"}, ValueError, "unknown kernel"),
        (GREY, {"edge": "constant:300"}, ValueError, "0 to 255"),
        (GREY, {"model": "bets"}, ValueError, "unknown model"),
        (GREY, {"model": 3}, TypeError, "model=3"),
        (GREY, {"model": "none.pth"}, FileNotFoundError, "none.pth"),
        (GREY, {"model": __file__}, ValueError, "not a .pth"),
        (GREY, {"backend": "cuda"}, ValueError, "unknown back end"),
        (GREY, {"adapter": 99}, RuntimeError, "no adapter 99"),
        (GREY, {"out": np.empty((16, 15), np.uint8)}, ValueError, r"\(16, 16\)"),
        (GREY, {"out": np.empty((16, 16))}, TypeError, "uint8"),
        (GREY, {"out": np.broadcast_to(GREY[0, 0], (16, 16))}, ValueError, "read-only"),
    ],
)
def test_a_mistake_raises_the_usual_exception(array, options, kind, words):
    with pytest.raises(kind, match=words):
        respline.resize(array, **{"scale": 2} | options)


@pytest.mark.parametrize("matrix", [np.ones((3, 3)), [1, 2], [[np.nan, 0, 0], [0, 1, 0]]])
def test_a_matrix_must_be_affine_and_finite(matrix):
    with pytest.raises(ValueError, match="affine"):
        respline.warp(GREY, matrix)
