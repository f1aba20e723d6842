//! Carries out `INSERT` and `TRUNCATE`.

use oxbook_data::catalog::{Catalog, same_name};
use oxbook_data::suggestion_or_choices;
use polars::prelude::*;
use sqlparser::ast::{Ident, SetExpr};

use crate::error::{Error, Result, bail};
use crate::lower::Relation;
use crate::parse::storage::{Insert, TableName};
use crate::resolve::Planner;
use crate::value::{Type, Typed};

pub fn truncate(table: &TableName, catalog: &Catalog) -> Result<()> {
    let warehouse = catalog.warehouse();
    let none = DataFrame::empty_with_schema(&*columns_of(table, catalog)?).lazy();
    Ok(warehouse.insert(&table.within(warehouse.current_database()), none, &[], true)?)
}

fn columns_of(table: &TableName, catalog: &Catalog) -> Result<SchemaRef> {
    if table.database.is_none() && catalog.table(&table.name.value).is_some() {
        bail!(
            "`{}` is a view or a Rust variable, and only a permanent table can be written to.",
            table.name.value
        );
    }
    let warehouse = catalog.warehouse();
    let schema = warehouse.writable_schema(&table.within(warehouse.current_database()))?;
    schema.ok_or_else(|| Planner::new(catalog, catalog.parameters()).unknown_table(&table.name))
}

/// `VALUES (struct(1, 2))` is parsed as a row of two values.
fn as_one_struct(values: &[Typed]) -> Typed {
    let name = |index: usize| format!("col{}", index + 1);
    let fields = values.iter().enumerate();
    let exprs = fields
        .clone()
        .map(|(index, value)| value.expr.clone().alias(name(index)));
    let types = fields.map(|(index, value)| (name(index), value.ty.clone()));
    Typed::new(as_struct(exprs.collect()), Type::Struct(types.collect()))
}

/// The query's columns go by position, to those that are listed or else to all. The rest are NULL.
pub fn insert(statement: &Insert, catalog: &Catalog) -> Result<()> {
    let Insert {
        table,
        replaces,
        partition,
        columns: listed,
        query,
    } = statement;
    let schema = columns_of(table, catalog)?;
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
    let rows = Planner::new(catalog, catalog.parameters()).query(query)?;
    let types = targets
        .iter()
        .map(|name| Ok(Type::of(schema.try_get(name)?)));
    let types = types.collect::<Result<Vec<_>>>()?;
    let mut given: Vec<_> = rows.visible().map(|column| column.value.clone()).collect();
    if let ([Type::Struct(fields)], SetExpr::Values(_)) = (&types[..], &*query.body)
        && fields.len() == given.len()
        && !matches!(
            &given[..],
            [Typed {
                ty: Type::Struct(_) | Type::Null,
                ..
            }]
        )
    {
        given = vec![as_one_struct(&given)];
    }
    if given.len() != targets.len() {
        bail!(
            "The query gives {} column(s) for {}: {}.",
            given.len(),
            targets.len(),
            targets.join(", ")
        );
    }
    let assigned = |((value, ty), name): ((&Typed, &Type), &&str)| value.assigned(ty, name);
    let values = given.iter().zip(&types).zip(&targets).map(assigned);
    let values = values.collect::<Result<Vec<_>>>()?;
    let rows = Relation::project(rows.frame, targets.iter().copied().zip(&values)).prepare()?;
    let unlisted = names()
        .filter(|name| !targets.contains(name))
        .map(|name| lit(NULL).alias(name));
    let rows = rows.with_columns(unlisted.collect::<Vec<_>>());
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
