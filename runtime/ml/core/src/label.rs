//! What a model predicts, and the columns in which it does.

use ndarray::ArrayView2;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::columns;

const MAX_CLASSES: usize = 100;

/// The label of a regression.
pub fn numeric_label(frame: &DataFrame, name: &str) -> PolarsResult<Vec<f64>> {
    let label = columns::find(frame, name)?;
    let dtype = label.dtype();
    polars_ensure!(columns::is_number(dtype), ComputeError: "the label `{name}` holds {dtype}, but a regression predicts numbers. Cast it, or use a classifier");
    columns::numbers(label)
}

/// Adds a regression's `prediction`.
pub fn with_prediction(frame: DataFrame, values: Vec<f64>) -> PolarsResult<DataFrame> {
    columns::with(frame, Column::new("prediction".into(), values))
}

/// The distinct values of a classifier's label, in ascending order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Classes {
    Boolean,
    Integer(Vec<i64>),
    Float(Vec<f64>),
    Text(Vec<String>),
}

impl Classes {
    /// The classes, and each row's place among them.
    pub fn fit(frame: &DataFrame, name: &str) -> PolarsResult<(Self, Vec<usize>)> {
        let label = columns::find(frame, name)?;
        let distinct = |dtype| label.cast(&dtype)?.unique()?.sort(SortOptions::default());
        columns::texts(label)?;
        let classes = match label.dtype() {
            DataType::Boolean => Self::Boolean,
            dtype if dtype.is_integer() => {
                Self::Integer(distinct(DataType::Int64)?.i64()?.iter().flatten().collect())
            }
            dtype if columns::is_number(dtype) => columns::numbers(label)
                .and_then(|_| columns::numbers(&distinct(DataType::Float64)?))
                .map(Self::Float)?,
            _ => Self::Text(
                distinct(DataType::String)?
                    .str()?
                    .iter()
                    .flatten()
                    .map(Into::into)
                    .collect(),
            ),
        };
        match label.n_unique()? {
            ..2 => {
                polars_bail!(ComputeError: "the label `{name}` has one class only, and a classifier needs two or more")
            }
            2..=MAX_CLASSES => Ok((classes.clone(), classes.places(label)?)),
            count => {
                polars_bail!(ComputeError: "the label `{name}` has {count} classes, and a classifier may have {MAX_CLASSES}. For a quantity, use a regression")
            }
        }
    }

    fn values(&self) -> Series {
        let name = "prediction".into();
        match self {
            Self::Boolean => Series::new(name, [false, true]),
            Self::Integer(values) => Series::new(name, values),
            Self::Float(values) => Series::new(name, values),
            Self::Text(values) => Series::new(name, values),
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.values()
            .iter()
            .map(|value| value.str_value().into_owned())
            .collect()
    }

    pub fn count(&self) -> usize {
        self.values().len()
    }

    fn places(&self, label: &Series) -> PolarsResult<Vec<usize>> {
        let values = self.values();
        let known = columns::texts(&values)?;
        let places: PlHashMap<&str, usize> = known.iter().flatten().zip(0..).collect();
        let texts = columns::texts(&label.cast(values.dtype())?)?;
        Ok(texts
            .iter()
            .flatten()
            .map(|text| places.get(text).copied().unwrap_or_default())
            .collect())
    }

    /// Adds `probability` and `prediction`, given a column of probabilities for each class.
    ///
    /// With two classes, `probability` is that of the greater. With more, it is a vector with a part for each class.
    pub fn with_predictions(
        &self,
        frame: DataFrame,
        probabilities: ArrayView2<f64>,
    ) -> PolarsResult<DataFrame> {
        let probability = match probabilities.ncols() {
            2 => Column::new("probability".into(), probabilities.column(1).to_vec()),
            _ => columns::vector("probability", &self.names(), probabilities)?,
        };
        let likeliest = |row: ndarray::ArrayView1<f64>| {
            (0..row.len())
                .rev()
                .max_by(|a, b| row[*a].total_cmp(&row[*b]))
                .unwrap_or(0) as IdxSize
        };
        let places: Vec<_> = probabilities.rows().into_iter().map(likeliest).collect();
        columns::with(
            columns::with(frame, probability)?,
            self.values().take_slice(&places)?.into(),
        )
    }
}
