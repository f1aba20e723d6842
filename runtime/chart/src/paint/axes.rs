//! Fits two axes into a rectangle, so that no label is clipped or overlaps another.

use plotters::style::{Color, RGBColor};

use super::axis::{Axis, Domain};
use super::canvas::{Align, Canvas, INK, MUTED, Painted, Pen};
use super::font;
use super::geometry::Rect;
use crate::figure::Point;
use crate::ticks::Tick;

const GRID: RGBColor = RGBColor(0xe6, 0xe8, 0xec);
const BASELINE: RGBColor = RGBColor(0xa4, 0xaa, 0xb4);
const TICK_SIZE: f64 = 11.5;
const NAME_SIZE: f64 = 12.5;
const LINE_HEIGHT: f64 = 14.0;
const NAME_ROOM: f64 = 24.0;
const TICK_GAP: f64 = 8.0;
/// The longest that a category's label is when it is turned to read upwards.
const UPWARD_ROOM: f64 = 120.0;

/// The share of a category's width that its bars or boxes fill.
const FILLED_SHARE: f64 = 0.76;
const MAX_BAR_WIDTH: f64 = 90.0;

#[derive(Clone)]
pub(super) struct Axes {
    pub plot: Rect,
    pub domain: Domain,
    body: Rect,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    second_ticks: Vec<Tick>,
    x_ticks_upwards: bool,
    /// Whether the names below, on the left and on the right are written. Panels that share an axis name it once.
    named: [bool; 3],
}

