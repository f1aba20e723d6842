//! Reads a saved plan.
//!
//! serde makes some 50,000 functions for this. As a crate of its own they are compiled beside the
//! rest, with no optimisation, and not again at each edit of the runtime.
//!
//! polars leaves a named function, such as an `expr`, as bytes that only its Python build can revive. So that is done here.

use std::io::Read;

use polars::prelude::*;

/// What polars writes before a named function's name, which ends at a `!`.
const NAMED: &[u8] = b"PLNAMEDFN";

pub fn read(file: &mut dyn Read) -> PolarsResult<DslPlan> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let mut plan = DslPlan::deserialize_versioned(&bytes[..])?;
    if bytes.windows(NAMED.len()).any(|window| window == NAMED) {
        revive(&mut plan)?;
    }
    Ok(plan)
}

fn revive(plan: &mut DslPlan) -> PolarsResult<()> {
    use DslPlan::*;
    let (inputs, expressions): (Vec<_>, Vec<&mut Expr>) = match plan {
        Scan { .. } | DataFrameScan { .. } => return Ok(()),
        Union { inputs, .. } | HConcat { inputs, .. } => {
            return inputs.iter_mut().try_for_each(revive);
        }
        Cache { input, .. }
        | Distinct { input, .. }
        | Slice { input, .. }
        | MapFunction { input, .. }
        | IR { dsl: input, .. } => (vec![input], Vec::new()),
        Filter { input, predicate }
        | Pivot {
            input,
            agg: predicate,
            ..
        } => (vec![input], vec![predicate]),
        Select {
            input, expr: all, ..
        }
        | HStack {
            input, exprs: all, ..
        }
        | Sort {
            input,
            by_column: all,
            ..
        } => (vec![input], all.iter_mut().collect()),
        GroupBy {
            input,
            keys,
            predicates,
            aggs,
            ..
        } => (
            vec![input],
            [keys, predicates, aggs].into_iter().flatten().collect(),
        ),
        Join {
            input_left,
            input_right,
            left_on,
            right_on,
            predicates,
            ..
        } => (
            vec![input_left, input_right],
            [left_on, right_on, predicates]
                .into_iter()
                .flatten()
                .collect(),
        ),
        _ => {
            polars_bail!(ComputeError: "its plan has a step that cannot be saved together with an `expr`")
        }
    };
    for expression in expressions {
        *expression = expression.clone().try_map_expr(revive_function)?;
    }
    inputs
        .into_iter()
        .try_for_each(|input| revive(Arc::make_mut(input)))
}

fn revive_function(mut expression: Expr) -> PolarsResult<Expr> {
    if let Expr::AnonymousFunction { function, .. } = &mut expression
        && let LazySerde::Bytes(bytes) = function
        && let Some(end) = bytes
            .iter()
            .position(|byte| *byte == b'!')
            .filter(|_| bytes.starts_with(NAMED))
    {
        let (name, payload) = (
            String::from_utf8_lossy(&bytes[NAMED.len()..end]).into_owned(),
            Some(bytes.slice(end + 1..)),
        );
        let named = |value| LazySerde::Named {
            name: name.clone(),
            payload: payload.clone(),
            value,
        };
        *function = named(Some(named(None).materialize()?));
    }
    Ok(expression)
}
