#!/usr/bin/env python3
"""Makes the table of docs/models.md, and the README's before and after.

Usage: scripts/score_models.py FOLDER_OF_PHOTOS
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).resolve().parent.parent
REDUCTIONS = [Image.Resampling.BICUBIC, Image.Resampling.BOX]


def upscale(command: Path, source: Path, scale: int, *options: str) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "large.tiff")
        arguments = ["resize", source, "-o", output, "--scale", str(scale), "--backend", "cpu"]
        subprocess.run([command, *arguments, "--quiet", *options], check=True)
        return Image.open(output).copy()


def gain(command: Path, photos: Path, model: str, scale: int, reduction: Image.Resampling) -> float:
    """The model's mean gain in PSNR over Lanczos3, on luma, away from the border.

    For `jpeg`, the reduced photos are saved at quality 50.
    """
    gains = []
    for path in sorted(photos.glob("*.png")):
        photo = Image.open(path).convert("L")
        size = (photo.width // scale, photo.height // scale)
        photo = photo.crop((0, 0, size[0] * scale, size[1] * scale))
        with tempfile.TemporaryDirectory() as folder:
            small = Path(folder, "small.jpg" if model == "jpeg" else "small.png")
            photo.resize(size, reduction).save(small, quality=50)
            results = [upscale(command, small, scale, *how) for how in ([], ["--model", model])]
        errors = [(np.asarray(result, float) - photo)[8:-8, 8:-8] for result in results]
        lanczos, ours = (np.mean(error**2) for error in errors)
        gains.append(10 * np.log10(lanczos / ours))
    return float(np.mean(gains))


def make_picture(command: Path) -> None:
    columns = {
        "The source, at 4x": ["--kernel", "nearest"],
        "Lanczos3, the default": [],
        "--model best": ["--model", "best"],
    }
    width = 280
    label = 24
    rows = {"text": (0, 0, width, 256), "line-art": (30, 30, 30 + width, 230)}
    height = label + sum(box[3] - box[1] + 4 for box in rows.values())
    picture = Image.new("RGB", (len(columns) * (width + 4) - 4, height - 4), "white")
    for column, (title, options) in enumerate(columns.items()):
        left = column * (width + 4)
        ImageDraw.Draw(picture).text((left + 2, 3), title, "black", ImageFont.load_default(15))
        top = label
        for name, box in rows.items():
            part = upscale(command, ROOT / f"samples/{name}.png", 4, *options).crop(box)
            picture.paste(part, (left, top))
            top += part.height + 4
    picture.save(ROOT / "docs/pictures/before-after.png", optimize=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    command = ROOT / "target/release/respline"
    make_picture(command)
    print("| Model | 2× | 3× | 4× |\n|---|---|---|---|")
    for model in ["fast", "best", "jpeg"]:
        cells = [f"`{model}`"]
        for scale in [2, 3, 4]:
            gains = [gain(command, Path(sys.argv[1]), model, scale, how) for how in REDUCTIONS]
            cells.append(" / ".join(f"{value:+.2f}" for value in gains))
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
