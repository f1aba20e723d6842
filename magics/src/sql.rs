//! The flags of `%%sql` and `%sql`.

use std::path::PathBuf;

use oxbook_chart_spec::Spec;
use serde::{Deserialize, Serialize};

use crate::words::{Words, variable_name};
use crate::{UsageError, chart, unknown};

/// SQL statements, and what to do with the last one's result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SqlCell {
    pub text: String,
    /// The line of the cell on which `text` starts, from 1.
    pub first_line: usize,
    pub variable: Option<String>,
    pub quiet: bool,
    /// The result is cut to this many rows.
    pub max_rows: Option<usize>,
    /// Without one, the notebook's.
    pub dialect: Option<Dialect>,
    /// Whether it runs here even when there is a cluster.
    pub is_local: bool,
    /// Whether a cluster's error shows its Java stack.
    pub with_stack: bool,
    pub export: Option<PathBuf>,
    pub chart: Option<Spec>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    Spark,
    Polars,
}

impl Dialect {
    pub fn parse(name: &str) -> Result<Self, UsageError> {
        match name {
            "spark" => Ok(Self::Spark),
            "polars" => Ok(Self::Polars),
            _ => Err(unknown("dialect", name, &["spark", "polars"])),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Spark => "spark",
            Self::Polars => "polars",
        }
    }
}

const FLAGS: &[&str] = &["-o", "-n", "--maxrows", "--export", "--dialect", "--chart"];
const SWITCHES: &[&str] = &["-q", "--local", "--stack"];

/// Reads what follows the magic's name: flags, then SQL, which may start on the same line.
pub(crate) fn parse(after_magic: &str, first_line: usize) -> Result<SqlCell, UsageError> {
    let line_end = after_magic.find('\n').unwrap_or(after_magic.len());
    let mut words = Words {
        rest: &after_magic[..line_end],
    };
    let mut cell = SqlCell {
        first_line,
        ..SqlCell::default()
    };
    let mut chart_options = Vec::new();
    while words.at_flag() {
        let word = words.next()?.unwrap_or_default();
        let (flag, attached) = word
            .split_once('=')
            .map_or((&*word, None), |(flag, value)| (flag, Some(value)));
        if ["-m", "--samplemethod", "-r", "--samplefraction"].contains(&flag) {
            return Err(UsageError(format!(
                "oxbook has no `{flag}`. `-n ROWS` takes the first rows. For a sample, write `FROM t TABLESAMPLE (10 PERCENT)`."
            )));
        }
        let known = [FLAGS, SWITCHES, chart::OPTIONS, chart::SWITCHES].concat();
        let Some(&flag) = known.iter().find(|known| **known == flag) else {
            return Err(unknown("flag", flag, &known));
        };
        if SWITCHES.contains(&flag) || chart::SWITCHES.contains(&flag) {
            if attached.is_some() {
                return Err(UsageError(format!("`{flag}` takes no value.")));
            }
            match flag {
                "-q" => cell.quiet = true,
                "--local" => cell.is_local = true,
                "--stack" => cell.with_stack = true,
                _ => chart_options.push((flag, String::new())),
            }
            continue;
        }
        let value = match attached {
            Some(value) => value.to_owned(),
            None => words
                .value()?
                .ok_or_else(|| UsageError(format!("`{flag}` needs a value after it.")))?,
        };
        match flag {
            "-o" => cell.variable = Some(variable_name(value)?),
            "-n" | "--maxrows" => cell.max_rows = row_limit(flag, &value)?,
            "--dialect" => cell.dialect = Some(Dialect::parse(&value)?),
            "--export" => cell.export = Some(value.into()),
            "--chart" => cell.chart = Some(Spec::new(value.parse().map_err(UsageError)?)),
            _ => chart_options.push((flag, value)),
        }
        while flag == "--value" && !is_statement(words.rest) {
            let Some(column) = words.value()? else { break };
            chart_options.push((flag, column));
        }
    }
    for (flag, value) in chart_options {
        let needs_chart = || {
            UsageError(format!(
                "`{flag}` describes a chart. Add `--chart TYPE`, such as `--chart bar`."
            ))
        };
        chart::set(cell.chart.as_mut().ok_or_else(needs_chart)?, flag, value)?;
    }
    cell.text = after_magic[line_end - words.rest.trim_start().len()..].to_owned();
    Ok(cell)
}

/// As in sparkmagic, a negative number means no limit.
fn row_limit(flag: &str, value: &str) -> Result<Option<usize>, UsageError> {
    let rows: i64 = value
        .parse()
        .map_err(|_| UsageError(format!("`{flag}` needs a number of rows, or -1 for all.")))?;
    Ok(rows.try_into().ok())
}

fn is_statement(text: &str) -> bool {
    let word = text.split_whitespace().next().unwrap_or_default();
    let starters = ["select", "with", "values", "from", "table", "--"];
    word.starts_with('(')
        || starters
            .iter()
            .any(|starter| word.eq_ignore_ascii_case(starter))
}
