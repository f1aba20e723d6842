//! A window's frames: which sorted rows each row sees, and reductions over them.

use std::cmp::Ordering;
use std::ops::Range;

use polars::prelude::*;

use super::SortKey;
use super::aggregate::{Kind, Reduction};
use crate::value::{Datum, Typed, column};

/// A reduction that cannot slide reads every row of every frame.
const MAX_ROWS_READ: usize = 200_000_000;

#[derive(Clone)]
pub enum Bound {
    Unbounded,
    /// So many rows after the present one.
    Rows(i64),
    /// The edge of the rows that tie with the present one.
    Peers,
    /// The edge of the rows whose `key` ties with this value.
    Value {
        key: Box<SortKey>,
        value: Box<Typed>,
    },
}

#[derive(Clone)]
pub struct Frame {
    pub start: Bound,
    pub end: Bound,
}

/// Where partitions, and runs of tied rows, begin. Each list ends with the row count.
pub struct Layout {
    partitions: Vec<usize>,
    peers: Vec<usize>,
}

pub struct Place {
    pub row: usize,
    pub partition: Range<usize>,
    pub peers: Range<usize>,
}

impl Layout {
    pub fn new(new_partition: &Series, new_value: &Series) -> PolarsResult<Self> {
        let starts = |marks: &BooleanChunked| {
            marks
                .no_null_iter()
                .enumerate()
                .filter_map(|(row, starts)| starts.then_some(row))
                .chain([marks.len()])
                .collect()
        };
        Ok(Self {
            partitions: starts(new_partition.bool()?),
            peers: starts(&(new_partition.bool()? | new_value.bool()?)),
        })
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        let (mut partition, mut peers) = (0, 0);
        (0..self.partitions.last().copied().unwrap_or(0)).map(move |row| {
            partition += usize::from(row == self.partitions[partition + 1]);
            peers += usize::from(row == self.peers[peers + 1]);
            Place {
                row,
                partition: self.partitions[partition]..self.partitions[partition + 1],
                peers: self.peers[peers]..self.peers[peers + 1],
            }
        })
    }
}

impl Frame {
    pub fn is_whole(&self) -> bool {
        matches!(
            (&self.start, &self.end),
            (Bound::Unbounded, Bound::Unbounded)
        )
    }

    /// The columns that [`Self::ranges`] needs.
    pub fn values(&self) -> Vec<Typed> {
        let of = |bound: &Bound| {
            if let Bound::Value { key, value } = bound {
                vec![key.value.clone(), (**value).clone()]
            } else {
                Vec::new()
            }
        };
        [of(&self.start), of(&self.end)].concat()
    }

    pub fn ranges(&self, layout: &Layout, values: &[Series]) -> PolarsResult<Vec<Range<usize>>> {
        let values = values
            .iter()
            .map(column::read)
            .collect::<PolarsResult<Vec<_>>>()?;
        let end_values = &values[values.len().saturating_sub(2)..];
        let range = |at: Place| {
            let start = self.start.locate(&at, false, &values);
            start..self.end.locate(&at, true, end_values).max(start)
        };
        Ok(layout.places().map(range).collect())
    }
}

impl Bound {
    fn locate(&self, at: &Place, is_end: bool, values: &[Vec<Datum>]) -> usize {
        let edge = |range: &Range<usize>| if is_end { range.end } else { range.start };
        match self {
            Self::Unbounded => edge(&at.partition),
            Self::Peers => edge(&at.peers),
            Self::Rows(offset) => (at.row + usize::from(is_end))
                .saturating_add_signed(*offset as isize)
                .clamp(at.partition.start, at.partition.end),
            Self::Value { key, .. } => {
                let sought = &values[1][at.row];
                let is_before = |other: &Datum| {
                    let is_reversed = if other.is_null() || sought.is_null() {
                        key.nulls_last
                    } else {
                        key.descending
                    };
                    let order = if is_reversed {
                        sought.cmp(other)
                    } else {
                        other.cmp(sought)
                    };
                    order == Ordering::Less || is_end && order == Ordering::Equal
                };
                at.partition.start + values[0][at.partition.clone()].partition_point(is_before)
            }
        }
    }
}

