//! Starts the worker, relays what it says, interrupts it, and replaces it when it dies.

mod printed;
pub mod process;
mod pump;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, PipeWriter};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, TryRecvError};
use std::time::{Duration, Instant};

use oxbook_wire::{
    BACKUP_VARIABLE, Failure, KERNEL_ID_VARIABLE, LAST_WRITES, Outcome, Request, SCRATCH_VARIABLE,
};

use self::pump::Pump;
use crate::installation::Installation;
use crate::interrupt::{Interrupt, POLL};
use crate::jupyter::Audience;
use crate::role::Role;

/// How long an interrupted request may take to stop before the worker is killed. Queries stop by themselves, but a
/// cell's own loop never does.
fn grace(request: &Request) -> Duration {
    Duration::from_millis(if matches!(request, Request::Cell { .. }) {
        1_500
    } else {
        10_000
    })
}

/// The worker is gone, with all that it held, and a new one has started.
pub struct Death(pub Failure);

/// What each new worker starts with.
struct Launch {
    installation: Installation,
    scratch: PathBuf,
    environment: BTreeMap<String, OsString>,
    interrupt: Interrupt,
}

pub struct Supervisor {
    launch: Launch,
    worker: io::Result<Worker>,
}

impl Supervisor {
    pub fn start(
        installation: Installation,
        scratch: &Path,
        kernel_id: Option<&str>,
        interrupt: Interrupt,
    ) -> io::Result<Self> {
        let backup = scratch.join("backup");
        std::fs::create_dir(&backup)?;
        let environment = BTreeMap::from([
            (
                KERNEL_ID_VARIABLE.into(),
                kernel_id.unwrap_or_default().into(),
            ),
            (BACKUP_VARIABLE.into(), backup.into()),
            (SCRATCH_VARIABLE.into(), scratch.into()),
        ]);
        let launch = Launch {
            installation,
            scratch: scratch.into(),
            environment,
            interrupt,
        };
        Ok(Self {
            worker: Worker::spawn(&launch),
            launch,
        })
    }

    pub fn ask(
        &mut self,
        request: &Request,
        audience: &Arc<dyn Audience>,
    ) -> Result<Outcome, Death> {
        if let Request::SetEnvironment { name, value } = request {
            self.launch.environment.insert(name.clone(), value.into());
        }
        let answer = match &mut self.worker {
            Ok(worker) => worker.ask(request, audience, &self.launch.interrupt),
            Err(why) => Err(Failure::new(
                "WorkerDied",
                format!("the worker could not start: {why}"),
            )),
        };
        answer.map_err(|failure| {
            self.worker = Worker::spawn(&self.launch);
            Death(failure)
        })
    }

    /// Notices a worker that died between requests.
    pub fn check(&mut self) -> Result<(), Death> {
        match &mut self.worker {
            Ok(worker)
                if matches!(
                    worker.pump.outcomes.try_recv(),
                    Err(TryRecvError::Disconnected)
                ) =>
            {
                Err(Death(Failure::new("WorkerDied", self.restart())))
            }
            _ => Ok(()),
        }
    }

    /// Starts a new worker, and says how the old one ended.
    pub fn restart(&mut self) -> String {
        let cause = self.worker.as_mut().map(Worker::end).unwrap_or_default();
        self.worker = Worker::spawn(&self.launch);
        cause
    }

    /// Keeps the next worker from bringing anything back.
    pub fn discard_backup(&self) {
        let files = std::fs::read_dir(self.launch.scratch.join("backup"))
            .into_iter()
            .flatten()
            .flatten();
        files.for_each(|file| drop(std::fs::remove_file(file.path())));
    }
}

struct Worker {
    process: Child,
    channel: UnixStream,
    pump: Pump,
    /// Never written to. It closes when the kernel ends, however that happens, and the worker then ends too.
    _lifeline: PipeWriter,
}

