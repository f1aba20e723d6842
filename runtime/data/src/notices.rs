//! What a reader says of its files, and how often. A notice that came only once would vanish when its cell is run again.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::current_cell;

#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    /// For a cell that names the files.
    InEachCell,
    /// For a view or a table, which reads them at each use.
    Never,
}

pub fn tell(notices: &[String], repeat: Repeat) {
    static LAST_TOLD: Mutex<BTreeMap<String, u64>> = Mutex::new(BTreeMap::new());
    let mut last_told = LAST_TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    let cell = current_cell::number();
    for notice in notices {
        let last = last_told.insert(notice.clone(), cell);
        if last.is_none_or(|last| last != cell && repeat == Repeat::InEachCell) {
            eprintln!("{notice}");
        }
    }
}
