"""Outputs that serve what their inputs were for: maps, HDR, faxes, films and scans."""

import io
import struct

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms
from support import SHARED, detailed, frames, needs_shared, pixels, resize, sample
from test_tiff import page

NO_DATA = 42113


@pytest.mark.parametrize(
    ("dtype", "mark"), [("i2", "-9999"), ("u2", "0"), ("f4", "nan"), ("f4", "-3.4028235e+38")]
)
@pytest.mark.parametrize("scale", ["0.5", "2"])
def test_cells_with_no_data_have_no_weight_and_stay_marked(tmp_path, dtype, mark, scale):
    heights = np.full((32, 32), 500, dtype)
    heights[5, 7] = heights[16:, 16:] = float(mark)
    tifffile.imwrite(tmp_path / "a.tif", heights, extratags=[(NO_DATA, "s", 0, mark)])
    resize(tmp_path / "a.tif", tmp_path / "b.tif", "--scale", scale)
    with tifffile.TiffFile(tmp_path / "b.tif") as file:
        after, kept = file.asarray(), np.array(float(file.pages[0].tags[NO_DATA].value), dtype)
    assert after.dtype == dtype and np.array_equal(kept, heights[5, 7], equal_nan=True)
    is_missing, half = np.isnan(after) | (after == kept), len(after) // 2
    assert np.abs(after[~is_missing] - 500.0).max() < 0.01
    assert is_missing[half + 1 :, half + 1 :].all() and is_missing.mean() == pytest.approx(
        0.25, abs=0.01
    )
    assert "no-data value is dropped" in resize(tmp_path / "a.tif", tmp_path / "b.png")


def coded_heic(path, signals, primaries, transfer):
    """Grey stripes of 32 pixels, in ten bits."""
    codes = np.broadcast_to(np.repeat(signals, 32)[:, None] * 65535, (64, 32 * len(signals), 3))
    file = pillow_heif.from_bytes("RGB;16", codes.shape[1::-1], codes.astype("u2").tobytes())
    colour = {"color_primaries": primaries, "transfer_characteristics": transfer}
    file.save(path, quality=100, matrix_coefficients=9, full_range_flag=1, **colour)


# ITU-R BT.2408 puts white at 203 nits, and a grey card at 26. The first grey here is 18% of white.
@pytest.mark.parametrize(
    ("transfer", "signals", "right"),
    [(16, [0.4133, 0.5807, 1], 118), (16, [0.38, 0.5807, 1], 100), (18, [0.38, 0.75, 1], 100)],
)
def test_hdr_is_tone_mapped_for_a_format_that_cannot_hold_it(tmp_path, transfer, signals, right):
    coded_heic(tmp_path / "a.heic", signals, 9, transfer)
    assert "tone-mapped" in resize(tmp_path / "a.heic", tmp_path / "b.jpg")
    grey, white, brightest = pixels(tmp_path / "b.jpg")[32, 16::32, 1]
    assert abs(grey - right) <= 3 and 245 <= white < brightest == 255
    assert "icc_profile" not in Image.open(tmp_path / "b.jpg").info
    assert "tone-mapped" not in resize(tmp_path / "a.heic", tmp_path / "b.png")
    assert b"cICP" + bytes([9, transfer]) in (tmp_path / "b.png").read_bytes()


def test_a_profile_made_from_codes_has_the_required_tags(tmp_path):
    coded_heic(tmp_path / "a.heic", [0.5, 0.9], 12, 13)
    resize(tmp_path / "a.heic", tmp_path / "b.jpg")
    data = Image.open(tmp_path / "b.jpg").info["icc_profile"]
    profile = ImageCms.ImageCmsProfile(io.BytesIO(data)).profile
    assert profile.profile_description and profile.copyright
    d50, d65 = [0.9642, 1, 0.8249], [0.9505, 1, 1.0891]
    assert profile.media_white_point[0] == pytest.approx(d50, abs=1e-3)
    assert np.array(profile.chromatic_adaptation[0]) @ d65 == pytest.approx(d50, abs=1e-3)


