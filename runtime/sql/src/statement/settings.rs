//! Carries out `SET` and `RESET`. A setting that would change an answer is honoured or refused, and never ignored.

use oxbook_data::catalog::Catalog;
use oxbook_data::remote;
use oxbook_data::session::setting_name;
use polars::prelude::*;

use crate::error::{Result, bail};
use crate::notice;

pub const OVERWRITE_MODE: &str = "spark.sql.sources.partitionOverwriteMode";

/// Spark's settings that change an answer, and the values that are honoured. The first is the default.
const HONOURED: &[(&str, &[&str])] = &[
    (OVERWRITE_MODE, &["static", "dynamic"]),
    ("spark.sql.variable.substitute", &["true", "false"]),
    ("spark.sql.ansi.enabled", &["false"]),
    (
        "spark.sql.session.timeZone",
        &["UTC", "GMT", "Etc/UTC", "Z", "+00:00"],
    ),
    ("spark.sql.caseSensitive", &["false"]),
    ("spark.sql.storeAssignmentPolicy", &["ANSI"]),
    ("spark.sql.legacy.timeParserPolicy", &["CORRECTED"]),
    ("spark.sql.crossJoin.enabled", &["true"]),
    ("spark.sql.files.ignoreCorruptFiles", &["false"]),
    ("spark.sql.files.ignoreMissingFiles", &["false"]),
    (
        "spark.databricks.delta.schema.autoMerge.enabled",
        &["false"],
    ),
    ("hive.exec.dynamic.partition", &["true"]),
    ("hive.exec.dynamic.partition.mode", &["nonstrict"]),
];
/// The starts of those that only tune a cluster.
const TUNING: &str = "spark.sql.shuffle. spark.sql.adaptive. spark.sql.autoBroadcastJoinThreshold spark.sql.broadcastTimeout \
    spark.sql.files.max spark.sql.files.min spark.sql.files.openCost spark.sql.cbo. spark.sql.statistics. spark.sql.execution. \
    spark.sql.inMemoryColumnarStorage. spark.sql.optimizer. spark.sql.codegen. spark.sql.join. spark.sql.parquet.vorder. \
    spark.sql.parquet.compression. spark.sql.parquet.enableVectorizedReader spark.sql.parquet.filterPushdown \
    spark.databricks. spark.microsoft. spark.synapse. spark.executor. spark.driver. spark.default. spark.dynamicAllocation. \
    spark.shuffle. spark.memory. spark.task. spark.scheduler. spark.network. spark.app.";
/// The starts of all that are not the user's own.
const RESERVED: &str = "spark. fs. dfs. hive. mapred. mapreduce. env: system:";

fn starts_with_any(key: &str, starts: &str) -> bool {
    let key = key.to_ascii_lowercase();
    starts
        .split(' ')
        .any(|start| key.starts_with(&start.to_ascii_lowercase()))
}

pub fn is_users_own(key: &str) -> bool {
    !starts_with_any(setting_name(key), RESERVED)
}

fn honoured(key: &str) -> Option<&(&'static str, &'static [&'static str])> {
    HONOURED
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(key))
}

pub fn set(key: &str, value: &str, catalog: &mut Catalog) -> Result<()> {
    let key = setting_name(key);
    let bare = value.trim_matches(['\'', '"']);
    let (key, value) = match honoured(key) {
        Some((name, values)) if values.iter().any(|own| own.eq_ignore_ascii_case(bare)) => {
            (*name, bare)
        }
        Some((name, [first, second])) => bail!("`{name}` is {first} or {second}."),
        Some((name, values)) => bail!("`{name}` is always {} here.", values[0]),
        // A store's credential is kept apart, where `${…}` cannot read it.
        None if remote::set(key, bare) => return Ok(()),
        None if starts_with_any(key, TUNING) => {
            notice::not_needed(&format!("The setting `{key}`"));
            (key, bare)
        }
        // As in Spark, its quotes are part of its text.
        None if is_users_own(key) && !key.is_empty() && !key.contains(char::is_whitespace) => {
            (key, value)
        }
        None => bail!(
            "The setting `{}` is not supported, and might change an answer. Leave it out.",
            key.split_whitespace().next().unwrap_or_default()
        ),
    };
    catalog.session.settings.insert(key.into(), value.into());
    Ok(())
}

pub fn reset(key: Option<&str>, catalog: &mut Catalog) {
    let key = key.map(|key| honoured(key).map_or(setting_name(key), |(name, _)| name));
    catalog
        .session
        .settings
        .retain(|own, _| key.is_some_and(|key| own != key));
}

pub fn show(key: Option<&str>, catalog: &Catalog) -> Result<DataFrame> {
    let settings = &catalog.session.settings;
    let (keys, values): (Vec<_>, Vec<_>) = match key {
        None => settings
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
            .unzip(),
        Some(key) => {
            let (name, default) = honoured(key)
                .map_or((setting_name(key), "<undefined>"), |(name, values)| {
                    (name, values[0])
                });
            (
                vec![key],
                vec![settings.get(name).map_or(default, String::as_str)],
            )
        }
    };
    Ok(df!("key" => keys, "value" => values)?)
}
