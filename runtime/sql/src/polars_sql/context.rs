//! The calls into polars-sql.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use polars::prelude::*;
use polars::sql::{SQLContext, sql_expr};

/// Starts the panic by which polars stops for an interrupt.
const ABORT: &str = "__POLARS_ABORT_";

/// Plans a statement, and checks its names and types.
pub fn execute(context: &mut SQLContext, text: &str) -> PolarsResult<LazyFrame> {
    guarded(|| {
        let mut frame = context.execute(text)?;
        frame.collect_schema()?;
        Ok(frame)
    })
}

pub fn execute_over(tables: &[(&str, &LazyFrame)], text: &str) -> PolarsResult<LazyFrame> {
    let mut context = SQLContext::new();
    for (name, frame) in tables {
        context.register(name, (*frame).clone());
    }
    execute(&mut context, text)
}

pub fn expression(text: &str) -> PolarsResult<Expr> {
    guarded(|| sql_expr(text))
}

/// polars-sql panics on some mistakes, such as a misspelt interval.
pub fn guarded<T>(work: impl FnOnce() -> PolarsResult<T>) -> PolarsResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        match owned.or_else(|| panic.downcast_ref::<&str>().copied()) {
            Some(why) if !why.starts_with(ABORT) => {
                polars_bail!(SQLInterface: "polars SQL cannot run this: {why}")
            }
            _ => resume_unwind(panic),
        }
    })
}
