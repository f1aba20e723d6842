//! A few rows as text, from which the table's layout is guessed.

use std::fs::File;

use super::Origin;
use super::records::{Dialect, Records};
use super::value::{self, Readings, TEXT_CELL, TYPED};

pub const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: u64 = 1 << 20;

pub struct Row {
    pub offset: u64,
    pub end: u64,
    pub fields: Vec<String>,
    /// How many fields there are up to the last that is not blank.
    pub extent: usize,
    pub is_odd: bool,
    pub follows_blank: bool,
    /// Which fields a workbook holds as text.
    text_cells: Vec<bool>,
}

impl Row {
    pub fn text(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", |field| field.trim())
    }

    pub fn readings(&self, index: usize) -> Readings {
        let found = match self.text(index) {
            "" => 0,
            text => value::readings(text.as_bytes(), TYPED),
        };
        match self.text_cells.get(index) {
            Some(true) => found | TEXT_CELL,
            _ => found,
        }
    }

    pub fn is_typed(&self, index: usize) -> bool {
        self.readings(index) & TYPED != 0
    }

    /// Whether the field is neither empty nor a word such as `n/a`.
    pub fn has_value(&self, index: usize) -> bool {
        let text = self.text(index);
        !text.is_empty() && !value::is_missing(text.as_bytes())
    }

    pub fn filled(&self) -> usize {
        let indices = 0..self.extent;
        indices.filter(|at| !self.text(*at).is_empty()).count()
    }
}

pub struct Sample {
    /// None is blank.
    pub rows: Vec<Row>,
    /// False if a fault ended it. That is left for the full pass to report.
    pub is_sound: bool,
}

pub fn sample(file: &File, dialect: Dialect, origin: Origin, start: u64, most: usize) -> Sample {
    let mut records = Records::new(file, dialect, start);
    let mut rows = Vec::new();
    let mut follows_blank = false;
    let mut is_sound = true;
    while rows.len() < most && (rows.len() < 3 || records.offset() < start + SAMPLE_BYTES) {
        let record = match records.read() {
            Ok(Some(record)) => record,
            end => {
                is_sound = end.is_ok();
                break;
            }
        };
        if record.extent() == 0 {
            follows_blank = true;
            continue;
        }
        let indices = || 0..record.len();
        let text = |index| String::from_utf8_lossy(&record.text(index)).into_owned();
        rows.push(Row {
            offset: record.offset,
            end: record.offset + record.bytes.len() as u64,
            fields: indices().map(text).collect(),
            extent: record.extent(),
            is_odd: record.is_odd,
            follows_blank: std::mem::take(&mut follows_blank),
            text_cells: match origin {
                Origin::Workbook => indices().map(|at| record.is_quoted(at)).collect(),
                Origin::Text => Vec::new(),
            },
        });
    }
    Sample { rows, is_sound }
}

/// The commonest number of fields, and how many rows have it.
pub fn usual_width(rows: &[Row]) -> (usize, usize) {
    let mut widths: Vec<_> = rows.iter().map(|row| row.fields.len()).collect();
    widths.sort_unstable();
    let runs = widths.chunk_by(|a, b| a == b);
    runs.map(|run| (run[0], run.len()))
        .max_by_key(|&(width, count)| (count, width))
        .unwrap_or_default()
}
