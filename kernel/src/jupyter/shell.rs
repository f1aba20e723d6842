//! The shell channel: requests, one at a time, on a thread of their own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::Result;
use jupyter_protocol::{
    CommClose, CommOpen, ErrorOutput, ExecuteInput, ExecuteReply, ExecuteRequest, ExecutionCount,
    JupyterMessageContent as Content, Payload, ReplyError, ReplyStatus, Stdio, StreamContent,
    UnknownMessage,
};
use oxbook_wire::{Failure, Output, Resume};
use serde_json::{Map, Value, json};
use tokio::sync::oneshot;

use super::codec::{Codec, Incoming, Parent};
use super::iopub::IoPub;
use super::socket::{self, Replies};
use super::stdin::Stdin;
use super::{Audience, Completeness, Handler, control, expressions, history, info};
use crate::interrupt::Interrupt;

const VIEW_TARGET: &str = "oxbook.view";
/// "Run all" sends its cells in a burst, and the first may fail before the last has arrived.
const BURST_GAP: Duration = Duration::from_millis(50);
/// Parsing Rust recurses as deeply as the cell nests.
const STACK_BYTES: usize = 256 << 20;

/// The receiver resolves when the shell has stopped.
pub async fn serve(
    address: &str,
    codec: &Codec,
    iopub: IoPub,
    stdin: Stdin,
    interrupt: &Interrupt,
    handler: impl Handler,
) -> Result<oneshot::Receiver<()>> {
    let (deliver, requests) = channel();
    let replies =
        socket::router(address, codec, move |request| drop(deliver.send(request))).await?;
    let interrupt = interrupt.clone();
    let mut shell = Shell {
        requests,
        replies,
        iopub,
        stdin,
        interrupt,
        handler,
        count: 0,
        behind_error: Vec::new(),
    };
    let (stopped, on_stop) = oneshot::channel();
    std::thread::Builder::new()
        .name("shell".into())
        .stack_size(STACK_BYTES)
        .spawn(move || {
            shell.run();
            let _ = stopped.send(());
        })?;
    Ok(on_stop)
}

struct Shell<H> {
    requests: Receiver<Incoming>,
    replies: Replies,
    iopub: IoPub,
    stdin: Stdin,
    interrupt: Interrupt,
    handler: H,
    count: usize,
    /// Requests that were already on their way when a cell failed.
    behind_error: Vec<Incoming>,
}

impl<H: Handler> Shell<H> {
    fn run(&mut self) {
        while let Ok(request) = self.requests.recv() {
            let mut open = self.handle(request, false);
            for request in std::mem::take(&mut self.behind_error) {
                open &= self.handle(request, true);
            }
            if !open {
                return std::thread::sleep(control::FAREWELL);
            }
        }
    }

    /// Returns false once a shutdown is asked for.
    fn handle(&mut self, Incoming { parent, content }: Incoming, abort: bool) -> bool {
        self.interrupt.clear();
        let open = !matches!(content, Ok(Content::ShutdownRequest(_)));
        self.iopub.clone().busy(&parent, || match content {
            Ok(Content::ExecuteRequest(_)) if abort => {
                self.fail(&parent, ReplyStatus::Aborted, None)
            }
            Ok(Content::ExecuteRequest(request)) => self.execute(&parent, &request),
            Ok(Content::KernelInfoRequest(_)) => self.replies.send(&parent, info::kernel_info()),
            Ok(Content::CommOpen(open)) => self.answer_comm(&parent, open),
            Ok(Content::CompleteRequest(request)) => {
                self.complete(&parent, &request.code, request.cursor_pos)
            }
            Ok(Content::InspectRequest(request)) => {
                self.inspect(&parent, &request.code, request.cursor_pos)
            }
            Ok(Content::HistoryRequest(request)) => {
                self.reply(&parent, history::answer(&request, self.handler.history()))
            }
            Ok(Content::IsCompleteRequest(request)) => {
                self.reply(&parent, self.completeness(&request.code))
            }
            Ok(other) => self.reply(&parent, plain_answer(&other)),
            Err(why) => self.reply(&parent, refusal(&format!("cannot read the request: {why}"))),
        });
        open
    }

    fn reply(&self, parent: &Parent, content: Value) {
        if let Some(topic) = parent.message_type.strip_suffix("_request") {
            let reply = UnknownMessage {
                msg_type: format!("{topic}_reply"),
                content,
            };
            self.replies.send(parent, Content::UnknownMessage(reply));
        }
    }

    fn audience(&self, parent: &Parent, silent: bool, allow_stdin: bool) -> Arc<Requester> {
        let stdin = allow_stdin.then(|| self.stdin.clone());
        Arc::new(Requester {
            parent: parent.clone(),
            iopub: self.iopub.clone(),
            stdin,
            silent,
            count: self.count,
            replacement: OnceLock::new(),
        })
    }

    fn execute(&mut self, parent: &Parent, request: &ExecuteRequest) {
        if !request.silent {
            self.count += usize::from(request.store_history);
            let execution_count = ExecutionCount::new(self.count);
            self.iopub.publish(
                parent,
                ExecuteInput {
                    code: request.code.clone(),
                    execution_count,
                },
            );
        }
        let audience = self.audience(parent, request.silent, request.allow_stdin);
        let number = (request.store_history && !request.silent).then_some(self.count);
        let Err(failure) = guarded(|| {
            self.handler
                .execute(&request.code, number, audience.clone())
        }) else {
            return self.succeed(parent, request, audience.replacement.get());
        };
        let Failure {
            name: ename,
            message: evalue,
            detail,
            ..
        } = failure;
        let traceback: Vec<_> = [format!("\x1b[1;31m{ename}\x1b[0m: {evalue}")]
            .into_iter()
            .chain(detail)
            .collect();
        if !request.silent {
            let error = ErrorOutput {
                ename: ename.clone(),
                evalue: evalue.clone(),
                traceback: traceback.clone(),
            };
            self.iopub.publish(parent, error);
        }
        if request.stop_on_error && !request.silent {
            self.behind_error.extend(std::iter::from_fn(|| {
                self.requests.recv_timeout(BURST_GAP).ok()
            }));
        }
        self.fail(
            parent,
            ReplyStatus::Error,
            Some(Box::new(ReplyError {
                ename,
                evalue,
                traceback,
            })),
        );
    }

