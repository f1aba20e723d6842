//! Mends joins. polars SQL 0.55 can take a key from the wrong table, and drops the unmatched rows of some outer joins.

use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, Expr, JoinConstraint, JoinOperator, Select, Spanned, TableFactor,
    TableWithJoins, visit_expressions,
};

use super::expression::refusal;
use super::parse;
use super::schemas::Schemas;
use crate::error::Result;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Neither,
    Left,
    Right,
    Unknown,
}

/// Where a condition stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// polars joins the tables that `FROM` lists by the equalities there.
    Where,
    InnerJoin,
    OtherJoin,
}

pub fn mend(select: &mut Select, schemas: &Schemas) -> Result<()> {
    let mut left = Vec::new();
    for from in &mut select.from {
        mend_chain(from, schemas)?;
        if let Some(condition) = select.selection.as_mut().filter(|_| !left.is_empty()) {
            let sides = Sides {
                left: &left,
                right: &from.relation,
                schemas,
            };
            sides.orient(condition, Place::Where)?;
        }
        left.push(from.relation.clone());
        left.extend(from.joins.iter().map(|join| join.relation.clone()));
    }
    Ok(())
}

fn mend_chain(from: &mut TableWithJoins, schemas: &Schemas) -> Result<()> {
    use JoinOperator::*;
    let mut left = vec![from.relation.clone()];
    for (index, join) in from.joins.iter_mut().enumerate() {
        // polars swaps the tables of these, but not their keys.
        if let RightSemi(constraint) | RightAnti(constraint) = &join.join_operator
            && (index == 0 || matches!(constraint, JoinConstraint::On(_)))
        {
            if index > 0 {
                let what = "ON in a right semi or anti join after another join";
                return Err(refusal(what).at(join.relation.span()));
            }
            join.join_operator = match join.join_operator {
                RightSemi(_) => LeftSemi(constraint.clone()),
                _ => LeftAnti(constraint.clone()),
            };
            std::mem::swap(&mut from.relation, &mut join.relation);
            left = vec![from.relation.clone()];
        }
        let place = match join.join_operator {
            Join(_) | Inner(_) => Place::InnerJoin,
            _ => Place::OtherJoin,
        };
        if let Join(constraint)
        | Inner(constraint)
        | Left(constraint)
        | LeftOuter(constraint)
        | Right(constraint)
        | RightOuter(constraint)
        | FullOuter(constraint)
        | Semi(constraint)
        | LeftSemi(constraint)
        | Anti(constraint)
        | LeftAnti(constraint) = &mut join.join_operator
            && let JoinConstraint::On(condition) = constraint
        {
            let sides = Sides {
                left: &left,
                right: &join.relation,
                schemas,
            };
            sides.orient(condition, place)?;
        }
        left.push(join.relation.clone());
    }
    Ok(())
}

/// The columns that `USING` merges in a right or full join, each with its value. polars gives the left table's alone.
pub fn merged_columns(from: &TableWithJoins) -> Vec<(String, String)> {
    let mut merged: Vec<(String, String)> = Vec::new();
    for join in &from.joins {
        use JoinOperator::{FullOuter, Right, RightOuter};
        let (Right(JoinConstraint::Using(names))
        | RightOuter(JoinConstraint::Using(names))
        | FullOuter(JoinConstraint::Using(names))) = &join.join_operator
        else {
            continue;
        };
        let TableFactor::Table {
            alias: Some(alias), ..
        } = &join.relation
        else {
            continue;
        };
        for column in names.iter().filter_map(|name| name.0.last()?.as_ident()) {
            let name = parse::name(column);
            let earlier = merged.extract_if(.., |(other, _)| *other == name).last();
            let left = earlier.map_or_else(|| column.to_string(), |(_, value)| value);
            merged.push((name, format!("coalesce({left}, {}.{column})", alias.name)));
        }
    }
    merged
}

struct Sides<'a> {
    left: &'a [TableFactor],
    right: &'a TableFactor,
    schemas: &'a Schemas,
}

impl Sides<'_> {
    /// Puts what reads the joined table on the right of each equality.
    fn orient(&self, condition: &mut Expr, place: Place) -> Result<()> {
        use BinaryOperator::{And, Eq};
        match condition {
            Expr::Nested(inner) => {
                self.orient(inner, place)?;
                if matches!(**inner, Expr::BinaryOp { op: And | Eq, .. }) {
                    *condition = (**inner).clone();
                }
            }
            Expr::BinaryOp {
                left,
                op: And,
                right,
            } => {
                self.orient(left, place)?;
                self.orient(right, place)?;
            }
            Expr::BinaryOp {
                left,
                op: Eq,
                right,
            } => match (self.side(left), self.side(right)) {
                sides if place == Place::Where && sides != (Side::Right, Side::Left) => {}
                (Side::Right, Side::Left | Side::Neither) | (Side::Neither, Side::Left) => {
                    for side in [&mut *left, &mut *right] {
                        if !matches!(
                            **side,
                            Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_)
                        ) {
                            **side = Expr::Nested(side.clone());
                        }
                    }
                    std::mem::swap(left, right);
                }
                (Side::Left, Side::Left) | (Side::Right, Side::Right) => {
                    let what = "An equality within one table of a join";
                    return Err(refusal(what).at(condition.span()));
                }
                _ => {}
            },
            _ if place == Place::OtherJoin => {
                let what = "A condition other than an equality in an outer, semi or anti join";
                return Err(refusal(what).at(condition.span()));
            }
            _ => {}
        }
        Ok(())
    }

    fn side(&self, expr: &Expr) -> Side {
        let mut side = Side::Neither;
        let _ = visit_expressions(expr, |part| {
            if matches!(part, Expr::Identifier(_) | Expr::CompoundIdentifier(_)) {
                let is_left = self.left.iter().any(|table| self.holds(table, part));
                side = match (side, is_left, self.holds(self.right, part)) {
                    (Side::Neither | Side::Left, true, false) => Side::Left,
                    (Side::Neither | Side::Right, false, true) => Side::Right,
                    _ => Side::Unknown,
                };
            }
            ControlFlow::<()>::Continue(())
        });
        side
    }

    fn holds(&self, table: &TableFactor, column: &Expr) -> bool {
        let TableFactor::Table {
            name,
            alias: Some(alias),
            ..
        } = table
        else {
            return false;
        };
        match column {
            Expr::CompoundIdentifier(parts) => parts[0].value == alias.name.value,
            Expr::Identifier(column) => {
                let schema = self.schemas.get(name);
                schema.is_some_and(|schema| schema.contains(&parse::name(column)))
            }
            _ => false,
        }
    }
}
