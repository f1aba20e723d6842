//! Carries out `DECLARE`, `SET VAR` and `CREATE FUNCTION`, and drops what they make.

use oxbook_data::catalog::Catalog;
use oxbook_data::session::SqlFunction;
use oxbook_data::{SaveMode, collect};
use sqlparser::ast::{Ident, Query};

use super::planner_for;
use crate::error::{Error, Result, bail};
use crate::function;
use crate::lower::Relation;
use crate::parse::statement::create::CreateFunction;
use crate::parse::statement::session::{Assignment, Declaration};
use crate::parse::statement::{Fragment, TableName};
use crate::resolve::Variable;
use crate::value::{Datum, Type, column};

/// The query's one row, in these types or else its own. With no row, the values are NULL.
fn evaluate(
    query: &Query,
    targets: &[(&Ident, Option<Type>)],
    catalog: &Catalog,
) -> Result<Vec<(Datum, Type)>> {
    let rows = planner_for(catalog).query(query)?;
    if rows.columns.len() != targets.len() {
        bail!(
            "The query gives {} column(s) for {} variable(s).",
            rows.columns.len(),
            targets.len()
        );
    }
    let mut values = Vec::new();
    for (column, (name, ty)) in rows.columns.iter().zip(targets) {
        values.push(
            column
                .value
                .strictly_cast(ty.as_ref().unwrap_or(&column.value.ty), &name.value)?,
        );
    }
    let rows = Relation::project(
        rows.frame.clone(),
        values.iter().map(|value| ("value", value)),
    );
    let found = collect(rows.frame.prepare()?.limit(2))?;
    if found.height() > 1 {
        bail!("The query gives more than one row.");
    }
    let value = |own: &crate::lower::Attribute| {
        let value = column::read(found.column(&own.id)?.as_materialized_series())?.pop();
        Ok((value.unwrap_or_default(), own.value.ty.clone()))
    };
    rows.columns.iter().map(value).collect()
}

fn store(name: &Ident, variable: &Variable, catalog: &mut Catalog) -> Result<()> {
    catalog
        .session
        .variables
        .insert(name.value.to_lowercase(), variable.encode()?);
    catalog.uncache(&name.value);
    Ok(())
}

pub fn declare(declaration: Declaration, catalog: &mut Catalog) -> Result<()> {
    let Declaration {
        names,
        replace,
        ty,
        value,
    } = declaration;
    let exists = |name: &&Ident| {
        catalog
            .session
            .variables
            .contains_key(&name.value.to_lowercase())
    };
    if let Some(name) = names.iter().find(exists).filter(|_| !replace) {
        let why = format!(
            "The variable `{}` exists already. Use DECLARE OR REPLACE.",
            name.value
        );
        return Err(Error::new(why).at(name.span));
    }
    if ty.is_none() && value.is_none() {
        bail!("A variable needs a type or a default.");
    }
    let query = value.map_or_else(|| Fragment::of("NULL"), Ok)?.as_query()?;
    for (value, ty) in evaluate(&query, &[(&names[0], ty)], catalog)? {
        let variable = Variable::new(value, &ty)?;
        names
            .iter()
            .try_for_each(|name| store(name, &variable, catalog))?;
    }
    Ok(())
}

fn unknown(name: &Ident) -> Error {
    Error::new(format!(
        "There is no variable `{}`. DECLARE makes one.",
        name.value
    ))
    .at(name.span)
}

/// Every value is computed before any is set.
pub fn assign(assignments: Vec<Assignment>, catalog: &mut Catalog) -> Result<()> {
    let mut changed = Vec::new();
    for assignment in assignments {
        let find =
            |name: &Ident| Variable::find(&name.value, catalog)?.ok_or_else(|| unknown(name));
        let (names, query) = match assignment {
            Assignment::Value(name, value) if value.is_word("DEFAULT") => {
                let mut variable = find(&name)?;
                variable.value = variable.default.clone();
                changed.push((name, variable));
                continue;
            }
            Assignment::Value(name, value) => (vec![name], value.as_query()?),
            Assignment::Row(names, query) => (names, query),
        };
        let targets = names.iter().map(|name| Ok((name, Some(find(name)?.ty()?))));
        let values = evaluate(&query, &targets.collect::<Result<Vec<_>>>()?, catalog)?;
        for (name, (value, _)) in names.into_iter().zip(values) {
            let mut variable = find(&name)?;
            variable.value = value;
            changed.push((name, variable));
        }
    }
    changed
        .iter()
        .try_for_each(|(name, variable)| store(name, variable, catalog))
}

pub fn drop_variable(name: &Ident, if_exists: bool, catalog: &mut Catalog) -> Result<()> {
    if catalog
        .session
        .variables
        .remove(&name.value.to_lowercase())
        .is_none()
        && !if_exists
    {
        return Err(unknown(name));
    }
    catalog.uncache(&name.value);
    Ok(())
}

pub fn create_function(create: CreateFunction, catalog: &mut Catalog) -> Result<()> {
    let warehouse = catalog.warehouse();
    let database = warehouse.current_database();
    let own = create.name.name.value.to_lowercase();
    let stored = create.name.within(database);
    let exists = match create.is_temporary {
        true => catalog.session.functions.contains_key(&own),
        false => warehouse.function(&stored)?.is_some(),
    };
    match create.mode {
        SaveMode::Ignore if exists => return Ok(()),
        SaveMode::Error if exists => {
            bail!("The function `{own}` exists already. Use CREATE OR REPLACE.")
        }
        _ if create.is_temporary && catalog.function(&own).is_some() => {
            bail!("`{own}` is a Rust function. Choose another name.")
        }
        _ if !create.is_temporary
            && create.name.database.is_none()
            && function::find(&own).is_some() =>
        {
            bail!("The built-in `{own}` would hide it. Choose another name.")
        }
        _ => {}
    }
    let function = SqlFunction {
        definition: create.definition,
        database: database.into(),
    };
    let name = if create.is_temporary { &own } else { &stored };
    planner_for(catalog).check_function(name, &function)?;
    match create.is_temporary {
        true => drop(catalog.session.functions.insert(own, function)),
        false => warehouse.set_function(&stored, Some(&function))?,
    }
    catalog.clear_cache();
    Ok(())
}

pub fn drop_function(
    name: &TableName,
    if_exists: bool,
    is_temporary: bool,
    catalog: &mut Catalog,
) -> Result<()> {
    catalog.clear_cache();
    let own = name.name.value.to_lowercase();
    if name.database.is_none() && catalog.session.functions.remove(&own).is_some() {
        return Ok(());
    }
    let warehouse = catalog.warehouse();
    let stored = name.within(warehouse.current_database());
    if !is_temporary && warehouse.function(&stored)?.is_some() {
        warehouse.set_function(&stored, None)?;
    } else if !if_exists {
        return Err(name.error(format!("There is no SQL function `{own}`.")));
    }
    Ok(())
}
