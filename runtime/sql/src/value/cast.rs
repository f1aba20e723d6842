//! `CAST`, which gives NULL for what it cannot read and wraps what overflows.

use polars::chunked_array::cast::CastOptions;
use polars::prelude::{Float64Type, Int128Type, IntoSeries};

use super::rows::{Time, Timestamp};
use super::time::{self, DAY, SECOND};
use super::time_of_day::{MAX_PRECISION, NANOS_PER_MICRO};
use super::variant::Variant;
use super::{Datum, Type, Typed, column, columnwise, decimal, numbers, rows, text};
use crate::error::{Result, bail};

impl Typed {
    pub fn cast(&self, to: &Type) -> Result<Typed> {
        let from = &self.ty;
        if from == to {
            return Ok(self.clone());
        }
        if !is_possible(from, to) {
            bail!("Cannot cast {from} to {to}.");
        }
        if *from == Type::Null && self.constant.is_some() {
            return Ok(Typed::null(to.clone()));
        }
        if self.constant.is_none() && polars_agrees(from, to) {
            return Ok(Typed::new(
                self.expr
                    .clone()
                    .cast_with_options(to.dtype(), CastOptions::Overflowing),
                to.clone(),
            ));
        }
        let source = from.clone();
        let target = to.clone();
        match (from, to) {
            (Type::String, Type::Float | Type::Double) => {
                rows!([self], target, |text: &str| text::parse_float(text::trim(
                    text
                )))
            }
            (Type::String, Type::Date) => {
                rows!([self], target, |text: &str| time::parse_date(text))
            }
            (Type::String, Type::Timestamp) => {
                rows!([self], target, |text: &str| time::parse_timestamp(text))
            }
            (Type::String, _) if to.is_integer() => rows!([self], to.clone(), |text: &str| {
                text::parse_integer(text::trim(text)).filter(|value| target.holds(*value))
            }),
            (Type::Timestamp, Type::Date) => {
                rows!([self], target, |moment: Timestamp| moment.0.div_euclid(DAY))
            }
            (_, Type::Decimal(..) | Type::Double) if let Some(size) = from.as_decimal() => {
                self.cast_exact(size, to)
            }
            _ => rows!([self], to.clone(), |value: &Datum| convert(
                value, &source, &target
            )),
        }
    }

    /// Casts an integer or a decimal, of this precision and scale, to a decimal or a double.
    fn cast_exact(&self, (precision, scale): (u8, u8), to: &Type) -> Result<Typed> {
        let target = to.clone();
        columnwise(std::slice::from_ref(self), to.clone(), move |columns| {
            let Some(size) = target.as_decimal() else {
                let step = 10_f64.powi(scale.into());
                let as_float = |value: i128| match value.unsigned_abs() < 1 << 53 && scale <= 22 {
                    true => value as i64 as f64 / step,
                    false => decimal::to_float(value.into(), scale.into()),
                };
                return Ok(
                    numbers::map::<Int128Type, Float64Type>(&columns[0], |value| {
                        Some(as_float(value))
                    })?
                    .into_series(),
                );
            };
            let unscaled = match columns[0].try_decimal() {
                Some(same) if size.1 == scale && size.0 >= precision => same.physical().clone(),
                _ => {
                    let fit = decimal::Fit::new(scale.into(), size);
                    numbers::map::<Int128Type, _>(&columns[0], |value| fit.apply(value))?
                }
            };
            column::of_unscaled(unscaled, &target)
        })
    }

    /// `TRY_CAST`, which gives NULL for what overflows too, and reads no fraction as an integer.
    pub fn try_cast(&self, to: &Type) -> Result<Typed> {
        let cannot_fail = *to == Type::String || to.is_float();
        if self.ty == *to || cannot_fail && self.ty != Type::Variant || !is_possible(&self.ty, to) {
            return self.cast(to);
        }
        let from = self.ty.clone();
        let to = to.clone();
        rows!([self], to.clone(), |value: &Datum| {
            try_convert(value, &from, &to)
        })
    }

    /// `CAST` to `TIMESTAMP_NTZ`, which ignores a zone in text.
    pub fn to_local_timestamp(&self) -> Result<Typed> {
        if self.ty != Type::String {
            return self.cast(&Type::Timestamp);
        }
        rows!([self], Type::Timestamp, |text: &str| {
            time::parse_local_timestamp(text).map(Timestamp)
        })
    }
}

