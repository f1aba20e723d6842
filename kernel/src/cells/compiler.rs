//! evcxr, on a thread of its own. It keeps the notebook's items and dependencies, and builds each cell as a library.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};

use anyhow::{Context, Result, anyhow, ensure};
use evcxr::{CommandContext, EvalContext};
use oxbook_wire::{CELL_FILE, Failure};

use super::diagnostic::Diagnostic;
use super::relay::LIBRARY_TYPE;
use super::rustc::{Mailbox, Options};
use crate::installation::{self, Installation, RUSTC_VERSION};
use crate::interrupt::Interrupt;
use crate::role::Role;

/// Set for evcxr, and not to be inherited by cells.
pub const EVCXR_VARIABLES: [&str; 2] = ["EVCXR_TMPDIR", "RUST_SRC_PATH"];
const STACK_BYTES: usize = 256 << 20;
const PRELUDE: &str = "use oxbook::polars; use oxbook::prelude::*;";

pub struct Build {
    /// The library, or what evcxr said instead.
    pub library: Result<PathBuf, String>,
    /// What an evcxr command printed.
    pub remark: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
    /// The file that rustc read.
    pub generated: String,
}

struct Job {
    code: String,
    options: Options,
    answer: Sender<Result<Build>>,
}

pub struct Compiler {
    jobs: Sender<Job>,
    mailbox: Mailbox,
    interrupt: Interrupt,
    /// Resolves when the warm-up has ended.
    warming: Option<std::sync::mpsc::Receiver<()>>,
}

impl Compiler {
    /// Must be called while the process has one thread.
    pub fn start(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Result<Self> {
        let folder = scratch.join("cells");
        // rustc names the variables' types, so evcxr's analyzer needs no standard library. Given an empty one, it starts
        // seconds sooner and does not try to download the real one.
        let empty_library = scratch.join("library");
        std::fs::create_dir_all(empty_library.join("core"))?;
        for (name, value) in EVCXR_VARIABLES.into_iter().zip([&folder, &empty_library]) {
            // SAFETY: no other thread runs yet. evcxr takes these from nowhere else.
            unsafe { std::env::set_var(name, value) };
        }
        let mailbox = Mailbox(scratch.into());
        let (jobs, queue) = channel::<Job>();
        let (warm, warming) = channel();
        let their_mailbox = mailbox.clone();
        std::thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES).spawn(move || {
            let mut evcxr = guarded(|| Evcxr::start(&installation, folder, their_mailbox));
            drop::<Sender<()>>(warm);
            for job in queue {
                let _ = job.answer.send(match &mut evcxr {
                    Ok(evcxr) => guarded(|| evcxr.build(&job.code, job.options)),
                    Err(why) => Err(anyhow!("Rust cells cannot run: {why:#}. %%sql still works")),
                });
            }
        })?;
        Ok(Self { jobs, mailbox, interrupt, warming: Some(warming) })
    }

    pub fn build(&mut self, code: String, options: Options) -> Result<Build, Failure> {
        if self.warming.as_ref().is_some_and(|done| self.interrupt.wait_for(done) == Err(RecvTimeoutError::Timeout)) {
            return Err(Failure::interrupted());
        }
        self.warming = None;
        let (answer, answered) = channel();
        let _ = self.jobs.send(Job { code, options, answer });
        let mut build = self.interrupt.wait_for(&answered);
        while matches!(build, Err(RecvTimeoutError::Timeout)) {
            self.mailbox.withdraw();
            build = self.interrupt.wait_for(&answered);
        }
        match build.unwrap_or_else(|_| Err(anyhow!("the compiler has stopped. Restart the kernel"))) {
            // evcxr now holds this cell's items, so the cell has to count as compiled.
            Ok(build) if build.library.is_ok() => Ok(build),
            _ if self.interrupt.is_raised() => Err(Failure::interrupted()),
            other => other.map_err(|why| Failure::new("CompileError", format!("{why:#}"))),
        }
    }
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("evcxr failed on this input")))
}

struct Evcxr {
    context: CommandContext,
    folder: PathBuf,
    mailbox: Mailbox,
}

impl Evcxr {
    fn start(installation: &Installation, folder: PathBuf, mailbox: Mailbox) -> Result<Self> {
        let version = Command::new(installation::rustc()).arg("--version").output();
        ensure!(
            version.is_ok_and(|version| version.stdout.trim_ascii() == RUSTC_VERSION.as_bytes()),
            "they need {RUSTC_VERSION}, which built oxbook and is no longer there. Run install/setup again"
        );
        let mut relay = Command::new(&installation.binary);
        relay.env(Role::VARIABLE, Role::Relay.name());
        let (mut context, _) = EvalContext::with_subprocess_command(relay).map_err(|why| anyhow!("{why}"))?;
        let mut state = context.state();
        let text = |path: &Path| path.to_str().map(str::to_owned).with_context(|| format!("{path:?} is not UTF-8"));
        state.set_build_env("RUSTC", &text(&installation::rustc())?);
        state.set_build_env("RUSTC_WRAPPER", &text(&installation.binary)?);
        state.set_build_env(Role::VARIABLE, Role::Rustc.name());
        state.set_build_env(Mailbox::VARIABLE, &text(&mailbox.0)?);
        state.set_linker("system".into());
        state.set_allow_static_linking(true);
        mailbox.post(Options::default())?;
        context.eval_with_state(PRELUDE, state).map_err(|why| {
            let first_error = Diagnostic::read(&mailbox.collect()).into_iter().find(Diagnostic::is_error);
            anyhow!("{}. Run install/setup again", first_error.map_or(why.to_string(), |error| error.message))
        })?;
        Ok(Self { context: CommandContext::with_eval_context(context), folder, mailbox })
    }

    fn build(&mut self, code: &str, options: Options) -> Result<Build> {
        self.mailbox.post(options)?;
        let outputs = self.context.execute(code);
        let output = |mime_type| outputs.as_ref().ok()?.get(mime_type).map(str::to_owned);
        let library = match &outputs {
            Ok(_) => output(LIBRARY_TYPE).map(PathBuf::from).ok_or_else(|| "evcxr built nothing".to_owned()),
            Err(why) => Err(why.to_string()),
        };
        Ok(Build {
            library,
            remark: output("text/plain"),
            diagnostics: Diagnostic::read(&self.mailbox.collect()),
            generated: std::fs::read_to_string(self.folder.join(CELL_FILE))?,
        })
    }
}
