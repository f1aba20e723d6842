//! Partial aggregates in arrays, with a slot for each group.

use polars::prelude::*;
use polars_arrow::bitmap::Bitmap;

use super::partial::{Fold, Partial};
use crate::value::numbers::physical;

#[derive(Clone)]
enum Values {
    None,
    Whole(Vec<i64>),
    Decimal(Vec<i128>),
    Real(Vec<f64>),
}

trait Number: Copy + Default + PartialOrd {
    const LEAST: Self;
    const GREATEST: Self;
    fn plus(self, other: Self) -> Self;
    fn is_below(self, other: Self) -> bool {
        self < other
    }
}

impl Number for i64 {
    const LEAST: Self = Self::MIN;
    const GREATEST: Self = Self::MAX;
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

impl Number for i128 {
    const LEAST: Self = Self::MIN;
    const GREATEST: Self = Self::MAX;
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

impl Number for f64 {
    const LEAST: Self = Self::NEG_INFINITY;
    const GREATEST: Self = Self::NAN;
    fn plus(self, other: Self) -> Self {
        self + other
    }
    fn is_below(self, other: Self) -> bool {
        !self.is_nan() && (self < other || other.is_nan())
    }
}

fn start<T: Number>(fold: Fold, slots: usize) -> Vec<T> {
    match fold {
        Fold::Min => vec![T::GREATEST; slots],
        Fold::Max => vec![T::LEAST; slots],
        Fold::Count | Fold::Sum => vec![T::default(); slots],
    }
}

fn fold_into<T: Number>(totals: &mut [T], fold: Fold, values: impl Iterator<Item = (u32, T)>) {
    match fold {
        Fold::Min => values.for_each(|(slot, value)| {
            let least = &mut totals[slot as usize];
            if value.is_below(*least) {
                *least = value;
            }
        }),
        Fold::Max => values.for_each(|(slot, value)| {
            let greatest = &mut totals[slot as usize];
            if greatest.is_below(value) {
                *greatest = value;
            }
        }),
        Fold::Count | Fold::Sum => values.for_each(|(slot, value)| {
            totals[slot as usize] = totals[slot as usize].plus(value);
        }),
    }
}

fn fold_column<T: PolarsNumericType<Native: Number>>(
    totals: &mut [T::Native],
    fold: Fold,
    slots: &[u32],
    values: &Series,
    present: Option<&Bitmap>,
) -> PolarsResult<()> {
    let values = physical::<T>(values)?;
    let values = values.downcast_as_array().values();
    match present {
        None => fold_into(
            totals,
            fold,
            slots.iter().copied().zip(values.iter().copied()),
        ),
        Some(present) => fold_into(
            totals,
            fold,
            present.true_idx_iter().map(|row| (slots[row], values[row])),
        ),
    }
    Ok(())
}

struct Total {
    partial: Partial,
    values: Values,
    /// Empty until there is one.
    nulls: Vec<u32>,
}

pub struct Totals {
    rows: Vec<u32>,
    totals: Vec<Total>,
}

fn add_counts(counts: &mut Vec<u32>, others: &[u32]) {
    counts.resize(counts.len().max(others.len()), 0);
    (counts.iter_mut().zip(others)).for_each(|(count, other)| *count += other);
}

impl Totals {
    /// The bytes that a slot takes, or `None` if a partial is of a type that has no array here.
    pub fn slot_bytes(partials: &[Partial], schema: &Schema) -> Option<usize> {
        let bytes = |partial: &Partial| {
            let dtype = &partial.dtype;
            if partial.fold == Fold::Count {
                return Some(size_of::<u32>());
            }
            let is_number =
                dtype.is_decimal() || dtype.is_float() || super::key_set::is_integral(dtype);
            (is_number && schema.get(partial.input.as_ref()?) == Some(dtype))
                .then_some(if dtype.is_decimal() { 16 } else { 8 })
        };
        partials
            .iter()
            .map(bytes)
            .chain([Some(size_of::<u32>())])
            .sum()
    }

    pub fn new(partials: &[Partial], slots: usize) -> Self {
        let total = |partial: &Partial| Total {
            values: match partial.fold {
                Fold::Count => Values::None,
                fold if partial.dtype.is_decimal() => Values::Decimal(start(fold, slots)),
                fold if partial.dtype.is_float() => Values::Real(start(fold, slots)),
                fold => Values::Whole(start(fold, slots)),
            },
            partial: partial.clone(),
            nulls: Vec::new(),
        };
        Self {
            rows: vec![0; slots],
            totals: partials.iter().map(total).collect(),
        }
    }

