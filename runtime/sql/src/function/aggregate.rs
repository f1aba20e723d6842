//! Aggregate functions.

use std::slice::from_ref;

use polars::prelude::*;

use super::{Body, Function, call};
use crate::error::{Result, bail};
use crate::lower::SortKey;
use crate::lower::aggregate::{Kind, Reducer};
use crate::value::arithmetic::Arithmetic;
use crate::value::compare::{combine, only_where};
use crate::value::decimal::{self, Rounding};
use crate::value::{Datum, Type, Typed, rowwise, strict};

const fn aggregate(
    names: &'static str,
    parameters: &'static str,
    build: fn(&mut Aggregation, &[Typed]) -> Result<Typed>,
) -> Function {
    Function {
        names,
        parameters,
        body: Body::Aggregate(build),
    }
}

pub const FUNCTIONS: &[Function] = &[
    aggregate("count", "any, any...", |g, a| g.count_rows(a)),
    aggregate("count_if", "boolean", |g, a| {
        Ok(g.count(&only_where(a[0].expr.clone(), &a[0])))
    }),
    aggregate("approx_count_distinct", "any, double?", |g, a| {
        g.distinct = true;
        Ok(g.count(&a[0]))
    }),
    aggregate("sum", "number or interval", |g, a| g.sum(&a[0])),
    aggregate("try_sum", "number", |g, a| {
        let exact = if a[0].ty.is_integer() {
            a[0].cast(&Type::Decimal(20, 0))?
        } else {
            return g.sum(&a[0]);
        };
        g.sum(&exact)?.try_cast(&Type::Long)
    }),
    aggregate("avg mean", "number or interval", |g, a| g.average(&a[0])),
    aggregate("try_avg", "number", |g, a| g.average(&a[0])),
    aggregate("min", "any", |g, a| g.extreme(&a[0], Kind::Min)),
    aggregate("max", "any", |g, a| g.extreme(&a[0], Kind::Max)),
    aggregate("min_by", "any, any", |g, a| {
        g.by(a, |rows| rows.iter().rev().min_by_key(|row| row.at(1)))
    }),
    aggregate("max_by", "any, any", |g, a| {
        g.by(a, |rows| rows.iter().max_by_key(|row| row.at(1)))
    }),
    aggregate("first first_value any_value", "any, boolean?", |g, a| {
        g.end(a, true)
    }),
    aggregate("last last_value", "any, boolean?", |g, a| g.end(a, false)),
    aggregate("bool_and every", "boolean", |g, a| {
        g.extreme(&a[0], Kind::Min)
    }),
    aggregate("bool_or any some", "boolean", |g, a| {
        g.extreme(&a[0], Kind::Max)
    }),
    aggregate("bit_and", "integer", |g, a| g.bits(&a[0], |a, b| a & b)),
    aggregate("bit_or", "integer", |g, a| g.bits(&a[0], |a, b| a | b)),
    aggregate("bit_xor", "integer", |g, a| g.bits(&a[0], |a, b| a ^ b)),
    aggregate("stddev_samp stddev std", "double", |g, a| {
        Ok(g.native(&a[0], |x| x.std(1)))
    }),
    aggregate("stddev_pop", "double", |g, a| {
        Ok(g.native(&a[0], |x| x.std(0)))
    }),
    aggregate("var_samp variance", "double", |g, a| {
        Ok(g.native(&a[0], |x| x.var(1)))
    }),
    aggregate(
        "var_pop",
        "double",
        |g, a| Ok(g.native(&a[0], |x| x.var(0))),
    ),
    aggregate("skewness", "double", |g, a| {
        g.shape(&a[0], |x| x.skew(true))
    }),
    aggregate("kurtosis", "double", |g, a| {
        g.shape(&a[0], |x| x.kurtosis(true, true))
    }),
    aggregate("corr", "double, double", |g, a| {
        g.paired(a, |m| ratio(m.xy, (m.xx * m.yy).sqrt()))
    }),
    aggregate("covar_pop", "double, double", |g, a| {
        g.paired(a, |m| ratio(m.xy, m.count))
    }),
    aggregate("covar_samp", "double, double", |g, a| {
        g.paired(a, |m| ratio(m.xy, m.count - 1.0))
    }),
    aggregate("regr_count", "double, double", |g, a| g.count_rows(a)),
    aggregate("regr_avgx", "double, double", |g, a| {
        g.paired(a, |m| Some(m.mean_x))
    }),
    aggregate("regr_avgy", "double, double", |g, a| {
        g.paired(a, |m| Some(m.mean_y))
    }),
    aggregate("regr_sxx", "double, double", |g, a| {
        g.paired(a, |m| Some(m.xx))
    }),
    aggregate("regr_syy", "double, double", |g, a| {
        g.paired(a, |m| Some(m.yy))
    }),
    aggregate("regr_sxy", "double, double", |g, a| {
        g.paired(a, |m| Some(m.xy))
    }),
    aggregate("regr_slope", "double, double", |g, a| {
        g.paired(a, |m| ratio(m.xy, m.xx))
    }),
    aggregate("regr_intercept", "double, double", |g, a| {
        g.paired(a, |m| Some(m.mean_y - ratio(m.xy, m.xx)? * m.mean_x))
    }),
    aggregate("regr_r2", "double, double", |g, a| {
        g.paired(a, |m| {
            (m.xx != 0.0).then(|| ratio(m.xy * m.xy, m.xx * m.yy).unwrap_or(1.0))
        })
    }),
    aggregate("median", "double", |g, a| {
        g.percentile(&a[0], &Typed::literal(0.5, Type::Double)?, Pick::Between)
    }),
    aggregate("percentile", "double, any, bigint=1", |g, a| {
        if a[2].constant != Some(1.into()) {
            bail!("A frequency in `percentile` is not supported.");
        }
        g.percentile(&a[0], &a[1], Pick::Between)
    }),
    aggregate(
        "percentile_approx approx_percentile",
        "any, any, int=10000",
        |g, a| g.percentile(&a[0], &a[1], Pick::Member),
    ),
    aggregate("percentile_cont", "double, order?", |g, a| {
        g.ordered_percentile(&a[0], Pick::Between)
    }),
    aggregate("percentile_disc", "double, order?", |g, a| {
        g.ordered_percentile(&a[0], Pick::Member)?
            .cast(&Type::Double)
    }),
    aggregate("mode", "any?, boolean?, order?", |g, a| {
        let (value, greatest) = match (a.first(), &g.order[..]) {
            (Some(value), []) => (value.clone(), false),
            (None, [key]) => (key.value.clone(), key.descending),
            _ => bail!("Write mode(value), or mode() WITHIN GROUP (ORDER BY value)."),
        };
        strict(&[g.collect(&value)], value.ty, move |row| {
            commonest(row[0].list(), greatest)
        })
    }),
    aggregate("collect_list array_agg", "any", |g, a| Ok(g.collect(&a[0]))),
    aggregate("collect_set", "any", |g, a| {
        g.distinct = true;
        Ok(g.collect(&a[0]))
    }),
    aggregate(
        "listagg string_agg",
        "string, string=NULL, order?",
        |g, a| g.join(&a[0], &a[1]),
    ),
];

