//! Where frames come from and go to: files, stores, and the catalog of named tables.

mod atomic;
pub mod catalog;
mod frame;
mod engine;
mod export;
mod location;
mod parquet;
mod sample;
mod suggest;
pub mod taxi;
mod warehouse;
mod describe;

pub use atomic::write_file;
pub use frame::AsFrame;
pub use location::local_path;
pub use describe::describe;
pub use warehouse::{SaveMode, Warehouse};
pub use engine::{collect, count_rows};
pub use export::{Exported, export, write_parquet};
pub use parquet::read_parquet;
pub use sample::{keep_share, random_split, sample, sample_to, uniform};
pub use suggest::{nearest, suggestion};
