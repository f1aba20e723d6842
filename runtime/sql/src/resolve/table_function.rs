//! Functions in `FROM`: `range`, and those that make rows from each row before them.

use oxbook_data::catalog::same_name;
use polars::prelude::{self as pl, DataFrame, DataType, IntoLazy};
use sqlparser::ast::{Expr, FunctionArg, Ident, ObjectName, Spanned, TableAlias};

use super::correlation::{self, Input};
use super::from::{aliased, column_aliases};
use super::{Planner, Resolver, call};
use crate::error::{Error, Result, bail};
use crate::lower::{self, Attribute, Relation};
use crate::plan::{Plan, names};
use crate::value::{Type, Typed};

pub fn is_range(name: &ObjectName) -> bool {
    same_name(&plain(name), "range")
}

/// Without its backticks.
fn plain(name: &ObjectName) -> String {
    let parts = name
        .0
        .iter()
        .filter_map(|part| Some(part.as_ident()?.value.as_str()));
    parts.collect::<Vec<_>>().join(".")
}

fn joined(left: Input, rows: Relation) -> Result<Input> {
    match left.relation.columns.is_empty() {
        true => Ok(rows.into()),
        false => correlation::all_joined(vec![left, rows.into()], Vec::new()),
    }
}

impl Planner<'_> {
    /// Calls a function other than `range` for each row of `left`.
    pub(super) fn table_function(
        &mut self,
        left: Input,
        name: &ObjectName,
        arguments: &[FunctionArg],
        alias: Option<&TableAlias>,
        outer: bool,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        if let Some(rows) = self.sql_table(name, arguments)? {
            return joined(left, aliased(rows, alias)?);
        }
        let arguments = arguments
            .iter()
            .map(call::plain_argument)
            .collect::<Result<Vec<_>>>()?;
        let constant = |path: &Expr| self.constant(path, "a path");
        if let Some(rows) = crate::polars_sql::table_function(name, &arguments, constant)? {
            return joined(left, aliased(Relation::scan(rows)?, alias)?);
        }
        let call = crate::parse::dialect::call(
            Ident::with_span(name.span(), plain(name)),
            arguments.into_iter().cloned().collect(),
        );
        let table = alias.map(|alias| alias.name.value.as_str());
        let columns = alias.map(column_aliases).unwrap_or_default();
        self.generate(left, &call, table, &columns, outer, domain)
    }

    pub(super) fn range(
        &mut self,
        arguments: &[FunctionArg],
        alias: Option<&TableAlias>,
    ) -> Result<Relation> {
        let bound = |argument| {
            Ok(self
                .constant(call::plain_argument(argument)?, "range")?
                .cast(&Type::Long)?
                .constant
                .unwrap_or_default()
                .int())
        };
        let (start, end, step) = match arguments.iter().map(bound).collect::<Result<Vec<_>>>()?[..]
        {
            [end] => (0, end, 1),
            [start, end] => (start, end, 1),
            [start, end, step] | [start, end, step, _] if step != 0 => (start, end, step),
            _ => bail!(
                "Write range(end), range(start, end) or range(start, end, step), with a step other than 0."
            ),
        };
        let rows = end.abs_diff(start) / step.unsigned_abs();
        if rows >= u64::from(pl::IdxSize::MAX) {
            bail!("range may give {} rows.", pl::IdxSize::MAX - 1);
        }
        let id = Attribute::new("id", Type::Long);
        let ids =
            pl::int_range(pl::lit(start), pl::lit(end), step, DataType::Int64).alias(id.id.clone());
        let ids = DataFrame::empty().lazy().select([ids]);
        let range = Relation {
            frame: Plan::table(ids, names([&id.value.expr]), Some(rows as usize)),
            columns: vec![id],
        };
        aliased(range, alias)
    }

    /// Adds the rows and columns that a function such as `explode` makes from each row of `left`.
    pub(super) fn generate(
        &mut self,
        mut left: Input,
        call: &Expr,
        table: Option<&str>,
        aliases: &[String],
        outer: bool,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let mut resolver = Resolver::reading(self, [&left], domain, "FROM");
        let Some((generated, _)) = resolver.generator(call)? else {
            resolver.expression(call)?;
            return Err(Error::new(format!(
                "`{call}` makes no rows. Use a function such as explode or range."
            ))
            .at(call.span()));
        };
        if correlation::reads(
            resolver
                .subquery_inputs
                .iter()
                .flatten()
                .chain([&generated.list.expr]),
            domain,
        ) {
            left = left.for_each_of(domain)?;
        }
        let element = Attribute::new("element", generated.list.ty.item());
        let frame = lower::explode(
            resolver.run_early_steps(left.relation.frame)?,
            &generated.list,
            &element,
            outer || generated.is_outer,
        );
        let as_column = |(name, value): (String, Typed)| {
            let column = Attribute {
                table: table.map(Into::into),
                ..Attribute::new(&name, value.ty.clone())
            };
            (column.from(&value), column)
        };
        let (computed, columns): (Vec<_>, Vec<_>) = generated
            .columns(&element.value, aliases)?
            .into_iter()
            .map(as_column)
            .unzip();
        left.relation.frame = frame.with_columns(computed);
        left.relation.columns.extend(columns);
        Ok(left)
    }
}
