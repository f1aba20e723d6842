//! Writes the kernel spec where Jupyter looks for it, and removes it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde_json::json;

use super::trial::{CHECKS, Trial};
use super::{python, say};
use crate::assist::Assistant;
use crate::installation::{
    Installation, Profile, build, cache_folder, path_variable, toolchain, write_whole,
};
use crate::interrupt::Interrupt;
use crate::scratch::Scratch;

const LOGO: &str = include_str!("../../../install/logo.svg");
const SPEC: &str = "kernels/oxbook";
const FILES: [&str; 2] = ["logo-svg.svg", "kernel.json"];

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Place {
    /// For this user, in every environment. This is the default
    #[arg(long)]
    user: bool,
    /// In the active Python environment
    #[arg(long)]
    sys_prefix: bool,
    /// Under PREFIX/share/jupyter
    #[arg(long)]
    prefix: Option<PathBuf>,
}

impl Place {
    fn data_folder(&self) -> Result<PathBuf> {
        let prefix = if self.sys_prefix {
            Some(python::prefix()?)
        } else {
            self.prefix.clone()
        };
        if let Some(folder) = prefix
            .map(|prefix| prefix.join("share/jupyter"))
            .or_else(|| path_variable("JUPYTER_DATA_DIR"))
        {
            return Ok(folder);
        }
        let home =
            std::env::home_dir().context("cannot find your home folder. Set JUPYTER_DATA_DIR")?;
        Ok(if cfg!(target_os = "macos") {
            home.join("Library/Jupyter")
        } else {
            path_variable("XDG_DATA_HOME")
                .unwrap_or_else(|| home.join(".local/share"))
                .join("jupyter")
        })
    }
}

pub fn install(place: &Place) -> Result<()> {
    let data_folder = place.data_folder()?;
    let installation = build::ensure_runtime()?;
    let spec = register(&installation, &data_folder)?;
    say(format!(
        "Registered the kernel oxbook in {}",
        spec.display()
    ));
    Assistant::new(
        installation,
        Scratch::create()?.path(),
        Interrupt::default(),
    )
    .prepare();
    try_untested_rust()
}

fn try_untested_rust() -> Result<()> {
    let is_untested = toolchain::find().is_ok_and(|found| !found.is_tested());
    if !is_untested || toolchain::check_linker().is_err() {
        return Ok(());
    }
    say("oxbook has not been tested with this Rust. Trying some cells.");
    let mut trial = Trial::start()?;
    for check in CHECKS.iter().filter(|check| check.needs_rust) {
        trial.run(check).map_err(|why| {
            anyhow!(
                "Rust cells fail with this Rust: {why}.\n{}.\nUntil then, %%sql and charts work",
                toolchain::use_tested()
            )
        })?;
    }
    say("They work.");
    Ok(())
}

pub fn register(installation: &Installation, data_folder: &Path) -> Result<PathBuf> {
    let mut spec = json!({
        "argv": [installation.binary.to_string_lossy(), "kernel", "{connection_file}"],
        "display_name": "oxbook",
        "language": "rust",
        "interrupt_mode": "message",
    });
    // Jupyter may be started with other variables than this command was.
    let uses_cache = installation.profile == Profile::Quick
        || installation.binary.parent() != Some(&installation.folder);
    if uses_cache {
        spec["env"] = json!({"OXBOOK_CACHE": cache_folder()?.to_string_lossy()});
    }
    let folder = data_folder.join(SPEC);
    for (name, content) in FILES.into_iter().zip([LOGO, &format!("{spec:#}\n")]) {
        write_whole(&folder.join(name), content.as_bytes())?;
    }
    Ok(folder)
}

pub fn uninstall(place: &Place) -> Result<()> {
    let folder = place.data_folder()?.join(SPEC);
    let files: Vec<_> = FILES
        .iter()
        .map(|name| folder.join(name))
        .filter(|file| file.exists())
        .collect();
    for file in &files {
        std::fs::remove_file(file).with_context(|| format!("cannot remove {}", file.display()))?;
    }
    // Whatever else someone has put there stays.
    let _ = std::fs::remove_dir(&folder);
    say(format!(
        "{} {}",
        if files.is_empty() {
            "There is no kernel in"
        } else {
            "Removed the kernel from"
        },
        folder.display()
    ));
    if let Some(cache) = cache_folder().ok().filter(|cache| cache.exists()) {
        say(format!(
            "{} holds only builds and caches, and can be deleted.",
            cache.display()
        ));
    }
    Ok(())
}
