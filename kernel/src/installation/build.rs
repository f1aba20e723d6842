//! Builds the runtime into the user's cache, from the sources that the binary carries.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::{DIGEST, Installation, SOURCES, cache_folder, path_variable, toolchain};

/// Builds it unless it is there. Each step ends in a rename, so one that is cut off is done again.
pub fn ensure_runtime() -> Result<Installation> {
    let wanted = Installation::expected()?;
    if wanted.runtime().exists() {
        return Ok(wanted);
    }
    toolchain::find()?;
    toolchain::check_linker()?;
    let cache = cache_folder()?;
    let lock = fs::create_dir_all(&cache).and_then(|()| File::create(cache.join("build.lock")));
    let lock = lock.with_context(|| {
        format!(
            "cannot write in {}. Set OXBOOK_CACHE to another folder",
            cache.display()
        )
    })?;
    if lock.try_lock().is_err() {
        eprintln!("Another oxbook is building the runtime. Waiting for it.");
        lock.lock()?;
    }
    if wanted.runtime().exists() {
        return Ok(wanted);
    }
    eprintln!(
        "Building the runtime in {}, once. It takes 30 to 50 minutes on two cores, and resumes if cut off.",
        cache.display()
    );
    let work = cache.join(format!("build-{DIGEST}"));
    let (sources, target) = (
        work.join("sources"),
        path_variable("CARGO_TARGET_DIR").unwrap_or(work.join("target")),
    );
    if !sources.exists() {
        fill(&work, &sources, unpack)?;
    }
    let target = std::path::absolute(target)?;
    compile(&sources, &target)?;
    let built = Installation {
        folder: target.join("release"),
        ..wanted.clone()
    };
    fill(&work, &wanted.folder, |draft| built.bundle(draft))?;
    fs::remove_dir_all(work)?;
    Ok(wanted)
}

fn fill(work: &Path, folder: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let draft = work.join("draft");
    let _ = fs::remove_dir_all(&draft);
    write(&draft)?;
    let _ = fs::remove_dir_all(folder);
    Ok(fs::rename(draft, folder)?)
}

fn unpack(folder: &Path) -> Result<()> {
    for (name, content) in SOURCES {
        let file = folder.join(name);
        fs::create_dir_all(file.parent().unwrap_or(folder))?;
        fs::write(&file, content)?;
        if content.starts_with(b"#!/") {
            fs::set_permissions(&file, PermissionsExt::from_mode(0o755))?;
        }
    }
    Ok(())
}

fn compile(sources: &Path, target: &Path) -> Result<()> {
    let toolchain = toolchain::find()?;
    // With the whole workspace, features are as they were tested. With `--lib`, the kernel is not built again.
    let status = Command::new(toolchain.tool("cargo"))
        .args(["build", "--release", "--workspace", "--lib", "--locked"])
        .current_dir(sources)
        .stdin(Stdio::null())
        .env("RUSTC", toolchain.tool("rustc"))
        .envs([
            ("CARGO_TARGET_DIR", target),
            ("CARGO_BUILD_BUILD_DIR", target),
        ])
        .envs([
            ("CARGO_TERM_PROGRESS_WHEN", "always"),
            ("CARGO_TERM_PROGRESS_WIDTH", "80"),
        ])
        .env_remove("CARGO_BUILD_TARGET")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()
        .context("cannot run cargo")?;
    ensure!(
        status.success(),
        "the runtime did not build. Mend what cargo reports above, and run this again: it resumes"
    );
    Ok(())
}
