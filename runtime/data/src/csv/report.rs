//! Words what the reader guessed, what it left out, and why it stopped.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use polars::prelude::*;

use super::opened::Opened;
use super::records::{Fault, MAX_COLUMNS, MAX_RECORD_BYTES, Problem};
use super::survey::{Count, Ragged};

const MAX_SENTENCES: usize = 12;
const BLOCK_BYTES: u64 = 1 << 20;

#[derive(Default)]
pub struct Report {
    /// Each is a phrase, with the option that would settle it.
    guesses: Vec<String>,
    /// Whole sentences, about columns.
    doubts: Vec<String>,
    /// Whole sentences, about rows.
    omissions: Vec<String>,
}

impl Report {
    pub fn guess(&mut self, phrase: &str) {
        if !self.guesses.iter().any(|made| made == phrase) {
            self.guesses.push(phrase.into());
        }
    }

    pub fn doubt(&mut self, sentence: String) {
        self.doubts.push(sentence);
    }

    /// `name` is given if it is one of several.
    pub fn add_file(&mut self, file: &Opened, name: Option<&str>) -> PolarsResult<()> {
        let Opened { layout, survey, .. } = file;
        for guess in &layout.guesses {
            self.guess(guess);
        }
        let mut tell = |count: Count, sentence: &dyn Fn(u64, String) -> String| {
            if let Some(first) = count.first {
                let first = line(file, first, name)?;
                self.omissions.push(sentence(count.rows, first));
            }
            PolarsResult::Ok(())
        };
        let done = match file.ragged {
            Ragged::Drop => "left out",
            _ => "filled with NULL",
        };
        tell(survey.ragged, &|rows, first| {
            format!("{rows} ragged row(s) were {done}, the first on {first}.")
        })?;
        if !layout.is_blank_rule_given {
            let done = match layout.keeps_blank_rows {
                true => "read as NULL",
                false => "left out",
            };
            tell(survey.blank, &|rows, first| {
                format!("{rows} blank row(s) were {done}, the first on {first} (skipBlankRows).")
            })?;
        }
        tell(survey.swallowed, &|_, first| {
            format!(
                "A quote on {first} joins several lines that look like rows. If they are, set `quote` to ''."
            )
        })?;
        let total = Count {
            rows: 1,
            first: layout.total,
        };
        tell(total, &|_, line| {
            format!("The row on {line} looks like a total. `skipFooter` leaves it out.")
        })
    }

    pub fn into_notice(self, name: &str) -> Option<String> {
        let guessed = match self.guesses.is_empty() {
            true if self.doubts.is_empty() && self.omissions.is_empty() => return None,
            true => String::new(),
            false => format!(", guessing {}", self.guesses.join(", ")),
        };
        let mut sentences = vec![format!("Read `{name}`{guessed}.")];
        for (mut list, rest) in [
            (self.omissions, "There are more notes of this kind"),
            (self.doubts, "More columns are in doubt"),
        ] {
            if list.len() > MAX_SENTENCES {
                let more = list.drain(MAX_SENTENCES..).count();
                list.push(format!("{rest}: {more}."));
            }
            sentences.extend(list);
        }
        Some(sentences.join(" "))
    }
}

pub fn line(file: &Opened, offset: u64, name: Option<&str>) -> PolarsResult<String> {
    let line = line_of(&file.file, offset)?;
    Ok(match name {
        Some(name) => format!("line {line} of `{name}`"),
        None => format!("line {line}"),
    })
}

/// The line, from 1, that holds a byte.
pub fn line_of(file: &File, offset: u64) -> PolarsResult<usize> {
    let mut block = vec![0; BLOCK_BYTES.min(offset) as usize];
    let mut feeds = 0;
    let mut returns = 0;
    for start in (0..offset).step_by(BLOCK_BYTES as usize) {
        let block = &mut block[..(offset - start).min(BLOCK_BYTES) as usize];
        file.read_exact_at(block, start)?;
        feeds += memchr::memchr_iter(b'\n', block).count();
        returns += memchr::memchr_iter(b'\r', block).count();
    }
    Ok(1 + feeds.max(returns))
}

pub fn explain(path: &Path, Fault(offset, problem): Fault) -> PolarsError {
    let file = File::open(path).map_err(PolarsError::from);
    let line = match file.and_then(|file| line_of(&file, offset)) {
        Ok(line) => line,
        Err(why) => return why,
    };
    let text = match problem {
        Problem::OpenQuote => format!(
            "a quote on line {line} is never closed. Mend it, set `escape`, or set `quote` to '' if quotes are plain text"
        ),
        Problem::TooLong => format!(
            "the row on line {line} is past the limit of {} MiB. Is a quote left open?",
            MAX_RECORD_BYTES >> 20
        ),
        Problem::TooWide => format!("line {line} is past the limit of {MAX_COLUMNS} columns"),
        Problem::NotUtf8 => format!(
            "line {line} is not valid UTF-8, though other text in the file is. Mend it, or set `encoding`"
        ),
        Problem::Io(why) => why.to_string(),
        Problem::Ragged { fields, width } => format!(
            "line {line} has {fields} field(s), where the first row has {width}. Mend it, or set `mode` to \
             DROPMALFORMED, which leaves such rows out, or to PERMISSIVE, which fills short ones with NULL. \
             `skipRows` and `skipFooter` leave out lines around the table"
        ),
    };
    polars_err!(ComputeError: "{text}")
}
