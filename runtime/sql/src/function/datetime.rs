//! Date and time functions.

use std::slice::from_ref;
use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{Datelike, NaiveDate};

use super::calendar::{self, Span, clock_field, date_field, of_moment};
use super::java_time::Pattern;
use super::{Function, call, plan, row};
use crate::error::{Error, Result, bail};
use crate::value::decimal::Rounding;
use crate::value::interval::Unit;
use crate::value::time::{self, DAY, HOUR, MINUTE, SECOND, Zone};
use crate::value::{Datum, Type, Typed, strict};

pub const FUNCTIONS: &[Function] = &[
    plan("current_date curdate", "", |_| {
        Typed::literal(now().div_euclid(DAY), Type::Date)
    }),
    plan("current_timestamp now localtimestamp", "", |_| {
        Typed::literal(now(), Type::Timestamp)
    }),
    plan("current_timezone", "", |_| Ok(Typed::text("UTC"))),
    plan("year", "moment", |a| {
        date_field(&a[0], |date| date.year().into())
    }),
    plan("quarter", "moment", |a| {
        date_field(&a[0], |date| date.quarter().into())
    }),
    plan("month", "moment", |a| {
        date_field(&a[0], |date| date.month().into())
    }),
    plan("dayofmonth day", "moment", |a| {
        date_field(&a[0], |date| date.day().into())
    }),
    plan("dayofyear", "moment", |a| {
        date_field(&a[0], |date| date.ordinal().into())
    }),
    plan("dayofweek", "moment", |a| {
        date_field(&a[0], |date| date.weekday().number_from_sunday().into())
    }),
    plan("weekday", "moment", |a| {
        date_field(&a[0], |date| date.weekday().num_days_from_monday().into())
    }),
    plan("weekofyear", "moment", |a| {
        date_field(&a[0], |date| date.iso_week().week().into())
    }),
    plan("hour", "timestamp", |a| clock_field(&a[0], HOUR, 24)),
    plan("minute", "timestamp", |a| clock_field(&a[0], MINUTE, 60)),
    plan("second", "timestamp", |a| clock_field(&a[0], SECOND, 60)),
    plan("dayname", "date", |a| {
        call("date_format", vec![a[0].clone(), Typed::text("E")])
    }),
    plan("monthname", "date", |a| {
        call("date_format", vec![a[0].clone(), Typed::text("MMM")])
    }),
    plan("extract date_part datepart", "string, any", |a| {
        extract(a[0].required_constant("The field")?.text(), &a[1])
    }),
    plan("date_format", "timestamp, string", |a| {
        with_pattern(a, Type::String, Pattern::new, |pattern, value| {
            pattern.format(value.int()).into()
        })
    }),
    plan(
        "from_unixtime",
        "bigint, string='yyyy-MM-dd HH:mm:ss'",
        |a| {
            with_pattern(a, Type::String, Pattern::new, |pattern, seconds| {
                seconds
                    .int()
                    .checked_mul(SECOND)
                    .and_then(|micros| pattern.format(micros))
                    .into()
            })
        },
    ),
    plan("to_date try_to_date", "any, string?", |a| {
        if a.len() == 1 {
            to_date(&a[0])
        } else {
            to_date(&to_timestamp(a)?)
        }
    }),
    plan(
        "to_timestamp try_to_timestamp to_timestamp_ntz to_timestamp_ltz",
        "any, string?",
        to_timestamp,
    ),
    plan(
        "unix_timestamp to_unix_timestamp",
        "any?, string='yyyy-MM-dd HH:mm:ss'",
        |a| {
            let moment = if a.is_empty() {
                Typed::literal(now(), Type::Timestamp)
            } else {
                to_timestamp(a)
            }?;
            of_moment(&moment, Type::Long, true, |day, clock| {
                Some((day * DAY + clock) / SECOND)
            })
        },
    ),
    row("unix_date", "date", "int", |a| a[0].clone()),
    row("unix_seconds", "timestamp", "bigint", |a| {
        a[0].int().div_euclid(SECOND).into()
    }),
    row("unix_millis", "timestamp", "bigint", |a| {
        a[0].int().div_euclid(1_000).into()
    }),
    row("unix_micros", "timestamp", "bigint", |a| a[0].clone()),
    row("date_from_unix_date", "int", "date", |a| a[0].clone()),
    plan("timestamp_seconds", "number", |a| {
        a[0].cast(&Type::Timestamp)
    }),
    row("timestamp_millis", "integer", "timestamp", |a| {
        a[0].int().checked_mul(1_000).into()
    }),
    row("timestamp_micros", "integer", "timestamp", |a| a[0].clone()),
    row("make_date", "int, int, int", "date", |a| {
        make_date(a).into()
    }),
    row(
        "make_timestamp make_timestamp_ntz make_timestamp_ltz try_make_timestamp try_make_timestamp_ntz try_make_timestamp_ltz",
        "int, int, int, int, int, double, string?",
        "timestamp",
        |a| {
            let is_valid = (0..24).contains(&a[3].int())
                && (0..60).contains(&a[4].int())
                && (0.0..=60.0).contains(&a[5].float());
            let clock = || {
                a[3].int() * HOUR
                    + a[4].int() * MINUTE
                    + (a[5].float() * SECOND as f64).round() as i64
            };
            let Some(local) = make_date(a)
                .filter(|_| is_valid)
                .map(|day| day * DAY + clock())
            else {
                return Datum::Null;
            };
            a.get(6).map_or(local.into(), |name| {
                zone(name).map(|zone| zone.to_utc(local)).into()
            })
        },
    ),
    plan("make_dt_interval", "int=0, int=0, int=0, seconds=0", |a| {
        strict(a, Type::DAY_TIME, |row| {
            let clock = row[1].int() * HOUR + row[2].int() * MINUTE + row[3].unscaled() as i64;
            row[0]
                .int()
                .checked_mul(DAY)
                .and_then(|days| days.checked_add(clock))
                .into()
        })
    }),
    plan("make_ym_interval", "int=0, int=0", |a| {
        strict(a, Type::YEAR_MONTH, |row| {
            (row[0].int() * 12 + row[1].int()).into()
        })
    }),
    plan("date_add dateadd", "unit or date, any, any?", |a| {
        if a.len() == 3 {
            call("timestampadd", a.to_vec())
        } else {
            add_days(a, 1)
        }
    }),
    plan("date_sub", "date, any", |a| add_days(a, -1)),
    plan("datediff date_diff", "unit or date, any, any?", |a| {
        if a.len() == 3 {
            return call("timestampdiff", a.to_vec());
        }
        strict(&[to_date(&a[0])?, to_date(&a[1])?], Type::Int, |row| {
            (row[0].int() - row[1].int()).into()
        })
    }),
    plan("timestampadd", "unit, bigint, timestamp", |a| {
        let span = unit(&a[0])?;
        strict(&a[1..], Type::Timestamp, move |row| {
            span.add(row[1].int(), row[0].int()).into()
        })
    }),
    plan(
        "timestampdiff timediff",
        "unit, timestamp, timestamp",
        |a| {
            let span = unit(&a[0])?;
            strict(&a[1..], Type::Long, move |row| {
                span.between(row[0].int(), row[1].int()).into()
            })
        },
    ),
    row("add_months", "date, int", "date", |a| {
        time::add_months(a[0].int(), a[1].int()).into()
    }),
    row(
        "months_between",
        "timestamp, timestamp, boolean=true",
        "double",
        |a| {
            let rounded = |months: f64| {
                if a[2].is_true() {
                    super::math::round_float(months, 8, Rounding::HalfUp)
                } else {
                    months
                }
            };
            calendar::months_between(a[0].int(), a[1].int())
                .map(rounded)
                .into()
        },
    ),
    row("last_day", "date", "date", |a| {
        calendar::last_day(a[0].int()).into()
    }),
    row("next_day", "date, string", "date", |a| {
        const FROM_THURSDAY: [&str; 7] = [
            "THURSDAY",
            "FRIDAY",
            "SATURDAY",
            "SUNDAY",
            "MONDAY",
            "TUESDAY",
            "WEDNESDAY",
        ];
        let name = a[1].text().to_ascii_uppercase();
        let wanted = FROM_THURSDAY
            .iter()
            .position(|day| [&day[..2], &day[..3], day].contains(&name.as_str()));
        wanted
            .map(|wanted| a[0].int() + 1 + (wanted as i64 - a[0].int() - 1).rem_euclid(7))
            .into()
    }),
    row("trunc", "date, string", "date", |a| {
        let span = Span::parse(a[1].text()).filter(|span| !matches!(span, Span::Micros(..=DAY)));
        span.and_then(|span| span.truncate(a[0].int().checked_mul(DAY)?))
            .map(|micros| micros / DAY)
            .into()
    }),
    plan("date_trunc", "string, timestamp", |a| {
        match a[0]
            .constant
            .as_ref()
            .and_then(|unit| Span::parse(unit.text()))
        {
            Some(span) => of_moment(
                &a[1],
                Type::Timestamp,
                matches!(span, Span::Micros(..DAY)),
                move |day, clock| span.truncate(day * DAY + clock),
            ),
            None => strict(a, Type::Timestamp, |row| {
                Span::parse(row[0].text())
                    .and_then(|span| span.truncate(row[1].int()))
                    .into()
            }),
        }
    }),
    row(
        "from_utc_timestamp",
        "timestamp, string",
        "timestamp",
        |a| zone(&a[1]).map(|zone| zone.to_local(a[0].int())).into(),
    ),
    row("to_utc_timestamp", "timestamp, string", "timestamp", |a| {
        zone(&a[1]).map(|zone| zone.to_utc(a[0].int())).into()
    }),
    plan("convert_timezone", "string, any, any?", |a| {
        let utc = if a.len() == 3 {
            call("to_utc_timestamp", vec![a[2].clone(), a[0].clone()])?
        } else {
            a[1].clone()
        };
        call("from_utc_timestamp", vec![utc, a[a.len() - 2].clone()])
    }),
];

