//! Whole strings: their case, length, joining and likeness.

use polars::prelude::{DataType, concat_str};

use super::prelude::*;

/// What one padded or repeated value may grow to.
const MAX_LENGTH: usize = 1 << 28;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["upper", "ucase"],
        about: "The text in capitals.",
        example: ("upper('Café')", "CAFÉ"),
        definition: plan!(|text: Arg<&str>| {
            Ok(Typed::new(
                text.expr.clone().str().to_uppercase(),
                Type::String,
            ))
        }),
    },
    Function {
        names: &["lower", "lcase"],
        about: "The text in small letters.",
        example: ("lower('Café')", "café"),
        definition: plan!(|text: Arg<&str>| {
            Ok(Typed::new(
                text.expr.clone().str().to_lowercase(),
                Type::String,
            ))
        }),
    },
    Function {
        names: &["initcap"],
        about: "The text with a capital at the start of each word, and nowhere else.",
        example: ("initcap('new YORK')", "New York"),
        definition: row!(|text: &str| {
            let word = |word: &str| {
                let mut letters = word.chars();
                let first = letters.next().into_iter().flat_map(char::to_uppercase);
                first.chain(letters).collect::<String>()
            };
            text.to_lowercase()
                .split(' ')
                .map(word)
                .collect::<Vec<_>>()
                .join(" ")
        }),
    },
    Function {
        names: &["length", "len", "char_length", "character_length"],
        about: "The number of characters, or of bytes in binary.",
        example: ("length('Café')", "4"),
        definition: plan!(|value: Arg<Bytes>| {
            let length = match value.ty {
                Type::Binary => value.expr.clone().binary().size_bytes(),
                _ => value.expr.clone().str().len_chars(),
            };
            Ok(Typed::new(length.cast(DataType::Int32), Type::Int))
        }),
    },
    Function {
        names: &["octet_length"],
        about: "The number of bytes, in UTF-8.",
        example: ("octet_length('Café')", "5"),
        definition: row!(|value: Bytes| value.0.len()),
    },
    Function {
        names: &["bit_length"],
        about: "The number of bits, in UTF-8.",
        example: ("bit_length('Café')", "40"),
        definition: row!(|value: Bytes| value.0.len() * 8),
    },
    Function {
        names: &["concat"],
        about: "Strings, binaries or arrays joined end to end; NULL if any is.",
        example: ("concat('No. ', 5)", "No. 5"),
        definition: plan!(|parts: Rest<Any>| concat(&parts)),
    },
    Function {
        names: &["concat_ws"],
        about: "Strings and arrays of strings joined with a separator, without the NULLs.",
        example: ("concat_ws('-', 'a', NULL, array('b', 'c'))", "a-b-c"),
        definition: plan!(|separator: Arg<&str>, parts: Rest<Any>| concat_with(&separator, &parts)),
    },
    Function {
        names: &["repeat"],
        about: "The text so many times over.",
        example: ("repeat('ab', 3)", "ababab"),
        definition: row!(|text: &str, times: i32| repeat(text, times.into())),
    },
    Function {
        names: &["space"],
        about: "So many spaces.",
        example: ("concat('[', space(1), ']')", "[ ]"),
        definition: row!(|count: i32| repeat(" ", count.into())),
    },
    Function {
        names: &["reverse"],
        about: "A string, a binary or an array, backwards.",
        example: ("reverse('stop')", "pots"),
        definition: plan!(|value: Arg<Any>| {
            match value.ty {
                Type::Array(_) => rows!([value], value.ty.clone(), |items: &[Datum]| {
                    items.iter().rev().collect::<Datum>()
                }),
                Type::Binary => rows!([value], Type::Binary, |bytes: &[u8]| {
                    bytes.iter().rev().copied().collect::<Vec<_>>()
                }),
                _ => rows!([value.cast(&Type::String)?], Type::String, |text: &str| {
                    text.chars().rev().collect::<String>()
                }),
            }
        }),
    },
    Function {
        names: &["replace"],
        about: "The text with each occurrence of one string replaced by another.",
        example: ("replace('1,200,000', ',')", "1200000"),
        definition: row!(
            |text: &str, sought: &str, #[default("")] replacement: &str| {
                if sought.is_empty() {
                    text.to_owned()
                } else {
                    text.replace(sought, replacement)
                }
            }
        ),
    },
    Function {
        names: &["translate"],
        about: "The text with each character of `from` swapped for its match in `to`, or dropped if it has none.",
        example: ("translate('1.200,5', ',.', '.')", "1200.5"),
        definition: row!(|text: &str, from: &str, to: &str| {
            let swap = |c: char| match from.chars().position(|known| known == c) {
                Some(place) => to.chars().nth(place),
                None => Some(c),
            };
            text.chars().filter_map(swap).collect::<String>()
        }),
    },
    Function {
        names: &["elt"],
        about: "The choice at a place, from 1.",
        example: ("elt(2, 'low', 'mid', 'high')", "mid"),
        definition: plan!(|place: Arg<i32>, choices: Rest<&str, 1>| {
            let arguments = [std::slice::from_ref(&*place), &choices].concat();
            rows!(
                &arguments,
                Type::String,
                |place: i32, choices: Vec<Nullable<&str>>| {
                    choices.get(usize::try_from(place).ok()?.checked_sub(1)?)?.0
                }
            )
        }),
    },
    Function {
        names: &["ascii"],
        about: "The code point of the first character.",
        example: ("ascii('A')", "65"),
        definition: row!(|text: &str| text.chars().next().map_or(0, |first| first as i32)),
    },
    Function {
        names: &["chr", "char"],
        about: "The character with this code, taken modulo 256.",
        example: ("chr(233)", "é"),
        definition: row!(|code: i64| {
            if code < 0 {
                String::new()
            } else {
                char::from(code as u8).to_string()
            }
        }),
    },
    Function {
        names: &["levenshtein"],
        about: "The number of one-character edits between two strings, or -1 if it is past the limit.",
        example: ("levenshtein('colour', 'color')", "1"),
        definition: row!(|left: &str, right: &str, limit: Option<i32>| {
            let distance = strsim::levenshtein(left, right) as i32;
            if limit.is_some_and(|limit| distance > limit) {
                -1
            } else {
                distance
            }
        }),
    },
    Function {
        names: &["jaro_winkler_similarity"],
        about: "How alike two strings are, from 0 to 1, with most weight on their start.",
        example: (
            "round(jaro_winkler_similarity('colour', 'color'), 3)",
            "0.967",
        ),
        definition: row!(|left: &str, right: &str| strsim::jaro_winkler(left, right)),
    },
    Function {
        names: &["soundex"],
        about: "A code that is the same for English names that sound alike.",
        example: ("soundex('Brooklyn')", "B624"),
        definition: row!(|text: &str| soundex(text)),
    },
    Function {
        names: &["mask"],
        about: "The text with each kind of character replaced by one; NULL keeps that kind.",
        example: ("mask('Ab-12')", "Xx-nn"),
        definition: row!(|text: &str,
                          #[default(Some("X"))] upper: Nullable<&str>,
                          #[default(Some("x"))] lower: Nullable<&str>,
                          #[default(Some("n"))] digit: Nullable<&str>,
                          #[default(None)] other: Nullable<&str>| {
            let mask = |c: char| {
                let replacement = match c {
                    _ if c.is_uppercase() => upper,
                    _ if c.is_lowercase() => lower,
                    _ if c.is_numeric() => digit,
                    _ => other,
                };
                replacement
                    .0
                    .and_then(|text| text.chars().next())
                    .unwrap_or(c)
            };
            text.chars().map(mask).collect::<String>()
        }),
    },
    Function {
        names: &["luhn_check"],
        about: "Whether digits end with the right Luhn check digit, as a card number does.",
        example: ("luhn_check('4242424242424242')", "true"),
        definition: row!(|digits: &str| {
            let weigh = |(place, digit): (usize, char)| {
                let digit = digit.to_digit(10)?;
                Some(if place % 2 == 1 {
                    digit * 2 % 10 + digit / 5
                } else {
                    digit
                })
            };
            let sum: Option<u32> = digits.chars().rev().enumerate().map(weigh).sum();
            !digits.is_empty() && sum.is_some_and(|sum| sum.is_multiple_of(10))
        }),
    },
    Function {
        names: &["quote"],
        about: "The text in single quotes, with those within it escaped.",
        example: ("quote('tea')", "'tea'"),
        definition: row!(|text: &str| format!("'{}'", text.replace('\'', "\\'"))),
    },
];

