//! The functions that a query is given beside polars' own: windows, and those written in Rust.

use std::collections::HashMap;

use polars::prelude::*;
use polars::sql::{FunctionOptions, FunctionRegistry};

/// Plans one column from a frame of the arguments, which [`argument`] names.
pub type Plan = dyn Fn(LazyFrame) -> PolarsResult<LazyFrame> + Send + Sync;

pub fn argument(place: usize) -> String {
    format!("argument_{place}")
}

#[derive(Clone, Default)]
pub struct Functions(HashMap<String, UserDefinedFunction>);

impl Functions {
    /// Gives the name to call it by. The result is named `output`.
    pub fn add(&mut self, output: &str, options: FunctionOptions, plan: Arc<Plan>) -> String {
        let output = PlSmallStr::from(output);
        let typing = plan.clone();
        let field = move |_: &Schema, inputs: &[Field]| {
            let mut schema = Schema::default();
            for (place, input) in inputs.iter().enumerate() {
                let dtype = input.dtype.clone().materialize_unknown(true)?;
                schema.insert(argument(place).into(), dtype);
            }
            let planned = typing(DataFrame::empty_with_schema(&schema).lazy())?.collect_schema()?;
            let dtype = planned.iter_values().next().cloned();
            Ok(Field::new(output.clone(), dtype.unwrap_or(DataType::Null)))
        };
        let compute = move |inputs: &mut [Column]| {
            let result = plan(frame_of(inputs)?.lazy())?.collect()?.into_columns();
            let column = result.into_iter().next();
            column.ok_or_else(|| polars_err!(ComputeError: "a function gave no column"))
        };
        let name = format!("function_{}", self.0.len());
        let function = UserDefinedFunction {
            options,
            ..UserDefinedFunction::new(name.as_str().into(), BaseColumnUdf::new(compute, field))
        };
        self.0.insert(name.clone(), function);
        name
    }
}

/// A constant's column has one row.
fn frame_of(inputs: &[Column]) -> PolarsResult<DataFrame> {
    let mut lengths = inputs.iter().map(Column::len);
    let rows = lengths.find(|rows| *rows != 1).unwrap_or(1);
    let columns = inputs.iter().enumerate().map(|(place, input)| {
        let column = if input.len() == rows {
            input.clone()
        } else {
            input.new_from_index(0, rows)
        };
        column.with_name(argument(place).into())
    });
    DataFrame::new(rows, columns.collect())
}

impl FunctionRegistry for Functions {
    fn register(&mut self, name: &str, function: UserDefinedFunction) -> PolarsResult<()> {
        self.0.insert(name.into(), function);
        Ok(())
    }

    fn get_udf(&self, name: &str) -> PolarsResult<Option<UserDefinedFunction>> {
        Ok(self.0.get(name).cloned())
    }

    fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}
