//! Computes a registered function only on the rows that SQL says it is called for.
//!
//! polars computes every branch of a `CASE` on every row, and merges neighbouring filters. That is
//! harmless for built-in functions, but a user's may fail on just the rows that were ruled out.

use polars::prelude::*;

use super::Typed;

const MARK: &str = "registered function";
const ROW: &str = "__row";

/// Marks a call that must not see rows that were ruled out.
pub fn mark(mut call: Expr) -> Expr {
    if let Expr::AnonymousFunction { fmt_str, .. } = &mut call {
        **fmt_str = MARK.into();
    }
    call
}

pub fn is_needed(expr: &Expr) -> bool {
    expr.into_iter()
        .any(|part| matches!(part, Expr::AnonymousFunction { fmt_str, .. } if **fmt_str == MARK))
}

/// Keeps polars from moving the condition below an earlier filter or join.
pub fn filter(frame: LazyFrame, condition: Expr) -> LazyFrame {
    let allowed = OptFlags::PROJECTION_PUSHDOWN | OptFlags::STREAMING;
    frame.map(Ok, allowed, None, Some(MARK)).filter(condition)
}

/// Values that are computed in turn, each only where a condition on the earlier ones holds.
#[derive(Default)]
pub struct Steps(Vec<Step>);

struct Step {
    name: PlSmallStr,
    condition: Expr,
    value: Expr,
}

impl Steps {
    /// Gives the column that holds `value` where `condition` is true, and NULL elsewhere.
    pub fn add(&mut self, condition: Expr, value: &Typed) -> Typed {
        let name = PlSmallStr::from(format!("__step{}", self.0.len()));
        let column = Typed::column(&name, value.ty.clone());
        self.0.push(Step {
            name,
            condition,
            value: value.expr.clone(),
        });
        column
    }

    /// `result` may read only the steps' columns.
    pub fn finish(self, result: Typed) -> Typed {
        let names: PlIndexSet<_> = self
            .0
            .iter()
            .flat_map(|step| [&step.condition, &step.value])
            .flat_map(|expr| expr.clone().meta().root_names())
            .filter(|name| self.0.iter().all(|step| step.name != *name))
            .collect();
        let mut inputs: Vec<_> = names.iter().cloned().map(Expr::Column).collect();
        if inputs.is_empty() {
            inputs.push(lit(true));
        }
        let dtype = result.ty.dtype();
        let compute = move |columns: &mut [Column]| {
            // polars' engines may rename the inputs.
            let named = columns.iter().zip(&names);
            let named = named.map(|(column, name)| column.clone().with_name(name.clone()));
            let rows = DataFrame::new(columns[0].len(), named.collect())?;
            let computed = self.run(rows, &result.expr)?;
            Ok(computed.with_name(columns[0].name().clone()))
        };
        let field = move |_: &Schema, fields: &[Field]| {
            Ok(Field::new(fields[0].name.clone(), dtype.clone()))
        };
        Typed::new(mark(map_multiple(compute, inputs, field)), result.ty)
    }

    fn run(&self, rows: DataFrame, result: &Expr) -> PolarsResult<Column> {
        let mut rows = rows.with_row_index(ROW.into(), None)?;
        for step in &self.0 {
            let chosen = rows.clone().lazy().filter(step.condition.clone());
            let chosen = chosen.collect()?;
            let mut positions = vec![None; rows.height()];
            for (position, row) in (0..).zip(chosen.column(ROW)?.idx()?.into_no_null_iter()) {
                positions[row as usize] = Some(position);
            }
            let values = match chosen.height() {
                // A call with constant arguments would run even for no rows.
                0 => {
                    let schema = chosen
                        .lazy()
                        .select([step.value.clone()])
                        .collect_schema()?;
                    let dtype = schema.iter_values().next().unwrap_or(&DataType::Null);
                    Column::full_null(PlSmallStr::EMPTY, rows.height(), dtype)
                }
                _ => compute(chosen, &step.value)?.take(&IdxCa::from_iter(positions))?,
            };
            rows.with_column(values.with_name(step.name.clone()))?;
        }
        compute(rows, result)
    }
}

fn compute(rows: DataFrame, value: &Expr) -> PolarsResult<Column> {
    const VALUE: &str = "__value";
    let rows = rows.lazy().with_column(value.clone().alias(VALUE));
    rows.collect()?.drop_in_place(VALUE)
}
