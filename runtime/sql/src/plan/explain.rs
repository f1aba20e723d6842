//! The order of a plan's joins, with the rows that each step is expected to give.

use polars::prelude::*;

use super::node::{Plan, Step};

/// No lines for a plan that has no join.
pub fn lines(plan: &Plan) -> Vec<String> {
    let mut writer = Writer::default();
    writer.describe(plan, 1, None);
    if !writer.has_join {
        return Vec::new();
    }
    [vec!["Joins, with estimated rows:".into()], writer.lines].concat()
}

/// Columns by their names in SQL.
fn listed<'e>(keys: impl IntoIterator<Item = &'e Expr>, separator: &str) -> String {
    let name = |key: &Expr| {
        let id = key.clone().meta().output_name().unwrap_or_default();
        id.rsplit_once('#')
            .map_or(&*id, |(name, _)| name)
            .to_owned()
    };
    let names: Vec<_> = keys.into_iter().map(name).collect();
    names.join(separator)
}

fn table_title(frame: &DslPlan) -> Option<String> {
    frame.into_iter().find_map(|step| match step {
        DslPlan::Scan { sources, .. } => {
            let name = sources.as_paths()?.first()?.as_str().rsplit('/').next()?;
            Some(format!("SCAN {name}"))
        }
        DslPlan::DataFrameScan { schema, .. } if !schema.is_empty() => {
            let columns = schema.iter_names_cloned().take(3).map(Expr::Column);
            let columns: Vec<_> = columns.collect();
            Some(format!("FRAME of {}", listed(&columns, ", ")))
        }
        _ => None,
    })
}

fn title(step: &Step) -> Option<String> {
    Some(match step {
        Step::Table(table) => table_title(&table.frame.logical_plan).unwrap_or("ROWS".into()),
        Step::Shared(place, _) => format!("SHARED {}", place + 1),
        Step::Filter(_) | Step::LateFilter(_) => "FILTER".into(),
        Step::Join(join) if join.keys.is_empty() => "CROSS JOIN".into(),
        Step::Join(join) => {
            let keys: Vec<_> = join.keys.iter().map(|pair| listed(pair, " = ")).collect();
            format!("{} JOIN ON {}", join.how, keys.join(" AND "))
        }
        Step::Lookup(lookup) => format!("LOOK UP {}", listed(&lookup.fetched, ", ")),
        Step::Broadcast(_) => "JOIN TO ONE ROW".into(),
        Step::Aggregate { keys, .. } if keys.is_empty() => "AGGREGATE".into(),
        Step::Aggregate { keys, .. } => format!("GROUP BY {}", listed(keys, ", ")),
        Step::Union => "UNION".into(),
        _ => return None,
    })
}

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    has_join: bool,
    /// The shared steps that have been described.
    shared: PlHashSet<usize>,
}

impl Writer {
    /// `rows` is the estimate of a step above that has no line, which is the better one.
    #[recursive::recursive]
    fn describe(&mut self, plan: &Plan, depth: usize, rows: Option<f64>) {
        self.has_join |= matches!(
            plan.step,
            Step::Join(_) | Step::Broadcast(_) | Step::Lookup(_)
        );
        let rows = rows.unwrap_or_else(|| plan.rows());
        let Some(title) = title(&plan.step) else {
            let kept = matches!(plan.step, Step::Compute(_)).then_some(rows);
            return (plan.inputs.iter()).for_each(|input| self.describe(input, depth, kept));
        };
        let indent = "  ".repeat(depth);
        self.lines.push(format!("{indent}{title}: {rows:.0}"));
        if let Step::Shared(place, whole) = &plan.step
            && self.shared.insert(*place)
        {
            self.describe(whole, depth + 1, None);
        }
        for input in &plan.inputs {
            self.describe(input, depth + 1, None);
        }
    }
}
