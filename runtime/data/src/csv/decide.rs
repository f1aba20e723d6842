//! Settles each column's type from what its own values allow. Another column only breaks a true tie.

use polars::prelude::*;

use super::report::Report;
use super::survey::Column;
use super::value::*;
use crate::options::Options;
use crate::suggestion_or_choices;

/// One reading, with the flags that shape its type, or 0 for text.
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Choice(pub Readings);

impl Choice {
    const TEXT: Self = Self(0);

    pub fn dtype(self) -> DataType {
        match self.0 {
            choice if choice == 0 || choice & DIGITS != 0 => DataType::String,
            BOOLEAN => DataType::Boolean,
            choice if choice & (WHOLE_BY_POINT | WHOLE_BY_COMMA) != 0 => DataType::Int64,
            choice if choice & NUMBER != 0 => DataType::Float64,
            choice if choice & DAY_ONLY != 0 => DataType::Date,
            _ => DataType::Datetime(TimeUnit::Microseconds, None),
        }
    }
}

type Columns = PlIndexMap<String, Column>;

pub struct Rules<'a> {
    pub separator: u8,
    pub options: &'a Options,
    pub declared: &'a [Field],
    /// The line of a column's first misfit.
    pub first_misfit: &'a dyn Fn(&str) -> Option<String>,
}

/// The one of a pair of readings that the columns with no choice agree on, and the first such column.
fn evident(columns: &Columns, pair: Readings) -> Option<(Readings, &str)> {
    let mut sure = columns.iter().filter_map(|(name, column)| {
        let ways = column.readings & pair;
        let is_sure = column.values > 0
            && column.misfit.is_none()
            && column.readings & (EITHER_WAY | ADDRESS) == 0
            && ways.count_ones() == 1;
        is_sure.then_some((ways, name.as_str()))
    });
    let first = sure.next()?;
    sure.all(|(way, _)| way == first.0).then_some(first)
}

fn lowest(ways: Readings) -> Readings {
    ways & ways.wrapping_neg()
}

