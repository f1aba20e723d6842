//! Where this build's parts are. They lie beside the binary, or else in the user's cache.

pub mod artifacts;
pub mod background;
pub mod build;
pub mod bundle;
pub mod crates;
pub mod optimised;
mod processor;
mod profile;
pub mod sources;
pub mod toolchain;

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

pub use self::profile::Profile;

// The names in an installation's folder. A library's lacks its extension.
const BINARY: &str = "oxbook";
const RUNTIME: &str = "liboxbook";
const HOOKS: &str = "liboxbook_cell";
const DEPENDENCIES: &str = "deps";
/// Holds the profile's name. It is what marks a folder as an installation.
const PROFILE: &str = "profile";
/// Lists the crates that cells can name, and those that they rest on.
const CRATES: &str = "crates.json";
/// Lists the other files, one a line.
const CONTENTS: &str = "contents";

#[derive(Clone)]
pub struct Installation {
    pub binary: PathBuf,
    pub folder: PathBuf,
    pub profile: Profile,
}

impl Installation {
    /// The optimised build is looked for last, so that the answer stays the same when it appears.
    pub fn find() -> Result<Self> {
        let binary = own_binary()?;
        let found = match binary.parent().and_then(Self::at) {
            Some(beside) => beside,
            None => [cached(Profile::Quick)?, cached(Profile::Optimised)?]
                .iter()
                .find_map(|folder| Self::at(folder))
                .context("the runtime has not been built. Run `oxbook install`")?,
        };
        Ok(Self { binary, ..found })
    }

    fn at(folder: &Path) -> Option<Self> {
        let profile = std::fs::read_to_string(folder.join(PROFILE)).ok()?;
        Some(Self {
            binary: folder.join(BINARY),
            folder: folder.into(),
            profile: Profile::from_name(&profile)?,
        })
    }

    /// pip may have installed only some of the wheels, or ones from different builds.
    pub fn check_complete(&self) -> Result<()> {
        let contents = std::fs::read_to_string(self.folder.join(CONTENTS)).unwrap_or_default();
        match contents
            .lines()
            .map(|name| self.folder.join(name))
            .find(|file| !file.exists())
        {
            Some(file) => bail!(
                "{} is missing. Install oxbook again, with all its wheels if it came from pip",
                file.display()
            ),
            None => Ok(()),
        }
    }

    pub fn runtime_file_name() -> String {
        format!("{RUNTIME}.{DLL_EXTENSION}")
    }

    pub fn runtime(&self) -> PathBuf {
        self.folder.join(Self::runtime_file_name())
    }

    /// All that a cell without polars compiles against.
    pub fn hooks(&self) -> PathBuf {
        self.folder.join(HOOKS).with_extension("rlib")
    }

    /// The metadata of polars and the rest, which cells compile against.
    pub fn dependencies(&self) -> PathBuf {
        self.folder.join(DEPENDENCIES)
    }

    pub fn crates(&self) -> Vec<crates::Held> {
        let text = std::fs::read(self.folder.join(CRATES)).unwrap_or_default();
        serde_json::from_slice(&text).unwrap_or_default()
    }

    /// The standard library that the runtime and the cells link to. With this copy, SQL needs no
    /// toolchain.
    pub fn shared_std(&self) -> PathBuf {
        self.folder.join(toolchain::STD)
    }
}

fn own_binary() -> Result<PathBuf> {
    std::env::current_exe()
        .and_then(std::fs::canonicalize)
        .context("cannot find the oxbook binary")
}

/// Where the cache keeps a build of this binary's sources. Machines with different processors may share a cache.
fn cached(profile: Profile) -> Result<PathBuf> {
    let level = processor::level().filter(|_| profile == Profile::Optimised);
    let level = level.map_or(String::new(), |level| format!("-{level}"));
    Ok(cache_folder()?.join(format!("{profile}-{}{level}", sources::DIGEST)))
}

/// An empty variable counts as unset.
pub fn path_variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

pub fn on_path(program: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|file| file.is_file())
}

pub fn cache_folder() -> Result<PathBuf> {
    let general =
        || path_variable("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    let folder = path_variable("OXBOOK_CACHE").or_else(|| Some(general()?.join("oxbook")));
    Ok(std::path::absolute(folder.context(
        "cannot find your home folder. Set OXBOOK_CACHE",
    )?)?)
}

/// A complete file beside `file`, which anyone may read, ready to take its name.
pub fn draft(file: &Path, content: &[u8]) -> std::io::Result<tempfile::NamedTempFile> {
    use std::os::unix::fs::PermissionsExt;
    let folder = file.parent().unwrap_or(file);
    std::fs::create_dir_all(folder)?;
    let draft = tempfile::Builder::new()
        .permissions(PermissionsExt::from_mode(0o666))
        .tempfile_in(folder)?;
    std::fs::write(&draft, content).map(|()| draft)
}

pub fn write_whole(file: &Path, content: &[u8]) -> Result<()> {
    let written = draft(file, content).and_then(|draft| Ok(draft.persist(file)?));
    written
        .map(drop)
        .with_context(|| format!("cannot write {}", file.display()))
}
