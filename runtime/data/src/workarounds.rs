//! Rewrites the steps of a plan that polars 0.55's streaming engine gets wrong. `tests/test_steps.py` has a case for each.

use polars::prelude::*;
use polars_plan::plans::ArenaLpIter;

pub fn apply(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    let has = |test: fn(&DslPlan) -> bool| frame.logical_plan.into_iter().any(test);
    // Asked once for the whole plan, since the schema of each join's inputs takes as long as planning them.
    let crosses_structs = has(is_cross_join) && has_structs(&frame)?;
    if !crosses_structs && !has(is_sort_by_one) {
        return Ok(frame);
    }
    let mut steps = vec![&mut frame.logical_plan];
    while let Some(step) = steps.pop() {
        if is_sort_by_one(step) {
            sort_by_integers(step)?;
        }
        if crosses_structs && is_cross_join(step) {
            join_structs_in_lists(step)?;
        }
        steps.extend(inputs(step));
    }
    Ok(frame)
}

fn is_sort_by_one(step: &DslPlan) -> bool {
    matches!(step, DslPlan::Sort { by_column, .. } if by_column.len() == 1)
}

/// A join on predicates is a cross join and a filter.
fn is_cross_join(step: &DslPlan) -> bool {
    matches!(step, DslPlan::Join { options, predicates, .. } if options.args.how.is_cross() || !predicates.is_empty())
}

fn has_structs(frame: &LazyFrame) -> PolarsResult<bool> {
    let plan = frame.clone().to_alp()?;
    let steps = &plan.lp_arena;
    Ok(steps
        .iter(plan.lp_top)
        .any(|(_, step)| step.schema(steps).iter_values().any(DataType::is_struct)))
}

fn frame_of(step: &DslPlan) -> LazyFrame {
    step.clone().into()
}

/// A sort by one column under a limit drops the rows that cannot beat the best so far. Where the column is a constant,
/// that test misreads a decimal, and so loses rows, and panics on an enum. A computed key is not tested.
fn sort_by_integers(step: &mut DslPlan) -> PolarsResult<()> {
    let DslPlan::Sort {
        input, by_column, ..
    } = step
    else {
        return Ok(());
    };
    let keys = frame_of(input).select(&by_column).collect_schema()?;
    if keys.len() == 1
        && keys
            .iter_values()
            .all(|key| key.is_decimal() || key.is_enum())
    {
        by_column[0] = by_column[0].clone().to_physical();
    }
    Ok(())
}

/// A cross join panics when it repeats a struct that has NULLs, unless the struct is in a list.
fn join_structs_in_lists(step: &mut DslPlan) -> PolarsResult<()> {
    let DslPlan::Join {
        input_left,
        input_right,
        predicates,
        options,
        ..
    } = step
    else {
        return Ok(());
    };
    let mut types = Vec::new();
    for input in [input_left, input_right] {
        let schema = frame_of(input).collect_schema()?;
        let lists = schema
            .iter()
            .filter(|(_, dtype)| dtype.is_struct())
            .map(|(name, _)| as_list([Expr::Column(name.clone())]))
            .collect::<PolarsResult<Vec<_>>>()?;
        if !lists.is_empty() {
            *input = Arc::new(frame_of(input).with_columns(lists).logical_plan);
        }
        types.extend(schema.iter_values().cloned());
    }
    // By place, since the join may rename the right side's columns.
    let structs: Vec<_> = (0..types.len())
        .filter(|place| types[*place].is_struct())
        .map(|place| nth(place as i64).as_expr().list().first())
        .collect();
    if structs.is_empty() {
        return Ok(());
    }
    let predicates = std::mem::take(predicates);
    Arc::make_mut(options).args.how = JoinType::Cross;
    let joined = frame_of(step).with_columns(structs);
    *step = predicates
        .into_iter()
        .fold(joined, LazyFrame::filter)
        .logical_plan;
    Ok(())
}

pub(crate) fn inputs(step: &mut DslPlan) -> Vec<&mut DslPlan> {
    use DslPlan::*;
    match step {
        Scan { .. } | DataFrameScan { .. } => Vec::new(),
        Cache { input, .. }
        | Distinct { input, .. }
        | ExtContext { input, .. }
        | Filter { input, .. }
        | GroupBy { input, .. }
        | HStack { input, .. }
        | MapFunction { input, .. }
        | MatchToSchema { input, .. }
        | Pivot { input, .. }
        | Select { input, .. }
        | Sink { input, .. }
        | Slice { input, .. }
        | Sort { input, .. } => vec![Arc::make_mut(input)],
        Gather {
            input: input_left,
            idxs: input_right,
            ..
        }
        | Join {
            input_left,
            input_right,
            ..
        }
        | MergeSorted {
            input_left,
            input_right,
            ..
        } => vec![Arc::make_mut(input_left), Arc::make_mut(input_right)],
        HConcat { inputs, .. } | SinkMultiple { inputs } | Union { inputs, .. } => {
            inputs.iter_mut().collect()
        }
        PipeWithSchema { input, .. } => Arc::make_mut(input).iter_mut().collect(),
        IR { dsl, node, .. } => {
            // polars would otherwise use what it had planned before the change.
            *node = None;
            vec![Arc::make_mut(dsl)]
        }
    }
}
