//! Stands each key's bars on one another.

use std::collections::HashMap;

use crate::ChartError;
use crate::error::refuse;
use crate::figure::{Point, Segment};

/// Negative values hang below zero, in a stack of their own.
pub(super) fn stack(
    points: &[Vec<Point>],
    per_panel: usize,
    as_shares: bool,
) -> Result<Vec<Vec<Segment>>, ChartError> {
    if as_shares && points.iter().flatten().any(|(_, value)| *value < 0.0) {
        refuse!("percent" => "A negative amount has no share of a total. Stack the amounts themselves.");
    }
    let mut stacks = Vec::new();
    for panel in points.chunks(per_panel.max(1)) {
        let (mut totals, mut heights) = (HashMap::<usize, f64>::new(), HashMap::new());
        panel
            .iter()
            .flatten()
            .for_each(|&(x, value)| *totals.entry(x as usize).or_default() += value);
        let mut segment = |&(x, value): &Point| {
            let length = if as_shares && value > 0.0 {
                value / totals[&(x as usize)] * 100.0
            } else {
                value
            };
            let height = heights.entry((x as usize, value < 0.0)).or_insert(0.0);
            let from = std::mem::replace(height, *height + length);
            Segment {
                x,
                from,
                to: *height,
                value,
            }
        };
        stacks.extend(
            panel
                .iter()
                .map(|series| series.iter().map(&mut segment).collect::<Vec<_>>()),
        );
    }
    Ok(stacks)
}
