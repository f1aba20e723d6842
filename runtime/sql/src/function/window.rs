//! The functions that exist only over a window.

use super::prelude::*;
use crate::lower::window::Call;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["row_number"],
        about: "The row's place in its partition, from 1.",
        example: (
            "row_number() OVER (ORDER BY n) FROM VALUES (5), (5), (8) t(n)",
            "1; 2; 3",
        ),
        definition: plan!(Window, |_| Ok((Call::RowNumber, Type::Int))),
    },
    Function {
        names: &["rank"],
        about: "The row's place, where ties share one and leave a gap after it.",
        example: (
            "rank() OVER (ORDER BY n) FROM VALUES (5), (5), (8) t(n)",
            "1; 1; 3",
        ),
        definition: plan!(Window, |_, _ignored: Rest<Any>| Ok((Call::Rank, Type::Int))),
    },
    Function {
        names: &["dense_rank"],
        about: "The row's place, where ties share one and leave no gap.",
        example: (
            "dense_rank() OVER (ORDER BY n) FROM VALUES (5), (5), (8) t(n)",
            "1; 1; 2",
        ),
        definition: plan!(Window, |_, _ignored: Rest<Any>| {
            Ok((Call::DenseRank, Type::Int))
        }),
    },
    Function {
        names: &["percent_rank"],
        about: "The row's rank on a scale from 0 to 1.",
        example: (
            "percent_rank() OVER (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "0.0; 0.5; 1.0",
        ),
        definition: plan!(Window, |_, _ignored: Rest<Any>| {
            Ok((Call::PercentRank, Type::Double))
        }),
    },
    Function {
        names: &["cume_dist"],
        about: "The share of the rows that come before this one or tie with it.",
        example: (
            "round(cume_dist() OVER (ORDER BY n), 2) FROM VALUES (5), (5), (8) t(n)",
            "0.67; 0.67; 1.0",
        ),
        definition: plan!(Window, |_| Ok((Call::CumulativeShare, Type::Double))),
    },
    Function {
        names: &["ntile"],
        about: "Which of so many equal parts of the partition the row is in.",
        example: (
            "ntile(2) OVER (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "1; 1; 2",
        ),
        definition: plan!(Window, |_, #[default(1)] tiles: Arg<i32>| {
            Ok((
                Call::Tile(positive(&tiles, "The number of tiles")?),
                Type::Int,
            ))
        }),
    },
    Function {
        names: &["lag"],
        about: "The value so many rows back, or the default where there is no such row.",
        example: (
            "lag(n) OVER (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "NULL; 1; 2",
        ),
        definition: plan!(
            Window,
            |skip_nulls,
             value: Arg<Any>,
             #[default(1)] offset: Arg<i32>,
             #[default(Datum::Null)] default: Arg<Any>| {
                shift(&value, -constant(&offset)?, &default, skip_nulls)
            }
        ),
    },
    Function {
        names: &["lead"],
        about: "The value so many rows on, or the default where there is no such row.",
        example: (
            "lead(n, 1, 0) OVER (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "2; 6; 0",
        ),
        definition: plan!(
            Window,
            |skip_nulls,
             value: Arg<Any>,
             #[default(1)] offset: Arg<i32>,
             #[default(Datum::Null)] default: Arg<Any>| {
                shift(&value, constant(&offset)?, &default, skip_nulls)
            }
        ),
    },
    Function {
        names: &["nth_value"],
        about: "The value at a place in the frame, from 1.",
        example: (
            "nth_value(n, 2) OVER (ORDER BY n) FROM VALUES (1), (2), (6) t(n)",
            "NULL; 2; 2",
        ),
        definition: plan!(Window, |skip_nulls, value: Arg<Any>, place: Arg<i32>| {
            let call = Call::Nth {
                value: value.clone(),
                place: positive(&place, "The place")? - 1,
                skip_nulls,
            };
            Ok((call, value.ty.clone()))
        }),
    },
];

fn positive(argument: &Typed, what: &str) -> Result<usize> {
    match argument.required_constant(what)?.int() {
        count @ 1.. => Ok(count as usize),
        _ => bail!("{what} must be 1 or more."),
    }
}

fn constant(offset: &Typed) -> Result<i64> {
    Ok(offset.required_constant("The offset")?.int())
}

fn shift(value: &Typed, by: i64, default: &Typed, skip_nulls: bool) -> Result<(Call, Type)> {
    let call = Call::Shift {
        value: value.clone(),
        default: default.cast(&value.ty)?,
        by,
        skip_nulls,
    };
    Ok((call, value.ty.clone()))
}
