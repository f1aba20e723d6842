//! An Arrow IPC file or stream.

use std::fs::File;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use polars::prelude::*;
use polars_arrow::io::ipc::read::{self, FileReader, StreamReader, StreamState};
use polars_arrow::record_batch::RecordBatch;

use crate::location::absolute;
use crate::{rare, staging};

pub fn read(path: &Path, notices: &mut Vec<String>) -> PolarsResult<LazyFrame> {
    catch_unwind(AssertUnwindSafe(|| open(path, notices))).unwrap_or_else(|_| {
        polars_bail!(ComputeError: "it is damaged, or has list views, run-end encoding or compressed string views. Save it as Parquet")
    })
}

/// polars scans a file of its own types. Anything else is read into memory.
fn open(path: &Path, notices: &mut Vec<String>) -> PolarsResult<LazyFrame> {
    let mut file = BufReader::new(File::open(path)?);
    if !staging::start_of(path, 6)?.starts_with(b"ARROW1") {
        let mut metadata = read::read_stream_metadata(&mut file)?;
        let columns = Columns::new(&mut metadata.schema, notices);
        let batches = StreamReader::new(file, metadata, Some(columns.indices.clone()));
        let batches = batches.map_while(|state| match state {
            Ok(StreamState::Some(batch)) => Some(Ok(batch)),
            Ok(StreamState::Waiting) => None,
            Err(why) => Some(Err(why)),
        });
        return columns.frame(batches, notices);
    }
    let mut metadata = read::read_file_metadata(&mut file)?;
    if !metadata.schema.iter_values().all(rare::is_usual) {
        let columns = Columns::new(Arc::make_mut(&mut metadata.schema), notices);
        let batches = FileReader::new(file, metadata, Some(columns.indices.clone()), None);
        return columns.frame(batches, notices);
    }
    // polars panics at a view's empty buffer if it is compressed, which is best found now.
    let is_view = |dtype: &ArrowDataType| {
        matches!(dtype, ArrowDataType::Utf8View | ArrowDataType::BinaryView)
    };
    if metadata
        .schema
        .iter_values()
        .any(|field| rare::has_leaf(&field.dtype, &is_view))
    {
        FileReader::new(file, metadata, None, Some(1))
            .next()
            .transpose()?;
    }
    let arguments = UnifiedScanArgs {
        glob: false,
        hive_options: polars::io::HiveOptions::new_disabled(),
        ..UnifiedScanArgs::default()
    };
    LazyFrame::scan_ipc(absolute(path)?, Default::default(), arguments)
}

/// Those that can be read.
#[derive(Default)]
struct Columns {
    indices: Vec<usize>,
    fields: Vec<ArrowField>,
    rare: rare::Leaves,
}

impl Columns {
    /// Changes `schema` into the one to read by.
    fn new(schema: &mut ArrowSchema, notices: &mut Vec<String>) -> Self {
        let mut columns = Self::default();
        for (index, (name, field)) in schema.iter_mut().enumerate() {
            let mut leaves = Vec::new();
            let Some(usual) = rare::usual_field(field, &mut leaves) else {
                notices.push(format!(
                    "`{name}` is left out, because its Arrow type cannot be read."
                ));
                continue;
            };
            *field = usual.clone();
            columns.indices.push(index);
            columns.fields.push(usual);
            if leaves.iter().any(Option::is_some) {
                columns.rare.push((name.clone(), leaves));
            }
        }
        columns
    }

    fn frame(
        &self,
        batches: impl Iterator<Item = PolarsResult<RecordBatch>>,
        notices: &mut Vec<String>,
    ) -> PolarsResult<LazyFrame> {
        let mut rows = DataFrame::empty_with_schema(&self.fields.iter().map(Field::from).collect());
        for batch in batches {
            let batch = batch?;
            let height = batch.len();
            let arrays = self.fields.iter().zip(batch.into_arrays());
            let columns =
                arrays.map(|(field, array)| Ok(Series::try_from((field, array))?.into_column()));
            rows.vstack_mut_owned(DataFrame::new(
                height,
                columns.collect::<PolarsResult<_>>()?,
            )?)?;
        }
        rare::decoded(rows.lazy(), &self.rare, notices)
    }
}
