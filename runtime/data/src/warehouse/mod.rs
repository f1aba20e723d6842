//! Permanent tables: a folder for each, of plain Parquet. `docs/data.md` gives the format.

mod change;
mod commit;
mod conflicts;
mod constraints;
mod database;
mod definition;
mod table;

use std::fs;
use std::path::{Path, PathBuf};

use polars::prelude::*;

pub use self::change::Snapshot;
use self::commit::{Draft, Lock};
pub use self::constraints::{Constraint, Limit, Part};
pub use self::definition::{Definition, Remarks, View};
use crate::export::write_table_file;
use crate::listing::data_files;
use crate::location::local_path;
use crate::{Pruning, Repeat, Source, read_source, suggestion_or_choices, write_file};

/// A warehouse stays at format 1 until it has a table that needs more, so that older releases can still open it.
const FORMAT: u32 = 2;
const FORMAT_FILE: &str = "_format";
const MAX_NAME_BYTES: usize = 128;
pub const DEFAULT_DATABASE: &str = "default";

/// What to do when a table of that name exists.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SaveMode {
    Error,
    Append,
    Overwrite,
    Ignore,
}

/// Which of a table's rows an insert takes the place of, within the partition that it names.
#[derive(Clone, Copy, PartialEq)]
pub enum Replaced {
    None,
    All,
    /// Those of the partitions that it writes to.
    Partitions,
}

/// A table is named `table`, in the current database, or `database.table`. The default has no folder, and so no tables.
#[derive(Clone, Default)]
pub struct Warehouse {
    folder: Option<PathBuf>,
    database: Option<String>,
}

/// Only such a name becomes a path, so none leads out of the folder.
fn is_valid(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.len() <= MAX_NAME_BYTES
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn check_name(name: &str, what: &str) -> PolarsResult<()> {
    polars_ensure!(is_valid(name), ComputeError: "`{name}` cannot name a {what}. Use up to {MAX_NAME_BYTES} letters, digits and `_`, and do not start with `_`");
    Ok(())
}

/// The warehouse's folder, while it is locked.
struct Open<'a> {
    root: &'a Path,
    lock: Lock,
}

impl Open<'_> {
    fn database(&self, name: &str) -> PathBuf {
        let name = name.to_lowercase();
        let folder = if name == DEFAULT_DATABASE {
            self.root.into()
        } else {
            self.root.join(name + ".db")
        };
        commit::mend(&folder, &self.lock);
        folder
    }

    fn require_format_2(&self) -> PolarsResult<()> {
        let mark = self.root.join(FORMAT_FILE);
        let text = format!("{FORMAT}\n");
        match fs::read_to_string(&mark) {
            Ok(own) if own == text => Ok(()),
            _ => write_file(&mark, text.as_bytes()),
        }
    }

    fn commit(&self, draft: &Draft, folder: &Path, definition: &Definition) -> PolarsResult<()> {
        if definition.needs_format_2() {
            self.require_format_2()?;
        }
        let before = data_files(folder).unwrap_or_default();
        draft.commit(folder, &self.lock)?;
        before
            .iter()
            .filter(|file| !file.exists())
            .for_each(|file| conflicts::note_removed(file));
        Ok(())
    }

    /// Moves it out of sight first, so that it is never half there.
    fn remove(self, folder: &Path) -> PolarsResult<()> {
        let bin = Draft::new(self.root, &self.lock)?;
        data_files(folder)
            .iter()
            .flatten()
            .for_each(|file| conflicts::note_removed(file));
        fs::rename(folder, bin.spare("dropped"))?;
        drop(self);
        Ok(())
    }
}

impl Warehouse {
    /// The folder is made when the first table is saved.
    pub fn at(folder: &Path) -> Self {
        Self {
            folder: std::path::absolute(local_path(folder)).ok(),
            database: None,
        }
    }

