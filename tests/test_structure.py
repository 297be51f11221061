"""Damage that a checksum or a file's structure shows, and odd files that other programs read."""

import io
import struct
import subprocess

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from support import SHARED, as_png, detailed, frames, needs_shared, pixels, resize, rgba, sample
from test_damage import SMALL, film, heic, pillow, tiff
from test_formats import turned

FAULTS = SHARED / "faults"


def converted(folder, data, status=0, name="a.tga"):
    """The messages. Only TGA goes by its name."""
    (folder / name).write_bytes(data)
    return resize(folder / name, folder / "out.png", "--overwrite", status=status)


@pytest.mark.parametrize(
    ("chunk", "offset"), [("fdAT", 12), ("acTL", 3), ("fcTL", 21), ("eXIf", 19), ("tRNS", 0)]
)
def test_a_png_chunk_that_shapes_the_picture_must_match_its_checksum(tmp_path, chunk, offset):
    whole = pillow(sample(), "PNG", exif=turned(6)) if chunk == "eXIf" else film("PNG")
    data = bytearray(whole)
    data[data.index(chunk.encode()) + 4 + offset] ^= 1
    converted(tmp_path, whole)
    assert f"'{chunk}' fails its checksum" in converted(tmp_path, data, status=1)


def zeroed(data, start, end):
    return data[:start] + bytes(end - start) + data[end:]


def test_a_tail_of_zeros_is_damage(tmp_path):
    whole = tiff("u1", 3, photometric="rgb", compression="zlib")
    page = tifffile.TiffFile(io.BytesIO(whole)).pages[0]
    end = page.dataoffsets[-1] + page.databytecounts[-1]
    assert "damaged" in converted(tmp_path, zeroed(whole, end - 200, end), status=1)
    whole = film("WEBP")
    cut = zeroed(whole, whole.rindex(b"ANMF"), len(whole))
    assert "damaged" in converted(tmp_path, cut, status=1)


def test_a_gif_with_no_end_says_so(tmp_path):
    assert "no end mark" not in converted(tmp_path, film("GIF"))
    assert "no end mark" in converted(tmp_path, film("GIF")[:-1])


@pytest.mark.parametrize(
    "form",
    [
        "-f apng",
        *(f"-f image2pipe -c {codec}" for codec in ["bmp", "tiff", "png", "mjpeg", "targa"]),
    ],
)
def test_piped_frames_are_kept_or_missed_aloud(tmp_path, form):
    words = f"ffmpeg -v error -f lavfi -i testsrc=32x24 -frames:v 5 {form} -"
    said = converted(
        tmp_path, subprocess.run(words.split(), capture_output=True, check=True).stdout
    )
    assert len(frames(tmp_path / "out.png")[0]) == 5 or "frames" in said


def test_a_decoders_own_complaints_stay_off_the_terminal(tmp_path):
    whole = pillow(sample(size=SMALL), "AVIF")
    start = whole.index(b"mdat") + 4
    for at in range(start, start + 16):
        (tmp_path / f"{at}.avif").write_bytes(whole[:at] + b"\xff" + whole[at + 1 :])
    *lines, _ = resize(tmp_path, tmp_path / "out", "--format", "png", status=1).splitlines()
    assert lines and all(line.startswith(("error: ", "warning: ")) for line in lines), lines


@pytest.mark.parametrize(("kind", "alpha"), [(0, 255), (1, 255), (2, 255), (3, 0)])
def test_a_tgas_extension_says_whether_it_has_alpha(tmp_path, kind, alpha):
    picture = struct.pack("<2xB9xHHBB", 2, 2, 1, 32, 8) + b"\1\2\3\0\4\5\6\0"
    footer = struct.pack("<H492xBI4x", 495, kind, len(picture)) + b"TRUEVISION-XFILE.\0"
    converted(tmp_path, picture + footer)
    assert rgba(Image.open(tmp_path / "out.png"))[0, :, 3].tolist() == [alpha] * 2


def test_a_jpeg_may_repeat_a_components_number(tmp_path):
    data = bytearray(pillow(detailed().convert("CMYK"), "JPEG"))
    frame, scan = data.index(b"\xff\xc0") + 10, data.index(b"\xff\xda") + 5
    data[frame : frame + 12 : 3] = data[scan : scan + 8 : 2] = [1, 2, 3, 1]
    converted(tmp_path, data)
    assert (
        np.abs(rgba(Image.open(tmp_path / "out.png")) - rgba(Image.open(io.BytesIO(data)))).max()
        <= 1
    )


@pytest.mark.parametrize("marker", [b"\xff\xe0", b"\xff\xdb", b"\xff\xda"])
@pytest.mark.parametrize("progressive", [False, True])
def test_junk_between_a_jpegs_segments_is_passed_over(tmp_path, marker, progressive):
    whole = pillow(sample(), "JPEG", progressive=progressive)
    converted(tmp_path, whole.replace(marker, b"junk\0" + marker, 1))
    assert np.array_equal(pixels(tmp_path / "out.png"), pixels(io.BytesIO(whole)))


@pytest.mark.parametrize("has_still", [True, False])
def test_an_avif_sequence_gives_its_first_frame_with_its_alpha(tmp_path, has_still):
    first = detailed("RGBA", SMALL, noise=9)
    data = pillow(
        first, "AVIF", save_all=True, append_images=[first.rotate(90)], subsampling="4:4:4"
    )
    converted(tmp_path, data if has_still else data.replace(b"meta", b"free", 1))
    right = rgba(Image.open(io.BytesIO(data)))
    assert right[..., 3].min() < 250
    assert np.abs(rgba(Image.open(tmp_path / "out.png")) - right).max() <= 3


def test_what_a_heic_loses_or_contradicts_is_named(tmp_path):
    whole = heic(
        "RGB",
        matrix_coefficients=6,
        full_range_flag=1,
        color_primaries=1,
        transfer_characteristics=13,
    )
    assert "warning" not in converted(tmp_path, whole)
    assert "the video" in converted(tmp_path, whole + b"\0\0\0\x0cmpvdfilm")
    flag = whole.index(b"colrnclx") + 14
    assert "range flags" in converted(tmp_path, zeroed(whole, flag, flag + 1))


@needs_shared
@pytest.mark.parametrize("name", ["fdat.png", "actl.png", "zerotail.tif", "zerotail.webp"])
def test_the_shared_damage_is_found(tmp_path, name):
    assert "damaged" in converted(tmp_path, (FAULTS / name).read_bytes(), status=1)


@needs_shared
@pytest.mark.parametrize("name", ["color_grid_alpha_nogrid.avif", "alpha_noispe.avif"])
def test_the_shared_avif_files_keep_their_alpha(tmp_path, name):
    assert "dropped" not in converted(tmp_path, (FAULTS / name).read_bytes())
    after = pixels(tmp_path / "out.png")
    assert after.shape[2] == 4 and after[..., 3].min() < after[..., 3].max()
    if name.startswith("color"):
        right = imagecodecs.avif_decode((FAULTS / name).read_bytes())
        assert np.array_equal(after[..., 3], right[..., 3])


@needs_shared
@pytest.mark.parametrize("name", ["no_palette.gif", "test_extents_transparency.gif"])
def test_the_shared_odd_gifs_start_as_in_pillow(tmp_path, name):
    (tmp_path / name).write_bytes((FAULTS / name).read_bytes())
    assert np.array_equal(rgba(as_png(tmp_path / name)), rgba(Image.open(FAULTS / name)))
