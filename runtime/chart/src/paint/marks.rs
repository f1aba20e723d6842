//! Draws the marks that sit between two axes.

use std::ops::Range;

use plotters::style::{Color, RGBAColor, RGBColor, WHITE};

use super::axes::Axes;
use super::canvas::{Canvas, INK, MUTED, Painted};
use super::geometry::{Rect, thin};
use super::{DENSITY, Scene, shading};
use crate::figure::{Marks, Point, Quartiles};
use crate::{Kind, Spec};

/// A line with more points than this shows no dots, unless it is given a point size.
const MAX_DOTTED_POINTS: usize = 40;
/// Paths are cut this far outside the plot, where the cut cannot be seen.
const BLEED: f64 = 4.0;
/// How far outside the plot a mark can stray: the largest disc's radius, and its soft edge.
pub(super) const REACH: f64 = 21.0;

/// Draws one panel's series.
pub(super) fn draw(
    canvas: &Canvas,
    axes: &Axes,
    Scene {
        figure,
        spec,
        palette,
    }: Scene,
    series: Range<usize>,
) -> Painted {
    match &figure.marks {
        Marks::Cells { points, .. } => {
            return shading::cells(canvas, axes, &points[series], shading::extent(points));
        }
        Marks::Density { points, counts } => {
            let counts = counts.as_ref().map(|counts| &counts[series.clone()]);
            shading::density(
                canvas,
                axes,
                &points[series],
                counts,
                palette,
                spec.color.is_none(),
            )?
        }
        marks => {
            for (index, (one, &color)) in series.clone().zip(palette).enumerate() {
                Brush {
                    canvas,
                    axes,
                    spec,
                    color,
                    index,
                    count: series.len(),
                }
                .series(marks, one)?;
            }
        }
    }
    if spec.diagonal {
        diagonal(canvas, axes)
    } else {
        Ok(())
    }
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
    fn series(self, marks: &Marks, one: usize) -> Painted {
        match marks {
            Marks::Lines(all) => self.line(&all[one]),
            Marks::Areas(all) => self.area(&all[one]),
            Marks::Bars(all) => self.bars(&all[one], self.count),
            Marks::BarsAndLine { points, .. } if self.index + 1 < self.count => {
                self.bars(&points[one], self.count - 1)
            }
            Marks::BarsAndLine { points, .. } => Brush {
                axes: &self.axes.by_second_axis(),
                ..self
            }
            .line(&points[one]),
            Marks::Stacks(all) => {
                let mut segments = all[one].iter().filter(|segment| segment.from != segment.to);
                segments.try_for_each(|segment| {
                    self.block(
                        self.axes.bar(segment.x, (segment.from, segment.to), 0, 1),
                        self.ink(1.0),
                    )
                })
            }
            Marks::Bins { edges, counts } => self.bins(edges, &counts[one]),
            Marks::Boxes(all) => all[one]
                .iter()
                .try_for_each(|quartiles| self.quartiles(quartiles)),
            Marks::Dots { points, sizes } => {
                let largest = |sizes: &Vec<Vec<f64>>| {
                    sizes
                        .iter()
                        .flatten()
                        .copied()
                        .fold(f64::MIN_POSITIVE, f64::max)
                };
                let sizes = sizes
                    .as_ref()
                    .map(|sizes| (sizes[one].as_slice(), largest(sizes)));
                self.scatter(&points[one], sizes, points.iter().map(Vec::len).sum())
            }
            Marks::Slices(_) | Marks::Cells { .. } | Marks::Density { .. } => Ok(()),
        }
    }

    fn block(&self, area: Rect, color: RGBAColor) -> Painted {
        area.within(self.axes.plot.grown(BLEED))
            .map_or(Ok(()), |area| self.canvas.fill(area, color))
    }

    fn ink(&self, usual_opacity: f64) -> RGBAColor {
        self.color.mix(self.spec.opacity.unwrap_or(usual_opacity))
    }

    fn path(&self, points: &[Point]) -> Vec<Point> {
        let placed: Vec<_> = points.iter().map(|&point| self.axes.place(point)).collect();
        thin(&self.axes.plot.grown(BLEED).confine(&placed))
    }

    fn line(&self, points: &[Point]) -> Painted {
        self.canvas.line(
            &self.path(points),
            self.ink(1.0),
            if points.len() > 1000 { 1.25 } else { 2.0 },
        )?;
        let Some(radius) = self
            .spec
            .point_size
            .or((points.len() <= MAX_DOTTED_POINTS).then_some(2.75))
        else {
            return Ok(());
        };
        self.discs(
            points.iter().map(|&point| (self.axes.place(point), radius)),
            self.ink(1.0),
        )
    }

    fn area(&self, points: &[Point]) -> Painted {
        let mut outline = self.path(points);
        if let (Some(&(first, _)), Some(&(last, _))) = (outline.first(), outline.last()) {
            let zero = self
                .axes
                .y(0.0)
                .clamp(self.axes.plot.top - BLEED, self.axes.plot.bottom + BLEED);
            outline.extend([(last, zero), (first, zero)]);
            self.canvas
                .polygon(&outline, self.ink(if self.count > 1 { 0.2 } else { 0.3 }))?;
        }
        self.line(points)
    }

    fn bars(&self, points: &[Point], count: usize) -> Painted {
        let mut shown = points.iter().filter(|(_, y)| *y != 0.0);
        shown.try_for_each(|&(x, y)| {
            self.block(self.axes.bar(x, (0.0, y), self.index, count), self.ink(1.0))
        })
    }

    fn bins(&self, edges: &[f64], counts: &[f64]) -> Painted {
        let ink = self.ink(if self.count > 1 { 0.5 } else { 1.0 });
        edges
            .windows(2)
            .zip(counts)
            .filter(|(_, count)| **count > 0.0)
            .try_for_each(|(edges, &count)| {
                let (left, right) = (self.axes.x(edges[0]), self.axes.x(edges[1]));
                let gap = if right - left > 5.0 { 0.5 } else { 0.0 };
                let zero = self.axes.y(0.0);
                self.block(
                    Rect::between(
                        (left + gap, zero),
                        (right - gap, self.axes.y(count).min(zero - 1.0)),
                    ),
                    ink,
                )
            })
    }

    fn quartiles(&self, of: &Quartiles) -> Painted {
        let area = self
            .axes
            .bar(of.x, (of.upper, of.lower), self.index, self.count);
        let Rect { left, right, .. } = area;
        let (middle, cap) = (left.midpoint(right), (right - left) / 4.0);
        let rule = |from, to, width: f64| {
            self.block(Rect::between(from, to).grown(width / 2.0), INK.to_rgba())
        };
        let [lower, median, upper] =
            [of.lower, of.median, of.upper].map(|value| self.axes.y(value));
        self.block(area, WHITE.to_rgba())?;
        self.block(
            area,
            self.ink(if self.spec.color.is_some() { 1.0 } else { 0.7 }),
        )?;
        for (edge, whisker) in [
            (lower, self.axes.y(of.whiskers.0)),
            (upper, self.axes.y(of.whiskers.1)),
        ] {
            rule((left, edge), (right, edge), 1.0)?;
            rule((middle, edge), (middle, whisker), 1.0)?;
            rule((middle - cap, whisker), (middle + cap, whisker), 1.0)?;
        }
        rule((left, lower), (left, upper), 1.0)?;
        rule((right, lower), (right, upper), 1.0)?;
        rule((left + 0.5, median), (right - 0.5, median), 2.0)?;
        let radius = self.spec.point_size.unwrap_or(2.25);
        self.discs(
            of.outliers
                .iter()
                .map(|&value| ((middle, self.axes.y(value)), radius)),
            MUTED.mix(0.45),
        )
    }

    /// Crowds get smaller and fainter points, so that their density shows.
    fn scatter(&self, points: &[Point], sizes: Option<(&[f64], f64)>, total: usize) -> Painted {
        let (radius, opacity) = match total {
            ..200 => (3.5, 0.85),
            200..3000 => (2.75, 0.55),
            3000..50_000 => (2.0, 0.35),
            _ => (1.25, 0.2),
        };
        let largest = self
            .spec
            .point_size
            .unwrap_or(match (self.spec.kind, sizes) {
                (Kind::Bubble, _) => radius * 5.5,
                (_, Some(_)) => radius * 3.0,
                (_, None) => radius,
            });
        let opacity = if self.spec.kind == Kind::Bubble {
            f64::min(opacity, 0.6)
        } else {
            opacity
        };
        let radius = |index: usize| {
            sizes.map_or(largest, |(sizes, most)| {
                (largest * (sizes[index] / most).sqrt()).max(0.75)
            })
        };
        let discs = points
            .iter()
            .enumerate()
            .map(|(index, &point)| (self.axes.place(point), radius(index)));
        self.discs(discs, self.ink(opacity))
    }

    /// Equal discs on one pixel are drawn once, as dark as their pile, which bounds the work for millions of rows.
    fn discs(&self, discs: impl Iterator<Item = (Point, f64)>, color: RGBAColor) -> Painted {
        let (density, radius_steps) = (f64::from(DENSITY), 8.0);
        let pack = |((x, y), radius): (Point, f64)| {
            [y * density, x * density, radius * radius_steps, 0.0]
                .map(|length| (length + 0.5) as u16)
        };
        let visible = discs.filter(|&(center, _)| self.axes.plot.grown(0.5).contains(center));
        let mut packed: Vec<_> = visible.map(pack).collect();
        packed.sort_unstable_by_key(|disc| {
            disc.iter()
                .fold(0, |key, &part| key << 16 | u64::from(part))
        });
        packed.chunk_by(|a, b| a == b).try_for_each(|pile| {
            let [y, x, radius, _] = pile[0].map(f64::from);
            let opacity = 1.0 - (1.0 - color.3).powi(pile.len() as i32);
            let color = RGBAColor(color.0, color.1, color.2, opacity);
            self.canvas
                .disc((x / density, y / density), radius / radius_steps, color)
        })
    }
}

fn diagonal(canvas: &Canvas, axes: &Axes) -> Painted {
    const DASH: f64 = 6.0;
    const PERIOD: f64 = 10.5;
    let (across, up) = (axes.domain.across.range, axes.domain.up.range);
    let (low, high) = (across.0.max(up.0), across.1.min(up.1));
    if low >= high {
        return Ok(());
    }
    let (from, to) = (axes.place((low, low)), axes.place((high, high)));
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    let along = |distance: f64| {
        let share = (distance / length).min(1.0);
        (
            from.0 + (to.0 - from.0) * share,
            from.1 + (to.1 - from.1) * share,
        )
    };
    let mut starts = (0..(length / PERIOD).ceil() as usize).map(|dash| dash as f64 * PERIOD);
    starts.try_for_each(|start| {
        canvas.line(&[along(start), along(start + DASH)], INK.mix(0.75), 1.25)
    })
}
