//! What `SET`, `DECLARE` and `CREATE TEMP FUNCTION` have told SQL.

use std::collections::BTreeMap;

use polars::prelude::*;
use serde::{Deserialize, Serialize};

const MAX_SUBSTITUTED_BYTES: usize = 1 << 20;
/// Spark reads these before a name as no part of it.
const PREFIXES: [&str; 4] = ["spark:", "sparkconf:", "hiveconf:", "hivevar:"];

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Session {
    /// No store's credential is among them.
    pub settings: BTreeMap<String, String>,
    /// By name in lower case, each in the SQL crate's own encoding.
    pub variables: BTreeMap<String, Vec<u8>>,
    /// By name in lower case.
    pub functions: BTreeMap<String, SqlFunction>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SqlFunction {
    /// What follows its name in `CREATE FUNCTION`.
    pub definition: String,
    /// The one that was in use when it was made.
    pub database: String,
}

pub fn setting_name(written: &str) -> &str {
    let bare = PREFIXES
        .iter()
        .find_map(|prefix| written.strip_prefix(prefix));
    bare.unwrap_or(written)
}

impl Session {
    /// Whether a setting has this value, whatever the case of either.
    pub fn is_set_to(&self, name: &str, value: &str) -> bool {
        let mut settings = self.settings.iter();
        settings
            .any(|(own, given)| own.eq_ignore_ascii_case(name) && given.eq_ignore_ascii_case(value))
    }

    /// Puts each setting's text in place of its `${name}`. Any other stays as it is.
    pub fn substitute(&self, mut text: &str) -> PolarsResult<String> {
        let mut done = String::new();
        while let Some((before, rest)) = text.split_once("${")
            && !self.is_set_to("spark.sql.variable.substitute", "false")
        {
            done.push_str(before);
            let name = rest.split(['}', '$']).next().unwrap_or_default();
            match (
                self.settings.get(setting_name(name)),
                rest[name.len()..].strip_prefix('}'),
            ) {
                (Some(value), Some(after)) => {
                    done.push_str(value);
                    polars_ensure!(done.len() <= MAX_SUBSTITUTED_BYTES, ComputeError: "SQL may be 1 MiB long, with its settings in place.");
                    text = after;
                }
                _ => {
                    done.push_str("${");
                    text = rest;
                }
            }
        }
        Ok(done + text)
    }
}
