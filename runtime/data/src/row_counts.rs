//! The rows of CSV files, which are counted as their types are found. polars would map a whole file to count them.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use polars::prelude::*;

use crate::staging::{digest, identity};

struct Counted {
    /// How it is read: other options may give other rows.
    scan: (ScanSources, Box<FileScanDsl>),
    file: PathBuf,
    /// Of the file as it was counted.
    identity: u64,
    rows: usize,
}

static COUNTED: Mutex<Vec<Counted>> = Mutex::new(Vec::new());

/// `frame` is just a scan of `file`.
pub(crate) fn note(frame: &LazyFrame, file: &Path, rows: usize) -> PolarsResult<()> {
    if let DslPlan::Scan {
        sources, scan_type, ..
    } = &frame.logical_plan
    {
        let counted = Counted {
            scan: (sources.clone(), scan_type.clone()),
            file: std::path::absolute(file)?,
            identity: digest(identity(&std::path::absolute(file)?)?),
            rows,
        };
        let mut all = COUNTED.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|earlier| earlier.identity == counted.identity || earlier.file != counted.file);
        all.push(counted);
    }
    Ok(())
}

/// The height of a plan that only reads counted files whole.
#[recursive::recursive]
pub fn known_rows(plan: &DslPlan) -> Option<usize> {
    let is_column = |expr: &Expr| match expr {
        Expr::Alias(inner, _) => matches!(**inner, Expr::Column(_)),
        _ => matches!(expr, Expr::Column(_) | Expr::Selector(_)),
    };
    match plan {
        DslPlan::IR { dsl: input, .. } | DslPlan::HStack { input, .. } => known_rows(input),
        DslPlan::Select { input, expr, .. } if !expr.is_empty() && expr.iter().all(is_column) => {
            known_rows(input)
        }
        DslPlan::Union { inputs, .. } => inputs.iter().map(known_rows).sum(),
        DslPlan::Scan {
            sources,
            scan_type,
            unified_scan_args,
            ..
        } if unified_scan_args.pre_slice.is_none() => {
            let FileScanDsl::Csv { options } = &**scan_type else {
                return None;
            };
            let all = COUNTED.lock().unwrap_or_else(PoisonError::into_inner);
            let counted = all.iter().find(|counted| {
                counted.scan.0 == *sources
                    && matches!(&*counted.scan.1, FileScanDsl::Csv { options: own } if own == options)
            })?;
            (digest(identity(&counted.file).ok()?) == counted.identity).then_some(counted.rows)
        }
        _ => None,
    }
}
