//! What a statement has to tell its user beside its answer. The resolver notes it here, from any depth.

use std::cell::RefCell;
use std::collections::BTreeSet;

use oxbook_data::catalog::same_name;
use sqlparser::ast::{Value, ValueWithSpan};
use sqlparser::tokenizer::Location;

/// One line for the user.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// polars SQL supplied what Spark lacks.
    HandedOver(String),
    /// What the statement asked for is not needed here.
    Remark(String),
    /// The statement may not do what its writer meant.
    Warning(String),
}

/// What has been noted about the present statement.
#[derive(Default)]
pub struct Notes {
    /// Where its strings in double quotes start.
    double_quotes: BTreeSet<Location>,
    /// Those strings that are also the name of a column.
    pub quoted_columns: BTreeSet<String>,
    /// The functions that came from polars SQL.
    pub supplied: BTreeSet<String>,
    unchanged: Option<String>,
    not_needed: Option<String>,
}

thread_local! {
    static NOTES: RefCell<Notes> = RefCell::default();
}

/// Gives what `work` noted.
pub fn during<T>(double_quotes: BTreeSet<Location>, work: impl FnOnce() -> T) -> (T, Notes) {
    NOTES.set(Notes {
        double_quotes,
        ..Notes::default()
    });
    (work(), NOTES.take())
}

/// Notes a literal, and the columns that are in reach of it.
pub fn literal<'a>(literal: &ValueWithSpan, mut columns: impl Iterator<Item = &'a String>) {
    NOTES.with_borrow_mut(|notes| {
        if let Value::SingleQuotedString(text) = &literal.value
            && notes.double_quotes.contains(&literal.span.start)
            && columns.any(|column| same_name(column, text))
        {
            notes.quoted_columns.insert(text.clone());
        }
    });
}

pub fn supplied(function: &str) {
    NOTES.with_borrow_mut(|notes| notes.supplied.insert(function.into()));
}

pub fn unchanged(table: &str) {
    NOTES.with_borrow_mut(|notes| notes.unchanged = Some(table.into()));
}

pub fn not_needed(what: &str) {
    NOTES.with_borrow_mut(|notes| notes.not_needed = Some(what.into()));
}

impl Notes {
    pub fn into_notices(self) -> impl Iterator<Item = Notice> {
        let quoted = self.quoted_columns.first().map(|name| {
            Notice::Warning(format!(
                "In Spark SQL, \"{name}\" is a string. For the column, use backticks: `{name}`."
            ))
        });
        let names: Vec<_> = self
            .supplied
            .iter()
            .map(|name| format!("`{name}`"))
            .collect();
        let supplied = (!names.is_empty()).then(|| {
            Notice::HandedOver(format!(
                "polars SQL supplied {}, which Spark lacks in this form.",
                names.join(", ")
            ))
        });
        let unchanged = self.unchanged.map(|table| {
            Notice::Warning(format!(
                "polars SQL gives the rows that would remain. `{table}` has not changed."
            ))
        });
        let not_needed = self
            .not_needed
            .map(|what| Notice::Remark(format!("{what} is not needed here, and changes nothing.")));
        [quoted, supplied, unchanged, not_needed]
            .into_iter()
            .flatten()
    }
}
