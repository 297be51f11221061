"""Writing GIF, and keeping palettes."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageDraw
from support import as_png, detailed, frames, pixels, resize, rgba, sample


def save_animation(path, pictures, **options):
    pictures[0].save(path, save_all=True, append_images=pictures[1:], duration=40, **options)


def dot_over(still, colour, count=30):
    pictures = [still.copy() for _ in range(count)]
    for i, picture in enumerate(pictures):
        ImageDraw.Draw(picture).ellipse((10 + 8 * i, 20, 30 + 8 * i, 40), colour)
    return pictures


@pytest.mark.parametrize("scale", ["0.5", "0.8"])
@pytest.mark.parametrize("kind", ["photo", "line art"])
def test_a_smaller_animation_is_a_smaller_file_and_still_parts_stay_still(tmp_path, kind, scale):
    still = detailed(size=(320, 200), noise=12).quantize(255)
    if kind == "line art":
        still = Image.new("P", (320, 200))
        still.putpalette([255, 255, 255, 0, 0, 0, 255, 0, 0])
        for i in range(9):
            ImageDraw.Draw(still).arc((9 * i, 50, 300 - 20 * i, 190), 0, 300, 1, 2)
    save_animation(tmp_path / "a.gif", dot_over(still, 2))
    resize(tmp_path / "a.gif", tmp_path / "b.gif", "--scale", scale)
    resize(tmp_path / "a.gif", tmp_path / "right.png", "--scale", scale)
    assert (tmp_path / "b.gif").stat().st_size < (tmp_path / "a.gif").stat().st_size
    got, right = [
        np.array([shown for shown, _ in frames(tmp_path / name)[0]])
        for name in ("b.gif", "right.png")
    ]
    is_still = (right[1:] == right[:-1]).all(3)
    assert len(got) == 30 and (got[1:] == got[:-1]).all(3)[is_still].all()
    # GIF's 256 colours leave the grainy photo 5.16 off at half size, and the line art up to 1.85.
    assert np.abs(got - right)[..., :3].mean() < (5.25 if kind == "photo" else 2)


def test_a_ramp_of_every_grey_comes_through(tmp_path):
    ramp = Image.linear_gradient("L")
    ramp.save(tmp_path / "a.png")
    assert "warning" not in resize(tmp_path / "a.png", tmp_path / "b.gif")
    assert np.array_equal(rgba(Image.open(tmp_path / "b.gif")), rgba(ramp))


def test_a_photo_is_quantised_as_well_as_by_pillow_and_white_stays_white(tmp_path):
    photo = detailed(size=(300, 200), noise=12)
    photo.paste("white", (0, 0, 100, 100))
    photo.save(tmp_path / "a.png")
    resize(tmp_path / "a.png", tmp_path / "b.gif")
    ours, theirs = rgba(Image.open(tmp_path / "b.gif")), rgba(photo.quantize(256))
    assert ((ours - rgba(photo)) ** 2).mean() <= ((theirs - rgba(photo)) ** 2).mean()
    assert (ours[:100, :100] == 255).all()


@pytest.mark.parametrize("colours", [3, 200])
def test_frames_that_fit_a_palette_each_are_exact_whatever_turns_clear(tmp_path, colours):
    random = np.random.default_rng(colours)
    pictures = []
    for i in range(8):
        palette = np.c_[random.integers(0, 256, (colours, 3)), np.full(colours, 255)]
        picture = palette[random.integers(0, colours, (30, 40))].astype("u1")
        picture[3 * i : 3 * i + 4 * (i % 3), 5:20] = 0
        pictures.append(Image.fromarray(picture))
    save_animation(tmp_path / "a.png", pictures)
    assert "warning" not in resize(tmp_path / "a.png", tmp_path / "b.gif")
    resize(tmp_path / "b.gif", tmp_path / "c.png")
    for name in ("b.gif", "c.png"):
        for picture, (shown, _) in zip(pictures, frames(tmp_path / name)[0], strict=True):
            assert np.array_equal(shown, rgba(picture)), name


def labels():
    """Two indices have one colour, and one is unused."""
    image = Image.fromarray(np.random.default_rng(1).integers(0, 4, (9, 14)).astype("u1"))
    image.putpalette([9, 9, 9, 200, 0, 0, 200, 0, 0, 0, 90, 30, 1, 2, 3])
    return image


@pytest.mark.parametrize("source", ["png", "gif", "tiff", "bmp", "tga"])
@pytest.mark.parametrize("target", ["png", "gif", "tiff", "bmp", "tga"])
def test_nearest_keeps_a_palette_and_its_indices(tmp_path, source, target):
    labels().save(tmp_path / f"a.{source}", optimize=False)
    options = ["--scale", "3", "--kernel", "nearest", "--light", "linear", "--rotate", "90"]
    resize(tmp_path / f"a.{source}", tmp_path / f"b.{target}", *options)
    after = Image.open(tmp_path / f"b.{target}")
    assert after.mode == "P" and after.getpalette()[:15] == labels().getpalette()
    assert np.array_equal(pixels(after)[::3, ::3], np.rot90(pixels(labels()), -1))
    assert as_png(tmp_path / f"a.{source}", "--scale", "3").mode == "RGB"


def test_a_palettes_transparency_is_kept_or_becomes_alpha(tmp_path):
    labels().save(tmp_path / "a.png", transparency=bytes([255, 0, 90]))
    right = rgba(Image.open(tmp_path / "a.png"))
    for name, mode in [("b.png", "P"), ("c.tiff", "RGBA")]:
        resize(tmp_path / "a.png", tmp_path / name, "--kernel", "nearest")
        after = Image.open(tmp_path / name)
        assert after.mode == mode and np.array_equal(rgba(after), right)


def test_an_animation_keeps_its_palette_under_nearest(tmp_path):
    still = sample(size=(320, 60)).quantize(20)
    save_animation(
        tmp_path / "a.gif", dot_over(still, 3, 5), palette=bytes(still.getpalette()), optimize=False
    )
    resize(tmp_path / "a.gif", tmp_path / "b.gif", "--scale", "2", "--kernel", "nearest")
    before, after = Image.open(tmp_path / "a.gif"), Image.open(tmp_path / "b.gif")
    assert np.array_equal(pixels(after)[::2, ::2], pixels(before))


@pytest.mark.parametrize(("bits", "key"), [(1, 0xFF), (1, 0), (2, 0x102), (4, 7)])
def test_only_the_low_bits_of_a_grey_key_count(tmp_path, bits, key):
    def chunk(name, data):
        return (
            struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        )

    codes = np.arange(16) % (1 << bits)
    row = np.packbits((codes[:, None] >> np.arange(bits)[::-1] & 1).astype("u1")).tobytes()
    chunks = [
        (b"IHDR", struct.pack(">IIB4x", 16, 1, bits)),
        (b"tRNS", struct.pack(">H", key)),
        (b"IDAT", zlib.compress(b"\0" + row)),
        (b"IEND", b""),
    ]
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*one) for one in chunks))
    grey, alpha = pixels(as_png(tmp_path / "a.png"))[0].T
    assert np.array_equal(grey, codes * 255 // ((1 << bits) - 1))
    assert np.array_equal(alpha == 0, codes == key % (1 << bits))