    /// `slots` holds each row's.
    pub fn add(&mut self, rows: &DataFrame, slots: &[u32]) -> PolarsResult<()> {
        slots.iter().for_each(|slot| self.rows[*slot as usize] += 1);
        for Total {
            partial,
            values,
            nulls,
        } in &mut self.totals
        {
            let Some(input) = &partial.input else {
                continue;
            };
            let input = rows.column(input)?.as_materialized_series();
            let present = input.has_nulls().then(|| {
                input
                    .is_not_null()
                    .rechunk()
                    .downcast_as_array()
                    .values()
                    .clone()
            });
            if let Some(present) = &present {
                nulls.resize(self.rows.len(), 0);
                (!present)
                    .true_idx_iter()
                    .for_each(|row| nulls[slots[row] as usize] += 1);
            }
            let present = present.as_ref();
            match values {
                Values::None => {}
                Values::Whole(totals) => {
                    fold_column::<Int64Type>(totals, partial.fold, slots, input, present)?
                }
                Values::Decimal(totals) => {
                    fold_column::<Int128Type>(totals, partial.fold, slots, input, present)?
                }
                Values::Real(totals) => {
                    fold_column::<Float64Type>(totals, partial.fold, slots, input, present)?
                }
            }
        }
        Ok(())
    }

    pub fn merge(&mut self, other: Self) {
        add_counts(&mut self.rows, &other.rows);
        for (own, other) in self.totals.iter_mut().zip(other.totals) {
            add_counts(&mut own.nulls, &other.nulls);
            let fold = own.partial.fold;
            match (&mut own.values, other.values) {
                (Values::Whole(own), Values::Whole(other)) => {
                    fold_into(own, fold, (0..).zip(other))
                }
                (Values::Decimal(own), Values::Decimal(other)) => {
                    fold_into(own, fold, (0..).zip(other))
                }
                (Values::Real(own), Values::Real(other)) => fold_into(own, fold, (0..).zip(other)),
                _ => {}
            }
        }
    }

    /// The slots that have a row.
    pub fn used(&self) -> Vec<u32> {
        let slots = (0..).zip(&self.rows);
        slots
            .filter(|(_, rows)| **rows > 0)
            .map(|(slot, _)| slot)
            .collect()
    }

    pub fn columns(&self, slots: &[u32]) -> PolarsResult<Vec<Column>> {
        let column = |total: &Total| self.column(total, slots).map(Column::from);
        self.totals.iter().map(column).collect()
    }

    fn column(&self, total: &Total, slots: &[u32]) -> PolarsResult<Series> {
        fn pick<T: PolarsNumericType>(
            values: &[T::Native],
            slots: &[u32],
            present: Option<Bitmap>,
        ) -> ChunkedArray<T> {
            let values = slots.iter().map(|slot| values[*slot as usize]).collect();
            ChunkedArray::from_vec_validity(PlSmallStr::EMPTY, values, present)
        }
        let Partial {
            fold, dtype, name, ..
        } = &total.partial;
        let counts = slots.iter().map(|slot| {
            let slot = *slot as usize;
            i64::from(self.rows[slot] - total.nulls.get(slot).unwrap_or(&0))
        });
        // polars' sum of nothing is 0.
        let present = (matches!(fold, Fold::Min | Fold::Max) && !total.nulls.is_empty())
            .then(|| counts.clone().map(|count| count > 0).collect());
        let series = match (&total.values, dtype) {
            (Values::Decimal(values), DataType::Decimal(precision, scale)) => {
                pick::<Int128Type>(values, slots, present)
                    .into_decimal_unchecked(*precision, *scale)
                    .into_series()
            }
            (Values::Real(values), _) => pick::<Float64Type>(values, slots, present).cast(dtype)?,
            (Values::Whole(values), _) => pick::<Int64Type>(values, slots, present)
                .cast(&dtype.to_physical())?
                .cast(dtype)?,
            _ => Int64Chunked::from_vec(PlSmallStr::EMPTY, counts.collect()).into_series(),
        };
        Ok(series.with_name(name.clone()))
    }
}
