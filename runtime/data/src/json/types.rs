//! Settles a type for each shape, and rewrites the values that polars could not read as that type.

use polars::prelude::*;

use super::cursor::{Cursor, Token, Walked, unescaped, write_text};
use super::shape::*;
use crate::catalog::same_name;

/// An object whose keys are ids would make more columns than this, each nearly empty.
const MAX_SPARSE_COLUMNS: u64 = 1_000;
const LEAST_MAP_KEYS: usize = 30;
const MAX_NOTICES: usize = 12;

pub enum Type {
    Boolean,
    Integer,
    Float,
    /// A value of any other kind is kept as its JSON.
    Text,
    /// A number that polars reads as text, and then casts.
    Digits(DataType),
    List(Box<Type>),
    Struct(PlIndexMap<String, Type>),
    Map(Box<Type>),
}

#[derive(Default)]
pub struct Settler {
    /// Whether a value may need [`Type::write`].
    pub needs_rewrite: bool,
    pub notices: Vec<String>,
}

pub fn is_sparse(shape: &Shape) -> bool {
    let (columns, values) = shape.extent();
    columns > MAX_SPARSE_COLUMNS && values * 10 < columns * shape.count
}

fn map_value(dtype: &DataType) -> Option<&DataType> {
    match dtype.inner_dtype()? {
        DataType::Struct(fields) if crate::maps::is_map(dtype) => Some(&fields[1].dtype),
        _ => None,
    }
}

impl Settler {
    fn tell(&mut self, path: &str, what: &str) {
        if self.notices.len() < MAX_NOTICES {
            self.notices.push(format!("`{path}` {what}."));
        }
    }

    /// With `declared` fields, the others are left out.
    pub fn fields(&mut self, shape: Shape, path: &str, declared: Option<&[Field]>) -> Type {
        let settle = |(key, field): (String, Shape)| {
            let wanted = match declared {
                Some(all) => Some(&all.iter().find(|each| same_name(&each.name, &key))?.dtype),
                None => None,
            };
            let path = if path.is_empty() {
                key.clone()
            } else {
                format!("{path}.{key}")
            };
            if field.is_repeated {
                self.needs_rewrite = true;
                self.tell(
                    &path,
                    "is given twice in one object, and the last value is kept",
                );
            }
            Some((key, self.settle(field, &path, wanted)))
        };
        Type::Struct(shape.fields.into_iter().filter_map(settle).collect())
    }

    pub fn settle(&mut self, mut shape: Shape, path: &str, declared: Option<&DataType>) -> Type {
        let kinds = shape.kinds;
        let is_within = |allowed: Kinds| kinds & !allowed == 0;
        let integers = INTEGER | LONG | BIG;
        if is_within(TEXT | QUOTED_FLOAT) {
            return Type::Text;
        }
        if declared.is_some_and(|dtype| dtype.is_string() || dtype.is_decimal()) {
            self.needs_rewrite = true;
            return Type::Text;
        }
        match kinds {
            BOOLEAN => Type::Boolean,
            _ if is_within(INTEGER | LONG) => Type::Integer,
            _ if is_within(integers) => self.digits(DataType::Decimal(38, 0)),
            _ if is_within(integers | FLOAT | ODD_FLOAT | QUOTED_FLOAT) => {
                if kinds & (LONG | BIG) != 0 && declared.is_none() {
                    self.tell(path, "has fractions, so its largest integers are rounded. Declare it as DECIMAL or STRING to keep them");
                }
                match is_within(INTEGER | LONG | FLOAT) {
                    true => Type::Float,
                    false => self.digits(DataType::Float64),
                }
            }
            ARRAY => {
                let item = *shape.item.unwrap_or_default();
                let mut item = self.settle(item, path, declared.and_then(DataType::inner_dtype));
                // In that order, the list would be taken for a map.
                if let Type::Struct(fields) = &mut item
                    && fields.keys().eq(["key", "value"])
                {
                    fields.reverse();
                }
                Type::List(item.into())
            }
            OBJECT => {
                let value = declared.and_then(map_value);
                let is_keyed = shape.entry.is_some()
                    || shape.fields.len() >= LEAST_MAP_KEYS && is_sparse(&shape);
                let fields = match declared {
                    Some(DataType::Struct(fields)) if shape.entry.is_none() => Some(&fields[..]),
                    _ => None,
                };
                if value.is_some() || is_keyed && fields.is_none() {
                    if value.is_none() {
                        self.tell(path, "has so many different keys that it is read as a map");
                    }
                    self.needs_rewrite = true;
                    shape.collapse();
                    let entry = *shape.entry.unwrap_or_default();
                    return Type::Map(self.settle(entry, path, value).into());
                }
                match self.fields(shape, path, fields) {
                    // Parquet has no struct without fields.
                    Type::Struct(fields) if fields.is_empty() && declared.is_none() => {
                        self.needs_rewrite = true;
                        Type::Text
                    }
                    settled => settled,
                }
            }
            _ => {
                self.needs_rewrite = true;
                if declared.is_none() {
                    let what = match is_within(integers | HUGE) {
                        true => "is text, because it has integers of over 38 digits",
                        false => {
                            "is text, because it holds values of several types. Each is kept as its JSON"
                        }
                    };
                    self.tell(path, what);
                }
                Type::Text
            }
        }
    }

