//! Windows of time, to group rows by.

use super::calendar::Span;
use super::collection::{field, structure};
use super::prelude::*;
use crate::value::calendar_interval::CalendarInterval;
use crate::value::compare::only_where;
use crate::value::time::DAY;

/// How many sliding windows one row may fall in.
const MAX_OVERLAP: i64 = 10_000;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["window"],
        about: "Each window of this length that holds the moment, as `window.start` and `window.end`; one starts at every `slide`, from 1970 plus `offset`.",
        example: (
            "window.start, count(*) FROM VALUES (TIMESTAMP'2024-03-15 09:41:20') t(at) GROUP BY window(at, '15 minutes')",
            "2024-03-15 09:30:00, 1",
        ),
        definition: plan!(
            TimeWindow,
            |moment: Arg<Any>,
             length: Arg<Any>,
             slide: Option<Arg<Any>>,
             offset: Option<Arg<Any>>| {
                let length = micros(&length)?;
                let slide = slide.map_or(Ok(length), |slide| micros(&slide))?;
                let offset = offset.map_or(Ok(0), |offset| micros(&offset))?;
                windows(&timestamp(&moment)?, length, slide, offset)
            }
        ),
    },
    Function {
        names: &["session_window"],
        about: "The run of a group's rows in which each comes within the gap of the last, as `session_window.start` and `session_window.end`.",
        example: (
            "session_window.end FROM VALUES ('2024-03-15 09:00:00'), ('2024-03-15 09:04:00') t(at) GROUP BY session_window(at, '5 minutes')",
            "2024-03-15 09:09:00",
        ),
        definition: plan!(Session, |moment: Arg<Any>, gap: Arg<Any>| {
            let start = timestamp(&moment)?;
            let end = rows!(
                [start, duration(&gap)?],
                Type::Timestamp,
                |start: Timestamp, gap: &Datum| {
                    CalendarInterval::of(gap)
                        .add_to(start.0)
                        .filter(|end| *end > start.0)
                }
            )?;
            window(start, end)
        }),
    },
    Function {
        names: &["window_time"],
        about: "The last microsecond of a window.",
        example: (
            "window_time(window) FROM (SELECT window(at, '1 hour') FROM VALUES (TIMESTAMP'2024-03-15 09:41:20') t(at))",
            "2024-03-15 09:59:59.999999",
        ),
        definition: plan!(|window: Arg<Any>| last_moment(&window)),
    },
    Function {
        names: &["time_bucket"],
        about: "The start of the bucket that holds the timestamp; the buckets count from 1970, or from an origin.",
        example: (
            "time_bucket(INTERVAL 15 MINUTES, TIMESTAMP'2024-03-15 09:41:20')",
            "2024-03-15 09:30:00",
        ),
        definition: plan!(|width: Arg<Any>,
                           moment: Arg<Timestamp>,
                           origin: Option<Arg<Timestamp>>| {
            let span = match (width.required_constant("The width")?, &width.ty) {
                (Datum::Null, _) => return Ok(Typed::null(Type::Timestamp)),
                (Datum::Int(months @ 1..), ty) if ty.counts_months() => Span::Months(months),
                (Datum::Int(micros @ 1..), Type::Interval(..)) => Span::Micros(micros),
                _ => bail!("The width must be a positive interval, such as INTERVAL 15 MINUTES."),
            };
            let epoch = Typed::literal(0, Type::Timestamp)?;
            let origin = origin.as_deref().unwrap_or(&epoch);
            rows!(
                [moment, origin],
                Type::Timestamp,
                |moment: Timestamp, origin: Timestamp| bucket(span, moment.0, origin.0)
            )
        }),
    },
];

fn window_type() -> Type {
    Type::Struct(
        ["start", "end"]
            .map(|name| (name.into(), Type::Timestamp))
            .into(),
    )
}

