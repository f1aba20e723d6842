//! Gathers from a build just what the worker loads and what cells compile against.

use std::collections::BTreeMap;
use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::artifacts::{Artifact, Artifacts};
use super::crates::{Held, NAMED};
use super::{
    BINARY, CONTENTS, CRATES, DEPENDENCIES, HOOKS, Installation, PROFILE, Profile, RUNTIME,
    toolchain,
};

/// The files of an installation, each with the place that it is taken from.
pub struct Bundle {
    files: BTreeMap<PathBuf, PathBuf>,
    /// All those in the runtime.
    crates: Vec<Held>,
    profile: Profile,
    /// Hard links take no space, and are safe as rustc replaces its outputs and never rewrites them.
    may_link: bool,
}

impl Bundle {
    pub fn from_artifacts(artifacts: &Artifacts) -> Result<Self> {
        let runtime = artifacts.runtime()?;
        let hooks = artifacts.hooks()?;
        let mut bundle = Self {
            files: BTreeMap::from([(toolchain::STD.into(), toolchain::find()?.shared_std())]),
            crates: Vec::new(),
            profile: runtime.profile(),
            may_link: true,
        };
        // The runtime holds its dependencies' code, so their metadata is enough.
        let runtime_metadata = bundle.add_library(runtime, RUNTIME, DLL_EXTENSION)?;
        for stem in dependencies_of(runtime_metadata)? {
            let artifact = find_dependency(artifacts, &stem)?;
            let (extension, file) = ["rmeta", "rlib", DLL_EXTENSION]
                .into_iter()
                .find_map(|extension| Some((extension, artifact.file(extension)?)))
                .with_context(|| format!("cargo reported no library for {stem}"))?;
            let name = Path::new(DEPENDENCIES)
                .join(&stem)
                .with_extension(extension);
            bundle
                .crates
                .extend(artifact.package().map(|(package, version)| Held {
                    package: package.into(),
                    version,
                    features: artifact.features.clone(),
                    file: name.clone(),
                }));
            bundle.files.insert(name, file.into());
        }
        // A cell without polars links the hooks by itself, and so needs their code.
        let hooks_metadata = bundle.add_library(hooks, HOOKS, "rlib")?;
        for stem in dependencies_of(hooks_metadata)? {
            let artifact = find_dependency(artifacts, &stem)?;
            for extension in ["rlib", "rmeta"] {
                if let Some(file) = artifact.file(extension) {
                    bundle.add(Path::new(DEPENDENCIES).join(&stem), extension, file);
                }
            }
        }
        if let Some(binary) = artifacts.binary().and_then(|bin| bin.executable.as_ref()) {
            bundle.add(BINARY, "", binary);
        }
        Ok(bundle)
    }

    /// For a copy that may be changed, as a wheel's is when it is stripped.
    pub fn from_installation(installation: &Installation) -> Result<Self> {
        let mut files = BTreeMap::new();
        for folder in [installation.folder.clone(), installation.dependencies()] {
            let entries = folder
                .read_dir()
                .with_context(|| format!("cannot read {}", folder.display()))?;
            for entry in entries {
                let file = entry?.path();
                if file.is_file() {
                    files.insert(file.strip_prefix(&installation.folder)?.into(), file);
                }
            }
        }
        files.insert(BINARY.into(), installation.binary.clone());
        Ok(Self {
            files,
            crates: Vec::new(),
            profile: installation.profile,
            may_link: false,
        })
    }

    fn add(&mut self, stem: impl AsRef<Path>, extension: &str, source: &Path) {
        self.files
            .insert(stem.as_ref().with_extension(extension), source.into());
    }

