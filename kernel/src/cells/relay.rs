//! Stands in for evcxr's subprocess. Told to run a library, it only reports the library's path.
//!
//! So evcxr compiles and our worker runs: SQL never waits for evcxr, and a cell's printed text never meets its markers.

use std::io::{self, Write};
use std::process::ExitCode;

pub const LIBRARY_TYPE: &str = "text/x-library-path";

pub fn run() -> anyhow::Result<ExitCode> {
    // SAFETY: ignoring a signal has no precondition. An interrupt sent to the kernel's group is not for us.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_IGN) };
    for line in io::stdin().lines() {
        let line = line?;
        let order = line
            .strip_prefix("LOAD_AND_RUN ")
            .and_then(|rest| rest.rsplit_once(' '));
        let (library, _function) = order.unwrap_or_default();
        writeln!(
            io::stdout(),
            "EVCXR_BEGIN_CONTENT {LIBRARY_TYPE}\n{library}\nEVCXR_END_CONTENT\nEVCXR_EXECUTION_COMPLETE"
        )?;
    }
    Ok(ExitCode::SUCCESS)
}
