//! Medians and percentiles, all exact.

use polars::prelude::{DataType, QuantileMethod, SortOptions, lit};

use super::aggregation::{Aggregation, all_present, together};
use super::prelude::*;
use crate::lower::aggregate::Kind;
use crate::value::arithmetic::text_as_double;
use crate::value::compare::only_where;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["median"],
        about: "The middle value, or the mean of the middle two.",
        example: ("median(n) FROM VALUES (1), (2), (6) t(n)", "2.0"),
        definition: plan!(Aggregate, |group, value: Arg<Measure>| {
            between(group, &value, &Shares::One(0.5))
        }),
    },
    Function {
        names: &["percentile"],
        about: "The value below which a share of the rows lie, or one for each share in an array; a row counts `frequency` times.",
        example: (
            "percentile(n, array(0.25, 0.75)) FROM VALUES (1), (2), (6) t(n)",
            "[1.5, 4.0]",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Measure>, share: Arg<Any>, #[default(1)] frequency: Arg<i64>| {
                let shares = Shares::new(&share)?;
                match frequency.constant {
                    Some(Datum::Int(1)) => between(group, &value, &shares),
                    _ => weighted(group, &value, &frequency, shares),
                }
            }
        ),
    },
    Function {
        names: &["percentile_approx", "approx_percentile"],
        about: "The first value at or past a share of the rows, which is exact here.",
        example: (
            "percentile_approx(n, 0.75) FROM VALUES (1), (2), (6) t(n)",
            "6",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, share: Arg<Any>, #[default(10000)] _accuracy: Arg<i32>| {
                member(group, &text_as_double(&value)?, Shares::new(&share)?, false)
            }
        ),
    },
    Function {
        names: &["percentile_cont"],
        about: "The percentile of the `ORDER BY` key, which may lie between two values.",
        example: (
            "percentile_cont(0.75) WITHIN GROUP (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "4.0",
        ),
        definition: plan!(Ordered, |group, share: Arg<Any>| {
            let (value, descending) = order_key(group)?;
            let shares = Shares::new(&share)?;
            between(
                group,
                &value,
                &if descending {
                    shares.mirrored()
                } else {
                    shares
                },
            )
        }),
    },
    Function {
        names: &["percentile_disc"],
        about: "The percentile of the `ORDER BY` key, which is one of its values.",
        example: (
            "percentile_disc(0.75) WITHIN GROUP (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "6.0",
        ),
        definition: plan!(Ordered, |group, share: Arg<Any>| {
            let (value, descending) = order_key(group)?;
            let value = value.cast(&result_type(&value.ty))?;
            member(group, &value, Shares::new(&share)?, descending)
        }),
    },
];

enum Shares {
    One(f64),
    Array(Vec<f64>),
}

impl Shares {
    fn new(argument: &Typed) -> Result<Self> {
        let checked = |share: &Datum| match share {
            Datum::Float(share @ 0.0..=1.0) => Ok(*share),
            _ => bail!("A percentile must be from 0 to 1."),
        };
        let constant = |ty: Type| argument.cast(&ty)?.required_constant("A percentile");
        Ok(match argument.ty {
            Type::Array(_) => Self::Array(
                constant(Type::Double.array())?
                    .list()
                    .iter()
                    .map(checked)
                    .collect::<Result<_>>()?,
            ),
            _ => Self::One(checked(&constant(Type::Double)?)?),
        })
    }

    fn mirrored(self) -> Self {
        match self {
            Self::One(share) => Self::One(1.0 - share),
            Self::Array(shares) => Self::Array(shares.iter().map(|share| 1.0 - share).collect()),
        }
    }

    fn result_type(&self, item: Type) -> Type {
        if matches!(self, Self::One(_)) {
            item
        } else {
            item.array()
        }
    }

    fn result(&self, at: impl Fn(f64) -> Datum) -> Datum {
        match self {
            Self::One(share) => at(*share),
            Self::Array(shares) => shares.iter().copied().map(at).collect(),
        }
    }
}

