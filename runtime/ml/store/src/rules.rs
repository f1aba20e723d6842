//! The names and values that a workspace takes: those that MLflow keeps unchanged, so that a notebook can move there.

use crate::error::ensure;
use crate::mlflow::{DATASET_PREFIX, FILES_EXPERIMENT};
use crate::{Entries, Kind, Result};

const MAX_NAME: usize = 200;
const MAX_VALUE: usize = 5000;

pub fn check_name(noun: &str, name: &str) -> Result<()> {
    ensure!(
        !name.trim().is_empty(),
        "the {noun}'s name is empty. Give it one"
    );
    let length = name.chars().count();
    ensure!(
        length <= MAX_NAME,
        "the {noun}'s name has {length} characters. Shorten it to {MAX_NAME}"
    );
    ensure!(
        name.trim() == name && !name.contains(char::is_control),
        "the {noun} name {name:?} has a control character, or a space at one end. Remove it"
    );
    Ok(())
}

pub fn check_experiment(name: &str) -> Result<()> {
    ensure!(
        name != FILES_EXPERIMENT,
        "the experiment name `{name}` is reserved. Choose another"
    );
    check_name("experiment", name)
}

pub fn check_versioned(kind: Kind, name: &str) -> Result<()> {
    let noun = kind.noun();
    check_name(noun, name)?;
    ensure!(
        !name.contains(['/', ':']) && !name.starts_with('.'),
        "the {noun} name `{name}` has a slash or a colon, or starts with a full stop. Choose another"
    );
    ensure!(
        !name.starts_with(DATASET_PREFIX),
        "names that start with `{DATASET_PREFIX}` are reserved. Choose another"
    );
    Ok(())
}

pub fn check_value(what: &str, value: &str) -> Result<()> {
    let length = value.chars().count();
    ensure!(
        length <= MAX_VALUE,
        "{what} has {length} characters. Shorten it to {MAX_VALUE}"
    );
    Ok(())
}

pub fn check_entries(entries: &Entries) -> Result<()> {
    for (noun, texts) in [("parameter", &entries.parameters), ("tag", &entries.tags)] {
        for (key, value) in texts {
            check_key(noun, key)?;
            check_value(&format!("the {noun} `{key}`"), value)?;
        }
    }
    for (key, value) in &entries.metrics {
        check_key("metric", key)?;
        ensure!(
            value.is_finite(),
            "the metric `{key}` is {value}. Log only finite numbers"
        );
    }
    Ok(())
}

fn check_key(noun: &str, key: &str) -> Result<()> {
    check_name(noun, key)?;
    ensure!(
        key.chars().all(suits_a_key) && !key.starts_with('.'),
        "`{key}` cannot name a {noun}. Use letters, digits, spaces, `_`, `-` and, after the first character, `.`"
    );
    ensure!(
        !is_reserved(key),
        "the {noun} name `{key}` is reserved. Start it with neither `mlflow.` nor `oxbook.`"
    );
    Ok(())
}

fn suits_a_key(character: char) -> bool {
    character.is_alphanumeric() || " _-.".contains(character)
}

pub fn is_reserved(key: &str) -> bool {
    key.starts_with("mlflow.") || key.starts_with("oxbook.")
}

/// Makes a key, easy to write in SQL, of a label that the user did not choose and so cannot correct.
pub fn as_key(label: &str) -> String {
    label
        .chars()
        .take(MAX_NAME)
        .map(|character| {
            if character.is_alphanumeric() {
                character
            } else {
                '_'
            }
        })
        .collect()
}

/// Likewise for a value: a long one ends in an ellipsis.
pub fn as_value(text: &str) -> String {
    if text.chars().count() <= MAX_VALUE {
        text.into()
    } else {
        text.chars().take(MAX_VALUE - 1).chain(['…']).collect()
    }
}
