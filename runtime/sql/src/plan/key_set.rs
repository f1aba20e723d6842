//! The values that a computed table has in a key, as a set of bits. It filters the other side of a join.

use std::hash::BuildHasher;

use polars::prelude::*;
use polars_arrow::bitmap::Bitmap;

use super::condition::Conjunct;
use super::statistics::Stored;
use crate::value::numbers::physical;

/// Integers get a bit each while their range is within this many bits, and so many more for each row.
const FREE_BITS: u64 = 1 << 26;
const BITS_FOR_A_ROW: u64 = 256;
/// Other keys are hashed, into enough bits that few other values pass.
const HASHED_BITS_FOR_A_ROW: usize = 16;
/// A filter that keeps more than this costs more than it saves.
const MAX_USEFUL_SHARE: f64 = 0.75;

#[derive(Clone, Copy)]
enum Layout {
    /// A bit for each integer from the least on. The bit at `span` is clear, and stands for all the others.
    Range { least: i64, span: u64 },
    /// A bit for each value of a hash's highest bits.
    Hashed { shift: u32 },
}

impl Layout {
    #[inline]
    fn bit(self, number: i64) -> u64 {
        match self {
            Self::Range { least, span } => (number.wrapping_sub(least) as u64).min(span),
            Self::Hashed { shift } => (number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift,
        }
    }
}

pub struct KeySet {
    layout: Layout,
    pub words: Vec<u64>,
    /// The bits that are set, which for hashed keys is a little under the distinct values.
    pub distinct: usize,
    /// The rows whose key is not NULL.
    present: usize,
    pub has_null: bool,
    /// The least and the greatest key, unless it is text.
    bounds: Option<[Scalar; 2]>,
}

pub fn is_integral(dtype: &DataType) -> bool {
    use DataType::*;
    matches!(dtype, Int8 | Int16 | Int32 | Int64) || dtype.is_temporal()
}

/// An integer's value, or the hash of a text.
fn numbers(keys: &Series) -> PolarsResult<Int64Chunked> {
    if let Ok(texts) = keys.str() {
        let hasher = PlFixedStateQuality::default();
        return Ok(texts
            .apply_nonnull_values_generic(DataType::Int64, |text| hasher.hash_one(text) as i64));
    }
    physical(keys)
}

impl KeySet {
    /// `None` for a type that is neither integral nor text.
    pub fn new(keys: &Series) -> PolarsResult<Option<Self>> {
        let is_integral = is_integral(keys.dtype());
        if !is_integral && !keys.dtype().is_string() {
            return Ok(None);
        }
        let numbers = numbers(keys)?;
        let present = keys.len() - keys.null_count();
        let (least, greatest) = numbers.min_max().unwrap_or((0, 0));
        let span = greatest.abs_diff(least).saturating_add(1);
        let (layout, bits) = if is_integral && span <= FREE_BITS + BITS_FOR_A_ROW * present as u64 {
            (Layout::Range { least, span }, span as usize + 1)
        } else {
            let bits = (present * HASHED_BITS_FOR_A_ROW)
                .next_power_of_two()
                .max(1 << 12);
            let shift = u64::BITS - bits.ilog2();
            (Layout::Hashed { shift }, bits)
        };
        let mut words = vec![0_u64; bits.div_ceil(64)];
        numbers.iter().flatten().for_each(|number| {
            let bit = layout.bit(number);
            words[bit as usize / 64] |= 1 << (bit % 64);
        });
        let bounds = (is_integral && present > 0)
            .then(|| PolarsResult::Ok([keys.min_reduce()?, keys.max_reduce()?]));
        Ok(Some(Self {
            layout,
            distinct: words.iter().map(|word| word.count_ones() as usize).sum(),
            words,
            present,
            has_null: keys.has_nulls(),
            bounds: bounds.transpose()?,
        }))
    }

    /// Whether no other value passes.
    pub fn is_exact(&self) -> bool {
        matches!(self.layout, Layout::Range { .. })
    }

    /// Whether it is known that no key but NULL comes twice.
    pub fn is_unique(&self) -> bool {
        self.is_exact() && self.distinct == self.present
    }

