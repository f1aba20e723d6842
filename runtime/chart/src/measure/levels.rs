//! The distinct values of a column, as the categories of an axis or the entries of a legend.

use polars::prelude::*;

use super::source::{Chosen, FACET, KEY, SERIES, Source, floats};
use crate::error::refuse;
use crate::figure::{Legend, MAX_CATEGORIES, MAX_SERIES};
use crate::format::{date_or_time, number, one_line, with_commas};
use crate::{ChartError, Kind};

const MAX_PANELS: usize = 12;
const NULL_LABEL: &str = "(NULL)";

pub(super) struct Levels {
    pub labels: Vec<String>,
    /// Each row's index into `labels`.
    pub of_row: Vec<u16>,
}

impl Levels {
    pub fn of_key(source: &Source, frame: &DataFrame) -> Result<Self, ChartError> {
        let most = if source.spec.kind == Kind::Pie {
            MAX_SERIES
        } else {
            MAX_CATEGORIES
        };
        Self::of(
            frame,
            KEY,
            &source.key,
            most,
            &format!(
                "the {} chart shows. Choose a top N, bins or a period",
                source.spec.kind.name()
            ),
        )
    }

    fn of(
        frame: &DataFrame,
        name: &'static str,
        chosen: &Option<Chosen>,
        most: usize,
        limit: &str,
    ) -> Result<Self, ChartError> {
        let Some(chosen) = chosen else {
            return Ok(Self::single(frame));
        };
        let found = match &chosen.categories {
            Some(labels) => Some(Self::indexed(&floats(frame, name)?, labels)),
            None => Self::find(frame, name, chosen, most)?,
        };
        let Some(levels) = found.filter(|levels| levels.labels.len() <= most) else {
            refuse!(name => "`{}` has more than {} distinct values, the most that {limit}, or filter the rows.", chosen.name, with_commas(most));
        };
        Ok(levels)
    }

    fn indexed(indices: &[f64], labels: &[String]) -> Self {
        let of_row = indices
            .iter()
            .map(|index| {
                if index.is_nan() {
                    labels.len() as u16
                } else {
                    *index as u16
                }
            })
            .collect();
        let null = indices
            .iter()
            .any(|index| index.is_nan())
            .then(|| NULL_LABEL.to_owned());
        Self {
            labels: labels.iter().cloned().chain(null).collect(),
            of_row,
        }
    }

    fn single(frame: &DataFrame) -> Self {
        Self {
            labels: vec![String::new()],
            of_row: vec![0; frame.height()],
        }
    }

    /// Text keeps the order of the rows, and everything else ascends. Gives `None` for more than `most` levels.
    fn find(
        frame: &DataFrame,
        name: &str,
        chosen: &Chosen,
        most: usize,
    ) -> Result<Option<Self>, ChartError> {
        let column = frame.column(name)?.as_materialized_series().rechunk();
        let mut distinct = PlIndexMap::default();
        let mut of_row = Vec::with_capacity(column.len());
        for (row, value) in column.iter().enumerate() {
            let entry = distinct.entry(value);
            of_row.push(entry.index() as u16);
            entry.or_insert(row);
            if distinct.len() > most {
                return Ok(None);
            }
        }

        let positions = if chosen.is_text() {
            Vec::new()
        } else {
            floats(frame, name)?
        };
        let position = |row: usize| {
            positions
                .get(row)
                .copied()
                .filter(|at| !at.is_nan())
                .unwrap_or(f64::INFINITY)
        };
        let mut levels: Vec<_> = distinct
            .into_iter()
            .enumerate()
            .map(|(found, (value, row))| (found, value, position(row)))
            .collect();
        levels.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut rank = vec![0; levels.len()];
        for (sorted, (found, ..)) in levels.iter().enumerate() {
            rank[*found] = sorted as u16;
        }
        of_row
            .iter_mut()
            .for_each(|level| *level = rank[usize::from(*level)]);
        Ok(Some(Self {
            labels: levels
                .iter()
                .map(|(_, value, at)| label(value, *at))
                .collect(),
            of_row,
        }))
    }
}

/// How rows and values are shared out among series and panels.
pub(super) struct Series {
    pub levels: Levels,
    panels: Levels,
    values: usize,
}

impl Series {
    pub fn of(source: &Source, frame: &DataFrame) -> Result<Self, ChartError> {
        let values = source.values.len().max(1);
        let (most, limit) = match source.spec.kind {
            Kind::Heatmap => (MAX_CATEGORIES, "a heatmap shows. Choose bins".to_owned()),
            _ => (
                MAX_SERIES / values,
                format!("keeps it within {MAX_SERIES} series. Choose a top N"),
            ),
        };
        let levels = Levels::of(frame, SERIES, &source.series, most, &limit)?;
        let panels = Levels::of(
            frame,
            FACET,
            &source.facet,
            MAX_PANELS,
            "a chart has panels for. Choose another column",
        )?;
        Ok(Self {
            levels,
            panels,
            values,
        })
    }

    pub fn per_panel(&self) -> usize {
        self.levels.labels.len() * self.values
    }

    pub fn count(&self) -> usize {
        self.per_panel() * self.panels.labels.len()
    }

    /// The series that one value of one row belongs to.
    pub fn index(&self, value: usize, row: usize) -> usize {
        usize::from(self.panels.of_row[row]) * self.per_panel()
            + value * self.levels.labels.len()
            + usize::from(self.levels.of_row[row])
    }

    pub fn panels(&self, source: &Source) -> Vec<String> {
        match &source.facet {
            Some(facet) if !self.panels.labels.is_empty() => self
                .panels
                .labels
                .iter()
                .map(|label| format!("{}: {label}", facet.label))
                .collect(),
            _ => vec![String::new()],
        }
    }

    pub fn legend(&self, source: &Source) -> Legend {
        let values = source.values.iter().map(|value| &value.label);
        let entries = match (&source.series, source.values.len() > 1) {
            (None, false) => Vec::new(),
            (None, true) => values.cloned().collect(),
            (Some(_), false) => self.levels.labels.clone(),
            (Some(_), true) => values
                .flat_map(|value| {
                    self.levels
                        .labels
                        .iter()
                        .map(move |level| format!("{level} ({value})"))
                })
                .collect(),
        };
        Legend {
            title: source.series.as_ref().map(|series| series.label.clone()),
            entries,
        }
    }
}

/// The label of each row of a column.
pub(super) fn labels(frame: &DataFrame, name: &str) -> Result<Vec<String>, ChartError> {
    let column = frame.column(name)?.as_materialized_series().rechunk();
    let positions = if column.dtype().is_temporal() {
        floats(frame, name)?
    } else {
        vec![0.0; column.len()]
    };
    Ok(column
        .iter()
        .zip(positions)
        .map(|(value, position)| label(&value, position))
        .collect())
}

fn label(value: &AnyValue, position: f64) -> String {
    match value {
        AnyValue::Null => NULL_LABEL.to_owned(),
        AnyValue::String("") => "(empty)".to_owned(),
        AnyValue::String(text) => one_line(text),
        AnyValue::Float32(float) => number(float),
        AnyValue::Float64(float) => number(float),
        AnyValue::Date(_) | AnyValue::Datetime(..) => date_or_time(position),
        other => other.to_string(),
    }
}