/// One call of an aggregate function, with its modifiers.
pub struct Aggregation<'a> {
    pub reducer: &'a mut Reducer,
    pub distinct: bool,
    pub filter: Option<Expr>,
    pub skip_nulls: bool,
    pub order: Vec<SortKey>,
}

#[derive(Clone, Copy, PartialEq)]
enum Pick {
    Between,
    Member,
}

/// The sums of products of deviations, for `y` against `x`.
struct Moments {
    count: f64,
    mean_x: f64,
    mean_y: f64,
    xx: f64,
    yy: f64,
    xy: f64,
}

fn ratio(dividend: f64, divisor: f64) -> Option<f64> {
    (divisor != 0.0).then(|| dividend / divisor)
}

fn all_present(values: &[Typed]) -> Expr {
    combine(
        &values
            .iter()
            .map(|value| value.expr.clone().is_not_null())
            .collect::<Vec<_>>(),
        Operator::And,
    )
}

fn together(values: &[Typed]) -> Result<Typed> {
    super::collection::structure(
        (0..values.len()).map(|place| place.to_string()).collect(),
        values,
    )
}

/// Of values that tie, the least or the greatest.
fn commonest(values: &[Datum], greatest: bool) -> Datum {
    let mut sorted: Vec<_> = values.iter().collect();
    sorted.sort_by(|a, b| if greatest { b.cmp(a) } else { a.cmp(b) });
    sorted
        .chunk_by(|a, b| a == b)
        .rev()
        .max_by_key(|run| run.len())
        .map(|run| run[0])
        .into()
}

