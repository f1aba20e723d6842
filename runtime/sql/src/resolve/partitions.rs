//! The conditions of `WHERE` that can rule out a table's partitions before a store lists them.

use std::cell::RefCell;
use std::ops::ControlFlow;

use oxbook_data::Pruning;
use oxbook_data::catalog::same_name;
use polars::prelude::{DataFrame, IntoLazy, lit};
use sqlparser::ast::{Expr, Select, TableFactor, visit_expressions};

use super::conjuncts::parts;
use super::from::qualified;
use super::join::kind_of;
use super::{Planner, Resolver};
use crate::error::Result;
use crate::function::random;
use crate::lower::Relation;
use crate::lower::join::Kind;
use crate::value::compare::condition;

/// A condition that gives the same answer for every row with the same values of `columns`.
pub struct Condition<'q> {
    expr: &'q Expr,
    /// Each with the table that qualifies it.
    columns: Vec<(Option<String>, String)>,
}

/// None if a join may put NULLs in place of the first table's rows.
pub fn conditions(select: &Select) -> Vec<Condition<'_>> {
    let mut joins = select.from.iter().flat_map(|table| &table.joins);
    let keeps_rows =
        joins.all(|join| !matches!(kind_of(join), Err(_) | Ok((Kind::Right | Kind::Full, _))));
    let selection = select.selection.as_ref().filter(|_| keeps_rows);
    selection
        .into_iter()
        .flat_map(parts)
        .filter_map(Condition::of)
        .collect()
}

impl<'q> Condition<'q> {
    fn of(expr: &'q Expr) -> Option<Self> {
        let mut columns = Vec::new();
        let visited = visit_expressions(expr, |part| {
            match part {
                Expr::Identifier(name) => columns.push((None, name.value.clone())),
                Expr::CompoundIdentifier(names) => match &names[..] {
                    [table, name] => columns.push((Some(table.value.clone()), name.value.clone())),
                    _ => return ControlFlow::Break(()),
                },
                Expr::Function(call) if varies(&call.name.to_string()) => {
                    return ControlFlow::Break(());
                }
                Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. } => {
                    return ControlFlow::Break(());
                }
                _ => {}
            }
            ControlFlow::Continue(())
        });
        (visited.is_continue() && !columns.is_empty()).then_some(Self { expr, columns })
    }
}

fn varies(function: &str) -> bool {
    let mut names = random::FUNCTIONS.iter().flat_map(|function| function.names);
    let function = function.trim_matches('`');
    same_name(function, "input_file_name") || names.any(|name| same_name(name, function))
}

impl Planner<'_> {
    /// Calls `read` with what `conditions` ask of the partitions of `table`.
    pub(super) fn pruned<T>(
        &mut self,
        table: &TableFactor,
        conditions: &[Condition],
        read: impl FnOnce(&mut Self, Option<&Pruning>) -> T,
    ) -> T {
        let TableFactor::Table {
            name,
            alias,
            sample: None,
            ..
        } = table
        else {
            return read(self, None);
        };
        let own_name = name.0.last().and_then(|part| part.as_ident());
        let qualifier = alias.as_ref().map(|alias| &alias.name).or(own_name);
        let qualifier = qualifier.map_or("", |name| name.value.as_str());
        let is_own = |condition: &&Condition| {
            let mut tables = condition.columns.iter().flat_map(|(table, _)| table);
            tables.all(|table| same_name(table, qualifier))
        };
        let conditions: Vec<_> = conditions.iter().filter(is_own).collect();
        if conditions.is_empty() || alias.iter().any(|alias| !alias.columns.is_empty()) {
            return read(self, None);
        }
        let planner = RefCell::new(self.apart(self.parameters, &self.database));
        let keeps = |keys: DataFrame| {
            let mut keeps = vec![true; keys.height()];
            for condition in &conditions {
                // What fails here is for the query itself to report.
                let holds = planner
                    .borrow_mut()
                    .holds(condition, qualifier, &keys)
                    .unwrap_or_default();
                keeps
                    .iter_mut()
                    .zip(holds)
                    .for_each(|(keeps, holds)| *keeps &= holds);
            }
            keeps
        };
        let names = conditions.iter().flat_map(|condition| &condition.columns);
        let pruning = Pruning {
            names: names.map(|(_, name)| name.clone()).collect(),
            keeps: &keeps,
        };
        read(self, Some(&pruning))
    }

    /// For each row of `keys`. It is empty if the condition needs another column.
    fn holds(&mut self, tested: &Condition, table: &str, keys: &DataFrame) -> Result<Vec<bool>> {
        let is_key = |name: &str| keys.schema().iter_names().any(|key| same_name(key, name));
        if !tested.columns.iter().all(|(_, name)| is_key(name)) {
            return Ok(Vec::new());
        }
        let rows = qualified(Relation::scan(keys.clone().lazy())?, table);
        let value = Resolver::new(self, rows.columns, "WHERE")
            .expression(tested.expr)?
            .value;
        let holds = condition(&value)?.fill_null(lit(false)).alias("holds");
        let rows = oxbook_data::collect(rows.frame.to_frame()?.with_column(holds))?;
        Ok(rows.column("holds")?.bool()?.iter().flatten().collect())
    }
}
