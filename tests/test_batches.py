"""A batch's memory, and what becomes of it when it is interrupted or shared."""

import re
import shlex
import signal
import struct
import subprocess
import time

import numpy as np
import pytest
from PIL import Image
from support import COMMAND, SHARED, detailed, needs_shared, peak_memory, resize, sample
from test_damage import film
from test_formats import window, write_exr

MIB = 1 << 20


def recording(side, count):
    """A GIF of a few bytes a frame: each draws one pixel on a large screen."""
    screen = b"GIF89a" + struct.pack("<HHBxx", side, side, 0x80) + b"\xff\0\0\0\0\xff"
    dots = (b"," + struct.pack("<4Hx", i, i, 1, 1) + b"\2\2\x44\1\0" for i in range(count))
    return screen + b"".join(dots) + b";"


@pytest.mark.parametrize("target", ["png", "webp", "gif"])
def test_animations_pass_through_a_frame_at_a_time(tmp_path, target):
    (tmp_path / "in").mkdir()
    for index in range(6):
        (tmp_path / f"in/{index}.gif").write_bytes(recording(800, 40))
    options = ["--width", "20", "--jobs", "6", "--format", target]
    # The frames of one input alone are 98 MiB.
    assert peak_memory(tmp_path / "in", tmp_path / "out", *options) < 150 * MIB
    assert Image.open(tmp_path / f"out/5.{target}").n_frames == 40


def test_frames_are_counted_from_the_headers_and_only_if_they_are_kept(tmp_path):
    (tmp_path / "a.gif").write_bytes(recording(1500, 500))
    assert peak_memory(tmp_path / "a.gif", tmp_path / "b.jpg", "--width", "20") < 100 * MIB
    refusal = [tmp_path / "a.gif", tmp_path / "b.png", "--width", "20"]
    assert peak_memory(*refusal, status=1) < 50 * MIB
    assert "--max-pixels" in resize(*refusal, status=1)


def test_a_damaged_size_fails_its_own_file_and_no_other(tmp_path):
    data = bytearray(film("WEBP"))
    at = data.index(b"VP8X") + 12
    data[at : at + 6] = (60_000).to_bytes(3, "little") * 2
    (tmp_path / "a.webp").write_bytes(data)
    sample().save(tmp_path / "b.png")
    said = resize(tmp_path, tmp_path / "out", "--width", "20", "--height", "16", status=1)
    assert re.search("a.webp: .*--max-pixels", said)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.png"]


@pytest.mark.parametrize("name", ["wide.png", "tall.exr"])
def test_a_reduction_that_would_take_gigabytes_is_refused(tmp_path, name):
    if name == "wide.png":
        Image.new("L", (10_000_000, 1)).save(tmp_path / name)
    else:
        shown, held = window((0, 0), (7, 16_000_000)), window((0, 0), (7, 3))
        write_exr(
            tmp_path / name, {"Y": np.ones((4, 8), "f2")}, dataWindow=held, displayWindow=shown
        )
    words = [tmp_path / name, tmp_path / "out.png", "--width", "24", "--height", "24"]
    assert peak_memory(*words, status=1) < 100 * MIB
    assert "in two steps" in resize(*words, status=1)


def start(folder, words):
    arguments = [COMMAND, *shlex.split(words)]
    return subprocess.Popen(arguments, cwd=folder, stderr=subprocess.PIPE, text=True)


def wait_until(holds, process):
    while not holds():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


def many_photos(folder, count):
    photo, paths = detailed(size=(200, 150)), [folder / f"{i % 3}/{i} b.png" for i in range(count)]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        photo.save(path, compress_level=1)
    return paths


