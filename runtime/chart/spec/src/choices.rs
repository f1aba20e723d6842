//! The choices that have a fixed list of names.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

macro_rules! choices {
    ($(#[$about:meta])* $type:ident, $noun:literal { $($(#[$meaning:meta])* $variant:ident = $name:literal,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$meaning])* #[serde(rename = $name)] $variant,)+
        }

        impl $type {
            /// Every choice, in the order that menus list them.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name that flags and saved specs use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let found = Self::ALL.iter().copied().find(|choice| choice.name().eq_ignore_ascii_case(text));
                found.ok_or_else(|| format!("There is no {} `{text}`. The choices are {}.", $noun, [$($name),+].join(", ")))
            }
        }
    };
}

choices! {
    /// The type of a chart.
    Kind, "chart type" {
        /// Values joined by a line.
        Line = "line",
        /// A bar for each key.
        Bar = "bar",
        /// A line, filled down to zero.
        Area = "area",
        /// A point for each row.
        Scatter = "scatter",
        /// Each key's share of the total.
        Pie = "pie",
        /// How many values fall in each of several equal intervals.
        Histogram = "histogram",
        /// The quartiles, whiskers and outliers of the values for each key.
        Box = "box",
        /// A coloured cell for each key and series.
        Heatmap = "heatmap",
        /// A scatter whose points grow with a column.
        Bubble = "bubble",
        /// Bars, with the last value as a line on a second axis.
        Combo = "combo",
    }
}

choices! {
    /// How the rows that share a key become one number.
    Aggregate, "aggregate" {
        /// The total.
        Sum = "sum",
        /// The mean.
        Avg = "avg",
        /// The smallest value.
        Min = "min",
        /// The largest value.
        Max = "max",
        /// The number of values that are not NULL.
        Count = "count",
        /// The number of different values that are not NULL.
        CountDistinct = "count_distinct",
        /// The middle value.
        Median = "median",
        /// The sample's standard deviation.
        Stddev = "stddev",
    }
}

choices! {
    /// The stretch of time within which a chart's keys count as one.
    Period, "period" {
        /// From each hour.
        Hour = "hour",
        /// From midnight.
        Day = "day",
        /// From Monday.
        Week = "week",
        /// From the first of the month.
        Month = "month",
        /// From the first of January.
        Year = "year",
    }
}
