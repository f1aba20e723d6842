//! The calls that a workspace makes, the same wherever it is kept.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::backend::Backend;
use crate::embedded::Embedded;
use crate::error::{ensure, error};
use crate::files::{Blob, is_digest};
use crate::mlflow::Mlflow;
use crate::{Credentials, Entries, Kind, Result, Run, Status, Version, now, rules};

/// Cloning it is cheap.
#[derive(Clone)]
pub struct Store(Arc<dyn Backend>);

impl Store {
    /// The MLflow server that `MLFLOW_TRACKING_URI` names, or else the folder.
    pub fn open(folder: &Path) -> Result<Self> {
        match std::env::var_os("MLFLOW_TRACKING_URI").filter(|uri| !uri.is_empty()) {
            Some(uri) => Self::mlflow(&uri.to_string_lossy(), Credentials::from_environment()?),
            None => Self::embedded(folder),
        }
    }

    /// Creates the folder if need be.
    pub fn embedded(folder: &Path) -> Result<Self> {
        Ok(Self(Arc::new(Embedded::open(folder)?)))
    }

    pub fn mlflow(uri: &str, credentials: Option<Credentials>) -> Result<Self> {
        Ok(Self(Arc::new(Mlflow::connect(uri, credentials)?)))
    }

    /// Gives the version's number. Content identical to the latest version's is that version.
    pub fn save_dataset(&self, name: &str, content: &[u8], rows: u64) -> Result<u32> {
        self.add_version(
            Kind::Dataset,
            Version {
                name: name.into(),
                rows,
                ..Version::default()
            },
            content,
        )
    }

    /// Gives the new version's number.
    pub fn register_model(&self, name: &str, content: &[u8], description: &str) -> Result<u32> {
        rules::check_value("the description", description)?;
        let draft = Version {
            name: name.into(),
            description: description.into(),
            ..Version::default()
        };
        self.add_version(Kind::Model, draft, content)
    }

    fn add_version(&self, kind: Kind, draft: Version, content: &[u8]) -> Result<u32> {
        rules::check_versioned(kind, &draft.name)?;
        let content = Blob::new(content);
        self.0.add_version(
            kind,
            &Version {
                created: now(),
                digest: content.digest.clone(),
                ..draft
            },
            &content,
        )
    }

    /// The latest version and its content, unless given a number.
    pub fn load(&self, kind: Kind, name: &str, number: Option<u32>) -> Result<(Version, Vec<u8>)> {
        rules::check_versioned(kind, name)?;
        let Some(version) = self.0.version(kind, name, number)? else {
            return Err(self.explain_absence(kind, name, number)?);
        };
        let what = format!("version {} of the {} `{name}`", version.number, kind.noun());
        let content = verified(&what, &version.digest, || self.0.content(kind, &version))?;
        Ok((version, content))
    }

    fn explain_absence(&self, kind: Kind, name: &str, number: Option<u32>) -> Result<crate::Error> {
        const MAX_LISTED: usize = 10;
        let noun = kind.noun();
        if let Some((number, latest)) = number.zip(self.0.version(kind, name, None)?) {
            return Ok(error!(
                "the {noun} `{name}` has no version {number}. Its latest is {}",
                latest.number
            ));
        }
        let mut names: Vec<_> = self
            .versions(kind)?
            .iter()
            .map(|version| format!("`{}`", version.name))
            .collect();
        names.dedup();
        let known = match names.len() {
            0 => "none yet".into(),
            1..=MAX_LISTED => names.join(", "),
            count => format!(
                "{} and {} more",
                names[..MAX_LISTED].join(", "),
                count - MAX_LISTED
            ),
        };
        Ok(error!(
            "the workspace has no {noun} `{name}`. It has {known}"
        ))
    }

    /// By name, then number.
    pub fn versions(&self, kind: Kind) -> Result<Vec<Version>> {
        let mut versions = self.0.versions(kind)?;
        versions.sort_by(|a, b| (&a.name, a.number).cmp(&(&b.name, b.number)));
        Ok(versions)
    }

    /// An experiment comes to exist with its first run. This refuses a name that would fail then.
    pub fn check_experiment(&self, name: &str) -> Result<()> {
        rules::check_experiment(name)
    }

    /// Records a run that has begun, or one that is already over, and gives its id. Ignores the draft's id and model.
    pub fn add_run(&self, draft: &Run) -> Result<String> {
        rules::check_experiment(&draft.experiment)?;
        rules::check_name("run", &draft.name)?;
        rules::check_entries(&draft.entries)?;
        self.0.add_run(draft)
    }

    pub fn log(&self, id: &str, entries: &Entries) -> Result<()> {
        rules::check_entries(entries)?;
        let logged = self.run(id)?.entries.parameters;
        for (key, value) in &entries.parameters {
            let earlier = logged.get(key).unwrap_or(value);
            ensure!(
                earlier == value,
                "the parameter `{key}` is already `{earlier}`. Start another run for `{value}`"
            );
        }
        self.0.log(id, entries)
    }

    /// A run that is already over stays as it ended.
    pub fn end_run(&self, id: &str, status: Status) -> Result<()> {
        if self.run(id)?.status == Status::Running {
            self.0.end_run(id, status, now())
        } else {
            Ok(())
        }
    }

    /// Replaces any model that the run had.
    pub fn set_model(&self, id: &str, content: &[u8]) -> Result<()> {
        self.0.set_model(&self.run(id)?.id, &Blob::new(content))
    }

    pub fn model(&self, id: &str) -> Result<Vec<u8>> {
        let Run { name, model, .. } = self.run(id)?;
        let digest = model
            .ok_or_else(|| error!("the run `{name}` has no model. `log_model` gives it one"))?;
        verified(&format!("the model of the run `{name}`"), &digest, || {
            self.0.model(id, &digest)
        })
    }

    pub fn run(&self, id: &str) -> Result<Run> {
        let could_be_an_id = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let run = if could_be_an_id {
            self.0.run(id)?
        } else {
            None
        };
        run.ok_or_else(|| {
            error!("the workspace has no run with the id `{id}`. `runs()` lists them, as `run_id`")
        })
    }

    /// In order of start. Of every experiment, unless given one.
    pub fn runs(&self, experiment: Option<&str>) -> Result<Vec<Run>> {
        experiment.map_or(Ok(()), rules::check_experiment)?;
        let mut runs = self.0.runs(experiment)?;
        runs.sort_by(|a, b| (a.started, &a.id).cmp(&(b.started, &b.id)));
        Ok(runs)
    }
}

/// The digest is checked before `read` makes a path of it, and the content after.
fn verified(what: &str, digest: &str, read: impl FnOnce() -> Result<Vec<u8>>) -> Result<Vec<u8>> {
    ensure!(
        is_digest(digest),
        "cannot load {what}: oxbook did not store it"
    );
    let content = read().map_err(|why| error!("cannot load {what}: {why}"))?;
    ensure!(
        Blob::new(&content).digest == digest,
        "cannot load {what}: its file is cut off or damaged. Store it again"
    );
    Ok(content)
}

/// Where it is kept.
impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.location())
    }
}
