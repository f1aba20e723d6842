//! What earlier cells left: variables with their types, and why the others are gone.

use std::collections::{BTreeMap, BTreeSet};

pub const DATA_FRAME: &str = "oxbook::prelude::DataFrame";
pub const LAZY_FRAME: &str = "oxbook::prelude::LazyFrame";
pub const STRING: &str = "std::string::String";

#[derive(Clone)]
pub struct Variable {
    pub type_name: String,
    pub mutable: bool,
}

impl Variable {
    /// An immutable frame is lent to a cell as a clone, which shares its data. A cell that moves it, as most of polars'
    /// methods do, therefore takes away neither the variable nor its table.
    pub fn is_lent(&self) -> bool {
        let (path, name) = self.type_name.rsplit_once("::").unwrap_or_default();
        !self.mutable
            && path.starts_with("oxbook::")
            && !path.contains('<')
            && matches!(name, "DataFrame" | "LazyFrame")
    }

    /// Its type without the paths.
    pub fn short_type(&self) -> String {
        let is_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        self.type_name
            .split_inclusive(|c| !is_path(c))
            .map(|part| part.rsplit("::").next().unwrap_or(part))
            .collect()
    }
}

/// Why a variable of an earlier cell cannot be used.
#[derive(Clone, Copy, PartialEq)]
pub enum Gone {
    Moved,
    Borrowed,
    Unnameable,
    Redefined,
    WorkerDied,
}

impl Gone {
    pub fn explain(self, name: &str) -> String {
        let why = match self {
            Self::Moved => "it was moved or dropped in an earlier cell",
            Self::Borrowed => {
                "it borrowed from another value, so it lasted only for its cell. Clone or collect it to keep it"
            }
            Self::Unnameable => {
                "its type has no name, as with closures and iterators, so it lasted only for its cell. \
                 Write a `fn`, or put it in a `Box<dyn …>`, to keep it"
            }
            Self::Redefined => "its type was defined anew. Run its cell again",
            Self::WorkerDied => "it was lost with the worker. Run its cell again",
        };
        format!("`{name}` is gone: {why}")
    }
}

#[derive(Default)]
pub struct Scope {
    variables: BTreeMap<String, Variable>,
    gone: BTreeMap<String, Gone>,
}

impl Scope {
    pub fn variables(&self) -> impl Iterator<Item = (&String, &Variable)> {
        self.variables.iter()
    }

    pub fn why_gone(&self, name: &str) -> Option<Gone> {
        self.gone.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables.get(name)
    }

    pub fn bind(&mut self, name: String, variable: Variable) {
        self.gone.remove(&name);
        self.variables.insert(name, variable);
    }

    pub fn bind_immutable(&mut self, name: String, type_name: &str) {
        self.bind(
            name,
            Variable {
                type_name: type_name.into(),
                mutable: false,
            },
        );
    }

    pub fn remove(&mut self, name: &str, why: Gone) -> bool {
        self.gone.insert(name.into(), why);
        self.variables.remove(name).is_some()
    }

    /// The variables whose type names one of these items. A type defined anew keeps its `TypeId`, so nothing else would
    /// stop the old bytes from being read as the new type.
    pub fn resting_on(&self, changed: &BTreeSet<&str>) -> Vec<String> {
        let is_outdated = |variable: &Variable| {
            path_roots(&variable.type_name).any(|root| changed.contains(root))
        };
        self.variables()
            .filter(|(_, variable)| is_outdated(variable))
            .map(|(name, _)| name.clone())
            .collect()
    }
}

/// The first segment of each path in a type: `std`, `P` and `m` in `std::vec::Vec<(P, m::Q)>`.
fn path_roots(type_name: &str) -> impl Iterator<Item = &str> {
    let paths = type_name.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths.filter_map(|path| path.split("::").next())
}
