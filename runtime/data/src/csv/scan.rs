//! Has polars scan a surveyed file: as it is if it is clean, and otherwise from a tidy copy.

use std::io::Write;
use std::path::Path;

use polars::prelude::*;

use super::decide::Choice;
use super::opened::Opened;
use super::reader::Reader;
use super::records::{NO_QUOTE, Records};
use super::report::explain;
use super::survey::{Column, Rules};
use super::{Origin, surveyed, value, write_quoted};
use crate::location::absolute;
use crate::options::Options;
use crate::staging;

const MAX_MAPPED_BYTES: u64 = 384 << 20;
/// An empty column that follows a lone one in the copy, since polars may skip an empty line.
const PADDING: &str = "__oxbook_padding";

fn is_plain(choice: Choice, column: &Column) -> bool {
    let has_own_form = column.values == 0
        || choice.0 & value::DATE == 0
        || (choice.0 ^ column.readings) & value::DAY_ONLY == 0;
    choice.0 == 0 || column.is_plain() && choice.0 & value::COMMA == 0 && has_own_form
}

pub fn scan(file: &Opened, choices: &[Choice], options: &Options) -> PolarsResult<LazyFrame> {
    let Opened { layout, survey, .. } = file;
    let columns = || choices.iter().zip(&survey.columns);
    // polars takes a header with no line break after it for a row.
    let is_clean = survey.rows > 0
        && !(survey.is_odd || layout.is_odd || layout.is_spaced)
        && file.names.len() == layout.names.len()
        && options.nulls().is_empty()
        && columns().all(|(choice, column)| is_plain(*choice, column));
    let path = if is_clean {
        file.path.clone()
    } else {
        let key = (
            staging::identity(&file.path)?,
            layout.start,
            options,
            choices,
        );
        staging::copy(key, |out| write_tidy(file, choices, options, out))?
    };
    let mut reader = reader_of(&path)?;
    if is_clean {
        reader = reader
            .with_skip_lines(layout.lines_before)
            .with_separator(layout.dialect.separator)
            .with_quote_char(Some(layout.dialect.quote).filter(|quote| *quote != NO_QUOTE));
    }
    let mut schema = Schema::default();
    let mut timestamps = Vec::new();
    for (name, (choice, column)) in file.names.iter().zip(columns()) {
        let mut dtype = choice.dtype();
        // polars' reader would search for the pattern anew at each value, which takes most of a read's time.
        if dtype.is_datetime() {
            let pattern = if is_clean {
                column.pattern()
            } else {
                value::WRITTEN_MOMENT.into()
            };
            let how = StrptimeOptions {
                format: Some(pattern.into()),
                cache: false,
                ..Default::default()
            };
            let text = Expr::Column(name.into()).str();
            let dtype = std::mem::replace(&mut dtype, DataType::String);
            timestamps.push(text.strptime(dtype, how, lit("raise")));
        }
        schema.insert(name.into(), dtype);
    }
    let is_padded = !is_clean && choices.len() == 1;
    if is_padded {
        schema.insert(PADDING.into(), DataType::String);
    }
    let mut rows = reader
        .with_has_header(false)
        .with_glob(false)
        .with_raise_if_empty(false)
        .with_schema(Some(Arc::new(schema)))
        .finish()?;
    let fields = file.names.iter().zip(choices);
    let fields = fields.map(|(name, choice)| Field::new(name.into(), choice.dtype()));
    let reader = Reader {
        file: std::path::absolute(&path)?,
        dialect: layout.dialect,
        schema: Arc::new(fields.collect()),
        starts: [&survey.starts[..], &[(survey.end, survey.rows)]].concat(),
    };
    let reader = is_clean.then_some(reader);
    surveyed::note(&rows, &timestamps, &path, survey.rows, reader)?;
    if !timestamps.is_empty() {
        rows = rows.with_columns(timestamps);
    }
    if is_padded {
        rows = rows.select([Expr::Column(file.names[0].as_str().into())]);
    }
    Ok(rows)
}

fn write_tidy(
    file: &Opened,
    choices: &[Choice],
    options: &Options,
    out: &mut dyn Write,
) -> PolarsResult<()> {
    let Opened { layout, survey, .. } = file;
    let rules = Rules::new(layout, file.ragged, options);
    let mut records = Records::new(&file.file, layout.dialect, layout.start);
    let mut line = Vec::new();
    while records.offset() < layout.end
        && let Some(record) = records.read().map_err(|fault| explain(&file.path, fault))?
    {
        if rules.leaves_out(&record) {
            continue;
        }
        line.clear();
        for (index, (choice, column)) in choices.iter().zip(&survey.columns).enumerate() {
            let text = record.text(index);
            let text = if choice.0 != 0 || layout.is_spaced {
                text.trim_ascii()
            } else {
                &text
            };
            let is_typed_cell = layout.origin == Origin::Workbook && !record.is_quoted(index);
            let needs_quotes = |byte: &u8| matches!(byte, b',' | b'"' | b'\n' | b'\r');
            match choice.0 {
                _ if rules.is_null(text) => {}
                0 if text.iter().any(needs_quotes) => write_quoted(text, &mut line)?,
                0 => line.extend(text),
                reading if reading & value::NUMBER != 0 && is_typed_cell => line.extend(text),
                reading if reading & value::POINT != 0 && column.is_plain() => line.extend(text),
                reading => value::write_plain(&String::from_utf8_lossy(text), reading, &mut line)?,
            }
            line.push(b',');
        }
        if choices.len() > 1 {
            line.pop();
        }
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}

/// polars maps a whole file into memory, but reads a URL a piece at a time.
fn reader_of(path: &Path) -> PolarsResult<LazyCsvReader> {
    if path.metadata()?.len() <= MAX_MAPPED_BYTES {
        return Ok(LazyCsvReader::new(absolute(path)?));
    }
    let escaped = absolute(&path.canonicalize()?)?
        .as_str()
        .replace('%', "%25");
    Ok(LazyCsvReader::new(PlRefPath::new(format!(
        "file://{escaped}"
    ))))
}
