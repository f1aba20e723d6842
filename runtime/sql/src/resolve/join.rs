//! Joins: `ON`, `USING`, `NATURAL` and `LATERAL`.

use std::ops::ControlFlow;

use oxbook_data::catalog::same_name;
use sqlparser::ast::{
    Expr, Ident, Join, JoinConstraint, JoinOperator, ObjectName, Query, Spanned, TableAlias,
    TableFactor, Value, visit_expressions,
};

use super::correlation::{self, Input};
use super::from::{FromList, as_table};
use super::partitions::Condition;
use super::table_function::is_range;
use super::{Planner, Resolver, names, refuse, subquery};
use crate::error::{Error, Result, bail};
use crate::lower::join::{self, Kind};
use crate::lower::{Attribute, Relation};
use crate::parse::tree;
use crate::plan::{self, Conjunct, Plan};
use crate::value::compare;

pub fn is_lateral(factor: &TableFactor) -> bool {
    matches!(
        factor,
        TableFactor::Derived { lateral: true, .. } | TableFactor::Function { lateral: true, .. }
    )
}

fn using(names: &[ObjectName]) -> Vec<Ident> {
    names
        .iter()
        .filter_map(|name| name.0.last()?.as_ident().cloned())
        .collect()
}

pub fn kind_of(join: &Join) -> Result<(Kind, &JoinConstraint)> {
    use JoinOperator::*;
    Ok(match &join.join_operator {
        Join(constraint) | Inner(constraint) | CrossJoin(constraint) => (Kind::Inner, constraint),
        Left(constraint) | LeftOuter(constraint) => (Kind::Left, constraint),
        Right(constraint) | RightOuter(constraint) => (Kind::Right, constraint),
        FullOuter(constraint) => (Kind::Full, constraint),
        Semi(constraint) | LeftSemi(constraint) => (Kind::Semi, constraint),
        Anti(constraint) | LeftAnti(constraint) => (Kind::Anti, constraint),
        _ => {
            return Err(Error::unsupported(format!("`{}`", join.to_string().trim()))
                .at(join.relation.span()));
        }
    })
}

