//! Carries out `INSERT` and `TRUNCATE`.

use oxbook_data::catalog::{Catalog, same_name};
use oxbook_data::{Definition, Replaced, suggestion_or_choices};
use polars::prelude::*;
use sqlparser::ast::{self, Ident, Query, SelectItem, SetExpr};

use super::settings::OVERWRITE_MODE;
use super::{defaults, planner_for, writable};
use crate::error::{Error, Result, bail};
use crate::lower::Relation;
use crate::parse::statement::insert::{Insert, PartitionKey};
use crate::value::{Type, Typed};

pub fn column_named<'s>(wanted: &Ident, schema: &'s Schema) -> Result<&'s str> {
    let names = || schema.iter_names().map(PlSmallStr::as_str);
    let unknown = || {
        let hint = suggestion_or_choices(&wanted.value, names());
        Error::new(format!("The table has no column `{}`.{hint}", wanted.value)).at(wanted.span)
    };
    names()
        .find(|name| same_name(name, &wanted.value))
        .ok_or_else(unknown)
}

pub fn values(keys: &[PartitionKey]) -> Vec<(&str, Option<&str>)> {
    keys.iter()
        .map(|(key, value)| (key.value.as_str(), value.as_deref()))
        .collect()
}

/// With no keys, it empties the table.
pub fn empty_partition(name: &str, keys: &[PartitionKey], catalog: &Catalog) -> Result<()> {
    let warehouse = catalog.warehouse();
    let none = DataFrame::empty_with_schema(&warehouse.snapshot(name)?.schema).lazy();
    Ok(warehouse.insert(name, none, &values(keys), Replaced::All)?)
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

/// Puts each column's default in place of the word `DEFAULT`, where that can name no column.
fn fill_defaults(query: &mut Query, targets: &[&str], definition: &Definition) -> Result<()> {
    let fill = |(value, name): (&mut ast::Expr, &&str)| {
        if matches!(value, ast::Expr::Identifier(word) if word.quote_style.is_none() && same_name(&word.value, "default"))
        {
            *value = defaults::as_sql(name, definition)?.expression()?;
        }
        Ok(())
    };
    match &mut *query.body {
        SetExpr::Values(values) => {
            let mut cells = values
                .rows
                .iter_mut()
                .flat_map(|row| row.content.iter_mut().zip(targets));
            cells.try_for_each(fill)
        }
        SetExpr::Select(select) if select.from.is_empty() => {
            let mut items = select.projection.iter_mut().zip(targets);
            items.try_for_each(|(item, name)| match item {
                SelectItem::UnnamedExpr(value) => fill((value, name)),
                _ => Ok(()),
            })
        }
        _ => Ok(()),
    }
}

/// The query's columns go by position, to those that are listed or else to all. The rest take their defaults.
pub fn run(mut insert: Insert, catalog: &Catalog) -> Result<()> {
    let name = writable(&insert.table, catalog)?;
    let snapshot = catalog.warehouse().snapshot(&name)?;
    let schema = &snapshot.schema;
    let names = || schema.iter_names().map(PlSmallStr::as_str);
    let find = |wanted: &Ident| column_named(wanted, schema);
    let keys = insert
        .partition
        .iter()
        .map(|(key, _)| find(key))
        .collect::<Result<Vec<_>>>()?;
    let mut targets: Vec<_> = match insert.columns.is_empty() {
        true => names().filter(|name| !keys.contains(name)).collect(),
        false => insert.columns.iter().map(find).collect::<Result<_>>()?,
    };
    if !insert.is_by_name {
        fill_defaults(&mut insert.query, &targets, &snapshot.definition)?;
    }
    let rows = planner_for(catalog).query(&insert.query)?;
    if insert.is_by_name {
        targets = rows
            .visible()
            .map(|column| find(&Ident::new(&column.name)))
            .collect::<Result<_>>()?;
    }
    super::create::check_distinct(keys.iter().chain(&targets).copied())?;

    let ty = |name: &str| Ok::<_, Error>(Type::of(schema.try_get(name)?));
    let types = targets
        .iter()
        .map(|name| ty(name))
        .collect::<Result<Vec<_>>>()?;
    let mut given: Vec<_> = rows.visible().map(|column| column.value.clone()).collect();
    if let ([Type::Struct(fields)], SetExpr::Values(_)) = (&types[..], &*insert.query.body)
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
    let given = given
        .iter()
        .zip(&types)
        .zip(&targets)
        .map(assigned)
        .collect::<Result<Vec<_>>>()?;
    let default =
        |name: &str| Ok(defaults::of(name, &ty(name)?, &snapshot.definition, catalog)?.alias(name));
    let unlisted = names()
        .filter(|name| !targets.contains(name))
        .map(default)
        .collect::<Result<Vec<_>>>()?;
    let rows = Relation::project(rows.frame, targets.iter().copied().zip(&given)).prepare()?;

    let has_open_keys = keys.len() < snapshot.definition.partitioned_by.len();
    let replaced = match insert.replaces {
        true if has_open_keys && catalog.session.is_set_to(OVERWRITE_MODE, "dynamic") => {
            Replaced::Partitions
        }
        true => Replaced::All,
        false => Replaced::None,
    };
    Ok(catalog.warehouse().insert(
        &name,
        rows.with_columns(unlisted),
        &values(&insert.partition),
        replaced,
    )?)
}
