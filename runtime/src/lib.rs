//! The library that notebook cells link to, and the service that runs them in the worker.
//!
//! What [`prelude`] names is the public API. The items that start with `__` serve the code that the kernel generates.

mod arrays;
mod display;
mod frames;
mod functions;
#[cfg(wraps_hypot)]
mod glibc;
mod queries;
mod worker;

pub use polars;

/// In scope in every cell.
pub mod prelude {
    pub use oxbook_chart::{Aggregate, Kind as ChartKind, Period, Plot, Plots, Plotting};
    pub use oxbook_data::{AsFrame, SaveMode, Source, read_csv, read_file, read_parquet, taxi};
    pub use oxbook_ml::prelude::*;
    pub use polars::prelude::*;

    pub use crate::arrays::{ChunkedToNdarray, FrameToNdarray, IndexOrder};
    pub use crate::display::{Displayable, display};
    pub use crate::frames::Frame;
    pub use crate::functions::{SqlFunction, SqlValue, register_function};
    pub use crate::queries::{expr, sql, table};
    pub use crate::worker::channel::input;
}

/// Lets rustc name the types that polars hands out but does not export, so that variables of them can be kept.
/// It is no part of the API, but cannot be hidden: rustc would then name their private paths.
pub mod __crates {
    pub use {
        chrono, foldhash, hashbrown, indexmap, linfa, linfa_clustering, linfa_elasticnet,
        linfa_linear, linfa_logistic, linfa_nn, ndarray, plotters, polars_arrow, polars_buffer,
        polars_core, polars_error, polars_plan, polars_schema, rand, rayon, regex, serde,
        serde_json,
    };
}

/// Takes the place of Rust's own prelude in a cell, so that any name of the user's comes first.
#[doc(hidden)]
pub mod __prelude {
    pub use std::prelude::rust_2024::*;

    pub use crate::display::AsRich as _;
    pub use crate::prelude::*;
}

#[doc(hidden)]
pub use worker::backup::codec as __codec;
#[doc(hidden)]
pub use worker::fonts::register as __register_fonts;
#[doc(hidden)]
pub use worker::locals::set as __set_locals;
