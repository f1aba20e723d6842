//! The general aggregate functions.

use std::slice::from_ref;

use polars::prelude::Expr;

use super::aggregation::{Aggregation, Overflow, all_present, together};
use super::prelude::*;
use crate::lower::aggregate::Kind;
use crate::value::compare::only_where;

/// The most rows that `max_by` and `min_by` pick, as in Spark.
const MAX_PICKED: usize = 100_000;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["count"],
        about: "The number of rows in which no argument is NULL; `count(*)` counts them all.",
        example: ("count(*), count(n) FROM VALUES (1), (NULL) t(n)", "2, 1"),
        definition: plan!(Aggregate, |group, values: Rest<Any, 1>| {
            group.count_rows(&values)
        }),
    },
    Function {
        names: &["count_if"],
        about: "The number of rows in which the condition is true.",
        example: ("count_if(n > 1) FROM VALUES (1), (2), (6) t(n)", "2"),
        definition: plan!(Aggregate, |group, condition: Arg<bool>| {
            Ok(group.count(&only_where(condition.expr.clone(), &condition)))
        }),
    },
    Function {
        names: &["approx_count_distinct"],
        about: "The number of distinct values, which is exact here.",
        example: (
            "approx_count_distinct(n) FROM VALUES (5), (5), (8) t(n)",
            "2",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, _error: Option<Arg<f64>>| {
                group.distinct = true;
                Ok(group.count(&value))
            }
        ),
    },
    Function {
        names: &["sum"],
        about: "The total, or NULL if there are no values.",
        example: ("sum(n) FROM VALUES (1), (2), (6) t(n)", "9"),
        definition: plan!(Aggregate, |group, value: Arg<Summable>| {
            group.sum(&value, Overflow::Fails)
        }),
    },
    Function {
        names: &["try_sum"],
        about: "The total, or NULL if it overflows.",
        example: (
            "try_sum(n) FROM VALUES (9223372036854775807), (1) t(n)",
            "NULL",
        ),
        definition: plan!(Aggregate, |group, value: Arg<Summable>| {
            if !value.ty.is_integer() {
                return group.sum(&value, Overflow::IsNull);
            }
            let exact = value.cast(&Type::Decimal(20, 0))?;
            group.sum(&exact, Overflow::IsNull)?.try_cast(&Type::Long)
        }),
    },
    Function {
        names: &["avg", "mean"],
        about: "The mean of the values.",
        example: ("avg(n) FROM VALUES (1), (2), (6) t(n)", "3.0"),
        definition: plan!(Aggregate, |group, value: Arg<Summable>| {
            group.average(&value, Overflow::Fails)
        }),
    },
    Function {
        names: &["try_avg"],
        about: "The mean, or NULL if the total overflows.",
        example: ("try_avg(n) FROM VALUES (1), (2), (6) t(n)", "3.0"),
        definition: plan!(Aggregate, |group, value: Arg<Summable>| {
            group.average(&value, Overflow::IsNull)
        }),
    },
    Function {
        names: &["min"],
        about: "The least value.",
        example: ("min(n) FROM VALUES (1), (2), (6) t(n)", "1"),
        definition: plan!(Aggregate, |group, value: Arg<Any>| {
            group.extreme(&value, Kind::Min)
        }),
    },
    Function {
        names: &["max"],
        about: "The greatest value.",
        example: ("max(n) FROM VALUES (1), (2), (6) t(n)", "6"),
        definition: plan!(Aggregate, |group, value: Arg<Any>| {
            group.extreme(&value, Kind::Max)
        }),
    },
    Function {
        names: &["min_by"],
        about: "The value in the row with the least key, or an array of the values in `count` such rows.",
        example: (
            "min_by(item, sold) FROM VALUES ('tea', 3), ('jam', 9), ('oil', 5) t(item, sold)",
            "tea",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, key: Arg<Any>, count: Option<Arg<i32>>| {
                pick(group, &value, &key, count.as_deref(), Kind::Min)
            }
        ),
    },
    Function {
        names: &["max_by"],
        about: "The value in the row with the greatest key, or an array of the values in `count` such rows.",
        example: (
            "max_by(item, sold, 2) FROM VALUES ('tea', 3), ('jam', 9), ('oil', 5) t(item, sold)",
            "[jam, oil]",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, key: Arg<Any>, count: Option<Arg<i32>>| {
                pick(group, &value, &key, count.as_deref(), Kind::Max)
            }
        ),
    },
    Function {
        names: &["first", "first_value", "any_value"],
        about: "The value in the first row.",
        example: ("first(n, true) FROM VALUES (NULL), (2), (6) t(n)", "2"),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, ignore_nulls: Option<Arg<bool>>| {
                end(group, &value, ignore_nulls.as_deref(), true)
            }
        ),
    },
    Function {
        names: &["last", "last_value"],
        about: "The value in the last row.",
        example: ("last(n) FROM VALUES (1), (2), (6) t(n)", "6"),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>, ignore_nulls: Option<Arg<bool>>| {
                end(group, &value, ignore_nulls.as_deref(), false)
            }
        ),
    },
    Function {
        names: &["bool_and", "every"],
        about: "Whether the condition is true in every row.",
        example: ("bool_and(n > 1) FROM VALUES (1), (2), (6) t(n)", "false"),
        definition: plan!(Aggregate, |group, condition: Arg<bool>| {
            group.extreme(&condition, Kind::Min)
        }),
    },
    Function {
        names: &["bool_or", "any", "some"],
        about: "Whether the condition is true in any row.",
        example: ("bool_or(n > 1) FROM VALUES (1), (2), (6) t(n)", "true"),
        definition: plan!(Aggregate, |group, condition: Arg<bool>| {
            group.extreme(&condition, Kind::Max)
        }),
    },
    Function {
        names: &["collect_list", "array_agg"],
        about: "An array of the values that are not NULL.",
        example: (
            "collect_list(n) FROM VALUES (5), (5), (8) t(n)",
            "[5, 5, 8]",
        ),
        definition: plan!(
            Aggregate,
            |group, value: Arg<Any>| Ok(group.collect(&value))
        ),
    },
    Function {
        names: &["collect_set"],
        about: "An array of the distinct values that are not NULL.",
        example: (
            "sort_array(collect_set(n)) FROM VALUES (5), (5), (8) t(n)",
            "[5, 8]",
        ),
        definition: plan!(Aggregate, |group, value: Arg<Any>| {
            group.distinct = true;
            Ok(group.collect(&value))
        }),
    },
    Function {
        names: &["collect_union"],
        about: "An array of the distinct elements of all the arrays.",
        example: (
            "sort_array(collect_union(a)) FROM VALUES (array(1, 2)), (array(2, 3)) t(a)",
            "[1, 2, 3]",
        ),
        definition: plan!(Aggregate, |group, array: Arg<Array>| {
            let elements = call("flatten", vec![group.collect(&array)])?;
            call(
                "array_distinct",
                vec![call("array_compact", vec![elements])?],
            )
        }),
    },
    Function {
        names: &["listagg", "string_agg"],
        about: "The values joined into one string.",
        example: (
            "listagg(item, '+') WITHIN GROUP (ORDER BY sold) FROM VALUES ('tea', 3), ('jam', 9), ('oil', 5) t(item, sold)",
            "tea+oil+jam",
        ),
        definition: plan!(Ordered, |group,
                                    text: Arg<&str>,
                                    #[default(None)] separator: Arg<
            Nullable<&str>,
        >| join(group, &text, &separator)),
    },
];

