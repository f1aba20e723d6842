//! Makes and drops tables and views.

use std::ops::ControlFlow;

use oxbook_data::catalog::{Catalog, Table, same_name};
use oxbook_data::{Definition, Pruning, Repeat, SaveMode, View, read_source};
use polars::prelude::*;
use sqlparser::ast;

use super::{defaults, planner_for, temporary};
use crate::error::{Error, Result, bail};
use crate::notice;
use crate::parse::statement::TableName;
use crate::parse::statement::create::{CreateView, ViewQuery, ViewSource};
use crate::parse::statement::table::{ColumnDefinition, Content, CreateTable};

/// Notes in `definition` what a column is given beside its type.
pub fn define(
    column: &ColumnDefinition,
    definition: &mut Definition,
    catalog: &Catalog,
) -> Result<()> {
    if let Some(sql) = &column.default {
        defaults::value(sql, &column.name, &column.ty.outward_part(), catalog)?;
        definition.defaults.insert(column.name.clone(), sql.clone());
    }
    let comment = column
        .comment
        .clone()
        .map(|text| (column.name.clone(), text));
    definition.column_comments.extend(comment);
    definition
        .constraints
        .extend_from_slice(&column.constraints);
    Ok(())
}

pub fn check_distinct<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = PlHashSet::default();
    for name in names {
        if !seen.insert(name.to_lowercase()) {
            bail!("The column `{name}` is given twice.");
        }
    }
    Ok(())
}

pub fn table(create: CreateTable, catalog: &mut Catalog) -> Result<()> {
    let warehouse = catalog.warehouse();
    let name = create.table.within(warehouse.current_database());
    let mut definition = Definition::default();
    check_distinct(create.columns.iter().map(|column| column.name.as_str()))?;
    for column in &create.columns {
        define(column, &mut definition, catalog)?;
    }
    let rows = match create.content {
        Content::Query(query) => Some(planner_for(catalog).query(&query)?.prepare()?),
        Content::Columns => {
            let empty = |column: &ColumnDefinition| {
                Column::new_empty(
                    column.name.as_str().into(),
                    &column.ty.outward_part().dtype(),
                )
            };
            Some(DataFrame::new(0, create.columns.iter().map(empty).collect())?.lazy())
        }
        Content::Like(other) => {
            let schema = planner_for(catalog)
                .table_named(&other, None)?
                .into_frame()?
                .collect_schema()?;
            if let Some((own, _)) = super::stored(&other, catalog)? {
                definition = Definition {
                    external: None,
                    view: None,
                    remarks: Default::default(),
                    ..own
                };
            }
            Some(DataFrame::empty_with_schema(&schema).lazy())
        }
        Content::Files(source) => {
            definition.constraints.clear();
            definition.external = Some(source);
            None
        }
    };
    definition.remarks = create.remarks;
    match rows {
        Some(rows) => {
            definition.partitioned_by.extend(create.partitioned_by);
            warehouse.save_as(&name, definition, rows, create.mode)?;
        }
        None => warehouse.link(&name, definition, create.mode)?,
    }
    if create.is_clustered {
        notice::not_needed("Clustering");
    }
    catalog.uncache(&create.table.name.value);
    Ok(())
}

/// The name under which to make a temporary view, or `None` if one that exists is to stay.
pub fn new_temporary(view: &CreateView, catalog: &Catalog) -> Result<Option<String>> {
    let name = view.name.temporary().unwrap_or_default();
    match (view.mode, catalog.table(&name)) {
        (SaveMode::Overwrite, _) | (_, None) => Ok(Some(name)),
        (SaveMode::Ignore, _) => Ok(None),
        _ => Err(view.name.error(format!(
            "`{name}` exists already. Use CREATE OR REPLACE TEMP VIEW."
        ))),
    }
}

