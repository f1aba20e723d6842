//! evcxr, on a thread of its own. It resolves and builds the crates that `:dep` adds.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Weak};

use anyhow::{Context, Result, anyhow, bail, ensure};
use evcxr::EvalContext;
use oxbook_wire::Failure;
use toml::{Table, Value};

use super::Dependency;
use super::wrapper::{Built, Mailbox};
use crate::cells::progress::Progress;
use crate::installation::crates::{self, Held};
use crate::installation::{Installation, sources, toolchain};
use crate::interrupt::{Interrupt, POLL};
use crate::jupyter::Audience;
use crate::role::Role;

const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Default, PartialEq)]
pub struct Manifest {
    pub dependencies: Vec<Dependency>,
    pub offline: bool,
    pub environment: Vec<(String, String)>,
}

impl Manifest {
    pub fn add(&mut self, dependency: Dependency) {
        match self
            .dependencies
            .iter_mut()
            .find(|earlier| earlier.name == dependency.name)
        {
            Some(earlier) => *earlier = dependency,
            None => self.dependencies.push(dependency),
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.dependencies
            .retain(|dependency| dependency.name != name);
    }
}

struct Job {
    manifest: Manifest,
    answer: Sender<Result<Built, Failure>>,
    /// Gone once nobody waits for the answer.
    wanted: Weak<()>,
}

pub struct Builder {
    pub folder: PathBuf,
    jobs: Sender<Job>,
    mailbox: Mailbox,
    interrupt: Interrupt,
}

impl Builder {
    /// Must be called while the process has one thread.
    pub fn start(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Result<Self> {
        let folder = scratch.join("crates");
        // Given an empty standard library, evcxr's analyzer starts seconds sooner, and does not try
        // to download the real one.
        let empty_library = scratch.join("library");
        fs::create_dir_all(empty_library.join("core"))?;
        super::environment::prepare(&folder, &empty_library);
        let mailbox = Mailbox(scratch.into());
        let (jobs, queue) = channel();
        let cargo = Cargo {
            installation,
            folder: folder.clone(),
            mailbox: mailbox.clone(),
        };
        let thread = std::thread::Builder::new()
            .name("evcxr".into())
            .stack_size(STACK_BYTES);
        thread.spawn(move || cargo.serve(&queue))?;
        Ok(Self {
            folder,
            jobs,
            mailbox,
            interrupt,
        })
    }

    pub fn build(&self, manifest: &Manifest, audience: &dyn Audience) -> Result<Built, Failure> {
        let (answer, answered) = channel();
        let waiting = Arc::new(());
        let wanted = Arc::downgrade(&waiting);
        let _ = self.jobs.send(Job {
            manifest: manifest.clone(),
            answer,
            wanted,
        });
        let mut progress = Progress::start(audience);
        while !self.interrupt.is_raised() {
            match answered.recv_timeout(POLL) {
                Ok(built) => return built,
                Err(RecvTimeoutError::Timeout) => progress.tick(|| self.mailbox.crates_begun()),
                Err(_) => {
                    return Err(Failure::new(
                        "CompileError",
                        "evcxr has stopped. Restart the kernel",
                    ));
                }
            }
        }
        drop(waiting);
        self.mailbox.withdraw();
        Err(Failure::interrupted())
    }

    pub fn is_locked(&self, package: &str) -> bool {
        is_locked(&self.folder, package)
    }

    /// The crates that a cell can name without `:dep`, and that the last build compiled all the
    /// same. Each is with its version.
    pub fn second_copies(&self, held: &[Held]) -> Vec<(String, String)> {
        let mut compiled = self.mailbox.compiled();
        compiled.retain(|(package, _)| crates::usual(package, held).is_some());
        compiled
    }
}

fn is_locked(folder: &Path, package: &str) -> bool {
    let lock = fs::read_to_string(folder.join("Cargo.lock")).unwrap_or_default();
    lock.contains(&format!("\nname = \"{package}\"\n"))
}

struct Cargo {
    installation: Installation,
    folder: PathBuf,
    mailbox: Mailbox,
}

/// evcxr, and the manifest that it last built.
struct Evcxr {
    context: EvalContext,
    manifest: Manifest,
}

impl Cargo {
    fn serve(&self, queue: &Receiver<Job>) {
        let mut evcxr = None;
        for job in queue {
            let work = || {
                self.mailbox.open()?;
                ensure!(job.wanted.strong_count() > 0, "abandoned");
                let evcxr = match &mut evcxr {
                    Some(evcxr) => evcxr,
                    none => none.insert(self.start_evcxr()?),
                };
                self.build(evcxr, &job.manifest)
            };
            let built = catch_unwind(AssertUnwindSafe(work))
                .unwrap_or_else(|_| Err(anyhow!("evcxr failed on this input")))
                .unwrap_or_else(|why| Err(Failure::new("CompileError", format!("{why:#}").trim())));
            let _ = job.answer.send(built);
        }
    }

