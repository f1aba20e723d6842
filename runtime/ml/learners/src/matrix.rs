//! Moves numbers between frames, matrices and the plain vectors that a model file holds.

use ndarray::{Array2, ArrayView1};
use oxbook_ml_core::{Design, columns};
use polars::prelude::*;

/// Sums of the squares of values up to this cannot overflow.
const MAX_MAGNITUDE: f64 = 1e100;

/// A matrix as it is stored.
pub type Rows = Vec<Vec<f64>>;

pub fn to_rows(matrix: &Array2<f64>) -> Rows {
    matrix.rows().into_iter().map(|row| row.to_vec()).collect()
}

pub fn from_rows(rows: &Rows, width: usize) -> PolarsResult<Array2<f64>> {
    Array2::from_shape_vec((rows.len(), width), rows.concat())
        .map_err(|_| polars_err!(ComputeError: "the model is damaged: it does not have a value for each feature"))
}

/// The design's matrix, whose values are safe to square.
pub fn features(design: &Design, frame: &DataFrame) -> PolarsResult<Array2<f64>> {
    let matrix = design.matrix(frame)?;
    if let Some(((_, place), value)) = matrix
        .indexed_iter()
        .find(|(_, value)| !(..=MAX_MAGNITUDE).contains(&value.abs()))
    {
        polars_bail!(ComputeError: "`{}` holds {value:e}, and a feature may reach {MAX_MAGNITUDE:e}. Scale it down", design.names()[place]);
    }
    Ok(matrix)
}

/// Refuses a design too wide for a learner that holds a value for each pair of features.
pub fn check_width(design: &Design, learner: &str, limit: usize) -> PolarsResult<()> {
    let width = design.names().len();
    polars_ensure!(width <= limit, ComputeError: "the formula makes {width} features, and {learner} may have {limit}. Leave some out");
    Ok(())
}

/// Turns each row of log weights into probabilities, and gives the sum of the logs of the rows' totals.
pub fn normalise_logs(scores: &mut Array2<f64>) -> PolarsResult<f64> {
    let mut log_total = 0.0;
    for (place, mut row) in scores.rows_mut().into_iter().enumerate() {
        let largest = row.fold(f64::NEG_INFINITY, |a, b| a.max(*b));
        row.mapv_inplace(|score| (score - largest).exp());
        let total = row.sum();
        polars_ensure!(total.is_finite(), ComputeError: "row {place} is too far from the training rows to have a probability. Scale the features");
        row /= total;
        log_total += largest + total.ln();
    }
    Ok(log_total)
}

/// The first place of the largest value.
pub fn place_of_largest(values: ArrayView1<f64>) -> usize {
    (0..values.len())
        .rev()
        .max_by(|a, b| values[*a].total_cmp(&values[*b]))
        .unwrap_or(0)
}

/// A vector column whose parts are named `0`, `1` and so on.
pub fn numbered_vector(name: &str, values: &Array2<f64>) -> PolarsResult<Column> {
    let parts: Vec<_> = (0..values.ncols()).map(|part| part.to_string()).collect();
    columns::vector(name, &parts, values.view())
}

/// A column of 0, 1 and so on.
pub fn numbering(name: &str, count: usize) -> Column {
    Column::new(name.into(), (0..count as i32).collect::<Vec<_>>())
}

/// A summary with a row for each group and feature. `groups` has a row for each group, as has each of `values`.
pub fn table_by_feature(
    groups: DataFrame,
    features: &[String],
    values: &[(&str, &Rows)],
) -> PolarsResult<DataFrame> {
    let repeats = (0..groups.height() as IdxSize)
        .flat_map(|group| std::iter::repeat_n(group, features.len()));
    let mut table = groups.take(&IdxCa::from_vec("".into(), repeats.collect()))?;
    let names: Vec<_> = features
        .iter()
        .map(String::as_str)
        .cycle()
        .take(table.height())
        .collect();
    table.with_column(Column::new("feature".into(), names))?;
    for (name, rows) in values {
        table.with_column(Column::new((*name).into(), rows.concat()))?;
    }
    Ok(table)
}