/// In Spark, `a, b JOIN c` joins `c` to both. Whether that may differ from joining it to `b` and leaving `earlier` apart.
pub fn reaches(join: &Join, earlier: &[Input]) -> bool {
    let is_earlier = |path: &[Ident]| {
        let mut tables = earlier.iter();
        tables.any(|table| !matches!(names::find(&table.relation.columns, path), Ok(None)))
    };
    let reads_earlier = |part: &Expr| match part {
        Expr::Identifier(name) if is_earlier(std::slice::from_ref(name)) => ControlFlow::Break(()),
        Expr::CompoundIdentifier(path) if is_earlier(path) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    match kind_of(join) {
        Ok((Kind::Right | Kind::Full, _) | (_, JoinConstraint::Natural)) => true,
        _ if is_lateral(&join.relation) => true,
        Ok((_, JoinConstraint::Using(shared))) => using(shared).chunks(1).any(is_earlier),
        Ok((_, JoinConstraint::On(condition))) => {
            visit_expressions(condition, reads_earlier).is_break()
        }
        _ => false,
    }
}

impl Planner<'_> {
    /// An inner join with a plain condition only adds to `left`. Any other is made at once.
    pub(super) fn add_join(
        &mut self,
        left: &mut FromList,
        join: &Join,
        conditions: &[Condition],
        domain: Option<&Relation>,
    ) -> Result<()> {
        let may_wait = domain.is_none() && !is_lateral(&join.relation) && plan::rewrites();
        let (true, (Kind::Inner, JoinConstraint::On(condition))) = (may_wait, kind_of(join)?)
        else {
            *left = self.join(left.take_joined()?, join, domain)?.into();
            return Ok(());
        };
        let right = self.factor_where(&join.relation, conditions, None)?;
        let tables = left.tables.iter().chain([&right]);
        let mut resolver = Resolver::reading(self, tables, None, "a join condition");
        let conjuncts = resolver.conjuncts(condition)?;
        if resolver.early_steps.is_empty() {
            left.tables.push(right);
            left.conditions
                .extend(conjuncts.into_iter().map(|(conjunct, _)| conjunct));
        } else {
            *left = self
                .join_on(
                    left.take_joined()?,
                    right,
                    Kind::Inner,
                    Vec::new(),
                    Some(condition),
                    None,
                )?
                .into();
        }
        Ok(())
    }

    pub(super) fn join(
        &mut self,
        left: Input,
        join: &Join,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let (kind, constraint) = kind_of(join)?;
        if is_lateral(&join.relation) {
            let condition = match (kind, constraint) {
                (Kind::Inner | Kind::Left, JoinConstraint::None) => None,
                (Kind::Inner | Kind::Left, JoinConstraint::On(condition)) => Some(condition),
                _ => bail!(
                    "A LATERAL join is an inner, cross or left join, and any condition follows ON."
                ),
            };
            return self.lateral(left, &join.relation, kind, condition, domain);
        }
        let right = self.factor(&join.relation, domain)?;
        let shared: Vec<Ident> = match constraint {
            JoinConstraint::None => Vec::new(),
            JoinConstraint::On(condition) => {
                return self.join_on(left, right, kind, Vec::new(), Some(condition), domain);
            }
            JoinConstraint::Using(names) => using(names),
            JoinConstraint::Natural => {
                let in_both = left.relation.visible().filter(|column| {
                    right
                        .relation
                        .visible()
                        .any(|other| same_name(&other.name, &column.name))
                });
                in_both.map(|column| Ident::new(&column.name)).collect()
            }
        };
        correlation::joined(left, right, kind, domain, false, |left, right, ties| {
            join_using(left, right, kind, &shared, ties)
        })
    }

    /// Joins a factor that may read the columns of `left`.
    pub(super) fn lateral(
        &mut self,
        mut left: Input,
        factor: &TableFactor,
        kind: Kind,
        condition: Option<&Expr>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let is_true = |condition: &&Expr| matches!(condition, Expr::Value(value) if value.value == Value::Boolean(true));
        let condition = condition.filter(|condition| !is_true(condition));
        if let TableFactor::Function {
            name, args, alias, ..
        } = factor
            && condition.is_none()
            && !is_range(name)
        {
            return self.table_function(
                left,
                name,
                args,
                alias.as_ref(),
                kind == Kind::Left,
                domain,
            );
        }
        let (query, alias) = as_query(factor)?;
        let scope = subquery::scope(&left.relation.columns, &correlation::columns_of(domain));
        let (trial, read) = self.try_out(&query, scope)?;
        if read.is_empty() {
            let right = as_table(trial, alias)?.into();
            return self.join_on(left, right, kind, Vec::new(), condition, domain);
        }
        if correlation::reads(read.iter().map(|(column, _)| &column.value.expr), domain) {
            left = left.for_each_of(domain)?;
        }
        let read = read
            .into_iter()
            .map(|(column, _)| (column.clone(), column.value));
        let subquery = self.correlate(&query, left.relation.frame.clone(), read.collect())?;
        let keys = subquery
            .outer
            .into_iter()
            .zip(&subquery.carried)
            .map(|(outer, carried)| Conjunct::equal(outer, carried.value.expr.clone(), true));
        let mut right = as_table(subquery.result, alias)?;
        right
            .columns
            .extend(subquery.carried.iter().map(correlation::unnamed));
        self.join_on(left, right.into(), kind, keys.collect(), condition, domain)
    }

    /// Joins on both `conjuncts` and `condition`.
    fn join_on(
        &mut self,
        left: Input,
        right: Input,
        kind: Kind,
        mut conjuncts: Vec<Conjunct>,
        condition: Option<&Expr>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let mut resolver = Resolver::reading(self, [&left, &right], domain, "a join condition");
        let written = condition
            .map(|condition| resolver.conjuncts(condition))
            .transpose()?;
        let mut later = Vec::new();
        for (conjunct, needs_steps) in written.unwrap_or_default() {
            match needs_steps {
                true => later.push(conjunct.condition),
                false => conjuncts.push(conjunct),
            }
        }
        // The pairs are computed again to find the rows without one, and must be the same.
        refuse(&[(
            kind != Kind::Inner && resolver.early_steps.len() > resolver.subquery_inputs.len(),
            "A random function in the condition of an outer, semi or anti join",
        )])?;
        let mut read = [resolver.subquery_inputs.concat(), later.clone()].concat();
        read.extend(conjuncts.iter().map(|conjunct| conjunct.condition.clone()));
        let reads_domain = correlation::reads(&read, domain);
        correlation::joined(
            left,
            right,
            kind,
            domain,
            reads_domain,
            |left, right, ties| {
                read.extend(ties.iter().map(|tie| tie.condition.clone()));
                conjuncts.extend(ties);
                if later.is_empty() {
                    return Ok(join::join(left, right, kind, conjuncts));
                }
                let pairs = join::join(left.clone(), right.clone(), Kind::Inner, conjuncts);
                let pairs = resolver.run_early_steps(pairs.frame)?;
                let matched = later.into_iter().fold(pairs, Plan::filter);
                Ok(join::from_matches(&left, &right, kind, matched, &read))
            },
        )
    }
}

