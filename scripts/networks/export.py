"""Networks of spandrel's architectures with random weights, and their files in other formats."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pnnx
import torch


def randomised(model: torch.nn.Module, gain: float = 1.0) -> torch.nn.Module:
    """Each convolution's results are then about as large as its inputs, times `gain`."""
    with torch.no_grad():
        for module in model.modules():
            if isinstance(module, torch.nn.Conv2d):
                module.weight.normal_(0, gain / module.weight[0].numel() ** 0.5)
                module.bias.normal_(0, 0.1)
            elif isinstance(module, torch.nn.PReLU):
                module.weight.uniform_(-0.2, 0.6)
    return model.eval()


def to_onnx(model: torch.nn.Module, example: torch.Tensor, path: Path, opset: int = 17) -> None:
    torch.onnx.export(
        model, (example,), path, input_names=["in0"], opset_version=opset, dynamo=False
    )


def to_ncnn(model: torch.nn.Module, example: torch.Tensor, path: Path, half: bool) -> None:
    """By ncnn's own converter, which fuses what it can. `path` is the .param."""
    with tempfile.TemporaryDirectory() as folder:
        to_onnx(model, example, Path(folder) / "model.onnx")
        command = [pnnx.EXEC_PATH, "model.onnx", f"fp16={int(half)}"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        for suffix in (".param", ".bin"):
            shutil.copy(f"{folder}/model.ncnn{suffix}", path.with_suffix(suffix))