impl Aggregation<'_> {
    /// `FILTER` turns the rows that it leaves out to NULL, which every reduction here skips.
    fn reduce(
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

    fn native(&mut self, input: &Typed, reduce: fn(Expr) -> Expr) -> Typed {
        self.reduce(Kind::Other, input, Type::Double, reduce)
    }

    fn collect(&mut self, input: &Typed) -> Typed {
        self.reduce(Kind::Other, input, input.ty.clone().array(), |x| {
            x.drop_nulls().implode(true)
        })
    }

    fn count(&mut self, input: &Typed) -> Typed {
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

    fn count_rows(&mut self, values: &[Typed]) -> Result<Typed> {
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
    fn sum(&mut self, input: &Typed) -> Result<Typed> {
        let (wide, ty) = match input.ty {
            Type::Decimal(precision, scale) => (
                Type::Decimal(decimal::MAX_PRECISION, scale),
                decimal::bounded(i32::from(precision) + 10, scale.into()),
            ),
            Type::Interval(..) => (input.ty.clone(), input.ty.clone()),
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

    fn average(&mut self, input: &Typed) -> Result<Typed> {
        match input.ty {
            Type::Decimal(precision, scale) => {
                let ty = decimal::bounded(i32::from(precision) + 4, i32::from(scale) + 4);
                let size = ty.as_decimal().unwrap_or_default();
                strict(&[self.sum(input)?, self.count(input)], ty, move |row| {
                    let total = decimal::power((size.1 - scale).into()) * row[0].unscaled();
                    decimal::fit(
                        decimal::divide(total, row[1].int().into(), Rounding::HalfUp),
                        size.1.into(),
                        size,
                    )
                })
            }
            Type::Interval(..) => Arithmetic::Divide.apply(&self.sum(input)?, &self.count(input)),
            _ => Ok(self.reduce(
                Kind::Mean,
                &input.cast(&Type::Double)?,
                Type::Double,
                Expr::mean,
            )),
        }
    }

    fn extreme(&mut self, input: &Typed, kind: Kind) -> Result<Typed> {
        if input.ty.is_nested() {
            return call(
                if kind == Kind::Min {
                    "array_min"
                } else {
                    "array_max"
                },
                vec![self.collect(input)],
            );
        }
        // NaN is greater than every number.
        let greatest = if input.ty.is_float() {
            Expr::nan_max
        } else {
            Expr::max
        };
        Ok(self.reduce(
            kind,
            input,
            input.ty.clone(),
            if kind == Kind::Min {
                Expr::min
            } else {
                greatest
            },
        ))
    }

    fn by(&mut self, arguments: &[Typed], choose: fn(&[Datum]) -> Option<&Datum>) -> Result<Typed> {
        let rows = self.collect(&only_where(
            all_present(&arguments[1..]),
            &together(arguments)?,
        ));
        strict(&[rows], arguments[0].ty.clone(), move |row| {
            choose(row[0].list()).map(|chosen| chosen.at(0)).into()
        })
    }

    fn end(&mut self, arguments: &[Typed], is_first: bool) -> Result<Typed> {
        let flag = arguments
            .get(1)
            .map(|flag| flag.required_constant("Whether to ignore NULLs"))
            .transpose()?;
        let (value, wanted_skip) = (
            &arguments[0],
            self.skip_nulls || flag.is_some_and(|flag| flag.is_true()),
        );
        // Within a struct, a NULL value differs from a row that FILTER left out.
        let needs_wrapping = self.filter.is_some() && !wanted_skip;
        let (input, skip_nulls) = if needs_wrapping {
            (together(from_ref(value))?, true)
        } else {
            (value.clone(), wanted_skip)
        };
        let (kind, reduce): (_, fn(Expr) -> Expr) = match (is_first, skip_nulls) {
            (true, false) => (Kind::First { skip_nulls }, Expr::first),
            (true, true) => (Kind::First { skip_nulls }, Expr::first_non_null),
            (false, false) => (Kind::Last { skip_nulls }, Expr::last),
            (false, true) => (Kind::Last { skip_nulls }, Expr::last_non_null),
        };
        let result = self.reduce(kind, &input, input.ty.clone(), reduce);
        if needs_wrapping {
            super::collection::field(&result, "0")
        } else {
            Ok(result)
        }
    }

    fn bits(&mut self, input: &Typed, fold: fn(i64, i64) -> i64) -> Result<Typed> {
        strict(&[self.collect(input)], input.ty.clone(), move |row| {
            row[0].list().iter().map(Datum::int).reduce(fold).into()
        })
    }

    /// NULL for values that do not vary.
    fn shape(&mut self, input: &Typed, reduce: fn(Expr) -> Expr) -> Result<Typed> {
        let (measure, variance) = (self.native(input, reduce), self.native(input, |x| x.var(0)));
        Ok(only_where(variance.expr.neq(0.0), &measure))
    }

    fn paired(
        &mut self,
        arguments: &[Typed],
        finish: fn(&Moments) -> Option<f64>,
    ) -> Result<Typed> {
        if self.distinct {
            bail!("DISTINCT is not supported in an aggregate of two columns.");
        }
        let keep = combine(
            &self
                .filter
                .take()
                .into_iter()
                .chain([all_present(arguments)])
                .collect::<Vec<_>>(),
            Operator::And,
        );
        let (y, x) = (
            only_where(keep.clone(), &arguments[0]),
            only_where(keep, &arguments[1]),
        );
        let covariance = self.reducer.add(
            Kind::Other,
            &[x.clone(), y.clone()],
            Type::Double,
            &|inputs| cov(inputs[0].clone(), inputs[1].clone(), 0),
        );
        let (count, variance) = (self.count(&x), |x: Expr| x.var(0));
        let parts = [
            count,
            self.average(&x)?,
            self.average(&y)?,
            self.native(&x, variance),
            self.native(&y, variance),
            covariance,
        ];
        rowwise(&parts, Type::Double, move |row| {
            let count = row[0].int() as f64;
            let [mean_x, mean_y, xx, yy, xy] = [1, 2, 3, 4, 5].map(|place| row[place].float());
            finish(&Moments {
                count,
                mean_x,
                mean_y,
                xx: xx * count,
                yy: yy * count,
                xy: xy * count,
            })
            .filter(|_| count > 0.0)
            .into()
        })
    }

    fn ordered_percentile(&mut self, share: &Typed, pick: Pick) -> Result<Typed> {
        let [key] = &self.order.clone()[..] else {
            bail!("Add WITHIN GROUP (ORDER BY …), with one key.")
        };
        let value = key.value.cast(&Type::Double)?;
        if !key.descending {
            return self.percentile(&value, share, pick);
        }
        let negate = crate::value::arithmetic::negate;
        let mirrored = negate(&self.percentile(&negate(&value)?, share, pick)?)?;
        Ok(Typed::new(mirrored.expr + lit(0.0), Type::Double))
    }

    /// `shares` is one number or an array of them.
    fn percentile(&mut self, input: &Typed, shares: &Typed, pick: Pick) -> Result<Typed> {
        let input = crate::value::arithmetic::text_as_double(input)?;
        let is_array = matches!(shares.ty, Type::Array(_));
        let shares = shares
            .cast(&if is_array {
                Type::Double.array()
            } else {
                Type::Double
            })?
            .required_constant("A percentile")?;
        let shares = if is_array {
            shares.list()
        } else {
            from_ref(&shares)
        };
        if shares
            .iter()
            .any(|share| share.is_null() || !(0.0..=1.0).contains(&share.float()))
        {
            bail!("A percentile must be from 0 to 1.");
        }
        if pick == Pick::Member {
            let shares: Vec<_> = shares.iter().map(Datum::float).collect();
            let sorted = self.reduce(Kind::Other, &input, input.ty.clone().array(), |x| {
                x.drop_nulls().sort(SortOptions::default()).implode(true)
            });
            return strict(
                &[sorted],
                if is_array {
                    input.ty.clone().array()
                } else {
                    input.ty
                },
                move |row| {
                    let count = row[0].list().len();
                    let at = |share: &f64| {
                        row[0].at(((share * count as f64).ceil() as usize).saturating_sub(1))
                    };
                    if is_array && count > 0 {
                        shares.iter().map(at).collect()
                    } else {
                        shares.first().map(at).into()
                    }
                },
            );
        }
        let one = |share: &Datum| {
            self.reduce(Kind::Other, &input, Type::Double, |x| {
                x.quantile(lit(share.float()), QuantileMethod::Linear)
            })
        };
        let mut results: Vec<_> = shares.iter().map(one).collect();
        if is_array {
            Ok(only_where(
                self.count(&input).expr.gt(0),
                &call("array", results)?,
            ))
        } else {
            Ok(results.remove(0))
        }
    }

    fn join(&mut self, text: &Typed, separator: &Typed) -> Result<Typed> {
        let separator = separator.required_constant("The separator")?;
        let directions: Vec<_> = self
            .order
            .iter()
            .map(|key| (key.descending, key.nulls_last))
            .collect();
        let members: Vec<_> = std::iter::once(text.clone())
            .chain(self.order.iter().map(|key| key.value.clone()))
            .collect();
        strict(
            &[self.collect(&only_where(
                all_present(from_ref(text)),
                &together(&members)?,
            ))],
            Type::String,
            move |row| {
                let mut rows: Vec<_> = row[0].list().iter().collect();
                for (place, (descending, nulls_last)) in directions.iter().enumerate().rev() {
                    rows.sort_by(|a, b| {
                        let (a, b) = (a.at(place + 1), b.at(place + 1));
                        if *if a.is_null() || b.is_null() {
                            nulls_last
                        } else {
                            descending
                        } {
                            b.cmp(a)
                        } else {
                            a.cmp(b)
                        }
                    });
                }
                (!rows.is_empty())
                    .then(|| {
                        rows.iter()
                            .map(|row| row.at(0).text())
                            .collect::<Vec<_>>()
                            .join(separator.text())
                    })
                    .into()
            },
        )
    }
}
