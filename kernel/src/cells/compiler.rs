//! evcxr, on a thread of its own. It resolves the notebook's crates, and builds each cell as a library.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};

use anyhow::{Context, Result, anyhow, ensure};
use evcxr::EvalContext;
use oxbook_wire::{CELL_FILE, Failure};

use super::crates::{self, Crates};
use super::diagnostic::Diagnostic;
use super::progress::Progress;
use super::relay::LIBRARY_TYPE;
use super::rustc::{Mailbox, Options};
use crate::installation::{Installation, toolchain};
use crate::interrupt::{Interrupt, POLL};
use crate::jupyter::Audience;
use crate::role::Role;

pub const PRELUDE: &str =
    "use oxbook::polars; use oxbook::prelude::*; use oxbook::__AsRich as _;\n";
const NO_CODE: &str = "fn nothing() {}";
const STACK_BYTES: usize = 256 << 20;

pub struct Build {
    /// The library, or what evcxr said instead.
    pub library: Result<PathBuf, String>,
    pub diagnostics: Vec<Diagnostic>,
    /// The file that rustc read.
    pub generated: String,
}

struct Job {
    code: String,
    options: Options,
    crates: Crates,
    answer: Sender<Result<Build>>,
    /// Gone once nobody waits for the answer.
    wanted: std::sync::Weak<()>,
}

pub struct Compiler {
    jobs: Sender<Job>,
    crates: Crates,
    pub folder: PathBuf,
    pub mailbox: Mailbox,
    interrupt: Interrupt,
}

