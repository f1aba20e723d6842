//! Chooses how a `FROM` list is joined. Each rule has a file, and none changes an answer.

mod disjunctions;
mod estimate;
mod explain;
mod filters;
mod join_order;
mod statistics;
#[cfg(test)]
mod tests;

use polars::prelude::{Expr, Operator, PlHashMap, PlSmallStr};

pub use self::explain::explain;
use crate::error::Result;
use crate::lower::Relation;
use crate::lower::join::Conjunct;
use crate::value::lazy;

/// Past so many tables, they are joined as they are written.
const MAX_TABLES: usize = Tables::BITS as usize;

/// A set of tables, with a bit for each one's place in the list.
type Tables = u64;

#[cfg(test)]
thread_local!(static REWRITES: std::cell::Cell<bool> = const { std::cell::Cell::new(true) });

/// Tests turn the rules off, to compare answers.
pub fn rewrites() -> bool {
    #[cfg(test)]
    return REWRITES.get();
    #[cfg(not(test))]
    true
}

/// Which table each column belongs to.
struct Owners(PlHashMap<PlSmallStr, usize>);

impl Owners {
    fn new(tables: &[Relation]) -> Self {
        let numbered = tables.iter().enumerate();
        let owned = numbered.flat_map(|(place, table)| {
            table
                .columns
                .iter()
                .map(move |column| (column.id.clone(), place))
        });
        Self(owned.collect())
    }

    /// The tables that `expr` reads. `None` if it must wait for the whole join.
    fn of(&self, expr: &Expr) -> Option<Tables> {
        let mut tables = 0;
        for part in expr {
            if let Expr::Column(name) = part {
                tables |= 1 << self.0.get(name)?;
            }
        }
        (tables != 0 && !lazy::is_needed(expr)).then_some(tables)
    }
}

/// The operands of a chain of `AND` or of `OR`.
fn operands(expr: &Expr, operator: Operator) -> Vec<&Expr> {
    let mut pending = vec![expr];
    let mut found = Vec::new();
    while let Some(next) = pending.pop() {
        match next {
            Expr::BinaryExpr { left, op, right } if *op == operator => {
                pending.extend([&**right, left])
            }
            _ => found.push(next),
        }
    }
    found
}

/// The inner join of the tables, with their columns in the order given.
pub fn join_all(mut tables: Vec<Relation>, mut conjuncts: Vec<Conjunct>) -> Result<Relation> {
    let columns = tables
        .iter()
        .flat_map(|table| table.columns.clone())
        .collect();
    let joined = if (2..=MAX_TABLES).contains(&tables.len()) && rewrites() {
        let owners = Owners::new(&tables);
        disjunctions::draw_out(&mut conjuncts, &owners);
        filters::push_down(&mut tables, &mut conjuncts, &owners);
        join_order::by_estimates(tables, &mut conjuncts, &owners)?
    } else {
        join_order::as_written(tables, &mut conjuncts)?
    };
    let rest = conjuncts.into_iter().map(|conjunct| conjunct.condition);
    Ok(Relation {
        frame: lazy::filter(joined.frame, rest.collect()),
        columns,
    })
}