pub fn is_possible(from: &Type, to: &Type) -> bool {
    let is_number_like =
        |ty: &Type| ty.is_numeric() || matches!(ty, Type::Boolean | Type::Timestamp | Type::Date);
    let is_exact = |ty: &Type| ty.as_decimal().is_some();
    match (from, to) {
        _ if from == to => true,
        (Type::Foreign(_), _) => *to == Type::String,
        (Type::Null, _) | (_, Type::String) => true,
        (_, Type::Variant) => Variant::holds(from, false),
        (Type::Variant, _) => Variant::holds(to, true),
        (Type::Time(_) | Type::Timestamp, Type::Time(_)) | (Type::Time(_), Type::Timestamp) => true,
        (Type::Time(_), _) => is_exact(to),
        (Type::String, _) => !to.is_nested() && *to != Type::Null,
        (Type::Array(from), Type::Array(to)) => is_possible(from, to),
        (Type::Map(..), Type::Map(..)) => is_possible(&from.item(), &to.item()),
        (Type::Struct(from), Type::Struct(to)) => {
            from.len() == to.len()
                && from
                    .iter()
                    .zip(to)
                    .all(|(from, to)| is_possible(&from.1, &to.1))
        }
        (Type::Interval(..), Type::Interval(..)) => from.counts_months() == to.counts_months(),
        (Type::Interval(..), other) | (other, Type::Interval(..)) => is_exact(other),
        (_, Type::Date) => *from == Type::Timestamp,
        (_, Type::Binary) => from.is_integer(),
        _ => is_number_like(from) && is_number_like(to),
    }
}

fn polars_agrees(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Foreign(_), _) | (Type::String, Type::Binary) | (Type::Date, Type::Timestamp) => {
            true
        }
        (Type::Boolean, _) => to.is_integer() || to.is_float() || *to == Type::String,
        (Type::Float | Type::Double, _) => to.is_float() || matches!(to, Type::Int | Type::Long),
        _ => from.is_integer() && (to.is_integer() || to.is_float() || *to == Type::String),
    }
}

pub fn convert(value: &Datum, from: &Type, to: &Type) -> Datum {
    match (value, from, to) {
        (Datum::Null | Datum::Fault(_), ..) => value.clone(),
        _ if from == to => value.clone(),
        (_, Type::Variant, _) => Variant::of(value, from).cast(to, true).into(),
        (_, _, Type::Variant) => Variant::of(value, from).encode().into(),
        (_, _, Type::String) => text::format(value, from).into(),
        (Datum::Text(_), _, Type::Binary) => value.bytes().to_vec().into(),
        (Datum::Text(text), ..) => text::parse(text, to),
        (Datum::List(_), ..) => each_part(value, from, to, convert),
        (Datum::Int(nanos), Type::Time(_), Type::Time(precision)) => {
            Time(*nanos).truncate(*precision).0.into()
        }
        (Datum::Int(nanos), Type::Time(_), Type::Timestamp) => {
            (time::now() / DAY * DAY + Time(*nanos).micros()).into()
        }
        (Datum::Int(nanos), Type::Time(_), _) => of_exact((*nanos).into(), MAX_PRECISION, to),
        (Datum::Int(micros), Type::Timestamp, Type::Time(precision)) => {
            Time(micros.rem_euclid(DAY) * NANOS_PER_MICRO)
                .truncate(*precision)
                .0
                .into()
        }
        (Datum::Int(count), Type::Interval(_, last), _) if to.is_integer() => {
            let whole = count / last.size();
            if to.wrap(whole) != whole {
                return Datum::fault(format!(
                    "{} does not fit {to}. Use try_cast to get NULL instead.",
                    text::format(value, from)
                ));
            }
            whole.into()
        }
        (Datum::Bool(value), _, Type::Timestamp) => i64::from(*value).into(),
        (Datum::Bool(value), ..) => of_exact((*value).into(), 0, to),
        (Datum::Int(days), Type::Date, Type::Timestamp) => days.checked_mul(DAY).into(),
        (_, Type::Date, _) => Datum::Null,
        (Datum::Int(micros), Type::Timestamp, Type::Date) => micros.div_euclid(DAY).into(),
        (Datum::Int(micros), Type::Timestamp, _) if to.is_integer() => {
            Some(micros.div_euclid(SECOND))
                .filter(|seconds| to.wrap(*seconds) == *seconds)
                .into()
        }
        (Datum::Int(micros), Type::Timestamp, _) => of_exact((*micros).into(), 6, to),
        (Datum::Int(count), Type::Interval(..), Type::Interval(_, last)) => (count
            - count
                % if last.size() == SECOND {
                    1
                } else {
                    last.size()
                })
        .into(),
        (Datum::Int(count), Type::Interval(_, last), _) if last.size() == SECOND => {
            of_exact((*count).into(), 6, to)
        }
        (Datum::Int(count), Type::Interval(_, last), _) => {
            of_exact((count / last.size()).into(), 0, to)
        }
        (Datum::Int(value), _, Type::Binary) => {
            let width = [Type::Byte, Type::Short, Type::Int]
                .iter()
                .position(|ty| ty == from)
                .map_or(8, |log| 1 << log);
            value.to_be_bytes()[8 - width..].to_vec().into()
        }
        (Datum::Float(value), ..) => of_float(*value, to),
        (_, Type::Decimal(_, scale), _) => of_exact(value.unscaled(), *scale, to),
        _ => of_exact(value.unscaled(), 0, to),
    }
}

