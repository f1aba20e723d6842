//! The crates that a cell can name: those that the runtime holds, and those that `:dep` adds.

mod builder;
mod dependency;
pub mod environment;
pub mod relay;
pub mod wrapper;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use oxbook_wire::Failure;

use self::builder::{Builder, Manifest};
pub use self::dependency::Dependency;
use self::wrapper::Built;
use super::compiler::flag;
use super::item::Kind;
use super::syntax::Cell;
use crate::installation::Installation;
use crate::installation::crates::{self, Held};
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Stdio};

pub struct Crates {
    held: Vec<Held>,
    installation: Installation,
    builder: Builder,
    /// What cargo builds.
    manifest: Manifest,
    built: Built,
    /// The `:dep` lines that the runtime's copies answer.
    answered: Vec<Dependency>,
    /// The second copies that the user has been told of.
    told: BTreeSet<String>,
}

impl Crates {
    /// Must be called while the process has one thread.
    pub fn start(
        installation: Installation,
        scratch: &Path,
        interrupt: Interrupt,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            held: installation.crates(),
            builder: Builder::start(installation.clone(), scratch, interrupt)?,
            installation,
            manifest: Manifest::default(),
            built: Built::default(),
            answered: Vec::new(),
            told: BTreeSet::new(),
        })
    }

    pub fn added(&self) -> impl Iterator<Item = &Dependency> {
        self.answered.iter().chain(&self.manifest.dependencies)
    }

    pub fn has(&self, name: &str) -> bool {
        self.added().any(|dependency| dependency.name == name)
    }

    pub fn add(&mut self, dependency: Dependency, audience: &dyn Audience) -> Result<(), Failure> {
        let name = dependency.name.clone();
        let is_polars = dependency.package() == "polars";
        let difference = match dependency.find_in(&self.held) {
            Ok(copy) => {
                let said = format!(
                    "{} {} is already built and loaded.\n",
                    copy.package, copy.version
                );
                self.change(audience, |manifest| manifest.remove(&name))?;
                audience.print(Stdio::Stdout, said);
                self.answered.retain(|earlier| earlier.name != name);
                self.answered.push(dependency);
                return Ok(());
            }
            Err(difference) => difference,
        };
        if is_polars {
            let difference = difference.unwrap_or("oxbook holds polars".into());
            let said = format!(
                "{difference}. Frames can only be of that polars, so this line is ignored.\n"
            );
            audience.print(Stdio::Stderr, said);
            return Ok(());
        }
        if let Some(difference) = difference {
            let said = format!(
                "{difference}, so a second copy is built. `{}` now names that copy, whose types and traits \
                 differ from those that polars, linfa and oxbook's other crates use.\n",
                dependency.identifier()
            );
            audience.print(Stdio::Stderr, said);
        }
        let package = dependency.package().to_owned();
        let is_second_copy = crates::usual(&package, &self.held).is_some();
        self.told.extend(is_second_copy.then_some(package));
        self.change(audience, |manifest| manifest.add(dependency))?;
        self.answered.retain(|earlier| earlier.name != name);
        self.tell_of_second_copies(audience)
    }

    /// A crate may need more of one of ours than the runtime has. Where the user asked for that one
    /// too, they mean the two to fit, so its name goes to the second copy.
    fn tell_of_second_copies(&mut self, audience: &dyn Audience) -> Result<(), Failure> {
        for (package, version) in self.builder.second_copies(&self.held) {
            if !self.told.insert(package.clone()) {
                continue;
            }
            let asked = self
                .answered
                .iter()
                .position(|earlier| earlier.package() == package);
            let outcome = match asked {
                Some(index) => {
                    let dependency = self.answered[index].clone();
                    self.change(audience, |manifest| manifest.add(dependency))?;
                    self.answered.remove(index);
                    "Its name now follows your `:dep` line, and no longer means oxbook's".to_owned()
                }
                None => format!(
                    "To name that copy, write `:dep {package} = \"={version}\"` with the features that it needs"
                ),
            };
            let said = format!(
                "This brings a second copy of {package}, at {version}. Its types and traits differ from those of \
                 the {package} that oxbook holds. {outcome}.\n"
            );
            audience.print(Stdio::Stderr, said);
        }
        Ok(())
    }

    pub fn set_offline(&mut self, offline: bool, audience: &dyn Audience) -> Result<(), Failure> {
        self.change(audience, |manifest| manifest.offline = offline)
    }

    pub fn set_variable(
        &mut self,
        name: String,
        value: String,
        audience: &dyn Audience,
    ) -> Result<(), Failure> {
        self.change(audience, |manifest| {
            manifest.environment.push((name, value))
        })
    }

    pub fn clear(&mut self) {
        self.manifest.dependencies.clear();
        self.built = Built::default();
        self.answered.clear();
        self.told.clear();
    }

    /// The change counts only if the crates then build.
    fn change(
        &mut self,
        audience: &dyn Audience,
        change: impl FnOnce(&mut Manifest),
    ) -> Result<(), Failure> {
        let mut manifest = self.manifest.clone();
        change(&mut manifest);
        if manifest.dependencies.is_empty() {
            self.built = Built::default();
        } else if manifest != self.manifest {
            self.built = self.builder.build(&manifest, audience)?;
        }
        self.manifest = manifest;
        Ok(())
    }

    /// Adds the crates that the cell names with `extern crate`, and follows edits of local ones.
    pub fn prepare_for(&mut self, cell: &Cell, audience: &dyn Audience) -> Result<(), Failure> {
        const BUILT_IN: [&str; 7] = [
            "std",
            "core",
            "alloc",
            "proc_macro",
            "test",
            "self",
            "oxbook",
        ];
        if self.manifest.dependencies.iter().any(Dependency::is_local) {
            self.built = self.builder.build(&self.manifest, audience)?;
        }
        for item in cell.items() {
            if let Kind::ExternCrate(name) = &item.kind
                && !BUILT_IN.contains(&name.as_str())
                && !self.names().contains(name)
            {
                let dependency = Dependency::parse(name, None)
                    .map_err(|why| Failure::new("CompileError", why))?;
                self.add(dependency, audience)?;
            }
        }
        Ok(())
    }

    /// A crate that is built on tokio can only be awaited within tokio's executor.
    pub fn prepare_to_await(
        &mut self,
        names_tokio: bool,
        audience: &dyn Audience,
    ) -> Result<(), Failure> {
        let is_used = !self.manifest.dependencies.is_empty() && self.builder.is_locked("tokio");
        if self.has("tokio") || !names_tokio && !is_used {
            return Ok(());
        }
        let tokio = Dependency::parse("tokio", Some(r#"{ version = "1", features = ["full"] }"#));
        self.add(
            tokio.map_err(|why| Failure::new("CompileError", why))?,
            audience,
        )
    }

    /// The runtime's crates by their names in code, without those that a built one hides.
    fn in_runtime(&self) -> BTreeMap<String, PathBuf> {
        let usual = crates::NAMED
            .iter()
            .filter_map(|package| crates::usual(package, &self.held));
        let usual = usual.map(|copy| (copy.package.replace('-', "_"), copy));
        let answered = self.answered.iter();
        let answered = answered
            .filter_map(|asked| Some((asked.identifier(), asked.find_in(&self.held).ok()?)));
        usual
            .chain(answered)
            .filter(|(name, _)| !self.built.externs.iter().any(|(built, _)| built == name))
            .map(|(name, copy)| (name, self.installation.folder.join(&copy.file)))
            .collect()
    }

    pub fn names(&self) -> BTreeSet<String> {
        let built = self.built.externs.iter().map(|(name, _)| name.clone());
        self.in_runtime().into_keys().chain(built).collect()
    }

    /// The names of the crates that a cell cannot use without the runtime.
    pub fn needing_runtime(&self) -> Vec<String> {
        let built = self
            .built
            .externs
            .iter()
            .filter(|_| self.built.uses_runtime);
        self.in_runtime()
            .into_keys()
            .chain(built.map(|(name, _)| name.clone()))
            .chain(["oxbook".into()])
            .collect()
    }

    pub fn flags(&self, with_runtime: bool) -> Vec<OsString> {
        let held = self.in_runtime().into_iter().filter(|_| with_runtime);
        let externs = held.chain(self.built.externs.iter().cloned());
        let folders = self
            .built
            .search_paths
            .iter()
            .map(|path| format!("-L{path}").into());
        externs
            .map(|(name, file)| flag(&format!("--extern={name}="), &file))
            .chain(folders)
            .collect()
    }

    pub fn rustflags(&self) -> impl Iterator<Item = &str> {
        let set = self
            .manifest
            .environment
            .iter()
            .rfind(|(name, _)| name == "RUSTFLAGS");
        set.into_iter()
            .flat_map(|(_, flags)| flags.split_whitespace())
    }

    /// What `env!` and macros would find if cargo compiled the cell.
    pub fn environment(&self) -> Vec<(String, OsString)> {
        let package = [
            ("CARGO_CRATE_NAME", "ctx"),
            ("CARGO_PKG_NAME", "ctx"),
            ("CARGO_PKG_VERSION", "1.0.0"),
        ];
        let own = self
            .manifest
            .environment
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()));
        let all = package
            .into_iter()
            .chain(own)
            .map(|(name, value)| (name.into(), value.into()));
        let folder = (
            "CARGO_MANIFEST_DIR".into(),
            self.builder.folder.clone().into(),
        );
        [folder].into_iter().chain(all).collect()
    }
}
