//! Finding, cutting, trimming and padding strings. Places count characters, from 1.

use std::ops::Range;

use polars::prelude::lit;

use super::collection;
use super::prelude::*;
use super::string::repeat;
use crate::value::compare::boolean;

const TO_THE_END: i64 = i32::MAX as i64;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["substring", "substr"],
        about: "So many characters from a place, which counts from the end if it is negative.",
        example: ("substring('notebook', 5, 3)", "boo"),
        definition: plan!(|text: Arg<Bytes>,
                           start: Arg<i32>,
                           #[default(i32::MAX)] length: Arg<i32>| {
            substring(&text, &start, &length)
        }),
    },
    Function {
        names: &["left"],
        about: "The first so many characters.",
        example: ("left('notebook', 4)", "note"),
        definition: plan!(|text: Arg<Bytes>, length: Arg<i32>| {
            substring(&text, &Typed::int(1), &length)
        }),
    },
    Function {
        names: &["right"],
        about: "The last so many characters.",
        example: ("right('notebook', 4)", "book"),
        definition: row!(|text: &str, length: i64| {
            if length > 0 {
                slice(text, -length.min(TO_THE_END), i64::MAX)
            } else {
                ""
            }
        }),
    },
    Function {
        names: &["substring_index"],
        about: "The text before the separator's nth occurrence or, counting from the end, after it.",
        example: ("substring_index('a/b/c', '/', -2)", "b/c"),
        definition: row!(|text: &str, separator: &str, count: i32| {
            before_nth(text, separator, count.into())
        }),
    },
    Function {
        names: &["split_part"],
        about: "One of the parts between separators, which counts from the end if it is negative.",
        example: ("split_part('a/b/c', '/', 2)", "b"),
        definition: row!(|text: &str, separator: &str, part: i32| {
            let parts: Vec<_> = if separator.is_empty() {
                vec![text]
            } else {
                text.split(separator).collect()
            };
            collection::place(parts.len(), part.into())
                .map(|place| place.map_or("", |place| parts[place]))
        }),
    },
    Function {
        names: &["overlay"],
        about: "The text with a part replaced, which is as long as the replacement unless a length is given.",
        example: ("overlay('2024-03-15' PLACING '01' FROM 9)", "2024-03-01"),
        definition: plan!(|text: Arg<Bytes>,
                           replacement: Arg<Bytes>,
                           start: Arg<i32>,
                           #[default(-1)] length: Arg<i32>| {
            on_characters(&text, &replacement, |text, replacement| {
                rows!(
                    [text, replacement, start, length],
                    Type::String,
                    |text: &str, replacement: &str, start: i64, length: i64| {
                        let replaced = if length < 0 {
                            replacement.chars().count() as i64
                        } else {
                            length
                        };
                        [
                            slice(text, 1, start - 1),
                            replacement,
                            slice(text, start + replaced, TO_THE_END),
                        ]
                        .concat()
                    }
                )
            })
        }),
    },
    Function {
        names: &["trim"],
        about: "The text without spaces at its ends; with two arguments, the first gives the characters to remove.",
        example: ("trim('0', '00420')", "42"),
        definition: row!(|first: &str, text: Option<&str>| {
            let (text, unwanted) = trimmed(first, text);
            text.trim_matches(unwanted)
        }),
    },
    Function {
        names: &["ltrim"],
        about: "As `trim`, at the start alone.",
        example: ("ltrim('0', '00420')", "420"),
        definition: row!(|first: &str, text: Option<&str>| {
            let (text, unwanted) = trimmed(first, text);
            text.trim_start_matches(unwanted)
        }),
    },
    Function {
        names: &["rtrim"],
        about: "As `trim`, at the end alone.",
        example: ("rtrim('0', '00420')", "0042"),
        definition: row!(|first: &str, text: Option<&str>| {
            let (text, unwanted) = trimmed(first, text);
            text.trim_end_matches(unwanted)
        }),
    },
    Function {
        names: &["btrim"],
        about: "The text without spaces, or the given characters, at its ends.",
        example: ("btrim('[tea]', '[]')", "tea"),
        definition: row!(|text: &str, characters: Option<&str>| {
            text.trim_matches(|c| characters.unwrap_or(" ").contains(c))
        }),
    },
    Function {
        names: &["lpad"],
        about: "The text padded on the left to a length, or cut to it.",
        example: ("lpad('42', 5, '0')", "00042"),
        definition: plan!(|text: Arg<Bytes>,
                           length: Arg<i32>,
                           #[default(" ")] padding: Arg<Bytes>| {
            pad(&text, &length, &padding, |text, padding| {
                [padding, text].concat()
            })
        }),
    },
    Function {
        names: &["rpad"],
        about: "The text padded on the right to a length, or cut to it.",
        example: ("rpad('42', 5, '.')", "42..."),
        definition: plan!(|text: Arg<Bytes>,
                           length: Arg<i32>,
                           #[default(" ")] padding: Arg<Bytes>| {
            pad(&text, &length, &padding, |text, padding| {
                [text, padding].concat()
            })
        }),
    },
    Function {
        names: &["instr"],
        about: "The place at which a string first occurs in the text, or 0.",
        example: ("instr('notebook', 'o')", "2"),
        definition: row!(|text: &str, sought: &str| locate(sought, text, 1)),
    },
    Function {
        names: &["locate", "position"],
        about: "The place at which a string first occurs in the text, from a start, or 0.",
        example: ("locate('o', 'notebook', 3)", "6"),
        definition: row!(|sought: Nullable<&str>,
                          text: Nullable<&str>,
                          #[default(Some(1))] start: Nullable<i32>| {
            match start.0 {
                Some(start) => Some(locate(sought.0?, text.0?, start.into())),
                None => Some(0),
            }
        }),
    },
    Function {
        names: &["find_in_set"],
        about: "The item's place in a list parted by commas, or 0.",
        example: ("find_in_set('jam', 'tea,jam,oil')", "2"),
        definition: row!(|item: &str, list: &str| {
            list.split(',')
                .position(|listed| listed == item)
                .map_or(0, |place| place + 1)
        }),
    },
    Function {
        names: &["contains"],
        about: "Whether the text holds a string.",
        example: ("contains('notebook', 'boo')", "true"),
        definition: plan!(|text: Arg<&str>, sought: Arg<&str>| {
            Ok(boolean(
                text.expr
                    .clone()
                    .str()
                    .contains_literal(sought.expr.clone()),
            ))
        }),
    },
    Function {
        names: &["startswith"],
        about: "Whether the text starts with a string.",
        example: ("startswith('notebook', 'note')", "true"),
        definition: plan!(|text: Arg<&str>, prefix: Arg<&str>| {
            Ok(boolean(
                text.expr.clone().str().starts_with(prefix.expr.clone()),
            ))
        }),
    },
    Function {
        names: &["endswith"],
        about: "Whether the text ends with a string.",
        example: ("endswith('trips.csv', '.csv')", "true"),
        definition: plan!(|text: Arg<&str>, suffix: Arg<&str>| {
            Ok(boolean(
                text.expr.clone().str().ends_with(suffix.expr.clone()),
            ))
        }),
    },
];

