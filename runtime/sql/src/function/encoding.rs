//! Text to bytes and back.

use base64::alphabet::STANDARD;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use base64::prelude::{BASE64_STANDARD, Engine};
use polars::prelude::Operator;

use super::prelude::*;
use crate::value::compare::{case, compare};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["hex"],
        about: "A number, or the bytes of a string or binary, in hexadecimal digits.",
        example: ("hex(255), hex('é')", "FF, C3A9"),
        definition: plan!(|value: Arg<Any>| {
            match value.ty {
                Type::String | Type::Binary => rows!([value], Type::String, |value: Bytes| {
                    hex(value.0).to_uppercase()
                }),
                _ => rows!(
                    [value.cast(&Type::Long)?],
                    Type::String,
                    |value: i64| format!("{value:X}")
                ),
            }
        }),
    },
    Function {
        names: &["unhex"],
        about: "The bytes that hexadecimal digits stand for, or NULL.",
        example: ("string(unhex('746561'))", "tea"),
        definition: row!(|digits: &str| unhex(digits)),
    },
    Function {
        names: &["base64"],
        about: "Bytes in Base64, in lines of 76 characters.",
        example: ("base64('tea')", "dGVh"),
        definition: row!(|bytes: &[u8]| {
            let lines = bytes.chunks(57).map(|line| BASE64_STANDARD.encode(line));
            lines.collect::<Vec<_>>().join("\r\n")
        }),
    },
    Function {
        names: &["unbase64"],
        about: "The bytes that Base64 stands for.",
        example: ("string(unbase64('dGVh'))", "tea"),
        definition: row!(
            |text: &str| unbase64(text).ok_or_else(|| not_in("Base64", text.as_bytes()))
        ),
    },
    Function {
        names: &["to_binary"],
        about: "The bytes of a text in the format `hex`, which is the default, `base64` or `utf-8`.",
        example: ("string(to_binary('dGVh', 'base64'))", "tea"),
        definition: row!(|text: &str, format: Option<&str>| {
            to_binary(text, format).ok_or_else(|| not_in("that format", text.as_bytes()))
        }),
    },
    Function {
        names: &["try_to_binary"],
        about: "As `to_binary`, but NULL for a text that is not in the format.",
        example: ("try_to_binary('xyz', 'hex')", "NULL"),
        definition: row!(|text: &str, format: Option<&str>| to_binary(text, format)),
    },
    Function {
        names: &["encode"],
        about: "The text's bytes in UTF-8, UTF-16, UTF-16BE, UTF-16LE, ISO-8859-1 or US-ASCII.",
        example: ("hex(encode('é', 'ISO-8859-1'))", "E9"),
        definition: row!(|text: &str, charset: &str| encode(text, charset)),
    },
    Function {
        names: &["decode"],
        about: "The text of bytes in a character set; with more arguments, the result after the first one that equals the value.",
        example: (
            "decode(X'E9', 'ISO-8859-1'), decode(2, 1, 'card', 2, 'cash', 'other')",
            "é, cash",
        ),
        definition: plan!(|value: Arg<Any>, more: Rest<Any, 1>| {
            match &*more {
                [charset] => decode(&value, charset),
                choices => choose(&value, choices),
            }
        }),
    },
    Function {
        names: &["is_valid_utf8"],
        about: "Whether the bytes are UTF-8.",
        example: ("is_valid_utf8(X'E9')", "false"),
        definition: row!(|value: Bytes| str::from_utf8(value.0).is_ok()),
    },
    Function {
        names: &["make_valid_utf8"],
        about: "The bytes as text, with U+FFFD for what is not UTF-8.",
        example: ("hex(make_valid_utf8(X'61E9'))", "61EFBFBD"),
        definition: row!(|value: Bytes| String::from_utf8_lossy(value.0).into_owned()),
    },
    Function {
        names: &["validate_utf8"],
        about: "The bytes as text; the query fails if they are not UTF-8.",
        example: ("validate_utf8(X'C3A9')", "é"),
        definition: row!(
            |value: Bytes| str::from_utf8(value.0).map_err(|_| not_in("UTF-8", value.0))
        ),
    },
    Function {
        names: &["try_validate_utf8"],
        about: "The bytes as text, or NULL if they are not UTF-8.",
        example: ("try_validate_utf8(X'E9')", "NULL"),
        definition: row!(|value: Bytes| str::from_utf8(value.0).ok()),
    },
];

