//! What lies where in a picture, so that a page can show the values under the pointer and turn a drag into ranges.
//!
//! `page/types.d.ts` in the view describes the same shape.

use std::collections::HashSet;
use std::ops::Range;

use serde_json::{Value, json};

use super::axes::Axes;
use super::axis::Axis;
use super::geometry::Rect;
use super::{Scene, shading};
use crate::figure::{Figure, Marks, Point, Scale};
use crate::format::{date_or_time, one_line, rounded};

/// Past this, the spots are thinned, and between them the page gives the pointer's own coordinates.
const MAX_BYTES: usize = 50_000;
const MAX_SPOTS: usize = 1_500;
const DIGITS: usize = 8;

pub(super) struct Hover {
    names: Value,
    panels: Vec<Value>,
    /// Each one's rectangle, series, key and value.
    spots: Vec<Value>,
    pie: Value,
}

fn axis_json(axis: &Axis) -> Value {
    let scale = match axis.scale {
        Scale::Categories(_) => "category",
        Scale::Date | Scale::Time => "time",
        _ if axis.is_log => "log",
        _ => "linear",
    };
    json!({"name": one_line(&axis.name), "range": axis.range, "scale": scale})
}

impl Hover {
    pub fn new(scene: Scene) -> Self {
        let Figure {
            x_label,
            y_label,
            legend,
            marks,
            ..
        } = scene.figure;
        let named = |entry: &String| {
            legend.title.as_ref().map_or(entry.clone(), |title| {
                format!("{title}: {entry}\n{y_label}")
            })
        };
        let mut values: Vec<_> = legend.entries.iter().map(named).collect();
        if values.is_empty() || matches!(marks, Marks::Slices(_)) {
            values = vec![y_label.clone()];
        }
        Self {
            names: json!({"key": x_label, "values": values}),
            panels: Vec::new(),
            spots: Vec::new(),
            pie: Value::Null,
        }
    }

    pub fn add_pie(&mut self, (center, radius): (Point, f64), amounts: &[f64], figure: &Figure) {
        let (total, mut so_far) = (amounts.iter().sum::<f64>(), 0.0);
        let mut ends = Vec::new();
        for (amount, label) in amounts.iter().zip(&figure.legend.entries) {
            let angle = (so_far + amount / 2.0) / total * std::f64::consts::TAU;
            let at = (
                center.0 + 0.7 * radius * angle.sin(),
                center.1 - 0.7 * radius * angle.cos(),
            );
            self.add(
                Rect::between(at, at),
                0,
                label.clone(),
                format!(
                    "{} ({:.1}%)",
                    rounded(*amount, DIGITS),
                    amount / total * 100.0
                ),
            );
            so_far += amount;
            ends.push(so_far / total);
        }
        self.pie = json!({"center": center, "radius": radius, "ends": ends});
    }

    fn add(&mut self, area: Rect, series: usize, key: String, value: String) {
        let [left, top, right, bottom] =
            [area.left, area.top, area.right, area.bottom].map(|length| length.round() as i32);
        self.spots.push(json!([
            left,
            top,
            right - left,
            bottom - top,
            series,
            key,
            value
        ]));
    }

