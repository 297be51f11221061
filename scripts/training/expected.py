#!/usr/bin/env python3
"""Writes tests/data/networks.json: PyTorch's output in f64, for each network in models/."""

import json
from pathlib import Path

import numpy as np
import torch

from network import Network

ROOT = Path(__file__).resolve().parents[2]


@torch.no_grad()
def main() -> None:
    source = np.random.default_rng(1).integers(0, 65, (4, 5)) / 64
    expected = {"source": source}
    for path in sorted((ROOT / "models").glob("*-?.bin")):
        network = Network.load(path).double()
        padded = np.pad(source, network.reach, mode="symmetric")
        expected[path.stem] = network(torch.from_numpy(padded)[None, None]).numpy()
    lines = [
        f'"{name}": {json.dumps(values.round(8).ravel().tolist())}'
        for name, values in expected.items()
    ]
    (ROOT / "tests/data/networks.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
