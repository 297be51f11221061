"""`respline compare`, against scikit-image."""

import json
import subprocess

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from support import COMMAND, detailed, pixels, sample


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compare(*arguments, status=0):
    done = subprocess.run(
        [COMMAND, "compare", *arguments], capture_output=True, text=True, check=False, timeout=60
    )
    assert done.returncode == status, done.stderr
    return done


def scores(a, b):
    return json.loads(compare(a, b, "--json").stdout)


def by_scikit_image(a, b, white=255):
    a, b = (np.atleast_3d(np.asarray(image, float)) for image in (a, b))
    ssim = structural_similarity(
        a, b, data_range=white, channel_axis=-1, gaussian_weights=True, use_sample_covariance=False
    )
    psnr = peak_signal_noise_ratio(a, b, data_range=white)
    return pytest.approx({"psnr": psnr, "ssim": ssim, "largest": np.abs(a - b).max()}, rel=1e-9)


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
@pytest.mark.parametrize("size", [(11, 11), (67, 45), (31, 261)])
def test_scores_are_scikit_images(mode, size):
    a, b = sample(mode, size), detailed(mode, size)
    a.save("a.png")
    b.save("b.tiff")
    assert scores("a.png", "b.tiff") == by_scikit_image(a, b)


@pytest.mark.parametrize(("kind", "white"), [(np.uint16, 65535), (np.float32, 1)])
def test_deep_samples_keep_their_own_units(kind, white):
    a, b = ((pixels(image) / 255 * white).astype(kind) for image in (sample(), detailed()))
    for name, image in [("a.tiff", a), ("b.tiff", b)]:
        tifffile.imwrite(name, image, photometric="rgb")
    assert scores("a.tiff", "b.tiff") == by_scikit_image(a, b, white)


def test_one_picture_is_equal_to_itself_however_it_is_stored():
    grey = detailed("L")
    grey.save("grey.png")
    for mode in ["RGB", "RGBA", "P"]:
        grey.convert(mode).save(f"{mode}.png")
    Image.fromarray(np.asarray(grey).astype(np.uint16) * 257).save("deep.png")
    turned = Image.Exif()
    turned[0x0112] = 6
    grey.transpose(Image.Transpose.ROTATE_90).save("turned.png", exif=turned)
    for other in ["grey", "RGB", "RGBA", "P", "deep", "turned"]:
        equal = {"psnr": None, "ssim": pytest.approx(1), "largest": 0}
        assert scores("grey.png", f"{other}.png") == equal, other
    line = compare("grey.png", "P.png").stdout
    assert line == "PSNR inf dB, SSIM 1.00000, largest difference 0\n"


def test_alpha_that_only_one_has_counts_if_it_is_used():
    sample().save("a.png")
    detailed().convert("RGBA").save("opaque.png")
    assert scores("a.png", "opaque.png") == by_scikit_image(sample(), detailed())
    sample("RGBA").save("clear.png")
    assert scores("a.png", "clear.png") == by_scikit_image(sample().convert("RGBA"), sample("RGBA"))


def test_every_frame_of_an_animation_counts():
    sample().save("a.png", save_all=True, append_images=[detailed(noise=1)])
    sample().save("b.png", save_all=True, append_images=[detailed()])
    last = [pixels(detailed(noise=1)), pixels(detailed())]
    psnr = peak_signal_noise_ratio(*last, data_range=255) + 10 * np.log10(2)
    assert scores("a.png", "b.png")["psnr"] == pytest.approx(psnr)
    sample().save("still.png")
    assert "frames: 2 and 1" in compare("a.png", "still.png", status=1).stderr


def test_a_limit_sets_the_status_and_the_picture_shows_where():
    a = np.full((4, 6, 3), 100, np.uint8)
    b = a.copy()
    b[1, 2], b[3, 5, 2] = (104, 90, 100), 102
    Image.fromarray(a).save("a.png")
    Image.fromarray(b).save("b.png")
    compare("a.png", "b.png", "--at-most", "10")
    past = compare("a.png", "b.png", "--at-most", "9.5", "-o", "d.png", status=1)
    assert "10, is past --at-most 9.5" in past.stderr and "PSNR" in past.stdout
    right = np.zeros((4, 6), int)
    right[1, 2], right[3, 5] = 255, 51
    assert np.array_equal(pixels("d.png"), right)
    assert "--overwrite" in compare("a.png", "a.png", "-o", "d.png", status=1).stderr
    compare("a.png", "a.png", "-o", "d.png", "--overwrite")
    assert not pixels("d.png").any()


def test_bad_input_is_named():
    sample().save("a.png")
    sample(size=(9, 9)).save("small.png")
    with open("a.png", "rb") as whole, open("cut.png", "wb") as cut:
        cut.write(whole.read()[:300])
    tifffile.imwrite("nan.tiff", np.full((45, 67), np.nan, np.float32))
    for arguments, status, words in [
        (["a.png", "small.png"], 1, "67×45 and 9×9"),
        (["a.png", "cut.png"], 1, "cut.png"),
        (["missing.png", "a.png"], 1, "missing.png"),
        (["a.png", "nan.tiff"], 1, "second image has a sample that is not finite"),
        (["a.png", "a.png", "--max-pixels", "99"], 1, "--max-pixels"),
        (["a.png", "a.png", "--at-most", "nan"], 2, "0 or more"),
        (["a.png", "a.png", "-o", "d.txt"], 2, "extension"),
        (["-", "-"], 2, "standard input"),
    ]:
        assert words in compare(*arguments, status=status).stderr
