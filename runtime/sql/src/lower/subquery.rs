//! Brings a subquery's answer to each row of the query around it.
//!
//! A correlated subquery is run once for all the distinct values that it reads from outside. It carries those values in
//! its result, and they are the keys to join it back on.

use polars::prelude::*;

use super::{Attribute, Relation, distinct, exprs, fresh_id};
use crate::error::Result;
use crate::value::compare::combine;
use crate::value::{Datum, Type, Typed, coerce, rowwise};

#[derive(Clone)]
pub enum Question {
    Scalar,
    Exists,
    /// Whether these values are a row of the result.
    Contains(Vec<Typed>),
}

pub struct Subquery {
    pub result: Relation,
    /// The columns that the result carries, and the outer values that they equal.
    pub carried: Vec<Attribute>,
    pub outer: Vec<Expr>,
}

impl Subquery {
    pub fn attach(self, frame: LazyFrame, question: &Question, answer: &Attribute) -> Result<LazyFrame> {
        let rows = Attribute::new("rows", Type::Long);
        let count = len().cast(DataType::Int64).alias(rows.id.clone());
        let (frame, value) = match question {
            Question::Exists => {
                (self.summarise(frame, vec![count]), Typed::new(rows.value.expr.fill_null(0).gt(0), Type::Boolean))
            }
            Question::Scalar => {
                let first = Attribute::new("first", answer.value.ty.clone());
                let value = self.result.columns[0].value.expr.clone().first().alias(first.id.clone());
                let only = rowwise(&[first.value, rows.value], answer.value.ty.clone(), |row| match row[1].int() {
                    ..=1 => row[0].clone(),
                    _ => {
                        Datum::fault("A subquery used as a value gave more than one row. Aggregate it, or add LIMIT 1.")
                    }
                });
                (self.summarise(frame, vec![count, value]), only?)
            }
            Question::Contains(sought) => self.contains(frame, sought, count, &rows)?,
        };
        Ok(frame.with_column(answer.from(&value)))
    }

    fn summarise(&self, frame: LazyFrame, summaries: Vec<Expr>) -> LazyFrame {
        let result = self.result.frame.clone();
        if self.carried.is_empty() {
            let arguments = JoinArgs { maintain_order: MaintainOrderJoin::Left, ..JoinArgs::new(JoinType::Cross) };
            return frame.join(result.select(summaries), [], [], arguments);
        }
        look_up(frame, &self.outer, result.group_by(exprs(&self.carried)).agg(summaries), &self.carried)
    }

    /// `IN` is NULL, not false, when a NULL on either side leaves the answer open.
    fn contains(
        &self,
        frame: LazyFrame,
        sought: &[Typed],
        count: Expr,
        rows: &Attribute,
    ) -> Result<(LazyFrame, Typed)> {
        let (mut outer, mut keys, mut candidates) = (self.outer.clone(), self.carried.clone(), Vec::new());
        for (value, column) in sought.iter().zip(&self.result.columns) {
            let ty = coerce::common([&value.ty, &column.value.ty])?;
            outer.push(value.cast(&ty)?.expr);
            keys.push(Attribute::new("candidate", ty.clone()));
            candidates.extend(keys.last().map(|key| Ok(key.from(&column.value.cast(&ty)?))));
        }
        let any_null =
            |values: Vec<Expr>| combine(&values.into_iter().map(Expr::is_null).collect::<Vec<_>>(), Operator::Or);
        let inner_null = any_null(self.result.columns.iter().map(|column| column.value.expr.clone()).collect());
        let outer_null = any_null(sought.iter().map(|value| value.expr.clone()).collect());
        let (found, has_null) = (fresh_id("found"), fresh_id("has_null"));
        let candidates = self
            .result
            .frame
            .clone()
            .filter(inner_null.clone().not())
            .with_columns(candidates.into_iter().collect::<Result<Vec<_>>>()?);
        let frame =
            look_up(frame, &outer, distinct(candidates, &keys).with_column(lit(true).alias(found.clone())), &keys);
        let frame = self.summarise(frame, vec![count, inner_null.any(true).alias(has_null.clone())]);
        let is_open = rows.value.expr.clone().fill_null(0).gt(0).and(outer_null.or(Expr::Column(has_null)));
        let unless_found = when(is_open).then(Typed::null(Type::Boolean).expr).otherwise(lit(false));
        Ok((frame, Typed::new(Expr::Column(found).fill_null(unless_found), Type::Boolean)))
    }
}

/// Adds the columns of `table`, which has one row for each value of `keys`.
fn look_up(frame: LazyFrame, values: &[Expr], table: LazyFrame, keys: &[Attribute]) -> LazyFrame {
    let ids: Vec<_> = values.iter().map(|_| fresh_id("key")).collect();
    let frame = frame
        .with_columns(values.iter().zip(&ids).map(|(value, id)| value.clone().alias(id.clone())).collect::<Vec<_>>());
    let arguments =
        JoinArgs { nulls_equal: true, maintain_order: MaintainOrderJoin::Left, ..JoinArgs::new(JoinType::Left) };
    frame.join(table, ids.into_iter().map(Expr::Column).collect::<Vec<_>>(), exprs(keys), arguments)
}
