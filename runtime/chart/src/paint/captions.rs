//! The title and legend above a chart, and the notes below it.

use plotters::style::Color;

use super::canvas::{Align, Canvas, INK, MUTED, Painted, Pen};
use super::font;
use super::geometry::Rect;
use crate::Spec;
use crate::color::{Palette, ramp};
use crate::figure::{Figure, Marks, Point};
use crate::format::rounded;

const TITLE_SIZE: f64 = 16.0;
const NOTE_SIZE: f64 = 11.0;
pub(super) const LEGEND_SIZE: f64 = 12.0;
/// From the left of a legend entry to its text.
pub(super) const SWATCH_ROOM: f64 = 16.0;
const LEGEND_ROW: f64 = 19.0;
const RAMP_WIDTH: f64 = 128.0;

pub(super) struct Captions {
    /// What is left for the chart.
    pub body: Rect,
    texts: Vec<(String, Point, Pen)>,
    legend: Vec<(String, Point)>,
    /// Where a heatmap's colours are shown from the least value to the greatest.
    ramp: Option<Point>,
}

impl Captions {
    pub fn lay_out(page: Rect, figure: &Figure, spec: &Spec) -> Self {
        let mut captions = Self {
            body: page,
            texts: Vec::new(),
            legend: Vec::new(),
            ramp: None,
        };
        if let Some(title) = spec.title.as_deref().filter(|title| !title.is_empty()) {
            captions.add_title(title);
        }
        if !figure.legend.entries.is_empty()
            && !figure.marks.is_empty()
            && !matches!(figure.marks, Marks::Slices(_))
        {
            captions.add_legend(figure);
        }
        if let (Marks::Cells { points, .. }, false) = (&figure.marks, figure.marks.is_empty()) {
            captions.add_ramp(&figure.y_label, super::shading::extent(points));
        }
        for note in figure.notes.iter().rev() {
            let at = (page.right, captions.body.bottom - 3.0);
            captions.texts.push((
                font::fit(note, NOTE_SIZE, page.width()),
                at,
                Pen::new(NOTE_SIZE, MUTED, Align::Right),
            ));
            captions.body.bottom -= 15.0;
        }
        captions
    }

    fn add_title(&mut self, title: &str) {
        let room = self.body.width();
        let fits = |&size: &f64| font::width(&crate::format::one_line(title), size) <= room;
        let size = [TITLE_SIZE, 14.0].into_iter().find(fits).unwrap_or(13.0);
        let at = (self.body.left, self.body.top + 9.0);
        self.texts.push((
            font::fit(title, size, room),
            at,
            Pen::new(size, INK, Align::Left),
        ));
        self.body.top += 30.0;
    }

    fn add_ramp(&mut self, name: &str, (low, high): (f64, f64)) {
        let before = format!(
            "{}   {}",
            font::fit(name, LEGEND_SIZE, 300.0),
            rounded(low, 4)
        );
        let (x, y) = (
            self.body.left + font::width(&before, LEGEND_SIZE) + 6.0,
            self.body.top + 6.0,
        );
        let pen = Pen::new(LEGEND_SIZE, MUTED, Align::Left);
        self.texts.extend([
            (before, (self.body.left, y), pen),
            (rounded(high, 4), (x + RAMP_WIDTH + 6.0, y), pen),
        ]);
        (self.ramp, self.body.top) = (Some((x, y)), y + 14.0);
    }

    fn add_legend(&mut self, figure: &Figure) {
        let Rect { left, right, .. } = self.body;
        let fit = |text: &str| font::fit(text, LEGEND_SIZE, 190.0);
        let (mut x, mut y) = (left, self.body.top + 6.0);
        if let Some(title) = figure.legend.title.as_deref().map(fit) {
            x += font::width(&title, LEGEND_SIZE) + 12.0;
            self.texts
                .push((title, (left, y), Pen::new(LEGEND_SIZE, MUTED, Align::Left)));
        }
        for entry in figure.legend.entries.iter().map(|entry| fit(entry)) {
            let width = SWATCH_ROOM + font::width(&entry, LEGEND_SIZE);
            if x + width > right {
                (x, y) = (left, y + LEGEND_ROW);
            }
            self.legend.push((entry, (x, y)));
            x += width + 16.0;
        }
        self.body.top = y + 14.0;
    }

    pub fn draw(&self, canvas: &Canvas, palette: &Palette) -> Painted {
        self.texts
            .iter()
            .try_for_each(|(text, at, pen)| canvas.text(text, *at, *pen))?;
        for ((x, y), step) in self
            .ramp
            .into_iter()
            .flat_map(|at| (0..64).map(move |step| (at, f64::from(step))))
        {
            let edge = |step: f64| x + RAMP_WIDTH * step / 64.0;
            canvas.block(
                (edge(step), y - 5.5),
                (edge(step + 1.0), y + 5.5),
                ramp(step / 63.0).to_rgba(),
            )?;
        }
        self.legend
            .iter()
            .zip(palette)
            .try_for_each(|((text, at), color)| legend_entry(canvas, text, *at, color))
    }
}

pub(super) fn legend_entry(
    canvas: &Canvas,
    text: &str,
    (x, y): Point,
    color: &impl Color,
) -> Painted {
    canvas.block((x, y - 5.5), (x + 11.0, y + 5.5), color.to_rgba())?;
    canvas.text(
        text,
        (x + SWATCH_ROOM, y),
        Pen::new(LEGEND_SIZE, INK, Align::Left),
    )
}
