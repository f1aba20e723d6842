//! Digests, and Spark's own hashes of rows.

use md5::Md5;
use sha1::{Digest, Sha1};
use sha2::{Sha224, Sha256, Sha384, Sha512};
use twox_hash::XxHash64;

use super::encoding::hex;
use super::{Function, plan, row};
use crate::error::{Result, bail};
use crate::value::{Datum, Type, Typed, rowwise};

pub const FUNCTIONS: &[Function] = &[
    row("md5", "binary", "string", |a| {
        hex(&Md5::digest(a[0].bytes())).into()
    }),
    row("sha1 sha", "binary", "string", |a| {
        hex(&Sha1::digest(a[0].bytes())).into()
    }),
    row("sha2", "binary, int", "string", |a| match a[1].int() {
        224 => hex(&Sha224::digest(a[0].bytes())).into(),
        0 | 256 => hex(&Sha256::digest(a[0].bytes())).into(),
        384 => hex(&Sha384::digest(a[0].bytes())).into(),
        512 => hex(&Sha512::digest(a[0].bytes())).into(),
        _ => Datum::Null,
    }),
    row("crc32", "binary", "bigint", |a| {
        crc32fast::hash(a[0].bytes()).into()
    }),
    plan("hash", "any, any...", |a| {
        of_row(a, Type::Int, |bytes, seed| {
            murmur3(bytes, seed as u32).into()
        })
    }),
    plan("xxhash64", "any, any...", |a| {
        of_row(a, Type::Long, |bytes, seed| XxHash64::oneshot(seed, bytes))
    }),
];

type Hasher = fn(&[u8], u64) -> u64;

/// Each value's hash is the seed of the next, from 42. A NULL changes nothing.
fn of_row(arguments: &[Typed], ty: Type, hasher: Hasher) -> Result<Typed> {
    let types: Vec<_> = arguments
        .iter()
        .map(|argument| argument.ty.clone())
        .collect();
    if types.iter().any(|ty| ty.to_string().contains("map<")) {
        bail!("A map cannot be hashed.");
    }
    rowwise(arguments, ty, move |row| {
        (row.iter()
            .zip(&types)
            .fold(42, |seed, (value, ty)| of_value(value, ty, seed, hasher)) as i64)
            .into()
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
