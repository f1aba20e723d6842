//! Where frames come from and go to: files, stores, and the catalog of named tables.

mod atomic;
pub mod catalog;
mod describe;
mod engine;
mod export;
mod frame;
mod location;
mod parquet;
mod sample;
mod split;
mod suggest;
pub mod taxi;
mod warehouse;

pub use atomic::write_file;
pub use describe::describe;
pub use engine::{collect, count_rows};
pub use export::{Exported, export, write_parquet};
pub use frame::AsFrame;
pub use location::local_path;
pub use parquet::read_parquet;
pub use sample::{keep_share, sample, sample_to, uniform};
pub use split::random_split;
pub use suggest::{nearest, suggestion};
pub use warehouse::{SaveMode, Warehouse};
