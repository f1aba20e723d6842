//! What a cell is compiled with, beside its own text.

use std::collections::BTreeSet;

use super::item::{Item, Kind};
use super::items::{self, Items};
use super::scope::{Scope, Variable};
use super::statics::Statics;
use super::syntax::Cell;
use super::tokens::{bare, words};

pub struct Surroundings<'a> {
    /// The earlier variables that it mentions.
    pub loads: Vec<(String, Variable)>,
    /// Variables that are gone, and whose name must not fall back to an older function.
    pub hidden: Vec<&'a str>,
    /// Its own items, and the earlier ones that it can reach.
    pub items: Vec<&'a Item>,
    /// The constants that it defines, or gives a new value.
    pub constants: Vec<&'a str>,
    /// The names whose call may run SQL.
    pub callers_of_sql: BTreeSet<&'a str>,
    /// The statics before the cell, and with it.
    pub held_statics: Statics,
    pub statics: Statics,
    /// The crates that cannot be used without the runtime.
    pub runtime_crates: Vec<String>,
    /// Whether tokio drives a cell that awaits.
    pub has_tokio: bool,
    /// How the last expression is written.
    pub format: Option<String>,
}

impl<'a> Surroundings<'a> {
    /// `items` holds the cell's own. The `dropped` variables end before it runs.
    pub fn new(
        cell: &'a Cell,
        items: &'a Items,
        scope: &Scope,
        dropped: &[String],
        held_statics: Statics,
    ) -> Self {
        let mentioned = words(&cell.source);
        let loads: Vec<_> = scope
            .variables()
            .filter(|(name, _)| mentioned.contains(bare(name)) && !dropped.contains(name))
            .filter(|(name, variable)| !means_import(cell, items, name, variable))
            .map(|(name, variable)| (name.clone(), variable.clone()))
            .collect();
        let is_hidden =
            |name: &&str| scope.why_gone(name).is_some() && could_be_mistaken(cell, items, name);
        let hidden = mentioned.iter().copied().filter(is_hidden).collect();
        let constants = constants(cell, items);
        let in_types = loads
            .iter()
            .flat_map(|(_, variable)| words(&variable.type_name));
        let in_types: BTreeSet<_> = in_types.collect();
        // These borrow from the items, which outlive `loads`.
        let types = items
            .iter()
            .flat_map(|item| &item.names)
            .map(String::as_str);
        let mut roots: BTreeSet<_> = types.filter(|name| in_types.contains(name)).collect();
        roots.extend(mentioned.iter().chain(&constants));
        let items = items.reached_from(roots);
        Self {
            statics: held_statics.with(&items),
            callers_of_sql: items::callers_of_sql(&items),
            runtime_crates: Vec::new(),
            has_tokio: false,
            format: None,
            held_statics,
            loads,
            hidden,
            items,
            constants,
        }
    }

    pub fn load(&self, name: &str) -> Option<&Variable> {
        let (_, variable) = self.loads.iter().find(|(loaded, _)| loaded == name)?;
        Some(variable)
    }

    pub fn imports_from_runtime(&self, item: &Item) -> bool {
        item.is_import() && self.runtime_crates.iter().any(|name| item.uses(name))
    }

    pub fn defines(&self, name: &str) -> bool {
        self.items
            .iter()
            .any(|item| item.names.iter().any(|own| own == name))
    }
}

/// Only rustc knows whether an import is a function, and so vies with a variable. A call shows it.
fn means_import(cell: &Cell, items: &Items, name: &str, variable: &Variable) -> bool {
    items.named(name).is_some_and(Item::is_import)
        && !variable.type_name.to_lowercase().contains("fn")
        && is_called(cell, name)
}

/// Whether a function could answer for a variable of this name. A call may well mean the prelude's.
fn could_be_mistaken(cell: &Cell, items: &Items, name: &str) -> bool {
    match items.named(name) {
        Some(item) => item.kind == Kind::Function && cell.items().all(|own| own.id != item.id),
        None => name.starts_with(char::is_lowercase) && !is_called(cell, name),
    }
}

fn is_called(cell: &Cell, name: &str) -> bool {
    let continues_name = |c: char| c.is_alphanumeric() || "_.:".contains(c);
    cell.source.match_indices(name).any(|(at, _)| {
        let before = &cell.source[..at];
        let after = &cell.source[at + name.len()..];
        let is_mapped = before.ends_with("map(") && after.starts_with(')');
        is_mapped
            || !before.ends_with(continues_name)
                && (after.starts_with('(') || after.starts_with("::<"))
    })
}

fn constants<'a>(cell: &'a Cell, items: &'a Items) -> Vec<&'a str> {
    let own = cell.items().filter(|item| item.kind == Kind::Constant);
    let mut names: Vec<_> = own
        .flat_map(|item| &item.names)
        .map(String::as_str)
        .collect();
    let mut next = 0;
    while let Some(name) = names.get(next).copied() {
        let readers = items
            .iter()
            .filter(|item| item.kind == Kind::Constant && item.uses(name));
        for reader in readers.flat_map(|item| &item.names) {
            if !names.contains(&reader.as_str()) {
                names.push(reader);
            }
        }
        next += 1;
    }
    names
}
