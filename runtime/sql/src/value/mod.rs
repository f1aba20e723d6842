//! Spark's types and values, and the rules for casting, comparing and computing with them.

pub mod arithmetic;
pub mod cast;
pub mod coerce;
pub mod column;
pub mod compare;
mod datum;
pub mod decimal;
pub mod interval;
pub mod lazy;
pub mod text;
pub mod time;
mod typed;
mod types;

pub use datum::Datum;
pub use oxbook_data::distinct_names;
pub use typed::{Typed, columnwise, rowwise, strict};
pub use types::Type;
