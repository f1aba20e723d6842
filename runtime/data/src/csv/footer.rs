//! Finds where the table ends, above any footnotes and blank lines.

use std::fs::File;
use std::os::unix::fs::FileExt;

use polars::prelude::*;

use super::sample::{Row, sample};
use super::sniff::Layout;
use crate::options::Options;

const TAIL_BYTES: u64 = 64 << 10;
const MAX_NOTE_LINES: usize = 100;
const OPENING_WORDS: &str = "source sources note notes footnote footnotes generated exported downloaded copyright disclaimer";

/// The bytes at which the table's last lines start, at most `most` of them, each with whether it is empty.
fn last_lines(file: &File, layout: &Layout, most: usize) -> PolarsResult<Vec<(u64, bool)>> {
    let mut bytes = TAIL_BYTES;
    loop {
        let start = layout.end.saturating_sub(bytes).max(layout.start);
        let mut tail = vec![0; (layout.end - start) as usize];
        file.read_exact_at(&mut tail, start)?;
        let ends = memchr::memchr2_iter(b'\n', b'\r', &tail).rev();
        let ends = ends.filter(|end| !tail[*end..].starts_with(b"\r\n"));
        let starts = ends.map(|end| end + 1);
        let starts = starts.chain((start == layout.start).then_some(0));
        let lines = starts
            .filter_map(|at| Some((start + at as u64, matches!(tail.get(at)?, b'\n' | b'\r'))));
        let mut lines: Vec<_> = lines.take(most).collect();
        if lines.len() == most || start == layout.start || most == MAX_NOTE_LINES {
            lines.reverse();
            return Ok(lines);
        }
        bytes *= 8;
    }
}

/// Moves the layout's end, which starts as the file's.
pub fn trim(file: &File, layout: &mut Layout, options: &Options) -> PolarsResult<()> {
    let asked = options.count("skipFooter")?;
    if asked == Some(0) {
        return Ok(());
    }
    let mut lines = last_lines(file, layout, MAX_NOTE_LINES)?;
    if options.flag("skipBlankRows")? != Some(false) {
        let mut count = 0;
        while let Some((start, _)) = lines.pop_if(|(_, is_empty)| *is_empty) {
            layout.end = start;
            count += 1;
        }
        if count > 0 && layout.keeps_blank_rows {
            let guess =
                format!("that {count} blank line(s) at the end are no rows (skipBlankRows)");
            layout.guesses.push(guess);
        }
    }
    if let Some(count) = asked {
        let skipped = last_lines(file, layout, count)?;
        layout.end = skipped.first().map_or(layout.end, |(start, _)| *start);
        return Ok(());
    }
    let Some((first, _)) = lines.first() else {
        return Ok(());
    };
    let tail = sample(file, layout.dialect, layout.origin, *first, MAX_NOTE_LINES);
    let mut rows = &tail.rows[..];
    if !tail.is_sound {
        return Ok(());
    }
    // A `mode` says what to do with rows that do not fit.
    if options.get("mode").is_none()
        && let Some(index) = first_note(rows, layout.names.len())
    {
        rows = &rows[..index];
        layout.end = rows[index - 1].end;
        let count = lines.iter().filter(|line| line.0 >= layout.end).count();
        let guess = format!("{count} line(s) below the table (skipFooter)");
        layout.guesses.push(guess);
    }
    if let [above @ .., last] = rows
        && above.len() > 1
        && is_total(last)
        && !above.iter().any(is_total)
    {
        layout.total = Some(last.offset);
    }
    Ok(())
}

fn is_total(row: &Row) -> bool {
    let label = row.text(0).trim_end_matches(':').to_lowercase();
    ["total", "totals", "grand total", "sum"].contains(&label.as_str())
        && (1..row.extent).any(|index| row.is_typed(index))
}

fn opens_like_note(row: &Row) -> bool {
    let text = row.text(0);
    let word = text.split(|c: char| !c.is_alphabetic()).next();
    let is_opening = |word: &str| {
        let mut openings = OPENING_WORDS.split(' ');
        word.len() < text.len() && openings.any(|opening| opening.eq_ignore_ascii_case(word))
    };
    let is_numbered = text
        .strip_prefix(['(', '['])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    !row.is_typed(0)
        && (text.starts_with(['*', '†', '©'])
            || text.starts_with("# ")
            || is_numbered
            || word.is_some_and(is_opening))
}

/// The first of the last rows that are all notes. At least one row of the table stands above it.
fn first_note(rows: &[Row], width: usize) -> Option<usize> {
    let has_typed = |row: &Row| (0..row.extent).any(|index| row.is_typed(index));
    let is_note = |row: &Row| {
        opens_like_note(row)
            || !has_typed(row) && row.filled() == 1
            || row.fields.len() * 2 <= width
    };
    let is_prose = |row: &Row| row.text(0).split_whitespace().count() >= 3;
    let starts_notes = |index: &usize| {
        let row = &rows[*index];
        let is_short = row.fields.len() < width;
        let is_lone = width > 1 && row.filled() == 1 && rows[index - 1].filled() > 1;
        // A note may hold separators, and so look as wide as a row.
        let are_notes = rows[*index..]
            .iter()
            .all(|each| is_note(each) || row.follows_blank && !has_typed(each));
        let stands_apart = match row.follows_blank {
            true => {
                opens_like_note(row) || is_short && !row.is_typed(0) || is_lone && is_prose(row)
            }
            false => {
                (is_short || is_lone) && opens_like_note(row)
                    || is_short && is_lone && is_prose(row)
            }
        };
        stands_apart && are_notes
    };
    (1..rows.len()).find(starts_notes)
}
