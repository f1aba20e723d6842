//! The choices that have a fixed list of names.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The type of a chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Values joined by a line.
    Line,
    /// A bar for each key.
    Bar,
    /// A line, filled down to zero.
    Area,
    /// A point for each row.
    Scatter,
    /// Each key's share of the total.
    Pie,
    /// How many values fall in each of several equal intervals.
    Histogram,
    /// The quartiles, whiskers and outliers of the values for each key.
    Box,
}

impl Kind {
    /// Every kind, in the order that menus list them.
    pub const ALL: &[Self] = &[Self::Line, Self::Bar, Self::Area, Self::Scatter, Self::Pie, Self::Histogram, Self::Box];

    /// The name that flags and saved specs use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Bar => "bar",
            Self::Area => "area",
            Self::Scatter => "scatter",
            Self::Pie => "pie",
            Self::Histogram => "histogram",
            Self::Box => "box",
        }
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose(text, "chart type", Self::ALL, Self::name)
    }
}

/// How the rows that share a key become one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Aggregate {
    /// The total.
    Sum,
    /// The mean.
    Avg,
    /// The smallest value.
    Min,
    /// The largest value.
    Max,
    /// The number of values that are not NULL.
    Count,
}

impl Aggregate {
    /// Every aggregate, in the order that menus list them.
    pub const ALL: &[Self] = &[Self::Sum, Self::Avg, Self::Min, Self::Max, Self::Count];

    /// The name that flags and saved specs use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Avg => "avg",
            Self::Min => "min",
            Self::Max => "max",
            Self::Count => "count",
        }
    }
}

impl FromStr for Aggregate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        choose(text, "aggregate", Self::ALL, Self::name)
    }
}

fn choose<T: Copy>(text: &str, what: &str, choices: &[T], name: fn(T) -> &'static str) -> Result<T, String> {
    choices.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(text)).ok_or_else(|| {
        let names: Vec<_> = choices.iter().copied().map(name).collect();
        format!("There is no {what} `{text}`. The choices are {}.", names.join(", "))
    })
}
