//! Calls of the functions that `CREATE FUNCTION` makes. Each call is resolved as the function's body.

use std::ops::ControlFlow;

use oxbook_data::catalog::same_name;
use oxbook_data::session::SqlFunction;
use sqlparser::ast::{self, Expr, FunctionArg, FunctionArgExpr, ObjectName, visit_expressions};

use super::call::{is_distinct, listed, plain_argument};
use super::from::qualified;
use super::{Planner, Resolved, Resolver, joined_names, refuse};
use crate::error::{Error, Result, bail};
use crate::function;
use crate::lower::{Attribute, Relation};
use crate::parse::statement::TableName;
use crate::parse::statement::function::{Body, Function};
use crate::parse::tree::parts;
use crate::value::{Type, Typed};

/// An argument for each parameter, given by position or by name, or else its default.
fn arguments<'e>(
    name: &str,
    function: &'e Function,
    given: &'e [FunctionArg],
) -> Result<Vec<&'e Expr>> {
    let parameters = &function.parameters;
    let mut found = vec![None; parameters.len()];
    for (position, argument) in given.iter().enumerate() {
        let (index, value) = match argument {
            FunctionArg::Named {
                name,
                arg: FunctionArgExpr::Expr(value),
                ..
            } => (
                parameters
                    .iter()
                    .position(|own| same_name(&own.name, &name.value)),
                value,
            ),
            other => (Some(position), plain_argument(other)?),
        };
        match index.and_then(|index| found.get_mut(index)) {
            Some(place @ None) => *place = Some(value),
            _ => {
                let names: Vec<_> = parameters.iter().map(|own| own.name.as_str()).collect();
                bail!("`{name}` takes ({}), each once.", names.join(", "))
            }
        }
    }
    let or_default = found.into_iter().zip(parameters).map(|(value, parameter)| {
        let missing = || Error::new(format!("`{name}` needs its argument `{}`.", parameter.name));
        value.or(parameter.default.as_ref()).ok_or_else(missing)
    });
    or_default.collect()
}

