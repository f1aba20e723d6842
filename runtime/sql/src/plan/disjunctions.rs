//! Draws simpler conditions out of an `OR`, which can be applied sooner than the whole.

use polars::prelude::{Expr, Operator};

use super::condition::{Conjunct, operands};
use crate::value::compare::combine;

/// Each shared condition is sought in every branch.
const MAX_BRANCHES: usize = 100;

/// The conditions that all the branches share, which may be a join's keys, and then what is left of the `OR`.
pub fn factored(conjunct: Conjunct) -> Vec<Conjunct> {
    let branches = operands(&conjunct.condition, Operator::Or);
    if !(2..=MAX_BRANCHES).contains(&branches.len()) {
        return vec![conjunct];
    }
    let mut branches: Vec<_> = branches
        .into_iter()
        .map(|branch| operands(branch, Operator::And))
        .collect();
    let mut shared = branches[0].clone();
    shared.retain(|part| branches.iter().all(|branch| branch.contains(part)));
    if shared.is_empty() {
        return vec![conjunct];
    }
    for branch in &mut branches {
        branch.retain(|part| !shared.contains(part));
    }
    let joined = |branch: &Vec<&Expr>| {
        let parts: Vec<_> = branch.iter().copied().cloned().collect();
        combine(&parts, Operator::And)
    };
    // A branch with nothing left always holds.
    let rest = branches.iter().all(|branch| !branch.is_empty()).then(|| {
        let branches: Vec<_> = branches.iter().map(joined).collect();
        combine(&branches, Operator::Or)
    });
    let conditions = shared.into_iter().cloned().chain(rest);
    conditions.map(Conjunct::from).collect()
}

/// A condition that holds wherever `condition` does, made of just its allowed tests.
#[recursive::recursive]
pub fn implied(condition: &Expr, is_allowed: &dyn Fn(&Expr) -> bool) -> Option<Expr> {
    let Expr::BinaryExpr {
        op: op @ (Operator::And | Operator::Or),
        ..
    } = condition
    else {
        return is_allowed(condition).then(|| condition.clone());
    };
    let parts = operands(condition, *op).into_iter();
    let parts = parts.map(|part| implied(part, is_allowed));
    let parts: Vec<_> = match op {
        Operator::And => parts.flatten().collect(),
        _ => parts.collect::<Option<_>>()?,
    };
    (!parts.is_empty()).then(|| combine(&parts, *op))
}
