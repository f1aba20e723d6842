//! `PIVOT` and `UNPIVOT`.

use std::ops::ControlFlow;

use polars::prelude::Operator;
use sqlparser::ast::{
    Expr, ExprWithAlias, NullInclusion, NullTreatment, PivotValueSource, TableFactor, Value,
    visit_expressions, visit_expressions_mut,
};

use super::correlation::Input;
use super::{Clause, Planner, Resolved, Resolver, call, expression, names, naming, values};
use crate::error::{Error, Result, bail};
use crate::function::collection;
use crate::lower::{self, Attribute, Relation};
use crate::value::compare::{boolean, combine, compare, only_where};
use crate::value::{Type, Typed, coerce};

fn members(expr: &Expr) -> &[Expr] {
    match expr {
        Expr::Tuple(members) => members,
        Expr::Nested(only) => std::slice::from_ref(only),
        only => std::slice::from_ref(only),
    }
}

impl Resolver<'_, '_> {
    /// The columns that none of `exprs` names.
    fn unnamed<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Attribute> {
        let mut kept = self.columns.clone();
        kept.retain(|column| !column.is_hidden);
        for expr in exprs {
            let _ = visit_expressions(expr, |part| {
                let path = match part {
                    Expr::Identifier(name) => std::slice::from_ref(name),
                    Expr::CompoundIdentifier(path) => path,
                    _ => &[],
                };
                if let Ok(Some((named, _))) = names::find(&self.columns, path) {
                    kept.retain(|column| column.id != named.id);
                }
                ControlFlow::<()>::Continue(())
            });
        }
        kept
    }

    /// The name of the columns for a listed value, and the test for its rows.
    fn pivot_value(
        &mut self,
        pivots: &[Resolved],
        entry: &ExprWithAlias,
    ) -> Result<(String, Resolved)> {
        let wanted = match pivots {
            [_] => self.expressions([&entry.expr])?,
            _ => self.expressions(members(&entry.expr))?,
        };
        if wanted.len() != pivots.len() {
            bail!(
                "`{}` must have {} value(s), one for each column after FOR.",
                entry.expr,
                pivots.len()
            );
        }
        let mut tests = Vec::new();
        let mut texts = Vec::new();
        for (pivot, value) in pivots.iter().zip(&wanted) {
            let text = value
                .value
                .cast(&Type::String)?
                .required_constant("A value in PIVOT's list");
            let text = text.map_err(|error| error.at(expression::place(&entry.expr)))?;
            texts.push(if text.is_null() {
                "null".into()
            } else {
                text.text().to_owned()
            });
            let value = value.value.cast(&pivot.value.ty)?;
            tests.push(compare(&pivot.value, Operator::EqValidity, &value)?.expr);
        }
        let label = match (&entry.alias, &texts[..]) {
            (Some(alias), _) => alias.value.clone(),
            (None, [only]) => only.clone(),
            (None, _) => format!("{{{}}}", texts.join(", ")),
        };
        let test = boolean(combine(&tests, Operator::And));
        Ok((label, Resolved::new("pivot", String::new(), &wanted, test)))
    }

