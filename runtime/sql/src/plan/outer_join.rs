//! Stages a left, semi, anti or full join.

use polars::prelude::*;

use super::key_set::{self, KeySet};
use super::node::{Join, Plan};
use super::stages::Stages;
use super::{estimate, filters, lookup};

/// The first input is computed first if the second has so many times its rows.
const LOPSIDED: f64 = 2.0;

pub fn staged(stages: &mut Stages, plan: &Plan, join: &Join) -> PolarsResult<Plan> {
    let [left, right] = [&plan.inputs[0], &plan.inputs[1]];
    if join.how == JoinType::Full {
        return Ok(plan.with_inputs(vec![stages.staged(left)?, stages.staged(right)?]));
    }
    let (left, right) = if left.rows() * LOPSIDED < right.rows() {
        let held = stages.computed(left)?;
        let right = stages.staged(&filtered(right, (&held, left), 0, join)?)?;
        // polars hashes the second input of these in any case.
        let is_hashed = join.how != JoinType::Left || join.keeps_order;
        match is_hashed || right.rows() <= held.rows() * LOPSIDED {
            true => (held, stages.held(right)?),
            false => (held, right),
        }
    } else {
        let held = stages.computed(right)?;
        match join.how {
            JoinType::Semi => (
                stages.staged(&filtered(left, (&held, right), 1, join)?)?,
                held,
            ),
            _ => (stages.staged(left)?, held),
        }
    };
    Ok(match by_position(plan, join, &left, &right)? {
        Some(joined) => joined.keep((*plan.columns).clone()),
        None => plan.with_inputs(vec![left, right]),
    })
}

/// Keeps the rows of `other` whose keys the computed input, at `side` of the join, may have.
fn filtered(
    other: &Plan,
    (held, planned): (&Plan, &Plan),
    side: usize,
    join: &Join,
) -> PolarsResult<Plan> {
    let Some(rows) = held.held_rows() else {
        return Ok(other.clone());
    };
    let mut conjuncts = Vec::new();
    for pair in &join.keys {
        let [own_key, other_key] = [&pair[side], &pair[1 - side]];
        if let Some(keys) = KeySet::new(&key_set::values(rows, own_key)?)? {
            let stored = estimate::stored(other, other_key);
            let share = keys.share_of(stored, estimate::stored(planned, own_key));
            conjuncts.extend(Arc::new(keys).filter((other_key, stored), join.nulls_match, share));
        }
    }
    Ok(filters::add(other, conjuncts))
}

/// The join without a hash table, if `right` is computed and its one key allows that.
fn by_position(plan: &Plan, join: &Join, left: &Plan, right: &Plan) -> PolarsResult<Option<Plan>> {
    let (Some(table), [pair]) = (right.held_rows(), &join.keys[..]) else {
        return Ok(None);
    };
    let keys = KeySet::new(&key_set::values(table, &pair[1])?)?;
    let Some(keys) = keys.filter(KeySet::is_exact).map(Arc::new) else {
        return Ok(None);
    };
    let is_found = keys.may_hold(pair[0].clone(), join.nulls_match);
    let left = left.clone();
    Ok(match join.how {
        JoinType::Semi => Some(left.filter(is_found)),
        JoinType::Anti => Some(left.filter(is_found.not())),
        _ if keys.is_unique() && !(join.nulls_match && keys.has_null) => Some(lookup::add_columns(
            left,
            right,
            pair,
            &keys,
            &plan.columns,
        )?),
        _ => None,
    })
}