impl Rules<'_> {
    /// `columns` holds every file's, by name.
    pub fn choices(&self, columns: &Columns, report: &mut Report) -> PolarsResult<Vec<Choice>> {
        let as_text = self.named("textColumns", columns)?;
        let as_numbers = self.named("numberColumns", columns)?;
        let infers = self.options.flag("inferSchema")?.unwrap_or(true);
        let mut choose = |name: &str, column: &Column| {
            let declared = self.declared.iter().find(|field| field.name == name);
            let declared = declared.map(|field| &field.dtype);
            let is_number =
                as_numbers.contains(&name) || declared.is_some_and(DataType::is_numeric);
            let is_text = match declared {
                Some(dtype) => dtype.is_string() || dtype.is_binary(),
                None => {
                    !is_number && (!infers || !self.declared.is_empty() || as_text.contains(&name))
                }
            };
            if is_text {
                return Ok(Choice::TEXT);
            }
            if let Some((_, text)) = &column.misfit {
                let cause = || {
                    let line = (self.first_misfit)(name).unwrap_or_default();
                    format!("{line} holds {text:?}. If that means NULL, set `nullValue`")
                };
                polars_ensure!(!as_numbers.contains(&name), ComputeError: "`{name}` cannot be read as numbers, because {}", cause());
                // `00123` is a code, and adds up rightly all the same.
                let is_code = text.bytes().all(|byte| byte.is_ascii_digit())
                    || column.readings & ADDRESS != 0;
                if declared.is_none() && column.values * 2 >= column.words.max(1) && !is_code {
                    report.doubt(format!("`{name}` is text, because {}.", cause()));
                }
                return Ok(Choice::TEXT);
            }
            let choice = match column.readings {
                _ if column.values == 0 => Choice::TEXT,
                readings if readings & NUMBER != 0 => {
                    self.number(name, is_number, columns, report)?
                }
                readings if readings & DATE != 0 => {
                    self.date(name, declared.is_some(), columns, report)?
                }
                readings if readings & BOOLEAN != 0 && readings & TEXT_CELL == 0 => Choice(BOOLEAN),
                readings if readings & BOOLEAN != 0 => Choice::TEXT,
                _ => {
                    report.doubt(format!(
                        "`{name}` is text, because its values are written in more than one way."
                    ));
                    Choice::TEXT
                }
            };
            let keeps_digits = choice.0 & NUMBER != 0 && declared.is_some_and(DataType::is_decimal);
            Ok(Choice(choice.0 | if keeps_digits { DIGITS } else { 0 }))
        };
        let choices = columns.iter().map(|(name, column)| choose(name, column));
        choices.collect()
    }

    fn named(&self, option: &str, columns: &Columns) -> PolarsResult<Vec<&str>> {
        let names = self.options.list(option);
        if let Some(name) = names.iter().find(|name| !columns.contains_key(**name)) {
            let hint = suggestion_or_choices(name, columns.keys().map(String::as_str));
            polars_bail!(ComputeError: "`{option}` names no column `{name}`.{hint}");
        }
        Ok(names)
    }

    fn number(
        &self,
        name: &str,
        is_asked_for: bool,
        columns: &Columns,
        report: &mut Report,
    ) -> PolarsResult<Choice> {
        let column = &columns[name];
        let has = |flags: Readings| column.readings & flags != 0;
        let met = |flags: Readings| column.met & flags != 0;
        let mark = self.options.choice("decimal", &[".", ","])?;
        let mark = mark.map(|index| [POINT, COMMA][index]);
        let cause = match () {
            () if is_asked_for => None,
            () if has(ADDRESS) => return Ok(Choice::TEXT),
            () if met(TEXT_CELL) && mark.is_none() => Some("the sheet holds numbers in it as text"),
            () if met(SYMBOL) => Some("its numbers have a currency or percent sign"),
            () if met(PLUS) && !met(NEGATIVE) && has(WHOLE_BY_POINT) => {
                Some("its numbers start with a plus, as codes do")
            }
            () => None,
        };
        if let Some(cause) = cause {
            report.doubt(format!(
                "`{name}` is text, because {cause}. To add them up, name it in `numberColumns`."
            ));
            return Ok(Choice::TEXT);
        }
        let ways = column.readings & NUMBER;
        let other = evident(columns, NUMBER);
        let way = match mark {
            Some(mark) if ways & mark == 0 => {
                report.doubt(format!(
                    "`{name}` is left as text, because it does not fit the option `decimal`."
                ));
                return Ok(Choice::TEXT);
            }
            Some(mark) => mark,
            None if ways != NUMBER || has(EITHER_WAY) => lowest(ways),
            // Numbers as programs write them have a point, except in the files that are parted by semicolons.
            None if has(PLAIN) && self.separator != b';' => {
                if let Some((COMMA, other)) = other {
                    report.doubt(format!(
                        "`{name}` is read with decimal points, though `{other}` has commas. If they group thousands, set `decimal` to `,`."
                    ));
                }
                POINT
            }
            None => match other {
                Some((way, other)) => {
                    report.guess(&format!(
                        "that `{name}` has the decimal mark of `{other}` (decimal)"
                    ));
                    way
                }
                None if self.separator == b',' => POINT,
                None => {
                    report.doubt(format!(
                        "`{name}` is left as text, because it is ambiguous. Set `decimal` to `.` or `,`."
                    ));
                    return Ok(Choice::TEXT);
                }
            },
        };
        match way {
            _ if mark.is_some() || has(EITHER_WAY) => {}
            COMMA => report.guess("decimal commas (decimal)"),
            _ if met(GROUPED) => report.guess("thousands separators (decimal)"),
            _ => {}
        }
        let whole = if way == POINT {
            WHOLE_BY_POINT
        } else {
            WHOLE_BY_COMMA
        };
        Ok(Choice(way | column.readings & whole))
    }

    /// Spark's patterns are taken for their order alone.
    fn asked_order(&self) -> PolarsResult<Option<Readings>> {
        let options = self.options;
        let pattern = options.get("dateFormat").or(options.get("timestampFormat"));
        let by_pattern =
            pattern.and_then(|pattern| pattern.chars().find_map(|letter| "dMy".find(letter)));
        let index = options.choice("dateOrder", &["dmy", "mdy", "ymd"])?;
        Ok(index
            .or(by_pattern)
            .map(|index| [DAY_FIRST, MONTH_FIRST, YEAR_FIRST][index]))
    }

    fn date(
        &self,
        name: &str,
        is_asked_for: bool,
        columns: &Columns,
        report: &mut Report,
    ) -> PolarsResult<Choice> {
        let column = &columns[name];
        let has = |flags: Readings| column.readings & flags != 0;
        let asked = self.asked_order()?;
        let ways = column.readings & (DAY_FIRST | MONTH_FIRST);
        let way = match asked {
            Some(asked) if has(asked) => Ok(asked),
            Some(_) => Err("it does not fit the option `dateOrder`"),
            None if column.met & TEXT_CELL != 0 && !is_asked_for => {
                Err("the sheet holds dates in it as text. `dateOrder` reads them as dates")
            }
            None if ways == 0 => Err("its dates fit only the `dateOrder` `ymd`"),
            None if ways.count_ones() == 1 || has(EITHER_WAY) => Ok(lowest(ways)),
            None => evident(columns, ways)
                .map(|(way, _)| way)
                .ok_or("it is ambiguous. Set `dateOrder` to `dmy` or `mdy`"),
        };
        let way = match way {
            Ok(way) => way,
            Err(cause) => {
                report.doubt(format!("`{name}` is left as text, because {cause}."));
                return Ok(Choice::TEXT);
            }
        };
        match way {
            _ if asked.is_some() || has(EITHER_WAY) => {}
            DAY_FIRST => report.guess("days before months (dateOrder)"),
            _ => report.guess("months before days (dateOrder)"),
        }
        if !has(FULL_YEAR) {
            report.guess("short years from 1969 to 2068 (textColumns)");
        }
        if !has(LOCAL) {
            report.guess("times in UTC (textColumns)");
        }
        Ok(Choice(way | column.readings & DAY_ONLY))
    }
}
