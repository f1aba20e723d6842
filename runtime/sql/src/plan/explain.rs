//! The order of a plan's joins, with the rows that each is expected to give.

use polars::prelude::*;

use super::estimate::{inputs, step_rows};

/// No lines for a plan that has no join.
pub fn explain(plan: &DslPlan) -> Vec<String> {
    if !plan
        .into_iter()
        .any(|step| matches!(step, DslPlan::Join { .. }))
    {
        return Vec::new();
    }
    let mut lines = vec!["Joins, with estimated rows:".to_owned()];
    describe(plan, 1, &mut lines);
    lines
}

fn column_name(key: &Expr) -> String {
    let name = key.clone().meta().output_name().unwrap_or_default();
    name.rsplit_once('#')
        .map_or(&*name, |(name, _)| name)
        .into()
}

fn title(step: &DslPlan) -> Option<String> {
    Some(match step {
        DslPlan::Join { options, .. } => format!("{} JOIN", options.args.how),
        DslPlan::Filter { .. } => "FILTER".into(),
        DslPlan::GroupBy { keys, .. } => format!(
            "GROUP BY {}",
            keys.iter().map(column_name).collect::<Vec<_>>().join(", ")
        ),
        DslPlan::Distinct { .. } => "DISTINCT".into(),
        DslPlan::Union { .. } => "UNION".into(),
        DslPlan::Scan { sources, .. } => {
            let first = sources.as_paths().and_then(<[_]>::first);
            let name = first.and_then(|path| path.as_str().rsplit('/').next());
            format!("SCAN {}", name.unwrap_or_default())
        }
        DslPlan::DataFrameScan { schema, .. } => {
            let names = schema
                .iter_names()
                .take(3)
                .map(|name| column_name(&Expr::Column(name.clone())));
            format!("FRAME of {}", names.collect::<Vec<_>>().join(", "))
        }
        _ => return None,
    })
}

/// Gives the step's rows.
#[recursive::recursive]
fn describe(step: &DslPlan, depth: usize, lines: &mut Vec<String>) -> f64 {
    let title = title(step);
    let place = lines.len();
    let deeper = depth + usize::from(title.is_some());
    let sizes: Vec<_> = inputs(step)
        .into_iter()
        .map(|input| describe(input, deeper, lines))
        .collect();
    let rows = step_rows(step, &sizes);
    if let Some(title) = title {
        lines.insert(place, format!("{}{title}: {rows:.0}", "  ".repeat(depth)));
    }
    rows
}
