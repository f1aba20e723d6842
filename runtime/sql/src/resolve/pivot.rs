//! `PIVOT` and `UNPIVOT`.

use std::ops::ControlFlow;

use oxbook_data::catalog::same_name;
use polars::prelude::Operator;
use sqlparser::ast::{Expr, NullInclusion, PivotValueSource, TableFactor, visit_expressions};

use super::{Clause, Planner, Resolved, Resolver, naming, values};
use crate::error::{Error, Result, bail};
use crate::function::collection;
use crate::lower::{self, Attribute, Relation};
use crate::value::compare::{boolean, combine, compare};
use crate::value::{Typed, coerce};

fn members(expr: &Expr) -> &[Expr] {
    if let Expr::Tuple(members) = expr {
        members
    } else {
        std::slice::from_ref(expr)
    }
}

/// The columns of `input` that none of `exprs` names.
fn unnamed<'e>(input: &Relation, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Attribute> {
    let mut kept: Vec<_> = input.visible().cloned().collect();
    for expr in exprs {
        let _ = visit_expressions(expr, |part| {
            if let Some(name) = naming::own_name(part) {
                kept.retain(|column| !same_name(&column.name, &name));
            }
            ControlFlow::<()>::Continue(())
        });
    }
    kept
}

impl Planner<'_> {
    /// Groups by every column that the clause does not name, and aggregates once for each listed value.
    pub(super) fn pivot(&mut self, factor: &TableFactor) -> Result<Relation> {
        let TableFactor::Pivot {
            table,
            aggregate_functions,
            value_column,
            value_source: PivotValueSource::List(listed),
            default_on_null: None,
            ..
        } = factor
        else {
            return Err(Error::unsupported("PIVOT without a list of values"));
        };
        let input = self.factor(table)?;
        let mut resolver = Resolver::new(self, input.columns.clone(), "PIVOT's FOR");
        let pivots = resolver.expressions(value_column.iter().flat_map(members))?;
        let keys = unnamed(
            &input,
            value_column
                .iter()
                .chain(aggregate_functions.iter().map(|aggregate| &aggregate.expr)),
        );
        let as_written =
            |resolver: &Resolver, key: &Attribute| resolver.column(key, &key.name.as_str().into());
        for key in &keys {
            resolver.add_key(as_written(&resolver, key));
        }
        resolver.clause = Clause::Select;
        let mut outputs: Vec<_> = keys
            .iter()
            .map(|key| (key.name.clone(), as_written(&resolver, key).value))
            .collect();
        for entry in listed {
            let wanted = resolver.expressions(members(&entry.expr))?;
            if wanted.len() != pivots.len() {
                bail!(
                    "`{}` must have {} value(s), one for each column after FOR.",
                    entry.expr,
                    pivots.len()
                );
            }
            let tests = pivots.iter().zip(&wanted).map(|(pivot, value)| {
                Ok(compare(&pivot.value, Operator::EqValidity, &value.value)?.expr)
            });
            let test = boolean(combine(&tests.collect::<Result<Vec<_>>>()?, Operator::And));
            let label = match (&entry.alias, &wanted[..]) {
                (Some(alias), _) => alias.value.clone(),
                (None, [only]) => only.name.replace("NULL", "null"),
                (None, _) => format!("{{{}}}", super::joined_names(&wanted)),
            };
            resolver.aggregate_filter = Some(Resolved::new("pivot", String::new(), &wanted, test));
            for aggregate in aggregate_functions {
                let resolved = resolver.expression(&aggregate.expr)?;
                if !resolved.has_aggregate || resolved.has_window || resolved.loose.is_some() {
                    bail!(
                        "PIVOT needs an aggregate, but `{}` is not one.",
                        aggregate.expr
                    );
                }
                let suffix = aggregate
                    .alias
                    .as_ref()
                    .map_or(&resolved.name, |alias| &alias.value);
                let name = if aggregate_functions.len() > 1 {
                    format!("{label}_{suffix}")
                } else {
                    label.clone()
                };
                // Spark leaves a cell NULL when it has no rows, even for a count.
                let rows = resolver.expression(&crate::parse::dialect::call(
                    "count".into(),
                    vec![Expr::value(sqlparser::ast::Value::Boolean(true))],
                ))?;
                let value = if resolved.value.ty.is_numeric() {
                    crate::value::compare::only_where(rows.value.expr.gt(0), &resolved.value)
                } else {
                    resolved.value
                };
                outputs.push((name, value));
            }
        }
        let frame = resolver.run_early_steps(input.frame)?;
        let frame = resolver.run_late_steps(resolver.group(frame, None)?)?;
        Ok(Relation::project(
            frame,
            outputs.iter().map(|(name, value)| (name.as_str(), value)),
        ))
    }

    pub(super) fn unpivot(&mut self, factor: &TableFactor) -> Result<Relation> {
        let TableFactor::Unpivot {
            table,
            value,
            name,
            columns: groups,
            null_inclusion,
            ..
        } = factor
        else {
            bail!("Expected UNPIVOT.")
        };
        let input = self.factor(table)?;
        let mut resolver = Resolver::new(self, input.columns.clone(), "UNPIVOT");
        let value_names = members(value)
            .iter()
            .map(|value| naming::own_name(value).unwrap_or_default());
        let names: Vec<_> = std::iter::once(name.value.clone())
            .chain(value_names)
            .collect();
        let mut rows = Vec::new();
        for group in groups {
            let parts = resolver.expressions(members(&group.expr))?;
            if parts.len() + 1 != names.len() {
                bail!("`{}` must have {} column(s).", group.expr, names.len() - 1);
            }
            let label = group.alias.as_ref().map_or_else(
                || {
                    parts
                        .iter()
                        .map(|part| part.name.as_str())
                        .collect::<Vec<_>>()
                        .join("_")
                },
                |alias| alias.value.clone(),
            );
            rows.push(collection::structure(
                names.clone(),
                &[vec![Typed::text(&label)], values(&parts)].concat(),
            )?);
        }
        if rows
            .iter()
            .any(|row| coerce::wider(&row.ty, &rows[0].ty).is_none())
        {
            bail!("The columns of UNPIVOT have types that do not go together. Cast them to one.");
        }
        let list = crate::function::call("array", rows)?;
        let element = Attribute::new("element", list.ty.item());
        let mut frame = lower::explode(input.frame.clone(), &list, &element, false);
        let fields = names
            .iter()
            .map(|name| collection::field(&element.value, name))
            .collect::<Result<Vec<_>>>()?;
        if *null_inclusion != Some(NullInclusion::IncludeNulls) {
            frame = frame.filter(combine(
                &fields[1..]
                    .iter()
                    .map(|field| field.expr.clone().is_not_null())
                    .collect::<Vec<_>>(),
                Operator::Or,
            ));
        }
        let kept = unnamed(&input, groups.iter().map(|group| &group.expr));
        let outputs = kept
            .iter()
            .map(|column| (column.name.as_str(), &column.value))
            .chain(names.iter().map(String::as_str).zip(&fields));
        Ok(Relation::project(frame, outputs))
    }
}
