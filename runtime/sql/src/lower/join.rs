//! Joins on any condition.

use polars::prelude::*;

use super::{Attribute, Relation, exprs, fresh_id, set};
use crate::error::Result;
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

/// One of the conditions that `AND` joins.
#[derive(Clone)]
pub struct Conjunct {
    pub condition: Expr,
    pub equality: Option<Equality>,
}

#[derive(Clone)]
pub struct Equality {
    /// Of one type.
    pub sides: [Expr; 2],
    pub nulls_match: bool,
}

impl Relation {
    /// Whether `expr` needs these columns, and no others.
    pub fn computes(&self, expr: &Expr) -> bool {
        let roots = expr.clone().meta().root_names();
        !roots.is_empty()
            && roots
                .iter()
                .all(|root| self.columns.iter().any(|column| column.id == *root))
    }
}

impl Conjunct {
    /// The two sides must have one type.
    pub fn equal(left: Expr, right: Expr, nulls_match: bool) -> Self {
        let condition = binary_expr(
            left.clone(),
            if nulls_match {
                Operator::EqValidity
            } else {
                Operator::Eq
            },
            right.clone(),
        );
        Self {
            condition,
            equality: Some(Equality {
                sides: [left, right],
                nulls_match,
            }),
        }
    }

    /// Its left and right key, if it equates a value of each side.
    pub fn keys(&self, left: &Relation, right: &Relation) -> Option<(Expr, Expr)> {
        let [a, b] = &self.equality.as_ref()?.sides;
        let (a, b) = [(a, b), (b, a)]
            .into_iter()
            .find(|(a, b)| left.computes(a) && right.computes(b))?;
        Some((a.clone(), b.clone()))
    }
}

fn equi(
    left: LazyFrame,
    right: LazyFrame,
    keys: (Vec<Expr>, Vec<Expr>),
    how: JoinType,
    nulls_equal: bool,
) -> LazyFrame {
    // Keys become columns, because polars refuses two key expressions with one root name.
    let as_columns = |frame: LazyFrame, keys: Vec<Expr>| {
        let ids: Vec<_> = keys.iter().map(|_| fresh_id("key")).collect();
        let keys: Vec<_> = keys
            .into_iter()
            .zip(&ids)
            .map(|(key, id)| key.alias(id.clone()))
            .collect();
        (
            frame.with_columns(keys),
            ids.into_iter().map(Expr::Column).collect::<Vec<_>>(),
        )
    };
    let ((left, left_on), (right, right_on)) =
        (as_columns(left, keys.0), as_columns(right, keys.1));
    left.join(
        right,
        left_on,
        right_on,
        JoinArgs {
            nulls_equal,
            coalesce: JoinCoalesce::KeepColumns,
            ..JoinArgs::new(how)
        },
    )
}

/// A semi or anti join on columns that both sides hold under the same ids. NULL matches NULL.
pub fn on_same(left: LazyFrame, right: LazyFrame, keys: &[Expr], how: JoinType) -> LazyFrame {
    left.join(
        right,
        keys,
        keys,
        JoinArgs {
            nulls_equal: true,
            ..JoinArgs::new(how)
        },
    )
}

pub fn cross(left: LazyFrame, right: LazyFrame) -> LazyFrame {
    left.cross_join(right, None)
}

/// Adds `columns`, of a frame that aggregates to one row, to each row of `left`.
pub fn with_summary(left: LazyFrame, summary: LazyFrame, columns: &[Attribute]) -> LazyFrame {
    if columns.is_empty() {
        return left;
    }
    let arguments = JoinArgs {
        maintain_order: MaintainOrderJoin::Left,
        ..JoinArgs::new(JoinType::Cross)
    };
    // Without this `select`, polars drops aggregates that nothing reads, and joins the rows that they were taken of.
    left.join(summary.select(exprs(columns)), [], [], arguments)
}

pub fn join(
    mut left: Relation,
    mut right: Relation,
    kind: Kind,
    conjuncts: Vec<Conjunct>,
) -> Result<Relation> {
    let is_key = |conjunct: &Conjunct| conjunct.keys(&left, &right).is_some();
    let matches_nulls = |conjunct: &Conjunct| {
        conjunct
            .equality
            .as_ref()
            .is_some_and(|equality| equality.nulls_match)
    };
    // polars treats NULLs alike in all the keys of a join.
    let nulls_equal = conjuncts
        .iter()
        .filter(|conjunct| is_key(conjunct))
        .all(matches_nulls);
    let (mut keys, mut residual) = ((Vec::new(), Vec::new()), Vec::new());
    for conjunct in conjuncts {
        match conjunct
            .keys(&left, &right)
            .filter(|_| matches_nulls(&conjunct) == nulls_equal)
        {
            Some(pair) => keys.extend([pair]),
            None if lazy::is_needed(&conjunct.condition) => residual.push(conjunct.condition),
            None if !matches!(kind, Kind::Right | Kind::Full)
                && right.computes(&conjunct.condition) =>
            {
                right.frame = right.frame.filter(conjunct.condition);
            }
            None if matches!(kind, Kind::Inner | Kind::Right | Kind::Semi)
                && left.computes(&conjunct.condition) =>
            {
                left.frame = left.frame.filter(conjunct.condition);
            }
            None => residual.push(conjunct.condition),
        }
    }
    if residual.is_empty() && !keys.0.is_empty() {
        let columns = joined_columns(&left, &right, kind);
        let how = [
            JoinType::Inner,
            JoinType::Left,
            JoinType::Right,
            JoinType::Full,
            JoinType::Semi,
            JoinType::Anti,
        ];
        return Ok(Relation {
            frame: equi(
                left.frame,
                right.frame,
                keys,
                how[kind as usize].clone(),
                nulls_equal,
            ),
            columns,
        });
    }
    let read = [&residual[..], &keys.0, &keys.1].concat();
    let (a, b) = (left.frame.clone(), right.frame.clone());
    let pairs = if keys.0.is_empty() {
        cross(a, b)
    } else {
        equi(a, b, keys, JoinType::Inner, nulls_equal)
    };
    from_matches(&left, &right, kind, lazy::filter(pairs, residual), &read)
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
    matched: LazyFrame,
    read: &[Expr],
) -> Result<Relation> {
    let columns = joined_columns(left, right, kind);
    let condition_roots: PlHashSet<_> = read
        .iter()
        .flat_map(|expr| expr.clone().meta().root_names())
        .collect();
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
            return Ok(Relation {
                frame: matched,
                columns,
            });
        }
        Kind::Semi => {
            return Ok(Relation {
                frame: by_match(left, JoinType::Semi),
                columns,
            });
        }
        Kind::Anti => {
            return Ok(Relation {
                frame: by_match(left, JoinType::Anti),
                columns,
            });
        }
        Kind::Left => vec![matched.clone(), unmatched(left, right)],
        Kind::Right => vec![matched.clone(), unmatched(right, left)],
        Kind::Full => vec![
            matched.clone(),
            unmatched(left, right),
            unmatched(right, left),
        ],
    };
    Ok(Relation {
        frame: set::stack(
            parts
                .into_iter()
                .map(|part| part.select(exprs(&columns)))
                .collect(),
        )?,
        columns,
    })
}

fn null_as_stored(column: &Attribute) -> Expr {
    match column.value.stored.as_deref() {
        Some((_, dtype)) => lit(Scalar::null(dtype.clone())).alias(column.id.clone()),
        None => column.from(&Typed::null(column.value.ty.clone())),
    }
}
