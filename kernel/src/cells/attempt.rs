//! Compiles a cell, leaving out one hook after another until rustc accepts the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use oxbook_wire::Failure;

use super::compiler::{Build, Compiler};
use super::diagnostic::Diagnostic;
use super::items::{self, Item, Items, Kind};
use super::program::{Hook, Program, Surroundings};
use super::report::SourceMap;
use super::rustc::Options;
use super::scope::{Gone, Scope};
use super::syntax::{Cell, words};
use crate::jupyter::{Audience, Stdio};

const USE_AFTER_MOVE: &str = "E0382";
const UNINITIALISED: &str = "E0381";
const MOVE_WHILE_BORROWED: &str = "E0505";

pub struct Attempts<'a> {
    pub compiler: &'a mut Compiler,
    pub scope: &'a mut Scope,
    pub audience: &'a dyn Audience,
    pub cell: &'a Cell,
    pub surroundings: &'a Surroundings,
    /// Every item, the cell's own among them.
    pub items: &'a mut Items,
    /// The names that the cell defines anew.
    pub changed: &'a BTreeSet<&'a str>,
    pub options: Options,
    /// The code of the error that rustc gave last.
    pub error_code: &'a mut Option<String>,
}

pub struct Accepted {
    pub library: PathBuf,
    pub program: Program,
    pub generated: String,
    /// The type of each new variable.
    pub types: BTreeMap<String, String>,
    pub rejected: BTreeMap<Hook, Gone>,
}

impl Attempts<'_> {
    pub fn run(mut self) -> Result<Accepted, Failure> {
        let mut rejected = BTreeMap::new();
        loop {
            let (program, build) = self.build(
                Options {
                    full_paths: true,
                    ..self.options
                },
                |hook| !rejected.contains_key(hook),
            )?;
            let map = SourceMap::new(self.cell, &program, &build.generated);
            if let Ok(library) = build.library {
                let types = probed_types(&build.diagnostics, &map);
                return Ok(Accepted {
                    library,
                    program,
                    generated: build.generated,
                    types,
                    rejected,
                });
            }
            let Some(failure) = map.failure(&build.diagnostics, self.scope) else {
                return Err(Failure::new(
                    "CompileError",
                    build.library.err().unwrap_or_default().trim(),
                ));
            };
            let mut blamed = blame(&build.diagnostics, &map);
            // What looks like a mistake may only be a name from the prelude.
            if !self.options.runtime
                && (blamed.is_empty()
                    || blamed.iter().any(|(hook, _)| matches!(hook, Hook::Load(_))))
            {
                self.options.runtime = true;
                continue;
            }
            if self.drop_outdated_impls(&build.diagnostics, &map) {
                continue;
            }
            if blamed.is_empty() {
                self.check_bare_cell(&rejected)?;
                blamed = self.suspect_borrowers(&rejected)?;
            }
            let before = rejected.len();
            for (hook, why) in blamed {
                if let (Hook::Keep(name), Gone::Moved) = (&hook, why) {
                    rejected.insert(Hook::Release(name.clone()), why);
                }
                if let Hook::Load(name) = &hook {
                    self.scope.remove(name, why);
                }
                rejected.insert(hook, why);
            }
            if rejected.len() == before {
                return Err(failure);
            }
        }
    }

    fn build(
        &mut self,
        options: Options,
        wanted: impl Fn(&Hook) -> bool,
    ) -> Result<(Program, Build), Failure> {
        let program = Program::write(self.cell, self.surroundings, wanted);
        let code =
            items::source_of(&needed(self.items, self.cell, self.surroundings)) + &program.text;
        let build = self.compiler.build(code, options, self.audience)?;
        let mut errors = build
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error());
        if let Some(code) = errors
            .find_map(Diagnostic::code)
            .filter(|_| !options.full_paths)
        {
            *self.error_code = Some(code.into());
        }
        Ok((program, build))
    }

    /// An earlier `impl` that no longer fits its type would otherwise make the type impossible to change.
    fn drop_outdated_impls(&mut self, diagnostics: &[Diagnostic], map: &SourceMap) -> bool {
        let errors = diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .flat_map(|error| &error.spans);
        let outdated = self.items.iter().find_map(|item| {
            let Kind::Impl { header, .. } = &item.kind else {
                return None;
            };
            let is_outdated = self.changed.iter().any(|name| item.mentions(name))
                && self.cell.items().all(|own| own.source != item.source)
                && errors.clone().any(|span| map.is_in(item, span));
            is_outdated.then(|| (item.source.clone(), header.clone()))
        });
        let Some((source, header)) = outdated else {
            return false;
        };
        self.audience.print(
            Stdio::Stderr,
            format!(
                "An earlier `impl {header}` does not fit the new definition, and is left out.\n"
            ),
        );
        self.items.remove(&source);
        true
    }

    /// Fails with the user's own errors, worded as rustc would for their code alone.
    fn check_bare_cell(&mut self, rejected: &BTreeMap<Hook, Gone>) -> Result<(), Failure> {
        let options = Options {
            check_only: true,
            runtime: true,
            ..Options::default()
        };
        let (program, build) = self.build(options, |hook| {
            matches!(hook, Hook::Load(_)) && !rejected.contains_key(hook)
        })?;
        SourceMap::new(self.cell, &program, &build.generated)
            .failure(&build.diagnostics, self.scope)
            .map_or(Ok(()), Err)
    }

    /// For an error that only our hooks cause but that points at none: gives up the variables that may hold a borrow.
    fn suspect_borrowers(
        &mut self,
        rejected: &BTreeMap<Hook, Gone>,
    ) -> Result<Vec<(Hook, Gone)>, Failure> {
        let options = Options {
            check_only: true,
            runtime: true,
            full_paths: true,
            ..Options::default()
        };
        let wanted = |hook: &Hook| {
            matches!(hook, Hook::Load(_) | Hook::Probe(_)) && !rejected.contains_key(hook)
        };
        let (program, build) = self.build(options, wanted)?;
        let types = probed_types(
            &build.diagnostics,
            &SourceMap::new(self.cell, &program, &build.generated),
        );
        let may_borrow =
            |type_name: &str| type_name.contains(['&', '\'', '{']) || type_name.contains("dyn ");
        let suspects = types
            .into_iter()
            .filter(|(_, type_name)| may_borrow(type_name));
        Ok(suspects
            .map(|(name, _)| (Hook::Keep(name), Gone::Borrowed))
            .collect())
    }
}