    /// Adds its code and its metadata, which cargo may keep apart. Gives the file with the metadata.
    fn add_library<'a>(
        &mut self,
        artifact: &'a Artifact,
        stem: &str,
        extension: &str,
    ) -> Result<&'a Path> {
        let code = artifact
            .file(extension)
            .with_context(|| format!("cargo reported no {stem}.{extension}"))?;
        self.add(stem, extension, code);
        let metadata = artifact.file("rmeta");
        if let Some(metadata) = metadata {
            self.add(stem, "rmeta", metadata);
        }
        Ok(metadata.unwrap_or(code))
    }

    /// The folder appears whole or not at all. One that holds this very build is left alone, as
    /// kernels may be running from it.
    pub fn write(&self, folder: &Path) -> Result<()> {
        if self.is_in(folder) {
            return Ok(());
        }
        let is_empty = folder
            .read_dir()
            .map_or(true, |mut all| all.next().is_none());
        ensure!(
            is_empty || folder.join(PROFILE).exists(),
            "{} holds other files. Name an empty folder",
            folder.display()
        );
        self.replace(&std::path::absolute(folder)?)
            .with_context(|| format!("cannot write {}", folder.display()))
    }

    fn replace(&self, folder: &Path) -> Result<()> {
        let parent = folder.parent().unwrap_or(folder);
        fs::create_dir_all(parent)?;
        let scratch = tempfile::tempdir_in(parent)?;
        let draft = scratch.path().join("new");
        fs::create_dir_all(draft.join(DEPENDENCIES))?;
        for (name, source) in &self.files {
            self.transfer(source, &draft.join(name))?;
        }
        if !self.files.contains_key(Path::new(CONTENTS)) {
            let names: Vec<_> = self
                .files
                .keys()
                .map(|name| name.to_string_lossy())
                .collect();
            fs::write(draft.join(CONTENTS), names.join("\n"))?;
        }
        if !self.files.contains_key(Path::new(CRATES)) {
            fs::write(
                draft.join(CRATES),
                serde_json::to_vec(&self.shared_crates())?,
            )?;
        }
        fs::write(draft.join(PROFILE), self.profile.name())?;
        if folder.exists() {
            fs::rename(folder, scratch.path().join("old"))?;
        }
        Ok(fs::rename(draft, folder)?)
    }

    /// The crates that cells can name, and those that they rest on. polars' own are left out, as
    /// some hold C code that the runtime does not export.
    fn shared_crates(&self) -> Vec<&Held> {
        let is_named = |held: &Held| NAMED.contains(&held.package.as_str());
        let mut stems = Vec::new();
        for held in &self.crates {
            if is_named(held) && !["polars", "serde_derive"].contains(&held.package.as_str()) {
                stems.extend(dependencies_of(&self.files[&held.file]).unwrap_or_default());
            }
        }
        let is_needed = |held: &Held| {
            stems
                .iter()
                .any(|stem| held.file.file_stem() == Some(stem.as_ref()))
        };
        self.crates
            .iter()
            .filter(|held| is_named(held) || is_needed(held))
            .collect()
    }

    fn transfer(&self, source: &Path, target: &Path) -> Result<()> {
        let source = source
            .canonicalize()
            .with_context(|| format!("cannot read {}", source.display()))?;
        if !self.may_link || fs::hard_link(&source, target).is_err() {
            fs::copy(&source, target)?;
            fs::File::open(target)?.set_modified(source.metadata()?.modified()?)?;
        }
        Ok(())
    }

    fn is_in(&self, folder: &Path) -> bool {
        let stamp = |file: &Path| {
            let metadata = file.metadata().ok()?;
            Some((metadata.len(), metadata.modified().ok()?))
        };
        self.files.iter().all(|(name, source)| {
            stamp(source).is_some_and(|wanted| stamp(&folder.join(name)) == Some(wanted))
        })
    }
}

fn find_dependency<'a>(artifacts: &'a Artifacts, stem: &str) -> Result<&'a Artifact> {
    match artifacts.with_stem(stem) {
        Some(artifact) => Ok(artifact),
        None => bail!("cells need {stem}, which cargo did not report. Build again"),
    }
}

/// The file stems of all the crates that a library depends on, but for the standard library's.
fn dependencies_of(library: &Path) -> Result<Vec<String>> {
    let toolchain = toolchain::find()?;
    let output = Command::new(toolchain.tool("rustc"))
        .arg("-Zls=root")
        .arg(library)
        .env("RUSTC_BOOTSTRAP", "1")
        .output()
        .context("cannot run rustc")?;
    let mut stems: Vec<_> = String::from_utf8_lossy(&output.stdout)
        .lines()
        .skip_while(|line| !line.starts_with("=External Dependencies="))
        .skip(1)
        .filter_map(|line| line.split_whitespace().nth(1))
        .map(|name| format!("lib{name}"))
        .collect();
    ensure!(
        !stems.is_empty(),
        "{} cannot list the dependencies of {}. {}",
        toolchain::VERSION,
        library.display(),
        toolchain::use_tested()
    );
    let standard = toolchain.shared_std();
    stems.retain(|stem| !standard.with_file_name(format!("{stem}.rlib")).exists());
    Ok(stems)
}
