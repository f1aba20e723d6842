//! The stdin channel: asks the user for a line.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use jupyter_protocol::{InputRequest, JupyterMessageContent as Content};
use oxbook_wire::Resume;

use super::codec::{Codec, Incoming, Parent};
use super::socket::{self, Replies};
use crate::interrupt::Interrupt;

#[derive(Clone)]
pub struct Stdin {
    requests: Replies,
    answers: Arc<Mutex<Receiver<String>>>,
    interrupt: Interrupt,
}

pub async fn start(address: &str, codec: &Codec, interrupt: &Interrupt) -> Result<Stdin> {
    let (answer, answers) = channel();
    let deliver = move |incoming: Incoming| {
        if let Ok(Content::InputReply(reply)) = incoming.content {
            let _ = answer.send(reply.value);
        }
    };
    let requests = socket::router(address, codec, deliver).await?;
    Ok(Stdin {
        requests,
        answers: Arc::new(Mutex::new(answers)),
        interrupt: interrupt.clone(),
    })
}

impl Stdin {
    pub fn ask(&self, parent: &Parent, prompt: String, password: bool) -> Resume {
        let answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        // An answer to a question that was interrupted must not serve this one.
        answers.try_iter().for_each(drop);
        self.requests
            .send(parent, InputRequest { prompt, password });
        self.interrupt
            .wait_for(&answers)
            .map_err(|_| "interrupted while waiting for input".into())
    }
}
