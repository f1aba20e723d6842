//! One pass over every row, on all cores, to learn what each column can be read as.

use std::fs::File;

use rayon::prelude::*;

use super::records::{Dialect, Fault, Problem, Record, Records};
use super::sniff::Layout;
use super::value::{self, DAY_ONLY, PLAIN, Readings, SUBSECOND, T_MARK, TYPED};

const STRETCH_BYTES: u64 = 8 << 20;
/// A row's start is noted after each so many bytes.
const NOTED_BYTES: u64 = 512 << 10;

/// What to do with a row that has too few fields, or too many.
#[derive(Clone, Copy, PartialEq)]
pub enum Ragged {
    Refuse,
    Pad,
    Drop,
}

#[derive(Clone)]
pub struct Column {
    pub readings: Readings,
    /// Those that any of its values had.
    pub met: Readings,
    /// The values that were not NULL, up to the first that made it text.
    pub values: u64,
    /// That value, and its row's byte.
    pub turn: Option<(u64, String)>,
}

impl Column {
    pub const UNSEEN: Self = Self {
        readings: Readings::MAX,
        met: 0,
        values: 0,
        turn: None,
    };

    pub fn append(&mut self, later: &Self) {
        if self.readings & TYPED != 0 {
            self.values += later.values;
            self.turn.clone_from(&later.turn);
        }
        (self.readings, self.met) = (self.readings & later.readings, self.met | later.met);
    }

    /// Its dates or timestamps must also share one pattern.
    pub fn is_plain(&self) -> bool {
        self.readings & PLAIN != 0 && (self.readings ^ self.met) & (DAY_ONLY | T_MARK) == 0
    }

    /// Of a plain column of timestamps.
    pub fn pattern(&self) -> String {
        let mark = if self.met & T_MARK != 0 { 'T' } else { ' ' };
        format!(
            "%Y-%m-%d{mark}%H:%M:%S{}",
            if self.met & SUBSECOND != 0 { "%.f" } else { "" }
        )
    }
}

pub struct Survey {
    pub columns: Vec<Column>,
    /// Whether any row must be mended or left out before polars reads the file.
    pub is_odd: bool,
    /// Those that the frame has.
    pub rows: usize,
    pub ragged_rows: u64,
    pub first_ragged: Option<u64>,
    /// The byte at which the first row starts, and some others, each with the rows before it.
    pub starts: Vec<(u64, usize)>,
    start: u64,
    pub end: u64,
}

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub layout: &'a Layout,
    pub ragged: Ragged,
    pub null: Option<&'a [u8]>,
}

