//! Digests, and Spark's own hashes of rows.

use md5::Md5;
use sha1::{Digest, Sha1};
use sha2::{Sha224, Sha256, Sha384, Sha512};
use twox_hash::XxHash64;

use super::encoding::hex;
use super::prelude::*;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["md5"],
        about: "The MD5 digest, in hexadecimal.",
        example: ("md5('tea')", "7239ea2b5dc943f61f3c0a0276c20974"),
        definition: row!(|bytes: &[u8]| hex(&Md5::digest(bytes))),
    },
    Function {
        names: &["sha1", "sha"],
        about: "The SHA-1 digest, in hexadecimal.",
        example: ("left(sha1('tea'), 12)", "75490f32c06a"),
        definition: row!(|bytes: &[u8]| hex(&Sha1::digest(bytes))),
    },
    Function {
        names: &["sha2"],
        about: "The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal.",
        example: ("left(sha2('tea', 256), 12)", "a9f74d1ec36e"),
        definition: row!(|bytes: &[u8], bits: i32| {
            match bits {
                224 => Some(hex(&Sha224::digest(bytes))),
                0 | 256 => Some(hex(&Sha256::digest(bytes))),
                384 => Some(hex(&Sha384::digest(bytes))),
                512 => Some(hex(&Sha512::digest(bytes))),
                _ => None,
            }
        }),
    },
    Function {
        names: &["crc32"],
        about: "The CRC-32 checksum.",
        example: ("crc32('tea')", "2391201714"),
        definition: row!(|bytes: &[u8]| i64::from(crc32fast::hash(bytes))),
    },
    Function {
        names: &["hash"],
        about: "Spark's Murmur3 hash of the values, in 32 bits.",
        example: ("hash('tea', 3)", "-287021493"),
        definition: plan!(|values: Rest<Any, 1>| {
            of_row(&values, Type::Int, |bytes, seed| {
                murmur3(bytes, seed as u32).into()
            })
        }),
    },
    Function {
        names: &["xxhash64"],
        about: "Spark's xxHash of the values, in 64 bits.",
        example: ("xxhash64('tea', 3)", "4705164782784219619"),
        definition: plan!(|values: Rest<Any, 1>| {
            of_row(&values, Type::Long, |bytes, seed| {
                XxHash64::oneshot(seed, bytes)
            })
        }),
    },
];

type Hasher = fn(&[u8], u64) -> u64;

/// Each value's hash is the seed of the next, from 42. A NULL changes nothing.
fn of_row(values: &[Typed], ty: Type, hasher: Hasher) -> Result<Typed> {
    let types: Vec<_> = values.iter().map(|value| value.ty.clone()).collect();
    if let Some(ty) = types
        .iter()
        .find(|ty| !ty.is_orderable() || ty.to_string().contains("map<"))
    {
        bail!("A value of the type {ty} cannot be hashed.");
    }
    rows!(values, ty, |values: Vec<Nullable<&Datum>>| {
        let typed = values.iter().zip(&types);
        typed.fold(42, |seed, (value, ty)| {
            of_value(value.datum(), ty, seed, hasher)
        }) as i64
    })
}

fn of_value(value: &Datum, ty: &Type, seed: u64, hasher: Hasher) -> u64 {
    let is_narrow =
        matches!(ty, Type::Byte | Type::Short | Type::Int | Type::Date) || ty.counts_months();
    match (value, ty) {
        (Datum::Bool(value), _) => hasher(&i32::from(*value).to_le_bytes(), seed),
        (Datum::Int(value), _) if is_narrow => hasher(&(*value as i32).to_le_bytes(), seed),
        (Datum::Float(value), Type::Float) => hasher(
            &(if value.is_nan() {
                f32::NAN
            } else {
                *value as f32 + 0.0
            })
            .to_le_bytes(),
            seed,
        ),
        (Datum::Float(value), _) => hasher(
            &(if value.is_nan() {
                f64::NAN
            } else {
                value + 0.0
            })
            .to_le_bytes(),
            seed,
        ),
        (Datum::Decimal(value), Type::Decimal(19.., _)) => {
            // Java's BigInteger: as few bytes as keep the sign.
            let spare_bits = if *value < 0 {
                value.leading_ones()
            } else {
                value.leading_zeros()
            } - 1;
            hasher(&value.to_be_bytes()[spare_bits as usize / 8..], seed)
        }
        (Datum::Int(_) | Datum::Decimal(_), _) => {
            hasher(&(value.unscaled() as i64).to_le_bytes(), seed)
        }
        (Datum::Text(_) | Datum::Bytes(_), _) => hasher(value.bytes(), seed),
        (Datum::List(values), Type::Struct(fields)) => values
            .iter()
            .zip(fields)
            .fold(seed, |seed, (value, (_, ty))| {
                of_value(value, ty, seed, hasher)
            }),
        (Datum::List(items), Type::Array(ty)) => items
            .iter()
            .fold(seed, |seed, item| of_value(item, ty, seed, hasher)),
        _ => seed,
    }
}

/// Spark's Murmur3, which unlike the standard one mixes each trailing byte as a whole word.
pub fn murmur3(bytes: &[u8], seed: u32) -> u32 {
    let (words, tail) = bytes.as_chunks::<4>();
    let words = words.iter().map(|word| u32::from_le_bytes(*word)).chain(
        tail.iter()
            .map(|byte| i32::from(byte.cast_signed()).cast_unsigned()),
    );
    let mixed = words.fold(seed, |hash, word| {
        let word = word
            .wrapping_mul(0xcc9e_2d51)
            .rotate_left(15)
            .wrapping_mul(0x1b87_3593);
        (hash ^ word)
            .rotate_left(13)
            .wrapping_mul(5)
            .wrapping_add(0xe654_6b64)
    });
    let steps = [(16, 0x85eb_ca6b), (13, 0xc2b2_ae35), (16, 1)];
    steps
        .into_iter()
        .fold(mixed ^ bytes.len() as u32, |hash, (shift, factor)| {
            (hash ^ hash >> shift).wrapping_mul(factor)
        })
}