thread_local! {
    /// The moment at which the statement began, so that every `now()` in it agrees.
    static NOW: std::cell::Cell<i64> = const { std::cell::Cell::new(0) };
}

pub fn start_statement() {
    NOW.set(
        SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |since| since.as_micros() as i64),
    );
}

fn now() -> i64 {
    NOW.get()
}

fn zone(name: &Datum) -> std::result::Result<Zone, String> {
    Zone::parse(name.text()).ok_or_else(|| {
        format!(
            "'{}' is not a time zone. Write it as Europe/Paris or +01:00.",
            name.text()
        )
    })
}

fn unit(name: &Typed) -> Result<Span> {
    let name = name.required_constant("The unit")?;
    Span::parse(name.text()).ok_or_else(|| {
        Error::new(format!(
            "`{}` is not a unit such as DAY or MINUTE.",
            name.text()
        ))
    })
}

fn make_date(fields: &[Datum]) -> Option<i64> {
    NaiveDate::from_ymd_opt(
        fields[0].int() as i32,
        fields[1].int().try_into().ok()?,
        fields[2].int().try_into().ok()?,
    )
    .map(time::days)
}

fn to_date(value: &Typed) -> Result<Typed> {
    match value.ty {
        Type::Timestamp => of_moment(value, Type::Date, true, |day, _| Some(day)),
        Type::Date => Ok(value.clone()),
        _ => value.cast(&Type::String)?.cast(&Type::Date),
    }
}

