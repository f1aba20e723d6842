//! Copies out of a build folder just what the worker loads and what cells compile against.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{Installation, toolchain};

impl Installation {
    /// The binary is not among them.
    pub fn bundle(&self, folder: &Path) -> Result<()> {
        let copy = Self {
            folder: folder.into(),
            ..self.clone()
        };
        fs::create_dir_all(copy.dependencies())?;
        // The runtime holds its dependencies' code, so their metadata is enough. A plain cell links the hooks' by itself.
        let mut libraries =
            self.dependencies_of(&self.runtime(), &[".rmeta", ".rlib", DLL_SUFFIX])?;
        libraries.extend(self.dependencies_of(&self.hooks(), &[".rlib"])?);
        for file in libraries.into_iter().chain([self.runtime(), self.hooks()]) {
            let target = folder.join(file.strip_prefix(&self.folder)?);
            fs::copy(&file, &target)
                .with_context(|| format!("cannot write {}", target.display()))?;
        }
        fs::copy(self.shared_std()?, folder.join(toolchain::STD))?;
        Ok(())
    }

    /// Each in the first of these forms that it has. The standard library's own crates are not in the build folder, and so are left out.
    fn dependencies_of(&self, library: &Path, endings: &[&str]) -> Result<Vec<PathBuf>> {
        let mut rustc = Command::new(toolchain::find()?.tool("rustc"));
        let listing = rustc
            .arg("-Zls=root")
            .arg(library)
            .env("RUSTC_BOOTSTRAP", "1")
            .output()?;
        let listing = String::from_utf8_lossy(&listing.stdout);
        let lines = listing
            .lines()
            .skip_while(|line| !line.starts_with("=External Dependencies="));
        let names: Vec<_> = lines
            .filter_map(|line| line.split_whitespace().nth(1))
            .collect();
        ensure!(names.len() > 1, "rustc cannot read {}", library.display());
        let file = |name| {
            endings
                .iter()
                .map(|ending| self.dependencies().join(format!("lib{name}{ending}")))
                .find(|file| file.exists())
        };
        Ok(names.into_iter().filter_map(file).collect())
    }
}
