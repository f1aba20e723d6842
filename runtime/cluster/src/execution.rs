//! One operation on the server, followed through broken streams.
//!
//! The server keeps each response until it is released, and a new stream starts after the last one that was seen. The plan
//! is sent again only when the server says that it never got it, and under the same id, so it cannot run twice.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use oxbook_data::remote::wait;
use tokio::time::{sleep, timeout};
use tonic::{Status, Streaming};

use crate::error::{Error, Result, is_passing};
use crate::link::Link;
use crate::messages::*;

/// A stream that has been quiet this long is replaced, in case its connection has died unnoticed.
const QUIET: Duration = Duration::from_secs(20);
/// How long a broken stream is tried for, before and after the server has first answered.
const PATIENCE: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(30)];
const PAUSE: Duration = Duration::from_millis(200);
const INTERRUPT_BY_ID: i32 = 3;

struct Execution<'a> {
    link: &'a Link,
    request: ExecuteRequest,
    stream: Option<Streaming<ExecuteResponse>>,
    is_sent: bool,
    last_response_id: Option<String>,
    is_complete: bool,
}

/// Gives each response to `take`, in order and once. Leaving early, as an interrupt does, cancels the job.
pub fn execute(
    link: &Link,
    plan: Plan,
    mut take: impl FnMut(ExecuteResponse) -> Result<()>,
) -> Result<()> {
    let yes = || Some(Flag { is_set: true });
    let request = ExecuteRequest {
        session_id: link.session_id.clone(),
        user: link.user(),
        plan: Some(plan),
        options: vec![
            ExecuteOption {
                reattachable: yes(),
                chunked: None,
            },
            ExecuteOption {
                reattachable: None,
                chunked: yes(),
            },
        ],
        operation_id: uuid::Uuid::new_v4().to_string(),
        server_id: link.server_id.clone(),
    };
    let mut execution = Execution {
        link,
        request,
        stream: None,
        is_sent: false,
        last_response_id: None,
        is_complete: false,
    };
    let tasks = Mutex::new(String::new());
    let line = || {
        format!(
            "Running on {}{}",
            link.address.name(),
            tasks.lock().map_or(String::new(), |tasks| tasks.clone())
        )
    };
    oxbook_data::progress::during(line, || {
        while !execution.is_complete {
            let response = execution.next()?;
            if let (Some(Progress { stages }), Ok(mut tasks)) = (&response.progress, tasks.lock()) {
                let (done, all) = stages.iter().fold((0, 0), |(done, all), stage| {
                    (done + stage.completed_tasks, all + stage.tasks)
                });
                *tasks = if all > 0 {
                    format!(": {done} of {all} tasks")
                } else {
                    String::new()
                };
            }
            if response.batch.is_some() {
                execution.release(Some(&response.response_id));
            }
            take(response)?;
        }
        Ok(())
    })
}

impl Execution<'_> {
    fn next(&mut self) -> Result<ExecuteResponse> {
        let (link, mut broken_since) = (self.link, None);
        loop {
            let has_heard = self.last_response_id.is_some();
            let outcome = if has_heard {
                wait(self.receive())
            } else {
                wait(link.watched(self.receive())).map_err(|why| self.in_doubt(why))?
            };
            match outcome {
                Ok(Some(response)) => {
                    (self.last_response_id, self.is_complete) = (
                        Some(response.response_id.clone()),
                        response.complete.is_some(),
                    );
                    return Ok(response);
                }
                // The server ends a long stream on purpose, and expects another.
                Ok(None) => broken_since = None,
                Err(status)
                    if !has_heard
                        && status
                            .message()
                            .contains("INVALID_HANDLE.OPERATION_NOT_FOUND") =>
                {
                    self.is_sent = false
                }
                Err(status)
                    if status
                        .message()
                        .contains("INVALID_HANDLE.OPERATION_ALREADY_EXISTS") => {}
                Err(status) if is_passing(&status) => {
                    if broken_since.get_or_insert_with(Instant::now).elapsed()
                        > PATIENCE[usize::from(has_heard)]
                    {
                        return Err(self.in_doubt(link.unreachable(&status)));
                    }
                    link.hang_up();
                    wait(async { sleep(PAUSE).await });
                }
                Err(status) => return Err(status.into()),
            }
        }
    }

    /// The stream is kept only if it gave a response.
    async fn receive(&mut self) -> Result<Option<ExecuteResponse>, Status> {
        let stream = self.stream.take();
        let was_sent = std::mem::replace(&mut self.is_sent, true);
        let (link, request) = (self.link, &self.request);
        let again = ReattachRequest {
            session_id: request.session_id.clone(),
            user: link.user(),
            operation_id: request.operation_id.clone(),
            last_response_id: self.last_response_id.clone(),
            server_id: request.server_id.clone(),
        };
        let attempt = async {
            let mut stream = match stream {
                Some(stream) => stream,
                None if was_sent => link.stream("ReattachExecute", again).await?,
                None => link.stream("ExecutePlan", request.clone()).await?,
            };
            Ok::<_, Status>(stream.message().await?.map(|response| (stream, response)))
        };
        // An upload may take any time.
        let limit = if was_sent {
            QUIET
        } else {
            Duration::from_secs(86_400)
        };
        let Ok(received) = timeout(limit, attempt).await else {
            link.hang_up();
            let probe = link.watched(sleep(Duration::from_secs(5))).await;
            return probe
                .map(|()| None)
                .map_err(|_| Status::unavailable("it does not answer"));
        };
        Ok(received?.map(|(stream, response)| {
            self.stream = Some(stream);
            response
        }))
    }

    fn in_doubt(&self, why: Error) -> Error {
        let may_write = self
            .request
            .plan
            .as_ref()
            .and_then(|plan| plan.command.as_ref())
            .is_some_and(|command| command.sql.is_some());
        if may_write {
            Error::new(
                why.message
                    + " The statement was not sent again: if it writes, check whether it did.",
            )
        } else {
            why
        }
    }

    fn release(&self, until: Option<&str>) {
        let ExecuteRequest {
            session_id,
            operation_id,
            ..
        } = &self.request;
        let (all, until) = (
            until.is_none().then_some(Nothing {}),
            until.map(|id| Text { text: id.into() }),
        );
        let request = ReleaseRequest {
            session_id: session_id.clone(),
            user: self.link.user(),
            operation_id: operation_id.clone(),
            all,
            until,
        };
        self.link.send("ReleaseExecute", request);
    }
}

impl Drop for Execution<'_> {
    fn drop(&mut self) {
        if !self.is_complete {
            let ExecuteRequest {
                session_id,
                operation_id,
                ..
            } = self.request.clone();
            self.link.send(
                "Interrupt",
                InterruptRequest {
                    session_id,
                    user: self.link.user(),
                    kind: INTERRUPT_BY_ID,
                    operation_id,
                },
            );
        }
        self.release(None);
    }
}
