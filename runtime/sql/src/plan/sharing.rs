//! Sets apart each step that a plan reads more than once, such as a CTE, so that it is computed once.

use polars::prelude::{PlHashMap, PlHashSet};

use super::Trees;
use super::node::{Node, Plan, Step};

/// Past so many rows, a filtered table is read again rather than held.
const MAX_FILTERED_ROWS: f64 = 1e7;

pub fn split(plan: &Plan) -> Trees {
    let mut seen = PlHashSet::default();
    let mut splitter = Splitter::default();
    let mut pending = vec![plan];
    while let Some(next) = pending.pop() {
        if seen.insert(next.address()) {
            pending.extend(&next.inputs);
        } else {
            splitter.repeated.insert(next.address());
        }
    }
    Trees {
        root: splitter.tree(plan),
        shared: splitter.shared,
    }
}

/// Whether each reader does better to read the table itself, with its own filters.
fn is_scan(plan: &Plan) -> bool {
    let mut step = plan;
    let mut is_filtered = false;
    loop {
        match step.step {
            Step::Table(_) => return !is_filtered || plan.rows() > MAX_FILTERED_ROWS,
            Step::Compute(_) => {}
            Step::Filter(_) => is_filtered = true,
            _ => return false,
        }
        step = &step.inputs[0];
    }
}

#[derive(Default)]
struct Splitter {
    repeated: PlHashSet<*const Node>,
    done: PlHashMap<*const Node, Plan>,
    shared: Vec<Plan>,
}

impl Splitter {
    #[recursive::recursive]
    fn tree(&mut self, plan: &Plan) -> Plan {
        if let Some(done) = self.done.get(&plan.address()) {
            return done.clone();
        }
        let is_repeated = self.repeated.contains(&plan.address());
        if is_repeated && is_scan(plan) {
            return plan.clone();
        }
        let inputs = plan.inputs.iter().map(|input| self.tree(input));
        let tree = plan.with_inputs(inputs.collect());
        if !is_repeated {
            return tree;
        }
        let reader = plan.replaced(Step::Shared(self.shared.len(), tree.clone()), Vec::new());
        self.shared.push(tree);
        self.done.insert(plan.address(), reader.clone());
        reader
    }
}
