//! Trees on plain matrices, shared by the estimators and by the automated search.

mod boosting;
mod ensemble;
mod forest;
mod split;
mod training;
mod tree;

pub use boosting::{Boosting, BoostingData};
pub use ensemble::{Ensemble, importance_table, shares, softmax};
pub use forest::Forest;
pub use training::{Target, Training, with_outputs};

/// Asked often during a fit. Once it says yes, the fit ends with the trees that are complete.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

fn out_of_time() -> polars::prelude::PolarsError {
    polars::prelude::polars_err!(ComputeError: "it was stopped before its first tree was complete")
}
