//! The `key=value` folders of a path, as Hive and Spark write them.

use std::borrow::Cow;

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

/// Gives each key the narrowest type that holds all its values, as Spark does.
pub fn schema<'a>(files: impl Iterator<Item = &'a str>) -> Schema {
    let mut values: PlIndexMap<&str, Vec<Cow<str>>> = PlIndexMap::default();
    for (key, value) in files.flat_map(of) {
        values.entry(key).or_default().extend(value);
    }
    let narrowest = |values: &[Cow<str>]| {
        let all =
            |fits: fn(&str) -> bool| !values.is_empty() && values.iter().all(|value| fits(value));
        match () {
            () if all(|value| value.parse::<i32>().is_ok()) => DataType::Int32,
            () if all(|value| value.parse::<i64>().is_ok()) => DataType::Int64,
            () if all(|value| value.parse::<f64>().is_ok_and(f64::is_finite)) => DataType::Float64,
            () if all(|value| value.parse::<chrono::NaiveDate>().is_ok()) => DataType::Date,
            () => DataType::String,
        }
    };
    values
        .iter()
        .map(|(key, values)| Field::new((*key).into(), narrowest(values)))
        .collect()
}
