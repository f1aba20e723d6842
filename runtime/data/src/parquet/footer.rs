//! Reads a file's footer, and writes a new one where polars would refuse the file or misread it.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;
use polars::prelude::*;
use polars_parquet::parquet::read::deserialize_metadata;
use polars_parquet::read::FileMetadata;
use polars_parquet::read::schema::{
    SchemaInferenceOptions, infer_schema, parquet_to_arrow_schema_with_options,
};

use super::schema::Node;
use super::thrift::Struct;
use crate::rare::{self, Rare};
use crate::staging;

pub const MAGIC: &[u8; 4] = b"PAR1";
/// The footer's length, and the magic.
pub const TRAILER_BYTES: u64 = 8;
const ARROW_SCHEMA: &str = "ARROW:schema";
const MAX_CACHED_FOOTERS: usize = 100_000;

// The fields of `FileMetaData`.
const SCHEMA: i16 = 2;
const ROWS: i16 = 3;
const ROW_GROUPS: i16 = 4;
const KEY_VALUES: i16 = 5;
// Of `RowGroup`.
const CHUNKS: i16 = 1;
const SORTING: i16 = 4;
// Of `ColumnChunk`, and of its `ColumnMetaData`.
const CHUNK_METADATA: i16 = 3;
const DICTIONARY_OFFSET: i16 = 11;
const STATISTICS: i16 = 12;

/// What files must share to be scanned together.
#[derive(PartialEq)]
pub struct Columns {
    pub schema: Schema,
    /// The columns that have leaves to decode.
    pub rare: rare::Leaves,
}

pub struct Footer {
    pub columns: Columns,
    pub has_maps: bool,
    /// What polars must find at the end of the file, if its own footer will not do.
    pub replacement: Option<Bytes>,
}

/// The footer's length, from a file's last bytes.
pub fn length(tail: &[u8], file_bytes: u64) -> PolarsResult<u64> {
    let trailer = tail.last_chunk::<8>().map(|trailer| trailer.split_at(4));
    polars_ensure!(trailer.is_none_or(|(_, magic)| magic != b"PARE"), ComputeError: "it is encrypted");
    let length = trailer
        .filter(|(_, magic)| magic == MAGIC)
        .and_then(|(length, _)| length.try_into().ok());
    let length = length.map(|bytes| u64::from(u32::from_le_bytes(bytes)));
    let length = length.filter(|length| length + TRAILER_BYTES <= file_bytes);
    length.ok_or_else(|| polars_err!(ComputeError: "it does not end as a Parquet file does, so it is cut short or in another format"))
}

fn damaged() -> PolarsError {
    polars_err!(ComputeError: "its footer is damaged")
}

fn parsed(bytes: &[u8]) -> PolarsResult<FileMetadata> {
    Ok(deserialize_metadata(bytes.to_vec().into())?)
}

/// The schema that an Arrow writer left, which tells durations from integers and so on.
fn stored_schema(metadata: &FileMetadata) -> Option<ArrowSchema> {
    let mut pairs = metadata.key_value_metadata().iter().flatten();
    let stored = pairs
        .find(|pair| pair.key == ARROW_SCHEMA)?
        .value
        .as_ref()?;
    // polars panics at the types that it does not know, such as a list view.
    let read = || {
        catch_unwind(AssertUnwindSafe(|| infer_schema(metadata)))
            .ok()?
            .ok()
    };
    (stored.len() > 16).then(read)?
}

/// Parquet keeps such times in milliseconds, which polars would take for seconds.
fn has_time_in_seconds(field: &ArrowField) -> bool {
    let is_time = |dtype: &ArrowDataType| *dtype == ArrowDataType::Time32(ArrowTimeUnit::Second);
    rare::has_leaf(&field.dtype, &is_time)
}

impl Footer {
    pub fn of_file(path: &Path) -> PolarsResult<Arc<Self>> {
        static KNOWN: Mutex<BTreeMap<u64, Arc<Footer>>> = Mutex::new(BTreeMap::new());
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let key = staging::digest(staging::identity(path)?);
        if let Some(footer) = known().get(&key) {
            return Ok(footer.clone());
        }
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        let mut trailer = vec![0; size.min(TRAILER_BYTES) as usize];
        file.read_exact_at(&mut trailer, size.saturating_sub(TRAILER_BYTES))?;
        let length = length(&trailer, size)?;
        let mut bytes = vec![0; length as usize];
        file.read_exact_at(&mut bytes, size - TRAILER_BYTES - length)?;
        let footer = Arc::new(Self::parse(&bytes)?);
        let mut known = known();
        if known.len() == MAX_CACHED_FOOTERS {
            known.clear();
        }
        known.insert(key, footer.clone());
        Ok(footer)
    }

