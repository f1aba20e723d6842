//! Window functions: the rows are sorted once for each window, and each function is one pass over them.

use std::ops::Range;

use polars::prelude::*;

use super::aggregate::{Kind, Reducer, Reduction};
use super::frames::{self, Frame, Layout};
use super::{Attribute, SortKey, row_positions, sort_within};
use crate::error::Result;
use crate::plan::{Names, Plan, names};
use crate::value::Typed;
use crate::value::compare::combine;

/// What to compute for each row from its place in the window.
#[derive(Clone)]
pub enum Call {
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumulativeShare,
    Tile(usize),
    /// The value so many rows on, or the default where there is no such row.
    Shift {
        value: Typed,
        default: Typed,
        by: i64,
        skip_nulls: bool,
    },
    /// The value at this place in the frame, from 0.
    Nth {
        value: Typed,
        place: usize,
        skip_nulls: bool,
    },
    Reduce(Reduction),
}

/// The functions that share a partitioning and an order.
#[derive(Clone, Default)]
pub struct Window {
    pub partition: Vec<Typed>,
    pub order: Vec<SortKey>,
    /// Computes the calls' inputs.
    pub inputs: Reducer,
    pub calls: Vec<(Attribute, Call, Frame)>,
}

impl Window {
    pub fn apply(mut self, frame: Plan) -> Result<Plan> {
        let partition: Vec<_> = self
            .partition
            .iter()
            .map(|key| self.inputs.as_column(key))
            .collect();
        let order: Vec<_> = self
            .order
            .iter()
            .map(|key| SortKey {
                value: self.inputs.as_column(&key.value),
                ..key.clone()
            })
            .collect();
        let is_plain = |(_, call, frame): &(Attribute, Call, Frame)| {
            frame.is_whole()
                && matches!(
                    call,
                    Call::Reduce(Reduction {
                        kind: Kind::Count | Kind::Sum | Kind::Mean | Kind::Min | Kind::Max,
                        ..
                    })
                )
        };
        if self.calls.iter().all(is_plain) {
            return self.without_sorting(frame, &partition);
        }
        let changes = |keys: Vec<&Typed>| {
            let changed = keys
                .into_iter()
                .map(|key| key.expr.clone().neq_missing(key.expr.clone().shift(lit(1))));
            combine(
                &changed.chain([row_positions().eq(0)]).collect::<Vec<_>>(),
                Operator::Or,
            )
        };
        let marks = [
            changes(partition.iter().collect()),
            changes(order.iter().map(|key| &key.value).collect()),
        ];
        let marks = marks.map(|mark| mark.alias(super::fresh_id("starts")));
        let mark_columns: Vec<_> = marks
            .iter()
            .map(|mark| mark.clone().meta().output_name().map(Expr::Column))
            .collect::<PolarsResult<_>>()?;
        let outputs: Vec<_> = self
            .calls
            .iter()
            .map(|(output, call, frame)| {
                evaluate(output, call, frame, &mark_columns, &mut self.inputs)
            })
            .collect();
        let partition: Vec<_> = partition.into_iter().map(|key| key.expr).collect();
        let keys = order.iter().map(|key| &key.value.expr);
        let reads = names(partition.iter().chain(keys).chain(&outputs));
        let frame = frame.with_columns(&self.inputs.inputs);
        Ok(
            frame.apply(reads, self.added(), names(&partition), move |rows| {
                let sorted = sort_within(rows, &partition, &order)?;
                Ok(sorted.with_columns(&marks).with_columns(&outputs))
            }),
        )
    }

    fn added(&self) -> Names {
        let outputs = self.calls.iter().map(|(output, ..)| output.id.clone());
        outputs.collect()
    }

    fn without_sorting(self, frame: Plan, partition: &[Typed]) -> Result<Plan> {
        let keys: Vec<_> = partition.iter().map(|key| key.expr.clone()).collect();
        let reductions = self.calls.iter().filter_map(|(_, call, _)| {
            if let Call::Reduce(reduction) = call {
                Some(reduction)
            } else {
                None
            }
        });
        let outputs = reductions.map(|reduction| {
            if keys.is_empty() {
                Ok(reduction.named())
            } else {
                reduction.named().over(&keys)
            }
        });
        let outputs = outputs.collect::<PolarsResult<Vec<_>>>()?;
        let frame = frame.with_columns(&self.inputs.inputs);
        Ok(
            frame.apply(names(&outputs), self.added(), names(&keys), move |rows| {
                Ok(rows.with_columns(&outputs))
            }),
        )
    }
}

