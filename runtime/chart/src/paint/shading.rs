//! The marks whose colour is their value: a heatmap's cells, and the density of a crowded scatter.

use plotters::style::{Color, WHITE};

use super::axes::Axes;
use super::canvas::{Align, Canvas, INK, Painted, Pen};
use super::font;
use super::geometry::Rect;
use crate::color::{Palette, ramp};
use crate::figure::Point;
use crate::format::rounded;

/// The side of a square of density.
const SQUARE: f64 = 3.0;
/// Few enough to keep the PNG small.
const SHADES: f64 = 12.0;
const VALUE_SIZE: f64 = 10.5;

/// The least and the greatest height.
pub(super) fn extent(points: &[Vec<Point>]) -> (f64, f64) {
    points
        .iter()
        .flatten()
        .fold((f64::MAX, f64::MIN), |(low, high), (_, value)| {
            (low.min(*value), high.max(*value))
        })
}

pub(super) fn cell(axes: &Axes, column: f64, row: usize) -> Option<Rect> {
    Rect::between(
        axes.place((column - 0.5, row as f64 - 0.5)),
        axes.place((column + 0.5, row as f64 + 0.5)),
    )
    .within(axes.plot)
}

/// A cell shows its value too, if every cell has room for its own.
pub(super) fn cells(
    canvas: &Canvas,
    axes: &Axes,
    rows: &[Vec<Point>],
    (low, high): (f64, f64),
) -> Painted {
    let (width, height) = (axes.x(1.0) - axes.x(0.0), axes.y(1.0) - axes.y(0.0));
    let has_room = height >= 15.0
        && rows
            .iter()
            .flatten()
            .all(|(_, value)| font::width(&rounded(*value, 3), VALUE_SIZE) + 5.0 < width);
    for (row, points) in rows.iter().enumerate() {
        for (area, value) in points
            .iter()
            .filter_map(|&(column, value)| Some((cell(axes, column, row)?, value)))
        {
            let share = if high > low {
                (value - low) / (high - low)
            } else {
                0.5
            };
            canvas.fill(
                if width.min(height) > 8.0 {
                    area.grown(-0.5)
                } else {
                    area
                },
                ramp((share * 63.0).round() / 63.0).to_rgba(),
            )?;
            if has_room && area.width() > width - 1.0 && area.height() > height - 1.0 {
                let pen = Pen::new(
                    VALUE_SIZE,
                    if share > 0.58 { WHITE } else { INK },
                    Align::Center,
                );
                canvas.text(&rounded(value, 3), area.center(), pen)?;
            }
        }
    }
    Ok(())
}

/// Of several series, a square takes the colour of the one with the most points in it.
pub(super) fn density(
    canvas: &Canvas,
    axes: &Axes,
    all: &[Vec<Point>],
    weights: Option<&[Vec<f64>]>,
    palette: &Palette,
    may_use_ramp: bool,
) -> Painted {
    let plot = axes.plot;
    let (columns, rows) = (
        (plot.width() / SQUARE) as usize + 1,
        (plot.height() / SQUARE) as usize + 1,
    );
    let mut counts = vec![0_u64; columns * rows * all.len()];
    for (series, points) in all.iter().enumerate() {
        for (place, (x, y)) in points
            .iter()
            .map(|&point| axes.place(point))
            .enumerate()
            .filter(|&(_, at)| plot.contains(at))
        {
            counts[(((y - plot.top) / SQUARE) as usize * columns
                + ((x - plot.left) / SQUARE) as usize)
                * all.len()
                + series] += weights.map_or(1, |weights| weights[series][place] as u64);
        }
    }
    let squares = || {
        counts
            .chunks(all.len())
            .map(|counts| (counts, counts.iter().sum::<u64>() as f64))
    };
    let most = squares().map(|(_, total)| total).fold(2.0, f64::max);
    for (index, (counts, total)) in squares().enumerate().filter(|(_, (_, total))| *total > 0.0) {
        let share = 0.2 + 0.8 * (total.ln() / most.ln() * SHADES).round() / SHADES;
        let leader = (0..all.len())
            .max_by_key(|series| counts[*series])
            .unwrap_or(0);
        let color = if all.len() == 1 && may_use_ramp {
            ramp(share).to_rgba()
        } else {
            palette[leader].mix(share)
        };
        let (left, top) = (
            plot.left + (index % columns) as f64 * SQUARE,
            plot.top + (index / columns) as f64 * SQUARE,
        );
        canvas.block((left, top), (left + SQUARE, top + SQUARE), color)?;
    }
    Ok(())
}
