//! Where a workspace keeps its data sets, runs and models: SQLite and files in a folder, or an MLflow server.
//!
//! [`Store`] holds every rule, so that both places accept and refuse the same things. A `Backend` only keeps records.

mod backend;
mod embedded;
mod error;
mod files;
mod mlflow;
mod record;
mod rules;
mod store;

pub use error::{Error, Result};
pub use mlflow::Credentials;
pub use record::{Entries, Kind, Run, Status, Version, now};
pub use rules::{as_key, as_value};
pub use store::Store;
