//! Where this build's parts are: the binary, the runtime library beside it, and the toolchain that made both.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub const RUSTC_VERSION: &str = env!("OXBOOK_RUSTC_VERSION");

#[derive(Clone)]
pub struct Installation {
    pub binary: PathBuf,
}

impl Installation {
    pub fn find() -> Result<Self> {
        let found = Self { binary: std::env::current_exe().context("cannot find the oxbook binary")? };
        let runtime = found.runtime();
        ensure!(runtime.exists(), "the runtime {} is missing. Run install/setup to build it", runtime.display());
        Ok(found)
    }

    pub fn runtime_file_name() -> String {
        format!("{DLL_PREFIX}oxbook{DLL_SUFFIX}")
    }

    pub fn runtime(&self) -> PathBuf {
        self.binary.with_file_name(Self::runtime_file_name())
    }

    /// All that a cell without polars compiles against.
    pub fn hooks(&self) -> PathBuf {
        self.binary.with_file_name("liboxbook_cell.rlib")
    }

    /// The metadata of polars and the rest, which cells compile against.
    pub fn dependencies(&self) -> PathBuf {
        self.binary.with_file_name("deps")
    }
}

pub fn toolchain() -> &'static Path {
    Path::new(env!("OXBOOK_SYSROOT"))
}

pub fn rustc() -> PathBuf {
    toolchain().join("bin/rustc")
}

/// The shared standard library that the runtime and the cells link to.
pub fn shared_std() -> Option<PathBuf> {
    let is_shared_std = |name: &str| name.starts_with("libstd-") && name.ends_with(DLL_SUFFIX);
    let mut files = std::fs::read_dir(env!("OXBOOK_STD_FOLDER")).ok()?.flatten();
    files.find(|file| is_shared_std(&file.file_name().to_string_lossy())).map(|file| file.path())
}
