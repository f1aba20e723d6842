//! One notebook's state: sends each cell to the compiler or straight to the worker.

use std::path::Path;
use std::sync::Arc;

use oxbook_magics::{Command, SqlCell};
use oxbook_wire::{Answer, Failure, Outcome, Request};
use serde_json::{Map, Value};

use crate::cells::Cells;
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Handler, Stdio};
use crate::worker::{Death, Supervisor};

pub struct Session {
    worker: Supervisor,
    cells: Cells,
}

impl Session {
    /// Returns at once: the worker loads and the compiler warms up behind the first requests.
    /// Must be called while the process has one thread.
    pub fn start(
        installation: Installation,
        scratch: &Path,
        kernel_id: Option<&str>,
        interrupt: Interrupt,
    ) -> anyhow::Result<Self> {
        let cells = Cells::start(installation.clone(), scratch, interrupt.clone())?;
        Ok(Self { worker: Supervisor::start(installation, scratch, kernel_id, interrupt), cells })
    }

    fn ask_worker(&mut self, request: &Request, audience: &Arc<dyn Audience>) -> Outcome {
        match self.worker.ask(request, audience) {
            Ok(outcome) => outcome,
            Err(Death(death)) => Err(match self.cells.scope.lose_variables().as_slice() {
                [] => death,
                lost => death.with_detail(format!("These variables are lost: {}.", lost.join(", "))),
            }),
        }
    }

    fn run_sql(&mut self, cell: Box<SqlCell>, audience: &Arc<dyn Audience>) -> Result<(), Failure> {
        let variable = cell.variable.clone();
        self.ask_worker(&Request::Sql(cell), audience)?;
        if let Some(name) = variable {
            self.cells.scope.bind_frame(name);
        }
        Ok(())
    }

    fn run_rust(&mut self, code: &str, audience: &Arc<dyn Audience>) -> Result<(), Failure> {
        let Some(cell) = self.cells.compile(code, audience.as_ref())? else { return Ok(()) };
        if !cell.outdated.is_empty() {
            let names = cell.outdated.join(", ");
            audience.print(Stdio::Stderr, format!("Dropped, because their type was defined anew: {names}\n"));
            self.ask_worker(&Request::Forget { variables: cell.outdated.clone() }, audience)?;
        }
        let request = Request::Cell { library: cell.library.clone(), discard: cell.discarded() };
        let outcome = self.ask_worker(&request, audience).map(drop);
        self.cells.conclude(cell, outcome)
    }
}

impl Handler for Session {
    fn execute(&mut self, code: &str, audience: Arc<dyn Audience>) -> Result<(), Failure> {
        match oxbook_magics::parse(code).map_err(|why| Failure::new("UsageError", why))? {
            Command::Rust(code) => self.run_rust(code, &audience),
            Command::Sql(cell) => self.run_sql(cell, &audience),
        }
    }

    fn view_request(&mut self, mut request: Map<String, Value>, audience: Arc<dyn Audience>) -> Result<(), Failure> {
        let (Some(Value::String(result)), Some(spec)) = (request.remove("result"), request.remove("spec")) else {
            return Err(Failure::new("ChartError", "The request must name a result and a spec."));
        };
        self.ask_worker(&Request::Chart { result, spec }, &audience).map(drop)
    }

    fn complete(&mut self, code: &str, cursor: usize, audience: Arc<dyn Audience>) -> Option<(usize, Vec<String>)> {
        let (sql, offset) = sql_within(code)?;
        match self.ask_worker(&Request::Complete { sql, cursor: cursor.checked_sub(offset)? }, &audience) {
            Ok(Answer::Completions { start, names }) => Some((offset + start, names)),
            _ => None,
        }
    }

    fn describe(&mut self, code: &str, cursor: usize, audience: Arc<dyn Audience>) -> Option<String> {
        let (sql, offset) = sql_within(code)?;
        match self.ask_worker(&Request::Describe { sql, cursor: cursor.checked_sub(offset)? }, &audience) {
            Ok(Answer::Description(text)) => Some(text),
            _ => None,
        }
    }
}

/// A SQL cell's statements, and the byte at which they start.
fn sql_within(code: &str) -> Option<(String, usize)> {
    let Ok(Command::Sql(cell)) = oxbook_magics::parse(code) else { return None };
    let offset = code.len() - cell.text.len();
    Some((cell.text, offset))
}