    pub fn add_panel(&mut self, axes: &Axes, scene: Scene, series: Range<usize>) {
        let (
            Rect {
                left,
                top,
                right,
                bottom,
            },
            figure,
        ) = (axes.plot, scene.figure);
        self.panels.push(json!({"plot": [left, top, right, bottom], "x": axis_json(&axes.domain.across), "y": axis_json(&axes.domain.up)}));
        let key = |x: f64| match &figure.x_scale {
            Scale::Categories(labels) => labels[x as usize].clone(),
            Scale::Date | Scale::Time => date_or_time(x),
            _ => rounded(x, DIGITS),
        };
        let (number, count, most) = (
            |value| rounded(value, DIGITS),
            series.len(),
            (MAX_SPOTS / figure.marks.series_count()).max(1),
        );
        for (index, one) in series.enumerate() {
            let mut add = |area: Rect, series, key, value| {
                area.within(axes.plot)
                    .into_iter()
                    .zip([(key, value)])
                    .for_each(|(area, (key, value))| self.add(area, series, key, value))
            };
            match &figure.marks {
                Marks::Bars(all) => all[one].iter().for_each(|&(x, y)| {
                    add(
                        axes.bar(x, (0.0, y), index, count),
                        index,
                        key(x),
                        number(y),
                    )
                }),
                Marks::BarsAndLine { points, .. } if index + 1 < count => {
                    points[one].iter().for_each(|&(x, y)| {
                        add(
                            axes.bar(x, (0.0, y), index, count - 1),
                            index,
                            key(x),
                            number(y),
                        )
                    });
                }
                Marks::Stacks(all) => {
                    for segment in &all[one] {
                        let share = if scene.spec.percent {
                            format!(
                                "{:.1}% ({})",
                                segment.to - segment.from,
                                number(segment.value)
                            )
                        } else {
                            number(segment.value)
                        };
                        add(
                            axes.bar(segment.x, (segment.from, segment.to), 0, 1),
                            index,
                            key(segment.x),
                            share,
                        );
                    }
                }
                Marks::Bins { edges, counts } => {
                    for (edge, &rows) in edges
                        .windows(2)
                        .zip(&counts[one])
                        .filter(|(_, rows)| **rows > 0.0)
                    {
                        let area =
                            Rect::between(axes.place((edge[0], 0.0)), axes.place((edge[1], rows)));
                        add(
                            area,
                            index,
                            format!("{} to {}", rounded(edge[0], 6), rounded(edge[1], 6)),
                            number(rows),
                        );
                    }
                }
                Marks::Boxes(all) => {
                    for of in &all[one] {
                        let [low, lower, median, upper, high] =
                            [of.whiskers.0, of.lower, of.median, of.upper, of.whiskers.1]
                                .map(number);
                        let text = format!(
                            "median {median}\nquartiles: {lower} to {upper}\nwhiskers: {low} to {high}"
                        );
                        add(
                            axes.bar(of.x, (of.whiskers.1, of.whiskers.0), index, count),
                            index,
                            key(of.x),
                            text,
                        );
                    }
                }
                Marks::Cells {
                    points,
                    rows,
                    rows_label,
                } => {
                    for &(x, value) in points[one]
                        .iter()
                        .step_by(points[one].len().div_ceil(most).max(1))
                    {
                        let keys = format!("{}\n{rows_label}: {}", key(x), rows[index]);
                        shading::cell(axes, x, index)
                            .into_iter()
                            .for_each(|area| add(area, 0, keys.clone(), number(value)));
                    }
                }
                Marks::Density { .. } | Marks::Slices(_) => {}
                marks => {
                    let (axes, points) = (
                        axes.by_second_axis(),
                        marks.points().map_or(&[][..], |all| &all[one]),
                    );
                    for place in spread(points, &axes, most) {
                        let ((x, y), at) = (points[place], axes.place(points[place]));
                        let size = match (marks, &scene.spec.size_by) {
                            (
                                Marks::Dots {
                                    sizes: Some(sizes), ..
                                },
                                Some(name),
                            ) => {
                                format!("\n{}: {}", one_line(name), number(sizes[one][place]))
                            }
                            _ => String::new(),
                        };
                        add(Rect::between(at, at), index, key(x), number(y) + &size);
                    }
                }
            }
        }
    }

    pub fn into_json(self) -> String {
        // As a notebook stores it: markup is escaped in the page, and quotes and backslashes once more around it.
        let stored = |spot: &Value| {
            spot.to_string()
                .bytes()
                .map(|byte| match byte {
                    b'<' => 7,
                    b'"' | b'\\' => 2,
                    _ => 1,
                })
                .sum::<usize>()
        };
        let step = self
            .spots
            .iter()
            .map(stored)
            .sum::<usize>()
            .div_ceil(MAX_BYTES)
            .max(1);
        let spots: Vec<_> = self
            .spots
            .into_iter()
            .step_by(if self.pie.is_null() { step } else { 1 })
            .collect();
        json!({"names": self.names, "panels": self.panels, "spots": spots, "pie": self.pie})
            .to_string()
    }
}

/// At most `most` of the visible points, one to a square, so that lone peaks and outliers are among them.
fn spread(points: &[Point], axes: &Axes, most: usize) -> Vec<usize> {
    let (mut kept, mut side): (Vec<_>, f64) = (
        (0..points.len())
            .filter(|place| axes.plot.contains(axes.place(points[*place])))
            .collect(),
        3.0,
    );
    while kept.len() > most {
        let (mut taken, mut last) = (HashSet::new(), None);
        kept.retain(|place| {
            let (x, y) = axes.place(points[*place]);
            let square = ((x / side) as u16, (y / side) as u16);
            last.replace(square) != Some(square) && taken.insert(square)
        });
        side *= 1.5;
    }
    kept
}
