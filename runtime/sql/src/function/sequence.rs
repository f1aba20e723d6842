//! The arrays that `sequence` makes.

use super::array::{MAX_ELEMENTS, limited};
use super::prelude::*;
use crate::value::calendar_interval::CalendarInterval;
use crate::value::coerce;
use crate::value::time::{self, DAY};

pub fn between(start: &Typed, end: &Typed, step: Option<&Typed>) -> Result<Typed> {
    let is_temporal = start.ty.is_temporal();
    let mut arguments = vec![start.clone(), end.clone()];
    arguments.extend(step.filter(|_| !is_temporal).cloned());
    let (mut arguments, ty) = coerce::unify(&arguments)?;
    arguments.extend(step.filter(|_| is_temporal).cloned());
    let step_type = step.map_or(Type::DAY_TIME, |step| step.ty.clone());
    let is_valid = match is_temporal {
        true => {
            ty.is_temporal() && matches!(step_type, Type::Interval(..) | Type::CalendarInterval)
        }
        false => ty.is_integer(),
    };
    if !is_valid {
        bail!("`sequence` takes integers, or dates or timestamps with an interval.");
    }
    let scale = if ty == Type::Date { DAY } else { 1 };
    let unit = if is_temporal { DAY } else { 1 };
    rows!(
        &arguments,
        ty.array(),
        |start: &Datum, end: &Datum, step: Option<&Datum>| {
            let start = start.int().saturating_mul(scale);
            let end = end.int().saturating_mul(scale);
            let (months, rest) = match step {
                None => (0, if end < start { -unit } else { unit }),
                Some(Datum::Int(months)) if step_type.counts_months() => (*months, 0),
                Some(Datum::Int(count)) => (0, *count),
                Some(mixed) => {
                    let step = CalendarInterval::of(mixed);
                    let days = i64::from(step.days).saturating_mul(DAY);
                    (step.months.into(), days.saturating_add(step.micros))
                }
            };
            let values = steps(start, end, months, rest)?.into_iter();
            Fallible::Ok(
                values
                    .map(|value| value.div_euclid(scale))
                    .collect::<Datum>(),
            )
        }
    )
}

/// Each step is so many months, and then `rest` more.
fn steps(start: i64, end: i64, months: i64, rest: i64) -> Fallible<Vec<i64>> {
    let direction = (i128::from(months) * i128::from(28 * DAY) + i128::from(rest)).cmp(&0);
    if start == end {
        return Ok(vec![start]);
    }
    if direction != end.cmp(&start) {
        return Err("The step of `sequence` must lead from its start to its end.".into());
    }
    let nth = |count: i64| {
        let moved = match months {
            0 => start,
            _ => time::add_months_to_timestamp(start, months.checked_mul(count)?)?,
        };
        moved.checked_add(rest.checked_mul(count)?)
    };
    let range = start.min(end)..=start.max(end);
    let values: Vec<_> = (0..=MAX_ELEMENTS as i64)
        .map_while(nth)
        .take_while(|value| range.contains(value))
        .collect();
    limited(values.len() as i64).map(|_| values)
}
