//! Writes a whole result to a file, all or nothing.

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

/// Writes Parquet, CSV or JSON, by the file's extension.
pub fn export(frame: LazyFrame, path: &Path) -> PolarsResult<Exported> {
    let guarded = Arc::new(AtomicUsize::new(0));
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("parquet") => write_parquet(frame, path)?,
        Some("csv") => {
            write(guard_formulas(frame, &guarded)?, FileWriteFormat::Csv(CsvWriterOptions::default()), path)?
        }
        Some("json") => replace_file(path, |draft| {
            JsonWriter::new(std::fs::File::create(draft.path())?)
                .with_json_format(JsonFormat::Json)
                .finish(&mut collect(frame)?)
        })?,
        _ => {
            polars_bail!(ComputeError: "cannot tell the format of `{}`. End its name in .json, .parquet or .csv", path.display())
        }
    }
    Ok(Exported { guarded_values: guarded.load(Ordering::Relaxed) })
}

pub fn write_parquet(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    write(in_microseconds(frame)?, FileWriteFormat::Parquet(Arc::default()), path)
}

fn write(frame: LazyFrame, format: FileWriteFormat, path: &Path) -> PolarsResult<()> {
    replace_file(path, |draft| {
        let target = SinkTarget::Path(PlRefPath::try_from_path(draft.path())?);
        collect(frame.sink(SinkDestination::File { target }, format, UnifiedSinkArgs::default())?).map(drop)
    })
}

fn column_at(index: usize) -> Expr {
    nth(index as i64).as_expr()
}

/// Spark refuses Parquet timestamps in nanoseconds.
fn in_microseconds(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    fn coarser(dtype: &DataType) -> DataType {
        match dtype {
            DataType::Datetime(TimeUnit::Nanoseconds, zone) => DataType::Datetime(TimeUnit::Microseconds, zone.clone()),
            DataType::List(item) => DataType::List(Box::new(coarser(item))),
            DataType::Struct(fields) => DataType::Struct(
                fields.iter().map(|field| Field::new(field.name.clone(), coarser(&field.dtype))).collect(),
            ),
            other => other.clone(),
        }
    }
    let schema = frame.collect_schema()?;
    let changed = schema.iter_values().enumerate().filter(|(_, dtype)| coarser(dtype) != **dtype);
    Ok(frame.with_columns(changed.map(|(index, dtype)| column_at(index).cast(coarser(dtype))).collect::<Vec<_>>()))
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
