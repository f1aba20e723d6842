//! Writes a whole result to a file, all or nothing.

mod json;
mod text;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use polars::prelude::*;

use crate::atomic::replace_file;
use crate::collect;

#[derive(Debug)]
pub struct Exported {
    /// How many CSV values were given a leading apostrophe, because a spreadsheet would have run them as formulas.
    pub guarded_values: usize,
}

/// Writes the format that the file's extension names. A text format may end in `.gz` or `.zst`.
pub fn export(frame: LazyFrame, path: &Path) -> PolarsResult<Exported> {
    let extension = |path: &Path| {
        path.extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    };
    let (guarded, packing) = (
        Arc::new(AtomicUsize::new(0)),
        Some(extension(path)).filter(|last| last == "gz" || last == "zst"),
    );
    let kind = extension(&if packing.is_some() {
        path.with_extension("")
    } else {
        path.into()
    });
    let fill = |draft: &Path| match kind.as_str() {
        "parquet" => sink(
            in_microseconds(frame)?,
            FileWriteFormat::Parquet(Arc::default()),
            draft,
        ),
        "csv" | "tsv" => {
            let separator = if kind == "csv" { b',' } else { b'\t' };
            let serialize_options = Arc::new(SerializeOptions {
                separator,
                ..SerializeOptions::default()
            });
            sink(
                text::for_csv(frame, &guarded)?,
                FileWriteFormat::Csv(CsvWriterOptions {
                    serialize_options,
                    ..Default::default()
                }),
                draft,
            )
        }
        "jsonl" | "ndjson" => json::write_lines(frame, draft),
        "json" => json::write_array(frame, draft),
        _ => sink(
            frame,
            FileWriteFormat::Ipc(IpcWriterOptions {
                compat_level: CompatLevel::oldest(),
                ..Default::default()
            }),
            draft,
        ),
    };
    let is_known = ["csv", "tsv", "json", "jsonl", "ndjson"].contains(&kind.as_str())
        || packing.is_none() && ["parquet", "arrow", "ipc", "feather"].contains(&kind.as_str());
    polars_ensure!(is_known, ComputeError: "cannot tell the format of `{}`. End its name in .tsv, .json, .jsonl, .arrow, .parquet or .csv", path.display());
    replace_file(path, |draft| {
        let Some(packing) = packing else {
            return fill(draft.path());
        };
        let mut plain =
            tempfile::NamedTempFile::new_in(draft.path().parent().unwrap_or(Path::new(".")))?;
        fill(plain.path())?;
        if packing == "zst" {
            return Ok(zstd::stream::copy_encode(plain, draft, 3)?);
        }
        let mut packer = flate2::write::GzEncoder::new(draft, flate2::Compression::default());
        Ok(std::io::copy(&mut plain, &mut packer).and_then(|_| packer.try_finish())?)
    })?;
    Ok(Exported {
        guarded_values: guarded.load(Ordering::Relaxed),
    })
}

pub fn write_parquet(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    replace_file(path, |draft| {
        sink(
            in_microseconds(frame)?,
            FileWriteFormat::Parquet(Arc::default()),
            draft.path(),
        )
    })
}

fn sink(frame: LazyFrame, format: FileWriteFormat, path: &Path) -> PolarsResult<()> {
    let target = SinkTarget::Path(PlRefPath::try_from_path(path)?);
    collect(frame.sink(
        SinkDestination::File { target },
        format,
        UnifiedSinkArgs::default(),
    )?)
    .map(drop)
}

fn column_at(index: usize) -> Expr {
    nth(index as i64).as_expr()
}

/// Changes each type that holds no others, however deep it lies.
fn map_leaves(dtype: &DataType, change: &dyn Fn(&DataType) -> DataType) -> DataType {
    match dtype {
        DataType::List(item) => DataType::List(Box::new(map_leaves(item, change))),
        DataType::Array(item, size) => DataType::Array(Box::new(map_leaves(item, change)), *size),
        DataType::Struct(fields) => DataType::Struct(
            fields
                .iter()
                .map(|field| Field::new(field.name.clone(), map_leaves(&field.dtype, change)))
                .collect(),
        ),
        leaf => change(leaf),
    }
}

/// Spark refuses Parquet timestamps in nanoseconds.
fn in_microseconds(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    let coarser = |dtype: &DataType| {
        map_leaves(dtype, &|leaf| match leaf {
            DataType::Datetime(TimeUnit::Nanoseconds, zone) => {
                DataType::Datetime(TimeUnit::Microseconds, zone.clone())
            }
            other => other.clone(),
        })
    };
    let schema = frame.collect_schema()?;
    let changed = schema
        .iter_values()
        .enumerate()
        .filter(|(_, dtype)| coarser(dtype) != **dtype);
    Ok(frame.with_columns(
        changed
            .map(|(index, dtype)| column_at(index).cast(coarser(dtype)))
            .collect::<Vec<_>>(),
    ))
}
