"""TIFF of the kinds that scanners, fax machines, Photoshop and map tools write."""

import io
import itertools

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageDraw
from support import SHARED, as_png, detailed, needs_shared, pixels, resize, rgba, sample, tiff_bytes


def through(tmp_path, data, **options):
    """What tifffile reads after the command has copied what tifffile wrote."""
    tifffile.imwrite(tmp_path / "a.tif", data, **options)
    resize(tmp_path / "a.tif", tmp_path / "b.tif", "--overwrite")
    return tifffile.imread(tmp_path / "b.tif")


def grey_tags(size, bits, **more):
    return {256: size[0], 257: size[1], 258: bits, 262: 1} | {
        int(k[1:]): v for k, v in more.items()
    }


@pytest.mark.parametrize("dtype", ["u1", "u2", "i1", "i2", "i4", "u4", "f4"])
@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd"])
def test_every_layout_keeps_its_numbers(tmp_path, dtype, compression):
    data = pixels(detailed("RGBA")) * 41 ** (int(dtype[1]) // 2) - 100 * (dtype[0] != "u")
    data = data.astype(dtype)
    layouts = itertools.product(
        "<>", ["contig", "separate"], [{"rowsperstrip": 7}, {"tile": (16, 32)}]
    )
    for index, (byteorder, planes, chunks) in enumerate(layouts):
        stored = np.moveaxis(data, 2, 0) if planes == "separate" else data
        options = {"photometric": "rgb", "extrasamples": [0], "bigtiff": index % 3 == 0, **chunks}
        options["predictor"] = compression in ("lzw", "zlib", "zstd") and index != 1
        after = through(
            tmp_path,
            stored,
            byteorder=byteorder,
            planarconfig=planes,
            compression=compression,
            **options,
        )
        assert after.dtype == data.dtype and np.array_equal(after, data), (
            byteorder,
            planes,
            chunks,
        )


@pytest.mark.parametrize("bits", [*range(1, 17), 24, 32])
@pytest.mark.parametrize(("photometric", "fill_order"), [(1, 1), (0, 2)])
def test_any_depth_fills_its_range_in_either_order(tmp_path, bits, photometric, fill_order):
    codes = np.random.default_rng(bits).integers(0, 1 << bits, (5, 13))
    digits = (codes[..., None] >> np.arange(bits)[::-1] & 1).astype(np.uint8)
    if bits % 8 == 0:
        digits = digits.reshape(5, 13, -1, 8)[:, :, ::-1]
    strip = np.packbits(digits.reshape(5, -1), 1, "big" if fill_order == 1 else "little").tobytes()
    (tmp_path / "a.tif").write_bytes(
        tiff_bytes(grey_tags((13, 5), bits, t262=photometric, t266=fill_order), [strip])
    )
    share = codes / ((1 << bits) - 1)
    right = (share if photometric else 1 - share) * (255 if bits <= 8 else 65535)
    assert np.abs(pixels(as_png(tmp_path / "a.tif")) - right).max() <= 0.51


def test_photoshops_floats_of_24_bits(tmp_path):
    values = np.array([[0, 1, -2.5, 0.15625, 4096]], "f4")
    strip = imagecodecs.float24_encode(values, byteorder="<")
    (tmp_path / "a.tif").write_bytes(tiff_bytes(grey_tags((5, 1), 24, t339=3), [strip]))
    resize(tmp_path / "a.tif", tmp_path / "b.tif")
    assert np.array_equal(tifffile.imread(tmp_path / "b.tif"), values)


def test_signed_samples_are_resampled_as_numbers(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.array([[-300, 100, 480, 480]], "i2"))
    options = ["--width", "2", "--kernel", "box", "--light", "linear"]
    resize(tmp_path / "a.tif", tmp_path / "b.tif", *options)
    assert tifffile.imread(tmp_path / "b.tif").tolist() == [[-100, 480]]
    assert "clipped" in resize(tmp_path / "a.tif", tmp_path / "c.png", *options)
    assert pixels(tmp_path / "c.png").tolist() == [[0, 480]]


def page(width):
    image = Image.new("1", (width, 90), 1)
    ImageDraw.Draw(image).ellipse((-9, 5, width - 20, 70), 0)
    image.paste(detailed("L").convert("1"), (width - 67, 40))
    return image


@pytest.mark.parametrize(
    ("compression", "options"),
    [
        ("tiff_ccitt", {}),
        ("group3", {}),
        ("group3", {292: 1}),
        ("group3", {292: 5}),
        ("group4", {}),
    ],
    ids=str,
)
@pytest.mark.parametrize("fill_order", [1, 2])
@pytest.mark.parametrize("width", [67, 1728, 6001])
def test_faxes(tmp_path, compression, options, fill_order, width):
    tags = options | {266: fill_order, 278: 32}
    page(width).save(tmp_path / "a.tif", compression=compression, tiffinfo=tags)
    assert np.array_equal(pixels(as_png(tmp_path / "a.tif")), 255 * pixels(page(width)))


def test_a_fax_goes_on_after_a_bad_line_and_says_so(tmp_path):
    page(1728).save(tmp_path / "a.tif", compression="group3")
    data = bytearray((tmp_path / "a.tif").read_bytes())
    data[100:103] = b"\x01\x01\x01"
    (tmp_path / "a.tif").write_bytes(data)
    assert "damaged lines" in resize(tmp_path / "a.tif", tmp_path / "b.png")
    assert np.array_equal(pixels(tmp_path / "b.png")[40:], 255 * pixels(page(1728))[40:])


def test_a_fax_survives_a_bad_last_line(tmp_path):
    page(1728).save(tmp_path / "a.tif", compression="group3")
    data, tags = bytearray((tmp_path / "a.tif").read_bytes()), Image.open(tmp_path / "a.tif").tag_v2
    end = tags[273][-1] + tags[279][-1]
    data[end - 3 : end] = bytes(3)
    (tmp_path / "a.tif").write_bytes(data)
    assert "damaged lines" in resize(tmp_path / "a.tif", tmp_path / "b.png")
    assert np.array_equal(pixels(tmp_path / "b.png")[:-2], 255 * pixels(page(1728))[:-2])


def test_jpeg_of_grey_and_alpha(tmp_path):
    sample("LA").save(tmp_path / "a.tif", compression="jpeg")
    assert np.abs(pixels(as_png(tmp_path / "a.tif")) - pixels(tmp_path / "a.tif")).max() <= 1


def test_lzw_tiles_of_white(tmp_path):
    white = np.full((32, 40, 3), 255, "u1")
    assert np.array_equal(
        through(tmp_path, white, tile=(32, 32), compression="lzw", predictor=True), white
    )


@pytest.mark.parametrize("mode", ["P", "PA"])
def test_palettes(tmp_path, mode):
    image = sample().quantize(13).convert(mode)
    if mode == "PA":
        image.putalpha(sample("L"))
    image.save(tmp_path / "a.tif", compression="tiff_lzw")
    assert np.abs(rgba(as_png(tmp_path / "a.tif")) - rgba(image)).max() <= (mode == "PA")


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "jpeg", "rowsperstrip": 16},
        {"compression": "jpeg", "tile": (32, 48), "subsampling": (2, 1)},
        {"compression": "jpeg", "compressionargs": {"outcolorspace": "RGB"}},
        {"compression": "webp", "tile": (32, 32)},
    ],
    ids=str,
)
def test_jpeg_and_webp_inside(tmp_path, options):
    after = through(tmp_path, np.asarray(sample()), photometric="rgb", **options)
    assert np.abs(after.astype(int) - tifffile.imread(tmp_path / "a.tif")).max() <= 1
    assert np.abs(after - pixels(sample())).mean() < 4


