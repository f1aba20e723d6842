//! Thrift's compact protocol as a plain tree. Generated readers refuse a footer that has anything newer than they are.

use std::collections::BTreeMap;

const MAX_DEPTH: usize = 32;
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

#[derive(Clone, PartialEq)]
pub enum Value {
    Boolean(bool),
    /// With the code of its type.
    Integer(u8, i64),
    Double([u8; 8]),
    Binary(Vec<u8>),
    /// With the code of its items' type.
    List(u8, Vec<Value>),
    Struct(Struct),
}

/// Its fields, by number.
#[derive(Clone, Default, PartialEq)]
pub struct Struct(pub BTreeMap<i16, Value>);

impl Struct {
    /// Reads fields up to the one numbered `last`, or the end.
    pub fn read(bytes: &[u8], last: Option<i16>) -> Option<Self> {
        Reader { bytes, depth: 0 }.fields(last)
    }

    pub fn integer(&self, field: i16) -> Option<i64> {
        match self.0.get(&field)? {
            Value::Integer(_, value) => Some(*value),
            _ => None,
        }
    }

    pub fn bytes(&self, field: i16) -> &[u8] {
        match self.0.get(&field) {
            Some(Value::Binary(bytes)) => bytes,
            _ => &[],
        }
    }

    pub fn inner(&self, field: i16) -> Option<&Self> {
        match self.0.get(&field)? {
            Value::Struct(inner) => Some(inner),
            _ => None,
        }
    }

    pub fn inner_mut(&mut self, field: i16) -> Option<&mut Self> {
        match self.0.get_mut(&field)? {
            Value::Struct(inner) => Some(inner),
            _ => None,
        }
    }

    pub fn take_list(&mut self, field: i16) -> Vec<Self> {
        let Some(Value::List(_, items)) = self.0.remove(&field) else {
            return Vec::new();
        };
        let as_struct = |item| match item {
            Value::Struct(inner) => Some(inner),
            _ => None,
        };
        items.into_iter().filter_map(as_struct).collect()
    }

    pub fn set_list(&mut self, field: i16, items: Vec<Self>) {
        let items = items.into_iter().map(Value::Struct).collect();
        self.0.insert(field, Value::List(STRUCT, items));
    }

    pub fn set_i32(&mut self, field: i16, value: i64) {
        self.0.insert(field, Value::Integer(I32, value));
    }

    pub fn set_i64(&mut self, field: i16, value: i64) {
        self.0.insert(field, Value::Integer(I64, value));
    }

    pub fn set_text(&mut self, field: i16, text: &str) {
        self.0.insert(field, Value::Binary(text.into()));
    }

    pub fn remove(&mut self, field: i16) {
        self.0.remove(&field);
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        for (field, value) in &self.0 {
            out.push(value.code());
            write_integer((*field).into(), out);
            if !matches!(value, Value::Boolean(_)) {
                value.write(out);
            }
        }
        out.push(0);
    }
}

impl Value {
    fn code(&self) -> u8 {
        match self {
            Self::Boolean(true) => TRUE,
            Self::Boolean(false) => FALSE,
            Self::Integer(code, _) => *code,
            Self::Double(_) => DOUBLE,
            Self::Binary(_) => BINARY,
            Self::List(..) => LIST,
            Self::Struct(_) => STRUCT,
        }
    }

    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Boolean(_) => out.push(self.code()),
            Self::Integer(BYTE, value) => out.push(*value as u8),
            Self::Integer(_, value) => write_integer(*value, out),
            Self::Double(bytes) => out.extend(bytes),
            Self::Binary(bytes) => {
                write_varint(bytes.len() as u64, out);
                out.extend(bytes);
            }
            Self::List(code, items) => {
                out.push(0xf0 | code);
                write_varint(items.len() as u64, out);
                items.iter().for_each(|item| item.write(out));
            }
            Self::Struct(inner) => inner.write(out),
        }
    }
}

fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn write_integer(value: i64, out: &mut Vec<u8>) {
    write_varint(((value << 1) ^ (value >> 63)) as u64, out);
}

struct Reader<'a> {
    bytes: &'a [u8],
    depth: usize,
}

impl Reader<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn integer(&mut self) -> Option<i64> {
        let value = self.varint()?;
        Some((value >> 1) as i64 ^ -((value & 1) as i64))
    }

    fn fields(&mut self, last: Option<i16>) -> Option<Struct> {
        let mut fields = Struct::default();
        let mut field = 0_i16;
        while Some(field) != last {
            let header = self.byte()?;
            field = match header >> 4 {
                _ if header == 0 => break,
                0 => self.integer()?.try_into().ok()?,
                step => field.checked_add(step.into())?,
            };
            let value = match header & 0xf {
                code @ (TRUE | FALSE) => Value::Boolean(code == TRUE),
                code => self.value(code)?,
            };
            fields.0.insert(field, value);
        }
        Some(fields)
    }

    fn value(&mut self, code: u8) -> Option<Value> {
        self.depth = Some(self.depth + 1).filter(|depth| *depth <= MAX_DEPTH)?;
        let value = match code {
            TRUE | FALSE => Value::Boolean(self.byte()? == TRUE),
            BYTE => Value::Integer(code, (self.byte()? as i8).into()),
            4..=I64 => Value::Integer(code, self.integer()?),
            DOUBLE => Value::Double(self.bytes.split_off(..8)?.try_into().ok()?),
            BINARY => {
                let length = self.varint()? as usize;
                Value::Binary(self.bytes.split_off(..length)?.into())
            }
            LIST => {
                let header = self.byte()?;
                let length = match header >> 4 {
                    0xf => self.varint()?,
                    short => short.into(),
                };
                let items = (0..length).map(|_| self.value(header & 0xf));
                Value::List(header & 0xf, items.collect::<Option<_>>()?)
            }
            STRUCT => Value::Struct(self.fields(None)?),
            _ => return None,
        };
        self.depth -= 1;
        Some(value)
    }
}
