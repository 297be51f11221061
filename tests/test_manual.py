"""The commands that open the manual's pages run as they are written."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_starts_with_an_example_and_its_commands_run(page, tmp_path):
    text = page.read_text()
    assert re.match(r"# .*\n\n```(sh|python|rust|rust,no_run)\n", text)
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    path = f"{ROOT / 'target' / 'debug'}{os.pathsep}{os.environ['PATH']}"
    for block in re.findall(r"```sh\n(respline .*?)```", text, re.DOTALL):
        subprocess.run(
            ["sh", "-ec", block], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True
        )
