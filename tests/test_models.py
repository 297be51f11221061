"""The models' gains on photos that they were never trained on. It needs ../shared/data."""

import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PHOTOS = ROOT.parent / "shared/data/photos"
sys.path.insert(0, str(ROOT / "scripts"))

from score_models import REDUCTIONS, gain  # noqa: E402


@pytest.mark.skipif(not PHOTOS.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("model", "least_gains"), [("fast", [1.4, 1.0]), ("best", [2.0, 1.4]), ("jpeg", [0.7, 0.65])]
)
def test_a_model_gains_over_lanczos3_at_2x(model, least_gains):
    for reduction, least in zip(REDUCTIONS, least_gains, strict=True):
        assert gain(ROOT / "target/debug/respline", PHOTOS, model, 2, reduction) >= least
