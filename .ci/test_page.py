"""Drives the example page in headless Chromium. `.ci/browser` builds it, and runs this."""

import base64
import contextlib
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
DESKTOP = {"width": 1000, "height": 1400}
PHONE = {"width": 390, "height": 844}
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


@contextlib.contextmanager
def visit(browser, address, prepare=lambda page: None, **device):
    page = browser.new_page(**{"viewport": DESKTOP} | device)
    page.set_default_timeout(PATIENCE)
    complaints = []
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    prepare(page)
    page.goto(address, wait_until="commit")
    yield page
    page.close()
    assert complaints == []


@pytest.fixture(scope="module")
def with_webgpu(chromium):
    return chromium(args=WEBGPU)


@pytest.fixture(scope="module")
def without_webgpu(chromium):
    return chromium(args=["--disable-gpu", "--disable-features=WebGPU"])


@pytest.fixture(scope="module")
def page(with_webgpu, address):
    with visit(with_webgpu, address, has_touch=True) as page:
        yield page


@pytest.fixture
def page_without_webgpu(without_webgpu, address):
    with visit(without_webgpu, address) as page:
        yield page


def screenshot(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int)


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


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
        if len(files) == 1:
            drop(page, names[0], files[0].read_bytes())
        else:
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


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_divider_is_in_view_with_before_on_its_left(without_webgpu, address, viewport):
    with visit(without_webgpu, address, viewport=viewport) as page:
        await_status(page, "upscale-status", "text.png")
        page.select_option("#model", "fast")
        pixels = np.random.default_rng(1).integers(0, 256, (400, 600, 4), np.uint8)
        pixels[..., 3] = 255
        pixels[215:, :, 3] = 0
        drop(page, "noise.png", png(pixels))
        await_status(page, "upscale-status", "to 2400×1600")
        frame = page.locator("#comparison")

        def first_smooth_column():
            """Before, each pixel is a flat square of four."""
            band = screenshot(frame)[60:160]
            is_flat = (band[:, 1:] == band[:, :-1]).all(axis=(0, 2))
            return np.flatnonzero(is_flat).max() / band.shape[1]

        assert first_smooth_column() == pytest.approx(0.5, abs=0.02)
        # What is transparent shows the checkerboard, on both sides.
        assert set(np.unique(screenshot(frame)[-30:-10, 10:100])) == {204, 255}
        assert set(np.unique(screenshot(frame)[-30:-10, -100:-10])) == {204, 255}
        box = frame.bounding_box()
        before, after = (frame.get_by_text(word).bounding_box() for word in ["Before", "After"])
        middle = box["x"] + box["width"] / 2
        assert box["x"] < before["x"] < middle < after["x"] < box["x"] + box["width"]
        page.mouse.move(middle, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] / 2)
        page.mouse.up()
        assert first_smooth_column() == pytest.approx(0.25, abs=0.02)
        page.click("#whole")
        shown = page.locator("#after").bounding_box()
        assert shown == pytest.approx(frame.bounding_box(), abs=1)


def test_a_picture_chosen_while_the_page_loads_is_used(without_webgpu, address):
    for late in ["page.js", "*.wasm"]:
        held = []

        def hold(page, late=late, held=held):
            page.route(f"**/{late}", lambda route: held.append(route))

        with visit(without_webgpu, address, hold) as page:
            page.set_input_files("#file", ROOT / "samples/line-art.png")
            while not held:
                page.wait_for_timeout(20)
            held[0].continue_()
            await_status(page, "upscale-status", " to ")
            assert page.inner_text("#upscale-status").startswith("line-art.png")


def test_a_picture_too_large_for_a_canvas_gets_a_message(page_without_webgpu):
    page = page_without_webgpu
    await_status(page, "upscale-status", "text.png")
    drop(page, "long.png", png(np.zeros((2, 5000), np.uint8)))
    await_status(page, "upscale-status", "20000×8, which is too large")
    # A phone's browser has less room, and then draws nothing.
    page.evaluate("() => { CanvasRenderingContext2D.prototype.fillRect = () => {}; }")
    drop(page, "small.png", png(np.zeros((50, 50), np.uint8)))
    expect(page.locator("#upscale-status")).to_contain_text("200×200, which is too large")


def test_a_refused_device_is_named(with_webgpu, address):
    script = "GPUAdapter.prototype.requestDevice = async () => { throw new Error('no room'); }"
    with visit(with_webgpu, address, lambda page: page.add_init_script(script)) as page:
        await_status(page, "adapter", "refused the GPU")
        assert "no room" in page.inner_text("#adapter")
        await_status(page, "upscale-status", "by best, on cpu")


