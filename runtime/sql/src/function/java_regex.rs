//! Java's regular expressions, on `fancy_regex`.

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex};

use crate::value::Fallible;

/// Respells what Java reads differently: its classes are ASCII, and `\Q…\E` quotes.
pub fn from_java(pattern: &str) -> String {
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
pub fn compiled(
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

pub fn range(found: &Captures) -> std::ops::Range<usize> {
    found.get(0).map_or(0..0, |whole| whole.range())
}

pub fn matches<'t>(text: &'t str, pattern: &str, limit: usize) -> Fallible<Vec<Captures<'t>>> {
    find_all(&*java(pattern)?, text, limit)
}

pub fn group<'t>(found: &Captures<'t>, number: i64) -> Fallible<&'t str> {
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

pub fn replace(whole: &str, pattern: &str, replacement: &str, position: i64) -> Fallible<String> {
    let skipped = usize::try_from(position - 1).map_err(|_| "The position must be 1 or more.")?;
    let starts = whole.char_indices().map(|(at, _)| at);
    let Some(start) = starts.chain(whole.is_empty().then_some(0)).nth(skipped) else {
        return Ok(whole.into());
    };
    let mut result = whole[..start].to_owned();
    let text = &whole[start..];
    let mut copied = 0;
    for found in matches(text, pattern, usize::MAX)? {
        result += &text[copied..range(&found).start];
        copied = range(&found).end;
        expand(replacement, &found, &mut result)?;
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

pub fn split<'t>(text: &'t str, pattern: &str, limit: i64) -> Fallible<Vec<&'t str>> {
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
