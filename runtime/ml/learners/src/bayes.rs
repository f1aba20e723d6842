//! Naive Bayes, as Spark defines it.
//!
//! linfa's is not used: it keeps what it learns private, reads only dense matrices, and does not smooth the priors.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, Axis, aview1};
use oxbook_ml_core::{
    Classes, Design, Estimator, Model, Stage, Summary, Terms, check_interrupt, columns, file,
};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::matrix::{self, Rows};
use crate::settings;
use crate::text::counts::{self, Bag};

pub const KIND: &str = "naive bayes";
/// The share of the largest feature variance that is added to every variance.
const VARIANCE_FLOOR: f64 = 1e-9;
/// Stands in for no smoothing, under which a row could be impossible in every class.
const LEAST_SMOOTHING: f64 = 1e-10;

/// Classifies as if the features were independent within a class. Its model adds `probability` and `prediction`.
#[derive(Clone, Debug)]
pub struct NaiveBayes {
    formula: String,
    /// None for Gaussian features.
    event: Option<Event>,
    smoothing: f64,
}

/// What a discrete feature records.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Event {
    Count,
    Presence,
}

impl NaiveBayes {
    /// For continuous features.
    pub fn gaussian(formula: &str) -> Self {
        Self {
            formula: formula.into(),
            event: None,
            smoothing: 1.0,
        }
    }

    /// For counts: features that are not negative, or one column from a [`crate::CountVectorizer`].
    pub fn multinomial(formula: &str) -> Self {
        Self {
            event: Some(Event::Count),
            ..Self::gaussian(formula)
        }
    }

    /// For features that are 0 or 1, or the presence of the terms in one column from a [`crate::CountVectorizer`].
    pub fn bernoulli(formula: &str) -> Self {
        Self {
            event: Some(Event::Presence),
            ..Self::gaussian(formula)
        }
    }

    /// Is added to every count. 1 unless set. A Gaussian model has no counts, and ignores it.
    pub fn smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    fn features(&self, terms: &[Vec<String>], frame: &DataFrame) -> PolarsResult<Features> {
        for name in terms.iter().flatten() {
            let column = columns::find(frame, name)?;
            if counts::is_counts(column.dtype()) {
                let is_alone = terms.concat().len() == 1;
                polars_ensure!(is_alone && self.event.is_some(), ComputeError: "`{name}` holds term counts, so it must be the only feature, of a multinomial or Bernoulli model");
                return Ok(Features::Terms {
                    column: name.clone(),
                    vocabulary: counts::vocabulary(column)?,
                });
            }
        }
        Design::fit(&self.formula, frame).map(Features::Design)
    }
}

impl Estimator for NaiveBayes {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        settings::not_negative("smoothing", self.smoothing)?;
        let Terms { label, terms, .. } = Terms::parse(&self.formula, frame)?;
        let Some(label) = label else {
            polars_bail!(ComputeError: "the formula names no label. Write it as `label ~ a + b`")
        };
        let (classes, places) = Classes::fit(frame, &label)?;
        let mut sizes = vec![0.0; classes.count()];
        places.iter().for_each(|class| sizes[*class] += 1.0);
        let features = self.features(&terms, frame)?;
        let likelihood = match self.event {
            None => fit_gaussians(&features.dense(frame)?, &places, sizes.len())?,
            Some(event) => {
                let mut totals = columns::zeros(sizes.len(), features.names().len())?;
                for (bag, class) in features.sparse(frame, event)?.into_iter().zip(places) {
                    bag.into_iter()
                        .for_each(|(feature, value)| totals[[class, feature]] += value);
                }
                Likelihood::Discrete {
                    event,
                    totals: matrix::to_rows(&totals),
                    smoothing: self.smoothing.max(LEAST_SMOOTHING),
                }
            }
        };
        Ok(Model::of(Fitted {
            label,
            classes,
            sizes,
            features,
            likelihood,
        }))
    }
}

fn fit_gaussians(
    points: &Array2<f64>,
    places: &[usize],
    class_count: usize,
) -> PolarsResult<Likelihood> {
    let floor = VARIANCE_FLOOR
        * points
            .var_axis(Axis(0), 0.0)
            .fold(0.0, |largest: f64, variance| largest.max(*variance));
    polars_ensure!(floor > 0.0, ComputeError: "every feature is constant, so none tells the classes apart");
    let of_class = |class| {
        check_interrupt();
        let rows: Vec<_> = (0..places.len())
            .filter(|row| places[*row] == class)
            .collect();
        let members = points.select(Axis(0), &rows);
        (
            (members.sum_axis(Axis(0)) / rows.len() as f64).to_vec(),
            (members.var_axis(Axis(0), 0.0) + floor).to_vec(),
        )
    };
    let (means, variances) = (0..class_count).map(of_class).unzip();
    Ok(Likelihood::Gaussian { means, variances })
}

#[derive(Serialize, Deserialize)]
enum Features {
    Design(Design),
    Terms {
        column: String,
        vocabulary: Vec<String>,
    },
}

impl Features {
    fn names(&self) -> Vec<String> {
        match self {
            Self::Design(design) => design.names(),
            Self::Terms { vocabulary, .. } => vocabulary.clone(),
        }
    }

    fn dense(&self, frame: &DataFrame) -> PolarsResult<Array2<f64>> {
        match self {
            Self::Design(design) => matrix::features(design, frame),
            Self::Terms { column, .. } => {
                polars_bail!(ComputeError: "`{column}` holds term counts, which a Gaussian model cannot read")
            }
        }
    }

