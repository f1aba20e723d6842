//! Finds the Python and the Jupyter that go with this installation.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::installation::{cache_folder, on_path, path_variable};

/// The wheel's launcher names its own Python, whose environment need not be the active one.
const VARIABLE: &str = "OXBOOK_PYTHON";

pub fn prefix() -> Result<PathBuf> {
    let python = path_variable(VARIABLE).unwrap_or("python3".into());
    let output = Command::new(python)
        .args(["-c", "import sys; print(sys.prefix, end='')"])
        .output();
    let prefix = output
        .ok()
        .filter(|output| output.status.success())
        .and_then(|output| String::from_utf8(output.stdout).ok());
    Ok(prefix
        .context("cannot run `python3`. Activate the environment, or name it with --prefix")?
        .into())
}

/// One of Jupyter's programs, which a Python module also runs.
pub fn jupyter(program: &str, module: &str) -> Result<Command> {
    if let Some(python) = path_variable(VARIABLE) {
        let mut command = Command::new(python);
        command.args(["-m", module]);
        return Ok(command);
    }
    let from_clone =
        || Some(cache_folder().ok()?.join("venv/bin").join(program)).filter(|file| file.exists());
    on_path(program)
        .or_else(from_clone)
        .map(Command::new)
        .context("JupyterLab is not installed. Run `pip install jupyterlab`")
}
