//! Writes the kernel spec where Jupyter looks for it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::json;

use crate::installation::Installation;

const LOGO: &str = include_str!("../../../install/logo.svg");

pub fn register() -> Result<PathBuf> {
    let spec = json!({
        "argv": [Installation::find()?.binary, "kernel", "{connection_file}"],
        "display_name": "oxbook",
        "language": "rust",
        "interrupt_mode": "message",
    });
    let folder = jupyter_data_folder()?.join("kernels/oxbook");
    for (name, content) in [("logo-svg.svg", LOGO), ("kernel.json", &format!("{spec:#}\n"))] {
        write_whole(&folder, name, content).with_context(|| format!("cannot write {name} in {}", folder.display()))?;
    }
    Ok(folder)
}

fn write_whole(folder: &Path, name: &str, content: &str) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(content.as_bytes())?;
    file.persist(folder.join(name))?;
    Ok(())
}

fn jupyter_data_folder() -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(folder) = variable("JUPYTER_DATA_DIR") {
        return Ok(folder);
    }
    let home = std::env::home_dir().context("cannot find your home folder. Set JUPYTER_DATA_DIR")?;
    Ok(if cfg!(target_os = "macos") {
        home.join("Library/Jupyter")
    } else {
        variable("XDG_DATA_HOME").unwrap_or_else(|| home.join(".local/share")).join("jupyter")
    })
}
