//! The Jupyter protocol, a file for each channel. It knows the language only through [`Handler`].

mod codec;
mod control;
mod expressions;
mod heartbeat;
mod history;
mod info;
mod iopub;
mod shell;
mod socket;
mod stdin;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use jupyter_protocol::ConnectionInfo;
pub use jupyter_protocol::Stdio;
use oxbook_wire::{Failure, Output, Resume};
use serde_json::{Map, Value};
use tokio::signal::unix::{SignalKind, signal};

use self::codec::Codec;
pub use self::history::Entry as HistoryEntry;
use crate::interrupt::Interrupt;

/// The language behind the kernel.
pub trait Handler: Send + 'static {
    /// A cell with a `number` enters the history.
    fn execute(
        &mut self,
        code: &str,
        number: Option<usize>,
        audience: Arc<dyn Audience>,
    ) -> Result<(), Failure>;

    fn history(&self) -> &[HistoryEntry];

    /// Whether a console should run `code`, or wait for another line.
    fn completeness(&self, code: &str) -> Completeness;

    /// The byte at which the name before byte `cursor` starts, and what could replace it.
    fn complete(
        &mut self,
        code: &str,
        cursor: usize,
        audience: Arc<dyn Audience>,
    ) -> Option<(usize, Vec<String>)>;

    fn describe(
        &mut self,
        code: &str,
        cursor: usize,
        audience: Arc<dyn Audience>,
    ) -> Option<String>;

    /// Answers a request that a result view sent from the page.
    fn view_request(
        &mut self,
        request: Map<String, Value>,
        audience: Arc<dyn Audience>,
    ) -> Result<Value, Failure>;
}

pub enum Completeness {
    Complete,
    /// With the number of brackets that are open.
    Incomplete(usize),
    Invalid,
}

/// Whoever asked for the work in hand.
pub trait Audience: Send + Sync {
    fn print(&self, stream: Stdio, text: String);
    fn show(&self, output: Output);
    fn ask(&self, prompt: String, password: bool) -> Resume;
    /// The notebook's own name for the cell that is running, which is the same each time that it runs.
    fn cell_id(&self) -> Option<&str> {
        None
    }
    /// Puts other text in the cell that is running.
    fn replace_cell(&self, _text: String) {}
}

/// Serves until a front end asks for a shutdown, or the process that started the kernel is gone.
pub fn serve(
    connection: &ConnectionInfo,
    handler: impl Handler,
    interrupt: Interrupt,
) -> Result<()> {
    let codec = Codec::new(connection)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let served = runtime.block_on(async {
        let mut interrupts = signal(SignalKind::interrupt())?;
        let mut terminations = signal(SignalKind::terminate())?;
        let address = |port| socket::address(connection, port);
        let iopub = iopub::start(&address(connection.iopub_port), &codec).await?;
        heartbeat::start(&address(connection.hb_port)).await?;
        let stdin = stdin::start(&address(connection.stdin_port), &codec, &interrupt).await?;
        let control = control::serve(
            &address(connection.control_port),
            &codec,
            &iopub,
            &interrupt,
        )
        .await?;
        let shell = shell::serve(
            &address(connection.shell_port),
            &codec,
            iopub,
            stdin,
            &interrupt,
            handler,
        )
        .await?;
        tokio::spawn(async move {
            while interrupts.recv().await.is_some() {
                interrupt.raise();
            }
        });
        tokio::select! {
            _ = control => Ok(()),
            _ = terminations.recv() => Ok(()),
            () = orphaned() => Ok(()),
            stopped = shell => stopped.context("the shell stopped"),
        }
    });
    runtime.shutdown_background();
    served
}

/// Jupyter sets `JPY_PARENT_PID` on a kernel that should not outlive it.
async fn orphaned() {
    if std::env::var_os("JPY_PARENT_PID").is_none() {
        return std::future::pending().await;
    }
    let parent = std::os::unix::process::parent_id();
    while std::os::unix::process::parent_id() == parent {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
