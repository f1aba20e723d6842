//! The rows and columns that a search learns from, read out of the frame once.

use oxbook_ml_core::{Classes, columns};
use oxbook_ml_trees::engine::{Stop, Target};
use polars::prelude::*;
use rand::Rng;

use crate::AutoMl;
use crate::features::{self, MAX_INDICATORS};
use crate::folds::Prepared;
use crate::inputs::{self, Input, Reading, Table};

/// For each second of its limit, a search can afford trials that read about this many values.
const CELLS_PER_SECOND: f64 = 300_000.0;
/// Over all folds. Each takes about 20 bytes.
const MAX_CELLS: f64 = 60e6;
const MIN_SAMPLE_ROWS: usize = 1000;

pub struct Problem {
    pub table: Table,
    pub target: Target,
    pub classes: Option<Classes>,
    pub folds: usize,
    /// The columns that are of no use by their type, each with the reason.
    unreadable: Vec<(String, String)>,
    frame_rows: usize,
}

impl Problem {
    pub fn read(settings: &AutoMl, frame: &DataFrame, random: &mut impl Rng) -> PolarsResult<Self> {
        let label = columns::find(frame, &settings.label)?;
        let missing = if columns::is_number(label.dtype()) {
            columns::numbers_or_nan(label)?
                .iter()
                .filter(|value| !value.is_finite())
                .count()
        } else {
            label.null_count()
        };
        polars_ensure!(missing == 0, ComputeError: "the label `{}` is NULL, NaN or infinite in {missing} row(s). Filter them out", label.name());
        let (target, classes) = Target::read(frame, label.name(), settings.classifies)?;

        let (mut inputs, mut unreadable) = (Vec::new(), Vec::new());
        for column in frame
            .columns()
            .iter()
            .filter(|column| column.name() != label.name())
        {
            match inputs::offered_by(column.as_materialized_series()) {
                offered if offered.is_empty() => unreadable.push((
                    column.name().to_string(),
                    format!("it holds {}", column.dtype()),
                )),
                offered => inputs.extend(offered),
            }
        }

        let (frame_rows, folds) = (frame.height(), settings.folds_for(frame.height()));
        let cells = (settings.time_limit as f64 * CELLS_PER_SECOND / (folds - 1) as f64)
            .min(MAX_CELLS / (folds + 1) as f64);
        let affordable =
            (cells as usize / expected_features(frame, &inputs)?.max(1)).max(MIN_SAMPLE_ROWS);
        let (frame, target) = if frame_rows > affordable {
            let mut rows = rand::seq::index::sample(random, frame_rows, affordable).into_vec();
            rows.sort_unstable();
            (
                frame.take(&IdxCa::from_iter_values(
                    "".into(),
                    rows.iter().map(|row| *row as IdxSize),
                ))?,
                target.select(&rows),
            )
        } else {
            (frame.clone(), target)
        };
        Ok(Self {
            table: inputs::read(&frame, &inputs)?,
            target,
            classes,
            folds,
            unreadable,
            frame_rows,
        })
    }

    /// All the rows, ready for the final models, and warnings about what those will not see.
    pub fn prepare(&self, stop: Stop) -> PolarsResult<(Prepared, Vec<String>)> {
        let rows = self.target.rows();
        let featurised = features::fit(&self.table, &Vec::from_iter(0..rows), &self.target, stop)?;
        let left_out = featurised
            .left_out
            .iter()
            .chain(&self.unreadable)
            .map(|(column, reason)| format!("`{column}` ({reason})"));
        let left_out =
            Some(left_out.collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty());
        polars_ensure!(
            !featurised.features.is_empty(),
            ComputeError: "the frame has no column to learn from{}", left_out.map_or(" but the label".into(), |list| format!(". Left out: {list}"))
        );
        let sampled = (rows < self.frame_rows).then(|| {
            format!(
                "the search learnt from a random {rows} of the {} rows, to keep within its time limit and memory",
                self.frame_rows
            )
        });
        let warnings = left_out
            .map(|list| format!("the search left out {list}"))
            .into_iter()
            .chain(sampled)
            .collect();
        Ok((
            Prepared::new(featurised, self.target.clone(), None, stop)?,
            warnings,
        ))
    }
}

fn expected_features(frame: &DataFrame, inputs: &[Input]) -> PolarsResult<usize> {
    let of_input = |input: &Input| match input.reading {
        Reading::Category => Ok(columns::find(frame, &input.column)?
            .head(Some(MIN_SAMPLE_ROWS))
            .n_unique()?
            .min(MAX_INDICATORS + 2)),
        _ => Ok(1),
    };
    inputs.iter().map(of_input).sum()
}
