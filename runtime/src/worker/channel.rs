//! The worker's end of its private channel to the kernel.

use std::io::{self, Write};
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, OnceLock};

use oxbook_wire::{Event, Outcome, Output, Request, Resume};

use super::locked;

static SOCKET: OnceLock<UnixStream> = OnceLock::new();
/// Whether a request is in hand. Held for a whole exchange, since any of a cell's threads may start one.
static SERVING: Mutex<bool> = Mutex::new(false);

/// # Safety
/// `socket` must be an open Unix socket that nothing else uses.
pub unsafe fn open(socket: RawFd) {
    // SAFETY: as the caller promises.
    SOCKET.get_or_init(|| unsafe { UnixStream::from_raw_fd(socket) });
}

pub fn next_request() -> Option<Request> {
    let request = oxbook_wire::receive(SOCKET.get()?).ok();
    *locked(&SERVING) = true;
    request
}

pub fn finish(outcome: Outcome) {
    let _ = io::stdout().flush();
    let mut serving = locked(&SERVING);
    *serving = false;
    // If the kernel has gone, the next read says so.
    let _ = SOCKET
        .get()
        .map(|socket| oxbook_wire::send(socket, &Event::Done(outcome)));
}

fn exchange(event: &Event) -> io::Result<String> {
    io::stdout().flush()?;
    let serving = locked(&SERVING);
    let socket = SOCKET
        .get()
        .filter(|_| *serving)
        .ok_or_else(|| io::Error::other("no cell is running"))?;
    oxbook_wire::send(socket, event)?;
    oxbook_wire::receive::<Resume>(socket)?.map_err(io::Error::other)
}

/// An output from a thread that outlived its cell has nowhere to go, and is dropped.
pub fn show(output: Output) {
    let _ = exchange(&Event::Output(output));
}

/// When this returns, the kernel has stopped repeating the interrupt.
pub fn interrupt_handled() {
    let _ = exchange(&Event::InterruptHandled);
}

/// Asks the user for a line of text.
pub fn input(prompt: &str) -> io::Result<String> {
    exchange(&Event::Input {
        prompt: prompt.into(),
        password: false,
    })
}