pub fn indices(rows: impl Iterator<Item = Option<usize>>) -> IdxCa {
    rows.map(|row| row.map(|row| row as IdxSize)).collect()
}

/// Finds the nth row of a range, counting either every row or only those with a value.
pub struct Picker {
    counted: Option<Vec<usize>>,
}

impl Picker {
    pub fn new(values: &Series, skip_nulls: bool) -> Self {
        let with_value = || {
            values
                .is_not_null()
                .no_null_iter()
                .enumerate()
                .filter_map(|(row, has)| has.then_some(row))
                .collect()
        };
        Self {
            counted: (skip_nulls && values.has_nulls()).then(with_value),
        }
    }

    fn counted(&self, range: Range<usize>) -> Range<usize> {
        let Some(rows) = &self.counted else {
            return range;
        };
        rows.partition_point(|row| *row < range.start)..rows.partition_point(|row| *row < range.end)
    }

    fn row(&self, place: usize) -> usize {
        self.counted.as_ref().map_or(place, |rows| rows[place])
    }

    pub fn counting_on(&self, range: Range<usize>, skip: usize) -> Option<usize> {
        self.counted(range).nth(skip).map(|place| self.row(place))
    }

    pub fn counting_back(&self, range: Range<usize>, skip: usize) -> Option<usize> {
        self.counted(range)
            .nth_back(skip)
            .map(|place| self.row(place))
    }
}

pub fn reduce(
    reduction: &Reduction,
    inputs: &[Series],
    ranges: &[Range<usize>],
) -> PolarsResult<Series> {
    let counts = || match inputs.first().filter(|values| values.has_nulls()) {
        Some(values) => slide(
            &values
                .is_not_null()
                .no_null_iter()
                .map(i64::from)
                .collect::<Vec<_>>(),
            0,
            |a, b| a + b,
            ranges,
        ),
        None => ranges.iter().map(|range| range.len() as i64).collect(),
    };
    let float_sums = || -> PolarsResult<Vec<f64>> {
        let values: Vec<_> = inputs[0]
            .f64()?
            .iter()
            .map(Option::unwrap_or_default)
            .collect();
        Ok(slide(&values, 0.0, |a, b| a + b, ranges))
    };
    let name = PlSmallStr::EMPTY;
    Ok(match reduction.kind {
        Kind::Count => Series::new(name, counts()),
        Kind::Sum if inputs[0].dtype().is_float() => Series::new(name, float_sums()?),
        Kind::Sum => {
            let values: Vec<_> = column::read(&inputs[0])?
                .iter()
                .map(Datum::unscaled)
                .collect();
            let is_decimal = inputs[0].dtype().is_decimal();
            let sums = slide(&values, 0, i128::saturating_add, ranges).into_iter();
            let sums = sums.map(|sum| {
                if is_decimal {
                    Datum::Decimal(sum)
                } else {
                    Datum::Int(sum as i64)
                }
            });
            column::write(sums.collect(), &reduction.output.value.ty)?
        }
        Kind::Mean => float_sums()?
            .into_iter()
            .zip(counts())
            .map(|(sum, count)| (count > 0).then(|| sum / count as f64))
            .collect(),
        Kind::Min | Kind::Max => {
            let values = column::read(&comparable(&inputs[0]))?;
            let wanted = if reduction.kind == Kind::Min {
                Ordering::Less
            } else {
                Ordering::Greater
            };
            let rows: Vec<_> = values
                .iter()
                .enumerate()
                .map(|(row, value)| value.present().map(|_| row))
                .collect();
            let better = |a: Option<usize>, b: Option<usize>| {
                a.zip(b)
                    .map(|(a, b)| {
                        if values[b].cmp(&values[a]) == wanted {
                            b
                        } else {
                            a
                        }
                    })
                    .or(a)
                    .or(b)
            };
            inputs[0].take(&indices(slide(&rows, None, better, ranges).into_iter()))?
        }
        Kind::First { skip_nulls } | Kind::Last { skip_nulls } => {
            let pick = if matches!(reduction.kind, Kind::First { .. }) {
                Picker::counting_on
            } else {
                Picker::counting_back
            };
            let picker = Picker::new(&inputs[0], skip_nulls);
            inputs[0].take(&indices(
                ranges.iter().map(|range| pick(&picker, range.clone(), 0)),
            ))?
        }
        Kind::Other => reduce_each(reduction, inputs, ranges)?,
    })
}

