//! Writes a whole result to a file, all or nothing.

mod excel;
mod json;
mod maps;
mod text;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use polars::prelude::*;

use self::maps::Outcome;
use crate::atomic::replace_file;
use crate::collect;
use crate::maps::holds_map;
use crate::notices::{self, Repeat};

/// As in polars' own row groups.
const BATCH_ROWS: usize = 122_880;

#[derive(Debug)]
pub struct Exported {
    /// How many CSV values were given a leading apostrophe, because a spreadsheet would have run them as formulas.
    pub guarded_values: usize,
}

/// Writes the format that the file's extension names. A text format may end in `.gz` or `.zst`.
pub fn export(frame: LazyFrame, path: &Path) -> PolarsResult<Exported> {
    export_with_lists(frame, &[], path)
}

/// As [`export`]. In the columns at the indices `lists`, a list of keys and values is only that, and no map.
pub fn export_with_lists(
    mut frame: LazyFrame,
    lists: &[usize],
    path: &Path,
) -> PolarsResult<Exported> {
    let extension = |path: &Path| {
        path.extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    };
    let packing = Some(extension(path)).filter(|last| last == "gz" || last == "zst");
    let kind = match packing {
        Some(_) => extension(&path.with_extension("")),
        None => extension(path),
    };
    let is_known = ["csv", "tsv", "json", "jsonl", "ndjson"].contains(&kind.as_str())
        || packing.is_none()
            && ["parquet", "arrow", "ipc", "feather", "xlsx"].contains(&kind.as_str());
    polars_ensure!(is_known, ComputeError: "cannot tell the format of `{}`. End its name in .tsv, .json, .jsonl, .xlsx, .arrow, .parquet or .csv", path.display());
    let guarded = Arc::new(AtomicUsize::new(0));
    let fill = |draft: &Path| {
        let has_maps = map_columns(&mut frame, lists)?;
        match kind.as_str() {
            "parquet" => with_decimals(frame, |frame| to_parquet(frame, &has_maps, draft)),
            "csv" => to_csv(text::for_csv(frame, &guarded)?, b',', draft),
            "tsv" => to_csv(text::for_csv(frame, &guarded)?, b'\t', draft),
            "jsonl" | "ndjson" => json::write_lines(frame, &has_maps, draft),
            "json" => json::write_array(frame, &has_maps, draft),
            "xlsx" => excel::write(frame, draft),
            _ => with_decimals(frame, |frame| to_arrow(frame, &has_maps, draft)),
        }
    };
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

pub fn write_parquet(mut frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    replace_file(path, |draft| {
        let has_maps = map_columns(&mut frame, &[])?;
        with_decimals(frame, |frame| to_parquet(frame, &has_maps, draft.path()))
    })
}

/// An integer of 128 bits keeps its type, since a later insert may have too many digits for a decimal.
pub fn write_table_file(mut frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    tell_of_wide_integers(&*frame.collect_schema()?);
    replace_file(path, |draft| {
        let has_maps = map_columns(&mut frame, &[])?;
        to_parquet(frame, &has_maps, draft.path())
    })
}

/// Writes maps as lists, for a table whose other files have them so.
pub fn write_polars_parquet(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    let format = FileWriteFormat::Parquet(Arc::default());
    replace_file(path, |draft| {
        sink(with_leaves(frame, in_microseconds)?, format, draft.path())
    })
}

/// Parquet and Arrow have no integers of 128 bits. They are written as decimals, unless one has too many digits.
fn with_decimals(
    mut frame: LazyFrame,
    write: impl Fn(LazyFrame) -> PolarsResult<()>,
) -> PolarsResult<()> {
    let schema = frame.collect_schema()?;
    match write(with_leaves(frame.clone(), as_decimal)?) {
        Err(why) if why.to_string().contains("128` to `decimal[38,0]`") => {
            tell_of_wide_integers(&schema);
            write(frame)
        }
        written => written,
    }
}

fn tell_of_wide_integers(schema: &Schema) {
    let wide = schema.iter().filter(|(_, dtype)| has_wide_integers(dtype));
    let notices = wide.map(|(name, _)| {
        format!("`{name}` is written as integers of 128 bits, which only polars reads. For other programs, cast it to a decimal or to text.")
    });
    notices::tell(&notices.collect::<Vec<_>>(), Repeat::InEachCell);
}

fn map_columns(frame: &mut LazyFrame, lists: &[usize]) -> PolarsResult<Vec<bool>> {
    let schema = frame.collect_schema()?;
    let dtypes = schema.iter_values().enumerate();
    Ok(dtypes
        .map(|(index, dtype)| holds_map(dtype) && !lists.contains(&index))
        .collect())
}

fn to_parquet(frame: LazyFrame, has_maps: &[bool], path: &Path) -> PolarsResult<()> {
    let frame = with_leaves(frame, in_microseconds)?;
    if has_maps.contains(&true)
        && maps::write_parquet(frame.clone(), has_maps, path)? == Outcome::Written
    {
        return Ok(());
    }
    sink(frame, FileWriteFormat::Parquet(Arc::default()), path)
}

fn to_arrow(frame: LazyFrame, has_maps: &[bool], path: &Path) -> PolarsResult<()> {
    if has_maps.contains(&true)
        && maps::write_arrow(frame.clone(), has_maps, path)? == Outcome::Written
    {
        return Ok(());
    }
    let options = IpcWriterOptions {
        compat_level: CompatLevel::oldest(),
        ..Default::default()
    };
    sink(frame, FileWriteFormat::Ipc(options), path)
}

fn to_csv(mut frame: LazyFrame, separator: u8, path: &Path) -> PolarsResult<()> {
    // A lone NULL would be a blank line, which most readers skip.
    let null = if frame.collect_schema()?.len() == 1 {
        "\"\""
    } else {
        ""
    };
    let serialize_options = Arc::new(SerializeOptions {
        separator,
        null: null.into(),
        ..SerializeOptions::default()
    });
    let options = CsvWriterOptions {
        serialize_options,
        ..Default::default()
    };
    sink(frame, FileWriteFormat::Csv(options), path)
}

/// Gives the rows to `write` in order, a batch at a time, and then gives back its `writer`.
fn for_each_batch<W: Send + 'static>(
    frame: LazyFrame,
    writer: W,
    write: impl Fn(&mut W, DataFrame) -> PolarsResult<()> + Send + Sync + 'static,
) -> PolarsResult<W> {
    let shared = Arc::new(Mutex::new(Some(writer)));
    let own = shared.clone();
    let append = PlanCallback::new(move |rows: DataFrame| {
        if let Some(writer) = &mut *own.lock().unwrap_or_else(PoisonError::into_inner)
            && rows.height() > 0
        {
            write(writer, rows)?;
        }
        Ok(false)
    });
    collect(frame.sink_batches(append, true, NonZeroUsize::new(BATCH_ROWS))?)?;
    let writer = shared.lock().unwrap_or_else(PoisonError::into_inner).take();
    Ok(writer.expect("only this takes it"))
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
fn in_microseconds(leaf: &DataType) -> DataType {
    match leaf {
        DataType::Datetime(TimeUnit::Nanoseconds, zone) => {
            DataType::Datetime(TimeUnit::Microseconds, zone.clone())
        }
        other => other.clone(),
    }
}

/// Only polars has integers of 128 bits.
fn as_decimal(leaf: &DataType) -> DataType {
    match leaf {
        DataType::Int128 | DataType::UInt128 => DataType::Decimal(38, 0),
        other => other.clone(),
    }
}

fn has_wide_integers(dtype: &DataType) -> bool {
    map_leaves(dtype, &as_decimal) != *dtype
}

fn with_leaves(
    mut frame: LazyFrame,
    change: impl Fn(&DataType) -> DataType,
) -> PolarsResult<LazyFrame> {
    let schema = frame.collect_schema()?;
    let cast = |(index, dtype): (usize, &DataType)| {
        let changed = map_leaves(dtype, &change);
        (changed != *dtype).then(|| column_at(index).strict_cast(changed))
    };
    let casts: Vec<_> = schema.iter_values().enumerate().filter_map(cast).collect();
    Ok(frame.with_columns(casts))
}