/// The query that a lateral factor stands for, and its alias.
fn as_query(factor: &TableFactor) -> Result<(Box<Query>, Option<&TableAlias>)> {
    match factor {
        TableFactor::Derived {
            subquery,
            alias,
            sample,
            ..
        } => {
            refuse(&[(sample.is_some(), "TABLESAMPLE of a LATERAL subquery")])?;
            Ok((subquery.clone(), alias.as_ref()))
        }
        TableFactor::Function {
            name, args, alias, ..
        } => {
            let call = tree::table(name.clone(), Some(args.clone()), None, None);
            Ok((tree::query(tree::all_of(call)), alias.as_ref()))
        }
        other => Err(Error::unsupported(format!("`{other}`"))),
    }
}

/// The shared columns come first and once. Each side's own stays reachable through its table's name.
fn join_using(
    left: Relation,
    right: Relation,
    kind: Kind,
    shared: &[Ident],
    mut conjuncts: Vec<Conjunct>,
) -> Result<Relation> {
    let mut merged = Vec::new();
    let mut computed = Vec::new();
    let mut sources = Vec::new();
    for name in shared {
        let name = std::slice::from_ref(name);
        let of = |side: &Relation| {
            names::find(&side.columns, name)?
                .map(|(column, _)| column.clone())
                .ok_or_else(|| names::unknown_column(name, side.visible(), Vec::new()))
        };
        let (a, b) = (of(&left)?, of(&right)?);
        let (a_value, b_value) = compare::equatable(&a.value, &b.value)?;
        conjuncts.push(Conjunct::equal(a_value.expr, b_value.expr, false));
        merged.push(match kind {
            Kind::Full => {
                let either =
                    crate::function::call("coalesce", vec![a.value.clone(), b.value.clone()])?;
                let column = Attribute::new(&a.name, either.ty.clone());
                computed.push(column.from(&either));
                column
            }
            Kind::Right => b.clone(),
            _ => a.clone(),
        });
        sources.extend([a.id, b.id]);
    }
    let joined = join::join(left, right, kind, conjuncts);
    let others = joined
        .columns
        .into_iter()
        .filter(|column| merged.iter().all(|kept| kept.id != column.id));
    let others: Vec<_> = others
        .map(|column| Attribute {
            is_hidden: column.is_hidden || sources.contains(&column.id),
            ..column
        })
        .collect();
    Ok(Relation {
        frame: joined.frame.with_columns(computed),
        columns: [merged, others].concat(),
    })
}
