//! The functions that exist only over a window.

use super::{Body, Function};
use crate::error::{Result, bail};
use crate::lower::window::Call;
use crate::value::{Type, Typed};

/// Given the arguments, and whether to ignore NULLs.
pub type Builder = fn(&[Typed], bool) -> Result<(Call, Type)>;

const fn window(names: &'static str, parameters: &'static str, build: Builder) -> Function {
    Function {
        names,
        parameters,
        body: Body::Window(build),
    }
}

pub const FUNCTIONS: &[Function] = &[
    window("row_number", "", |_, _| Ok((Call::RowNumber, Type::Int))),
    window("rank", "any...", |_, _| Ok((Call::Rank, Type::Int))),
    window("dense_rank", "any...", |_, _| {
        Ok((Call::DenseRank, Type::Int))
    }),
    window("percent_rank", "any...", |_, _| {
        Ok((Call::PercentRank, Type::Double))
    }),
    window("cume_dist", "", |_, _| {
        Ok((Call::CumulativeShare, Type::Double))
    }),
    window("ntile", "int=1", |a, _| {
        Ok((
            Call::Tile(positive(&a[0], "The number of tiles")?),
            Type::Int,
        ))
    }),
    window("lag", "any, int=1, any=NULL", |a, skip_nulls| {
        shift(a, -1, skip_nulls)
    }),
    window("lead", "any, int=1, any=NULL", |a, skip_nulls| {
        shift(a, 1, skip_nulls)
    }),
    window("nth_value", "any, int", |a, skip_nulls| {
        Ok((
            Call::Nth {
                value: a[0].clone(),
                place: positive(&a[1], "The place")? - 1,
                skip_nulls,
            },
            a[0].ty.clone(),
        ))
    }),
];

fn positive(argument: &Typed, what: &str) -> Result<usize> {
    match argument.required_constant(what)?.int() {
        count @ 1.. => Ok(count as usize),
        _ => bail!("{what} must be 1 or more."),
    }
}

fn shift(arguments: &[Typed], direction: i64, skip_nulls: bool) -> Result<(Call, Type)> {
    let (value, ty) = (arguments[0].clone(), arguments[0].ty.clone());
    let by = direction * arguments[1].required_constant("The offset")?.int();
    Ok((
        Call::Shift {
            value,
            default: arguments[2].cast(&ty)?,
            by,
            skip_nulls,
        },
        ty,
    ))
}