SLOWLY = "--backend reference --jobs 1"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill"])
def test_a_batch_in_place_never_resizes_a_file_twice(tmp_path, stop):
    paths = many_photos(tmp_path / "a", 90)
    options, first = f"-o a --scale 0.5 --overwrite {SLOWLY}", paths[0].stat().st_ino
    process = start(tmp_path, f"resize a {options}")
    wait_until(lambda: paths[0].stat().st_ino != first, process)
    process.send_signal(stop)
    said = process.communicate()[1]
    widths = [Image.open(path).width for path in paths]
    assert set(widths) == {100, 200}

    again = start(tmp_path, f"resize a {options}")
    refusal = again.communicate()[1]
    assert again.returncode == 2 and [Image.open(path).width for path in paths] == widths
    advice = re.search('--files-from ".*" --base "a"', refusal)[0]
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "--skip-existing" not in said
        advice = re.search("--files-from .*", said)[0]

    rest = start(tmp_path, f"resize {advice} {options}")
    assert rest.wait() == 0, rest.stderr.read()
    widths = [Image.open(path).width for path in paths]
    # A kill can fall between striking a name and replacing its file.
    assert set(widths) <= {100, 200} and widths.count(200) <= (stop == signal.SIGKILL)
    assert not list(tmp_path.glob("a/.respline-remaining-*"))


def test_a_worker_leaves_a_claimed_file_until_its_claim_ends(tmp_path):
    """The first worker is stopped while it has a file. The second does all others, and waits."""
    many_photos(tmp_path / "a", 30)
    words = f"resize a -o b --scale 2 --skip-existing {SLOWLY}"

    def outputs():
        return len(list(tmp_path.glob("b/*/*.png")))

    def has_a_claim():
        first.send_signal(signal.SIGSTOP)
        time.sleep(0.05)
        if list(tmp_path.glob("b/*/.respline-*.part")):
            return True
        return first.send_signal(signal.SIGCONT)

    first = start(tmp_path, words)
    wait_until(has_a_claim, first)
    second = start(tmp_path, words)
    wait_until(lambda: outputs() >= 29, second)
    with pytest.raises(subprocess.TimeoutExpired):
        second.wait(0.5)
    assert outputs() == 29
    first.kill()
    assert (first.wait(), second.wait(), outputs()) == (-signal.SIGKILL, 0, 30)


@pytest.mark.parametrize("command", ["tessellate", "interpolate"])
def test_ctrl_c_leaves_no_partial_file(tmp_path, command):
    if command == "tessellate":
        text = '{"curves": [{"type": "bezier", "points": [[0, 0], [9, 50], [70, 3]]}]}'
        words = "-o out.json --backend cpu --spacing 0.00002"
    else:
        text, words = "0,1\n1,3\n2,2\n", "-o out.csv --count 5000000"
    (tmp_path / "in").write_text(text)
    process = start(tmp_path, f"{command} in {words}")
    wait_until(lambda: list(tmp_path.glob(".respline-*.part")), process)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130 and [path.name for path in tmp_path.iterdir()] == ["in"]


def test_a_closed_pipe_is_quiet_and_a_full_disk_is_the_outputs_fault(tmp_path):
    detailed().save(tmp_path / "a.png")
    arguments = [COMMAND, "resize", tmp_path / "a.png", "-o", "-", "--scale", "9"]
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)
    with open("/dev/full", "w") as full:
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, check=False)
    assert done.returncode == 1 and b"error: standard output: No space" in done.stderr


@pytest.mark.parametrize("extension", ["dds", "ktx2", "ppm", "pdf"])
def test_an_output_named_as_another_format_is_not_made_a_folder_in_silence(tmp_path, extension):
    sample().save(tmp_path / "a.png")
    said = resize(tmp_path / "a.png", tmp_path / f"b.{extension}")
    assert "is made as a folder" in said and "use png, jpg" in said


@needs_shared
@pytest.mark.parametrize(
    ("name", "output", "status"),
    [
        ("recording.gif", "a.gif", 0),
        ("long.gif", "a.jpg", 0),
        ("canvas.webp", "a.webp", 1),
        ("tall_window.exr", "a.png", 1),
    ],
)
def test_the_shared_small_files_take_little_memory(tmp_path, name, output, status):
    options = ["--width", "24", "--height", "24"]
    peak = peak_memory(SHARED / "faults" / name, tmp_path / output, *options, status=status)
    assert peak < 100 * MIB
