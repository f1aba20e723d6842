//! What earlier cells left: variables with their types, and the items that those types rest on.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Cell, bare, words};

const DATA_FRAME: &str = "oxbook::prelude::DataFrame";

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

struct Item {
    source: String,
    is_function: bool,
}

#[derive(Default)]
pub struct Scope {
    variables: BTreeMap<String, Variable>,
    gone: BTreeMap<String, Gone>,
    items: BTreeMap<String, Item>,
}

impl Scope {
    pub fn variables(&self) -> impl Iterator<Item = (&String, &Variable)> {
        self.variables.iter()
    }

    pub fn why_gone(&self, name: &str) -> Option<Gone> {
        self.gone.get(name).copied()
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.items.get(name).is_some_and(|item| item.is_function)
    }

    pub fn bind(&mut self, name: String, variable: Variable) {
        self.gone.remove(&name);
        self.variables.insert(name, variable);
    }

    pub fn bind_frame(&mut self, name: String) {
        self.bind(name, Variable { type_name: DATA_FRAME.into(), mutable: false });
    }

    pub fn remove(&mut self, name: &str, why: Gone) -> bool {
        self.gone.insert(name.into(), why);
        self.variables.remove(name).is_some()
    }

    /// Forgets every variable, and returns their names.
    pub fn lose_variables(&mut self) -> Vec<String> {
        let names: Vec<_> = std::mem::take(&mut self.variables).into_keys().collect();
        self.gone.extend(names.iter().map(|name| (name.clone(), Gone::WorkerDied)));
        names
    }

    pub fn define_items(&mut self, cell: &Cell) {
        for item in &cell.items {
            for name in &item.names {
                let source = cell.source[item.range.clone()].to_owned();
                self.items.insert(bare(name).into(), Item { source, is_function: item.is_function });
            }
        }
    }

    /// The variables whose layout `cell` may change. A type defined anew keeps its `TypeId`, so nothing else would stop
    /// the old bytes from being read as the new type.
    pub fn outdated_by(&self, cell: &Cell) -> Vec<String> {
        let mut changed = BTreeSet::new();
        for item in cell.items.iter().filter(|item| !item.is_function) {
            let source = &cell.source[item.range.clone()];
            let differs = |name: &&str| self.items.get(*name).is_some_and(|old| old.source != source);
            changed.extend(item.names.iter().map(|name| bare(name)).filter(differs));
        }
        loop {
            let dependent = self.items.iter().find(|(name, item)| {
                !item.is_function && !changed.contains(name.as_str()) && !words(&item.source).is_disjoint(&changed)
            });
            let Some((name, _)) = dependent else { break };
            changed.insert(name);
        }
        let is_outdated = |variable: &Variable| path_roots(&variable.type_name).any(|root| changed.contains(root));
        self.variables().filter(|(_, variable)| is_outdated(variable)).map(|(name, _)| name.clone()).collect()
    }
}

/// The first segment of each path in a type: `std`, `P` and `m` in `std::vec::Vec<(P, m::Q)>`.
fn path_roots(type_name: &str) -> impl Iterator<Item = &str> {
    let paths = type_name.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths.filter_map(|path| path.split("::").next())
}
