//! `%%configure`.

use oxbook_magics::{Configuration, Dialect, Optimisation};
use oxbook_wire::{BACKUP_MB, DIALECT_VARIABLE, FETCH_MB, Failure, HELD_ROWS, ROWS, Setting};

use super::{Requester, Session, usage};
use crate::cells::scope::Variable;
use crate::jupyter::Stdio;

/// polars has a pool of threads, and the models another.
const THREAD_VARIABLES: [&str; 2] = ["POLARS_MAX_THREADS", "RAYON_NUM_THREADS"];

impl Session {
    pub(super) fn configure(
        &mut self,
        asked: Configuration,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let environment = self.environment(audience)?;
        let read = |variable: &str| {
            environment
                .get(variable)
                .and_then(|value| value.parse::<u64>().ok())
        };
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
        let before = read(THREAD_VARIABLES[0]).unwrap_or(cores);
        let threads = asked.threads.unwrap_or(before);
        if threads != before {
            self.set_threads(threads, asked.force, audience)?;
        }
        let mut shown = format!("threads: {threads}\n");
        let numbers: [(_, _, Setting); 4] = [
            ("rows", asked.rows, ROWS),
            ("held_rows", asked.held_rows, HELD_ROWS),
            ("backup_mb", asked.backup_mb, BACKUP_MB),
            ("fetch_mb", asked.fetch_mb, FETCH_MB),
        ];
        for (name, value, setting) in numbers {
            if let Some(value) = value {
                self.set_environment(setting.variable, value.to_string(), audience)?;
            }
            shown += &format!(
                "{name}: {}\n",
                value.or(read(setting.variable)).unwrap_or(setting.default)
            );
        }
        self.cells.optimisation = asked.optimisation.unwrap_or(self.cells.optimisation);
        shown += &match self.cells.optimisation {
            Optimisation::Auto => "opt: auto\n".into(),
            Optimisation::Level(level) => format!("opt: {level}\n"),
        };
        if let Some(dialect) = asked.dialect {
            self.set_environment(DIALECT_VARIABLE, dialect.name().into(), audience)?;
        }
        let dialect = asked
            .dialect
            .or_else(|| Dialect::parse(environment.get(DIALECT_VARIABLE)?).ok());
        shown += &format!("dialect: {}\n", dialect.unwrap_or_default().name());
        if !asked.ignored.is_empty() {
            shown += &format!(
                "Ignored, because oxbook does not start a cluster: {}.\n",
                asked.ignored.join(", ")
            );
        }
        audience.print(Stdio::Stdout, shown);
        Ok(())
    }

    /// A pool's size is fixed when it starts, so this takes a new worker.
    fn set_threads(
        &mut self,
        threads: u64,
        force: bool,
        audience: &Requester,
    ) -> Result<(), Failure> {
        // A plan may hold compiled code, which no backup can.
        let is_safe = |variable: &Variable| variable.short_type() == "DataFrame";
        let at_risk: Vec<_> = self
            .cells
            .scope
            .variables()
            .filter(|(_, variable)| !is_safe(variable))
            .map(|(name, _)| name.as_str())
            .collect();
        if !force && !at_risk.is_empty() {
            return Err(usage(format!(
                "Changing the threads starts a new worker, which may lose these variables: {}. Write `%%configure -f` to go ahead.",
                at_risk.join(", ")
            )));
        }
        for name in THREAD_VARIABLES {
            self.set_environment(name, threads.to_string(), audience)?;
        }
        self.restart(audience);
        Ok(())
    }

    pub(super) fn restart(&mut self, audience: &Requester) {
        self.flush_backup(audience);
        self.worker.restart();
        audience.print(Stdio::Stdout, self.restore(audience) + "\n");
    }
}
