"""What the tests of the command's files share.

RESPLINE names the built command. Tests of real files need ../shared/data, and say so without it.
"""

import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

ROOT = Path(__file__).resolve().parent.parent
COMMAND = os.environ.get("RESPLINE", ROOT / "target/debug/respline")
SHARED = ROOT.parent / "shared/data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")


def resize(source, output, *options, status=0):
    size = [] if "--scale" in options or "--width" in options else ["--scale", "1"]
    arguments = [COMMAND, "resize", source, "-o", output, "--backend", "cpu", *size, *options]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False, timeout=300)
    assert done.returncode == status, done.stderr
    return done.stderr


def peak_memory(source, output, *options, status=0):
    """The most bytes that a resize holds, by GNU time."""
    arguments = [COMMAND, "resize", source, "-o", output, "--backend", "cpu", *options]
    done = subprocess.run(
        ["time", "-f", "%M", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=False,
    )
    assert done.returncode == status, done.stderr
    return 1024 * int(done.stderr.split()[-1])


def rgba(image):
    """Straight RGBA as whole numbers, with black under full transparency."""
    if image.mode.startswith("I"):
        key, grey = image.info.get("transparency"), np.asarray(image).astype(int)
        pixels = np.dstack([grey >> 8] * 3 + [np.where(grey == key, 0, 255)])
    else:
        pixels = np.asarray(image.convert("RGBA")).astype(int)
    return pixels * (pixels[..., 3:] > 0)


def frames(path):
    with Image.open(path) as image:
        shown = [(rgba(f), f.info.get("duration")) for f in ImageSequence.Iterator(image)]
        return shown, image.info.get("loop")


def sample(mode="RGB", size=(67, 45)):
    y, x = np.mgrid[: size[1], : size[0]]
    waves = [128 + 100 * np.sin(x / (5 + 2 * c) + y / (9 - c)) for c in range(4)]
    return Image.fromarray(np.dstack(waves).astype(np.uint8)).convert(mode)


def detailed(mode="RGB", size=(67, 45), noise=40):
    waves = np.asarray(sample(mode, size)).astype(int)
    grain = np.random.default_rng(1).integers(-noise, noise + 1, waves.shape)
    return Image.fromarray((waves + grain).clip(0, 255).astype(np.uint8))


def pixels(image):
    return np.asarray(image if isinstance(image, Image.Image) else Image.open(image)).astype(int)


def as_png(source, *options):
    output = source.with_name(f"{source.name}.png")
    resize(source, output, "--overwrite", *options)
    return Image.open(output)


def tiff_bytes(tags, strips, before=b""):
    """A TIFF of any tags, whose numbers are all long. `before` lies at offset 8."""
    data = before + b"".join(strips)
    starts = 8 + len(before) + np.cumsum([0, *map(len, strips)])[:-1]
    tags = {273: list(starts), 279: list(map(len, strips))} | tags
    entries = b""
    for tag, value in sorted(tags.items()):
        numbers = np.atleast_1d(value)
        is_bytes = isinstance(value, bytes)
        values = value if is_bytes else numbers.astype("<u4").tobytes()
        entries += struct.pack(
            "<HHI", tag, 7 if is_bytes else 4, len(value if is_bytes else numbers)
        )
        entries += values.ljust(4, b"\0") if len(values) <= 4 else struct.pack("<I", 8 + len(data))
        data += values if len(values) > 4 else b""
    header = b"II*\0" + struct.pack("<I", 8 + len(data))
    return header + data + struct.pack("<H", len(tags)) + entries + bytes(4)
