#!/usr/bin/env python3
"""Makes the samples, pictures and table of docs/kernels.md.

Usage: scripts/compare_kernels.py FOLDER_OF_PHOTOS
"""

import csv
import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyvips
from cargo_bench import cargo_bench
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

Floats = NDArray[np.float32]

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs/pictures"
SETTINGS = {
    "nearest": "--kernel nearest",
    "mitchell": "--kernel mitchell",
    "catmull-rom": "--kernel catmull-rom",
    "lanczos3": "--kernel lanczos3",
    "lanczos4": "--kernel lanczos4",
    "spline3": "--kernel spline3",
    "area-spline": "--kernel area-spline",
    "ewa-lanczos": "--kernel ewa-lanczos",
    "lanczos3, sigmoid": "--light sigmoid",
    "lanczos3, anti-ringing": "--anti-ringing 1",
    "area-spline, anti-ringing": "--kernel area-spline --anti-ringing 1",
    "ewa-lanczos, anti-ringing": "--kernel ewa-lanczos --anti-ringing 1",
}
SHEET = ["nearest", "catmull-rom", "lanczos3", "area-spline", *list(SETTINGS)[8:]]


def respline(*arguments: str | Path, given: str = "") -> str:
    command = [ROOT / "target/release/respline", *arguments, "--quiet"]
    return subprocess.run(
        command, input=given, text=True, check=True, stdout=subprocess.PIPE
    ).stdout


def enlarge(image: Image.Image, setting: str, scale: int) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "a.tiff"), Path(folder, "b.tiff")
        image.save(source)
        options = ["--backend", "cpu", "--scale", str(scale), *SETTINGS[setting].split()]
        respline("resize", source, "-o", output, *options)
        return Image.open(output).copy()


def make_samples() -> dict[str, Image.Image]:
    """Drawn eight times too large and averaged down, as a camera would see them."""
    text, lines = Image.new("L", (768, 512), 225), Image.new("RGB", (768, 512), (235, 225, 200))
    ImageDraw.Draw(text).multiline_text((16, 0), "Rag 47\nspline", 30, ImageFont.load_default(132))
    ImageDraw.Draw(text).text((16, 340), "Wave & fjord", 30, ImageFont.load_default(110))
    pen = ImageDraw.Draw(lines)
    pen.ellipse((110, 100, 420, 410), (200, 70, 60), (30, 30, 40), 14)
    for end in range(0, 800, 110):
        pen.line((0, 300, 768, end - 200), (30, 30, 40), 10)
    y, x = np.mgrid[:512, :768] / 8
    zone = Image.fromarray((128 + 90 * np.cos((x * x + y * y) * np.pi / 110)).astype(np.uint8))
    samples = {"text": text.reduce(8), "line-art": lines.reduce(8), "zone-plate": zone.reduce(8)}
    for name, sample in samples.items():
        sample.save(ROOT / f"samples/{name}.png", optimize=True)
    return samples


def make_sheet(samples: dict[str, Image.Image]) -> None:
    side, label = 200, 22
    block = label + len(samples) * (side + 4)
    sheet = Image.new("RGB", (4 * (side + 4), 2 * block), "white")
    for i, setting in enumerate(SHEET):
        left, top = i % 4 * (side + 4), i // 4 * block
        ImageDraw.Draw(sheet).text(
            (left + 2, top + 3), setting, "black", ImageFont.load_default(14)
        )
        for row, sample in enumerate(samples.values()):
            crop = enlarge(sample, setting, 5).crop((10, 10, 10 + side, 10 + side))
            sheet.paste(crop, (left, top + label + row * (side + 4)))
    sheet.save(PICTURES / "kernel-sheet.png", optimize=True)