pub fn view(view: CreateView, catalog: &mut Catalog) -> Result<()> {
    let columns: Vec<_> = view.columns.iter().map(|(name, _)| name.clone()).collect();
    if let (ViewSource::Query(query), false) = (&view.source, view.is_temporary) {
        let comments = view
            .columns
            .into_iter()
            .filter_map(|(name, comment)| Some((name, comment?)));
        let definition = Definition {
            view: Some(permanent(&view.name, query, columns, catalog)?),
            column_comments: comments.collect(),
            remarks: view.remarks,
            ..Definition::default()
        };
        let warehouse = catalog.warehouse();
        warehouse.link(
            &view.name.within(warehouse.current_database()),
            definition,
            view.mode,
        )?;
        catalog.uncache(&view.name.name.value);
        return Ok(());
    }
    let Some(name) = new_temporary(&view, catalog)? else {
        return Ok(());
    };
    let table = match view.source {
        ViewSource::Query(query) => of_query(&name, query, columns, catalog)?,
        ViewSource::Files(source) => {
            let _ = read_source(&source, Some(&Pruning::ALL_BUT_ONE), Repeat::InEachCell)?;
            Table::Files(source)
        }
    };
    catalog.create_view(&name, table);
    Ok(())
}

fn of_query(name: &str, view: ViewQuery, columns: Vec<String>, catalog: &Catalog) -> Result<Table> {
    planner_for(catalog).view(name, &view.query, &columns)?;
    Ok(Table::Query {
        sql: view.sql,
        is_polars: false,
        columns,
        parameters: catalog.parameters().clone(),
        database: catalog.warehouse().current_database().into(),
    })
}

fn permanent(
    name: &TableName,
    view: &ViewQuery,
    mut names: Vec<String>,
    catalog: &Catalog,
) -> Result<View> {
    let is_parameter = |part: &ast::Expr| match part {
        ast::Expr::Value(own) if matches!(own.value, ast::Value::Placeholder(_)) => {
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    };
    if ast::visit_expressions(&view.query, is_parameter).is_break() {
        bail!("A permanent view cannot hold a Rust value. Write the value out, or use TEMP.");
    }
    let database = catalog.warehouse().current_database();
    let mut planner = planner_for(catalog).permanent(database);
    let rows = planner.view(&name.within(database), &view.query, &[])?;
    let own: Vec<_> = rows.visible().map(|column| column.name.clone()).collect();
    if names.is_empty() {
        names.clone_from(&own);
    }
    if names.len() != own.len() {
        bail!(
            "{} column name(s) are given for {} column(s).",
            names.len(),
            own.len()
        );
    }
    check_distinct(names.iter().map(String::as_str))?;
    Ok(View {
        sql: view.sql.clone(),
        database: database.into(),
        columns: own.into_iter().zip(names).collect(),
    })
}

/// `ALTER VIEW … AS`.
pub fn redefine_view(name: &TableName, query: ViewQuery, catalog: &mut Catalog) -> Result<()> {
    if let Some(own) = temporary(name, catalog) {
        let table = of_query(&own, query, Vec::new(), catalog)?;
        catalog.create_view(&own, table);
        return Ok(());
    }
    let view = permanent(name, &query, Vec::new(), catalog)?;
    let stored = name.within(catalog.warehouse().current_database());
    catalog.warehouse().redefine(&stored, |definition| {
        polars_ensure!(definition.view.is_some(), ComputeError: "`{stored}` is a table, and not a view");
        definition.column_comments.retain(|name, _| view.columns.iter().any(|(_, own)| same_name(own, name)));
        definition.view = Some(view);
        Ok(())
    })?;
    catalog.uncache(&name.name.value);
    Ok(())
}

pub fn drop(
    table: &TableName,
    if_exists: bool,
    views_only: bool,
    catalog: &mut Catalog,
) -> Result<()> {
    if table
        .temporary()
        .is_some_and(|name| catalog.drop_view(&name))
    {
        return Ok(());
    }
    let name = &table.name.value;
    let stored = table.within(catalog.warehouse().current_database());
    let is_view = catalog
        .warehouse()
        .definition(&stored)?
        .map(|(own, _)| own.view.is_some());
    let why = match is_view {
        Some(is_view) if is_view == views_only => {
            catalog.warehouse().remove(&stored)?;
            catalog.uncache(name);
            return Ok(());
        }
        _ if temporary(table, catalog).is_some() => {
            format!("`{name}` is a Rust variable. Run `drop({name});` in a Rust cell.")
        }
        Some(true) => format!("`{name}` is a view. Use DROP VIEW."),
        Some(false) => format!("`{name}` is a table. Use DROP TABLE."),
        None if if_exists => return Ok(()),
        None => return Err(planner_for(catalog).unknown_table(&table.name)),
    };
    Err(Error::new(why))
}
