//! A data set's content: Parquet whose bytes depend on the rows alone, so that the store can tell a repeat.

use std::io::Cursor;

use polars::prelude::*;

pub fn encode(frame: DataFrame) -> PolarsResult<Vec<u8>> {
    let columns = frame
        .columns()
        .iter()
        .map(|column| Ok(column.cast(&in_microseconds(column.dtype()))?.rechunk()));
    let mut frame = DataFrame::new(frame.height(), columns.collect::<PolarsResult<_>>()?)?;
    let mut content = Vec::new();
    ParquetWriter::new(&mut content).finish(&mut frame)?;
    Ok(content)
}

pub fn decode(content: Vec<u8>) -> PolarsResult<DataFrame> {
    ParquetReader::new(Cursor::new(content)).finish()
}

/// Spark refuses Parquet timestamps in nanoseconds.
fn in_microseconds(dtype: &DataType) -> DataType {
    match dtype {
        DataType::Datetime(_, zone) => DataType::Datetime(TimeUnit::Microseconds, zone.clone()),
        DataType::List(item) => DataType::List(Box::new(in_microseconds(item))),
        DataType::Array(item, width) => DataType::Array(Box::new(in_microseconds(item)), *width),
        DataType::Struct(fields) => DataType::Struct(
            fields
                .iter()
                .map(|field| Field::new(field.name.clone(), in_microseconds(&field.dtype)))
                .collect(),
        ),
        other => other.clone(),
    }
}
