//! A plan as polars' own, step for step.

use polars::prelude::*;

use super::condition::all_of;
use super::join_order;
use super::node::{Join, Names, Node, Plan, Step};
use crate::lower::fresh_id;
use crate::value::lazy;

/// Stands in where no column is wanted, since the rows still count.
const NO_COLUMN: &str = "row#";

impl Plan {
    /// No rule is applied, and nothing is computed.
    pub fn to_frame(&self) -> PolarsResult<LazyFrame> {
        Converter::default().exact(self)
    }
}

fn only(frame: LazyFrame, columns: &Names) -> LazyFrame {
    if columns.is_empty() {
        return frame
            .with_column(lit(true).alias(NO_COLUMN))
            .select([Expr::Column(NO_COLUMN.into())]);
    }
    let columns = columns.iter().cloned().map(Expr::Column);
    frame.select(columns.collect::<Vec<_>>())
}

/// Each step is kept beside its frame, so that its address is not given to another.
#[derive(Default)]
struct Converter(PlHashMap<*const Node, (Plan, LazyFrame)>);

impl Converter {
    fn exact(&mut self, plan: &Plan) -> PolarsResult<LazyFrame> {
        Ok(only(self.frame(plan)?, &plan.columns))
    }

    /// It may have more columns than the plan.
    #[recursive::recursive]
    fn frame(&mut self, plan: &Plan) -> PolarsResult<LazyFrame> {
        if let Some((_, frame)) = self.0.get(&plan.address()) {
            return Ok(frame.clone());
        }
        let inputs = &plan.inputs;
        let frame = match &plan.step {
            Step::Table(table) => table.frame.clone(),
            Step::Shared(_, whole) => self.frame(whole)?,
            Step::Compute(computed) if computed.is_empty() => {
                only(self.frame(&inputs[0])?, &plan.columns)
            }
            Step::Compute(computed) => self.frame(&inputs[0])?.with_columns(computed),
            Step::Filter(conjuncts) => self.frame(&inputs[0])?.filter(all_of(conjuncts)),
            Step::LateFilter(conjuncts) => lazy::filter(self.frame(&inputs[0])?, all_of(conjuncts)),
            Step::Lookup(lookup) => self.frame(&inputs[0])?.with_columns(&lookup.fetched),
            Step::InnerJoin(conjuncts) => {
                self.frame(&join_order::as_written(inputs.clone(), conjuncts.clone()))?
            }
            Step::Join(join) => self.join(plan, join)?,
            Step::Broadcast(conjuncts) => {
                let join = Join {
                    how: JoinType::Cross,
                    keys: Vec::new(),
                    nulls_match: false,
                    keeps_order: true,
                };
                let joined = inputs[0].clone().join(inputs[1].clone(), join);
                self.frame(&joined.passing(conjuncts.clone()))?
            }
            Step::Aggregate { keys, reductions } => {
                let input = self.frame(&inputs[0])?;
                match (&keys[..], &reductions[..]) {
                    ([], []) => input.select([len().alias(fresh_id("rows"))]),
                    ([], _) => input.select(reductions),
                    (_, []) => input.select(keys).unique(None, UniqueKeepStrategy::Any),
                    _ => input.group_by(keys).agg(reductions),
                }
            }
            Step::Sort(keys, options) => {
                self.frame(&inputs[0])?.sort_by_exprs(keys, options.clone())
            }
            Step::Slice(offset, length) => self.frame(&inputs[0])?.slice(*offset, *length),
            Step::Union => {
                let part = |input| Ok(only(self.frame(input)?, &plan.columns));
                let parts = inputs.iter().map(part).collect::<PolarsResult<Vec<_>>>()?;
                let arguments = UnionArgs {
                    rechunk: false,
                    ..UnionArgs::default()
                };
                concat(parts, arguments)?
            }
            Step::Other(other) => (other.apply)(self.exact(&inputs[0])?)?,
        };
        self.0.insert(plan.address(), (plan.clone(), frame.clone()));
        Ok(frame)
    }

    fn join(&mut self, plan: &Plan, join: &Join) -> PolarsResult<LazyFrame> {
        let mut unclaimed = (*plan.columns).clone();
        // Keys become columns, because polars refuses two key expressions with one root name.
        let mut side = |place: usize| {
            let input = &plan.inputs[place];
            let mut kept = (*input.columns).clone();
            kept.retain(|name| unclaimed.swap_remove(name));
            let mut computed = Vec::new();
            let mut keys = Vec::new();
            for pair in &join.keys {
                let id = fresh_id("key");
                computed.push(pair[place].clone().alias(id.clone()));
                keys.push(Expr::Column(id.clone()));
                kept.insert(id);
            }
            if kept.is_empty() {
                let id = fresh_id("row");
                computed.push(lit(true).alias(id.clone()));
                kept.insert(id);
            }
            let frame = self.frame(input)?.with_columns(computed);
            PolarsResult::Ok((only(frame, &kept), keys))
        };
        let (left, left_on) = side(0)?;
        let (right, right_on) = side(1)?;
        let is_held = |input: &Plan| input.held_rows().map(DataFrame::height);
        let smaller = match [&plan.inputs[0], &plan.inputs[1]].map(is_held) {
            _ if join.keeps_order || join.keys.is_empty() => None,
            [_, Some(rows)] if rows as f64 <= plan.inputs[0].rows() => {
                Some(JoinBuildSide::ForceRight)
            }
            [Some(rows), _] if rows as f64 <= plan.inputs[1].rows() => {
                Some(JoinBuildSide::ForceLeft)
            }
            _ => None,
        };
        let arguments = JoinArgs {
            nulls_equal: join.nulls_match,
            coalesce: JoinCoalesce::KeepColumns,
            maintain_order: match join.keeps_order {
                true => MaintainOrderJoin::Left,
                false => MaintainOrderJoin::None,
            },
            build_side: smaller,
            ..JoinArgs::new(join.how.clone())
        };
        Ok(left.join(right, left_on, right_on, arguments))
    }
}
