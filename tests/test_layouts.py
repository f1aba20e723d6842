"""Cargo's folders differ by version and by setting. A miniature workspace shows each layout in seconds."""

import os
import shutil
import subprocess
from contextlib import closing

import pytest
from frontend import Kernel

NEW_LAYOUT = {"RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT": "true"}
LAYOUTS = {
    "usual": {},
    "new": NEW_LAYOUT,
    "build folder apart": {"CARGO_BUILD_BUILD_DIR": "elsewhere"},
    "metadata apart": NEW_LAYOUT | {"CARGO_UNSTABLE_NO_EMBED_METADATA": "true"},
}
# Each crate's [lib] settings, its dependencies and its source.
CRATES = {
    "oxbook": ('crate-type = ["dylib"]', ["oxbook-cell", "frames"], "pub use frames::*;"),
    "oxbook-cell": ("", ["leaf"], "pub use leaf::ONE;"),
    "frames": ("", ["derives"], "pub use derives::Nothing; pub fn two() -> i32 { 2 }"),
    "derives": (
        "proc-macro = true",
        [],
        "use proc_macro::TokenStream; #[proc_macro_derive(Nothing)] pub fn f(_: TokenStream) -> TokenStream { "
        "TokenStream::new() }",
    ),
    "leaf": ("", [], "pub static ONE: i32 = 1;"),
    "unused": ("", [], ""),
}


def write_crate(folder, settings, dependencies, source):
    (folder / "src").mkdir(parents=True)
    (folder / "src/lib.rs").write_text(source)
    listed = "".join(f'{name}.path = "../{name}"\n' for name in dependencies)
    package = f'[package]\nname = "{folder.name}"\nedition = "2024"\n'
    (folder / "Cargo.toml").write_text(f"{package}[lib]\n{settings}\n[dependencies]\n{listed}")


def build(folder, variables):
    """Gives cargo's messages."""
    for name, crate in CRATES.items():
        write_crate(folder / name, *crate)
    # As in the real build, the macro comes from outside the workspace.
    members = [name for name in CRATES if name != "derives"]
    (folder / "Cargo.toml").write_text(f'[workspace]\nresolver = "3"\nmembers = {members}\nexclude = ["derives"]\n')
    environment = os.environ | {"CARGO_TARGET_DIR": "target", "RUSTFLAGS": "-Cprefer-dynamic"} | variables
    command = ["cargo", "build", "--workspace", "--offline", "--message-format=json"]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bundle_holds_all_that_a_cell_compiles_against(oxbook, tmp_path, layout):
    (tmp_path / "messages").write_text(build(tmp_path / "workspace", LAYOUTS[layout]))
    assert (tmp_path / "workspace/target/debug/deps").exists() == (layout == "usual")
    done = oxbook("bundle", "bundle", "--messages", "messages")
    assert done.returncode == 0, done.stderr
    shutil.rmtree(tmp_path / "workspace")

    bundle = tmp_path / "bundle"
    assert not list(bundle.rglob("*unused*"))
    cells = {
        "oxbook": "#[derive(oxbook::Nothing)] struct S; #[no_mangle] fn f() -> i32 { oxbook::two() }",
        "oxbook_cell": "#[no_mangle] fn f() -> i32 { oxbook_cell::ONE }",
    }
    for library, code in cells.items():
        externs = [f"--extern={library}={file}" for file in bundle.glob(f"lib{library}.*")]
        rustc = ["rustc", "-", "--edition=2021", "--crate-type=cdylib", "-Cprefer-dynamic", "-Ldependency=bundle/deps"]
        subprocess.run([*rustc, *externs], input=code, text=True, cwd=tmp_path, check=True)


def test_a_bundle_that_would_lack_a_crate_is_refused(oxbook, tmp_path):
    lines = build(tmp_path / "workspace", {}).splitlines()
    (tmp_path / "messages").write_text("\n".join(line for line in lines if "libframes" not in line))
    done = oxbook("bundle", "bundle", "--messages", "messages")
    assert done.returncode == 1 and "libframes" in done.stderr and not (tmp_path / "bundle").exists()


def test_a_bundle_never_replaces_other_files(oxbook, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes.txt").write_text("kept")
    assert "holds other files" in oxbook("bundle", "mine").stderr
    assert (tmp_path / "mine/notes.txt").read_text() == "kept"


@pytest.mark.parametrize("layout", ["new", "build folder apart", "metadata apart"])
def test_cells_and_their_crates_build_in_any_layout(tmp_path, layout):
    write_crate(tmp_path / "leaf", *CRATES["leaf"])
    write_crate(tmp_path / "helper", "", ["leaf"], "pub fn one() -> i32 { leaf::ONE }")
    with closing(Kernel(tmp_path, env=os.environ | LAYOUTS[layout])) as kernel:
        kernel.run(f':dep helper = {{ path = "{tmp_path}/helper" }}')
        kernel.run('let rows = df!("n" => [helper::one(), 2])?;')
        assert kernel.run("rows.height()").value == "2"
        assert "one" in kernel.complete("helper::o|")
