//! Turns a cell's text into a typed command. No I/O, no polars.

mod brackets;
mod chart;
mod configure;
mod directive;
mod magic;
mod sql;
mod words;

use std::fmt;
use std::path::PathBuf;

pub use brackets::Brackets;
pub use configure::{Configuration, Optimisation};
pub use directive::Directive;
pub use sql::{Dialect, SqlCell};

/// What a cell asks for.
#[derive(Debug, PartialEq)]
pub enum Command {
    /// Blank lines stand for what came before it in the cell, so that its lines keep their numbers.
    Rust(String),
    Sql(Box<SqlCell>),
    Sequence(Vec<Command>),
    Time(Box<Command>),
    Timeit(String, Repeats),
    Capture {
        variable: Option<String>,
        body: Box<Command>,
    },
    Print(String),
    Show {
        mime_type: &'static str,
        content: String,
    },
    /// Lists the variables, or just these.
    Who(Vec<String>),
    History {
        numbered: bool,
    },
    ShowEnvironment(Option<String>),
    SetEnvironment {
        name: String,
        value: String,
    },
    Run(PathBuf),
    Load(PathBuf),
    WriteFile {
        path: PathBuf,
        append: bool,
        content: String,
    },
    Shell {
        program: &'static str,
        script: String,
    },
    Configure(Configuration),
    /// With no address, it says where SQL runs.
    Connect(Option<String>),
    Disconnect,
    Directive(Directive),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repeats {
    /// 0 leaves the choice to the timer.
    pub loops: u64,
    pub runs: u64,
}

impl Command {
    /// The innermost command that ends where the cell does.
    pub fn last(&self) -> &Self {
        match self {
            Self::Sequence(steps) => steps.last().map_or(self, Self::last),
            Self::Time(body) | Self::Capture { body, .. } => body.last(),
            _ => self,
        }
    }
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

/// How deeply magics such as `%%time` may hold one another.
const MAX_NESTING: usize = 8;
const MAX_STEPS: usize = 1_000;

/// Where in its cell some text starts.
#[derive(Clone, Copy)]
struct Place {
    /// From 1.
    line: usize,
    nesting: usize,
}

impl Place {
    fn pad(self, code: &str) -> String {
        "\n".repeat(self.line - 1) + code
    }
}

/// Every magic's and evcxr command's name, with its `%` or `:`.
pub fn names() -> impl Iterator<Item = &'static str> {
    magic::names().chain(directive::names())
}

/// How to use a magic or an evcxr command.
pub fn help(name: &str) -> Option<String> {
    magic::help(name).or_else(|| directive::help(name))
}

/// Reads a cell. A `%%` magic must come first. A `%` magic or a `:` command takes a line between Rust statements.
pub fn parse(cell: &str) -> Result<Command, UsageError> {
    parse_at(
        cell.trim_start_matches('\u{feff}'),
        Place {
            line: 1,
            nesting: 0,
        },
    )
}

fn parse_at(text: &str, start: Place) -> Result<Command, UsageError> {
    if start.nesting > MAX_NESTING {
        return Err(UsageError(format!(
            "Magics may hold one another {MAX_NESTING} deep."
        )));
    }
    let (mut steps, mut brackets) = (Vec::new(), Brackets::default());
    let (mut rust, mut rust_place, mut at) = (0..0, start, 0);
    let mut is_between_statements = true;
    let rust_step = |code: &str, place: Place| {
        (!code.trim().is_empty()).then(|| Command::Rust(place.pad(code)))
    };
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let place = Place {
            line: start.line + index,
            ..start
        };
        let (name, rest) = words::first(&text[at..], line.len());
        at += line.len();
        let is_magic = name.starts_with('%')
            && (is_between_statements || magic::names().any(|known| known == name));
        let is_directive = name
            .strip_prefix(':')
            .is_some_and(|name| name.starts_with(char::is_alphabetic))
            && (is_between_statements || directive::names().any(|known| known == name));
        if !brackets.is_closed() || !is_magic && !is_directive {
            brackets.read(line);
            if !line.trim().is_empty() && !line.trim_start().starts_with("//") {
                is_between_statements = line.trim_end().ends_with(';');
            }
            rust.end = at;
            continue;
        }
        steps.extend(rust_step(&text[rust], rust_place));
        if name.starts_with("%%") && !steps.is_empty() {
            return Err(UsageError(format!(
                "`{name}` must be the first line of its cell. Move what is above it."
            )));
        }
        let takes_rest = name.starts_with("%%") || name == "%sql";
        let arguments = if takes_rest {
            rest
        } else {
            rest.lines().next().unwrap_or_default()
        };
        steps.push(if is_magic {
            magic::parse(name, arguments, place)?
        } else {
            directive::parse(name, arguments)?
        });
        if steps.len() > MAX_STEPS {
            return Err(UsageError(format!(
                "A cell may hold {MAX_STEPS} magics and stretches of Rust."
            )));
        }
        (rust, rust_place, is_between_statements) = (
            at..at,
            Place {
                line: place.line + 1,
                ..place
            },
            true,
        );
        if takes_rest {
            break;
        }
    }
    steps.extend(rust_step(&text[rust], rust_place));
    Ok(if steps.len() == 1 {
        steps.remove(0)
    } else {
        Command::Sequence(steps)
    })
}

fn unknown(what: &str, given: &str, known: &[&str]) -> UsageError {
    let given: String = given.chars().take(64).collect();
    let nearest = oxbook_suggest::nearest(&given, known.iter().copied())
        .map(|name| format!(" The nearest is `{name}`."))
        .unwrap_or_default();
    UsageError(format!(
        "Unknown {what} `{given}`.{nearest} All of them: {}.",
        known.join(", ")
    ))
}
