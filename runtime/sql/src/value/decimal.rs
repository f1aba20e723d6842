//! Exact arithmetic on unscaled decimals. A result that does not fit its type is NULL.

use ethnum::I256;

use super::{Datum, Type};

pub const MAX_PRECISION: u8 = 38;
/// Spark gives up scale to keep whole digits, but no further than this.
const MIN_ADJUSTED_SCALE: i32 = 6;
/// The largest power of ten that 256 bits hold.
const MAX_POWER: i32 = 76;

#[derive(Clone, Copy)]
pub enum Rounding {
    HalfUp,
    HalfEven,
    Floor,
    Ceiling,
}

pub fn power(exponent: u32) -> I256 {
    I256::new(10).pow(exponent)
}

pub fn divide(dividend: I256, divisor: I256, rounding: Rounding) -> I256 {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    let sign = dividend.signum() * divisor.signum();
    let past_half = remainder.abs().cmp(&(divisor.abs() - remainder.abs()));
    let away_from_zero = remainder != 0
        && match rounding {
            Rounding::HalfUp => past_half.is_ge(),
            Rounding::HalfEven => past_half.is_gt() || past_half.is_eq() && quotient % 2 != 0,
            Rounding::Floor => sign < 0,
            Rounding::Ceiling => sign > 0,
        };
    if away_from_zero {
        quotient + sign
    } else {
        quotient
    }
}

pub fn rescale(value: I256, from: i32, to: i32, rounding: Rounding) -> Option<I256> {
    match to.saturating_sub(from) {
        _ if value == 0 => Some(value),
        gained @ 0..=MAX_POWER => value.checked_mul(power(gained as u32)),
        ..0 => Some(divide(
            value,
            power(from.saturating_sub(to).min(MAX_POWER) as u32),
            rounding,
        )),
        _ => None,
    }
}

/// `value`, which has the scale `from`, as a decimal of this precision and scale.
pub fn fit(value: impl Into<I256>, from: i32, (precision, scale): (u8, u8)) -> Datum {
    let fitted = rescale(value.into(), from, scale.into(), Rounding::HalfUp);
    fitted
        .filter(|value| value.abs() < power(precision.into()))
        .map(|value| Datum::Decimal(value.as_i128()))
        .into()
}

/// [`fit`] for many values of one scale, in 128 bits.
#[derive(Clone, Copy)]
pub struct Fit {
    from: i32,
    size: (u8, u8),
    /// Ten to the difference of the scales.
    step: Option<i128>,
    limit: u128,
}

impl Fit {
    pub fn new(from: i32, size: (u8, u8)) -> Self {
        Self {
            from,
            size,
            step: 10_i128.checked_pow(from.abs_diff(size.1.into())),
            limit: 10_u128.pow(size.0.into()),
        }
    }

    #[inline]
    pub fn apply(&self, value: i128) -> Option<i128> {
        let rescaled = match self.step {
            Some(1) => value,
            Some(step) if self.from < self.size.1.into() => value.checked_mul(step)?,
            Some(step) => divide_half_up(value, step)?,
            None => fit(value, self.from, self.size).present()?.unscaled(),
        };
        (rescaled.unsigned_abs() < self.limit).then_some(rescaled)
    }
}

/// `None` for a divisor of zero.
#[inline]
pub fn divide_half_up(dividend: i128, divisor: i128) -> Option<i128> {
    let quotient = dividend.checked_div(divisor)?;
    let remainder = (dividend - quotient * divisor).unsigned_abs();
    let is_past_half = remainder >= divisor.unsigned_abs() - remainder;
    Some(
        quotient
            + if is_past_half {
                dividend.signum() * divisor.signum()
            } else {
                0
            },
    )
}

/// The type for a result that would need this precision and scale.
pub fn adjusted(precision: i32, scale: i32) -> (u8, u8) {
    let max = i32::from(MAX_PRECISION);
    if precision <= max {
        return (precision as u8, scale as u8);
    }
    (
        MAX_PRECISION,
        (max - (precision - scale)).max(scale.min(MIN_ADJUSTED_SCALE)) as u8,
    )
}

pub fn bounded(precision: i32, scale: i32) -> Type {
    let limit = |digits: i32| digits.clamp(0, MAX_PRECISION.into()) as u8;
    Type::Decimal(limit(precision).max(1), limit(scale))
}

/// The least type that holds this value.
pub fn holding(unscaled: i128, scale: u8) -> Type {
    bounded(digits(unscaled.into()).max(scale.into()), scale.into())
}

pub fn digits(value: I256) -> i32 {
    value.unsigned_abs().to_string().len() as i32
}

/// Reads `-12.5` or `1e3` as an unscaled value and its scale, which may be negative.
pub fn parse(text: &str) -> Option<(I256, i32)> {
    let (number, exponent) = text
        .split_once(['e', 'E'])
        .map_or(Some((text, 0)), |(n, e)| Some((n, e.parse::<i32>().ok()?)))?;
    let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let all = [whole, fraction].concat();
    if all.is_empty() || !all.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    // Digits past what 256 bits hold cannot affect any result that fits.
    let significant = all.trim_start_matches('0');
    let kept = significant.len().min(MAX_POWER as usize - 1);
    let value = I256::from_str_radix(&significant[..kept], 10).unwrap_or_default();
    let scale =
        (fraction.len() as i32 - (significant.len() - kept) as i32).checked_sub(exponent)?;
    Some((
        if number.starts_with('-') {
            -value
        } else {
            value
        },
        scale,
    ))
}

/// The digits that print for a float, which is what Spark rounds.
pub fn of_float(value: f64) -> Option<(I256, i32)> {
    parse(&format!("{value:e}"))
}

pub fn to_float(value: I256, scale: i32) -> f64 {
    // Both operands are exact here, so the quotient is correctly rounded.
    if value.abs() < 1 << 53 && (0..=22).contains(&scale) {
        return value.as_f64() / 10_f64.powi(scale);
    }
    format!("{value}e{}", -scale).parse().unwrap_or(f64::NAN)
}

pub fn format(value: impl Into<I256>, scale: usize) -> String {
    let value = value.into();
    let digits = format!(
        "{:0>width$}",
        value.unsigned_abs().to_string(),
        width = scale + 1
    );
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    format!(
        "{}{whole}{}{fraction}",
        if value < 0 { "-" } else { "" },
        if scale > 0 { "." } else { "" }
    )
}