    fn start_evcxr(&self) -> Result<Evcxr> {
        toolchain::check_linker()?;
        let mut relay = Command::new(&self.installation.binary);
        relay.env(Role::VARIABLE, Role::Relay.name());
        let (context, _) =
            EvalContext::with_subprocess_command(relay).map_err(|why| anyhow!("{why}"))?;
        Ok(Evcxr {
            context,
            manifest: Manifest::default(),
        })
    }

    /// evcxr keeps a state only if it builds, so a job that fails leaves nothing behind.
    fn build(&self, evcxr: &mut Evcxr, manifest: &Manifest) -> Result<Result<Built, Failure>> {
        if !manifest
            .dependencies
            .starts_with(&evcxr.manifest.dependencies)
        {
            evcxr.manifest = Manifest::default();
            evcxr.context.clear().map_err(|why| anyhow!("{why}"))?;
        }
        let mut state = evcxr.context.state();
        for (name, value) in manifest.environment.iter().chain(&self.environment()?) {
            state.set_build_env(name, value);
        }
        state.set_linker("system".into());
        state.set_allow_static_linking(true);
        state.set_offline_mode(manifest.offline);
        for dependency in &manifest.dependencies[evcxr.manifest.dependencies.len()..] {
            self.prefer_held_versions()?;
            let name = &dependency.name;
            let added = match dependency.specification() {
                Some(specification) => state.add_dep(name, &specification),
                None => state.add_local_dep(name),
            };
            added.map_err(|why| anyhow!("cannot add `{name}`: {why}"))?;
            self.refuse_second_polars(name)?;
        }
        if evcxr.manifest != *manifest {
            self.prefer_held_versions()?;
        }
        let said = match evcxr.context.eval_with_state("fn nothing() {}", state) {
            Ok(_) => {
                evcxr.manifest = manifest.clone();
                return self.mailbox.built().context("cargo built nothing").map(Ok);
            }
            Err(evcxr::Error::CompilationErrors(errors)) => {
                errors.iter().map(|error| error.rendered()).collect()
            }
            Err(why) => why.to_string(),
        };
        Ok(Err(Failure::new(
            "CompileError",
            "a dependency does not compile",
        )
        .with_detail(said.trim())))
    }

    /// What makes cargo run rustc through this program.
    fn environment(&self) -> Result<[(String, String); 4]> {
        let text = |path: &Path| {
            path.to_str()
                .map(str::to_owned)
                .with_context(|| format!("{path:?} is not UTF-8"))
        };
        Ok([
            ("RUSTC".into(), text(&toolchain::find()?.tool("rustc"))?),
            ("RUSTC_WRAPPER".into(), text(&self.installation.binary)?),
            (Role::VARIABLE.into(), Role::Rustc.name().into()),
            (Mailbox::VARIABLE.into(), text(&self.mailbox.0)?),
        ])
    }

    fn refuse_second_polars(&self, name: &str) -> Result<()> {
        if is_locked(&self.folder, "polars-core") {
            let _ = fs::remove_file(self.folder.join("Cargo.lock"));
            bail!(
                "`{name}` depends on polars. cargo would spend half an hour building a second polars, whose frames are not \
                 the notebook's. Turn off that crate's polars feature or, if the code is yours, bring it in with \
                 `%run src/lib.rs`, which compiles it against the polars that is loaded"
            );
        }
        Ok(())
    }

    /// cargo keeps to a lock file's versions where they fit, and drops the rest of it.
    fn prefer_held_versions(&self) -> Result<()> {
        let held = self.installation.crates();
        let lock = sources::FILES
            .iter()
            .find(|(name, _)| *name == "Cargo.lock");
        let mut lock: Table =
            String::from_utf8_lossy(lock.map_or(&[], |(_, text)| text)).parse()?;
        if let Some(Value::Array(packages)) = lock.get_mut("package") {
            packages.retain(|package| {
                let text = |key| package.get(key).and_then(Value::as_str);
                held.iter().any(|copy| {
                    text("name") == Some(&copy.package)
                        && text("version") == Some(&copy.version.to_string())
                })
            });
            for package in packages.iter_mut().filter_map(Value::as_table_mut) {
                package.remove("dependencies");
            }
        }
        Ok(fs::write(self.folder.join("Cargo.lock"), lock.to_string())?)
    }
}
