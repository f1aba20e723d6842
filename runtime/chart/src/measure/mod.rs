//! Reduces a frame to the figure that a spec asks for.

mod boxes;
mod histogram;
mod keyed;
mod levels;
mod source;
#[cfg(test)]
mod tests;

use polars::prelude::LazyFrame;

use crate::error::refuse;
use crate::figure::{Figure, Scale};
use crate::{ChartError, Kind, Spec};
use source::Source;

pub(crate) fn figure(frame: LazyFrame, spec: &Spec) -> Result<Figure, ChartError> {
    let source = Source::resolve(frame, spec)?;
    let figure = match spec.kind {
        Kind::Histogram => histogram::figure(&source)?,
        Kind::Box => boxes::figure(&source)?,
        _ => keyed::figure(&source)?,
    };
    if (spec.x_range.is_some() || spec.diagonal) && !matches!(figure.x_scale, Scale::Real | Scale::Whole) {
        let option = if spec.diagonal { "diagonal" } else { "x range" };
        refuse!("The {option} needs an axis of numbers, and this one has categories or dates. Remove it.");
    }
    Ok(figure)
}
