//! Which SQL dialect is in use, and the notices that SQL gives.

use std::sync::Mutex;

use oxbook_sql::{Dialect, Notice};
use oxbook_wire::{DIALECT_VARIABLE, KERNEL_ID_VARIABLE};

use super::locked;

/// A cell prints this many notices at most.
const MAX_NOTICES: usize = 20;

/// What the present cell has printed, so that a query in a loop says it once.
static TOLD: Mutex<Vec<Notice>> = Mutex::new(Vec::new());

/// The dialect that a cell asks for, or else the notebook's.
pub fn chosen(asked: Option<oxbook_wire::Dialect>) -> Dialect {
    let configured = || oxbook_wire::Dialect::parse(&std::env::var(DIALECT_VARIABLE).ok()?).ok();
    match asked.or_else(configured).unwrap_or_default() {
        oxbook_wire::Dialect::Spark => Dialect::Spark,
        oxbook_wire::Dialect::Polars => Dialect::Polars,
    }
}

pub fn tell(notice: Notice) {
    let mut told = locked(&TOLD);
    if told.contains(&notice) || told.len() >= MAX_NOTICES {
        return;
    }
    // A notebook shows stderr in red. On the command line, stdout holds the result alone.
    let is_notebook = std::env::var(KERNEL_ID_VARIABLE).is_ok_and(|id| !id.is_empty());
    match &notice {
        Notice::HandedOver(line) | Notice::Remark(line) if is_notebook => println!("{line}"),
        Notice::HandedOver(line) | Notice::Remark(line) | Notice::Warning(line) => {
            eprintln!("{line}")
        }
    }
    told.push(notice);
}

pub fn forget_notices() {
    locked(&TOLD).clear();
}
