//! The parts of a condition.

use polars::prelude::*;

use crate::value::compare::combine;

/// One of the conditions that `AND` joins.
#[derive(Clone)]
pub struct Conjunct {
    pub condition: Expr,
    pub equality: Option<Equality>,
    /// For a filter by another table's keys: the share of rows that it is expected to keep.
    pub(super) share: Option<f64>,
}

#[derive(Clone)]
pub struct Equality {
    /// Of one type.
    pub sides: [Expr; 2],
    pub nulls_match: bool,
}

/// The columns that `expr` reads.
pub fn roots(expr: &Expr) -> impl Iterator<Item = &PlSmallStr> {
    expr.into_iter().filter_map(|part| match part {
        Expr::Column(name) => Some(name),
        _ => None,
    })
}

/// The operands of a chain of `AND` or of `OR`.
pub fn operands(expr: &Expr, operator: Operator) -> Vec<&Expr> {
    let mut pending = vec![expr];
    let mut found = Vec::new();
    while let Some(next) = pending.pop() {
        match next {
            Expr::BinaryExpr { left, op, right } if *op == operator => {
                pending.extend([&**right, left])
            }
            _ => found.push(next),
        }
    }
    found
}

/// `expr`, with the value of each column that `computed` makes in that column's place.
pub fn substituted(expr: &Expr, computed: &[Expr]) -> Expr {
    substituted_by(expr, |name| {
        computed.iter().find_map(|each| match each {
            Expr::Alias(value, own) if own == name => Some(&**value),
            _ => None,
        })
    })
}

fn substituted_by<'e>(expr: &Expr, value: impl Fn(&PlSmallStr) -> Option<&'e Expr>) -> Expr {
    expr.clone().map_expr(|part| match &part {
        Expr::Column(name) => value(name).cloned().unwrap_or(part),
        _ => part,
    })
}

pub fn all_of(conjuncts: &[Conjunct]) -> Expr {
    let conditions = conjuncts.iter().map(|conjunct| conjunct.condition.clone());
    combine(&conditions.collect::<Vec<_>>(), Operator::And)
}

impl Conjunct {
    pub fn new(condition: Expr, equality: Option<Equality>) -> Self {
        Self {
            condition,
            equality,
            share: None,
        }
    }

    /// The two sides must have one type.
    pub fn equal(left: Expr, right: Expr, nulls_match: bool) -> Self {
        let operator = match nulls_match {
            true => Operator::EqValidity,
            false => Operator::Eq,
        };
        let condition = binary_expr(left.clone(), operator, right.clone());
        let sides = [left, right];
        Self::new(condition, Some(Equality { sides, nulls_match }))
    }

    pub fn split(condition: &Expr) -> Vec<Self> {
        let parts = operands(condition, Operator::And).into_iter();
        parts.map(|part| part.clone().into()).collect()
    }

    /// The first and the second key, if it equates a value of each of two sides.
    pub fn keys(
        &self,
        is_first: impl Fn(&Expr) -> bool,
        is_second: impl Fn(&Expr) -> bool,
    ) -> Option<[Expr; 2]> {
        let [a, b] = &self.equality.as_ref()?.sides;
        let mut orders = [[a, b], [b, a]].into_iter();
        let keys = orders.find(|[a, b]| is_first(a) && is_second(b))?;
        Some(keys.map(Expr::clone))
    }

    pub fn matches_nulls(&self) -> bool {
        matches!(&self.equality, Some(equality) if equality.nulls_match)
    }

    /// The same condition, with another value in the place of some columns.
    pub(super) fn substituted<'e>(&self, value: impl Fn(&PlSmallStr) -> Option<&'e Expr>) -> Self {
        if roots(&self.condition).all(|root| value(root).is_none()) {
            return self.clone();
        }
        let substitute = |expr: &Expr| substituted_by(expr, &value);
        Self {
            condition: substitute(&self.condition),
            equality: self.equality.as_ref().map(|equality| Equality {
                sides: equality.sides.each_ref().map(substitute),
                ..*equality
            }),
            share: self.share,
        }
    }
}

impl From<Expr> for Conjunct {
    fn from(condition: Expr) -> Self {
        let equality = match &condition {
            Expr::BinaryExpr {
                left,
                op: op @ (Operator::Eq | Operator::EqValidity),
                right,
            } => Some(Equality {
                sides: [(**left).clone(), (**right).clone()],
                nulls_match: *op == Operator::EqValidity,
            }),
            _ => None,
        };
        Self::new(condition, equality)
    }
}

/// Takes the equalities that a join of two sides can hash, and says whether NULL matches NULL in them.
pub fn take_keys(
    conjuncts: &mut Vec<Conjunct>,
    keys_of: impl Fn(&Conjunct) -> Option<[Expr; 2]>,
) -> (Vec<[Expr; 2]>, bool) {
    // polars treats NULLs alike in all the keys of a join.
    let mut equalities = conjuncts.iter().filter(|each| keys_of(each).is_some());
    let nulls_match = equalities.all(Conjunct::matches_nulls);
    let mut keys = Vec::new();
    conjuncts.retain(|conjunct| {
        let pair = keys_of(conjunct).filter(|_| conjunct.matches_nulls() == nulls_match);
        let is_left = pair.is_none();
        keys.extend(pair.filter(|pair| !keys.contains(pair)));
        is_left
    });
    (keys, nulls_match)
}