impl Axes {
    pub fn lay_out(body: Rect, domain: &Domain, named: [bool; 3]) -> Self {
        let Domain {
            across, up, second, ..
        } = domain;
        let name_room = |axis: &Axis| if axis.name.is_empty() { 0.0 } else { NAME_ROOM };
        // The height is not settled until the x labels are, so the y ticks leave room for tall ones.
        let most = ((body.height() - 60.0) / 36.0).max(4.0) as usize;
        let side_room = body.width() / 4.0;
        let fitted = |mut ticks: Vec<Tick>| {
            ticks
                .iter_mut()
                .for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, side_room));
            ticks
        };
        let mut y_ticks = fitted(up.ticks(if up.is_categorical() { 60 } else { most }));
        let second_ticks = second
            .as_ref()
            .map_or(Vec::new(), |axis| fitted(axis.ticks(most)));
        let left = (body.left + name_room(up) + widest(&y_ticks) + TICK_GAP).round();
        let right = body.right
            - second.as_ref().map_or(6.0, |axis| {
                (name_room(axis) + widest(&second_ticks) + TICK_GAP).round()
            });
        let mut plot = Rect {
            left,
            top: body.top + 6.0,
            right,
            bottom: body.bottom,
        };
        let (x_ticks, x_ticks_upwards) = match across.is_categorical() {
            true => category_ticks(
                across,
                plot.width(),
                (body.height() * 0.33).min(UPWARD_ROOM),
            ),
            false => (spaced_ticks(across, plot.width()), false),
        };
        let lines = x_ticks
            .iter()
            .map(|tick| tick.label.lines().count())
            .max()
            .unwrap_or(0);
        let labels_height = if x_ticks_upwards {
            widest(&x_ticks)
        } else {
            lines as f64 * LINE_HEIGHT
        };
        plot.bottom = (body.bottom - name_room(across) - labels_height - TICK_GAP + 3.0).round();
        if let Some(last) = x_ticks.last().filter(|_| !across.is_categorical()) {
            let beyond = plot.width() * (1.0 - across.fraction(last.at));
            plot.right -= (font::width(&last.label, TICK_SIZE) / 2.0 - beyond - 12.0)
                .max(0.0)
                .round();
        }
        if up.is_categorical() {
            let room = (
                widest(&y_ticks),
                (plot.height() / (LINE_HEIGHT - 1.5)) as usize,
            );
            y_ticks = up.ticks(room.1);
            y_ticks
                .iter_mut()
                .for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, room.0));
        }
        Self {
            plot,
            domain: domain.clone(),
            body,
            x_ticks,
            y_ticks,
            second_ticks,
            x_ticks_upwards,
            named,
        }
    }

    /// The same plot, measured by the axis on its right.
    pub fn by_second_axis(&self) -> Self {
        let up = self
            .domain
            .second
            .clone()
            .unwrap_or_else(|| self.domain.up.clone());
        Self {
            domain: Domain {
                up,
                ..self.domain.clone()
            },
            ..self.clone()
        }
    }

    pub fn x(&self, value: f64) -> f64 {
        self.plot.left + self.plot.width() * self.domain.across.fraction(value)
    }

    /// Categories are listed from the top.
    pub fn y(&self, value: f64) -> f64 {
        let along = self.plot.height() * self.domain.up.fraction(value);
        if self.domain.up.is_categorical() {
            self.plot.top + along
        } else {
            self.plot.bottom - along
        }
    }

    pub fn place(&self, (key, value): Point) -> Point {
        if self.domain.is_flipped {
            (self.x(value), self.y(key))
        } else {
            (self.x(key), self.y(value))
        }
    }

    /// The block between two values, in the `index`th of a category's `count` slots. It is never too short to be seen.
    pub fn bar(&self, key: f64, (from, to): (f64, f64), index: usize, count: usize) -> Rect {
        let is_flipped = self.domain.is_flipped;
        let along = |key| if is_flipped { self.y(key) } else { self.x(key) };
        let width = ((along(1.0) - along(0.0)) * FILLED_SHARE / count as f64).min(MAX_BAR_WIDTH);
        let start = along(key) + width * (index as f64 - count as f64 / 2.0);
        let gap = if count > 1 {
            (width * 0.06).min(2.0)
        } else {
            0.0
        };
        let (start, end, least) = (
            start + gap,
            start + width - gap,
            if from == 0.0 { 1.0 } else { 0.0 },
        );
        if is_flipped {
            Rect::between(
                (self.x(from), start),
                (
                    if to > from {
                        self.x(to).max(self.x(from) + least)
                    } else {
                        self.x(to)
                    },
                    end,
                ),
            )
        } else {
            Rect::between(
                (start, self.y(from)),
                (
                    end,
                    if to > from {
                        self.y(to).min(self.y(from) - least)
                    } else {
                        self.y(to)
                    },
                ),
            )
        }
    }

    pub fn draw_grid(&self, canvas: &Canvas) -> Painted {
        let Rect {
            left,
            top,
            right,
            bottom,
        } = self.plot;
        for x in self
            .x_ticks
            .iter()
            .filter(|_| self.domain.has_vertical_grid)
            .map(|tick| self.x(tick.at))
        {
            canvas.rule((x, top), (x, bottom), GRID.to_rgba(), 1.0)?;
        }
        for y in self
            .y_ticks
            .iter()
            .filter(|_| !self.domain.up.is_categorical())
            .map(|tick| self.y(tick.at))
        {
            canvas.rule((left, y), (right, y), GRID.to_rgba(), 1.0)?;
        }
        Ok(())
    }

    pub fn draw_labels(&self, canvas: &Canvas) -> Painted {
        let Rect {
            left,
            right,
            bottom,
            ..
        } = self.plot;
        let pen = |align| Pen::new(TICK_SIZE, MUTED, align);
        canvas.block((left, bottom), (right, bottom + 1.0), BASELINE.to_rgba())?;
        for tick in &self.y_ticks {
            canvas.text(
                &tick.label,
                (left - TICK_GAP, self.y(tick.at)),
                pen(Align::Right),
            )?;
        }
        let second = self.by_second_axis();
        for tick in &self.second_ticks {
            canvas.text(
                &tick.label,
                (right + TICK_GAP, second.y(tick.at)),
                pen(Align::Left),
            )?;
        }
        for tick in self.x_ticks.iter().filter(|tick| !tick.label.is_empty()) {
            let x = self.x(tick.at);
            canvas.block(
                (x - 0.5, bottom),
                (x + 0.5, bottom + 4.5),
                BASELINE.to_rgba(),
            )?;
            if self.x_ticks_upwards {
                canvas.text(
                    &tick.label,
                    (x, bottom + TICK_GAP),
                    pen(Align::Right).upwards(),
                )?;
                continue;
            }
            for (index, line) in tick.label.lines().enumerate() {
                canvas.text(
                    line,
                    (x, bottom + (index + 1) as f64 * LINE_HEIGHT),
                    pen(Align::Center),
                )?;
            }
        }

        let (pen, (middle_x, middle_y), side) = (
            Pen::new(NAME_SIZE, INK, Align::Center),
            self.plot.center(),
            self.plot.height() + 20.0,
        );
        let names = [
            (
                Some(&self.domain.across),
                self.plot.width(),
                (middle_x, self.body.bottom - 5.0),
                pen,
            ),
            (
                Some(&self.domain.up),
                side,
                (self.body.left + 6.0, middle_y),
                pen.upwards(),
            ),
            (
                self.domain.second.as_ref(),
                side,
                (self.body.right - 6.0, middle_y),
                pen.upwards(),
            ),
        ];
        names
            .into_iter()
            .zip(self.named)
            .try_for_each(|((axis, room, at, pen), is_named)| match axis {
                Some(axis) if is_named => {
                    canvas.text(&font::fit(&axis.name, NAME_SIZE, room), at, pen)
                }
                _ => Ok(()),
            })
    }
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks
        .iter()
        .map(|tick| font::width(&tick.label, TICK_SIZE))
        .fold(0.0, f64::max)
}

