//! Has the worker copy to disk the variables that are no frames. It copies frames by itself.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use oxbook_wire::{Answer, Failure, Recovered, Request, SavedValue};

use super::{Requester, Session};
use crate::cells::codecs::{self, Codec};
use crate::cells::compiled::Compiled;
use crate::cells::scope::Backup;
use crate::cells::tokens::bare;
use crate::jupyter::Stdio;

/// How long a cell waits for the codecs of earlier variables before it runs.
const PATIENCE: Duration = Duration::from_secs(4);

impl Session {
    /// Notes which copies a cell that has run may have put out of date.
    pub(super) fn outdate_backup(&mut self, compiled: &Compiled) {
        let cells = &mut self.cells;
        let adds_serde = compiled.cell.identifiers.contains("Deserialize");
        for (name, variable) in cells.scope.variables_mut() {
            let may_have_changed = compiled.loads.iter().any(|(loaded, _)| loaded == name)
                && (variable.mutable
                    || codecs::is_interior_mutable(&variable.type_name, &cells.items));
            let is_due = match variable.backup {
                Backup::Impossible => adds_serde,
                _ => may_have_changed,
            };
            if is_due {
                variable.backup = Backup::Due;
            }
        }
    }

    /// Copies what can be copied now, and starts compiling codecs for the rest.
    pub(super) fn start_backup(&mut self, audience: &Requester) -> Result<(), Failure> {
        let variables = self.cells.scope.variables();
        let due = variables
            .filter(|(_, variable)| matches!(variable.backup, Backup::Due) && !variable.is_frame());
        let due = due.map(|(name, _)| (name.clone(), None)).collect();
        let mut types = BTreeMap::new();
        for name in self.save(due, audience)? {
            let cells = &mut self.cells;
            let Some(variable) = cells.scope.get_mut(&name) else {
                continue;
            };
            if let Some(key) = codecs::key(&variable.type_name, &cells.items) {
                types.insert(key.clone(), variable.type_name.clone());
                variable.backup = Backup::Waiting(key);
            }
        }
        let cells = &mut self.cells;
        cells
            .codecs
            .request(types, &cells.items, &mut cells.compiler);
        self.continue_backup(audience).map(drop)
    }

    /// Copies the variables whose codecs have been compiled. Says whether others still wait.
    pub(super) fn continue_backup(&mut self, audience: &Requester) -> Result<bool, Failure> {
        let mut ready = Vec::new();
        let mut others_wait = false;
        for (name, variable) in self.cells.scope.variables_mut() {
            let Backup::Waiting(key) = &variable.backup else {
                continue;
            };
            match self.cells.codecs.get(key) {
                Codec::Compiling => others_wait = true,
                Codec::Ready(library, index) => ready.push((name.clone(), Some((library, index)))),
                Codec::Failed => variable.backup = Backup::Impossible,
            }
        }
        self.save(ready, audience)?;
        Ok(others_wait)
    }

    /// For before code that could end the worker.
    pub(super) fn finish_backup(&mut self, audience: &Requester) -> Result<(), Failure> {
        let start = Instant::now();
        while self.continue_backup(audience)?
            && start.elapsed() < PATIENCE
            && !self.interrupt.is_raised()
        {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.compiling += start.elapsed();
        Ok(())
    }

    /// For before the kernel ends the worker itself. The worker answers only when it has written all.
    pub(super) fn flush_backup(&mut self, audience: &Requester) {
        let flushed = self.finish_backup(audience);
        if let Err(why) =
            flushed.and_then(|()| self.ask_worker(&Request::SaveValues(Vec::new()), audience))
        {
            audience.print(Stdio::Stderr, format!("{}\n", why.message));
        }
    }

    /// Gives the names of the variables for which the worker had no codec.
    fn save(
        &mut self,
        variables: Vec<(String, Option<(std::path::PathBuf, usize)>)>,
        audience: &Requester,
    ) -> Result<Vec<String>, Failure> {
        if variables.is_empty() {
            return Ok(Vec::new());
        }
        let mut wanted = BTreeMap::new();
        for (name, codec) in variables {
            self.values_saved += 1;
            let saved = SavedValue {
                name: bare(&name).into(),
                file: self.values_saved,
                codec,
            };
            wanted.insert(name, saved);
        }
        let request = Request::SaveValues(wanted.values().cloned().collect());
        let Answer::Names(without_codec) = self.ask_worker(&request, audience)? else {
            return Ok(Vec::new());
        };
        let mut unsaved = Vec::new();
        for (name, saved) in wanted {
            let Some(variable) = self.cells.scope.get_mut(&name) else {
                continue;
            };
            if without_codec.contains(&saved.name) {
                variable.backup = Backup::Impossible;
                unsaved.push(name);
            } else {
                variable.backup = Backup::Saved(saved);
            }
        }
        Ok(unsaved)
    }

    /// The request that binds those of these variables that have a current copy.
    pub(super) fn request_for_values<'a>(
        &self,
        names: impl Iterator<Item = &'a String>,
    ) -> Option<Request> {
        let saved: Vec<_> = names
            .filter_map(|name| match &self.cells.scope.get(name)?.backup {
                Backup::Saved(saved) => Some(saved.clone()),
                _ => None,
            })
            .collect();
        (!saved.is_empty()).then_some(Request::LoadValues(saved))
    }

    pub(super) fn load_values<'a>(
        &mut self,
        names: impl Iterator<Item = &'a String>,
        audience: &Requester,
    ) -> Result<Recovered, Failure> {
        let request = self.request_for_values(names);
        Ok(
            match request
                .map(|request| self.ask_worker(&request, audience))
                .transpose()?
            {
                Some(Answer::Recovered(recovered)) => recovered,
                _ => Recovered::default(),
            },
        )
    }
}