@pytest.mark.parametrize("mode", ["L", "RGB", "YCbCr", "CMYK"])
def test_jpeg_with_shared_tables(tmp_path, mode):
    sample(mode).save(tmp_path / "a.tif", compression="jpeg", tiffinfo={278: 16})
    assert (
        np.abs(rgba(as_png(tmp_path / "a.tif")) - rgba(Image.open(tmp_path / "a.tif"))).max() <= 1
    )


def old_style_jpeg(form):
    """The same picture with its header as a stream or in tags, and the picture that it is."""
    file = io.BytesIO()
    sample().save(file, "JPEG", subsampling="4:2:0", restart_marker_rows=1)
    whole = file.getvalue()
    start = whole.index(b"\xff\xda") + 14
    tags = {256: 67, 257: 45, 258: [8] * 3, 259: 6, 262: 6, 277: 3, 512: 1, 530: [2, 2]}
    if form == "one strip":
        return tiff_bytes(tags | {513: 8, 514: len(whole)}, [whole]), Image.open(file)
    strips = whole[start:-2].replace(b"\xff\xd1", b"\xff\xd0").split(b"\xff\xd0")
    if form == "header":
        tags |= {513: 8, 514: start}
    else:
        quantisers, codes = [
            [at + 13 for at in range(start) if whole[at : at + 2] == marker]
            for marker in (b"\xff\xdb", b"\xff\xc4")
        ]
        tags |= {
            519: [*quantisers, quantisers[1]],
            520: [codes[0], codes[2], codes[2]],
            521: [codes[1], codes[3], codes[3]],
        }
    return tiff_bytes(tags | {278: 16}, strips, whole[:start]), Image.open(file)


