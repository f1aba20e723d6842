//! Turns a cell's text into a typed command. No I/O, no polars.

mod sql;

use std::fmt;

pub use sql::SqlCell;

/// What a cell asks for.
#[derive(Debug, PartialEq)]
pub enum Command<'a> {
    Rust(&'a str),
    Sql(Box<SqlCell>),
}

/// A magic line that cannot be understood, and what to write instead.
#[derive(Debug, PartialEq)]
pub struct UsageError(String);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}

const MAGICS: &[&str] = &["%%sql", "%sql"];

/// Reads a cell. A magic must be the first thing in it; anything else is Rust.
pub fn parse(cell: &str) -> Result<Command<'_>, UsageError> {
    let text = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if !text.starts_with('%') {
        return match cell.lines().position(|line| MAGICS.contains(&line.split(' ').next().unwrap_or(line))) {
            Some(line) if cell.lines().take(line).all(is_comment) => {
                Err(UsageError("A magic must be the first line of its cell. Move the comment below it.".into()))
            }
            _ => Ok(Command::Rust(cell)),
        };
    }
    let first_line = cell[..cell.len() - text.len()].matches('\n').count() + 1;
    let (magic, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    match magic {
        "%%sql" | "%sql" => Ok(Command::Sql(Box::new(sql::parse(rest, first_line)?))),
        _ => Err(unknown("magic", magic, MAGICS)),
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty() || ["//", "--", "#"].iter().any(|mark| line.starts_with(mark))
}

fn unknown(what: &str, given: &str, known: &[&str]) -> UsageError {
    let lower: String = given.to_lowercase().chars().take(64).collect();
    let nearest = known.iter().min_by_key(|name| strsim::damerau_levenshtein(&lower, name)).unwrap_or(&"");
    UsageError(format!("Unknown {what} `{given}`. The nearest is `{nearest}`. All of them: {}.", known.join(", ")))
}
