//! A query as a small relational plan, and the rules that rewrite it. Each rule has a file, and none changes an answer.
//!
//! The plan is run in stages: the smaller side of a join is computed first, so that its true size orders the joins, and
//! its keys filter the larger side's scan. polars runs each stage.

mod broadcast;
mod columns;
mod condition;
mod counts;
mod disjunctions;
mod estimate;
mod explain;
mod filters;
mod frame;
mod grouping;
mod inner_join;
mod join_order;
mod key_set;
mod lookup;
mod node;
mod outer_join;
mod partial;
mod scan_filters;
mod sharing;
mod slots;
mod stages;
mod statistics;
#[cfg(test)]
mod tests;
mod totals;

use polars::prelude::{LazyFrame, PolarsResult};

pub use self::condition::{Conjunct, Equality, take_keys};
pub use self::node::{Join, Names, Plan, names};
pub use self::partial::Split;
use self::stages::Stages;

#[cfg(test)]
thread_local!(static REWRITES: std::cell::Cell<bool> = const { std::cell::Cell::new(true) });

/// Tests turn the rules off, to compare answers.
pub fn rewrites() -> bool {
    #[cfg(test)]
    return REWRITES.get();
    #[cfg(not(test))]
    true
}

/// A plan with no shared step left in it, and the shared steps that it reads by their places.
struct Trees {
    root: Plan,
    /// One reads only those before it.
    shared: Vec<Plan>,
}

impl Plan {
    fn rewritten(&self) -> Trees {
        columns::prune(filters::push_down(sharing::split(self)))
    }

    /// Runs every stage but the last, and gives that one.
    pub fn prepare(&self) -> PolarsResult<LazyFrame> {
        if !rewrites() {
            return self.to_frame();
        }
        Stages::running(self.rewritten())?.to_frame()
    }

    /// The order of the joins with their estimated rows, and the plan in that order. It reads no rows.
    pub fn explain(&self) -> PolarsResult<(Vec<String>, LazyFrame)> {
        let plan = Stages::estimated(self.rewritten())?;
        Ok((explain::lines(&plan), plan.to_frame()?))
    }
}
