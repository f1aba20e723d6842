//! How good a frame of predictions is. Each function takes the frame and its label's name, and reads the model's
//! `prediction` or `probability` column. Of two classes, the greater is the positive one.

use ndarray::{Array2, Axis};
use oxbook_ml_core::metrics::{self, Cut};
use oxbook_ml_core::{AsFrame, Design, columns};
use polars::prelude::*;

const MAX_CLASSES: usize = 1_000;

fn rows(predictions: &dyn AsFrame) -> PolarsResult<DataFrame> {
    Some(predictions.as_rows()?)
        .filter(|rows| rows.height() > 0)
        .ok_or_else(|| polars_err!(ComputeError: "there are no rows to score"))
}

fn of_numbers(
    predictions: &dyn AsFrame,
    label: &str,
    metric: fn(&[f64], &[f64]) -> f64,
) -> PolarsResult<f64> {
    let frame = rows(predictions)?;
    Ok(metric(
        &columns::numbers(columns::find(&frame, label)?)?,
        &columns::numbers(columns::find(&frame, "prediction")?)?,
    ))
}

/// The root of the mean squared error.
pub fn rmse(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    of_numbers(predictions, label, metrics::rmse)
}

/// The mean absolute error.
pub fn mae(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    of_numbers(predictions, label, metrics::mae)
}

/// The sum of the absolute errors over the sum of the absolute actual values, which a label near 0 cannot blow up.
pub fn mape(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    let share = of_numbers(predictions, label, metrics::mape)?;
    polars_ensure!(share.is_finite(), ComputeError: "`{label}` is 0 throughout, so an error cannot be a share of it");
    Ok(share)
}

/// The share of the label's variance that the predictions explain.
pub fn r2(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    of_numbers(predictions, label, metrics::r2)
}

/// The classes among the labels and the predictions, in order, and the count of each actual against each predicted.
fn confusion(predictions: &dyn AsFrame, label: &str) -> PolarsResult<(Series, Array2<f64>)> {
    let frame = rows(predictions)?;
    let (actual, predicted) = (
        columns::find(&frame, label)?,
        columns::find(&frame, "prediction")?,
    );
    let is_comparable = columns::is_number(actual.dtype()) == columns::is_number(predicted.dtype());
    polars_ensure!(is_comparable, ComputeError: "`{label}` holds {}, but `prediction` holds {}", actual.dtype(), predicted.dtype());
    let dtype = match actual.dtype() {
        dtype if !columns::is_number(dtype) => DataType::String,
        dtype if dtype.is_float() || predicted.dtype().is_float() => DataType::Float64,
        dtype if dtype.is_bool() && predicted.dtype().is_bool() => DataType::Boolean,
        _ => DataType::Int64,
    };
    let (mut both, predicted) = (actual.cast(&dtype)?, predicted.cast(&dtype)?);
    let pairs = (columns::texts(&both)?, columns::texts(&predicted)?);
    let classes = both
        .append(&predicted)?
        .unique()?
        .sort(SortOptions::default())?;
    polars_ensure!(classes.len() <= MAX_CLASSES, ComputeError: "`{label}` and `prediction` hold over {MAX_CLASSES} values. For a regression, use rmse or r2");
    let names = columns::texts(&classes)?;
    let places: PlHashMap<&str, usize> = names.iter().flatten().zip(0..).collect();
    let mut counts = Array2::zeros((classes.len(), classes.len()));
    pairs
        .0
        .iter()
        .flatten()
        .zip(pairs.1.iter().flatten())
        .for_each(|(actual, predicted)| counts[[places[actual], places[predicted]]] += 1.0);
    Ok((classes, counts))
}

/// A row for each actual class, and a column of counts for each predicted one.
pub fn confusion_matrix(predictions: &dyn AsFrame, label: &str) -> PolarsResult<DataFrame> {
    let (classes, counts) = confusion(predictions, label)?;
    let names = columns::texts(&classes)?;
    let column = |(name, counts): (&str, ndarray::ArrayView1<f64>)| {
        Column::new(
            format!("predicted_{name}").into(),
            counts.mapv(|count| count as i64).to_vec(),
        )
    };
    let columns = names.iter().flatten().zip(counts.columns()).map(column);
    DataFrame::new_infer_height(
        [classes.with_name("actual".into()).into()]
            .into_iter()
            .chain(columns)
            .collect(),
    )
}

