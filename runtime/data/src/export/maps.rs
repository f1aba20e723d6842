//! Writes Parquet and Arrow files that hold maps, which polars would write as lists.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use polars::io::parquet::write::get_encodings;
use polars::prelude::*;
use polars_arrow::array::{ArrayRef, ListArray, MapArray, StructArray};
use polars_arrow::io::ipc::write as ipc;
use polars_arrow::offset::Offsets;
use polars_arrow::record_batch::RecordBatch;
use polars_parquet::parquet::schema::Repetition;
use polars_parquet::parquet::schema::types::{GroupConvertedType, GroupLogicalType};
use polars_parquet::write::{
    self as parquet, CompressionOptions, ParquetType, SchemaDescriptor, StatisticsOptions, Version,
};

use super::for_each_batch;
use crate::maps::{holds_map, is_map};

#[derive(PartialEq)]
pub enum Outcome {
    Written,
    /// A key is NULL or repeated, so these are only lists after all.
    NotMaps,
}

/// Turns frames into Arrow's arrays.
#[derive(Clone)]
struct Converter {
    /// Which columns' lists of keys and values are maps.
    has_maps: Vec<bool>,
    /// Otherwise a map is a list whose entries and keys cannot be NULL, which has the same levels in Parquet.
    uses_map_type: bool,
    has_bad_key: Arc<AtomicBool>,
}

impl Converter {
    fn new(has_maps: &[bool], uses_map_type: bool) -> Self {
        Self {
            has_maps: has_maps.into(),
            uses_map_type,
            has_bad_key: Arc::default(),
        }
    }

    fn batch(&self, rows: &DataFrame) -> PolarsResult<RecordBatch> {
        let mut schema = ArrowSchema::default();
        let mut arrays = Vec::new();
        for (column, has_maps) in rows.columns().iter().zip(&self.has_maps) {
            let values = column.as_materialized_series().rechunk();
            let (field, array) = if *has_maps {
                self.array(&values)?
            } else {
                plain(&values)
            };
            schema.insert(field.name.clone(), field);
            arrays.push(array);
        }
        RecordBatch::try_new(rows.height(), schema.into(), arrays)
    }

    fn array(&self, values: &Series) -> PolarsResult<(ArrowField, ArrayRef)> {
        let array = match values.dtype() {
            dtype if !holds_map(dtype) => return Ok(plain(values)),
            DataType::Struct(_) => self.structs(values, false)?,
            _ => self.lists(values)?,
        };
        Ok((
            ArrowField::new(values.name().clone(), array.dtype().clone(), true),
            array,
        ))
    }

    fn structs(&self, values: &Series, is_entry: bool) -> PolarsResult<ArrayRef> {
        let own = values.struct_()?.fields_as_series();
        let converted = own.iter().map(|field| self.array(field));
        let (mut fields, arrays): (Vec<_>, Vec<_>) = converted.collect::<PolarsResult<_>>()?;
        fields[0].is_nullable = !is_entry;
        let dtype = ArrowDataType::Struct(fields);
        Ok(StructArray::try_new(dtype, values.len(), arrays, values.rechunk_validity())?.boxed())
    }

    fn lists(&self, values: &Series) -> PolarsResult<ArrayRef> {
        // A slice, or a NULL list, may still hold items that are no part of it.
        let lists = values.list()?.downcast_as_array();
        let mut offsets = Offsets::<i64>::new();
        let mut indices = Vec::new();
        let mut rows = Vec::new();
        for row in 0..lists.len() {
            let (start, end) = lists.offsets().start_end(row);
            let is_null = lists.validity().is_some_and(|valid| !valid.get_bit(row));
            let end = if is_null { start } else { end };
            indices.extend(start as IdxSize..end as IdxSize);
            rows.resize(indices.len(), row as IdxSize);
            offsets.try_push(end - start)?;
        }
        let items = values.list()?.get_inner().take_slice(&indices)?.rechunk();
        let validity = lists.validity().cloned();
        let is_map = is_map(values.dtype());
        let items = if is_map {
            let keys = items.struct_()?.field_by_name("key")?;
            let pairs = vec![Column::new("row".into(), rows), keys.clone().into()];
            if keys.has_nulls() || DataFrame::new(keys.len(), pairs)?.is_duplicated()?.any() {
                self.has_bad_key.store(true, Ordering::Relaxed);
                polars_bail!(ComputeError: "a map's key is NULL or repeated");
            }
            self.structs(&items, true)?
        } else {
            self.array(&items)?.1
        };
        let field =
            |name: &str| Box::new(ArrowField::new(name.into(), items.dtype().clone(), !is_map));
        Ok(if is_map && self.uses_map_type {
            let dtype = ArrowDataType::Map(field("entries"), false);
            let offsets = Offsets::<i32>::try_from(offsets)?;
            MapArray::try_new(dtype, offsets.into(), items, validity)?.boxed()
        } else {
            let dtype = ArrowDataType::LargeList(field("element"));
            ListArray::try_new(dtype, offsets.into(), items, validity)?.boxed()
        })
    }

