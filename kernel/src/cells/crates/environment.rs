//! evcxr takes its folders and its toolchain from the process's environment. Cells must still see the user's own.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use crate::installation::toolchain;

static ORIGINAL: OnceLock<Vec<(&str, Option<OsString>)>> = OnceLock::new();

/// Must be called while the process has one thread.
pub fn prepare(folder: &Path, empty_library: &Path) {
    let mut changes: Vec<(_, Option<OsString>)> = vec![
        ("EVCXR_TMPDIR", Some(folder.into())),
        ("RUST_SRC_PATH", Some(empty_library.into())),
        // These outrank a project's `.cargo/config.toml`, which is meant for other code.
        ("RUSTC_WRAPPER", Some("".into())),
        ("CARGO_PROFILE_DEV_PANIC", Some("unwind".into())),
        ("CARGO_ENCODED_RUSTFLAGS", None),
        // This one does nothing. With an empty one, cargo would probe rustc anew, and slow each build.
        ("RUSTC_WORKSPACE_WRAPPER", Some("env".into())),
    ];
    if let Ok(toolchain) = toolchain::find() {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = [toolchain.folder.join("bin")]
            .into_iter()
            .chain(std::env::split_paths(&path));
        changes.push(("PATH", Some(std::env::join_paths(folders).unwrap_or(path))));
        changes.extend(
            ["RUSTUP_TOOLCHAIN", toolchain::VARIABLE]
                .map(|name| (name, Some(toolchain.folder.clone().into()))),
        );
    }
    ORIGINAL.get_or_init(|| {
        changes
            .iter()
            .map(|(name, _)| (*name, std::env::var_os(name)))
            .collect()
    });
    for (name, value) in changes {
        // SAFETY: no other thread runs yet.
        unsafe {
            match value {
                Some(value) => std::env::set_var(name, value),
                None => std::env::remove_var(name),
            }
        }
    }
}

pub fn restore(command: &mut Command) {
    for (name, value) in ORIGINAL.get().into_iter().flatten() {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
}
