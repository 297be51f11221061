"""Pairs of a picture and its reduction, and random patches of them."""

import io
from dataclasses import dataclass
from random import Random

import numpy as np
import torch
from PIL import Image
from torch import Tensor

# The side of a patch of the small picture, with the border of one pixel that the first layer takes.
PATCH = 42
# Samples are divided by this, which makes their differences about 1.
UNIT = 64
BICUBIC = Image.Resampling.BICUBIC
BOX = Image.Resampling.BOX


@dataclass
class Pair:
    small: np.ndarray
    large: np.ndarray


def make_pair(
    picture: Image.Image, scale: int, reduction: Image.Resampling, quality: int | None = None
) -> Pair:
    """Reduces `picture`, and compresses the result as a JPEG if there is a `quality`."""
    width = picture.width // scale
    height = picture.height // scale
    large = picture.crop((0, 0, width * scale, height * scale))
    small = large.resize((width, height), reduction)
    if quality is not None:
        stream = io.BytesIO()
        small.save(stream, "JPEG", quality=quality)
        small = Image.open(stream)
    return Pair(small=np.array(small), large=np.array(large))


@dataclass(frozen=True)
class Mix:
    """How many reductions of each kind are made of a picture."""

    bicubic: int
    box: int
    # The share of them for which a photo is first stretched a little. The training photos were
    # reduced, and so are sharper than a camera's own pixels.
    softened: float = 0
    compressed: bool = False


def random_pairs(random: Random, pictures: list[Image.Image], scale: int, mix: Mix) -> list[Pair]:
    """Several reductions of each picture, from different origins."""
    pairs = []
    for picture in pictures:
        for reduction in [BICUBIC] * mix.bicubic + [BOX] * mix.box:
            large = picture
            if mix.softened and random.random() < mix.softened:
                stretch = random.uniform(1.05, 1.4)
                size = (round(large.width * stretch), round(large.height * stretch))
                large = large.resize(size, Image.Resampling.LANCZOS)
            origin = (random.randrange(8 * scale), random.randrange(8 * scale))
            quality = random.randint(30, 95) if mix.compressed else None
            pair = make_pair(large.crop((*origin, *large.size)), scale, reduction, quality)
            if min(pair.small.shape) >= PATCH:
                pairs.append(pair)
    return pairs


@dataclass
class Patch(Pair):
    # How much there is to learn in it, by the measure that it was drawn by.
    detail: float


def local_means(values: np.ndarray, side: int, step: int) -> np.ndarray:
    return torch.nn.functional.avg_pool2d(torch.tensor(values)[None], side, step)[0].numpy()


def slopes(pair: Pair, step: int) -> np.ndarray:
    """Each patch's mean slope, evened out."""
    values = np.abs(np.gradient(pair.small.astype(np.float32))).sum(axis=0)
    return local_means(values, PATCH, step).clip(max=20) ** 0.75


def lanczos_errors(pair: Pair, step: int) -> np.ndarray:
    """Each patch's mean squared error under Lanczos3, kept above 0."""
    scale = len(pair.large) // len(pair.small)
    lanczos = Image.fromarray(pair.small).resize(pair.large.shape[::-1], Image.Resampling.LANCZOS)
    squares = (np.asarray(lanczos, np.float32) - pair.large) ** 2
    return local_means(local_means(squares, scale, scale), PATCH, step) + 0.5


class Patches:
    """Draws patches from pairs, more often where there is detail to learn.

    If `by_error`, all pairs are drawn from equally, and within each by Lanczos3's error.
    """

    # Patches are weighed on a grid of this step, and then moved at random within it.
    STEP = 8

    def __init__(
        self, pairs: list[Pair], scale: int, by_error: bool, generator: np.random.Generator
    ) -> None:
        self.pairs = pairs
        self.scale = scale
        self.generator = generator
        places = []
        details = []
        chances = []
        for index, pair in enumerate(pairs):
            detail = (lanczos_errors if by_error else slopes)(pair, self.STEP)
            rows, columns = np.indices(detail.shape).reshape(2, -1) * self.STEP
            places.append(np.stack([np.full_like(rows, index), rows, columns], axis=1))
            details.append(detail.ravel())
            chances.append(detail.ravel() / (detail.sum() if by_error else 1))
        self.places = np.concatenate(places)
        self.details = np.concatenate(details)
        self.cumulative = np.concatenate(chances).cumsum(dtype=np.float64)

    def draw(self) -> Patch:
        """A patch, flipped, transposed and inverted at random. The large one has no border."""
        chosen = self.cumulative.searchsorted(self.generator.random() * self.cumulative[-1])
        index, top, left = self.places[chosen]
        pair = self.pairs[index]
        down, across, symmetry = self.generator.integers([self.STEP, self.STEP, 16])
        top = min(top + down, pair.small.shape[0] - PATCH)
        left = min(left + across, pair.small.shape[1] - PATCH)
        side = (PATCH - 2) * self.scale
        small = pair.small[top:, left:][:PATCH, :PATCH]
        large = pair.large[(top + 1) * self.scale :, (left + 1) * self.scale :][:side, :side]
        return Patch(
            transformed(small, symmetry), transformed(large, symmetry), self.details[chosen]
        )


def transformed(patch: np.ndarray, symmetry: int) -> np.ndarray:
    patch = patch[::-1] if symmetry & 1 else patch
    patch = patch[:, ::-1] if symmetry & 2 else patch
    patch = patch.T if symmetry & 4 else patch
    return 255 - patch if symmetry & 8 else patch


def stack(patches: list[np.ndarray]) -> Tensor:

    return torch.from_numpy(np.stack(patches)).float() / UNIT