/// NULL where there is no end.
fn window(start: Typed, end: Typed) -> Result<Typed> {
    let has_end = end.expr.clone().is_not_null();
    Ok(only_where(
        has_end,
        &structure(vec!["start".into(), "end".into()], &[start, end])?,
    ))
}

fn last_moment(window: &Typed) -> Result<Typed> {
    if window.ty != window_type() {
        bail!(
            "`window_time` takes the result of `window`, not {}.",
            window.ty
        );
    }
    rows!(
        [field(window, "end")?],
        Type::Timestamp,
        |end: Timestamp| end.0.checked_sub(1)
    )
}

/// A window stands for its last moment, so that windows can be grouped into longer ones.
fn timestamp(moment: &Typed) -> Result<Typed> {
    match &moment.ty {
        Type::Date | Type::Timestamp | Type::String | Type::Null => moment.cast(&Type::Timestamp),
        ty if *ty == window_type() => last_moment(moment),
        ty => bail!("A window of time needs a timestamp, not {ty}."),
    }
}

fn duration(argument: &Typed) -> Result<Typed> {
    let of_micros = |micros: i64| CalendarInterval {
        micros,
        ..Default::default()
    };
    match &argument.ty {
        Type::String => rows!([argument], Type::CalendarInterval, |text: &str| {
            CalendarInterval::parse(text)
                .ok_or_else(|| format!("'{text}' is not a duration such as '15 minutes'."))
        }),
        Type::CalendarInterval | Type::Null => argument.cast(&Type::CalendarInterval),
        ty @ Type::Interval(..) if !ty.counts_months() => {
            rows!([argument], Type::CalendarInterval, |length: Interval| {
                of_micros(length.0)
            })
        }
        ty => bail!("A duration is written as '15 minutes', and is no {ty}."),
    }
}

fn micros(argument: &Typed) -> Result<i64> {
    let length =
        CalendarInterval::of(&duration(argument)?.required_constant("A window's duration")?);
    if length.months != 0 {
        bail!(
            "A window cannot count in months, whose lengths differ. Use time_bucket or date_trunc."
        );
    }
    Ok(i64::from(length.days)
        .saturating_mul(DAY)
        .saturating_add(length.micros))
}

fn windows(moment: &Typed, length: i64, slide: i64, offset: i64) -> Result<Typed> {
    if !(1..=length).contains(&slide) || offset.unsigned_abs() >= slide.unsigned_abs() {
        bail!(
            "A window's length must be positive, its slide no longer than that, and its offset shorter than the slide."
        );
    }
    if length / slide > MAX_OVERLAP {
        bail!("A row may fall in {MAX_OVERLAP} windows. Make the slide longer.");
    }
    let latest = move |moment: i64| bucket(Span::Micros(slide), moment, offset);
    if slide == length {
        let start = rows!([moment], Type::Timestamp, |moment: Timestamp| {
            latest(moment.0)
        })?;
        let end = rows!([start], Type::Timestamp, |start: Timestamp| {
            start.0.checked_add(length)
        })?;
        return window(start, end);
    }
    rows!([moment], window_type().array(), |moment: Timestamp| {
        let starts = std::iter::successors(latest(moment.0), |start| start.checked_sub(slide));
        let windows = starts.map_while(|start| {
            Some([
                start,
                start.checked_add(length).filter(|end| *end > moment.0)?,
            ])
        });
        windows.map(Datum::from_iter).collect::<Datum>()
    })
}

fn bucket(span: Span, moment: i64, origin: i64) -> Option<i64> {
    if let Span::Micros(size) = span {
        return moment.checked_sub(moment.checked_sub(origin)?.rem_euclid(size));
    }
    // A short month can put the count of whole spans one out, either way.
    let near = span.between(origin, moment)?;
    let starts = (near - 1..=near + 1)
        .rev()
        .filter_map(|count| span.add(origin, count));
    starts.into_iter().find(|start| *start <= moment)
}
