//! Moves each condition as near to the tables as it can go.

use polars::chunked_array::cast::CastOptions;
use polars::prelude::*;

use super::Trees;
use super::condition::{Conjunct, all_of, roots};
use super::disjunctions::{factored, implied};
use super::node::{Join, Plan, Step, output_name};
use crate::value::compare::combine;

/// A shared step's filter is the `OR` of its readers', and would double at each level of sharing.
const MAX_SHARED_CONDITION: usize = 500;

/// A shared step keeps the rows that any of its readers wants.
pub fn push_down(Trees { root, mut shared }: Trees) -> Trees {
    let mut pusher = Pusher {
        wanted: Some(vec![Vec::new(); shared.len()]),
    };
    let root = pusher.push(&root, Vec::new());
    for plan in shared.iter_mut().rev() {
        let readers = pusher.wanted.as_mut().and_then(Vec::pop);
        let readers: Option<Vec<_>> = readers.into_iter().flatten().collect();
        let any = readers
            .map(|readers| combine(&readers, Operator::Or))
            .filter(|any| any.into_iter().nth(MAX_SHARED_CONDITION).is_none());
        *plan = pusher.push(plan, any.map_or(Vec::new(), |any| factored(any.into())));
    }
    Trees { root, shared }
}

/// Adds conditions to a plan whose own have been moved already.
pub fn add(plan: &Plan, conjuncts: Vec<Conjunct>) -> Plan {
    Pusher { wanted: None }.push(plan, conjuncts)
}

struct Pusher {
    /// For each shared step, each reader's condition. `None` once the plan's own conditions have been moved.
    wanted: Option<Vec<Vec<Option<Expr>>>>,
}

/// Takes the conditions that read only allowed columns, and gives them with what the others imply of those columns.
fn take_allowed(
    conjuncts: &mut Vec<Conjunct>,
    is_allowed: impl Fn(&PlSmallStr) -> bool,
) -> Vec<Conjunct> {
    let reads_allowed = |expr: &Expr| roots(expr).all(&is_allowed);
    let mut taken: Vec<_> = conjuncts
        .extract_if(.., |conjunct| reads_allowed(&conjunct.condition))
        .collect();
    for conjunct in conjuncts {
        let weaker = implied(&conjunct.condition, &reads_allowed);
        taken.extend(weaker.iter().flat_map(Conjunct::split));
    }
    taken
}

fn take_for(input: &Plan, conjuncts: &mut Vec<Conjunct>) -> Vec<Conjunct> {
    take_allowed(conjuncts, |name| input.columns.contains(name))
}

/// Whether a value costs nothing to compute twice, and cannot fail.
fn is_trivial(value: &Expr) -> bool {
    match value {
        Expr::Column(_) | Expr::Literal(LiteralValue::Scalar(_)) => true,
        Expr::Cast { expr, options, .. } => {
            *options != CastOptions::Strict && matches!(**expr, Expr::Column(_))
        }
        _ => false,
    }
}

/// The operands of a comparison that no NULL passes.
fn compared(condition: &Expr) -> Option<[&Expr; 2]> {
    use Operator::*;
    match condition {
        Expr::BinaryExpr {
            left,
            op: Eq | NotEq | Lt | LtEq | Gt | GtEq,
            right,
        } => Some([left, right]),
        _ => None,
    }
}

/// Whether it drops the rows that an outer join has filled with NULLs in the columns that `left` lacks.
fn needs_match(conjunct: &Conjunct, left: &Plan) -> bool {
    let is_filled =
        |side: &Expr| is_trivial(side) && roots(side).any(|root| !left.columns.contains(root));
    compared(&conjunct.condition).is_some_and(|sides| sides.into_iter().any(is_filled))
}

/// The same test of the second input, where it tests only a key of the first.
fn across(conjunct: &Conjunct, join: &Join) -> Option<Conjunct> {
    // Equal floats may differ in their text, so not every function of a key agrees on both sides.
    let is_comparison = compared(&conjunct.condition).is_some_and(|sides| {
        let mut sides = sides.into_iter();
        sides.all(|side| matches!(side, Expr::Column(_) | Expr::Literal(_)))
    });
    let other = |name: &PlSmallStr| {
        let mut keys = join.keys.iter();
        keys.find(|[own, _]| matches!(own, Expr::Column(own) if own == name))
            .map(|[_, other]| other)
            .filter(|other| is_trivial(other))
    };
    let is_sound = is_comparison || conjunct.share.is_some();
    (is_sound && roots(&conjunct.condition).all(|root| other(root).is_some()))
        .then(|| conjunct.substituted(other))
}