    /// Gives `each` the place of every key's bit, or of some bit for a NULL.
    pub fn map_bits<T>(&self, keys: &Series, each: impl Fn(u64) -> T) -> PolarsResult<Vec<T>> {
        let numbers = numbers(keys)?;
        let mut results = Vec::with_capacity(keys.len());
        for chunk in numbers.downcast_iter() {
            let bits = chunk.values().iter().map(|number| self.layout.bit(*number));
            results.extend(bits.map(&each));
        }
        Ok(results)
    }

    fn test<T: Copy + Into<i64>>(&self, numbers: &[T]) -> Bitmap {
        let word = |numbers: &[T]| {
            let found = numbers.iter().enumerate().map(|(place, number)| {
                let bit = self.layout.bit((*number).into());
                (self.words[bit as usize / 64] >> (bit % 64) & 1) << place
            });
            found.fold(0, |word, bit| word | bit).to_le_bytes()
        };
        Bitmap::from_u8_vec(numbers.chunks(64).flat_map(word).collect(), numbers.len())
    }

    pub fn found(&self, keys: &Series, nulls_match: bool) -> PolarsResult<Bitmap> {
        let keys = keys.rechunk();
        let found = match keys.to_physical_repr().i32() {
            Ok(narrow) => self.test(narrow.downcast_as_array().values()),
            Err(_) => self.test(numbers(&keys)?.downcast_as_array().values()),
        };
        Ok(match keys.rechunk_validity() {
            Some(present) if nulls_match && self.has_null => &found | &!&present,
            Some(present) => &found & &present,
            None => found,
        })
    }

    /// True where `key` may be in the set, and never NULL.
    pub fn may_hold(self: &Arc<Self>, key: Expr, nulls_match: bool) -> Expr {
        let set = self.clone();
        let test = move |keys: Column| {
            let found = set.found(keys.as_materialized_series(), nulls_match)?;
            Ok(BooleanChunked::from_bitmap(keys.name().clone(), found).into_column())
        };
        key.map(test, |_, key| {
            Ok(Field::new(key.name.clone(), DataType::Boolean))
        })
    }

    /// The share of a table's rows whose key is in the set. `own` is the set's column before any filter, which has at
    /// least as many values as any column that refers to it.
    pub fn share_of(&self, other: Option<Stored>, own: Option<Stored>) -> f64 {
        let known = [other, own]
            .into_iter()
            .flatten()
            .map(Stored::most_distinct);
        let distinct = known.reduce(f64::min).unwrap_or(f64::INFINITY);
        (self.distinct as f64 / distinct).min(1.0)
    }

    /// `None` if it would keep too many rows to be worth applying.
    pub fn filter(
        self: &Arc<Self>,
        (key, stored): (&Expr, Option<Stored>),
        nulls_match: bool,
        share: f64,
    ) -> Option<Conjunct> {
        let keeps_null = nulls_match && self.has_null;
        let condition = match &self.bounds {
            _ if self.present == 0 && !keeps_null => lit(false),
            _ if share > MAX_USEFUL_SHARE => return None,
            // Parquet's statistics skip row groups by the bounds.
            Some([least, greatest])
                if !keeps_null && stored.is_none_or(|stored| stored.may_skip) =>
            {
                let within = (key.clone().gt_eq(lit(least.clone())))
                    .and(key.clone().lt_eq(lit(greatest.clone())));
                match self.layout {
                    Layout::Range { span, .. } if span == self.distinct as u64 => within,
                    _ => within.and(self.may_hold(key.clone(), false)),
                }
            }
            _ => self.may_hold(key.clone(), nulls_match),
        };
        Some(Conjunct {
            condition,
            equality: None,
            share: Some(share),
        })
    }
}

/// The values of `key` in some rows.
pub fn values(rows: &DataFrame, key: &Expr) -> PolarsResult<Series> {
    let column = match key {
        Expr::Column(name) => rows.column(name)?.clone(),
        _ => {
            const KEY: &str = "key#";
            let computed = rows.clone().lazy().with_column(key.clone().alias(KEY));
            computed.collect()?.drop_in_place(KEY)?
        }
    };
    Ok(column.take_materialized_series())
}
