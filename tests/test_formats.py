"""AVIF, HEIC, JPEG XL, OpenEXR, TGA and BMP, against their usual libraries."""

import io
import struct
from itertools import product

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps
from support import SHARED, as_png, detailed, frames, needs_shared, pixels, resize, rgba, sample


def turned(code):
    exif = Image.Exif()
    exif.update({274: code, 271: "Maker"})
    return exif.tobytes()


def deep(source):
    resize(source, source.with_suffix(".tif"), "--overwrite")
    return tifffile.imread(source.with_suffix(".tif")).astype(float)


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA"])
@pytest.mark.parametrize("subsampling", ["4:2:0", "4:2:2", "4:4:4"])
@pytest.mark.parametrize("levels", ["full", "limited"])
def test_avif_reads_as_in_libavif(tmp_path, mode, subsampling, levels):
    sample(mode).save(tmp_path / "a.avif", subsampling=subsampling, range=levels)
    difference = np.abs(rgba(as_png(tmp_path / "a.avif")) - rgba(Image.open(tmp_path / "a.avif")))
    # libyuv does not interpolate the colour of an odd last column.
    assert difference.mean() < 0.7 and difference[:, :-1].max() <= 3


@pytest.mark.parametrize("bits", [10, 12])
def test_deep_avif_keeps_its_depth(tmp_path, bits):
    data = (pixels(detailed("RGBA")) * ((1 << bits) - 1) // 255).astype("u2")
    (tmp_path / "a.avif").write_bytes(imagecodecs.avif_encode(data, 100, bitspersample=bits))
    right = imagecodecs.avif_decode((tmp_path / "a.avif").read_bytes())
    assert np.abs(deep(tmp_path / "a.avif") * ((1 << bits) - 1) / 65535 - right).max() <= 1


@pytest.mark.parametrize("code", range(1, 9))
def test_avif_and_heic_are_turned_once(tmp_path, code):
    sample().save(tmp_path / "a.avif", exif=turned(code), quality=95, subsampling="4:4:4")
    pillow_heif.from_pillow(sample()).save(
        tmp_path / "a.heic", exif=turned(code), quality=95, chroma=444
    )
    right = ImageOps.exif_transpose(Image.open(tmp_path / "a.avif"))
    for name in ("a.avif", "a.heic"):
        after = as_png(tmp_path / name)
        assert np.abs(rgba(after) - rgba(right)).mean() < 2, name
        assert after.getexif().get(274, 1) == 1 and after.getexif()[271] == "Maker"


def test_an_animated_avif_gives_its_first_frame_and_says_so(tmp_path):
    sample().save(tmp_path / "a.avif", save_all=True, append_images=[sample("L").convert("RGB")])
    assert "first frame" in resize(tmp_path / "a.avif", tmp_path / "b.png")
    assert np.abs(rgba(Image.open(tmp_path / "b.png")) - rgba(sample())).mean() < 4


@pytest.mark.parametrize(
    ("mode", "size"),
    # The last has two tiles, of three planes for its colour and of one for its alpha.
    [*product(["L", "LA", "RGB", "RGBA"], [(1, 1), (3, 70), (67, 45)]), ("RGBA", (700, 420))],
    ids=str,
)
def test_libavif_reads_what_is_written(tmp_path, mode, size):
    sample(mode, size).save(tmp_path / "a.png")
    resize(tmp_path / "a.png", tmp_path / "b.avif")
    after = Image.open(tmp_path / "b.avif")
    assert ("A" in after.mode) == ("A" in mode) and np.abs(
        rgba(after) - rgba(sample(mode, size))
    ).mean() < 2
    assert np.abs(rgba(as_png(tmp_path / "b.avif")) - rgba(after)).max() <= 2


def test_avif_quality_and_depth(tmp_path):
    detailed(size=(128, 96), noise=9).save(tmp_path / "a.png")
    errors, sizes = [], []
    for quality in ("30", "70", "100"):
        resize(tmp_path / "a.png", tmp_path / "b.avif", "--quality", quality, "--overwrite")
        errors.append(np.abs(pixels(tmp_path / "b.avif") - pixels(tmp_path / "a.png")).mean())
        sizes.append((tmp_path / "b.avif").stat().st_size)
    assert errors[0] > errors[1] > errors[2] < 0.8 and sizes == sorted(sizes)
    tifffile.imwrite(tmp_path / "c.tif", np.full((9, 9, 3), [40_000, 20_000, 900], "u2"))
    assert "16 bits are reduced to 10" in resize(tmp_path / "c.tif", tmp_path / "d.avif")
    assert (
        np.abs(
            imagecodecs.avif_decode((tmp_path / "d.avif").read_bytes()) - [624.4, 312.2, 14]
        ).max()
        < 4
    )


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA"])
@pytest.mark.parametrize("chroma", [420, 422, 444])
@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("tile_size", [0, 64])
def test_heic_reads_as_in_libheif(tmp_path, mode, chroma, bits, tile_size):
    """Grey detail under a flat tint, since each reader spreads coarse colour in its own way."""
    grey = pixels(detailed("L", (150, 101))) // 2
    data = np.dstack([grey + 90, grey + 40, grey, 255 - grey])[..., : len(mode)].astype(
        "u1" if bits == 8 else "u2"
    )
    data = data * (1 if bits == 8 else 257)
    name = mode if bits == 8 else {"L": "I;16"}.get(mode, f"{mode};16")
    pillow_heif.from_bytes(name, (150, 101), data.tobytes()).save(
        tmp_path / "a.heic", quality=70, chroma=chroma, tile_size=tile_size
    )
    # pillow-heif makes no tiles beside alpha.
    assert (b"grid" in (tmp_path / "a.heic").read_bytes()) == (tile_size > 0 and mode != "RGBA")
    right = np.asarray(
        pillow_heif.open_heif(tmp_path / "a.heic", convert_hdr_to_8bit=False)
    ).astype(float)
    assert np.abs(deep(tmp_path / "a.heic") - right).max() <= (2 if bits == 8 else 400)


@pytest.mark.parametrize(("matrix", "full_range"), [(1, 0), (6, 0), (9, 1)])
@pytest.mark.parametrize("in_container", [True, False])
def test_heic_follows_its_matrix_and_range(tmp_path, matrix, full_range, in_container):
    options = {
        "matrix_coefficients": matrix,
        "full_range_flag": full_range,
        "color_primaries": 1,
        "transfer_characteristics": 13,
    }
    pillow_heif.from_pillow(sample()).save(tmp_path / "a.heic", quality=95, chroma=444, **options)
    data = (tmp_path / "a.heic").read_bytes()
    assert b"colrnclx" in data
    (tmp_path / "a.heic").write_bytes(
        data if in_container else data.replace(b"colrnclx", b"clli    ")
    )
    assert np.abs(rgba(as_png(tmp_path / "a.heic")) - rgba(sample())).mean() < 1


def test_a_wide_gamut_gets_a_profile_and_heic_and_jpeg_xl_become_other_formats(tmp_path):
    red = Image.new("RGB", (64, 64), (200, 60, 40))
    pillow_heif.from_pillow(red).save(
        tmp_path / "a.heic",
        color_primaries=12,
        transfer_characteristics=13,
        matrix_coefficients=6,
        full_range_flag=1,
    )
    (tmp_path / "b.jxl").write_bytes(imagecodecs.jpegxl_encode(np.asarray(red)))
    resize(tmp_path, tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.jpg", "b.png"]
    after = Image.open(tmp_path / "out/a.jpg")
    shown = ImageCms.profileToProfile(
        after, io.BytesIO(after.info["icc_profile"]), ImageCms.createProfile("sRGB")
    )
    assert np.abs(pixels(shown)[0, 0] - [217, 42, 23]).max() <= 4
    resize(tmp_path / "a.heic", tmp_path / "c.avif")
    assert b"colrnclx\0\x0c\0\x0d" in (tmp_path / "c.avif").read_bytes()


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("lossless", [True, False])
def test_jpeg_xl_reads_as_in_libjxl(tmp_path, mode, dtype, lossless):
    gain = 257 if dtype == "u2" else 1
    data = (pixels(detailed(mode, (300, 45))) * gain).astype(dtype)
    file = imagecodecs.jpegxl_encode(
        data, lossless=lossless, distance=None if lossless else 1.0, usecontainer=lossless
    )
    (tmp_path / "a.jxl").write_bytes(file)
    assert np.abs(deep(tmp_path / "a.jxl") - imagecodecs.jpegxl_decode(file)).max() <= (
        0 if lossless else gain
    )
    (tmp_path / "a.jxl").write_bytes(file[:-30])
    assert "truncated" in resize(tmp_path / "a.jxl", tmp_path / "b.png", status=1)


def test_jpeg_xl_from_a_jpeg_keeps_its_exif_and_an_animation_its_frames(tmp_path):
    notes = {"exif": turned(6), "xmp": b"<dc:rights>mine</dc:rights>", "comment": "a note"}
    sample().save(tmp_path / "a.jpg", **notes)
    (tmp_path / "a.jxl").write_bytes(
        imagecodecs.jpegxl_encode_jpeg((tmp_path / "a.jpg").read_bytes())
    )
    after = as_png(tmp_path / "a.jxl")
    assert after.info["Comment"] == "a note"
    assert (
        np.abs(rgba(after) - rgba(ImageOps.exif_transpose(Image.open(tmp_path / "a.jpg")))).mean()
        < 1
    )
    assert (after.getexif()[274], after.getexif()[271]) == (1, "Maker") and b"mine" in after.info[
        "xmp"
    ]
    film = np.stack([np.roll(sample(), 9 * i, 1) for i in range(3)])
    (tmp_path / "b.jxl").write_bytes(imagecodecs.jpegxl_encode(film, lossless=True))
    resize(tmp_path / "b.jxl", tmp_path / "c.png")
    assert np.array_equal([shown[..., :3] for shown, _ in frames(tmp_path / "c.png")[0]], film)


ACES = (0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077, 0.32168, 0.33767)


def window(*corners):
    return tuple(np.array(corner, "i4") for corner in corners)


def write_exr(path, channels, **header):
    OpenEXR.File(
        {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage} | header, channels
    ).write(str(path))


def read_exr(path):
    file = OpenEXR.File(str(path), separate_channels=True)
    return file.header(), {name: channel.pixels for name, channel in file.channels().items()}


@pytest.mark.parametrize(
    ("options", "data", "display"),
    [
        (["--scale", "2"], [[20, 40], [99, 103]], [[0, 0], [199, 199]]),
        (["--width", "50"], [[5, 10], [24, 25]], [[0, 0], [49, 49]]),
        (["--scale", "0.33"], [[4, 7], [15, 16]], [[0, 0], [32, 32]]),
    ],
    ids=str,
)
def test_exr_keeps_its_windows_primaries_and_pixel_shape(tmp_path, options, data, display):
    windows = {"dataWindow": window((10, 20), (49, 51)), "displayWindow": window((0, 0), (99, 99))}
    write_exr(
        tmp_path / "a.exr",
        {"RGB": np.full((32, 40, 3), 0.5, "f2")},
        chromaticities=ACES,
        pixelAspectRatio=2.0,
        owner="me",
        shot=7,
        **windows,
    )
    assert "warning" not in resize(tmp_path / "a.exr", tmp_path / "b.exr", *options)
    header, channels = read_exr(tmp_path / "b.exr")
    assert [np.array(header[name]).tolist() for name in windows] == [data, display]
    assert np.allclose(header["chromaticities"], ACES) and (
        header["pixelAspectRatio"],
        header["owner"],
        header["shot"],
    ) == (2, "me", 7)
    assert channels["G"].dtype == "f2" and (channels["G"] == 0.5).all()


def test_other_formats_get_an_exrs_frame_in_srgb(tmp_path):
    windows = {"dataWindow": window((-2, 3), (5, 6)), "displayWindow": window((0, 0), (9, 9))}
    # ACES's numbers for sRGB's red.
    write_exr(
        tmp_path / "a.exr",
        {"RGBA": np.full((4, 8, 4), [0.4397, 0.0898, 0.0175, 1], "f4")},
        chromaticities=ACES,
        pixelAspectRatio=2.0,
        **windows,
    )
    said = resize(tmp_path / "a.exr", tmp_path / "b.png")
    assert "outside the display window" in said and "primaries" in said
    after, right = Image.open(tmp_path / "b.png"), np.zeros((10, 10, 4))
    right[3:7, :6] = [255, 0, 0, 255]
    assert np.abs(rgba(after) - right).max() <= 2 and after.info["aspect"] == (1, 2)


@pytest.mark.parametrize(
    "names", [["Y"], ["A", "Y"], ["Z"], ["layer.B", "layer.G", "layer.R"]], ids=str
)
@pytest.mark.parametrize("compression", ["PIZ", "DWAA", "B44"])
def test_exr_of_luminance_or_other_names_keeps_its_channels(tmp_path, names, compression):
    given = {
        name: (pixels(sample("L")) / (256 + 50 * i)).astype("f2") for i, name in enumerate(names)
    }
    write_exr(tmp_path / "a.exr", given, compression=getattr(OpenEXR, f"{compression}_COMPRESSION"))
    resize(tmp_path / "a.exr", tmp_path / "b.exr")
    before, after = read_exr(tmp_path / "a.exr")[1], read_exr(tmp_path / "b.exr")[1]
    assert sorted(after) == names and all(
        np.allclose(before[name], after[name], atol=2e-3) for name in names
    )


@needs_shared
def test_the_shared_exr_files(tmp_path):
    resize(SHARED / "cases/window.exr", tmp_path / "a.exr", "--scale", "2")
    before, after = read_exr(SHARED / "cases/window.exr")[0], read_exr(tmp_path / "a.exr")[0]
    assert after["dataWindow"][0].tolist() == [20, 40] and after["displayWindow"][1].tolist() == [
        199,
        199,
    ]
    assert all(before[name] == after[name] for name in ("chromaticities", "pixelAspectRatio"))
    resize(SHARED / "more-files/GrayRampsHorizontal.exr", tmp_path / "b.exr")
    assert np.array_equal(
        read_exr(tmp_path / "b.exr")[1]["Y"],
        read_exr(SHARED / "more-files/GrayRampsHorizontal.exr")[1]["Y"],
    )


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("options", [{}, {"rle": True, "orientation": 1}], ids=str)
def test_tga_reads_as_in_pillow(tmp_path, mode, options):
    sample(mode).save(tmp_path / "a.tga", **options)
    assert np.array_equal(rgba(as_png(tmp_path / "a.tga")), rgba(sample(mode)))


@pytest.mark.parametrize(
    ("bits", "descriptor", "data", "right"),
    [
        (16, 0x01, b"\x00\xfc\x1f\x00", [[255, 0, 0, 255], [0, 0, 0, 0]]),
        (16, 0x10, b"\x00\x7c\x1f\x00", [[0, 0, 255, 255], [255, 0, 0, 255]]),
        (32, 0x00, b"\1\2\3\0\4\5\6\0", [[3, 2, 1, 255], [6, 5, 4, 255]]),
    ],
)
def test_tga_of_five_bits_and_with_spare_bits(tmp_path, bits, descriptor, data, right):
    (tmp_path / "a.tga").write_bytes(struct.pack("<2xB9xHHBB", 2, 2, 1, bits, descriptor) + data)
    assert rgba(as_png(tmp_path / "a.tga")).tolist() == [right]


def bmp(header, rest, palette=b""):
    start = 14 + len(header) + len(palette)
    return b"BM" + struct.pack("<I4xI", start + len(rest), start) + header + palette + rest


def bmp_header(length, bits, compression=0, more=b""):
    header = struct.pack("<IiiHHI20x", length, 2, 1, 1, bits, compression)
    return header[:length].ljust(length, b"\0") + more


BMPS = {
    "OS/2 short": bmp(bmp_header(16, 1), b"\x80\0\0\0", b"\xff\0\0\0\0\0\xff\0"),
    "OS/2 long": bmp(bmp_header(64, 8), b"\1\0\0\0", b"\xff\0\0\0\0\0\xff\0"),
    "OS/2 first": bmp(struct.pack("<IHHHH", 12, 2, 1, 1, 4), b"\x10\0\0\0", b"\xff\0\0\0\0\xff"),
    "runs": bmp(bmp_header(40, 8, 1), b"\1\1\1\0\0\1", b"\xff\0\0\0\0\0\xff\0"),
    "masks with alpha": bmp(
        bmp_header(40, 16, 6, struct.pack("<4I", 15, 0xF0, 0xF00, 0xF000)), b"\x0f\xf0\0\xff"
    ),
}


@pytest.mark.parametrize("kind", BMPS)
def test_bmp_of_any_header(tmp_path, kind):
    (tmp_path / "a.bmp").write_bytes(BMPS[kind])
    assert rgba(as_png(tmp_path / "a.bmp")).tolist() == [[[255, 0, 0, 255], [0, 0, 255, 255]]]


@pytest.mark.parametrize(
    ("extension", "name"), [("jp2", "JPEG 2000"), ("ico", "ICO"), ("ppm", "Netpbm"), ("pdf", "PDF")]
)
def test_other_formats_are_named_and_passed_over_in_folders(tmp_path, extension, name):
    sample().save(tmp_path / f"a.{extension}")
    sample().save(tmp_path / "b.png")
    assert f"{name} is not supported" in resize(
        tmp_path / f"a.{extension}", tmp_path / "c.png", status=1
    )
    assert "1 passed over" in resize(tmp_path, tmp_path / "out")


def test_a_tgas_runs_end_with_their_rows(tmp_path):
    Image.new("RGB", (10, 7), "teal").save(tmp_path / "a.png")
    resize(tmp_path / "a.png", tmp_path / "b.tga", "--compression", "best")
    assert np.array_equal(pixels(tmp_path / "b.tga"), pixels(tmp_path / "a.png"))


PAD = ["--width", "12", "--height", "4", "--fit", "pad", "--background", "200,100,50"]


def test_floats_follow_their_profile(tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    floats = np.full((4, 4, 3), 0.4, "f4")
    tifffile.imwrite(tmp_path / "a.tif", floats, photometric="rgb", iccprofile=profile)
    for name in ("b.png", "b.tga"):
        resize(tmp_path / "a.tif", tmp_path / name, *PAD)
        after = rgba(Image.open(tmp_path / name))[0, :, :3]
        assert after[[0, 6]].tolist() == [[200, 100, 50], [102] * 3]
    resize(tmp_path / "a.tif", tmp_path / "b.exr")
    assert read_exr(tmp_path / "b.exr")[1]["R"] == pytest.approx(0.1329, abs=1e-3)


@pytest.mark.parametrize(
    ("primaries", "grey"),
    [(ACES, [0.5] * 3), ((1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3), [0.4752, 0.5, 0.5445])],
    ids=["ACES", "XYZ"],
)
def test_grey_and_padding_keep_their_colours_in_any_primaries(tmp_path, primaries, grey):
    channels = {"RGB": np.full((4, 4, 3), grey, "f4")}
    write_exr(tmp_path / "a.exr", channels, chromaticities=tuple(map(float, primaries)))
    resize(tmp_path / "a.exr", tmp_path / "b.bmp", *PAD)
    after = pixels(tmp_path / "b.bmp")[0, [0, 6]]
    assert np.abs(after - [[200, 100, 50], [188] * 3]).max() <= 1


def test_exr_of_luminance_and_chroma_is_named(tmp_path):
    write_exr(tmp_path / "a.exr", {name: np.zeros((2, 2), "f4") for name in ("Y", "RY", "BY")})
    assert "luminance and chroma" in resize(tmp_path / "a.exr", tmp_path / "b.png", status=1)
