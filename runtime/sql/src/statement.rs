//! Carries out a statement.

use oxbook_data::catalog::{Catalog, Table};
use oxbook_data::{read_parquet, suggestion};
use polars::prelude::*;
use sqlparser::ast::Ident;

use crate::error::{Error, Result};
use crate::parse::{Statement, ViewSource};
use crate::resolve::{Planner, unknown_table};

pub fn run(statement: Statement, catalog: &mut Catalog) -> Result<Option<LazyFrame>> {
    let mut planner = Planner::new(catalog, catalog.parameters());
    match statement {
        Statement::Query(query) => return Ok(Some(planner.query(&query)?.into_frame())),
        Statement::Describe(query) => {
            let columns = planner.query(&query)?.columns;
            let (names, types): (Vec<_>, Vec<_>) =
                columns.iter().map(|column| (column.name.as_str(), column.value.ty.to_string())).unzip();
            let comments = vec![None::<&str>; names.len()];
            return Ok(Some(df!("col_name" => names, "data_type" => types, "comment" => comments)?.lazy()));
        }
        Statement::ShowTables { pattern } => {
            let names = matching(catalog.names(), pattern.as_deref());
            let (namespaces, temporary) = (vec![""; names.len()], vec![true; names.len()]);
            return Ok(Some(df!("namespace" => namespaces, "tableName" => names, "isTemporary" => temporary)?.lazy()));
        }
        Statement::CreateView { name, replace, columns, source } => {
            if !replace && catalog.table(&name.value).is_some() {
                let message = format!("`{}` exists already. Use CREATE OR REPLACE TEMP VIEW.", name.value);
                return Err(Error::new(message).at(name.span));
            }
            let table = match source {
                ViewSource::Query { query, sql } => {
                    planner.view(&name, &query, &columns)?;
                    Table::Query { sql, columns, parameters: catalog.parameters().clone() }
                }
                ViewSource::Files { format, options } => files(&format, options)?,
            };
            catalog.create_view(&name.value, table);
        }
        Statement::DropView { name, .. } if catalog.drop_view(&name.value) => {}
        Statement::DropView { name, .. } if catalog.table(&name.value).is_some() => {
            let message = format!("`{0}` is a Rust variable. Run `drop({0});` in a Rust cell.", name.value);
            return Err(Error::new(message).at(name.span));
        }
        Statement::DropView { if_exists: true, .. } => {}
        Statement::DropView { name, .. } => return Err(unknown_table(&name, catalog.names())),
    }
    Ok(None)
}

fn files(format: &Ident, options: Vec<(Ident, String)>) -> Result<Table> {
    if !format.value.eq_ignore_ascii_case("parquet") {
        return Err(Error::new(format!("The format `{}` is not supported. Use parquet.", format.value)).at(format.span));
    }
    let mut path = String::new();
    for (key, value) in options {
        if !key.value.eq_ignore_ascii_case("path") {
            return Err(
                Error::new(format!("Unknown option `{}`.{}", key.value, suggestion(&key.value, ["path"]))).at(key.span)
            );
        }
        path = value;
    }
    Ok(read_parquet(&path).map(|_| Table::Parquet(path))?)
}

/// Spark's patterns for `SHOW`: `*` is any text, and `|` separates choices.
fn matching<'a>(mut names: Vec<&'a str>, pattern: Option<&str>) -> Vec<&'a str> {
    let choices = pattern.unwrap_or("*").split('|').map(|choice| regex::escape(choice.trim()).replace(r"\*", ".*"));
    let pattern = regex::Regex::new(&format!("(?i)^(?:{})$", choices.collect::<Vec<_>>().join("|")));
    names.retain(|name| pattern.as_ref().is_ok_and(|pattern| pattern.is_match(name)));
    names
}
