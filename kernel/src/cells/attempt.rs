//! Compiles a cell, leaving out one hook after another until rustc accepts the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use oxbook_wire::Failure;

use super::compiler::{Build, Compiler};
use super::diagnostic::Diagnostic;
use super::program::{Hook, Program};
use super::report::SourceMap;
use super::rustc::Options;
use super::scope::{Gone, Scope, Variable};
use super::syntax::Cell;

const USE_AFTER_MOVE: &str = "E0382";
const UNINITIALISED: &str = "E0381";
const MOVE_WHILE_BORROWED: &str = "E0505";

pub struct Attempts<'a> {
    pub compiler: &'a mut Compiler,
    pub scope: &'a mut Scope,
    pub cell: &'a Cell,
    pub loads: &'a [(String, Variable)],
    pub optimise: bool,
}

pub struct Accepted {
    pub library: PathBuf,
    pub program: Program,
    pub generated: String,
    pub remark: Option<String>,
    /// The type of each new variable.
    pub types: BTreeMap<String, String>,
    pub rejected: BTreeMap<Hook, Gone>,
}

impl Attempts<'_> {
    pub fn run(mut self) -> Result<Accepted, Failure> {
        let mut rejected = BTreeMap::new();
        let options = Options { optimise: self.optimise, check_only: false, full_paths: true };
        loop {
            let (program, build) = self.build(options, |hook| !rejected.contains_key(hook))?;
            let map = SourceMap::new(self.cell, &program, &build.generated);
            if let Ok(library) = build.library {
                let types = probed_types(&build.diagnostics, &map);
                return Ok(Accepted {
                    library,
                    program,
                    generated: build.generated,
                    remark: build.remark,
                    types,
                    rejected,
                });
            }
            let Some(failure) = map.failure(&build.diagnostics, self.scope) else {
                return Err(Failure::new("CompileError", build.library.err().unwrap_or_default().trim()));
            };
            let mut blamed = blame(&build.diagnostics, &map);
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

    fn build(&mut self, options: Options, wanted: impl Fn(&Hook) -> bool) -> Result<(Program, Build), Failure> {
        let program = Program::write(self.cell, self.loads, wanted);
        let items = self.cell.items.iter().map(|item| &self.cell.source[item.range.clone()]);
        let parts: Vec<_> =
            self.cell.commands.iter().map(String::as_str).chain(items).chain([&*program.text]).collect();
        let build = self.compiler.build(parts.join("\n"), options)?;
        Ok((program, build))
    }

    /// Fails with the user's own errors, worded as rustc would for their code alone.
    fn check_bare_cell(&mut self, rejected: &BTreeMap<Hook, Gone>) -> Result<(), Failure> {
        let options = Options { check_only: true, ..Options::default() };
        let (program, build) =
            self.build(options, |hook| matches!(hook, Hook::Load(_)) && !rejected.contains_key(hook))?;
        SourceMap::new(self.cell, &program, &build.generated)
            .failure(&build.diagnostics, self.scope)
            .map_or(Ok(()), Err)
    }

    /// For an error that only our hooks cause but that points at none: gives up the variables that may hold a borrow.
    fn suspect_borrowers(&mut self, rejected: &BTreeMap<Hook, Gone>) -> Result<Vec<(Hook, Gone)>, Failure> {
        let options = Options { check_only: true, full_paths: true, ..Options::default() };
        let wanted = |hook: &Hook| matches!(hook, Hook::Load(_) | Hook::Probe(_)) && !rejected.contains_key(hook);
        let (program, build) = self.build(options, wanted)?;
        let types = probed_types(&build.diagnostics, &SourceMap::new(self.cell, &program, &build.generated));
        let may_borrow = |type_name: &str| type_name.contains(['&', '\'', '{']) || type_name.contains("dyn ");
        let suspects = types.into_iter().filter(|(_, type_name)| may_borrow(type_name));
        Ok(suspects.map(|(name, _)| (Hook::Keep(name), Gone::Borrowed)).collect())
    }
}

/// The hooks that rustc's errors point at, and what that means for their variables.
fn blame(diagnostics: &[Diagnostic], map: &SourceMap) -> Vec<(Hook, Gone)> {
    let (mut blamed, mut lenders) = (Vec::new(), Vec::new());
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        let hooks = |primary| {
            error.spans.iter().filter(move |span| span.is_primary == primary).filter_map(|span| map.hook_at(span))
        };
        let mut keepers: BTreeSet<_> = hooks(false).filter(|hook| matches!(hook, Hook::Keep(_))).collect();
        match (error.code(), hooks(true).next()) {
            (_, Some(load @ Hook::Load(_))) => blamed.push((load.clone(), Gone::Unnameable)),
            (Some(USE_AFTER_MOVE | UNINITIALISED), Some(hook)) => blamed.push((hook.clone(), Gone::Moved)),
            (Some(MOVE_WHILE_BORROWED), Some(lender)) => lenders.push((lender.clone(), Gone::Borrowed)),
            (_, Some(hook)) => drop(keepers.insert(hook)),
            // A type error in the user's code may well mention a hook that is not its cause.
            (Some(code), None) if !code.starts_with("E05") && !matches!(code, "E0373" | "E0716") => return Vec::new(),
            (_, None) => {}
        }
        blamed.extend(keepers.into_iter().map(|hook| (hook.clone(), Gone::Borrowed)));
    }
    // A lender can be kept once its borrower is not.
    if blamed.is_empty() { lenders } else { blamed }
}

/// Reads the types from rustc's warnings about `drop(&x)`. The last binding of a name counts.
fn probed_types(diagnostics: &[Diagnostic], map: &SourceMap) -> BTreeMap<String, String> {
    let warnings = diagnostics.iter().filter(|diagnostic| diagnostic.code() == Some("dropping_references"));
    let probed = warnings.flat_map(|warning| &warning.spans).filter_map(|span| {
        let Hook::Probe(name) = map.hook_at(span)? else { return None };
        let (_, type_name) = span.label.as_ref()?.strip_suffix('`')?.split_once("`&")?;
        Some((name.clone(), type_name.to_owned()))
    });
    probed.collect()
}
