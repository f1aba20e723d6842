//! The one set of names that SQL sees: Rust variables, temporary views and permanent tables.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use polars::prelude::{DataFrame, DataType, IntoLazy, LazyFrame};
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::{Source, Warehouse};

/// A Rust value that SQL can use as `:name`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Parameter {
    Boolean(bool),
    Integer(i128),
    Float(#[serde(with = "float_bits")] f64),
    Text(String),
    /// Days since 1970.
    Date(i32),
    /// Microseconds since 1970, in UTC.
    Timestamp(i64),
    List(Vec<Parameter>),
}

/// The longest list that can be a parameter.
pub const MAX_LIST_ITEMS: usize = 10_000;

pub type Parameters = BTreeMap<String, Parameter>;

/// From one row's arguments to its result, or why the query fails. `None` is NULL.
pub type Compute = dyn Fn(&[Option<Parameter>]) -> Result<Option<Parameter>, String> + Send + Sync;

/// A Rust function that SQL can call.
#[derive(Clone)]
pub struct UserFunction {
    pub parameters: Vec<DataType>,
    pub result: DataType,
    pub compute: Arc<Compute>,
}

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
    Files(Source),
    /// Planned anew at each use, so that it follows the tables it names.
    Query {
        sql: String,
        /// Whether `sql` is polars SQL, rather than Spark's.
        is_polars: bool,
        columns: Vec<String>,
        parameters: Parameters,
        /// The one that was in use when the view was made.
        database: String,
    },
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub table: Table,
    pub is_variable: bool,
    /// Tells this entry from every other that the catalog has held.
    pub serial: u64,
    /// The rows that `CACHE TABLE` computed.
    cached: Option<Table>,
}

#[derive(Clone, Default)]
pub struct Catalog {
    /// Oldest first. Of a view and a variable with one name, the later counts.
    entries: Vec<Entry>,
    added: u64,
    parameters: Parameters,
    /// The parameters that are `const` or `static` items.
    constants: Parameters,
    warehouse: Warehouse,
    /// By name in lower case.
    functions: BTreeMap<String, UserFunction>,
    pub session: Session,
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || !a.is_ascii() && a.to_lowercase() == b.to_lowercase()
}

impl Catalog {
    pub fn new(warehouse: Warehouse) -> Self {
        Self {
            warehouse,
            ..Self::default()
        }
    }

    /// The permanent tables, which a view or variable of the same name hides.
    pub fn warehouse(&self) -> &Warehouse {
        &self.warehouse
    }

    pub fn warehouse_mut(&mut self) -> &mut Warehouse {
        &mut self.warehouse
    }

    /// Follows a Rust variable. `None` means that it is gone, or is now something that SQL cannot use.
    pub fn set_variable(&mut self, name: &str, variable: Option<Variable>) {
        self.remove(name, |entry| entry.is_variable && entry.name == name);
        match self.constants.get(name) {
            Some(constant) => self.parameters.insert(name.into(), constant.clone()),
            None => self.parameters.remove(name),
        };
        match variable {
            Some(Variable::Frame(frame)) => self.add(name, Table::Frame(frame), true),
            Some(Variable::Parameter(value)) => drop(self.parameters.insert(name.into(), value)),
            None => {}
        }
    }

    pub fn set_constant(&mut self, name: &str, value: Option<Parameter>) {
        if self.constants.remove(name).is_some() {
            self.parameters.remove(name);
        }
        if let Some(value) = value {
            self.parameters.insert(name.into(), value.clone());
            self.constants.insert(name.into(), value);
        }
    }

    pub fn constants(&self) -> &Parameters {
        &self.constants
    }

