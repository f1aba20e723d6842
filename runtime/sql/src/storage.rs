//! Carries out a statement about permanent tables, databases or stores.

use oxbook_data::catalog::Catalog;
use oxbook_data::remote;
use polars::prelude::*;

use crate::error::{Error, Result, bail};
use crate::insert::{insert, truncate};
use crate::parse::storage::{Content, Storage};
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
            let name = table.within(database);
            let save = |rows, constraints| {
                warehouse.save_constrained(&name, rows, &partitioned_by, constraints, mode)
            };
            match content {
                Content::Files(source) => warehouse.link(&name, &source, mode),
                Content::Query(query) => save(
                    Planner::new(catalog, catalog.parameters())
                        .query(&query)?
                        .prepare()?,
                    Vec::new(),
                ),
                Content::Columns(columns, constraints) => {
                    let columns = columns.iter().map(|(name, ty)| {
                        Column::new_empty(name.into(), &ty.outward_part().dtype())
                    });
                    save(DataFrame::new(0, columns.collect())?.lazy(), constraints)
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
            truncate(&table, catalog)?;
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
            "The setting `{}` is not supported. SET takes the credentials under fs.azure.… and fs.s3a.….",
            key.split_whitespace().next().unwrap_or_default()
        ),
    }
}
