//! Seeded sampling. A row's fate rests on the seed and its position alone, so it streams and is the same everywhere.

use std::ops::Range;

use polars::prelude::*;

use crate::{collect, count_rows};

const POSITION: &str = "__oxbook_position";

/// Gives each row a seeded number in `0..1`, and keeps the rows whose number is in `share`.
pub fn keep_share(frame: LazyFrame, share: Range<f64>, seed: u64) -> LazyFrame {
    let is_kept = move |positions: Column| {
        let kept = positions
            .idx()?
            .iter()
            .map(|position| position.map(|at| share.contains(&uniform(seed, at.into()))));
        Ok(kept
            .collect::<BooleanChunked>()
            .with_name(positions.name().clone())
            .into_column())
    };
    let condition = col(POSITION).map(is_kept, |_, field| {
        Ok(Field::new(field.name.clone(), DataType::Boolean))
    });
    frame
        .with_row_index(POSITION, None)
        .filter(condition)
        .drop(cols([POSITION]))
}

/// Keeps each row with the chance `fraction`.
pub fn sample(frame: LazyFrame, fraction: f64, seed: u64) -> PolarsResult<DataFrame> {
    polars_ensure!((0.0..=1.0).contains(&fraction), ComputeError: "a sample's fraction must be from 0 to 1, not {fraction}");
    collect(keep_share(frame, 0.0..fraction, seed))
}

/// Samples without replacement, at the fraction that leaves about `rows` rows. A smaller frame is kept whole.
pub fn sample_to(frame: LazyFrame, rows: usize, seed: u64) -> PolarsResult<DataFrame> {
    let total = count_rows(frame.clone())?;
    collect(if total <= rows {
        frame
    } else {
        keep_share(frame, 0.0..rows as f64 / total as f64, seed)
    })
}

/// A number in `0..1`: the SplitMix64 generator, jumped to `position`.
pub fn uniform(seed: u64, position: u64) -> f64 {
    let mix = |mut bits: u64| {
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    };
    let bits = mix(mix(seed).wrapping_add((position + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}
