//! The table in HTML: as many of the first rows and columns as fit in a fixed number of bytes.

use polars::prelude::{Column, DataFrame};

use crate::words::{escape, extent, stored_bytes};
use crate::{HEAD_ROWS, Shown, cell};

/// For each [`HEAD_ROWS`] rows.
const MAX_BYTES: usize = 30_000;
pub const MAX_SAVED_ROWS: usize = 1_000;
/// Columns give way before the table has fewer rows than this.
const LEAST_ROWS: usize = 5;

pub(crate) struct HtmlTable {
    pub html: String,
    /// How many rows and columns there are, and how many are shown.
    pub extent: String,
    /// The rows after those shown, if the output then holds the whole result exactly.
    pub rest: Option<Vec<Vec<Option<String>>>>,
}

pub(crate) fn html_table(
    Shown {
        head,
        rows: total_rows,
        page_rows,
        ..
    }: &Shown,
) -> HtmlTable {
    let rows = head.height().min(*page_rows);
    let max_bytes = MAX_BYTES * rows.div_ceil(HEAD_ROWS).max(1);
    let mut bytes = 0;
    let fits = |column: &&Column| {
        bytes += heading(column).len()
            + (0..rows.min(LEAST_ROWS))
                .map(|row| datum(column, row).len())
                .sum::<usize>();
        bytes <= MAX_BYTES - 100
    };
    let columns: Vec<_> = head.columns().iter().take_while(fits).collect();

    let mut html = String::from("<table><thead><tr>");
    html.extend(columns.iter().map(|column| heading(column)));
    html.push_str("</tr></thead><tbody>");
    let mut rows_shown = 0;
    for row in 0..rows {
        let data: String = columns.iter().map(|column| datum(column, row)).collect();
        if html.len() + data.len() > max_bytes {
            break;
        }
        html.extend(["<tr>", &data, "</tr>"]);
        rows_shown += 1;
    }
    html.push_str("</tbody></table>");
    let may_be_whole = head.height() == *total_rows
        && *total_rows <= MAX_SAVED_ROWS
        && columns.len() == head.width();
    let rest = may_be_whole
        .then(|| rest(head, rows_shown, max_bytes.saturating_sub(html.len())))
        .flatten();
    HtmlTable {
        html,
        extent: extent(*total_rows, rows_shown, head.width(), columns.len()),
        rest,
    }
}

fn rest(whole: &DataFrame, first: usize, mut room: usize) -> Option<Vec<Vec<Option<String>>>> {
    let mut rest = Vec::new();
    for row in 0..whole.height() {
        let exact = |column| {
            Some(cell::cell(column, row))
                .filter(|shown| *shown == cell::verbatim(column, row, 1_000))
        };
        let cells = whole
            .columns()
            .iter()
            .map(exact)
            .collect::<Option<Vec<_>>>()?;
        if row >= first {
            room = room.checked_sub(stored_bytes(&serde_json::json!(cells)))?;
            rest.push(cells);
        }
    }
    Some(rest)
}

/// Numbers need no class: they are the commoner, and an unstyled notebook aligns every cell to the right.
fn class(column: &Column) -> &'static str {
    if column.dtype().is_numeric() {
        ""
    } else {
        " class=ox-text"
    }
}

fn heading(column: &Column) -> String {
    let (name, type_name) = (
        escape(&cell::name(column)),
        escape(&cell::type_name(column)),
    );
    format!(
        "<th scope=col{}>{name}<br><small>{type_name}</small></th>",
        class(column)
    )
}

fn datum(column: &Column, row: usize) -> String {
    let content =
        cell::cell(column, row).map_or_else(|| "<i>NULL</i>".to_owned(), |text| escape(&text));
    ["<td", class(column), ">", &content, "</td>"].concat()
}