/// A `Datum` cannot hold every 128-bit integer, so those are compared by rank.
fn comparable(values: &Series) -> Series {
    match values.dtype() {
        DataType::Int128 | DataType::UInt128 => values.rank(RankOptions::default(), None),
        _ => values.clone(),
    }
}

/// Folds each range in constant amortised time, never subtracting, which would lose precision and keep a NaN for ever.
///
/// The values from `middle` on are folded as they enter. Those before it have their folds up to `middle` stored.
fn slide<T: Copy>(
    values: &[T],
    empty: T,
    fold: impl Fn(T, T) -> T,
    ranges: &[Range<usize>],
) -> Vec<T> {
    let (mut middle, mut end, mut entered) = (0, 0, empty);
    let mut leaving = Vec::new();
    let one = |range: &Range<usize>| {
        if range.start > middle || range.start + leaving.len() < middle || range.end < end {
            (middle, end, entered) = (range.end, range.end, empty);
            leaving.clear();
            for value in values[range.clone()].iter().rev() {
                leaving.push(fold(*value, leaving.last().copied().unwrap_or(empty)));
            }
        }
        entered = values[end..range.end]
            .iter()
            .fold(entered, |so_far, value| fold(so_far, *value));
        end = range.end;
        (middle - range.start)
            .checked_sub(1)
            .map_or(entered, |last| fold(leaving[last], entered))
    };
    ranges.iter().map(one).collect()
}

/// Copies out each distinct frame's rows, and groups by frame.
fn reduce_each(
    reduction: &Reduction,
    inputs: &[Series],
    ranges: &[Range<usize>],
) -> PolarsResult<Series> {
    let mut distinct: Vec<&Range<usize>> = Vec::new();
    // Result 0 is that of an empty frame.
    let result_of = indices(ranges.iter().map(|range| {
        distinct.extend(
            Some(range).filter(|range| !range.is_empty() && distinct.last() != Some(range)),
        );
        Some(if range.is_empty() { 0 } else { distinct.len() })
    }));
    polars_ensure!(
        distinct.iter().map(|range| range.len()).sum::<usize>() <= MAX_ROWS_READ,
        ComputeError: "This function would read over {MAX_ROWS_READ} rows across its window frames. Narrow the frame, or partition the window."
    );
    let rows = indices(distinct.iter().flat_map(|range| (*range).clone().map(Some)));
    let frame_numbers = indices(
        distinct
            .iter()
            .enumerate()
            .flat_map(|(number, range)| (*range).clone().map(move |_| Some(number))),
    );
    let mut table = frame_numbers
        .with_name("frame".into())
        .into_series()
        .into_frame();
    for input in inputs {
        table.with_column(input.take(&rows)?.into())?;
    }
    let of_empty = table.clear().lazy().select([reduction.named()]).collect()?;
    let of_each = table
        .lazy()
        .group_by_stable(["frame"])
        .agg([reduction.named()])
        .drop(cols(["frame"]))
        .collect()?;
    of_empty.vstack(&of_each)?.columns()[0]
        .as_materialized_series()
        .take(&result_of)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn sliding_agrees_with_summing_each_range(values in vec(-99..99_i64, 12), ends in vec((0..=12_usize, 0..=12_usize), 0..20)) {
            let ranges: Vec<_> = ends.into_iter().map(|(a, b)| a.min(b)..a.max(b)).collect();
            let sums: Vec<i64> = ranges.iter().map(|range| values[range.clone()].iter().sum()).collect();
            prop_assert_eq!(super::slide(&values, 0, |a, b| a + b, &ranges), sums);
        }
    }
}
