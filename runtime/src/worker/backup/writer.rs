//! Writes frames on a thread of its own, and holds back the worker's death until they are written.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{OnceLock, Weak};
use std::time::{Duration, Instant};

use oxbook_wire::LAST_WRITES;
use polars::prelude::*;

/// Long enough for a small frame, and too short to notice.
const BRIEF_WAIT: Duration = Duration::from_millis(20);
const SMALL_BYTES: u64 = 8 << 20;
const DEATHS: [libc::c_int; 5] = [
    libc::SIGTERM,
    libc::SIGABRT,
    libc::SIGSEGV,
    libc::SIGBUS,
    libc::SIGILL,
];

/// Each copy counts for at least one.
static PENDING_BYTES: AtomicU64 = AtomicU64::new(0);
static DISPLACED: OnceLock<[libc::sigaction; DEATHS.len()]> = OnceLock::new();

/// A frame and its file, which goes when the last name for the frame does.
pub struct Copy {
    pub path: PathBuf,
    pub plan: DslPlan,
    pub bytes: u64,
}

impl Copy {
    pub fn new(path: PathBuf, plan: DslPlan) -> Self {
        let bytes = plan
            .into_iter()
            .filter_map(rows)
            .map(|rows| rows.estimated_size() as u64)
            .sum::<u64>()
            + 1;
        Self { path, plan, bytes }
    }

    pub fn rows(&self) -> Option<&DataFrame> {
        rows(&self.plan)
    }

    /// Whether `plan` is these very rows. This copy shares their memory, so they cannot have been changed in place.
    pub fn holds(&self, plan: &DslPlan) -> bool {
        let is_same =
            |(ours, theirs): (&Column, &Column)| match (ours.as_series(), theirs.as_series()) {
                (Some(ours), Some(theirs)) => Arc::ptr_eq(&ours.0, &theirs.0),
                _ => false,
            };
        self.rows().zip(rows(plan)).is_some_and(|(ours, theirs)| {
            ours.shape() == theirs.shape()
                && ours.columns().iter().zip(theirs.columns()).all(is_same)
        })
    }

    fn write(&self) -> PolarsResult<()> {
        let draft = self.path.with_extension("draft");
        let mut file = BufWriter::new(
            File::options()
                .write(true)
                .create(true)
                .truncate(true)
                .mode(0o600)
                .open(&draft)?,
        );
        let written = match self.rows() {
            Some(rows) => rows.clone().serialize_into_writer(&mut file),
            None => self
                .plan
                .serialize_versioned(&mut file, PlanSerializationContext::default()),
        };
        let written = written
            .and_then(|()| Ok(file.flush().and_then(|()| fs::rename(&draft, &self.path))?));
        let _ = fs::remove_file(draft);
        written
    }
}

impl Drop for Copy {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("why"));
    }
}

fn rows(plan: &DslPlan) -> Option<&DataFrame> {
    if let DslPlan::DataFrameScan { df, .. } = plan {
        Some(df)
    } else {
        None
    }
}

pub fn why_missing(path: &Path) -> String {
    fs::read_to_string(path.with_extension("why"))
        .unwrap_or("its copy was still being written".into())
}

pub struct Writer(Sender<(Weak<Copy>, u64)>);

impl Writer {
    pub fn start() -> Self {
        let (jobs, queue) = channel::<(Weak<Copy>, u64)>();
        let _ = std::thread::Builder::new()
            .name("backup".into())
            .stack_size(64 << 20)
            .spawn(move || {
                // SAFETY: the set is initialised before use. A signal's handler must not wait on the thread that it stopped.
                unsafe {
                    let mut signals = std::mem::zeroed();
                    libc::sigemptyset(&mut signals);
                    libc::sigaddset(&mut signals, libc::SIGTERM);
                    libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
                    // The user's next cell comes first. Only Linux gives each thread a priority of its own.
                    #[cfg(target_os = "linux")]
                    libc::nice(10);
                }
                for (copy, bytes) in queue {
                    copy.upgrade().inspect(|copy| write_or_say_why(copy));
                    PENDING_BYTES.fetch_sub(bytes, Ordering::Release);
                }
            });
        delay_deaths();
        Self(jobs)
    }

    pub fn write(&self, copy: &Arc<Copy>) {
        PENDING_BYTES.fetch_add(copy.bytes, Ordering::Relaxed);
        let _ = self.0.send((Arc::downgrade(copy), copy.bytes));
    }

    pub fn pending_bytes(&self) -> u64 {
        PENDING_BYTES.load(Ordering::Acquire)
    }

    pub fn wait_briefly(&self) {
        if self.pending_bytes() <= SMALL_BYTES {
            wait(BRIEF_WAIT);
        }
    }
}

fn write_or_say_why(copy: &Copy) {
    let why = match catch_unwind(AssertUnwindSafe(|| copy.write())) {
        Ok(Ok(())) => return,
        Ok(Err(why)) if copy.rows().is_some() || matches!(why, PolarsError::IO { .. }) => {
            format!("it could not be copied: {why}")
        }
        Err(_) if copy.rows().is_some() => "it could not be copied".into(),
        _ => "its plan holds compiled code. A frame that is collected can be kept".into(),
    };
    let _ = fs::write(copy.path.with_extension("why"), why);
}

/// Safe in a signal handler: it only reads the clock and sleeps.
fn wait(longest: Duration) {
    let start = Instant::now();
    while PENDING_BYTES.load(Ordering::Acquire) > 0 && start.elapsed() < longest {
        std::thread::sleep(Duration::from_micros(500));
    }
}

fn delay_deaths() {
    extern "C" fn on_exit() {
        wait(LAST_WRITES);
    }
    extern "C" fn on_signal(signal: libc::c_int) {
        wait(LAST_WRITES);
        let displaced = DISPLACED
            .get()
            .zip(DEATHS.iter().position(|death| *death == signal));
        // SAFETY: both calls are async-signal-safe. A fault happens again on return, and then meets the earlier
        // handler, which is the one that recognises a stack overflow.
        unsafe {
            libc::sigaction(
                signal,
                displaced.map_or(std::ptr::null(), |(all, at)| &all[at]),
                std::ptr::null_mut(),
            );
            if !matches!(signal, libc::SIGSEGV | libc::SIGBUS) {
                libc::raise(signal);
            }
        }
    }
    // SAFETY: zeros are a valid `sigaction`, and the handlers are async-signal-safe.
    DISPLACED.get_or_init(|| unsafe {
        libc::atexit(on_exit);
        DEATHS.map(|signal| {
            let (mut ours, mut theirs): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            (ours.sa_sigaction, ours.sa_flags) =
                (on_signal as *const () as usize, libc::SA_ONSTACK);
            libc::sigaction(signal, &ours, &mut theirs);
            theirs
        })
    });
}
