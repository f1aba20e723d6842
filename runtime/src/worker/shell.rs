//! `%%sh`. It runs here so that it shares the cells' folder, environment, output and interrupts.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use oxbook_wire::Failure;

/// The most that Linux lets one argument hold.
const MAX_BYTES: usize = 128 << 10;

pub fn run(program: &str, script: &str) -> Result<(), Failure> {
    let failed = |why: String| Failure::new("ShellError", why);
    if script.len() >= MAX_BYTES {
        return Err(failed(
            "a script may hold 128 KiB. Write it to a file with %%writefile, and run that".into(),
        ));
    }
    let status = Command::new(program)
        .args(["-c", "--", &script.replace("\r\n", "\n")])
        .status();
    match status.map_err(|why| failed(format!("cannot run {program}: {why}")))? {
        status if status.success() => Ok(()),
        status if status.signal() == Some(libc::SIGINT) => Err(Failure::interrupted()),
        status => Err(failed(format!("the script failed ({status})"))),
    }
}
