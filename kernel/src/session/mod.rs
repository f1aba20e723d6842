//! One notebook's state: sends each cell to the compiler, to the worker, or to a magic.

mod backup;
mod capture;
mod cluster;
mod configure;
mod directives;
mod files;
mod magics;
mod quick_build;
mod recovery;
mod rust;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use oxbook_magics::{Brackets, Command, SqlCell};
use oxbook_wire::{Answer, Dialect, Failure, Outcome, Request};
use serde_json::{Map, Value};

use crate::assist::Assistant;
use crate::cells::Cells;
use crate::cells::scope::DATA_FRAME;
use crate::cells::syntax::Cell;
use crate::installation::{Installation, Profile, optimised};
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Completeness, Handler, HistoryEntry, Stdio};
use crate::secrets;
use crate::worker::{Death, Supervisor};

type Requester = Arc<dyn Audience>;

pub struct Session {
    worker: Supervisor,
    cells: Cells,
    assistant: Assistant,
    interrupt: Interrupt,
    history: Vec<HistoryEntry>,
    /// The files that `%run` is in the middle of, outermost first.
    running: Vec<PathBuf>,
    /// The time spent in the compiler so far.
    compiling: Duration,
    times_every_cell: bool,
    /// Whether the worker was last told a cell's id.
    is_in_named_cell: bool,
    /// What befell the worker while no cell was running, to be told in the next.
    untold: Option<Failure>,
    may_mention_faster_build: bool,
    /// Numbers the backup's files.
    values_saved: u64,
}

impl Session {
    /// Returns at once: the worker loads behind the first requests.
    /// Must be called while the process has one thread.
    pub fn start(
        installation: Installation,
        scratch: &Path,
        kernel_id: Option<&str>,
        interrupt: Interrupt,
    ) -> anyhow::Result<Self> {
        let cells = Cells::start(installation.clone(), scratch, interrupt.clone())?;
        Ok(Self {
            may_mention_faster_build: installation.profile == Profile::Quick
                && optimised::is_wanted(),
            worker: Supervisor::start(installation.clone(), scratch, kernel_id, interrupt.clone())?,
            cells,
            assistant: Assistant::new(installation, scratch, interrupt.clone()),
            interrupt,
            history: Vec::new(),
            running: Vec::new(),
            compiling: Duration::ZERO,
            times_every_cell: false,
            is_in_named_cell: false,
            untold: None,
            values_saved: 0,
        })
    }

    fn ask_worker(&mut self, request: &Request, audience: &Requester) -> Outcome {
        self.worker
            .ask(request, audience)
            .unwrap_or_else(|Death(cause)| Err(self.recover(cause, audience)))
    }

    /// Replaces a worker that died between requests, so that the next one can still be served.
    fn revive(&mut self, audience: &Requester) {
        if let Err(Death(cause)) = self.worker.check() {
            self.untold = Some(self.recover(cause, audience));
        }
    }

    fn run_text(&mut self, code: &str, audience: &Requester) -> Result<(), Failure> {
        let outcome = oxbook_magics::parse(code)
            .map_err(usage)
            .and_then(|command| self.run(command, audience));
        outcome.map_err(|failure| secrets::mask_failure(failure, code))
    }

    fn run(&mut self, command: Command, audience: &Requester) -> Result<(), Failure> {
        if self.interrupt.is_raised() {
            return Err(Failure::interrupted());
        }
        let print = |text| audience.print(Stdio::Stdout, text);
        match command {
            Command::Rust(code) => self.run_rust(&code, None, audience)?,
            Command::Timeit(code, repeats) => self.run_rust(&code, Some(repeats), audience)?,
            Command::Sql(cell) => self.run_sql(cell, audience)?,
            Command::Sequence(steps) => steps
                .into_iter()
                .try_for_each(|step| self.run(step, audience))?,
            Command::Time(body) => self.timed(audience, |session| session.run(*body, audience))?,
            Command::Capture { variable, body } => self.capture(variable, *body, audience)?,
            Command::Print(text) => print(text),
            Command::Show { mime_type, content } => magics::show(mime_type, content, audience),
            Command::Who(names) => print(self.who(&names)?),
            Command::History { numbered } => print(self.listed_history(numbered)),
            Command::ShowEnvironment(name) => print(self.shown_environment(name, audience)?),
            Command::SetEnvironment { name, value } => {
                let shown = format!("env: {name}={}\n", secrets::mask_value(&name, &value));
                self.set_environment(&name, value, audience)?;
                print(shown);
            }
            Command::Run(path) => self.run_file(&path, audience)?,
            Command::Load(path) => audience.replace_cell(files::loaded(&path)?),
            Command::WriteFile {
                path,
                append,
                content,
            } => print(files::write(&path, append, &content)?),
            Command::Shell { program, script } => {
                self.finish_backup(audience)?;
                let program = program.into();
                self.ask_worker(&Request::Shell { program, script }, audience)?;
            }
            Command::Configure(configuration) => self.configure(configuration, audience)?,
            Command::Connect(address) => print(self.connect(address, audience)?),
            Command::Disconnect => print(self.disconnect(audience)?),
            Command::Directive(directive) => self.follow(directive, audience)?,
        }
        Ok(())
    }

