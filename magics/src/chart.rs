//! The flags that describe a chart: one for each field of its spec.

use std::str::FromStr;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use oxbook_chart_spec::Spec;

use crate::UsageError;

pub const OPTIONS: &[&str] = &[
    "--key",
    "--value",
    "--series",
    "--agg",
    "--bins",
    "--per",
    "--top",
    "--facet",
    "--size-by",
    "--title",
    "--x-label",
    "--y-label",
    "--x-range",
    "--y-range",
    "--color",
    "--opacity",
    "--point-size",
];
pub const SWITCHES: &[&str] = &[
    "--horizontal",
    "--stacked",
    "--percent",
    "--x-log",
    "--y-log",
    "--diagonal",
    "--no-outliers",
];

pub fn set(spec: &mut Spec, flag: &str, value: String) -> Result<(), UsageError> {
    match flag {
        "--key" => spec.key = Some(value),
        "--value" => spec.values.push(value),
        "--series" => spec.series = Some(value),
        "--facet" => spec.facet = Some(value),
        "--size-by" => spec.size_by = Some(value),
        "--title" => spec.title = Some(value),
        "--x-label" => spec.x_label = Some(value),
        "--y-label" => spec.y_label = Some(value),
        "--color" => spec.color = Some(value),
        "--agg" => spec.aggregate = Some(value.parse().map_err(UsageError)?),
        "--per" => spec.per = Some(value.parse().map_err(UsageError)?),
        "--bins" => spec.bins = Some(number(flag, &value, "a whole number")?),
        "--top" => spec.top = Some(number(flag, &value, "a whole number")?),
        "--opacity" => spec.opacity = Some(number(flag, &value, "a number")?),
        "--point-size" => spec.point_size = Some(number(flag, &value, "a number")?),
        "--x-range" => spec.x_range = Some(range(flag, &value)?),
        "--y-range" => spec.y_range = Some(range(flag, &value)?),
        "--horizontal" => spec.horizontal = true,
        "--stacked" => spec.stacked = true,
        "--percent" => spec.percent = true,
        "--x-log" => spec.x_log = true,
        "--y-log" => spec.y_log = true,
        "--diagonal" => spec.diagonal = true,
        _ => spec.outliers = Some(false),
    }
    Ok(())
}

/// JSON, which carries a spec, has no NaN or infinity.
fn number<T: FromStr>(flag: &str, text: &str, kind: &str) -> Result<T, UsageError> {
    let parsed = text
        .parse()
        .ok()
        .filter(|_| text.parse().is_ok_and(f64::is_finite));
    parsed.ok_or_else(|| UsageError(format!("`{flag}` takes {kind}, not `{text}`.")))
}

/// A date or a timestamp stands for its seconds since 1970.
fn range(flag: &str, text: &str) -> Result<(f64, f64), UsageError> {
    let end = |text: &str| {
        let date = text
            .parse::<NaiveDate>()
            .map(|date| date.and_time(NaiveTime::MIN));
        match date.or_else(|_| text.replace(' ', "T").parse::<NaiveDateTime>()) {
            Ok(moment) => Some(moment.and_utc().timestamp_micros() as f64 / 1e6),
            Err(_) => text.parse::<f64>().ok().filter(|number| number.is_finite()),
        }
    };
    let ends = text
        .split_once(',')
        .and_then(|(low, high)| end(low.trim()).zip(end(high.trim())));
    ends.ok_or_else(|| {
        UsageError(format!(
            "`{flag}` takes two numbers or dates with a comma between, such as 0,100."
        ))
    })
}
