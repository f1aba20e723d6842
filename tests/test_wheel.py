"""The wheel, installed with pip in a fresh environment whose path has a space."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jupyter_client.kernelspec
import pytest
from frontend import Kernel


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pack = [sys.executable, Path(__file__).parent.parent / "install/python/pack_wheel.py"]
    wheel = subprocess.check_output([*pack, os.environ["OXBOOK_BINARY"], folder], text=True).splitlines()[-1]
    prefix = folder / "a prefix"
    subprocess.run([sys.executable, "-m", "venv", prefix], check=True)
    subprocess.run([prefix / "bin/python", "-m", "pip", "install", "--no-index", "--no-deps", wheel], check=True)
    yield prefix
    shutil.rmtree(folder)


def state(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def test_its_kernel_runs_each_kind_of_cell_and_writes_nothing_there(prefix, tmp_path, monkeypatch):
    before = state(prefix)
    monkeypatch.setenv("JUPYTER_PATH", str(prefix / "share/jupyter"))
    assert jupyter_client.kernelspec.get_kernel_spec("oxbook").argv[0] == "python"
    # As for a Jupyter that runs in that environment.
    monkeypatch.setattr(sys, "executable", str(prefix / "bin/python"))
    kernel = Kernel(tmp_path)
    try:
        assert kernel.run("%sql -o rows SELECT id FROM range(3)").rows == [["0"], ["1"], ["2"]]
        assert Path(kernel.process.exe()).is_relative_to(prefix)
        assert kernel.run("(1..=3).sum::<i32>()").value == "6"
        assert kernel.run('rows.lazy().select([col("id").sum()])').rows == [["3"]]
        assert "group_by" in kernel.complete("rows.group|")
    finally:
        kernel.close()
    assert state(prefix) == before


def test_it_draws_a_chart_with_no_rust(prefix, tmp_path):
    chart = ["--chart", "bar", "--key", "id", "--agg", "count", "--picture", "bars.png"]
    command = [prefix / "bin/oxbook", "sql", "SELECT id FROM range(3)", *chart]
    subprocess.run(command, cwd=tmp_path, env={"HOME": str(tmp_path), "PATH": str(tmp_path)}, check=True)
    assert (tmp_path / "bars.png").read_bytes().startswith(b"\x89PNG")
