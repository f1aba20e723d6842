//! Where this build's parts are. The runtime lies beside the binary, or else in the user's cache.

pub mod build;
mod bundle;
pub mod toolchain;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// The workspace's files, by their paths within it.
pub static SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// Tells one set of sources and one compiler from any other.
const DIGEST: &str = env!("OXBOOK_DIGEST");

#[derive(Clone)]
pub struct Installation {
    pub binary: PathBuf,
    pub folder: PathBuf,
}

impl Installation {
    pub fn find() -> Result<Self> {
        let found = Self::expected()?;
        ensure!(
            found.runtime().exists(),
            "the runtime has not been built. Run `oxbook install`"
        );
        Ok(found)
    }

    fn expected() -> Result<Self> {
        let binary = std::env::current_exe()
            .and_then(std::fs::canonicalize)
            .context("cannot find the oxbook binary")?;
        let beside = binary
            .parent()
            .filter(|folder| folder.join(Self::runtime_file_name()).exists());
        let folder = beside.map_or_else(
            || anyhow::Ok(cache_folder()?.join(format!("runtime-{DIGEST}"))),
            |folder| Ok(folder.into()),
        )?;
        Ok(Self { binary, folder })
    }

    pub fn runtime_file_name() -> String {
        format!("{DLL_PREFIX}oxbook{DLL_SUFFIX}")
    }

    pub fn runtime(&self) -> PathBuf {
        self.folder.join(Self::runtime_file_name())
    }

    /// All that a cell without polars compiles against.
    pub fn hooks(&self) -> PathBuf {
        self.folder.join("liboxbook_cell.rlib")
    }

    /// The metadata of polars and the rest, which cells compile against.
    pub fn dependencies(&self) -> PathBuf {
        self.folder.join("deps")
    }

    /// The standard library that the runtime and the cells link to. With its own copy, SQL outlives the toolchain.
    pub fn shared_std(&self) -> Result<PathBuf> {
        let own = self.folder.join(toolchain::STD);
        if own.exists() {
            Ok(own)
        } else {
            Ok(toolchain::find()?.shared_std())
        }
    }

    /// Makes that copy, unless it is there.
    pub fn keep_std(&self) -> Result<()> {
        let (source, own) = (self.shared_std()?, self.folder.join(toolchain::STD));
        if source == own {
            Ok(())
        } else {
            write_whole(&own, &std::fs::read(source)?)
        }
    }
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