/// The share of rows whose class is predicted right.
pub fn accuracy(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    confusion(predictions, label).map(|(_, counts)| counts.diag().sum() / counts.sum())
}

fn class_f1(counts: &Array2<f64>, class: usize) -> f64 {
    2.0 * counts[[class, class]] / (counts.row(class).sum() + counts.column(class).sum())
}

/// The harmonic mean of the positive class's precision and recall.
pub fn f1(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    let (classes, counts) = confusion(predictions, label)?;
    polars_ensure!(classes.len() == 2, ComputeError: "f1 needs two classes, and `{label}` has {}. Use weighted_f1", classes.len());
    Ok(class_f1(&counts, 1))
}

/// The mean of every class's F1, weighted by its rows. It is what Spark calls `f1`.
pub fn weighted_f1(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    let (classes, counts) = confusion(predictions, label)?;
    Ok((0..classes.len())
        .map(|class| class_f1(&counts, class) * counts.row(class).sum())
        .sum::<f64>()
        / counts.sum())
}

/// Which rows are of the positive class, and each row's score.
fn binary(frame: &DataFrame, label: &str) -> PolarsResult<(Vec<bool>, Vec<f64>)> {
    let actual = columns::find(frame, label)?;
    let texts = columns::texts(actual)?;
    let sortable = if columns::is_number(actual.dtype()) {
        actual.clone()
    } else {
        texts.clone().into_series()
    };
    let classes = columns::texts(&sortable.unique()?.sort(SortOptions::default())?)?;
    polars_ensure!(classes.len() == 2, ComputeError: "this metric needs two classes, and `{label}` has {}", classes.len());
    Ok((
        texts.iter().map(|text| text == classes.get(1)).collect(),
        columns::numbers(columns::find(frame, "probability")?)?,
    ))
}

/// The mean of minus the logarithm of the probability given to each row's own class.
pub fn log_loss(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    let frame = rows(predictions)?;
    let (places, parts) = match columns::find(&frame, "probability")?.struct_() {
        Ok(vector) => {
            let parts = vector.fields_as_series();
            let place = |class: &str| {
                let place = parts.iter().position(|part| part.name() == class);
                place.ok_or_else(|| polars_err!(ComputeError: "`{label}` holds {class:?}, which has no probability"))
            };
            let places = columns::texts(columns::find(&frame, label)?)?
                .iter()
                .flatten()
                .map(place)
                .collect::<PolarsResult<Vec<_>>>()?;
            (
                places,
                parts
                    .iter()
                    .map(columns::numbers)
                    .collect::<PolarsResult<Vec<_>>>()?,
            )
        }
        Err(_) => {
            let (is_positive, scores) = binary(&frame, label)?;
            (
                is_positive.into_iter().map(usize::from).collect(),
                vec![scores.iter().map(|score| 1.0 - score).collect(), scores],
            )
        }
    };
    polars_ensure!(parts.iter().flatten().all(|share| (0.0..=1.0).contains(share)), ComputeError: "`probability` must be from 0 to 1");
    Ok(metrics::log_loss(
        &places,
        Array2::from_shape_fn((frame.height(), parts.len()), |(row, class)| {
            parts[class][row]
        })
        .view(),
    ))
}

/// The area under the ROC curve. A tie between a positive and a negative row counts half.
pub fn roc_auc(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    binary(&rows(predictions)?, label)
        .map(|(is_positive, scores)| metrics::roc_auc(&is_positive, &scores))
}

struct Curves {
    thresholds: Vec<f64>,
    false_positive_rate: Vec<f64>,
    recall: Vec<f64>,
    precision: Vec<f64>,
}

fn curves(predictions: &dyn AsFrame, label: &str) -> PolarsResult<Curves> {
    let (is_positive, scores) = binary(&rows(predictions)?, label)?;
    let cuts = metrics::cuts(&is_positive, &scores);
    let all = cuts[cuts.len() - 1];
    let each = |measure: &dyn Fn(&Cut) -> f64| cuts.iter().map(measure).collect::<Vec<_>>();
    let mut precision =
        each(&|cut| cut.true_positives / (cut.true_positives + cut.false_positives));
    // Taking nothing has no precision. Spark starts the curve level with its first point.
    precision[0] = precision[1];
    let (false_positive_rate, recall) = (
        each(&|cut| cut.false_positives / all.false_positives),
        each(&|cut| cut.true_positives / all.true_positives),
    );
    Ok(Curves {
        thresholds: each(&|cut| cut.threshold),
        false_positive_rate,
        recall,
        precision,
    })
}

