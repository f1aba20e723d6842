//! polars' own SQL: as a dialect, and as the source of what Spark lacks.
//!
//! `SQLContext` takes text, so a query is parsed here, mended where polars SQL would answer wrongly, and printed again.

mod clauses;
mod context;
mod expression;
mod failure;
mod function;
mod grouping;
mod join;
mod parameter;
mod parse;
mod query;
mod schemas;
mod select;
mod statement;
mod syntax;
mod udf;
mod window;

pub use self::function::{Call, is_function, names, table_function};
pub use self::query::view;
pub use self::statement::Statement;
