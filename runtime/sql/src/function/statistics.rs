//! The aggregates that measure spread, shape and correlation.

use polars::prelude::{Expr, Operator, cov};

use super::aggregation::{Aggregation, Overflow, all_present};
use super::prelude::*;
use crate::lower::aggregate::Kind;
use crate::value::compare::{combine, only_where};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["stddev_samp", "stddev", "std"],
        about: "The standard deviation of a sample.",
        example: (
            "round(stddev_samp(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "2.646",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(group.native(&value, |x| x.std(1)))
        }),
    },
    Function {
        names: &["stddev_pop"],
        about: "The standard deviation of a whole population.",
        example: (
            "round(stddev_pop(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "2.16",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(group.native(&value, |x| x.std(0)))
        }),
    },
    Function {
        names: &["var_samp", "variance"],
        about: "The variance of a sample.",
        example: (
            "round(var_samp(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "7.0",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(group.native(&value, |x| x.var(1)))
        }),
    },
    Function {
        names: &["var_pop"],
        about: "The variance of a whole population.",
        example: (
            "round(var_pop(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "4.667",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(group.native(&value, |x| x.var(0)))
        }),
    },
    Function {
        names: &["skewness"],
        about: "How lopsided the values are: positive when the long tail is on the right.",
        example: (
            "round(skewness(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "0.595",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(shape(group, &value, |x| x.skew(true)))
        }),
    },
    Function {
        names: &["kurtosis"],
        about: "How heavy the tails are, where a normal distribution has 0.",
        example: (
            "round(kurtosis(n), 3) FROM VALUES (1), (2), (6) t(n)",
            "-1.5",
        ),
        definition: plan!(Aggregate, |group, value: Arg<f64>| {
            Ok(shape(group, &value, |x| x.kurtosis(true, true)))
        }),
    },
    Function {
        names: &["corr"],
        about: "Pearson's correlation, from -1 to 1.",
        example: (
            "round(corr(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "0.971",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| ratio(m.xy, (m.xx * m.yy).sqrt()))
        }),
    },
    Function {
        names: &["covar_pop"],
        about: "The covariance of a whole population.",
        example: (
            "round(covar_pop(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "2.333",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| ratio(m.xy, m.count))
        }),
    },
    Function {
        names: &["covar_samp"],
        about: "The covariance of a sample.",
        example: (
            "round(covar_samp(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "3.5",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| ratio(m.xy, m.count - 1.0))
        }),
    },
    Function {
        names: &["regr_count"],
        about: "The number of rows that have both values.",
        example: (
            "regr_count(y, x) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "3",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            group.count_rows(&[y.clone(), x.clone()])
        }),
    },
    Function {
        names: &["regr_avgx"],
        about: "The mean of `x` in the rows that have both values.",
        example: (
            "regr_avgx(y, x) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "2.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| Some(m.mean_x))
        }),
    },
    Function {
        names: &["regr_avgy"],
        about: "The mean of `y` in the rows that have both values.",
        example: (
            "regr_avgy(y, x) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "5.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| Some(m.mean_y))
        }),
    },
    Function {
        names: &["regr_sxx"],
        about: "The sum of the squared distances of `x` from its mean.",
        example: (
            "round(regr_sxx(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "2.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| Some(m.xx))
        }),
    },
    Function {
        names: &["regr_syy"],
        about: "The sum of the squared distances of `y` from its mean.",
        example: (
            "round(regr_syy(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "26.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| Some(m.yy))
        }),
    },
    Function {
        names: &["regr_sxy"],
        about: "The sum of the products of each pair's distances from the means.",
        example: (
            "round(regr_sxy(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "7.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| Some(m.xy))
        }),
    },
    Function {
        names: &["regr_slope"],
        about: "The slope of the least-squares line.",
        example: (
            "round(regr_slope(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "3.5",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| ratio(m.xy, m.xx))
        }),
    },
    Function {
        names: &["regr_intercept"],
        about: "The height of the least-squares line where `x` is 0.",
        example: (
            "round(regr_intercept(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "-2.0",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| {
                Some(m.mean_y - ratio(m.xy, m.xx)? * m.mean_x)
            })
        }),
    },
    Function {
        names: &["regr_r2"],
        about: "The share of the variance of `y` that the least-squares line explains.",
        example: (
            "round(regr_r2(y, x), 3) FROM VALUES (1, 2), (2, 4), (3, 9) t(x, y)",
            "0.942",
        ),
        definition: plan!(Aggregate, |group, y: Arg<f64>, x: Arg<f64>| {
            paired(group, &y, &x, |m| {
                (m.xx != 0.0).then(|| ratio(m.xy * m.xy, m.xx * m.yy).unwrap_or(1.0))
            })
        }),
    },
];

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

/// NULL for values that do not vary.
fn shape(group: &mut Aggregation, input: &Typed, reduce: fn(Expr) -> Expr) -> Typed {
    let measure = group.native(input, reduce);
    let variance = group.native(input, |x| x.var(0));
    only_where(variance.expr.neq(0.0), &measure)
}

fn paired(
    group: &mut Aggregation,
    y: &Typed,
    x: &Typed,
    finish: fn(&Moments) -> Option<f64>,
) -> Result<Typed> {
    if group.distinct {
        bail!("DISTINCT is not supported in an aggregate of two columns.");
    }
    let mut conditions = Vec::from_iter(group.filter.take());
    conditions.push(all_present(&[y.clone(), x.clone()]));
    let keep = combine(&conditions, Operator::And);
    let y = only_where(keep.clone(), y);
    let x = only_where(keep, x);
    let covariance = group.reducer.add(
        Kind::Other,
        &[x.clone(), y.clone()],
        Type::Double,
        &|inputs| cov(inputs[0].clone(), inputs[1].clone(), 0),
    );
    let parts = [
        group.count(&x),
        group.average(&x, Overflow::Fails)?,
        group.average(&y, Overflow::Fails)?,
        group.native(&x, |x| x.var(0)),
        group.native(&y, |y| y.var(0)),
        covariance,
    ];
    rows!(
        &parts,
        Type::Double,
        |count: i64, mean_x: f64, mean_y: f64, xx: f64, yy: f64, xy: Nullable<f64>| {
            let count = count as f64;
            finish(&Moments {
                count,
                mean_x,
                mean_y,
                xx: xx * count,
                yy: yy * count,
                xy: xy.0.unwrap_or(0.0) * count,
            })
        }
    )
}
