//! The description of a chart. The page's controls, the `%%sql` flags and the Rust calls all produce a [`Spec`].

mod choices;
mod version;

use serde::{Deserialize, Serialize};

pub use choices::{Aggregate, Kind, Period};
use version::Version;

/// What to draw. Start from [`Spec::new`] and set the fields that matter.
///
/// Notebooks keep a spec as JSON, with a format version and without the fields that are unset.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)] // Ignoring an option would draw a different chart from the one that was asked for.
#[non_exhaustive]
pub struct Spec {
    #[serde(default)]
    version: Version,
    /// The type of chart.
    pub kind: Kind,
    /// The column along the horizontal axis, or the one that names a pie's slices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The columns to measure.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    /// The column that splits the rows into coloured series.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    /// How to combine the rows that share a key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aggregate: Option<Aggregate>,
    /// The number of a histogram's bins, or of the intervals that a key of numbers is cut into.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bins: Option<usize>,
    /// The text above the chart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// The name of the horizontal axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    /// The name of the vertical axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
    /// The ends of the horizontal axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x_range: Option<(f64, f64)>,
    /// The ends of the vertical axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y_range: Option<(f64, f64)>,
    /// The first series' colour: a CSS name or `#rrggbb`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub color: Option<String>,
    /// The opacity of the marks, above 0 and at most 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub opacity: Option<f64>,
    /// The radius of a point, in CSS pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point_size: Option<f64>,
    /// The column that a scatter's points grow with, in area.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size_by: Option<String>,
    /// Whether a box plot shows the values beyond its whiskers. It does unless told otherwise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outliers: Option<bool>,
    /// Whether to draw the dashed line y = x.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub diagonal: bool,
    /// The period that a key of dates or timestamps is cut down to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub per: Option<Period>,
    /// How many of the largest categories keep their names. The rest are drawn as one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub top: Option<usize>,
    /// The column that splits the rows into panels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub facet: Option<String>,
    /// Whether bars lie on their sides.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub horizontal: bool,
    /// Whether a key's bars stand on one another.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stacked: bool,
    /// Whether they are stacked as shares of their total.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub percent: bool,
    /// Whether the horizontal axis is logarithmic.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub x_log: bool,
    /// Whether the vertical axis is logarithmic.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub y_log: bool,
}

impl Spec {
    /// A chart of the given kind, with nothing else chosen.
    pub fn new(kind: Kind) -> Self {
        Self {
            version: Version,
            kind,
            key: None,
            values: Vec::new(),
            series: None,
            aggregate: None,
            bins: None,
            title: None,
            x_label: None,
            y_label: None,
            x_range: None,
            y_range: None,
            color: None,
            opacity: None,
            point_size: None,
            size_by: None,
            outliers: None,
            diagonal: false,
            per: None,
            top: None,
            facet: None,
            horizontal: false,
            stacked: false,
            percent: false,
            x_log: false,
            y_log: false,
        }
    }
}
