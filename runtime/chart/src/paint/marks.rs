//! Draws the marks that sit between two axes.

use plotters::style::{Color, RGBAColor, RGBColor, WHITE};

use super::DENSITY;
use super::axes::Axes;
use super::canvas::{Canvas, INK, MUTED, Painted};
use super::geometry::thin;
use crate::Spec;
use crate::color::Palette;
use crate::figure::{Marks, Point, Quartiles};

/// A line with more points than this shows no dots, unless it is given a point size.
const MAX_DOTTED_POINTS: usize = 40;
/// The share of a category's width that its bars or boxes fill.
const FILLED_SHARE: f64 = 0.76;
const MAX_BAR_WIDTH: f64 = 90.0;
/// Paths are cut this far outside the plot, where the cut cannot be seen.
const BLEED: f64 = 4.0;

pub(super) fn draw(canvas: &Canvas, axes: &Axes, marks: &Marks, spec: &Spec, palette: &Palette) -> Painted {
    let brushes = |count: usize| {
        palette.iter().enumerate().map(move |(index, &color)| Brush { canvas, axes, spec, color, index, count })
    };
    match marks {
        Marks::Lines(all) => brushes(all.len()).zip(all).try_for_each(|(brush, points)| brush.line(points))?,
        Marks::Areas(all) => brushes(all.len()).zip(all).try_for_each(|(brush, points)| brush.area(points))?,
        Marks::Bars(all) => brushes(all.len()).zip(all).try_for_each(|(brush, points)| brush.bars(points))?,
        Marks::Bins { edges, counts } => {
            brushes(counts.len()).zip(counts).try_for_each(|(brush, counts)| brush.bins(edges, counts))?;
        }
        Marks::Boxes(all) => {
            for (brush, boxes) in brushes(all.len()).zip(all) {
                boxes.iter().try_for_each(|quartiles| brush.quartiles(quartiles))?;
            }
        }
        Marks::Dots { points, sizes } => {
            let total = points.iter().map(Vec::len).sum();
            for (brush, points) in brushes(points.len()).zip(points) {
                brush.scatter(points, sizes.as_ref().map(|sizes| sizes[brush.index].as_slice()), total)?;
            }
        }
        Marks::Slices(_) => {}
    }
    if spec.diagonal { diagonal(canvas, axes) } else { Ok(()) }
}

/// Draws one series, the `index`th of `count`.
struct Brush<'a, 'pixels> {
    canvas: &'a Canvas<'pixels>,
    axes: &'a Axes,
    spec: &'a Spec,
    color: RGBColor,
    index: usize,
    count: usize,
}

impl Brush<'_, '_> {
    fn ink(&self, usual_opacity: f64) -> RGBAColor {
        self.color.mix(self.spec.opacity.unwrap_or(usual_opacity))
    }

    fn path(&self, points: &[Point]) -> Vec<Point> {
        let placed: Vec<_> = points.iter().map(|&point| self.axes.place(point)).collect();
        thin(&self.axes.plot.grown(BLEED).confine(&placed))
    }

    fn line(&self, points: &[Point]) -> Painted {
        self.canvas.line(&self.path(points), self.ink(1.0), if points.len() > 1000 { 1.25 } else { 2.0 })?;
        let Some(radius) = self.spec.point_size.or((points.len() <= MAX_DOTTED_POINTS).then_some(2.75)) else {
            return Ok(());
        };
        self.discs(points.iter().map(|&point| (self.axes.place(point), radius)), self.ink(1.0))
    }

    fn area(&self, points: &[Point]) -> Painted {
        let mut outline = self.path(points);
        if let (Some(&(first, _)), Some(&(last, _))) = (outline.first(), outline.last()) {
            let zero = self.axes.y(0.0).clamp(self.axes.plot.top - BLEED, self.axes.plot.bottom + BLEED);
            outline.extend([(last, zero), (first, zero)]);
            self.canvas.polygon(&outline, self.ink(if self.count > 1 { 0.2 } else { 0.3 }))?;
        }
        self.line(points)
    }

    /// The left and right of this series' share of a category.
    fn slot(&self, x: f64) -> (f64, f64) {
        let count = self.count as f64;
        let width = ((self.axes.x(1.0) - self.axes.x(0.0)) * FILLED_SHARE / count).min(MAX_BAR_WIDTH);
        let left = self.axes.x(x) + width * (self.index as f64 - count / 2.0);
        let gap = if self.count > 1 { (width * 0.06).min(2.0) } else { 0.0 };
        (left + gap, left + width - gap)
    }

    fn bars(&self, points: &[Point]) -> Painted {
        points.iter().filter(|(_, y)| *y != 0.0).try_for_each(|&(x, y)| {
            let (left, right) = self.slot(x);
            self.column(left, right, y, self.ink(1.0))
        })
    }

