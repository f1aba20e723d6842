//! String functions. Places count characters, from 1.

use std::ops::Range;

use polars::prelude::*;

use super::{Function, collection, plan, row};
use crate::error::Result;
use crate::value::{Datum, Type, Typed, rowwise, strict};

/// What one padded or repeated value may grow to.
const MAX_LENGTH: usize = 1 << 28;

pub const FUNCTIONS: &[Function] = &[
    plan("upper ucase", "string", |a| {
        Ok(Typed::new(
            a[0].expr.clone().str().to_uppercase(),
            Type::String,
        ))
    }),
    plan("lower lcase", "string", |a| {
        Ok(Typed::new(
            a[0].expr.clone().str().to_lowercase(),
            Type::String,
        ))
    }),
    row("initcap", "string", "string", |a| {
        let word = |word: &str| {
            word.chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(word.chars().skip(1))
                .collect::<String>()
        };
        a[0].text()
            .to_lowercase()
            .split(' ')
            .map(word)
            .collect::<Vec<_>>()
            .join(" ")
            .into()
    }),
    plan(
        "length len char_length character_length",
        "string or binary",
        |a| {
            let text = a[0].expr.clone();
            Ok(Typed::new(
                if a[0].ty == Type::Binary {
                    text.binary().size_bytes()
                } else {
                    text.str().len_chars()
                }
                .cast(DataType::Int32),
                Type::Int,
            ))
        },
    ),
    row("octet_length", "string or binary", "int", |a| {
        a[0].bytes().len().into()
    }),
    row("bit_length", "string or binary", "int", |a| {
        (a[0].bytes().len() * 8).into()
    }),
    plan("concat", "any...", concat),
    plan("concat_ws", "string, any...", concat_with),
    plan(
        "substring substr",
        "string or binary, int, int=2147483647",
        substring,
    ),
    plan("left", "string or binary, int", |a| {
        substring(&[a[0].clone(), Typed::int(1), a[1].clone()])
    }),
    row("right", "string, int", "string", |a| {
        if a[1].int() > 0 {
            slice(a[0].text(), -a[1].int(), i32::MAX.into())
        } else {
            ""
        }
        .into()
    }),
    row("substring_index", "string, string, int", "string", |a| {
        before_nth(a[0].text(), a[1].text(), a[2].int()).into()
    }),
    row("split_part", "string, string, int", "string", |a| {
        let parts: Vec<_> = if a[1].text().is_empty() {
            vec![a[0].text()]
        } else {
            a[0].text().split(a[1].text()).collect()
        };
        collection::place(parts.len(), a[2].int())
            .map(|place| place.map_or("", |place| parts[place]))
            .into()
    }),
    plan(
        "overlay",
        "string or binary, string or binary, int, int=-1",
        |a| {
            on_characters(a, |a| {
                let replaced = if a[3].int() < 0 {
                    a[1].text().chars().count() as i64
                } else {
                    a[3].int()
                };
                [
                    slice(a[0].text(), 1, a[2].int() - 1),
                    a[1].text(),
                    slice(a[0].text(), a[2].int() + replaced, i32::MAX.into()),
                ]
                .concat()
                .into()
            })
        },
    ),
    row("trim", "string, string?", "string", |a| trim(a, true, true)),
    row("ltrim", "string, string?", "string", |a| {
        trim(a, true, false)
    }),
    row("rtrim", "string, string?", "string", |a| {
        trim(a, false, true)
    }),
    row("btrim", "string, string?", "string", |a| {
        trim(&a.iter().rev().cloned().collect::<Vec<_>>(), true, true)
    }),
    plan("lpad", "string or binary, int, string or binary=' '", |a| {
        on_characters(a, |a| pad(a).map(|(text, padding)| padding + text).into())
    }),
    plan("rpad", "string or binary, int, string or binary=' '", |a| {
        on_characters(a, |a| {
            pad(a)
                .map(|(text, padding)| text.to_owned() + &padding)
                .into()
        })
    }),
    row("repeat", "string, int", "string", |a| {
        repeat(a[0].text(), a[1].int()).into()
    }),
    row("space", "int", "string", |a| repeat(" ", a[0].int()).into()),
    plan("reverse", "any", |a| match a[0].ty {
        Type::Array(_) => strict(a, a[0].ty.clone(), |row| {
            row[0].list().iter().rev().collect()
        }),
        Type::Binary => strict(a, Type::Binary, |row| {
            row[0]
                .bytes()
                .iter()
                .rev()
                .copied()
                .collect::<Vec<_>>()
                .into()
        }),
        _ => strict(&[a[0].cast(&Type::String)?], Type::String, |row| {
            row[0].text().chars().rev().collect::<String>().into()
        }),
    }),
    row("replace", "string, string, string=''", "string", |a| {
        if a[1].text().is_empty() {
            a[0].clone()
        } else {
            a[0].text().replace(a[1].text(), a[2].text()).into()
        }
    }),
    row("translate", "string, string, string", "string", |a| {
        let swap = |c: char| {
            a[1].text()
                .chars()
                .position(|from| from == c)
                .map_or(Some(c), |place| a[2].text().chars().nth(place))
        };
        a[0].text()
            .chars()
            .filter_map(swap)
            .collect::<String>()
            .into()
    }),
    row("instr", "string, string", "int", |a| {
        locate(a[1].text(), a[0].text(), 1).into()
    }),
    plan("locate position", "string, string, int=1", |a| {
        rowwise(a, Type::Int, |row| match row {
            [_, _, Datum::Null] => 0.into(),
            [Datum::Text(sought), Datum::Text(text), from] => {
                locate(sought, text, from.int()).into()
            }
            _ => Datum::Null,
        })
    }),
    row("find_in_set", "string, string", "int", |a| {
        a[1].text()
            .split(',')
            .position(|item| item == a[0].text())
            .map_or(0, |place| place + 1)
            .into()
    }),
    plan("contains", "string, string", |a| {
        Ok(Typed::new(
            a[0].expr.clone().str().contains_literal(a[1].expr.clone()),
            Type::Boolean,
        ))
    }),
    plan("startswith", "string, string", |a| {
        Ok(Typed::new(
            a[0].expr.clone().str().starts_with(a[1].expr.clone()),
            Type::Boolean,
        ))
    }),
    plan("endswith", "string, string", |a| {
        Ok(Typed::new(
            a[0].expr.clone().str().ends_with(a[1].expr.clone()),
            Type::Boolean,
        ))
    }),
    plan("elt", "int, string, string...", |a| {
        rowwise(a, Type::String, |row| {
            row.get(row[0].int() as usize)
                .filter(|_| row[0].int() > 0)
                .into()
        })
    }),
    row("ascii", "string", "int", |a| {
        a[0].text().chars().next().map_or(0, u32::from).into()
    }),
    row("chr char", "bigint", "string", |a| {
        if a[0].int() < 0 {
            String::new()
        } else {
            char::from(a[0].int() as u8).to_string()
        }
        .into()
    }),
    row("levenshtein", "string, string, int?", "int", |a| {
        let distance = strsim::levenshtein(a[0].text(), a[1].text()) as i64;
        if a.get(2).is_some_and(|limit| distance > limit.int()) {
            -1
        } else {
            distance
        }
        .into()
    }),
    row("soundex", "string", "string", |a| {
        soundex(a[0].text()).into()
    }),
    plan(
        "mask",
        "string, string='X', string='x', string='n', string=NULL",
        |a| {
            rowwise(a, Type::String, |row| {
                let kind = |c: char| {
                    [c.is_uppercase(), c.is_lowercase(), c.is_numeric(), true]
                        .iter()
                        .position(|is| *is)
                        .unwrap_or(3)
                };
                let mask = |c: char| row[1 + kind(c)].text().chars().next().unwrap_or(c);
                row[0]
                    .present()
                    .map(|text| text.text().chars().map(mask).collect::<String>())
                    .into()
            })
        },
    ),
    row("luhn_check", "string", "boolean", |a| {
        let weigh = |(place, digit): (usize, char)| {
            digit.to_digit(10).map(|digit| {
                if place % 2 == 1 {
                    digit * 2 % 10 + digit / 5
                } else {
                    digit
                }
            })
        };
        let sum: Option<u32> = a[0].text().chars().rev().enumerate().map(weigh).sum();
        (!a[0].text().is_empty() && sum.is_some_and(|sum| sum.is_multiple_of(10))).into()
    }),
    row("quote", "string", "string", |a| {
        format!("'{}'", a[0].text().replace('\'', "\\'")).into()
    }),
    row("jaro_winkler_similarity", "string, string", "double", |a| {
        strsim::jaro_winkler(a[0].text(), a[1].text()).into()
    }),
];

