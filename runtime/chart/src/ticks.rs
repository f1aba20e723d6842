//! Chooses round positions along an axis, and labels them.

use chrono::{Datelike, NaiveDate, NaiveTime};

use crate::figure::{Scale, is_drawable_span};
use crate::format::{moment, with_commas};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const MONTH: f64 = 30.44 * DAY;
const FIRST_MONDAY: f64 = 4.0 * DAY;

#[derive(Clone, Debug)]
pub(crate) struct Tick {
    pub at: f64,
    /// A second line, after a newline, gives the date or the year where it changes.
    pub label: String,
}

/// At most `most + 1` ticks from `low` to `high`, which must be a drawable span.
pub(crate) fn ticks(scale: &Scale, (low, high): (f64, f64), most: usize) -> Vec<Tick> {
    let least_step = (high - low) / most as f64;
    match scale {
        Scale::Real => numbers(low, high, round_step(least_step)),
        Scale::Whole => numbers(low, high, round_step(least_step.max(1.0))),
        Scale::Time => times(low, high, least_step),
        Scale::Date => times(low, high, least_step.max(DAY)),
        Scale::Categories(labels) => {
            let shown =
                low.ceil().max(0.0) as usize..((high + 1.0).max(0.0) as usize).min(labels.len());
            let step = shown.len().div_ceil(most.max(1)).max(1);
            shown
                .step_by(step)
                .map(|index| Tick {
                    at: index as f64,
                    label: labels[index].clone(),
                })
                .collect()
        }
    }
}

/// Powers of ten, with their doubles and halves where there is room. Within a decade, round numbers serve better.
pub(crate) fn log_ticks((low, high): (f64, f64), most: usize) -> Vec<Tick> {
    let decades = high.log10() - low.log10();
    if decades < 1.0 && is_drawable_span(low, high) {
        return numbers(low, high, round_step((high - low) / (most as f64 * 0.7)));
    }
    let digits: &[f64] = if decades * 3.0 <= most as f64 + 1.0 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let powers = multiples(
        low.log10().floor(),
        high.log10(),
        (decades / most as f64).ceil().max(1.0),
    );
    let all = powers.flat_map(|power| {
        digits
            .iter()
            .filter_map(move |digit| format!("{digit}e{power}").parse::<f64>().ok())
    });
    let label = |at: f64| match [(1e12, "T"), (1e9, "B"), (1e6, "M")]
        .into_iter()
        .find(|(unit, _)| at >= *unit)
    {
        _ if !(1e-4..1e15).contains(&at) => format!("{at:e}"),
        Some((unit, suffix)) => format!("{}{suffix}", at / unit),
        None => with_commas(at),
    };
    all.filter(|at| (low * 0.999_999..=high * 1.000_001).contains(at))
        .map(|at| Tick {
            at,
            label: label(at),
        })
        .collect()
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powi(least.log10().floor() as i32);
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least * 0.999)
        .unwrap_or(10.0 * power)
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = (
        (low / step - 1e-9).ceil() as i64,
        (high / step + 1e-9).floor() as i64,
    );
    (first..=last).map(move |index| index as f64 * step)
}

fn numbers(low: f64, high: f64, step: f64) -> Vec<Tick> {
    let exponent = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let largest = low.abs().max(high.abs());
    let (unit, suffix) = [(1e12, "T"), (1e9, "B"), (1e6, "M")]
        .into_iter()
        .find(|&(unit, _)| largest >= unit && step >= unit / 10.0)
        .unwrap_or((1.0, ""));
    let decimals = (-exponent(step / unit)).max(0) as usize;
    let label = |at: f64| {
        if at == 0.0 && (unit > 1.0 || largest < 1e-4) {
            "0".to_owned()
        } else if !(1e-4..1e15).contains(&largest) {
            format!(
                "{at:.*e}",
                (exponent(largest) - exponent(step)).max(0) as usize
            )
        } else if largest < 1e4 {
            // Years, among others, read better without a comma.
            format!("{at:.decimals$}")
        } else {
            with_commas(format!("{:.decimals$}", at / unit)) + suffix
        }
    };
    multiples(low, high, step)
        .map(|at| Tick {
            at,
            label: label(at).replacen('-', "−", 1),
        })
        .collect()
}