    /// The cells for the rows that `aggregate_filter` keeps.
    fn cells(&mut self, aggregates: &[ExprWithAlias]) -> Result<Vec<Resolved>> {
        let mut cells = self.expressions(aggregates.iter().map(|aggregate| &aggregate.expr))?;
        for (cell, ExprWithAlias { expr, .. }) in cells.iter().zip(aggregates) {
            if cell.has_window || cell.loose.is_some() {
                let message = format!("PIVOT needs an aggregate, but `{expr}` is not one.");
                return Err(Error::new(message).at(expression::place(expr)));
            }
        }
        // Spark has two plans. If every cell is a number or a boolean, one with no rows is NULL, even for a count.
        if cells
            .iter()
            .all(|cell| cell.value.ty.is_numeric() || cell.value.ty == Type::Boolean)
        {
            let all = vec![Expr::value(Value::Boolean(true))];
            let rows = self.expression(&crate::parse::dialect::call("count".into(), all))?;
            for cell in &mut cells {
                cell.value = only_where(rows.value.expr.clone().gt(0), &cell.value);
            }
            return Ok(cells);
        }
        // Otherwise it is the aggregate of no rows, and `first` and `last` skip NULLs.
        let skipping = aggregates.iter().map(|aggregate| {
            let mut expr = aggregate.expr.clone();
            let _ = visit_expressions_mut(&mut expr, |part| {
                if let Expr::Function(function) = part
                    && ["first", "first_value", "last", "last_value"]
                        .contains(&call::name_of(function).as_str())
                {
                    function.null_treatment = Some(NullTreatment::IgnoreNulls);
                }
                ControlFlow::<()>::Continue(())
            });
            self.expression(&expr)
        });
        skipping.collect()
    }
}

impl Planner<'_> {
    /// Groups by every column that the clause does not name, and aggregates once for each listed value.
    pub(super) fn pivot(
        &mut self,
        factor: &TableFactor,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let TableFactor::Pivot {
            table,
            aggregate_functions: aggregates,
            value_column,
            value_source: PivotValueSource::List(listed),
            default_on_null: None,
            ..
        } = factor
        else {
            return Err(Error::unsupported("PIVOT without a list of values"));
        };
        let input = self.factor(table, domain)?;
        let domain = domain.filter(|_| !input.carried.is_empty());
        let mut resolver = Resolver::reading(self, [&input], domain, "PIVOT's FOR");
        let pivots = resolver.expressions(value_column.iter().flat_map(members))?;
        let named = aggregates.iter().map(|aggregate| &aggregate.expr);
        let keys = resolver.unnamed(value_column.iter().chain(named));
        let as_written =
            |resolver: &Resolver, key: &Attribute| resolver.column(key, &key.name.as_str().into());
        for key in &keys {
            resolver.add_key(as_written(&resolver, key));
        }
        resolver.clause = Clause::Select;
        let mut items: Vec<_> = keys
            .iter()
            .map(|key| (key.name.clone(), as_written(&resolver, key)))
            .collect();
        for entry in listed {
            let (label, test) = resolver.pivot_value(&pivots, entry)?;
            resolver.aggregate_filter = Some(test);
            for (cell, aggregate) in resolver.cells(aggregates)?.into_iter().zip(aggregates) {
                let suffix = aggregate
                    .alias
                    .as_ref()
                    .map_or(&cell.name, |alias| &alias.value);
                let name = match aggregates.len() {
                    1 => label.clone(),
                    _ => format!("{label}_{suffix}"),
                };
                items.push((name, cell));
            }
        }
        let values = items
            .iter()
            .map(|(name, item)| (name.as_str(), &item.value));
        let mut output = resolver.summary(input.relation.frame, values, domain)?;
        resolver.keep_tables(&mut output.relation.columns, &items);
        Ok(output)
    }

    pub(super) fn unpivot(
        &mut self,
        factor: &TableFactor,
        domain: Option<&Relation>,
    ) -> Result<Input> {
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
        let input = self.factor(table, domain)?;
        let mut resolver = Resolver::reading(self, [&input], None, "UNPIVOT");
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
        let mut frame = lower::explode(
            resolver.run_early_steps(input.relation.frame)?,
            &list,
            &element,
            false,
        );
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
        let kept = resolver.unnamed(groups.iter().map(|group| &group.expr));
        let outputs = kept
            .iter()
            .map(|column| (column.name.as_str(), &column.value))
            .chain(names.iter().map(String::as_str).zip(&fields));
        let mut output = Input::project(frame, outputs, input.carried);
        for (column, source) in output.relation.columns.iter_mut().zip(&kept) {
            column.table.clone_from(&source.table);
        }
        Ok(output)
    }
}
