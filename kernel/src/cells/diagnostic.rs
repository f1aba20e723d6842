//! rustc's diagnostics, as it writes them in JSON.

use std::ops::Range;

use oxbook_wire::CELL_FILE;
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
    pub fn place(&self) -> Option<Range<usize>> {
        if self.file_name == CELL_FILE {
            return Some(self.byte_start..self.byte_end);
        }
        self.expansion.as_ref()?.span.place()
    }
}
