//! The one set of names that SQL sees: Rust variables, temporary views and permanent tables.

use std::collections::BTreeMap;

use polars::prelude::LazyFrame;

use crate::Warehouse;

/// A Rust value that SQL can use as `:name`.
#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Text(String),
}

pub type Parameters = BTreeMap<String, Parameter>;

/// A Rust variable that means something to SQL.
#[derive(Clone)]
pub enum Variable {
    Frame(Box<LazyFrame>),
    Parameter(Parameter),
}

#[derive(Clone)]
pub enum Table {
    Frame(Box<LazyFrame>),
    /// Read anew at each use, so that new files are seen.
    Parquet(String),
    /// Planned anew at each use, so that it follows the tables it names.
    Query {
        sql: String,
        columns: Vec<String>,
        parameters: Parameters,
    },
}

#[derive(Clone)]
struct Entry {
    name: String,
    table: Table,
    is_variable: bool,
}

#[derive(Clone, Default)]
pub struct Catalog {
    /// Oldest first. Of a view and a variable with one name, the later counts.
    entries: Vec<Entry>,
parameters: Parameters,
warehouse: Warehouse,
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || !a.is_ascii() && a.to_lowercase() == b.to_lowercase()
}

impl Catalog {
    pub fn new(warehouse: Warehouse) -> Self {
Self { warehouse, ..Self::default() }
}

/// The permanent tables, which a view or variable of the same name hides.
pub fn warehouse(&self) -> &Warehouse {
&self.warehouse
}

    /// Follows a Rust variable. `None` means that it is gone, or is now something that SQL cannot use.
    pub fn set_variable(&mut self, name: &str, variable: Option<Variable>) {
        self.entries.retain(|entry| !(entry.is_variable && entry.name == name));
        self.parameters.remove(name);
        match variable {
            Some(Variable::Frame(frame)) => {
                self.entries.push(Entry { name: name.into(), table: Table::Frame(frame), is_variable: true });
            }
            Some(Variable::Parameter(value)) => drop(self.parameters.insert(name.into(), value)),
            None => {}
        }
    }

    pub fn create_view(&mut self, name: &str, table: Table) {
        self.drop_view(name);
        self.entries.push(Entry { name: name.into(), table, is_variable: false });
    }

    /// Says whether there was such a view.
    pub fn drop_view(&mut self, name: &str) -> bool {
        let before = self.entries.len();
        self.entries.retain(|entry| entry.is_variable || !same_name(&entry.name, name));
        self.entries.len() < before
    }

    /// Case does not matter, except to tell apart two variables that differ in nothing else.
    pub fn table(&self, name: &str) -> Option<&Table> {
        let mut matching = self.entries.iter().rev().filter(|entry| same_name(&entry.name, name));
        let latest = matching.clone().next()?;
        Some(
            &matching
                .find(|entry| !entry.is_variable || entry.name == name)
                .filter(|entry| entry.is_variable)
                .unwrap_or(latest)
                .table,
        )
    }

    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.entries.iter().map(|entry| entry.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }
}
