//! `WHERE`, whose equalities join the tables of `FROM`.

use polars::prelude::JoinType;
use sqlparser::ast::Expr;

use super::Resolver;
use super::conjuncts::parts;
use super::correlation::{Input, all_joined, unnamed, with_domain};
use super::from::FromList;
use super::semi_join::SemiJoin;
use crate::error::Result;
use crate::lower::{self, Relation};
use crate::plan::{Conjunct, Join, Plan};

impl Resolver<'_, '_> {
    pub(super) fn filtered(
        &mut self,
        mut from: FromList,
        selection: Option<&Expr>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        // One table keeps the order of its rows, which an inner join would not.
        let is_joined = from.tables.len() > 1;
        let mut semi_joins = Vec::new();
        let mut later = Vec::new();
        let steps = std::mem::take(&mut self.early_steps);
        for part in selection.map(parts).unwrap_or_default() {
            match self.as_semi_join(part)? {
                Some(join) if is_joined && !join.is_negated => add_table(&mut from, join),
                Some(join) => semi_joins.push(join),
                None => {
                    for (conjunct, needs_steps) in self.conjuncts(part)? {
                        match needs_steps {
                            true => later.push((std::mem::take(&mut self.early_steps), conjunct)),
                            false => from.conditions.push(conjunct),
                        }
                    }
                }
            }
        }
        let mut joined = all_joined(with_domain(from.tables, domain), from.conditions)?;
        self.early_steps = steps;
        let mut frame = self.run_early_steps(joined.relation.frame)?;
        frame = semi_joins.into_iter().fold(frame, keep_matching);
        // Each subquery is asked only about the rows that those before it have left.
        for (steps, conjunct) in later {
            self.early_steps = steps;
            frame = self.run_early_steps(frame)?.filter(conjunct.condition);
        }
        joined.relation.frame = frame;
        Ok(joined)
    }
}

/// As one more table, of the subquery's distinct keys, it takes its place in the order of the joins.
fn add_table(from: &mut FromList, SemiJoin { table, keys, .. }: SemiJoin) {
    let table = Relation {
        frame: lower::distinct(table.frame, &table.columns),
        columns: table.columns.iter().map(unnamed).collect(),
    };
    from.tables.push(table.into());
    let equal = |[outer, own]: [_; 2]| Conjunct::equal(outer, own, false);
    from.conditions.extend(keys.into_iter().map(equal));
}

fn keep_matching(frame: Plan, semi: SemiJoin) -> Plan {
    let join = Join {
        how: match semi.is_negated {
            true => JoinType::Anti,
            false => JoinType::Semi,
        },
        keys: semi.keys,
        nulls_match: false,
        keeps_order: true,
    };
    frame.join(semi.table.frame, join)
}
