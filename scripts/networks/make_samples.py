#!/usr/bin/env python3
"""Writes tests/data/networks: small random networks of each architecture and format.

Beside each is NAME.f32, what another program makes of input.rgb: PyTorch, or for the graphs that
are written here by hand, ONNX Runtime or ncnn. It needs the requirements.txt beside it.
"""

import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import onnx
import torch
from export import randomised, to_ncnn, to_onnx
from onnx import TensorProto, helper, numpy_helper
from peers import Picture, in_ncnn, in_onnx_runtime
from safetensors.torch import save_file
from spandrel.architectures.__arch_helpers import block
from spandrel.architectures.Compact import Compact
from spandrel.architectures.ESRGAN import ESRGAN
from spandrel.architectures.SPAN import SPAN

FOLDER = Path(__file__).resolve().parents[2] / "tests/data/networks"
RANDOM = np.random.default_rng(1)
CODES = RANDOM.integers(0, 256, (9, 11, 3), np.uint8)
RGB = np.ascontiguousarray(CODES.transpose(2, 0, 1) / np.float32(255))
GREY = RGB[:1]

State = dict[str, torch.Tensor]
Saver = Callable[[torch.nn.Module, Path], object]


def expect(name: str, result: Picture) -> None:
    result.transpose(1, 2, 0).astype("<f4").tofile(FOLDER / f"{name}.f32")


def sample(
    name: str,
    model: torch.nn.Module,
    save: Saver,
    dtype: torch.dtype = torch.float32,
    picture: Picture = RGB,
) -> None:
    """The weights are rounded to `dtype` and saved so, but run in f32."""
    save(model.to(dtype), FOLDER / name)
    with torch.no_grad():
        expect(name, model.float().eval()(torch.from_numpy(picture)[None])[0].numpy())


def weights(change: Callable[[State], Any] = dict, **options: bool) -> Saver:
    def save(model: torch.nn.Module, path: Path) -> None:
        state = change({key: value.contiguous() for key, value in model.state_dict().items()})
        if path.suffix == ".pth":
            torch.save(state, path, **options)
        else:
            save_file(state, path)

    return save


def renamed(*rules: tuple[str, str]) -> Callable[[State], State]:
    def rename(key: str) -> str:
        for old, new in rules:
            key = re.sub(old, new, key)
        return key

    return lambda state: {rename(key): value for key, value in state.items()}


def compact(scale: int, channels: int = 3) -> torch.nn.Module:
    sizes = {"num_in_ch": channels, "num_out_ch": channels, "num_feat": 10, "num_conv": 2}
    return randomised(Compact(upscale=scale, **sizes), 0.8)


def esrgan(scale: int, unshuffle: int = 1, blocks: int = 1) -> torch.nn.Module:
    """spandrel fixes the growth at 32, which would make the files large."""
    full = block.RRDB
    with patch.object(block, "RRDB", lambda **sizes: full(**sizes | {"gc": 3})):
        sizes = {"in_nc": 3 * unshuffle**2, "out_nc": 3, "num_filters": 6, "num_blocks": blocks}
        shuffle_factor = unshuffle if unshuffle > 1 else None
        return randomised(ESRGAN(scale=scale, shuffle_factor=shuffle_factor, **sizes), 0.9)


def span(norm: bool) -> torch.nn.Module:
    model = randomised(SPAN(num_in_ch=3, num_out_ch=3, feature_channels=5, upscale=2, norm=norm))
    if norm:
        with torch.no_grad():
            model.conv_1.sk.weight /= 100
            model.conv_1.conv[0].weight /= 100
    return model


def folded(model: torch.nn.Module) -> torch.nn.Module:
    """A SPAN as it is exported: each of its layers is only its one convolution."""
    for parent in list(model.modules()):
        for name, child in parent.named_children():
            if hasattr(child, "update_params"):
                child.update_params()
                setattr(parent, name, child.eval_conv)
    return model


