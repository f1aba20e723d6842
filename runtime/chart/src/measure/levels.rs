//! The distinct values of a column, as the categories of an axis or the entries of a legend.

use polars::prelude::*;

use super::source::{Chosen, KEY, SERIES, Source, floats};
use crate::error::refuse;
use crate::figure::{Legend, MAX_SERIES};
use crate::format::{moment, number, one_line, with_commas};
use crate::{ChartError, Kind};

const MAX_CATEGORIES: usize = 1000;

pub(super) struct Levels {
    pub labels: Vec<String>,
    /// Each row's index into `labels`.
    pub of_row: Vec<u16>,
}

impl Levels {
    pub fn of_key(source: &Source, frame: &DataFrame) -> Result<Self, ChartError> {
        let Some(key) = &source.key else { return Ok(Self::single(frame)) };
        let most = if source.spec.kind == Kind::Pie { MAX_SERIES } else { MAX_CATEGORIES };
        let Some(levels) = Self::find(frame, KEY, key, most)? else {
            refuse!(
                "`{}` has more than {} distinct values, the most that the {} chart shows. Group or filter them first.",
                key.name,
                with_commas(most),
                source.spec.kind.name()
            );
        };
        Ok(levels)
    }

    pub fn of_series(source: &Source, frame: &DataFrame) -> Result<Self, ChartError> {
        let Some(series) = &source.series else { return Ok(Self::single(frame)) };
        let Some(levels) = Self::find(frame, SERIES, series, MAX_SERIES / source.values.len().max(1))? else {
            refuse!(
                "Splitting by `{}` makes more than {MAX_SERIES} series, the most that colours can tell apart. \
                 Group or filter it first.",
                series.name
            );
        };
        Ok(levels)
    }

    fn single(frame: &DataFrame) -> Self {
        Self { labels: vec![String::new()], of_row: vec![0; frame.height()] }
    }

    /// Text keeps the order of the rows, and everything else ascends. Gives `None` for more than `most` levels.
    fn find(frame: &DataFrame, name: &str, chosen: &Chosen, most: usize) -> Result<Option<Self>, ChartError> {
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

        let positions = if chosen.is_text() { Vec::new() } else { floats(frame, name)? };
        let position = |row: usize| positions.get(row).copied().filter(|at| !at.is_nan()).unwrap_or(f64::INFINITY);
        let mut levels: Vec<_> =
            distinct.into_iter().enumerate().map(|(found, (value, row))| (found, value, position(row))).collect();
        levels.sort_by(|a, b| a.2.total_cmp(&b.2));
        let mut rank = vec![0; levels.len()];
        for (sorted, (found, ..)) in levels.iter().enumerate() {
            rank[*found] = sorted as u16;
        }
        of_row.iter_mut().for_each(|level| *level = rank[usize::from(*level)]);
        Ok(Some(Self { labels: levels.iter().map(|(_, value, at)| label(value, *at)).collect(), of_row }))
    }

    /// How many series there are when these levels split each of the source's values.
    pub fn series_count(&self, source: &Source) -> usize {
        self.labels.len() * source.values.len().max(1)
    }

    /// The series that one value of one row belongs to.
    pub fn series_of(&self, value: usize, row: usize) -> usize {
        value * self.labels.len() + usize::from(self.of_row[row])
    }

    pub fn legend(&self, source: &Source) -> Legend {
        let values = source.values.iter().map(|value| &value.label);
        let entries = match (&source.series, source.values.len() > 1) {
            (None, false) => Vec::new(),
            (None, true) => values.cloned().collect(),
            (Some(_), false) => self.labels.clone(),
            (Some(_), true) => {
                values.flat_map(|value| self.labels.iter().map(move |level| format!("{level} ({value})"))).collect()
            }
        };
        Legend { title: source.series.as_ref().map(|series| series.label.clone()), entries }
    }
}

fn label(value: &AnyValue, position: f64) -> String {
    match value {
        AnyValue::Null => "(NULL)".to_owned(),
        AnyValue::String("") => "(empty)".to_owned(),
        AnyValue::String(text) => one_line(text),
        AnyValue::Float32(float) => number(float),
        AnyValue::Float64(float) => number(float),
        AnyValue::Date(_) | AnyValue::Datetime(..) => moment(position).map_or("(out of range)".to_owned(), |moment| {
            let text = moment.to_string();
            text.strip_suffix(" 00:00:00").unwrap_or(&text).to_owned()
        }),
        other => other.to_string(),
    }
}
