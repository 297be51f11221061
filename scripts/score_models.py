#!/usr/bin/env python3
"""Makes the tables of docs/models.md, and the README's before and after.

Usage: scripts/score_models.py FOLDER_OF_PHOTOS
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).resolve().parent.parent
REDUCTIONS = [Image.Resampling.BICUBIC, Image.Resampling.BOX]
QUALITIES = {
    "jpg": [50, 75, 80, 85, 92],
    "webp": [30, 50, 75, 80, 90],
    "avif": [30, 50, 60, 75, 90],
    "heic": [25, 35, 50, 75, 90],
}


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


def mixed_gains(command: Path, photos: Path, extension: str, quality: int) -> dict[str, float]:
    """Each model's mean gain in PSNR over Lanczos3 at 2×, in RGB, on photos saved like this."""
    pillow_heif.register_heif_opener()
    originals = {path.stem: Image.open(path).convert("RGB") for path in photos.glob("*.png")}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "small").mkdir()
        for name, photo in originals.items():
            small = photo.resize((photo.width // 2, photo.height // 2), REDUCTIONS[0])
            small.save(Path(folder, "small", f"{name}.{extension}"), quality=quality)

        def score(*options: str) -> float:
            how = ["--scale", "2", "--format", "tiff", "--backend", "cpu", "--overwrite", "-q"]
            subprocess.run(
                [command, "resize", "small", "-o", ".", *how, *options], cwd=folder, check=True
            )
            errors = [
                (np.asarray(Image.open(Path(folder, f"{name}.tiff")), float) - photo)[8:-8, 8:-8]
                for name, photo in originals.items()
            ]
            return float(np.mean([-10 * np.log10(np.mean(error**2)) for error in errors]))

        lanczos = score()
        return {model: score("--model", model) - lanczos for model in ["best", "jpeg", "auto"]}


def make_picture(command: Path) -> None:
    columns = {
        "The source, at 4x": ["--kernel", "nearest"],
        "Lanczos3, the default": [],
        "--model auto": ["--model", "auto"],
    }
    width = 280
    label = 24
    rows = {"photo.jpg": (200, 130, 200 + width, 370), "text.png": (0, 0, width, 150)}
    height = label + sum(box[3] - box[1] + 4 for box in rows.values())
    picture = Image.new("RGB", (len(columns) * (width + 4) - 4, height - 4), "white")
    for column, (title, options) in enumerate(columns.items()):
        left = column * (width + 4)
        ImageDraw.Draw(picture).text((left + 2, 3), title, "black", ImageFont.load_default(15))
        top = label
        for name, box in rows.items():
            part = upscale(command, ROOT / "samples" / name, 4, *options).crop(box)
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
    print("\n| Saved as | Quality: `best` / `jpeg` / `auto` |")
    for extension, qualities in QUALITIES.items():
        cells = [extension]
        for quality in qualities:
            gains = list(mixed_gains(command, Path(sys.argv[1]), extension, quality).values())
            cells.append(f"{quality}: " + " / ".join(f"{value:+.2f}" for value in gains))
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
