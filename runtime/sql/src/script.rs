//! Runs a text of several statements, and chooses for each between Spark's dialect and polars SQL.

use std::collections::BTreeSet;

use oxbook_data::catalog::Catalog;
use sqlparser::dialect::GenericDialect;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Tokenizer};

use crate::error::{Error, Kind, Result};
use crate::notice::{self, Notice};
use crate::statement::{self, Rows, settings};
use crate::{parse, polars_sql};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Spark's meaning, with polars SQL for what Spark lacks.
    Spark,
    Polars,
}

type Answer = Result<Option<Rows>>;

/// One statement's text. Its tree and its errors have places within that text.
struct Part<'t> {
    text: &'t str,
    start: Location,
}

enum Parsed {
    Spark(parse::Statement),
    Polars(polars_sql::Statement),
    /// With the syntax error that Spark's dialect finds.
    HandedOver(polars_sql::Statement, Error),
}

pub fn run(
    text: &str,
    dialect: Dialect,
    catalog: &mut Catalog,
    tell: &mut dyn FnMut(Notice),
) -> Answer {
    let parts = split(text, dialect)?;
    // One that may name a setting is read when its turn comes.
    let parse = |part: &Part| {
        let parsed = (!part.text.contains("${")).then(|| read(part.text, dialect));
        parsed
            .transpose()
            .map_err(|error| error.shifted(part.start))
    };
    let statements = parts.iter().map(parse).collect::<Result<Vec<_>>>()?;
    let mut result = None;
    for (part, parsed) in parts.iter().zip(statements) {
        let text = catalog.session.substitute(part.text)?;
        let with_hint = |error: Error| match text.contains("${") {
            true => error.followed_by("A `${name}` takes its text from SET name = …."),
            false => error,
        };
        let parsed = parsed.map_or_else(|| read(&text, dialect).map_err(with_hint), Ok);
        let answer = parsed.and_then(|parsed| match parsed {
            Parsed::Spark(statement) => in_spark(statement, &text, catalog, tell),
            Parsed::Polars(statement) => in_polars(statement, catalog, tell),
            Parsed::HandedOver(statement, error) => {
                hand_over(statement, catalog, tell).map_err(|own| more_useful(error, own))
            }
        });
        result = answer.map_err(|error| match text == part.text {
            true => error.shifted(part.start),
            false => error.unplaced().at(Span::new(part.start, part.start)),
        })?;
    }
    Ok(result)
}

/// One statement as a cluster must get it, which does no substitution of its own. A `SET` of the user's is noted here.
pub fn for_cluster(text: &str, catalog: &mut Catalog) -> Result<String> {
    let text = catalog.session.substitute(text)?;
    let start = text.get(..3).unwrap_or_default();
    if ["SET", "RES"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(start))
    {
        match read(&text, Dialect::Spark) {
            Ok(Parsed::Spark(parse::Statement::Set { key, value }))
                if settings::is_users_own(&key) =>
            {
                settings::set(&key, &value, catalog)?;
            }
            Ok(Parsed::Spark(parse::Statement::Reset(key))) => {
                settings::reset(key.as_deref(), catalog)
            }
            _ => {}
        }
    }
    Ok(text)
}

fn read(text: &str, dialect: Dialect) -> Result<Parsed> {
    if dialect == Dialect::Polars {
        return polars_sql::Statement::parse(text).map(Parsed::Polars);
    }
    let statement = parse::statements(text).and_then(|mut statements| {
        let missing = || Error::new("Syntax error: expected one statement.");
        statements
            .pop()
            .filter(|_| statements.is_empty())
            .ok_or_else(missing)
    });
    statement
        .map(Parsed::Spark)
        .or_else(|error| match stand_in(text) {
            Some(statement) => Ok(Parsed::HandedOver(statement, error)),
            None => Err(error),
        })
}

fn stand_in(text: &str) -> Option<polars_sql::Statement> {
    let statement = polars_sql::Statement::parse(text).ok();
    statement.filter(polars_sql::Statement::can_stand_in)
}

