//! Answers `SHOW`, with Spark's columns.

use oxbook_data::catalog::{Catalog, same_name};
use polars::prelude::*;
use sqlparser::ast::Ident;

use super::{alter, describe, planner_for, stored, writable};
use crate::error::Result;
use crate::function;
use crate::parse::statement::reader::{CATALOG, GLOBAL};
use crate::parse::statement::show::Show;

pub fn run(show: Show, catalog: &Catalog) -> Result<DataFrame> {
    let warehouse = catalog.warehouse();
    Ok(match show {
        Show::Catalogs => df!("catalog" => [CATALOG]),
        Show::CurrentDatabase => {
            df!("catalog" => [CATALOG], "namespace" => [warehouse.current_database()])
        }
        Show::Databases(pattern) => df!("namespace" => matching(warehouse.databases()?, &pattern)),
        Show::Tables {
            database,
            pattern,
            views_only,
        } => return tables(database, &pattern, views_only, catalog),
        Show::Functions {
            pattern,
            users_only,
        } => {
            let names = match users_only {
                true => function::users_names(catalog),
                false => function::all_names(catalog),
            };
            df!("function" => matching(names, &pattern))
        }
        Show::Columns(table) => {
            let rows = planner_for(catalog).table_named(&table, None)?;
            df!("col_name" => rows.visible().map(|column| column.name.as_str()).collect::<Vec<_>>())
        }
        Show::Partitions(table, keys) => {
            df!("partition" => alter::partitions_with(&writable(&table, catalog)?, &keys, catalog)?)
        }
        Show::Properties(table, key) => {
            planner_for(catalog).table_named(&table, None)?;
            let mut properties = stored(&table, catalog)?
                .unwrap_or_default()
                .0
                .remarks
                .properties;
            if let Some(key) = key {
                let name = table.within(warehouse.current_database());
                let missing = || format!("Table {CATALOG}.{name} does not have property: {key}");
                properties =
                    [(key.clone(), properties.remove(&key).unwrap_or_else(missing))].into();
            }
            let (keys, values): (Vec<_>, Vec<_>) = properties.into_iter().unzip();
            df!("key" => keys, "value" => values)
        }
        Show::CreateTable(table) => {
            df!("createtab_stmt" => [describe::create_statement(&table, catalog)?])
        }
    }?)
}

fn tables(
    database: Option<Ident>,
    pattern: &Option<String>,
    views_only: bool,
    catalog: &Catalog,
) -> Result<DataFrame> {
    let warehouse = catalog.warehouse();
    let database = database.map_or(warehouse.current_database().into(), |name| {
        name.value.to_lowercase()
    });
    let prefix = format!("{GLOBAL}.");
    let (global, local): (Vec<_>, Vec<_>) = catalog
        .names()
        .into_iter()
        .partition(|name| name.starts_with(&prefix));
    let is_global = same_name(&database, GLOBAL);
    if !is_global {
        warehouse.check_database(&database)?;
    }
    let mut stored = warehouse.names_in(&database)?;
    if views_only {
        let definition = |name: &String| {
            warehouse
                .definition(&format!("{database}.{name}"))
                .ok()
                .flatten()
        };
        stored.retain(|name| definition(name).is_some_and(|(own, _)| own.view.is_some()));
    }
    let global = global
        .iter()
        .filter(|_| is_global)
        .map(|name| name[prefix.len()..].to_owned());
    let groups = [
        (database.as_str(), stored, false),
        (GLOBAL, global.collect(), true),
        ("", local.into_iter().map(Into::into).collect(), true),
    ];
    let rows = groups
        .into_iter()
        .flat_map(|(namespace, names, is_temporary)| {
            matching(names, pattern)
                .into_iter()
                .map(move |name| (namespace, name, is_temporary))
        });
    let (namespaces, names, temporary): (Vec<_>, Vec<_>, Vec<_>) = rows.collect();
    let title = if views_only { "viewName" } else { "tableName" };
    Ok(df!("namespace" => namespaces, title => names, "isTemporary" => temporary)?)
}

/// Spark's patterns: `*` is any text, and `|` separates choices.
fn matching(mut names: Vec<String>, pattern: &Option<String>) -> Vec<String> {
    let choices = pattern.as_deref().unwrap_or("*").split('|');
    let choices: Vec<_> = choices
        .map(|choice| regex::escape(choice.trim()).replace(r"\*", ".*"))
        .collect();
    let pattern = regex::Regex::new(&format!("(?i)^(?:{})$", choices.join("|")));
    names.retain(|name| pattern.as_ref().is_ok_and(|pattern| pattern.is_match(name)));
    names
}
