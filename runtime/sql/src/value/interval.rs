//! Intervals: a count of months, or of microseconds.

use super::time::{self, DAY, HOUR, MINUTE, SECOND};
use super::{Type, decimal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

const UNITS: [Unit; 6] = [
    Unit::Year,
    Unit::Month,
    Unit::Day,
    Unit::Hour,
    Unit::Minute,
    Unit::Second,
];

impl Unit {
    /// A unit's word, singular or plural: the field that it counts in, and its size in months or microseconds.
    pub fn parse(word: &str) -> Option<(Self, i64)> {
        let word = word.to_ascii_uppercase();
        match word.strip_suffix('S').unwrap_or(&word) {
            "WEEK" => Some((Self::Day, 7 * DAY)),
            "MILLISECOND" => Some((Self::Second, 1_000)),
            "MICROSECOND" => Some((Self::Second, 1)),
            word => UNITS
                .into_iter()
                .find(|unit| unit.name() == word)
                .map(|unit| (unit, unit.size())),
        }
    }

    pub fn size(self) -> i64 {
        [12, 1, DAY, HOUR, MINUTE, SECOND][self as usize]
    }

    fn name(self) -> &'static str {
        ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"][self as usize]
    }

    /// What stands before this field in `1-2` or `3 04:05:06`.
    fn separator(self) -> char {
        match self {
            Self::Month => '-',
            Self::Hour => ' ',
            _ => ':',
        }
    }

    pub fn range_name(first: Self, last: Self) -> String {
        if first == last {
            first.name().into()
        } else {
            format!("{} TO {}", first.name(), last.name())
        }
    }
}

/// Reads `1 day 2 hours`.
pub fn parse_units(text: &str) -> Option<(i64, Type)> {
    let words: Vec<_> = text
        .split_whitespace()
        .skip_while(|word| word.eq_ignore_ascii_case("interval"))
        .collect();
    let (mut total, mut units) = (0_i64, Vec::new());
    for pair in words.chunks(2) {
        let (unit, size) = Unit::parse(pair.get(1)?)?;
        let (amount, scale) = decimal::parse(pair[0])
            .filter(|(_, scale)| *scale == 0 || size == SECOND && *scale <= 9)?;
        let count = amount.checked_mul(size.into())? / decimal::power(scale.try_into().ok()?);
        total = total.checked_add(count.try_into().ok()?)?;
        units.push(unit);
    }
    let (first, last) = (*units.iter().min()?, *units.iter().max()?);
    (first >= Unit::Day || last <= Unit::Month).then_some((total, Type::Interval(first, last)))
}

/// Reads `1-2` as `YEAR TO MONTH`, or `3 04:05` as `DAY TO MINUTE`.
pub fn parse_fields(text: &str, first: Unit, last: Unit) -> Option<i64> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mut rest, fraction) = unsigned
        .split_once('.')
        .filter(|_| last == Unit::Second)
        .unwrap_or((unsigned, ""));
    let mut total = time::parse_fraction(fraction)?;
    let units = UNITS
        .get(first as usize..=last as usize)
        .filter(|_| first >= Unit::Day || last <= Unit::Month)?;
    for (index, unit) in units.iter().enumerate() {
        let (field, after) = units
            .get(index + 1)
            .map_or(Some((rest, "")), |next| rest.split_once(next.separator()))?;
        let count = i64::from(field.parse::<u32>().ok()?).checked_mul(unit.size())?;
        total = total
            .checked_add(count)
            .filter(|_| index == 0 || count < units[index - 1].size())?;
        rest = after;
    }
    Some(if text.starts_with('-') { -total } else { total })
}

pub fn format(count: i64, first: Unit, last: Unit) -> String {
    let mut text = String::from(if count < 0 { "-" } else { "" });
    let mut rest = count.saturating_abs();
    for &unit in &UNITS[first as usize..=last as usize] {
        text.extend((unit != first).then(|| unit.separator()));
        text += &format!(
            "{:0width$}",
            rest / unit.size(),
            width = if unit > Unit::Day { 2 } else { 1 }
        );
        rest %= unit.size();
    }
    let fraction = if last == Unit::Second {
        time::fraction(rest)
    } else {
        String::new()
    };
    format!(
        "INTERVAL '{text}{fraction}' {}",
        Unit::range_name(first, last)
    )
}
