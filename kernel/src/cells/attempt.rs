//! Compiles a cell, leaving out one hook after another until rustc accepts the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use oxbook_wire::Failure;

use super::closures::{self, Closure};
use super::compiler::{Build, Compiler, Options};
use super::diagnostic::Diagnostic;
use super::hooks::{Hook, Plan, Purpose};
use super::item::{Item, Kind};
use super::report::Report;
use super::scope::{Gone, Scope};
use super::source::Source;
use super::surroundings::Surroundings;
use super::syntax::Cell;
use super::{blame, program};
use crate::jupyter::Audience;

pub struct Attempts<'a> {
    pub compiler: &'a mut Compiler,
    pub scope: &'a Scope,
    pub audience: &'a dyn Audience,
    pub cell: &'a Cell,
    pub surroundings: &'a Surroundings<'a>,
    pub options: Options,
    /// The code of the error that rustc gave last.
    pub error_code: &'a mut Option<String>,
}

pub struct Accepted {
    pub library: PathBuf,
    pub source: Source,
    pub diagnostics: Vec<Diagnostic>,
    pub plan: Plan,
    pub has_runtime: bool,
    /// By the hook that asked.
    pub types: BTreeMap<Hook, String>,
}

/// Why the cell cannot be compiled with these items.
pub enum Refusal {
    Failure(Failure),
    /// The cell defines anew what these earlier items did.
    Replaced(BTreeSet<usize>),
    /// This earlier item does not fit what the cell defines.
    Outdated(usize),
    /// These macro calls expand to more than items.
    NotItems(BTreeSet<usize>),
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

impl Attempts<'_> {
    pub fn run(mut self) -> Result<Accepted, Refusal> {
        let mut plan = self.first_plan();
        loop {
            let options = Options {
                full_paths: true,
                check_only: plan.has_unknown_closures(),
                ..self.options
            };
            let (
                source,
                Build {
                    library,
                    diagnostics,
                },
            ) = self.build(options, &plan)?;
            match library {
                Ok(library) => {
                    let types = blame::probed_types(&diagnostics, &source);
                    if !self.learn_closures(&mut plan, &types) {
                        return Ok(Accepted {
                            library,
                            source,
                            diagnostics,
                            plan,
                            has_runtime: options.runtime,
                            types,
                        });
                    }
                }
                Err(said) => {
                    let failure = self.failure(&source, &diagnostics);
                    let failure =
                        failure.ok_or_else(|| Failure::new("CompileError", said.trim()))?;
                    if !self.revise(&mut plan, &source, &diagnostics)? {
                        return Err(failure.into());
                    }
                }
            }
        }
    }

    /// Starts from what the syntax shows, which spares a compile that would only fail.
    fn first_plan(&self) -> Plan {
        let mut plan = Plan::default();
        for (index, statement) in self.cell.statements.iter().enumerate() {
            let assigned = statement.nesting.assigned.iter();
            plan.lent
                .extend(assigned.filter(|name| self.can_lend(name)).cloned());
            for binding in statement
                .bindings
                .iter()
                .filter(|_| statement.closure.is_some())
            {
                plan.closures
                    .insert((binding.name.clone(), index), Closure::Unknown);
            }
        }
        plan
    }

    fn can_lend(&self, name: &str) -> bool {
        let variable = self.surroundings.load(name);
        self.cell.repeats.is_none() && variable.is_some_and(|own| own.mutable && own.is_frame())
    }

    fn build(&mut self, options: Options, plan: &Plan) -> Result<(Source, Build), Failure> {
        let source = program::write(self.cell, self.surroundings, plan, options.runtime);
        let build = self.compiler.build(&source.text, options, self.audience)?;
        let mut errors = build.diagnostics.iter().filter(|found| found.is_error());
        if let Some(code) = errors
            .find_map(Diagnostic::code)
            .filter(|_| !options.full_paths)
        {
            *self.error_code = Some(code.into());
        }
        Ok((source, build))
    }

