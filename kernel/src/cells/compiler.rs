//! Runs rustc on a cell. cargo has no part in that, as it would take as long again.

use std::ffi::OsString;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};

use anyhow::Result;
use oxbook_wire::{CELL_FILE_PREFIX, Failure};

use super::crates::Crates;
use super::diagnostic::Diagnostic;
use super::progress::Progress;
use crate::installation::{Installation, toolchain};
use crate::interrupt::{Interrupt, POLL};
use crate::jupyter::Audience;
use crate::role::Role;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub level: u8,
    /// Whether integers wrap on overflow, as in a release build.
    pub wraps: bool,
    /// Whether the cell sees polars and the prelude.
    pub runtime: bool,
    /// Only report diagnostics.
    pub check_only: bool,
    /// Name types by paths that compile, rather than as people like to read them.
    pub full_paths: bool,
}

pub struct Build {
    /// The library, or what rustc said that is no diagnostic.
    pub library: Result<PathBuf, String>,
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Compiler {
    pub crates: Crates,
    pub folder: PathBuf,
    installation: Installation,
    interrupt: Interrupt,
    /// Whether the toolchain and the installation have been found whole.
    is_checked: bool,
    files_written: usize,
    last_cell: Option<PathBuf>,
}

impl Compiler {
    /// Must be called while the process has one thread.
    pub fn start(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Result<Self> {
        let folder = scratch.join("cells");
        fs::create_dir_all(&folder)?;
        Ok(Self {
            crates: Crates::start(installation.clone(), scratch, interrupt.clone())?,
            folder,
            installation,
            interrupt,
            is_checked: false,
            files_written: 0,
            last_cell: None,
        })
    }

    pub fn build(
        &mut self,
        code: &str,
        options: Options,
        audience: &dyn Audience,
    ) -> Result<Build, Failure> {
        let cannot_run = |why: anyhow::Error| {
            let message = format!(
                "Rust cells cannot run: {why:#}, and restart the kernel. %%sql still works"
            );
            Failure::new("CompileError", message)
        };
        let (mut rustc, library) = self.prepare(code, options).map_err(cannot_run)?;
        if let Some(earlier) = self.last_cell.replace(library.clone()) {
            let _ = fs::remove_file(earlier.with_extension("rs"));
            let _ = fs::remove_file(earlier);
        }
        let process = rustc
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|why| cannot_run(why.into()))?;
        let group = process.id().cast_signed();
        let (sender, ended) = channel();
        std::thread::spawn(move || sender.send(process.wait_with_output()));
        let mut progress = Progress::start(audience);
        let output = loop {
            match ended.recv_timeout(POLL) {
                Ok(output) => break output.map_err(|why| cannot_run(why.into()))?,
                Err(RecvTimeoutError::Timeout) if !self.interrupt.is_raised() => {
                    progress.tick(Vec::new)
                }
                Err(_) => {
                    // SAFETY: the group is the one started above.
                    unsafe { libc::killpg(group, libc::SIGKILL) };
                    return Err(Failure::interrupted());
                }
            }
        };
        let said = String::from_utf8_lossy(&output.stderr);
        let other_lines = said.lines().filter(|line| !line.starts_with('{'));
        let other_lines = other_lines.collect::<Vec<_>>().join("\n");
        Ok(Build {
            diagnostics: Diagnostic::read(&said),
            library: match output.status.success() {
                true => Ok(library),
                false => Err(format!("rustc failed ({})\n{other_lines}", output.status)),
            },
        })
    }

    /// Writes `code` to a file of its own. Gives the command that compiles it, and its library.
    pub fn prepare(&mut self, code: &str, options: Options) -> Result<(Command, PathBuf)> {
        let mut rustc = Command::new(toolchain::find()?.tool("rustc"));
        if !self.is_checked {
            toolchain::check_linker()?;
            self.installation.check_complete()?;
            self.is_checked = true;
        }
        self.files_written += 1;
        let file = format!("{CELL_FILE_PREFIX}{}.rs", self.files_written);
        let library = self.folder.join(&file).with_extension("so");
        fs::write(self.folder.join(&file), code)?;
        // A crate name that never changes keeps the `TypeId`s of the notebook's own types.
        rustc.args([
            &file,
            "--crate-name=ctx",
            "--crate-type=cdylib",
            "--edition=2024",
        ]);
        rustc.arg("-o").arg(&library);
        rustc.args([
            "--error-format=json",
            "-Cprefer-dynamic",
            "-Cembed-bitcode=no",
            "-Cstrip=debuginfo",
        ]);
        rustc.args([
            "-Aunused",
            "-Ainternal_features",
            "-Wunused_must_use",
            "--force-warn=dropping_references",
        ]);
        // Debug assertions slow a loop several times over.
        rustc.arg("-Cdebug-assertions=off");
        rustc.arg(format!("-Copt-level={}", options.level));
        rustc.arg(format!("-Coverflow-checks={}", !options.wraps));
        rustc.args(extern_flags("oxbook_cell", &self.installation.hooks()));
        rustc.args(self.crate_flags(options.runtime));
        rustc.args(self.crates.rustflags());
        if options.runtime {
            rustc.arg(flag("-Clinker=", &self.installation.binary));
        }
        if options.check_only {
            rustc.arg("--emit=metadata");
        }
        if options.full_paths {
            rustc.args([
                "-Ztrim-diagnostic-paths=no",
                "-Zwrite-long-types-to-disk=no",
            ]);
        }
        if cfg!(target_os = "macos") {
            rustc.arg("-Clink-arg=-Wl,-undefined,dynamic_lookup");
        }
        // Beyond what the kernel itself writes, this keeps a cell to stable Rust.
        rustc.arg("-Zallow-features=prelude_import");
        // With huge pages in one arena, rustc reads polars' metadata sooner.
        if Path::new("/sys/kernel/mm/transparent_hugepage").exists() && options.runtime {
            rustc.env("MALLOC_CONF", "thp:always,metadata_thp:always,narenas:1");
        }
        rustc
            .envs(self.crates.environment())
            .env("RUSTC_BOOTSTRAP", "1")
            .env(Role::VARIABLE, Role::Linker.name())
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0);
        Ok((rustc, library))
    }

    /// Shows rustc or rustdoc the crates that a cell can name.
    pub fn crate_flags(&self, with_runtime: bool) -> Vec<OsString> {
        let mut flags = vec![flag("-Ldependency=", &self.installation.dependencies())];
        if with_runtime {
            flags.extend(runtime_flags(&self.installation));
        }
        flags.extend(self.crates.flags(with_runtime));
        flags
    }
}

pub fn flag(name: &str, path: &Path) -> OsString {
    [name.as_ref(), path.as_os_str()].into_iter().collect()
}

/// Names a library, and its metadata too where cargo has kept that in a file apart.
fn extern_flags(name: &str, library: &Path) -> Vec<OsString> {
    let metadata = library.with_extension("rmeta");
    [library]
        .into_iter()
        .chain(metadata.exists().then_some(metadata.as_path()))
        .map(|file| flag(&format!("--extern={name}="), file))
        .collect()
}

pub fn runtime_flags(installation: &Installation) -> Vec<OsString> {
    let mut flags = extern_flags("oxbook", &installation.runtime());
    flags.push(flag("-Ldependency=", &installation.dependencies()));
    flags
}