impl Compiler {
    /// Must be called while the process has one thread.
    pub fn start(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Result<Self> {
        let folder = scratch.join("cells");
        // rustc names the variables' types, so evcxr's analyzer needs no standard library. Given an empty one, it starts
        // seconds sooner and does not try to download the real one.
        let empty_library = scratch.join("library");
        std::fs::create_dir_all(empty_library.join("core"))?;
        super::environment::prepare(&folder, &empty_library);
        let (mailbox, (jobs, queue)) = (Mailbox(scratch.into()), channel());
        let theirs = (folder.clone(), mailbox.clone());
        std::thread::Builder::new()
            .name("compiler".into())
            .stack_size(STACK_BYTES)
            .spawn(move || {
                if let Err(why) = guarded(|| serve(&installation, &theirs.0, &theirs.1, &queue)) {
                    for job in queue {
                        let _ = job.answer.send(Err(anyhow!(
                        "Rust cells cannot run: {why:#}, and restart the kernel. %%sql still works"
                    )));
                    }
                }
            })?;
        Ok(Self {
            jobs,
            crates: Crates::default(),
            folder,
            mailbox,
            interrupt,
        })
    }

    pub fn crates(&self) -> &Crates {
        &self.crates
    }

    /// The change counts only if the crates then build.
    pub fn change_crates(
        &mut self,
        audience: &dyn Audience,
        change: impl FnOnce(&mut Crates),
    ) -> Result<(), Failure> {
        let mut crates = self.crates.clone();
        change(&mut crates);
        if crates != self.crates && !crates.added.is_empty() {
            let library = self
                .submit(NO_CODE.into(), Options::default(), crates.clone(), audience)?
                .library;
            library.map_err(|why| {
                Failure::new("CompileError", "a dependency does not compile")
                    .with_detail(why.trim())
            })?;
        }
        self.crates = crates;
        Ok(())
    }

    /// A crate that is built on tokio can only be awaited within tokio's executor.
    pub fn prepare_to_await(
        &mut self,
        names_tokio: bool,
        audience: &dyn Audience,
    ) -> Result<(), Failure> {
        let is_needed = names_tokio || crates::is_locked(&lock_file(&self.folder), "tokio");
        if !is_needed || self.crates.has("tokio") {
            return Ok(());
        }
        self.change_crates(audience, |crates| {
            crates.add("tokio", Some(r#"{ version = "1", features = ["full"] }"#))
        })
    }

    pub fn build(
        &mut self,
        code: String,
        options: Options,
        audience: &dyn Audience,
    ) -> Result<Build, Failure> {
        let code = if options.runtime {
            PRELUDE.to_owned() + &code
        } else {
            code
        };
        self.submit(code, options, self.crates.clone(), audience)
    }

    fn submit(
        &self,
        code: String,
        options: Options,
        crates: Crates,
        audience: &dyn Audience,
    ) -> Result<Build, Failure> {
        let ((answer, answered), waiting) = (channel(), Arc::new(()));
        let _ = self.jobs.send(Job {
            code,
            options,
            crates,
            answer,
            wanted: Arc::downgrade(&waiting),
        });
        let mut progress = Progress::start(audience);
        while !self.interrupt.is_raised() {
            match answered.recv_timeout(POLL) {
                Ok(build) => {
                    return build
                        .map_err(|why| Failure::new("CompileError", format!("{why:#}").trim()));
                }
                Err(RecvTimeoutError::Timeout) => progress.tick(|| self.mailbox.crates_begun()),
                Err(_) => {
                    return Err(Failure::new(
                        "CompileError",
                        "the compiler has stopped. Restart the kernel",
                    ));
                }
            }
        }
        drop(waiting);
        self.mailbox.withdraw();
        Err(Failure::interrupted())
    }
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(anyhow!("evcxr failed on this input")))
}

fn lock_file(folder: &Path) -> String {
    std::fs::read_to_string(folder.join("Cargo.lock")).unwrap_or_default()
}

/// Every job starts from a state with crates but no items, so one that fails or is abandoned leaves nothing behind.
fn serve(
    installation: &Installation,
    folder: &Path,
    mailbox: &Mailbox,
    queue: &Receiver<Job>,
) -> Result<()> {
    let rustc = toolchain::find()?.tool("rustc");
    toolchain::check_linker()?;
    installation.check_complete()?;
    let mut relay = Command::new(&installation.binary);
    relay.env(Role::VARIABLE, Role::Relay.name());
    let (mut context, _) =
        EvalContext::with_subprocess_command(relay).map_err(|why| anyhow!("{why}"))?;
    let mut bare = context.state();
    let text = |path: &Path| {
        path.to_str()
            .map(str::to_owned)
            .with_context(|| format!("{path:?} is not UTF-8"))
    };
    bare.set_build_env("RUSTC", &text(&rustc)?);
    bare.set_build_env("RUSTC_WRAPPER", &text(&installation.binary)?);
    bare.set_build_env(Role::VARIABLE, Role::Rustc.name());
    bare.set_build_env(Mailbox::VARIABLE, &text(&mailbox.0)?);
    bare.set_linker("system".into());
    bare.set_allow_static_linking(true);
    let (mut resolved, mut state) = (Crates::default(), bare.clone());
    for job in queue {
        let build = guarded(|| {
            mailbox.post(job.options)?;
            ensure!(job.wanted.strong_count() > 0, "abandoned");
            if job.crates != resolved {
                let is_extended = job.crates.added.starts_with(&resolved.added);
                let (mut next, known) = if is_extended {
                    (state.clone(), resolved.added.len())
                } else {
                    (bare.clone(), 0)
                };
                next.set_offline_mode(job.crates.offline);
                job.crates
                    .environment
                    .iter()
                    .for_each(|(name, value)| next.set_build_env(name, value));
                for (name, specification) in &job.crates.added[known..] {
                    let added = match specification {
                        None if name.starts_with(['.', '/']) => next.add_local_dep(name),
                        _ => next.add_dep(name, specification.as_deref().unwrap_or("\"*\"")),
                    };
                    added.map_err(|why| anyhow!("cannot add `{name}`: {why}"))?;
                    crates::refuse_second_polars(name, &lock_file(folder))?;
                }
                (resolved, state) = (job.crates.clone(), next);
            }
            let library = match context.eval_with_state(&job.code, state.clone()) {
                Ok(outputs) => outputs
                    .get(LIBRARY_TYPE)
                    .map(PathBuf::from)
                    .ok_or("evcxr built nothing".into()),
                Err(evcxr::Error::CompilationErrors(errors)) => {
                    Err(errors.iter().map(|error| error.rendered()).collect())
                }
                Err(why) => Err(why.to_string()),
            };
            let generated = std::fs::read_to_string(folder.join(CELL_FILE))?;
            Ok(Build {
                library,
                diagnostics: Diagnostic::read(&mailbox.collect()),
                generated,
            })
        });
        let _ = job.answer.send(build);
    }
    Ok(())
}
