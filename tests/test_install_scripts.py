"""The scripts in install/, without their builds."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pytest
from frontend import script, wait_until

ROOT = Path(__file__).parent.parent


def bash(code, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "RUSTUP_TOOLCHAIN"} | variables
    command = ["bash", "-euo", "pipefail", "-c", f'source "{ROOT}/install/common"; {code}']
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("default", "installed", "chosen"),
    [
        ("1.95.0", ["1.95.0"], "default"),
        ("1.999.0", ["1.95.0-beta.1", "1.95.0"], "1.95.0-host"),
        ("1.80.0", ["1.95.1"], "1.95.1-host"),
        ("1.999.0", ["1.950.0"], "default"),
        ("1.80.0", [], None),
    ],
)
def test_a_tested_rust_is_preferred_but_never_fetched(tmp_path, default, installed, chosen):
    names = "".join(f"{version}-host\n" for version in installed)
    script(tmp_path / "rustup", f'[ "$*" = "toolchain list" ] && printf "stable-host (default)\n{names}"')
    version = f'v=${{RUSTUP_TOOLCHAIN:-stable}}; v=${{v%-host}}; [ "$v" != stable ] || v={default}'
    script(tmp_path / "rustc", f'{version}; echo "rustc $v (0 2026-01-01)"')
    done = bash('check_prerequisites; echo "${RUSTUP_TOOLCHAIN:-default}"', PATH=f"{tmp_path}:{os.environ['PATH']}")
    assert done.stdout.split()[-1] == chosen if chosen else "rustup update" in done.stderr


def test_a_failure_behind_the_build_is_reported():
    done = bash("tools() { echo no such package; false; echo went on; }; alongside tools true; echo registered")
    assert (done.returncode, done.stdout, done.stderr) == (1, "", "no such package\n")


def test_a_failed_build_stops_what_runs_behind_it(tmp_path):
    tools = f'tools() {{ sleep 600 & echo $! >"{tmp_path}/pid"; wait; }}'
    build = f'build() {{ until [[ -s "{tmp_path}/pid" ]]; do sleep 0.05; done; false; }}'
    assert bash(f"{tools}; {build}; alongside tools build").returncode == 1
    wait_until(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())))


def replay(folder, notebooks, **variables):
    for name, cells in notebooks.items():
        notebook = nbformat.v4.new_notebook(metadata={"kernelspec": {"name": "oxbook", "display_name": "oxbook"}})
        saved = [nbformat.v4.new_output("stream", name="stdout", text="saved earlier")]
        notebook.cells = [nbformat.v4.new_code_cell(cell, outputs=saved, execution_count=9) for cell in cells]
        nbformat.write(notebook, folder / f"{name}.ipynb")
    command = [sys.executable, ROOT / "install/python/replay.py", ".", "my pages"]
    return subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)


def test_replay_writes_pages_and_headlines(tmp_path):
    (tmp_path / "data/nyctlc/yellow").mkdir(parents=True)
    cells = [
        "%sql -o taxi_dataset --chart bar --key id --value tipAmount SELECT id, id * 0.5D AS tipAmount FROM range(4)",
        "%env TAXI_SOURCE",
    ]
    done = replay(tmp_path, {"01-explore": cells}, TAXI_SOURCE="data")
    page = tmp_path / "my pages/01-explore.html"
    assert done.returncode == 0, done.stdout + done.stderr
    assert "4 trips, with a mean tip of $0.75" in done.stdout and str(page) in done.stdout
    html = page.read_text()
    assert "data:image/png" in html and f"{tmp_path}/data/nyctlc/yellow" in html
    assert "mean tip" not in html and 'src="http' not in html


def test_replay_goes_on_after_a_failure_and_exits_1(tmp_path):
    done = replay(tmp_path, {"00-bad": ["%sql SELECT 1", "%sql SELECT nope", "1"], "01-good": ["%sql SELECT 1"]})
    assert done.returncode == 1 and "cell 2 failed" in done.stdout and "every cell ran" in done.stdout
    html = (tmp_path / "my pages/00-bad.html").read_text()
    assert "SqlError" in html and "saved earlier" not in html