    fn digits(&mut self, dtype: DataType) -> Type {
        self.needs_rewrite = true;
        Type::Digits(dtype)
    }
}

impl Type {
    /// As polars reads it, or, if `is_cast`, as it ends.
    pub fn dtype(&self, is_cast: bool) -> DataType {
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int64,
            Self::Float => DataType::Float64,
            Self::Digits(dtype) if is_cast => dtype.clone(),
            Self::Text | Self::Digits(_) => DataType::String,
            Self::List(item) => DataType::List(item.dtype(is_cast).into()),
            Self::Struct(fields) => {
                let field = |(key, ty): (&String, &Type)| Field::new(key.into(), ty.dtype(is_cast));
                DataType::Struct(fields.iter().map(field).collect())
            }
            Self::Map(value) => {
                let key = Field::new("key".into(), DataType::String);
                let value = Field::new("value".into(), value.dtype(is_cast));
                DataType::List(DataType::Struct(vec![key, value]).into())
            }
        }
    }

    /// Reads one value, and writes it on one line.
    pub fn write(&self, cursor: &mut Cursor, out: &mut Vec<u8>) -> Walked {
        let close = |out: &mut Vec<u8>, bracket: u8| {
            out.pop_if(|last| *last == b',');
            out.push(bracket);
        };
        match (self, cursor.peek()) {
            (Self::List(item), Some(b'[')) => {
                out.push(b'[');
                cursor.items(|cursor| item.write(cursor, out).map(|()| out.push(b',')))?;
                close(out, b']');
            }
            (Self::Map(value), Some(b'{')) => {
                out.push(b'[');
                cursor.members(|cursor, key| {
                    out.extend(b"{\"key\":");
                    write_text(&unescaped(key), out);
                    out.extend(b",\"value\":");
                    value.write(cursor, out).map(|()| out.extend(b"},"))
                })?;
                close(out, b']');
            }
            (Self::Struct(fields), Some(b'{')) => {
                out.push(b'{');
                let mut written: Vec<(usize, usize)> = Vec::new();
                let mut highest = None;
                cursor.members(|cursor, key| {
                    let Some((index, key, field)) = fields.get_full(&*unescaped(key)) else {
                        return cursor.skip().map(drop);
                    };
                    if highest >= Some(index) {
                        blank_earlier(index, &written, out);
                    }
                    highest = highest.max(Some(index));
                    written.push((index, out.len()));
                    write_text(key, out);
                    out.push(b':');
                    field.write(cursor, out).map(|()| out.push(b','))
                })?;
                close(out, b'}');
            }
            (_, Some(b'"')) => {
                if let Token::Text(text) = cursor.token()? {
                    write_text(&unescaped(text), out);
                }
            }
            (Self::Text | Self::Digits(_), Some(first)) if first != b'n' => {
                write_text(&compact(cursor.skip()?), out);
            }
            _ => out.extend(cursor.skip()?.as_bytes()),
        }
        Ok(())
    }
}

/// Writes spaces over a field that is about to be given again. `written` has each field's index and first byte.
fn blank_earlier(index: usize, written: &[(usize, usize)], out: &mut [u8]) {
    if let Some(earlier) = written.iter().rposition(|(own, _)| *own == index) {
        let end = written.get(earlier + 1).map_or(out.len(), |next| next.1);
        out[written[earlier].1..end].fill(b' ');
    }
}

/// Without the white space between its tokens.
fn compact(json: &str) -> String {
    let mut is_text = false;
    let mut is_escaped = false;
    let is_kept = |letter: &char| {
        is_text ^= *letter == '"' && !is_escaped;
        is_escaped = *letter == '\\' && !is_escaped;
        is_text || !letter.is_ascii_whitespace()
    };
    json.chars().filter(is_kept).collect()
}