/// `false_positive_rate` and `true_positive_rate` at each distinct `threshold`.
pub fn roc_curve(predictions: &dyn AsFrame, label: &str) -> PolarsResult<DataFrame> {
    let Curves {
        thresholds,
        false_positive_rate,
        recall,
        ..
    } = curves(predictions, label)?;
    df!("false_positive_rate" => false_positive_rate, "true_positive_rate" => recall, "threshold" => thresholds)
}

/// `recall` and `precision` at each distinct `threshold`.
pub fn pr_curve(predictions: &dyn AsFrame, label: &str) -> PolarsResult<DataFrame> {
    let Curves {
        thresholds,
        recall,
        precision,
        ..
    } = curves(predictions, label)?;
    df!("recall" => recall, "precision" => precision, "threshold" => thresholds)
}

fn under_precision(
    predictions: &dyn AsFrame,
    label: &str,
    height: fn(&[f64]) -> f64,
) -> PolarsResult<f64> {
    let Curves {
        recall, precision, ..
    } = curves(predictions, label)?;
    Ok(recall
        .windows(2)
        .zip(precision.windows(2))
        .map(|(recall, precision)| (recall[1] - recall[0]) * height(precision))
        .sum())
}

/// The area under the precision–recall curve by trapezoids, as in Spark.
pub fn pr_auc(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    under_precision(predictions, label, |ends| ends[0].midpoint(ends[1]))
}

/// The same area by steps, as in scikit-learn.
pub fn average_precision(predictions: &dyn AsFrame, label: &str) -> PolarsResult<f64> {
    under_precision(predictions, label, |ends| ends[1])
}

/// How much nearer rows are to their own cluster than to the next, from -1 to 1. `features` is a formula such as
/// `a + b`. Distances are squared, as in Spark, which lets it run in linear time.
pub fn silhouette(predictions: &dyn AsFrame, features: &str) -> PolarsResult<f64> {
    let frame = rows(predictions)?;
    let clusters = columns::texts(columns::find(&frame, "prediction")?)?;
    let inputs = frame.drop_many(["prediction", "probability"]);
    let points = Design::fit(features, &inputs)?.matrix(&inputs)?;
    let mut members = PlIndexMap::<&str, Vec<usize>>::default();
    clusters
        .iter()
        .flatten()
        .enumerate()
        .for_each(|(row, cluster)| members.entry(cluster).or_default().push(row));
    polars_ensure!((2..=MAX_CLASSES).contains(&members.len()), ComputeError: "a silhouette needs 2 to {MAX_CLASSES} clusters, and `prediction` has {}", members.len());
    // A point's mean squared distance to a cluster is its squared distance to the centre, plus the cluster's spread.
    let shapes = members.values().map(|rows| points.select(Axis(0), rows));
    let shapes: Vec<_> = shapes
        .map(|own| {
            (
                own.sum_axis(Axis(0)) / own.nrows() as f64,
                own.var_axis(Axis(0), 0.0).sum(),
            )
        })
        .collect();
    let mut total = 0.0;
    for (own, rows) in members
        .values()
        .enumerate()
        .filter(|(_, rows)| rows.len() > 1)
    {
        for point in rows.iter().map(|row| points.row(*row)) {
            oxbook_ml_core::check_interrupt();
            let distance = |cluster: usize| {
                point
                    .iter()
                    .zip(&shapes[cluster].0)
                    .map(|(a, b)| (a - b).powi(2))
                    .sum::<f64>()
                    + shapes[cluster].1
            };
            let within = distance(own) * rows.len() as f64 / (rows.len() - 1) as f64;
            let nearest = (0..shapes.len())
                .filter(|other| *other != own)
                .map(distance)
                .fold(f64::INFINITY, f64::min);
            total += if within == nearest {
                0.0
            } else {
                (nearest - within) / within.max(nearest)
            };
        }
    }
    Ok(total / frame.height() as f64)
}
