//! `%%capture`.

use std::sync::{Arc, Mutex, PoisonError};

use oxbook_magics::Command;
use oxbook_wire::{Failure, Output, Request, Resume};

use super::{Requester, Session};
use crate::cells::scope::STRING;
use crate::jupyter::{Audience, Stdio};

struct Captor {
    printed: Mutex<String>,
    user: Requester,
}

impl Audience for Captor {
    fn print(&self, _: Stdio, text: String) {
        self.printed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push_str(&text);
    }

    fn show(&self, _: Output) {}

    fn ask(&self, prompt: String, password: bool) -> Resume {
        self.user.ask(prompt, password)
    }
}

impl Session {
    pub(super) fn capture(
        &mut self,
        variable: Option<String>,
        body: Command,
        audience: &Requester,
    ) -> Result<(), Failure> {
        let captor = Arc::new(Captor {
            printed: Mutex::default(),
            user: audience.clone(),
        });
        self.run(body, &(captor.clone() as Requester))?;
        if let Some(name) = variable {
            let text = std::mem::take(
                &mut *captor
                    .printed
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner),
            );
            self.ask_worker(
                &Request::BindText {
                    name: name.clone(),
                    text,
                },
                audience,
            )?;
            self.cells.scope.bind_immutable(name, STRING);
            self.start_backup(audience)?;
        }
        Ok(())
    }
}
