//! The eigenvalues and eigenvectors of a symmetric matrix.

use linfa_linalg::eigh::Eigh;
use ndarray::{Array2, ArrayViewMut2, Axis, Zip, s};
use oxbook_ml_core::check_interrupt;
use polars::prelude::*;

use crate::matrix;

/// Jacobi's method converges quadratically, so from a close start it needs two or three.
const MAX_SWEEPS: usize = 30;

/// The `count` largest eigenvalues, and their vectors as rows. The largest part of each vector is positive.
pub fn largest(symmetric: &Array2<f64>, count: usize) -> PolarsResult<(Vec<f64>, Array2<f64>)> {
    let (_, mut vectors) = symmetric
        .eigh()
        .map_err(|why| polars_err!(ComputeError: "the decomposition failed: {why}"))?;
    let values = polish(symmetric, &mut vectors);
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|a, b| values[*b].total_cmp(&values[*a]));
    order.truncate(count);
    let mut vectors = vectors.select(Axis(1), &order).reversed_axes();
    for mut vector in vectors.rows_mut() {
        let sign = vector[matrix::place_of_largest(vector.mapv(f64::abs).view())].signum();
        vector *= sign;
    }
    Ok((
        order.iter().map(|place| values[*place].max(0.0)).collect(),
        vectors,
    ))
}

/// Corrects the vectors by Jacobi rotations, and gives their eigenvalues. linfa's last rotation in each block suffers
/// cancellation, which loses the small loadings of features that are nearly uncorrelated or differ greatly in scale.
fn polish(symmetric: &Array2<f64>, vectors: &mut Array2<f64>) -> Vec<f64> {
    check_interrupt();
    let mut rotated = vectors.t().dot(symmetric).dot(&*vectors);
    let noise = 4.0 * f64::EPSILON * rotated.diag().sum().abs();
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for second in 1..rotated.nrows() {
            check_interrupt();
            for first in 0..second {
                let (upper, lower, coupling) = (
                    rotated[[first, first]],
                    rotated[[second, second]],
                    rotated[[first, second]],
                );
                let is_noise = [upper, lower, coupling]
                    .iter()
                    .all(|value| value.abs() <= noise);
                if is_noise || coupling.abs() <= 1e-13 * upper.abs().sqrt() * lower.abs().sqrt() {
                    continue;
                }
                is_diagonal = false;
                let angle = 0.5 * (2.0 * coupling / (lower - upper)).atan();
                rotate_columns(rotated.view_mut(), first, second, angle);
                rotate_columns(rotated.view_mut().reversed_axes(), first, second, angle);
                rotate_columns(vectors.view_mut(), first, second, angle);
                (rotated[[first, second]], rotated[[second, first]]) = (0.0, 0.0);
            }
        }
        if is_diagonal {
            break;
        }
    }
    rotated.diag().to_vec()
}

fn rotate_columns(mut matrix: ArrayViewMut2<f64>, first: usize, second: usize, angle: f64) {
    let (sine, cosine) = angle.sin_cos();
    let (left, right) = matrix.multi_slice_mut((s![.., first], s![.., second]));
    Zip::from(left)
        .and(right)
        .for_each(|a, b| (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b));
}