fn to_timestamp(arguments: &[Typed]) -> Result<Typed> {
    match arguments {
        [text, pattern] if !text.ty.is_temporal() => with_pattern(
            &[text.cast(&Type::String)?, pattern.clone()],
            Type::Timestamp,
            |pattern| Pattern::new(pattern)?.check_readable(),
            |pattern, text| pattern.parse(text.text()).into(),
        ),
        _ => arguments[0].cast(&Type::Timestamp),
    }
}

/// Applies the pattern in the second argument to the first, compiling it once if it is a constant.
fn with_pattern(
    arguments: &[Typed],
    ty: Type,
    compile: fn(&str) -> std::result::Result<Pattern, String>,
    apply: fn(&Pattern, &Datum) -> Datum,
) -> Result<Typed> {
    if let Some(Datum::Text(pattern)) = &arguments[1].constant {
        let pattern = compile(pattern).map_err(Error::new)?;
        return strict(&arguments[..1], ty, move |row| apply(&pattern, &row[0]));
    }
    strict(arguments, ty, move |row| {
        compile(row[1].text())
            .map(|pattern| apply(&pattern, &row[0]))
            .into()
    })
}

fn add_days(arguments: &[Typed], sign: i64) -> Result<Typed> {
    if !matches!(
        arguments[1].ty,
        Type::Byte | Type::Short | Type::Int | Type::String | Type::Null
    ) {
        bail!(
            "The number of days must be an int, but is {}. Cast it.",
            arguments[1].ty
        );
    }
    strict(
        &[to_date(&arguments[0])?, arguments[1].cast(&Type::Int)?],
        Type::Date,
        move |row| (row[0].int() + sign * row[1].int()).into(),
    )
}

