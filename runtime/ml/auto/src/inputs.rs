//! Reads a frame's columns as plain numbers and categories. Nothing here is learnt from the rows.

use oxbook_ml_core::columns;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

/// One way to read one column. This is part of the model file.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Input {
    pub column: String,
    pub reading: Reading,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Reading {
    Number,
    Category,
    /// Of a vector, by its place.
    Part(usize),
    /// Of a duration, or since midnight.
    Seconds,
    /// Seconds since 1970.
    Instant,
    Month,
    DayOfMonth,
    Weekday,
    Hour,
}

pub enum Values {
    /// NaN stands for anything missing or infinite.
    Numbers(Vec<f64>),
    /// Each row's place in `levels`. NULL is a level like any other.
    Categories {
        levels: Vec<Option<String>>,
        places: Vec<u32>,
    },
}

/// Inputs and their values.
pub type Table = PlIndexMap<Input, Values>;

/// Beyond this, sums of squares could overflow.
const MAX_MAGNITUDE: f64 = 1e100;

/// The inputs that a column offers: none if its type is of no use.
pub fn offered_by(column: &Series) -> Vec<Input> {
    use Reading::*;
    let readings = match column.dtype() {
        dtype if columns::is_number(dtype) => vec![Number],
        dtype if columns::is_text(dtype) => vec![Category],
        DataType::Date => vec![Instant, Month, DayOfMonth, Weekday],
        DataType::Datetime(..) => vec![Instant, Month, DayOfMonth, Weekday, Hour],
        DataType::Duration(_) | DataType::Time => vec![Seconds],
        dtype if dtype.is_nested() && dtype.inner_dtype().is_none_or(columns::is_number) => {
            let parts = columns::parts(column).unwrap_or_default();
            (0..parts.len())
                .filter(|place| columns::is_number(parts[*place].dtype()))
                .map(Part)
                .collect()
        }
        _ => Vec::new(),
    };
    readings
        .into_iter()
        .map(|reading| Input {
            column: column.name().to_string(),
            reading,
        })
        .collect()
}

pub fn read<'a>(
    frame: &DataFrame,
    inputs: impl IntoIterator<Item = &'a Input>,
) -> PolarsResult<Table> {
    let (mut table, mut vectors) = (Table::default(), PlHashMap::<&str, Vec<Series>>::default());
    for input in inputs {
        if table.contains_key(input) {
            continue;
        }
        let column = columns::find(frame, &input.column)?;
        let values = match input.reading {
            Reading::Category => categories(column),
            _ if column.null_count() == column.len() => {
                Ok(Values::Numbers(vec![f64::NAN; column.len()]))
            }
            Reading::Part(place) => {
                let parts = vectors
                    .entry(&input.column)
                    .or_insert_with(|| columns::parts(column).unwrap_or_default());
                parts
                    .get(place)
                    .ok_or_else(|| changed(column))
                    .and_then(|part| numbers(part, 1.0))
            }
            Reading::Number => numbers(column, 1.0),
            _ => temporal(column, &input.reading),
        };
        table.insert(input.clone(), values?);
    }
    Ok(table)
}

fn changed(column: &Series) -> PolarsError {
    polars_err!(ComputeError: "`{}` holds {}, which is not what it held in training. Cast it", column.name(), column.dtype())
}

fn numbers(column: &Series, unit: f64) -> PolarsResult<Values> {
    let tame = |value: f64| {
        if value.is_finite() {
            (value / unit).clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        } else {
            f64::NAN
        }
    };
    Ok(Values::Numbers(
        columns::numbers_or_nan(column)?
            .into_iter()
            .map(tame)
            .collect(),
    ))
}

fn categories(column: &Series) -> PolarsResult<Values> {
    if !columns::is_text(column.dtype()) && column.null_count() < column.len() {
        return Err(changed(column));
    }
    let (texts, mut levels) = (
        column.cast(&DataType::String)?,
        PlIndexSet::<Option<&str>>::default(),
    );
    let places = texts
        .str()?
        .iter()
        .map(|text| levels.insert_full(text).0 as u32)
        .collect();
    Ok(Values::Categories {
        levels: levels
            .into_iter()
            .map(|level| level.map(Into::into))
            .collect(),
        places,
    })
}

fn temporal(column: &Series, reading: &Reading) -> PolarsResult<Values> {
    let ticks_per_second = |unit: &TimeUnit| match unit {
        TimeUnit::Milliseconds => 1e3,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Nanoseconds => 1e9,
    };
    let ticks = column.to_physical_repr();
    let field = match (reading, column.dtype()) {
        (Reading::Seconds, DataType::Duration(unit))
        | (Reading::Instant, DataType::Datetime(unit, _)) => {
            return numbers(&ticks, ticks_per_second(unit));
        }
        (Reading::Seconds, DataType::Time) => return numbers(&ticks, 1e9),
        (Reading::Instant, DataType::Date) => return numbers(&ticks, 1.0 / 86_400.0),
        (Reading::Month, _) => column.month().ok(),
        (Reading::DayOfMonth, _) => column.day().ok(),
        (Reading::Weekday, _) => column.weekday().ok(),
        (Reading::Hour, _) => column.hour().ok(),
        _ => None,
    };
    numbers(&field.ok_or_else(|| changed(column))?.into_series(), 1.0)
}
