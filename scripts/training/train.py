#!/usr/bin/env python3
"""Trains the networks in models/. See docs/models.md."""

import argparse
import time
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import numpy as np
import torch
from drawings import drawings
from patches import BICUBIC, BOX, UNIT, Mix, Pair, Patches, make_pair, random_pairs, stack
from PIL import Image
from torch import Tensor

from network import Network

SEED = 1
PHOTO_PATCHES = 13
DRAWING_PATCHES = 3
DRAWINGS = 240
# Pixels at a patch's edge that are left out of the loss, since they see the padding.
MARGIN = 3
# Every ninth photo is kept out of training, to judge recipes by.
HELD_OUT = 9


@dataclass(frozen=True)
class Shape:
    features: int
    depth: int


@dataclass(frozen=True)
class Recipe:
    scale: int
    # A new network of this shape, or the name of one that is already trained.
    start: Shape | str
    steps: int
    # Muon's rate, for the middle layers. Adam has a third of it, for the outer two.
    rate: float
    mix: Mix
    # The weight of a drawing's patch in the loss, where a photo's has 1. Drawings have far more
    # contrast, so at 1 they take most of a network's capacity.
    drawings: float


PLAIN = Mix(softened=0.25, compressed=False)
JPEG = Mix(softened=0.25, compressed=True)
LARGE = Shape(features=16, depth=12)
SMALL = Shape(features=8, depth=3)

RECIPES = {
    "best-2": Recipe(scale=2, start=LARGE, steps=100_000, rate=0.004, mix=PLAIN, drawings=0.5),
    "best-3": Recipe(scale=3, start="best-2", steps=10_000, rate=0.002, mix=PLAIN, drawings=0.5),
    "best-4": Recipe(scale=4, start="best-3", steps=10_000, rate=0.002, mix=PLAIN, drawings=0.5),
    "fast-2": Recipe(scale=2, start=SMALL, steps=150_000, rate=0.006, mix=PLAIN, drawings=0.2),
    "fast-3": Recipe(scale=3, start="fast-2", steps=20_000, rate=0.005, mix=PLAIN, drawings=0.2),
    "fast-4": Recipe(scale=4, start="fast-3", steps=20_000, rate=0.005, mix=PLAIN, drawings=0.2),
    "jpeg-2": Recipe(scale=2, start="best-2", steps=20_000, rate=0.003, mix=JPEG, drawings=0.5),
    "jpeg-3": Recipe(scale=3, start="jpeg-2", steps=6_000, rate=0.002, mix=JPEG, drawings=0.5),
    "jpeg-4": Recipe(scale=4, start="jpeg-3", steps=6_000, rate=0.002, mix=JPEG, drawings=0.5),
}


class Muon:
    """Momentum whose step is made orthogonal (Jordan and others, 2024), for a stack of layers."""

    MOMENTUM = 0.95
    # Keeps the weights small, and with them the rounding errors of f32.
    DECAY = 0.02

    def __init__(self, layers: Tensor) -> None:
        self.layers = layers
        self.velocity = torch.zeros_like(layers)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.velocity.lerp_(self.layers.grad, 1 - self.MOMENTUM)
        step = self.layers.grad.lerp(self.velocity, self.MOMENTUM).flatten(2)
        step = step / (step.norm(dim=(1, 2), keepdim=True) + 1e-12)
        # A Newton-Schulz iteration, which brings every singular value near 1.
        for _ in range(5):
            gram = step @ step.mT
            step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
        self.layers.mul_(1 - rate * self.DECAY).sub_(step.view_as(self.layers), alpha=rate)


@torch.no_grad()
def gain(network: Network, pairs: list[Pair]) -> float:
    """The mean gain in PSNR over Lanczos3."""
    gains = []
    for pair in pairs:
        padded = np.pad(pair.small, network.reach, mode="edge")
        ours = network(torch.from_numpy(padded).float()[None, None])[0, 0].round().clamp(0, 255)
        lanczos = Image.fromarray(pair.small).resize(ours.shape[::-1], Image.Resampling.LANCZOS)
        our_error = np.mean((ours.numpy() - pair.large) ** 2)
        their_error = np.mean((np.asarray(lanczos, np.float32) - pair.large) ** 2)
        gains.append(10 * np.log10(their_error / our_error))
    return float(np.mean(gains))


