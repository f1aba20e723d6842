//! The table in HTML: as many of the first rows and columns as fit in a fixed number of bytes.

use polars::prelude::{Column, DataFrame};

use crate::words::{escape, extent};
use crate::{HEAD_ROWS, cell};

/// For each [`HEAD_ROWS`] rows.
const MAX_BYTES: usize = 48_000;
/// Columns give way before the table has fewer rows than this.
const LEAST_ROWS: usize = 5;

pub(crate) struct HtmlTable {
    pub html: String,
    /// How many rows and columns there are, and how many are shown.
    pub extent: String,
}

pub(crate) fn html_table(head: &DataFrame, total_rows: usize) -> HtmlTable {
    let rows = head.height();
    let max_bytes = MAX_BYTES * rows.div_ceil(HEAD_ROWS).max(1);
    let mut bytes = 0;
    let fits = |column: &&Column| {
        bytes += heading(column).len() + (0..rows.min(LEAST_ROWS)).map(|row| datum(column, row).len()).sum::<usize>();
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
    HtmlTable { html, extent: extent(total_rows, rows_shown, head.width(), columns.len()) }
}

/// Numbers need no class: they are the commoner, and an unstyled notebook aligns every cell to the right.
fn class(column: &Column) -> &'static str {
    if column.dtype().is_numeric() { "" } else { " class=ox-text" }
}

fn heading(column: &Column) -> String {
    let (name, type_name) = (escape(&cell::name(column)), escape(&cell::type_name(column)));
    format!("<th scope=col{}>{name}<br><small>{type_name}</small></th>", class(column))
}

fn datum(column: &Column, row: usize) -> String {
    let content = cell::cell(column, row).map_or_else(|| "<i>NULL</i>".to_owned(), |text| escape(&text));
    ["<td", class(column), ">", &content, "</td>"].concat()
}
