"""Y4M through pipes, from and to the real ffmpeg."""

import re
import subprocess
import threading

import numpy as np
import pytest
from PIL import Image
from support import COMMAND, ROOT, peak_memory, pixels, resize

FORMATS = [
    *["gray", "gray10le", "gray16le"],
    *["yuv420p", "yuv420p10le", "yuv422p", "yuv422p12le", "yuv444p", "yuv444p16le"],
]
NETWORK = ROOT / "tests/data/networks/compact-zip.pth"


def ffmpeg(*arguments, given=None):
    command = ["ffmpeg", "-v", "error", *arguments]
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def clip(pixel_format="yuv420p", *options, size="64x48", frames=5):
    source = ["-f", "lavfi", "-i", f"testsrc2=size={size}:rate=30000/1001"]
    how = ["-frames:v", str(frames), "-pix_fmt", pixel_format, "-strict", "-1", *options]
    return ffmpeg(*source, *how, "-f", "yuv4mpegpipe", "-")


def pipe(video, *options, status=0):
    command = [COMMAND, "resize", "-", "-o", "-", *options]
    command += [] if "--backend" in options else ["--backend", "cpu"]
    done = subprocess.run(command, input=video, capture_output=True, check=False, timeout=120)
    assert done.returncode == status, done.stderr
    return done.stdout, done.stderr.decode()


def y4m(fields, *frames):
    body = [b"FRAME\n" + b"".join(plane.tobytes() for plane in frame) for frame in frames]
    return f"YUV4MPEG2 {fields}\n".encode() + b"".join(body)


def header(video):
    return set(video[: video.index(b"\n")].decode().split())


