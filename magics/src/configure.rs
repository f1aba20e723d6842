//! `%%configure`.

use serde_json::{Map, Value};

use crate::{Dialect, UsageError, unknown, words};

/// The settings to change.
#[derive(Debug, Default, PartialEq)]
pub struct Configuration {
    /// Whether the worker may be restarted at the cost of variables.
    pub force: bool,
    pub threads: Option<u64>,
    pub rows: Option<u64>,
    pub held_rows: Option<u64>,
    pub backup_mb: Option<u64>,
    pub fetch_mb: Option<u64>,
    pub optimisation: Option<Optimisation>,
    pub dialect: Option<Dialect>,
    /// Synapse's settings for a cluster, which mean nothing here.
    pub ignored: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Optimisation {
    #[default]
    Auto,
    Level(u8),
}

impl Optimisation {
    pub(crate) fn parse(text: &str) -> Result<Self, UsageError> {
        match text.parse() {
            Ok(level @ 0..=3) => Ok(Self::Level(level)),
            _ if text == "auto" => Ok(Self::Auto),
            _ => Err(UsageError(
                "The optimisation level is auto, 0, 1, 2 or 3.".into(),
            )),
        }
    }
}

const SETTINGS: &[&str] = &[
    "threads",
    "rows",
    "held_rows",
    "opt",
    "backup_mb",
    "fetch_mb",
    "dialect",
];
const CLUSTER_SETTINGS: &[&str] = &[
    "driverMemory",
    "driverCores",
    "executorMemory",
    "executorCores",
    "numExecutors",
    "conf",
    "jars",
    "name",
];

/// Reads a JSON object, as Synapse does, or `name=value` pairs.
pub fn parse(text: &str) -> Result<Configuration, UsageError> {
    let (first, after) = words::first(text, text.len());
    let mut configuration = Configuration {
        force: first == "-f",
        ..Configuration::default()
    };
    let text = if configuration.force { after } else { text }.trim();
    let settings: Map<String, Value> = if text.starts_with('{') {
        serde_json::from_str(text)
            .map_err(|why| UsageError(format!("The settings are not valid JSON: {why}.")))?
    } else {
        let pair = |word: &str| {
            word.split_once('=')
                .map(|(name, value)| (name.to_owned(), Value::from(value)))
        };
        let pairs = text.split_whitespace().map(pair).collect::<Option<_>>();
        pairs.ok_or_else(|| {
            UsageError(r#"Write the settings as JSON, such as {"threads": 2}."#.into())
        })?
    };
    for (name, value) in settings {
        let value = value.as_str().map_or_else(|| value.to_string(), Into::into);
        let count = |least: u64, most: u64| match value.parse() {
            Ok(count) if (least..=most).contains(&count) => Ok(Some(count)),
            _ => Err(UsageError(format!(
                "`{name}` takes a whole number from {least} to {most}."
            ))),
        };
        match name.as_str() {
            "threads" => configuration.threads = count(1, 1_024)?,
            "rows" => configuration.rows = count(1, 10_000)?,
            "held_rows" => configuration.held_rows = count(10_000, 1_000_000_000)?,
            "backup_mb" => configuration.backup_mb = count(0, 1 << 30)?,
            "fetch_mb" => configuration.fetch_mb = count(1, 1 << 30)?,
            "opt" => configuration.optimisation = Some(Optimisation::parse(&value)?),
            "dialect" => configuration.dialect = Some(Dialect::parse(&value)?),
            _ if CLUSTER_SETTINGS.contains(&name.as_str()) => configuration.ignored.push(name),
            _ => return Err(unknown("setting", &name, SETTINGS)),
        }
    }
    Ok(configuration)
}
