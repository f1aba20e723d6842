//! The result view: a table and a chart in one Jupyter output. It knows nothing of sockets.

mod assets;
mod cell;
mod controls;
mod html_table;
mod query;
pub mod request;
mod summary;
mod text_table;
mod words;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use oxbook_chart::{Picture, Rows, Spec};
use oxbook_data::Runner;
use polars::prelude::{DataFrame, LazyFrame};
use serde_json::{Map, Value, json};

pub use html_table::MAX_SAVED_ROWS;
pub use text_table::text_table;
use words::{escape, inert};

/// The rows that the table shows, unless the user asks for another number.
pub const HEAD_ROWS: usize = 100;

/// A result to show.
#[derive(Clone)]
pub struct Shown {
    /// The whole result, which charts are drawn from.
    pub frame: LazyFrame,
    pub runner: Runner,
    /// Where the query ran, if it could have run in two places.
    pub origin: Option<String>,
    /// The first rows: a page of them, or [`MAX_SAVED_ROWS`] if that is more.
    pub head: DataFrame,
    pub page_rows: usize,
    pub plain_rows: usize,
    /// The number of rows in the whole result.
    pub rows: usize,
}

impl Shown {
    pub fn all_rows(&self) -> Rows {
        Rows(self.frame.clone(), self.runner.clone())
    }
}

#[derive(Clone, Copy)]
pub struct Chart<'a> {
    pub spec: &'a Spec,
    pub picture: &'a Picture,
    /// Whether it was chosen in the page, and not by flags.
    pub is_chosen: bool,
}

/// Where the page sends its requests, and what it calls the result.
#[derive(Clone, Debug, Default)]
pub struct Address {
    /// The Jupyter server's name for the kernel, if a server started it.
    pub kernel_id: Option<String>,
    /// The kernel's name for the result, which is also the output's display id.
    pub result_id: String,
    /// The same for the output that takes this one's place when its cell is run again.
    pub place: Option<String>,
    /// The Rust variable that holds the result.
    pub variable: Option<String>,
}

/// A Jupyter MIME bundle.
#[derive(Clone, Debug, Default)]
pub struct Bundle {
    /// The output in each of its MIME types.
    pub data: Map<String, Value>,
    /// What a front end needs to show those types, such as an image's size.
    pub metadata: Map<String, Value>,
}

impl Bundle {
    fn add_picture(&mut self, picture: &Picture, base64: String) {
        self.data.insert("image/png".to_owned(), base64.into());
        self.metadata.insert(
            "image/png".to_owned(),
            json!({"width": picture.width, "height": picture.height}),
        );
    }
}

/// The view of a result. With a chart, it opens on the Chart tab.
pub fn render(shown: &Shown, address: &Address, chart: Option<Chart>) -> Bundle {
    let mut bundle = Bundle::default();
    let mut image = String::new();
    if let Some(Chart { picture, .. }) = chart {
        let (png, alt, width) = (
            BASE64.encode(&picture.png),
            escape(&picture.alt),
            picture.width,
        );
        image = format!("<img src='data:image/png;base64,{png}' alt='{alt}' width='{width}'>");
        bundle.add_picture(picture, png);
    }
    let table = html_table::html_table(shown);
    let origin = shown
        .origin
        .as_ref()
        .map_or(String::new(), |origin| format!(", from {origin}"));
    let html = format!(
        include_str!("../page/view.html"),
        style = *assets::STYLE,
        image = image,
        table = table.html,
        extent = table.extent + &escape(&origin),
        settings = controls::settings(shown, address, chart, table.rest),
        hover = chart.map_or("null".into(), |chart| inert(&chart.picture.hover)),
        script = *assets::SCRIPT,
    );
    bundle.data.insert("text/html".to_owned(), html.into());
    bundle.data.insert(
        "text/plain".to_owned(),
        (text_table(
            &shown.head,
            shown.rows,
            shown.plain_rows.min(shown.page_rows),
        ) + &origin)
            .into(),
    );
    bundle
}

/// A chart, as the page that asked for it takes it.
pub fn drawn(picture: &Picture) -> Value {
    json!({"png": BASE64.encode(&picture.png), "alt": picture.alt, "width": picture.width, "hover": picture.hover})
}

/// The output for a chart that was drawn from Rust.
pub fn picture(picture: &Picture) -> Bundle {
    let mut bundle = Bundle::default();
    bundle.add_picture(picture, BASE64.encode(&picture.png));
    bundle
        .data
        .insert("text/plain".to_owned(), picture.alt.clone().into());
    bundle
}
