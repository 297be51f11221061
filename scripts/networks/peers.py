"""Running a network in ncnn and in ONNX Runtime. Pictures are f32, by channel, row and column."""

from collections.abc import Callable
from pathlib import Path

import ncnn
import numpy as np
import onnxruntime
from numpy.typing import NDArray

Picture = NDArray[np.float32]
Runner = Callable[[Picture], Picture]

NO_HALVES = {
    "use_fp16_packed": False,
    "use_fp16_storage": False,
    "use_fp16_arithmetic": False,
    "use_bf16_storage": False,
}


def in_ncnn(param: Path, **options: bool | int) -> Runner:
    """In f32, unless the options say otherwise."""
    net = ncnn.Net()
    for name, value in (NO_HALVES | options).items():
        setattr(net.opt, name, value)
    if net.load_param(str(param)) or net.load_model(str(param.with_suffix(".bin"))):
        raise ValueError(f"ncnn cannot load {param}")

    def run(picture: Picture) -> Picture:
        with net.create_extractor() as extractor:
            extractor.input(net.input_names()[0], ncnn.Mat(picture).clone())
            status, result = extractor.extract(net.output_names()[0])
            if status:
                raise ValueError(f"ncnn cannot run {param}")
            return np.array(result)

    return run


def in_onnx_runtime(path: Path, threads: int) -> Runner:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.add_session_config_entry("session.set_denormal_as_zero", "1")
    session = onnxruntime.InferenceSession(path, options)
    name = session.get_inputs()[0].name
    return lambda picture: session.run(None, {name: picture[None]})[0][0]