    pub fn parse(bytes: &[u8]) -> PolarsResult<Self> {
        let mut start = Struct::read(bytes, Some(SCHEMA)).ok_or_else(damaged)?;
        let original =
            Node::read(&mut start.take_list(SCHEMA).into_iter(), 0).ok_or_else(damaged)?;
        let mut root = original.clone();
        let mut names = PlHashSet::default();
        let mut rare = rare::Leaves::new();
        for (index, column) in root.children.iter_mut().enumerate() {
            let mut leaves = Vec::new();
            *column = column.clone().mended(&mut leaves);
            while !names.insert(column.name()) {
                column.rename(&format!("{}_{index}", column.name()));
            }
            if leaves.iter().any(Option::<Rare>::is_some) {
                rare.push((column.name().into(), leaves));
            }
        }
        let has_maps = root.has_map();
        let finished = |schema: &ArrowSchema, rare, replacement| Self {
            columns: Columns {
                schema: Schema::from_arrow_schema(schema),
                rare,
            },
            has_maps,
            replacement,
        };
        if root == original
            && let Some(schema) = schema_if_sound(bytes, root.has_int96())
        {
            return Ok(finished(&schema, rare, None));
        }
        let pairs = root.children.iter().zip(&original.children);
        let changed = pairs
            .filter(|(new, old)| new != old)
            .map(|(new, _)| new.name());
        let changed: PlHashSet<_> = changed.collect();
        let mut footer = Struct::read(bytes, None).ok_or_else(damaged)?;
        let mut elements = Vec::new();
        root.write(&mut elements);
        footer.set_list(SCHEMA, elements);
        mend_row_groups(&mut footer);
        let schema = arrow_schema(&parsed(&encoded(&footer))?, &changed);
        let mut pair = Struct::default();
        pair.set_text(1, ARROW_SCHEMA);
        pair.set_text(
            2,
            &polars_parquet::write::schema_to_metadata_key(&schema)
                .value
                .unwrap_or_default(),
        );
        footer.set_list(KEY_VALUES, vec![pair]);
        let mut replacement = encoded(&footer);
        let schema = infer_schema(&parsed(&replacement)?)?;
        replacement.extend((replacement.len() as u32).to_le_bytes());
        replacement.extend(MAGIC);
        Ok(finished(&schema, rare, Some(replacement.into())))
    }
}

fn encoded(footer: &Struct) -> Vec<u8> {
    let mut bytes = Vec::new();
    footer.write(&mut bytes);
    bytes
}

/// `None` if polars cannot be given this footer as it is.
fn schema_if_sound(bytes: &[u8], has_int96: bool) -> Option<ArrowSchema> {
    let metadata = parsed(bytes).ok()?;
    let rows: usize = metadata
        .row_groups
        .iter()
        .map(|group| group.num_rows())
        .sum();
    let mut pairs = metadata.key_value_metadata().iter().flatten();
    let schema = match pairs.any(|pair| pair.key == ARROW_SCHEMA) {
        true => stored_schema(&metadata)?,
        // polars would read it in nanoseconds, which end in 2262.
        false if has_int96 => return None,
        false => infer_schema(&metadata).ok()?,
    };
    let names = metadata.schema().fields().iter().map(|field| field.name());
    let is_sound = rows == metadata.num_rows
        && schema.iter_names().map(PlSmallStr::as_str).eq(names)
        && schema
            .iter_values()
            .all(|field| rare::is_usual(field) && !has_time_in_seconds(field));
    is_sound.then_some(schema)
}

/// Some writers leave the total of rows at zero, or fill in optional fields wrongly.
fn mend_row_groups(footer: &mut Struct) {
    let mut groups = footer.take_list(ROW_GROUPS);
    for group in &mut groups {
        group.remove(SORTING);
        let mut chunks = group.take_list(CHUNKS);
        for chunk in chunks
            .iter_mut()
            .filter_map(|chunk| chunk.inner_mut(CHUNK_METADATA))
        {
            // polars needs none of the later fields, and Dremio has put its own there.
            chunk.0.retain(|field, _| *field <= STATISTICS);
            if chunk.integer(DICTIONARY_OFFSET) == Some(0) {
                chunk.remove(DICTIONARY_OFFSET);
            }
        }
        group.set_list(CHUNKS, chunks);
    }
    footer.set_i64(
        ROWS,
        groups.iter().filter_map(|group| group.integer(ROWS)).sum(),
    );
    footer.set_list(ROW_GROUPS, groups);
}

/// Each column as the Arrow writer had it, if polars has that type, and otherwise as Parquet's own schema has it.
fn arrow_schema(metadata: &FileMetadata, changed: &PlHashSet<String>) -> ArrowSchema {
    let options = Some(SchemaInferenceOptions {
        int96_coerce_to_timeunit: ArrowTimeUnit::Microsecond,
    });
    let mut schema = parquet_to_arrow_schema_with_options(metadata.schema().fields(), &options);
    let stored = stored_schema(metadata).unwrap_or_default();
    for (name, field) in schema
        .iter_mut()
        .filter(|(name, _)| !changed.contains(name.as_str()))
    {
        let mut leaves = Vec::new();
        let own = stored
            .get(name)
            .filter(|own| !has_time_in_seconds(own))
            .and_then(|own| rare::usual_field(own, &mut leaves));
        if let Some(own) = own.filter(|_| leaves.iter().all(Option::is_none)) {
            *field = own;
        }
    }
    schema
}
