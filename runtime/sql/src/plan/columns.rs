//! Drops the columns that nothing reads, so that a stage holds no more than it must.

use polars::prelude::Expr;

use super::Trees;
use super::condition::{Conjunct, roots};
use super::node::{Names, Plan, Step, output_name};

/// A shared step keeps the columns that any of its readers wants.
pub fn prune(Trees { root, mut shared }: Trees) -> Trees {
    let mut wanted = vec![Names::default(); shared.len()];
    let root = pruned(&root, &root.columns, &mut wanted);
    for plan in shared.iter_mut().rev() {
        let own = wanted.pop().unwrap_or_default();
        *plan = pruned(plan, &own, &mut wanted);
    }
    Trees { root, shared }
}

fn conditions(conjuncts: &[Conjunct]) -> Vec<&Expr> {
    conjuncts.iter().map(|each| &each.condition).collect()
}

#[recursive::recursive]
fn pruned(plan: &Plan, wanted: &Names, shared: &mut [Names]) -> Plan {
    let columns: Names = plan.columns.intersection(wanted).cloned().collect();
    let is_wanted = |expr: &Expr| output_name(expr).is_none_or(|name| columns.contains(name));
    let mut step = plan.step.clone();
    let mut needed = columns.clone();
    let read = match &mut step {
        Step::Shared(place, _) => {
            shared[*place].extend(columns.iter().cloned());
            Vec::new()
        }
        Step::Compute(computed) => {
            computed.retain(is_wanted);
            for name in computed.iter().filter_map(output_name) {
                needed.swap_remove(name);
            }
            computed.iter().collect()
        }
        Step::Broadcast(own) if own.is_empty() && columns.is_subset(&plan.inputs[0].columns) => {
            return pruned(&plan.inputs[0], &columns, shared);
        }
        Step::Lookup(lookup) => lookup.fetched.iter().collect(),
        Step::Filter(own) | Step::LateFilter(own) | Step::InnerJoin(own) | Step::Broadcast(own) => {
            conditions(own)
        }
        Step::Join(join) => {
            let mut inputs = Vec::new();
            for (side, input) in plan.inputs.iter().enumerate() {
                let mut own = needed.clone();
                own.extend(
                    join.keys
                        .iter()
                        .flat_map(|pair| roots(&pair[side]))
                        .cloned(),
                );
                inputs.push(pruned(input, &own, shared));
                needed.retain(|name| !input.columns.contains(name));
            }
            return Plan::new(step, inputs, columns);
        }
        Step::Aggregate { keys, reductions } => {
            reductions.retain(is_wanted);
            needed.clear();
            keys.iter().chain(&*reductions).collect()
        }
        Step::Sort(keys, _) => keys.iter().collect(),
        Step::Other(other) => {
            needed.extend(other.reads.iter().cloned());
            Vec::new()
        }
        Step::Table(_) | Step::Slice(..) | Step::Union => Vec::new(),
    };
    needed.extend(read.into_iter().flat_map(roots).cloned());
    let inputs = plan.inputs.iter();
    let inputs = inputs.map(|input| pruned(input, &needed, shared));
    Plan::new(step, inputs.collect(), columns)
}
