//! What earlier cells left: variables with their types, and why the others are gone.

use std::collections::BTreeMap;

use oxbook_wire::SavedValue;

use super::types;

pub const DATA_FRAME: &str = "oxbook::prelude::DataFrame";
pub const STRING: &str = "std::string::String";

#[derive(Clone)]
pub struct Variable {
    pub type_name: String,
    pub mutable: bool,
    /// It was bound to a number with no type written.
    pub is_untyped: bool,
    /// It is a closure that runs SQL.
    pub runs_sql: bool,
    pub backup: Backup,
}

/// The state of the backup's copy of a variable that is no frame.
#[derive(Clone)]
pub enum Backup {
    /// Any copy is out of date.
    Due,
    /// The codec with this key is being compiled.
    Waiting(String),
    Saved(SavedValue),
    Impossible,
}

impl Variable {
    pub fn new(type_name: &str, mutable: bool) -> Self {
        Self {
            type_name: type_name.into(),
            mutable,
            is_untyped: false,
            runs_sql: false,
            backup: Backup::Due,
        }
    }

    pub fn is_frame(&self) -> bool {
        types::is_frame(&self.type_name)
    }

    /// An immutable frame is lent to a cell as a clone, which shares its data. A cell that moves it, as most of polars'
    /// methods do, therefore takes away neither the variable nor its table.
    pub fn is_lent(&self) -> bool {
        !self.mutable && self.is_frame()
    }

    pub fn short_type(&self) -> String {
        types::without_paths(&self.type_name)
    }
}

/// Why a variable of an earlier cell cannot be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gone {
    Moved,
    Unset,
    Borrowed,
    Unnameable,
    Redefined,
    WorkerDied,
}

impl Gone {
    fn reason(self) -> &'static str {
        match self {
            Self::Moved => "it was moved or dropped in an earlier cell",
            Self::Unset => "it had no value when its cell ended",
            Self::Borrowed => "it borrowed from another value, so it lasted only for its cell",
            Self::Unnameable => "its type has no name, so it lasted only for its cell",
            Self::Redefined => "its type was defined anew",
            Self::WorkerDied => "it was lost with the worker",
        }
    }

    fn usual_remedy(self) -> &'static str {
        match self {
            Self::Unset => "Write `let` before its assignment",
            Self::Borrowed => "Clone or collect what it borrows to keep it",
            Self::Unnameable => "Collect it, or put it in a `Box<dyn …>`, to keep it",
            _ => "Run its cell again",
        }
    }
}

#[derive(Default)]
pub struct Scope {
    variables: BTreeMap<String, Variable>,
    /// With the explanation for each.
    gone: BTreeMap<String, String>,
}

impl Scope {
    pub fn variables(&self) -> impl Iterator<Item = (&String, &Variable)> {
        self.variables.iter()
    }

    pub fn variables_mut(&mut self) -> impl Iterator<Item = (&String, &mut Variable)> {
        self.variables.iter_mut()
    }

    pub fn why_gone(&self, name: &str) -> Option<&str> {
        self.gone.get(name).map(String::as_str)
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables.get(name)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Variable> {
        self.variables.get_mut(name)
    }

    pub fn bind(&mut self, name: String, variable: Variable) {
        self.gone.remove(&name);
        self.variables.insert(name, variable);
    }

    pub fn bind_immutable(&mut self, name: String, type_name: &str) {
        self.bind(name, Variable::new(type_name, false));
    }

    /// Says whether there was such a variable.
    pub fn remove(&mut self, name: &str, why: Gone) -> bool {
        self.remove_with_remedy(name, why, None)
    }

    pub fn remove_with_remedy(&mut self, name: &str, why: Gone, remedy: Option<&str>) -> bool {
        let remedy = remedy.unwrap_or(why.usual_remedy());
        let explanation = format!("`{name}` is gone: {}. {remedy}", why.reason());
        self.gone.insert(name.into(), explanation);
        self.variables.remove(name).is_some()
    }

    /// For a name that an item has taken.
    pub fn forget(&mut self, name: &str) {
        self.gone.remove(name);
        self.variables.remove(name);
    }
}
