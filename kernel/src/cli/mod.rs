//! The command line.

mod install;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

use crate::assist::Assistant;
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter;
use crate::scratch::{self, Scratch};
use crate::session::Session;

/// A Jupyter kernel for data work in Rust and SQL.
#[derive(Parser)]
#[command(name = "oxbook", version)]
enum Command {
    /// Register the kernel with Jupyter, for this user
    Install,
    /// Run the kernel. Jupyter does this for you
    Kernel { connection_file: PathBuf },
}

pub fn run() -> Result<ExitCode> {
    match Command::parse() {
        Command::Install => {
            println!("Registered the kernel oxbook in {}", install::register()?.display());
            Assistant::new(Installation::find()?, Scratch::create()?.path(), Interrupt::default()).prepare();
        }
        Command::Kernel { connection_file } => serve(&connection_file)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn serve(connection_file: &Path) -> Result<()> {
    let connection = std::fs::read(connection_file)
        .map_err(anyhow::Error::from)
        .and_then(|text| Ok(serde_json::from_slice(&text)?))
        .with_context(|| format!("cannot read the connection file {}", connection_file.display()))?;
    let kernel_id = connection_file.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("kernel-"));
    let scratch = Scratch::create().context("cannot make a temporary folder")?;
    let interrupt = Interrupt::default();
    let session = Session::start(Installation::find()?, scratch.path(), kernel_id, interrupt.clone())?;
    std::thread::spawn(scratch::sweep);
    jupyter::serve(&connection, session, interrupt)
}