impl Rules<'_> {
    /// A row may stop short of the header's unnamed end, or go on past it with empty fields.
    pub fn is_ragged(&self, record: &Record) -> bool {
        let names = &self.layout.names;
        let needed = || {
            names
                .iter()
                .rposition(|name| !name.is_empty())
                .map_or(names.len(), |last| last + 1)
        };
        record.len() != names.len() && (record.len() < needed() || record.extent() > names.len())
    }

    #[inline]
    pub fn is_null(&self, field: &[u8]) -> bool {
        field.is_empty() || Some(field) == self.null
    }

    /// Each stretch guesses that a row starts after its first line break. A wrong guess shows, and is done again.
    pub fn survey(&self, file: &File) -> Result<Survey, Fault> {
        let length = file
            .metadata()
            .map_err(|why| Fault(0, Problem::Io(why)))?
            .len();
        let bounds: Vec<_> = (self.layout.start..length)
            .step_by(STRETCH_BYTES as usize)
            .collect();
        let guess = |bound: u64| {
            let mut lines = Records::new(
                file,
                Dialect {
                    quote: 0,
                    ..self.layout.dialect
                },
                bound - 1,
            );
            lines.read().map(drop).map(|()| lines.offset()).ok()
        };
        let mut whole = self.empty(self.layout.start);
        // In batches, so that a fault near the start is not kept waiting.
        for batch in bounds.chunks(4 * rayon::current_num_threads()) {
            let known = whole.end;
            let attempt = |bound: &u64| {
                self.stretch(
                    file,
                    if *bound == batch[0] {
                        known
                    } else {
                        guess(*bound)?
                    },
                    bound + STRETCH_BYTES,
                )
                .ok()
            };
            for (guessed, bound) in batch
                .par_iter()
                .map(attempt)
                .collect::<Vec<_>>()
                .into_iter()
                .zip(batch)
            {
                let next = match guessed {
                    Some(stretch) if stretch.start == whole.end => stretch,
                    _ => self.stretch(file, whole.end, bound + STRETCH_BYTES)?,
                };
                whole
                    .columns
                    .iter_mut()
                    .zip(&next.columns)
                    .for_each(|(column, later)| column.append(later));
                let starts = next.starts.iter();
                whole
                    .starts
                    .extend(starts.map(|(byte, rows)| (*byte, whole.rows + rows)));
                whole.rows += next.rows;
                (whole.end, whole.is_odd) = (next.end, whole.is_odd || next.is_odd);
                (whole.ragged_rows, whole.first_ragged) = (
                    whole.ragged_rows + next.ragged_rows,
                    whole.first_ragged.or(next.first_ragged),
                );
            }
        }
        Ok(whole)
    }

    fn empty(&self, start: u64) -> Survey {
        Survey {
            columns: vec![Column::UNSEEN; self.layout.names.len()],
            is_odd: false,
            rows: 0,
            starts: Vec::new(),
            ragged_rows: 0,
            first_ragged: None,
            start,
            end: start,
        }
    }

    /// The rows that start from `start` and before `end`.
    fn stretch(&self, file: &File, start: u64, end: u64) -> Result<Survey, Fault> {
        let (mut records, mut survey) = (
            Records::new(file, self.layout.dialect, start),
            self.empty(start),
        );
        while records.offset() < end
            && let Some(record) = records.read()?
        {
            if !record.bytes.is_ascii() && str::from_utf8(record.bytes).is_err() {
                return Err(Fault(record.offset, Problem::NotUtf8));
            }
            if survey
                .starts
                .last()
                .is_none_or(|(last, _)| record.offset - last >= NOTED_BYTES)
            {
                survey.starts.push((record.offset, survey.rows));
            }
            let is_blank = record.extent() == 0;
            survey.is_odd |= is_blank || record.is_odd || record.len() != survey.columns.len();
            if !is_blank && self.is_ragged(&record) {
                if self.ragged == Ragged::Refuse
                    || self.ragged == Ragged::Pad && record.len() > survey.columns.len()
                {
                    return Err(Fault(record.offset, Problem::Ragged(record.len())));
                }
                (survey.ragged_rows, survey.first_ragged) = (
                    survey.ragged_rows + 1,
                    survey.first_ragged.or(Some(record.offset)),
                );
                if self.ragged == Ragged::Drop {
                    continue;
                }
            }
            survey.rows += usize::from(!is_blank);
            for (place, column) in survey
                .columns
                .iter_mut()
                .enumerate()
                .filter(|(_, column)| column.readings & TYPED != 0)
            {
                let field = record.raw(place);
                if self.is_null(field) {
                    survey.is_odd |= !field.is_empty();
                    continue;
                }
                let found = value::readings(field, column.readings);
                if found & column.readings & TYPED != 0 {
                    (column.readings, column.met, column.values) = (
                        column.readings & found,
                        column.met | found,
                        column.values + 1,
                    );
                } else if self.is_null(field.trim_ascii()) {
                    survey.is_odd = true;
                } else {
                    (column.readings, column.turn) = (
                        0,
                        Some((
                            record.offset,
                            String::from_utf8_lossy(field).chars().take(40).collect(),
                        )),
                    );
                }
            }
        }
        survey.end = records.offset();
        Ok(survey)
    }
}
