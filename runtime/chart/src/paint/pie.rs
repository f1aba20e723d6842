//! Draws a pie, clockwise from the top, beside a legend that gives each share.

use std::f64::consts::TAU;

use plotters::style::{Color, WHITE};

use super::canvas::{Align, Canvas, INK, MUTED, Pen};
use super::captions::{LEGEND_SIZE, SWATCH_ROOM, legend_entry};
use super::font;
use super::geometry::Rect;
use crate::color::Palette;
use crate::figure::{Figure, Point};
use crate::{ChartError, Spec};

const ROW_HEIGHT: f64 = 22.0;
const LABEL_ROOM: f64 = 200.0;
const SHARE_ROOM: f64 = 64.0;
const GAP: f64 = 40.0;
const SIDES_OF_A_CIRCLE: f64 = 240.0;

/// Gives its centre and radius.
pub(super) fn draw(
    canvas: &Canvas,
    body: Rect,
    amounts: &[f64],
    figure: &Figure,
    spec: &Spec,
    palette: &Palette,
) -> Result<(Point, f64), ChartError> {
    let total: f64 = amounts.iter().sum();
    let opacity = spec.opacity.unwrap_or(1.0);
    let labels: Vec<_> = figure
        .legend
        .entries
        .iter()
        .map(|entry| font::fit(entry, LEGEND_SIZE, LABEL_ROOM))
        .collect();
    let names = [
        (&spec.y_label, &figure.y_label),
        (&spec.x_label, &figure.x_label),
    ];
    let [value, key] = names.map(|(chosen, usual)| chosen.as_ref().unwrap_or(usual));
    let heading = font::fit(
        &format!("{value} by {key}"),
        LEGEND_SIZE,
        SWATCH_ROOM + LABEL_ROOM + SHARE_ROOM,
    );
    let row_widths = labels
        .iter()
        .map(|label| SWATCH_ROOM + font::width(label, LEGEND_SIZE) + SHARE_ROOM);
    let legend_width = row_widths.fold(font::width(&heading, LEGEND_SIZE), f64::max);

    let (middle_x, middle_y) = body.center();
    let radius = (body.height() / 2.0 - 6.0).min(170.0);
    let center = (middle_x - (legend_width + GAP) / 2.0, middle_y);
    let rim = |turns: f64| {
        (
            center.0 + radius * (turns * TAU).sin(),
            center.1 - radius * (turns * TAU).cos(),
        )
    };
    let mut starts = Vec::new();
    let mut start = 0.0;
    for (share, color) in amounts
        .iter()
        .map(|amount| amount / total)
        .zip(palette)
        .filter(|(share, _)| *share > 0.0)
    {
        let sides = (share * SIDES_OF_A_CIRCLE).ceil() as usize;
        let arc = (0..=sides).map(|side| rim(start + share * side as f64 / sides as f64));
        canvas.polygon(&arc.chain([center]).collect::<Vec<_>>(), color.mix(opacity))?;
        starts.push(start);
        start += share;
    }
    if starts.len() > 1 {
        starts
            .iter()
            .try_for_each(|&start| canvas.line(&[center, rim(start)], WHITE.to_rgba(), 1.5))?;
    }

    let left = center.0 + radius + GAP;
    let mut y = middle_y - labels.len() as f64 * ROW_HEIGHT / 2.0;
    canvas.text(
        &heading,
        (left, y),
        Pen::new(LEGEND_SIZE, MUTED, Align::Left),
    )?;
    for ((label, amount), color) in labels.iter().zip(amounts).zip(palette) {
        y += ROW_HEIGHT;
        legend_entry(canvas, label, (left, y), &color.mix(opacity))?;
        canvas.text(
            &percentage(amount / total),
            (left + legend_width, y),
            Pen::new(LEGEND_SIZE, INK, Align::Right),
        )?;
    }
    Ok((center, radius))
}

fn percentage(share: f64) -> String {
    if share > 0.0 && share < 0.0005 {
        "<0.1%".to_owned()
    } else {
        format!("{:.1}%", share * 100.0)
    }
}