impl Pusher {
    /// A step's own conditions: those that are still to be moved, and those that have been.
    fn moving(&self, own: &[Conjunct]) -> (Vec<Conjunct>, Vec<Conjunct>) {
        match self.wanted {
            Some(_) => (own.to_vec(), Vec::new()),
            None => (Vec::new(), own.to_vec()),
        }
    }

    #[recursive::recursive]
    fn push(&mut self, plan: &Plan, mut conjuncts: Vec<Conjunct>) -> Plan {
        if self.wanted.is_none() && conjuncts.is_empty() {
            return plan.clone();
        }
        let passed = match &plan.step {
            Step::Filter(own) => {
                let (moving, settled) = self.moving(own);
                let all = moving.into_iter().flat_map(factored).chain(conjuncts);
                return self.push(&plan.inputs[0], all.collect()).passing(settled);
            }
            Step::InnerJoin(own) => {
                let (moving, settled) = self.moving(own);
                return self.inner_join(plan, [moving, conjuncts].concat(), settled);
            }
            Step::Join(join) => return self.join(plan, join, conjuncts),
            Step::Broadcast(own) => {
                let passed = take_for(&plan.inputs[0], &mut conjuncts);
                conjuncts.extend(own.iter().cloned());
                let inputs = vec![
                    self.push(&plan.inputs[0], passed),
                    self.push(&plan.inputs[1], Vec::new()),
                ];
                return plan.replaced(Step::Broadcast(conjuncts), inputs);
            }
            Step::Shared(place, _) => {
                if let Some(wanted) = &mut self.wanted {
                    wanted[*place].push((!conjuncts.is_empty()).then(|| all_of(&conjuncts)));
                }
                return plan.clone().passing(conjuncts);
            }
            Step::Table(_) => return plan.clone().passing(conjuncts),
            Step::Compute(computed) if !conjuncts.is_empty() => {
                let values: PlHashMap<_, _> = computed
                    .iter()
                    .filter_map(|expr| match expr {
                        Expr::Alias(value, name) => Some((name, &**value)),
                        _ => None,
                    })
                    .collect();
                let value = |name: &PlSmallStr| values.get(name).copied();
                let passed =
                    take_allowed(&mut conjuncts, |name| value(name).is_none_or(is_trivial));
                passed.iter().map(|each| each.substituted(value)).collect()
            }
            Step::Aggregate { keys, .. } if !keys.is_empty() => {
                take_allowed(&mut conjuncts, |name| {
                    keys.iter().any(|key| output_name(key) == Some(name))
                })
            }
            Step::Other(other) if !other.passes.is_empty() => {
                take_allowed(&mut conjuncts, |name| other.passes.contains(name))
            }
            Step::Sort(..) | Step::Union => std::mem::take(&mut conjuncts),
            _ => Vec::new(),
        };
        let inputs = plan.inputs.iter();
        let inputs = inputs.map(|input| self.push(input, passed.clone()));
        plan.with_inputs(inputs.collect()).passing(conjuncts)
    }

    fn inner_join(
        &mut self,
        plan: &Plan,
        conjuncts: Vec<Conjunct>,
        mut settled: Vec<Conjunct>,
    ) -> Plan {
        let mut conjuncts: Vec<_> = conjuncts.into_iter().flat_map(factored).collect();
        let mut inputs = Vec::new();
        for input in &plan.inputs {
            let own = take_for(input, &mut conjuncts);
            let input = self.push(input, own);
            // All the tables of nested joins are ordered together.
            match &input.step {
                Step::InnerJoin(own) => {
                    inputs.extend(input.inputs.iter().cloned());
                    settled.extend(own.iter().cloned());
                }
                _ => inputs.push(input),
            }
        }
        plan.replaced(Step::InnerJoin([settled, conjuncts].concat()), inputs)
    }

    fn join(&mut self, plan: &Plan, join: &Join, mut conjuncts: Vec<Conjunct>) -> Plan {
        let [left, right] = [&plan.inputs[0], &plan.inputs[1]];
        if join.how == JoinType::Left
            && !join.keeps_order
            && conjuncts.iter().any(|each| needs_match(each, left))
        {
            let equal =
                |[a, b]: &[Expr; 2]| Conjunct::equal(a.clone(), b.clone(), join.nulls_match);
            conjuncts.extend(join.keys.iter().map(equal));
            return self.inner_join(plan, conjuncts, Vec::new());
        }
        let of_left = match join.how {
            JoinType::Full => Vec::new(),
            _ => take_for(left, &mut conjuncts),
        };
        let of_right = of_left.iter().filter_map(|each| across(each, join));
        let right = self.push(right, of_right.collect());
        let left = self.push(left, of_left);
        plan.with_inputs(vec![left, right]).passing(conjuncts)
    }
}