fn order_key(group: &Aggregation) -> Result<(Typed, bool)> {
    let [key] = &group.order[..] else {
        bail!("Add WITHIN GROUP (ORDER BY …), with one key.")
    };
    match super::signature::Kind::Measure.accept(&key.value.ty) {
        Some(ty) => Ok((key.value.cast(&ty)?, key.descending)),
        None => bail!(
            "A percentile needs numbers, intervals or times, not {}.",
            key.value.ty
        ),
    }
}

fn result_type(input: &Type) -> Type {
    match input {
        Type::Interval(..) if input.counts_months() => Type::YEAR_MONTH,
        Type::Interval(..) => Type::DAY_TIME,
        Type::Time(_) => input.clone(),
        _ => Type::Double,
    }
}

/// An interval or a time counts in its own unit.
fn as_double(value: &Typed) -> Result<Typed> {
    match value.ty {
        Type::Interval(..) | Type::Time(_) => Ok(Typed::new(
            value.expr.clone().to_physical().cast(DataType::Float64),
            Type::Double,
        )),
        _ => value.cast(&Type::Double),
    }
}

fn from_double(value: f64, ty: &Type) -> Datum {
    match ty {
        Type::Double => value.into(),
        Type::Time(precision) => Time(value as i64).truncate(*precision).0.into(),
        _ => (value as i64).into(),
    }
}

fn between(group: &mut Aggregation, input: &Typed, shares: &Shares) -> Result<Typed> {
    let numbers = as_double(input)?;
    let mut one = |share: &f64| {
        let number = group.reduce(Kind::Other, &numbers, Type::Double, |x| {
            x.quantile(lit(*share), QuantileMethod::Linear)
        });
        match result_type(&input.ty) {
            Type::Double => Ok(number),
            ty => rows!([number], ty.clone(), |number: f64| from_double(number, &ty)),
        }
    };
    match shares {
        Shares::One(share) => one(share),
        Shares::Array(shares) => {
            let results = call("array", shares.iter().map(one).collect::<Result<_>>()?)?;
            Ok(only_where(group.count(&numbers).expr.gt(0), &results))
        }
    }
}

fn member(
    group: &mut Aggregation,
    input: &Typed,
    shares: Shares,
    descending: bool,
) -> Result<Typed> {
    input.ty.check_orderable()?;
    let order = SortOptions::default().with_order_descending(descending);
    let sorted = group.reduce(Kind::Other, input, input.ty.clone().array(), |x| {
        x.drop_nulls().sort(order).implode(true)
    });
    rows!(
        [sorted],
        shares.result_type(input.ty.clone()),
        |sorted: &[Datum]| {
            let place =
                |share: f64| ((share * sorted.len() as f64).ceil() as usize).saturating_sub(1);
            (!sorted.is_empty()).then(|| shares.result(|share| sorted.get(place(share)).into()))
        }
    )
}

fn weighted(
    group: &mut Aggregation,
    input: &Typed,
    frequency: &Typed,
    shares: Shares,
) -> Result<Typed> {
    let pair = [as_double(input)?, frequency.clone()];
    let pairs = group.collect(&only_where(all_present(&pair), &together(&pair)?));
    let ty = result_type(&input.ty);
    rows!(
        [pairs],
        shares.result_type(ty.clone()),
        |pairs: &[Datum]| {
            let mut pairs: Vec<_> = pairs.iter().collect();
            pairs.sort();
            let mut total = 0_i64;
            let mut ends = Vec::new();
            for pair in &pairs {
                if pair.at(1).int() < 0 {
                    return Err("The frequency in `percentile` cannot be negative.".to_owned());
                }
                total = total.saturating_add(pair.at(1).int());
                ends.push(total);
            }
            let nth = |place: f64| {
                let index = ends.partition_point(|end| *end <= place as i64);
                pairs[index.min(pairs.len() - 1)].at(0).float()
            };
            let at = |share: f64| {
                let place = (total - 1) as f64 * share;
                let low = nth(place.floor());
                let high = nth(place.ceil());
                let mixed = (place.ceil() - place) * low + place.fract() * high;
                from_double(if low == high { low } else { mixed }, &ty)
            };
            Ok((total > 0).then(|| shares.result(at)))
        }
    )
}
