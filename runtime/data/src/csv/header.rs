//! Tells the header from the titles above it and the data below it.

use super::sample::{Row, usual_width};
use super::value::{BOOLEAN, DATE, EITHER_WAY, NUMBER, Readings, TEXT_CELL};

const MAX_TITLE_ROWS: usize = 150;
/// So many rows show what a column holds.
const COMPARED_ROWS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum FirstRow {
    Header,
    /// Nothing tells it from data.
    LikelyHeader,
    Data,
}

fn values(rows: &[Row], index: usize) -> impl Iterator<Item = &Row> + Clone {
    let rows = rows.iter().take(COMPARED_ROWS);
    rows.filter(move |row| row.has_value(index))
}

/// The kind that half a column's values have, 0 for text, or `None` if it has no values.
fn usual_kind(rows: &[Row], index: usize) -> Option<Readings> {
    let readings: Vec<_> = values(rows, index).map(|row| row.readings(index)).collect();
    let is_usual = |kind: &Readings| {
        readings.iter().filter(|each| *each & kind != 0).count() * 2 >= readings.len()
    };
    let kind = [NUMBER, DATE, BOOLEAN].into_iter().find(is_usual);
    (!readings.is_empty()).then_some(kind.unwrap_or(0))
}

fn year(row: &Row, index: usize) -> Option<i32> {
    let year = row.text(index).parse().ok();
    year.filter(|year| (1800..2200).contains(year))
}

/// Whether the row has text above a column of numbers, dates or booleans.
fn names_values(row: &Row, below: &[Row], index: usize) -> bool {
    let own = row.readings(index);
    let is_text = !row.is_typed(index)
        || own & TEXT_CELL != 0
            && values(below, index).any(|row| row.readings(index) & TEXT_CELL == 0);
    is_text && row.has_value(index) && usual_kind(below, index).is_some_and(|kind| kind != 0)
}

/// A header may hold years, or a data frame's 0, 1, 2. Other numbers and dates mean data, if their columns have more.
pub fn first_row(row: &Row, below: &[Row]) -> FirstRow {
    let typed: Vec<_> = (0..row.extent).filter(|at| row.is_typed(*at)).collect();
    let is_like_column = |index: &usize| {
        usual_kind(below, *index).is_none_or(|kind| kind & row.readings(*index) != 0)
    };
    let years: Option<Vec<_>> = typed.iter().map(|index| year(row, *index)).collect();
    let has_years_below = typed.iter().all(|index| {
        let mut values = values(below, *index).peekable();
        values.peek().is_some() && values.all(|row| year(row, *index).is_some())
    });
    let named = row.fields.iter().skip_while(|field| field.is_empty());
    let is_numbering = row.extent > 1
        && named
            .enumerate()
            .all(|(index, field)| *field == index.to_string());
    if (0..row.extent).any(|index| names_values(row, below, index)) {
        let is_like_data = years.is_none() && typed.iter().all(is_like_column);
        return match is_like_data && typed.len() * 2 >= row.filled() {
            true => FirstRow::LikelyHeader,
            false => FirstRow::Header,
        };
    }
    match years {
        _ if typed.is_empty() && below.is_empty() => FirstRow::Header,
        _ if typed.is_empty() || is_numbering => FirstRow::LikelyHeader,
        Some(_) if !has_years_below => FirstRow::Header,
        Some(years) if years.len() > 1 && years.windows(2).all(|pair| pair[1] == pair[0] + 1) => {
            FirstRow::LikelyHeader
        }
        _ if typed.iter().all(is_like_column) => FirstRow::Data,
        _ => FirstRow::LikelyHeader,
    }
}

/// Whether the row under the header holds units, or the rest of the names.
pub fn continues_header(row: &Row, below: &[Row]) -> bool {
    let is_all_typed = |index: &usize| {
        let mut values = values(below, *index).peekable();
        values.peek().is_some() && values.all(|row| row.is_typed(*index))
    };
    let words = (0..row.extent).filter(|index| row.has_value(*index));
    below.len() >= 2
        && !(0..row.extent).any(|index| row.is_typed(index))
        && words.filter(is_all_typed).count() >= 2
}

/// The first row's names, if it names each column in a way of its own. Otherwise those of all the rows are joined, and
/// a blank in an upper row continues the name to its left.
pub fn names(rows: &[Row]) -> Vec<String> {
    let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
    let extent = rows.iter().map(|row| row.extent).max().unwrap_or(0);
    let first: Vec<_> = (0..width).map(|at| rows[0].text(at).to_owned()).collect();
    let is_own = |index: usize| !first[index].is_empty() && !first[..index].contains(&first[index]);
    if rows.len() == 1 || (0..extent).all(is_own) {
        return first;
    }
    let name = |index: usize| {
        let part = |(level, row): (usize, &Row)| {
            let spreads = level + 1 < rows.len() && !rows[level + 1].text(index).is_empty();
            let from = if spreads { 0 } else { index };
            let mut texts = (from..=index).rev().map(|at| row.text(at));
            texts.find(|text| !text.is_empty()).map(str::to_owned)
        };
        let parts: Vec<_> = rows.iter().enumerate().filter_map(part).collect();
        parts.join(" ")
    };
    (0..width).map(name).collect()
}

/// How many rows stand above the header: those that are short of the table's width, if a table follows them.
pub fn title_rows(rows: &[Row]) -> usize {
    let (width, _) = usual_width(rows);
    let full = rows.iter().filter(|row| row.fields.len() == width);
    let extent = full.map(|row| row.extent).max().unwrap_or(0);
    let is_title = |row: &&Row| {
        // A few labels spread over a row are headings for groups of columns.
        extent > 1
            && (row.extent <= extent / 2
                || row.filled() * 3 <= extent
                || row.fields.len() != width && row.extent < extent)
    };
    let count = rows
        .iter()
        .take(MAX_TITLE_ROWS)
        .take_while(is_title)
        .count();
    let Some((top, below)) = rows[count..].split_first().filter(|_| count > 0) else {
        return 0;
    };
    let is_header = !is_title(&top)
        && first_row(top, below) != FirstRow::Data
        && (0..top.extent).all(|index| {
            top.readings(index) & NUMBER == 0 || top.readings(index) & EITHER_WAY != 0
        });
    // Otherwise it is a row with a note beside it, and the short rows are the table.
    let titles = &rows[..count];
    let has_full_rows = below.iter().filter(is_title).count() * 2 < below.len();
    let stands_out = top.filled() == top.extent
        && titles.iter().all(|row| row.filled() == 1)
        && (top.follows_blank || count == 1 && top.extent > 2 || names_any(top, below));
    if is_header && (has_full_rows || stands_out) {
        count
    } else {
        0
    }
}

pub fn names_any(row: &Row, below: &[Row]) -> bool {
    (0..row.extent).any(|index| names_values(row, below, index))
}
