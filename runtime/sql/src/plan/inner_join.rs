//! Stages an inner join of several tables.
//!
//! All but the largest are computed, smallest first, and the keys of each filter the tables that it is tied to. They are
//! then joined by their true sizes, and the largest streams past them.

use polars::prelude::*;

use super::condition::Conjunct;
use super::join_order::{self, MAX_TABLES, Side, Size, Tie};
use super::key_set::{self, KeySet};
use super::node::{Names, Plan, names};
use super::stages::Stages;
use super::{filters, lookup};

/// A table that is computed already is filtered again if that would leave less than this share of it.
const REFILTERED_SHARE: f64 = 0.5;

pub fn staged(stages: &mut Stages, plan: &Plan, conjuncts: Vec<Conjunct>) -> PolarsResult<Plan> {
    let wanted = (*plan.columns).clone();
    if plan.inputs.len() > MAX_TABLES {
        let inputs = plan.inputs.iter().map(|input| stages.staged(input));
        let inputs = inputs.collect::<PolarsResult<_>>()?;
        return Ok(join_order::as_written(inputs, conjuncts).keep(wanted));
    }
    let ties = join_order::ties(&plan.inputs, &conjuncts);
    let mut graph = Graph {
        stages,
        routes: with_implied(&ties),
        ties,
        tables: plan.inputs.clone(),
        key_sets: Vec::new(),
        applied: Vec::new(),
    };
    graph.compute_tables()?;
    graph.join_all(conjuncts, &wanted)
}

/// Each side of a tie with each that it must equal, directly or not, and whether NULL matches NULL between them.
fn with_implied(ties: &[Tie]) -> Vec<Tie> {
    let is_same = |a: &Side, b: &Side| a.table == b.table && a.key == b.key;
    let mut groups: Vec<(Vec<&Side>, bool)> = Vec::new();
    for tie in ties {
        let mut sides: Vec<_> = tie.sides.iter().collect();
        let mut nulls_match = tie.nulls_match;
        let touches = |(group, _): &mut (Vec<&Side>, bool)| {
            (group.iter()).any(|side| tie.sides.iter().any(|own| is_same(side, own)))
        };
        for (mut group, has_nulls) in groups.extract_if(.., touches) {
            group.retain(|side| !tie.sides.iter().any(|own| is_same(side, own)));
            sides.extend(group);
            nulls_match &= has_nulls;
        }
        groups.push((sides, nulls_match));
    }
    let mut routes = Vec::new();
    for (sides, nulls_match) in groups {
        for from in &sides {
            let others = sides.iter().filter(|to| to.table != from.table);
            routes.extend(others.map(|to| Tie::new([(*from).clone(), (*to).clone()], nulls_match)));
        }
    }
    routes
}

/// Some tables that are joined already.
struct Part {
    plan: Plan,
    size: Size,
}

struct Graph<'s> {
    stages: &'s mut Stages,
    tables: Vec<Plan>,
    ties: Vec<Tie>,
    /// The first side's keys can filter the second side.
    routes: Vec<Tie>,
    /// The key sets that have been made, each with its rows and its key.
    key_sets: Vec<(Plan, Expr, Option<Arc<KeySet>>)>,
    /// Each key that has been filtered by a set, and holds no NULL.
    applied: Vec<(Expr, Arc<KeySet>)>,
}

/// A filter for a table's key, by the set of another's.
struct KeyFilter {
    key: Expr,
    keys: Arc<KeySet>,
    conjunct: Conjunct,
    keeps_null: bool,
}

fn share(filters: &[KeyFilter]) -> f64 {
    let shares = filters.iter().filter_map(|filter| filter.conjunct.share);
    shares.product()
}

