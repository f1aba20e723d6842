//! `LIKE`, and Java's regular expressions.

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex};
use polars::prelude::lit;

use super::{Function, plan, row};
use crate::error::{Error, Result};
use crate::value::{Datum, Type, Typed, strict};

pub const FUNCTIONS: &[Function] = &[
    plan("like", "string, string, string?", |a| like(a, "")),
    plan("ilike", "string, string, string?", |a| like(a, "i")),
    plan("rlike regexp regexp_like", "string, string", |a| {
        search(&a[0], &a[1], String::new(), |pattern| {
            Ok(from_java(pattern))
        })
    }),
    row("regexp_extract", "string, string, int=1", "string", |a| {
        matches(a, 1)
            .and_then(|found| {
                found
                    .first()
                    .map_or(Ok(""), |first| group(first, a[2].int()))
            })
            .into()
    }),
    row(
        "regexp_extract_all",
        "string, string, int=1",
        "array<string>",
        |a| {
            matches(a, usize::MAX)
                .and_then(|found| {
                    found
                        .iter()
                        .map(|one| group(one, a[2].int()))
                        .collect::<Result<Datum, _>>()
                })
                .into()
        },
    ),
    row("regexp_count", "string, string", "int", |a| {
        matches(a, usize::MAX).map(|found| found.len()).into()
    }),
    row("regexp_substr", "string, string", "string", |a| {
        matches(a, 1)
            .map(|found| {
                found
                    .first()
                    .map(|first| first[0].to_owned())
                    .filter(|text| !text.is_empty())
            })
            .into()
    }),
    row("regexp_instr", "string, string, int=0", "int", |a| {
        matches(a, 1)
            .map(|found| {
                found.first().map_or(0, |first| {
                    a[0].text()[..range(first).start].chars().count() + 1
                })
            })
            .into()
    }),
    row(
        "regexp_replace",
        "string, string, string, int=1",
        "string",
        |a| replace(a).into(),
    ),
    row("split", "string, string, int=-1", "array<string>", |a| {
        split(a[0].text(), a[1].text(), a[2].int())
            .map(Datum::from_iter)
            .into()
    }),
    row(
        "str_to_map",
        "string, string=',', string=':'",
        "map<string,string>",
        |a| {
            let entry = |pair: &str| {
                split(pair, a[2].text(), 2)
                    .map(|parts| Datum::from_iter([parts.first().copied(), parts.get(1).copied()]))
            };
            let entries = split(a[0].text(), a[1].text(), -1)
                .and_then(|pairs| pairs.into_iter().map(entry).collect());
            entries.map(super::collection::checked_map).into()
        },
    ),
];

type Fallible<T> = std::result::Result<T, String>;

/// Respells what Java reads differently: its classes are ASCII, and `\Q…\E` quotes.
fn from_java(pattern: &str) -> String {
    let (mut translated, mut chars) = (String::new(), pattern.chars());
    while let Some(next) = chars.next() {
        if next != '\\' {
            translated.push(next);
            continue;
        }
        let escaped = chars.next();
        let rest = chars.as_str();
        match escaped {
            Some('d') => translated += "[0-9]",
            Some('D') => translated += "[^0-9]",
            Some('w') => translated += "[0-9A-Za-z_]",
            Some('W') => translated += "[^0-9A-Za-z_]",
            Some('s') => translated += r"[ \t\n\x0B\f\r]",
            Some('S') => translated += r"[^ \t\n\x0B\f\r]",
            Some('h') => translated += r"[\t\p{Zs}]",
            Some('Q') => {
                let (quoted, after) = rest.split_once(r"\E").unwrap_or((rest, ""));
                translated += &regex::escape(quoted);
                chars = after.chars();
            }
            Some(sign @ ('p' | 'P')) if let Some((class, after)) = posix_class(rest) => {
                translated += &format!("[{}[:{class}:]]", if sign == 'P' { "^" } else { "" });
                chars = after.chars();
            }
            Some(literal @ ('<' | '>')) => translated.push(literal),
            other => translated.extend(Some('\\').into_iter().chain(other)),
        }
    }
    translated
}

