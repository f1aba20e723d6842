//! Draws a frame as a chart.
//!
//! `measure` reduces every row to a `Figure`, with polars. `paint` turns that figure into a PNG, with plotters.
//! Neither knows of the other.

mod color;
mod error;
mod figure;
mod format;
mod measure;
mod options;
mod paint;
mod plot;
mod ticks;

use polars::prelude::LazyFrame;

pub use error::ChartError;
pub use oxbook_chart_spec::{Aggregate, Kind, Spec};
pub use plot::{Plot, Plots, Plotting};

/// A result view holds its picture twice, in base64, and must stay under 400 kB.
const VIEW_PNG_BYTES: usize = 110_000;

/// A drawn chart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// The image, with two pixels each way for every CSS pixel.
    pub png: Vec<u8>,
    /// The width in CSS pixels.
    pub width: u32,
    /// The height in CSS pixels.
    pub height: u32,
    /// What the picture shows, such as "line chart of avgTipAmount by puMonth".
    pub alt: String,
}

/// Draws the chart that `spec` describes, from all the rows of `frame`.
pub fn draw(frame: LazyFrame, spec: &Spec) -> Result<Picture, ChartError> {
    draw_within(frame, spec, VIEW_PNG_BYTES)
}

fn draw_within(frame: LazyFrame, spec: &Spec, max_bytes: usize) -> Result<Picture, ChartError> {
    options::check(spec)?;
    let palette = color::palette(spec.color.as_deref())?;
    let figure = measure::figure(frame, spec)?;
    paint::picture(&figure, spec, &palette, max_bytes)
}
