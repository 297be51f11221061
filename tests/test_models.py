"""The models' gains on photos that they were never trained on. It needs ../shared/data."""

import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PHOTOS = ROOT.parent / "shared/data/photos"
sys.path.insert(0, str(ROOT / "scripts"))

from score_models import REDUCTIONS, gain, mixed_gains  # noqa: E402


@pytest.mark.skipif(not PHOTOS.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize("scale", [2, 3, 4])
@pytest.mark.parametrize("model", ["fast", "best", "jpeg"])
def test_a_model_gains_over_lanczos3_what_the_manual_says(model, scale):
    manual = (ROOT / "docs/models.md").read_text()
    cells = re.search(rf"^\| `{model}` \| (\+.*) \|$", manual, re.MULTILINE)[1].split(" | ")
    for reduction, published in zip(REDUCTIONS, cells[scale - 2].split(" / "), strict=True):
        measured = gain(ROOT / "target/debug/respline", PHOTOS, model, scale, reduction)
        # The table is rounded, and another processor rounds a few pixels the other way.
        assert measured == pytest.approx(float(published), abs=0.01)


@pytest.mark.skipif(not PHOTOS.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("extension", "quality"), [("jpg", 80), ("jpg", 92), ("webp", 50), ("webp", 80)]
)
def test_auto_is_within_a_twentieth_of_a_decibel_of_the_better_model(extension, quality):
    gains = mixed_gains(ROOT / "target/debug/respline", PHOTOS, extension, quality)
    assert gains["auto"] >= max(gains["best"], gains["jpeg"]) - 0.05