@pytest.mark.parametrize("form", ["one strip", "header", "tags"])
def test_old_style_jpeg(tmp_path, form):
    data, right = old_style_jpeg(form)
    (tmp_path / "a.tif").write_bytes(data)
    assert np.array_equal(pixels(as_png(tmp_path / "a.tif")), pixels(right))


def subsampled(across, down, **more):
    """A file, and each pixel's codes."""
    luma = (
        pixels(sample("L", (20, 12))).reshape(12 // down, down, 20 // across, across).swapaxes(1, 2)
    )
    colour = pixels(sample(size=(20 // across, 12 // down)))[..., 1:] // 4 + 96
    units = np.concatenate([luma.reshape(*colour.shape[:2], -1), colour], 2).astype("u1")
    tags = grey_tags((20, 12), [8] * 3, t262=6, t277=3, t259=8, t278=4, t530=[across, down], **more)
    strips = [imagecodecs.zlib_encode(part.tobytes()) for part in np.split(units, 3)]
    codes = np.dstack([sample("L", (20, 12)), colour.repeat(down, 0).repeat(across, 1)])
    return tiff_bytes(tags, strips), codes


@pytest.mark.parametrize("factors", [(1, 1), (2, 1), (2, 2), (4, 2), (4, 4)], ids=str)
@pytest.mark.parametrize(
    "ranges", [[0, 255, 128, 255, 128, 255], [16, 235, 128, 240, 128, 240]], ids=str
)
def test_subsampled_ycbcr_follows_the_standard(tmp_path, factors, ranges):
    data, codes = subsampled(*factors, t532=ranges)
    (tmp_path / "a.tif").write_bytes(data)
    levels = (codes - ranges[::2]) * [255, 127, 127] / np.subtract(ranges[1::2], ranges[::2])
    right = levels @ [[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]]
    assert np.abs(pixels(as_png(tmp_path / "a.tif")) - right.clip(0, 255)).max() <= 0.51


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_lab_is_little_cms_s(tmp_path, dtype):
    profiles = [ImageCms.createProfile(name) for name in ("sRGB", "LAB")]
    lab = ImageCms.profileToProfile(sample(), *profiles, outputMode="LAB")
    lab.save(tmp_path / "a.tif")
    if dtype == "u2":
        deep = tifffile.imread(tmp_path / "a.tif").astype("u2") * np.array([257, 256, 256], "u2")
        tifffile.imwrite(tmp_path / "a.tif", deep, photometric="cielab")
    right = ImageCms.profileToProfile(lab, *profiles[::-1], outputMode="RGB")
    assert np.abs(rgba(as_png(tmp_path / "a.tif")) - rgba(right)).mean() < 0.6


@pytest.mark.parametrize(("kind", "ink"), [(2, 255), (1, 51)])
def test_cmyk_keeps_its_alpha(tmp_path, kind, ink):
    cyan = np.tile(np.array([ink, 0, 0, 0, 51], "u1"), (4, 6, 1))
    after = through(
        tmp_path, cyan, photometric="separated", planarconfig="contig", extrasamples=[kind]
    )
    assert after[0, 0].tolist() == [0, 255, 255, 51]


def test_a_channel_of_data_is_not_alpha(tmp_path):
    stripes = np.tile(np.array([[[255, 255, 255, 0], [0, 0, 0, 255]]], "u1"), (2, 1, 1))
    tifffile.imwrite(tmp_path / "a.tif", stripes, photometric="rgb", extrasamples=[0])
    options = ["--scale", "0.5", "--kernel", "box", "--light", "linear"]
    assert "warning" not in resize(tmp_path / "a.tif", tmp_path / "b.tif", *options)
    with tifffile.TiffFile(tmp_path / "b.tif") as file:
        assert file.asarray().tolist() == [[[188, 188, 188, 128]]] and file.pages[
            0
        ].extrasamples == (0,)
    assert "channel of data is dropped" in resize(tmp_path / "a.tif", tmp_path / "c.jpg", *options)
    assert abs(pixels(tmp_path / "c.jpg") - 188).max() <= 1


@pytest.mark.parametrize("bands", [2, 3, 4, 7])
def test_a_maps_bands_stay_bands_and_what_goes_is_named(tmp_path, bands):
    data = np.arange(bands * 30, dtype="u2").reshape(bands, 5, 6)
    place = [(33550, "d", 3, (1, 1, 0)), (42113, "s", 0, "0")]
    tifffile.imwrite(
        tmp_path / "a.tif",
        data,
        photometric="minisblack",
        planarconfig="separate",
        extrasamples=[0] * (bands - 1),
        extratags=place,
    )
    said = resize(tmp_path / "a.tif", tmp_path / "b.tif")
    assert "GeoTIFF" in said and ("4 of its 7" in said) == (bands == 7)
    assert ("no-data" in said) == (bands != 3)
    with tifffile.TiffFile(tmp_path / "b.tif") as file:
        assert (
            np.array_equal(np.moveaxis(file.asarray(), 2, 0), data[:4])
            and file.pages[0].photometric == 1
        )


def test_a_preview_in_front_is_passed_over_and_empty_tiles_are_zeros(tmp_path):
    tiles = [np.full((16, 16), 9, "u1"), None]
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(np.zeros((2, 4), "u1"), subfiletype=1)
        writer.write(iter(tiles), shape=(16, 32), dtype="u1", tile=(16, 16), compression="zlib")
    assert "reduced copies" in resize(tmp_path / "a.tif", tmp_path / "b.png")
    assert pixels(tmp_path / "b.png").tolist() == [[9] * 16 + [0] * 16] * 16


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({259: 34925}, "LZMA"),
        ({259: 34712}, "JPEG 2000"),
        ({339: 6}, "complex"),
        ({262: 32803}, "camera raw"),
        ({262: 32845}, "LogLuv"),
        ({262: 5, 277: 4, 332: 2}, "other inks"),
        ({262: 5, 277: 4, 336: [20, 235]}, "DotRange"),
        ({259: 34934}, "JPEG XR"),
        ({262: 2, 277: 3, 258: [5, 6, 5]}, "differ in depth"),
        ({259: 8, 317: 34894}, "predictor"),
        ({32997: 3}, "volume"),
    ],
    ids=str,
)
def test_other_kinds_are_named(tmp_path, tags, name):
    (tmp_path / "a.tif").write_bytes(tiff_bytes(grey_tags((2, 2), 8) | tags, [bytes(99)]))
    message = resize(tmp_path / "a.tif", tmp_path / "b.png", status=1)
    assert name in message and "damaged" not in message


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd", "jpeg"])
def test_a_strip_that_stops_early_is_an_error(tmp_path, compression):
    tifffile.imwrite(tmp_path / "a.tif", np.asarray(detailed()), compression=compression)
    (tmp_path / "a.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:-200])
    assert "truncated" in resize(tmp_path / "a.tif", tmp_path / "b.png", status=1)


@needs_shared
def test_the_shared_cases_show_the_right_picture(tmp_path):
    right = pixels(Image.open(SHARED / "cases/right.png").convert("RGB"))
    sources = [*(SHARED / "cases").glob("*.jpg"), *(SHARED / "cases").glob("*.tif")]
    assert len(sources) == 9
    for source in sources:
        resize(source, tmp_path / "a.png", "--overwrite")
        got = pixels(tmp_path / "a.png")[..., :3]
        assert np.abs(got - (255 if source.stem == "lzw_tiles" else right)).mean() < 6, source.name


@needs_shared
def test_other_projects_test_images_read_as_they_do_there(tmp_path):
    for source in sorted((SHARED / "more-files").iterdir()):
        if source.suffix == ".exr" or source.name == "LICENSE":
            continue
        resize(source, tmp_path / "a.tif", "--overwrite")
        got = tifffile.imread(tmp_path / "a.tif")
        if got.dtype == np.uint8 and source.stem not in ("minisblack-2c-8b-alpha", "hopper_webp"):
            assert np.abs(rgba(Image.fromarray(got)) - rgba(Image.open(source))).mean() < 1, (
                source.name
            )
        else:
            gain = 65535 / 4095 if source.name.startswith("12bit") else 1
            right = tifffile.imread(source).astype(float) * gain
            right = np.moveaxis(right, 0, 2) if right.shape[0] == 2 else right
            assert np.allclose(got, right, rtol=1e-7, atol=0.51), source.name
