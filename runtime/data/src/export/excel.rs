//! Writes a workbook of one sheet. Text is always a cell of text, so no spreadsheet runs it or takes it for a number.

use std::path::Path;

use polars::prelude::*;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::{for_each_batch, text};

const MAX_ROWS: usize = 1_048_575;
const MAX_COLUMNS: usize = 16_384;
const MAX_TEXT_CHARACTERS: usize = 32_767;
/// Excel rounds a number that has more.
const MAX_DIGITS: u32 = 15;
const DAYS_BEFORE_1970: f64 = 25_569.0;
/// Excel's days from 1 March 1900, before which its calendar is wrong, to the end of 9999.
const DAYS: std::ops::Range<f64> = 61.0..2_958_466.0;
const MICROSECONDS_IN_DAY: f64 = 86_400e6;

struct Sheet {
    workbook: Workbook,
    rows: usize,
}

struct Formats {
    date: Format,
    timestamp: Format,
    time: Format,
}

fn failed(why: XlsxError) -> PolarsError {
    polars_err!(ComputeError: "{why}")
}

pub fn write(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    let mut frame = text::for_sheet(frame)?;
    let schema = frame.collect_schema()?;
    polars_ensure!(schema.len() <= MAX_COLUMNS, ComputeError: "a sheet may have {MAX_COLUMNS} columns. Export to .csv or .parquet");
    let mut workbook = Workbook::new();
    workbook
        .set_tempdir(crate::staging::folder())
        .map_err(failed)?;
    write_header(workbook.add_worksheet_with_constant_memory(), &schema).map_err(failed)?;
    let formats = Formats {
        date: Format::new().set_num_format("yyyy-mm-dd"),
        timestamp: Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
        time: Format::new().set_num_format("hh:mm:ss"),
    };
    let append = move |sheet: &mut Sheet, mut rows: DataFrame| {
        polars_ensure!(sheet.rows + rows.height() <= MAX_ROWS, ComputeError: "a sheet may have {MAX_ROWS} rows. Export to .csv or .parquet");
        let cells = sheet.workbook.worksheet_from_index(0).map_err(failed)?;
        rows.rechunk_mut();
        for row in 0..rows.height() {
            sheet.rows += 1;
            for (index, column) in rows.columns().iter().enumerate() {
                let written = write_cell(
                    cells,
                    sheet.rows as u32,
                    index as u16,
                    column.get(row)?,
                    &formats,
                );
                written.map_err(|why| match why {
                    XlsxError::MaxStringLengthExceeded => polars_err!(
                        ComputeError: "`{}` holds text past a cell's limit of {MAX_TEXT_CHARACTERS} characters. Export to .csv or .parquet", column.name()
                    ),
                    other => failed(other),
                })?;
            }
        }
        Ok(())
    };
    let mut sheet = for_each_batch(frame, Sheet { workbook, rows: 0 }, append)?;
    sheet.workbook.save(path).map_err(failed)
}

fn write_header(sheet: &mut Worksheet, schema: &Schema) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    for (index, (name, dtype)) in schema.iter().enumerate() {
        // A date in a column that is too narrow shows as `####`.
        let least = if dtype.is_datetime() || dtype.is_string() {
            20
        } else {
            12
        };
        let width = (name.chars().count() + 2).clamp(least, 50);
        sheet.set_column_width(index as u16, width as f64)?;
        sheet.write_string_with_format(0, index as u16, name.as_str(), &bold)?;
    }
    sheet.set_freeze_panes(1, 0).map(drop)
}

/// A number or a date that Excel would change is written as text.
fn write_cell(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    value: AnyValue,
    formats: &Formats,
) -> Result<(), XlsxError> {
    let is_exact = |mut digits: u128| {
        while digits > 0 && digits.is_multiple_of(10) && value.dtype().is_decimal() {
            digits /= 10;
        }
        digits < 10_u128.pow(MAX_DIGITS)
    };
    let in_calendar = |days: f64| Some(days + DAYS_BEFORE_1970).filter(|days| DAYS.contains(days));
    let (number, format) = match &value {
        AnyValue::Null => return Ok(()),
        AnyValue::Boolean(flag) => return sheet.write_boolean(row, column, *flag).map(drop),
        AnyValue::Date(days) => (in_calendar((*days).into()), Some(&formats.date)),
        AnyValue::Datetime(micros, ..) | AnyValue::DatetimeOwned(micros, ..) => (
            in_calendar(*micros as f64 / MICROSECONDS_IN_DAY),
            Some(&formats.timestamp),
        ),
        AnyValue::Time(nanos) => (
            Some(*nanos as f64 / 1e3 / MICROSECONDS_IN_DAY),
            Some(&formats.time),
        ),
        AnyValue::Float64(number) => (Some(*number), None),
        // By its digits, so that 0.1 stays 0.1.
        AnyValue::Float32(number) => (number.to_string().parse().ok(), None),
        AnyValue::Decimal(digits, _, scale) => {
            let number = format!("{digits}e-{scale}").parse().ok();
            (number.filter(|_| is_exact(digits.unsigned_abs())), None)
        }
        whole if whole.is_integer() => {
            let digits = whole
                .extract::<i128>()
                .filter(|digits| is_exact(digits.unsigned_abs()));
            (digits.map(|digits| digits as f64), None)
        }
        _ => (None, None),
    };
    match (number.filter(|number| number.is_finite()), format) {
        (Some(number), Some(format)) => sheet.write_number_with_format(row, column, number, format),
        (Some(number), None) => sheet.write_number(row, column, number),
        (None, _) => sheet.write_string(row, column, value.str_value()),
    }
    .map(drop)
}