fn posix_class(text: &str) -> Option<(String, &str)> {
    const CLASSES: &str =
        "Lower Upper ASCII Alpha Digit Alnum Punct Graph Print Blank Cntrl XDigit Space";
    let (name, after) = text.strip_prefix('{')?.split_once('}')?;
    CLASSES
        .split(' ')
        .any(|class| class == name)
        .then(|| (name.to_lowercase(), after))
}

/// Compiles a pattern, or finds it among the last few that this thread used.
fn compiled(
    pattern: &str,
    translate: impl FnOnce(&str) -> Fallible<String>,
    dialect: &str,
) -> Fallible<Rc<Regex>> {
    const REMEMBERED: usize = 16;
    thread_local!(static RECENT: RefCell<Vec<(String, String, Rc<Regex>)>> = const { RefCell::new(Vec::new()) });
    RECENT.with_borrow_mut(|recent| {
        if let Some((.., regex)) = recent
            .iter()
            .find(|(known, its_dialect, _)| known == pattern && its_dialect == dialect)
        {
            return Ok(regex.clone());
        }
        let regex = Rc::new(
            Regex::new(&translate(pattern)?)
                .map_err(|why| format!("'{pattern}' is not a valid pattern: {why}"))?,
        );
        recent.truncate(REMEMBERED - 1);
        recent.insert(0, (pattern.into(), dialect.into(), regex.clone()));
        Ok(regex)
    })
}

fn java(pattern: &str) -> Fallible<Rc<Regex>> {
    compiled(pattern, |pattern| Ok(from_java(pattern)), "")
}

/// `dialect` tells this `translate` from every other.
fn search(
    text: &Typed,
    pattern: &Typed,
    dialect: String,
    translate: impl Fn(&str) -> Fallible<String> + Send + Sync + 'static,
) -> Result<Typed> {
    if let Some(Datum::Text(pattern)) = &pattern.constant {
        let translated = translate(pattern).map_err(Error::new)?;
        // polars' own engine is quicker, but has no look-around or back-references.
        if regex::Regex::new(&translated).is_ok() {
            return Ok(Typed::new(
                text.expr.clone().str().contains(lit(translated), true),
                Type::Boolean,
            ));
        }
    }
    strict(
        &[text.clone(), pattern.clone()],
        Type::Boolean,
        move |row| {
            compiled(row[1].text(), &translate, &dialect)
                .and_then(|regex| regex.is_match(row[0].text()).map_err(|why| why.to_string()))
                .into()
        },
    )
}

fn like(arguments: &[Typed], flags: &'static str) -> Result<Typed> {
    let escape = arguments.get(2).map_or(Ok(r"\".into()), |escape| {
        escape.required_constant("The escape character")
    })?;
    let escape: char = escape
        .text()
        .parse()
        .map_err(|_| Error::new("The escape must be one character."))?;
    search(
        &arguments[0],
        &arguments[1],
        format!("{escape}{flags}"),
        move |pattern| {
            let (mut translated, mut chars) = (format!(r"(?s{flags})\A"), pattern.chars());
            while let Some(next) = chars.next() {
                translated += &match next {
                    _ if next == escape => match chars.next() {
                        Some(literal) if [escape, '%', '_'].contains(&literal) => {
                            regex::escape(&literal.to_string())
                        }
                        _ => {
                            return Err(format!(
                                "In the pattern '{pattern}', `{escape}` must come before `%`, `_` or itself."
                            ));
                        }
                    },
                    '%' => ".*".into(),
                    '_' => ".".into(),
                    literal => regex::escape(&literal.to_string()),
                };
            }
            // An open end needs no anchor, which leaves a plain search for the text between.
            let translated =
                translated.replacen(&format!(r"(?s{flags})\A.*"), &format!("(?s{flags})"), 1);
            Ok(translated
                .strip_suffix(".*")
                .map_or_else(|| format!(r"{translated}\z"), Into::into))
        },
    )
}

