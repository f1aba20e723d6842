//! Fits two axes into a rectangle, so that no label is clipped or overlaps another.

use plotters::style::{Color, RGBColor};

use super::canvas::{Align, Canvas, INK, MUTED, Painted, Pen};
use super::font;
use super::geometry::Rect;
use crate::Spec;
use crate::figure::{Figure, Marks, Point, Scale, is_drawable_span};
use crate::ticks::{Tick, ticks};

const GRID: RGBColor = RGBColor(0xe6, 0xe8, 0xec);
const BASELINE: RGBColor = RGBColor(0xa4, 0xaa, 0xb4);
const TICK_SIZE: f64 = 11.5;
const NAME_SIZE: f64 = 12.5;
const LINE_HEIGHT: f64 = 14.0;
const NAME_ROOM: f64 = 24.0;
const TICK_GAP: f64 = 8.0;
/// The longest that a category's label is when it is turned to read upwards.
const UPWARD_ROOM: f64 = 120.0;

type Range = (f64, f64);

pub(super) struct Axes {
    pub plot: Rect,
    pub x_range: Range,
    pub y_range: Range,
    body: Rect,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    x_name: String,
    y_name: String,
    x_ticks_upwards: bool,
    vertical_grid: bool,
}

impl Axes {
    pub fn lay_out(body: Rect, figure: &Figure, spec: &Spec) -> Self {
        let (x_range, y_range, y_scale) = ranges(figure, spec);
        let x_name = spec.x_label.clone().unwrap_or_else(|| figure.x_label.clone());
        let y_name = spec.y_label.clone().unwrap_or_else(|| figure.y_label.clone());
        let name_room = |name: &str| if name.is_empty() { 0.0 } else { NAME_ROOM };
        let categorical = matches!(figure.x_scale, Scale::Categories(_));

        // The height is not settled until the x labels are, so the y ticks leave room for tall ones.
        let y_ticks = ticks(&y_scale, y_range, ((body.height() - 60.0) / 36.0).max(4.0) as usize);
        let left = (body.left + name_room(&y_name) + widest(&y_ticks) + TICK_GAP).round();
        let mut plot = Rect { left, top: body.top + 6.0, right: body.right - 6.0, bottom: body.bottom };
        let (x_ticks, x_ticks_upwards) = match &figure.x_scale {
            Scale::Categories(labels) => category_ticks(labels, plot.width()),
            scale => (spaced_ticks(scale, x_range, plot.width()), false),
        };
        let lines = x_ticks.iter().map(|tick| tick.label.lines().count()).max().unwrap_or(0);
        let labels_height = if x_ticks_upwards { widest(&x_ticks) } else { lines as f64 * LINE_HEIGHT };
        plot.bottom = (body.bottom - name_room(&x_name) - labels_height - TICK_GAP + 3.0).round();
        if let Some(last) = x_ticks.last().filter(|_| !categorical) {
            let beyond = plot.width() * (1.0 - fraction(last.at, x_range));
            plot.right -= (font::width(&last.label, TICK_SIZE) / 2.0 - beyond - 12.0).max(0.0).round();
        }
        let vertical_grid = !categorical && !matches!(figure.marks, Marks::Bins { .. });
        Self { plot, x_range, y_range, body, x_ticks, y_ticks, x_name, y_name, x_ticks_upwards, vertical_grid }
    }

    pub fn x(&self, value: f64) -> f64 {
        self.plot.left + self.plot.width() * fraction(value, self.x_range)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.plot.bottom - self.plot.height() * fraction(value, self.y_range)
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (self.x(x), self.y(y))
    }

    pub fn draw_grid(&self, canvas: &Canvas) -> Painted {
        let Rect { left, top, right, bottom } = self.plot;
        for x in self.x_ticks.iter().filter(|_| self.vertical_grid).map(|tick| self.x(tick.at)) {
            canvas.rule((x, top), (x, bottom), GRID.to_rgba(), 1.0)?;
        }
        for y in self.y_ticks.iter().map(|tick| self.y(tick.at)) {
            canvas.rule((left, y), (right, y), GRID.to_rgba(), 1.0)?;
        }
        Ok(())
    }

