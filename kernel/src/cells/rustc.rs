//! Wraps the rustc and the linker that evcxr's cargo runs, so that a cell sees the runtime without building it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::installation::{Installation, toolchain};
use crate::interrupt::POLL;
use crate::role::Role;

/// evcxr's name for the crate that holds a cell.
const CELL_CRATE: &str = "ctx";

/// How to compile the next cell.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Options {
    pub level: u8,
    /// Whether integers wrap on overflow, as in a release build.
    pub wraps: bool,
    /// Whether the cell sees polars and the prelude.
    pub runtime: bool,
    /// Only report diagnostics, and then fail, so that evcxr keeps nothing of the cell.
    pub check_only: bool,
    /// Name types by paths that compile, rather than as people like to read them.
    pub full_paths: bool,
}

/// The files through which the kernel and the wrapper talk.
#[derive(Clone)]
pub struct Mailbox(pub PathBuf);

impl Mailbox {
    pub const VARIABLE: &str = "OXBOOK_MAILBOX";

    fn options(&self) -> PathBuf {
        self.0.join("options.json")
    }

    fn diagnostics(&self) -> PathBuf {
        self.0.join("diagnostics.json")
    }

    fn begun(&self) -> PathBuf {
        self.0.join("crates.txt")
    }

    fn externs(&self) -> PathBuf {
        self.0.join("externs.json")
    }

    /// The dependencies that cargo has started on for the present cell.
    pub fn crates_begun(&self) -> Vec<String> {
        fs::read_to_string(self.begun())
            .unwrap_or_default()
            .lines()
            .map(Into::into)
            .collect()
    }

    /// The flags with which cargo last showed the added crates to a cell.
    pub fn crate_flags(&self) -> Vec<String> {
        fs::read(self.externs())
            .ok()
            .and_then(|text| serde_json::from_slice(&text).ok())
            .unwrap_or_default()
    }

    pub fn post(&self, options: Options) -> Result<()> {
        fs::write(self.begun(), "")?;
        fs::write(self.diagnostics(), "")?;
        Ok(fs::write(self.options(), serde_json::to_vec(&options)?)?)
    }

    /// The wrapper stops rustc when its options are withdrawn.
    pub fn withdraw(&self) {
        let _ = fs::remove_file(self.options());
    }

    /// rustc's diagnostics, one JSON object a line.
    pub fn collect(&self) -> String {
        fs::read_to_string(self.diagnostics()).unwrap_or_default()
    }
}

pub fn wrap_compiler() -> Result<ExitCode> {
    let mailbox = Mailbox(
        std::env::var_os(Mailbox::VARIABLE)
            .context("only the kernel can start a compiler")?
            .into(),
    );
    // First come the workspace's wrapper, if any, and the rustc that cargo chose, which need not have built the runtime.
    let is_wrapped = std::env::args_os()
        .nth(2)
        .is_some_and(|second| Path::new(&second).ends_with("rustc"));
    let arguments: Vec<OsString> = std::env::args_os()
        .skip(2 + usize::from(is_wrapped))
        .collect();
    let mut rustc = Command::new(toolchain::find()?.tool("rustc"));
    let is_cell = arguments
        .windows(2)
        .any(|pair| pair[0] == "--crate-name" && pair[1] == CELL_CRATE);
    let mut options = Options::default();
    if is_cell {
        options = serde_json::from_slice(&fs::read(mailbox.options())?)?;
        configure_for_cell(&mut rustc, &arguments, options)?;
        let crate_flags = arguments
            .windows(2)
            .filter(|pair| pair[0] == "--extern" || pair[0] == "-L")
            .flatten();
        fs::write(
            mailbox.externs(),
            serde_json::to_vec(
                &crate_flags
                    .map(|flag| flag.to_string_lossy())
                    .collect::<Vec<_>>(),
            )?,
        )?;
        // Errors bypass evcxr, which would compile twice more in the hope of mending them.
        rustc.stderr(File::create(mailbox.diagnostics())?);
    } else {
        if let Ok(name) = std::env::var("CARGO_PKG_NAME") {
            writeln!(
                File::options()
                    .append(true)
                    .create(true)
                    .open(mailbox.begun())?,
                "{name}"
            )?;
        }
        rustc.args(arguments);
    }
    let mut process = rustc.process_group(0).spawn().context("cannot run rustc")?;
    let group = process.id().cast_signed();
    std::thread::spawn(move || {
        while mailbox.options().exists() {
            std::thread::sleep(POLL);
        }
        // SAFETY: the group is the one started above.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    });
    Ok(if process.wait()?.success() && !options.check_only {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn flag(name: &str, path: &Path) -> OsString {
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

/// Shows the runtime to rustc or rustdoc.
pub fn runtime_flags(installation: &Installation) -> Vec<OsString> {
    let mut flags = extern_flags("oxbook", &installation.runtime());
    flags.push(flag("-Ldependency=", &installation.dependencies()));
    flags
}

fn configure_for_cell(
    rustc: &mut Command,
    from_cargo: &[OsString],
    options: Options,
) -> Result<()> {
    let installation = Installation::find()?;
    let mut arguments = from_cargo.iter().peekable();
    while let Some(argument) = arguments.next() {
        // Each cell is new code, so an incremental cache only costs time. cargo's metadata follows the dependencies, and
        // would give the notebook's own types a new `TypeId` with each `:dep`.
        let is_unwanted = |next: &&OsString| {
            ["incremental=", "metadata="]
                .iter()
                .any(|name| next.to_string_lossy().starts_with(name))
        };
        if argument == "-C" && arguments.next_if(is_unwanted).is_some() {
            continue;
        }
        let replaced = options.check_only && argument.to_string_lossy().starts_with("--emit=");
        rustc.arg(if replaced {
            "--emit=metadata".as_ref()
        } else {
            argument.as_os_str()
        });
    }
    rustc
        .args(extern_flags("oxbook_cell", &installation.hooks()))
        .arg(format!("-Copt-level={}", options.level));
    if options.runtime {
        rustc
            .args(runtime_flags(&installation))
            .arg(flag("-Clinker=", &installation.binary));
        rustc.env(Role::VARIABLE, Role::Linker.name());
    } else {
        rustc.arg(flag("-Ldependency=", &installation.dependencies()));
    }
    // Debug assertions slow a loop several times over.
    rustc
        .arg("-Cdebug-assertions=off")
        .arg(format!("-Coverflow-checks={}", !options.wraps));
    if options.full_paths {
        // The empty list of features keeps the cell itself to stable Rust.
        rustc.args([
            "-Ztrim-diagnostic-paths=no",
            "-Zwrite-long-types-to-disk=no",
            "-Zallow-features=",
        ]);
        rustc.env("RUSTC_BOOTSTRAP", "1");
    }
    Ok(())
}

/// Links without the runtime, whose symbols take longer to read than a cell takes to compile. They resolve at load.
pub fn wrap_linker() -> Result<ExitCode> {
    let runtime = Installation::runtime_file_name();
    let is_runtime =
        |argument: &OsString| argument == "-loxbook" || Path::new(argument).ends_with(&runtime);
    let mut linker = Command::new("cc");
    linker.args(
        std::env::args_os()
            .skip(1)
            .filter(|argument| !is_runtime(argument)),
    );
    if cfg!(target_os = "macos") {
        linker.arg("-Wl,-undefined,dynamic_lookup");
    }
    Err(linker.exec()).context("cannot run the linker `cc`. Install a C compiler")
}
