//! Brings frames and views into a new worker, and says what did not come back.

use oxbook_wire::{Answer, Failure, Recovered, Request};

use super::{Requester, Session};
use crate::cells::scope::{DATA_FRAME, Gone, LAZY_FRAME, Variable};
use crate::cells::syntax::bare;

impl Session {
    /// Adds the report to `cause`.
    pub(super) fn recover(&mut self, cause: Failure, audience: &Requester) -> Failure {
        cause.with_detail(self.restore(audience))
    }

    pub(super) fn restore(&mut self, audience: &Requester) -> String {
        let before: Vec<_> = self
            .cells
            .scope
            .variables()
            .map(|(name, variable)| (name.clone(), variable.mutable))
            .collect();
        let variables = before.iter().map(|(name, _)| bare(name).into()).collect();
        let mut report = vec![
            "A new worker has started. Functions, types and permanent tables remain.".to_owned(),
        ];
        let recovered = match self.worker.ask(&Request::Recover { variables }, audience) {
            Ok(Ok(Answer::Recovered(recovered))) => recovered,
            _ => {
                self.worker.discard_backup();
                report.push(
                    "The backup could not be read, so the frames and temporary views are lost."
                        .into(),
                );
                Recovered::default()
            }
        };
        let (mut frames, mut others) = (Vec::new(), Vec::new());
        for (name, mutable) in before {
            let kinds = [
                (&recovered.data_frames, DATA_FRAME),
                (&recovered.lazy_frames, LAZY_FRAME),
            ];
            if let Some((_, type_name)) = kinds
                .into_iter()
                .find(|(names, _)| names.iter().any(|found| found == bare(&name)))
            {
                self.cells.scope.bind(
                    name.clone(),
                    Variable {
                        type_name: type_name.into(),
                        mutable,
                    },
                );
                frames.push(name);
            } else {
                self.cells.scope.remove(&name, Gone::WorkerDied);
                others.extend(
                    recovered
                        .lost
                        .iter()
                        .all(|(lost, _)| *lost != name)
                        .then_some(name),
                );
            }
        }
        let lists = [
            ("Frames restored", frames),
            ("Views restored", recovered.views),
            ("Variables lost", others),
        ];
        report.extend(
            lists
                .iter()
                .filter(|(_, names)| !names.is_empty())
                .map(|(what, names)| format!("{what}: {}.", names.join(", "))),
        );
        report.extend(
            recovered
                .lost
                .iter()
                .map(|(name, why)| format!("`{name}` is lost: {why}.")),
        );
        report.join("\n")
    }
}