def state_dicts() -> None:
    def with_a_worse_copy(state: State) -> object:
        return {"params": {key: 2 * value for key, value in state.items()}, "params_ema": state}

    def wrapped(state: State) -> object:
        return {"epoch": 7, "state_dict": renamed(("^", "module."))(state)}

    def with_stale_folds(state: State) -> State:
        return {key: value * ("eval_conv" not in key) for key, value in state.items()}

    def slim(state: State) -> State:
        return renamed((r"(_r|conv_[12])\.", r"\1.eval_conv."))(state)

    def new_keys(body: str, dense: str, *last: str) -> Callable[[State], State]:
        """For a network of one block, at 4×."""
        old = ["1.sub.1", "3", "6", "8", "10"]
        return renamed(
            (r"^model\.0\.", "conv_first."),
            (r"^model\.1\.sub\.0\.RDB(\d)\.conv(\d)\.0", rf"{body}.0.{dense}\1.conv\2"),
            *[(rf"^model\.{a}\.", f"{b}.") for a, b in zip(old, [*last, "conv_last"], strict=True)],
        )

    real_esrgan = new_keys("body", "rdb", "conv_body", "conv_up1", "conv_up2", "conv_hr")
    bsrgan = new_keys("RRDB_trunk", "RDB", "trunk_conv", "upconv1", "upconv2", "HRconv")
    old_container: dict[str, Any] = {"_use_new_zipfile_serialization": False}
    half, brain = torch.float16, torch.bfloat16
    sample("compact-zip.pth", compact(2), weights(with_a_worse_copy))
    sample("compact-old-container.pth", compact(3), weights(wrapped, **old_container), half)
    sample("compact-grey-1x.safetensors", compact(1, 1), weights(), brain, GREY)
    sample("esrgan-old-keys.pth", esrgan(2, blocks=2), weights(**old_container), half)
    sample("esrgan-old-keys-1x.safetensors", esrgan(1), weights())
    sample("esrgan-bsrgan-keys.pth", esrgan(4), weights(bsrgan), brain)
    sample("esrgan-unshuffled-2x.pth", esrgan(4, 2), weights(real_esrgan), half)
    sample("esrgan-unshuffled-1x.safetensors", esrgan(4, 4), weights(real_esrgan), half)
    sample("span-full.safetensors", span(norm=True), weights(with_stale_folds), half)
    sample("span-slim.pth", folded(span(norm=False)), weights(slim))


def exports() -> None:
    example = torch.from_numpy(RGB)[None]

    def as_onnx(opset: int) -> Saver:
        return lambda model, path: to_onnx(model, example, path, opset)

    def as_ncnn(half: bool) -> Saver:
        return lambda model, path: to_ncnn(model.float(), example, path, half)

    sample("compact.onnx", compact(2), as_onnx(11))
    sample("esrgan.onnx", esrgan(2), as_onnx(10))
    sample("span.onnx", folded(span(norm=True)), as_onnx(17))
    sample("compact.param", compact(2), as_ncnn(half=True), torch.float16)
    sample("esrgan.param", esrgan(2), as_ncnn(half=False))
    sample("span.param", folded(span(norm=True)), as_ncnn(half=False))


def filters(outputs: int, inputs: int, size: int) -> Picture:
    spread = 1 / size / inputs**0.5
    return RANDOM.normal(0, spread, (outputs, inputs, size, size)).astype(np.float32)