    fn schema(&self, frame: &mut LazyFrame) -> PolarsResult<ArrowSchema> {
        let none = DataFrame::empty_with_schema(&*frame.collect_schema()?);
        Ok(self.batch(&none)?.schema().clone())
    }

    fn outcome(&self, written: PolarsResult<()>) -> PolarsResult<Outcome> {
        match self.has_bad_key.load(Ordering::Relaxed) {
            true => Ok(Outcome::NotMaps),
            false => written.map(|()| Outcome::Written),
        }
    }
}

/// Categories become text, since each batch would have a dictionary of its own.
fn plain(values: &Series) -> (ArrowField, ArrayRef) {
    let dtype = super::map_leaves(values.dtype(), &|leaf| match leaf {
        DataType::Categorical(..) | DataType::Enum(..) => DataType::String,
        other => other.clone(),
    });
    let values = values
        .cast(&dtype)
        .unwrap_or_else(|_| values.clone())
        .rechunk();
    let array = values.to_arrow(0, CompatLevel::oldest());
    (
        ArrowField::new(values.name().clone(), array.dtype().clone(), true),
        array,
    )
}

pub fn write_arrow(mut frame: LazyFrame, has_maps: &[bool], path: &Path) -> PolarsResult<Outcome> {
    let converter = Converter::new(has_maps, true);
    let schema = converter.schema(&mut frame)?.into();
    let options = ipc::WriteOptions { compression: None };
    let writer = ipc::FileWriter::try_new(File::create(path)?, schema, None, options)?;
    let own = converter.clone();
    let written = for_each_batch(frame, writer, move |writer, rows| {
        writer.write(&own.batch(&rows)?, None)
    });
    converter.outcome(written.and_then(|mut writer| writer.finish()))
}

/// Names each list of entries that cannot be NULL as Parquet names a map.
fn with_map_groups(mut field: ParquetType) -> ParquetType {
    if let ParquetType::GroupType {
        logical_type,
        converted_type,
        fields,
        ..
    } = &mut field
    {
        *fields = std::mem::take(fields)
            .into_iter()
            .map(with_map_groups)
            .collect();
        if *logical_type == Some(GroupLogicalType::List)
            && let [
                ParquetType::GroupType {
                    field_info,
                    fields: items,
                    ..
                },
            ] = &mut fields[..]
            && let [
                ParquetType::GroupType {
                    field_info: entry,
                    fields: pair,
                    ..
                },
            ] = &items[..]
            && entry.repetition == Repetition::Required
        {
            field_info.name = "key_value".into();
            *items = pair.clone();
            *logical_type = Some(GroupLogicalType::Map);
            *converted_type = Some(GroupConvertedType::Map);
        }
    }
    field
}

pub fn write_parquet(
    mut frame: LazyFrame,
    has_maps: &[bool],
    path: &Path,
) -> PolarsResult<Outcome> {
    let converter = Converter::new(has_maps, false);
    let as_lists = converter.schema(&mut frame)?;
    let as_maps = Converter::new(has_maps, true).schema(&mut frame)?;
    let fields = parquet::to_parquet_schema(&as_lists)?.fields().to_vec();
    let groups = fields.iter().cloned().map(with_map_groups).collect();
    let options = parquet::WriteOptions {
        statistics: StatisticsOptions::default(),
        compression: CompressionOptions::Zstd(None),
        version: Version::V1,
        data_page_size: None,
    };
    let file = BufWriter::new(File::create(path)?);
    let writer = parquet::FileWriter::new_with_parquet_schema(
        file,
        as_maps,
        SchemaDescriptor::new("root".into(), groups),
        options,
    );
    let encodings = get_encodings(&as_lists).to_vec();
    let own = converter.clone();
    let written = for_each_batch(frame, writer, move |writer, rows| {
        let pages = parquet::row_group_iter(
            own.batch(&rows)?,
            encodings.clone().into(),
            fields.clone(),
            options,
        );
        writer.write(rows.height() as u64, pages)
    });
    converter.outcome(written.and_then(|mut writer| {
        writer.end(None)?;
        Ok(writer
            .into_inner()
            .into_inner()
            .map(drop)
            .map_err(|failed| failed.into_error())?)
    }))
}
