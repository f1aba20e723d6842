//! The model that a search gives: a weighted mean of models, each with its own featurisation.

use ndarray::Array2;
use oxbook_ml_core::{Classes, Stage, Summary, check_interrupt, file};
use oxbook_ml_trees::engine::{importance_table, shares, with_outputs};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::features::{self, Feature};
use crate::inputs;
use crate::learner::Predictor;

pub const KIND: &str = "automl";

/// Features are made for this many rows at a time, to bound the memory that they take.
const BATCH_ROWS: usize = 1 << 16;

/// This is part of the model file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Member {
    pub features: Arc<Vec<Feature>>,
    pub predictor: Arc<Predictor>,
    pub weight: f64,
}

/// This is part of the model file.
#[derive(Serialize, Deserialize)]
pub struct Blend {
    pub title: String,
    pub classes: Option<Classes>,
    pub members: Vec<Member>,
    pub warnings: Vec<String>,
}

impl Stage for Blend {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let table = inputs::read(
            &frame,
            self.members
                .iter()
                .flat_map(|member| member.features.iter().map(|feature| &feature.input)),
        )?;
        let rows: Vec<usize> = (0..frame.height()).collect();
        let mut outputs =
            Array2::zeros((rows.len(), self.classes.as_ref().map_or(1, Classes::count)));
        let unless_interrupted = || {
            check_interrupt();
            false
        };
        for (rows, mut outputs) in rows
            .chunks(BATCH_ROWS)
            .zip(outputs.axis_chunks_iter_mut(ndarray::Axis(0), BATCH_ROWS))
        {
            for member in &self.members {
                check_interrupt();
                let predicted = member.predictor.predict(
                    features::matrix(&member.features, &table, rows)?.view(),
                    &unless_interrupted,
                )?;
                polars_ensure!(predicted.dim() == outputs.dim(), ComputeError: "the model is damaged: its members do not match its classes");
                outputs.scaled_add(member.weight, &predicted);
            }
        }
        if self.classes.is_some() {
            // Rounding in the weights can carry a certain class just past 1.
            outputs.mapv_inplace(|probability| probability.min(1.0));
        }
        with_outputs(frame, self.classes.as_ref(), outputs)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let mut by_column = PlIndexMap::<String, f64>::default();
        for member in &self.members {
            for (feature, importance) in member.features.iter().zip(member.predictor.importances())
            {
                *by_column.entry(feature.input.column.clone()).or_default() +=
                    member.weight * importance;
            }
        }
        let (columns, importances): (Vec<_>, Vec<_>) = by_column.into_iter().unzip();
        let table = importance_table(columns.into_iter().zip(shares(importances)))?;
        Ok(Summary {
            title: self.title.clone(),
            table,
            warnings: self.warnings.clone(),
        })
    }
}
