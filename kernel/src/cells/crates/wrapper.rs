//! Wraps the rustc that evcxr's cargo runs.
//!
//! A crate that the runtime holds is not compiled again. cargo gets an empty library for it, and
//! the crates that depend on it get the runtime's. So they take the same types as the notebook does.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::cells::compiler::flag;
use crate::installation::{Installation, toolchain};
use crate::interrupt::POLL;

/// evcxr's name for its own crate, which depends on all the others.
const ROOT_CRATE: &str = "ctx";
/// A file with this extension, beside an empty library, names the runtime's copy of it.
const MARKER: &str = "held";

/// What rustc needs to use the crates that cargo has built.
#[derive(Default, Serialize, Deserialize)]
pub struct Built {
    pub externs: Vec<(String, PathBuf)>,
    pub search_paths: Vec<String>,
    /// Whether any may rest on a crate that the runtime holds.
    pub uses_runtime: bool,
}

/// The files through which the kernel and the wrapper talk.
#[derive(Clone)]
pub struct Mailbox(pub PathBuf);

impl Mailbox {
    pub const VARIABLE: &str = "OXBOOK_MAILBOX";
    /// A line for each crate that cargo has started on. A build goes on only while it exists.
    const BEGUN: &str = "begun.txt";
    /// A line for each library that was really compiled for the notebook.
    const COMPILED: &str = "compiled.txt";
    const BUILT: &str = "built.json";
    /// The source of the empty libraries, which exists once there is one.
    const EMPTY: &str = "empty.rs";

    pub fn open(&self) -> Result<()> {
        let _ = fs::remove_file(self.0.join(Self::BUILT));
        fs::write(self.0.join(Self::COMPILED), "")?;
        Ok(fs::write(self.0.join(Self::BEGUN), "")?)
    }

    pub fn withdraw(&self) {
        let _ = fs::remove_file(self.0.join(Self::BEGUN));
    }

    pub fn crates_begun(&self) -> Vec<String> {
        self.lines(Self::BEGUN)
    }

    /// Each with its version.
    pub fn compiled(&self) -> Vec<(String, String)> {
        let lines = self.lines(Self::COMPILED);
        let pairs = lines.iter().filter_map(|line| line.split_once(' '));
        pairs
            .map(|(package, version)| (package.into(), version.into()))
            .collect()
    }

    pub fn built(&self) -> Option<Built> {
        serde_json::from_slice(&fs::read(self.0.join(Self::BUILT)).ok()?).ok()
    }

    fn lines(&self, file: &str) -> Vec<String> {
        let text = fs::read_to_string(self.0.join(file)).unwrap_or_default();
        text.lines().map(Into::into).collect()
    }

    fn append(&self, file: &str, line: &str) -> Result<()> {
        let mut file = File::options().append(true).open(self.0.join(file))?;
        Ok(file.write_all(format!("{line}\n").as_bytes())?)
    }
}