fn has_subquery(body: &Expr) -> bool {
    let visit = |part: &Expr| match part {
        Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    visit_expressions(body, visit).is_break()
}

/// It can be named alone, or after its function.
fn parameter(function: &str, name: &str, value: Typed) -> Attribute {
    Attribute {
        table: function.rsplit('.').next().map(Into::into),
        value: value.clone(),
        ..Attribute::new(name, value.ty)
    }
}

impl<'a> Planner<'a> {
    /// With its full name, which has a database only if it is permanent. A built-in function hides a permanent one.
    pub fn sql_function(&self, name: &TableName) -> Result<Option<(String, SqlFunction)>> {
        let own = name.name.value.to_lowercase();
        if name.database.is_none() {
            if let Some(found) = self
                .catalog
                .session
                .functions
                .get(&own)
                .filter(|_| !self.is_permanent)
            {
                return Ok(Some((own, found.clone())));
            }
            if function::find(&own).is_some() {
                return Ok(None);
            }
        }
        let stored = name.within(&self.database).to_lowercase();
        Ok(self
            .catalog
            .warehouse()
            .function(&stored)?
            .map(|found| (stored, found)))
    }

    fn called(&self, name: &ObjectName) -> Result<Option<(String, Function, Self)>> {
        let Ok(name) = TableName::of(&parts(name)) else {
            return Ok(None);
        };
        let found = self.sql_function(&name)?;
        found
            .map(|(name, function)| self.for_body(name, &function))
            .transpose()
    }

    /// Also gives the planner that its body needs.
    fn for_body(&self, name: String, function: &SqlFunction) -> Result<(String, Function, Self)> {
        let mut planner = self.permanent(&function.database);
        planner.is_permanent = name.contains('.');
        let entry = format!("{}()", name.to_lowercase());
        if self.views.contains(&entry) {
            bail!("A function cannot call itself.");
        }
        planner.enter(&entry)?;
        Ok((name, Function::of(&function.definition)?, planner))
    }

    /// Resolves its body once, with NULLs for arguments.
    pub fn check_function(&self, name: &str, function: &SqlFunction) -> Result<()> {
        let (name, function, mut planner) = self.for_body(name.into(), function)?;
        let unknown = |own: &crate::parse::statement::function::Parameter| {
            let column = Attribute::new(&own.name, own.ty.clone());
            parameter(&name, &own.name, column.value)
        };
        let checked = match &function.body {
            Body::Scalar(body, ty) => {
                let columns = function.parameters.iter().map(unknown).collect();
                let value = Resolver::new(&mut planner, columns, "a function").expression(body);
                value
                    .and_then(|body| body.value.cast(ty.as_ref().unwrap_or(&body.value.ty)))
                    .map(drop)
            }
            Body::Table(query, columns) => {
                // A LIMIT takes no NULL.
                let sample = |ty: &Type| {
                    if ty.is_integer() {
                        Typed::int(1).cast(ty)
                    } else {
                        Ok(Typed::null(ty.clone()))
                    }
                };
                for own in &function.parameters {
                    planner
                        .arguments
                        .push(parameter(&name, &own.name, sample(&own.ty)?));
                }
                planner.table_body(query, columns).map(drop)
            }
        };
        checked.map_err(|error| error.within(&format!("the function `{name}`")))
    }

    fn table_body(&mut self, query: &ast::Query, columns: &[(String, Type)]) -> Result<Relation> {
        let rows = self.query(query)?;
        if columns.is_empty() {
            return Ok(rows);
        }
        if columns.len() != rows.columns.len() {
            bail!(
                "It declares {} column(s), and its query gives {}.",
                columns.len(),
                rows.columns.len()
            );
        }
        let values = rows
            .columns
            .iter()
            .zip(columns)
            .map(|(column, (_, ty))| column.value.cast(ty));
        let values = values.collect::<Result<Vec<_>>>()?;
        Ok(Relation::project(
            rows.frame,
            columns.iter().map(|(name, _)| name.as_str()).zip(&values),
        ))
    }

    /// The rows of a table function, if that is what `name` is.
    pub(super) fn sql_table(
        &mut self,
        name: &ObjectName,
        given: &[FunctionArg],
    ) -> Result<Option<Relation>> {
        let Some((name, function, mut planner)) = self.called(name)? else {
            return Ok(None);
        };
        let Body::Table(query, columns) = &function.body else {
            bail!("`{name}` gives one value, and not a table.");
        };
        for (argument, own) in arguments(&name, &function, given)?
            .into_iter()
            .zip(&function.parameters)
        {
            let value = self
                .constant(argument, "a table function's arguments")?
                .cast(&own.ty)?;
            planner.arguments.push(parameter(&name, &own.name, value));
        }
        let rows = planner.table_body(query, columns);
        let rows = rows.map_err(|error| error.within(&format!("the function `{name}`")))?;
        Ok(Some(qualified(
            rows,
            name.rsplit('.').next().unwrap_or(&name),
        )))
    }
}

impl Resolver<'_, '_> {
    /// `None` if it calls no function of the user's in SQL.
    pub(super) fn sql_call(&mut self, call: &ast::Function) -> Result<Option<Resolved>> {
        let Some((name, function, mut planner)) = self.planner.called(&call.name)? else {
            return Ok(None);
        };
        let Body::Scalar(body, ty) = &function.body else {
            bail!("`{name}` gives a table, so it belongs in FROM.");
        };
        refuse(&[(
            call.over.is_some() || call.filter.is_some() || is_distinct(call),
            "A SQL function as an aggregate",
        )])?;
        refuse(&[(
            has_subquery(body) && !self.lambda_parameters.is_empty(),
            "In a lambda, a function with a subquery",
        )])?;
        let given = self.expressions(arguments(&name, &function, listed(call))?)?;
        let mut parameters = Vec::new();
        for (argument, own) in given.iter().zip(&function.parameters) {
            let mut parameter = parameter(&name, &own.name, argument.value.cast(&own.ty)?);
            // A subquery reads only columns of the query around it.
            if has_subquery(body) {
                let computed = parameter.from(&parameter.value);
                parameter.value = Typed::column(&parameter.id, own.ty.clone());
                self.add_step(|_, frame| Ok(frame.with_columns(vec![computed])));
            }
            parameters.push(parameter);
        }
        let mut inner = Resolver::new(&mut planner, parameters, "a function");
        let within = |error: Error| error.within(&format!("the function `{name}`"));
        let value = inner.expression(body).map_err(within)?.value;
        let value = value.cast(ty.as_ref().unwrap_or(&value.ty))?;
        let steps = inner.early_steps;
        if !steps.is_empty() {
            let Planner {
                database,
                is_permanent,
                views,
                ..
            } = planner;
            self.add_step(move |outer, frame| {
                let mut planner = Planner {
                    is_permanent,
                    views,
                    ..outer.permanent(&database)
                };
                steps
                    .into_iter()
                    .try_fold(frame, |frame, step| step(&mut planner, frame))
            });
        }
        let title = format!(
            "{}({})",
            name.rsplit('.').next().unwrap_or(&name),
            joined_names(&given)
        );
        Ok(Some(Resolved::new(
            ("sql function", &name),
            title,
            &given,
            value,
        )))
    }
}
