//! Records in MLflow's JSON, which leaves out what is empty and may quote its numbers.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::{Value, json};

use super::{DATASET_PREFIX, DIGEST_TAG, PARENT_TAG, ROWS_TAG};
use crate::rules::is_reserved;
use crate::{Entries, Kind, Run, Status, Version};

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

pub fn number<T: FromStr>(value: &Value) -> Option<T> {
    value.as_str().map_or_else(
        || value.to_string().parse().ok(),
        |quoted| quoted.parse().ok(),
    )
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

pub fn pair(key: &str, value: &str) -> Value {
    json!({"key": key, "value": value})
}

fn pairs(list: &Value) -> BTreeMap<String, String> {
    items(list)
        .map(|pair| (text(&pair["key"]), text(&pair["value"])))
        .collect()
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Running => "RUNNING",
        Status::Finished => "FINISHED",
        Status::Failed => "FAILED",
        Status::Interrupted => "KILLED",
    }
}

pub fn read_run(run: &Value, experiment: &str) -> Run {
    let (info, data) = (&run["info"], &run["data"]);
    let mut tags = pairs(&data["tags"]);
    let (parent, model) = (tags.remove(PARENT_TAG), tags.remove(DIGEST_TAG));
    tags.retain(|key, _| !is_reserved(key));
    let metrics = items(&data["metrics"])
        .filter_map(|metric| Some((text(&metric["key"]), number(&metric["value"])?)));
    Run {
        id: text(&info["run_id"]),
        experiment: experiment.into(),
        name: text(&info["run_name"]),
        parent,
        status: Status::ALL
            .into_iter()
            .find(|status| info["status"] == status_name(*status))
            .unwrap_or_default(),
        started: number(&info["start_time"]).unwrap_or_default(),
        ended: number(&info["end_time"]).filter(|ended| *ended > 0),
        entries: Entries {
            parameters: pairs(&data["params"]),
            metrics: metrics.collect(),
            tags,
        },
        model,
    }
}

pub fn read_version(version: &Value) -> (Kind, Version) {
    let (name, mut tags) = (text(&version["name"]), pairs(&version["tags"]));
    let (kind, name) = name
        .strip_prefix(DATASET_PREFIX)
        .map_or((Kind::Model, &*name), |name| (Kind::Dataset, name));
    let version = Version {
        name: name.into(),
        number: number(&version["version"]).unwrap_or_default(),
        created: number(&version["creation_timestamp"]).unwrap_or_default(),
        description: text(&version["description"]),
        rows: tags
            .get(ROWS_TAG)
            .and_then(|rows| rows.parse().ok())
            .unwrap_or_default(),
        digest: tags.remove(DIGEST_TAG).unwrap_or_default(),
    };
    (kind, version)
}
