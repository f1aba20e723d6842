//! Joins on any condition.

use polars::prelude::*;

use super::{Attribute, Relation, exprs};
use crate::plan::{Conjunct, Join, Plan, names, take_keys};
use crate::value::{Typed, lazy};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Inner,
    Left,
    Right,
    Full,
    Semi,
    Anti,
}

impl Relation {
    /// Whether `expr` needs these columns, and no others.
    pub fn computes(&self, expr: &Expr) -> bool {
        let roots = names([expr]);
        !roots.is_empty()
            && roots
                .iter()
                .all(|root| self.columns.iter().any(|column| column.id == *root))
    }
}

/// A semi or anti join on columns that both sides hold under the same ids. NULL matches NULL.
pub fn on_same(left: Plan, right: Plan, keys: &[Expr], how: JoinType) -> Plan {
    let join = Join {
        how,
        keys: keys.iter().map(|key| [key.clone(), key.clone()]).collect(),
        nulls_match: true,
        keeps_order: false,
    };
    left.join(right, join)
}

pub fn join(
    mut left: Relation,
    mut right: Relation,
    kind: Kind,
    mut conjuncts: Vec<Conjunct>,
) -> Relation {
    let columns = joined_columns(&left, &right, kind);
    let how = match kind {
        Kind::Inner => {
            let frame = Plan::inner_join(vec![left.frame, right.frame], conjuncts);
            return Relation { frame, columns };
        }
        Kind::Left => JoinType::Left,
        Kind::Right => JoinType::Right,
        Kind::Full => JoinType::Full,
        Kind::Semi => JoinType::Semi,
        Kind::Anti => JoinType::Anti,
    };
    let (keys, nulls_match) = take_keys(&mut conjuncts, |conjunct| {
        conjunct.keys(|key| left.computes(key), |key| right.computes(key))
    });
    // A side whose rows are kept only when they match can be filtered first.
    let mut filter_first = |side: &mut Relation| {
        let own = conjuncts.extract_if(.., |conjunct| {
            side.computes(&conjunct.condition) && !lazy::is_needed(&conjunct.condition)
        });
        let own = own.collect();
        side.frame = side.frame.clone().filter_all(own);
    };
    if !matches!(kind, Kind::Right | Kind::Full) {
        filter_first(&mut right);
    }
    if matches!(kind, Kind::Right | Kind::Semi) {
        filter_first(&mut left);
    }
    if conjuncts.is_empty() && !keys.is_empty() {
        let join = Join {
            how,
            keys,
            nulls_match,
            keeps_order: false,
        };
        let frame = left.frame.join(right.frame, join);
        return Relation { frame, columns };
    }
    let equal = |[a, b]: [Expr; 2]| Conjunct::equal(a, b, nulls_match);
    conjuncts.extend(keys.into_iter().map(equal));
    let read: Vec<_> = conjuncts
        .iter()
        .map(|each| each.condition.clone())
        .collect();
    let pairs = Plan::inner_join(vec![left.frame.clone(), right.frame.clone()], conjuncts);
    from_matches(&left, &right, kind, pairs, &read)
}

fn joined_columns(left: &Relation, right: &Relation, kind: Kind) -> Vec<Attribute> {
    if matches!(kind, Kind::Semi | Kind::Anti) {
        left.columns.clone()
    } else {
        [&left.columns[..], &right.columns].concat()
    }
}

/// A join's result, from the pairs of rows that matched. `read` holds all that decided whether a pair did.
pub fn from_matches(
    left: &Relation,
    right: &Relation,
    kind: Kind,
    matched: Plan,
    read: &[Expr],
) -> Relation {
    let columns = joined_columns(left, right, kind);
    let condition_roots = names(read);
    // Whether a row matched rests only on the values that the condition read, so they stand for it. Row numbers could
    // not, since a side is computed twice and its order is not fixed.
    let by_match = |side: &Relation, how| {
        let read: Vec<_> = side
            .columns
            .iter()
            .filter(|column| condition_roots.contains(&column.id))
            .cloned()
            .collect();
        let read = if read.is_empty() {
            &side.columns[..side.columns.len().min(1)]
        } else {
            &read
        };
        on_same(
            side.frame.clone(),
            matched.clone().select(exprs(read)),
            &exprs(read),
            how,
        )
    };
    let unmatched = |side: &Relation, other: &Relation| {
        let nulls: Vec<_> = other.columns.iter().map(null_as_stored).collect();
        by_match(side, JoinType::Anti).with_columns(nulls)
    };
    let parts = match kind {
        Kind::Inner => {
            return Relation {
                frame: matched,
                columns,
            };
        }
        Kind::Semi => {
            return Relation {
                frame: by_match(left, JoinType::Semi),
                columns,
            };
        }
        Kind::Anti => {
            return Relation {
                frame: by_match(left, JoinType::Anti),
                columns,
            };
        }
        Kind::Left => vec![matched.clone(), unmatched(left, right)],
        Kind::Right => vec![matched.clone(), unmatched(right, left)],
        Kind::Full => vec![
            matched.clone(),
            unmatched(left, right),
            unmatched(right, left),
        ],
    };
    let parts = parts.into_iter().map(|part| part.select(exprs(&columns)));
    Relation {
        frame: Plan::union(parts.collect()),
        columns,
    }
}

fn null_as_stored(column: &Attribute) -> Expr {
    match column.value.stored.as_deref() {
        Some((_, dtype)) => lit(Scalar::null(dtype.clone())).alias(column.id.clone()),
        None => column.from(&Typed::null(column.value.ty.clone())),
    }
}
