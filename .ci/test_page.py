"""Drives the example page in headless Chromium. `.ci/browser` builds it, and runs this."""

import base64
import functools
import io
import json
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parent.parent
TARGET = ROOT / "target"
WEBGPU = [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--enable-unsafe-swiftshader",
    # Without these, a canvas that WebGPU draws on is blank.
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-angle=swiftshader",
]
PATIENCE = 600_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def address():
    handler = functools.partial(SimpleHTTPRequestHandler, directory=TARGET / "page")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        yield functools.partial(
            playwright.chromium.launch, executable_path=shutil.which("chromium")
        )


def visit(browser, address):
    page = browser.new_page(viewport={"width": 1000, "height": 1400})
    page.set_default_timeout(PATIENCE)
    complaints = []
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.goto(address)
    yield page
    browser.close()
    assert complaints == []


@pytest.fixture(scope="module")
def page(chromium, address):
    yield from visit(chromium(args=WEBGPU), address)


@pytest.fixture
def page_without_webgpu(chromium, address):
    yield from visit(chromium(args=["--disable-gpu", "--disable-features=WebGPU"]), address)


def await_status(page, name, words):
    """Waits for a status line to say `words`, or to report a failure."""
    status = page.locator(f"#{name}")
    expect(status.filter(has_text=words).or_(page.locator(f"#{name}.failed"))).to_be_attached()
    assert words in status.inner_text()


def drop(page, name, content):
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([Uint8Array.fromBase64(text)], name));
            document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        [name, base64.b64encode(content).decode()],
    )


def check_upscaling(page, backend, folder):
    await_status(page, "upscale-status", f"text.png: 96×64 to 384×256 by best, on {backend}")
    page.select_option("#model", "fast")
    page.select_option("#scale", "2")
    # Large enough for two bands.
    source = folder / "tiles.png"
    tile = np.asarray(Image.open(ROOT / "samples/line-art.png"))
    Image.fromarray(np.tile(tile, (5, 5, 1))).save(source)
    drop(page, source.name, source.read_bytes())
    await_status(page, "upscale-status", f"tiles.png: 480×320 to 960×640 by fast, on {backend}")
    check_download(page, source, "fast")

    source = Path(shutil.copy(ROOT / "samples/line-art.png", folder))
    drop(page, source.name, source.read_bytes())
    for names in [
        ["compact-zip.pth"],
        ["esrgan-old-keys.pth"],
        ["span-full.safetensors"],
        ["operators.onnx"],
        ["operators.param", "operators.bin"],
    ]:
        files = [ROOT / "tests/data/networks" / name for name in names]
        page.set_input_files("#network", files)
        await_status(page, "upscale-status", f"to 192×128 by {names[0]}, on {backend}")
        check_download(page, source, files[0])


def check_download(page, source, model):
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.suggested_filename == f"{source.stem}-2x.png"
    got = np.asarray(Image.open(download.value.path()).convert("RGB"), int)
    right = source.with_name("right.png")
    options = ["--scale", "2", "--model", model, "--backend", "reference", "--overwrite"]
    subprocess.run([TARGET / "debug/respline", "resize", source, "-o", right, *options], check=True)
    assert np.abs(got - np.asarray(Image.open(right))).max() <= 1


def test_a_dropped_picture_is_upscaled_on_the_gpu(page, tmp_path):
    await_status(page, "adapter", "WebGPU on")
    check_upscaling(page, "gpu", tmp_path)


def test_without_webgpu_the_page_says_so_and_upscales_on_cpu(page_without_webgpu, tmp_path):
    page = page_without_webgpu
    await_status(page, "adapter", "no WebGPU")
    check_upscaling(page, "cpu", tmp_path)
    page.screenshot(path=TARGET / "page-without-webgpu.png")
    drop(page, "notes.txt", b"no picture")
    await_status(page, "upscale-status", "notes.txt is not a picture")


def test_curves_zoom_and_pan(page):
    canvas = page.locator("#curves")

    def picture():
        return np.asarray(Image.open(io.BytesIO(canvas.screenshot())).convert("L"), int)

    await_status(page, "curves-status", "At 1.0×")
    assert (picture() < 200).mean() > 0.5
    canvas.hover()
    page.mouse.wheel(0, -1200)
    await_status(page, "curves-status", "At 20.1×")
    zoomed = picture()
    assert 0.02 < (zoomed < 200).mean() < 0.4
    page.evaluate("document.getElementById('curves-status').textContent = '…'")
    box = canvas.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + 100, box["y"] + box["height"] / 2)
    page.mouse.up()
    await_status(page, "curves-status", "At 20.1×")
    assert np.abs(picture()[9:-9, 109:-9] - zoomed[9:-9, 9:-109]).mean() < 2


def test_the_gpu_agrees_with_the_reference(page):
    page.click("#check")
    expect(page.locator("#check")).to_be_enabled()
    page.screenshot(path=TARGET / "page.png", full_page=True)
    assert page.inner_text("#check-status") == "All passed. These are a software adapter's times."
    jobs = json.loads(page.text_content("#report"))["jobs"]
    assert len(jobs) >= 18
    for job in jobs:
        assert 0 < job["difference"] <= job["bound"] and job["name"] in page.inner_text("#results")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("auto", "cpu (SIMD128, 1 threads)"),
        ("read_image", "[0.0, 1.0, 2.0, 1.0]"),
        ("resample", "[0.0, 1.0, 3.0, 5.0, 7.0, 8.0]"),
        ("huge", "not enough memory"),
        ("new", "use respline::adapters_async"),
        ("resize", "has to wait"),
        ("late", 'cannot be used with [Device "respline"]'),
    ],
)
def test_errors_reach_the_caller(page, call, words):
    text = page.evaluate(
        """async (call) => {
            const { Machine } = await import("./respline_page.js");
            return (await Machine.open()).probe(call).catch((error) => error.message);
        }""",
        call,
    )
    assert words in text.replace("\\", "")
    assert call != "late" or text.endswith("then Ok(())")


def test_chromium_compiles_every_shader(page):
    texts = {path.read_text(): path.name for path in (TARGET / "shaders").glob("*.wgsl")}
    assert len(texts) > 1000
    shaders = [["control", "fn wrong() { let x: u32 = 0.5; }"]]
    shaders += [[name, text] for text, name in texts.items()]
    device = page.evaluate_handle("navigator.gpu.requestAdapter().then((a) => a.requestDevice())")
    refused = []
    for start in range(0, len(shaders), 200):
        refused += page.evaluate(
            """async ([device, shaders]) => {
                device.pushErrorScope("validation");
                const judged = shaders.map(async ([name, code]) => {
                    const module = device.createShaderModule({ code });
                    const { messages } = await module.getCompilationInfo();
                    return messages.map(({ lineNum, message }) => `${name}:${lineNum}: ${message}`);
                });
                device.popErrorScope();
                return (await Promise.all(judged)).flat();
            }""",
            [device, shaders[start : start + 200]],
        )
    assert refused[0].startswith("control")
    assert refused[1:] == []
