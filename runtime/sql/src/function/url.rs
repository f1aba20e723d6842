//! URLs.

use super::encoding::{not_in, unhex};
use super::prelude::*;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["url_encode"],
        about: "The text as a form's field is written in a URL.",
        example: ("url_encode('tea & jam')", "tea+%26+jam"),
        definition: row!(|text: &str| {
            let escape = |byte: u8| match byte {
                b' ' => "+".into(),
                _ if byte.is_ascii_alphanumeric() || b".-*_".contains(&byte) => {
                    char::from(byte).to_string()
                }
                _ => format!("%{byte:02X}"),
            };
            text.bytes().map(escape).collect::<String>()
        }),
    },
    Function {
        names: &["url_decode"],
        about: "The inverse of `url_encode`.",
        example: ("url_decode('tea+%26+jam')", "tea & jam"),
        definition: row!(
            |text: &str| url_decode(text).ok_or_else(|| not_in("URL encoding", text.as_bytes()))
        ),
    },
    Function {
        names: &["try_url_decode"],
        about: "As `url_decode`, but NULL for a broken escape.",
        example: ("try_url_decode('100%')", "NULL"),
        definition: row!(|text: &str| url_decode(text)),
    },
    Function {
        names: &["parse_url", "try_parse_url"],
        about: "A URL's PROTOCOL, AUTHORITY, USERINFO, HOST, FILE, PATH, QUERY or REF, or one key of its QUERY.",
        example: (
            "parse_url('https://example.com/find?q=tea', 'QUERY', 'q')",
            "tea",
        ),
        definition: row!(|url: &str, part: &str, key: Option<&str>| url_part(url, part, key)),
    },
];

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