/// Applies a function of two texts to them or, when both are binary, to their bytes as if each were a character.
fn on_characters(
    left: &Typed,
    right: &Typed,
    apply: impl FnOnce(Typed, Typed) -> Result<Typed>,
) -> Result<Typed> {
    if left.ty == Type::String || right.ty == Type::String {
        return apply(left.cast(&Type::String)?, right.cast(&Type::String)?);
    }
    let widen = |bytes: &Typed| {
        rows!([bytes], Type::String, |bytes: &[u8]| {
            bytes.iter().copied().map(char::from).collect::<String>()
        })
    };
    let text = apply(widen(left)?, widen(right)?)?;
    rows!([text], Type::Binary, |text: &str| {
        text.chars().map(|c| c as u8).collect::<Vec<_>>()
    })
}

/// Place 0 is the first, like 1, and a negative place counts from the end.
fn span(size: usize, place: i64, length: i64) -> Range<usize> {
    let start = if place < 0 {
        size as i64 + place
    } else {
        (place - 1).max(0)
    };
    let within = |at: i64| at.clamp(0, size as i64) as usize;
    within(start)..within(start.saturating_add(length.max(0)))
}

fn slice(text: &str, place: i64, length: i64) -> &str {
    let Range { start, end } = span(text.chars().count(), place, length);
    let byte = |chars: usize| {
        text.char_indices()
            .nth(chars)
            .map_or(text.len(), |(at, _)| at)
    };
    &text[byte(start)..byte(end)]
}

fn substring(text: &Typed, start: &Typed, length: &Typed) -> Result<Typed> {
    match (&start.constant, &length.constant) {
        _ if text.ty == Type::Binary => rows!(
            [text, start, length],
            Type::Binary,
            |bytes: &[u8], start: i64, length: i64| &bytes[span(bytes.len(), start, length)]
        ),
        (Some(Datum::Int(start @ 1..)), Some(Datum::Int(length @ 0..)))
            if text.constant.is_none() =>
        {
            let part = text
                .expr
                .clone()
                .str()
                .slice(lit(start - 1), lit(*length as u64));
            Ok(Typed::new(part, Type::String))
        }
        _ => rows!(
            [text, start, length],
            Type::String,
            |text: &str, start: i64, length: i64| slice(text, start, length)
        ),
    }
}

fn before_nth<'a>(text: &'a str, separator: &str, count: i64) -> &'a str {
    let skipped = (count.unsigned_abs() as usize).saturating_sub(1);
    let mut starts = text
        .char_indices()
        .map(|(at, _)| at)
        .filter(|at| text[*at..].starts_with(separator));
    match count {
        _ if count == 0 || separator.is_empty() => "",
        1.. => starts.nth(skipped).map_or(text, |at| &text[..at]),
        _ => starts
            .nth_back(skipped)
            .map_or(text, |at| &text[at + separator.len()..]),
    }
}

/// The text, and a test for what to remove. With two arguments, the characters come first.
fn trimmed<'a>(first: &'a str, second: Option<&'a str>) -> (&'a str, impl Fn(char) -> bool) {
    let characters = if second.is_some() { first } else { " " };
    (second.unwrap_or(first), move |c| characters.contains(c))
}

/// `join` is given the text cut to the length, and the padding that makes up the rest.
fn pad(
    text: &Typed,
    length: &Typed,
    filler: &Typed,
    join: fn(&str, &str) -> String,
) -> Result<Typed> {
    on_characters(text, filler, |text, filler| {
        rows!(
            [text, length, filler],
            Type::String,
            |text: &str, length: i64, filler: &str| {
                let text = slice(text, 1, length);
                let missing = (length - text.chars().count() as i64).max(0);
                let copies = (missing as usize).div_ceil(filler.chars().count().max(1));
                repeat(filler, copies as i64).map(|padding| join(text, slice(&padding, 1, missing)))
            }
        )
    })
}

fn locate(sought: &str, text: &str, from: i64) -> usize {
    if from < 1 || sought.is_empty() {
        return (from >= 1).into();
    }
    let rest = slice(text, from, i32::MAX.into());
    rest.find(sought)
        .map_or(0, |at| from as usize + rest[..at].chars().count())
}
