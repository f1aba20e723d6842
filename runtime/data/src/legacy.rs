//! Parquet from Hive and old Spark, where polars would silently give wrong values.

use std::fs::File;
use std::path::{Path, PathBuf};

use polars::io::cloud::CloudOptions;
use polars::prelude::*;

use polars_parquet::parquet::schema::Repetition;
use polars_parquet::parquet::schema::types::{GroupConvertedType, GroupLogicalType};
use polars_parquet::read::FileMetadata;
use polars_parquet::read::schema::{
    ParquetType, SchemaDescriptor, SchemaInferenceOptions, parquet_to_arrow_schema_with_options,
};

use crate::{remote, staging};

const NANOSECONDS: DataType = DataType::Datetime(TimeUnit::Nanoseconds, None);
const REFUSAL: &str = "an INT96 timestamp outside 1677 to 2262: write the file with outputTimestampType=TIMESTAMP_MICROS";

fn footer(file: &str, store: Option<&CloudOptions>) -> PolarsResult<Arc<FileMetadata>> {
    match store {
        None => ParquetReader::new(File::open(file)?)
            .get_metadata()
            .cloned(),
        Some(_) => remote::wait(async {
            ParquetObjectStore::from_uri(PlRefPath::new(file), store, None)
                .await?
                .get_metadata()
                .await
                .cloned()
        }),
    }
}

/// polars takes a list's items for never NULL unless the group around them is named `list`. Hive names it `bag`.
fn with_usual_lists(mut field: ParquetType) -> ParquetType {
    if let ParquetType::GroupType {
        field_info: own,
        logical_type,
        converted_type,
        fields,
    } = &mut field
    {
        let is_list = *logical_type == Some(GroupLogicalType::List)
            || *converted_type == Some(GroupConvertedType::List);
        if is_list
            && let [ParquetType::GroupType { field_info, fields: items, .. }] = &mut fields[..]
            && matches!(&items[..], [item] if item.get_field_info().repetition == Repetition::Optional)
            // By these names, the group is itself the item.
            && field_info.name != "array"
            && field_info.name != format!("{}_tuple", own.name)
        {
            field_info.name = "list".into();
        }
        *fields = std::mem::take(fields)
            .into_iter()
            .map(with_usual_lists)
            .collect();
    }
    field
}

/// The footer's schema as polars needs it, if that differs.
fn mended_schema(footer: &FileMetadata) -> Option<SchemaDescriptor> {
    let fields: Vec<_> = footer
        .schema()
        .fields()
        .iter()
        .cloned()
        .map(with_usual_lists)
        .collect();
    (fields != footer.schema().fields())
        .then(|| SchemaDescriptor::new(footer.schema().name().into(), fields))
}

/// Of files in a store, only the first and the last are looked at.
pub fn has_old_lists(schema: &Schema, files: &[String], store: Option<&CloudOptions>) -> bool {
    let step = if store.is_some() {
        files.len().saturating_sub(1).max(1)
    } else {
        1
    };
    let is_old =
        |file: &String| footer(file, store).is_ok_and(|footer| mended_schema(&footer).is_some());
    schema.iter_values().any(DataType::is_nested) && files.iter().step_by(step).any(is_old)
}

/// The file itself, or a copy with lists that polars reads rightly.
pub fn mended(path: &Path) -> PolarsResult<PathBuf> {
    let mut reader = ParquetReader::new(File::open(path)?);
    let footer = reader.get_metadata()?.clone();
    let Some(schema_descr) = mended_schema(&footer) else {
        return Ok(path.into());
    };
    staging::copy((staging::identity(path)?, "lists"), |out| {
        let options = Some(SchemaInferenceOptions {
            int96_coerce_to_timeunit: ArrowTimeUnit::Microsecond,
        });
        let schema = parquet_to_arrow_schema_with_options(schema_descr.fields(), &options);
        let key_value_metadata = Some(vec![polars_parquet::write::schema_to_metadata_key(&schema)]);
        reader.set_metadata(Arc::new(FileMetadata {
            key_value_metadata,
            ..(*footer).clone()
        }));
        ParquetWriter::new(out)
            .finish(&mut reader.finish()?)
            .map(drop)
    })
}

/// polars reads INT96 timestamps in nanoseconds, and gives the largest value for any that does not fit, such as
/// 9999-12-31. This makes a query fail when it meets one. `file` is one of those that `frame` scans.
pub fn guard_int96(
    frame: LazyFrame,
    schema: &Schema,
    file: &str,
    store: Option<&CloudOptions>,
) -> PolarsResult<LazyFrame> {
    if !schema.iter_values().any(|dtype| *dtype == NANOSECONDS) {
        return Ok(frame);
    }
    let footer = footer(file, store)?;
    let is_int96 = |name: &PlSmallStr| {
        let mut leaves = footer
            .schema()
            .columns()
            .iter()
            .filter(|leaf| leaf.path_in_schema == [name.clone()]);
        leaves.any(|leaf| format!("{:?}", leaf.descriptor.primitive_type.physical_type) == "Int96")
    };
    // A closure would be plainer, but a plan that holds one cannot be brought back after a crash.
    let guard = |name: &PlSmallStr| {
        let column = Expr::Column(name.clone());
        let refusal = when(column.clone().to_physical().eq(lit(i64::MAX)))
            .then(lit(REFUSAL))
            .otherwise(lit(NULL));
        when(
            refusal
                .alias(name.clone())
                .strict_cast(DataType::Int8)
                .is_null(),
        )
        .then(column)
        .otherwise(lit(NULL))
        .alias(name.clone())
    };
    let guards: Vec<_> = schema
        .iter_names()
        .filter(|name| is_int96(name))
        .map(guard)
        .collect();
    Ok(if guards.is_empty() {
        frame
    } else {
        frame.with_columns(guards)
    })
}
