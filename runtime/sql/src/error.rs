//! Errors, and where in the text they are.

use std::fmt;

use polars::prelude::PolarsError;
use sqlparser::parser::ParserError;
use sqlparser::tokenizer::{Location, Span};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// How much of a long line is shown on each side of the caret.
const CONTEXT_CHARS: usize = 60;

#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    span: Option<Span>,
    kind: Kind,
}

/// What an error means for the choice of a dialect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Mistake,
    /// Spark too lacks what was asked for, so polars SQL may be tried.
    NotSpark,
    NotPolars,
}

macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::Error::new(format!($($message)*)))
    };
}
pub(crate) use bail;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
            kind: Kind::Mistake,
        }
    }

    pub(crate) fn unsupported(what: impl fmt::Display) -> Self {
        Self::new(format!("{what} is not supported."))
    }

    /// Places the error, unless it has a more exact place already.
    pub(crate) fn at(mut self, span: Span) -> Self {
        self.span = self.span.or(Some(span).filter(|span| span.start.line > 0));
        self
    }

    /// As [`Self::at`], for a place that is costly to find.
    pub(crate) fn at_with(self, span: impl FnOnce() -> Span) -> Self {
        if self.span.is_some() {
            self
        } else {
            self.at(span())
        }
    }

    pub(crate) fn has_place(&self) -> bool {
        self.span.is_some()
    }

    /// For an error in text that the user did not write.
    pub(crate) fn unplaced(self) -> Self {
        Self { span: None, ..self }
    }

    /// For an error in a part of the text, which starts at `start`.
    pub(crate) fn shifted(self, start: Location) -> Self {
        let shift = |place: Location| match place.line {
            0 | 1 => Location::new(start.line, start.column + place.column.saturating_sub(1)),
            line => Location::new(start.line + line - 1, place.column),
        };
        let span = self
            .span
            .map(|span| Span::new(shift(span.start), shift(span.end)));
        Self { span, ..self }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn is_ambiguity(&self) -> bool {
        self.message.contains("` is ambiguous")
    }

    pub(crate) fn followed_by(mut self, sentence: &str) -> Self {
        self.message = format!("{} {sentence}", self.message);
        self
    }

    /// For an error in text other than the user's present statement.
    pub(crate) fn within(self, what: &str) -> Self {
        Self::new(format!("In {what}: {}", self.message))
    }

    /// The line of `text` that holds the error, with a caret. `text` starts on line `first_line` of its cell.
    pub fn excerpt(&self, text: &str, first_line: usize) -> Option<String> {
        let Span { start, end } = self.span?;
        let line: Vec<char> = text.lines().nth(start.line as usize - 1)?.chars().collect();
        let column = (start.column as usize).saturating_sub(1).min(line.len());
        let width = if end.line == start.line {
            end.column.saturating_sub(start.column) as usize
        } else {
            1
        };
        let from = column.saturating_sub(CONTEXT_CHARS);
        let shown = line.iter().skip(from).take(column - from + CONTEXT_CHARS);
        let shown: String = shown
            .map(|&c| if c.is_control() { ' ' } else { c })
            .collect();
        let number = (first_line + start.line as usize - 1).to_string();
        let (margin, indent) = (" ".repeat(number.len()), " ".repeat(column - from));
        Some(format!(
            "{number} | {shown}\n{margin} | {indent}{}",
            "^".repeat(width.clamp(1, CONTEXT_CHARS))
        ))
    }

    pub fn into_polars(self, text: &str) -> PolarsError {
        let excerpt = self
            .excerpt(text, 1)
            .map(|excerpt| format!("\n{excerpt}"))
            .unwrap_or_default();
        PolarsError::SQLInterface(format!("{}{excerpt}", self.message).into())
    }
}

/// As [`Error::excerpt`], for a line from 1 and a character from 0.
pub fn excerpt(text: &str, first_line: usize, (line, column): (usize, usize)) -> Option<String> {
    let place = Location::new(line as u64, column as u64 + 1);
    Error::new("")
        .at(Span::new(place, place))
        .excerpt(text, first_line)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<PolarsError> for Error {
    fn from(error: PolarsError) -> Self {
        Self::new(error.to_string())
    }
}

impl From<ParserError> for Error {
    fn from(error: ParserError) -> Self {
        let (ParserError::ParserError(text) | ParserError::TokenizerError(text)) = error else {
            return Self::new("The query nests too deeply. Split it into views.");
        };
        // sqlparser gives the place only as the end of its message.
        let placed = text.rsplit_once(" at Line: ").and_then(|(message, place)| {
            let (line, column) = place.split_once(", Column: ")?;
            Some((
                message,
                Location::new(line.parse().ok()?, column.parse().ok()?),
            ))
        });
        let (message, place) = placed.unwrap_or((&text, Location::empty()));
        let message = message
            .replace("Expected: ", "expected ")
            .replace("found: EOF", "but the statement ends");
        Self::new(format!(
            "Syntax error: {}.",
            message.replace("found: ", "found ")
        ))
        .at(Span::new(place, place))
    }
}
