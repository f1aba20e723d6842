//! `LIKE`, and the functions of regular expressions.

use polars::prelude::lit;

use super::java_regex::{compiled, from_java, group, matches, range, replace, split};
use super::prelude::*;
use crate::value::compare::boolean;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["like"],
        about: "Whether the text fits a pattern, in which `%` is any text and `_` any character.",
        example: ("like('notebook', 'n_te%')", "true"),
        definition: plan!(
            |text: Arg<&str>, pattern: Arg<&str>, escape: Option<Arg<&str>>| {
                like(&text, &pattern, escape.as_deref(), "")
            }
        ),
    },
    Function {
        names: &["ilike"],
        about: "As `like`, whatever the case.",
        example: ("ilike('Notebook', 'NOTE%')", "true"),
        definition: plan!(
            |text: Arg<&str>, pattern: Arg<&str>, escape: Option<Arg<&str>>| {
                like(&text, &pattern, escape.as_deref(), "i")
            }
        ),
    },
    Function {
        names: &["rlike", "regexp", "regexp_like"],
        about: "Whether a regular expression matches anywhere in the text.",
        example: ("rlike('gate 42', '[0-9]+')", "true"),
        definition: plan!(|text: Arg<&str>, pattern: Arg<&str>| {
            search(&text, &pattern, String::new(), |pattern| {
                Ok(from_java(pattern))
            })
        }),
    },
    Function {
        names: &["regexp_extract"],
        about: "A group of the first match, or an empty string; group 0 is the whole match.",
        example: ("regexp_extract('gate B42', '([A-Z])([0-9]+)', 2)", "42"),
        definition: row!(|text: &str, pattern: &str, #[default(1)] number: i64| {
            match matches(text, pattern, 1)?.first() {
                Some(first) => group(first, number),
                None => Ok(""),
            }
        }),
    },
    Function {
        names: &["regexp_extract_all"],
        about: "A group of every match, as an array.",
        example: ("regexp_extract_all('3 x 14', '([0-9]+)')", "[3, 14]"),
        definition: row!(|text: &str, pattern: &str, #[default(1)] number: i64| {
            let found = matches(text, pattern, usize::MAX)?;
            found
                .iter()
                .map(|one| group(one, number))
                .collect::<Fallible<Vec<_>>>()
        }),
    },
    Function {
        names: &["regexp_count"],
        about: "The number of matches.",
        example: ("regexp_count('3 x 14', '[0-9]')", "3"),
        definition: row!(
            |text: &str, pattern: &str| matches(text, pattern, usize::MAX).map(|found| found.len())
        ),
    },
    Function {
        names: &["regexp_substr"],
        about: "The first match, or NULL.",
        example: ("regexp_substr('gate B42', '[0-9]+')", "42"),
        definition: row!(|text: &str, pattern: &str| {
            matches(text, pattern, 1)
                .map(|found| Some(&text[range(found.first()?)]).filter(|part| !part.is_empty()))
        }),
    },
    Function {
        names: &["regexp_instr"],
        about: "The place of the first match, or 0.",
        example: ("regexp_instr('gate B42', '[0-9]+')", "7"),
        definition: row!(|text: &str, pattern: &str, #[default(0)] _group: i32| {
            matches(text, pattern, 1).map(|found| {
                let start = found.first().map(|first| range(first).start);
                start.map_or(0, |start| text[..start].chars().count() + 1)
            })
        }),
    },
    Function {
        names: &["regexp_replace"],
        about: "The text with each match replaced, from a place on; `$1` in the replacement is a group.",
        example: ("regexp_replace('15/03', '(..)/(..)', '$2-$1')", "03-15"),
        definition: row!(|text: &str,
                          pattern: &str,
                          replacement: &str,
                          #[default(1)] start: i64| {
            replace(text, pattern, replacement, start)
        }),
    },
    Function {
        names: &["split"],
        about: "The parts between the matches of a regular expression, at most `limit` if that is positive.",
        example: ("split('a1b22c', '[0-9]+')", "[a, b, c]"),
        definition: row!(
            |text: &str, pattern: &str, #[default(-1)] limit: i64| split(text, pattern, limit)
        ),
    },
    Function {
        names: &["str_to_map"],
        about: "A map of the pairs in a text; both separators are regular expressions.",
        example: ("str_to_map('a=1;b=2', ';', '=')", "{a -> 1, b -> 2}"),
        definition: plan!(|text: Arg<&str>,
                           #[default(",")] between_pairs: Arg<&str>,
                           #[default(":")] within_pair: Arg<&str>| {
            let ty = Type::Map(Type::String.into(), Type::String.into());
            rows!(
                [text, between_pairs, within_pair],
                ty,
                |text: &str, between: &str, within: &str| {
                    let entry = |pair: &str| {
                        let parts = split(pair, within, 2)?;
                        Ok(Datum::from_iter([
                            parts.first().copied(),
                            parts.get(1).copied(),
                        ]))
                    };
                    let entries = split(text, between, -1)?.into_iter().map(entry);
                    entries.collect::<Fallible<_>>().map(super::map::checked)
                }
            )
        }),
    },
];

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
            return Ok(boolean(
                text.expr.clone().str().contains(lit(translated), true),
            ));
        }
    }
    rows!(
        [text, pattern],
        Type::Boolean,
        |text: &str, pattern: &str| {
            let regex = compiled(pattern, &translate, &dialect)?;
            regex.is_match(text).map_err(|why| why.to_string())
        }
    )
}

fn like(
    text: &Typed,
    pattern: &Typed,
    escape: Option<&Typed>,
    flags: &'static str,
) -> Result<Typed> {
    let escape = escape.map_or(Ok(r"\".into()), |escape| {
        escape.required_constant("The escape character")
    })?;
    let escape: char = escape
        .text()
        .parse()
        .map_err(|_| Error::new("The escape must be one character."))?;
    search(text, pattern, format!("{escape}{flags}"), move |pattern| {
        like_as_regex(pattern, escape, flags)
    })
}

fn like_as_regex(pattern: &str, escape: char, flags: &str) -> Fallible<String> {
    let mut translated = format!(r"(?s{flags})\A");
    let mut chars = pattern.chars();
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
    let translated = translated.replacen(&format!(r"(?s{flags})\A.*"), &format!("(?s{flags})"), 1);
    Ok(translated
        .strip_suffix(".*")
        .map_or_else(|| format!(r"{translated}\z"), Into::into))
}
