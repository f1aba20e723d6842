//! Brings variables and views into a new worker, and says what did not come back.

use oxbook_wire::{Answer, Failure, Recovered, Request};

use super::{Requester, Session};
use crate::cells::scope::Gone;
use crate::cells::tokens::bare;

impl Session {
    /// Adds the report to `cause`.
    pub(super) fn recover(&mut self, cause: Failure, audience: &Requester) -> Failure {
        cause.with_detail(self.restore(audience))
    }

    pub(super) fn restore(&mut self, audience: &Requester) -> String {
        self.cells.statics = Default::default();
        let names: Vec<_> = self
            .cells
            .scope
            .variables()
            .map(|(name, _)| name.clone())
            .collect();
        let mut report = vec![
            "A new worker has started. Functions, types and permanent tables remain.".to_owned(),
        ];
        // Values first, since one whose `Deserialize` ends the worker must not take the frames along.
        let values = self.request_for_values(names.iter());
        let values = values.and_then(|request| self.ask_to_recover(&request, audience));
        let variables = names.iter().map(|name| bare(name).into()).collect();
        let recovered = match self.ask_to_recover(&Request::Recover { variables }, audience) {
            Some(mut recovered) => {
                let values = values.unwrap_or_default();
                recovered.values = values.values;
                recovered.lost.extend(values.lost);
                recovered
            }
            None => {
                self.worker.discard_backup();
                report.push(
                    "The backup could not be read, so the variables and temporary views are lost."
                        .into(),
                );
                Recovered::default()
            }
        };
        let is_back = |name: &str| {
            recovered
                .frames
                .iter()
                .chain(&recovered.values)
                .any(|own| own == bare(name))
        };
        let mut others = Vec::new();
        for name in names.into_iter().filter(|name| !is_back(name)) {
            self.cells.scope.remove(&name, Gone::WorkerDied);
            if recovered.lost.iter().all(|(lost, _)| lost != bare(&name)) {
                others.push(name);
            }
        }
        let lists = [
            ("Frames restored", recovered.frames),
            ("Variables restored", recovered.values),
            ("Views restored", recovered.views),
            ("Variables lost", others),
        ];
        for (what, mut names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            names.sort();
            report.push(format!("{what}: {}.", names.join(", ")));
        }
        report.extend(
            recovered
                .lost
                .iter()
                .map(|(name, why)| format!("`{name}` is lost: {why}.")),
        );
        report.join("\n")
    }

    fn ask_to_recover(&mut self, request: &Request, audience: &Requester) -> Option<Recovered> {
        match self.worker.ask(request, audience) {
            Ok(Ok(Answer::Recovered(recovered))) => Some(recovered),
            _ => None,
        }
    }
}
