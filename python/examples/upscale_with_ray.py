#!/usr/bin/env python3
"""Upscales a folder of images to PNG, on a Ray cluster or on this machine.

    pip install ./python 'ray[data]' pillow
    python upscale_with_ray.py photos large --scale 4 --model best --workers 8

Every node must see both folders under the same paths. Run it again to go on: finished files are
skipped. RAY_ADDRESS names a cluster; without one, Ray starts here.
"""

import argparse
import dataclasses
import sys
from collections import Counter
from pathlib import Path

import ray
from PIL import Image, ImageOps

import respline


class Upscaler:
    """One of the pool's actors. It keeps its engine and its network from file to file."""

    def __init__(self, resize: respline.Resize, threads: int) -> None:
        respline.set_threads(threads)
        self.resize = dataclasses.replace(resize, adapter=own_adapter())

    def __call__(self, row: dict[str, str]) -> dict[str, str]:
        source, output = Path(row["source"]), Path(row["output"])
        try:
            image = read(source)
            large = Image.fromarray(self.resize(image))
        # Pillow has many exceptions for a damaged file, and one file must not end the job.
        except Exception as error:
            return row | {"error": f"{type(error).__name__}: {error}"}
        # If this actor dies, Ray gives the file to another. So no output may appear in part.
        output.parent.mkdir(parents=True, exist_ok=True)
        part = output.with_name(f".{output.name}.part")
        large.save(part, "PNG", compress_level=1, icc_profile=image.info.get("icc_profile"))
        part.replace(output)
        return row | {"error": ""}


def own_adapter() -> int | None:
    """The GPU that Ray gave this actor. Vulkan does not heed CUDA_VISIBLE_DEVICES."""
    given = ray.get_gpu_ids()
    if not given:
        return None
    adapters = respline.adapters()
    # A card is listed once for each API.
    cards = [i for i, one in enumerate(adapters) if one.is_hardware and one.api == adapters[0].api]
    if not cards:
        raise RuntimeError("Ray sees a GPU here, but it has no Vulkan driver; try --no-gpus")
    return cards[int(given[0]) % len(cards)]


def read(path: Path) -> Image.Image:
    with Image.open(path) as file:
        image = ImageOps.exif_transpose(file)
    if image.mode in ("LA", "RGBA", "I;16"):
        return image
    if image.mode == "CMYK":
        image.info.pop("icc_profile", None)
    colour = "L" if image.mode in ("1", "L") else "RGB"
    return image.convert(colour + ("A" if image.has_transparency_data else ""))


def list_files(folder: Path, out: Path) -> list[dict[str, str]]:
    """Each image and its output."""
    extensions = {".png", ".jpg", ".jpeg", ".webp", ".avif", ".tif", ".tiff", ".bmp"}
    files = [
        {"source": str(path), "output": str(out / path.relative_to(folder).with_suffix(".png"))}
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in extensions
        and not path.name.startswith(".")
        and out not in path.parents
    ]
    if not files:
        sys.exit(f"error: there are no images in {folder}, outside the output folder")
    [(output, count)] = Counter(file["output"] for file in files).most_common(1)
    if count > 1:
        sys.exit(f"error: {count} files would be written to {output}")
    return files


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("input", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--scale", type=float, default=4)
    parser.add_argument("--model", default="best", help="fast, best, jpeg or a network's file")
    parser.add_argument("--workers", type=int, help="default: one for each GPU, or else each core")
    parser.add_argument("--no-gpus", action="store_true")
    arguments = parser.parse_args()

    # A network is loaded here, and reaches the actors in the pickle of these options.
    resize = respline.Resize(arguments.scale, model=arguments.model)
    files = list_files(arguments.input.resolve(), arguments.output.resolve())
    left = [file for file in files if not Path(file["output"]).exists()]
    failed = 0
    if left:
        ray.init(include_dashboard=False)
        resources = ray.cluster_resources()
        cores, gpus = (
            int(resources["CPU"]),
            0 if arguments.no_gpus else int(resources.get("GPU", 0)),
        )
        workers = min(arguments.workers or gpus or cores, gpus or cores, len(left))
        # The cores of the smallest node, shared among the actors that it may get.
        sizes = [node["Resources"]["CPU"] for node in ray.nodes() if "CPU" in node["Resources"]]
        threads = max(1, min(cores // workers, int(min(sizes))))
        results = ray.data.from_items(left, override_num_blocks=min(len(left), 64 * workers)).map(
            Upscaler,
            fn_constructor_args=(resize, threads),
            compute=ray.data.ActorPoolStrategy(size=workers),
            num_cpus=1,
            num_gpus=min(gpus, 1),
            max_restarts=-1,
            max_task_retries=3,
        )
        for row in results.iter_rows():
            if row["error"]:
                failed += 1
                print(f"error: {row['source']}: {row['error']}", file=sys.stderr)
    print(f"{len(left) - failed} upscaled, {len(files) - len(left)} skipped, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