    fn failure(&self, source: &Source, diagnostics: &[Diagnostic]) -> Option<Failure> {
        Report {
            cell: self.cell,
            source,
        }
        .failure(diagnostics, self.scope)
    }

    /// Says whether the cell must be compiled again, to keep its closures or to ask about them.
    fn learn_closures(&self, plan: &mut Plan, types: &BTreeMap<Hook, String>) -> bool {
        let had_unknown = plan.has_unknown_closures();
        for (id, closure) in &mut plan.closures {
            if let Closure::Unknown = closure {
                let marker = types.get(&Hook::Signature(id.clone()));
                let signature =
                    marker.and_then(|marker| marker.split_once('<')?.1.strip_suffix('>'));
                let has = |bound| !plan.rejected.contains_key(&Hook::Bound(id.clone(), bound));
                *closure = Closure::Held(closures::holders(signature.unwrap_or_default(), has));
            }
        }
        for (hook, type_name) in types {
            if let Hook::Probe(id) = hook
                && closures::is_callable(type_name)
            {
                plan.closures.entry(id.clone()).or_insert(Closure::Unknown);
            }
        }
        had_unknown || plan.has_unknown_closures()
    }

    /// Says whether there is anything left to try.
    fn revise(
        &mut self,
        plan: &mut Plan,
        source: &Source,
        diagnostics: &[Diagnostic],
    ) -> Result<bool, Refusal> {
        self.check_conflicts(source, diagnostics)?;
        let mut blamed = blame::hooks(diagnostics, source);
        // What looks like a mistake may only be a name from the prelude.
        let may_be_prelude = |(hook, _): &(Hook, Gone)| {
            matches!(hook, Hook::Load(_) | Hook::Local(..) | Hook::Constant(_))
        };
        if !self.options.runtime && (blamed.is_empty() || blamed.iter().any(may_be_prelude)) {
            self.options.runtime = true;
            return Ok(true);
        }
        if blamed.is_empty() {
            self.check_items(source, diagnostics)?;
            self.check_bare_cell(plan)?;
            blamed = self.suspect_borrowers(plan)?;
        }
        let blamed: BTreeMap<_, _> = blamed.into_iter().collect();
        let mut has_changed = false;
        for (hook, why) in blamed {
            has_changed |= self.reject(plan, hook, why);
        }
        Ok(has_changed)
    }

    /// Says whether that changes the plan.
    fn reject(&self, plan: &mut Plan, hook: Hook, why: Gone) -> bool {
        match &hook {
            Hook::Restore(name) if self.can_lend(name) => return plan.lent.insert(name.clone()),
            Hook::Keep(name, exit) if why == Gone::Moved => {
                plan.rejected
                    .insert(Hook::Release(name.clone(), *exit), why);
            }
            Hook::Keep(name, exit) => {
                let mut bindings = self.cell.bindings(*exit).into_iter();
                if let Some((_, index)) = bindings.find(|(binding, _)| binding.name == *name)
                    && let Some(Closure::Held(holders)) =
                        plan.closures.get_mut(&(name.clone(), index))
                    && holders.len() > 1
                {
                    holders.remove(0);
                    return true;
                }
            }
            _ => {}
        }
        plan.rejected.insert(hook, why).is_none()
    }

    fn item(&self, id: usize) -> Option<&Item> {
        self.surroundings
            .items
            .iter()
            .copied()
            .find(|item| item.id == id)
    }

    fn is_own(&self, id: usize) -> bool {
        self.cell.items().any(|own| own.id == id)
    }

    /// Of two items that conflict, the newer counts, however the two are spelt.
    fn check_conflicts(&self, source: &Source, diagnostics: &[Diagnostic]) -> Result<(), Refusal> {
        let conflicts = blame::conflicts(diagnostics, source).into_iter();
        let replaced: BTreeSet<_> = conflicts
            .filter_map(|([older, _], share_name)| {
                // A type that derives the trait must stay.
                let can_go = share_name || self.item(older)?.kind != Kind::Definition;
                (can_go && !self.is_own(older)).then_some(older)
            })
            .collect();
        match replaced.is_empty() {
            true => Ok(()),
            false => Err(Refusal::Replaced(replaced)),
        }
    }

