//! Aggregates into arrays where the keys have few enough combinations, which spares hashing each row. A key that comes
//! from a looked-up table is grouped by the position in that table, and fetched afterwards.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use polars::prelude::*;

use super::key_set::is_integral;
use super::node::{Lookup, Names, Plan, Step, names, output_name};
use super::partial::{Partial, Split};
use super::slots::Coding;
use super::totals::Totals;
use super::{condition, estimate};
use crate::value::repeats::is_large;

/// Fewer rows are not worth a stage of their own. Tests have few.
const MIN_ROWS: f64 = if cfg!(test) { 0.0 } else { 50_000.0 };
const MAX_BYTES: usize = 2 << 30;
/// With no more slots, each batch of rows has arrays of its own, and batches are added up side by side.
const FEW_SLOTS: u32 = 1 << 13;
/// The values that a key of unknown range may have, by how many such keys there are.
const LISTED: [u32; 3] = [1_024, 64, 32];

/// The aggregate of a staged input, computed. `None` if polars should hash it.
pub fn in_arrays(input: &Plan, keys: &[Expr], reductions: &[Expr]) -> PolarsResult<Option<Plan>> {
    if input.rows() < MIN_ROWS || !is_stream(input) {
        return Ok(None);
    }
    if keys.is_empty() {
        return count_distinct(input, reductions);
    }
    let Some(split) = Split::new(reductions) else {
        return Ok(None);
    };
    let mut rows = input.clone();
    let mut ranges = PlIndexMap::default();
    let mut fetched = Vec::new();
    for name in keys.iter().filter_map(output_name) {
        match origin(input, Expr::Column(name.clone())) {
            Origin::Own(range) => drop(ranges.insert(name.clone(), range)),
            Origin::LookedUp {
                column,
                range,
                value,
            } => {
                rows = exposing(&rows, &column);
                ranges.insert(column, Some(range));
                fetched.push(value.alias(name.clone()));
            }
        }
    }
    let Some(groups) = totals(&rows, ranges, &split.partials)? else {
        return Ok(None);
    };
    let mut groups = Plan::from(groups);
    if !fetched.is_empty() {
        groups = groups
            .with_columns(fetched)
            .aggregate(keys.to_vec(), split.mergers());
    }
    Ok(Some(groups.with_columns(split.results)))
}

/// The distinct values of one column are its groups.
fn count_distinct(input: &Plan, reductions: &[Expr]) -> PolarsResult<Option<Plan>> {
    let columns = names(reductions);
    let (Some(name), 1) = (columns.first(), columns.len()) else {
        return Ok(None);
    };
    let column = Expr::Column(name.clone());
    let rows = PlSmallStr::from("rows#");
    let over_groups = |reduction: &Expr| {
        let name = output_name(reduction)?;
        let named = |value: Expr| value.cast(DataType::Int64).alias(name.clone());
        if *reduction == named(column.clone().n_unique()) {
            return Some(named(len()));
        }
        let nulls = Expr::Column(rows.clone())
            .filter(column.clone().is_null())
            .sum();
        (*reduction == named(column.clone().null_count())).then(|| named(nulls))
    };
    let Some(reductions) = reductions.iter().map(over_groups).collect() else {
        return Ok(None);
    };
    let count = len().cast(DataType::Int64).alias(rows.clone());
    let groups = in_arrays(input, std::slice::from_ref(&column), &[count])?;
    Ok(groups.map(|groups| groups.aggregate(Vec::new(), reductions)))
}

/// Whether it only passes a table's rows along, so that little is lost if it is stopped and run again.
fn is_stream(mut plan: &Plan) -> bool {
    loop {
        match &plan.step {
            Step::Table(_) => return true,
            Step::Compute(_) | Step::Filter(_) | Step::LateFilter(_) | Step::Lookup(_) => {
                plan = &plan.inputs[0]
            }
            _ => return false,
        }
    }
}

enum Origin {
    /// With the key's range, if that is known.
    Own(Option<(f64, f64)>),
    /// A function of a column that has this range.
    LookedUp {
        column: PlSmallStr,
        range: (f64, f64),
        value: Expr,
    },
}

#[recursive::recursive]
fn origin(plan: &Plan, key: Expr) -> Origin {
    let range = |key: &Expr| {
        let stored = estimate::stored(plan, key).filter(|_| matches!(key, Expr::Column(_)));
        stored?.range
    };
    match &plan.step {
        Step::Table(_) => Origin::Own(range(&key)),
        Step::Compute(computed) => {
            let key = condition::substituted(&key, computed);
            if is_large(&key) || crate::value::lazy::is_needed(&key) {
                return Origin::Own(None);
            }
            origin(&plan.inputs[0], key)
        }
        Step::Lookup(lookup) => {
            let is_fetched = |name: &PlSmallStr| {
                lookup
                    .fetched
                    .iter()
                    .any(|each| output_name(each) == Some(name))
            };
            let read = names([&key]);
            let height = lookup.table.rows();
            match range(&key) {
                _ if !read.iter().any(is_fetched) => origin(&plan.inputs[0], key),
                Some((least, greatest)) if greatest - least < height / 2.0 => {
                    Origin::Own(Some((least, greatest)))
                }
                _ if read.iter().all(is_fetched) => looked_up(&plan.inputs[0], lookup, &key),
                _ => Origin::Own(None),
            }
        }
        _ => origin(&plan.inputs[0], key),
    }
}

