//! Runs cargo, and keeps what it builds in the user's cache.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::artifacts::Artifacts;
use super::bundle::Bundle;
use super::{
    Installation, Profile, cache_folder, cached, own_binary, processor, sources, toolchain,
};

/// Finds the runtime, or else makes the quick build of it.
pub fn ensure_runtime() -> Result<Installation> {
    if let Some(target) = cargo_target_folder()? {
        bundle_checkout(&target)?;
    }
    if Installation::find().is_err() {
        build(Profile::Quick)?;
    }
    Installation::find()
}

/// Holds the sources and cargo's output. It stays, so that the next version builds in minutes.
pub fn work_folder(profile: Profile) -> Result<PathBuf> {
    Ok(cache_folder()?.join(format!("build-{profile}")))
}

pub fn is_running(profile: Profile) -> bool {
    work_folder(profile).is_ok_and(|work| {
        File::open(work.join("lock")).is_ok_and(|lock| lock.try_lock_shared().is_err())
    })
}

/// Builds from the sources that the binary carries, unless that is done. It resumes if cut off.
pub fn build(profile: Profile) -> Result<()> {
    let folder = cached(profile)?;
    if Installation::at(&folder).is_some() {
        return Ok(());
    }
    toolchain::find()?;
    toolchain::check_linker()?;
    let work = work_folder(profile)?;
    let _lock = lock(&work, profile)?;
    if Installation::at(&folder).is_some() {
        return Ok(());
    }
    // The quick build serves this binary. The optimised one has a binary of its own.
    let (minutes, targets) = match profile {
        Profile::Quick => (6, &["--lib"][..]),
        Profile::Optimised => (30, &[][..]),
    };
    eprintln!(
        "Making the {profile} build in {}. The first takes about {minutes} minutes on two cores, and resumes if cut off.",
        work.display()
    );
    let checkout = work.join("sources");
    let target = work.join("target");
    sources::unpack(&checkout)?;
    let mut command = cargo(&checkout, &target, profile)?;
    command
        .args(targets)
        .env("CARGO_BUILD_BUILD_DIR", &target)
        .env("CARGO_INCREMENTAL", "0")
        .env_remove("CARGO_BUILD_TARGET")
        .env_remove("RUSTC_WORKSPACE_WRAPPER");
    if let Some(level) = processor::level().filter(|_| profile == Profile::Optimised) {
        command.args([
            "--config",
            &format!("build.rustflags=['-Ctarget-cpu={level}']"),
        ]);
    }
    Bundle::from_artifacts(&run(command)?)?.write(&folder)
}

fn lock(work: &Path, profile: Profile) -> Result<File> {
    let lock = fs::create_dir_all(work)
        .and_then(|()| File::create(work.join("lock")))
        .with_context(|| {
            format!(
                "cannot write in {}. Set OXBOOK_CACHE to another folder",
                work.display()
            )
        })?;
    if lock.try_lock().is_err() {
        eprintln!("Another oxbook is making the {profile} build. Waiting for it.");
        lock.lock()?;
    }
    Ok(lock)
}

fn checkout() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// Where this binary was built, if it still lies where a plain `cargo build --workspace` left it.
fn cargo_target_folder() -> Result<Option<PathBuf>> {
    let binary = own_binary()?;
    let is_cargos = binary
        .with_file_name(Installation::runtime_file_name())
        .exists()
        && binary.parent().and_then(Installation::at).is_none()
        && checkout().exists();
    Ok(binary
        .ancestors()
        .nth(2)
        .filter(|_| is_cargos)
        .map(Into::into))
}

/// Has cargo name the files of a build that it has already made.
fn bundle_checkout(target: &Path) -> Result<()> {
    let profile = Profile::from_opt_level(env!("OXBOOK_OPT_LEVEL"));
    let folder = cached(profile)?;
    if Installation::at(&folder).is_some() {
        return Ok(());
    }
    let artifacts = run(cargo(checkout(), target, profile)?)?;
    ensure!(
        artifacts.binary().is_some_and(|binary| binary.fresh),
        "this binary was out of date, and has been built again. Run it once more"
    );
    Bundle::from_artifacts(&artifacts)?.write(&folder)
}

fn cargo(checkout: &Path, target: &Path, profile: Profile) -> Result<Command> {
    let toolchain = toolchain::find()?;
    let mut command = Command::new(toolchain.tool("cargo"));
    // With the whole workspace, features are as they were tested.
    command
        .args(["build", "--workspace", "--locked"])
        .args(["--profile", profile.cargo_name()])
        .arg("--message-format=json-render-diagnostics")
        .current_dir(checkout)
        .env("RUSTC", toolchain.tool("rustc"))
        .env("CARGO_TARGET_DIR", target);
    Ok(command)
}

fn run(mut cargo: Command) -> Result<Artifacts> {
    let output = cargo
        .stdin(Stdio::null())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(
        output.status.success(),
        "the build failed. Mend what cargo reports above, and run this again: it resumes"
    );
    Ok(Artifacts::parse(&String::from_utf8_lossy(&output.stdout)))
}
