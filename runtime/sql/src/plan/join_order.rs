//! Orders joins greedily: the next is the one whose result is expected to be smallest.

use super::estimate::{self, Key};
use super::{Owners, Tables};
use crate::error::Result;
use crate::lower::Relation;
use crate::lower::join::{self, Conjunct, Kind};

/// Some tables, joined already.
struct Part {
    relation: Relation,
    tables: Tables,
    rows: f64,
}

/// An equality between two tables.
struct Tie {
    sides: [Tables; 2],
    key: Key,
}

impl Tie {
    fn new(conjunct: &Conjunct, tables: &[Relation], owners: &Owners) -> Option<Self> {
        let [left, right] = &conjunct.equality.as_ref()?.sides;
        let sides = [owners.of(left)?, owners.of(right)?];
        let plan = |side: Tables| &tables[side.trailing_zeros() as usize].frame.logical_plan;
        let key = Key::new((plan(sides[0]), left), (plan(sides[1]), right));
        Some(Self { sides, key })
    }

    fn joins(&self, left: &Part, right: &Part) -> bool {
        let is_within = |side: Tables, part: &Part| side & !part.tables == 0;
        let [a, b] = self.sides;
        is_within(a, left) && is_within(b, right) || is_within(b, left) && is_within(a, right)
    }
}

/// Takes from `conjuncts` those that it applies.
pub fn by_estimates(
    tables: Vec<Relation>,
    conjuncts: &mut Vec<Conjunct>,
    owners: &Owners,
) -> Result<Relation> {
    // Two tables leave no choice, and polars finds the smaller as it runs.
    if tables.len() == 2 {
        return as_written(tables, conjuncts);
    }
    let ties: Vec<_> = conjuncts
        .iter()
        .filter_map(|conjunct| Tie::new(conjunct, &tables, owners))
        .collect();
    let part = |(place, relation): (usize, Relation)| Part {
        rows: estimate::rows(&relation.frame.logical_plan),
        tables: 1 << place,
        relation,
    };
    let mut parts: Vec<_> = tables.into_iter().enumerate().map(part).collect();
    while parts.len() > 1 {
        let (first, second, rows) =
            cheapest(&parts, &ties).unwrap_or((0, 1, parts[0].rows * parts[1].rows));
        let right = parts.remove(second);
        let left = parts.remove(first);
        let tables = left.tables | right.tables;
        let is_ready = |conjunct: &mut Conjunct| {
            owners
                .of(&conjunct.condition)
                .is_some_and(|read| read & !tables == 0)
        };
        let ready = conjuncts.extract_if(.., is_ready).collect();
        let relation = join::join(left.relation, right.relation, Kind::Inner, ready)?;
        parts.insert(
            first,
            Part {
                relation,
                tables,
                rows,
            },
        );
    }
    Ok(parts.remove(0).relation)
}

/// The places of the two parts to join next, and their result's rows. `None` if no equality ties any two.
fn cheapest(parts: &[Part], ties: &[Tie]) -> Option<(usize, usize, f64)> {
    let pairs = (0..parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let tied = pairs.filter_map(|(first, second)| {
        let left = &parts[first];
        let right = &parts[second];
        let keys: Vec<_> = ties
            .iter()
            .filter(|tie| tie.joins(left, right))
            .map(|tie| tie.key)
            .collect();
        (!keys.is_empty()).then(|| {
            (
                first,
                second,
                estimate::joined(left.rows, right.rows, &keys),
            )
        })
    });
    tied.min_by(|a, b| a.2.total_cmp(&b.2))
}

/// Each time, takes the next table that an equality ties to those before.
pub fn as_written(mut tables: Vec<Relation>, conjuncts: &mut Vec<Conjunct>) -> Result<Relation> {
    let mut joined = if tables.is_empty() {
        Relation::unit()?
    } else {
        tables.remove(0)
    };
    while !tables.is_empty() {
        let is_tied = |other: &Relation| {
            conjuncts
                .iter()
                .any(|conjunct| conjunct.keys(&joined, other).is_some())
        };
        let next = tables.remove(tables.iter().position(is_tied).unwrap_or(0));
        let ties = conjuncts
            .extract_if(.., |conjunct| conjunct.keys(&joined, &next).is_some())
            .collect();
        joined = join::join(joined, next, Kind::Inner, ties)?;
    }
    Ok(joined)
}
