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
# The reductions that are made of each picture.
REDUCTIONS = [BICUBIC] * 4 + [BOX] * 2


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
    """What is done to a picture besides reducing it."""

    # The share of reductions for which a photo is first stretched a little. The training photos
    # were reduced, and so are sharper than a camera's own pixels.
    softened: float
    compressed: bool


def random_pairs(random: Random, pictures: list[Image.Image], scale: int, mix: Mix) -> list[Pair]:
    """Several reductions of each picture, from different origins."""
    pairs = []
    for picture in pictures:
        for reduction in REDUCTIONS:
            large = picture
            if random.random() < mix.softened:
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
    lanczos_error: float


def local_means(values: np.ndarray, side: int, step: int) -> np.ndarray:
    return torch.nn.functional.avg_pool2d(torch.tensor(values)[None], side, step)[0].numpy()


def lanczos_errors(pair: Pair, step: int) -> np.ndarray:
    """Each patch's mean squared error under Lanczos3, kept above 0."""
    scale = len(pair.large) // len(pair.small)
    lanczos = Image.fromarray(pair.small).resize(pair.large.shape[::-1], Image.Resampling.LANCZOS)
    squares = (np.asarray(lanczos, np.float32) - pair.large) ** 2
    return local_means(local_means(squares, scale, scale), PATCH, step) + 0.5


class Patches:
    """Draws patches from all pairs equally, and within each in proportion to Lanczos3's error."""

    # Patches are weighed on a grid of this step, and then moved at random within it.
    STEP = 8

    def __init__(self, pairs: list[Pair], scale: int, generator: np.random.Generator) -> None:
        self.pairs = pairs
        self.scale = scale
        self.generator = generator
        places = []
        errors = []
        chances = []
        for index, pair in enumerate(pairs):
            error = lanczos_errors(pair, self.STEP)
            rows, columns = np.indices(error.shape).reshape(2, -1) * self.STEP
            places.append(np.stack([np.full_like(rows, index), rows, columns], axis=1))
            errors.append(error.ravel())
            chances.append(error.ravel() / error.sum())
        self.places = np.concatenate(places)
        self.errors = np.concatenate(errors)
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
            transformed(small, symmetry), transformed(large, symmetry), self.errors[chosen]
        )


def transformed(patch: np.ndarray, symmetry: int) -> np.ndarray:
    patch = patch[::-1] if symmetry & 1 else patch
    patch = patch[:, ::-1] if symmetry & 2 else patch
    patch = patch.T if symmetry & 4 else patch
    return 255 - patch if symmetry & 8 else patch


def stack(patches: list[np.ndarray]) -> Tensor:

    return torch.from_numpy(np.stack(patches)).float() / UNIT
