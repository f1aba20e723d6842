//! Finds a file's separator and its table from its first records.

use std::fs::File;

use polars::prelude::*;

use super::header::{self, FirstRow};
use super::records::{Dialect, NO_QUOTE, Records};
use super::report::line_of;
use super::sample::{Row, SAMPLE_ROWS, Sample, sample, usual_width};
use super::value::{self, NUMBER};
use super::{Origin, footer};
use crate::catalog::same_name;
use crate::options::Options;

const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
/// For a file of one column. No text holds it.
const NO_SEPARATOR: u8 = 0x1f;
/// Splits a file into lines, whatever they hold.
const LINES: Dialect = Dialect {
    separator: NO_SEPARATOR,
    quote: NO_QUOTE,
    escape: None,
    comment: None,
};
/// For a preamble that is not marked as comments.
const MAX_PREAMBLE_ROWS: usize = 2_000;

#[derive(Clone)]
pub struct Layout {
    pub origin: Origin,
    pub dialect: Dialect,
    /// One for each field of the header, which may be empty.
    pub names: Vec<String>,
    /// The byte at which the rows start.
    pub start: u64,
    /// The byte at which they end.
    pub end: u64,
    /// The lines before them.
    pub lines_before: usize,
    /// Whether the spaces around a field are no part of its text.
    pub is_spaced: bool,
    /// In a file of one column, a blank line is how NULL is written.
    pub keeps_blank_rows: bool,
    pub is_blank_rule_given: bool,
    /// The byte of a last row that looks like a total.
    pub total: Option<u64>,
    pub is_odd: bool,
    /// Each with the option that would settle it.
    pub guesses: Vec<String>,
}

struct Sniffer<'a> {
    file: &'a File,
    origin: Origin,
    dialect: Dialect,
    /// Whether the separator is given, by an option or by the file.
    has_separator: bool,
}

