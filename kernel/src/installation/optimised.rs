//! The optimised build, which takes the quick one's place once it is ready.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use super::{Installation, PROFILE, Profile, build, cache_folder, cached, own_binary};

/// Set to 0, it stops the background build, and the notice about it.
const SWITCH: &str = "OXBOOK_OPTIMISE";
/// How long another version's build is kept after it was last used.
const RETENTION: Duration = Duration::from_secs(7 * 24 * 60 * 60);

pub enum Status {
    Ready,
    Building,
    NotBuilt,
}

pub fn status() -> Status {
    if find().is_some() {
        Status::Ready
    } else if build::is_running(Profile::Optimised) {
        Status::Building
    } else {
        Status::NotBuilt
    }
}

pub fn is_wanted() -> bool {
    std::env::var_os(SWITCH).is_none_or(|value| value != "0")
}

/// The optimised build of this binary's sources.
fn find() -> Option<Installation> {
    Installation::at(&cached(Profile::Optimised).ok()?)
}

/// Gives the folder that holds it.
pub fn ensure() -> Result<PathBuf> {
    if let Ok(own) = Installation::find()
        && own.profile == Profile::Optimised
    {
        return Ok(own.folder);
    }
    build::build(Profile::Optimised)?;
    remove_unused(&cache_folder()?);
    cached(Profile::Optimised)
}

/// Replaces this process with the optimised build's binary, if there is one. This is done only at
/// the start, so all of a kernel's workers and cells come from one build.
///
/// The lock that it gives keeps the build from being removed, and must be held to the end.
pub fn switch() -> Option<File> {
    let optimised = find()?;
    let binary = own_binary().ok()?;
    if optimised.binary.canonicalize().ok()? == binary {
        let lock = File::open(optimised.folder.join(PROFILE)).ok()?;
        let _ = lock.set_modified(std::time::SystemTime::now());
        return lock.try_lock_shared().is_ok().then_some(lock);
    }
    // A wheel keeps to its own files.
    let beside = binary.parent().and_then(Installation::at);
    if beside.is_none_or(|own| own.profile == Profile::Quick) {
        let why = Command::new(&optimised.binary)
            .arg0(binary)
            .args(std::env::args_os().skip(1))
            .exec();
        eprintln!(
            "The optimised build does not start ({why}). Delete {}, and run `oxbook optimise`.",
            optimised.folder.display()
        );
    }
    None
}

/// Each version's build takes most of a gigabyte.
fn remove_unused(cache: &Path) {
    let prefix = format!("{}-", Profile::Optimised);
    for entry in fs::read_dir(cache).into_iter().flatten().flatten() {
        let folder = entry.path();
        let Ok(lock) = File::open(folder.join(PROFILE)) else {
            continue;
        };
        let last_used = lock.metadata().and_then(|metadata| metadata.modified());
        let is_old = last_used.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > RETENTION));
        if entry.file_name().to_string_lossy().starts_with(&prefix)
            && is_old
            && cached(Profile::Optimised).is_ok_and(|own| own != folder)
            && lock.try_lock().is_ok()
        {
            // The marker goes first, so that what is left is never taken for a build.
            let _ = fs::remove_file(folder.join(PROFILE));
            let _ = fs::remove_dir_all(folder);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_builds_that_are_old_and_idle_are_removed() {
        let cache = tempfile::tempdir().unwrap();
        let make = |name: &str, last_used| {
            fs::create_dir(cache.path().join(name)).unwrap();
            let marker = File::create(cache.path().join(name).join(PROFILE)).unwrap();
            marker.set_modified(last_used).unwrap();
            marker
        };
        make("optimised-old", SystemTime::UNIX_EPOCH);
        make("optimised-recent", SystemTime::now());
        make("quick-old", SystemTime::UNIX_EPOCH);
        let running = make("optimised-running", SystemTime::UNIX_EPOCH);
        running.lock_shared().unwrap();

        remove_unused(cache.path());

        let entries = fs::read_dir(cache.path()).unwrap();
        let mut left: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        left.sort();
        assert_eq!(left, ["optimised-recent", "optimised-running", "quick-old"]);
    }
}
