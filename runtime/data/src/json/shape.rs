//! All that one position in the rows has held.

use polars::prelude::PlIndexMap;

use super::cursor::{Cursor, Problem, Token, Walked, unescaped};

/// An object with more is read as a map, and a row with more is refused.
pub const MAX_KEYS: usize = 20_000;
/// A double holds every integer of so many digits.
const EXACT_DIGITS: usize = 15;

/// A set of the flags below.
pub type Kinds = u16;

pub const BOOLEAN: Kinds = 1;
pub const INTEGER: Kinds = 1 << 1;
/// An integer of 64 bits that a double would round.
pub const LONG: Kinds = 1 << 2;
/// An integer that only a decimal holds.
pub const BIG: Kinds = 1 << 3;
pub const FLOAT: Kinds = 1 << 4;
/// A float that polars' parser refuses.
pub const ODD_FLOAT: Kinds = 1 << 5;
/// `"NaN"` or `"Infinity"`, as Spark writes them.
pub const QUOTED_FLOAT: Kinds = 1 << 6;
pub const TEXT: Kinds = 1 << 7;
/// An integer of more than 38 digits.
pub const HUGE: Kinds = 1 << 8;
pub const ARRAY: Kinds = 1 << 9;
pub const OBJECT: Kinds = 1 << 10;

#[derive(Clone, Default)]
pub struct Shape {
    pub kinds: Kinds,
    /// How many values it has held, nulls too.
    pub count: u64,
    pub item: Option<Box<Shape>>,
    /// In the order in which they first appear.
    pub fields: PlIndexMap<String, Shape>,
    /// Of all the fields together, once they are too many to keep apart.
    pub entry: Option<Box<Shape>>,
    /// Whether one object has given this field twice.
    pub is_repeated: bool,
    /// Which of its parent's values it was last seen in.
    seen_in: u64,
}

fn kind(token: Token) -> Kinds {
    match token {
        Token::Null => 0,
        Token::Boolean => BOOLEAN,
        Token::Integer(text) if text.len() <= EXACT_DIGITS => INTEGER,
        Token::Integer(text) => match text.parse::<i64>() {
            Ok(value) if value as f64 as i128 == i128::from(value) => INTEGER,
            Ok(_) => LONG,
            Err(_) if text.trim_start_matches('-').len() <= 38 => BIG,
            Err(_) => HUGE,
        },
        Token::Float(text)
            if text.len() > 4
                && text.as_bytes()[..text.len() - 3]
                    .iter()
                    .any(|byte| byte | 32 == b'e') =>
        {
            if text.parse().is_ok_and(f64::is_finite) {
                FLOAT
            } else {
                ODD_FLOAT
            }
        }
        Token::Float(_) => FLOAT,
        Token::NotFinite => ODD_FLOAT,
        Token::Text("NaN" | "Infinity" | "-Infinity") => QUOTED_FLOAT,
        Token::Text(_) => TEXT,
        Token::Array => ARRAY,
        Token::Object => OBJECT,
    }
}

impl Shape {
    /// Reads one row.
    pub fn add_row(&mut self, cursor: &mut Cursor) -> Walked {
        cursor.is_odd |= cursor.peek() != Some(b'{');
        self.add(cursor)?;
        match self.entry {
            Some(_) => cursor.fault(Problem::TooManyKeys),
            None => Ok(()),
        }
    }

    fn add(&mut self, cursor: &mut Cursor) -> Walked {
        let token = cursor.token()?;
        self.kinds |= kind(token);
        self.count += 1;
        match token {
            Token::Array => {
                let item = self.item.get_or_insert_default();
                cursor.items(|cursor| item.add(cursor))
            }
            Token::Object => self.add_members(cursor),
            _ => Ok(()),
        }
    }

    fn add_members(&mut self, cursor: &mut Cursor) -> Walked {
        let mut next = 0;
        cursor.members(|cursor, key| {
            if self.fields.len() > MAX_KEYS {
                self.collapse();
            }
            if let Some(entry) = &mut self.entry {
                return entry.add(cursor);
            }
            let key = unescaped(key);
            // Keys mostly come in the same order, which spares a look-up.
            let index = match self.fields.get_index(next) {
                Some((expected, _)) if *expected == key => next,
                _ => match self.fields.get_index_of(&*key) {
                    Some(index) => index,
                    None => self.fields.insert_full(key.into(), Self::default()).0,
                },
            };
            next = index + 1;
            let field = &mut self.fields[index];
            field.is_repeated |= field.seen_in == self.count;
            field.seen_in = self.count;
            field.add(cursor)
        })
    }

    pub fn collapse(&mut self) {
        let entry = self.entry.get_or_insert_default();
        for (_, field) in std::mem::take(&mut self.fields) {
            entry.merge(field);
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.kinds |= later.kinds;
        self.count += later.count;
        self.is_repeated |= later.is_repeated;
        for (own, other) in [(&mut self.item, later.item), (&mut self.entry, later.entry)] {
            if let Some(other) = other {
                own.get_or_insert_default().merge(*other);
            }
        }
        for (key, field) in later.fields {
            self.fields.entry(key).or_default().merge(field);
        }
        if self.entry.is_some() || self.fields.len() > MAX_KEYS {
            self.collapse();
        }
    }

    /// How many columns its fields would make, counting those within them, and how many values those hold.
    pub fn extent(&self) -> (u64, u64) {
        let inner = self.fields.values().chain(self.item.as_deref());
        let extents = inner.chain(self.entry.as_deref()).map(Self::extent);
        let sum = extents.reduce(|a, b| (a.0 + b.0, a.1 + b.1));
        sum.unwrap_or((1, self.count))
    }
}