    fn sparse(&self, frame: &DataFrame, event: Event) -> PolarsResult<Vec<Bag>> {
        if let Self::Terms { column, vocabulary } = self {
            let mut bags = counts::bags(columns::find(frame, column)?, vocabulary)?;
            if event == Event::Presence {
                bags.iter_mut()
                    .flatten()
                    .for_each(|(_, count)| *count = 1.0);
            }
            return Ok(bags);
        }
        let values = self.dense(frame)?;
        let (is_allowed, rule): (fn(f64) -> bool, _) = match event {
            Event::Count => (
                |value| value >= 0.0,
                "a multinomial model's features cannot be negative",
            ),
            Event::Presence => (
                |value| value == 0.0 || value == 1.0,
                "a Bernoulli model's features must be 0 or 1",
            ),
        };
        if let Some(((_, place), value)) = values
            .indexed_iter()
            .find(|(_, value)| !is_allowed(**value))
        {
            polars_bail!(ComputeError: "`{}` holds {value}, but {rule}. For measurements, use NaiveBayes::gaussian", self.names()[place]);
        }
        Ok(values
            .rows()
            .into_iter()
            .map(|row| {
                row.iter()
                    .copied()
                    .enumerate()
                    .filter(|(_, value)| *value > 0.0)
                    .collect()
            })
            .collect())
    }
}

/// Each matrix has a row for each class.
#[derive(Serialize, Deserialize)]
enum Likelihood {
    Gaussian {
        means: Rows,
        variances: Rows,
    },
    Discrete {
        event: Event,
        totals: Rows,
        smoothing: f64,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    label: String,
    classes: Classes,
    /// How many training rows each class had.
    sizes: Vec<f64>,
    features: Features,
    likelihood: Likelihood,
}

impl Event {
    /// The probability of each feature in a class of `size` rows.
    fn probabilities(self, totals: &[f64], size: f64, smoothing: f64) -> Array1<f64> {
        let smoothed = &aview1(totals) + smoothing;
        let trials = if self == Self::Count {
            smoothed.sum()
        } else {
            size + 2.0 * smoothing
        };
        smoothed / trials
    }

    /// The log-likelihood of a row of zeros in that class, and what a unit of each feature adds to it.
    fn log_weights(self, totals: &[f64], size: f64, smoothing: f64) -> (f64, Array1<f64>) {
        let present = self.probabilities(totals, size, smoothing).mapv(f64::ln);
        if self == Self::Count {
            return (0.0, present);
        }
        // From the counts, since one minus a probability may round to zero.
        let absences: Vec<_> = totals.iter().map(|total| size - total).collect();
        let absent = self.probabilities(&absences, size, smoothing).mapv(f64::ln);
        (absent.sum(), present - absent)
    }
}

impl Fitted {
    fn priors(&self) -> Array1<f64> {
        let smoothing = if let Likelihood::Discrete { smoothing, .. } = self.likelihood {
            smoothing
        } else {
            0.0
        };
        let smoothed = &aview1(&self.sizes) + smoothing;
        &smoothed / smoothed.sum()
    }

    fn log_likelihoods(&self, frame: &DataFrame) -> PolarsResult<Array2<f64>> {
        let mut scores = columns::zeros(frame.height(), self.sizes.len())?;
        let of_classes = scores
            .columns_mut()
            .into_iter()
            .inspect(|_| check_interrupt());
        match &self.likelihood {
            Likelihood::Gaussian { means, variances } => {
                let points = self.features.dense(frame)?;
                for ((mut scores, means), variances) in of_classes.zip(means).zip(variances) {
                    let spread: f64 = variances.iter().map(|variance| (TAU * variance).ln()).sum();
                    for (score, point) in scores.iter_mut().zip(points.rows()) {
                        let squares = point
                            .iter()
                            .zip(means)
                            .zip(variances)
                            .map(|((value, mean), variance)| (value - mean).powi(2) / variance);
                        *score = -0.5 * (spread + squares.sum::<f64>());
                    }
                }
            }
            Likelihood::Discrete {
                event,
                totals,
                smoothing,
            } => {
                let bags = self.features.sparse(frame, *event)?;
                for ((mut scores, totals), size) in of_classes.zip(totals).zip(&self.sizes) {
                    let (base, weights) = event.log_weights(totals, *size, *smoothing);
                    for (score, bag) in scores.iter_mut().zip(&bags) {
                        *score = base
                            + bag
                                .iter()
                                .map(|(feature, value)| value * weights[*feature])
                                .sum::<f64>();
                    }
                }
            }
        }
        Ok(scores)
    }
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let mut scores = self.log_likelihoods(&frame)? + self.priors().mapv(f64::ln);
        matrix::normalise_logs(&mut scores)?;
        self.classes.with_predictions(frame, scores.view())
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let (classes, names) = (
            df!("class" => self.classes.names(), "prior" => self.priors().to_vec())?,
            self.features.names(),
        );
        let (family, table) = match &self.likelihood {
            Likelihood::Gaussian { means, variances } => (
                "Gaussian",
                matrix::table_by_feature(
                    classes,
                    &names,
                    &[("mean", means), ("variance", variances)],
                )?,
            ),
            Likelihood::Discrete {
                event,
                totals,
                smoothing,
            } => {
                let of_class = |(totals, size): (&Vec<f64>, &f64)| {
                    event.probabilities(totals, *size, *smoothing).to_vec()
                };
                let probabilities = totals.iter().zip(&self.sizes).map(of_class).collect();
                let family = if *event == Event::Count {
                    "Multinomial"
                } else {
                    "Bernoulli"
                };
                (
                    family,
                    matrix::table_by_feature(classes, &names, &[("probability", &probabilities)])?,
                )
            }
        };
        let title = format!(
            "{family} naive Bayes of `{}`: {} classes, {} features",
            self.label,
            self.sizes.len(),
            names.len()
        );
        Ok(Summary {
            title,
            table,
            warnings: Vec::new(),
        })
    }
}
