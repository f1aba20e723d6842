//! Brings a subquery's answer to each row of the query around it.
//!
//! A correlated subquery is run once for all the distinct values that it reads from outside. It carries those values in
//! its result, and they are the keys to join it back on.

use polars::prelude::*;

use super::join::{self, Kind};
use super::{Attribute, Relation, distinct, exprs, fresh_id};
use crate::error::Result;
use crate::plan::{Conjunct, Join, Plan};
use crate::value::compare::{boolean, combine};
use crate::value::{Type, Typed, coerce, columnwise};

#[derive(Clone)]
pub enum Question {
    Scalar,
    Exists,
    /// Whether these values are a row of the result or, with `null_matches`, might be for all that NULLs let us know.
    Contains {
        sought: Vec<Typed>,
        null_matches: bool,
    },
}

pub struct Subquery {
    pub result: Relation,
    /// The columns that the result carries, and the outer values that they equal.
    pub carried: Vec<Attribute>,
    pub outer: Vec<Expr>,
}

impl Subquery {
    pub fn attach(self, frame: Plan, question: &Question, answer: &Attribute) -> Result<Plan> {
        let rows = Attribute::new("rows", Type::Long);
        let count = len().cast(DataType::Int64).alias(rows.id.clone());
        let (summaries, value) = match question {
            Question::Exists => (
                vec![count],
                Typed::new(rows.value.expr.clone().fill_null(0).gt(0), Type::Boolean),
            ),
            Question::Scalar => {
                let first = Attribute::new("first", answer.value.ty.clone());
                let value = self.result.columns[0]
                    .value
                    .expr
                    .clone()
                    .first()
                    .alias(first.id.clone());
                let only = columnwise(
                    &[first.value.clone(), rows.value.clone()],
                    answer.value.ty.clone(),
                    |columns| {
                        polars_ensure!(
                           columns[1].i64()?.max() <= Some(1),
                           ComputeError: "A subquery used as a value gave more than one row. Aggregate it, or add LIMIT 1."
                        );
                        Ok(columns[0].as_materialized_series().clone())
                    },
                );
                (vec![count, value], only?)
            }
            Question::Contains {
                sought,
                null_matches,
            } => {
                let (frame, value) = self.contains(frame, sought, *null_matches)?;
                return Ok(frame.with_column(answer.from(&value)));
            }
        };
        let summary = self.result.frame.aggregate(exprs(&self.carried), summaries);
        if self.carried.is_empty() {
            return Ok(frame.broadcast(summary.select([answer.from(&value)])));
        }
        Ok(look_up(frame, &self.outer, summary, &self.carried).with_column(answer.from(&value)))
    }

    fn contains(&self, frame: Plan, sought: &[Typed], null_matches: bool) -> Result<(Plan, Typed)> {
        let (mut outer, mut keys, mut computed) =
            (self.outer.clone(), self.carried.clone(), Vec::new());
        for (value, column) in sought.iter().zip(&self.result.columns) {
            let key = Attribute::new("candidate", coerce::common([&value.ty, &column.value.ty])?);
            outer.push(value.cast(&key.value.ty)?.expr);
            computed.push(key.from(&column.value.cast(&key.value.ty)?));
            keys.push(key);
        }
        let (own, candidates) = (
            &keys[self.carried.len()..],
            distinct(self.result.frame.clone().with_columns(computed), &keys),
        );
        let has_null = |columns: &[Attribute]| {
            combine(
                &exprs(columns)
                    .into_iter()
                    .map(Expr::is_null)
                    .collect::<Vec<_>>(),
                Operator::Or,
            )
        };
        let mark = |frame: Plan, matches: Plan, keys: &[Attribute]| {
            let found = fresh_id("found");
            (
                look_up(
                    frame,
                    &outer,
                    matches.with_column(lit(true).alias(found.clone())),
                    keys,
                ),
                Expr::Column(found).is_not_null(),
            )
        };
        let (marked, is_equal) = mark(
            frame.clone(),
            candidates.clone().filter(has_null(own).not()),
            &keys,
        );
        if !null_matches {
            return Ok((marked, boolean(is_equal)));
        }
        // Only pairs with a NULL on one side are left, and few values have one, so each such pair can be tried.
        let typed: Vec<_> = outer
            .iter()
            .zip(&keys)
            .map(|(value, key)| Typed::new(value.clone(), key.value.ty.clone()))
            .collect();
        let asked = Relation::project(frame, typed.iter().map(|value| ("asked", value)));
        let (values, with_null) = (
            distinct(asked.frame, &asked.columns),
            has_null(&asked.columns[self.carried.len()..]),
        );
        let side = |frame: Plan, columns: &[Attribute]| Relation {
            frame,
            columns: columns.to_vec(),
        };
        let tests = exprs(&asked.columns)
            .into_iter()
            .zip(exprs(&keys))
            .enumerate()
            .map(|(place, (asked, key))| match place < self.carried.len() {
                true => Conjunct::equal(asked, key, true),
                false => asked.eq(key).fill_null(true).into(),
            });
        let pairs = [
            (values.clone().filter(with_null), candidates.clone()),
            (values, candidates.filter(has_null(own))),
        ];
        let open = pairs.map(|(left, right)| {
            let left = side(left, &asked.columns);
            let open = join::join(
                left,
                side(right, &keys),
                Kind::Semi,
                tests.clone().collect(),
            );
            open.frame.select(exprs(&asked.columns))
        });
        let open = Plan::union(open.into());
        let (marked, is_open) = mark(marked, distinct(open, &asked.columns), &asked.columns);
        Ok((marked, boolean(is_equal.or(is_open))))
    }
}

/// Adds the columns of `table`, which has one row for each value of `keys`.
fn look_up(frame: Plan, values: &[Expr], table: Plan, keys: &[Attribute]) -> Plan {
    let pairs = values.iter().cloned().zip(exprs(keys));
    let join = Join {
        how: JoinType::Left,
        keys: pairs.map(Into::into).collect(),
        nulls_match: true,
        keeps_order: true,
    };
    frame.join(table, join)
}
