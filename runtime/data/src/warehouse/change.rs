//! Changes a table that exists: its name, its definition, its columns or some of its rows.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use polars::prelude::*;

use super::commit::Draft;
use super::{Definition, Open, Warehouse, check_name, table};
use crate::listing::data_files;

/// A table as it was at one moment. A change that is made from it is refused if the table has changed since.
pub struct Snapshot {
    pub definition: Definition,
    pub schema: SchemaRef,
    pub rows: LazyFrame,
    name: String,
    folder: PathBuf,
    files: Vec<PathBuf>,
}

impl Snapshot {
    /// The rows in the table's types.
    pub fn conform(&self, rows: LazyFrame) -> PolarsResult<LazyFrame> {
        table::conform(rows, &self.schema)
    }

    /// The rows of each file that holds one of `removed`, without those. They are indices into [`Self::rows`].
    fn remainders(&self, removed: &[IdxSize]) -> PolarsResult<Vec<(&Path, Option<LazyFrame>)>> {
        const INDEX: &str = "the index of the row";
        let mut removed = removed.to_vec();
        removed.sort_unstable();
        removed.dedup();
        let mut removed = &removed[..];
        let mut end = 0;
        let mut remainders = Vec::new();
        for file in &self.files {
            if removed.is_empty() {
                break;
            }
            let start = end;
            let height = ParquetReader::new(File::open(file)?).num_rows()?;
            end += height as IdxSize;
            let own;
            (own, removed) = removed.split_at(removed.partition_point(|index| *index < end));
            if own.len() == height && height > 0 {
                remainders.push((file.as_path(), None));
            } else if !own.is_empty() {
                let mut keeps = vec![true; height];
                own.iter()
                    .for_each(|index| keeps[(index - start) as usize] = false);
                let is_kept = move |indices: Column| {
                    let indices = indices.idx()?.into_no_null_iter();
                    let flags: BooleanChunked =
                        indices.map(|index| keeps[index as usize]).collect();
                    Ok(flags.into_column())
                };
                let flag = |_: &Schema, field: &Field| {
                    Ok(Field::new(field.name.clone(), DataType::Boolean))
                };
                let rows = self
                    .definition
                    .scan_files(&self.folder, std::slice::from_ref(file))?;
                let rows = rows
                    .with_row_index(INDEX, None)
                    .filter(col(INDEX).map(is_kept, flag));
                remainders.push((
                    file.as_path(),
                    Some(rows.drop(by_name([INDEX], true, false))),
                ));
            }
        }
        Ok(remainders)
    }
}

impl Warehouse {
    pub fn snapshot(&self, name: &str) -> PolarsResult<Snapshot> {
        let (_open, folder, definition) = self.require(name)?;
        definition.check_writable(name)?;
        let files = data_files(&folder)?;
        let mut rows = definition.scan_files(&folder, &files)?;
        Ok(Snapshot {
            schema: rows.collect_schema()?,
            name: name.into(),
            definition,
            rows,
            folder,
            files,
        })
    }

