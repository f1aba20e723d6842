//! Text that the parts of a view share.

use serde_json::Value;

/// Makes text safe in an element or a quoted attribute. The result needs no further escaping in JSON,
/// so its length is what it adds to a notebook.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\\' => escaped.push_str("&#92;"),
            other => escaped.push(other),
        }
    }
    escaped
}

/// JSON that is safe inside a `<script>` element.
pub(crate) fn inert(json: &str) -> String {
    json.replace('<', "\\u003c")
}

/// The size in a notebook, where the JSON is itself inside a JSON string.
pub(crate) fn stored_bytes(value: &Value) -> usize {
    Value::from(inert(&value.to_string())).to_string().len()
}

/// How much there is and how much is shown: "248,898 rows (first 100 shown), 21 columns".
pub(crate) fn extent(
    rows: usize,
    rows_shown: usize,
    columns: usize,
    columns_shown: usize,
) -> String {
    format!(
        "{}, {}",
        share(rows, rows_shown, "row"),
        share(columns, columns_shown, "column")
    )
}

fn share(total: usize, shown: usize, noun: &str) -> String {
    let all = format!(
        "{} {noun}{}",
        with_commas(total),
        if total == 1 { "" } else { "s" }
    );
    if shown < total {
        format!("{all} (first {} shown)", with_commas(shown))
    } else {
        all
    }
}

pub(crate) fn with_commas(count: usize) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", with_commas(count / 1000), count % 1000)
    }
}
