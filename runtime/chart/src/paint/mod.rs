//! Turns a figure into a picture. Lengths are in CSS pixels, from the top left corner.

mod axes;
mod axis;
mod backend;
mod canvas;
mod captions;
mod encode;
mod font;
mod geometry;
mod hover;
mod marks;
mod pie;
mod shading;
mod shaping;

use tiny_skia::{Color, Pixmap};

use crate::color::Palette;
use crate::error::refuse;
use crate::figure::{Figure, MAX_MAGNITUDE, Marks, Scale};
use crate::format::one_line;
use crate::{ChartError, Picture, Spec};
use axes::Axes;
use axis::Domain;
use canvas::{Align, Canvas, INK, MUTED, Pen};
use geometry::Rect;
use hover::Hover;

/// Image pixels for each CSS pixel.
const DENSITY: u32 = 2;
const MARGIN: f64 = 14.0;
const PANEL_GAP: f64 = 12.0;

/// What every part of the painter reads.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub figure: &'a Figure,
    pub spec: &'a Spec,
    pub palette: &'a Palette,
}

impl Scene<'_> {
    pub fn picture(self, max_bytes: usize) -> Result<Picture, ChartError> {
        let (width, height) = self.size()?;
        let mut pixmap = Pixmap::new(width * DENSITY, height * DENSITY)
            .ok_or(ChartError::new("The chart has no area."))?;
        pixmap.fill(Color::WHITE);
        let (plots, hover) = self.paint(&Canvas::raster(&mut pixmap), (width, height))?;
        let png = encode::png(&pixmap, &plots, max_bytes).map_err(|error| {
            ChartError::new(format!("The chart could not be written as a PNG: {error}."))
        })?;
        let alt = one_line(&self.figure.alt)
            + if self.figure.marks.is_empty() {
                ": nothing to draw"
            } else {
                ""
            };
        Ok(Picture {
            png,
            width,
            height,
            alt,
            hover: hover.into_json(),
        })
    }

    pub fn svg(self) -> Result<String, ChartError> {
        let size = self.size()?;
        canvas::svg(size, |canvas| self.paint(canvas, size).map(drop))
    }

    fn per_panel(self) -> usize {
        self.figure.marks.series_count() / self.figure.panels.len()
    }

    /// The columns and rows of panels.
    fn grid(self) -> (usize, usize) {
        let panels = self.figure.panels.len();
        let columns = if panels == 4 { 2 } else { panels.min(3) };
        (columns, panels.div_ceil(columns))
    }

    fn size(self) -> Result<(u32, u32), ChartError> {
        let (marks, mut fits) = (&self.figure.marks, true);
        for series in 0..marks.series_count() {
            marks.for_each_extreme(series, |(x, y)| {
                fits &= x.abs() <= MAX_MAGNITUDE && y.abs() <= MAX_MAGNITUDE
            });
        }
        if !fits {
            refuse!("values" => "The chart has values beyond ±{MAX_MAGNITUDE:e}. Filter or scale them first.");
        }
        let listed = match (marks, &self.figure.x_scale) {
            (Marks::Cells { rows, .. }, _) => rows.len(),
            (_, Scale::Categories(labels)) if self.spec.horizontal => labels.len(),
            _ => 0,
        };
        Ok(match self.grid() {
            _ if marks.is_empty() => (720, 160),
            (1, _) if self.spec.diagonal => (520, 500),
            (1, _) => (720, (120 + 14 * listed as u32).clamp(420, 640)),
            (columns, rows) => (
                if columns == 3 { 900 } else { 720 },
                110 + 220 * rows as u32,
            ),
        })
    }

    /// Gives the parts of the page that hold marks and no text, and what lies where.
    fn paint(
        self,
        canvas: &Canvas,
        (width, height): (u32, u32),
    ) -> Result<(Vec<Rect>, Hover), ChartError> {
        let page = Rect {
            left: 0.0,
            top: 0.0,
            right: width.into(),
            bottom: height.into(),
        };
        let captions = captions::Captions::lay_out(page.grown(-MARGIN), self.figure, self.spec);
        let (body, mut hover, mut panels) = (captions.body, Hover::new(self), Vec::new());
        if self.figure.marks.is_empty() {
            canvas.text(
                "There is nothing to draw.",
                body.center(),
                Pen::new(14.0, MUTED, Align::Center),
            )?;
        } else if let Marks::Slices(amounts) = &self.figure.marks {
            hover.add_pie(
                pie::draw(canvas, body, amounts, self.figure, self.spec, self.palette)?,
                amounts,
                self.figure,
            );
        } else {
            let domain = Domain::of(self);
            panels = self.lay_out_panels(body, &domain);
            for (index, (axes, _)) in panels.iter().enumerate() {
                let series = index * self.per_panel()..(index + 1) * self.per_panel();
                axes.draw_grid(canvas)?;
                marks::draw(canvas, axes, self, series.clone())?;
                // plotters has no clipping, so whatever strayed from the plot is painted over.
                canvas.erase_around(axes.plot, axes.plot.grown(marks::REACH))?;
                hover.add_panel(axes, self, series);
            }
            for ((axes, at), title) in panels.iter().zip(&self.figure.panels) {
                axes.draw_labels(canvas)?;
                canvas.text(
                    &font::fit(title, 12.0, axes.plot.width()),
                    (axes.plot.center().0, *at),
                    Pen::new(12.0, INK, Align::Center),
                )?;
            }
        }
        captions.draw(canvas, self.palette)?;
        Ok((panels.iter().map(|(axes, _)| axes.plot).collect(), hover))
    }

    /// Each panel's axes, which all have the same ranges, and the height of its title.
    fn lay_out_panels(self, body: Rect, domain: &Domain) -> Vec<(Axes, f64)> {
        let ((columns, rows), count) = (self.grid(), self.figure.panels.len());
        let (width, height) = (
            (body.width() + PANEL_GAP) / columns as f64,
            (body.height() + 4.0) / rows as f64,
        );
        let title_room = if self.figure.panels[0].is_empty() {
            0.0
        } else {
            16.0
        };
        let panel = |index: usize| {
            let (left, top) = (
                body.left + width * (index % columns) as f64,
                body.top + height * (index / columns) as f64,
            );
            let area = Rect {
                left,
                top: top + title_room,
                right: left + width - PANEL_GAP,
                bottom: top + height - 4.0,
            };
            let named = [
                index + columns >= count,
                index.is_multiple_of(columns),
                index % columns == columns - 1 || index == count - 1,
            ];
            (Axes::lay_out(area, domain, named), top + 9.0)
        };
        (0..count).map(panel).collect()
    }
}
