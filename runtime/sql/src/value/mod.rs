//! Spark's types and values, and the rules for casting, comparing and computing with them.

pub mod arithmetic;
mod assign;
pub mod calendar_interval;
pub mod cast;
pub mod coerce;
pub mod column;
pub mod compare;
mod datum;
pub mod decimal;
mod decimal_arithmetic;
pub mod interval;
pub mod lazy;
pub mod numbers;
pub mod output;
mod outward;
pub mod repeats;
pub mod rows;
pub mod text;
pub mod time;
pub mod time_of_day;
mod typed;
mod types;
pub mod variant;

pub use datum::Datum;
pub use output::Fallible;
pub use oxbook_data::distinct_names;
pub(crate) use rows::rows;
pub use typed::{Typed, columnwise, rowwise, strict};
pub use types::Type;
