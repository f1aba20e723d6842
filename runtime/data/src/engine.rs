//! Runs a plan, and names the file when a damaged one stops it.

use std::fs::File;
use std::path::Path;

use polars::prelude::*;

use crate::parquet::{store, unreadable};
use crate::{csv, remote, workarounds};

/// Collects with the streaming engine, which is the quicker one and needs less memory.
pub fn collect(frame: LazyFrame) -> PolarsResult<DataFrame> {
    let plan = frame.logical_plan.clone();
    let run = || {
        csv::with_own_readers(workarounds::apply(frame)?)?.collect_with_engine(Engine::Streaming)
    };
    let remote = plan.into_iter().find_map(|step| match step {
        DslPlan::Scan { sources, .. } => sources.as_paths()?.first().filter(|path| {
            path.has_scheme()
                && !["file:", store::LOCAL]
                    .iter()
                    .any(|start| path.as_str().starts_with(start))
        }),
        _ => None,
    });
    let result = match remote {
        Some(url) => remote::reading(url.as_str(), run),
        None => run().map_err(|why| blame_file(&plan, &why).unwrap_or(why)),
    };
    Ok(result?.unwrap_single())
}

pub fn count_rows(frame: LazyFrame) -> PolarsResult<usize> {
    if let Some(rows) = crate::known_rows(&frame.logical_plan) {
        return Ok(rows);
    }
    let count = collect(frame.select([len()]))?;
    count.columns()[0].get(0)?.try_extract()
}

fn blame_file(plan: &DslPlan, why: &PolarsError) -> Option<PolarsError> {
    let message = why.to_string().to_lowercase();
    if ![
        "parquet",
        "thrift",
        "compress",
        "snappy",
        "zstd",
        "no such file",
    ]
    .iter()
    .any(|sign| message.contains(sign))
    {
        return None;
    }
    let files: Vec<&Path> = plan
        .into_iter()
        .filter_map(|step| match step {
            DslPlan::Scan {
                sources, scan_type, ..
            } if matches!(**scan_type, FileScanDsl::Parquet { .. }) => sources.as_paths(),
            _ => None,
        })
        .flatten()
        .filter(|path| !path.has_scheme() && !path.as_str().contains('*'))
        .map(|path| path.as_std_path())
        .collect();
    let first_failing = |check: fn(ParquetReader<File>) -> PolarsResult<()>| {
        files.iter().find_map(|file| {
            let checked = File::open(file)
                .map_err(PolarsError::from)
                .and_then(|file| check(ParquetReader::new(file)));
            Some(unreadable(&file.display().to_string(), &checked.err()?))
        })
    };
    // Footers first: they are cheap, and a cut-off file is the usual fault.
    first_failing(|mut reader| reader.schema().map(drop))
        .or_else(|| first_failing(|reader| reader.finish().map(drop)))
}
