#!/usr/bin/env python3
"""Times each architecture against ncnn and ONNX Runtime, with the same weights and threads.

    bench.py cpu|gpu [WORD]

The peers run only the network, from f32 to f32, on the whole picture, and each of ncnn's settings
is tried. respline's time is from 8-bit pixels to 8-bit pixels, with planning and allocation.
Loading and compiling are left out for all. It needs the requirements.txt beside it.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import torch
from export import randomised, to_ncnn, to_onnx
from make_samples import folded
from peers import Runner, in_ncnn, in_onnx_runtime
from spandrel.architectures.Compact import Compact
from spandrel.architectures.ESRGAN import ESRGAN
from spandrel.architectures.SPAN import SPAN

ROOT = Path(__file__).resolve().parents[2]
THREADS = len(os.sched_getaffinity(0))
TURNS = {"cpu": 7, "gpu": 3}
# Each with its picture's side on `cpu` and on `gpu`.
NETWORKS: dict[str, tuple[Callable[[], torch.nn.Module], dict[str, int]]] = {
    "Compact": (partial(Compact, num_feat=64, num_conv=16, upscale=4), {"cpu": 256, "gpu": 128}),
    "SPAN": (partial(SPAN, num_in_ch=3, num_out_ch=3, upscale=2), {"cpu": 256, "gpu": 128}),
    "ESRGAN": (partial(ESRGAN, num_blocks=6, scale=4), {"cpu": 128, "gpu": 64}),
}
WINOGRAD = [f"use_winograd{size}_convolution" for size in (23, 43, 63)]

Timer = Callable[[], float]


def ncnn_settings(backend: str) -> dict[str, dict[str, bool]]:
    settings = {"default": {}, "direct": {"use_winograd_convolution": False}}
    for chosen in WINOGRAD[: 3 if backend == "cpu" else 2]:
        settings[chosen.split("_")[1]] = {name: name == chosen for name in WINOGRAD}
    return settings


def timer(run: Runner, side: int) -> Timer:
    picture = np.random.default_rng(1).random((3, side, side), np.float32)

    def milliseconds() -> float:
        start = time.perf_counter()
        run(picture)
        return 1000 * (time.perf_counter() - start)

    return milliseconds


def second_time(run: Timer) -> float:
    run()
    return run()


def after_a_rest(run: Timer) -> float:
    """A peer's threads spin for a while after their work."""
    time.sleep(0.3)
    return run()


def peers(backend: str, stem: Path, side: int) -> dict[str, Timer]:
    timers = {}
    for name, options in ncnn_settings(backend).items():
        on_gpu = backend == "gpu"
        run = in_ncnn(
            stem.with_suffix(".param"), num_threads=THREADS, use_vulkan_compute=on_gpu, **options
        )
        timers[f"ncnn, {name}"] = timer(run, side)
    best = min(timers, key=lambda name: second_time(timers[name]))
    timers = {best: timers[best]}
    if backend == "cpu":
        timers["ONNX Runtime"] = timer(in_onnx_runtime(stem.with_suffix(".onnx"), THREADS), side)
    return timers


def main() -> None:
    backend, word = sys.argv[1], "".join(sys.argv[2:])
    command = ["cargo", "bench", "-q", "--workspace", "--bench", "network", "--", "--serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen(command, cwd=ROOT, text=True, bufsize=1, **pipes) as server,  # type: ignore[call-overload]
        tempfile.TemporaryDirectory() as folder,
    ):

        def ask(line: str) -> float:
            print(line, file=server.stdin)
            return float(server.stdout.readline())

        for name, (make, sides) in NETWORKS.items():
            if word not in name:
                continue
            side, stem = sides[backend], Path(folder) / name
            model = folded(randomised(make(), 0.7))
            example = torch.rand(1, 3, side, side)
            to_onnx(model, example, stem.with_suffix(".onnx"))
            to_ncnn(model, example, stem.with_suffix(".param"), half=False)
            ours = partial(ask, f"{side} {backend} full {stem}.onnx")
            others = peers(backend, stem, side)
            if backend == "gpu":
                others["respline, half"] = partial(ask, f"{side} gpu half {stem}.onnx")
            turns = []
            for _ in range(1 + TURNS[backend]):
                turns.append([after_a_rest(ours), *map(after_a_rest, others.values())])
            times = list(zip(*turns[1:], strict=True))
            print(f"{name}, {side}×{side}, {THREADS} threads: respline {median(times[0]):.0f} ms")
            for other, theirs in zip(others, times[1:], strict=True):
                ratio = median(a / b for a, b in zip(theirs, times[0], strict=True))
                print(
                    f"    {other}: {median(theirs):.0f} ms, {ratio:.2f} times as long", flush=True
                )


if __name__ == "__main__":
    main()
