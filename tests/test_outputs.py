"""Names, channels and depths of outputs, and what a run says about models."""

import subprocess

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import COMMAND, ROOT, detailed, pixels, resize, sample


@pytest.fixture
def mixed(tmp_path):
    folder = tmp_path / "in"
    (folder / "deep").mkdir(parents=True)
    for mode in ["L", "LA", "RGB", "RGBA", "P"]:
        sample(mode).save(folder / f"{mode}.png")
    sample().save(folder / "photo.v2.jpg")
    tifffile.imwrite(folder / "deep/sixteen.tif", np.asarray(sample("L"), np.uint16) * 257)
    return folder


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))


def test_outputs_are_named_by_a_pattern(mixed, tmp_path):
    resize(mixed, tmp_path / "a", "--scale", "4x", "--name", "{name}-x4")
    assert {"L-x4.png", "photo.v2-x4.jpg", "deep/sixteen-x4.tif"} < set(names(tmp_path / "a"))
    assert Image.open(tmp_path / "a/L-x4.png").size == (268, 180)
    exif = Image.Exif()
    exif[274] = 6
    sample().save(mixed / "turned.jpg", exif=exif)
    (mixed / "empty.png").touch()
    options = ["--height", "90", "--width", "900", "--fit", "contain", "--name"]
    said = resize(mixed, tmp_path / "b", *options, "{width}x{height}_{name}.webp", status=1)
    assert "empty.png: the file is empty" in said
    assert {"134x90_L.webp", "60x90_turned.webp"} < set(names(tmp_path / "b"))


def test_named_outputs_beside_their_inputs_are_not_taken_for_inputs(mixed):
    options = ["--scale", "2", "--name", "{name}-{width}"]
    resize(mixed, mixed, *options)
    made = names(mixed)
    assert "7 skipped" in resize(mixed, mixed, *options, "--skip-existing")
    assert "would replace the input" in resize(mixed, mixed, *options, "--overwrite", status=2)
    assert names(mixed) == made


@pytest.mark.parametrize(
    ("pattern", "words"),
    [("{nom}", "name, width or height"), ("a/{name}", "no folder"), ("same", "both be written")],
)
def test_a_wrong_pattern_is_refused_before_any_work(mixed, tmp_path, pattern, words):
    assert words in resize(mixed, tmp_path / "out", "--name", pattern, status=2)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("channels", "mode"), [("grey", "L"), ("grey-alpha", "LA"), ("rgb", "RGB"), ("rgba", "RGBA")]
)
def test_every_output_has_the_channels_that_were_asked_for(mixed, tmp_path, channels, mode):
    options = ["--channels", channels, "--depth", "8", "--format", "png", "--kernel", "nearest"]
    resize(mixed, tmp_path / "out", *options)
    assert {Image.open(path).mode for path in (tmp_path / "out").rglob("*.png")} == {mode}
    for name in ["L", "RGB", "P", "RGBA"]:
        source = Image.open(mixed / f"{name}.png").convert("RGBA")
        if "A" not in mode:
            source = Image.alpha_composite(Image.new("RGBA", source.size, "white"), source)
        got = pixels(tmp_path / f"out/{name}.png")
        assert np.abs(got - pixels(source.convert(mode))).max() <= 1


@pytest.mark.parametrize(("depth", "kind", "white"), [("16", "u2", 65535), ("float", "f4", 1)])
def test_a_deeper_output_has_what_lies_between_the_codes(mixed, tmp_path, depth, kind, white):
    options = ["--scale", "2", "--kernel", "linear", "--format", "tif", "--depth", depth]
    resize(mixed, tmp_path / "out", *options)
    assert {tifffile.imread(path).dtype for path in (tmp_path / "out").rglob("*.tif")} == {
        np.dtype(kind)
    }
    right = sample("L").convert("F").resize((134, 90), Image.BILINEAR)
    assert np.abs(tifffile.imread(tmp_path / "out/L.tif") * (255 / white) - right).max() < 0.01
    for name in ["L", "RGB"]:
        back = tmp_path / f"{name}.png"
        resize(tmp_path / f"out/{name}.tif", back, "--scale", "0.5", "--depth", "8")
        assert np.abs(pixels(back) - pixels(sample(name))).mean() < 1


@pytest.mark.parametrize("option", [["--channels", "rgba"], ["--depth", "16"]])
def test_a_format_that_cannot_be_uniform_is_an_error(mixed, tmp_path, option):
    assert "photo.v2.jpg: JPEG cannot hold" in resize(mixed, tmp_path / "a", *option, status=1)
    assert "JPEG cannot hold" in resize(mixed, tmp_path / "b", *option, "--format", "jpg", status=2)


def test_a_format_alone_converts(mixed, tmp_path):
    subprocess.run(
        [COMMAND, "resize", mixed, "-o", tmp_path / "out", "--format", "bmp"], check=True
    )
    assert (pixels(tmp_path / "out/RGB.bmp") == pixels(sample())).all()


def test_auto_gives_each_file_its_model_and_says_so(tmp_path):
    import pillow_heif

    pillow_heif.register_heif_opener()
    folder = tmp_path / "in"
    folder.mkdir()
    photo = Image.open(ROOT / "samples/photo.jpg").resize((96, 64), Image.LANCZOS)
    for extension in ["jpg", "webp", "avif", "heic"]:
        photo.save(folder / f"jpeg-{extension}.{extension}", quality=25)
        photo.save(folder / f"best-{extension}.{extension}", quality=93)
    photo.save(folder / "best-png.png")
    photo.save(folder / "best-lossless.webp", lossless=True)
    for model in ["best", "jpeg", "auto"]:
        said = resize(folder, tmp_path / model, "--scale", "2", "--model", model, "--format", "png")
    assert "auto chose best for 6 and jpeg for 4" in said
    for path in (tmp_path / "auto").iterdir():
        assert path.read_bytes() == (tmp_path / path.name[:4] / path.name).read_bytes(), path.name


@pytest.mark.parametrize(
    ("options", "notes"),
    [
        (["--scale", "2"], 1),
        (["--scale", "2", "--quiet"], 0),
        (["--scale", "2", "--kernel", "lanczos3"], 0),
        (["--scale", "2", "--model", "fast"], 0),
        (["--scale", "2", "--light", "linear"], 0),
        (["--scale", "1"], 0),
    ],
)
def test_a_plain_enlargement_mentions_auto_once(mixed, tmp_path, options, notes):
    assert resize(mixed, tmp_path / "out", *options).count("--model auto") == notes


def test_a_model_that_has_nothing_to_upscale_gets_a_warning(tmp_path):
    detailed().save(tmp_path / "a.png")
    said = resize(tmp_path / "a.png", tmp_path / "b.png", "--width", "60", "--model", "best")
    assert "the model 'best' is not used, since neither side grows" in said


def test_the_help_says_upscale_in_its_first_line():
    assert "upscale" in subprocess.check_output([COMMAND, "--help"], text=True).splitlines()[0]