def test_a_device_that_is_lost_in_a_job_is_named_and_the_job_ends_on_cpu(
    with_webgpu, address, tmp_path
):
    script = """{
        const { createBuffer } = GPUDevice.prototype;
        GPUDevice.prototype.createBuffer = function (descriptor) {
            if (window.losing && descriptor.usage & GPUBufferUsage.MAP_READ) this.destroy();
            return createBuffer.call(this, descriptor);
        };
    }"""
    tiny = {"width": 200, "height": 200}
    with visit(with_webgpu, address, lambda p: p.add_init_script(script), viewport=tiny) as page:
        page.select_option("#model", "fast")
        page.select_option("#scale", "2")
        await_status(page, "upscale-status", "192×128 by fast, on gpu")
        await_status(page, "curves-status", "a frame took")
        page.evaluate("window.losing = true")
        source = Path(shutil.copy(ROOT / "samples/line-art.png", tmp_path))
        drop(page, source.name, source.read_bytes())
        await_status(page, "upscale-status", "line-art.png: 96×64 to 192×128 by fast, on cpu")
        check_download(page, source, "fast")
        await_status(page, "adapter", "The GPU was lost")
        assert "a frame took" not in page.inner_text("body")


def test_curves_zoom_pan_and_keep_their_shape(page):
    canvas = page.locator("#curves")

    def after(action, zoom):
        page.evaluate("document.getElementById('curves-status').textContent = '…'")
        action()
        await_status(page, "curves-status", f"At {zoom}×")
        return screenshot(canvas).mean(axis=2)

    await_status(page, "curves-status", "At 1.0×")
    first = screenshot(canvas).mean(axis=2)
    assert (first < 200).mean() > 0.5
    canvas.hover()
    zoomed = after(lambda: page.mouse.wheel(0, -1200), "20.1")
    assert 0.02 < (zoomed < 200).mean() < 0.4
    box = canvas.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.down()
    dragged = after(lambda: page.mouse.move(x + 40, y), "20.1")
    page.mouse.up()
    assert np.abs(dragged[9:-9, 49:-9] - zoomed[9:-9, 9:-49]).mean() < 2
    keyed = after(lambda: canvas.press("ArrowRight"), "20.1")
    assert np.abs(keyed - zoomed)[9:-9, 9:-9].mean() < 2
    after(lambda: canvas.press("+"), "40.2")
    after(lambda: page.click("#zoom-in"), "80.3")
    after(lambda: page.click("#zoom-out"), "40.2")

    def pinch():
        touch = page.context.new_cdp_session(page)
        for kind, spans in [("touchStart", [-50, 50]), ("touchMove", [-50, 250]), ("touchEnd", [])]:
            points = [{"x": x + span, "y": y, "id": id} for id, span in enumerate(spans)]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    after(pinch, "120.5")
    assert np.abs(after(lambda: page.click("#reset"), "1.0") - first)[9:-9, 9:-9].mean() < 1

    narrow = after(lambda: page.set_viewport_size(PHONE), "1.0")
    assert canvas.evaluate("c => [c.width - c.clientWidth, c.height - c.clientHeight]") == [0, 0]
    rows = round(first.shape[0] * narrow.shape[1] / first.shape[1])
    middle = narrow[(narrow.shape[0] - rows) // 2 :][:rows]
    coarse = [
        np.asarray(Image.fromarray(one.astype(np.uint8)).resize((40, 20), Image.BOX)).ravel()
        for one in [first, middle]
    ]
    assert np.corrcoef(coarse)[0, 1] > 0.8
    page.set_viewport_size(DESKTOP)


def test_the_gpu_agrees_with_the_reference(page):
    page.click("#check")
    expect(page.locator("#check")).to_be_enabled()
    page.screenshot(path=TARGET / "page.png", full_page=True)
    assert page.inner_text("#check-status") == "All passed. These are a software adapter's times."
    jobs = json.loads(page.text_content("#report"))["jobs"]
    assert len(jobs) >= 18
    for job in jobs:
        assert 0 < job["difference"] <= job["bound"] and job["name"] in page.inner_text("#results")


def test_on_a_phone_nothing_scrolls_sideways_and_controls_suit_a_finger(page):
    page.set_viewport_size(PHONE)
    page.click("summary")
    page.screenshot(path=TARGET / "page-phone.png", full_page=True)
    wide = """[...document.querySelectorAll("html, body, section, table, pre, .controls")]
        .filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.tagName)"""
    assert page.evaluate(wide) == []
    controls = page.locator("button, input, select, summary, .button").filter(visible=True).all()
    assert len(controls) > 8
    assert min(control.bounding_box()["height"] for control in controls) >= 44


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
