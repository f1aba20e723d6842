//! Bits, bitmaps and bases.

use super::aggregation::Aggregation;
use super::prelude::*;
use crate::value::coerce;

const BITMAP_BYTES: usize = 4_096;
const BITMAP_BITS: i64 = 8 * BITMAP_BYTES as i64;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["&"],
        about: "The bits that are set in both.",
        example: ("12 & 10", "8"),
        definition: plan!(|left: Arg<Integer>, right: Arg<Integer>| {
            bitwise(&left, &right, |x, y| x & y)
        }),
    },
    Function {
        names: &["|"],
        about: "The bits that are set in either.",
        example: ("12 | 10", "14"),
        definition: plan!(|left: Arg<Integer>, right: Arg<Integer>| {
            bitwise(&left, &right, |x, y| x | y)
        }),
    },
    Function {
        names: &["^"],
        about: "The bits that are set in just one.",
        example: ("12 ^ 10", "6"),
        definition: plan!(|left: Arg<Integer>, right: Arg<Integer>| {
            bitwise(&left, &right, |x, y| x ^ y)
        }),
    },
    Function {
        names: &["~"],
        about: "The value with each bit flipped.",
        example: ("~5", "-6"),
        definition: plan!(|value: Arg<Integer>| {
            rows!([value], value.ty.clone(), |value: Integer| !value.0)
        }),
    },
    Function {
        names: &["shiftleft", "<<"],
        about: "The bits moved to the left.",
        example: ("shiftleft(3, 4)", "48"),
        definition: plan!(|value: Arg<Number>, places: Arg<i32>| {
            shift(&value, &places, |x, by, _| x << by)
        }),
    },
    Function {
        names: &["shiftright", ">>"],
        about: "The bits moved to the right, with the sign kept.",
        example: ("shiftright(-16, 2)", "-4"),
        definition: plan!(|value: Arg<Number>, places: Arg<i32>| {
            shift(&value, &places, |x, by, _| x >> by)
        }),
    },
    Function {
        names: &["shiftrightunsigned", ">>>"],
        about: "The bits moved to the right, with zeros coming in.",
        example: ("shiftrightunsigned(-1, 28)", "15"),
        definition: plan!(|value: Arg<Number>, places: Arg<i32>| {
            shift(&value, &places, |x, by, bits| {
                ((x as u64 & u64::MAX >> (64 - bits)) >> by) as i64
            })
        }),
    },
    Function {
        names: &["bit_count"],
        about: "The number of bits that are set.",
        example: ("bit_count(13)", "3"),
        definition: row!(|value: i64| value.count_ones() as i32),
    },
    Function {
        names: &["bit_get", "getbit"],
        about: "The bit at a place, from 0 for the lowest.",
        example: ("bit_get(13, 1)", "0"),
        definition: row!(|value: Integer, place: i32| {
            match place {
                0..64 => Ok((value.0 >> place & 1) as i8),
                _ => Err(format!("There is no bit {place}.")),
            }
        }),
    },
    Function {
        names: &["bit_and"],
        about: "The bits that are set in every row.",
        example: ("bit_and(n) FROM VALUES (12), (10) t(n)", "8"),
        definition: plan!(Aggregate, |group, value: Arg<Integer>| {
            fold(group, &value, |a, b| a & b)
        }),
    },
    Function {
        names: &["bit_or"],
        about: "The bits that are set in any row.",
        example: ("bit_or(n) FROM VALUES (12), (10) t(n)", "14"),
        definition: plan!(Aggregate, |group, value: Arg<Integer>| {
            fold(group, &value, |a, b| a | b)
        }),
    },
    Function {
        names: &["bit_xor"],
        about: "The bits that are set in an odd number of rows.",
        example: ("bit_xor(n) FROM VALUES (12), (10) t(n)", "6"),
        definition: plan!(Aggregate, |group, value: Arg<Integer>| {
            fold(group, &value, |a, b| a ^ b)
        }),
    },
    Function {
        names: &["bin"],
        about: "The number in binary digits.",
        example: ("bin(10)", "1010"),
        definition: row!(|value: i64| format!("{value:b}")),
    },
    Function {
        names: &["conv"],
        about: "A number's digits in another base, from 2 to 36.",
        example: ("conv('ff', 16, 2)", "11111111"),
        definition: row!(|digits: &str, from_base: i32, to_base: i32| {
            convert_base(digits.trim(), from_base.into(), to_base.into())
        }),
    },
    Function {
        names: &["bitmap_bucket_number"],
        about: "Which bitmap of 32,768 bits holds the value.",
        example: ("bitmap_bucket_number(40000)", "2"),
        definition: row!(|value: i64| {
            if value > 0 {
                1 + (value - 1) / BITMAP_BITS
            } else {
                value / BITMAP_BITS
            }
        }),
    },
    Function {
        names: &["bitmap_bit_position"],
        about: "The value's bit within its bitmap.",
        example: ("bitmap_bit_position(40000)", "7231"),
        definition: row!(|value: i64| {
            if value > 0 {
                (value - 1) % BITMAP_BITS
            } else {
                value.wrapping_neg() % BITMAP_BITS
            }
        }),
    },
    Function {
        names: &["bitmap_count"],
        about: "The number of bits that are set in a bitmap.",
        example: ("bitmap_count(X'0F01')", "5"),
        definition: row!(|bitmap: &[u8]| {
            bitmap
                .iter()
                .map(|byte| i64::from(byte.count_ones()))
                .sum::<i64>()
        }),
    },
    Function {
        names: &["bitmap_construct_agg"],
        about: "A bitmap with each row's bit set.",
        example: (
            "bitmap_count(bitmap_construct_agg(n)) FROM VALUES (5), (5), (8) t(n)",
            "2",
        ),
        definition: plan!(Aggregate, |group, position: Arg<i64>| {
            rows!(
                [group.collect(&position)],
                Type::Binary,
                |positions: &[Datum]| bitmap(positions)
            )
        }),
    },
    Function {
        names: &["bitmap_or_agg"],
        about: "A bitmap of the bits that are set in any row.",
        example: (
            "bitmap_count(bitmap_or_agg(b)) FROM VALUES (X'0C'), (X'0A') t(b)",
            "3",
        ),
        definition: plan!(Aggregate, |group, bitmap: Arg<&[u8]>| {
            fold_bitmaps(group, &bitmap, 0, |a, b| a | b)
        }),
    },
    Function {
        names: &["bitmap_and_agg"],
        about: "A bitmap of the bits that are set in every row.",
        example: (
            "bitmap_count(bitmap_and_agg(b)) FROM VALUES (X'0C'), (X'0A') t(b)",
            "1",
        ),
        definition: plan!(Aggregate, |group, bitmap: Arg<&[u8]>| {
            fold_bitmaps(group, &bitmap, u8::MAX, |a, b| a & b)
        }),
    },
];

