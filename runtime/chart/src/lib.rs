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

use oxbook_data::Runner;
use polars::prelude::LazyFrame;

pub use error::ChartError;
pub use format::rounded;
pub use measure::quantile;
pub use options::unused_options;
pub use oxbook_chart_spec::{Aggregate, Kind, Period, Spec};
pub use plot::{Plot, Plots, Plotting};

/// A result view holds its picture twice, in base64, beside its table and hover text, and must stay under 400 kB.
const VIEW_PNG_BYTES: usize = 88_000;

/// A drawn chart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// The image, with two pixels each way for every CSS pixel.
    pub png: Vec<u8>,
    /// The width in CSS pixels.
    pub width: u32,
    /// The height in CSS pixels.
    pub height: u32,
    /// What the picture shows, such as "line chart of avgTipAmount by puMonth".
    pub alt: String,
    /// JSON that tells the result view what lies where.
    #[doc(hidden)]
    pub hover: String,
}

/// All the rows that a chart is drawn from, and where to compute on them.
pub struct Rows(pub LazyFrame, pub Runner);

impl From<LazyFrame> for Rows {
    fn from(frame: LazyFrame) -> Self {
        Self(frame, Runner::default())
    }
}

/// Draws the chart that `spec` describes.
pub fn draw(rows: impl Into<Rows>, spec: &Spec) -> Result<Picture, ChartError> {
    draw_within(rows.into(), spec, VIEW_PNG_BYTES)
}

/// The same chart as a PNG that is not made to fit in an output.
pub fn draw_png(rows: impl Into<Rows>, spec: &Spec) -> Result<Vec<u8>, ChartError> {
    Ok(draw_within(rows.into(), spec, usize::MAX)?.png)
}

/// The same chart as an SVG document.
pub fn draw_svg(rows: impl Into<Rows>, spec: &Spec) -> Result<String, ChartError> {
    with_scene(rows.into(), spec, |scene| scene.svg())
}

fn draw_within(rows: Rows, spec: &Spec, max_bytes: usize) -> Result<Picture, ChartError> {
    with_scene(rows, spec, |scene| scene.picture(max_bytes))
}

fn with_scene<T>(
    Rows(frame, runner): Rows,
    spec: &Spec,
    paint: impl FnOnce(paint::Scene) -> Result<T, ChartError>,
) -> Result<T, ChartError> {
    options::check(spec)?;
    let palette = color::palette(spec.color.as_deref())?;
    paint(paint::Scene {
        figure: &measure::figure(frame, &runner, spec)?,
        spec,
        palette: &palette,
    })
}