    fn succeed(&mut self, parent: &Parent, request: &ExecuteRequest, replacement: Option<&String>) {
        let mut values = Map::new();
        for (name, code) in request.user_expressions.iter().flatten() {
            let run = |audience| guarded(|| self.handler.execute(code, None, audience));
            values.insert(name.clone(), expressions::evaluate(run));
        }
        let payload = replacement.map(|text| Payload::SetNextInput {
            text: text.clone(),
            replace: true,
        });
        self.reply(parent, json!({"status": "ok", "execution_count": self.count, "payload": Vec::from_iter(payload), "user_expressions": values}));
    }

    fn fail(&self, parent: &Parent, status: ReplyStatus, error: Option<Box<ReplyError>>) {
        let execution_count = ExecutionCount::new(self.count);
        let user_expressions = Some(Default::default());
        self.replies.send(
            parent,
            ExecuteReply {
                status,
                execution_count,
                payload: Vec::new(),
                user_expressions,
                error,
            },
        );
    }

    fn complete(&mut self, parent: &Parent, code: &str, cursor: usize) {
        let audience = self.audience(parent, true, false);
        let found = guarded(|| Ok(self.handler.complete(code, byte_at(code, cursor), audience)))
            .ok()
            .flatten();
        let (start, matches) = found.map_or((cursor, Vec::new()), |(start, names)| {
            (code[..start].chars().count(), names)
        });
        self.reply(
            parent,
            json!({"status": "ok", "matches": matches, "cursor_start": start, "cursor_end": cursor, "metadata": {}}),
        );
    }

    fn inspect(&mut self, parent: &Parent, code: &str, cursor: usize) {
        let audience = self.audience(parent, true, false);
        let text = guarded(|| Ok(self.handler.describe(code, byte_at(code, cursor), audience)))
            .ok()
            .flatten();
        let data = text
            .as_ref()
            .map_or(json!({}), |text| json!({"text/plain": text}));
        self.reply(
            parent,
            json!({"status": "ok", "found": text.is_some(), "data": data, "metadata": {}}),
        );
    }

    fn completeness(&self, code: &str) -> Value {
        match guarded(|| Ok(self.handler.completeness(code))) {
            Ok(Completeness::Complete) => json!({"status": "complete"}),
            Ok(Completeness::Incomplete(depth)) => {
                json!({"status": "incomplete", "indent": "    ".repeat(depth)})
            }
            Ok(Completeness::Invalid) | Err(_) => json!({"status": "invalid"}),
        }
    }

    /// A view's request is a comm that lives for one answer. Any other comm is closed at once, as the protocol asks.
    fn answer_comm(&mut self, parent: &Parent, open: CommOpen) {
        let mut data = Map::new();
        if open.target_name == VIEW_TARGET {
            let audience = self.audience(parent, false, false);
            match guarded(|| self.handler.view_request(open.data, audience)) {
                Ok(answer) => data.insert("answer".into(), answer),
                Err(failure) => data.insert("error".into(), failure.message.into()),
            };
        }
        self.iopub.publish(
            parent,
            CommClose {
                comm_id: open.comm_id,
                data,
            },
        );
    }
}

/// Jupyter counts a cursor's place in characters.
fn byte_at(code: &str, cursor: usize) -> usize {
    code.char_indices()
        .nth(cursor)
        .map_or(code.len(), |(byte, _)| byte)
}

fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let fault = || {
        Failure::new(
            "InternalError",
            "oxbook failed on this request. Jupyter's log has the cause",
        )
    };
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(fault()))
}

/// Answers to the requests that need nothing from the language.
fn plain_answer(request: &Content) -> Value {
    match request {
        Content::CommInfoRequest(_) => json!({"status": "ok", "comms": {}}),
        Content::ShutdownRequest(request) => json!({"status": "ok", "restart": request.restart}),
        other => refusal(&format!("{} is not supported", other.message_type())),
    }
}

fn refusal(why: &str) -> Value {
    json!({"status": "error", "ename": "ProtocolError", "evalue": why, "traceback": []})
}

struct Requester {
    parent: Parent,
    iopub: IoPub,
    stdin: Option<Stdin>,
    silent: bool,
    count: usize,
    replacement: OnceLock<String>,
}

impl Audience for Requester {
    fn print(&self, name: Stdio, text: String) {
        if !self.silent {
            self.iopub
                .publish(&self.parent, StreamContent { name, text });
        }
    }

    fn show(&self, output: Output) {
        if !self.silent {
            self.iopub
                .show(&self.parent, output, ExecutionCount::new(self.count));
        }
    }

    fn ask(&self, prompt: String, password: bool) -> Resume {
        let stdin = self
            .stdin
            .as_ref()
            .ok_or("this front end cannot ask for input")?;
        stdin.ask(&self.parent, prompt, password)
    }

    fn cell_id(&self) -> Option<&str> {
        self.parent.cell_id.as_deref()
    }

    fn replace_cell(&self, text: String) {
        let _ = self.replacement.set(text);
    }
}