/// Java's matches, which include an empty one right after another match.
fn find_all<'t>(regex: &Regex, text: &'t str, limit: usize) -> Fallible<Vec<Captures<'t>>> {
    let (mut found, mut from) = (Vec::new(), 0);
    while from <= text.len() && found.len() < limit {
        let Some(next) = regex
            .captures_from_pos(text, from)
            .map_err(|why| why.to_string())?
        else {
            break;
        };
        let span = range(&next);
        from = span.end
            + if span.is_empty() {
                text[span.end..].chars().next().map_or(1, char::len_utf8)
            } else {
                0
            };
        found.push(next);
    }
    Ok(found)
}

fn range(found: &Captures) -> std::ops::Range<usize> {
    found.get(0).map_or(0..0, |whole| whole.range())
}

fn matches(arguments: &[Datum], limit: usize) -> Fallible<Vec<Captures<'_>>> {
    find_all(&*java(arguments[1].text())?, arguments[0].text(), limit)
}

fn group<'t>(found: &Captures<'t>, number: i64) -> Fallible<&'t str> {
    match usize::try_from(number) {
        Ok(number) if number < found.len() => {
            Ok(found.get(number).map_or("", |group| group.as_str()))
        }
        _ => Err(format!(
            "The pattern has {} group(s), so there is no group {number}.",
            found.len() - 1
        )),
    }
}

fn replace(arguments: &[Datum]) -> Fallible<String> {
    let skipped =
        usize::try_from(arguments[3].int() - 1).map_err(|_| "The position must be 1 or more.")?;
    let whole = arguments[0].text();
    let Some(start) = whole
        .char_indices()
        .map(|(at, _)| at)
        .chain(whole.is_empty().then_some(0))
        .nth(skipped)
    else {
        return Ok(whole.into());
    };
    let (mut result, text, mut copied) = (whole[..start].to_owned(), &whole[start..], 0);
    for found in find_all(&*java(arguments[1].text())?, text, usize::MAX)? {
        result += &text[copied..range(&found).start];
        copied = range(&found).end;
        expand(arguments[2].text(), &found, &mut result)?;
    }
    Ok(result + &text[copied..])
}

/// Java's replacement text: `$1` and `${name}` are groups, and a backslash quotes.
fn expand(template: &str, found: &Captures, into: &mut String) -> Fallible<()> {
    let invalid = || {
        format!(
            "In the replacement '{template}', write `\\$` for a dollar sign and `\\\\` for a backslash."
        )
    };
    let mut chars = template.chars();
    while let Some(next) = chars.next() {
        let rest = chars.as_str();
        match (
            next,
            rest.strip_prefix('{')
                .and_then(|named| named.split_once('}')),
        ) {
            ('\\', _) => into.push(chars.next().ok_or_else(invalid)?),
            ('$', Some((name, after))) => {
                *into += found.name(name).map_or("", |group| group.as_str());
                chars = after.chars();
            }
            ('$', None) => {
                let number = |digits: usize| {
                    rest.get(..digits)?
                        .parse::<u8>()
                        .ok()
                        .map(|number| (i64::from(number), digits))
                };
                let (number, digits) = number(2)
                    .filter(|(number, _)| *number < found.len() as i64)
                    .or(number(1))
                    .ok_or_else(invalid)?;
                *into += group(found, number)?;
                chars = rest[digits..].chars();
            }
            _ => into.push(next),
        }
    }
    Ok(())
}

fn split<'t>(text: &'t str, pattern: &str, limit: i64) -> Fallible<Vec<&'t str>> {
    let most = if limit > 0 {
        limit as usize
    } else {
        usize::MAX
    };
    let is_cut = |span: &std::ops::Range<usize>| {
        span.end > 0 && !(pattern.is_empty() && span.start == text.len())
    };
    let (mut parts, mut start) = (Vec::new(), 0);
    for span in find_all(&*java(pattern)?, text, usize::MAX)?
        .iter()
        .map(range)
        .filter(is_cut)
        .take(most - 1)
    {
        parts.push(&text[start..span.start]);
        start = span.end;
    }
    parts.push(&text[start..]);
    Ok(parts)
}
