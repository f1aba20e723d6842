//! Adds to a plan the name of the file that each row comes from.

use polars::prelude::*;

use crate::location::printable;
use crate::parquet::store;

/// A column that is added and dropped again. It costs a query nothing, and leaves the name in the plan.
const MARK: &str = "__oxbook_file";

/// Names the file behind `rows`, which may have been read from a copy or into memory.
pub(crate) fn marked(rows: LazyFrame, file: &str) -> LazyFrame {
    rows.with_column(lit(printable(file)).alias(MARK))
        .drop(by_name([MARK], true, false))
}

/// Adds `column`, which holds the URL of each row's file, or an empty string.
pub fn with_file_names(frame: LazyFrame, column: &str) -> PolarsResult<LazyFrame> {
    let named = LazyFrame::from(add(frame.logical_plan, column)?);
    let as_named = |url: Expr, (own, usual): (String, String)| {
        url.str().replace_all(lit(own), lit(usual), true)
    };
    let name = store::spellings().fold(Expr::Column(column.into()).fill_null(lit("")), as_named);
    let is_local = name.clone().str().starts_with(lit("/"));
    let url = lit("file://") + name.clone().str().replace_all(lit(" "), lit("%20"), true);
    Ok(named.with_column(when(is_local).then(url).otherwise(name).alias(column)))
}

fn is_marked(plan: &DslPlan) -> bool {
    matches!(plan, DslPlan::HStack { exprs, .. } if matches!(&exprs[..], [Expr::Alias(_, name)] if name == MARK))
}

fn reads_files(plan: &DslPlan) -> bool {
    plan.into_iter()
        .any(|step| is_marked(step) || matches!(step, DslPlan::Scan { .. }))
}

fn keeps_rows(exprs: &[Expr]) -> bool {
    !exprs
        .iter()
        .flatten()
        .any(|part| matches!(part, Expr::Agg(_) | Expr::Len))
}

#[recursive::recursive]
fn add(mut plan: DslPlan, column: &str) -> PolarsResult<DslPlan> {
    let own = Expr::Column(column.into());
    let descend = |input: &mut Arc<DslPlan>| {
        *input = Arc::new(add((**input).clone(), column)?);
        PolarsResult::Ok(())
    };
    let with = |plan: DslPlan, name: Expr| {
        LazyFrame::from(plan)
            .with_column(name.alias(column))
            .logical_plan
    };
    if !reads_files(&plan) {
        return Ok(with(plan, lit("")));
    }
    if is_marked(&plan) {
        return Ok(with(plan, Expr::Column(MARK.into())));
    }
    match &mut plan {
        DslPlan::IR { dsl, .. } => return add((**dsl).clone(), column),

        DslPlan::Scan {
            unified_scan_args, ..
        } if let Some(known) = unified_scan_args.include_file_paths.clone() => {
            return Ok(with(plan, Expr::Column(known)));
        }

        DslPlan::Scan {
            unified_scan_args,
            cached_ir,
            ..
        } => {
            unified_scan_args.include_file_paths = Some(column.into());
            *cached_ir = Arc::default();
        }
        DslPlan::Select { input, expr, .. } if keeps_rows(expr) => {
            descend(input)?;
            // A wildcard would take the new column too.
            let is_taken = |exprs: &[Expr]| {
                let mut selected = LazyFrame::from((**input).clone()).select(exprs);
                selected
                    .collect_schema()
                    .map(|schema| schema.contains(column))
            };
            if !is_taken(expr)? {
                expr.push(own);
            }
        }
        DslPlan::Filter { input, .. }
        | DslPlan::HStack { input, .. }
        | DslPlan::Sort { input, .. }
        | DslPlan::Slice { input, .. }
        | DslPlan::MapFunction { input, .. } => descend(input)?,
        DslPlan::Join {
            input_left,
            input_right,
            ..
        } if !reads_files(input_right) => descend(input_left)?,
        DslPlan::Union { inputs, .. } => {
            for input in inputs {
                *input = add(input.clone(), column)?;
            }
        }
        _ => polars_bail!(
            ComputeError: "After a join or a grouping, a row has no one file. Call input_file_name() in a subquery that reads the files."
        ),
    }
    Ok(plan)
}
