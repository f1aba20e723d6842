//! Rust cells: from text to a library that the worker can run.

mod attempt;
mod compiler;
pub mod crates;
mod diagnostic;
pub mod environment;
pub mod items;
mod program;
mod progress;
pub mod relay;
mod report;
pub mod rustc;
pub mod scope;
pub mod syntax;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use oxbook_magics::Optimisation;
use oxbook_wire::Failure;

use self::attempt::{Accepted, Attempts};
pub use self::compiler::{Compiler, PRELUDE};
use self::items::{Item, Items, Kind};
use self::program::{Hook, Program, Surroundings};
use self::report::SourceMap;
use self::rustc::Options;
use self::scope::{Gone, Scope, Variable};
use self::syntax::{Cell, bare, words};
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::Audience;

/// Words that all but prove that a cell needs the runtime. Without them it is tried without, which is quick to fail.
const RUNTIME_WORDS: &[&str] = &[
    "oxbook",
    "polars",
    "df",
    "col",
    "lit",
    "expr",
    "sql",
    "DataFrame",
    "LazyFrame",
    "Series",
    "Column",
    "read_parquet",
    "read_csv",
    "read_file",
    "Source",
    "taxi",
];

pub struct Cells {
    pub compiler: Compiler,
    pub scope: Scope,
    pub items: Items,
    pub optimisation: Optimisation,
    /// How a last expression is written, if not with `{:?}`.
    pub format: Option<String>,
    pub last_error_code: Option<String>,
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
        self.changes
            .iter()
            .filter(|(_, change)| change.is_err())
            .map(|(name, _)| bare(name).into())
            .collect()
    }
}