def planes(video):
    """Each plane's frames, as ffmpeg reads them."""
    fields = {field[0]: field[1:] for field in header(video)}
    width, height, name = int(fields["W"]), int(fields["H"]), fields["C"]
    across, down = {"420": (2, 2), "422": (2, 1)}.get(name[:3], (1, 1))
    chroma = [] if "mono" in name else [(-(-height // down), -(-width // across))] * 2
    shapes = [(height, width), *chroma]
    kind = np.uint16 if re.search(r"[po]\d+$", name) else np.uint8
    raw = np.frombuffer(ffmpeg("-i", "-", "-f", "rawvideo", "-", given=video), kind)
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    parts = np.split(raw.reshape(-1, ends[-1]), ends[:-1], axis=1)
    return [part.reshape(-1, *shape).astype(int) for part, shape in zip(parts, shapes, strict=True)]


@pytest.mark.parametrize("pixel_format", FORMATS)
def test_every_depth_and_sampling_is_what_pillow_and_zimg_make_of_it(pixel_format):
    siting = ["-chroma_sample_location", "left"]
    source = clip(pixel_format, *siting)
    result, said = pipe(source, "--scale", "2x", "--kernel", "catmull-rom", "--verify")
    assert "verified" in said and "resized 5 frames" in said
    assert header(result) ^ header(source) == {"W64", "H48", "W128", "H96"}
    most = 2 ** int(re.search(r"(\d+)le", f"{pixel_format} 8le")[1]) - 1
    luma, *chroma = planes(result)
    for ours, small in zip(luma, planes(source)[0], strict=True):
        right = np.asarray(Image.fromarray(small.astype("f4")).resize((128, 96), Image.BICUBIC))
        assert np.abs(ours - right.clip(0, most))[4:-4, 4:-4].max() <= 1
    if chroma:
        zimg = "zscale=w=128:h=96:f=bicubic:param_a=0:param_b=0.5:cin=left:c=left"
        right = ffmpeg(
            "-i", "-", "-vf", zimg, "-strict", "-1", "-f", "yuv4mpegpipe", "-", given=source
        )
        assert np.max(chroma) <= most
        # zimg clips between its passes, which shows at the ends of the range.
        errors = np.abs(np.subtract(chroma, planes(right)[1:]))[..., 4:-4, 4:-4]
        assert np.quantile(errors, 0.98) <= max(1, most / 4096)


@pytest.mark.parametrize(
    ("name", "spacing", "offsets"),
    [
        ("420jpeg", (2, 2), (1, 1)),
        ("420mpeg2", (2, 2), (0.5, 1)),
        ("420paldv", (2, 2), (0.5, 0.5)),
        ("422", (2, 1), (0.5, 0.5)),
    ],
)
@pytest.mark.parametrize("options", [["--scale", "3"], ["--width", "17", "--crop", "4,2,34,34"]])
def test_chroma_stays_where_its_siting_says(name, spacing, offsets, options):
    """Cb is six times a sample's x in the source, and Cr six times its y."""

    def ramps(side, start, step):
        x, y = (start[i] + step * (offsets[i] + np.arange(0, side, spacing[i])) for i in range(2))
        return np.meshgrid(6 * x, 6 * y)

    frame = [np.zeros((40, 40)), *ramps(40, (0, 0), 1)]
    source = y4m(f"W40 H40 F25:1 C{name}", [plane.astype(np.uint8) for plane in frame])
    result, _ = pipe(source, *options, "--kernel", "catmull-rom")
    right = ramps(120, (0, 0), 1 / 3) if "--scale" in options else ramps(17, (4, 2), 2)
    for plane, ramp in zip(planes(result)[1:], right, strict=True):
        inside = slice(len(ramp[0]) // 4, -len(ramp[0]) // 4)
        assert np.abs(plane[0] - ramp)[inside, inside].max() <= 0.6


def test_rate_range_and_the_pictures_shape_stay_true():
    source = clip("yuv420p", "-vf", "setsar=16/15", "-color_range", "pc")
    result, _ = pipe(source, "--width", "96", "--height", "48")
    assert {"F30000:1001", "A32:45", "XCOLORRANGE=FULL", "Ip"} <= header(result)
    assert "A16:15" in header(pipe(source, "--width", "50", "--height", "20", "--fit", "cover")[0])
    assert "odd" in pipe(source, "--width", "51")[1]


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_a_built_in_model_runs_on_luma_itself(backend, tmp_path):
    source = clip(frames=2)
    result, _ = pipe(source, "--scale", "2", "--model", "fast", "--backend", backend)
    Image.fromarray(planes(source)[0][1].astype(np.uint8)).save(tmp_path / "luma.png")
    resize(tmp_path / "luma.png", tmp_path / "large.png", "--scale", "2", "--model", "fast")
    assert np.abs(planes(result)[0][1] - pixels(tmp_path / "large.png")).max() <= (backend == "gpu")


@pytest.mark.parametrize(
    ("options", "matrix", "levels"),
    [([], "bt601", "tv"), (["--matrix", "bt709"], "bt709", "tv"), ([], "bt601", "pc")],
)
def test_a_network_gets_rgb_by_the_matrix(options, matrix, levels, tmp_path):
    def rgb(video, path):
        scale = f"scale=in_color_matrix={matrix}:in_range={levels}:flags=accurate_rnd"
        ffmpeg("-i", "-", "-vf", scale, "-pix_fmt", "rgb48be", path, given=video)
        return path

    scale = f"scale=out_color_matrix={matrix}:out_range={levels}"
    how = ["-vf", scale, "-pix_fmt", "yuv444p12le", "-color_range", levels, "-strict", "-1"]
    source = ffmpeg("-i", ROOT / "samples/line-art.png", *how, "-f", "yuv4mpegpipe", "-")
    resize(rgb(source, tmp_path / "a.png"), tmp_path / "b.png", "--scale", "2", "--model", NETWORK)

    def error(*options):
        result, _ = pipe(source, "--scale", "2", "--model", NETWORK, *options)
        got = pixels(rgb(result, tmp_path / f"{len(options)}{options[-1:]}.png"))
        return np.abs(got - pixels(tmp_path / "b.png")).max()

    assert error(*options) <= 2 < error("--matrix", "bt2020")


@pytest.mark.parametrize("pixel_format", ["gray", "yuv420p", "yuv422p10le"])
def test_a_network_takes_any_sampling_and_odd_sizes(pixel_format):
    source = clip(pixel_format, "-vf", "scale=34:23", frames=2)
    result, said = pipe(source, "--scale", "3", "--model", NETWORK, "--verify")
    assert "verified" in said
    assert planes(result)[0].shape == (2, *(3 * np.array(planes(source)[0].shape[1:])))


def test_every_whole_frame_of_a_cut_video_is_written(tmp_path):
    source = clip()
    whole, _ = pipe(source, "--scale", "2")
    frame = 6 + 128 * 96 * 3 // 2
    for cut in [1, 64 * 48 * 3 // 2, 64 * 48 * 3 // 2 + 3]:
        result, said = pipe(source[:-cut], "--scale", "2", status=1)
        assert result == whole[:-frame]
        assert "after 4 whole frames" in said and "cut off" in said
    (tmp_path / "cut.y4m").write_bytes(source[:-9])
    resize(tmp_path / "cut.y4m", tmp_path / "out.y4m", "--scale", "2", status=1)
    assert (tmp_path / "out.y4m").read_bytes() == whole[:-frame]
    resize(tmp_path / "cut.y4m", tmp_path / "cut.y4m", "--scale", "2", "--overwrite", status=1)
    assert (tmp_path / "cut.y4m").read_bytes() == source[:-9]


@pytest.mark.parametrize(
    ("fields", "options", "words"),
    [
        ("W4 H4 It", [], "interlaced"),
        ("W4 H4 Im", [], "interlaced"),
        ("W4 H4 C411", [], "the sampling 411"),
        ("W4 H4 C444alpha", [], "the sampling 444alpha"),
        ("W4 H0", [], "no size"),
        ("W4 H4 A1", [], "pixel shape"),
        ("W99999 H99999", [], "--max-pixels"),
        ("W4 H4", ["--rotate", "90"], "--rotate"),
        ("W4 H4", ["--light", "linear"], "--light"),
        ("W4 H4", ["--format", "png"], "an image format"),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_output(fields, options, words):
    result, said = pipe(y4m(fields, [np.zeros(24, np.uint8)]), "--scale", "2", *options, status=1)
    assert result == b"" and words in said


def test_a_frame_comes_out_before_the_next_goes_in():
    source = clip(frames=1)
    whole, _ = pipe(source, "--scale", "2")
    command = [COMMAND, "resize", "-", "-o", "-", "--scale", "2", "--quiet"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        process.stdin.write(source)
        process.stdin.flush()
        assert process.stdout.read(len(whole)) == whole
        watchdog.cancel()
    assert process.returncode == 0


def test_memory_does_not_grow_with_the_length(tmp_path):
    def peak(frames):
        (tmp_path / "in.y4m").write_bytes(
            y4m("W640 H360 Cmono", *[[np.zeros(640 * 360, np.uint8)]] * frames)
        )
        return peak_memory(tmp_path / "in.y4m", "-", "--scale", "2")

    assert peak(200) < peak(5) + 8e6


def test_the_manuals_pipeline_keeps_every_frame_and_the_sound(tmp_path):
    sources = ["-f", "lavfi", "-i", "testsrc2=size=64x48:d=1", "-f", "lavfi", "-i", "sine=d=1"]
    ffmpeg(*sources, tmp_path / "in.mp4")
    block = re.search(r"```sh\n(ffmpeg .*?)```", (ROOT / "docs/video.md").read_text(), re.DOTALL)[1]
    script = block.replace("respline", str(COMMAND))
    subprocess.run(["bash", "-o", "pipefail", "-ec", script], cwd=tmp_path, check=True)
    wanted = ["-show_entries", "stream=codec_type,width,nb_frames", "-of", "csv"]
    streams = subprocess.check_output(["ffprobe", "-v", "error", *wanted, tmp_path / "out.mp4"])
    assert streams.startswith(b"stream,video,128,25\nstream,audio")
