//! Text to bytes and back, and URLs.

use base64::alphabet::STANDARD;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use base64::prelude::{BASE64_STANDARD, Engine};
use polars::prelude::Operator;

use super::{Function, plan, row};
use crate::error::{Result, bail};
use crate::value::compare::{case, compare};
use crate::value::{Datum, Type, Typed, strict};

pub const FUNCTIONS: &[Function] = &[
    plan("hex", "any", |a| match a[0].ty {
        Type::String | Type::Binary => strict(a, Type::String, |row| {
            hex(row[0].bytes()).to_uppercase().into()
        }),
        _ => strict(&[a[0].cast(&Type::Long)?], Type::String, |row| {
            format!("{:X}", row[0].int()).into()
        }),
    }),
    row("unhex", "string", "binary", |a| unhex(a[0].text()).into()),
    // Spark writes MIME's lines of 76 characters.
    row("base64", "binary", "string", |a| {
        a[0].bytes()
            .chunks(57)
            .map(|line| BASE64_STANDARD.encode(line))
            .collect::<Vec<_>>()
            .join("\r\n")
            .into()
    }),
    row("unbase64", "string", "binary", |a| {
        unbase64(a[0].text())
            .ok_or_else(|| not_in("Base64", &a[0]))
            .into()
    }),
    row("to_binary", "string, string?", "binary", |a| {
        to_binary(a)
            .ok_or_else(|| not_in("that format", &a[0]))
            .into()
    }),
    row("try_to_binary", "string, string?", "binary", |a| {
        to_binary(a).into()
    }),
    row("encode", "string, string", "binary", |a| {
        encode(a[0].text(), a[1].text()).into()
    }),
    plan("decode", "any, any, any...", decode),
    row("is_valid_utf8", "string or binary", "boolean", |a| {
        str::from_utf8(a[0].bytes()).is_ok().into()
    }),
    row("make_valid_utf8", "string or binary", "string", |a| {
        String::from_utf8_lossy(a[0].bytes()).into_owned().into()
    }),
    row("validate_utf8", "string or binary", "string", |a| {
        str::from_utf8(a[0].bytes())
            .map_err(|_| not_in("UTF-8", &a[0]))
            .into()
    }),
    row("try_validate_utf8", "string or binary", "string", |a| {
        str::from_utf8(a[0].bytes()).ok().into()
    }),
    row("url_encode", "string", "string", |a| {
        let escape = |byte: u8| match byte {
            b' ' => "+".into(),
            _ if byte.is_ascii_alphanumeric() || b".-*_".contains(&byte) => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        a[0].text().bytes().map(escape).collect::<String>().into()
    }),
    row("url_decode", "string", "string", |a| {
        url_decode(a[0].text())
            .ok_or_else(|| not_in("URL encoding", &a[0]))
            .into()
    }),
    row("try_url_decode", "string", "string", |a| {
        url_decode(a[0].text()).into()
    }),
    row(
        "parse_url try_parse_url",
        "string, string, string?",
        "string",
        |a| url_part(a[0].text(), a[1].text(), a.get(2).map(Datum::text)).into(),
    ),
];

fn not_in(format: &str, value: &Datum) -> String {
    format!(
        "'{}' is not in {format}.",
        String::from_utf8_lossy(value.bytes())
    )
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

fn to_binary(arguments: &[Datum]) -> Option<Vec<u8>> {
    let text = arguments[0].text();
    match arguments
        .get(1)
        .map_or("hex", Datum::text)
        .to_ascii_lowercase()
        .as_str()
    {
        "hex" => unhex(text),
        "utf-8" | "utf8" => Some(text.into()),
        "base64" => unbase64(text).filter(|_| {
            text.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"+/= \r\n".contains(&byte))
        }),
        _ => None,
    }
}

fn unknown_charset(name: &str) -> String {
    format!(
        "'{name}' is not a supported character set. Use UTF-8, UTF-16, UTF-16BE, UTF-16LE, ISO-8859-1 or US-ASCII."
    )
}

fn encode(text: &str, charset: &str) -> std::result::Result<Vec<u8>, String> {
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

fn decode_bytes(value: &Datum, charset: &str) -> std::result::Result<String, String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => {
            String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok()
        }
        _ => None,
    };
    let text = match (charset.to_ascii_uppercase().as_str(), value.bytes()) {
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

/// With two arguments it decodes bytes. With more it is a `CASE` in which NULL matches NULL.
fn decode(arguments: &[Typed]) -> Result<Typed> {
    if let [bytes, charset] = arguments {
        if !matches!(bytes.ty, Type::Binary | Type::String | Type::Null) {
            bail!(
                "With two arguments, `decode` takes binary, not {}.",
                bytes.ty
            );
        }
        return strict(
            &[bytes.clone(), charset.cast(&Type::String)?],
            Type::String,
            |row| decode_bytes(&row[0], row[1].text()).into(),
        );
    }
    let (pairs, otherwise) = arguments[1..].as_chunks();
    let branch = |[sought, result]: &[Typed; 2]| {
        Ok((
            compare(&arguments[0], Operator::EqValidity, sought)?,
            result.clone(),
        ))
    };
    case(
        &pairs.iter().map(branch).collect::<Result<Vec<_>>>()?,
        otherwise.first().unwrap_or(&Typed::null(Type::String)),
    )
}

fn url_decode(text: &str) -> Option<String> {
    let text = text.replace('+', " ");
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.extend(unhex(digits)?.into_iter().chain(rest.bytes()));
    }
    Some(String::from_utf8_lossy(&bytes).into())
}

fn url_part<'a>(url: &'a str, part: &str, key: Option<&str>) -> Option<&'a str> {
    let cut = |text: &'a str, at: &str| {
        text.split_once(at)
            .map_or((text, None), |(before, after)| (before, Some(after)))
    };
    let (located, fragment) = cut(
        Some(url)
            .filter(|url| !url.contains([' ', '"', '<', '>', '\\', '^', '`', '{', '|', '}']))?,
        "#",
    );
    let (protocol, rest) = located
        .split_once("://")
        .map_or((None, located), |(protocol, rest)| (Some(protocol), rest));
    let (authority, file) = rest.split_at(if protocol.is_some() {
        rest.find(['/', '?']).unwrap_or(rest.len())
    } else {
        0
    });
    let (user, host) = authority
        .rsplit_once('@')
        .map_or((None, authority), |(user, host)| (Some(user), host));
    let (path, query) = cut(file, "?");
    match (part, key) {
        ("QUERY", Some(key)) => query?
            .split('&')
            .find_map(|pair| pair.strip_prefix(key)?.strip_prefix('=')),
        ("QUERY", None) => query,
        ("PROTOCOL", None) => protocol,
        ("AUTHORITY", None) => Some(authority).filter(|authority| !authority.is_empty()),
        ("USERINFO", None) => user,
        ("HOST", None) => Some(
            host.rsplit_once(':')
                .filter(|(_, port)| !port.contains(']'))
                .map_or(host, |(name, _)| name),
        )
        .filter(|host| !host.is_empty()),
        ("PATH", None) => Some(path),
        ("FILE", None) => Some(file),
        ("REF", None) => fragment,
        _ => None,
    }
}
