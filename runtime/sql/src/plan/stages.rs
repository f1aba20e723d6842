//! Computes the small parts of a plan ahead of the rest.

use polars::prelude::*;

use super::node::{Plan, Step};
use super::{Trees, broadcast, counts, grouping, inner_join, outer_join, scan_filters};

/// The most values, in all its columns, that one stage may hold. A larger one streams into the step that reads it.
const MAX_HELD_VALUES: usize = 100_000_000;
/// A stage whose estimate is so many times over that limit is not tried.
const MAX_OVERESTIMATE: f64 = 3.0;
/// polars' time to run a union grows as the square of its parts.
const MAX_UNION_PARTS: usize = 32;

pub struct Stages {
    /// If not, every choice rests on estimates.
    runs: bool,
    shared: Vec<Plan>,
    /// Each shared step, once it has been read.
    ready: Vec<Option<Plan>>,
}

impl Stages {
    pub(super) fn running(trees: Trees) -> PolarsResult<Plan> {
        Self::last(trees, true)
    }

    pub(super) fn estimated(trees: Trees) -> PolarsResult<Plan> {
        Self::last(trees, false)
    }

    fn last(Trees { root, shared }: Trees, runs: bool) -> PolarsResult<Plan> {
        let ready = vec![None; shared.len()];
        let mut stages = Self {
            runs,
            shared,
            ready,
        };
        stages.staged(&root)
    }

    /// The same rows, with the joins in order and their small sides computed.
    #[recursive::recursive]
    pub fn staged(&mut self, plan: &Plan) -> PolarsResult<Plan> {
        match &plan.step {
            Step::Table(_) => Ok(plan.clone()),
            Step::Shared(place, _) => {
                let whole = self.shared(*place)?;
                Ok(match whole.held_rows() {
                    Some(_) => plan.replaced(whole.step.clone(), Vec::new()),
                    None => plan.replaced(Step::Shared(*place, whole), Vec::new()),
                })
            }
            Step::InnerJoin(conjuncts) => inner_join::staged(self, plan, conjuncts.clone()),
            Step::Join(join) => outer_join::staged(self, plan, join),
            Step::Broadcast(conjuncts) => broadcast::staged(self, plan, conjuncts),
            Step::Aggregate { keys, reductions }
                if keys.is_empty()
                    && let Some(counts) = counts::known(&plan.inputs[0], reductions) =>
            {
                Ok(counts)
            }
            Step::Aggregate { keys, reductions } => {
                let input = self.staged(&plan.inputs[0])?;
                let computed = self
                    .runs
                    .then(|| grouping::in_arrays(&input, keys, reductions));
                Ok(match computed.transpose()?.flatten() {
                    Some(groups) => groups.keep((*plan.columns).clone()),
                    None => plan.with_inputs(vec![input]),
                })
            }
            Step::Filter(_)
                if self.runs
                    && let Some(arranged) = scan_filters::arranged(plan)? =>
            {
                Ok(arranged)
            }
            Step::Union if plan.inputs.len() > MAX_UNION_PARTS => {
                let size = MAX_UNION_PARTS.max(plan.inputs.len().div_ceil(MAX_UNION_PARTS));
                let groups = plan.inputs.chunks(size).map(|parts| {
                    let group = self.staged(&plan.with_inputs(parts.to_vec()))?;
                    match plan.rows() <= self.most_rows(plan) as f64 {
                        true => self.held(group),
                        false => Ok(group),
                    }
                });
                Ok(plan.with_inputs(groups.collect::<PolarsResult<_>>()?))
            }
            _ => {
                let inputs = plan.inputs.iter().map(|input| self.staged(input));
                Ok(plan.with_inputs(inputs.collect::<PolarsResult<_>>()?))
            }
        }
    }

    fn shared(&mut self, place: usize) -> PolarsResult<Plan> {
        if let Some(ready) = &self.ready[place] {
            return Ok(ready.clone());
        }
        let ready = self.computed(&self.shared[place].clone())?;
        self.ready[place] = Some(ready.clone());
        Ok(ready)
    }

    /// [`Self::staged`], and then [`Self::held`].
    pub fn computed(&mut self, plan: &Plan) -> PolarsResult<Plan> {
        let staged = self.staged(plan)?;
        self.held(staged)
    }

    fn most_rows(&self, plan: &Plan) -> usize {
        MAX_HELD_VALUES / plan.columns.len().max(1)
    }

    /// A staged plan's rows in memory, or the plan itself if they are too many.
    pub fn held(&self, plan: Plan) -> PolarsResult<Plan> {
        let most = self.most_rows(&plan);
        if !self.runs || plan.held_rows().is_some() || plan.rows() > most as f64 * MAX_OVERESTIMATE
        {
            return Ok(plan);
        }
        let rows = oxbook_data::collect(plan.to_frame()?.limit(most as IdxSize + 1))?;
        if rows.height() > most {
            return Ok(plan);
        }
        Ok(plan.replaced(Plan::from(rows).step.clone(), Vec::new()))
    }
}