@pytest.mark.parametrize(
    ("options", "size", "dpi"),
    [
        ("--width 200 --dpi 100", (200, 200), (100, 100)),
        ("--width 200", (200, 96), (204, 98)),
        ("--width 408 --height 408 --fit stretch", (408, 408), (204, 204)),
    ],
)
def test_a_faxs_pixels_become_square_or_get_a_note(tmp_path, options, size, dpi):
    Image.new("1", (408, 196), 1).save(tmp_path / "a.tif", compression="group4", dpi=(204, 98))
    said = resize(tmp_path / "a.tif", tmp_path / "b.tif", *options.split())
    after = Image.open(tmp_path / "b.tif")
    assert (after.size, after.info["dpi"]) == (size, dpi)
    assert ("not square" in said) == (dpi[0] != dpi[1])


def test_a_microscopes_scale_is_missed_by_name(tmp_path):
    options = {"imagej": True, "resolution": (4, 4), "metadata": {"unit": "um"}}
    tifffile.imwrite(tmp_path / "a.tif", np.asarray(sample("L")), **options)
    assert "scale in µm" in resize(tmp_path / "a.tif", tmp_path / "b.tif", "--scale", "0.25")


@pytest.mark.parametrize("rate", [30, 60, 120])
def test_a_fast_animation_keeps_its_speed_as_a_gif(tmp_path, rate):
    first, *rest = [Image.new("L", (8, 8), 2 * i) for i in range(rate)]
    first.save(tmp_path / "a.png", save_all=True, append_images=rest, duration=1000 / rate)
    given = sum(delay for _, delay in frames(tmp_path / "a.png")[0])
    said = resize(tmp_path / "a.png", tmp_path / "b.gif")
    delays = [delay for _, delay in frames(tmp_path / "b.gif")[0]]
    assert min(delays) >= 20 and abs(sum(delays) - given) <= 30
    assert ("frames are dropped" in said) == (len(delays) < rate) == (rate > 50)


def bits_of(path):
    if path.suffix == ".png":
        return struct.unpack_from("B", path.read_bytes(), 24)[0]
    with tifffile.TiffFile(path) as file:
        return file.pages[0].bitspersample


@pytest.mark.parametrize("target", ["png", "tif"])
@pytest.mark.parametrize("bits", [1, 2, 4])
def test_nearest_keeps_few_bits_few(tmp_path, bits, target):
    source = tmp_path / ("a.tif" if bits == 1 else "a.png")
    if bits == 1:
        page(201).save(source, compression="group4")
    else:
        sample().quantize(1 << bits).save(source, bits=bits)
    output = tmp_path / f"b.{target}"
    resize(source, output, "--scale", "3", "--kernel", "nearest")
    before, after = (pixels(Image.open(path).convert("RGB")) for path in [source, output])
    assert bits_of(output) == bits and np.array_equal(after[1::3, 1::3], before)
    resize(source, output, "--scale", "3", "--overwrite")
    assert bits_of(output) == 8


def test_the_best_compression_fits_its_tables_and_predicts(tmp_path):
    photo = detailed(size=(700, 500), noise=3)
    photo.save(tmp_path / "a.png")
    photo.save(tmp_path / "right.jpg", quality=90, optimize=True)
    tifffile.imwrite(tmp_path / "right.tif", np.asarray(photo), compression="zlib", predictor=True)
    for extension in ["jpg", "tif"]:
        fast, best, right = (tmp_path / f"{name}.{extension}" for name in ["fast", "best", "right"])
        resize(tmp_path / "a.png", fast)
        resize(tmp_path / "a.png", best, "--compression", "best")
        assert np.array_equal(pixels(best), pixels(fast))
        assert best.stat().st_size <= 1.02 * right.stat().st_size < fast.stat().st_size


@needs_shared
def test_a_photo_as_avif_is_by_default_no_larger_than_as_webp(tmp_path):
    photo = sorted((SHARED / "photos").glob("*.png"))[0]
    outputs = [tmp_path / "a.avif", tmp_path / "a.webp"]
    for output in outputs:
        resize(photo, output)
    assert outputs[0].stat().st_size <= outputs[1].stat().st_size