pub fn not_in(format: &str, value: &[u8]) -> String {
    format!("'{}' is not in {format}.", String::from_utf8_lossy(value))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

pub fn unhex(digits: &str) -> Option<Vec<u8>> {
    let values: Vec<u32> = digits
        .chars()
        .map(|digit| digit.to_digit(16))
        .collect::<Option<_>>()?;
    Some(
        values
            .rchunks(2)
            .rev()
            .map(|pair| pair.iter().fold(0, |byte, value| byte << 4 | *value as u8))
            .collect(),
    )
}

pub fn unbase64(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u8> = text
        .bytes()
        .filter(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
        .collect();
    GeneralPurpose::new(&STANDARD, NO_PAD.with_decode_allow_trailing_bits(true))
        .decode(digits)
        .ok()
}

fn to_binary(text: &str, format: Option<&str>) -> Option<Vec<u8>> {
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/= \r\n".contains(&byte);
    match format.unwrap_or("hex").to_ascii_lowercase().as_str() {
        "hex" => unhex(text),
        "utf-8" | "utf8" => Some(text.into()),
        "base64" if text.bytes().all(is_base64) => unbase64(text),
        _ => None,
    }
}

fn unknown_charset(name: &str) -> String {
    format!(
        "'{name}' is not a supported character set. Use UTF-8, UTF-16, UTF-16BE, UTF-16LE, ISO-8859-1 or US-ASCII."
    )
}

fn encode(text: &str, charset: &str) -> Fallible<Vec<u8>> {
    let narrow = |highest: char| {
        text.chars()
            .map(|c| {
                (c <= highest)
                    .then_some(c as u8)
                    .ok_or_else(|| format!("{charset} has no '{c}'."))
            })
            .collect()
    };
    match charset.to_ascii_uppercase().as_str() {
        "UTF-8" => Ok(text.into()),
        "UTF-16" => Ok((!text.is_empty())
            .then_some(0xfeff)
            .into_iter()
            .chain(text.encode_utf16())
            .flat_map(u16::to_be_bytes)
            .collect()),
        "UTF-16BE" => Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        "UTF-16LE" => Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        "ISO-8859-1" => narrow('\u{ff}'),
        "US-ASCII" => narrow('\u{7f}'),
        _ => Err(unknown_charset(charset)),
    }
}

fn decode_bytes(value: &[u8], charset: &str) -> Fallible<String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => {
            String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok()
        }
        _ => None,
    };
    let text = match (charset.to_ascii_uppercase().as_str(), value) {
        ("UTF-8", bytes) => String::from_utf8(bytes.into()).ok(),
        ("UTF-16", [0xff, 0xfe, bytes @ ..]) | ("UTF-16LE", bytes) => {
            wide(bytes, u16::from_le_bytes)
        }
        ("UTF-16", [0xfe, 0xff, bytes @ ..]) | ("UTF-16" | "UTF-16BE", bytes) => {
            wide(bytes, u16::from_be_bytes)
        }
        ("ISO-8859-1", bytes) => Some(bytes.iter().copied().map(char::from).collect()),
        ("US-ASCII", bytes) => String::from_utf8(bytes.into())
            .ok()
            .filter(|text| text.is_ascii()),
        _ => return Err(unknown_charset(charset)),
    };
    text.ok_or_else(|| not_in(charset, value))
}

fn decode(bytes: &Typed, charset: &Typed) -> Result<Typed> {
    if !matches!(bytes.ty, Type::Binary | Type::String | Type::Null) {
        bail!(
            "With two arguments, `decode` takes binary, not {}.",
            bytes.ty
        );
    }
    let arguments = [bytes.cast(&Type::Binary)?, charset.cast(&Type::String)?];
    rows!(&arguments, Type::String, |bytes: &[u8], charset: &str| {
        decode_bytes(bytes, charset)
    })
}

/// A `CASE` in which NULL matches NULL.
fn choose(value: &Typed, choices: &[Typed]) -> Result<Typed> {
    let (pairs, otherwise) = choices.as_chunks();
    let branch = |[sought, result]: &[Typed; 2]| {
        Ok((
            compare(value, Operator::EqValidity, sought)?,
            result.clone(),
        ))
    };
    case(
        &pairs.iter().map(branch).collect::<Result<Vec<_>>>()?,
        otherwise.first().unwrap_or(&Typed::null(Type::String)),
    )
}