fn pick(
    group: &mut Aggregation,
    value: &Typed,
    key: &Typed,
    count: Option<&Typed>,
    kind: Kind,
) -> Result<Typed> {
    key.ty.check_orderable()?;
    let pairs = together(&[value.clone(), key.clone()])?;
    let pairs = group.collect(&only_where(all_present(from_ref(key)), &pairs));
    let best_first = move |a: &&Datum, b: &&Datum| match kind {
        Kind::Min => a.at(1).cmp(b.at(1)),
        _ => b.at(1).cmp(a.at(1)),
    };
    let Some(count) = count else {
        // Of rows that tie, Spark keeps the last.
        return rows!([pairs], value.ty.clone(), |pairs: &[Datum]| {
            Some(pairs.iter().rev().min_by(best_first)?.at(0))
        });
    };
    let count = count.required_count("The number of rows", 1..=MAX_PICKED)?;
    rows!([pairs], value.ty.clone().array(), |pairs: &[Datum]| {
        let mut pairs: Vec<_> = pairs.iter().collect();
        pairs.sort_by(best_first);
        let best = pairs.iter().take(count).map(|pair| pair.at(0));
        (!pairs.is_empty()).then(|| best.collect::<Datum>())
    })
}

fn end(
    group: &mut Aggregation,
    value: &Typed,
    ignore_nulls: Option<&Typed>,
    is_first: bool,
) -> Result<Typed> {
    let flag = ignore_nulls
        .map(|flag| flag.required_constant("Whether to ignore NULLs"))
        .transpose()?;
    let wanted_skip = group.skip_nulls || flag.is_some_and(|flag| flag.is_true());
    // Within a struct, a NULL value differs from a row that FILTER left out.
    let needs_wrapping = group.filter.is_some() && !wanted_skip;
    let skip_nulls = wanted_skip || needs_wrapping;
    let input = if needs_wrapping {
        together(from_ref(value))?
    } else {
        value.clone()
    };
    let (kind, reduce): (_, fn(Expr) -> Expr) = match (is_first, skip_nulls) {
        (true, false) => (Kind::First { skip_nulls }, Expr::first),
        (true, true) => (Kind::First { skip_nulls }, Expr::first_non_null),
        (false, false) => (Kind::Last { skip_nulls }, Expr::last),
        (false, true) => (Kind::Last { skip_nulls }, Expr::last_non_null),
    };
    let result = group.reduce(kind, &input, input.ty.clone(), reduce);
    if needs_wrapping {
        super::collection::field(&result, "0")
    } else {
        Ok(result)
    }
}

fn join(group: &mut Aggregation, text: &Typed, separator: &Typed) -> Result<Typed> {
    let separator = separator.required_constant("The separator")?;
    let directions: Vec<_> = group
        .order
        .iter()
        .map(|key| (key.descending, key.nulls_last))
        .collect();
    let keys = group.order.iter().map(|key| key.value.clone());
    let members = together(
        &std::iter::once(text.clone())
            .chain(keys)
            .collect::<Vec<_>>(),
    )?;
    let members = group.collect(&only_where(all_present(from_ref(text)), &members));
    rows!([members], Type::String, |members: &[Datum]| {
        let mut members: Vec<_> = members.iter().collect();
        for (place, (descending, nulls_last)) in directions.iter().enumerate().rev() {
            members.sort_by(|a, b| {
                let a = a.at(place + 1);
                let b = b.at(place + 1);
                let is_reversed = if a.is_null() || b.is_null() {
                    nulls_last
                } else {
                    descending
                };
                if *is_reversed { b.cmp(a) } else { a.cmp(b) }
            });
        }
        let texts: Vec<_> = members.iter().map(|member| member.at(0).text()).collect();
        (!texts.is_empty()).then(|| texts.join(separator.text()))
    })
}