/// A key of the looked-up table, from the join's own key if that is about as dense as the position.
fn looked_up(rows: &Plan, lookup: &Lookup, key: &Expr) -> Origin {
    let height = lookup.table.rows();
    let value = condition::substituted(key, &lookup.fetched);
    if let Step::Compute(position) = &rows.step
        && let [column] = &Vec::from_iter(names(position))[..]
        && let Origin::Own(Some(range)) = origin(&rows.inputs[0], Expr::Column(column.clone()))
        && range.1 - range.0 < height * 2.0
    {
        return Origin::LookedUp {
            column: column.clone(),
            range,
            value: condition::substituted(&value, position),
        };
    }
    Origin::LookedUp {
        column: lookup.position.clone(),
        range: (0.0, height - 1.0),
        value,
    }
}

/// The same stream, which keeps a column that it had dropped.
#[recursive::recursive]
fn exposing(plan: &Plan, name: &PlSmallStr) -> Plan {
    if plan.columns.contains(name) {
        return plan.clone();
    }
    let mut columns = (*plan.columns).clone();
    columns.insert(name.clone());
    let inputs = vec![exposing(&plan.inputs[0], name)];
    Plan::new(plan.step.clone(), inputs, columns).with_estimate(plan.rows())
}

fn codings(
    ranges: PlIndexMap<PlSmallStr, Option<(f64, f64)>>,
    schema: &Schema,
    most_slots: f64,
) -> Option<Vec<Coding>> {
    // A range is exact only as far as a float is.
    let is_usable =
        |(least, greatest): &(f64, f64)| greatest - least < most_slots && least.abs() < 1e15;
    let listed = ranges
        .values()
        .filter(|range| !range.is_some_and(|range| is_usable(&range)));
    let radix = *LISTED.get(listed.count().saturating_sub(1))?;
    let coding = |(name, range): (PlSmallStr, Option<(f64, f64)>)| {
        let dtype = schema.get(&name)?.clone();
        match range.filter(is_usable) {
            Some((least, greatest)) => (is_integral(&dtype) || dtype == IDX_DTYPE)
                .then(|| Coding::range(name, dtype, least as i64, (greatest - least + 1.0) as u32)),
            None => (is_integral(&dtype) || dtype.is_string())
                .then(|| Coding::listed(name, dtype, radix)),
        }
    };
    let codings: Vec<_> = ranges.into_iter().map(coding).collect::<Option<_>>()?;
    let slots: f64 = codings
        .iter()
        .map(|coding| f64::from(coding.radix))
        .product();
    (slots <= most_slots).then_some(codings)
}

/// The keys and the partials of each group.
fn totals(
    rows: &Plan,
    ranges: PlIndexMap<PlSmallStr, Option<(f64, f64)>>,
    partials: &[Partial],
) -> PolarsResult<Option<DataFrame>> {
    let inputs = partials.iter().filter_map(|partial| partial.input.as_ref());
    let read: Names = ranges.keys().chain(inputs).cloned().collect();
    let mut frame = rows.clone().keep(read).to_frame()?;
    let schema = frame.collect_schema()?;
    let Some(slot_bytes) = Totals::slot_bytes(partials, &schema) else {
        return Ok(None);
    };
    let most_slots =
        (rows.rows() * 2.0).clamp(65_536.0, (MAX_BYTES / slot_bytes).max(65_536) as f64);
    let Some(codings) = codings(ranges, &schema, most_slots) else {
        return Ok(None);
    };
    let slots = codings.iter().map(|coding| coding.radix).product();
    let groups = Arc::new(Groups {
        totals: Mutex::new(Totals::new(partials, slots as usize)),
        partials: partials.to_vec(),
        codings,
        slots,
        rows: AtomicUsize::new(0),
        has_failed: AtomicBool::new(false),
    });
    let shared = groups.clone();
    // A row is passed on only to stop the query.
    let add = move |batch: DataFrame| {
        if !shared.has_failed.load(Relaxed) && shared.add(&batch)? {
            return Ok(batch.clear());
        }
        shared.has_failed.store(true, Relaxed);
        Ok(batch.head(Some(1)))
    };
    oxbook_data::collect(
        frame
            .map(add, OptFlags::STREAMING, None, Some("aggregate"))
            .limit(1),
    )?;
    (!groups.has_failed.load(Relaxed))
        .then(|| groups.finish())
        .transpose()
}

struct Groups {
    codings: Vec<Coding>,
    partials: Vec<Partial>,
    slots: u32,
    totals: Mutex<Totals>,
    rows: AtomicUsize,
    has_failed: AtomicBool,
}

impl Groups {
    /// False if the arrays cannot take these rows.
    fn add(&self, batch: &DataFrame) -> PolarsResult<bool> {
        if batch.height() == 0 {
            return Ok(true);
        }
        if self.rows.fetch_add(batch.height(), Relaxed) + batch.height() > u32::MAX as usize {
            return Ok(false);
        }
        let mut slots = vec![0; batch.height()];
        for coding in &self.codings {
            if !coding.extend(
                batch.column(&coding.name)?.as_materialized_series(),
                &mut slots,
            )? {
                return Ok(false);
            }
        }
        let all = || self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        if self.slots <= FEW_SLOTS {
            let mut own = Totals::new(&self.partials, self.slots as usize);
            own.add(batch, &slots)?;
            all().merge(own);
        } else {
            all().add(batch, &slots)?;
        }
        Ok(true)
    }

    fn finish(&self) -> PolarsResult<DataFrame> {
        let totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        let mut slots = totals.used();
        let mut columns = totals.columns(&slots)?;
        for coding in self.codings.iter().rev() {
            columns.push(coding.take_column(&mut slots)?);
        }
        DataFrame::new(slots.len(), columns)
    }
}