fn concat(parts: &[Typed]) -> Result<Typed> {
    if parts.iter().any(|part| matches!(part.ty, Type::Array(_))) {
        return collection::concat(parts);
    }
    if !parts.is_empty() && parts.iter().all(|part| part.ty == Type::Binary) {
        return strict(parts, Type::Binary, |row| {
            row.iter()
                .flat_map(Datum::bytes)
                .copied()
                .collect::<Vec<_>>()
                .into()
        });
    }
    let texts = parts
        .iter()
        .map(|part| part.cast(&Type::String))
        .collect::<Result<Vec<_>>>()?;
    if texts.iter().all(|text| text.constant.is_some()) {
        return strict(&texts, Type::String, |row| {
            row.iter().map(Datum::text).collect::<String>().into()
        });
    }
    Ok(Typed::new(
        concat_str(
            texts.into_iter().map(|text| text.expr).collect::<Vec<_>>(),
            "",
            false,
        ),
        Type::String,
    ))
}

fn concat_with(arguments: &[Typed]) -> Result<Typed> {
    let as_text = |part: &Typed| {
        part.cast(&if matches!(part.ty, Type::Array(_)) {
            Type::String.array()
        } else {
            Type::String
        })
    };
    rowwise(
        &arguments.iter().map(as_text).collect::<Result<Vec<_>>>()?,
        Type::String,
        |row| {
            let parts = row[1..].iter().flat_map(|part| {
                if let Datum::List(items) = part {
                    items
                } else {
                    std::slice::from_ref(part)
                }
            });
            row[0]
                .present()
                .map(|separator| {
                    parts
                        .filter_map(Datum::present)
                        .map(Datum::text)
                        .collect::<Vec<_>>()
                        .join(separator.text())
                })
                .into()
        },
    )
}