def onnx_operators() -> None:
    """One channel, as in ArtCNN, with weights in f16 and the operators that the exports lack."""
    node = helper.make_node
    convolve = partial(node, "Conv", auto_pad="SAME_UPPER")
    constants = {
        "w1": filters(8, 1, 5).astype(np.float16),
        "w2": filters(8, 8, 3),
        "w3": filters(4, 18, 1),
        "w4": filters(16, 4, 3),
        "each": RANDOM.uniform(1, 2, (8, 1, 1)).astype(np.float32),
        "low": np.float32(-0.6),
        "twice": np.array([1, 1, 2, 2], np.float32),
        "half": np.array([1, 1, 0.5, 0.5], np.float32),
    }
    nodes = [
        node("Cast", ["w1"], ["w1f"], to=TensorProto.FLOAT),
        node("Cast", ["in0"], ["x"], to=TensorProto.FLOAT),
        convolve(["x", "w1f"], ["a"]),
        node("Relu", ["a"], ["b"]),
        convolve(["b", "w2"], ["c"]),
        node("Div", ["c", "each"], ["d"]),
        node("Sub", ["each", "d"], ["e"]),
        node("Mul", ["e", "a"], ["f"]),
        node("Sub", ["b", "f"], ["g"]),
        node("Concat", ["g", "x", "b", "x"], ["h"], axis=1),
        node("LeakyRelu", ["h"], ["i"], alpha=0.3),
        node("Conv", ["i", "w3"], ["j"]),
        node("DepthToSpace", ["j"], ["k"], blocksize=2, mode="DCR"),
        node("SpaceToDepth", ["k"], ["l"], blocksize=2),
        convolve(["l", "w4"], ["m"]),
        node("DepthToSpace", ["m"], ["n"], blocksize=4, mode="CRD"),
        node("Resize", ["n", "", "half"], ["o"], mode="cubic", cubic_coeff_a=-0.6),
        node("Resize", ["x", "", "twice"], ["p"], mode="linear"),
        node("Add", ["o", "p"], ["q"]),
        node("Clip", ["q", "low"], ["r"]),
        node("Identity", ["r"], ["out0"]),
    ]
    picture = partial(helper.make_tensor_value_info, elem_type=TensorProto.FLOAT, shape=None)
    stored = [numpy_helper.from_array(np.asarray(value), name) for name, value in constants.items()]
    graph = helper.make_graph(nodes, "operators", [picture("in0")], [picture("out0")], stored)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    onnx.save(model, FOLDER / "operators.onnx")
    expect("operators.onnx", in_onnx_runtime(FOLDER / "operators.onnx", 1)(GREY))


def ncnn_operators() -> None:
    """The layers in Real-ESRGAN's and Upscayl's files that the converter does not make."""
    lines = [
        "Input data 0 1 data",
        "Split s1 1 2 data x1 x2",
        "Convolution first 1 1 x1 a 0=8 1=3 4=1 5=1 6=216 9=2 -23310=1,2.000000e-01",
        "Split s2 1 4 a a1 a2 a3 a4",
        "Convolution second 1 1 a1 b 0=8 1=5 4=-233 6=1600 9=3 -23310=2,-0.5,0.7",
        "Sigmoid squash 1 1 b c",
        "Eltwise product 2 1 c a2 d 0=0",
        "Eltwise sum 3 1 d a3 a4 e 0=1 -23301=3,2.000000e-01,1.0,-0.4",
        "BinaryOp from 1 1 e f 0=7 1=1 2=0.25",
        "ReLU leaky 1 1 f g 0=0.1",
        "Convolution last 1 1 g h 0=48 1=1 5=1 6=384 9=1",
        "PixelShuffle shuffle 1 1 h i 0=4 1=1",
        "Reorg back 1 1 i j 0=2 1=1",
        "PixelShuffle again 1 1 j k 0=2",
        "Interp linear 1 1 x2 l 0=2 1=4.000000e+00 2=4.000000e+00",
        "BinaryOp add 2 1 k l m",
        "Interp bicubic 1 1 m n 0=3 1=5.000000e-01 2=5.000000e-01",
        "Clip clip 1 1 n output 0=0.1 1=1.2",
    ]
    blobs = sum(int(line.split()[3]) for line in lines)
    param = FOLDER / "operators.param"
    param.write_text("\n".join(["7767517", f"{len(lines)} {blobs}", *lines, ""]))
    in_f32, in_f16 = bytes(4), bytes.fromhex("476b3001")
    param.with_suffix(".bin").write_bytes(
        b"".join(
            [
                in_f32 + filters(8, 3, 3).tobytes() + filters(8, 1, 1).tobytes(),
                in_f16 + filters(8, 8, 5).astype("<f2").tobytes(),
                in_f32 + filters(48, 8, 1).tobytes() + (filters(48, 1, 1) / 9).tobytes(),
            ]
        )
    )
    expect("operators.param", in_ncnn(param)(RGB))


def main() -> None:
    torch.manual_seed(1)
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    CODES.tofile(FOLDER / "input.rgb")
    state_dicts()
    exports()
    onnx_operators()
    ncnn_operators()


if __name__ == "__main__":
    main()
