//! The `key=value` folders of a path, as Hive and Spark write them.

use std::borrow::Cow;

use chrono::NaiveDate;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use polars::prelude::*;

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'\'')
    .add(b'*')
    .add(b'/')
    .add(b':')
    .add(b'=')
    .add(b'?')
    .add(b'\\')
    .add(b'{')
    .add(b'[')
    .add(b']')
    .add(b'^');

/// Each key and its value, from the folders above a file.
pub fn of(file: &str) -> impl Iterator<Item = (&str, Option<Cow<'_, str>>)> {
    let pairs = file
        .rsplit_once('/')
        .map_or("", |(folders, _)| folders)
        .split('/')
        .filter_map(|folder| folder.split_once('='));
    pairs.map(|(key, value)| {
        (
            key,
            (!value.is_empty() && value != NULL)
                .then(|| percent_decode_str(value).decode_utf8_lossy()),
        )
    })
}

/// As in Spark, empty text is written as NULL.
pub fn folder(key: &str, value: Option<&str>) -> String {
    // Hive leaves what is not ASCII as it is.
    let escape = |c: char| {
        if c.is_ascii() {
            utf8_percent_encode(&c.to_string(), ESCAPED).to_string()
        } else {
            c.into()
        }
    };
    format!(
        "{key}={}",
        value
            .filter(|value| !value.is_empty())
            .map_or(NULL.into(), |value| value
                .chars()
                .map(escape)
                .collect::<String>())
    )
}

/// Gives each key the narrowest type that holds all its values, as Spark does, and that keeps them apart.
pub fn schema<'a>(files: impl Iterator<Item = &'a str>) -> Schema {
    let mut values: PlIndexMap<&str, PlHashSet<Cow<str>>> = PlIndexMap::default();
    for (key, value) in files.flat_map(of) {
        values.entry(key).or_default().extend(value);
    }
    let narrowest = |values: &PlHashSet<Cow<str>>| {
        let fit = |read: fn(&str) -> Option<i64>| {
            let read: Option<PlHashSet<_>> = values.iter().map(|value| read(value)).collect();
            !values.is_empty() && read.is_some_and(|read| read.len() == values.len())
        };
        match () {
            () if fit(|text| text.parse::<i32>().ok().map(i64::from)) => DataType::Int32,
            () if fit(|text| text.parse().ok()) => DataType::Int64,
            () if fit(|text| Some(float(text)?.to_bits() as i64)) => DataType::Float64,
            () if fit(|text| Some(text.parse::<NaiveDate>().ok()?.to_epoch_days().into())) => {
                DataType::Date
            }
            () => DataType::String,
        }
    };
    values
        .iter()
        .map(|(key, values)| Field::new((*key).into(), narrowest(values)))
        .collect()
}

/// `12e3` is more often a hash than a number, and a double would round a long id.
fn float(text: &str) -> Option<f64> {
    let is_exact =
        text.contains('.') && text.len() <= 24 || text.len() <= 15 && !text.contains(['e', 'E']);
    text.parse()
        .ok()
        .filter(|value: &f64| is_exact && value.is_finite())
}

/// A row for each path, with these keys' values.
pub fn values(paths: &[&str], keys: &Schema) -> PolarsResult<DataFrame> {
    let column = |(key, dtype): (&PlSmallStr, &DataType)| {
        let texts = paths
            .iter()
            .map(|path| of(path).find(|(own, _)| own == &key.as_str())?.1);
        let texts = texts.collect::<StringChunked>().with_name(key.clone());
        Ok(texts.cast(dtype)?.into_column())
    };
    DataFrame::new(
        paths.len(),
        keys.iter().map(column).collect::<PolarsResult<_>>()?,
    )
}

/// Gives the rows of one file a column for each of `keys` that its path has.
pub fn with_values(rows: LazyFrame, file: &str, keys: &Schema) -> LazyFrame {
    let values = of(file).filter_map(|(key, value)| {
        let value = value.map_or(lit(NULL), |value| lit(&*value));
        Some(value.cast(keys.get(key)?.clone()).alias(key))
    });
    rows.with_columns(values.collect::<Vec<_>>())
}

/// Says so if some files lack a key that others have.
pub fn uneven_depth<'a>(mut files: impl Iterator<Item = &'a str>, keys: &Schema) -> Option<String> {
    files.find_map(|file| {
        let key = keys.iter_names().find(|key| of(file).all(|(own, _)| own != key.as_str()))?;
        let file = file.trim_start_matches('/');
        Some(format!("The partitions differ in depth: `{key}` is NULL for `{file}`, which has no such folder."))
    })
}

/// What a query asks of the partitions.
pub struct Pruning<'a> {
    /// The names that its conditions mention. With none, every key counts.
    pub names: Vec<String>,
    /// Given a row of keys for each partition, says which may hold rows that it wants.
    pub keeps: &'a dyn Fn(DataFrame) -> Vec<bool>,
}

impl Pruning<'_> {
    /// For a statement that only checks that the files can be read. One partition is always kept.
    pub const ALL_BUT_ONE: Pruning<'static> = Pruning {
        names: Vec::new(),
        keeps: &|keys| vec![false; keys.height()],
    };

    /// Whether a key below these could rule out a partition.
    pub(crate) fn may_need_more_than(&self, keys: &[&str]) -> bool {
        let is_key = |name: &String| keys.iter().any(|key| crate::catalog::same_name(name, key));
        self.names.is_empty() || !self.names.iter().all(is_key)
    }
}
