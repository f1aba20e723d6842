//! The lines that the kernel adds to a cell, and which of them an attempt includes.
//!
//! Only rustc knows which variables were moved or hold a borrow. So every hook is tried, and one
//! that rustc rejects is left out of the next attempt.

use std::collections::{BTreeMap, BTreeSet};

use super::closures::{Bound, Closure};
use super::scope::{Gone, Variable};

/// A name, and the index of the statement that binds it.
pub type BindingId = (String, usize);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hook {
    /// Takes an earlier cell's variable from the worker.
    Load(String),
    /// Gives it back, even after a panic.
    Restore(String),
    /// Gives it back at this exit, if the cell moves it and may then assign it again.
    RestoreAtExit(String, usize),
    /// Makes rustc state a new variable's type, in a lint.
    Probe(BindingId),
    /// The same, for a closure's parameters and result.
    Signature(BindingId),
    Bound(BindingId, Bound),
    /// Shows a variable to SQL at this byte of the cell, so that the same cell can query it.
    Offer(String, usize),
    /// Shows a variable to the query at this byte of the cell, or of the item with this id.
    Local(String, Option<usize>, usize),
    /// Makes a constant a `:name` of SQL.
    Constant(String),
    /// Hands a new variable to the worker at this exit.
    Keep(String, usize),
    /// Ends a variable that cannot be kept, and so frees what it borrowed.
    Release(String, usize),
    /// Displays the last expression.
    Show,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Purpose {
    #[default]
    Run,
    /// To learn the new variables' types.
    Probe,
    /// To get errors that are about the user's code alone.
    Check,
}

#[derive(Clone, Default)]
pub struct Plan {
    pub purpose: Purpose,
    pub rejected: BTreeMap<Hook, Gone>,
    /// The `mut` frames that the cell moves. They are lent too, and saved whenever they may have
    /// changed.
    pub lent: BTreeSet<String>,
    pub closures: BTreeMap<BindingId, Closure>,
}

impl Plan {
    pub fn wants(&self, hook: &Hook) -> bool {
        let serves = match hook {
            Hook::Load(_) => true,
            Hook::Probe(_) => self.purpose != Purpose::Check,
            _ => self.purpose == Purpose::Run,
        };
        serves && !self.rejected.contains_key(hook)
    }

    pub fn lends(&self, name: &str, variable: &Variable) -> bool {
        variable.is_lent() || self.lent.contains(name)
    }

    pub fn moves(&self, name: &str) -> bool {
        self.rejected.contains_key(&Hook::Restore(name.into()))
    }

    pub fn has_unknown_closures(&self) -> bool {
        self.closures
            .values()
            .any(|closure| matches!(closure, Closure::Unknown))
    }

    /// The type that a closure is kept as.
    pub fn holder(&self, binding: &BindingId) -> Option<&str> {
        match self.closures.get(binding)? {
            Closure::Held(holders) => holders.first().map(String::as_str),
            Closure::Unknown => None,
        }
    }
}
