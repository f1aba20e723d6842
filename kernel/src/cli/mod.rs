//! The command line.

mod doctor;
mod install;
mod lab;
mod python;
mod sql;
mod trial;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use crate::installation::artifacts::Artifacts;
use crate::installation::bundle::Bundle;
use crate::installation::{Installation, optimised};
use crate::interrupt::Interrupt;
use crate::jupyter;
use crate::scratch::{self, Scratch};
use crate::session::Session;

/// A Jupyter kernel for data work in Rust and SQL.
#[derive(Parser)]
#[command(
    name = "oxbook",
    version,
    after_help = "Exit codes: 0 for success, 1 for a failure, 2 for wrong usage."
)]
enum Command {
    /// Open JupyterLab, with this kernel
    Lab {
        /// The folder to work in, which is made if need be
        #[arg(default_value = ".")]
        folder: PathBuf,
        /// Copy the tour and the tutorials there. A file that exists is kept
        #[arg(long)]
        notebooks: bool,
        /// Options for JupyterLab, such as --no-browser
        #[arg(last = true)]
        options: Vec<OsString>,
    },
    /// Run a query, and print its result
    Sql(sql::Arguments),
    /// Register the kernel with Jupyter, and build the runtime if there is none
    Install(install::Place),
    /// Remove the kernel from Jupyter. Tables, models and runs stay
    Uninstall(install::Place),
    /// Make the optimised build now, and print its folder. `lab` does this in the background
    #[command(alias = "optimize")]
    Optimise,
    /// Check the installation, and say how to mend it
    Doctor,
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Run the kernel. Jupyter does this for you
    Kernel {
        connection_file: PathBuf,
        /// `jupyter run` and `jupyter console` pass their own arguments on
        #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
        ignored: Vec<OsString>,
    },
    /// Gather a build into a folder that it can run from
    #[command(hide = true)]
    Bundle {
        folder: PathBuf,
        /// What `cargo build --workspace --message-format=json` printed. Without it, the build
        /// that is in use is copied
        #[arg(long)]
        messages: Option<PathBuf>,
    },
}

/// Unlike `println!`, it does not panic when the reader has gone, as `head` does.
fn say(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

pub fn run() -> Result<ExitCode> {
    let command = Command::parse();
    let runs_cells = matches!(
        command,
        Command::Kernel { .. } | Command::Sql(_) | Command::Doctor
    );
    let _in_use = runs_cells.then(optimised::switch);
    match command {
        Command::Lab {
            folder,
            notebooks,
            options,
        } => lab::open(&folder, notebooks, &options)?,
        Command::Sql(arguments) => return sql::run(arguments),
        Command::Install(place) => install::install(&place)?,
        Command::Uninstall(place) => install::uninstall(&place)?,
        Command::Optimise => say(optimised::ensure()?.display()),
        Command::Doctor => return Ok(doctor::run()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "oxbook", &mut script);
            say(String::from_utf8_lossy(&script));
        }
        Command::Kernel {
            connection_file, ..
        } => serve(&connection_file)?,
        Command::Bundle { folder, messages } => bundle(&folder, messages.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn bundle(folder: &Path, messages: Option<&Path>) -> Result<()> {
    let bundle = match messages {
        Some(file) => {
            let messages = std::fs::read_to_string(file)
                .with_context(|| format!("cannot read {}", file.display()))?;
            Bundle::from_artifacts(&Artifacts::parse(&messages))?
        }
        None => Bundle::from_installation(&Installation::find()?)?,
    };
    bundle.write(folder)
}

fn serve(connection_file: &Path) -> Result<()> {
    let connection = std::fs::read(connection_file)
        .map_err(anyhow::Error::from)
        .and_then(|text| Ok(serde_json::from_slice(&text)?))
        .with_context(|| {
            format!(
                "cannot read the connection file {}",
                connection_file.display()
            )
        })?;
    let kernel_id = connection_file
        .file_stem()
        .and_then(|stem| stem.to_str()?.strip_prefix("kernel-"));
    let scratch = Scratch::create().context("cannot make a temporary folder")?;
    let interrupt = Interrupt::default();
    let session = Session::start(
        Installation::find()?,
        scratch.path(),
        kernel_id,
        interrupt.clone(),
    )?;
    std::thread::spawn(scratch::sweep);
    jupyter::serve(&connection, session, interrupt)
}
