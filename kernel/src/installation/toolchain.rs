//! Finds the Rust that built the runtime, which is the only one that cells can be compiled with.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Result, anyhow, ensure};

use super::{on_path, path_variable};

pub const VERSION: &str = env!("OXBOOK_RUSTC_VERSION");
/// Its name holds a hash of the compiler, so a toolchain that has this file is the right one.
pub const STD: &str = env!("OXBOOK_STD");
const TARGET: &str = env!("OXBOOK_TARGET");
/// Names its folder. The kernel sets this for its own compilers, so that they need not search.
pub const VARIABLE: &str = "OXBOOK_TOOLCHAIN";

/// The releases that the tests have passed on, one a line and the preferred one first.
const TESTED: &str = include_str!("../../../install/tested-rust");

pub struct Toolchain {
    pub folder: PathBuf,
}

impl Toolchain {
    pub fn tool(&self, name: &str) -> PathBuf {
        self.folder.join("bin").join(name)
    }

    /// Cells rest on unstable flags and on the wording of errors, which any release may change.
    pub fn is_tested(&self) -> bool {
        let output = Command::new(self.tool("rustc")).arg("--version").output();
        output.is_ok_and(|output| is_tested(&String::from_utf8_lossy(&output.stdout)))
    }

    pub fn shared_std(&self) -> PathBuf {
        self.folder.join(format!("lib/rustlib/{TARGET}/lib/{STD}"))
    }
}

pub fn find() -> Result<&'static Toolchain> {
    static FOUND: LazyLock<Option<Toolchain>> = LazyLock::new(|| {
        let rustup =
            path_variable("RUSTUP_HOME").or_else(|| Some(std::env::home_dir()?.join(".rustup")));
        let installed = rustup
            .and_then(|home| home.join("toolchains").read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let folders = path_variable(VARIABLE)
            .into_iter()
            .chain(installed.map(|entry| entry.path()));
        let mut all = folders
            .chain(std::iter::once_with(usual_sysroot).flatten())
            .map(|folder| Toolchain { folder });
        all.find(|toolchain| toolchain.shared_std().exists() && toolchain.tool("rustc").exists())
    });
    FOUND.as_ref().ok_or_else(|| {
        anyhow!(
            "{VERSION} is needed, and is not installed. {}",
            remedy(on_path("rustup").is_some())
        )
    })
}

/// A patch release counts as its minor one. A beta or a nightly does not.
fn is_tested(version: &str) -> bool {
    let number = version.split_whitespace().nth(1).unwrap_or_default();
    !number.contains('-')
        && TESTED
            .lines()
            .any(|tested| tested.split('.').take(2).eq(number.split('.').take(2)))
}

/// What to do when an untested Rust fails.
pub fn use_tested() -> String {
    let tested = TESTED.lines().next().unwrap_or_default();
    format!(
        "Run `rustup toolchain install {tested}`, and install oxbook again: \
         `install/setup` chooses that Rust by itself, and cargo does as `cargo +{tested} install`"
    )
}

/// Asked from outside any project, whose `rust-toolchain.toml` would have rustup fetch another Rust.
fn usual_sysroot() -> Option<PathBuf> {
    let mut rustc = Command::new("rustc");
    let output = rustc
        .args(["--print", "sysroot"])
        .env("RUSTUP_AUTO_INSTALL", "0")
        .current_dir(Path::new("/"))
        .output()
        .ok()?;
    Some(
        str::from_utf8(&output.stdout)
            .ok()
            .filter(|_| output.status.success())?
            .trim()
            .into(),
    )
}

fn remedy(has_rustup: bool) -> String {
    match VERSION
        .split(' ')
        .nth(1)
        .filter(|number| !number.contains('-') && VERSION.matches('(').count() == 1)
    {
        Some(number) if has_rustup => format!("Run `rustup toolchain install {number}`"),
        Some(number) => {
            format!(
                "Run `curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- --default-toolchain {number}`"
            )
        }
        // A nightly's or a distribution's compiler has no name that rustup knows.
        None => format!(
            "Set {VARIABLE} to its folder, or install oxbook again with the Rust that you have"
        ),
    }
}

pub fn check_linker() -> Result<()> {
    let remedy = match () {
        () if cfg!(target_os = "macos") => "xcode-select --install",
        () if on_path("dnf").is_some() => "sudo dnf install gcc",
        () => "sudo apt-get install build-essential",
    };
    // macOS has a `cc` that only offers to install the real one, and a bare gcc lacks the C library's start files.
    let probe = Command::new("cc")
        .arg(if cfg!(target_os = "macos") {
            "--version"
        } else {
            "-print-file-name=crti.o"
        })
        .output();
    ensure!(
        probe.is_ok_and(|probe| probe.status.success() && probe.stdout != b"crti.o\n"),
        "the linker `cc` is needed, and is not installed. Run `{remedy}`"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_stable_releases_in_the_list_count_as_tested() {
        assert!(is_tested("rustc 1.95.0 (59807616e 2026-04-14)\n"));
        assert!(is_tested("rustc 1.95.2\n"));
        for version in [
            "rustc 1.95.0-beta.3 (a 2026)",
            "rustc 1.950.0",
            "rustc 2.95.0",
            "",
        ] {
            assert!(!is_tested(version), "{version}");
        }
    }
}