    fn open(&self) -> PolarsResult<Option<Open<'_>>> {
        let Some(root) = self.folder.as_deref().filter(|folder| folder.exists()) else {
            return Ok(None);
        };
        if let Ok(format) = fs::read_to_string(root.join(FORMAT_FILE)) {
            polars_ensure!(
                format.trim().parse::<u32>().is_ok_and(|format| format <= FORMAT),
                ComputeError: "the tables in `{}` have format {}, and this oxbook reads up to {FORMAT}. Update oxbook", root.display(), format.trim()
            );
        }
        Ok(Some(Open {
            root,
            lock: Lock::on(root)?,
        }))
    }

    fn create(&self) -> PolarsResult<Open<'_>> {
        if let Some(mark) = self
            .folder
            .as_ref()
            .map(|root| root.join(FORMAT_FILE))
            .filter(|mark| !mark.exists())
        {
            write_file(&mark, b"1\n")?;
        }
        self.open()?
            .ok_or_else(|| polars_err!(ComputeError: "there is no warehouse here"))
    }

    pub fn names(&self) -> PolarsResult<Vec<String>> {
        self.names_in(self.current_database())
    }

    pub fn names_in(&self, database: &str) -> PolarsResult<Vec<String>> {
        let Some(open) = self.open()?.filter(|_| is_valid(database)) else {
            return Ok(Vec::new());
        };
        let tables = open
            .database(database)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| !matches!(Definition::of(&entry.path()), Ok(None)));
        let mut names: Vec<_> = tables
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .filter(|name| is_valid(name))
            .collect();
        names.sort();
        Ok(names)
    }

    fn split<'a>(&'a self, name: &'a str) -> (&'a str, &'a str) {
        name.split_once('.')
            .unwrap_or((self.current_database(), name))
    }

    fn find(&self, name: &str) -> PolarsResult<Option<(Open<'_>, PathBuf, Definition)>> {
        let (database, table) = self.split(name);
        let Some(open) = self
            .open()?
            .filter(|_| is_valid(database) && is_valid(table))
        else {
            return Ok(None);
        };
        let folder = open.database(database).join(table.to_lowercase());
        Ok(Definition::of(&folder)?.map(|definition| (open, folder, definition)))
    }

    fn require(&self, name: &str) -> PolarsResult<(Open<'_>, PathBuf, Definition)> {
        let found = self.find(name)?;
        found.ok_or_else(|| polars_err!(ComputeError: "there is no table `{name}`"))
    }

    /// With its folder.
    pub fn definition(&self, name: &str) -> PolarsResult<Option<(Definition, PathBuf)>> {
        Ok(self
            .find(name)?
            .map(|(_, folder, definition)| (definition, folder)))
    }

    pub fn exists(&self, name: &str) -> PolarsResult<bool> {
        Ok(self.find(name)?.is_some())
    }

    pub fn read(&self, name: &str) -> PolarsResult<Option<LazyFrame>> {
        self.read_pruned(name, None)
    }

    /// `pruning` is for an external table in a store.
    pub fn read_pruned(
        &self,
        name: &str,
        pruning: Option<&Pruning>,
    ) -> PolarsResult<Option<LazyFrame>> {
        let Some((open, folder, definition)) = self.find(name)? else {
            return Ok(None);
        };
        polars_ensure!(definition.view.is_none(), ComputeError: "`{name}` is a view, which only SQL can read");
        let Some(source) = definition.external else {
            let rows = definition.scan(&folder)?;
            conflicts::note_read(&folder, &rows);
            return Ok(Some(rows));
        };
        drop(open);
        read_source(&source, pruning, Repeat::Never).map(Some)
    }

    /// Says whether there was such a table. An external table's files are left.
    pub fn remove(&self, name: &str) -> PolarsResult<bool> {
        self.find(name)?.map_or(Ok(false), |(open, folder, _)| {
            open.remove(&folder).map(|()| true)
        })
    }

    /// The table is its old self until the new one is whole, so `rows` may read it.
    pub fn save(
        &self,
        name: &str,
        rows: LazyFrame,
        partitioned_by: &[String],
        mode: SaveMode,
    ) -> PolarsResult<()> {
        let definition = Definition {
            partitioned_by: partitioned_by.into(),
            ..Definition::default()
        };
        self.save_as(name, definition, rows, mode)
    }

    /// As [`Self::save`], with all that a table can be given.
    pub fn save_as(
        &self,
        name: &str,
        mut definition: Definition,
        mut rows: LazyFrame,
        mode: SaveMode,
    ) -> PolarsResult<()> {
        let schema = rows.collect_schema()?;
        let key = |key: &String| {
            let found = schema
                .iter_names()
                .find(|name| crate::catalog::same_name(name, key))
                .map(PlSmallStr::to_string);
            found.ok_or_else(|| polars_err!(ComputeError: "there is no column `{key}` to partition by.{}", suggestion_or_choices(key, schema.iter_names().map(PlSmallStr::as_str))))
        };
        definition.partitioned_by = definition
            .partitioned_by
            .iter()
            .map(key)
            .collect::<PolarsResult<_>>()?;
        if mode == SaveMode::Append {
            let own_keys = self.find(name)?.map(|(.., own)| own.partitioned_by);
            if let Some(own) = own_keys {
                polars_ensure!(definition.partitioned_by.is_empty() || own == definition.partitioned_by, ComputeError: "the table `{name}` is partitioned by {own:?}");
            } else {
                // Two kernels may both find no table, and then neither's rows may be lost.
                self.write(name, SaveMode::Ignore, &definition, rows.clone().limit(0))?;
            }
            return self.insert(name, rows, &[], Replaced::None);
        }
        self.write(name, mode, &definition, rows)
    }

    /// Records a view, or where an external table's files are, without taking them over.
    pub fn link(&self, name: &str, mut definition: Definition, mode: SaveMode) -> PolarsResult<()> {
        definition.external = definition
            .external
            .as_ref()
            .map(Source::storable)
            .transpose()?;
        self.write(name, mode, &definition, LazyFrame::default())
    }

    fn write(
        &self,
        name: &str,
        mode: SaveMode,
        definition: &Definition,
        rows: LazyFrame,
    ) -> PolarsResult<()> {
        let (database, table) = self.split(name);
        check_name(table, "table")?;
        check_name(database, "database")?;
        self.check_database(database)?;
        let place = |open: &Open| {
            let folder = open.database(database).join(table.to_lowercase());
            let old = Definition::of(&folder);
            let is_table = !matches!(old, Ok(None));
            let was_view = old.is_ok_and(|old| old.is_some_and(|old| old.view.is_some()));
            if is_table && mode != SaveMode::Ignore && was_view != definition.view.is_some() {
                let kind = if was_view { "view" } else { "table" };
                polars_bail!(ComputeError: "`{name}` is a {kind}. Drop it first, or choose another name");
            }
            polars_ensure!(!was_view || mode != SaveMode::Error, ComputeError: "the view `{name}` exists already. Use CREATE OR REPLACE VIEW");
            polars_ensure!(is_table || !folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()), ComputeError: "`{}` holds files that are no table. Move them, or choose another name", folder.display());
            polars_ensure!(!is_table || mode != SaveMode::Error, ComputeError: "the table `{name}` exists already. Use CREATE OR REPLACE TABLE, or SaveMode::Overwrite");
            Ok((!is_table || mode == SaveMode::Overwrite).then_some(folder))
        };
        let open = self.create()?;
        let Some(draft) = place(&open)?
            .map(|_| Draft::new(open.root, &open.lock))
            .transpose()?
        else {
            return Ok(());
        };
        drop(open);
        match &definition.external {
            Some(source) => {
                let _ = read_source(source, Some(&Pruning::ALL_BUT_ONE), Repeat::InEachCell)?;
                definition.write(&draft.table())?;
            }
            None if definition.view.is_some() => definition.write(&draft.table())?,
            None => definition.fill(&draft, rows.clone(), write_table_file)?,
        }
        // Another kernel may have taken the name meanwhile.
        let open = self.create()?;
        let Some(folder) = place(&open)? else {
            return Ok(());
        };
        conflicts::check(&folder, &rows, |_| true)?;
        open.commit(&draft, &folder, definition)
    }

    /// Adds rows to a table, or puts them in place of its own. Their columns are found by name.
    /// `partition` gives some keys one value for all the rows, and then only that part of the table is replaced.
    pub fn insert(
        &self,
        name: &str,
        mut rows: LazyFrame,
        partition: &[(&str, Option<&str>)],
        replaced: Replaced,
    ) -> PolarsResult<()> {
        let layout = || {
            let (open, folder, definition) = self.require(name)?;
            definition.check_writable(name)?;
            PolarsResult::Ok((
                definition.scan(&folder)?.collect_schema()?,
                definition,
                folder,
                open,
            ))
        };
        let (schema, definition, folder, open) = layout()?;
        let writer = table::writer_for(&folder, &schema)?;
        let draft = Draft::new(open.root, &open.lock)?;
        drop(open);
        let mut folders = Vec::new();
        for &(key, text) in partition {
            let value = definition.key_value(name, key, text, &schema)?;
            folders.push(table::key_folder(&value)?);
            rows = rows.with_column(
                lit(Scalar::new(
                    value.dtype().clone(),
                    value.get(0)?.into_static(),
                ))
                .alias(value.name().clone()),
            );
        }
        definition.fill(&draft, table::conform(rows.clone(), &schema)?, writer)?;
        let (schema_now, now, folder, open) = layout()?;
        polars_ensure!(schema == schema_now && definition.partitioned_by == now.partitioned_by && definition.constraints == now.constraints, ComputeError: "the table `{name}` was replaced meanwhile, so nothing was written. Try again");
        let written = data_files(&draft.table())?;
        let written: PlHashSet<_> = written.iter().filter_map(|file| file.parent()).collect();
        let is_replaced = |file: &Path| match replaced {
            Replaced::None => false,
            Replaced::All => folders
                .iter()
                .all(|folder| file.iter().any(|own| own == folder.as_str())),
            Replaced::Partitions => draft
                .table()
                .join(file)
                .parent()
                .is_some_and(|own| written.contains(own)),
        };
        if replaced != Replaced::None {
            conflicts::check(&folder, &rows, is_replaced)?;
        }
        table::share_files(&folder, &draft, |file| !is_replaced(file))?;
        if now != definition {
            now.write(&draft.table())?;
        }
        open.commit(&draft, &folder, &now)
    }
}
