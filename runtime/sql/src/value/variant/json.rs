//! Variants as JSON. It is read here because serde would turn each decimal into a float.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Variant;
use crate::value::decimal::{self, MAX_PRECISION};
use crate::value::{Datum, Fallible, Type, text};

const MAX_NESTING: usize = 128;

/// What is accepted beyond strict JSON.
#[derive(Clone, Copy, Default)]
pub struct Leniency {
    pub single_quotes: bool,
    pub leading_zeros: bool,
    pub repeated_keys: bool,
}

impl Leniency {
    /// What Spark's JSON functions accept by default.
    pub const SPARK: Self = Self {
        single_quotes: true,
        leading_zeros: false,
        repeated_keys: true,
    };
}

impl Variant {
    /// As in Spark, whatever follows the first value is ignored.
    pub fn from_json(text: &str, leniency: Leniency) -> Fallible<Self> {
        let mut reader = Reader {
            rest: text,
            leniency,
        };
        reader
            .value(0)
            .map_err(|why| format!("'{text:.80}' is not valid JSON: {why}."))
    }

    pub fn to_json(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Array(items) => {
                let items: Vec<_> = items.iter().map(Self::to_json).collect();
                format!("[{}]", items.join(","))
            }
            Self::Object(members) => {
                let member =
                    |(key, value): (&String, &Self)| format!("{}:{}", quoted(key), value.to_json());
                let members: Vec<_> = members.iter().map(member).collect();
                format!("{{{}}}", members.join(","))
            }
            Self::Binary(bytes) => quoted(&BASE64_STANDARD.encode(bytes)),
            _ => match self.scalar() {
                None => "null".into(),
                Some((Datum::Decimal(value), Type::Decimal(_, scale))) => {
                    decimal::format(value, scale.into())
                }
                Some((value, ty @ Type::Timestamp)) => {
                    quoted(&(text::format(&value, &ty) + "+00:00"))
                }
                Some((value, ty @ (Type::String | Type::Date))) => {
                    quoted(&text::format(&value, &ty))
                }
                Some((value @ Datum::Float(number), ty)) if !number.is_finite() => {
                    quoted(&text::format(&value, &ty))
                }
                Some((value, ty)) => text::format(&value, &ty),
            },
        }
    }
}

struct Reader<'a> {
    rest: &'a str,
    leniency: Leniency,
}

impl Reader<'_> {
    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\r', '\n']);
    }

    fn take(&mut self, sign: char) -> bool {
        self.skip_spaces();
        let after = self.rest.strip_prefix(sign);
        after.map(|after| self.rest = after).is_some()
    }

    fn expect(&mut self, sign: char) -> Fallible<()> {
        self.take(sign)
            .then_some(())
            .ok_or_else(|| format!("`{sign}` is missing"))
    }

    fn value(&mut self, depth: usize) -> Fallible<Variant> {
        if depth > MAX_NESTING {
            return Err(format!("it may nest {MAX_NESTING} deep"));
        }
        if self.take('[') {
            let mut items = Vec::new();
            while !self.take(']') {
                if !items.is_empty() {
                    self.expect(',')?;
                }
                items.push(self.value(depth + 1)?);
            }
            return Ok(Variant::Array(items));
        }
        if self.take('{') {
            return self.object(depth);
        }
        if self.rest.starts_with(['"', '\'']) {
            return self.string().map(Variant::Text);
        }
        let is_end = |c: char| !c.is_alphanumeric() && !"+-.".contains(c);
        let (word, rest) = self
            .rest
            .split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.rest = rest;
        match word {
            "null" => Ok(Variant::Null),
            "true" | "false" => Ok(Variant::Boolean(word == "true")),
            "" => Err("a value is missing".into()),
            _ => self
                .number(word)
                .ok_or_else(|| format!("`{word:.40}` is not a value")),
        }
    }

    fn object(&mut self, depth: usize) -> Fallible<Variant> {
        let mut members = BTreeMap::new();
        while !self.take('}') {
            if !members.is_empty() {
                self.expect(',')?;
            }
            let key = self.string()?;
            self.expect(':')?;
            if members.contains_key(&key) && !self.leniency.repeated_keys {
                return Err(format!("the key `{key:.40}` comes twice"));
            }
            members.insert(key, self.value(depth + 1)?);
        }
        Ok(Variant::Object(members))
    }

    fn string(&mut self) -> Fallible<String> {
        let invalid = || "a string in double quotes is missing or broken".to_owned();
        if self.leniency.single_quotes && self.take('\'') {
            let mut is_escaped = false;
            let closes = |c: char| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = c == '\\';
                    c == '\''
                }
            };
            let (text, rest) = self.rest.split_once(closes).ok_or_else(invalid)?;
            self.rest = rest;
            let respelt = text
                .replace("\\'", "'")
                .replace("\\\"", "\"")
                .replace('"', "\\\"");
            return serde_json::from_str(&format!("\"{respelt}\"")).map_err(|_| invalid());
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter();
        let text = strings.next().and_then(Result::ok).ok_or_else(invalid)?;
        self.rest = &self.rest[strings.byte_offset()..];
        Ok(text)
    }

    /// One with an exponent, or with too many digits for a decimal, is a double.
    fn number(&self, word: &str) -> Option<Variant> {
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        let mantissa = unsigned.split(['e', 'E']).next()?;
        let whole = mantissa.split('.').next()?;
        let is_padded = whole.len() > 1 && whole.starts_with('0');
        let is_valid = whole.starts_with(|c: char| c.is_ascii_digit()) && !mantissa.ends_with('.');
        if !is_valid || is_padded && !self.leniency.leading_zeros {
            return None;
        }
        if let Ok(integer) = word.parse() {
            return Some(Variant::Integer(integer));
        }
        let limit = 0..=i32::from(MAX_PRECISION);
        match decimal::parse(word) {
            Some((digits, scale))
                if mantissa == unsigned
                    && limit.contains(&scale)
                    && limit.contains(&decimal::digits(digits)) =>
            {
                Some(Variant::Decimal(digits.as_i128(), scale as u8))
            }
            _ => word.parse().ok().map(Variant::Double),
        }
    }
}
