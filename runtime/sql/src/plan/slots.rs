//! Numbers the groups of an aggregate without hashing each row: by a key's place in its range, or in a short list.

use std::sync::{Mutex, PoisonError};

use polars::prelude::*;

use crate::value::numbers::physical;

/// The entries in the cache before a list.
const CACHED: usize = 2_048;

/// Gives each value of a key a code below its radix. NULL has the last.
pub struct Coding {
    pub name: PlSmallStr,
    dtype: DataType,
    pub radix: u32,
    values: Values,
}

enum Values {
    /// Integers from this one on.
    Range(i64),
    /// Those that have been met, each in its bytes.
    Listed(Mutex<PlIndexSet<Vec<u8>>>),
}

impl Coding {
    pub fn range(name: PlSmallStr, dtype: DataType, least: i64, span: u32) -> Self {
        Self {
            name,
            dtype,
            radix: span + 1,
            values: Values::Range(least),
        }
    }

    pub fn listed(name: PlSmallStr, dtype: DataType, radix: u32) -> Self {
        Self {
            name,
            dtype,
            radix,
            values: Values::Listed(Mutex::default()),
        }
    }

    /// Adds the key's code to each slot, as its last digit. False if a value has no code.
    pub fn extend(&self, keys: &Series, slots: &mut [u32]) -> PolarsResult<bool> {
        let null = self.radix - 1;
        let keys = keys.rechunk();
        let mut codes: Vec<u32> = match (&self.values, keys.str()) {
            (Values::Range(least), _) => {
                let code = |key: i64| (key.wrapping_sub(*least) as u64).min(null.into()) as u32;
                match keys.to_physical_repr().i32() {
                    Ok(narrow) => narrow
                        .downcast_as_array()
                        .values()
                        .iter()
                        .map(|key| code((*key).into()))
                        .collect(),
                    Err(_) => physical::<Int64Type>(&keys)?
                        .downcast_as_array()
                        .values()
                        .iter()
                        .map(|key| code(*key))
                        .collect(),
                }
            }
            (Values::Listed(list), Ok(texts)) => {
                let texts = texts.downcast_as_array();
                // Within one array, equal views are equal texts.
                let views = texts.views().iter().map(|view| view.as_u128());
                self.look_up(list, views, |row| texts.get(row).map(Into::into))
            }
            (Values::Listed(list), Err(_)) => {
                let numbers = physical::<Int64Type>(&keys)?;
                let numbers = numbers.downcast_as_array();
                let bits = numbers
                    .values()
                    .iter()
                    .map(|number| u128::from(*number as u64));
                self.look_up(list, bits, |row| {
                    numbers.get(row).map(|number| number.to_le_bytes().into())
                })
            }
        };
        if let Some(present) = keys.rechunk_validity() {
            (!&present)
                .true_idx_iter()
                .for_each(|row| codes[row] = null);
        }
        if codes.iter().filter(|code| **code == null).count() > keys.null_count() {
            return Ok(false);
        }
        (slots.iter_mut().zip(codes)).for_each(|(slot, code)| *slot = *slot * self.radix + code);
        Ok(true)
    }

    /// `bytes` gives a row's value. Rows whose `bits` are equal have one value, unless it is NULL.
    fn look_up(
        &self,
        list: &Mutex<PlIndexSet<Vec<u8>>>,
        bits: impl ExactSizeIterator<Item = u128>,
        bytes: impl Fn(usize) -> Option<Vec<u8>>,
    ) -> Vec<u32> {
        let null = self.radix - 1;
        let mut codes = vec![null; bits.len()];
        let mut cache = vec![(0, null); CACHED];
        let mut known = PlHashMap::default();
        for (row, (bits, code)) in bits.zip(&mut codes).enumerate() {
            let hash = (bits as u64 ^ (bits >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let entry = &mut cache[(hash >> (u64::BITS - CACHED.ilog2())) as usize];
            if entry.0 != bits || entry.1 == null {
                *entry = match known.get(&bits) {
                    Some(code) => (bits, *code),
                    None => {
                        let Some(bytes) = bytes(row) else {
                            continue;
                        };
                        let mut list = list.lock().unwrap_or_else(PoisonError::into_inner);
                        let place = list.insert_full(bytes).0;
                        // Long texts that each have a view of their own are better hashed.
                        if place >= null as usize || known.len() > 4 * CACHED {
                            break;
                        }
                        known.insert(bits, place as u32);
                        (bits, place as u32)
                    }
                };
            }
            *code = entry.1;
        }
        codes
    }

    /// The key in each of some slots, which lose that last digit.
    pub fn take_column(&self, slots: &mut [u32]) -> PolarsResult<Column> {
        let codes = slots.iter_mut().map(|slot| {
            let code = *slot % self.radix;
            *slot /= self.radix;
            (code + 1 < self.radix).then_some(code)
        });
        let numbers: Int64Chunked = match &self.values {
            Values::Range(least) => codes.map(|code| Some(least + i64::from(code?))).collect(),
            Values::Listed(list) => {
                let list = list.lock().unwrap_or_else(PoisonError::into_inner);
                let values = codes.map(|code| Some(&list[code? as usize][..]));
                if self.dtype.is_string() {
                    let texts: StringChunked =
                        values.map(|bytes| str::from_utf8(bytes?).ok()).collect();
                    return Ok(texts.with_name(self.name.clone()).into_column());
                }
                values
                    .map(|bytes| Some(i64::from_le_bytes(bytes?.try_into().ok()?)))
                    .collect()
            }
        };
        let keys = numbers.cast(&self.dtype.to_physical())?.cast(&self.dtype)?;
        Ok(keys.with_name(self.name.clone()).into_column())
    }
}
