//! Runs a Rust cell, and records what it did to the variables.

use std::path::{Path, PathBuf};
use std::time::Instant;

use oxbook_magics::Repeats;
use oxbook_wire::{Answer, Failure, Request};

use super::{Requester, Session, usage};
use crate::cells::compiled::{Change, Compiled};
use crate::cells::scope::Gone;
use crate::cells::syntax::Cell;
use crate::cells::tokens::bare;
use crate::jupyter::Stdio;
use crate::worker::Death;

impl Session {
    pub(super) fn run_rust(
        &mut self,
        code: &str,
        repeats: Option<Repeats>,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let start = Instant::now();
        let compiled = self.compile(code, repeats, audience);
        let compiled =
            compiled.map_err(|failure| self.shell_escape(code, &failure).unwrap_or(failure));
        self.compiling += start.elapsed();
        let Some(compiled) = compiled? else {
            return Ok(());
        };
        for notice in &compiled.notices {
            audience.print(Stdio::Stderr, format!("{notice}\n"));
        }
        self.forget(&compiled.dropped, &compiled.dropped_constants, audience)?;
        if !compiled.is_brief || compiled.moved().next().is_some() {
            self.finish_backup(audience)?;
        }
        let request = Request::Cell {
            library: compiled.accepted.library.clone(),
            has_statics: compiled.statics.is_some(),
        };
        let outcome = match self.worker.ask(&request, audience) {
            Ok(outcome) => outcome,
            Err(Death(cause)) => return Err(self.recover(cause, audience)),
        };
        let is_loaded = !outcome
            .as_ref()
            .is_err_and(|failure| failure.name == oxbook_wire::LOAD_ERROR);
        if !is_loaded {
            return outcome.map(drop);
        }
        if let Some(statics) = &compiled.statics {
            self.cells.statics = statics.clone();
        }
        let concluded = match outcome {
            Ok(Answer::Exit(Some(exit))) => self.bind(&compiled, exit, audience),
            Ok(_) => self.end_within_macro(&compiled, audience),
            Err(failure) => {
                let lost = self.give_up_moved(&compiled, audience)?;
                Err(lost
                    .into_iter()
                    .fold(compiled.locate(failure), Failure::with_detail))
            }
        };
        self.outdate_backup(&compiled);
        self.start_backup(audience).and(concluded)
    }

    fn compile(
        &mut self,
        code: &str,
        repeats: Option<Repeats>,
        audience: &Requester,
    ) -> Result<Option<Compiled>, Failure> {
        let mut cell = Cell::load(code, &self.source_folder())?;
        if let Some(repeats) = repeats {
            cell = cell.repeated(repeats);
        }
        self.cells.compile(&cell, audience.as_ref())
    }

    /// Where `mod` and `include_str!` look: beside the file that `%run` is in, or the notebook.
    fn source_folder(&self) -> PathBuf {
        match self.running.last().and_then(|file| file.parent()) {
            Some(folder) => folder.into(),
            None => std::path::absolute(Path::new(".")).unwrap_or_default(),
        }
    }

    /// IPython's `!command` can be Rust too, so it is only recognised once it has failed as that.
    fn shell_escape(&self, code: &str, failure: &Failure) -> Option<Failure> {
        let mut lines = code
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with("//"));
        let command = lines.next()?.strip_prefix('!')?.trim_start();
        let word = command
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()?;
        let is_rust = command.starts_with('(')
            || command[word.len()..].starts_with(['(', '!', ':'])
            || self.cells.scope.get(word).is_some()
            || self.cells.scope.why_gone(word).is_some();
        (failure.name == "CompileError" && !is_rust).then(|| {
            usage("In Rust, `!` means \"not\". To run a shell command, start its cell with a line `%%sh`, and leave out the `!`.")
        })
    }

    fn forget(
        &mut self,
        variables: &[String],
        constants: &[String],
        audience: &Requester,
    ) -> Result<(), Failure> {
        if variables.is_empty() && constants.is_empty() {
            return Ok(());
        }
        let request = Request::Forget {
            variables: variables.iter().map(|name| bare(name).into()).collect(),
            constants: constants.into(),
        };
        self.ask_worker(&request, audience).map(drop)
    }

    fn bind(
        &mut self,
        compiled: &Compiled,
        exit: usize,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let mut gone = Vec::new();
        for (name, change) in compiled.changes(exit) {
            match change {
                Change::Bound(variable) => self.cells.scope.bind(name, variable),
                Change::Gone(why, remedy) => {
                    self.cells
                        .scope
                        .remove_with_remedy(&name, why, remedy.as_deref());
                    gone.push(name);
                }
            }
        }
        self.forget(&gone, &[], audience)
    }

    fn end_within_macro(
        &mut self,
        compiled: &Compiled,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let mut lines = self.give_up_moved(compiled, audience)?;
        if !compiled.cell.bindings(compiled.cell.last_exit()).is_empty() {
            lines.push(
                "The cell returned from within a macro, so its new variables are not kept.".into(),
            );
        }
        lines
            .iter()
            .for_each(|line| audience.print(Stdio::Stderr, format!("{line}\n")));
        Ok(())
    }

    /// For a cell that did not reach an exit. Gives the lines that say what became of the variables
    /// that it had taken.
    fn give_up_moved(
        &mut self,
        compiled: &Compiled,
        audience: &Requester,
    ) -> Result<Vec<String>, Failure> {
        let reassigned = compiled.moved().filter(|name| compiled.reassigns(name));
        let restored = self.load_values(reassigned, audience)?.values;
        let gone = compiled
            .moved()
            .filter(|name| !restored.iter().any(|own| own == bare(name)));
        let gone: Vec<_> = gone
            .filter(|name| self.cells.scope.remove(name, Gone::Moved))
            .cloned()
            .collect();
        let lists = [
            (
                "The cell had moved these, so they are as they were before it",
                restored,
            ),
            ("The cell had moved these, so they are gone", gone),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        Ok(lists
            .map(|(what, names)| format!("{what}: {}.", names.join(", ")))
            .collect())
    }
}
