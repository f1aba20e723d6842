//! Makes the optimised build behind JupyterLab, for as long as JupyterLab runs.

use std::fs::{self, File};
use std::os::unix::process::{CommandExt, parent_id};
use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};

use super::{Profile, build, optimised, own_binary};
use crate::role::Role;

const POLL: Duration = Duration::from_millis(250);

pub fn log_file() -> Result<PathBuf> {
    Ok(build::work_folder(Profile::Optimised)?.join("build.log"))
}

/// The build ends when this process does, whichever program it has become by then.
pub fn start() -> Result<()> {
    fs::create_dir_all(build::work_folder(Profile::Optimised)?)?;
    let log = File::options()
        .append(true)
        .create(true)
        .open(log_file()?)?;
    if !build::is_running(Profile::Optimised) {
        log.set_len(0)?;
    }
    let mut command = Command::new(own_binary()?);
    command
        .arg(std::process::id().to_string())
        .env(Role::VARIABLE, Role::Optimiser.name())
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log);
    // A session of its own keeps away a Ctrl-C, to which JupyterLab only asks whether to stop.
    // SAFETY: `setsid` is async-signal-safe.
    unsafe {
        command.pre_exec(|| match libc::setsid() {
            -1 => Err(std::io::Error::last_os_error()),
            _ => Ok(()),
        })
    };
    Ok(command.spawn().map(drop)?)
}

/// The process that [`start`] starts.
pub fn run() -> Result<ExitCode> {
    let lab: u32 = std::env::args()
        .nth(1)
        .and_then(|id| id.parse().ok())
        .context("only `oxbook lab` can start the background build")?;
    // SAFETY: no other thread runs yet.
    unsafe { std::env::remove_var(Role::VARIABLE) };
    lower_priority();
    std::thread::spawn(move || {
        while parent_id() == lab {
            std::thread::sleep(POLL);
        }
        // SAFETY: this process leads a group of its own, which holds cargo and its compilers.
        unsafe { libc::killpg(0, libc::SIGKILL) };
    });
    optimised::ensure()?;
    eprintln!("The optimised build is ready. Kernels use it from their next start.");
    Ok(ExitCode::SUCCESS)
}

/// Cargo and its compilers inherit all of this. Where a step fails, the build is only less polite.
fn lower_priority() {
    // SAFETY: it has no precondition.
    unsafe { libc::setpriority(libc::PRIO_PROCESS, 0, 19) };
    #[cfg(target_os = "linux")]
    {
        // Linux may share the processors among sessions first, whatever their processes' priority.
        let _ = fs::write("/proc/self/autogroup", "19");
        // If memory runs out, the build is killed rather than a notebook.
        let _ = fs::write("/proc/self/oom_score_adj", "1000");
        // SAFETY: zero is a valid `sched_param`, and the only one that this policy takes.
        unsafe { libc::sched_setscheduler(0, libc::SCHED_IDLE, &std::mem::zeroed()) };
    }
}