fn bitwise(left: &Typed, right: &Typed, operation: fn(i64, i64) -> i64) -> Result<Typed> {
    let ty = coerce::common([&left.ty, &right.ty])?;
    rows!(
        [left, right],
        ty,
        |left: Integer, right: Integer| operation(left.0, right.0)
    )
}

/// `operation` is given the value, the distance and the type's width.
fn shift(value: &Typed, places: &Typed, operation: fn(i64, i32, i32) -> i64) -> Result<Typed> {
    let (ty, bits) = if value.ty == Type::Long {
        (Type::Long, 64)
    } else {
        (Type::Int, 32)
    };
    rows!(
        [value.cast(&ty)?, places],
        ty,
        |value: Integer, places: i32| operation(value.0, places & (bits - 1), bits)
    )
}

fn fold(group: &mut Aggregation, input: &Typed, operation: fn(i64, i64) -> i64) -> Result<Typed> {
    rows!(
        [group.collect(input)],
        input.ty.clone(),
        |values: &[Datum]| values.iter().map(Datum::int).reduce(operation)
    )
}

fn bitmap(positions: &[Datum]) -> Fallible<Vec<u8>> {
    let mut bitmap = vec![0; BITMAP_BYTES];
    for position in positions.iter().map(Datum::int) {
        if !(0..BITMAP_BITS).contains(&position) {
            return Err(format!(
                "A bitmap has no bit {position}. Use bitmap_bit_position."
            ));
        }
        bitmap[position as usize / 8] |= 1 << (position % 8);
    }
    Ok(bitmap)
}

fn fold_bitmaps(
    group: &mut Aggregation,
    input: &Typed,
    start: u8,
    operation: fn(u8, u8) -> u8,
) -> Result<Typed> {
    rows!(
        [group.collect(input)],
        Type::Binary,
        |bitmaps: &[Datum]| {
            let mut result = vec![start; BITMAP_BYTES];
            for bitmap in bitmaps {
                let padded = bitmap.bytes().iter().copied().chain(std::iter::repeat(0));
                for (byte, other) in result.iter_mut().zip(padded) {
                    *byte = operation(*byte, other);
                }
            }
            result
        }
    )
}

/// Reads up to the first character that is no digit, as unsigned 64 bits. A negative base prints a sign.
fn convert_base(text: &str, from: i64, to: i64) -> Option<String> {
    if text.is_empty() || !(2..=36).contains(&from) || !(2..=36).contains(&to.abs()) {
        return None;
    }
    let digits = text
        .strip_prefix('-')
        .unwrap_or(text)
        .chars()
        .map_while(|digit| digit.to_digit(from as u32));
    let mut value = digits.fold(0_u64, |value, digit| {
        value
            .saturating_mul(from as u64)
            .saturating_add(digit.into())
    });
    let mut is_negative = text.starts_with('-');
    if is_negative && to > 0 {
        (value, is_negative) = (
            if value.cast_signed() < 0 {
                u64::MAX
            } else {
                value.wrapping_neg()
            },
            false,
        );
    } else if to < 0 && value.cast_signed() < 0 {
        (value, is_negative) = (value.wrapping_neg(), true);
    }
    let base = to.unsigned_abs();
    let places = std::iter::successors(Some(value), |rest| {
        Some(rest / base).filter(|rest| *rest > 0)
    });
    let backwards = places
        .filter_map(|rest| char::from_digit((rest % base) as u32, 36))
        .chain(is_negative.then_some('-'));
    Some(
        backwards
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect::<String>()
            .to_uppercase(),
    )
}
