//! Carries out a statement about permanent tables, databases or stores.

use oxbook_data::catalog::{Catalog, same_name};
use oxbook_data::{remote, suggestion_or_choices};
use polars::prelude::*;
use sqlparser::ast::Ident;

use crate::error::{Error, Result, bail};
use crate::parse::storage::{Content, Insert, Storage, TableName};
use crate::resolve::Planner;

/// Spark's settings that would change an answer, and the values at which they agree with this dialect.
const FIXED_SETTINGS: &[(&str, &[&str])] = &[
    ("spark.sql.ansi.enabled", &["false"]),
    ("spark.sql.session.timeZone", &["UTC", "GMT", "Etc/UTC"]),
    ("spark.sql.caseSensitive", &["false"]),
    ("spark.sql.sources.partitionOverwriteMode", &["static"]),
];
/// Those that only tune a cluster.
const TUNING: &[&str] = &[
    "spark.sql.shuffle.",
    "spark.sql.adaptive.",
    "spark.sql.autoBroadcastJoinThreshold",
    "spark.sql.files.max",
];

pub fn run(statement: Storage, catalog: &mut Catalog) -> Result<()> {
    let (warehouse, database) = (catalog.warehouse(), catalog.warehouse().current_database());
    let changed = match statement {
        Storage::CreateTable {
            table,
            mode,
            partitioned_by,
            content,
        } => {
            let (name, save) = (table.within(database), |rows| {
                warehouse.save(&table.within(database), rows, &partitioned_by, mode)
            });
            match content {
                Content::Files(source) => warehouse.link(&name, &source, mode),
                Content::Query(query) => save(
                    Planner::new(catalog, catalog.parameters())
                        .query(&query)?
                        .prepare()?,
                ),
                Content::Columns(columns) => {
                    let columns = columns.iter().map(|(name, ty)| {
                        Column::new_empty(name.into(), &ty.outward_part().dtype())
                    });
                    save(DataFrame::new(0, columns.collect())?.lazy())
                }
            }
            .map_err(|error| Error::from(error).at(table.name.span))?;
            table
        }
        Storage::Insert(statement) => {
            insert(&statement, catalog).map_err(|error| error.at(statement.table.name.span))?;
            statement.table
        }
        Storage::Truncate(table) => {
            warehouse.insert(
                &table.within(database),
                stored(&table, catalog)?.limit(0),
                &[],
                true,
            )?;
            table
        }
        Storage::CreateDatabase { name, if_absent } => {
            if !warehouse.create_database(&name.value)? && !if_absent {
                return Err(
                    Error::new(format!("The database `{}` exists already.", name.value))
                        .at(name.span),
                );
            }
            return Ok(());
        }
        Storage::DropDatabase {
            name,
            if_exists: true,
            ..
        } if warehouse.check_database(&name.value).is_err() => {
            return Ok(());
        }
        Storage::DropDatabase {
            name, with_tables, ..
        } => {
            catalog.clear_cache();
            return catalog
                .warehouse_mut()
                .drop_database(&name.value, with_tables)
                .map_err(|error| Error::from(error).at(name.span));
        }
        Storage::Use(name) => {
            return catalog
                .warehouse_mut()
                .use_database(&name.value)
                .map_err(|error| Error::from(error).at(name.span));
        }
        Storage::Set { key, value } => return set(&key, &value),
    };
    catalog.uncache(&changed.name.value);
    Ok(())
}

fn stored(table: &TableName, catalog: &Catalog) -> Result<LazyFrame> {
    if table.database.is_none() && catalog.table(&table.name.value).is_some() {
        bail!(
            "`{}` is a view or a Rust variable, and only a permanent table can be written to.",
            table.name.value
        );
    }
    let rows = catalog
        .warehouse()
        .read(&table.within(catalog.warehouse().current_database()))?;
    rows.ok_or_else(|| Planner::new(catalog, catalog.parameters()).unknown_table(&table.name))
}

/// The query's columns go by position, to those that are listed or else to all. The rest are NULL.
fn insert(statement: &Insert, catalog: &Catalog) -> Result<()> {
    let Insert {
        table,
        replaces,
        partition,
        columns: listed,
        query,
    } = statement;
    let schema = stored(table, catalog)?.collect_schema()?;
    let names = || schema.iter_names().map(PlSmallStr::as_str);
    let find = |wanted: &Ident| {
        let unknown = || {
            Error::new(format!(
                "The table has no column `{}`.{}",
                wanted.value,
                suggestion_or_choices(&wanted.value, names())
            ))
            .at(wanted.span)
        };
        names()
            .find(|name| same_name(name, &wanted.value))
            .ok_or_else(unknown)
    };
    let keys = partition
        .iter()
        .map(|(key, _)| find(key))
        .collect::<Result<Vec<_>>>()?;
    let targets: Vec<_> = match listed.is_empty() {
        true => names().filter(|name| !keys.contains(name)).collect(),
        false => listed.iter().map(find).collect::<Result<_>>()?,
    };
    if let Some(twice) = names().find(|name| {
        keys.iter()
            .chain(&targets)
            .filter(|given| *given == name)
            .count()
            > 1
    }) {
        bail!("`{twice}` is given twice.");
    }
    let mut rows = Planner::new(catalog, catalog.parameters())
        .query(query)?
        .prepare()?;
    let given = rows.collect_schema()?;
    if given.len() != targets.len() {
        bail!(
            "The query gives {} column(s) for {}: {}.",
            given.len(),
            targets.len(),
            targets.join(", ")
        );
    }
    let renamed = given
        .iter_names()
        .zip(&targets)
        .map(|(own, target)| Expr::Column(own.clone()).alias(*target));
    let unlisted = names()
        .filter(|name| !targets.contains(name))
        .map(|name| lit(NULL).alias(name));
    let rows = rows
        .select(renamed.collect::<Vec<_>>())
        .with_columns(unlisted.collect::<Vec<_>>());
    let partition: Vec<_> = keys
        .into_iter()
        .zip(partition.iter().map(|(_, value)| value.as_deref()))
        .collect();
    let warehouse = catalog.warehouse();
    Ok(warehouse.insert(
        &table.within(warehouse.current_database()),
        rows,
        &partition,
        *replaces,
    )?)
}

fn set(key: &str, value: &str) -> Result<()> {
    match FIXED_SETTINGS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(key))
    {
        Some((_, values)) if values.iter().any(|fixed| fixed.eq_ignore_ascii_case(value)) => Ok(()),
        Some((name, values)) => bail!("`{name}` is always {} here.", values[0]),
        None if remote::set(key, value) || TUNING.iter().any(|start| key.starts_with(start)) => {
            Ok(())
        }
        None => bail!(
            "The setting `{}` is not supported. SET takes fs.azure.sas.…, fs.azure.account.key.… and fs.s3a.… keys.",
            key.split_whitespace().next().unwrap_or_default()
        ),
    }
}
