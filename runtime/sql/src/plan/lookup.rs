//! Joins to a computed table whose key is a unique integer by position, with no hashing.

use polars::prelude::*;
use polars_arrow::bitmap::Bitmap;

use super::key_set::{self, KeySet};
use super::node::{Lookup, Names, Plan, Step};
use crate::lower::fresh_id;

struct Index {
    keys: Arc<KeySet>,
    /// For each word of the set, the bits that are set in those before it.
    before: Vec<IdxSize>,
    /// The row of each key, in ascending order of the keys, and one more entry.
    rows: Vec<IdxSize>,
}

impl Index {
    fn new(keys: Arc<KeySet>, values: &Series) -> PolarsResult<Self> {
        let mut count = 0;
        let counts = keys.words.iter().map(|word| {
            let before = count;
            count += word.count_ones() as IdxSize;
            before
        });
        let mut index = Self {
            before: counts.collect(),
            rows: Vec::new(),
            keys,
        };
        let ranks = index.keys.map_bits(values, |bit| index.rank(bit))?;
        let present = values.rechunk_validity();
        index.rows = vec![0; index.keys.distinct + 1];
        for (row, rank) in ranks.into_iter().enumerate() {
            if present.as_ref().is_none_or(|present| present.get_bit(row)) {
                index.rows[rank] = row as IdxSize;
            }
        }
        Ok(index)
    }

    /// How many keys are less than the one at this bit.
    #[inline]
    fn rank(&self, bit: u64) -> usize {
        let word = bit as usize / 64;
        let lower = self.keys.words[word] & ((1 << (bit % 64)) - 1);
        (self.before[word] + lower.count_ones() as IdxSize) as usize
    }

    /// The row of each key, or NULL.
    fn find(&self, keys: &Series) -> PolarsResult<IdxCa> {
        let rows = self.keys.map_bits(keys, |bit| self.rows[self.rank(bit)])?;
        let found = self.keys.found(keys, false)?;
        let found = Some(found).filter(|found: &Bitmap| found.unset_bits() > 0);
        Ok(IdxCa::from_vec_validity(keys.name().clone(), rows, found))
    }
}

/// Adds to `rows` those of `wanted` that `table` has, or NULLs where it has no row with the key. `keys` are the table's
/// values of the second key, and must be unique.
pub fn add_columns(
    rows: Plan,
    table: &Plan,
    [own_key, table_key]: &[Expr; 2],
    keys: &Arc<KeySet>,
    wanted: &Names,
) -> PolarsResult<Plan> {
    let names = table.columns.intersection(wanted);
    let names = names.filter(|name| !rows.columns.contains(*name));
    let held = table.held_rows().cloned().unwrap_or_default();
    let columns = names.map(|name| held.column(name));
    let columns = columns.collect::<PolarsResult<Vec<_>>>()?;
    if columns.is_empty() {
        return Ok(rows);
    }
    let index = Index::new(keys.clone(), &key_set::values(&held, table_key)?)?;
    let find = move |keys: Column| Ok(index.find(keys.as_materialized_series())?.into_column());
    let positions = own_key
        .clone()
        .map(find, |_, key| Ok(Field::new(key.name.clone(), IDX_DTYPE)));
    let id = fresh_id("position");
    let gathered = |column: &Column| {
        let values = column.as_materialized_series().rechunk();
        let field = values.field().into_owned();
        let take = move |positions: Column| Ok(values.take(positions.idx()?)?.into_column());
        Expr::Column(id.clone())
            .map(take, move |_, _| Ok(field.clone()))
            .alias(column.name().clone())
    };
    let fetched = columns.iter().copied().map(gathered).collect();
    let rows = rows.with_column(positions.alias(id.clone()));
    let mut all = (*rows.columns).clone();
    all.extend(columns.iter().map(|column| column.name().clone()));
    let lookup = Lookup {
        table: table.clone(),
        position: id,
        fetched,
    };
    Ok(Plan::new(Step::Lookup(lookup.into()), vec![rows], all))
}
