//! Reduces a frame to the figure that a spec asks for.

mod aggregate;
mod boxes;
mod histogram;
mod keyed;
mod levels;
mod reduced;
mod regroup;
mod source;
mod stack;
#[cfg(test)]
mod tests;

use oxbook_data::Runner;
use polars::prelude::LazyFrame;

use crate::error::refuse;
use crate::figure::{Figure, Scale};
use crate::{ChartError, Kind, Spec};
pub use boxes::quantile;
use source::Source;

pub(crate) fn figure(frame: LazyFrame, runner: &Runner, spec: &Spec) -> Result<Figure, ChartError> {
    let mut source = Source::resolve(frame, runner, spec)?;
    regroup::apply(&mut source)?;
    let figure = match spec.kind {
        Kind::Histogram => histogram::figure(&source)?,
        Kind::Box => boxes::figure(&source)?,
        _ => keyed::figure(&source)?,
    };
    if (source.has_log_key() || spec.diagonal)
        && !matches!(figure.x_scale, Scale::Real | Scale::Whole)
    {
        let (field, option) = if spec.diagonal {
            ("diagonal", "diagonal")
        } else {
            ("x_log", "log scale")
        };
        refuse!(field => "The {option} needs an axis of numbers, and this one has categories or dates. Remove it.");
    }
    Ok(figure)
}