def train(name: str, photos: list[Image.Image], folder: Path, precision: torch.dtype) -> None:
    recipe = RECIPES[name]
    scale = recipe.scale
    random = Random(f"{SEED} {name}")
    generator = np.random.default_rng(random.getrandbits(64))
    torch.manual_seed(random.getrandbits(63))

    def patches_of(pictures: list[Image.Image], mix: Mix) -> Patches:
        return Patches(random_pairs(random, pictures, scale, mix), scale, generator)

    trained_on = [photo for index, photo in enumerate(photos) if index % HELD_OUT]
    sources = [patches_of(trained_on, recipe.mix)] * PHOTO_PATCHES
    drawn = drawings(random, DRAWINGS, scale)
    sources += [patches_of(drawn, replace(recipe.mix, softened=0))] * DRAWING_PATCHES
    weights = torch.tensor([1.0] * PHOTO_PATCHES + [recipe.drawings] * DRAWING_PATCHES)
    quality = 50 if recipe.mix.compressed else None
    held_out = {
        label: [make_pair(photo, scale, reduction, quality) for photo in photos[::HELD_OUT]]
        for label, reduction in [("bicubic", BICUBIC), ("box", BOX)]
    }

    if isinstance(recipe.start, Shape):
        network = Network(scale, recipe.start.features, recipe.start.depth)
    else:
        network = Network.load(folder / f"{recipe.start}.bin").for_scale(scale)
    muon = Muon(network.middle)
    adam = torch.optim.Adam([network.first, network.last], betas=(0.9, 0.99))
    inner = slice(MARGIN * scale, -MARGIN * scale)
    # A run that was stopped goes on from its last report.
    progress = folder / f"{name}.progress"
    first_step = 0
    if progress.exists():
        saved = torch.load(progress)
        first_step = saved["step"]
        network.load_state_dict(saved["network"])
        adam.load_state_dict(saved["adam"])
        muon.velocity = saved["muon"]
        generator.bit_generator.state = saved["generator"]
    started = time.monotonic()
    for step in range(first_step, recipe.steps):
        batch = [source.draw() for source in sources]
        result = network.forward_patches(stack([pair.small for pair in batch]), precision)
        error = (result - stack([pair.large for pair in batch]))[:, inner, inner]
        network.zero_grad()
        # Squared error as a share of Lanczos3's is what a gain in PSNR measures.
        lanczos_errors = torch.tensor([patch.lanczos_error for patch in batch]) / UNIT**2
        losses = error.square().mean(dim=(1, 2)) / lanczos_errors
        (weights * losses).mean().backward()
        rate = recipe.rate * min((step + 1) / 200, 1 - step / recipe.steps)
        adam.param_groups[0]["lr"] = rate / 3
        adam.step()
        muon.step(rate)
        if (step + 1) % 5000 == 0 or step + 1 == recipe.steps:
            gains = [f"{label} {gain(network, pairs):+.2f} dB" for label, pairs in held_out.items()]
            print(name, f"step {step + 1}", f"{time.monotonic() - started:.0f} s", *gains, sep=", ")
            state = {
                "step": step + 1,
                "network": network.state_dict(),
                "adam": adam.state_dict(),
                "muon": muon.velocity,
                "generator": generator.bit_generator.state,
            }
            torch.save(state, progress)
    network.save(folder / f"{name}.bin")
    progress.unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path, help="a folder of PNG photos")
    parser.add_argument("models", type=Path, help="the folder that networks are written to")
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(RECIPES)}; by default all")
    parser.add_argument("--f32", action="store_true", help="for processors that lack bfloat16")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(RECIPES):
        parser.error(f"there is no recipe for {', '.join(sorted(unknown))}")
    photos = [Image.open(path).convert("L") for path in sorted(arguments.photos.glob("*.png"))]
    if len(photos) < 2:
        parser.error(f"{arguments.photos} holds fewer than two PNG files")
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    precision = torch.float32 if arguments.f32 else torch.bfloat16
    for name in arguments.names or RECIPES:
        train(name, photos, arguments.models, precision)


if __name__ == "__main__":
    main()
