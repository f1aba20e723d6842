//! One table's folder: reading and writing its Parquet files.

use std::fs;
use std::path::{Path, PathBuf};

use polars::prelude::*;

use super::commit::Draft;
use super::{Constraint, Definition, conflicts};
use crate::convert::{self, Misfits};
use crate::export::{write_polars_parquet, write_table_file};
use crate::listing::{Listing, data_files};
use crate::maps::holds_map;
use crate::parquet::{Footer, Scan};
use crate::{beyond_calendar, collect, count_rows, partitions};

/// Parquet with no rows, which gives the partition keys' types. With that extension, other readers would take it for data.
const SCHEMA_FILE: &str = "_schema";
const MAX_PARTITIONS: usize = 10_000;
/// What is in memory at once while rows are shared out among partitions.
const BATCH_BYTES: usize = 128 << 20;

impl Definition {
    /// The rows of a table that is not external.
    pub(super) fn scan(&self, folder: &Path) -> PolarsResult<LazyFrame> {
        self.scan_files(folder, &data_files(folder)?)
    }

    pub(super) fn scan_files(&self, folder: &Path, files: &[PathBuf]) -> PolarsResult<LazyFrame> {
        if self.partitioned_by.is_empty() {
            polars_ensure!(!files.is_empty(), ComputeError: "the table in `{}` has lost its files", folder.display());
            return Scan {
                keys: Some(&Schema::default()),
                ..Scan::default()
            }
            .of(&Listing::local(folder, files)?);
        }
        let none = ParquetReader::new(fs::File::open(folder.join(SCHEMA_FILE))?).finish()?;
        if files.is_empty() {
            return Ok(none.lazy());
        }
        let keys = none.select(&self.partitioned_by)?.schema().clone();
        Scan {
            keys: Some(&keys),
            ..Scan::default()
        }
        .of(&Listing::local(folder, files)?)
    }

    pub(super) fn key_value(
        &self,
        table: &str,
        key: &str,
        text: Option<&str>,
        schema: &Schema,
    ) -> PolarsResult<Column> {
        let key = self
            .partitioned_by
            .iter()
            .find(|own| crate::catalog::same_name(own, key))
            .ok_or_else(
                || polars_err!(ComputeError: "the table `{table}` is not partitioned by `{key}`"),
            )?;
        key_value(key, text, schema.try_get(key)?)
    }

    /// Writes the rows into a draft, and checks them.
    pub(super) fn fill(&self, draft: &Draft, rows: LazyFrame, writer: Writer) -> PolarsResult<()> {
        // The draft's path would mean nothing to the user.
        let without_path = |why: &str| match why
            .strip_prefix("cannot write `")
            .and_then(|rest| rest.split_once("`: "))
        {
            Some((_, cause)) => cause.into(),
            None => why.into(),
        };
        self.write_rows(draft, rows, writer)
            .map_err(|why| why.wrap_msg(without_path))?;
        let check = |constraint: &Constraint| constraint.check(self.scan(&draft.table())?);
        self.constraints.iter().try_for_each(check)
    }

    /// As in Spark, the partition keys become the last columns.
    pub(super) fn write_rows(
        &self,
        draft: &Draft,
        mut rows: LazyFrame,
        write_parquet: Writer,
    ) -> PolarsResult<()> {
        let (schema, keys) = (rows.collect_schema()?, &self.partitioned_by);
        let data: Vec<_> = schema
            .iter_names()
            .filter(|name| !keys.iter().any(|key| key == *name))
            .cloned()
            .collect();
        polars_ensure!(!data.is_empty(), ComputeError: "a table needs a column beside its partition keys");
        self.write(&draft.table())?;
        if keys.is_empty() {
            return write_parquet(rows, &new_file(&draft.table()));
        }
        for key in keys {
            let dtype = schema.try_get(key)?;
            polars_ensure!(dtype.is_signed_integer() || dtype.is_string() || dtype.is_date() || dtype.is_bool(), ComputeError: "`{key}` is {dtype}, and a partition key is an integer, text, a date or a boolean. Cast it");
            polars_ensure!(key.chars().all(|c| c.is_alphanumeric() || c == '_') && !key.starts_with('_'), ComputeError: "`{key}` cannot name a folder. Use letters, digits and `_`");
        }
        let order = data
            .iter()
            .cloned()
            .chain(keys.iter().map(PlSmallStr::from))
            .map(Expr::Column)
            .collect::<Vec<_>>();
        write_parquet(rows.select(order), &draft.spare("rows"))?;
        let all = Scan::default().of(&Listing::local(
            &draft.spare("rows"),
            &[draft.spare("rows")],
        )?)?;
        write_parquet(all.clone().limit(0), &draft.table().join(SCHEMA_FILE))?;
        let partitions = count_rows(
            all.clone()
                .select(keys.iter().map(col).collect::<Vec<_>>())
                .unique(None, UniqueKeepStrategy::Any),
        )?;
        polars_ensure!(partitions <= MAX_PARTITIONS, ComputeError: "one write may make {MAX_PARTITIONS} partitions, and this would make {partitions}. Choose a coarser key");
        let start = collect(all.clone().limit(1_000))?;
        let batch =
            (BATCH_BYTES / (start.estimated_size() / start.height().max(1)).max(1)).max(1_000);
        for first in (0..count_rows(all.clone())?).step_by(batch) {
            for part in collect(all.clone().slice(first as i64, batch as IdxSize))?
                .partition_by_stable(keys, true)?
            {
                let mut folder = draft.table();
                for key in keys {
                    folder.push(key_folder(part.column(key)?)?);
                }
                write_parquet(
                    part.select(data.iter().cloned())?.lazy(),
                    &new_file(&folder),
                )?;
            }
        }
        Ok(())
    }
}

