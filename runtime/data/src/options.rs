//! A reader's options, by Spark's names where it has them.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::suggestion_or_choices;

const READING: &str = "sep header headerRows skipRows skipFooter skipBlankRows encoding quote escape comment nullValue \
    nullValues decimal dateOrder dateFormat timestampFormat inferSchema textColumns numberColumns mode sheet mergeSchema \
    pathGlobFilter ignoreLeadingWhiteSpace ignoreTrailingWhiteSpace lineSep";
/// Spark's options for what the readers do anyway.
const IMPLIED: &str = "multiLine recursiveFileLookup compression samplingRatio maxColumns maxCharsPerColumn allowNonNumericNumbers";
const STORE: &str =
    "endpoint region profile account_name access_key_id instance_metadata anonymous timeout";
const SECRET: &str =
    "sas_token account_key secret_access_key session_token bearer_token service_account_key";
const ALIASES: &[(&str, &str)] = &[
    ("delimiter", "sep"),
    ("charset", "encoding"),
    ("sheetName", "sheet"),
    ("sas", "sas_token"),
];

/// What to do with a row that cannot be read, by Spark's names.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    FailFast,
    Permissive,
    DropMalformed,
}

/// It has no `Debug`, because it may hold secrets.
#[derive(Clone, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Options(BTreeMap<String, String>);

fn known() -> impl Iterator<Item = &'static str> {
    [READING, IMPLIED, STORE, SECRET]
        .into_iter()
        .flat_map(str::split_whitespace)
}

impl Options {
    /// A name's case and underscores do not matter. An unknown one is kept, for [`Self::check`] to refuse.
    pub fn set(&mut self, name: &str, value: String) {
        let is_meant = |known: &str| {
            known
                .replace('_', "")
                .eq_ignore_ascii_case(&name.replace('_', ""))
        };
        let alias = ALIASES
            .iter()
            .find(|(alias, _)| is_meant(alias))
            .map(|(_, name)| *name);
        self.0.insert(
            alias
                .or_else(|| known().find(|known| is_meant(known)))
                .unwrap_or(name)
                .into(),
            value,
        );
    }

    pub fn check(&self) -> PolarsResult<()> {
        let is_usual = |text| matches!(text, "\n" | "\r\n" | "\r");
        polars_ensure!(self.get("lineSep").is_none_or(is_usual), ComputeError: "the option `lineSep` takes only a line break");
        match self
            .0
            .keys()
            .find(|name| known().all(|known| known != *name))
        {
            Some(name) => {
                polars_bail!(ComputeError: "unknown option `{name}`.{}", suggestion_or_choices(name, known()))
            }
            None => Ok(()),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn has_secret(&self) -> bool {
        SECRET.split(' ').any(|name| self.0.contains_key(name))
    }

    /// The place of the value among `choices`, whatever its case.
    pub fn choice(&self, name: &str, choices: &[&str]) -> PolarsResult<Option<usize>> {
        let place = |value: &str| {
            choices
                .iter()
                .position(|choice| choice.eq_ignore_ascii_case(value))
        };
        let refusal = || polars_err!(ComputeError: "the option `{name}` is one of `{}`", choices.join("`, `"));
        self.get(name)
            .map(|value| place(value).ok_or_else(refusal))
            .transpose()
    }

    pub fn flag(&self, name: &str) -> PolarsResult<Option<bool>> {
        Ok(self
            .choice(name, &["false", "true"])?
            .map(|place| place == 1))
    }

    pub fn count(&self, name: &str) -> PolarsResult<Option<usize>> {
        self.get(name)
            .map(|value| {
                value.parse().map_err(
                    |_| polars_err!(ComputeError: "the option `{name}` takes a whole number"),
                )
            })
            .transpose()
    }

    pub fn character(&self, name: &str) -> PolarsResult<Option<u8>> {
        match self.get(name).map(str::as_bytes) {
            None | Some([]) => Ok(None),
            Some(b"\\t" | b"tab") => Ok(Some(b'\t')),
            Some([byte]) if !matches!(byte, b'\r' | b'\n') => Ok(Some(*byte)),
            Some(_) => polars_bail!(ComputeError: "the option `{name}` takes one ASCII character"),
        }
    }

    /// Names or values, with commas between.
    pub fn list(&self, name: &str) -> Vec<&str> {
        let items = self.get(name).into_iter().flat_map(|text| text.split(','));
        items.map(str::trim).collect()
    }

    /// Zero stands for none, as in Spark.
    pub fn quote(&self) -> PolarsResult<u8> {
        let default = if self.get("quote").is_some() { 0 } else { b'"' };
        Ok(self.character("quote")?.unwrap_or(default))
    }

    /// The texts that mean NULL, beside an empty field.
    pub fn nulls(&self) -> Vec<&str> {
        let mut nulls = self.list("nullValues");
        nulls.extend(self.get("nullValue"));
        nulls
    }

    pub fn trims(&self) -> PolarsResult<bool> {
        let leading = self.flag("ignoreLeadingWhiteSpace")?;
        let trailing = self.flag("ignoreTrailingWhiteSpace")?;
        polars_ensure!(
            leading.zip(trailing).is_none_or(|(leading, trailing)| leading == trailing),
            ComputeError: "`ignoreLeadingWhiteSpace` and `ignoreTrailingWhiteSpace` each trim both ends, so they cannot differ"
        );
        Ok(leading.or(trailing).unwrap_or(false))
    }

    pub fn mode(&self) -> PolarsResult<Mode> {
        let index = self.choice("mode", &["FAILFAST", "PERMISSIVE", "DROPMALFORMED"])?;
        Ok([Mode::FailFast, Mode::Permissive, Mode::DropMalformed][index.unwrap_or(0)])
    }

    pub fn encoding(&self) -> PolarsResult<Option<&'static Encoding>> {
        let find = |label: &str| {
            let unknown = || polars_err!(ComputeError: "there is no encoding `{label}`. Try utf-8, utf-16 or windows-1252");
            Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
        };
        self.get("encoding").map(find).transpose()
    }
}
