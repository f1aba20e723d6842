"""The quick build and the optimised one. A script stands in for cargo, and hands over the build under test."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest
from frontend import Kernel, script, wait_until

SYSROOT = Path(subprocess.check_output(["rustc", "--print", "sysroot"], text=True).strip())
NOTICE = "quick build"
NAP = """register_function("nap", |n: i64| { std::thread::sleep(std::time::Duration::from_millis(2100)); n });"""
SLOW_QUERY = "%sql SELECT nap(id) FROM range(1)"


class Machine:
    """A cache of its own, and a cargo that waits for `finish` and counts its runs."""

    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "a cache"
        toolchain = folder / "toolchain"
        self.rustc = script(toolchain / "bin/rustc", f'exec "{SYSROOT}/bin/rustc" "$@"')
        (toolchain / "lib").symlink_to(SYSROOT / "lib")
        (toolchain / "bin/rustdoc").symlink_to(SYSROOT / "bin/rustdoc")
        (folder / "runs").touch()
        steps = [
            f'case "$*" in *--profile*) ;; *) exec "{SYSROOT}/bin/cargo" "$@" ;; esac',
            f'"{SYSROOT}/bin/cargo" metadata --locked --offline --no-deps --format-version 1 >/dev/null || exit 2',
            f'echo "$$ $*" >> "{folder}/runs"',
            f'[ ! -e "{folder}/broken" ] || exit 1',
            f'until [ -e "{folder}/finish" ]; do sleep 0.05; done',
            'case "$*" in *release*) level=2 ;; *) level=0 ;; esac',
            """sed 's/"opt_level":"0"/"opt_level":"'$level'"/' "$OXBOOK_CARGO_MESSAGES" """,
        ]
        script(toolchain / "bin/cargo", "\n".join(steps))
        self.variables = {
            "OXBOOK_CACHE": str(self.cache),
            "OXBOOK_OPTIMISE": "1",
            "OXBOOK_TOOLCHAIN": str(toolchain),
            "JUPYTER_DATA_DIR": str(folder / "jupyter"),
        }
        self.cache.mkdir()
        shutil.copy(Path(os.environ["XDG_CACHE_HOME"], "oxbook/prelude-names"), self.cache)

    @property
    def runs(self):
        return (self.folder / "runs").read_text().splitlines()

    def finish(self):
        (self.folder / "finish").touch()

    def start(self, *command, **variables):
        environment = os.environ | self.variables | variables
        return subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.PIPE, text=True)

    @contextmanager
    def lab(self, **variables):
        """`oxbook lab`, with a JupyterLab that only waits."""
        python = script(self.folder / "python", "exec sleep 600")
        process = self.start(os.environ["OXBOOK_BINARY"], "lab", OXBOOK_PYTHON=python, **variables)
        try:
            wait_until(lambda: psutil.Process(process.pid).name() == "sleep")
            yield psutil.Process(process.pid)
        finally:
            process.kill()
            process.communicate()


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = Machine(tmp_path)
    monkeypatch.setenv("JUPYTER_DATA_DIR", machine.variables["JUPYTER_DATA_DIR"])
    yield machine
    machine.finish()
    shutil.rmtree(machine.cache, ignore_errors=True)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_lone_binary_makes_the_quick_build_once_and_resumes(oxbook, machine, tmp_path):
    binary = shutil.copy(os.environ["OXBOOK_BINARY"], tmp_path)
    assert "oxbook install" in oxbook("sql", "SELECT 1", binary=binary, **machine.variables).stderr
    (tmp_path / "broken").touch()
    assert "it resumes" in oxbook("install", binary=binary, **machine.variables).stderr
    (tmp_path / "broken").unlink()

    first = machine.start(binary, "install")
    wait_until(lambda: len(machine.runs) == 2)
    second = machine.start(binary, "install")
    assert "Waiting" in second.stderr.readline()
    machine.finish()
    assert (first.wait(), second.wait(), len(machine.runs)) == (0, 0, 2)
    assert "--profile dev" in machine.runs[1]
    doctor = oxbook("doctor", binary=binary, **machine.variables)
    assert doctor.returncode == 0 and "the quick build" in doctor.stdout, doctor.stdout


def test_the_background_build_is_polite_and_ends_with_the_lab(oxbook, machine):
    with machine.lab():
        wait_until(lambda: machine.runs)
        cargo = psutil.Process(int(machine.runs[0].split()[0]))
        assert "--profile release" in machine.runs[0] and cargo.nice() == 19
        assert "is being built" in oxbook("doctor", **machine.variables).stdout
        # A second lab waits its turn, and takes over.
        second = machine.lab()
        second.__enter__()
    try:
        wait_until(lambda: has_ended(cargo) and len(machine.runs) == 2)
        machine.finish()
        wait_until(lambda: list(machine.cache.glob("optimised-*")))
    finally:
        second.__exit__(None, None, None)
    with machine.lab() as lab:
        assert lab.children() == []


def test_only_a_build_that_is_not_portable_uses_newer_instructions(oxbook, machine):
    machine.finish()
    portable = oxbook("optimise", OXBOOK_PORTABLE="1", **machine.variables).stdout.strip()
    own = oxbook("optimise", **machine.variables).stdout.strip()
    assert "target-cpu" not in machine.runs[0]
    if Path("/proc/cpuinfo").exists() and " avx2 " in Path("/proc/cpuinfo").read_text():
        assert own == f"{portable}-x86-64-v3" and "target-cpu=x86-64-v3" in machine.runs[1]
    else:
        assert own == portable


def test_the_background_build_can_be_turned_off(machine):
    with machine.lab(OXBOOK_OPTIMISE="0") as lab:
        assert lab.children() == []


def test_only_the_next_kernel_takes_up_the_optimised_build(oxbook, machine, tmp_path):
    assert oxbook("install", **machine.variables).returncode == 0
    # Jupyter is not told where the cache is.
    environment = os.environ | {"OXBOOK_OPTIMISE": "1"}
    with closing(Kernel(tmp_path, env=environment)) as running:
        running.run(f'let rows = df!("n" => [1, 2])?; {NAP}')
        assert running.run("%sql SELECT 1").printed == ""
        with machine.lab():
            wait_until(lambda: machine.runs)
            assert "on its way" in running.run(SLOW_QUERY).printed
            assert running.run(SLOW_QUERY).printed == ""
        machine.finish()
        folder = Path(oxbook("optimise", **machine.variables).stdout.strip())
        assert folder.parent == machine.cache

        running.fail("std::process::abort();")
        assert running.run("rows.height()").value == "2" and running.build == "quick"
        assert not any(Path(child.exe()).is_relative_to(folder) for child in running.process.children())

    with closing(Kernel(tmp_path, env=environment)) as later:
        assert later.build == "optimised" and Path(later.process.exe()).parent == folder
        later.run(NAP)
        assert NOTICE not in later.run(SLOW_QUERY).printed
    doctor = oxbook("doctor", **machine.variables)
    assert doctor.returncode == 0 and f"the optimised build, in {folder}" in doctor.stdout, doctor.stdout
    assert oxbook("optimise", **machine.variables).returncode == 0 and len(machine.runs) == 2


def test_the_notice_gives_the_command_when_nothing_is_being_built(tmp_path):
    with closing(Kernel(tmp_path, env=os.environ | {"OXBOOK_OPTIMISE": "1"})) as kernel:
        kernel.run(NAP)
        assert re.search(f"{NOTICE}.*`oxbook optimise`", kernel.run(SLOW_QUERY).printed)


def test_a_benchmark_refuses_the_quick_build(tmp_path):
    benchmark = [sys.executable, Path(__file__).parent / "benchmarks/sql.py"]
    done = subprocess.run(benchmark, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "oxbook optimise" in done.stderr


@pytest.mark.parametrize("cells_compile", [True, False])
def test_an_untested_rust_is_tried_at_once(oxbook, machine, cells_compile):
    steps = [
        '[ "$*" != --version ] || exec echo rustc 1.999.0',
        "" if cells_compile else 'case "$*" in *-Ztrim*) exit 1 ;; esac',
        f'exec "{SYSROOT}/bin/rustc" "$@"',
    ]
    script(Path(machine.rustc), "\n".join(steps))
    done = oxbook("install", **machine.variables)
    assert "not been tested" in done.stdout and done.returncode == (0 if cells_compile else 1), done.stderr
    assert cells_compile or "rustup toolchain install 1." in done.stderr
