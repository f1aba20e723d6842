//! What each axis spans, before any pixels are given to it.

use super::Scene;
use crate::figure::{Marks, Scale, is_drawable_span};
use crate::ticks::{Tick, log_ticks, ticks};

type Range = (f64, f64);

#[derive(Clone)]
pub(super) struct Axis {
    pub range: Range,
    pub scale: Scale,
    pub is_log: bool,
    pub name: String,
}

impl Axis {
    /// How far along the axis a value is. On a log scale, zero lies beyond its start.
    pub fn fraction(&self, value: f64) -> f64 {
        let scaled = |value: f64| {
            if self.is_log {
                value.max(f64::MIN_POSITIVE * f64::EPSILON).log10()
            } else {
                value
            }
        };
        (scaled(value) - scaled(self.range.0)) / (scaled(self.range.1) - scaled(self.range.0))
    }

    pub fn is_categorical(&self) -> bool {
        matches!(self.scale, Scale::Categories(_))
    }

    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        if self.is_log {
            log_ticks(self.range, most)
        } else {
            ticks(&self.scale, self.range, most)
        }
    }
}

#[derive(Clone)]
pub(super) struct Domain {
    pub across: Axis,
    pub up: Axis,
    /// On the right, for a combo chart's line.
    pub second: Option<Axis>,
    /// Whether the key runs down the side, and the values across.
    pub is_flipped: bool,
    pub has_vertical_grid: bool,
}

/// The extent of some numbers, and whether they are all whole.
#[derive(Clone, Copy)]
struct Extent {
    range: Range,
    is_whole: bool,
}

impl Extent {
    const NONE: Self = Self {
        range: (f64::MAX, f64::MIN),
        is_whole: true,
    };

    fn include(&mut self, value: f64) {
        self.range = (self.range.0.min(value), self.range.1.max(value));
        self.is_whole = self.is_whole && value.fract() == 0.0;
    }

    fn padded(self, share: f64, is_log: bool) -> Range {
        let pad = |(low, high): Range| {
            let pad = if is_drawable_span(low, high) {
                (high - low) * share
            } else {
                (low.abs() * 1e-3).max(1.0)
            };
            (low - pad, high + pad)
        };
        let (low, high) = if self.range.0 > self.range.1 {
            (1.0, 1.0)
        } else {
            self.range
        };
        if !is_log {
            return pad((low, high));
        }
        let (low, high) = pad((low.log10().max(-290.0), high.log10().max(-290.0)));
        (10f64.powf(low.max(-300.0)), 10f64.powf(high))
    }

    fn scale(self) -> Scale {
        if self.is_whole {
            Scale::Whole
        } else {
            Scale::Real
        }
    }
}

fn categories(labels: &[String], name: &str) -> Axis {
    Axis {
        range: (-0.5, labels.len() as f64 - 0.5),
        scale: Scale::Categories(labels.to_vec()),
        is_log: false,
        name: name.into(),
    }
}

impl Domain {
    /// The figure must have marks.
    pub fn of(scene: Scene) -> Self {
        let Scene { figure, spec, .. } = scene;
        let (marks, is_flipped) = (&figure.marks, spec.horizontal);
        let (is_log_key, is_log_value) = if is_flipped {
            (false, spec.x_log)
        } else {
            (spec.x_log, spec.y_log)
        };
        let (mut keys, mut values, mut line) = (Extent::NONE, Extent::NONE, Extent::NONE);
        for series in 0..marks.series_count() {
            let is_line = matches!(marks, Marks::BarsAndLine { .. })
                && (series + 1).is_multiple_of(scene.per_panel());
            let values = if is_line { &mut line } else { &mut values };
            marks.for_each_extreme(series, |(x, y)| {
                keys.include(x);
                if y > 0.0 || !is_log_value {
                    values.include(y);
                }
            });
        }
        if marks.is_grounded() && !is_log_value {
            values.include(0.0);
        } else if marks.is_grounded() && values.range.0 < f64::MAX {
            // The shortest bar must still have a length.
            values.include(10f64.powf((values.range.0.log10() - 0.1).floor().max(-300.0)));
        }
        if spec.diagonal {
            [keys.range.0, keys.range.1]
                .into_iter()
                .for_each(|end| values.include(end));
            (keys, values.is_whole) = (values, false);
        }
        // A bubble at the edge needs room for its radius.
        let room = if spec.size_by.is_some() { 0.05 } else { 0.0 };
        let key = match &figure.x_scale {
            Scale::Categories(labels) => categories(labels, &figure.x_label),
            scale => {
                let is_moment = matches!(scale, Scale::Date | Scale::Time)
                    && !is_drawable_span(keys.range.0, keys.range.1);
                let range = if is_moment {
                    (keys.range.0 - 86_400.0, keys.range.1 + 86_400.0)
                } else {
                    keys.padded(0.03 + room, is_log_key)
                };
                Axis {
                    range,
                    scale: scale.clone(),
                    is_log: is_log_key,
                    name: figure.x_label.clone(),
                }
            }
        };
        let mut range = values.padded(room + if spec.diagonal { 0.03 } else { 0.05 }, is_log_value);
        if spec.percent {
            range = (0.0, 100.0);
        } else if marks.is_grounded() && values.range.0 >= 0.0 && values.range.0 < range.1 {
            range.0 = values.range.0;
        }
        let (mut value, mut second) = (
            Axis {
                range,
                scale: values.scale(),
                is_log: is_log_value,
                name: figure.y_label.clone(),
            },
            None,
        );
        match marks {
            Marks::Cells {
                rows, rows_label, ..
            } => value = categories(rows, rows_label),
            Marks::BarsAndLine { line_label, .. } => {
                second = Some(Axis {
                    range: line.padded(0.08, false),
                    scale: line.scale(),
                    is_log: false,
                    name: line_label.clone(),
                });
            }
            _ => {}
        }
        let (across, up) = if is_flipped {
            (value, key)
        } else {
            (key, value)
        };
        let (across, up) = (
            as_asked(across, spec.x_range, &spec.x_label),
            as_asked(up, spec.y_range, &spec.y_label),
        );
        let has_vertical_grid = !across.is_categorical() && !matches!(marks, Marks::Bins { .. });
        Self {
            across,
            up,
            second,
            is_flipped,
            has_vertical_grid,
        }
    }
}

fn as_asked(axis: Axis, range: Option<Range>, name: &Option<String>) -> Axis {
    let is_narrow = range.is_some_and(|(low, high)| high - low < 3.0);
    let scale = match axis.scale {
        Scale::Whole if is_narrow => Scale::Real,
        scale => scale,
    };
    Axis {
        range: range.unwrap_or(axis.range),
        name: name.clone().unwrap_or(axis.name),
        scale,
        ..axis
    }
}
