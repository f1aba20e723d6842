//! A workspace's records as frames.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use oxbook_ml_core::warn;
use oxbook_ml_store::{Entries, Kind, Run, Version};
use polars::prelude::*;

pub fn versions(kind: Kind, versions: &[Version]) -> PolarsResult<DataFrame> {
    let detail = match kind {
        Kind::Dataset => column("rows", versions, |version| version.rows as i64),
        Kind::Model => column("description", versions, |version| {
            version.description.as_str()
        }),
    };
    let columns = vec![
        column("name", versions, |version| version.name.as_str()),
        column("version", versions, |version| i64::from(version.number)),
        detail,
        timestamps(column("created", versions, |version| version.created))?,
    ];
    DataFrame::new(versions.len(), columns)
}

pub fn runs(runs: &[Run]) -> PolarsResult<DataFrame> {
    let mut columns = vec![
        column("experiment", runs, |run| run.experiment.as_str()),
        column("run_id", runs, |run| run.id.as_str()),
        column("name", runs, |run| run.name.as_str()),
        column("status", runs, |run| run.status.name()),
        timestamps(column("started", runs, |run| run.started))?,
        column("seconds", runs, |run| {
            run.ended
                .map(|ended| ended.saturating_sub(run.started) as f64 / 1000.0)
        }),
        column("parent_run", runs, |run| run.parent.as_deref()),
    ];
    let mut logged = Vec::new();
    for key in keys(runs, |entries| &entries.metrics) {
        logged.push((
            "metric",
            column(key, runs, |run| run.entries.metrics.get(key).copied()),
        ));
    }
    for key in keys(runs, |entries| &entries.parameters) {
        logged.push(("parameter", parameter(key, runs)));
    }
    for key in keys(runs, |entries| &entries.tags) {
        logged.push((
            "tag",
            column(key, runs, |run| {
                run.entries.tags.get(key).map(String::as_str)
            }),
        ));
    }
    rename_clashes(&columns, &mut logged);
    columns.extend(logged.into_iter().map(|(_, column)| column));
    DataFrame::new(runs.len(), columns)
}

fn column<'a, R, T>(name: &str, records: &'a [R], value: impl Fn(&'a R) -> T) -> Column
where
    Series: NamedFrom<Vec<T>, [T]>,
{
    Series::new(name.into(), records.iter().map(value).collect::<Vec<_>>()).into_column()
}

fn timestamps(milliseconds: Column) -> PolarsResult<Column> {
    let in_unit = |unit| DataType::Datetime(unit, None);
    milliseconds
        .cast(&in_unit(TimeUnit::Milliseconds))?
        .cast(&in_unit(TimeUnit::Microseconds))
}

fn keys<'a, T: 'a>(runs: &'a [Run], of: fn(&Entries) -> &BTreeMap<String, T>) -> BTreeSet<&'a str> {
    runs.iter()
        .flat_map(|run| of(&run.entries).keys())
        .map(String::as_str)
        .collect()
}

/// Parameters are stored as text. A column of numbers becomes numeric, so that it sorts and charts as one.
fn parameter(key: &str, runs: &[Run]) -> Column {
    let texts: Vec<_> = runs
        .iter()
        .map(|run| run.entries.parameters.get(key).map(String::as_str))
        .collect();
    if texts.iter().flatten().all(|text| integer(text).is_some()) {
        column(key, &texts, |text| text.and_then(integer))
    } else if texts.iter().flatten().all(|text| float(text).is_some()) {
        column(key, &texts, |text| text.and_then(float))
    } else {
        column(key, &texts, |text| *text)
    }
}

/// Not `007`, which is a label.
fn integer(text: &str) -> Option<i64> {
    text.parse()
        .ok()
        .filter(|number: &i64| number.to_string() == text)
}

/// Not a whole number that would lose a digit.
fn float(text: &str) -> Option<f64> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())?;
    (text.contains(['.', 'e', 'E']) || number.to_string() == text).then_some(number)
}

/// SQL ignores case, so this does too. The first column with a name keeps it.
fn rename_clashes(fixed: &[Column], logged: &mut [(&str, Column)]) {
    let mut taken: HashSet<_> = fixed
        .iter()
        .map(|column| column.name().to_lowercase())
        .collect();
    let clashing: Vec<_> = logged
        .iter_mut()
        .filter(|(_, column)| !taken.insert(column.name().to_lowercase()))
        .collect();
    for (kind, column) in clashing {
        let mut name = format!("{kind}_{}", column.name());
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        warn(&format!(
            "the {kind} `{}` is in the column `{name}`, because another column has its name",
            column.name()
        ));
        column.rename(name.into());
    }
}
