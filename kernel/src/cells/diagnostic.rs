//! rustc's diagnostics, as it writes them in JSON.

use std::ops::Range;

use oxbook_wire::CELL_FILE_PREFIX;
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Diagnostic {
    pub message: String,
    pub level: String,
    code: Option<Code>,
    pub spans: Vec<Span>,
    pub children: Vec<Diagnostic>,
}

#[derive(Deserialize)]
struct Code {
    code: String,
}

#[derive(Deserialize)]
pub struct Span {
    file_name: String,
    byte_start: usize,
    byte_end: usize,
    pub is_primary: bool,
    pub label: Option<String>,
    pub suggested_replacement: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Span,
}

impl Diagnostic {
    pub fn read(json_lines: &str) -> Vec<Self> {
        json_lines
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect()
    }

    pub fn is_error(&self) -> bool {
        self.level.starts_with("error") && !self.message.starts_with("aborting due to")
    }

    pub fn code(&self) -> Option<&str> {
        self.code.as_ref().map(|code| code.code.as_str())
    }
}

impl Span {
    /// Where this is in the generated file. Within a library's macro, that is where the macro was called.
    pub fn bytes(&self) -> Option<Range<usize>> {
        self.own_bytes()
            .or_else(|| self.expansion.as_ref()?.span.bytes())
    }

    /// The same, but within any macro, the user's own too.
    pub fn outermost(&self) -> Option<Range<usize>> {
        let call = self
            .expansion
            .as_ref()
            .and_then(|expansion| expansion.span.outermost());
        call.or_else(|| self.own_bytes())
    }

    fn own_bytes(&self) -> Option<Range<usize>> {
        self.file_name
            .starts_with(CELL_FILE_PREFIX)
            .then_some(self.byte_start..self.byte_end)
    }
}
