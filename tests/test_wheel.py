"""The wheels, installed with pip in a fresh environment whose path has a space."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import jupyter_client.kernelspec
import pytest
from frontend import Kernel

pytestmark = pytest.mark.heavy
PACKER = Path(__file__).parent.parent / "install/python/pack_wheel.py"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The main one."""
    folder = tmp_path_factory.mktemp("wheel")
    pack = [sys.executable, PACKER]
    yield Path(subprocess.check_output([*pack, os.environ["OXBOOK_BINARY"], folder], text=True).splitlines()[-1])
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def prefix(wheel):
    prefix = wheel.parent / "a prefix"
    subprocess.run([sys.executable, "-m", "venv", prefix], check=True)
    # It borrows JupyterLab from the tests' environment, so that pip can resolve everything with no index.
    (packages,) = prefix.glob("lib/python*/site-packages")
    (packages / "tests.pth").write_text(str(Path(jupyter_client.__file__).parents[1]))
    install = ["install", "--no-index", "--find-links", wheel.parent, wheel]
    subprocess.run([prefix / "bin/python", "-m", "pip", *install], check=True)
    return prefix


def state(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def test_pypi_would_take_each_but_for_the_quick_runtime(wheel):
    wheels = list(wheel.parent.glob("*.whl"))
    assert wheel.name.startswith("oxbook-") and len(wheels) > 1
    for large in (file for file in wheels if file.stat().st_size >= 100_000_000):
        names = zipfile.ZipFile(large).namelist()
        assert [Path(name).stem for name in names if ".dist-info/" not in name] == ["liboxbook"]


def test_an_optimised_wheel_that_pypi_would_not_take_is_refused(tmp_path):
    check_sizes = runpy.run_path(PACKER)["check_sizes"]
    file = tmp_path / "large.whl"
    file.touch()
    os.truncate(file, 99_999_999)
    check_sizes([file], "optimised")
    os.truncate(file, 100_000_000)
    with pytest.raises(SystemExit, match="large.whl would take 100 MB"):
        check_sizes([file], "optimised")


def test_they_need_no_more_than_glibc_2_34(wheel):
    if not re.fullmatch(r"glibc 2\.3[0-6]", os.confstr("CS_GNU_LIBC_VERSION") if sys.platform == "linux" else ""):
        pytest.skip("the floor holds for wheels that are built with glibc 2.36 or older")
    assert int(re.search(r"manylinux_2_(\d+)", wheel.name)[1]) <= 34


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
        assert kernel.value("SELECT hypot(3, 4)") == 5
        assert "group_by" in kernel.complete("rows.group|")
    finally:
        kernel.close()
    assert state(prefix) == before


def test_it_draws_a_chart_with_no_rust(prefix, tmp_path):
    chart = ["--chart", "bar", "--key", "id", "--agg", "count", "--picture", "bars.png"]
    command = [prefix / "bin/oxbook", "sql", "SELECT id FROM range(3)", *chart]
    subprocess.run(command, cwd=tmp_path, env={"HOME": str(tmp_path), "PATH": str(tmp_path)}, check=True)
    assert (tmp_path / "bars.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_part_is_named(prefix, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PATH", str(prefix / "share/jupyter"))
    monkeypatch.setattr(sys, "executable", str(prefix / "bin/python"))
    (metadata,) = prefix.rglob("libpolars_ops-*.rmeta")
    aside = metadata.rename(tmp_path / "aside")
    try:
        with closing(Kernel(tmp_path)) as kernel:
            assert "all its wheels" in kernel.fail("1 + 1")
            assert kernel.value("SELECT 2") == 2
    finally:
        aside.rename(metadata)
