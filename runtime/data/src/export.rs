//! Writes a whole result to a file, all or nothing.

use std::fs::File;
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
                guard_formulas(frame, &guarded)?,
                FileWriteFormat::Csv(CsvWriterOptions {
                    serialize_options,
                    ..Default::default()
                }),
                draft,
            )
        }
        "jsonl" | "ndjson" => sink(frame, FileWriteFormat::NDJson(Default::default()), draft),
        "json" => JsonWriter::new(File::create(draft)?)
            .with_json_format(JsonFormat::Json)
            .finish(&mut collect(frame)?),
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

/// Spark refuses Parquet timestamps in nanoseconds.
fn in_microseconds(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    fn coarser(dtype: &DataType) -> DataType {
        match dtype {
            DataType::Datetime(TimeUnit::Nanoseconds, zone) => {
                DataType::Datetime(TimeUnit::Microseconds, zone.clone())
            }
            DataType::List(item) => DataType::List(Box::new(coarser(item))),
            DataType::Struct(fields) => DataType::Struct(
                fields
                    .iter()
                    .map(|field| Field::new(field.name.clone(), coarser(&field.dtype)))
                    .collect(),
            ),
            other => other.clone(),
        }
    }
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

fn guard_formulas(mut frame: LazyFrame, count: &Arc<AtomicUsize>) -> PolarsResult<LazyFrame> {
    fn guard<'a>(text: &'a str, count: &AtomicUsize) -> std::borrow::Cow<'a, str> {
        if !text.starts_with(['=', '+', '-', '@', '\t', '\r'])
            || text.len() == 1
            || text.parse::<f64>().is_ok_and(f64::is_finite)
        {
            return text.into();
        }
        count.fetch_add(1, Ordering::Relaxed);
        format!("'{text}").into()
    }
    let schema = frame.collect_schema()?;
    let columns = schema.iter().enumerate().map(|(index, (name, dtype))| {
        polars_ensure!(!dtype.is_nested(), ComputeError: "CSV cannot hold `{name}`, which is a {dtype}. Export to .parquet");
        let (header, count) = (guard(name, count), count.clone());
        let mut column = column_at(index);
        if dtype.is_string() || dtype.is_categorical() || dtype.is_enum() {
            let guard_all = move |texts: Column| Ok(texts.str()?.apply_values(|text| guard(text, &count)).into_column());
            column = column.cast(DataType::String).map(guard_all, |_, field| Ok(field.clone()));
        }
        Ok(column.alias(&*header))
    });
    Ok(frame.select(columns.collect::<PolarsResult<Vec<_>>>()?))
}
