//! Opens JupyterLab, which sees this kernel whether or not it is registered.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::path::Path;

use anyhow::{Context, Result};

use super::{install, python, say};
use crate::installation::optimised::{self, Status};
use crate::installation::{
    Installation, Profile, background, build, cache_folder, draft, sources, toolchain,
};

pub fn open(folder: &Path, with_notebooks: bool, options: &[OsString]) -> Result<()> {
    let mut lab = python::jupyter("jupyter-lab", "jupyterlab")?;
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot use the folder {}", folder.display()))?;
    let installation = build::ensure_runtime()?;
    if with_notebooks {
        copy_notebooks(folder)?;
    } else if !folder
        .read_dir()?
        .flatten()
        .any(|entry| entry.path().extension().is_some_and(|end| end == "ipynb"))
    {
        say(
            "There are no notebooks here yet. `oxbook lab --notebooks` adds a tour and three tutorials.",
        );
    }
    match search_path(&installation) {
        Ok(path) => drop(lab.env("JUPYTER_PATH", path)),
        Err(why) => eprintln!("JupyterLab will see oxbook only if it is registered: {why:#}"),
    }
    if let Err(why) = optimise_in_background(&installation) {
        eprintln!("oxbook keeps to its quick build, which is slow on large data: {why:#}");
    }
    lab.arg("--MappingKernelManager.default_kernel_name=oxbook")
        .current_dir(folder);
    // Jupyter refuses to start as root unless told to, and in a container everyone is root.
    // SAFETY: it has no precondition.
    if unsafe { libc::geteuid() } == 0 {
        lab.arg("--allow-root");
    }
    Err(lab.args(options).exec()).context("cannot start JupyterLab. Run `oxbook doctor`")
}

fn optimise_in_background(installation: &Installation) -> Result<()> {
    if installation.profile == Profile::Optimised
        || !optimised::is_wanted()
        || matches!(optimised::status(), Status::Ready)
    {
        return Ok(());
    }
    toolchain::find()?;
    background::start()?;
    say(format!(
        "A faster, optimised build is being made while JupyterLab runs. Its log is {}",
        background::log_file()?.display()
    ));
    Ok(())
}

/// Puts this binary's own spec ahead of any other's.
fn search_path(installation: &Installation) -> Result<OsString> {
    let mut name = DefaultHasher::new();
    installation.binary.hash(&mut name);
    let own = cache_folder()?.join(format!("jupyter-{:016x}", name.finish()));
    install::register(installation, &own)?;
    let others = std::env::var_os("JUPYTER_PATH");
    Ok(std::env::join_paths(
        [own]
            .into_iter()
            .chain(others.iter().flat_map(std::env::split_paths)),
    )?)
}

fn copy_notebooks(folder: &Path) -> Result<()> {
    for (name, content) in sources::FILES
        .iter()
        .filter_map(|(path, content)| Some((path.strip_prefix("notebooks/")?, content)))
    {
        let file = folder.join(name);
        match draft(&file, content).and_then(|draft| Ok(draft.persist_noclobber(&file)?)) {
            Ok(_) => say(format!("Copied {name}")),
            Err(why) if why.kind() == ErrorKind::AlreadyExists => say(format!("Kept your {name}")),
            Err(why) => {
                return Err(why).with_context(|| format!("cannot write {}", file.display()));
            }
        }
    }
    Ok(())
}