    pub fn draw_labels(&self, canvas: &Canvas) -> Painted {
        let Rect { left, right, bottom, .. } = self.plot;
        let pen = |align| Pen::new(TICK_SIZE, MUTED, align);
        canvas.block((left, bottom), (right, bottom + 1.0), BASELINE.to_rgba())?;
        for tick in &self.y_ticks {
            canvas.text(&tick.label, (left - TICK_GAP, self.y(tick.at)), pen(Align::Right))?;
        }
        for tick in self.x_ticks.iter().filter(|tick| !tick.label.is_empty()) {
            let x = self.x(tick.at);
            canvas.block((x - 0.5, bottom), (x + 0.5, bottom + 4.5), BASELINE.to_rgba())?;
            if self.x_ticks_upwards {
                canvas.text(&tick.label, (x, bottom + TICK_GAP), pen(Align::Right).upwards())?;
                continue;
            }
            for (index, line) in tick.label.lines().enumerate() {
                canvas.text(line, (x, bottom + (index + 1) as f64 * LINE_HEIGHT), pen(Align::Center))?;
            }
        }

        let pen = Pen::new(NAME_SIZE, INK, Align::Center);
        let (middle_x, middle_y) = self.plot.center();
        canvas.text(&font::fit(&self.x_name, NAME_SIZE, self.plot.width()), (middle_x, self.body.bottom - 5.0), pen)?;
        let y_name = font::fit(&self.y_name, NAME_SIZE, self.plot.height() + 20.0);
        canvas.text(&y_name, (self.body.left + 6.0, middle_y), pen.upwards())
    }
}

fn fraction(value: f64, (low, high): Range) -> f64 {
    (value - low) / (high - low)
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| font::width(&tick.label, TICK_SIZE)).fold(0.0, f64::max)
}

/// The two ranges, and the vertical scale. The figure must have marks.
fn ranges(figure: &Figure, spec: &Spec) -> (Range, Range, Scale) {
    let union = |a: Range, b: Range| (a.0.min(b.0), a.1.max(b.1));
    let (mut x, mut y) = ((f64::MAX, f64::MIN), (f64::MAX, f64::MIN));
    let mut whole = spec.y_range.is_none() && !spec.diagonal;
    figure.marks.for_each_extreme(|point| {
        (x, y) = (union(x, (point.0, point.0)), union(y, (point.1, point.1)));
        whole = whole && point.1.fract() == 0.0;
    });
    if spec.diagonal {
        (x, y) = (union(x, y), union(x, y));
    }
    let x_range = match &figure.x_scale {
        Scale::Categories(labels) => (-0.5, labels.len() as f64 - 0.5),
        Scale::Date | Scale::Time if !is_drawable_span(x.0, x.1) => (x.0 - 86_400.0, x.1 + 86_400.0),
        _ => padded(x, 0.03),
    };
    let mut y_range = padded(y, if spec.diagonal { 0.03 } else { 0.05 });
    if y.0 == 0.0 && matches!(figure.marks, Marks::Bars(_) | Marks::Areas(_) | Marks::Bins { .. }) {
        y_range.0 = 0.0;
    }
    (spec.x_range.unwrap_or(x_range), spec.y_range.unwrap_or(y_range), if whole { Scale::Whole } else { Scale::Real })
}

fn padded((low, high): Range, share: f64) -> Range {
    let pad = if is_drawable_span(low, high) { (high - low) * share } else { (low.abs() * 1e-3).max(1.0) };
    (low - pad, high + pad)
}

/// As many round ticks as leave a gap between their labels.
fn spaced_ticks(scale: &Scale, range: Range, width: f64) -> Vec<Tick> {
    let is_spaced = |ticks: &Vec<Tick>| {
        ticks
            .windows(2)
            .all(|pair| (fraction(pair[1].at, range) - fraction(pair[0].at, range)) * width >= widest(pair) + 10.0)
    };
    (2..=(width / 46.0) as usize).rev().map(|most| ticks(scale, range, most)).find(is_spaced).unwrap_or_default()
}

/// Labels stay level if they fit, on two lines if need be. Otherwise they read upwards, and the flag is set.
fn category_ticks(labels: &[String], width: f64) -> (Vec<Tick>, bool) {
    let every = |most: usize| ticks(&Scale::Categories(labels.to_vec()), (0.0, 1.0), most.max(1));
    let room = width / labels.len() as f64 - 4.0;
    let mut level = every(labels.len());
    level.iter_mut().for_each(|tick| tick.label = wrap(&tick.label, room));
    if widest(&level) <= room {
        return (level, false);
    }
    if room >= UPWARD_ROOM {
        level.iter_mut().for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, room));
        return (level, false);
    }
    let longest = widest(&every(labels.len()));
    if longest < 2.0 * LINE_HEIGHT && room + 4.0 < LINE_HEIGHT {
        return (every((width / (longest + 12.0)) as usize), false);
    }
    let mut upward = every((width / (LINE_HEIGHT - 1.5)) as usize);
    upward.iter_mut().for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, UPWARD_ROOM));
    (upward, true)
}

/// Breaks a label that is too wide at the space that leaves it narrowest.
fn wrap(label: &str, room: f64) -> String {
    let width = |text: &str| font::width(text, TICK_SIZE);
    let breaks = label.match_indices(' ').filter(|_| width(label) > room);
    let wrapped = breaks.map(|(at, _)| format!("{}\n{}", &label[..at], &label[at + 1..]));
    wrapped.min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or_else(|| label.to_owned())
}