/// As many round ticks as leave a gap between their labels.
fn spaced_ticks(axis: &Axis, width: f64) -> Vec<Tick> {
    let is_spaced = |ticks: &Vec<Tick>| {
        ticks.windows(2).all(|pair| {
            (axis.fraction(pair[1].at) - axis.fraction(pair[0].at)) * width >= widest(pair) + 10.0
        })
    };
    (2..=(width / 46.0).max(2.0) as usize)
        .rev()
        .map(|most| axis.ticks(most))
        .find(is_spaced)
        .unwrap_or_default()
}

/// Labels stay level if they fit, on two lines if need be. Otherwise they read upwards, and the flag is set.
fn category_ticks(axis: &Axis, width: f64, upward_room: f64) -> (Vec<Tick>, bool) {
    let room = width / (axis.range.1 - axis.range.0).max(1.0) - 4.0;
    let mut level = axis.ticks(100);
    let longest = widest(&level);
    level
        .iter_mut()
        .for_each(|tick| tick.label = wrap(&tick.label, room));
    if widest(&level) <= room {
        return (level, false);
    }
    if room >= UPWARD_ROOM {
        level
            .iter_mut()
            .for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, room));
        return (level, false);
    }
    if longest < 2.0 * LINE_HEIGHT && room + 4.0 < LINE_HEIGHT {
        return (axis.ticks((width / (longest + 12.0)) as usize), false);
    }
    let mut upward = axis.ticks((width / (LINE_HEIGHT - 1.5)) as usize);
    upward
        .iter_mut()
        .for_each(|tick| tick.label = font::fit(&tick.label, TICK_SIZE, upward_room));
    (upward, true)
}

/// Breaks a label that is too wide at the space that leaves it narrowest.
fn wrap(label: &str, room: f64) -> String {
    let width = |text: &str| font::width(text, TICK_SIZE);
    let breaks = label.match_indices(' ').filter(|_| width(label) > room);
    let wrapped = breaks.map(|(at, _)| format!("{}\n{}", &label[..at], &label[at + 1..]));
    wrapped
        .min_by(|a, b| width(a).total_cmp(&width(b)))
        .unwrap_or_else(|| label.to_owned())
}
