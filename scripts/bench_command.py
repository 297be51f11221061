#!/usr/bin/env python3
"""Times `respline resize` on a folder at 4×, against Pillow and libvips with as many workers.

Usage: scripts/bench_command.py FOLDER_OF_PHOTOS

The peers' workers are started beforehand. respline's time includes starting the program.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKERS = os.cpu_count()


def with_pillow(source: Path, output: Path) -> None:
    from PIL import Image

    image = Image.open(source)
    large = image.resize((4 * image.width, 4 * image.height), Image.Resampling.LANCZOS)
    large.save(output, compress_level=1, quality=90)


def with_vips(source: Path, output: Path) -> None:
    import pyvips

    pyvips.cache_set_max(0)
    large = pyvips.Image.new_from_file(source, access="sequential").resize(4)
    # At this quality, the other two halve the chroma too.
    options = {"compression": 1} if output.suffix == ".png" else {"Q": 90, "subsample_mode": "on"}
    large.write_to_file(output, **options)


def run(name: str, photos: Path, out: Path, extension: str, pool: ProcessPoolExecutor) -> None:
    if name == "respline":
        options = ["--scale", "4", "--format", extension, "--quality", "90", "--quiet"]
        subprocess.run(
            [ROOT / "target/release/respline", "resize", photos, "-o", out, *options], check=True
        )
    else:
        sources = sorted(photos.glob("*.png"))
        outputs = [out / f"{source.stem}.{extension}" for source in sources]
        list(pool.map(with_pillow if name == "Pillow" else with_vips, sources, outputs))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    with ProcessPoolExecutor(WORKERS) as pool, tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        for extension in ("png", "jpg"):
            times: dict[str, list[float]] = {"respline": [], "Pillow": [], "libvips": []}
            sizes: dict[str, int] = {}
            for name in list(times) * 5:
                out.mkdir()
                start = time.perf_counter()
                run(name, Path(sys.argv[1]), out, extension, pool)
                times[name].append(time.perf_counter() - start)
                sizes[name] = sum(file.stat().st_size for file in out.iterdir())
                shutil.rmtree(out)
            ours = statistics.median(times["respline"])
            for name, seconds in ((name, statistics.median(all_)) for name, all_ in times.items()):
                ratio, megabytes = seconds / ours, sizes[name] / 1e6
                print(f"{extension} {name:9} {seconds:.3f} s {ratio:5.2f}× {megabytes:6.1f} MB")


if __name__ == "__main__":
    main()
