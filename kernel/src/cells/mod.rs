//! Rust cells: from text to a library that the worker can run.

mod attempt;
mod compiler;
mod diagnostic;
mod program;
pub mod relay;
mod report;
pub mod rustc;
mod scope;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use oxbook_wire::Failure;

use self::attempt::{Accepted, Attempts};
use self::compiler::Compiler;
pub use self::compiler::EVCXR_VARIABLES;
use self::program::{Hook, Program};
use self::report::SourceMap;
use self::scope::{Gone, Scope, Variable};
use self::syntax::{Cell, bare, words};
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Stdio};

const EVCXR_COMMANDS: &[&str] = &[":dep", ":show_deps", ":offline", ":build_env", ":version"];

pub struct Cells {
    compiler: Compiler,
    pub scope: Scope,
}

/// A cell that is ready to run, and what running it will do to the variables.
pub struct Compiled {
    pub library: PathBuf,
    /// Variables whose type the cell defines anew. They must go before it runs.
    pub outdated: Vec<String>,
    /// Earlier variables that the cell consumes, whether or not it succeeds.
    moved: Vec<String>,
    /// What each name is once the cell has succeeded.
    changes: BTreeMap<String, Result<Variable, Gone>>,
    cell: Cell,
    program: Program,
    generated: String,
}

impl Compiled {
    pub fn discarded(&self) -> Vec<String> {
        self.changes.iter().filter(|(_, change)| change.is_err()).map(|(name, _)| bare(name).into()).collect()
    }
}

impl Cells {
    /// Must be called while the process has one thread.
    pub fn start(installation: Installation, scratch: &Path, interrupt: Interrupt) -> anyhow::Result<Self> {
        Ok(Self { compiler: Compiler::start(installation, scratch, interrupt)?, scope: Scope::default() })
    }

    /// Gives `None` for a cell with nothing to run.
    pub fn compile(&mut self, code: &str, audience: &dyn Audience) -> Result<Option<Compiled>, Failure> {
        let cell = Cell::parse(code)?;
        let mut command_names = cell.commands.iter().filter_map(|command| command.split_whitespace().next());
        if let Some(name) = command_names.find(|name| !EVCXR_COMMANDS.contains(name)) {
            let known = EVCXR_COMMANDS.join(", ");
            return Err(Failure::new("UsageError", format!("Unknown command `{name}`. These work: {known}.")));
        }
        if !cell.has_code() && cell.commands.is_empty() {
            return Ok(None);
        }
        let outdated = self.scope.outdated_by(&cell);
        let mentioned = words(&cell.source);
        let is_needed = |name: &String| mentioned.contains(bare(name)) && !outdated.contains(name);
        let needed = self.scope.variables().filter(|(name, _)| is_needed(name));
        let loads: Vec<_> = needed.map(|(name, variable)| (name.clone(), variable.clone())).collect();
        let optimise = self.may_compute(&cell, &mentioned, &loads);
        let attempts =
            Attempts { compiler: &mut self.compiler, scope: &mut self.scope, cell: &cell, loads: &loads, optimise };
        let accepted = attempts.run()?;
        if let Some(remark) = &accepted.remark {
            audience.print(Stdio::Stdout, format!("{}\n", remark.trim_end()));
        }
        self.scope.define_items(&cell);
        for name in &outdated {
            self.scope.remove(name, Gone::Redefined);
        }
        let changes = changes(&cell, &loads, &accepted);
        let is_moved = |name: &String| accepted.rejected.contains_key(&Hook::Restore(name.clone()));
        let moved = loads.into_iter().map(|(name, _)| name).filter(is_moved).collect();
        let Accepted { library, program, generated, .. } = accepted;
        Ok(Some(Compiled { library, outdated, moved, changes, cell, program, generated }))
    }

    /// Records what the cell did to the variables, and says in a failure where it stopped.
    pub fn conclude(&mut self, compiled: Compiled, outcome: Result<(), Failure>) -> Result<(), Failure> {
        let moved: Vec<_> = compiled.moved.into_iter().filter(|name| self.scope.remove(name, Gone::Moved)).collect();
        let Err(mut failure) = outcome else {
            for (name, change) in compiled.changes {
                match change {
                    Ok(variable) => self.scope.bind(name, variable),
                    Err(why) => drop(self.scope.remove(&name, why)),
                }
            }
            return Ok(());
        };
        let map = SourceMap::new(&compiled.cell, &compiled.program, &compiled.generated);
        if let Some(line) = failure.location.and_then(|position| map.point_at_position(position)) {
            failure = failure.with_detail(line);
        }
        if !moved.is_empty() {
            failure = failure.with_detail(format!("The cell had moved these, so they are gone: {}.", moved.join(", ")));
        }
        Err(failure)
    }

    /// Whether the cell may do real work in its own code. Optimising one that only calls polars takes several times as
    /// long and gains nothing.
    fn may_compute(&self, cell: &Cell, mentioned: &BTreeSet<&str>, loads: &[(String, Variable)]) -> bool {
        let mentions = |names: &[&str]| names.iter().any(|name| mentioned.contains(name));
        let uses_frames = mentions(&["df", "col", "lit", "expr", "sql", "DataFrame", "LazyFrame", "Series", "Column"])
            || loads.iter().any(|(_, variable)| variable.type_name.contains("oxbook::"));
        let iterates = mentions(&["iter", "into_iter", "iter_mut", "sort", "fn"]) || cell.source.contains("..");
        mentions(&["for", "while", "loop"])
            || !uses_frames && (iterates || mentioned.iter().any(|word| self.scope.is_function(word)))
    }
}

fn changes(cell: &Cell, loads: &[(String, Variable)], accepted: &Accepted) -> BTreeMap<String, Result<Variable, Gone>> {
    let mut changes = BTreeMap::new();
    for (name, _) in loads.iter().filter(|(name, _)| accepted.rejected.contains_key(&Hook::Load(name.clone()))) {
        changes.insert(name.clone(), Err(Gone::Unnameable));
    }
    for statement in &cell.statements {
        for binding in &statement.bindings {
            let type_name =
                accepted.types.get(&binding.name).filter(|name| !name.contains('{') && !name.contains("impl "));
            let variable = type_name.map(|name| Variable { type_name: name.clone(), mutable: binding.mutable });
            let change = match (variable, accepted.rejected.get(&Hook::Keep(binding.name.clone()))) {
                (Some(frame), _) if frame.is_lent() && statement.initialises => Ok(frame),
                (None, None | Some(Gone::Borrowed)) => Err(Gone::Unnameable),
                (_, Some(why)) => Err(*why),
                (Some(variable), None) => Ok(variable),
            };
            changes.insert(binding.name.clone(), change);
        }
        // A lent frame outlives a move, so dropping it has to be noticed here.
        let is_lent = |name: &String| match changes.get(name) {
            Some(change) => change.as_ref().is_ok_and(Variable::is_lent),
            None => loads.iter().any(|(loaded, variable)| loaded == name && variable.is_lent()),
        };
        if let Some(name) = statement.drops.clone().filter(is_lent) {
            changes.insert(name, Err(Gone::Moved));
        }
    }
    changes
}