pub fn run() -> Result<ExitCode> {
    let folder =
        std::env::var_os(Mailbox::VARIABLE).context("only the kernel can start a compiler")?;
    let mailbox = Mailbox(folder.into());
    // First come the workspace's wrapper, if any, and the rustc that cargo chose, which need not
    // have built the runtime.
    let is_wrapped = std::env::args()
        .nth(2)
        .is_some_and(|second| Path::new(&second).ends_with("rustc"));
    let arguments = Arguments(std::env::args().skip(2 + usize::from(is_wrapped)).collect());
    let mut rustc = Command::new(toolchain::find()?.tool("rustc"));
    match std::env::var("CARGO_PKG_NAME") {
        Ok(package) if package == ROOT_CRATE => {
            record(&arguments, &mailbox)?;
            rustc.args(&arguments.0).arg("-Copt-level=0");
        }
        Ok(package) => {
            mailbox.append(Mailbox::BEGUN, &package)?;
            // Build scripts and macros run in the compiler, and need real code.
            match arguments.values("--target").next() {
                Some(_) => configure_library(&mut rustc, &package, &arguments, &mailbox)?,
                None => drop(rustc.args(&arguments.0)),
            }
        }
        Err(_) => drop(rustc.args(&arguments.0)),
    }
    let mut process = rustc.process_group(0).spawn().context("cannot run rustc")?;
    let group = process.id().cast_signed();
    std::thread::spawn(move || {
        while mailbox.0.join(Mailbox::BEGUN).exists() {
            std::thread::sleep(POLL);
        }
        // SAFETY: the group is the one started above.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    });
    Ok(match process.wait()?.success() {
        true => ExitCode::SUCCESS,
        false => ExitCode::FAILURE,
    })
}

struct Arguments(Vec<String>);

impl Arguments {
    fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let pairs = self.0.windows(2).filter(move |pair| pair[0] == name);
        pairs.map(|pair| pair[1].as_str())
    }

    /// Each dependency's name and file, with whether that file is the runtime's.
    fn externs(&self) -> Vec<(String, PathBuf, bool)> {
        let pairs = self
            .values("--extern")
            .filter_map(|value| value.split_once('='));
        let mut externs: Vec<_> = pairs
            .map(
                |(name, file)| match fs::read_to_string(Path::new(file).with_extension(MARKER)) {
                    Ok(held) => (name.into(), held.into(), true),
                    Err(_) => (name.into(), file.into(), false),
                },
            )
            .collect();
        externs.dedup();
        externs
    }

    /// Without the dependencies. A shared library would need their code, and nothing uses it.
    fn others(&self) -> Vec<&str> {
        let mut kept = Vec::new();
        let mut arguments = self.0.iter().map(String::as_str).peekable();
        while let Some(argument) = arguments.next() {
            let is_unwanted = |value: &&str| match argument {
                "--extern" => value.contains('='),
                "--crate-type" => ["cdylib", "staticlib"].contains(value),
                _ => false,
            };
            kept.extend(arguments.next_if(is_unwanted).is_none().then_some(argument));
        }
        kept
    }

    fn marker(&self) -> Option<PathBuf> {
        let suffix = self
            .values("-C")
            .find_map(|value| value.strip_prefix("extra-filename="));
        let name = format!(
            "lib{}{}.{MARKER}",
            self.values("--crate-name").next()?,
            suffix.unwrap_or_default()
        );
        Some(Path::new(self.values("--out-dir").next()?).join(name))
    }
}

fn record(arguments: &Arguments, mailbox: &Mailbox) -> Result<()> {
    let built = Built {
        externs: arguments
            .externs()
            .into_iter()
            .map(|(name, file, _)| (name, file))
            .collect(),
        search_paths: arguments.values("-L").map(Into::into).collect(),
        uses_runtime: mailbox.0.join(Mailbox::EMPTY).exists(),
    };
    Ok(fs::write(
        mailbox.0.join(Mailbox::BUILT),
        serde_json::to_vec(&built)?,
    )?)
}

fn configure_library(
    rustc: &mut Command,
    package: &str,
    arguments: &Arguments,
    mailbox: &Mailbox,
) -> Result<()> {
    let installation = Installation::find()?;
    let version = std::env::var("CARGO_PKG_VERSION")?;
    let externs = arguments.externs();
    let features = arguments
        .values("--cfg")
        .filter_map(|cfg| cfg.strip_prefix("feature="));
    let features: Vec<_> = features.map(|name| name.trim_matches('"')).collect();
    let is_published = std::env::var("CARGO_MANIFEST_DIR")?.contains("/registry/src/");
    let all_held = installation.crates();
    // Its types are only the same if those of its dependencies are. One that the runtime lacks
    // is never used by it.
    let rests_on_held = externs.iter().all(|(_, file, is_held)| {
        let is_macro = file
            .extension()
            .is_some_and(|own| own == std::env::consts::DLL_EXTENSION);
        *is_held
            || is_macro
            || all_held
                .iter()
                .all(|copy| crate_name(&copy.file) != crate_name(file))
    });
    let held = all_held.into_iter().find(|copy| {
        copy.package == package
            && copy.version.to_string() == version
            && copy.lacks(features.iter().copied()).is_empty()
    });
    match held
        .filter(|_| is_published && rests_on_held)
        .zip(arguments.marker())
    {
        Some((held, marker)) => {
            let empty = mailbox.0.join(Mailbox::EMPTY);
            // Writing it again would make cargo build again.
            let _ = File::create_new(&empty);
            fs::write(
                marker,
                installation
                    .folder
                    .join(held.file)
                    .as_os_str()
                    .as_encoded_bytes(),
            )?;
            let others = arguments.others().into_iter();
            rustc
                .args(others.filter(|argument| !argument.ends_with(".rs")))
                .arg(empty);
        }
        None => {
            mailbox.append(Mailbox::COMPILED, &format!("{package} {version}"))?;
            rustc
                .args(arguments.others())
                .arg(flag("-Ldependency=", &installation.dependencies()));
            rustc.args(
                externs
                    .iter()
                    .map(|(name, file, _)| flag(&format!("--extern={name}="), file)),
            );
        }
    }
    Ok(())
}

/// `libserde`, for `libserde-0123abcd.rmeta`.
fn crate_name(file: &Path) -> Option<&str> {
    file.file_stem()?.to_str()?.split('-').next()
}
