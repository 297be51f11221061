"""Threads, signals and forks. Each case has an interpreter of its own."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NETWORK = ROOT / "tests/data/networks/esrgan-old-keys.pth"
START = """
import multiprocessing, os, signal, threading, time
import numpy as np
import respline
image = np.random.default_rng(1).integers(0, 256, (300, 400, 3), np.uint8)
"""


def run(script, folder=None):
    command = [sys.executable, "-c", START + textwrap.dedent(script)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, cwd=folder, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("backend", "job"),
    [
        ("cpu", "respline.resize(large, 2, model='best', backend=backend)"),
        ("cpu", "respline.resize(large, rotate=10, kernel='sinc', backend=backend)"),
        ("cpu", f"respline.resize(large, 2, model='{NETWORK}', backend=backend)"),
        ("gpu", "respline.resize(large, 2, model='fast', backend=backend)"),
        ("reference", "respline.resize(large, 1.1, kernel='sinc', backend=backend)"),
        ("reference", "respline.resample(large[0], 1e4, kernel='sinc', backend=backend)"),
    ],
)
def test_ctrl_c_stops_a_long_job_before_its_end(backend, job):
    """The signal comes from another thread, which can run only if the GIL is released."""
    said = run(f"""
        backend, large = "{backend}", np.zeros((14000, 14000), np.uint8)
        # A shell starts its background jobs with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {job}
        except KeyboardInterrupt:
            print(time.process_time())
        respline.resize(image[:9, :9], 2, model="fast", backend=backend, verify=True)
    """)
    # Each would take over a minute of the processors' time.
    assert float(said) < 10 * os.cpu_count()


def test_threads_share_the_engines():
    run("""
        from concurrent.futures import ThreadPoolExecutor
        for backend in ["cpu", "gpu"]:
            resize = respline.Resize(1.5, backend=backend)
            with ThreadPoolExecutor(6) as pool:
                results = list(pool.map(resize, [image] * 24))
            assert all((result == resize(image)).all() for result in results)
    """)


def test_forked_workers_work_while_the_parent_does():
    run("""
        resize = respline.Resize(2, model="fast")
        right = resize(image)
        def keep_busy():
            while not done.is_set():
                resize(image)
        done = threading.Event()
        busy = threading.Thread(target=keep_busy)
        busy.start()
        try:
            for _ in range(5):
                with multiprocessing.get_context("fork").Pool(2) as pool:
                    assert all((result == right).all() for result in pool.map(resize, [image] * 4))
        finally:
            done.set()
    """)


def test_a_forked_worker_has_the_gpu_unless_its_parent_used_it():
    said = run("""
        on_gpu = respline.Resize(2, backend="gpu")
        respline.resize(image, 2)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert (pool.apply(on_gpu, [image]) == on_gpu(image)).all()
        if os.fork() == 0:
            respline.resize(image, 2, verify=True)
            try:
                on_gpu(image)
            except RuntimeError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
    """)
    assert "'spawn'" in said


def test_the_threads_can_be_set():
    assert "3 threads" in run("""
        respline.resize(image, 2)
        respline.set_threads(3)
        print(respline.Resize(2, backend="cpu").describe_backend())
    """)


def test_the_manuals_examples_run():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert blocks
    run("".join(blocks), ROOT)
