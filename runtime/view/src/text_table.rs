//! The table in plain text, for terminals and `show`.

use polars::prelude::{Column, DataFrame};
use unicode_width::UnicodeWidthStr;

use crate::cell;
use crate::words::extent;

/// Bounds a line as a notebook stores it, so that a very wide result makes a small output.
const MAX_LINE_BYTES: usize = 500;
const GAP: &str = "  ";

/// The first `max_rows` rows of `head`, and a last line that says how many there are in all.
pub fn text_table(head: &DataFrame, total_rows: usize, max_rows: usize) -> String {
    let rows = head.height().min(max_rows);
    let mut lines = vec![String::new(); rows + 3];
    let (mut line_bytes, mut columns_shown) = (0, 0);
    for column in head.columns() {
        let cells = padded_cells(column, rows);
        line_bytes += GAP.len()
            + cells
                .iter()
                .map(|cell| stored_bytes(cell))
                .max()
                .unwrap_or(0);
        if line_bytes > MAX_LINE_BYTES && columns_shown > 0 {
            break;
        }
        lines
            .iter_mut()
            .zip(&cells)
            .for_each(|(line, cell)| line.extend([cell, GAP]));
        columns_shown += 1;
    }
    let extent = extent(total_rows, rows, head.width(), columns_shown);
    let lines = lines
        .iter()
        .map(|line| line.trim_end_matches(' '))
        .filter(|_| columns_shown > 0);
    lines
        .chain([extent.as_str()])
        .collect::<Vec<_>>()
        .join("\n")
}

/// The name, the type, a rule and the values, all of one width.
fn padded_cells(column: &Column, rows: usize) -> Vec<String> {
    let mut cells = vec![cell::name(column), cell::type_name(column), String::new()];
    cells.extend((0..rows).map(|row| match cell::cell(column, row) {
        None => "NULL".to_owned(),
        Some(text) if text == "NULL" => format!("{text:?}"),
        Some(text) => text,
    }));
    let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    cells[2] = "-".repeat(width);
    let pad = |cell: String| {
        let padding = " ".repeat(width - cell.width());
        if column.dtype().is_numeric() {
            padding + &cell
        } else {
            cell + &padding
        }
    };
    cells.into_iter().map(pad).collect()
}

fn stored_bytes(text: &str) -> usize {
    text.len() + text.matches(['"', '\\']).count()
}
