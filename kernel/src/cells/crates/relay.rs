//! Stands in for evcxr's subprocess. evcxr only builds crates here, so there is nothing to run.

use std::io::{self, Write};
use std::process::ExitCode;

pub fn run() -> anyhow::Result<ExitCode> {
    // SAFETY: ignoring a signal has no precondition. An interrupt sent to the kernel's group is not for us.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_IGN) };
    for order in io::stdin().lines() {
        order?;
        writeln!(io::stdout(), "EVCXR_EXECUTION_COMPLETE")?;
    }
    Ok(ExitCode::SUCCESS)
}
