//! Pearson's test of independence.

use std::collections::BTreeMap;

use oxbook_ml_core::{AsFrame, columns};
use polars::prelude::*;
use statrs::function::gamma::gamma_ur;

const MAX_CATEGORIES: usize = 10_000;

/// Tests whether two columns of categories are independent. As in Spark, there is no correction for continuity.
///
/// Gives one row: `feature`, `label`, `statistic`, `degrees_of_freedom` and `p_value`.
pub fn chi_squared(frame: &dyn AsFrame, feature: &str, label: &str) -> PolarsResult<DataFrame> {
    let frame = super::read(frame, &[feature, label])?;
    let (rows, across) = (
        Categories::read(&frame, feature)?,
        Categories::read(&frame, label)?,
    );
    let mut observed = BTreeMap::<_, f64>::new();
    rows.places
        .iter()
        .zip(&across.places)
        .for_each(|(row, column)| *observed.entry((*row, *column)).or_default() += 1.0);
    let total = frame.height() as f64;
    // An empty cell adds its expected count. Those are what the other cells leave of the total.
    let (mut statistic, mut products_left) = (0.0, total * total);
    for ((row, column), count) in observed {
        let product = rows.sizes[row] * across.sizes[column];
        statistic += (count - product / total).powi(2) / (product / total);
        products_left -= product;
    }
    statistic += products_left.max(0.0) / total;
    let freedom = (rows.sizes.len() - 1) * (across.sizes.len() - 1);
    let p_value = if freedom > 0 && statistic > 0.0 {
        gamma_ur(freedom as f64 / 2.0, statistic / 2.0)
    } else {
        1.0
    };
    df!("feature" => [feature], "label" => [label], "statistic" => [statistic], "degrees_of_freedom" => [freedom as i64], "p_value" => [p_value])
}

struct Categories {
    /// Each row's category.
    places: Vec<usize>,
    sizes: Vec<f64>,
}

impl Categories {
    fn read(frame: &DataFrame, name: &str) -> PolarsResult<Self> {
        let column = columns::find(frame, name)?;
        if column.dtype().is_float() {
            columns::numbers(column)?;
        }
        let texts = columns::texts(column)?;
        let mut known = PlIndexSet::<&str>::default();
        let places: Vec<_> = texts
            .iter()
            .flatten()
            .map(|text| known.insert_full(text).0)
            .collect();
        let count = known.len();
        polars_ensure!(count <= MAX_CATEGORIES, ComputeError: "`{name}` has {count} distinct values, and a chi-squared test may have {MAX_CATEGORIES}. Put them in bins");
        let mut sizes = vec![0.0; count];
        places.iter().for_each(|place| sizes[*place] += 1.0);
        Ok(Self { places, sizes })
    }
}
