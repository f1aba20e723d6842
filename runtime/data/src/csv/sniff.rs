//! Finds a file's separator and header from its first records.

use std::fs::File;

use polars::prelude::*;

use super::records::{Dialect, Records};
use super::value::{self, DATE, EITHER_WAY, NUMBER, Readings, TYPED};
use crate::options::Options;

const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// For a file of one column. No text holds it.
const NO_SEPARATOR: u8 = 0x1f;
const SAMPLE_RECORDS: usize = 200;
const SAMPLE_BYTES: u64 = 1 << 20;
const MAX_TITLE_RECORDS: usize = 20;

#[derive(Clone)]
pub struct Layout {
    pub dialect: Dialect,
    /// One for each field of the header, which may be empty.
    pub names: Vec<String>,
    /// The byte at which the rows start.
    pub start: u64,
    /// The lines before it.
    pub lines_before: usize,
    /// Whether a space follows the separators, and so is no part of the text.
    pub is_spaced: bool,
    pub is_odd: bool,
    /// Each with the option that would settle it.
    pub guesses: Vec<String>,
}

struct Row {
    offset: u64,
    end: u64,
    fields: Vec<String>,
    extent: usize,
    is_odd: bool,
}

impl Row {
    fn readings(&self, place: usize) -> Readings {
        self.fields
            .get(place)
            .filter(|field| !field.trim().is_empty())
            .map_or(0, |field| value::readings(field.as_bytes(), TYPED))
    }

    /// A header may hold years, or nothing but dates after its first name. Other numbers and dates mean data.
    fn looks_like_data(&self, next: Option<&Row>) -> bool {
        let typed: Vec<_> = (0..self.extent)
            .filter(|place| self.readings(*place) & (NUMBER | DATE) != 0)
            .collect();
        let is_year = |place: &usize| {
            self.fields[*place]
                .trim()
                .parse()
                .is_ok_and(|year: i32| (1800..2200).contains(&year))
        };
        let is_like_next = |place: &usize| {
            next.is_none_or(|next| next.readings(*place) & self.readings(*place) & TYPED != 0)
        };
        let names_a_number = |place: usize| {
            !typed.contains(&place)
                && !self.fields[place].is_empty()
                && next.is_some_and(|next| next.readings(place) & (NUMBER | DATE) != 0)
        };
        // A data frame with no names of its own is saved with 0, 1, 2 and so on.
        let is_numbering = self.extent > 1
            && self
                .fields
                .iter()
                .skip_while(|field| field.is_empty())
                .zip(0..)
                .all(|(field, place): (_, u32)| *field == place.to_string());
        !typed.iter().all(is_year)
            && typed.iter().all(is_like_next)
            && !(0..self.extent).any(names_a_number)
            && !is_numbering
    }
}

/// The first records that are not blank. A fault is left for the full pass to report.
fn sample(file: &File, dialect: Dialect, start: u64) -> (Vec<Row>, bool) {
    let (mut records, mut rows) = (Records::new(file, dialect, start), Vec::new());
    while rows.len() < SAMPLE_RECORDS && (rows.len() < 3 || records.offset() < start + SAMPLE_BYTES)
    {
        match records.read() {
            Ok(Some(record)) if record.extent() == 0 => {}
            Ok(Some(record)) => rows.push(Row {
                offset: record.offset,
                end: record.offset + record.bytes.len() as u64,
                fields: (0..record.len())
                    .map(|place| String::from_utf8_lossy(&record.text(place)).into_owned())
                    .collect(),
                extent: record.extent(),
                is_odd: record.is_odd,
            }),
            Ok(None) => break,
            Err(_) => return (rows, false),
        }
    }
    (rows, true)
}

/// The commonest number of fields, and how many rows have it.
fn usual_width(rows: &[Row]) -> (usize, usize) {
    let count = |width: usize| rows.iter().filter(|row| row.fields.len() == width).count();
    rows.iter()
        .map(|row| (row.fields.len(), count(row.fields.len())))
        .max_by_key(|&(width, count)| (count, width))
        .unwrap_or_default()
}

/// The one that splits the most rows alike, and that leaves the fewest quotes astray.
fn choose_separator(file: &File, base: Dialect, start: u64) -> u8 {
    let score = |separator: u8| {
        let (rows, is_sound) = sample(file, Dialect { separator, ..base }, start);
        let (width, count) = usual_width(&rows);
        let has_split_header = rows.first().is_some_and(|header| header.fields.len() > 1);
        // One column of numbers with decimal commas splits evenly too, but its header does not.
        let is_one_column = !has_split_header
            && rows.iter().skip(1).all(|row| {
                value::readings(
                    row.fields
                        .join(&char::from(separator).to_string())
                        .as_bytes(),
                    NUMBER,
                ) & NUMBER
                    != 0
            });
        let fits = width > 1 && !is_one_column
            || has_split_header && rows.len() <= 2
            || !is_sound && rows.is_empty();
        fits.then(|| {
            (
                count * 1000 / rows.len().max(1),
                rows.iter().filter(|row| !row.is_odd).count(),
                separator != b',',
                width,
            )
        })
    };
    SEPARATORS
        .into_iter()
        .filter_map(|separator| Some((score(separator)?, separator)))
        .max()
        .map_or(NO_SEPARATOR, |(_, separator)| separator)
}

