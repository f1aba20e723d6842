//! Frames to and from the Arrow that Spark speaks.

use std::io::Cursor;

use polars::prelude::*;
use polars_arrow::array::{Array, ListArray, MapArray, StructArray};
use polars_arrow::io::ipc::write::{StreamWriter, WriteOptions};
use polars_arrow::record_batch::RecordBatchT;

use crate::error::{Error, Result};
use crate::messages::Batch;

/// Puts batches together from their chunks, and checks that no row is lost or doubled.
#[derive(Default)]
pub struct Assembly {
    chunks: Vec<u8>,
    chunk_count: i64,
    rows: Option<DataFrame>,
    pub bytes: usize,
}

impl Assembly {
    pub fn add(&mut self, batch: &Batch) -> Result<()> {
        let disordered =
            || Error::new("The cluster's rows arrived out of order. Run the cell again.");
        let height = self.rows.as_ref().map_or(0, DataFrame::height) as i64;
        if batch.chunk_index != self.chunk_count
            || batch.start_offset.is_some_and(|start| start != height)
        {
            return Err(disordered());
        }
        (self.bytes, self.chunk_count) = (self.bytes + batch.data.len(), self.chunk_count + 1);
        self.chunks.extend_from_slice(&batch.data);
        if self.chunk_count < batch.chunk_count {
            return Ok(());
        }
        let part = IpcStreamReader::new(Cursor::new(&self.chunks)).finish()?;
        self.chunks.clear();
        self.chunk_count = 0;
        if part.height() as i64 != batch.row_count {
            return Err(disordered());
        }
        match &mut self.rows {
            Some(rows) => drop(rows.vstack_mut_owned(part)?),
            None => self.rows = Some(part),
        }
        Ok(())
    }

    /// As in local SQL, a timestamp is in UTC and has no zone, and a bare NULL is a boolean.
    pub fn finish(self) -> Result<DataFrame> {
        let rows = self
            .rows
            .filter(|_| self.chunk_count == 0)
            .ok_or_else(|| Error::new("The cluster's answer was cut short."))?;
        Ok(recast(&rows, &|dtype| match dtype {
            DataType::Datetime(unit, _) => DataType::Datetime(*unit, None),
            DataType::Null => DataType::Boolean,
            other => other.clone(),
        })?)
    }
}

fn recast(rows: &DataFrame, leaf: &dyn Fn(&DataType) -> DataType) -> PolarsResult<DataFrame> {
    fn changed(dtype: &DataType, leaf: &dyn Fn(&DataType) -> DataType) -> DataType {
        match dtype {
            DataType::List(item) | DataType::Array(item, _) => {
                DataType::List(Box::new(changed(item, leaf)))
            }
            DataType::Struct(fields) => DataType::Struct(
                fields
                    .iter()
                    .map(|field| Field::new(field.name.clone(), changed(&field.dtype, leaf)))
                    .collect(),
            ),
            other => leaf(other),
        }
    }
    let columns = rows
        .columns()
        .iter()
        .map(|column| column.strict_cast(&changed(column.dtype(), leaf)));
    DataFrame::new(rows.height(), columns.collect::<PolarsResult<_>>()?)
}

fn in_spark(dtype: &DataType) -> DataType {
    match dtype {
        DataType::UInt8 => DataType::Int16,
        DataType::UInt16 => DataType::Int32,
        DataType::UInt32 => DataType::Int64,
        DataType::UInt64 => DataType::Decimal(20, 0),
        DataType::Int128 | DataType::UInt128 => DataType::Decimal(38, 0),
        DataType::Categorical(..) | DataType::Enum(..) | DataType::Time => DataType::String,
        DataType::Datetime(..) => DataType::Datetime(TimeUnit::Microseconds, Some(TimeZone::UTC)),
        DataType::Duration(_) => DataType::Duration(TimeUnit::Microseconds),
        other => other.clone(),
    }
}

/// polars' lists have 64-bit offsets, which Spark does not read. A list of keys and values is a map, as in local SQL.
fn with_short_offsets(array: Box<dyn Array>) -> PolarsResult<Box<dyn Array>> {
    if let Some(lists) = array.as_any().downcast_ref::<ListArray<i64>>() {
        let items = with_short_offsets(lists.values().clone())?;
        if let Some(entries) = items.as_any().downcast_ref::<StructArray>()
            && let [key, value] = entries.fields()
            && (key.name.as_str(), value.name.as_str()) == ("key", "value")
        {
            let dtype = ArrowDataType::Struct(vec![
                ArrowField {
                    is_nullable: false,
                    ..key.clone()
                },
                value.clone(),
            ]);
            let entries = StructArray::try_new(
                dtype.clone(),
                entries.len(),
                entries.values().to_vec(),
                None,
            )?
            .boxed();
            let dtype = ArrowDataType::Map(
                Box::new(ArrowField::new("entries".into(), dtype, false)),
                false,
            );
            return Ok(MapArray::try_new(
                dtype,
                lists.offsets().try_into()?,
                entries,
                lists.validity().cloned(),
            )?
            .boxed());
        }
        let dtype = ListArray::<i32>::default_datatype(items.dtype().clone());
        return Ok(ListArray::<i32>::try_new(
            dtype,
            lists.offsets().try_into()?,
            items,
            lists.validity().cloned(),
        )?
        .boxed());
    }
    let Some(structs) = array.as_any().downcast_ref::<StructArray>() else {
        return Ok(array);
    };
    let values = structs
        .values()
        .iter()
        .cloned()
        .map(with_short_offsets)
        .collect::<PolarsResult<Vec<_>>>()?;
    let fields =
        structs.fields().iter().zip(&values).map(|(field, values)| {
            ArrowField::new(field.name.clone(), values.dtype().clone(), true)
        });
    Ok(StructArray::try_new(
        ArrowDataType::Struct(fields.collect()),
        structs.len(),
        values,
        structs.validity().cloned(),
    )?
    .boxed())
}

pub fn encode(rows: &DataFrame) -> PolarsResult<Vec<u8>> {
    let rows = recast(rows, &in_spark)?;
    let array = |column: &Column| {
        with_short_offsets(
            column
                .as_materialized_series()
                .rechunk()
                .to_arrow(0, CompatLevel::oldest()),
        )
    };
    let arrays = rows
        .columns()
        .iter()
        .map(array)
        .collect::<PolarsResult<Vec<_>>>()?;
    let schema: ArrowSchema = rows
        .columns()
        .iter()
        .zip(&arrays)
        .map(|(column, array)| ArrowField::new(column.name().clone(), array.dtype().clone(), true))
        .collect();
    let mut writer = StreamWriter::new(Vec::new(), WriteOptions { compression: None });
    writer.start(&schema, None)?;
    writer.write(
        &RecordBatchT::try_new(rows.height(), Arc::new(schema), arrays)?,
        None,
    )?;
    writer.finish()?;
    Ok(writer.into_inner())
}
