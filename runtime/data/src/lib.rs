//! Where frames come from and go to: files, stores, and the catalog of named tables.

mod archive;
mod arrow;
mod atomic;
mod calendar;
pub mod catalog;
mod convert;
mod csv;
mod current_cell;
mod declared;
mod describe;
mod engine;
mod excel;
mod export;
mod file_names;
mod files;
mod format;
mod frame;
mod globs;
mod json;
mod listing;
mod location;
mod maps;
mod merge;
mod notices;
mod options;
mod parquet;
mod partitions;
pub mod progress;
mod rare;
pub mod remote;
mod runner;
mod sample;
pub mod session;
mod source;
mod split;
mod staging;
pub mod taxi;
mod warehouse;
mod workarounds;

pub use atomic::write_file;
pub use calendar::beyond_calendar;
pub use csv::known_rows;
pub use current_cell::start_cell;
pub use describe::describe;
pub use engine::{collect, count_rows};
pub use export::{Exported, export, export_with_lists, write_parquet};
pub use file_names::with_file_names;
pub use frame::{AsFrame, distinct_names};
pub use location::local_path;
pub use notices::Repeat;
pub use oxbook_suggest::{suggestion, suggestion_or_choices};
pub use parquet::store::allow_scans;
pub use partitions::Pruning;
pub use runner::{Elsewhere, Runner};
pub use sample::{keep_share, sample, sample_to, uniform};
pub use source::{
    Source, described, read_csv, read_file, read_parquet, read_source, with_declared_columns,
};
pub use split::random_split;
pub use warehouse::{
    Constraint, DEFAULT_DATABASE, Definition, Limit, Part, Remarks, Replaced, SaveMode, Snapshot,
    View, Warehouse,
};
