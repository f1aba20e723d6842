//! Where frames come from and go to: files, stores, and the catalog of named tables.

mod atomic;
pub mod catalog;
mod csv;
mod describe;
mod engine;
mod excel;
mod export;
mod frame;
mod int96;
mod json;
mod listing;
mod location;
mod options;
mod parquet;
mod partitions;
mod progress;
pub mod remote;
mod sample;
mod source;
mod split;
mod staging;
mod suggest;
pub mod taxi;
mod warehouse;

pub use atomic::write_file;
pub use describe::describe;
pub use engine::{collect, count_rows};
pub use export::{Exported, export, write_parquet};
pub use frame::AsFrame;
pub use location::local_path;
pub use sample::{keep_share, sample, sample_to, uniform};
pub use source::{Source, read_csv, read_file, read_parquet};
pub use split::random_split;
pub use suggest::{nearest, suggestion};
pub use warehouse::{DEFAULT_DATABASE, SaveMode, Warehouse};
