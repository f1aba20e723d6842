//! Settles each column's type from what its values allow, and words what had to be guessed.

use polars::prelude::*;

use super::survey::Column;
use super::value::*;
use crate::options::Options;
use crate::suggestion_or_choices;

/// One reading, with the flags that shape its type, or 0 for text.
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Choice(pub Readings);

impl Choice {
    pub fn dtype(self) -> DataType {
        match self.0 {
            0 => DataType::String,
            BOOLEAN => DataType::Boolean,
            choice if choice & (WHOLE_BY_POINT | WHOLE_BY_COMMA) != 0 => DataType::Int64,
            choice if choice & NUMBER != 0 => DataType::Float64,
            choice if choice & DAY_ONLY != 0 => DataType::Date,
            _ => DataType::Datetime(TimeUnit::Microseconds, None),
        }
    }
}

/// Spark's patterns are taken for their order alone.
fn asked_order(options: &Options) -> PolarsResult<Option<Readings>> {
    let pattern = options.get("dateFormat").or(options.get("timestampFormat"));
    let by_pattern =
        pattern.and_then(|pattern| pattern.chars().find_map(|letter| "dMy".find(letter)));
    Ok(options
        .choice("dateOrder", &["dmy", "mdy", "ymd"])?
        .or(by_pattern)
        .map(|place| [DAY_FIRST, MONTH_FIRST, YEAR_FIRST][place]))
}

/// `columns` holds every file's, by name. Adds to `guesses`, and to `doubts`, which are whole sentences.
pub fn choices(
    columns: &PlIndexMap<String, Column>,
    separator: u8,
    options: &Options,
    guesses: &mut Vec<String>,
    doubts: &mut Vec<String>,
) -> PolarsResult<Vec<Choice>> {
    let as_text: Vec<_> = options
        .get("textColumns")
        .into_iter()
        .flat_map(|names| names.split(','))
        .map(str::trim)
        .collect();
    if let Some(name) = as_text.iter().find(|name| !columns.contains_key(**name)) {
        polars_bail!(ComputeError: "`textColumns` names no column `{name}`.{}", suggestion_or_choices(name, columns.keys().map(String::as_str)));
    }
    let infers = options.flag("inferSchema")?.unwrap_or(true);
    let (asked_mark, asked_order) = (
        options
            .choice("decimal", &[".", ","])?
            .map(|place| [POINT, COMMA][place]),
        asked_order(options)?,
    );
    // One column that can only be read one way settles those that could be read both ways.
    let evident = |pair: Readings| {
        let sure = columns
            .values()
            .filter(|column| column.values > 0 && column.readings & EITHER_WAY == 0)
            .map(|column| column.readings & pair)
            .filter(|ways| ways.count_ones() == 1);
        Some(sure.fold(0, |all, way| all | way)).filter(|ways| ways.count_ones() == 1)
    };
    let mut guess = |text: &str| {
        guesses.extend((!guesses.iter().any(|made| made == text)).then(|| text.to_owned()))
    };
    let mut choose = |name: &String, column: &Column| {
        let has = |flags: Readings| column.readings & flags != 0;
        let (ways, asked, option, usual) = match column.readings {
            _ if !infers
                || column.values == 0
                || !has(TYPED)
                || as_text.contains(&name.as_str()) =>
            {
                return Choice(0);
            }
            _ if has(BOOLEAN) => return Choice(BOOLEAN),
            // Where commas part the fields, or the numbers are as programs write them, the mark is a point.
            readings if has(NUMBER) => (
                readings & NUMBER,
                asked_mark,
                "`decimal` to `.` or `,`",
                (separator == b',' || has(PLAIN) && separator != b';').then_some(POINT),
            ),
            readings if asked_order == Some(YEAR_FIRST) => (readings & DATE, asked_order, "", None),
            readings => (
                readings & (DAY_FIRST | MONTH_FIRST),
                asked_order,
                "`dateOrder` to `dmy` or `mdy`",
                None,
            ),
        };
        let way = match asked {
            Some(asked) if ways & asked == 0 => None,
            Some(asked) => Some(asked),
            None if ways.count_ones() == 1 || has(EITHER_WAY) => Some(ways & ways.wrapping_neg()),
            None => evident(ways).or(usual),
        };
        let Some(way) = way.filter(|way| *way != 0) else {
            doubts.push(match (asked, ways) {
                (None, 1..) => format!("`{name}` is left as text, because it is ambiguous. Set {option}."),
                _ => {
                    format!("`{name}` is left as text, because it does not fit the options `decimal` and `dateOrder`.")
                }
            });
            return Choice(0);
        };
        match way {
            _ if asked.is_some() || has(EITHER_WAY) => {}
            COMMA => guess("decimal commas (decimal)"),
            POINT if column.met & GROUPED != 0 => guess("thousands separators (decimal)"),
            DAY_FIRST => guess("days before months (dateOrder)"),
            MONTH_FIRST => guess("months before days (dateOrder)"),
            _ => {}
        }
        if has(DATE) && !has(FULL_YEAR) {
            guess("short years from 1969 to 2068 (textColumns)");
        }
        if has(DATE) && !has(LOCAL) {
            guess("times in UTC (textColumns)");
        }
        Choice(
            way | column.readings
                & match way {
                    POINT => WHOLE_BY_POINT,
                    COMMA => WHOLE_BY_COMMA,
                    _ => DAY_ONLY,
                },
        )
    };
    Ok(columns
        .iter()
        .map(|(name, column)| choose(name, column))
        .collect())
}