fn times(low: f64, high: f64, least_step: f64) -> Vec<Tick> {
    let clock_steps = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0].into_iter();
    let mut steps = (clock_steps.clone())
        .chain(clock_steps.map(|minutes| minutes * 60.0))
        .chain([1.0, 2.0, 3.0, 6.0, 12.0, 24.0, 48.0, 168.0, 336.0].map(|hours| hours * HOUR));
    let step = if least_step < 0.5 {
        Some(round_step(least_step.max(1e-6)))
    } else {
        steps.find(|&s| s >= least_step)
    };
    let Some(step) = step else {
        return months(low, high, least_step / MONTH);
    };
    let (detail, context) = match step {
        ..1e-3 => ("%H:%M:%S%.6f", "%Y-%m-%d"),
        ..1.0 => ("%H:%M:%S%.3f", "%Y-%m-%d"),
        ..60.0 => ("%H:%M:%S", "%Y-%m-%d"),
        ..DAY => ("%H:%M", "%Y-%m-%d"),
        _ => ("%b %-d", "%Y"),
    };
    let origin = if step >= 7.0 * DAY { FIRST_MONDAY } else { 0.0 };
    label_times(
        multiples(low - origin, high - origin, step).map(|at| at + origin),
        detail,
        context,
    )
}

fn months(low: f64, high: f64, least_months: f64) -> Vec<Tick> {
    let within_a_year = [1.0, 2.0, 3.0, 6.0]
        .into_iter()
        .find(|&step| step >= least_months);
    let step = within_a_year.unwrap_or_else(|| 12.0 * round_step((least_months / 12.0).max(1.0)));
    let month_number =
        |at| moment(at).map(|moment| f64::from(moment.year()) * 12.0 + f64::from(moment.month0()));
    let (Some(first), Some(last)) = (month_number(low), month_number(high)) else {
        return Vec::new();
    };
    let starts = multiples(first, last, step)
        .filter_map(|month| {
            NaiveDate::from_ymd_opt(
                month.div_euclid(12.0) as i32,
                month.rem_euclid(12.0) as u32 + 1,
                1,
            )
        })
        .map(|date| date.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
        .filter(|&at| at >= low);
    if within_a_year.is_some() {
        label_times(starts, "%b", "%Y")
    } else {
        label_times(starts, "%Y", "")
    }
}

fn label_times(positions: impl Iterator<Item = f64>, detail: &str, context: &str) -> Vec<Tick> {
    let mut last_context = String::new();
    let tick = |at| {
        let moment = moment(at)?;
        let (mut label, context) = (
            moment.format(detail).to_string(),
            moment.format(context).to_string(),
        );
        if context != last_context {
            label = format!("{label}\n{context}");
            last_context = context;
        }
        Some(Tick { at, label })
    };
    positions.filter_map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, low: f64, high: f64) -> Vec<String> {
        ticks(&scale, (low, high), 5)
            .into_iter()
            .map(|tick| tick.label)
            .collect()
    }

    #[test]
    fn numbers_are_round_and_short() {
        assert_eq!(
            labels(Scale::Real, -0.25, 0.61),
            ["−0.2", "0.0", "0.2", "0.4", "0.6"]
        );
        assert_eq!(labels(Scale::Whole, 2016.9, 2018.1), ["2017", "2018"]);
        assert_eq!(
            labels(Scale::Real, 0.0, 52_000.0),
            ["0", "20,000", "40,000"]
        );
        assert_eq!(
            labels(Scale::Real, 0.0, 1.6e6),
            ["0", "0.5M", "1.0M", "1.5M"]
        );
    }

    #[test]
    fn a_log_scale_has_powers_of_ten() {
        let labels = |range| {
            log_ticks(range, 6)
                .into_iter()
                .map(|tick| tick.label)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            labels((0.05, 2e4)),
            ["0.1", "1", "10", "100", "1,000", "10,000"]
        );
        assert_eq!(labels((0.9, 60.0)), ["1", "2", "5", "10", "20", "50"]);
    }

    #[test]
    fn times_fall_on_the_calendar() {
        let may_2018 = 1_525_132_800.0;
        assert_eq!(
            labels(Scale::Date, may_2018, may_2018 + 15.0 * DAY),
            ["May 7\n2018", "May 14"]
        );
        assert_eq!(
            labels(Scale::Date, may_2018, may_2018 + 360.0 * DAY),
            ["Jul\n2018", "Oct", "Jan\n2019", "Apr"]
        );
        assert_eq!(
            labels(Scale::Time, may_2018, may_2018 + 0.6 * HOUR)[..2],
            ["00:00\n2018-05-01", "00:10"]
        );
    }
}
