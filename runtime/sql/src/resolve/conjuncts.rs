//! A condition as the parts that must all hold.

use polars::prelude::Operator;
use sqlparser::ast::{BinaryOperator, Expr};

use super::Resolver;
use super::expression::place;
use crate::error::Result;
use crate::plan::{Conjunct, Equality};
use crate::value::compare::{self, compare, condition};

/// The operands of its `AND`s.
pub fn parts(whole: &Expr) -> Vec<&Expr> {
    let mut pending = vec![whole];
    let mut parts = Vec::new();
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Nested(inner) => pending.push(inner),
            Expr::BinaryOp {
                left,
                op: BinaryOperator::And,
                right,
            } => pending.extend([&**right, left]),
            part => parts.push(part),
        }
    }
    parts
}

impl Resolver<'_, '_> {
    /// Splits a condition at its `AND`s, and notes the equalities, which a join can hash.
    pub(super) fn conjuncts(&mut self, whole: &Expr) -> Result<Vec<(Conjunct, bool)>> {
        let mut conjuncts = Vec::new();
        for expr in parts(whole) {
            let steps = self.early_steps.len();
            let (condition, equality) = match expr {
                Expr::BinaryOp {
                    left,
                    op: BinaryOperator::Eq | BinaryOperator::Spaceship,
                    right,
                }
                | Expr::IsNotDistinctFrom(left, right) => {
                    let nulls_match = !matches!(
                        expr,
                        Expr::BinaryOp {
                            op: BinaryOperator::Eq,
                            ..
                        }
                    );
                    let [left, right] = self.pair(left, right)?;
                    let (left, right) = compare::equatable(&left.value, &right.value)
                        .map_err(|error| error.at(place(expr)))?;
                    let test = compare(
                        &left,
                        if nulls_match {
                            Operator::EqValidity
                        } else {
                            Operator::Eq
                        },
                        &right,
                    )?;
                    (
                        test.expr,
                        Some(Equality {
                            sides: [left.expr, right.expr],
                            nulls_match,
                        }),
                    )
                }
                _ => (
                    condition(&self.expression(expr)?.value)
                        .map_err(|error| error.at(place(expr)))?,
                    None,
                ),
            };
            let needs_steps = self.early_steps.len() > steps;
            conjuncts.push((Conjunct::new(condition, equality), needs_steps));
        }
        Ok(conjuncts)
    }
}
