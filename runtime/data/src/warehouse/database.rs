//! Databases: a folder for each, with its tables, its functions and its own remarks.

use std::fs;
use std::path::PathBuf;

use polars::prelude::*;

use super::definition::{read_json, write_json};
use super::{DEFAULT_DATABASE, Open, Remarks, Warehouse, check_name, is_valid};
use crate::session::SqlFunction;
use crate::suggestion_or_choices;

const REMARKS_FILE: &str = "_database.json";
const FUNCTION_ENDING: &str = ".function.json";

impl Warehouse {
    pub fn current_database(&self) -> &str {
        self.database.as_deref().unwrap_or(DEFAULT_DATABASE)
    }

    pub fn databases(&self) -> PolarsResult<Vec<String>> {
        let entries = self
            .open()?
            .and_then(|open| open.root.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let named = entries
            .filter(|entry| entry.path().is_dir())
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".db")?.to_owned()));
        let mut names: Vec<_> = named.chain([DEFAULT_DATABASE.into()]).collect();
        names.sort();
        Ok(names)
    }

    pub fn check_database(&self, name: &str) -> PolarsResult<()> {
        let names = self.databases()?;
        polars_ensure!(names.contains(&name.to_lowercase()), ComputeError: "there is no database `{name}`.{}", suggestion_or_choices(name, names.iter().map(String::as_str)));
        Ok(())
    }

    pub fn use_database(&mut self, name: &str) -> PolarsResult<()> {
        self.check_database(name)
            .map(|()| self.database = Some(name.to_lowercase()))
    }

    /// Says whether it is new.
    pub fn create_database(&self, name: &str) -> PolarsResult<bool> {
        check_name(name, "database")?;
        let open = self.create()?;
        let folder = open.database(name);
        Ok(!folder.exists() && fs::create_dir(folder).map(|()| true)?)
    }

    pub fn drop_database(&mut self, name: &str, with_tables: bool) -> PolarsResult<()> {
        self.check_database(name)?;
        polars_ensure!(!name.eq_ignore_ascii_case(DEFAULT_DATABASE), ComputeError: "the default database cannot be dropped");
        let open = self.create()?;
        let folder = open.database(name);
        polars_ensure!(with_tables || folder.read_dir()?.flatten().all(|entry| entry.file_name() == REMARKS_FILE), ComputeError: "the database `{name}` is not empty. Add CASCADE to drop its tables too");
        open.remove(&folder)
    }

    /// With its folder.
    pub fn describe_database(&self, name: &str) -> PolarsResult<(Remarks, PathBuf)> {
        self.check_database(name)?;
        let Some(open) = self.open()? else {
            return Ok((Remarks::default(), self.folder.clone().unwrap_or_default()));
        };
        let folder = open.database(name);
        Ok((
            read_json(&folder.join(REMARKS_FILE))?.unwrap_or_default(),
            folder,
        ))
    }

    pub fn edit_database(&self, name: &str, edit: impl FnOnce(&mut Remarks)) -> PolarsResult<()> {
        self.check_database(name)?;
        let open = self.create()?;
        let file = open.database(name).join(REMARKS_FILE);
        let mut remarks = read_json(&file)?.unwrap_or_default();
        edit(&mut remarks);
        open.require_format_2()?;
        write_json(&file, &remarks)
    }

    fn function_file(&self, open: &Open, name: &str) -> Option<PathBuf> {
        let (database, function) = self.split(name);
        let file = format!("{}{FUNCTION_ENDING}", function.to_lowercase());
        (is_valid(database) && is_valid(function)).then(|| open.database(database).join(file))
    }

    pub fn function(&self, name: &str) -> PolarsResult<Option<SqlFunction>> {
        let file = self
            .open()?
            .and_then(|open| self.function_file(&open, name));
        file.map_or(Ok(None), |file| read_json(&file))
    }

    /// Of the current database.
    pub fn function_names(&self) -> PolarsResult<Vec<String>> {
        let folder = self
            .open()?
            .map(|open| open.database(self.current_database()));
        let entries = folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let name = |entry: fs::DirEntry| {
            Some(
                entry
                    .file_name()
                    .to_str()?
                    .strip_suffix(FUNCTION_ENDING)?
                    .into(),
            )
        };
        Ok(entries.filter_map(name).collect())
    }

    /// `None` drops it.
    pub fn set_function(&self, name: &str, function: Option<&SqlFunction>) -> PolarsResult<()> {
        let (database, own) = self.split(name);
        check_name(own, "function")?;
        self.check_database(database)?;
        let open = self.create()?;
        let file = self.function_file(&open, name).unwrap_or_default();
        open.require_format_2()?;
        match function {
            Some(function) => write_json(&file, function),
            None => Ok(fs::remove_file(file)?),
        }
    }
}