/// Applies a function of text to text or, when all its texts are binary, to their bytes as if each were a character.
fn on_characters(arguments: &[Typed], compute: fn(&[Datum]) -> Datum) -> Result<Typed> {
    if arguments.iter().any(|argument| argument.ty == Type::String) {
        let as_text = |argument: &Typed| {
            argument.cast(if argument.ty == Type::Binary {
                &Type::String
            } else {
                &argument.ty
            })
        };
        return strict(
            &arguments.iter().map(as_text).collect::<Result<Vec<_>>>()?,
            Type::String,
            compute,
        );
    }
    strict(arguments, Type::Binary, move |row| {
        let widen = |value: &Datum| {
            if let Datum::Bytes(bytes) = value {
                bytes
                    .iter()
                    .copied()
                    .map(char::from)
                    .collect::<String>()
                    .into()
            } else {
                value.clone()
            }
        };
        match compute(&row.iter().map(widen).collect::<Vec<_>>()) {
            Datum::Text(text) => text.chars().map(|c| c as u8).collect::<Vec<_>>().into(),
            fault => fault,
        }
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
    within(start)..within(start + length.max(0))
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

fn substring(arguments: &[Typed]) -> Result<Typed> {
    match (
        &arguments[0],
        &arguments[1].constant,
        &arguments[2].constant,
    ) {
        (
            Typed {
                ty: Type::Binary, ..
            },
            ..,
        ) => strict(arguments, Type::Binary, |row| {
            row[0].bytes()[span(row[0].bytes().len(), row[1].int(), row[2].int())]
                .to_vec()
                .into()
        }),
        (
            text @ Typed { constant: None, .. },
            Some(Datum::Int(place @ 1..)),
            Some(Datum::Int(length @ 0..)),
        ) => Ok(Typed::new(
            text.expr
                .clone()
                .str()
                .slice(lit(place - 1), lit(*length as u64)),
            Type::String,
        )),
        _ => strict(arguments, Type::String, |row| {
            slice(row[0].text(), row[1].int(), row[2].int()).into()
        }),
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

/// With two arguments, the characters to remove come first.
fn trim(arguments: &[Datum], start: bool, end: bool) -> Datum {
    let (characters, text) = if let [characters, text] = arguments {
        (characters.text(), text.text())
    } else {
        (" ", arguments[0].text())
    };
    text.trim_start_matches(|c| start && characters.contains(c))
        .trim_end_matches(|c| end && characters.contains(c))
        .into()
}

fn repeat(text: &str, times: i64) -> Result<String, String> {
    let times = times.max(0) as usize;
    if text.len().saturating_mul(times) > MAX_LENGTH {
        Err(format!("A string may grow to {MAX_LENGTH} bytes."))
    } else {
        Ok(text.repeat(times))
    }
}

/// The text cut to the length, and the padding that makes up the rest.
fn pad(arguments: &[Datum]) -> Result<(&str, String), String> {
    let (text, filler) = (
        slice(arguments[0].text(), 1, arguments[1].int()),
        arguments[2].text(),
    );
    let missing = (arguments[1].int() - text.chars().count() as i64).max(0);
    let copies = (missing as usize).div_ceil(filler.chars().count().max(1));
    Ok((
        text,
        slice(&repeat(filler, copies as i64)?, 1, missing).to_owned(),
    ))
}

fn locate(sought: &str, text: &str, from: i64) -> usize {
    if from < 1 || sought.is_empty() {
        return (from >= 1).into();
    }
    let rest = slice(text, from, i32::MAX.into());
    rest.find(sought)
        .map_or(0, |at| from as usize + rest[..at].chars().count())
}

fn soundex(text: &str) -> String {
    const CODES: &[u8; 26] = b"01230127022455012623017202";
    let code = |letter: u8| {
        letter
            .is_ascii_alphabetic()
            .then(|| CODES[usize::from(letter.to_ascii_uppercase() - b'A')])
    };
    let Some((first, Some(mut last))) = text.bytes().next().map(|first| (first, code(first)))
    else {
        return text.into();
    };
    let mut result = String::from(char::from(first.to_ascii_uppercase()));
    // H and W, which are 7, do not part two consonants of one code.
    for next in text
        .bytes()
        .skip(1)
        .map(|letter| code(letter).unwrap_or(b'0'))
        .filter(|next| *next != b'7')
    {
        result.extend((next != b'0' && next != last).then_some(char::from(next)));
        last = next;
    }
    format!("{result:0<4.4}")
}