fn evaluate(
    output: &Attribute,
    call: &Call,
    frame: &Frame,
    marks: &[Expr],
    columns: &mut Reducer,
) -> Expr {
    let arguments = match call {
        Call::Shift { value, default, .. } => vec![value.clone(), default.clone()],
        Call::Nth { value, .. } => vec![value.clone()],
        Call::Reduce(reduction) => reduction.inputs.clone(),
        _ => Vec::new(),
    };
    let count = arguments.len();
    let values = arguments
        .into_iter()
        .chain(frame.values())
        .map(|value| columns.as_column(&value).expr);
    let inputs: Vec<_> = marks.iter().cloned().chain(values).collect();
    let (call, frame, field) = (
        call.clone(),
        frame.clone(),
        Field::new(output.id.clone(), output.value.ty.dtype()),
    );
    let result = field.clone();
    let compute = move |columns: &mut [Column]| {
        let series: Vec<_> = columns
            .iter()
            .map(|column| column.as_materialized_series().rechunk())
            .collect();
        let (layout, (arguments, bounds)) = (
            Layout::new(&series[0], &series[1])?,
            series[2..].split_at(count),
        );
        let computed = call.compute(&layout, arguments, || frame.ranges(&layout, bounds))?;
        Ok(computed
            .cast(&result.dtype)?
            .with_name(result.name.clone())
            .into())
    };
    apply_multiple(compute, inputs, move |_, _| Ok(field.clone()), false).alias(output.id.clone())
}

impl Call {
    fn compute(
        &self,
        layout: &Layout,
        arguments: &[Series],
        ranges: impl Fn() -> PolarsResult<Vec<Range<usize>>>,
    ) -> PolarsResult<Series> {
        let places = layout.places();
        let counts = |counts: &mut dyn Iterator<Item = usize>| {
            Int64Chunked::from_vec("".into(), counts.map(|count| count as i64).collect())
                .into_series()
        };
        let shares = |shares: &mut dyn Iterator<Item = f64>| {
            Float64Chunked::from_vec("".into(), shares.collect()).into_series()
        };
        Ok(match self {
            Self::RowNumber => counts(&mut places.map(|at| at.row - at.partition.start + 1)),
            Self::Rank => counts(&mut places.map(|at| at.peers.start - at.partition.start + 1)),
            Self::DenseRank => counts(&mut places.scan(0, |rank, at| {
                *rank = if at.row == at.partition.start {
                    1
                } else {
                    *rank + usize::from(at.row == at.peers.start)
                };
                Some(*rank)
            })),
            Self::PercentRank => shares(&mut places.map(|at| {
                (at.peers.start - at.partition.start) as f64
                    / (at.partition.len() - 1).max(1) as f64
            })),
            Self::CumulativeShare => {
                shares(&mut places.map(|at| {
                    (at.peers.end - at.partition.start) as f64 / at.partition.len() as f64
                }))
            }
            Self::Tile(tiles) => counts(&mut places.map(|at| {
                // The first tiles take one row more each.
                let (size, larger, place) = (
                    at.partition.len() / tiles,
                    at.partition.len() % tiles,
                    at.row - at.partition.start,
                );
                1 + if place < larger * (size + 1) {
                    place / (size + 1)
                } else {
                    (place - larger) / size
                }
            })),
            Self::Shift { by, skip_nulls, .. } => {
                let picker = frames::Picker::new(&arguments[0], *skip_nulls);
                let step = (by.unsigned_abs() as usize).saturating_sub(1);
                let rows = frames::indices(places.map(|at| match by {
                    0 => Some(at.row),
                    1.. => picker.counting_on(at.row + 1..at.partition.end, step),
                    ..0 => picker.counting_back(at.partition.start..at.row, step),
                }));
                arguments[0]
                    .take(&rows)?
                    .zip_with(&rows.is_not_null(), &arguments[1])?
            }
            Self::Nth {
                place, skip_nulls, ..
            } => {
                let picker = frames::Picker::new(&arguments[0], *skip_nulls);
                arguments[0].take(&frames::indices(
                    ranges()?
                        .into_iter()
                        .map(|range| picker.counting_on(range, *place)),
                ))?
            }
            Self::Reduce(reduction) => frames::reduce(reduction, arguments, &ranges()?)?,
        })
    }
}
