//! What the survey of each file has found that a later query can use: its rows, and how to read it without polars.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use polars::prelude::*;
use polars_plan::plans::{ArenaLpIter, IR};

use super::reader::Reader;
use crate::staging::{digest, identity};
use crate::workarounds::inputs;

struct Surveyed {
    sources: ScanSources,
    /// Others may give other rows.
    options: Arc<CsvReadOptions>,
    /// What turns the scan's text into timestamps.
    timestamps: Vec<Expr>,
    file: PathBuf,
    /// Of the file as it was surveyed.
    identity: u64,
    rows: usize,
    reader: Option<Arc<Reader>>,
}

static SURVEYED: Mutex<Vec<Arc<Surveyed>>> = Mutex::new(Vec::new());

fn csv_scan(step: &DslPlan) -> Option<(&ScanSources, &Arc<CsvReadOptions>)> {
    match step {
        DslPlan::Scan {
            sources,
            scan_type,
            unified_scan_args: arguments,
            ..
        } if let FileScanDsl::Csv { options } = &**scan_type
            && arguments.pre_slice.is_none()
            && arguments.row_index.is_none()
            && arguments.include_file_paths.is_none() =>
        {
            Some((sources, options))
        }
        _ => None,
    }
}

pub(super) fn note(
    scan: &LazyFrame,
    timestamps: &[Expr],
    file: &Path,
    rows: usize,
    reader: Option<Reader>,
) -> PolarsResult<()> {
    let Some((sources, options)) = csv_scan(&scan.logical_plan) else {
        return Ok(());
    };
    let file = std::path::absolute(file)?;
    let new = Surveyed {
        sources: sources.clone(),
        options: options.clone(),
        timestamps: timestamps.to_vec(),
        identity: digest(identity(&file)?),
        file,
        rows,
        reader: reader.map(Arc::new),
    };
    let mut all = SURVEYED.lock().unwrap_or_else(PoisonError::into_inner);
    all.retain(|earlier| earlier.file != new.file || earlier.identity == new.identity);
    all.push(new.into());
    Ok(())
}

/// `None` if the file has changed since.
fn find(step: &DslPlan) -> Option<Arc<Surveyed>> {
    let (sources, options) = csv_scan(step)?;
    let all = SURVEYED.lock().unwrap_or_else(PoisonError::into_inner);
    let found = all
        .iter()
        .rfind(|each| each.sources == *sources && each.options == *options)?;
    (digest(identity(&found.file).ok()?) == found.identity).then(|| found.clone())
}

/// The height of a plan that only reads surveyed files whole. polars would map each file to count it.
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
        _ => Some(find(plan)?.rows),
    }
}

/// The file that this step gives as its reader would.
fn readable(step: &DslPlan) -> Option<Arc<Surveyed>> {
    let (scan, timestamps) = match step {
        DslPlan::HStack { input, exprs, .. } if !exprs.is_empty() => (&**input, &exprs[..]),
        _ => (step, &[][..]),
    };
    find(scan).filter(|found| found.timestamps == timestamps && found.reader.is_some())
}

/// The same plan, in which oxbook's own reader takes the place of polars' for each clean file.
pub(crate) fn with_own_readers(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    if frame
        .logical_plan
        .into_iter()
        .all(|step| readable(step).is_none())
    {
        return Ok(frame);
    }
    let optimised = frame.clone().to_alp_optimized()?;
    let is_wanted = |file: &Surveyed, name: &PlSmallStr| {
        let steps = optimised.lp_arena.iter(optimised.lp_top);
        let scans = steps.filter_map(|(_, step)| match step {
            IR::Scan {
                sources,
                unified_scan_args,
                ..
            } if *sources == file.sources => Some(
                unified_scan_args
                    .projection
                    .as_ref()
                    .is_none_or(|names| names.contains(name)),
            ),
            _ => None,
        });
        scans.reduce(|a, b| a || b).unwrap_or(true)
    };
    let mut steps = vec![&mut frame.logical_plan];
    while let Some(step) = steps.pop() {
        match readable(step) {
            Some(ref file) if let Some(reader) = &file.reader => {
                *step = reader.frame(|name| is_wanted(file, name))?.logical_plan;
            }
            _ => steps.extend(inputs(step)),
        }
    }
    Ok(frame)
}