impl Worker {
    fn spawn(
        Launch {
            installation,
            scratch,
            environment,
            interrupt,
        }: &Launch,
    ) -> io::Result<Self> {
        let (channel, their_channel) = UnixStream::pair()?;
        let (their_lifeline, lifeline) = io::pipe()?;
        let inherited = [their_channel.as_raw_fd(), their_lifeline.as_raw_fd()];
        let mut command = Command::new(&installation.binary);
        command
            .args(inherited.map(|descriptor| descriptor.to_string()))
            .arg(scratch)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0);
        crate::cells::crates::environment::restore(&mut command);
        command
            .envs(environment)
            .env(Role::VARIABLE, Role::Worker.name());
        // SAFETY: the closure makes only async-signal-safe calls.
        unsafe { command.pre_exec(move || prepare_child(inherited)) };
        let mut process = command.spawn()?;
        let pipes = process
            .stdout
            .take()
            .zip(process.stderr.take())
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let pump = Pump::start(
            channel.try_clone()?,
            [pipes.0.into(), pipes.1.into()],
            interrupt.clone(),
        )?;
        Ok(Self {
            process,
            channel,
            pump,
            _lifeline: lifeline,
        })
    }

    /// The outer error says why the worker is dead.
    fn ask(
        &mut self,
        request: &Request,
        audience: &Arc<dyn Audience>,
        interrupt: &Interrupt,
    ) -> Result<Outcome, Failure> {
        self.pump.address(audience);
        // If the worker is dead, the pump reports it.
        let _ = oxbook_wire::send(&self.channel, request);
        let mut deadline = None;
        let answer = loop {
            // Recovery follows an interrupt, and must not be cut short by it.
            let recovers = matches!(request, Request::Recover { .. } | Request::LoadValues(_));
            if !interrupt.is_raised() || recovers {
                deadline = None;
            } else if Instant::now()
                < *deadline.get_or_insert_with(|| Instant::now() + grace(request))
            {
                // Repeated, because the worker ignores the signal until it has begun on the request.
                self.signal(libc::SIGINT);
            } else {
                break Err(RecvTimeoutError::Timeout);
            }
            match self.pump.outcomes.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) => {}
                answer => break answer,
            }
        };
        answer.map_err(|silence| match (silence, self.end()) {
            (RecvTimeoutError::Timeout, _) => {
                Failure::new("Interrupted", "the cell could only be stopped by force")
            }
            (RecvTimeoutError::Disconnected, cause) => Failure::new("WorkerDied", cause),
        })
    }

    /// Ends the worker, if it still lives, and gives the cause of its death.
    fn end(&mut self) -> String {
        // This lets it finish its backup. The pump ends once it has passed on the worker's last words.
        self.signal(libc::SIGTERM);
        let deadline = Instant::now() + LAST_WRITES;
        while self
            .pump
            .outcomes
            .recv_timeout(deadline.saturating_duration_since(Instant::now()))
            .is_ok()
        {}
        self.signal(libc::SIGKILL);
        cause_of_death(self.process.wait().ok(), &self.pump.last_words())
    }

    /// Signals the worker and whatever its cells started.
    fn signal(&self, signal: libc::c_int) {
        // SAFETY: the child has not been waited for, so its id still names its process group.
        unsafe { libc::killpg(self.process.id().cast_signed(), signal) };
    }
}

fn prepare_child(inherited: [RawFd; 2]) -> io::Result<()> {
    // SAFETY: both calls are async-signal-safe, and the descriptors are open.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        if inherited
            .into_iter()
            .any(|descriptor| libc::fcntl(descriptor, libc::F_SETFD, 0) < 0)
        {
            return Err(io::Error::last_os_error());
        }
    }
    Ok(())
}

fn cause_of_death(status: Option<ExitStatus>, last_words: &str) -> String {
    match status.map(|status| (status.code(), status.signal())) {
        Some((Some(code), _)) => format!("the worker exited with code {code}"),
        Some((_, Some(libc::SIGABRT))) if last_words.contains("stack overflow") => {
            "the worker aborted on a stack overflow. Look for a recursion that never ends".into()
        }
        Some((_, Some(libc::SIGABRT))) if last_words.contains("memory allocation of") => {
            "the worker aborted, because it ran out of memory".into()
        }
        Some((_, Some(libc::SIGABRT))) => "the worker aborted".into(),
        Some((_, Some(libc::SIGSEGV | libc::SIGBUS))) => {
            "the worker crashed on a bad memory access".into()
        }
        Some((_, Some(libc::SIGKILL))) => {
            "the worker was killed, most likely for want of memory".into()
        }
        Some((_, Some(signal))) => format!("the worker was ended by signal {signal}"),
        _ => "the worker ended".into(),
    }
}