/// The cell's own items, and the earlier ones that it can reach.
pub fn needed<'a>(
    items: &'a Items,
    cell: &'a Cell,
    surroundings: &'a Surroundings,
) -> Vec<&'a Item> {
    let in_types = surroundings
        .loads
        .iter()
        .flat_map(|(_, variable)| words(&variable.type_name));
    items.reached_from(in_types.chain(words(&cell.source)).collect())
}

/// The hooks that rustc's errors point at, and what that means for their variables.
fn blame(diagnostics: &[Diagnostic], map: &SourceMap) -> Vec<(Hook, Gone)> {
    let (mut blamed, mut lenders) = (Vec::new(), Vec::new());
    for error in diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
    {
        let hooks = |primary| {
            error
                .spans
                .iter()
                .filter(move |span| span.is_primary == primary)
                .filter_map(|span| map.hook_at(span))
        };
        let mut keepers: BTreeSet<_> = hooks(false)
            .filter(|hook| matches!(hook, Hook::Keep(_)))
            .collect();
        match (error.code(), hooks(true).next()) {
            (_, Some(load @ Hook::Load(_))) => blamed.push((load.clone(), Gone::Unnameable)),
            (Some(USE_AFTER_MOVE | UNINITIALISED), Some(hook)) => {
                blamed.push((hook.clone(), Gone::Moved))
            }
            (Some(MOVE_WHILE_BORROWED), Some(lender)) => {
                lenders.push((lender.clone(), Gone::Borrowed))
            }
            (_, Some(hook)) => drop(keepers.insert(hook)),
            // A type error in the user's code may well mention a hook that is not its cause.
            (Some(code), None)
                if !code.starts_with("E05") && !matches!(code, "E0373" | "E0716") =>
            {
                return Vec::new();
            }
            (_, None) => {}
        }
        blamed.extend(
            keepers
                .into_iter()
                .map(|hook| (hook.clone(), Gone::Borrowed)),
        );
    }
    // A lender can be kept once its borrower is not.
    if blamed.is_empty() { lenders } else { blamed }
}

/// Reads the types from rustc's warnings about `drop(&x)`. The last binding of a name counts.
fn probed_types(diagnostics: &[Diagnostic], map: &SourceMap) -> BTreeMap<String, String> {
    let warnings = diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.code() == Some("dropping_references"));
    let probed = warnings
        .flat_map(|warning| &warning.spans)
        .filter_map(|span| {
            let Hook::Probe(name) = map.hook_at(span)? else {
                return None;
            };
            let (_, type_name) = span.label.as_ref()?.strip_suffix('`')?.split_once("`&")?;
            Some((name.clone(), type_name.to_owned()))
        });
    probed.collect()
}
