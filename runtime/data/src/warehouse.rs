//! Permanent tables: a folder for each, of plain Parquet.
//!
//! Format 1 is the file `_format`, which holds `1`, and `NAME/part-0.parquet` for each table, named in lower case.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use polars::prelude::*;

use crate::location::local_path;
use crate::parquet::scan_files;
use crate::{write_file, write_parquet};

const FORMAT: u32 = 1;
const FORMAT_FILE: &str = "_format";
const DATA_FILE: &str = "part-0.parquet";
const MAX_NAME_BYTES: usize = 128;

/// What to do when a table of that name exists.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SaveMode {
    Error,
    Overwrite,
    Ignore,
}

/// The default has no folder, and so no tables.
#[derive(Clone, Default)]
pub struct Warehouse {
    folder: Option<PathBuf>,
}

impl Warehouse {
    /// The folder is made when the first table is saved.
    pub fn at(folder: &Path) -> Self {
        Self { folder: std::path::absolute(local_path(folder)).ok() }
    }

    fn checked_folder(&self) -> PolarsResult<Option<&Path>> {
        let Some(folder) = &self.folder else { return Ok(None) };
        if let Ok(format) = std::fs::read_to_string(folder.join(FORMAT_FILE)) {
            polars_ensure!(
                format.trim().parse::<u32>().is_ok_and(|format| format <= FORMAT),
                ComputeError: "the tables in `{}` have format {}, and this oxbook reads up to {FORMAT}. Update oxbook", folder.display(), format.trim()
            );
        }
        Ok(Some(folder))
    }

    /// `None` for a name that no table can have, so that none leads out of the folder.
    fn file(&self, name: &str) -> PolarsResult<Option<PathBuf>> {
        let is_valid = name.starts_with(char::is_alphanumeric)
            && name.len() <= MAX_NAME_BYTES
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        Ok(self.checked_folder()?.filter(|_| is_valid).map(|folder| folder.join(name.to_lowercase()).join(DATA_FILE)))
    }

    pub fn names(&self) -> PolarsResult<Vec<String>> {
        let entries = self.checked_folder()?.and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
        let tables = entries.filter(|entry| entry.path().join(DATA_FILE).exists());
        let mut names: Vec<_> = tables.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        Ok(names)
    }

    pub fn read(&self, name: &str) -> PolarsResult<Option<LazyFrame>> {
        self.file(name)?.filter(|file| file.exists()).map(|file| scan_files(&file.clone(), &[file])).transpose()
    }

    /// The table is its old self until the new one is whole, so `rows` may read it.
    pub fn save(&self, name: &str, rows: LazyFrame, mode: SaveMode) -> PolarsResult<()> {
        let (Some(folder), Some(file)) = (&self.folder, self.file(name)?) else {
            polars_bail!(ComputeError: "`{name}` cannot name a table. Use up to {MAX_NAME_BYTES} letters, digits and `_`, and do not start with `_`");
        };
        let when_taken = || match mode {
            SaveMode::Error => {
                polars_bail!(ComputeError: "the table `{name}` exists already. Use CREATE OR REPLACE TABLE, or SaveMode::Overwrite")
            }
            _ => Ok(()),
        };
        if mode != SaveMode::Overwrite && file.exists() {
            return when_taken();
        }
        write_file(&folder.join(FORMAT_FILE), format!("{FORMAT}\n").as_bytes())?;
        let drafts = tempfile::tempdir_in(folder)?;
        let draft = drafts.path().join("draft");
        write_parquet(rows, &draft)?;
        std::fs::create_dir_all(file.parent().unwrap_or(folder))?;
        // Unlike a rename, a link fails if another kernel has taken the name meanwhile.
        match if mode == SaveMode::Overwrite { std::fs::rename(draft, file) } else { std::fs::hard_link(draft, file) } {
            Err(why) if why.kind() == ErrorKind::AlreadyExists => when_taken(),
            other => Ok(other?),
        }
    }

    /// Says whether there was such a table.
    pub fn remove(&self, name: &str) -> PolarsResult<bool> {
        let Some(file) = self.file(name)?.filter(|file| file.exists()) else { return Ok(false) };
        std::fs::remove_file(&file)?;
        // Only if it is empty: anything else in it is not ours.
        let _ = file.parent().map(std::fs::remove_dir);
        Ok(true)
    }
}
