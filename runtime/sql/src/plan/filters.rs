//! Applies a condition on one table before any join, so that the estimates count it.

use super::{Owners, Tables};
use crate::lower::Relation;
use crate::lower::join::Conjunct;
use crate::value::lazy;

pub fn push_down(tables: &mut [Relation], conjuncts: &mut Vec<Conjunct>, owners: &Owners) {
    for (place, table) in tables.iter_mut().enumerate() {
        let alone: Tables = 1 << place;
        let own =
            conjuncts.extract_if(.., |conjunct| owners.of(&conjunct.condition) == Some(alone));
        table.frame = lazy::filter(
            table.frame.clone(),
            own.map(|conjunct| conjunct.condition).collect(),
        );
    }
}