/// As [`convert`], but NULL in place of an error or of a value that has wrapped.
pub fn try_convert(value: &Datum, from: &Type, to: &Type) -> Datum {
    if *from == Type::Variant && !value.is_null() {
        return Variant::of(value, from).cast(to, false).into();
    }
    if from.is_nested() && to.is_nested() && !value.is_null() {
        return each_part(value, from, to, try_convert);
    }
    let converted = convert(value, from, to);
    let is_faithful = match (value, &converted) {
        (_, Datum::Fault(_)) => false,
        (_, Datum::Int(months)) if to.counts_months() => i32::try_from(*months).is_ok(),
        (Datum::Float(_), Datum::Int(micros)) if *to == Type::Timestamp => {
            ![i64::MIN, i64::MAX].contains(micros)
        }
        _ if !to.is_integer() => true,
        (Datum::Text(text), _) => !text.contains('.'),
        (Datum::Float(value), Datum::Int(whole)) => value.trunc() == *whole as f64,
        (Datum::Decimal(value), _) => {
            let (_, scale) = from.as_decimal().unwrap_or_default();
            value / 10_i128.pow(scale.into()) == converted.unscaled()
        }
        _ => convert(value, from, &Type::Long) == converted,
    };
    if is_faithful { converted } else { Datum::Null }
}

/// Converts a struct's fields, an array's elements or a map's entries.
pub fn each_part(
    value: &Datum,
    from: &Type,
    to: &Type,
    convert: fn(&Datum, &Type, &Type) -> Datum,
) -> Datum {
    let parts = value.list().iter();
    if let (Type::Struct(from), Type::Struct(to)) = (from, to) {
        let fields = parts.zip(from.iter().zip(to));
        return fields
            .map(|(value, (from, to))| convert(value, &from.1, &to.1))
            .collect();
    }
    let from = from.item();
    let to = to.item();
    parts.map(|item| convert(item, &from, &to)).collect()
}

fn of_exact(unscaled: i128, scale: u8, to: &Type) -> Datum {
    let one = 10_i128.pow(scale.into());
    let times = |size: i64| i64::try_from(unscaled.checked_mul(size.into())? / one).ok();
    match to {
        Type::Boolean => (unscaled != 0).into(),
        Type::Float | Type::Double => decimal::to_float(unscaled.into(), scale.into()).into(),
        Type::Decimal(precision, to_scale) => {
            decimal::fit(unscaled, scale.into(), (*precision, *to_scale))
        }
        Type::Timestamp => times(SECOND).into(),
        Type::Interval(_, last) => times(last.size()).into(),
        _ => to.wrap((unscaled / one) as i64).into(),
    }
}

fn of_float(value: f64, to: &Type) -> Datum {
    match to {
        Type::Boolean => (value != 0.0).into(),
        Type::Float | Type::Double => value.into(),
        Type::Decimal(precision, scale) => decimal::of_float(value)
            .map(|(digits, from)| decimal::fit(digits, from, (*precision, *scale)))
            .into(),
        Type::Timestamp => value
            .is_finite()
            .then_some((value * SECOND as f64) as i64)
            .into(),
        Type::Long => (value as i64).into(),
        _ => to.wrap((value as i32).into()).into(),
    }
}