/// How many rows stand above the header: those that are short of the table's width, if a header follows them.
fn title_rows(rows: &[Row]) -> usize {
    let (width, _) = usual_width(rows);
    let extent = rows
        .iter()
        .filter(|row| row.fields.len() == width)
        .map(|row| row.extent)
        .max()
        .unwrap_or(0);
    // A few labels spread over a row are headings for groups of columns.
    let is_sparse = |row: &Row| {
        row.fields
            .iter()
            .filter(|field| !field.trim().is_empty())
            .count()
            * 3
            <= extent
    };
    let is_title = |row: &Row| {
        extent > 1
            && (row.extent <= extent / 2
                || is_sparse(row)
                || row.fields.len() != width && row.extent < extent)
    };
    let count = rows
        .iter()
        .take(MAX_TITLE_RECORDS)
        .take_while(|row| is_title(row))
        .count();
    let is_header = |row: &Row| {
        !is_title(row)
            && !row.looks_like_data(rows.get(count + 1))
            && (0..row.extent).all(|place| {
                row.readings(place) & NUMBER == 0 || row.readings(place) & EITHER_WAY != 0
            })
    };
    if rows.get(count).is_some_and(is_header) {
        count
    } else {
        0
    }
}

/// Whether a space follows each separator of the first row, and most of the others. Quotes may stand without one.
fn is_spaced(rows: &[Row]) -> bool {
    let spaces = |rows: &[Row]| -> Vec<bool> {
        let fields = rows
            .iter()
            .filter(|row| !row.is_odd)
            .flat_map(|row| row.fields.iter().skip(1));
        fields
            .filter(|field| !field.is_empty())
            .map(|field| field.starts_with(' '))
            .collect()
    };
    let (top, rest) = (&rows[..1], spaces(&rows[1..]));
    top[0].extent > 1
        && top[0].fields[1].starts_with(' ')
        && !spaces(top).contains(&false)
        && rest.iter().filter(|is_spaced| **is_spaced).count() * 2 >= rest.len()
}

/// The byte after so many lines, whatever they hold.
fn after_lines(file: &File, count: usize) -> u64 {
    let mut lines = Records::new(
        file,
        Dialect {
            separator: NO_SEPARATOR,
            quote: NO_SEPARATOR - 1,
            escape: None,
            comment: None,
        },
        0,
    );
    (0..count)
        .take_while(|_| matches!(lines.read(), Ok(Some(_))))
        .for_each(drop);
    lines.offset()
}

/// `start` holds the file's first bytes. Gives `None` for a file with no rows at all.
pub fn layout(file: &File, start: &[u8], options: &Options) -> PolarsResult<Option<Layout>> {
    let quote = options.character("quote")?.unwrap_or(b'"');
    let mut dialect = Dialect {
        separator: b',',
        quote,
        escape: options
            .character("escape")?
            .filter(|escape| *escape != quote),
        comment: options.character("comment")?,
    };
    let declared = match start.strip_prefix(b"\"").unwrap_or(start) {
        [
            b's' | b'S',
            b'e' | b'E',
            b'p' | b'P',
            b'=',
            separator,
            b'\r' | b'\n' | b'"',
            ..,
        ] => Some(*separator),
        _ => None,
    };
    let (skipped, mut guesses) = (options.count("skipRows")?, Vec::new());
    let first = after_lines(file, skipped.unwrap_or(usize::from(declared.is_some())));
    dialect.separator = options.character("sep")?.or(declared).unwrap_or_else(|| {
        let separator = choose_separator(file, dialect, first);
        if ![b',', NO_SEPARATOR].contains(&separator) {
            guesses.push(format!(
                "`{}` between fields (sep)",
                separator.escape_ascii()
            ));
        }
        separator
    });
    let (mut rows, is_sound) = sample(file, dialect, first);
    // Spark writes a quote within quotes after a backslash.
    if options.get("escape").is_none()
        && (!is_sound || rows.iter().any(|row| row.is_odd))
        && memchr::memmem::find(start, &[b'\\', quote]).is_some()
    {
        let escaped = Dialect {
            escape: Some(b'\\'),
            ..dialect
        };
        let (other, is_other_sound) = sample(file, escaped, first);
        let astray = |rows: &[Row]| {
            rows.iter()
                .flat_map(|row| &row.fields)
                .filter(|field| field.contains("\\\""))
                .count()
        };
        if is_other_sound
            && usual_width(&other).1 >= usual_width(&rows).1
            && (!is_sound || astray(&other) < astray(&rows))
        {
            (dialect, rows) = (escaped, other);
            guesses.push("a backslash before inner quotes (escape)".into());
        }
    }
    let asked_header = options.flag("header")?;
    let titles = if skipped.is_some() || asked_header == Some(false) {
        0
    } else {
        title_rows(&rows)
    };
    let Some(top) = rows.get(titles) else {
        let unread = Layout {
            dialect,
            names: Vec::new(),
            start: first,
            lines_before: 0,
            is_spaced: false,
            is_odd: true,
            guesses,
        };
        return Ok((!is_sound).then_some(unread));
    };
    let lines_to = |offset: u64| super::line_of(file, offset).map(|line| line - 1);
    if titles > 0 {
        guesses.push(format!(
            "{} line(s) above the header (skipRows)",
            lines_to(top.offset)?
        ));
    }
    let has_header = asked_header.unwrap_or_else(|| !top.looks_like_data(rows.get(titles + 1)));
    if !has_header && asked_header.is_none() {
        guesses.push("no header (header)".into());
    }
    let name = |field: &String| {
        if has_header {
            field.trim().into()
        } else {
            String::new()
        }
    };
    let start = if has_header { top.end } else { top.offset };
    Ok(Some(Layout {
        dialect,
        names: top.fields.iter().map(name).collect(),
        start,
        lines_before: lines_to(start)?,
        is_spaced: is_spaced(&rows[titles..]),
        is_odd: rows[..=titles].iter().any(|row| row.is_odd),
        guesses,
    }))
}
