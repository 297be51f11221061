"""The network in PyTorch, and the file that respline reads it from."""

import struct
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

HEADER = struct.Struct("<3I")


class Network(nn.Module):
    """3×3 convolutions with ReLU between, from one plane to `scale`² phases of an enlarged one.

    It has no biases, and its first filters sum to 0. So a flat area stays flat, and an offset or a
    positive gain passes straight through.
    """

    def __init__(self, scale: int, features: int, depth: int) -> None:
        super().__init__()
        self.scale = scale
        self.features = features
        self.depth = depth
        # Filters start in opposite pairs, so that ReLU loses nothing at first.
        half = torch.randn(features // 2, 1, 3, 3) * 0.3
        self.first = nn.Parameter(torch.cat([half, -half]))
        middle = torch.randn(depth, features, features, 3, 3) * 0.1 / (3 * features**0.5)
        middle[:, :, :, 1, 1] += torch.eye(features)
        self.middle = nn.Parameter(middle)
        self.last = nn.Parameter(torch.zeros(scale * scale, features, 3, 3))

    @property
    def reach(self) -> int:
        """How many pixels each way an output depends on."""
        return self.depth + 2

    def first_filters(self) -> Tensor:
        return self.first - self.first.mean(dim=(2, 3), keepdim=True)

    def forward(self, planes: Tensor) -> Tensor:
        """Enlarges N×1×H×W planes, less a border of `reach` pixels. respline computes the same."""
        values = functional.conv2d(planes, self.first_filters()).relu()
        for weights in self.middle:
            values = functional.conv2d(values, weights).relu()
        inner = planes[:, :, self.reach : -self.reach, self.reach : -self.reach]
        return functional.pixel_shuffle(inner + functional.conv2d(values, self.last), self.scale)

    def forward_patches(self, patches: Tensor, precision: torch.dtype) -> Tensor:
        """Enlarges N×H×W patches, less a border of one pixel, for training.

        Layers are padded with zeros, as if the picture were flat beyond the patch. Otherwise most
        of a small patch would be border.
        """
        inner = patches[:, 1:-1, 1:-1]
        # Differences from the centre keep the first layer's sum at 0 in any precision.
        windows = patches.unfold(1, 3, 1).unfold(2, 3, 1).flatten(3) - inner[..., None]
        values = windows.to(precision) @ self.first_filters().flatten(1).T.to(precision)
        values = values.permute(0, 3, 1, 2).relu()
        for weights in self.middle.to(precision).unbind():
            values = functional.conv2d(values, weights, padding=1).relu_()
        detail = functional.conv2d(values, self.last.to(precision), padding=1)
        return functional.pixel_shuffle(inner[:, None] + detail.float(), self.scale)[:, 0]

    def for_scale(self, scale: int) -> "Network":
        """A copy whose last layer is interpolated to the phases of another scale."""
        copy = Network(scale, self.features, self.depth)
        phases = self.last.detach().reshape(self.scale, self.scale, -1).permute(2, 0, 1)
        phases = functional.interpolate(phases[None], size=(scale, scale), mode="bilinear")[0]
        copy.first.data = self.first.detach().clone()
        copy.middle.data = self.middle.detach().clone()
        copy.last.data = phases.permute(1, 2, 0).reshape(copy.last.shape).contiguous()
        return copy

    def save(self, path: Path) -> None:
        """Writes the scale, features and depth as u32, then each layer as f32 [out][in][y][x]."""
        layers = [self.first_filters(), self.middle, self.last]
        weights = np.concatenate([layer.detach().numpy().ravel() for layer in layers])
        header = HEADER.pack(self.scale, self.features, self.depth)
        path.write_bytes(header + weights.astype("<f4").tobytes())

    @staticmethod
    def load(path: Path) -> "Network":
        data = path.read_bytes()
        network = Network(*HEADER.unpack_from(data))
        weights = torch.from_numpy(np.frombuffer(data, "<f4", offset=HEADER.size).copy())
        layers = [network.first, network.middle, network.last]
        for layer, part in zip(layers, weights.split([x.numel() for x in layers]), strict=True):
            layer.data = part.reshape(layer.shape).clone()
        return network