impl Cells {
    /// Must be called while the process has one thread.
    pub fn start(
        installation: Installation,
        scratch: &Path,
        interrupt: Interrupt,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            compiler: Compiler::start(installation, scratch, interrupt)?,
            scope: Scope::default(),
            items: Items::default(),
            optimisation: Optimisation::Auto,
            format: None,
            last_error_code: None,
        })
    }

    fn surroundings(&self, cell: &Cell, outdated: &[String]) -> Surroundings {
        let mentioned = words(&cell.source);
        let needed = self
            .scope
            .variables()
            .filter(|(name, _)| mentioned.contains(bare(name)) && !outdated.contains(name));
        let loads = needed
            .map(|(name, variable)| (name.clone(), variable.clone()))
            .collect();
        Surroundings {
            loads,
            has_tokio: self.compiler.crates().has("tokio"),
            format: self.format.clone(),
        }
    }

    /// The full name of the type of the expression that `code` ends with. `closers` would close its open brackets.
    pub fn type_at_end(
        &mut self,
        code: &str,
        closers: &str,
        audience: &dyn Audience,
    ) -> Option<String> {
        const PROBE: &str = "__oxbook_probe";
        // An `if` or a `for` may still lack its block.
        let endings = [
            format!("{closers};"),
            format!(" {{}}{closers};"),
            format!("{closers} {{}}"),
        ];
        let mut cells = endings
            .iter()
            .filter_map(|ending| Cell::parse(&format!("{code}.{PROBE}(){ending}")).ok());
        let cell = cells.find(|cell| !cell.has_syntax_error)?;
        let (surroundings, mut items) = (self.surroundings(&cell, &[]), self.items.clone());
        items.define(cell.items());
        let program = Program::write(&cell, &surroundings, |hook| matches!(hook, Hook::Load(_)));
        let code = items::source_of(&attempt::needed(&items, &cell, &surroundings)) + &program.text;
        let options = Options {
            check_only: true,
            full_paths: true,
            runtime: true,
            ..Options::default()
        };
        let diagnostics = self
            .compiler
            .build(code, options, audience)
            .ok()?
            .diagnostics;
        let error = diagnostics
            .iter()
            .find(|diagnostic| diagnostic.message.contains(PROBE))?;
        Some(error.message.split('`').nth(3)?.to_owned())
    }

    /// Gives `None` for a cell with nothing to run.
    pub fn compile(
        &mut self,
        cell: Cell,
        audience: &dyn Audience,
    ) -> Result<Option<Compiled>, Failure> {
        if !cell.has_code() {
            return Ok(None);
        }
        if cell.awaits {
            self.compiler
                .prepare_to_await(words(&cell.source).contains("tokio"), audience)?;
        }
        let changed = self.items.changed_by(cell.items());
        let outdated = self.scope.resting_on(&changed);
        let surroundings = self.surroundings(&cell, &outdated);
        let mut items = self.items.clone();
        items.define(cell.items());
        let options = self.options(
            &cell,
            &attempt::needed(&items, &cell, &surroundings),
            &surroundings.loads,
        );
        let accepted = Attempts {
            compiler: &mut self.compiler,
            scope: &mut self.scope,
            audience,
            cell: &cell,
            surroundings: &surroundings,
            items: &mut items,
            changed: &changed,
            options,
            error_code: &mut self.last_error_code,
        }
        .run()?;
        self.items = items;
        for name in &outdated {
            self.scope.remove(name, Gone::Redefined);
        }
        let loads = surroundings.loads;
        let changes = changes(&cell, &loads, &accepted);
        let is_moved = |name: &String| accepted.rejected.contains_key(&Hook::Restore(name.clone()));
        let moved = loads
            .into_iter()
            .map(|(name, _)| name)
            .filter(is_moved)
            .collect();
        let Accepted {
            library,
            program,
            generated,
            ..
        } = accepted;
        Ok(Some(Compiled {
            library,
            outdated,
            moved,
            changes,
            cell,
            program,
            generated,
        }))
    }

    /// Records what the cell did to the variables, and says in a failure where it stopped.
    pub fn conclude(
        &mut self,
        compiled: Compiled,
        outcome: Result<(), Failure>,
    ) -> Result<(), Failure> {
        let moved: Vec<_> = compiled
            .moved
            .into_iter()
            .filter(|name| self.scope.remove(name, Gone::Moved))
            .collect();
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
        if let Some(line) = failure
            .location
            .and_then(|position| map.point_at_position(position))
        {
            failure = failure.with_detail(line);
        }
        if !moved.is_empty() {
            failure = failure.with_detail(format!(
                "The cell had moved these, so they are gone: {}.",
                moved.join(", ")
            ));
        }
        Err(failure)
    }

    /// A cell is optimised if it may do real work in its own code. For one that only calls polars, that would take
    /// several times as long and gain nothing.
    fn options(&self, cell: &Cell, items: &[&Item], loads: &[(String, Variable)]) -> Options {
        let mut mentioned = words(&cell.source);
        let calls_own_code = items
            .iter()
            .any(|item| matches!(item.kind, Kind::Function | Kind::Impl { .. } | Kind::Macro));
        let code = items.iter().filter(|item| item.kind != Kind::Import);
        mentioned.extend(code.flat_map(|item| words(&item.source)));
        let mentions = |names: &[&str]| names.iter().any(|name| mentioned.contains(name));
        let uses_frames = mentions(RUNTIME_WORDS)
            || loads
                .iter()
                .any(|(_, variable)| variable.type_name.contains("oxbook::"));
        // `impl Trait for Type` is no loop.
        let loops = mentions(&["while", "loop"]) || mentions(&["for"]) && mentions(&["in"]);
        let iterates = mentioned.iter().any(|word| {
            ["iter", "sort", "chars", "windows", "chunks"]
                .iter()
                .any(|part| word.contains(part))
        }) || cell.source.contains("..");
        let computes = loops
            || mentions(&["fold"])
            || !uses_frames && (iterates || calls_own_code || cell.repeats.is_some());
        let runs = !cell.statements.is_empty() || cell.last_expression.is_some();
        let level = match self.optimisation {
            Optimisation::Level(level) => level,
            Optimisation::Auto if computes && runs => {
                if uses_frames {
                    2
                } else {
                    3
                }
            }
            Optimisation::Auto => 0,
        };
        let imports_runtime = items
            .iter()
            .any(|item| item.mentions("polars") || item.mentions("oxbook"));
        // A level that was chosen for the user must not change their answers.
        let wraps = self.optimisation == Optimisation::Level(3);
        Options {
            level,
            wraps,
            runtime: uses_frames || imports_runtime,
            ..Options::default()
        }
    }
}

fn changes(
    cell: &Cell,
    loads: &[(String, Variable)],
    accepted: &Accepted,
) -> BTreeMap<String, Result<Variable, Gone>> {
    let mut changes = BTreeMap::new();
    for (name, _) in loads
        .iter()
        .filter(|(name, _)| accepted.rejected.contains_key(&Hook::Load(name.clone())))
    {
        changes.insert(name.clone(), Err(Gone::Unnameable));
    }
    for statement in &cell.statements {
        for binding in &statement.bindings {
            let type_name = accepted
                .types
                .get(&binding.name)
                .filter(|name| !name.contains('{') && !name.contains("impl "));
            let variable = type_name.map(|name| Variable {
                type_name: name.clone(),
                mutable: binding.mutable,
            });
            let change = match (
                variable,
                accepted.rejected.get(&Hook::Keep(binding.name.clone())),
            ) {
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
            None => loads
                .iter()
                .any(|(loaded, variable)| loaded == name && variable.is_lent()),
        };
        if let Some(name) = statement.drops.clone().filter(is_lent) {
            changes.insert(name, Err(Gone::Moved));
        }
    }
    changes
}
