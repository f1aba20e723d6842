//! Links a cell without the runtime, whose symbols take longer to read than a cell takes to
//! compile. They resolve when the cell is loaded.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use crate::installation::Installation;

pub fn run() -> Result<ExitCode> {
    let runtime = Installation::runtime_file_name();
    let is_runtime =
        |argument: &OsString| argument == "-loxbook" || Path::new(argument).ends_with(&runtime);
    let arguments = std::env::args_os().skip(1);
    let mut linker = Command::new("cc");
    linker.args(arguments.filter(|argument| !is_runtime(argument)));
    Err(linker.exec()).context("cannot run the linker `cc`. Install a C compiler")
}
