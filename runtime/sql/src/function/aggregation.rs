//! One call of an aggregate function, and the reductions that most are made of.

use polars::prelude::{DataType, Expr, Operator, len};

use super::prelude::*;
use crate::lower::SortKey;
use crate::lower::aggregate::{Kind, Reducer};
use crate::value::arithmetic::Arithmetic;
use crate::value::compare::{combine, only_where};
use crate::value::decimal::{self, Rounding};

/// One call of an aggregate function, with its modifiers.
pub struct Aggregation<'a> {
    pub reducer: &'a mut Reducer,
    pub distinct: bool,
    pub filter: Option<Expr>,
    pub skip_nulls: bool,
    pub order: Vec<SortKey>,
}

pub fn all_present(values: &[Typed]) -> Expr {
    combine(
        &values
            .iter()
            .map(|value| value.expr.clone().is_not_null())
            .collect::<Vec<_>>(),
        Operator::And,
    )
}

pub fn together(values: &[Typed]) -> Result<Typed> {
    super::collection::structure(
        (0..values.len()).map(|place| place.to_string()).collect(),
        values,
    )
}

/// What a sum of intervals gives when it is too long for its type.
#[derive(Clone, Copy, PartialEq)]
pub enum Overflow {
    Fails,
    IsNull,
}

impl Aggregation<'_> {
    /// `FILTER` turns the rows that it leaves out to NULL, which every reduction here skips.
    pub fn reduce(
        &mut self,
        kind: Kind,
        input: &Typed,
        ty: Type,
        reduce: impl Fn(Expr) -> Expr,
    ) -> Typed {
        let input = self
            .filter
            .clone()
            .map_or_else(|| input.clone(), |keep| only_where(keep, input));
        if self.distinct && !matches!(kind, Kind::Min | Kind::Max) {
            return self.reducer.add(Kind::Other, &[input], ty, &|inputs| {
                reduce(inputs[0].clone().unique_stable())
            });
        }
        self.reducer
            .add(kind, &[input], ty, &|inputs| reduce(inputs[0].clone()))
    }

    pub fn native(&mut self, input: &Typed, reduce: fn(Expr) -> Expr) -> Typed {
        self.reduce(Kind::Other, input, Type::Double, reduce)
    }

    pub fn collect(&mut self, input: &Typed) -> Typed {
        self.reduce(Kind::Other, input, input.ty.clone().array(), |x| {
            x.drop_nulls().implode(true)
        })
    }

    pub fn count(&mut self, input: &Typed) -> Typed {
        if !std::mem::take(&mut self.distinct) {
            return self.reduce(Kind::Count, input, Type::Long, Expr::count);
        }
        // polars counts NULL as one more distinct value, and this form of it streams.
        let with_null = self.reduce(Kind::Other, input, Type::Long, Expr::n_unique);
        let nulls = self.reduce(Kind::Other, input, Type::Long, Expr::null_count);
        self.distinct = true;
        Typed::new(
            with_null.expr - nulls.expr.gt(0).cast(DataType::Int64),
            Type::Long,
        )
    }

    pub fn count_rows(&mut self, values: &[Typed]) -> Result<Typed> {
        let is_never_null = |value: &Typed| {
            value
                .constant
                .as_ref()
                .is_some_and(|constant| !constant.is_null())
        };
        Ok(match values {
            _ if values.iter().all(is_never_null) && !self.distinct && self.filter.is_none() => {
                self.reducer.add(Kind::Count, &[], Type::Long, &|_| len())
            }
            [value] => self.count(value),
            _ => self.count(&only_where(all_present(values), &together(values)?)),
        })
    }

    /// polars sums nothing to 0, and Spark to NULL.
    pub fn sum(&mut self, input: &Typed, overflow: Overflow) -> Result<Typed> {
        let (wide, ty) = match input.ty {
            Type::Decimal(precision, scale) => (
                Type::Decimal(decimal::MAX_PRECISION, scale),
                decimal::bounded(i32::from(precision) + 10, scale.into()),
            ),
            Type::Interval(..) => return self.sum_intervals(input, overflow),
            Type::Float | Type::Double => (Type::Double, Type::Double),
            _ => (Type::Long, Type::Long),
        };
        let total = self.reduce(Kind::Sum, &input.cast(&wide)?, wide, Expr::sum);
        let mut has_value = self.count(input).expr.gt(0);
        if let Type::Decimal(29.., scale) = input.ty {
            // So wide a sum can wrap around unseen, which a rough sum beside it gives away.
            let rough = self.reduce(
                Kind::Sum,
                &input.cast(&Type::Double)?,
                Type::Double,
                Expr::sum,
            );
            let limit = 1.000_000_001 * 10f64.powi(i32::from(decimal::MAX_PRECISION - scale));
            has_value = has_value.and(rough.expr.abs().lt(limit));
        }
        only_where(has_value, &total).cast(&ty)
    }

    fn sum_intervals(&mut self, input: &Typed, overflow: Overflow) -> Result<Typed> {
        let wide = Type::Decimal(20, 0);
        let counts = input.expr.clone().to_physical().cast(wide.dtype());
        let total = self.sum(&Typed::new(counts, wide), overflow)?;
        let ty = input.ty.clone();
        rows!([total], ty.clone(), |total: Unscaled| {
            match i64::try_from(total.0).ok().filter(|total| ty.holds(*total)) {
                None if overflow == Overflow::Fails => Err(format!(
                    "The sum does not fit {ty}. Use try_sum to get NULL instead."
                )),
                total => Ok(total.map(Interval)),
            }
        })
    }

    pub fn average(&mut self, input: &Typed, overflow: Overflow) -> Result<Typed> {
        match input.ty {
            Type::Decimal(precision, scale) => {
                let ty = decimal::bounded(i32::from(precision) + 4, i32::from(scale) + 4);
                let size = ty.as_decimal().unwrap_or_default();
                let fit = decimal::Fit::new(size.1.into(), size);
                let total = self.sum(input, overflow)?;
                rows!(
                    [total, self.count(input)],
                    ty,
                    |total: Unscaled, count: i64| {
                        let step = size.1 - scale;
                        if let Some(total) = total.0.checked_mul(10_i128.pow(step.into())) {
                            return fit
                                .apply(decimal::divide_half_up(total, count.into())?)
                                .map(Unscaled);
                        }
                        let mean = decimal::divide(
                            decimal::power(step.into()) * total.0,
                            count.into(),
                            Rounding::HalfUp,
                        );
                        fit.apply(mean.try_into().ok()?).map(Unscaled)
                    }
                )
            }
            Type::Interval(..) => {
                Arithmetic::Divide.apply(&self.sum(input, overflow)?, &self.count(input))
            }
            _ => Ok(self.reduce(
                Kind::Mean,
                &input.cast(&Type::Double)?,
                Type::Double,
                Expr::mean,
            )),
        }
    }

    pub fn extreme(&mut self, input: &Typed, kind: Kind) -> Result<Typed> {
        input.ty.check_orderable()?;
        let is_least = kind == Kind::Min;
        if input.ty.is_nested() {
            return call(
                if is_least { "array_min" } else { "array_max" },
                vec![self.collect(input)],
            );
        }
        let reduce = match input.ty {
            _ if is_least => Expr::min,
            // NaN is greater than every number.
            Type::Float | Type::Double => Expr::nan_max,
            _ => Expr::max,
        };
        Ok(self.reduce(kind, input, input.ty.clone(), reduce))
    }
}
