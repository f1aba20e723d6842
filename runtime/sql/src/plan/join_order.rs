//! Orders joins greedily: the next is the one whose result is expected to be smallest.

use polars::prelude::{Expr, JoinType};

use super::condition::{Conjunct, take_keys};
use super::estimate;
use super::node::{Join, Plan};
use super::statistics::Stored;

/// Past so many tables, they are joined as they are written.
pub const MAX_TABLES: usize = Tables::BITS as usize;

/// A set of tables, with a bit for each one's place in the list.
pub type Tables = u64;

/// One table's side of an equality.
#[derive(Clone)]
pub struct Side {
    pub table: usize,
    pub key: Expr,
    pub stored: Option<Stored>,
    /// At most so many distinct values.
    pub distinct: f64,
}

impl Side {
    pub fn new(table: usize, plan: &Plan, key: &Expr) -> Self {
        Self {
            table,
            key: key.clone(),
            stored: estimate::stored(plan, key),
            distinct: f64::INFINITY,
        }
    }
}

/// An equality between two tables.
pub struct Tie {
    pub sides: [Side; 2],
    pub nulls_match: bool,
}

pub fn ties(tables: &[Plan], conjuncts: &[Conjunct]) -> Vec<Tie> {
    let side = |key: &Expr| {
        let table = tables.iter().position(|table| table.computes(key))?;
        Some(Side::new(table, &tables[table], key))
    };
    let tie = |conjunct: &Conjunct| {
        let [a, b] = &conjunct.equality.as_ref()?.sides;
        Some(Tie::new([side(a)?, side(b)?], conjunct.matches_nulls()))
    };
    conjuncts.iter().filter_map(tie).collect()
}

impl Tie {
    /// One side most likely refers to the other, and so neither has more values than the smaller table.
    pub fn new(mut sides: [Side; 2], nulls_match: bool) -> Self {
        let stored = sides.iter().filter_map(|side| side.stored);
        let smaller = stored.map(|side| side.rows).fold(f64::INFINITY, f64::min);
        for side in &mut sides {
            side.distinct = side
                .stored
                .map_or(smaller, |own| own.most_distinct().min(smaller));
        }
        Self { sides, nulls_match }
    }
}

/// Some tables that are joined already, and the rows of their join.
#[derive(Clone, Copy)]
pub struct Size {
    pub tables: Tables,
    pub rows: f64,
}

/// The rows of the inner join of two parts. `None` if no equality ties them.
pub fn joined(left: Size, right: Size, ties: &[Tie]) -> Option<f64> {
    let has = |part: Size, side: &Side| part.tables >> side.table & 1 == 1;
    let distinct = ties.iter().filter_map(|tie| {
        let [a, b] = &tie.sides;
        let mut orders = [[a, b], [b, a]].into_iter();
        let [a, b] = orders.find(|[a, b]| has(left, a) && has(right, b))?;
        Some(match a.distinct.max(b.distinct).is_finite() {
            true => a.distinct.min(left.rows).max(b.distinct.min(right.rows)),
            false => left.rows.min(right.rows),
        })
    });
    // Several keys together have no more combinations than there are rows.
    let combinations = distinct
        .reduce(|a, b| a * b)?
        .min(left.rows.max(right.rows));
    Some((left.rows * right.rows / combinations.max(1.0)).max(1.0))
}

/// The places of the two parts to join next, the lower first, and the size of their join.
pub fn cheapest(parts: &[Size], ties: &[Tie]) -> (usize, usize, Size) {
    let pairs = (0..parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let sized = pairs.map(|(first, second)| {
        let [left, right] = [parts[first], parts[second]];
        let tied = joined(left, right, ties);
        let size = Size {
            tables: left.tables | right.tables,
            rows: tied.unwrap_or(left.rows * right.rows),
        };
        (tied.is_none(), (first, second, size))
    });
    let best = sized.min_by(|a, b| a.0.cmp(&b.0).then(a.1.2.rows.total_cmp(&b.1.2.rows)));
    best.map_or((0, 0, parts[0]), |(_, best)| best)
}

/// Takes from `conjuncts` the keys of an inner join of the two.
pub fn take_join(left: &Plan, right: &Plan, conjuncts: &mut Vec<Conjunct>) -> Join {
    let (keys, nulls_match) = take_keys(conjuncts, |conjunct| {
        conjunct.keys(|key| left.computes(key), |key| right.computes(key))
    });
    Join {
        how: if keys.is_empty() {
            JoinType::Cross
        } else {
            JoinType::Inner
        },
        keys,
        nulls_match,
        keeps_order: false,
    }
}

/// Each time, takes the next table that an equality ties to those before.
pub fn as_written(mut tables: Vec<Plan>, mut conjuncts: Vec<Conjunct>) -> Plan {
    let mut joined = tables.remove(0);
    while !tables.is_empty() {
        let is_tied = |other: &Plan| {
            let keys =
                |each: &Conjunct| each.keys(|key| joined.computes(key), |key| other.computes(key));
            conjuncts.iter().any(|each| keys(each).is_some())
        };
        let next = tables.remove(tables.iter().position(is_tied).unwrap_or(0));
        let join = take_join(&joined, &next, &mut conjuncts);
        joined = joined.join(next, join);
    }
    joined.passing(conjuncts)
}
