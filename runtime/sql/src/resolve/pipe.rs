//! The pipe operators that the ordinary syntax has no form for. Most keep the names of their input's tables.

use sqlparser::ast::{
    Assignment, AssignmentTarget, ExprWithAliasAndOrderBy, Ident, PipeOperator, SelectItem,
};

use super::correlation::{self, Input};
use super::grouping::ordinal;
use super::{Clause, Planner, Resolver, expression, from, names, naming};
use crate::error::{Error, Result};
use crate::lower::Relation;
use crate::parse::tree;

impl Planner<'_> {
    pub(super) fn pipe(
        &mut self,
        input: Input,
        operator: &PipeOperator,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        match operator {
            PipeOperator::Where { expr } => {
                let tables = vec![input];
                Resolver::reading(self, &tables, domain, "WHERE").filtered(
                    tables.into(),
                    Some(expr),
                    domain,
                )
            }
            PipeOperator::Extend { exprs } => self.extended(input, exprs, domain),
            PipeOperator::Set { assignments } => {
                assignments.iter().try_fold(input, |input, assignment| {
                    self.assigned(input, assignment, domain)
                })
            }
            PipeOperator::As { alias } => {
                input.map(|rows| Ok(from::qualified(from::renamed(rows, &[])?, &alias.value)))
            }
            PipeOperator::Join(join) => self.join(input, join, domain),
            PipeOperator::Aggregate {
                full_table_exprs,
                group_by_expr,
            } => self.aggregated(input, full_table_exprs, group_by_expr, domain),
            other => Err(Error::unsupported(format!("`{other}`"))),
        }
    }

    fn extended(
        &mut self,
        input: Input,
        items: &[SelectItem],
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let passed = input.relation.columns.clone();
        let select = tree::select(items.to_vec());
        let mut relation = self.select_from(input.into(), &select, None, domain, &passed)?;
        relation.columns.splice(..0, passed);
        Ok(Input {
            relation,
            carried: correlation::columns_of(domain),
        })
    }

    fn assigned(
        &mut self,
        input: Input,
        assignment: &Assignment,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let name = match &assignment.target {
            AssignmentTarget::ColumnName(name) => name.0.first().and_then(|part| part.as_ident()),
            AssignmentTarget::Tuple(_) => None,
        };
        let name = name.ok_or_else(|| Error::new("SET takes one column at a time."))?;
        let place = place_of(&input.relation, name)?;
        let item = SelectItem::ExprWithAlias {
            expr: assignment.value.clone(),
            alias: name.clone(),
        };
        let mut output = self.extended(input, &[item], domain)?;
        output.relation.columns.swap_remove(place);
        Ok(output)
    }

    /// The keys come first, and then the aggregates.
    fn aggregated(
        &mut self,
        input: Input,
        aggregates: &[ExprWithAliasAndOrderBy],
        keys: &[ExprWithAliasAndOrderBy],
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let tables = vec![input];
        let mut resolver = Resolver::reading(self, &tables, domain, "GROUP BY");
        let frame = resolver
            .filtered(tables.into(), None, domain)?
            .relation
            .frame;
        let name = |item: &ExprWithAliasAndOrderBy, default: &str| match &item.expr.alias {
            Some(alias) => alias.value.clone(),
            None => naming::item_name(&item.expr.expr, default),
        };
        let columns = resolver.star(None, &[])?;
        let mut items = Vec::new();
        for key in keys {
            let place = match key.expr.alias {
                Some(_) => None,
                None => ordinal(&key.expr.expr, columns.len())?,
            };
            let resolved = match place {
                Some(place) => columns[place].clone(),
                None => resolver.expression(&key.expr.expr)?,
            };
            resolver.add_key(resolved.clone());
            let grouped = resolver.within(Clause::Select, |this| this.as_grouped(resolved));
            items.push((name(key, &grouped.name), grouped));
        }
        resolver.clause = Clause::Select;
        for aggregate in aggregates {
            let written = &aggregate.expr.expr;
            let resolved = resolver.expression(written)?;
            if !resolved.has_aggregate || resolved.has_window {
                let message = format!(
                    "AGGREGATE needs an aggregate, but `{written}` is not one. Keys go after GROUP BY."
                );
                return Err(Error::new(message).at(expression::place(written)));
            }
            resolved.check_grouped()?;
            let item = (name(aggregate, &resolved.name), resolved);
            resolver
                .aliases
                .extend(aggregate.expr.alias.is_some().then(|| item.clone()));
            items.push(item);
        }
        let values = items
            .iter()
            .map(|(name, item)| (name.as_str(), &item.value));
        let mut output = resolver.summary(frame, values, domain)?;
        resolver.keep_tables(&mut output.relation.columns, &items);
        Ok(output)
    }
}

fn place_of(rows: &Relation, name: &Ident) -> Result<usize> {
    let name = std::slice::from_ref(name);
    let found = names::find(&rows.columns, name).map_err(|error| error.at(name[0].span))?;
    found
        .and_then(|(found, _)| rows.columns.iter().position(|column| column.id == found.id))
        .ok_or_else(|| names::unknown_column(name, rows.visible(), Vec::new()))
}
