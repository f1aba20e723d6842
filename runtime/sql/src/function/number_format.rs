//! The formats of `to_char` and `to_number`, such as `$9,990.99S`.

use crate::error::{Error, Result};
use crate::value::decimal::{self, MAX_PRECISION};
use crate::value::{Datum, Type, Typed};

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    None,
    /// With what stands for plus.
    Leading(char),
    Trailing(char),
    /// `PR`, which puts a negative number in angle brackets.
    Brackets,
}

pub struct NumberFormat {
    /// `0`, `9` and `,`.
    whole: String,
    has_point: bool,
    places: usize,
    has_dollar: bool,
    sign: Sign,
}

impl NumberFormat {
    pub fn new(format: &Typed) -> Result<Self> {
        let written = format.required_constant("The format")?;
        let format = written
            .text()
            .to_uppercase()
            .replace('G', ",")
            .replace('D', ".");
        let signs = [
            (format.strip_prefix('S'), Sign::Leading('+')),
            (format.strip_prefix("MI"), Sign::Leading(' ')),
            (format.strip_suffix('S'), Sign::Trailing('+')),
            (format.strip_suffix("MI"), Sign::Trailing(' ')),
            (format.strip_suffix("PR"), Sign::Brackets),
        ];
        let signed = signs
            .into_iter()
            .find_map(|(rest, sign)| Some((rest?, sign)));
        let (unsigned, sign) = signed.unwrap_or((&format, Sign::None));
        let number = unsigned.strip_prefix(['$', 'L']).unwrap_or(unsigned);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = number.matches(['0', '9']).count();
        if whole.contains(|c| !"09,".contains(c))
            || fraction.contains(|c| !"09".contains(c))
            || !(1..=MAX_PRECISION.into()).contains(&digits)
        {
            return Err(Error::unsupported(format!(
                "The number format '{}'",
                written.text()
            )));
        }
        Ok(Self {
            whole: whole.into(),
            has_point: whole.len() < number.len(),
            places: fraction.len(),
            has_dollar: number.len() < unsigned.len(),
            sign,
        })
    }

    fn whole_digits(&self) -> usize {
        self.whole.matches(['0', '9']).count()
    }

    pub fn ty(&self) -> Type {
        Type::Decimal((self.whole_digits() + self.places) as u8, self.places as u8)
    }

    /// Digits that do not fit are all `#`.
    pub fn write(&self, unscaled: i128, scale: usize) -> String {
        let number = decimal::format(unscaled.abs(), scale);
        let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let width = self.whole_digits();
        let places = self.places;
        let (whole, fraction) = match whole.len() <= width && fraction.len() <= places {
            true => (format!("{whole:>width$}"), format!("{fraction:0<places$}")),
            false => ("#".repeat(width), "#".repeat(places)),
        };
        let mut text = String::from(if self.has_dollar { "$" } else { "" }) + &self.grouped(&whole);
        if self.has_point {
            // A sign takes the place of a lone zero.
            let has_sign = match self.sign {
                Sign::Leading(plus) => unscaled < 0 || plus != ' ',
                Sign::Brackets => unscaled < 0,
                _ => false,
            };
            if text.ends_with(' ') && (self.has_dollar || !has_sign) {
                text.replace_range(text.len() - 1.., "0");
            }
            text.push(if places == 0 { ' ' } else { '.' });
            text += &fraction;
        }
        // A sign stands next to the number, within the padding.
        let start = text.len() - text.trim_start().len();
        let end = text.trim_end().len();
        let sign = |plus: char| if unscaled < 0 { '-' } else { plus };
        match self.sign {
            Sign::None => {}
            Sign::Leading(plus) => text.insert(start, sign(plus)),
            Sign::Trailing(plus) => text.insert(end, sign(plus)),
            Sign::Brackets if unscaled < 0 => {
                text.insert(end, '>');
                text.insert(start, '<');
            }
            Sign::Brackets => text += "  ",
        }
        text
    }

    /// Sets the commas into digits that are padded to the width. A group that starts with `0` is padded with zeros.
    fn grouped(&self, mut digits: &str) -> String {
        let mut text = String::new();
        for (index, group) in self.whole.split(',').enumerate() {
            if index > 0 {
                text.push(if text.ends_with(' ') { ' ' } else { ',' });
            }
            let (own, rest) = digits.split_at(group.len());
            text += &own.replace(' ', if group.starts_with('0') { "0" } else { " " });
            digits = rest;
        }
        text
    }

    pub fn read(&self, text: &str) -> Option<Datum> {
        let text = text.trim();
        let unsigned = match self.sign {
            Sign::None => None,
            Sign::Leading(plus) => text.strip_prefix(['-', plus]),
            Sign::Trailing(plus) => text.strip_suffix(['-', plus]),
            Sign::Brackets => text
                .strip_prefix('<')
                .and_then(|rest| rest.strip_suffix('>')),
        };
        let unsigned = unsigned.unwrap_or(text);
        let number = if self.has_dollar {
            unsigned.strip_prefix('$')?
        } else {
            unsigned
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let suits = |(given, mark): (char, char)| {
            if mark == ',' {
                given == ','
            } else {
                given.is_ascii_digit()
            }
        };
        let has_room = if self.whole.starts_with('0') {
            whole.len() == self.whole.len()
        } else {
            whole.len() <= self.whole.len()
        };
        let matches = has_room
            && whole.chars().rev().zip(self.whole.chars().rev()).all(suits)
            && fraction.len() <= self.places
            && fraction.bytes().all(|digit| digit.is_ascii_digit());
        let (digits, scale) = decimal::parse(&number.replace(',', "")).filter(|_| matches)?;
        let signed = if text.contains(['-', '<']) {
            -digits
        } else {
            digits
        };
        Some(decimal::fit(
            signed,
            scale,
            (MAX_PRECISION, self.places as u8),
        ))
    }
}
