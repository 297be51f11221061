"""What people expect of a batch resizer."""

import io
import os
import subprocess

import numpy as np
import pytest
from PIL import Image
from support import COMMAND, as_png, pixels, resize, rgba, sample


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ("--width 1600 --height 1600 --fit contain", (64, 48)),
        ("--width 1600 --height 24 --fit contain", (32, 24)),
        ("--width 1600 --height 24", (64, 24)),
        ("--width 31 --height 1600 --fit cover", (31, 48)),
        ("--width 16 --height 16 --fit cover", (16, 16)),
        ("--width 100 --height 70 --fit pad", (100, 70)),
        ("--width 100 --rotate 90", (48, 64)),
        ("--scale 3", (64, 48)),
    ],
)
def test_no_enlarge(tmp_path, options, size):
    source = sample(size=(64, 48))
    source.save(tmp_path / "a.png")
    after = as_png(tmp_path / "a.png", "--no-enlarge", *options.split())
    assert after.size == size
    if size == (31, 48):
        assert np.array_equal(pixels(after), pixels(source)[:, 16:47])
    if size == (100, 70):
        assert np.array_equal(pixels(after)[11:59, 18:82], pixels(source))


@pytest.mark.parametrize(
    ("mode", "options", "target", "padding", "result"),
    [
        ("RGB", "", "png", [255] * 4, "RGB"),
        ("RGB", "--background transparent", "png", [0] * 4, "RGBA"),
        ("RGBA", "", "png", [0] * 4, "RGBA"),
        ("RGBA", "--background #00f", "tiff", [0, 0, 255, 255], "RGBA"),
        ("L", "--background black", "png", [0, 0, 0, 255], "L"),
        ("L", "--background 9,99,199", "bmp", [9, 99, 199, 255], "RGB"),
        ("P", "--background #f00 --kernel nearest", "png", [255, 0, 0, 255], "RGBA"),
        ("LA", "", "jpg", [255] * 4, "L"),
    ],
)
def test_pad_centres_the_picture_on_its_background(
    tmp_path, mode, options, target, padding, result
):
    sample(mode, (64, 32)).save(tmp_path / "a.png")
    size = ["--width", "32", "--height", "48", *options.split()]
    resize(tmp_path / "a.png", tmp_path / f"b.{target}", "--fit", "pad", *size)
    after = Image.open(tmp_path / f"b.{target}")
    assert (after.size, after.mode) == ((32, 48), result)
    assert (rgba(after)[:16] == padding).all() and (rgba(after)[32:] == padding).all()
    if target != "jpg":
        assert np.array_equal(
            rgba(after)[16:32], rgba(as_png(tmp_path / "a.png", "--fit", "contain", *size))
        )


def test_keep_dates(tmp_path):
    sample().save(tmp_path / "a.png")
    os.utime(tmp_path / "a.png", (1e9, 1e9))
    for target in ("png", "tiff"):
        resize(tmp_path / "a.png", tmp_path / f"b.{target}", "--keep-dates")
        assert (tmp_path / f"b.{target}").stat().st_mtime == 1e9
    assert os.stat(as_png(tmp_path / "a.png").filename).st_mtime > 1e9


def run(folder, words, given=b""):
    return subprocess.run(
        [COMMAND, *words.split()], cwd=folder, input=given, capture_output=True, check=False
    )


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "TGA"])
def test_standard_input_and_output(tmp_path, kind):
    file = io.BytesIO()
    sample().save(file, kind)
    for options, right in [("", kind), ("--format webp", "WEBP")]:
        after = Image.open(
            io.BytesIO(run(tmp_path, f"resize - -o - --width 20 {options}", file.getvalue()).stdout)
        )
        assert (after.format, after.width) == (right, 20)
    assert run(tmp_path, "resize - -o a.png --width 20", file.getvalue()).returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]
    cut = run(tmp_path, "resize - -o - --scale 1", file.getvalue()[:700])
    assert (cut.returncode, cut.stdout) == (1, b"")
    for words in ("- -o out", "- a.png -o out", "a.png a.png -o -", ". -o -"):
        assert run(tmp_path, f"resize {words} --scale 1", file.getvalue()).returncode == 2, words


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850"]
)
def test_lists_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "in").mkdir()
    for name in ("café 1.png", "Größe.png", "c.png"):
        sample().save(tmp_path / "in" / name)
    (tmp_path / "list").write_bytes(
        'in\\café 1.png\r\n"in/Größe.png"\r\n\r\nin/c.png   \r\n\x1a'.encode(encoding)
    )
    done = run(tmp_path, "resize --files-from list -o out --scale 1")
    assert done.returncode == 0 and len(list((tmp_path / "out").iterdir())) == 3, done.stderr
    assert (b"is assumed" in done.stderr) == (encoding in ["utf-16-le", "cp1252", "cp850"])


def test_a_list_in_a_named_encoding(tmp_path):
    # The second byte of this letter is a backslash.
    sample().save(tmp_path / "表.png")
    words = "resize --files-from - -o out --scale 1 --encoding shift_jis"
    assert run(tmp_path, words, "表.png\r\n".encode("shift_jis")).returncode == 0
    assert (tmp_path / "out/表.png").exists()


def test_bash_completes_a_flag(tmp_path):
    script = run(tmp_path, "completions bash").stdout.decode()
    script += "\nCOMP_WORDS=(respline resize --no-e); COMP_CWORD=2"
    script += '\n_respline respline --no-e resize; echo "$COMPREPLY"'
    assert (
        subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout
        == b"--no-enlarge\n"
    )
    assert all(
        b"no-enlarge" in run(tmp_path, f"completions {shell}").stdout
        for shell in ("zsh", "fish", "powershell")
    )
