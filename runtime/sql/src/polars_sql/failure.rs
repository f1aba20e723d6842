//! Words an error of polars SQL, and finds its place, which polars does not give.

use std::ops::ControlFlow;

use oxbook_data::suggestion;
use polars::prelude::PolarsError;
use sqlparser::ast::{Expr, Query, SetExpr, Spanned, visit_expressions};
use sqlparser::tokenizer::Span;

use super::{context, grouping, parse};
use crate::error::{Error, Kind};

/// Some messages hold a whole syntax tree.
const MAX_MESSAGE_CHARS: usize = 160;
/// How many expressions are tried alone, in search of the one that fails.
const MAX_TRIALS: usize = 300;

fn first_line(error: &PolarsError) -> String {
    let message = error.to_string();
    let line = message.lines().next().unwrap_or_default();
    line.trim_end_matches([':', '.']).to_owned()
}

pub fn worded(error: PolarsError) -> Error {
    let line = first_line(&error);
    let is_lacking = ["unsupported", "not yet implemented", " supported"]
        .iter()
        .any(|words| line.contains(words));
    let mut message: String = line.chars().take(MAX_MESSAGE_CHARS).collect();
    message.push(if message.len() < line.len() {
        '…'
    } else {
        '.'
    });
    let error = Error::new(message);
    if is_lacking {
        error.of_kind(Kind::NotPolars)
    } else {
        error
    }
}

/// `columns` are those of the tables that `query` reads.
pub fn placed(error: PolarsError, query: &Query, columns: &[String]) -> Error {
    let line = first_line(&error);
    let start = match &*query.body {
        SetExpr::Select(select) => select.select_token.0.span,
        _ => Span::empty(),
    };
    if let Some(name) = missing_column(&line) {
        let error = Error::new(if name.starts_with("_POLARS_TMP") {
            "polars SQL has IN with a subquery only in WHERE.".into()
        } else if columns.iter().any(|column| column == name) {
            format!("polars SQL cannot read `{name}` in this place.")
        } else {
            let known = columns.iter().map(String::as_str);
            let hint = suggestion(name, known.filter(|name| !grouping::is_generated(name)));
            format!("Unknown column `{name}`.{hint}")
        });
        return error.at(place_of_name(query, name)).at(start);
    }
    let named = line.split(['\'', '"', '`']).nth(1).unwrap_or_default();
    worded(error)
        .at(place_of_failure(query, &line))
        .at(place_of_name(query, named))
        .at(start)
}

fn missing_column(line: &str) -> Option<&str> {
    let between = |before: &str, after: &str| Some(line.split_once(before)?.1.split_once(after)?.0);
    between("unable to find column \"", "\";").or_else(|| between("no column named '", "' found"))
}

fn place_of_name(query: &Query, name: &str) -> Span {
    let found = visit_expressions(query, |expr| {
        let parts = match expr {
            Expr::Identifier(part) => std::slice::from_ref(part),
            Expr::CompoundIdentifier(parts) => parts.as_slice(),
            Expr::Function(call) if call.name.to_string().eq_ignore_ascii_case(name) => {
                return ControlFlow::Break(call.name.span());
            }
            _ => &[],
        };
        match parts.iter().find(|part| parse::name(part) == name) {
            Some(part) => ControlFlow::Break(part.span),
            None => ControlFlow::Continue(()),
        }
    });
    found.break_value().unwrap_or(Span::empty())
}

/// The innermost expression that fails in the same way on its own.
fn place_of_failure(query: &Query, line: &str) -> Span {
    let mut place = Span::empty();
    let mut trials = 0;
    let _ = visit_expressions(query, |expr| {
        trials += 1;
        if trials > MAX_TRIALS {
            return ControlFlow::Break(());
        }
        if context::expression(&expr.to_string()).is_err_and(|own| first_line(&own) == line) {
            place = match expr {
                Expr::Function(call) => call.name.span(),
                _ => expr.span(),
            };
        }
        ControlFlow::Continue(())
    });
    place
}