impl Graph<'_> {
    fn key_set(&mut self, plan: &Plan, key: &Expr) -> PolarsResult<Option<Arc<KeySet>>> {
        let Some(rows) = plan.held_rows() else {
            return Ok(None);
        };
        let mut known = self.key_sets.iter();
        if let Some((.., keys)) =
            known.find(|(other, own, _)| other.address() == plan.address() && own == key)
        {
            return Ok(keys.clone());
        }
        let keys = KeySet::new(&key_set::values(rows, key)?)?.map(Arc::new);
        self.key_sets
            .push((plan.clone(), key.clone(), keys.clone()));
        Ok(keys)
    }

    /// For each key of a table, the filter by the smallest set among the computed tables.
    fn filters(&mut self, table: usize, computed: &[usize]) -> PolarsResult<Vec<KeyFilter>> {
        let mut best: Vec<KeyFilter> = Vec::new();
        for place in 0..self.routes.len() {
            let [from, to] = self.routes[place].sides.clone();
            if to.table != table || !computed.contains(&from.table) {
                continue;
            }
            let Some(keys) = self.key_set(&self.tables[from.table].clone(), &from.key)? else {
                continue;
            };
            let mut share = keys.share_of(to.stored, from.stored);
            // Its own keys have been narrowed already.
            for (_, earlier) in self.applied.iter().filter(|(key, _)| *key == to.key) {
                share = share.max(keys.distinct as f64 / earlier.distinct.max(1) as f64);
            }
            let nulls_match = self.routes[place].nulls_match;
            let is_better = |other: &KeyFilter| other.keys.distinct <= keys.distinct;
            if best
                .iter()
                .any(|other| other.key == to.key && is_better(other))
            {
                continue;
            }
            if let Some(conjunct) = keys.filter((&to.key, to.stored), nulls_match, share) {
                best.retain(|other| other.key != to.key);
                best.push(KeyFilter {
                    key: to.key,
                    keeps_null: nulls_match && keys.has_null,
                    keys,
                    conjunct,
                });
            }
        }
        Ok(best)
    }

    fn apply(&mut self, table: usize, filters: Vec<KeyFilter>) -> PolarsResult<()> {
        let mut conjuncts = Vec::new();
        for filter in filters {
            conjuncts.push(filter.conjunct);
            for side in self.ties.iter_mut().flat_map(|tie| &mut tie.sides) {
                if side.key == filter.key {
                    side.distinct = side.distinct.min(filter.keys.distinct as f64);
                }
            }
            if !filter.keeps_null {
                self.applied.push((filter.key, filter.keys));
            }
        }
        let filtered = filters::add(&self.tables[table], conjuncts);
        self.tables[table] = self.stages.staged(&filtered)?;
        Ok(())
    }

    fn compute_tables(&mut self) -> PolarsResult<()> {
        let mut pending: Vec<_> = (0..self.tables.len()).collect();
        let mut computed = Vec::new();
        while !pending.is_empty() {
            let mut choices = Vec::new();
            for (place, table) in pending.iter().enumerate() {
                let filters = self.filters(*table, &computed)?;
                choices.push((self.tables[*table].rows() * share(&filters), place, filters));
            }
            choices.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (_, place, filters) = choices.swap_remove(0);
            let table = pending.remove(place);
            self.apply(table, filters)?;
            if !pending.is_empty() {
                self.tables[table] = self.stages.held(self.tables[table].clone())?;
                computed.push(table);
                self.filter_earlier(&computed)?;
            }
        }
        Ok(())
    }

    /// Lets the table that was computed last filter those before it, and so on back.
    fn filter_earlier(&mut self, computed: &[usize]) -> PolarsResult<()> {
        let mut changed = computed[computed.len() - 1..].to_vec();
        for table in computed.iter().rev().skip(1) {
            let filters = self.filters(*table, &changed)?;
            if share(&filters) < REFILTERED_SHARE && self.tables[*table].held_rows().is_some() {
                self.apply(*table, filters)?;
                self.tables[*table] = self.stages.held(self.tables[*table].clone())?;
                changed.push(*table);
            }
        }
        Ok(())
    }

    fn join_all(mut self, mut conjuncts: Vec<Conjunct>, wanted: &Names) -> PolarsResult<Plan> {
        let mut ties = std::mem::take(&mut self.ties);
        for side in ties.iter_mut().flat_map(|tie| &mut tie.sides) {
            if let Some(keys) = self.key_set(&self.tables[side.table].clone(), &side.key)? {
                side.distinct = keys.distinct as f64;
            }
        }
        let part = |(place, plan): (usize, &Plan)| Part {
            size: Size {
                tables: 1 << place,
                rows: plan.rows(),
            },
            plan: plan.clone(),
        };
        let mut parts: Vec<_> = self.tables.iter().enumerate().map(part).collect();
        while parts.len() > 1 {
            let sizes: Vec<_> = parts.iter().map(|part| part.size).collect();
            let (first, second, size) = join_order::cheapest(&sizes, &ties);
            let mut pair = [parts.remove(second), parts.remove(first)];
            if pair[0].size.rows <= pair[1].size.rows {
                pair.reverse();
            }
            let [larger, smaller] = pair.map(|part| part.plan);
            let smaller = self.stages.held(smaller)?;
            let plan = self.join(larger, smaller, &mut conjuncts, wanted)?;
            let plan = plan.with_estimate(size.rows);
            parts.insert(first, Part { plan, size });
        }
        let joined = parts.remove(0).plan.passing(conjuncts);
        Ok(joined.keep(wanted.clone()))
    }

    /// Takes from `conjuncts` those that it applies.
    fn join(
        &mut self,
        larger: Plan,
        smaller: Plan,
        conjuncts: &mut Vec<Conjunct>,
        wanted: &Names,
    ) -> PolarsResult<Plan> {
        let still_read = |conjuncts: &[Conjunct]| {
            let mut read = names(conjuncts.iter().map(|conjunct| &conjunct.condition));
            read.extend(wanted.iter().cloned());
            read
        };
        let joined = match self.unique_key(&larger, &smaller, conjuncts)? {
            Some((pair, keys)) => {
                self.look_up(larger, &smaller, &pair, &keys, &still_read(conjuncts))?
            }
            None => match self.unique_key(&smaller, &larger, conjuncts)? {
                Some((pair, keys)) => {
                    self.look_up(smaller, &larger, &pair, &keys, &still_read(conjuncts))?
                }
                None => {
                    let join = join_order::take_join(&larger, &smaller, conjuncts);
                    larger.join(smaller, join)
                }
            },
        };
        let ready = conjuncts.extract_if(.., |conjunct| joined.computes(&conjunct.condition));
        let ready = ready.collect();
        let kept = joined
            .columns
            .intersection(&still_read(conjuncts))
            .cloned()
            .collect();
        Ok(joined.passing(ready).keep(kept))
    }

    /// Takes an equality whose key in `table` is unique.
    fn unique_key(
        &mut self,
        rows: &Plan,
        table: &Plan,
        conjuncts: &mut Vec<Conjunct>,
    ) -> PolarsResult<Option<([Expr; 2], Arc<KeySet>)>> {
        for (place, conjunct) in conjuncts.iter().enumerate() {
            if let Some(pair) = conjunct.keys(|key| rows.computes(key), |key| table.computes(key))
                && let Some(keys) = self.key_set(table, &pair[1])?
                && keys.is_unique()
                && !(conjunct.matches_nulls() && keys.has_null)
            {
                conjuncts.remove(place);
                return Ok(Some((pair, keys)));
            }
        }
        Ok(None)
    }

    fn look_up(
        &self,
        mut rows: Plan,
        table: &Plan,
        pair: &[Expr; 2],
        keys: &Arc<KeySet>,
        wanted: &Names,
    ) -> PolarsResult<Plan> {
        let mut applied = self.applied.iter();
        if !applied.any(|(key, set)| *key == pair[0] && Arc::ptr_eq(set, keys)) {
            rows = rows.filter(keys.may_hold(pair[0].clone(), false));
        }
        lookup::add_columns(rows, table, pair, keys, wanted)
    }
}