impl Sniffer<'_> {
    fn sample(&self, separator: u8, start: u64, most: usize) -> Sample {
        let dialect = Dialect {
            separator,
            ..self.dialect
        };
        sample(self.file, dialect, self.origin, start, most)
    }

    /// The one that splits the most rows alike, and that leaves the fewest quotes astray.
    fn separator(&self, start: u64) -> u8 {
        if self.has_separator {
            return self.dialect.separator;
        }
        let score = |separator: u8| {
            let Sample { rows, is_sound } = self.sample(separator, start, SAMPLE_ROWS);
            let (width, count) = usual_width(&rows);
            let has_split_header = rows.first().is_some_and(|header| header.fields.len() > 1);
            let is_one_number = |row: &Row| {
                let whole = row.fields.join(&char::from(separator).to_string());
                value::readings(whole.as_bytes(), NUMBER) & NUMBER != 0
            };
            // One column of numbers with decimal commas splits evenly too, but its header does not.
            let is_one_column = !has_split_header && rows.iter().skip(1).all(is_one_number);
            // Footnotes may outnumber the rows of a short table.
            let starts_table = has_split_header
                && rows
                    .get(1)
                    .is_some_and(|row| row.fields.len() == rows[0].fields.len())
                && header::names_any(&rows[0], &rows[1..2]);
            let fits = width > 1 && !is_one_column
                || has_split_header && rows.len() <= 2
                || starts_table
                || !is_sound && rows.is_empty();
            let share = if width > 1 {
                count * 1000 / rows.len()
            } else {
                0
            };
            let tidy_rows = rows.iter().filter(|row| !row.is_odd).count();
            fits.then_some((share, tidy_rows, separator != b',', width))
        };
        SEPARATORS
            .into_iter()
            .filter_map(|separator| Some((score(separator)?, separator)))
            .max()
            .map_or(NO_SEPARATOR, |(_, separator)| separator)
    }

    /// The byte after the comments at the top. A line that starts with `#` may also be the header, or a row.
    fn after_comments(&self, start: u64) -> u64 {
        let mut lines = Records::new(self.file, LINES, start);
        let mut comments = Vec::new();
        let body = loop {
            match lines.read() {
                Ok(Some(line)) if line.bytes.starts_with(b"#") => comments.push(line.offset),
                Ok(Some(line)) if line.extent() == 0 => {}
                Ok(Some(line)) if !comments.is_empty() => break line.offset,
                _ => return start,
            }
        };
        let separator = self.separator(body);
        let rows = self.sample(separator, body, SAMPLE_ROWS).rows;
        let (width, _) = usual_width(&rows);
        let has_header = rows
            .first()
            .is_some_and(|top| header::names_any(top, &rows[1..]));
        let mut first = body;
        for comment in comments.iter().rev() {
            let Some(row) = self.sample(separator, *comment, 1).rows.pop() else {
                break;
            };
            let is_prose = row.fields[0].starts_with("# ") || row.fields[0].starts_with("##");
            let may_be_row = !is_prose || width > 1 && first == body;
            if has_header || row.fields.len() != width || !may_be_row {
                break;
            }
            first = *comment;
        }
        if first == comments[0] { start } else { first }
    }

    /// The byte of a header that follows lines of free text, where those outnumber the first rows of the table.
    fn after_preamble(&self, start: u64) -> Option<u64> {
        let find = |separator: u8| {
            let rows = self.sample(separator, start, MAX_PREAMBLE_ROWS).rows;
            let (width, _) = usual_width(&rows[rows.len().saturating_sub(3)..]);
            let index = rows.iter().position(|row| row.fields.len() >= width)?;
            let (top, below) = rows[index..].split_first()?;
            let is_table = width > 1
                && below.len() >= 2
                && usual_width(&rows[index..]).1 * 10 >= (below.len() + 1) * 9
                && top.fields.len() == width
                && header::names_any(top, below);
            is_table.then_some((width, top.offset))
        };
        let given = [self.dialect.separator];
        let separators = if self.has_separator {
            &given[..]
        } else {
            &SEPARATORS
        };
        let found = separators.iter().filter_map(|separator| find(*separator));
        found.max().map(|(_, offset)| offset)
    }

    /// Spark writes a quote within quotes after a backslash.
    fn with_backslashes(&self, plain: &Sample, start: u64) -> Option<(Dialect, Sample)> {
        let dialect = Dialect {
            escape: Some(b'\\'),
            ..self.dialect
        };
        let other = sample(self.file, dialect, self.origin, start, SAMPLE_ROWS);
        let astray = |sample: &Sample| {
            let fields = sample.rows.iter().flat_map(|row| &row.fields);
            fields.filter(|field| field.contains("\\\"")).count()
        };
        let is_better = other.is_sound
            && usual_width(&other.rows).1 >= usual_width(&plain.rows).1
            && (!plain.is_sound || astray(&other) < astray(plain));
        is_better.then_some((dialect, other))
    }

    /// The first rows from `start`, which settle the separator.
    fn rows_from(&mut self, start: u64) -> Sample {
        self.dialect.separator = self.separator(start);
        self.sample(self.dialect.separator, start, SAMPLE_ROWS)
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
    let mut lines = Records::new(file, LINES, 0);
    (0..count)
        .take_while(|_| matches!(lines.read(), Ok(Some(_))))
        .for_each(drop);
    lines.offset()
}

/// The separator that a first line such as `sep=;` gives.
fn stated_separator(start: &[u8]) -> Option<u8> {
    match start
        .strip_prefix(b"\"")
        .unwrap_or(start)
        .split_at_checked(4)?
    {
        (word, [separator, b'\r' | b'\n' | b'"', ..]) if word.eq_ignore_ascii_case(b"sep=") => {
            Some(*separator)
        }
        _ => None,
    }
}

/// How many rows the header has, which may be none.
fn header_rows(
    rows: &[Row],
    options: &Options,
    declared: &[Field],
    guesses: &mut Vec<String>,
) -> PolarsResult<usize> {
    let asked = options.flag("header")?;
    if asked == Some(false) {
        return Ok(0);
    }
    if let Some(count) = options.count("headerRows")? {
        polars_ensure!(count <= rows.len(), ComputeError: "`headerRows` may be at most {}", rows.len());
        return Ok(count);
    }
    let is_declared = |text: &String| {
        declared
            .iter()
            .any(|field| same_name(&field.name, text.trim()))
    };
    if asked.is_none() && !rows[0].fields.iter().any(is_declared) {
        match header::first_row(&rows[0], &rows[1..]) {
            FirstRow::Header => {}
            FirstRow::LikelyHeader if declared.is_empty() => {
                guesses.push("that the first row holds the names (header)".into());
            }
            _ => {
                guesses.push("no header (header)".into());
                return Ok(0);
            }
        }
    }
    let has_second = rows.len() > 2 && header::continues_header(&rows[1], &rows[2..]);
    Ok(1 + usize::from(has_second))
}