pub type Writer = fn(LazyFrame, &Path) -> PolarsResult<()>;

/// The writer whose files match those that the table has, so that other programs can still read its folder.
pub fn writer_for(folder: &Path, schema: &Schema) -> PolarsResult<Writer> {
    let has_maps_as_lists = schema.iter_values().any(holds_map)
        && match data_files(folder)?.first() {
            Some(file) => !Footer::of_file(file)?.has_maps,
            None => false,
        };
    Ok(match has_maps_as_lists {
        true => write_polars_parquet,
        false => write_table_file,
    })
}

/// The folder for the first value of a partition key.
pub fn key_folder(key: &Column) -> PolarsResult<String> {
    if let Some(far) = beyond_calendar(&key.get(0)?) {
        polars_bail!(ComputeError: "`{}` holds {far}, which is too far off to name a folder. Filter it out", key.name());
    }
    Ok(partitions::folder(
        key.name(),
        key.head(Some(1)).cast(&DataType::String)?.str()?.get(0),
    ))
}

fn key_value(key: &str, text: Option<&str>, dtype: &DataType) -> PolarsResult<Column> {
    let value = match text {
        Some(text) if dtype.is_bool() => text
            .to_lowercase()
            .parse()
            .ok()
            .map(|flag: bool| Column::new(key.into(), [flag])),
        Some(text) => Column::new(key.into(), [text]).strict_cast(dtype).ok(),
        None => Some(Column::full_null(key.into(), 1, dtype)),
    };
    value.ok_or_else(|| polars_err!(ComputeError: "`{key}` is {dtype}, and cannot be `{}`", text.unwrap_or_default()))
}

/// Names never repeat, so a plan of the old rows fails rather than reads new ones. They sort in the order of writing.
fn new_file(folder: &Path) -> PathBuf {
    let file = folder.join(format!(
        "part-{}-{}.parquet",
        chrono::Utc::now().format("%Y%m%d%H%M%S%6f"),
        &uuid::Uuid::new_v4().simple().to_string()[..8]
    ));
    conflicts::note_written(&file);
    file
}

/// Gives a draft those of the table's files that it `keeps`, without copying them where the file system can link.
pub fn share_files(table: &Path, draft: &Draft, keeps: impl Fn(&Path) -> bool) -> PolarsResult<()> {
    for file in data_files(table)? {
        let below = file.strip_prefix(table).map_err(std::io::Error::other)?;
        if !keeps(below) {
            continue;
        }
        let link = draft.table().join(below);
        fs::create_dir_all(link.parent().unwrap_or(&link))?;
        fs::hard_link(&file, &link).or_else(|_| fs::copy(&file, &link).map(drop))?;
    }
    Ok(())
}

/// The rows with a table's columns, found by name, in its order and its types. A value that does not fit is an error.
pub fn conform(mut rows: LazyFrame, table: &Schema) -> PolarsResult<LazyFrame> {
    let own = rows.collect_schema()?;
    let find = |schema: &'_ Schema, name: &str| {
        schema
            .iter_fields()
            .filter(|field| crate::catalog::same_name(&field.name, name))
            .max_by_key(|field| field.name == name)
    };
    if let Some(extra) = own.iter_names().find(|name| find(table, name).is_none()) {
        polars_bail!(ComputeError: "the table has no column `{extra}`.{}", crate::suggestion_or_choices(extra, table.iter_names().map(PlSmallStr::as_str)));
    }
    let column = |(name, wanted): (&PlSmallStr, &DataType)| {
        let Field {
            name: source,
            dtype,
        } = find(&own, name).ok_or_else(
            || polars_err!(ComputeError: "the rows lack the table's column `{name}`"),
        )?;
        let family = |dtype: &DataType| {
            (
                dtype.is_numeric(),
                dtype.is_date() || dtype.is_datetime(),
                std::mem::discriminant(dtype),
            )
        };
        let (a, b) = (family(&dtype), family(wanted));
        let is_allowed = dtype.is_null()
            || a.0 && b.0
            || a.1 && b.1
            || a.2 == b.2
            || wanted.is_string() && !dtype.is_nested();
        polars_ensure!(is_allowed, ComputeError: "the table's `{name}` is {wanted}, and cannot safely take {dtype}. Cast it");
        polars_ensure!(has_same_fields(&dtype, wanted), ComputeError: "the table's `{name}` is {wanted:?}, and cannot take {dtype:?}, whose fields differ");
        let values = Expr::Column(source);
        let values = match wanted.is_struct()
            || wanted.is_list()
            || wanted.is_integer() && dtype.is_integer()
        {
            true => convert::expression(values, &dtype, wanted, Misfits::Refuse("Cast it")),
            false => values.strict_cast(wanted.clone()),
        };
        Ok(values.alias(name.clone()))
    };
    Ok(rows.select(table.iter().map(column).collect::<PolarsResult<Vec<_>>>()?))
}

/// Whether the structs in both have the same names, in any order.
fn has_same_fields(own: &DataType, wanted: &DataType) -> bool {
    match (own, wanted) {
        (DataType::Struct(own), DataType::Struct(wanted)) => {
            let is_wanted = |own: &Field| {
                let mut named = wanted
                    .iter()
                    .filter(|field| crate::catalog::same_name(&field.name, &own.name));
                named.any(|field| has_same_fields(&own.dtype, &field.dtype))
            };
            own.len() == wanted.len() && own.iter().all(is_wanted)
        }
        _ => own
            .inner_dtype()
            .zip(wanted.inner_dtype())
            .is_none_or(|(own, wanted)| has_same_fields(own, wanted)),
    }
}
