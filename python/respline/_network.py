"""Networks from files."""

import os
from pathlib import Path

from . import _native
from ._forking import native


class Network:
    """An upscaling network, for `model=`: Compact, ESRGAN or SPAN, or a graph of ONNX or ncnn.

    The path is a .pth, safetensors or ONNX file; or either of ncnn's .param and .bin, with the
    other beside it. Nothing in the file is executed. A pickle of it holds the file's bytes, so the
    machine that unpickles it needs no file.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        path = Path(path)
        pair = [path.with_suffix(suffix) for suffix in [".param", ".bin"]]
        is_ncnn = path in pair and pair[0].exists()
        try:
            self.__setstate__([file.read_bytes() for file in (pair if is_ncnn else [path])])
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def __getstate__(self) -> list[bytes]:
        return self._files

    def __setstate__(self, files: list[bytes]) -> None:
        self._files = files
        self._loaded = native(_native.Network, *files)

    @property
    def scale(self) -> int:
        """What it multiplies both sides by."""
        return self._loaded.scale

    def __repr__(self) -> str:
        return f"<respline.Network: {self._loaded}>"