fn concat(parts: &[Typed]) -> Result<Typed> {
    if parts.iter().any(|part| matches!(part.ty, Type::Array(_))) {
        let (arrays, ty) = crate::value::coerce::unify(parts)?;
        return rows!(&arrays, ty, |arrays: Vec<&[Datum]>| arrays.concat());
    }
    if !parts.is_empty() && parts.iter().all(|part| part.ty == Type::Binary) {
        return rows!(parts, Type::Binary, |parts: Vec<&[u8]>| parts.concat());
    }
    let texts = parts.iter().map(|part| part.cast(&Type::String));
    let texts = texts.collect::<Result<Vec<_>>>()?;
    if texts.iter().all(|text| text.constant.is_some()) {
        return rows!(&texts, Type::String, |texts: Vec<&str>| texts.concat());
    }
    let exprs: Vec<_> = texts.into_iter().map(|text| text.expr).collect();
    Ok(Typed::new(concat_str(exprs, "", false), Type::String))
}

fn concat_with(separator: &Typed, parts: &[Typed]) -> Result<Typed> {
    let mut arguments = vec![separator.clone()];
    for part in parts {
        arguments.push(match part.ty {
            Type::Array(_) => {
                let items = part.cast(&Type::String.array())?;
                rows!(
                    [separator, items],
                    Type::String,
                    |separator: &str, items: &[Datum]| {
                        let texts: Vec<_> = items
                            .iter()
                            .filter_map(Datum::present)
                            .map(Datum::text)
                            .collect();
                        (!texts.is_empty()).then(|| texts.join(separator))
                    }
                )?
            }
            _ => part.cast(&Type::String)?,
        });
    }
    rows!(
        &arguments,
        Type::String,
        |separator: &str, parts: Vec<Nullable<&str>>| {
            let texts: Vec<_> = parts.iter().filter_map(|part| part.0).collect();
            texts.join(separator)
        }
    )
}

pub fn repeat(text: &str, times: i64) -> Fallible<String> {
    let times = times.max(0) as usize;
    if text.len().saturating_mul(times) > MAX_LENGTH {
        Err(format!("A string may grow to {MAX_LENGTH} bytes."))
    } else {
        Ok(text.repeat(times))
    }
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
