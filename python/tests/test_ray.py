"""The Ray example, on a local cluster of two workers."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("RESPLINE", ROOT / "target/debug/respline")
OPTIONS = ["--scale", "2", "--model", ROOT / "tests/data/networks/compact-zip.pth"]
# A new cluster that listens only on this machine, and reports to nobody.
LOCAL = {
    "RAY_ADDRESS": "local",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
}


def start(source, output):
    example = ROOT / "python/examples/upscale_with_ray.py"
    command = [sys.executable, example, source, output, *OPTIONS, "--workers", "2", "--no-gpus"]
    return subprocess.Popen(
        command, env=os.environ | LOCAL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def worker_that_reads(driver, pipe):
    """Opening a named pipe waits for its reader, who is then in the middle of that file."""
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline and driver.poll() is None:
        try:
            writer = os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
            break
        except OSError:
            time.sleep(0.1)
    else:
        raise AssertionError("no worker opened the file")

    def has_it_open(process):
        try:
            return any(
                link.readlink() == pipe for link in Path(f"/proc/{process.pid}/fd").iterdir()
            )
        except OSError:
            return False

    children = psutil.Process(driver.pid).children
    while not (readers := list(filter(has_it_open, children(recursive=True)))):
        assert time.monotonic() < deadline
    return readers[0], writer


def test_a_folder_is_upscaled_despite_a_damaged_file_and_a_killed_worker(tmp_path):
    source, output = tmp_path / "in", tmp_path / "out"
    (source / "sub").mkdir(parents=True)
    photo = Image.open(ROOT / "samples/photo.jpg").resize((60, 40))
    turned = Image.Exif()
    turned[274] = 6
    for index, mode in enumerate(["RGB", "L", "RGBA", "P"] * 2):
        photo.rotate(9 * index).convert(mode).save(source / f"{index}.png")
    photo.save(source / "sub/turned.jpg", exif=turned)
    (source / "damaged.png").write_bytes((source / "0.png").read_bytes()[:999])
    (source / "4.png").rename(tmp_path / "4.png")
    os.mkfifo(source / "4.png")

    with start(source, output) as driver:
        try:
            worker, writer = worker_that_reads(driver, source / "4.png")
            (tmp_path / "4.png").replace(source / "4.png")
            worker.kill()
            os.close(writer)
            said, _ = driver.communicate(timeout=300)
        finally:
            driver.terminate()
    assert driver.returncode == 1 and "9 upscaled, 0 skipped, 1 failed" in said, said
    assert "damaged.png: OSError" in said

    (source / "damaged.png").unlink()
    right = tmp_path / "right"
    subprocess.run(
        [COMMAND, "resize", source, "-o", right, *OPTIONS, "--format", "png"], check=True
    )
    names = {path.relative_to(right) for path in right.rglob("*.*")}
    assert {path.relative_to(output) for path in output.rglob("*.*")} == names
    for name in names:
        assert np.array_equal(Image.open(output / name), Image.open(right / name)), name

    said, _ = start(source, output).communicate(timeout=300)
    assert "0 upscaled, 9 skipped, 0 failed" in said
