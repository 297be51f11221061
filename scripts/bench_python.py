#!/usr/bin/env python3
"""Times the Python package against OpenCV and Pillow, and video pipes against ffmpeg.

Usage: scripts/bench_python.py PHOTO

It needs `pip install ./python opencv-python-headless pillow`, and ffmpeg. Every contender has all
the cores, though Pillow uses one. They take turns, and each figure is a median.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import respline

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / "target/release/respline"
FRAMES = 60


def race(name: str, rounds: int, runners: dict[str, Callable[[], object]]) -> None:
    """Prints the first runner's time, and each other's as a multiple of it."""
    times: dict[str, list[float]] = {runner: [] for runner in runners}
    for _ in range(rounds):
        for runner, run in runners.items():
            start = time.perf_counter()
            run()
            times[runner].append(time.perf_counter() - start)
    [(_, ours), *others] = [(runner, statistics.median(each)) for runner, each in times.items()]
    ratios = ", ".join(f"{runner} {theirs / ours:.2f}×" for runner, theirs in others)
    print(f"{name}: {1e3 * ours:.2f} ms; {ratios}")


def arrays(photo: Image.Image) -> None:
    large, small = (np.asarray(photo.resize(size)) for size in [(1920, 1080), (500, 375)])
    image = Image.fromarray(small)
    race(
        "1080p to 4K, cubic",
        101,
        {
            "respline": lambda: respline.resize(large, 2, kernel="keys:-0.75"),
            "OpenCV": lambda: cv2.resize(large, (3840, 2160), interpolation=cv2.INTER_CUBIC),
        },
    )
    lanczos = Image.Resampling.LANCZOS
    race(
        "500×375 to 224×224, Lanczos3",
        1001,
        {
            "respline": lambda: respline.resize(small, width=224, height=224),
            "Pillow": lambda: np.asarray(Image.fromarray(small).resize((224, 224), lanczos)),
            "Pillow from and to its own images": lambda: image.resize((224, 224), lanczos),
        },
    )


def through_pipes(video: Path, command: str) -> Callable[[], object]:
    return lambda: subprocess.run(
        f"cat {video} | {command} | cat >/dev/null", shell=True, check=True
    )


def videos(photo: str, folder: Path) -> None:
    resize, ffmpeg = f"{COMMAND} resize - -o - --quiet", "ffmpeg -v error"
    threads = f"-filter_threads {os.cpu_count()}"
    for samples in ["yuv420p10le", "yuv420p"]:
        video = folder / f"{samples}.y4m"
        how = f"-vf scale=1920:1080 -frames:v {FRAMES} -pix_fmt {samples} -strict -1"
        subprocess.run(
            [*ffmpeg.split(), "-loop", "1", "-i", photo, *how.split(), video], check=True
        )
        for width in [3840, 1280]:
            for ours, theirs in [("catmull-rom", "bicubic"), ("lanczos3", "lanczos")]:
                scale = f"{threads} -vf scale={width}:-2:flags={theirs} -strict -1"
                race(
                    f"{FRAMES} frames of {samples} to {width} wide, {ours}",
                    7,
                    {
                        "respline": through_pipes(
                            video, f"{resize} --width {width} --kernel {ours}"
                        ),
                        "ffmpeg": through_pipes(video, f"{ffmpeg} -i - {scale} -f yuv4mpegpipe -"),
                        "ffmpeg from a file to nowhere": lambda scale=scale, video=video: (
                            subprocess.run(
                                f"{ffmpeg} -i {video} {scale} -f null -", shell=True, check=True
                            )
                        ),
                    },
                )

    luma = np.asarray(Image.open(photo).convert("L").resize((1920, 1080)))
    chroma = np.stack([luma[::2, ::2, None]] * 2)
    large = [respline.resize(planes, 2) for planes in [luma, chroma]]

    def in_memory() -> None:
        for _ in range(FRAMES):
            respline.resize(luma, 2, model="fast", out=large[0])
            respline.resize(chroma, 2, out=large[1])

    piped = through_pipes(video, f"{resize} --scale 2 --model fast")
    race(f"{FRAMES} frames by the model fast", 7, {"the library": in_memory, "the pipe": piped})


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    arrays(Image.open(sys.argv[1]).convert("RGB"))
    with tempfile.TemporaryDirectory() as folder:
        videos(sys.argv[1], Path(folder))


if __name__ == "__main__":
    main()
