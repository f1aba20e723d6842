//! An MLflow server, through its REST API. A name only ever travels as a value: none goes into a filter or a path.
//!
//! Data sets are kept in the model registry too, because nothing else there hands out numbers that cannot collide.

mod client;
mod json;

use std::collections::BTreeMap;

use serde_json::{Value, json};

pub use self::client::Credentials;
use self::client::{Client, if_found, if_new};
use self::json::{items, number, pair, read_run, read_version, status_name, text};
use crate::backend::Backend;
use crate::error::{ensure, error};
use crate::files::Blob;
use crate::{Entries, Kind, Result, Run, Status, Version, now};

pub const DATASET_PREFIX: &str = "oxbook-dataset.";
/// The registry takes only files that belong to a run, so each version has one here.
pub const FILES_EXPERIMENT: &str = "oxbook-files";
const DIGEST_TAG: &str = "oxbook.sha256";
const ROWS_TAG: &str = "oxbook.rows";
const PARENT_TAG: &str = "mlflow.parentRunId";
/// Keeps a batch of the longest values under the server's megabyte.
const BATCH: usize = 30;

pub struct Mlflow(Client);

impl Mlflow {
    pub fn connect(uri: &str, credentials: Option<Credentials>) -> Result<Self> {
        let client = Client::new(uri, credentials)?;
        // A wrong address or password is best found now.
        client.post("experiments/search", &json!({"max_results": 1}))?;
        Ok(Self(client))
    }

    /// Its id, and whether it has been deleted.
    fn find_experiment(&self, name: &str) -> Result<Option<(String, bool)>> {
        let found = if_found(
            self.0
                .get("experiments/get-by-name", &json!({"experiment_name": name})),
        )?;
        Ok(found.map(|found| {
            let experiment = &found["experiment"];
            (
                text(&experiment["experiment_id"]),
                experiment["lifecycle_stage"] == "deleted",
            )
        }))
    }

    fn find_or_create_experiment(&self, name: &str) -> Result<String> {
        if let Some((id, is_deleted)) = self.find_experiment(name)? {
            if is_deleted {
                // A deleted experiment keeps its name, and this one holds the files of earlier versions.
                ensure!(
                    name == FILES_EXPERIMENT,
                    "the experiment `{name}` was deleted. Restore it in MLflow, or choose another name"
                );
                let restored = self
                    .0
                    .post("experiments/restore", &json!({"experiment_id": id}));
                // Another kernel may have been quicker.
                if !matches!(self.find_experiment(name)?, Some((_, false))) {
                    restored?;
                }
            }
            return Ok(id);
        }
        if_new(self.0.post("experiments/create", &json!({"name": name})))?;
        self.find_experiment(name)?
            .map(|(id, _)| id)
            .ok_or_else(|| error!("{} did not create the experiment `{name}`", self.location()))
    }

    /// Names by id.
    fn experiments(&self, only: Option<&str>) -> Result<BTreeMap<String, String>> {
        if let Some(name) = only {
            return Ok(self
                .find_experiment(name)?
                .into_iter()
                .map(|(id, _)| (id, name.into()))
                .collect());
        }
        let all = self
            .0
            .search(Client::post, "experiments/search", json!({}), "experiments")?;
        let named = all.iter().map(|experiment| {
            (
                text(&experiment["experiment_id"]),
                text(&experiment["name"]),
            )
        });
        Ok(named.filter(|(_, name)| name != FILES_EXPERIMENT).collect())
    }

    /// By key. MLflow takes the value of a metric's highest step for its current one.
    fn last_steps(&self, run: &str) -> Result<BTreeMap<String, i64>> {
        let found = self.0.get("runs/get", &json!({"run_id": run}))?;
        let step = |metric: &Value| (text(&metric["key"]), number(&metric["step"]).unwrap_or(0));
        Ok(items(&found["run"]["data"]["metrics"]).map(step).collect())
    }

    fn file_uri(&self, run: &str, kind: Kind, digest: &str) -> Result<String> {
        let found = self.0.get("runs/get", &json!({"run_id": run}))?;
        let extension = if kind == Kind::Dataset {
            "parquet"
        } else {
            "model"
        };
        Ok(format!(
            "{}/{digest}.{extension}",
            text(&found["run"]["info"]["artifact_uri"])
        ))
    }

    /// Gives the id of the run that holds the file, and the file's URI.
    fn upload_version(&self, kind: Kind, name: &str, content: &Blob) -> Result<(String, String)> {
        let holder = Run {
            experiment: FILES_EXPERIMENT.into(),
            name: name.into(),
            started: now(),
            ..Run::default()
        };
        let run = self.add_run(&holder)?;
        let uri = self.file_uri(&run, kind, &content.digest)?;
        self.0.upload(&uri, content.bytes)?;
        self.end_run(&run, Status::Finished, now())?;
        Ok((run, uri))
    }
}

fn registered(kind: Kind, name: &str) -> String {
    if kind == Kind::Dataset {
        format!("{DATASET_PREFIX}{name}")
    } else {
        name.into()
    }
}

fn version_query(kind: Kind, name: &str, number: u32) -> Value {
    json!({"name": registered(kind, name), "version": number.to_string()})
}

impl Backend for Mlflow {
    fn location(&self) -> String {
        self.0.location()
    }

