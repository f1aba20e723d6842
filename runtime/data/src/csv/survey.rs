//! One pass over every row, on all cores, to learn what each column can be read as.

use std::fs::File;

use rayon::prelude::*;

use super::Origin;
use super::records::{Dialect, Fault, NO_QUOTE, Problem, Record, Records};
use super::sniff::Layout;
use super::value::{self, DAY_ONLY, PLAIN, Readings, SUBSECOND, T_MARK, TEXT_CELL, TYPED};
use crate::options::Options;

const STRETCH_BYTES: u64 = 8 << 20;
/// A row's start is noted after each so many bytes.
const NOTED_BYTES: u64 = 512 << 10;
/// Once a column has so many more words than numbers, it is plainly text, and its values are no longer looked at.
const SPARE_WORDS: u64 = 20;

/// What to do with a row that has too few fields, or too many.
#[derive(Clone, Copy, PartialEq)]
pub enum Ragged {
    Refuse,
    Pad,
    Drop,
}

/// Some rows, and the byte of the first.
#[derive(Clone, Copy, Default)]
pub struct Count {
    pub rows: u64,
    pub first: Option<u64>,
}

impl Count {
    fn add(&mut self, record: &Record) {
        self.rows += 1;
        self.first.get_or_insert(record.offset);
    }

    fn append(&mut self, later: Self) {
        self.rows += later.rows;
        self.first = self.first.or(later.first);
    }
}

#[derive(Clone)]
pub struct Column {
    /// Those that its values share, leaving aside any misfits.
    pub readings: Readings,
    /// Those that any of its values had.
    pub met: Readings,
    /// How many values have those readings.
    pub values: u64,
    /// The first value that has not, and so makes the column text, with its row's byte.
    pub misfit: Option<(u64, String)>,
    /// How many misfits were other than words such as `n/a`.
    pub words: u64,
}

impl Column {
    pub const UNSEEN: Self = Self {
        readings: Readings::MAX,
        met: 0,
        values: 0,
        misfit: None,
        words: 0,
    };

    pub fn append(&mut self, later: &Self) {
        if self.misfit.is_none() {
            self.misfit.clone_from(&later.misfit);
        }
        self.values += later.values;
        self.words += later.words;
        self.readings &= later.readings;
        self.met |= later.met;
    }

    #[cold]
    fn add_misfit(&mut self, field: &[u8], offset: u64) {
        let text = || String::from_utf8_lossy(field).chars().take(40).collect();
        self.misfit.get_or_insert_with(|| (offset, text()));
        self.words += u64::from(!value::is_missing(field));
        if self.words > self.values + SPARE_WORDS {
            self.readings = 0;
        }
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
    pub ragged: Count,
    pub blank: Count,
    /// Those of several lines, each of which would be a whole row but for a quote.
    pub swallowed: Count,
    /// The byte at which the first row starts, and some others, each with the rows before it.
    pub starts: Vec<(u64, usize)>,
    start: u64,
    pub end: u64,
}

pub struct Rules<'a> {
    layout: &'a Layout,
    ragged: Ragged,
    nulls: Vec<&'a str>,
}

impl<'a> Rules<'a> {
    pub fn new(layout: &'a Layout, ragged: Ragged, options: &'a Options) -> Self {
        Self {
            layout,
            ragged,
            nulls: options.nulls(),
        }
    }

    /// Whether the frame lacks this record.
    pub fn leaves_out(&self, record: &Record) -> bool {
        match record.extent() {
            0 => {
                record.len() == 0 || !self.layout.keeps_blank_rows && !self.is_explicit_null(record)
            }
            _ => self.ragged == Ragged::Drop && self.is_ragged(record),
        }
    }

    /// `""` in a file of one column.
    fn is_explicit_null(&self, record: &Record) -> bool {
        self.layout.names.len() == 1 && record.is_quoted(0)
    }

    fn swallows_rows(&self, record: &Record) -> bool {
        let separator = self.layout.dialect.separator;
        let width = self.layout.names.len();
        let lines = record.bytes.split(|byte| matches!(byte, b'\n' | b'\r'));
        let mut lines = lines.filter(|line| !line.is_empty());
        // Two lines with a comma in each are as likely an address.
        let is_telling =
            width > 2 || width == 2 && (separator == b'\t' || lines.clone().count() > 2);
        is_telling
            && self.layout.origin == Origin::Text
            && lines.all(|line| memchr::memchr_iter(separator, line).count() + 1 == width)
    }

    /// A row may stop short of the header's unnamed end, or go on past it with empty fields.
    fn is_ragged(&self, record: &Record) -> bool {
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
        field.is_empty() || self.nulls.iter().any(|null| null.as_bytes() == field)
    }

    /// Each stretch guesses that a row starts after its first line break. A wrong guess shows, and is done again.
    pub fn survey(&self, file: &File) -> Result<Survey, Fault> {
        let bounds: Vec<_> = (self.layout.start..self.layout.end)
            .step_by(STRETCH_BYTES as usize)
            .collect();
        let guess = |bound: u64| {
            let mut lines = Records::new(
                file,
                Dialect {
                    quote: NO_QUOTE,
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
                whole.end = next.end;
                whole.is_odd |= next.is_odd;
                whole.ragged.append(next.ragged);
                whole.blank.append(next.blank);
                whole.swallowed.append(next.swallowed);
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
            ragged: Count::default(),
            blank: Count::default(),
            swallowed: Count::default(),
            start,
            end: start,
        }
    }

    /// The rows that start from `start` and before `end`.
    fn stretch(&self, file: &File, start: u64, end: u64) -> Result<Survey, Fault> {
        let mut records = Records::new(file, self.layout.dialect, start);
        let mut survey = self.empty(start);
        let end = end.min(self.layout.end);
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
            if record.has_break() && self.swallows_rows(&record) {
                survey.swallowed.add(&record);
            }
            let width = survey.columns.len();
            let is_blank = record.extent() == 0;
            survey.is_odd |= is_blank || record.is_odd || record.len() != width;
            if is_blank {
                if record.len() > 0 && !self.is_explicit_null(&record) {
                    survey.blank.add(&record);
                }
                survey.rows += usize::from(!self.leaves_out(&record));
                continue;
            }
            if self.is_ragged(&record) {
                let fields = record.len();
                if self.ragged == Ragged::Refuse || self.ragged == Ragged::Pad && fields > width {
                    return Err(Fault(record.offset, Problem::Ragged { fields, width }));
                }
                survey.ragged.add(&record);
                if self.ragged == Ragged::Drop {
                    continue;
                }
            }
            survey.rows += 1;
            self.add_values(&record, &mut survey);
        }
        survey.end = records.offset();
        Ok(survey)
    }

    #[inline]
    fn add_values(&self, record: &Record, survey: &mut Survey) {
        for (index, column) in survey.columns.iter_mut().enumerate() {
            if column.readings & TYPED == 0 {
                continue;
            }
            let field = record.raw(index);
            if self.is_null(field) {
                survey.is_odd |= !field.is_empty();
                continue;
            }
            let found = match self.layout.origin {
                Origin::Text => value::readings(field, column.readings),
                Origin::Workbook if record.is_quoted(index) => {
                    value::readings(field, column.readings) | TEXT_CELL
                }
                Origin::Workbook => value::cell_readings(field),
            };
            if found & column.readings & TYPED != 0 {
                column.readings &= found;
                column.met |= found;
                column.values += 1;
            } else if self.is_null(field.trim_ascii()) {
                survey.is_odd = true;
            } else {
                column.add_misfit(field, record.offset);
            }
        }
    }
}
