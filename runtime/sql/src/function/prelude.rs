//! What a file of entries needs.

pub(super) use super::call;
pub(super) use super::entry::{Function, plan, row};
pub(super) use super::operand::*;
pub(super) use crate::error::{Error, Result, bail};
pub(super) use crate::value::rows::{
    Bytes, Date, Entries, Integer, Interval, Nullable, Seconds, Time, Timestamp, Unscaled,
};
pub(super) use crate::value::{Datum, Fallible, Type, Typed, rows};
