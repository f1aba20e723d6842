//! What a store keeps. Times are milliseconds since 1970, in UTC.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::UNIX_EPOCH;

/// Never the same twice in one process, because runs, and MLflow's values of a metric, are ordered by it.
pub fn now() -> i64 {
    static NEXT: AtomicI64 = AtomicI64::new(0);
    NEXT.fetch_max(
        UNIX_EPOCH
            .elapsed()
            .map_or(0, |since| since.as_millis() as i64),
        Ordering::Relaxed,
    );
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The things that have versions. Each kind has its own names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Dataset,
    Model,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Dataset => "data set",
            Self::Model => "model",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Version {
    pub name: String,
    /// From 1.
    pub number: u32,
    pub created: i64,
    /// Of a model.
    pub description: String,
    /// Of a data set.
    pub rows: u64,
    /// The content's SHA-256. Empty for a model that another program registered.
    pub digest: String,
}

impl Version {
    /// Whether saving this after `latest` would add nothing.
    pub(crate) fn repeats(&self, kind: Kind, latest: &Self) -> bool {
        kind == Kind::Dataset && self.digest == latest.digest
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Running,
    Finished,
    Failed,
    Interrupted,
}

impl Status {
    pub(crate) const ALL: [Self; 4] = [
        Self::Running,
        Self::Finished,
        Self::Failed,
        Self::Interrupted,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }
}

/// What is logged to a run. A parameter is set once; a metric or a tag keeps its last value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entries {
    pub parameters: BTreeMap<String, String>,
    pub metrics: BTreeMap<String, f64>,
    pub tags: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Run {
    /// The store chooses it.
    pub id: String,
    pub experiment: String,
    pub name: String,
    /// The id of the run that this one is part of.
    pub parent: Option<String>,
    pub status: Status,
    pub started: i64,
    pub ended: Option<i64>,
    pub entries: Entries,
    /// The SHA-256 of its model, if it has one.
    pub model: Option<String>,
}