fn extract(field: &str, source: &Typed) -> Result<Typed> {
    let seconds = |source: &Typed| {
        strict(from_ref(source), Type::Decimal(8, 6), |row| {
            Datum::Decimal((row[0].int() % MINUTE).into())
        })
    };
    let function = match field.to_ascii_uppercase().as_str() {
        "YEAR" | "Y" | "YEARS" | "YR" | "YRS" => "year",
        "YEAROFWEEK" => return date_field(source, |date| date.iso_week().year().into()),
        "QUARTER" | "QTR" => "quarter",
        "MONTH" | "MON" | "MONS" | "MONTHS" => "month",
        "WEEK" | "W" | "WEEKS" => "weekofyear",
        "DAY" | "D" | "DAYS" => "day",
        "DAYOFWEEK" | "DOW" => "dayofweek",
        "DAYOFWEEK_ISO" | "DOW_ISO" => {
            return date_field(source, |date| date.weekday().number_from_monday().into());
        }
        "DOY" => "dayofyear",
        "HOUR" | "H" | "HOURS" | "HR" | "HRS" => "hour",
        "MINUTE" | "M" | "MIN" | "MINS" | "MINUTES" => "minute",
        "SECOND" | "S" | "SEC" | "SECONDS" | "SECS" => "second",
        _ => bail!("`{field}` is not a field such as YEAR, DAY or HOUR."),
    };
    match (&source.ty, Unit::parse(function)) {
        (Type::Interval(first, last), Some((unit, size))) if (*first..=*last).contains(&unit) => {
            let (ty, count) = match unit {
                Unit::Second => return seconds(source),
                Unit::Year | Unit::Day => (Type::Int, i64::MAX),
                Unit::Month => (Type::Byte, 12),
                Unit::Hour => (Type::Byte, 24),
                Unit::Minute => (Type::Byte, 60),
            };
            strict(from_ref(source), ty, move |row| {
                (row[0].int() / size % count).into()
            })
        }
        (Type::Interval(..), _) => bail!("An {} has no field {field}.", source.ty),
        _ if function == "second" => seconds(&of_moment(
            &source.cast(&Type::Timestamp)?,
            Type::Long,
            true,
            |_, clock| Some(clock),
        )?),
        _ => call(function, vec![source.clone()]),
    }
}
