//! Rust cells: from text to a library that the worker can run.

mod attempt;
mod blame;
mod closures;
pub mod codecs;
pub mod compiled;
pub mod compiler;
pub mod crates;
mod diagnostic;
mod features;
mod files;
mod fonts;
mod hooks;
pub mod item;
pub mod items;
mod layout;
pub mod linker;
mod literals;
mod nesting;
mod notices;
mod offers;
mod options;
mod program;
mod progress;
mod queries;
mod report;
pub mod scope;
mod source;
mod statics;
mod surroundings;
pub mod syntax;
pub mod tokens;
mod types;

use std::collections::BTreeSet;
use std::path::Path;

use oxbook_magics::Optimisation;
use oxbook_wire::Failure;

use self::attempt::{Attempts, Refusal};
use self::codecs::Codecs;
use self::compiled::Compiled;
use self::compiler::{Compiler, Options};
use self::hooks::{Plan, Purpose};
use self::item::Kind;
use self::items::Items;
use self::layout::Change;
use self::notices::Notices;
use self::scope::{Gone, Scope};
use self::statics::Statics;
use self::surroundings::Surroundings;
use self::syntax::Cell;
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::Audience;

pub struct Cells {
    pub compiler: Compiler,
    pub codecs: Codecs,
    pub scope: Scope,
    pub items: Items,
    /// Those that the present worker holds.
    pub statics: Statics,
    pub optimisation: Optimisation,
    /// How a last expression is written, if not with `{:?}`.
    pub format: Option<String>,
    pub last_error_code: Option<String>,
    notices: Notices,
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
            codecs: Codecs::default(),
            scope: Scope::default(),
            items: Items::default(),
            statics: Statics::default(),
            optimisation: Optimisation::Auto,
            format: None,
            last_error_code: None,
            notices: Notices::default(),
        })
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
        let mut items = self.items.clone();
        items.define(cell.items());
        let mut surroundings =
            Surroundings::new(&cell, &items, &self.scope, &[], Statics::default());
        surroundings.has_tokio = self.compiler.crates.has("tokio");
        let plan = Plan {
            purpose: Purpose::Check,
            ..Plan::default()
        };
        let source = program::write(&cell, &surroundings, &plan, true);
        let options = Options {
            check_only: true,
            full_paths: true,
            runtime: true,
            ..Options::default()
        };
        let build = self.compiler.build(&source.text, options, audience).ok()?;
        let error = build
            .diagnostics
            .iter()
            .find(|found| found.message.contains(PROBE))?;
        Some(error.message.split('`').nth(3)?.to_owned())
    }

    /// Gives `None` for a cell with nothing to run.
    pub fn compile(
        &mut self,
        written: &Cell,
        audience: &dyn Audience,
    ) -> Result<Option<Compiled>, Failure> {
        if !written.has_code() {
            return Ok(None);
        }
        self.compiler.crates.prepare_for(written, audience)?;
        let compiled =
            self.settle_items(written, audience).or_else(
                |first| match literals::with_inferred_types(written, &self.scope, &first) {
                    Some(cell) => self
                        .settle_items(&cell, audience)
                        .map_err(|second| literals::likelier(first, second)),
                    None => Err(first),
                },
            );
        compiled.map(Some)
    }

    /// Compiles the cell until it is clear which macro calls are items, and which earlier items go.
    fn settle_items(
        &mut self,
        written: &Cell,
        audience: &dyn Audience,
    ) -> Result<Compiled, Failure> {
        let mut with_macros = self.items.clone();
        with_macros.define(written.items());
        let mut statement_macros = BTreeSet::new();
        let mut left_out = BTreeSet::new();
        let mut notices = Vec::new();
        loop {
            let cell = written.with_macro_items(|call| {
                !statement_macros.contains(&call.id) && with_macros.may_define_items(call)
            });
            let mut items = self.items.clone();
            items.define(cell.items());
            left_out.iter().for_each(|id| items.remove(*id));
            match self.compile_with(cell, items, audience) {
                Ok(mut compiled) => {
                    compiled.notices.splice(..0, notices);
                    return Ok(compiled);
                }
                Err(Refusal::Failure(failure)) => return Err(failure),
                Err(Refusal::NotItems(calls)) => statement_macros.extend(calls),
                Err(Refusal::Replaced(ids)) => left_out.extend(ids),
                Err(Refusal::Outdated(id)) => {
                    left_out.insert(id);
                    notices.extend(self.items.with_id(id).map(|item| {
                        format!(
                            "An earlier `{}` does not fit the new definition, and is left out.",
                            item.title()
                        )
                    }));
                }
            }
        }
    }

    /// If the cell compiles with these items, they become the notebook's.
    fn compile_with(
        &mut self,
        cell: Cell,
        items: Items,
        audience: &dyn Audience,
    ) -> Result<Compiled, Refusal> {
        let change = Change::new(&self.items, &items);
        let variables = self.scope.variables();
        let outdated = variables.filter(|(_, variable)| change.alters(&variable.type_name));
        let outdated: Vec<_> = outdated.map(|(name, _)| name.clone()).collect();
        let new_values = cell
            .items()
            .filter(|item| item.is_value())
            .flat_map(|item| &item.names);
        let new_values: Vec<_> = new_values.cloned().collect();
        let replaced = new_values
            .iter()
            .filter(|name| self.scope.get(name).is_some());
        let replaced: Vec<_> = replaced.cloned().collect();
        let dropped = [&outdated[..], &replaced].concat();
        let held_statics = self.statics.surviving(&items, &change);

        let mut surroundings =
            Surroundings::new(&cell, &items, &self.scope, &dropped, held_statics);
        if cell.awaits {
            let names_tokio = cell.identifiers.contains("tokio")
                || surroundings.items.iter().any(|item| item.uses("tokio"));
            self.compiler
                .crates
                .prepare_to_await(names_tokio, audience)?;
        }
        surroundings.has_tokio = self.compiler.crates.has("tokio");
        surroundings.format = self.format.clone();
        surroundings.runtime_crates = self.compiler.crates.needing_runtime();
        let accepted = Attempts {
            options: options::choose(&cell, &surroundings, self.optimisation),
            compiler: &mut self.compiler,
            scope: &self.scope,
            audience,
            cell: &cell,
            surroundings: &surroundings,
            error_code: &mut self.last_error_code,
        }
        .run()?;

        let mut notices = self.notices.about(&cell, &surroundings, &accepted);
        for (names, why) in [
            (&outdated, "their type was defined anew"),
            (&replaced, "an item took their name"),
        ] {
            notices.extend(
                (!names.is_empty())
                    .then(|| format!("Dropped, because {why}: {}", names.join(", "))),
            );
        }
        let sql_closures = (0..cell.statements.len())
            .filter(|index| offers::runs_sql(&cell, &surroundings, *index));
        let sql_closures = sql_closures.collect();
        let is_brief = !accepted.has_runtime && options::is_brief(&cell, &surroundings);
        let gone_constants = self
            .items
            .not_in(&items)
            .into_iter()
            .filter(|item| item.kind == Kind::Constant);
        let dropped_constants = gone_constants.flat_map(|item| item.names.clone()).collect();
        let Surroundings {
            loads,
            held_statics,
            statics,
            ..
        } = surroundings;

        for name in &outdated {
            self.scope.remove(name, Gone::Redefined);
        }
        new_values.iter().for_each(|name| self.scope.forget(name));
        let statics = statics.has_more_than(&held_statics).then_some(statics);
        self.statics = held_statics;
        self.items = items;
        Ok(Compiled {
            cell,
            accepted,
            loads,
            is_brief,
            sql_closures,
            dropped,
            dropped_constants,
            statics,
            notices,
        })
    }
}
