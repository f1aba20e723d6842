"""The oxbook command, and how it finds what it needs."""

import json
import os
import subprocess

import pytest
from frontend import Kernel, script, write_crate


def without_rust(folder):
    return {"PATH": str(folder / "bin"), "RUSTUP_HOME": str(folder / "none")}


def test_sql_prints_a_result_and_takes_the_flags(oxbook, tmp_path):
    assert len(oxbook("sql", "SELECT * FROM range(50)").stdout.splitlines()) == 54
    assert "5,000 rows" in oxbook("sql", "--rows", "2000", "-", stdin="-- all\nSELECT * FROM range(5000)").stdout
    for arguments in [
        ["-q", "--export", "it's here.csv", "SELECT 1 AS n"],
        ["SELECT 2 AS n", "-q", "--export=it's here.csv"],
    ]:
        done = oxbook("sql", *arguments)
        assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert (tmp_path / "it's here.csv").read_text() == "n\n2\n"


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["sql", "SELECT nope"], 1, "^^^^"),
        (["sql", "SELECT 1", "--exprot", "a.csv"], 2, "--export"),
        (["sql", "SELECT", "1"], 2, "quotes"),
        (["sql", "--chart", "bar", "SELECT 1"], 2, "--picture"),
        (["instal"], 2, "install"),
        (["install", "--user", "--sys-prefix"], 2, "cannot be used with"),
        (["install", "--prefix", "/dev/null"], 1, "cannot write"),
        (["--version"], 0, "oxbook 0."),
        (["sql", "--help"], 0, "--picture"),
        (["completions", "bash"], 0, "doctor"),
    ],
)
def test_exit_codes(oxbook, arguments, code, said):
    done = oxbook(*arguments)
    assert done.returncode == code and said in (done.stderr if code else done.stdout)


def test_uninstalling_removes_the_spec_alone(oxbook, tmp_path):
    spec = tmp_path / "a prefix/share/jupyter/kernels/oxbook"
    oxbook("sql", "CREATE TABLE kept AS SELECT 1234")
    assert oxbook("install", "--prefix", "a prefix").returncode == 0
    assert json.loads((spec / "kernel.json").read_text())["language"] == "rust"
    python = script(tmp_path / "python", f"printf '%s' '{tmp_path}/a prefix'")
    assert oxbook("uninstall", "--sys-prefix", OXBOOK_PYTHON=python).returncode == 0
    assert not spec.exists() and "1234" in oxbook("sql", "TABLE kept").stdout


def test_lab_copies_the_notebooks_but_not_over_an_edit(oxbook, tmp_path):
    python = script(tmp_path / "python", 'pwd; echo "$@"; ls "${JUPYTER_PATH%%:*}/kernels"')
    assert "--notebooks" in oxbook("lab", "my work", OXBOOK_PYTHON=python).stdout
    (tmp_path / "my work/00-tour.ipynb").write_text("mine")
    said = oxbook("lab", "my work", "--notebooks", "--", "--no-browser", OXBOOK_PYTHON=python).stdout
    assert "my work\n-m jupyterlab" in said and said.endswith("--no-browser\noxbook\n")
    assert len(list((tmp_path / "my work").iterdir())) == 4
    assert (tmp_path / "my work/00-tour.ipynb").read_text() == "mine"


def test_the_doctor_gives_a_remedy_for_each_failure(oxbook, tmp_path):
    well = oxbook("doctor")
    assert well.returncode == 0 and well.stdout.count("ok  ") == 9, well.stdout
    ill = oxbook("doctor", JUPYTER_DATA_DIR=str(tmp_path), **without_rust(tmp_path))
    assert ill.returncode == 1 and "ok       Chart" in ill.stdout and "skipped  Rust cell" in ill.stdout
    assert [line.count("Run `") for line in ill.stdout.splitlines() if "FAILED" in line] == [1, 1, 1]


def test_a_rust_cell_says_what_it_lacks(tmp_path):
    script(tmp_path / "bin/rustup", "exit 1")
    lacks = {"rustup toolchain install 1.": without_rust(tmp_path), "linker": {"PATH": str(tmp_path / "bin")}}
    sysroot = subprocess.check_output(["rustc", "--print", "sysroot"], text=True).strip()
    lacks["linker"]["OXBOOK_TOOLCHAIN"] = sysroot
    for remedy, environment in lacks.items():
        kernel = Kernel(tmp_path, env=os.environ | environment)
        try:
            assert remedy in kernel.fail("1 + 1")
            assert kernel.value("SELECT 2") == 2
        finally:
            kernel.close()


def test_a_projects_own_rust_settings_do_not_reach_cells(tmp_path):
    (tmp_path / ".cargo").mkdir()
    (tmp_path / "temporary files").mkdir()
    (tmp_path / "rust-toolchain.toml").write_text(f'[toolchain]\npath = "{tmp_path}/another"\n')
    settings = 'target = "wasm32-unknown-unknown"\nrustflags = ["-Cnonsense"]\nrustc-wrapper = "missing"'
    settings += '\nrustc-workspace-wrapper = "missing"'
    (tmp_path / ".cargo/config.toml").write_text(f'[build]\n{settings}\n[profile.dev]\npanic = "abort"\n')
    environment = {"TMPDIR": str(tmp_path / "temporary files"), "CARGO_ENCODED_RUSTFLAGS": "-Cnonsense"}
    kernel = Kernel(tmp_path, env=os.environ | environment)
    try:
        assert kernel.run('df!("n" => [1, 2])?.height()').value == "2"
        write_crate(tmp_path, "tips", "pub const USUAL: u8 = 20;")
        assert kernel.run(":dep ./tips\ntips::USUAL").value == "20"
        assert kernel.run('%%sh\necho "$CARGO_ENCODED_RUSTFLAGS $PATH"').printed == f"-Cnonsense {os.environ['PATH']}\n"
    finally:
        kernel.close()
