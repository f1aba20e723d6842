//! What a table's files alone cannot say: its `_table.json`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use polars::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Constraint;
use crate::{Source, write_file};

const DEFINITION_FILE: &str = "_table.json";

/// A table with no such file is neither partitioned nor external.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    pub partitioned_by: Vec<String>,
    pub external: Option<Source>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<View>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Constraint>,
    /// SQL, by column.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub defaults: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub column_comments: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Remarks::is_empty")]
    pub remarks: Remarks,
}

/// Of a table, a view or a database.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Remarks {
    pub comment: Option<String>,
    pub properties: BTreeMap<String, String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    pub sql: String,
    /// The one that was in use when it was made.
    pub database: String,
    /// Each column that the query had then, with the view's name for it.
    pub columns: Vec<(String, String)>,
}

impl Remarks {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Definition {
    /// `None` if the folder holds no table.
    pub(super) fn of(folder: &Path) -> PolarsResult<Option<Self>> {
        let oldest = || folder.join("part-0.parquet").exists().then(Self::default);
        Ok(read_json(&folder.join(DEFINITION_FILE))?.or_else(oldest))
    }

    pub(super) fn write(&self, folder: &Path) -> PolarsResult<()> {
        write_json(&folder.join(DEFINITION_FILE), self)
    }

    /// Whether a reader of format 1 would refuse it.
    pub(super) fn needs_format_2(&self) -> bool {
        let in_format_1 = Self {
            partitioned_by: self.partitioned_by.clone(),
            external: self
                .external
                .clone()
                .filter(|source| !source.has_declared_columns()),
            ..Self::default()
        };
        *self != in_format_1
    }

    /// Fails unless the warehouse holds its rows.
    pub fn check_writable(&self, name: &str) -> PolarsResult<()> {
        polars_ensure!(self.external.is_none(), ComputeError: "`{name}` is an external table, whose files are only read");
        polars_ensure!(self.view.is_none(), ComputeError: "`{name}` is a view, and only a table can be written to");
        Ok(())
    }
}

pub(super) fn read_json<T: DeserializeOwned>(file: &Path) -> PolarsResult<Option<T>> {
    let parsed = fs::read(file)
        .ok()
        .map(|text| serde_json::from_slice(&text));
    let damaged = |why| polars_err!(ComputeError: "`{}` is damaged: {why}", file.display());
    parsed.transpose().map_err(damaged)
}

pub(super) fn write_json(file: &Path, value: &impl Serialize) -> PolarsResult<()> {
    write_file(
        file,
        &serde_json::to_vec_pretty(value).map_err(std::io::Error::from)?,
    )
}
