//! Which type two values meet in.

use super::decimal::MAX_PRECISION;
use super::{Type, Typed};
use crate::error::{Error, Result};

const NUMBERS: [Type; 6] = [
    Type::Byte,
    Type::Short,
    Type::Int,
    Type::Long,
    Type::Float,
    Type::Double,
];

/// The narrowest type that holds both, with no recourse to text.
pub fn wider(a: &Type, b: &Type) -> Option<Type> {
    widen(a, b, false)
}

fn widen(a: &Type, b: &Type, to_text: bool) -> Option<Type> {
    let rank = |ty: &Type| NUMBERS.iter().position(|number| number == ty);
    let both = |a: &Type, b: &Type| widen(a, b, to_text).map(Box::new);
    Some(match (a, b) {
        _ if a == b => a.clone(),
        (Type::Null, other) | (other, Type::Null) => other.clone(),
        (Type::Decimal(..), other) | (other, Type::Decimal(..)) if other.is_float() => Type::Double,
        (Type::Decimal(..), other) | (other, Type::Decimal(..)) if other.is_numeric() => {
            let ((a_precision, a_scale), (b_precision, b_scale)) =
                (a.as_decimal()?, b.as_decimal()?);
            let whole = (a_precision - a_scale).max(b_precision - b_scale);
            let scale = a_scale.max(b_scale).min(MAX_PRECISION - whole);
            Type::Decimal(whole + scale, scale)
        }
        (Type::Time(a), Type::Time(b)) => Type::Time(*a.max(b)),
        _ if a.is_temporal() && b.is_temporal() => Type::Timestamp,
        (Type::Interval(a_first, a_last), Type::Interval(b_first, b_last))
            if a.counts_months() == b.counts_months() =>
        {
            Type::Interval(*a_first.min(b_first), *a_last.max(b_last))
        }
        (Type::Array(a), Type::Array(b)) => Type::Array(both(a, b)?),
        (Type::Map(a_key, a_value), Type::Map(b_key, b_value)) => {
            Type::Map(both(a_key, b_key)?, both(a_value, b_value)?)
        }
        (Type::Struct(a), Type::Struct(b)) if a.len() == b.len() => {
            let field = |(a, b): (&(String, Type), &(String, Type))| {
                Some((a.0.clone(), widen(&a.1, &b.1, to_text)?))
            };
            Type::Struct(a.iter().zip(b).map(field).collect::<Option<_>>()?)
        }
        (Type::String, other) | (other, Type::String) => {
            let has_text_form = other.is_numeric()
                || other.is_temporal()
                || matches!(other, Type::Interval(..) | Type::Time(_));
            return (to_text && has_text_form).then_some(Type::String);
        }
        _ => NUMBERS[rank(a)?.max(rank(b)?)].clone(),
    })
}

/// The type of a `CASE`, a `UNION` column or an array with these members. Text absorbs numbers and dates.
pub fn common<'a>(types: impl IntoIterator<Item = &'a Type>) -> Result<Type> {
    let (texts, others): (Vec<_>, Vec<_>) = types.into_iter().partition(|ty| **ty == Type::String);
    texts
        .into_iter()
        .chain(others)
        .try_fold(Type::Null, |so_far, next| {
            widen(&so_far, next, true).ok_or_else(|| {
                Error::new(format!(
                    "The types {so_far} and {next} do not go together. Cast one."
                ))
            })
        })
}

/// Casts them all to their common type.
pub fn unify(values: &[Typed]) -> Result<(Vec<Typed>, Type)> {
    let ty = common(values.iter().map(|value| &value.ty))?;
    Ok((
        values
            .iter()
            .map(|value| value.cast(&ty))
            .collect::<Result<_>>()?,
        ty,
    ))
}

/// Casts the two sides of a comparison to one type. Text takes the other side's type.
pub fn comparable(left: &Typed, right: &Typed) -> Result<(Typed, Typed)> {
    let ty = match (&left.ty, &right.ty) {
        (Type::Map(..) | Type::Variant | Type::CalendarInterval, _)
        | (_, Type::Map(..) | Type::Variant | Type::CalendarInterval) => None,
        (Type::String, Type::Decimal(..)) | (Type::Decimal(..), Type::String) => Some(Type::Double),
        (Type::String, other) | (other, Type::String)
            if !other.is_nested() && *other != Type::Null =>
        {
            Some(other.clone())
        }
        (a, b) => wider(a, b),
    };
    let ty = ty.ok_or_else(|| {
        Error::new(format!(
            "Cannot compare {} with {}. Cast one.",
            left.ty, right.ty
        ))
    })?;
    Ok((left.cast(&ty)?, right.cast(&ty)?))
}
