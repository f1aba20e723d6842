//! A cell that is ready to run, and what running it does to the variables.

use std::collections::BTreeMap;

use oxbook_wire::Failure;

use super::attempt::Accepted;
use super::hooks::Hook;
use super::report::Report;
use super::scope::{Gone, Variable};
use super::statics::Statics;
use super::syntax::{Cell, Statement};
use super::types;

pub struct Compiled {
    pub cell: Cell,
    pub accepted: Accepted,
    /// The earlier variables that it uses.
    pub loads: Vec<(String, Variable)>,
    /// Whether it will plainly end at once, and leave the worker alive.
    pub is_brief: bool,
    /// The indices of the statements that bind a closure that runs SQL.
    pub sql_closures: Vec<usize>,
    /// Variables that must go before it runs, as it takes their name or redefines their type.
    pub dropped: Vec<String>,
    pub dropped_constants: Vec<String>,
    /// All the statics, if it defines any.
    pub statics: Option<Statics>,
    /// To be told before it runs.
    pub notices: Vec<String>,
}

pub enum Change {
    Bound(Variable),
    /// With what would have kept it.
    Gone(Gone, Option<String>),
}

impl Compiled {
    /// The earlier variables that the cell takes for its own. If it fails, they are gone.
    pub fn moved(&self) -> impl Iterator<Item = &String> {
        let names = self.loads.iter().map(|(name, _)| name);
        names.filter(|name| self.accepted.plan.moves(name))
    }

    /// Whether the cell gives a moved variable a value again by its end.
    pub fn reassigns(&self, name: &str) -> bool {
        self.is_restored(name, self.cell.last_exit())
    }

    fn is_restored(&self, name: &str, exit: usize) -> bool {
        let hook = Hook::RestoreAtExit(name.into(), exit);
        self.accepted.source.has(&hook)
    }

    /// What each name is once the cell has left by `exit`.
    pub fn changes(&self, exit: usize) -> BTreeMap<String, Change> {
        let plan = &self.accepted.plan;
        let mut changes = BTreeMap::new();
        for (name, _) in &self.loads {
            if plan.rejected.contains_key(&Hook::Load(name.clone())) {
                changes.insert(name.clone(), Change::Gone(Gone::Unnameable, None));
            } else if plan.moves(name) && !self.is_restored(name, exit) {
                changes.insert(name.clone(), Change::Gone(Gone::Moved, None));
            }
        }
        for (index, statement) in self.cell.statements.iter().enumerate().take(exit) {
            for binding in &statement.bindings {
                let change = self.change(&binding.name, binding.mutable, index, exit);
                changes.insert(binding.name.clone(), change);
            }
            // A lent frame outlives a move, so dropping it has to be noticed here.
            let is_lent = |name: &String| match changes.get(name) {
                Some(Change::Bound(variable)) => variable.is_lent(),
                Some(Change::Gone(..)) => false,
                None => self
                    .loads
                    .iter()
                    .any(|(own, variable)| own == name && plan.lends(name, variable)),
            };
            let is_reassigned = |name: &String| {
                let later = &self.cell.statements[index..exit];
                later
                    .iter()
                    .any(|statement| statement.nesting.assigned.contains(name))
            };
            if let Some(name) = statement
                .drops
                .clone()
                .filter(|name| is_lent(name) && !is_reassigned(name))
            {
                changes.insert(name, Change::Gone(Gone::Moved, None));
            }
        }
        changes
    }

    fn change(&self, name: &str, mutable: bool, index: usize, exit: usize) -> Change {
        let Accepted { plan, types, .. } = &self.accepted;
        let statement = &self.cell.statements[index];
        let id = (name.to_owned(), index);
        let probed = types
            .get(&Hook::Probe(id.clone()))
            .map_or("", String::as_str);
        let nameable = Some(probed).filter(|own| !own.is_empty() && types::is_nameable(own));
        let variable = plan.holder(&id).or(nameable).map(|type_name| Variable {
            is_untyped: statement.untyped.iter().any(|own| own == name),
            runs_sql: self.sql_closures.contains(&index),
            ..Variable::new(type_name, mutable)
        });
        match (variable, plan.rejected.get(&Hook::Keep(name.into(), exit))) {
            (Some(frame), _) if frame.is_lent() && statement.initialises => Change::Bound(frame),
            (_, Some(Gone::Moved)) if !statement.initialises => Change::Gone(Gone::Unset, None),
            (_, Some(Gone::Moved)) => Change::Gone(Gone::Moved, None),
            (_, Some(why)) => Change::Gone(*why, self.remedy(name, probed, statement)),
            (None, None) => Change::Gone(Gone::Unnameable, self.remedy(name, probed, statement)),
            (Some(variable), None) => Change::Bound(variable),
        }
    }

    /// The line that would keep a variable that borrows, or whose type has no name.
    fn remedy(&self, name: &str, type_name: &str, statement: &Statement) -> Option<String> {
        if let Some(start) = statement.closure {
            let opening = self.cell.text(&(statement.range.start..start));
            let closure = self.cell.text(&(start..statement.range.end));
            let first_line = closure.lines().next().unwrap_or(closure);
            return (!closure.starts_with("move")).then(|| {
                format!("To keep it, let it own what it uses: `{opening}move {first_line}`")
            });
        }
        let short = types::without_paths(type_name);
        let holds_references = |outer: &str| short.starts_with(&format!("{outer}<&"));
        let owned = "map(ToOwned::to_owned)";
        let line = match short.split('<').next()? {
            _ if short.starts_with('&') => format!("let {name} = {name}.to_owned();"),
            "Cow" => format!("let {name} = {name}.into_owned();"),
            "Option" if holds_references("Option") => format!("let {name} = {name}.{owned};"),
            "Vec" if holds_references("Vec") => {
                format!("let {name}: Vec<_> = {name}.into_iter().{owned}.collect();")
            }
            "Iter" | "Lines" | "Split" | "SplitWhitespace" | "Chunks" | "Windows" | "Keys"
            | "Values" => {
                format!("let {name}: Vec<_> = {name}.{owned}.collect();")
            }
            "Chars" => format!("let {name}: Vec<_> = {name}.collect();"),
            _ if type_name
                .trim_start_matches("impl ")
                .starts_with("std::iter::") =>
            {
                format!("let {name}: Vec<_> = {name}.collect();")
            }
            _ => return None,
        };
        Some(format!("To keep it, add this line to its cell: `{line}`"))
    }

    /// Says in a failure where the cell stopped.
    pub fn locate(&self, failure: Failure) -> Failure {
        let report = Report {
            cell: &self.cell,
            source: &self.accepted.source,
        };
        let own_file = self.accepted.library.with_extension("rs");
        // A closure of an earlier cell has a file of its own.
        let location = failure
            .location
            .as_ref()
            .filter(|location| own_file.ends_with(&location.file));
        match location.and_then(|location| report.point_at_position(location.line, location.column))
        {
            Some(line) => failure.with_detail(line),
            None => failure,
        }
    }
}
