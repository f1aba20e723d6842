//! What cargo says that it built. Its folders differ by version and by setting, so these messages
//! are the only source of paths.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use super::Profile;

/// A `compiler-artifact` message.
#[derive(Deserialize)]
pub struct Artifact {
    #[serde(default)]
    package_id: String,
    #[serde(default)]
    pub features: Vec<String>,
    target: Target,
    profile: CargoProfile,
    filenames: Vec<PathBuf>,
    pub executable: Option<PathBuf>,
    /// Whether it was already up to date.
    pub fresh: bool,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

#[derive(Deserialize)]
struct CargoProfile {
    opt_level: String,
}

impl Artifact {
    pub fn file(&self, extension: &str) -> Option<&Path> {
        self.filenames
            .iter()
            .map(PathBuf::as_path)
            .find(|file| file.extension() == Some(OsStr::new(extension)))
    }

    /// The name and version, for a crate from a registry.
    pub fn package(&self) -> Option<(&str, semver::Version)> {
        let (_, package) = self
            .package_id
            .strip_prefix("registry+")?
            .rsplit_once('#')?;
        let (name, version) = package.split_once('@')?;
        Some((name, version.parse().ok()?))
    }

    pub fn profile(&self) -> Profile {
        Profile::from_opt_level(&self.profile.opt_level)
    }
}

pub struct Artifacts(Vec<Artifact>);

impl Artifacts {
    /// Reads the output of `--message-format=json`, which may hold lines of other kinds too.
    pub fn parse(messages: &str) -> Self {
        let artifacts = messages
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok());
        Self(artifacts.collect())
    }

    pub fn binary(&self) -> Option<&Artifact> {
        self.target("oxbook", "bin")
    }

    pub fn runtime(&self) -> Result<&Artifact> {
        self.target("oxbook", "dylib")
            .context("cargo did not report the runtime. Build with --workspace")
    }

    pub fn hooks(&self) -> Result<&Artifact> {
        self.target("oxbook_cell", "lib")
            .context("cargo did not report oxbook-cell. Build with --workspace")
    }

    /// `stem` is a file name without its extension, such as `libpolars-0123abcd`.
    pub fn with_stem(&self, stem: &str) -> Option<&Artifact> {
        let is_named = |file: &PathBuf| file.file_stem() == Some(OsStr::new(stem));
        self.0
            .iter()
            .find(|artifact| artifact.filenames.iter().any(is_named))
    }

    fn target(&self, name: &str, kind: &str) -> Option<&Artifact> {
        self.0.iter().find(|artifact| {
            artifact.target.name == name && artifact.target.kind.iter().any(|own| own == kind)
        })
    }
}