def make_plot() -> None:
    """Each kernel is what it makes of a single sample."""
    impulse = "".join(f"{x},{int(x == 0)}\n" for x in range(-4, 5))
    names = ["linear", "mitchell", "catmull-rom", "lanczos3", "spline3"]
    tables = [
        respline("interpolate", "-", "--kernel", k, "--count", "801", given=impulse) for k in names
    ]
    columns = [list(csv.reader(io.StringIO(table)))[1:] for table in tables]
    rows = [
        ",".join([cells[0][0], *(cell[1] for cell in cells)])
        for cells in zip(*columns, strict=True)
    ]
    table = "\n".join([",".join(["distance in samples", *names]), *rows])
    output = PICTURES / "kernels.svg"
    respline("interpolate", "-", "-o", output, "--overwrite", "--count", "321", given=table)


def scores(original: Floats, restored: Floats) -> tuple[float, float]:
    """PSNR, and SSIM with the usual Gaussian window, away from the border."""
    a, b = (np.float64(1) * image[8:-8, 8:-8] for image in (original, restored.clip(0, 255)))
    mean_a, mean_b, aa, bb, ab = (
        ndimage.gaussian_filter(x, 1.5) for x in (a, b, a * a, b * b, a * b)
    )
    means, product = mean_a**2 + mean_b**2, mean_a * mean_b
    ssim = (2 * product + 6.5025) * (2 * (ab - product) + 58.5225)
    ssim /= (means + 6.5025) * (aa + bb - means + 58.5225)
    return 10 * np.log10(255**2 / np.mean((a - b) ** 2)), ssim.mean()


def with_pillow(image: Image.Image) -> Image.Image:
    return image.resize((2 * image.width, 2 * image.height), Image.Resampling.LANCZOS)


def with_vips(image: Image.Image, method: str) -> Image.Image:
    # Its `resize` enlarges with bicubic at best. These offsets line up the pixels' centres.
    how = {"interpolate": pyvips.Interpolate.new(method), "idx": 0.25, "idy": 0.25}
    source = pyvips.Image.new_from_array(np.asarray(image))
    return Image.fromarray(source.affine([2, 0, 0, 2], extend="copy", **how).numpy())


def milliseconds(method: Callable[[Image.Image], Image.Image]) -> float:
    image, times = Image.effect_noise((1920, 1080), 60).convert("RGB"), []
    for _ in range(5):
        start = time.perf_counter()
        method(image)
        times.append(1e3 * (time.perf_counter() - start))
    return sorted(times)[2]


def print_table(folder: Path) -> None:
    times = {case: row["ours_ms"] for case, row in cargo_bench("resize", "cpu-kernels").items()}
    methods: dict[str, Callable[[Image.Image], Image.Image]] = {
        f"`{name}`": lambda image, name=name: enlarge(image, name, 2) for name in SETTINGS
    }
    methods["Pillow, Lanczos"] = with_pillow
    for name in ("bicubic", "lbb", "nohalo"):
        methods[f"libvips, {name}"] = lambda image, name=name: with_vips(image, name)

    photos = [Image.open(path).convert("L") for path in sorted(folder.glob("*.png"))]
    photos = [photo.crop((0, 0, photo.width & ~1, photo.height & ~1)) for photo in photos]
    print("| Setting | PSNR, box | SSIM, box | PSNR, Catmull-Rom | SSIM, Catmull-Rom | ms |")
    print("|---|---|---|---|---|---|")
    for name, method in methods.items():
        cells = [name]
        for reduction in (Image.Resampling.BOX, Image.Resampling.BICUBIC):
            halves = [
                photo.resize((photo.width // 2, photo.height // 2), reduction) for photo in photos
            ]
            pairs = zip(photos, map(method, halves), strict=True)
            psnr, ssim = np.mean(
                [scores(*(np.asarray(i, np.float32) for i in pair)) for pair in pairs], 0
            )
            cells += [f"{psnr:.2f}", f"{ssim:.4f}"]
        cells.append(f"{times.get(name.strip('`')) or milliseconds(method):.0f}")
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    PICTURES.mkdir(exist_ok=True)
    make_sheet(make_samples())
    make_plot()
    print_table(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
