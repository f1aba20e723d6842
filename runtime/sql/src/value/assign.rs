//! A value as `INSERT` stores it: as `CAST` would give it, but with an error where that would wrap or give NULL.

use super::cast::{each_part, is_possible, try_convert};
use super::{Datum, Type, Typed, rows, text};
use crate::error::{Result, bail};

impl Typed {
    /// What Spark would not assign is left as it is, for the table to refuse.
    pub fn assigned(&self, to: &Type, column: &str) -> Result<Self> {
        let value = self.outward()?;
        let from = value.ty.clone();
        // The table checks an integer's range, and more quickly.
        if !is_assignable(&from, to) || from == *to || from.is_integer() && to.is_integer() {
            return Ok(value);
        }
        value.strictly_cast(to, column)
    }

    /// As [`Self::assigned`], but always of that type.
    pub fn stored_as(&self, to: &Type, column: &str) -> Result<Self> {
        if !is_assignable(&self.ty, to) {
            bail!(
                "`{column}` is {to}, and cannot safely take {}. Cast it.",
                self.ty
            );
        }
        self.strictly_cast(to, column)
    }

    /// `CAST` as in ANSI mode. `name` is that of what takes the value.
    pub fn strictly_cast(&self, to: &Type, name: &str) -> Result<Self> {
        let from = self.ty.clone();
        let cannot_fail = from == *to
            || from == Type::Null
            || *to == Type::String
            || *to == Type::Double && from.is_numeric();
        if cannot_fail || !is_possible(&from, to) {
            return self.cast(to);
        }
        let to = to.clone();
        let name = name.to_owned();
        rows!([self], to.clone(), |value: &Datum| {
            let stored = stored(value, &from, &to);
            match is_whole(&stored) {
                true => stored,
                false => Datum::fault(format!(
                    "`{name}` is {to}, and {} does not fit. Use try_cast to get NULL instead.",
                    text::format(value, &from)
                )),
            }
        })
    }
}

fn is_assignable(from: &Type, to: &Type) -> bool {
    let is_moment = |ty: &Type| matches!(ty, Type::Date | Type::Timestamp);
    match (from, to) {
        (Type::Foreign(_), _) | (_, Type::Foreign(_)) => from == to,
        (Type::Null, _) => true,
        (_, Type::String) => !from.is_nested(),
        (Type::Array(_), Type::Array(_)) | (Type::Map(..), Type::Map(..)) => {
            is_assignable(&from.item(), &to.item())
        }
        (Type::Struct(from), Type::Struct(to)) => {
            from.len() == to.len()
                && from
                    .iter()
                    .zip(to)
                    .all(|(from, to)| is_assignable(&from.1, &to.1))
        }
        _ => from == to || from.is_numeric() && to.is_numeric() || is_moment(from) && is_moment(to),
    }
}

fn stored(value: &Datum, from: &Type, to: &Type) -> Datum {
    if value.is_null() || from == to {
        return value.clone();
    }
    if from.is_nested() && to.is_nested() {
        return each_part(value, from, to, stored);
    }
    match (value, try_convert(value, from, to)) {
        (_, Datum::Null) => Datum::fault(""),
        (Datum::Float(own), _)
            if *to == Type::Float && own.is_finite() && (*own as f32).is_infinite() =>
        {
            Datum::fault("")
        }
        (_, converted) => converted,
    }
}

fn is_whole(value: &Datum) -> bool {
    match value {
        Datum::Fault(_) => false,
        Datum::List(parts) => parts.iter().all(is_whole),
        _ => true,
    }
}
