//! Keeps a rewrite of a table from undoing what another kernel has done since this one read it.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use polars::prelude::*;

use crate::current_cell;
use crate::listing::data_files;

/// Files by their names, which never repeat.
type Names = BTreeSet<OsString>;

struct Known {
    /// For each table's folder, the last cell that read it, and its files when that cell first did.
    reads: BTreeMap<PathBuf, (u64, Names)>,
    written: Names,
    removed: Names,
}

fn known() -> MutexGuard<'static, Known> {
    static KNOWN: Mutex<Known> = Mutex::new(Known {
        reads: BTreeMap::new(),
        written: BTreeSet::new(),
        removed: BTreeSet::new(),
    });
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn name(file: &Path) -> OsString {
    file.file_name().unwrap_or_default().into()
}

/// The names of the table's files that a plan scans.
fn scanned(rows: &LazyFrame, table: &Path) -> Names {
    let table = crate::listing::plain_path(table).unwrap_or_default();
    let scans = rows.logical_plan.into_iter().filter_map(|step| match step {
        DslPlan::Scan { sources, .. } => sources.as_paths(),
        _ => None,
    });
    let files = scans.flatten().map(|path| path.as_std_path());
    files
        .filter(|file| file.starts_with(&table))
        .map(name)
        .collect()
}

pub fn note_read(table: &Path, rows: &LazyFrame) {
    let cell = current_cell::number();
    let reads = &mut known().reads;
    if reads.get(table).is_none_or(|(last, _)| *last != cell) {
        reads.insert(table.into(), (cell, scanned(rows, table)));
    }
}

pub fn note_written(file: &Path) {
    known().written.insert(name(file));
}

pub fn note_removed(file: &Path) {
    known().removed.insert(name(file));
}

/// Fails if `rows` may have been made from the table, and either `replaced` takes a file that they cannot know of, or
/// another kernel has removed one that they know.
///
/// They may if their plan scans it, or if this cell has read it. The warehouse must be locked.
pub fn check(table: &Path, rows: &LazyFrame, replaced: impl Fn(&Path) -> bool) -> PolarsResult<()> {
    let mut known = known();
    let by_cell = known
        .reads
        .remove(table)
        .filter(|(cell, _)| *cell == current_cell::number());
    let by_plan = Some(scanned(rows, table)).filter(|names| !names.is_empty());
    let snapshots: Vec<_> = by_cell
        .iter()
        .map(|(_, names)| names)
        .chain(&by_plan)
        .collect();
    if snapshots.is_empty() || !table.exists() {
        return Ok(());
    }
    let is_lost = |file: &PathBuf| {
        let own = name(file);
        replaced(file.strip_prefix(table).unwrap_or(file))
            && !known.written.contains(&own)
            && snapshots.iter().any(|names| !names.contains(&own))
    };
    let files = data_files(table)?;
    let present: Names = files.iter().map(|file| name(file)).collect();
    let is_gone = |own: &OsString| !present.contains(own) && !known.removed.contains(own);
    polars_ensure!(
        !files.iter().any(is_lost) && !snapshots.iter().copied().flatten().any(is_gone),
        ComputeError: "another kernel has written to `{}` since it was read here, and its change would be lost. \
        Nothing was written: read the table again, and repeat the write", name(table).display()
    );
    known.reads.extend(by_cell.map(|read| (table.into(), read)));
    Ok(())
}
