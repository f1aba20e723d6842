//! Opens one file: finds its encoding and its table, and surveys it.

use std::fs::File;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use polars::prelude::*;

use super::records::{Fault, Problem};
use super::report::explain;
use super::sniff::{self, Layout};
use super::survey::{Column, Ragged, Rules, Survey};
use super::{Origin, separator};
use crate::catalog::same_name;
use crate::options::{Mode, Options};
use crate::staging;

const START_BYTES: u64 = 64 << 10;

/// A file in UTF-8, and what is known of it.
pub struct Opened {
    pub path: PathBuf,
    pub file: File,
    pub layout: Layout,
    pub survey: Survey,
    pub ragged: Ragged,
    /// All different, and without the empty columns at the end.
    pub names: Vec<String>,
}

/// `None` is a file with no rows at all.
type Attempt = Result<Option<Opened>, Fault>;

impl Opened {
    pub fn new(
        original: &Path,
        origin: Origin,
        options: &Options,
        declared: &[Field],
    ) -> PolarsResult<Option<Self>> {
        let start = staging::start_of(original, START_BYTES)?;
        let asked = options.encoding()?;
        let evident = staging::evident_encoding(&start);
        let has_mark = Encoding::for_bom(&start).is_some();
        let encoding = if has_mark { evident } else { asked.or(evident) };
        // Fixed-width exports pad their text with NULs.
        let is_text = !start.contains(&0)
            || !start.iter().any(|byte| (1..=8).contains(byte)) && start.contains(&b'\n');
        polars_ensure!(encoding.is_some() || is_text, ComputeError: "it is not text. Name its format");
        polars_ensure!(!staging::is_html(&start), ComputeError: "it is a web page. Use the address of the raw file, or save its table as CSV");
        let open = |encoding: Option<&'static Encoding>| {
            let path = match encoding {
                Some(encoding) if encoding != UTF_8 || has_mark => {
                    staging::decoded(original, encoding)?
                }
                _ => original.into(),
            };
            let (path, options) = separator::in_one_byte(path, options)?;
            let attempt = Self::with_or_without_quotes(&path, origin, &options, declared)?;
            PolarsResult::Ok((path, attempt))
        };
        let (mut path, mut attempt) = open(encoding)?;
        let mut guessed = encoding.filter(|_| asked.is_none() && !has_mark);
        // UTF-8 with one damaged byte is not to be read as something else.
        if matches!(attempt, Err(Fault(_, Problem::NotUtf8)))
            && encoding.is_none()
            && !is_partly_utf8(original)?
        {
            guessed = Some(WINDOWS_1252);
            (path, attempt) = open(guessed)?;
        }
        let Some(mut opened) = attempt.map_err(|fault| explain(&path, fault))? else {
            return Ok(None);
        };
        if let Some(encoding) = guessed {
            let guess = format!("{} (encoding)", encoding.name());
            opened.layout.guesses.insert(0, guess);
        }
        opened.take_names(declared)?;
        Ok(Some(opened))
    }

    /// Many programs write fields between tabs with no quoting, so that a quote is only text.
    fn with_or_without_quotes(
        path: &Path,
        origin: Origin,
        options: &Options,
        declared: &[Field],
    ) -> PolarsResult<Attempt> {
        let attempt = Self::surveyed(path, origin, options, declared)?;
        let is_suspect = match &attempt {
            Ok(opened) => opened.iter().any(|file| file.survey.swallowed.rows > 0),
            Err(Fault(_, problem)) => !matches!(problem, Problem::NotUtf8 | Problem::Io(_)),
        };
        if !is_suspect || origin == Origin::Workbook || options.get("quote").is_some() {
            return Ok(attempt);
        }
        let mut unquoted = options.clone();
        unquoted.set("quote", String::new());
        Ok(match Self::surveyed(path, origin, &unquoted, declared)? {
            Ok(Some(mut file))
                if file.layout.dialect.separator == b'\t' && file.survey.ragged.rows == 0 =>
            {
                let guess = "that quotes are plain text (quote)";
                file.layout.guesses.push(guess.into());
                Ok(Some(file))
            }
            _ => attempt,
        })
    }

    fn surveyed(
        path: &Path,
        origin: Origin,
        options: &Options,
        declared: &[Field],
    ) -> PolarsResult<Attempt> {
        let file = File::open(path)?;
        let start = staging::start_of(path, START_BYTES)?;
        let Some(layout) = sniff::layout(&file, &start, origin, options, declared)? else {
            return Ok(Ok(None));
        };
        if let Err(why) = str::from_utf8(&staging::start_of(path, layout.start)?) {
            return Ok(Err(Fault(why.valid_up_to() as u64, Problem::NotUtf8)));
        }
        let ragged = match options.mode()? {
            Mode::FailFast => Ragged::Refuse,
            Mode::Permissive => Ragged::Pad,
            Mode::DropMalformed => Ragged::Drop,
        };
        let survey = match Rules::new(&layout, ragged, options).survey(&file) {
            Ok(survey) => survey,
            Err(fault) => return Ok(Err(fault)),
        };
        // What looked like a footer was the end of a field in quotes.
        if survey.end > layout.end && options.get("skipFooter") != Some("0") {
            let mut whole = options.clone();
            whole.set("skipFooter", "0".into());
            return Self::surveyed(path, origin, &whole, declared);
        }
        let is_used = |(name, column): (&String, &Column)| {
            !name.is_empty() || column.values > 0 || column.misfit.is_some()
        };
        let mut columns = layout.names.iter().zip(&survey.columns);
        let width = columns.rposition(is_used).map_or(1, |last| last + 1);
        let width = width.max(declared.len()).min(layout.names.len());
        Ok(Ok(Some(Self {
            path: path.into(),
            file,
            names: distinct_names(&layout.names[..width]),
            layout,
            survey,
            ragged,
        })))
    }

    /// Declared columns go by name if the header has them all, and otherwise by position, as in Spark.
    fn take_names(&mut self, declared: &[Field]) -> PolarsResult<()> {
        let index = |field: &Field| {
            let mut names = self.names.iter();
            names.position(|name| same_name(name, &field.name))
        };
        let indices = match declared.iter().map(index).collect::<Option<Vec<_>>>() {
            Some(indices) => indices,
            None if declared.len() == self.names.len() => (0..declared.len()).collect(),
            None => polars_bail!(
                ComputeError: "it has {} column(s), and {} are declared. Declare them all, or use the names in its header",
                self.names.len(), declared.len()
            ),
        };
        for (index, field) in indices.into_iter().zip(declared) {
            self.names[index] = field.name.to_string();
        }
        Ok(())
    }
}

/// An unnamed column is `_c0` and so on, as in Spark. SQL could not tell apart two names that differ only in case.
fn distinct_names(names: &[String]) -> Vec<String> {
    let mut taken = PlHashSet::default();
    let distinct = |(index, name): (usize, &String)| {
        let first = if name.is_empty() {
            format!("_c{index}")
        } else {
            name.clone()
        };
        let mut choices = [first.clone()]
            .into_iter()
            .chain((index..).map(|number| format!("{first}_{number}")));
        choices
            .find(|choice| taken.insert(choice.to_lowercase()))
            .unwrap_or_default()
    };
    names.iter().enumerate().map(distinct).collect()
}

/// Whether more of its characters beyond ASCII are valid UTF-8 than are not.
fn is_partly_utf8(path: &Path) -> PolarsResult<bool> {
    let mut balance = 0;
    staging::for_each_block(File::open(path)?, |block| {
        for chunk in block.utf8_chunks() {
            balance += chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
                - chunk.invalid().len() as i64;
        }
        Ok(())
    })?;
    Ok(balance >= 0)
}
