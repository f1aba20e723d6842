//! Writes JSON. In a slice of lists, polars' writer takes the wrong structs and arrays for NULL, so it is given none.

use std::fs::File;
use std::path::Path;

use polars::prelude::*;

use super::{sink, text};
use crate::collect;

pub fn write_array(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    let rows = collect(text::for_json(frame)?)?;
    write(rows, &File::create(path)?, JsonFormat::Json)
}

pub fn write_lines(frame: LazyFrame, path: &Path) -> PolarsResult<()> {
    let mut frame = text::for_json(frame)?;
    if !frame.collect_schema()?.iter_values().any(is_nested_twice) {
        return sink(frame, FileWriteFormat::NDJson(Default::default()), path);
    }
    // polars' own sink uses every core, but slices the rows again.
    let file = File::create(path)?;
    let append = PlanCallback::new(move |rows| {
        write(rows, &file, JsonFormat::JsonLines)?;
        Ok(false)
    });
    collect(frame.sink_batches(append, true, None)?).map(drop)
}

fn is_nested_twice(dtype: &DataType) -> bool {
    match dtype {
        DataType::List(item) | DataType::Array(item, _) => item.is_nested(),
        DataType::Struct(fields) => fields.iter().any(|field| is_nested_twice(&field.dtype)),
        _ => false,
    }
}

fn write(mut rows: DataFrame, file: &File, format: JsonFormat) -> PolarsResult<()> {
    if rows.schema().iter_values().any(is_nested_twice) {
        let whole = |column: &Column| {
            let column = column.rechunk();
            column.trim_lists_to_normalized_offsets().unwrap_or(column)
        };
        rows = DataFrame::new(rows.height(), rows.columns().iter().map(whole).collect())?;
    }
    JsonWriter::new(file)
        .with_json_format(format)
        .finish(&mut rows)
}
