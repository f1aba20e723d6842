//! Carries out a statement.

use oxbook_data::catalog::{Catalog, Table};
use oxbook_data::{read_parquet, suggestion};
use polars::prelude::*;
use sqlparser::ast::Ident;

use crate::error::{Error, Result};
use crate::function;
use crate::parse::{Statement, ViewSource};
use crate::resolve::Planner;

pub fn run(statement: Statement, catalog: &mut Catalog) -> Result<Option<LazyFrame>> {
    let mut planner = planner_for(catalog);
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
            let stored = catalog.warehouse().names()?;
            let stored = matching(stored.iter().map(String::as_str).collect(), pattern.as_deref());
            let names = [&stored[..], &matching(catalog.names(), pattern.as_deref())].concat();
            let temporary: Vec<_> = (0..names.len()).map(|place| place >= stored.len()).collect();
            let namespaces: Vec<_> =
                temporary.iter().map(|is_temporary| if *is_temporary { "" } else { "default" }).collect();
            return Ok(Some(df!("namespace" => namespaces, "tableName" => names, "isTemporary" => temporary)?.lazy()));
        }
        Statement::ShowFunctions { pattern } => {
            let names = function::all_names(catalog);
            return Ok(Some(
                df!("function" => matching(names.iter().map(String::as_str).collect(), pattern.as_deref()))?.lazy(),
            ));
        }
        Statement::DescribeFunction(name) => {
            let description = crate::describe(&format!("{}(", name.value), 0, catalog);
            let description = description.map_or_else(|| function::require(&name.value).map(|_| String::new()), Ok)?;
            return Ok(Some(df!("function_desc" => description.lines().collect::<Vec<_>>())?.lazy()));
        }
        Statement::Explain(query) => {
            let plan = planner.query(&query)?.into_frame().explain(true)?;
            return Ok(Some(df!("plan" => plan.lines().collect::<Vec<_>>())?.lazy()));
        }
        Statement::CacheTable(name) => {
            let table = planner.named_table(&name)?;
            // A permanent table is a local file, which the system caches.
            if catalog.table(&name.value).is_some() {
                catalog.cache(&name.value, oxbook_data::collect(table.into_frame())?);
            }
        }
        Statement::Uncache { name, if_exists } => {
            if !if_exists && catalog.table(&name.value).is_none() {
                planner.named_table(&name)?;
            }
            catalog.uncache(&name.value);
        }
        Statement::CacheQuery { name, query } => {
            let rows = oxbook_data::collect(planner.query(&query)?.into_frame())?;
            catalog.create_view(&name.value, Table::Frame(Box::new(rows.lazy())));
        }
        Statement::ClearCache => catalog.clear_cache(),
        Statement::CreateTable { name, mode, query } => {
            let rows = planner.query(&query)?.into_frame();
            catalog.warehouse().save(&name.value, rows, mode).map_err(|error| Error::from(error).at(name.span))?;
            catalog.uncache(&name.value);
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
        Statement::Drop { name, .. } if catalog.drop_view(&name.value) => {}
        Statement::Drop { name, views_only: false, .. } if catalog.warehouse().remove(&name.value)? => {
            catalog.uncache(&name.value)
        }
        Statement::Drop { name, .. } if catalog.table(&name.value).is_some() => {
            let message = format!("`{0}` is a Rust variable. Run `drop({0});` in a Rust cell.", name.value);
            return Err(Error::new(message).at(name.span));
        }
        Statement::Drop { name, .. } if catalog.warehouse().read(&name.value)?.is_some() => {
            return Err(Error::new(format!("`{}` is a table. Use DROP TABLE.", name.value)).at(name.span));
        }
        Statement::Drop { if_exists: true, .. } => {}
        Statement::Drop { name, .. } => return Err(planner_for(catalog).unknown_table(&name)),
    }
    Ok(None)
}

fn planner_for(catalog: &Catalog) -> Planner<'_> {
    Planner::new(catalog, catalog.parameters())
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