/// `start` holds the file's first bytes. Gives `None` for a file with no rows at all.
pub fn layout(
    file: &File,
    start: &[u8],
    origin: Origin,
    options: &Options,
    declared: &[Field],
) -> PolarsResult<Option<Layout>> {
    let quote = options.quote()?;
    let stated = stated_separator(start).filter(|_| origin == Origin::Text);
    let separator = options.character("sep")?.or(stated);
    let mut sniffer = Sniffer {
        file,
        origin,
        dialect: Dialect {
            separator: separator.unwrap_or(b','),
            quote,
            escape: options
                .character("escape")?
                .filter(|escape| *escape != quote),
            comment: options.character("comment")?,
        },
        has_separator: separator.is_some(),
    };
    let skipped = options.count("skipRows")?;
    let top = after_lines(file, skipped.unwrap_or(usize::from(stated.is_some())));
    let finds_titles = skipped.is_none() && options.flag("header")? != Some(false);
    let mut first = top;
    if skipped.is_none() && origin == Origin::Text && options.get("comment").is_none() {
        first = sniffer.after_comments(top);
    }
    let mut sample = sniffer.rows_from(first);
    let starts_narrow = sample.rows.first().is_some_and(|row| {
        row.fields.len() == 1
            || sample
                .rows
                .iter()
                .any(|other| other.extent > row.fields.len())
    });
    if finds_titles
        && starts_narrow
        && header::title_rows(&sample.rows) == 0
        && let Some(offset) = sniffer
            .after_preamble(first)
            .filter(|offset| *offset > sample.rows[0].offset)
    {
        first = offset;
        sample = sniffer.rows_from(first);
    }
    let mut guesses = Vec::new();
    if separator.is_none() && ![b',', NO_SEPARATOR].contains(&sniffer.dialect.separator) {
        let shown = sniffer.dialect.separator.escape_ascii();
        guesses.push(format!("`{shown}` between fields (sep)"));
    }
    if origin == Origin::Text
        && options.get("escape").is_none()
        && (!sample.is_sound || sample.rows.iter().any(|row| row.is_odd))
        && memchr::memmem::find(start, &[b'\\', quote]).is_some()
        && let Some(escaped) = sniffer.with_backslashes(&sample, first)
    {
        (sniffer.dialect, sample) = escaped;
        guesses.push("a backslash before inner quotes (escape)".into());
    }
    let titles = if finds_titles {
        header::title_rows(&sample.rows)
    } else {
        0
    };
    let rows = &sample.rows[titles..];
    let skips_blanks = options.flag("skipBlankRows")?;
    let mut layout = Layout {
        origin,
        dialect: sniffer.dialect,
        names: Vec::new(),
        start: first,
        end: file.metadata()?.len(),
        lines_before: 0,
        is_spaced: false,
        keeps_blank_rows: false,
        is_blank_rule_given: skips_blanks.is_some(),
        total: None,
        is_odd: true,
        guesses,
    };
    if rows.is_empty() {
        return Ok((!sample.is_sound).then_some(layout));
    }
    if titles > 0 || first > top {
        let count = line_of(file, rows[0].offset)? - 1;
        let guess = format!("{count} line(s) above the header (skipRows)");
        layout.guesses.push(guess);
    }
    let header = &rows[..header_rows(rows, options, declared, &mut layout.guesses)?];
    if let [_, second] = header
        && options.get("headerRows").is_none()
    {
        let line = line_of(file, second.offset)?;
        let guess = format!("that line {line} is part of the header (headerRows)");
        layout.guesses.push(guess);
    }
    layout.names = match header {
        [] => vec![String::new(); rows[0].fields.len()],
        _ => header::names(header),
    };
    layout.start = header.last().map_or(rows[0].offset, |row| row.end);
    layout.lines_before = line_of(file, layout.start)? - 1;
    layout.is_spaced = options.trims()? || origin == Origin::Text && is_spaced(rows);
    layout.keeps_blank_rows = skips_blanks.map_or(layout.names.len() == 1, |skips| !skips);
    let length = layout.end;
    footer::trim(file, &mut layout, options)?;
    let above = &sample.rows[..titles + header.len().max(1)];
    layout.is_odd = layout.end < length || above.iter().any(|row| row.is_odd);
    Ok(Some(layout))
}
