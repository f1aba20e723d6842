//! Turns a figure into a picture. Lengths are in CSS pixels, from the top left corner.

mod axes;
mod backend;
mod canvas;
mod captions;
mod encode;
mod font;
mod geometry;
mod marks;
mod pie;

use tiny_skia::{Color, Pixmap};

use crate::color::Palette;
use crate::error::refuse;
use crate::figure::{Figure, MAX_MAGNITUDE, Marks};
use crate::format::one_line;
use crate::{ChartError, Picture, Spec};
use axes::Axes;
use canvas::{Align, Canvas, MUTED, Pen};
use geometry::Rect;

/// Image pixels for each CSS pixel.
const DENSITY: u32 = 2;
const MARGIN: f64 = 14.0;

pub(crate) fn picture(
    figure: &Figure,
    spec: &Spec,
    palette: &Palette,
    max_bytes: usize,
) -> Result<Picture, ChartError> {
    let mut fits = true;
    figure.marks.for_each_extreme(|(x, y)| fits &= x.abs() <= MAX_MAGNITUDE && y.abs() <= MAX_MAGNITUDE);
    if !fits {
        refuse!("The chart has values beyond ±{MAX_MAGNITUDE:e}. Filter or scale them first.");
    }

    let empty = figure.marks.is_empty();
    let (width, height) = match (empty, spec.diagonal) {
        (true, _) => (720, 160),
        (false, true) => (520, 500),
        (false, false) => (720, 420),
    };
    let mut pixmap = Pixmap::new(width * DENSITY, height * DENSITY).ok_or(ChartError::new("The chart has no area."))?;
    pixmap.fill(Color::WHITE);
    let page = Rect { left: 0.0, top: 0.0, right: width.into(), bottom: height.into() };
    let marks_area = paint(&Canvas::new(&mut pixmap), page, figure, spec, palette)?;

    let png = encode::png(&pixmap, marks_area, max_bytes)
        .map_err(|error| ChartError::new(format!("The chart could not be written as a PNG: {error}.")))?;
    let alt = one_line(&figure.alt) + if empty { ": nothing to draw" } else { "" };
    Ok(Picture { png, width, height, alt })
}

/// Gives the part of the page that holds marks and no text.
fn paint(canvas: &Canvas, page: Rect, figure: &Figure, spec: &Spec, palette: &Palette) -> Result<Rect, ChartError> {
    let captions = captions::Captions::lay_out(page.grown(-MARGIN), figure, spec);
    let body = captions.body;
    let mut marks_area = Rect::default();
    if figure.marks.is_empty() {
        canvas.text("There is nothing to draw.", body.center(), Pen::new(14.0, MUTED, Align::Center))?;
    } else if let Marks::Slices(amounts) = &figure.marks {
        pie::draw(canvas, body, amounts, figure, spec, palette)?;
    } else {
        let axes = Axes::lay_out(body, figure, spec);
        axes.draw_grid(canvas)?;
        marks::draw(canvas, &axes, &figure.marks, spec, palette)?;
        // plotters has no clipping, so whatever strayed from the plot is painted over.
        canvas.erase_around(axes.plot, page)?;
        axes.draw_labels(canvas)?;
        marks_area = axes.plot;
    }
    captions.draw(canvas, palette)?;
    Ok(marks_area)
}
