//! Runs cells with no Jupyter, to see that an installation works.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};
use oxbook_wire::{Output, Resume};

use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Handler, Stdio};
use crate::scratch::Scratch;
use crate::session::Session;

pub struct Check {
    pub name: &'static str,
    pub needs_rust: bool,
    cells: &'static [&'static str],
    /// Something that the output must hold.
    expected: &'static str,
}

/// The Rust ones keep a variable and move another, as that is what rests on rustc's wording.
pub const CHECKS: [Check; 4] = [
    Check {
        name: "SQL cell",
        needs_rust: false,
        cells: &["%sql SELECT 1000 + 234"],
        expected: "1234",
    },
    Check {
        name: "Chart",
        needs_rust: false,
        cells: &["%sql --chart bar --key id --value n SELECT id, 1 AS n FROM range(3)"],
        expected: "image/png",
    },
    Check {
        name: "Rust cell",
        needs_rust: true,
        cells: &[
            "let first = vec![1000, 234]; let moved = first;",
            "moved.iter().sum::<i32>()",
        ],
        expected: "1234",
    },
    Check {
        name: "Frame cell",
        needs_rust: true,
        cells: &[
            r#"let numbers = df!("n" => [1000, 234])?;"#,
            "numbers.lazy().sum()",
        ],
        expected: "1234",
    },
];

pub struct Trial {
    session: Session,
    _scratch: Scratch,
}

impl Trial {
    /// Must be called while the process has one thread.
    pub fn start() -> Result<Self> {
        let installation = Installation::find()?;
        let scratch = Scratch::create().context("cannot make a temporary folder. Set TMPDIR")?;
        Ok(Self {
            session: Session::start(installation, scratch.path(), None, Interrupt::default())?,
            _scratch: scratch,
        })
    }

    pub fn run(&mut self, check: &Check) -> Result<()> {
        let transcript = Arc::new(Transcript::default());
        for code in check.cells {
            self.session
                .execute(code, None, transcript.clone())
                .map_err(|failure| anyhow!(failure.message))?;
        }
        let shown = transcript.0.lock().unwrap_or_else(PoisonError::into_inner);
        ensure!(shown.contains(check.expected), "its output is wrong");
        Ok(())
    }
}

#[derive(Default)]
struct Transcript(Mutex<String>);

impl Audience for Transcript {
    fn print(&self, _: Stdio, _: String) {}

    fn show(&self, output: Output) {
        let (Output::Value(bundle)
        | Output::Display { bundle, .. }
        | Output::Update { bundle, .. }) = output;
        let shown = format!(
            "{:?} {:?}",
            Vec::from_iter(bundle.data.keys()),
            bundle.data.get("text/plain")
        );
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push_str(&shown);
    }

    fn ask(&self, _: String, _: bool) -> Resume {
        Err("there is nobody to ask".into())
    }
}