    /// Runs a query with variables that hide the notebook's. One that is no frame hides no table.
    pub fn with_locals<T>(
        &mut self,
        locals: Vec<(&str, Option<Variable>)>,
        query: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut hidden = Vec::new();
        let before = self.added;
        for (name, variable) in locals {
            hidden.push((name, self.parameters.remove(name)));
            match variable {
                Some(Variable::Frame(frame)) => self.add(name, Table::Frame(frame), true),
                Some(Variable::Parameter(value)) => {
                    drop(self.parameters.insert(name.into(), value))
                }
                None => {}
            }
        }
        let serials = before + 1..=self.added;
        // An interrupt unwinds, and the locals must still go.
        let outcome = catch_unwind(AssertUnwindSafe(|| query(self)));
        for (name, parameter) in hidden.into_iter().rev() {
            self.remove(name, |entry| {
                entry.name == name && serials.contains(&entry.serial)
            });
            self.parameters.remove(name);
            self.parameters
                .extend(parameter.map(|value| (name.into(), value)));
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    pub fn create_view(&mut self, name: &str, table: Table) {
        self.drop_view(name);
        self.add(name, table, false);
    }

    /// Says whether there was such a view.
    pub fn drop_view(&mut self, name: &str) -> bool {
        self.remove(name, |entry| {
            !entry.is_variable && same_name(&entry.name, name)
        })
    }

    fn add(&mut self, name: &str, table: Table, is_variable: bool) {
        self.added += 1;
        self.entries.push(Entry {
            name: name.into(),
            table,
            is_variable,
            serial: self.added,
            cached: None,
        });
        self.uncache(name);
    }

    fn remove(&mut self, name: &str, is_meant: impl Fn(&Entry) -> bool) -> bool {
        let was_there = self.entries.extract_if(.., |entry| is_meant(entry)).count() > 0;
        if was_there {
            self.uncache(name);
        }
        was_there
    }

    /// Case does not matter, except to tell apart two variables that differ in nothing else.
    fn place(&self, name: &str) -> Option<usize> {
        let mut matching = self
            .entries
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, entry)| same_name(&entry.name, name));
        let latest = matching.clone().next()?;
        let exact = matching.find(|(_, entry)| !entry.is_variable || entry.name == name);
        Some(
            exact
                .filter(|(_, entry)| entry.is_variable)
                .unwrap_or(latest)
                .0,
        )
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        Some(&self.entries[self.place(name)?])
    }

    pub fn table(&self, name: &str) -> Option<&Table> {
        let entry = self.entry(name)?;
        Some(entry.cached.as_ref().unwrap_or(&entry.table))
    }

    /// Answers for a view or a variable from these rows, until it changes or a table that it reads does.
    pub fn cache(&mut self, name: &str, rows: DataFrame) {
        if let Some(place) = self.place(name) {
            self.entries[place].cached = Some(Table::Frame(Box::new(rows.lazy())));
        }
    }

    /// Lets go of the cached rows of `name`, and of every view whose text may lead to it.
    pub fn uncache(&mut self, name: &str) {
        let mut outdated = vec![name.to_lowercase()];
        let mut next = 0;
        while let Some(name) = outdated.get(next).cloned() {
            for entry in &mut self.entries {
                let own = entry.name.to_lowercase();
                // `IDENTIFIER` may spell any name.
                let may_name = |sql: String| sql.contains(&name) || sql.contains("identifier");
                let reads = matches!(&entry.table, Table::Query { sql, .. } if may_name(sql.to_lowercase()));
                if own == name || reads {
                    entry.cached = None;
                    outdated.extend((!outdated.contains(&own)).then_some(own));
                }
            }
            next += 1;
        }
    }

    pub fn clear_cache(&mut self) {
        self.entries
            .iter_mut()
            .for_each(|entry| entry.cached = None);
    }

    /// Each view and frame variable, oldest first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self
            .entries
            .iter()
            .map(|entry| entry.name.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn register_function(&mut self, name: &str, function: UserFunction) {
        self.functions.insert(name.to_lowercase(), function);
    }

    pub fn function(&self, name: &str) -> Option<&UserFunction> {
        self.functions.get(&name.to_lowercase())
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().map(String::as_str)
    }

    /// What an expression on its own can use, which holds on to no rows.
    pub fn without_tables(&self) -> Self {
        Self {
            parameters: self.parameters.clone(),
            functions: self.functions.clone(),
            ..Self::default()
        }
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }
}

/// JSON, in which the backup holds parameters, has no NaN and no infinity.
mod float_bits {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(number: &f64, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u64(number.to_bits())
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<f64, D::Error> {
        u64::deserialize(from).map(f64::from_bits)
    }
}
