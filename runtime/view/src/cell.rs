//! One value as one line of text: exact, bounded, and free of control characters.

use std::fmt::{self, Write};

use oxbook_data::beyond_calendar;
use polars::prelude::{AnyValue, Column, Field, Series};

/// Longer than any number, so only text and nested values are ever cut.
const MAX_CHARS: usize = 120;

/// The value's text, or `None` for NULL.
pub(crate) fn cell(column: &Column, row: usize) -> Option<String> {
    text(column, row, Line::default())
}

/// The same with its line breaks, and cut only past `max_chars`.
pub(crate) fn verbatim(column: &Column, row: usize, max_chars: usize) -> Option<String> {
    text(
        column,
        row,
        Line {
            max_chars,
            keeps_controls: true,
            ..Line::default()
        },
    )
}

fn text(column: &Column, row: usize, empty: Line) -> Option<String> {
    let value = column.get(row).ok().filter(|value| !value.is_null())?;
    Some(fill(empty, |line| match value.get_str() {
        Some(text) => line.write_str(text),
        None => write_value(line, &value),
    }))
}

pub(crate) fn name(column: &Column) -> String {
    line(|line| line.write_str(column.name()))
}

pub(crate) fn type_name(column: &Column) -> String {
    line(|line| write!(line, "{}", column.dtype()))
}

fn line(write: impl FnOnce(&mut Line) -> fmt::Result) -> String {
    fill(Line::default(), write)
}

fn fill(mut line: Line, write: impl FnOnce(&mut Line) -> fmt::Result) -> String {
    if write(&mut line).is_err() {
        line.text.push('…');
    }
    line.text
}

/// Fails once it is full, which stops the writing of a huge value early.
struct Line {
    text: String,
    chars: usize,
    max_chars: usize,
    keeps_controls: bool,
}

impl Default for Line {
    fn default() -> Self {
        Self {
            text: String::new(),
            chars: 0,
            max_chars: MAX_CHARS,
            keeps_controls: false,
        }
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if self.chars >= self.max_chars {
                return Err(fmt::Error);
            }
            // Line separators and direction overrides would disturb the neighbouring cells.
            if !self.keeps_controls
                && (character.is_control()
                    || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'))
            {
                self.chars += character.escape_default().len();
                self.text.extend(character.escape_default());
            } else {
                self.chars += 1;
                self.text.push(character);
            }
        }
        Ok(())
    }
}

/// polars' own formatting rounds floats, shortens lists, and panics on dates beyond the calendar.
fn write_value(line: &mut Line, value: &AnyValue) -> fmt::Result {
    if let Some(text) = value.get_str() {
        return write!(line, "{text:?}");
    }
    if let Some(text) = beyond_calendar(value) {
        return line.write_str(&text);
    }
    match value {
        AnyValue::Null => line.write_str("NULL"),
        AnyValue::Float32(float) => write!(line, "{float:?}"),
        AnyValue::Float64(float) => write!(line, "{float:?}"),
        AnyValue::Binary(bytes) => write_bytes(line, bytes),
        AnyValue::BinaryOwned(bytes) => write_bytes(line, bytes),
        AnyValue::List(items) | AnyValue::Array(items, _) => write_list(line, items),
        AnyValue::Struct(_, _, fields) => {
            write_struct(line, fields, &value._iter_struct_av().collect::<Vec<_>>())
        }
        AnyValue::StructOwned(payload) => write_struct(line, &payload.1, &payload.0),
        other => write!(line, "{other}"),
    }
}

fn write_bytes(line: &mut Line, bytes: &[u8]) -> fmt::Result {
    line.write_str("0x")?;
    bytes.iter().try_for_each(|byte| write!(line, "{byte:02x}"))
}

fn write_list(line: &mut Line, items: &Series) -> fmt::Result {
    line.write_char('[')?;
    for index in 0..items.len() {
        line.write_str(separator(index))?;
        write_value(line, &items.get(index).map_err(|_| fmt::Error)?)?;
    }
    line.write_char(']')
}

fn write_struct(line: &mut Line, fields: &[Field], values: &[AnyValue]) -> fmt::Result {
    line.write_char('{')?;
    for (index, (field, value)) in fields.iter().zip(values).enumerate() {
        write!(line, "{}{}: ", separator(index), field.name())?;
        write_value(line, value)?;
    }
    line.write_char('}')
}

fn separator(index: usize) -> &'static str {
    if index == 0 { "" } else { ", " }
}
