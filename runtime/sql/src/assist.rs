//! Completes and describes names in a query that is still being typed, and so may not parse.

use std::sync::LazyLock;

use oxbook_data::catalog::{Catalog, same_name};
use regex::Regex;

use crate::function::{self, registered};
use crate::lower::Attribute;
use crate::resolve::Planner;
use crate::{Dialect, polars_sql};

const KEYWORDS: &str = "SELECT FROM WHERE GROUP ORDER HAVING LIMIT JOIN LEFT RIGHT INNER FULL USING DISTINCT UNION BETWEEN \
    CASE WHEN THEN ELSE OVER PARTITION QUALIFY INTERVAL CREATE REPLACE TABLE VIEW DESCRIBE EXPLAIN SHOW \
    INSERT UPDATE DELETE MERGE MATCHED ALTER DECLARE";

/// A table after FROM, JOIN or a comma, and perhaps its alias.
static MENTION: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(
        r#"(?i)(?:\bfrom|\bjoin|,)\s*(\w+\.`[^`:]+`|`[^`]+`|"[^"]+"|\w+(?:\.\w+)?)(?:\s+as\b)?\s*(\w*)"#,
    )
    .ok()
});

struct Table {
    names: [String; 2],
    columns: Vec<Attribute>,
}

fn columns_of(table: &str, catalog: &Catalog) -> Option<Vec<Attribute>> {
    let query = crate::parse::query(&format!("SELECT * FROM {table}")).ok()?;
    Some(
        Planner::new(catalog, catalog.parameters())
            .query(&query)
            .ok()?
            .columns,
    )
}

fn mentioned(text: &str, catalog: &Catalog) -> Vec<Table> {
    let (mut tables, mut from) = (Vec::new(), 0);
    // What looks like an alias may be the JOIN before the next table, so each search resumes after the name.
    while let Some(found) = MENTION
        .as_ref()
        .and_then(|mention| mention.captures_at(text, from))
    {
        from = found.get(1).map_or(text.len(), |name| name.end());
        tables.extend(columns_of(&found[1], catalog).map(|columns| Table {
            names: [found[1].trim_matches(['"', '`']).into(), found[2].into()],
            columns,
        }));
    }
    tables
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The text before the last word, and that word.
fn last_word(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_word_part).len())
}

/// The columns that a name after `before` may mean.
fn columns_in_reach(text: &str, before: &str, catalog: &Catalog) -> Vec<Attribute> {
    let qualifier = before.strip_suffix('.').map(|before| last_word(before).1);
    let is_meant = |table: &Table| {
        qualifier.is_none_or(|qualifier| table.names.iter().any(|name| same_name(name, qualifier)))
    };
    mentioned(text, catalog)
        .into_iter()
        .filter(is_meant)
        .flat_map(|table| table.columns)
        .collect()
}

fn table_names(catalog: &Catalog) -> Vec<String> {
    catalog
        .names()
        .into_iter()
        .map(Into::into)
        .chain(catalog.warehouse().names().unwrap_or_default())
        .collect()
}

/// Spark's dialect has polars' functions too.
fn function_names(dialect: Dialect, catalog: &Catalog) -> Vec<String> {
    let mut names = match dialect {
        Dialect::Spark => function::all_names(catalog),
        Dialect::Polars => catalog.function_names().map(Into::into).collect(),
    };
    names.extend(polars_sql::names());
    names
}

/// The byte at which the word under the cursor starts, and what could replace it.
pub fn complete(
    text: &str,
    cursor: usize,
    dialect: Dialect,
    catalog: &Catalog,
) -> (usize, Vec<String>) {
    let (before, typed) = last_word(text.get(..cursor).unwrap_or(text));
    let wants_table = ["from", "join", "table", "view", "describe"]
        .iter()
        .any(|word| last_word(before.trim_end()).1.eq_ignore_ascii_case(word));
    let columns = || {
        columns_in_reach(text, before, catalog)
            .into_iter()
            .map(|column| column.name)
    };
    let mut names: Vec<String> = match before.chars().next_back() {
        Some(':') => catalog.parameters().keys().cloned().collect(),
        Some('.') => columns().collect(),
        _ if wants_table => table_names(catalog),
        _ => columns()
            .chain(table_names(catalog))
            .chain(function_names(dialect, catalog))
            .chain(KEYWORDS.split(' ').map(Into::into))
            .collect(),
    };
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| {
        name.to_lowercase().starts_with(&typed.to_lowercase()) && seen.insert(name.clone())
    });
    let mark = match dialect {
        Dialect::Spark => "`",
        Dialect::Polars => "\"",
    };
    let quote = |name: String| {
        if name.chars().all(is_word_part) {
            name
        } else {
            format!("{mark}{}{mark}", name.replace(mark, &mark.repeat(2)))
        }
    };
    let has_quote = before.ends_with(mark) && before.matches(mark).count() % 2 == 1;
    (
        before.len() - usize::from(has_quote),
        names.into_iter().map(quote).collect(),
    )
}

/// What the name under the cursor is or, just after a bracket, the function that it opens.
pub fn describe(text: &str, cursor: usize, dialect: Dialect, catalog: &Catalog) -> Option<String> {
    let end = text.len() - text.get(cursor..)?.trim_start_matches(is_word_part).len();
    let (before, name) = last_word(text[..end].trim_end_matches('('));
    let as_function = || match catalog.function(name) {
        Some(own) => Some(format!(
            "{name}({})\nA Rust function.",
            registered::parameters(own)
        )),
        None => function::describe(name)
            .filter(|_| dialect == Dialect::Spark)
            .or_else(|| {
                polars_sql::is_function(name)
                    .then(|| format!("{}(…)\nA function of polars SQL.", name.to_lowercase()))
            }),
    };
    let as_column = || {
        let column = columns_in_reach(text, before, catalog)
            .into_iter()
            .find(|column| same_name(&column.name, name))?;
        Some(format!("{}: {}", column.name, column.value.ty))
    };
    let as_table = || {
        let lines: Vec<_> = columns_of(name, catalog)?
            .iter()
            .map(|column| format!("  {}: {}", column.name, column.value.ty))
            .collect();
        Some(format!("The table {name}\n{}", lines.join("\n")))
    };
    if text[before.len() + name.len()..].starts_with('(') {
        as_function()
    } else {
        as_column().or_else(as_table).or_else(as_function)
    }
}