    fn check_items(&self, source: &Source, diagnostics: &[Diagnostic]) -> Result<(), Refusal> {
        let failed = blame::items(diagnostics, source);
        let failed: Vec<_> = failed.into_iter().filter_map(|id| self.item(id)).collect();
        let (own, earlier): (Vec<&Item>, Vec<&Item>) =
            failed.iter().partition(|item| self.is_own(item.id));
        let calls = own
            .iter()
            .filter(|item| matches!(item.kind, Kind::MacroCall(_)));
        let calls: BTreeSet<_> = calls.map(|item| item.id).collect();
        if !calls.is_empty() {
            return Err(Refusal::NotItems(calls));
        }
        // These are compiled whether or not a cell names them. One that no longer fits would make
        // what it uses impossible to change.
        let is_outdated = |item: &&Item| {
            let is_unasked = matches!(
                item.kind,
                Kind::Impl { .. } | Kind::MacroCall(_) | Kind::Import | Kind::Constant
            );
            let mut names = self.cell.items().flat_map(|own| &own.names);
            let has_call = self
                .cell
                .items()
                .any(|own| matches!(own.kind, Kind::MacroCall(_)));
            is_unasked && (names.any(|name| item.uses(name)) || has_call)
        };
        match earlier.into_iter().find(is_outdated) {
            Some(item) => Err(Refusal::Outdated(item.id)),
            None => Ok(()),
        }
    }

    /// Fails with the user's own errors, worded as rustc would for their code alone.
    fn check_bare_cell(&mut self, plan: &Plan) -> Result<(), Failure> {
        let options = Options {
            check_only: true,
            runtime: true,
            ..Options::default()
        };
        let plan = Plan {
            purpose: Purpose::Check,
            ..plan.clone()
        };
        let (source, build) = self.build(options, &plan)?;
        let unnameable = self
            .surroundings
            .loads
            .iter()
            .filter(|(name, _)| !plan.wants(&Hook::Load(name.clone())));
        let notes = unnameable.map(|(name, variable)| {
            format!(
                "\n`{name}` lasted only for its cell, since code cannot name its type, `{}`. Put it in a `Box<dyn …>` to keep it.",
                variable.type_name
            )
        });
        let failure = self.failure(&source, &build.diagnostics);
        failure.map_or(Ok(()), |failure| {
            Err(notes.fold(failure, Failure::with_detail))
        })
    }

    /// For an error that only our hooks cause but that points at none: gives up the variables that
    /// may hold a borrow.
    fn suspect_borrowers(&mut self, plan: &Plan) -> Result<Vec<(Hook, Gone)>, Failure> {
        let options = Options {
            check_only: true,
            runtime: true,
            full_paths: true,
            ..Options::default()
        };
        let plan = Plan {
            purpose: Purpose::Probe,
            ..plan.clone()
        };
        let (source, build) = self.build(options, &plan)?;
        let may_borrow =
            |type_name: &str| type_name.contains(['&', '\'', '{']) || type_name.contains("dyn ");
        let mut suspects = Vec::new();
        for (hook, type_name) in blame::probed_types(&build.diagnostics, &source) {
            if let Hook::Probe((name, index)) = hook
                && may_borrow(&type_name)
            {
                let statements = self.cell.statements.iter().enumerate().skip(index + 1);
                let early =
                    statements.filter(|(_, statement)| !statement.nesting.returns.is_empty());
                let exits = early.map(|(exit, _)| exit).chain([self.cell.last_exit()]);
                suspects.extend(exits.map(|exit| (Hook::Keep(name.clone(), exit), Gone::Borrowed)));
            }
        }
        Ok(suspects)
    }
}
