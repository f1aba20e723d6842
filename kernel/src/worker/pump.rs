//! A thread that passes on the worker's printed text and rich outputs, in the order they were made.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use oxbook_wire::{Event, Outcome, Resume};

use super::printed::Printed;
use crate::interrupt::{Interrupt, POLL};
use crate::jupyter::{Audience, Stdio};

/// Text is gathered for this long, so that a chatty cell does not swamp the front end with messages.
const BATCH: Duration = Duration::from_millis(40);
/// No less than a pipe holds, so that one read empties it.
const READ_BYTES: usize = 1 << 20;
/// Enough to hold the cause of an abort and the backtrace that may follow it.
const LAST_WORDS_BYTES: usize = 64 << 10;

type NextAudience = Arc<Mutex<Option<Arc<dyn Audience>>>>;

pub struct Pump {
    /// How each request ended. It disconnects when the worker dies.
    pub outcomes: Receiver<Outcome>,
    next_audience: NextAudience,
    last_words: Arc<Mutex<Vec<u8>>>,
}

impl Pump {
    pub fn start(
        channel_to_worker: UnixStream,
        [stdout, stderr]: [OwnedFd; 2],
        interrupt: Interrupt,
    ) -> io::Result<Self> {
        let (report, outcomes) = channel();
        let next_audience = NextAudience::default();
        let last_words = Arc::<Mutex<_>>::default();
        let mut state = Pumping {
            last_words: last_words.clone(),
            channel: channel_to_worker,
            pipes: [
                Pipe::new(stdout, Stdio::Stdout),
                Pipe::new(stderr, Stdio::Stderr),
            ],
            buffer: vec![0; READ_BYTES],
            next_audience: next_audience.clone(),
            audience: Arc::new(Log),
            due: None,
            interrupt,
        };
        std::thread::Builder::new()
            .name("pump".into())
            .spawn(move || {
                let _ = state.run(&report);
                state.catch_up();
            })?;
        Ok(Self {
            outcomes,
            next_audience,
            last_words,
        })
    }

    /// The end of what the worker wrote to stderr in its last request, where Rust says why it aborts.
    pub fn last_words(&self) -> String {
        String::from_utf8_lossy(
            &self
                .last_words
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        )
        .into_owned()
    }

    /// Sends what follows to `audience`.
    pub fn address(&self, audience: &Arc<dyn Audience>) {
        *self
            .next_audience
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Some(audience.clone());
    }
}

struct Pipe {
    /// `None` once the worker has closed it.
    file: Option<File>,
    text: Printed,
}

impl Pipe {
    fn new(descriptor: OwnedFd, stream: Stdio) -> Self {
        // SAFETY: the descriptor is open.
        unsafe { libc::fcntl(descriptor.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
        Self {
            file: Some(descriptor.into()),
            text: Printed::new(stream),
        }
    }
}

struct Pumping {
    channel: UnixStream,
    pipes: [Pipe; 2],
    buffer: Vec<u8>,
    last_words: Arc<Mutex<Vec<u8>>>,
    next_audience: NextAudience,
    audience: Arc<dyn Audience>,
    /// When the text gathered so far must be sent.
    due: Option<Instant>,
    interrupt: Interrupt,
}

impl Pumping {
    fn run(&mut self, report: &Sender<Outcome>) -> io::Result<()> {
        loop {
            if !self.wait_for_event() {
                self.read_pipes();
                if self.due.is_some_and(|due| due <= Instant::now()) {
                    self.due = None;
                    self.pipes
                        .iter_mut()
                        .for_each(|pipe| pipe.text.send(self.audience.as_ref()));
                }
                continue;
            }
            let event = oxbook_wire::receive(&self.channel)?;
            self.catch_up();
            let resume: Resume = match event {
                Event::Done(outcome) => {
                    let _ = report.send(outcome);
                    continue;
                }
                Event::Output(output) => {
                    self.audience.show(output);
                    Ok(String::new())
                }
                Event::InterruptHandled => {
                    self.interrupt.clear();
                    // Outlasts a signal that was about to be sent.
                    std::thread::sleep(2 * POLL);
                    Ok(String::new())
                }
                Event::Input { prompt, password } => self.audience.ask(prompt, password),
            };
            oxbook_wire::send(&self.channel, &resume)?;
        }
    }

    /// Sleeps until there is something to do, and says whether that is to read the channel.
    fn wait_for_event(&self) -> bool {
        let [stdout, stderr] = self
            .pipes
            .each_ref()
            .map(|pipe| pipe.file.as_ref().map_or(-1, File::as_raw_fd));
        let mut watched = [self.channel.as_raw_fd(), stdout, stderr].map(|fd| libc::pollfd {
            fd,
            events: libc::POLLIN,
            revents: 0,
        });
        let timeout = self.due.map_or(-1, |due| {
            due.saturating_duration_since(Instant::now()).as_millis() as i32 + 1
        });
        // SAFETY: the array is as long as stated.
        unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as libc::nfds_t, timeout) };
        watched[0].revents != 0
    }

    fn read_pipes(&mut self) {
        let mut last_words = self
            .last_words
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(audience) = self
            .next_audience
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
        {
            self.audience = audience;
            last_words.clear();
            self.pipes
                .iter_mut()
                .for_each(|pipe| pipe.text.renew_allowance());
        }
        for (pipe, is_stderr) in self.pipes.iter_mut().zip([false, true]) {
            match pipe.file.as_mut().map(|file| file.read(&mut self.buffer)) {
                Some(Ok(0)) => pipe.file = None,
                Some(Ok(count)) => {
                    pipe.text.push(&self.buffer[..count]);
                    if is_stderr {
                        last_words.extend(&self.buffer[..count]);
                        let excess = last_words.len().saturating_sub(LAST_WORDS_BYTES);
                        last_words.drain(..excess);
                    }
                    self.due.get_or_insert_with(|| Instant::now() + BATCH);
                }
                Some(Err(_)) | None => {}
            }
        }
    }

    /// Sends all that the worker printed before it last spoke on the channel.
    fn catch_up(&mut self) {
        self.read_pipes();
        self.due = None;
        self.pipes
            .iter_mut()
            .for_each(|pipe| pipe.text.finish(self.audience.as_ref()));
    }
}

/// Hears what the worker prints before any request.
struct Log;

impl Audience for Log {
    fn print(&self, _: Stdio, text: String) {
        eprint!("{text}");
    }

    fn show(&self, _: oxbook_wire::Output) {}

    fn ask(&self, _: String, _: bool) -> Resume {
        Err("no cell is running".into())
    }
}
