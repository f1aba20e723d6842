//! A line that says what a long compile is doing, and then goes away.

use std::time::Instant;

use oxbook_wire::{Bundle, Output};

use crate::jupyter::Audience;

const QUIET_SECONDS: u64 = 3;

pub struct Progress<'a> {
    audience: &'a dyn Audience,
    start: Instant,
    /// The output's id, and the second that it last told of.
    shown: Option<(String, u64)>,
}

impl<'a> Progress<'a> {
    pub fn start(audience: &'a dyn Audience) -> Self {
        Self {
            audience,
            start: Instant::now(),
            shown: None,
        }
    }

    /// `crates` gives the names of those begun so far.
    pub fn tick(&mut self, crates: impl FnOnce() -> Vec<String>) {
        let seconds = self.start.elapsed().as_secs();
        if seconds < QUIET_SECONDS
            || self
                .shown
                .as_ref()
                .is_some_and(|(_, told)| *told == seconds)
        {
            return;
        }
        let crates = crates();
        let subject = crates.last().map_or(String::new(), |name| {
            format!(" {name}, crate {}", crates.len())
        });
        let bundle = Bundle::text(format!("Compiling{subject}… {seconds} s"));
        let earlier = self.shown.take().map(|(id, _)| id);
        let id = earlier
            .clone()
            .unwrap_or_else(|| uuid::Uuid::new_v4().to_string());
        self.audience.show(match earlier {
            Some(id) => Output::Update { bundle, id },
            None => Output::Display {
                bundle,
                id: Some(id.clone()),
            },
        });
        self.shown = Some((id, seconds));
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if let Some((id, _)) = self.shown.take() {
            self.audience.show(Output::Update {
                bundle: Bundle::text(String::new()),
                id,
            });
        }
    }
}