    fn unchanged(&self, snapshot: &Snapshot) -> PolarsResult<Open<'_>> {
        let (open, folder, definition) = self.require(&snapshot.name)?;
        polars_ensure!(
            definition == snapshot.definition && data_files(&folder)? == snapshot.files,
            ComputeError: "another kernel has changed `{}` meanwhile, so nothing was written. Run the statement again", snapshot.name
        );
        Ok(open)
    }

    /// If the table has changed, that is the cause of any failure: its old files are gone.
    pub fn with_snapshot<T, E: From<PolarsError>>(
        &self,
        name: &str,
        change: impl FnOnce(&Snapshot) -> Result<T, E>,
    ) -> Result<T, E> {
        let snapshot = self.snapshot(name)?;
        change(&snapshot).map_err(|why| self.unchanged(&snapshot).map_or_else(E::from, |_| why))
    }

    fn draft_for(&self, snapshot: &Snapshot) -> PolarsResult<Draft> {
        let open = self.unchanged(snapshot)?;
        Ok(Draft::new(open.root, &open.lock)?)
    }

    /// Takes out the rows at the indices `removed`, and adds `added`, which has the table's types.
    /// Only the files that lose a row are written again.
    pub fn change_rows(
        &self,
        snapshot: &Snapshot,
        removed: &[IdxSize],
        added: DataFrame,
    ) -> PolarsResult<()> {
        if removed.is_empty() && added.height() == 0 {
            return Ok(());
        }
        let Snapshot {
            definition,
            schema,
            folder,
            ..
        } = snapshot;
        let draft = self.draft_for(snapshot)?;
        let writer = table::writer_for(folder, schema)?;
        let remainders = snapshot.remainders(removed)?;
        for rows in remainders.iter().filter_map(|(_, rows)| rows.clone()) {
            definition.write_rows(&draft, rows, writer)?;
        }
        let is_emptied = remainders.len() == snapshot.files.len()
            && remainders.iter().all(|(_, rows)| rows.is_none());
        // A table keeps its columns in a file.
        if added.height() > 0 || is_emptied || !definition.partitioned_by.is_empty() {
            definition.fill(&draft, added.lazy(), writer)?;
        }
        definition.write(&draft.table())?;
        let replaced: PlHashSet<_> = remainders.iter().map(|(file, _)| *file).collect();
        let open = self.unchanged(snapshot)?;
        table::share_files(folder, &draft, |file| {
            !replaced.contains(&*folder.join(file))
        })?;
        open.commit(&draft, folder, definition)
    }

    /// Writes the whole table again, as other columns need.
    pub fn rewrite(
        &self,
        snapshot: &Snapshot,
        definition: &Definition,
        rows: LazyFrame,
    ) -> PolarsResult<()> {
        let draft = self.draft_for(snapshot)?;
        definition.fill(&draft, rows, crate::export::write_table_file)?;
        self.unchanged(snapshot)?
            .commit(&draft, &snapshot.folder, definition)
    }

    /// For what no row depends on. The warehouse is locked during `edit`.
    pub fn redefine(
        &self,
        name: &str,
        edit: impl FnOnce(&mut Definition) -> PolarsResult<()>,
    ) -> PolarsResult<()> {
        let (open, folder, mut definition) = self.require(name)?;
        edit(&mut definition)?;
        if definition.needs_format_2() {
            open.require_format_2()?;
        }
        definition.write(&folder)
    }

    pub fn rename(&self, name: &str, new_name: &str) -> PolarsResult<()> {
        let (database, table) = self.split(new_name);
        check_name(table, "table")?;
        self.check_database(database)?;
        let (open, folder, _) = self.require(name)?;
        let place = open.database(database).join(table.to_lowercase());
        polars_ensure!(!place.exists(), ComputeError: "`{new_name}` exists already");
        Ok(fs::rename(folder, place)?)
    }

    /// The `key=value` folders that hold rows, in order.
    pub fn partitions(&self, name: &str) -> PolarsResult<Vec<String>> {
        let (open, folder, definition) = self.require(name)?;
        let listing = match &definition.external {
            Some(source) => {
                drop(open);
                source.listing()?
            }
            None => crate::listing::Listing::local(&folder, &data_files(&folder)?)?,
        };
        let folders = listing.files.iter().filter_map(|file| {
            let names = listing.below_root(file).rsplit_once('/')?.0.split('/');
            Some(
                names
                    .filter(|name| name.contains('='))
                    .collect::<Vec<_>>()
                    .join("/"),
            )
        });
        let mut folders: Vec<_> = folders.filter(|folder| !folder.is_empty()).collect();
        folders.sort();
        folders.dedup();
        polars_ensure!(!folders.is_empty() || !definition.partitioned_by.is_empty(), ComputeError: "`{name}` is not partitioned");
        Ok(folders)
    }

    /// The folder for each of these values of a table's partition keys.
    pub fn partition_folders(
        &self,
        name: &str,
        values: &[(&str, Option<&str>)],
    ) -> PolarsResult<Vec<String>> {
        let Snapshot {
            definition, schema, ..
        } = self.snapshot(name)?;
        let folder = |(key, text): &(&str, Option<&str>)| {
            table::key_folder(&definition.key_value(name, key, *text, &schema)?)
        };
        values.iter().map(folder).collect()
    }
}
