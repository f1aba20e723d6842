//! Adds what an `OR` over several tables implies: the conditions that all its branches share, which may be a join's
//! keys, and a filter for each table that every branch tests.

use polars::prelude::{Expr, Operator};

use super::{Owners, Tables, operands};
use crate::lower::join::Conjunct;
use crate::value::compare::combine;

/// Each shared condition is sought in every branch.
const MAX_BRANCHES: usize = 100;

pub fn draw_out(conjuncts: &mut Vec<Conjunct>, owners: &Owners) {
    let implied: Vec<_> = conjuncts
        .iter()
        .flat_map(|conjunct| implied_by(&conjunct.condition, owners))
        .collect();
    conjuncts.extend(implied);
}

fn implied_by(condition: &Expr, owners: &Owners) -> Vec<Conjunct> {
    let tables = owners.of(condition).unwrap_or(0);
    let branches = operands(condition, Operator::Or);
    if tables.count_ones() < 2 || !(2..=MAX_BRANCHES).contains(&branches.len()) {
        return Vec::new();
    }
    let mut branches: Vec<_> = branches
        .into_iter()
        .map(|branch| operands(branch, Operator::And))
        .collect();
    let mut shared = branches[0].clone();
    shared.retain(|part| branches.iter().all(|branch| branch.contains(part)));
    for branch in &mut branches {
        branch.retain(|part| !shared.contains(part));
    }
    let each_table = (0..Tables::BITS)
        .map(|place| 1 << place)
        .filter(|table| tables & table != 0);
    let filters = each_table.filter_map(|table| filter_for(table, &branches, owners));
    shared
        .into_iter()
        .cloned()
        .chain(filters)
        .map(as_conjunct)
        .collect()
}

fn filter_for(table: Tables, branches: &[Vec<&Expr>], owners: &Owners) -> Option<Expr> {
    let own_part = |branch: &Vec<&Expr>| {
        let own = branch
            .iter()
            .copied()
            .filter(|part| owners.of(part) == Some(table));
        let own: Vec<_> = own.cloned().collect();
        (!own.is_empty()).then(|| combine(&own, Operator::And))
    };
    let parts: Vec<_> = branches.iter().map(own_part).collect::<Option<_>>()?;
    Some(combine(&parts, Operator::Or))
}

fn as_conjunct(condition: Expr) -> Conjunct {
    match &condition {
        Expr::BinaryExpr {
            left,
            op: op @ (Operator::Eq | Operator::EqValidity),
            right,
        } => Conjunct::equal(
            (**left).clone(),
            (**right).clone(),
            *op == Operator::EqValidity,
        ),
        _ => Conjunct {
            condition,
            equality: None,
        },
    }
}