    fn run_sql(&mut self, cell: Box<SqlCell>, audience: &Requester) -> Result<(), Failure> {
        let variable = cell.variable.clone();
        let is_local = cell.is_local || cell.dialect == Some(Dialect::Polars);
        let start = Instant::now();
        self.ask_worker(&Request::Sql(cell), audience)?;
        if let Some(name) = variable {
            self.cells.scope.bind_immutable(name, DATA_FRAME);
        }
        self.mention_faster_build(start.elapsed(), is_local, audience);
        Ok(())
    }

    /// Puts a question about a SQL cell to the worker. Gives its answer, and the byte at which the statements start.
    fn ask_about_sql(
        &mut self,
        code: &str,
        cursor: usize,
        audience: &Requester,
        question: fn(String, usize, bool, Option<Dialect>) -> Request,
    ) -> Option<(Outcome, usize)> {
        let command = oxbook_magics::parse(code).ok()?;
        let Command::Sql(cell) = command.last() else {
            return None;
        };
        let offset = code.len() - cell.text.len();
        let question = question(
            cell.text.clone(),
            cursor
                .checked_sub(offset)
                .filter(|at| *at > 0 || code[..offset].ends_with(' '))?,
            cell.is_local,
            cell.dialect,
        );
        self.revive(audience);
        Some((self.ask_worker(&question, audience), offset))
    }
}

fn usage(why: impl ToString) -> Failure {
    Failure::new("UsageError", why)
}

impl Handler for Session {
    fn execute(
        &mut self,
        code: &str,
        number: Option<usize>,
        audience: Requester,
    ) -> Result<(), Failure> {
        self.history.extend(number.map(|number| HistoryEntry {
            number,
            code: secrets::mask_code(code),
        }));
        self.running.clear();
        self.revive(&audience);
        if let Some(Failure {
            message, detail, ..
        }) = self.untold.take()
        {
            audience.print(
                Stdio::Stderr,
                format!(
                    "Since the last cell, {message}.\n{}\n",
                    detail.unwrap_or_default()
                ),
            );
        }
        let cell_id = audience.cell_id().map(Into::into);
        if std::mem::replace(&mut self.is_in_named_cell, cell_id.is_some()) || cell_id.is_some() {
            self.ask_worker(&Request::Enter { cell_id }, &audience)?;
        }
        self.continue_backup(&audience)?;
        if self.times_every_cell {
            self.timed(&audience, |session| session.run_text(code, &audience))
        } else {
            self.run_text(code, &audience)
        }
    }

    fn history(&self) -> &[HistoryEntry] {
        &self.history
    }

    fn completeness(&self, code: &str) -> Completeness {
        let Ok(command) = oxbook_magics::parse(code) else {
            return Completeness::Invalid;
        };
        let ends_in_blank_line = code.trim_end_matches([' ', '\t']).ends_with('\n');
        if code.trim_start().starts_with("%%") && !ends_in_blank_line {
            let ends_query =
                matches!(command.last(), Command::Sql(_)) && code.trim_end().ends_with(';');
            return if ends_query {
                Completeness::Complete
            } else {
                Completeness::Incomplete(0)
            };
        }
        let Command::Rust(code) = command.last() else {
            return Completeness::Complete;
        };
        let brackets = Brackets::of(code);
        match Cell::parse(code) {
            _ if brackets.is_mismatched => Completeness::Invalid,
            _ if brackets.is_in_text_or_comment() => Completeness::Incomplete(0),
            _ if !brackets.is_closed() => Completeness::Incomplete(brackets.closers().len()),
            Ok(cell) if cell.is_unfinished && !ends_in_blank_line => Completeness::Incomplete(0),
            Ok(cell) if !cell.has_syntax_error => Completeness::Complete,
            _ => Completeness::Invalid,
        }
    }

    fn view_request(
        &mut self,
        mut request: Map<String, Value>,
        audience: Requester,
    ) -> Result<Value, Failure> {
        let Some(Value::String(result)) = request.remove("result") else {
            return Err(Failure::new("ViewError", "The request must name a result."));
        };
        self.revive(&audience);
        let answer = self.ask_worker(
            &Request::View {
                result,
                request: request.into(),
            },
            &audience,
        )?;
        Ok(if let Answer::View(answer) = answer {
            answer
        } else {
            Value::Null
        })
    }

    fn complete(
        &mut self,
        code: &str,
        cursor: usize,
        audience: Requester,
    ) -> Option<(usize, Vec<String>)> {
        match self.ask_about_sql(code, cursor, &audience, |sql, cursor, is_local, dialect| {
            Request::Complete {
                sql,
                cursor,
                is_local,
                dialect,
            }
        }) {
            Some((Ok(Answer::Completions { start, names }), offset)) => {
                Some((offset + start, names))
            }
            Some(_) => None,
            None => self
                .assistant
                .complete(&code[..cursor], &mut self.cells, audience.as_ref()),
        }
    }

    fn describe(&mut self, code: &str, cursor: usize, audience: Requester) -> Option<String> {
        match self.ask_about_sql(code, cursor, &audience, |sql, cursor, is_local, dialect| {
            Request::Describe {
                sql,
                cursor,
                is_local,
                dialect,
            }
        }) {
            Some((Ok(Answer::Description(text)), _)) => Some(text),
            Some(_) => None,
            None => self
                .assistant
                .describe(code, cursor, &mut self.cells, audience.as_ref()),
        }
    }
}