    /// A block from zero, tall enough to be seen however small the value.
    fn column(&self, left: f64, right: f64, value: f64, color: RGBAColor) -> Painted {
        let (zero, end) = (self.axes.y(0.0), self.axes.y(value));
        let end = if value > 0.0 { end.min(zero - 1.0) } else { end };
        self.canvas.block((left, zero), (right, end), color)
    }

    fn bins(&self, edges: &[f64], counts: &[f64]) -> Painted {
        let ink = self.ink(if self.count > 1 { 0.5 } else { 1.0 });
        edges.windows(2).zip(counts).filter(|(_, count)| **count > 0.0).try_for_each(|(edges, &count)| {
            let (left, right) = (self.axes.x(edges[0]), self.axes.x(edges[1]));
            let gap = if right - left > 5.0 { 0.5 } else { 0.0 };
            self.column(left + gap, right - gap, count, ink)
        })
    }

    fn quartiles(&self, of: &Quartiles) -> Painted {
        let (left, right) = self.slot(of.x);
        let (middle, cap) = (left.midpoint(right), (right - left) / 4.0);
        let rule = |from, to, width| self.canvas.rule(from, to, INK.to_rgba(), width);
        let [lower, median, upper] = [of.lower, of.median, of.upper].map(|value| self.axes.y(value));
        self.canvas.block((left, lower), (right, upper), WHITE.to_rgba())?;
        self.canvas.block(
            (left, lower),
            (right, upper),
            self.ink(if self.spec.color.is_some() { 1.0 } else { 0.7 }),
        )?;
        for (edge, whisker) in [(lower, self.axes.y(of.whiskers.0)), (upper, self.axes.y(of.whiskers.1))] {
            rule((left, edge), (right, edge), 1.0)?;
            rule((middle, edge), (middle, whisker), 1.0)?;
            rule((middle - cap, whisker), (middle + cap, whisker), 1.0)?;
        }
        rule((left, lower), (left, upper), 1.0)?;
        rule((right, lower), (right, upper), 1.0)?;
        rule((left + 0.5, median), (right - 0.5, median), 2.0)?;
        let radius = self.spec.point_size.unwrap_or(2.25);
        self.discs(of.outliers.iter().map(|&value| ((middle, self.axes.y(value)), radius)), MUTED.mix(0.45))
    }

    /// Crowds get smaller and fainter points, so that their density shows.
    fn scatter(&self, points: &[Point], sizes: Option<&[f32]>, total: usize) -> Painted {
        let (radius, opacity) = match total {
            ..200 => (3.5, 0.85),
            200..3000 => (2.75, 0.55),
            3000..50_000 => (2.0, 0.35),
            _ => (1.25, 0.2),
        };
        let largest = self.spec.point_size.unwrap_or(if sizes.is_some() { radius * 3.0 } else { radius });
        let radius = |index: usize| sizes.map_or(largest, |sizes| (largest * f64::from(sizes[index]).sqrt()).max(0.75));
        let discs = points.iter().enumerate().map(|(index, &point)| (self.axes.place(point), radius(index)));
        self.discs(discs, self.ink(opacity))
    }

    /// Equal discs on one pixel are drawn once, as dark as their pile, which bounds the work for millions of rows.
    fn discs(&self, discs: impl Iterator<Item = (Point, f64)>, color: RGBAColor) -> Painted {
        let (density, radius_steps) = (f64::from(DENSITY), 8.0);
        let pack = |((x, y), radius): (Point, f64)| {
            [y * density, x * density, radius * radius_steps, 0.0].map(|length| (length + 0.5) as u16)
        };
        let visible = discs.filter(|&(center, radius)| self.axes.plot.grown(radius).contains(center));
        let mut packed: Vec<_> = visible.map(pack).collect();
        packed.sort_unstable_by_key(|disc| disc.iter().fold(0, |key, &part| key << 16 | u64::from(part)));
        packed.chunk_by(|a, b| a == b).try_for_each(|pile| {
            let [y, x, radius, _] = pile[0].map(f64::from);
            let opacity = 1.0 - (1.0 - color.3).powi(pile.len() as i32);
            let color = RGBAColor(color.0, color.1, color.2, opacity);
            self.canvas.disc((x / density, y / density), radius / radius_steps, color)
        })
    }
}

fn diagonal(canvas: &Canvas, axes: &Axes) -> Painted {
    const DASH: f64 = 6.0;
    const PERIOD: f64 = 10.5;
    let (low, high) = (axes.x_range.0.max(axes.y_range.0), axes.x_range.1.min(axes.y_range.1));
    if low >= high {
        return Ok(());
    }
    let (from, to) = (axes.place((low, low)), axes.place((high, high)));
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    let along = |distance: f64| {
        let share = (distance / length).min(1.0);
        (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
    };
    let mut starts = (0..(length / PERIOD).ceil() as usize).map(|dash| dash as f64 * PERIOD);
    starts.try_for_each(|start| canvas.line(&[along(start), along(start + DASH)], INK.mix(0.75), 1.25))
}
