//! The `oxbook` binary: it speaks Jupyter, compiles Rust cells and supervises the worker. It does not link polars.

mod assist;
mod cells;
mod cli;
mod installation;
mod interrupt;
mod jupyter;
mod role;
mod scratch;
mod secrets;
mod session;
mod worker;

use std::process::ExitCode;

// Replaces malloc for the whole process, and so for polars in the worker.
#[cfg(target_os = "linux")]
use libmimalloc_sys as _;
use role::Role;

fn main() -> ExitCode {
    let outcome = match Role::current() {
        None => cli::run(),
        Some(Role::Worker) => worker::process::run(),
        Some(Role::Relay) => cells::crates::relay::run(),
        Some(Role::Rustc) => cells::crates::wrapper::run(),
        Some(Role::Linker) => cells::linker::run(),
        Some(Role::Optimiser) => installation::background::run(),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("oxbook: {error:#}");
        ExitCode::FAILURE
    })
}
