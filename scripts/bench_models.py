#!/usr/bin/env python3
"""Times the models on `cpu` against ONNX Runtime, with the same weights and threads, 1080p to 4K.

It needs scripts/training/requirements.txt. ONNX Runtime gets a padded f32 plane, and runs only the
network: on the whole frame or on tiles, with its own threads or a tile for each, whichever is
fastest. respline's time is from 8-bit pixels to 8-bit pixels, with planning and allocation.
"""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from operator import truediv
from pathlib import Path
from statistics import mean, median

import numpy as np
import onnxruntime
from cargo_bench import cargo_bench
from onnx import TensorProto, helper, numpy_helper
from training.network import Network

ROOT = Path(__file__).resolve().parent.parent
THREADS = len(os.sched_getaffinity(0))
TURNS = 3
WIDTH = 1920
HEIGHT = 1080
TILES = [(1920, 1080), (960, 540), (480, 270), (240, 270), (240, 135), (120, 135), (120, 60)]


def as_onnx(network: Network, width: int, height: int) -> bytes:
    """The layers alone: adding the input and interleaving the phases are left out."""
    layers = [network.first_filters(), *network.middle, network.last]
    nodes = []
    for index in range(len(layers)):
        nodes.append(helper.make_node("Conv", [f"in{index}", f"w{index}"], [f"out{index}"]))
        nodes.append(helper.make_node("Relu", [f"out{index}"], [f"in{index + 1}"]))
    shape = [1, 1, height + 2 * network.reach, width + 2 * network.reach]
    graph = helper.make_graph(
        nodes[:-1],
        "network",
        [helper.make_tensor_value_info("in0", TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info(f"out{len(layers) - 1}", TensorProto.FLOAT, None)],
        [numpy_helper.from_array(w.detach().numpy(), f"w{i}") for i, w in enumerate(layers)],
    )
    operators = [helper.make_opsetid("", 17)]
    return helper.make_model(graph, opset_imports=operators, ir_version=8).SerializeToString()


def frame_runner(network: Network, width: int, height: int, workers: int) -> Callable[[], object]:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = THREADS // workers
    options.add_session_config_entry("session.set_denormal_as_zero", "1")
    runtime = onnxruntime.InferenceSession(as_onnx(network, width, height), options)
    border = 2 * network.reach
    plane = np.random.default_rng(1).random((1, 1, HEIGHT + border, WIDTH + border), np.float32)
    tiles = [
        {"in0": plane[..., y : y + height + border, x : x + width + border].copy()}
        for y in range(0, HEIGHT, height)
        for x in range(0, WIDTH, width)
    ]
    pool = ThreadPoolExecutor(workers)
    return lambda: list(pool.map(lambda tile: runtime.run(None, tile), tiles))


def milliseconds(run: Callable[[], object]) -> float:
    times = []
    for _ in range(4):
        start = time.perf_counter()
        run()
        times.append(1e3 * (time.perf_counter() - start))
    return median(times[1:])


def main() -> None:
    for model in ["fast", "best"]:
        network = Network.load(ROOT / f"models/{model}-2.bin")
        settings = [(*tile, workers) for tile in TILES for workers in {1, THREADS}]
        best = min(settings, key=lambda setting: milliseconds(frame_runner(network, *setting)))
        whole = milliseconds(frame_runner(network, WIDTH, HEIGHT, 1))
        runner = frame_runner(network, *best)
        # Each of respline's turns is set against the turns of ONNX Runtime on either side of it.
        theirs = [milliseconds(runner)]
        ours = []
        for _ in range(TURNS):
            ours.append(cargo_bench("model", "cpu", model))
            theirs.append(milliseconds(runner))
        print(f"ONNX Runtime {onnxruntime.__version__}, {model}: {whole:.0f} ms for a whole frame,")
        print(f"{median(theirs):.0f} ms with tiles of {best[0]}×{best[1]} and {best[2]} workers")
        for case in ours[0]:
            rows = [turn[case] for turn in ours]
            times = [row["ours_ms"] for row in rows]
            planes = 2 if case.endswith("rgba") else 1
            ratio = planes * median(map(truediv, map(mean, pairwise(theirs)), times))
            share = median(row["peer_ms"] / row["ours_ms"] for row in rows)
            print(f"  {case:10} {median(times):6.1f} ms {ratio:5.2f}×, {share:.0%} of the peak")


if __name__ == "__main__":
    main()
