//! How good predictions are. The slices have one length, which is not 0, and hold no NaN.

use ndarray::ArrayView2;

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn errors<'a>(actual: &'a [f64], predicted: &'a [f64]) -> impl ExactSizeIterator<Item = f64> + 'a {
    actual
        .iter()
        .zip(predicted)
        .map(|(actual, predicted)| actual - predicted)
}

pub fn rmse(actual: &[f64], predicted: &[f64]) -> f64 {
    mean(errors(actual, predicted).map(|error| error * error)).sqrt()
}

pub fn mae(actual: &[f64], predicted: &[f64]) -> f64 {
    mean(errors(actual, predicted).map(f64::abs))
}

/// The sum of the absolute errors over the sum of the absolute actual values.
pub fn mape(actual: &[f64], predicted: &[f64]) -> f64 {
    mae(actual, predicted) / mean(actual.iter().map(|value| value.abs()))
}

/// For a constant label, it is 1 when the predictions are exact and 0 otherwise, as in scikit-learn.
pub fn r2(actual: &[f64], predicted: &[f64]) -> f64 {
    let (centre, error) = (
        mean(actual.iter().copied()),
        rmse(actual, predicted).powi(2),
    );
    match mean(actual.iter().map(|value| (value - centre).powi(2))) {
        0.0 => f64::from(error == 0.0),
        variance => 1.0 - error / variance,
    }
}

/// `probabilities` has a column for each class, and `actual` gives each row's.
pub fn log_loss(actual: &[usize], probabilities: ArrayView2<f64>) -> f64 {
    mean(actual.iter().enumerate().map(|(row, class)| {
        -probabilities[[row, *class]]
            .clamp(f64::EPSILON, 1.0 - f64::EPSILON)
            .ln()
    }))
}

/// What is predicted positive when every score from `threshold` up is.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub threshold: f64,
    pub true_positives: f64,
    pub false_positives: f64,
}

/// A cut at each distinct score, from the highest down, after one that takes nothing. Tied rows move together.
pub fn cuts(is_positive: &[bool], scores: &[f64]) -> Vec<Cut> {
    let mut rows: Vec<_> = scores.iter().zip(is_positive).collect();
    rows.sort_unstable_by(|a, b| b.0.total_cmp(a.0));
    let mut cuts = vec![Cut {
        threshold: f64::INFINITY,
        true_positives: 0.0,
        false_positives: 0.0,
    }];
    for tied in rows.chunk_by(|a, b| a.0 == b.0) {
        let (positives, last) = (
            tied.iter().filter(|row| *row.1).count() as f64,
            cuts[cuts.len() - 1],
        );
        let false_positives = last.false_positives + tied.len() as f64 - positives;
        cuts.push(Cut {
            threshold: *tied[0].0,
            true_positives: last.true_positives + positives,
            false_positives,
        });
    }
    cuts
}

/// NaN unless both classes are present.
pub fn roc_auc(is_positive: &[bool], scores: &[f64]) -> f64 {
    let cuts = cuts(is_positive, scores);
    let strips = cuts.windows(2).map(|pair| {
        (pair[1].false_positives - pair[0].false_positives)
            * (pair[0].true_positives + pair[1].true_positives)
            / 2.0
    });
    let all = cuts[cuts.len() - 1];
    strips.sum::<f64>() / (all.true_positives * all.false_positives)
}