    fn add_version(&self, kind: Kind, draft: &Version, content: &Blob) -> Result<u32> {
        if let Some(latest) = self
            .version(kind, &draft.name, None)?
            .filter(|latest| draft.repeats(kind, latest))
        {
            // As in a folder, storing it again mends a file that was lost or damaged.
            let found = self.0.get(
                "model-versions/get",
                &version_query(kind, &latest.name, latest.number),
            )?;
            self.0
                .upload(&text(&found["model_version"]["source"]), content.bytes)?;
            return Ok(latest.number);
        }
        let name = registered(kind, &draft.name);
        let (run, source) = self.upload_version(kind, &name, content)?;
        if_new(
            self.0
                .post("registered-models/create", &json!({"name": name})),
        )?;
        let mut tags = vec![pair(DIGEST_TAG, &draft.digest)];
        tags.extend((kind == Kind::Dataset).then(|| pair(ROWS_TAG, &draft.rows.to_string())));
        let version = json!({"name": name, "source": source, "run_id": run, "description": draft.description, "tags": tags});
        let created = self.0.post("model-versions/create", &version)?;
        number(&created["model_version"]["version"])
            .ok_or_else(|| error!("{} gave `{name}` no version", self.location()))
    }

    fn version(&self, kind: Kind, name: &str, number: Option<u32>) -> Result<Option<Version>> {
        let Some(number) = number else {
            let found = if_found(self.0.get(
                "registered-models/get",
                &json!({"name": registered(kind, name)}),
            ))?;
            let found = found.unwrap_or_default();
            let latest_of_each_stage = items(&found["registered_model"]["latest_versions"]);
            return Ok(latest_of_each_stage
                .map(|version| read_version(version).1)
                .max_by_key(|version| version.number));
        };
        let found = if_found(
            self.0
                .get("model-versions/get", &version_query(kind, name, number)),
        )?;
        Ok(found.map(|found| read_version(&found["model_version"]).1))
    }

    fn versions(&self, kind: Kind) -> Result<Vec<Version>> {
        let all = self.0.search(
            Client::get,
            "model-versions/search",
            json!({}),
            "model_versions",
        )?;
        Ok(all
            .iter()
            .map(read_version)
            .filter(|(found, _)| *found == kind)
            .map(|(_, version)| version)
            .collect())
    }

    fn content(&self, kind: Kind, version: &Version) -> Result<Vec<u8>> {
        let found = self.0.get(
            "model-versions/get",
            &version_query(kind, &version.name, version.number),
        )?;
        self.0.download(&text(&found["model_version"]["source"]))
    }

    fn add_run(&self, draft: &Run) -> Result<String> {
        let experiment = self.find_or_create_experiment(&draft.experiment)?;
        let tags: Vec<_> = draft
            .parent
            .iter()
            .map(|parent| pair(PARENT_TAG, parent))
            .collect();
        let run = json!({"experiment_id": experiment, "run_name": draft.name, "start_time": draft.started, "tags": tags});
        let id = text(&self.0.post("runs/create", &run)?["run"]["info"]["run_id"]);
        self.log(&id, &draft.entries)?;
        if let Some(ended) = draft.ended {
            self.end_run(&id, draft.status, ended)?;
        }
        Ok(id)
    }

    fn log(&self, id: &str, entries: &Entries) -> Result<()> {
        let steps = match entries.metrics.is_empty() {
            true => BTreeMap::new(),
            false => self.last_steps(id)?,
        };
        let metric = |(key, value)| {
            let step = steps.get(key).map_or(0, |last| last.saturating_add(1));
            (
                "metrics",
                json!({"key": key, "value": value, "timestamp": now(), "step": step}),
            )
        };
        let all: Vec<_> = (entries.metrics.iter().map(metric))
            .chain(
                entries
                    .parameters
                    .iter()
                    .map(|(key, value)| ("params", pair(key, value))),
            )
            .chain(
                entries
                    .tags
                    .iter()
                    .map(|(key, value)| ("tags", pair(key, value))),
            )
            .collect();
        for batch in all.chunks(BATCH) {
            let of = |field| {
                batch
                    .iter()
                    .filter(|(of, _)| *of == field)
                    .map(|(_, entry)| entry)
                    .collect::<Vec<_>>()
            };
            let batch = json!({"run_id": id, "metrics": of("metrics"), "params": of("params"), "tags": of("tags")});
            self.0.post("runs/log-batch", &batch)?;
        }
        Ok(())
    }

    fn end_run(&self, id: &str, status: Status, ended: i64) -> Result<()> {
        self.0.post(
            "runs/update",
            &json!({"run_id": id, "status": status_name(status), "end_time": ended}),
        )?;
        Ok(())
    }

    fn set_model(&self, id: &str, model: &Blob) -> Result<()> {
        self.0
            .upload(&self.file_uri(id, Kind::Model, &model.digest)?, model.bytes)?;
        // Last, so that the run never points to half a file.
        self.0.post(
            "runs/set-tag",
            &json!({"run_id": id, "key": DIGEST_TAG, "value": model.digest}),
        )?;
        Ok(())
    }

    fn model(&self, id: &str, digest: &str) -> Result<Vec<u8>> {
        self.0.download(&self.file_uri(id, Kind::Model, digest)?)
    }

    fn run(&self, id: &str) -> Result<Option<Run>> {
        let Some(found) = if_found(self.0.get("runs/get", &json!({"run_id": id})))? else {
            return Ok(None);
        };
        let query = json!({"experiment_id": text(&found["run"]["info"]["experiment_id"])});
        Ok(Some(read_run(
            &found["run"],
            &text(&self.0.get("experiments/get", &query)?["experiment"]["name"]),
        )))
    }

    fn runs(&self, experiment: Option<&str>) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        for (id, name) in self.experiments(experiment)? {
            let found = self.0.search(
                Client::post,
                "runs/search",
                json!({"experiment_ids": [id]}),
                "runs",
            )?;
            runs.extend(found.iter().map(|run| read_run(run, &name)));
        }
        Ok(runs)
    }
}