fn in_spark(
    statement: parse::Statement,
    text: &str,
    catalog: &mut Catalog,
    tell: &mut dyn FnMut(Notice),
) -> Answer {
    let is_query = matches!(statement, parse::Statement::Query(_));
    let (answer, notes) =
        notice::during(double_quotes(text), || statement::run(statement, catalog));
    let quotes_column = !notes.quoted_columns.is_empty();
    let answer = match answer {
        // A query that Spark would refuse for a function, and whose quotes are polars' too, was written for polars.
        Ok(result) if is_query && !notes.supplied.is_empty() => {
            let has_plain_backslash = text.contains('\\') && !text.contains(r"\\");
            if (quotes_column || has_plain_backslash)
                && let Some(statement) = stand_in(text)
                && let Ok(result) = hand_over(statement, catalog, tell)
            {
                return Ok(result);
            }
            Ok(result)
        }
        Err(error) if !error.is_ambiguity() => match stand_in(text) {
            Some(statement) if statement.is_polars_only() => {
                return hand_over(statement, catalog, tell).map_err(|own| more_useful(error, own));
            }
            Some(statement) if quotes_column || error.kind() == Kind::NotSpark => {
                match hand_over(statement, catalog, tell) {
                    Ok(result) => return Ok(result),
                    Err(_) => Err(error),
                }
            }
            _ => Err(error),
        },
        answer => answer,
    };
    let notices = notes.into_notices();
    notices
        .filter(|notice| answer.is_ok() || matches!(notice, Notice::Warning(_)))
        .for_each(tell);
    answer
}

fn in_polars(
    statement: polars_sql::Statement,
    catalog: &mut Catalog,
    tell: &mut dyn FnMut(Notice),
) -> Answer {
    let (answer, mut notes) = notice::during(BTreeSet::new(), || statement.run(catalog));
    notes.supplied.clear();
    notes.into_notices().for_each(tell);
    answer
}

fn hand_over(
    statement: polars_sql::Statement,
    catalog: &mut Catalog,
    tell: &mut dyn FnMut(Notice),
) -> Answer {
    let result = in_polars(statement, catalog, tell)?;
    tell(Notice::HandedOver(
        "This is not Spark SQL, so polars SQL ran the statement.".into(),
    ));
    Ok(result)
}

/// For a statement that both dialects refuse.
fn more_useful(spark: Error, polars: Error) -> Error {
    if polars.kind() == Kind::NotPolars {
        spark.followed_by(&format!("polars SQL refuses it too: {polars}"))
    } else {
        polars.followed_by("The statement was read as polars SQL, because it is not Spark SQL.")
    }
}

fn tokens(text: &str, dialect: Dialect) -> Result<Vec<TokenWithSpan>> {
    let grammar: &dyn sqlparser::dialect::Dialect = match dialect {
        Dialect::Spark => &parse::dialect::Spark,
        Dialect::Polars => &GenericDialect,
    };
    let mut tokenizer = Tokenizer::new(grammar, text).with_unescape(false);
    let tokens = tokenizer.tokenize_with_location();
    tokens.map_err(|error| sqlparser::parser::ParserError::from(error).into())
}

fn double_quotes(text: &str) -> BTreeSet<Location> {
    if !text.contains('"') {
        return BTreeSet::new();
    }
    let tokens = tokens(text, Dialect::Spark).unwrap_or_default().into_iter();
    let quoted = tokens.filter(|token| matches!(token.token, Token::DoubleQuotedString(_)));
    quoted.map(|token| token.span.start).collect()
}

/// The statements that are not empty.
fn split(text: &str, dialect: Dialect) -> Result<Vec<Part<'_>>> {
    parse::check_size(text)?;
    // A string that ends in a backslash is unfinished only for Spark.
    let tokens =
        tokens(text, dialect).or_else(|error| tokens(text, Dialect::Polars).map_err(|_| error))?;
    let mut offsets = Offsets::new(text);
    let mut parts = Vec::new();
    for statement in tokens.split(|token| token.token == Token::SemiColon) {
        let mut words = statement
            .iter()
            .filter(|token| !matches!(token.token, Token::Whitespace(_)));
        if let Some(first) = words.next() {
            let start = first.span.start;
            let end = words.next_back().unwrap_or(first).span.end;
            let text = &text[offsets.of(start)..offsets.of(end)];
            parts.push(Part { text, start });
        }
    }
    Ok(parts)
}

/// Finds the bytes at which places are, in one pass. They must be asked for in order.
pub struct Offsets<'t> {
    rest: std::str::CharIndices<'t>,
    place: Location,
}

impl<'t> Offsets<'t> {
    pub fn new(text: &'t str) -> Self {
        Self {
            rest: text.char_indices(),
            place: Location::new(1, 1),
        }
    }

    pub fn of(&mut self, wanted: Location) -> usize {
        while self.place < wanted {
            self.place = match self.rest.next() {
                Some((_, '\n')) => Location::new(self.place.line + 1, 1),
                Some(_) => Location::new(self.place.line, self.place.column + 1),
                None => break,
            };
        }
        self.rest.offset()
    }
}
