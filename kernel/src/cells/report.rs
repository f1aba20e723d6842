//! Shows rustc's errors on the user's own lines.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use oxbook_wire::Failure;

use super::diagnostic::{Diagnostic, Span};
use super::features;
use super::scope::Scope;
use super::source::Source;
use super::syntax::Cell;

const MAX_ERRORS: usize = 10;

/// Leads from the file that rustc read back to the cell.
pub struct Report<'a> {
    pub cell: &'a Cell,
    pub source: &'a Source,
}

impl<'a> Report<'a> {
    fn in_cell(&self, bytes: &Range<usize>) -> Option<Range<usize>> {
        let start = self.source.byte_in_cell(bytes.start)?;
        let end = self
            .source
            .byte_in_cell(bytes.end)
            .filter(|end| *end >= start);
        Some(start..end.unwrap_or(start))
    }

    /// The cell's line at this line and column of the generated file, with a caret.
    pub fn point_at_position(&self, line: usize, column: usize) -> Option<String> {
        let text = &self.source.text;
        let line_start: usize = text
            .split_inclusive('\n')
            .take(line.checked_sub(1)?)
            .map(str::len)
            .sum();
        let (offset, _) = text[line_start..]
            .char_indices()
            .nth(column.checked_sub(1)?)?;
        let at = self.source.byte_in_cell(line_start + offset)?;
        Some(point_at(&self.cell.source, at..at))
    }

    pub fn failure(&self, diagnostics: &'a [Diagnostic], scope: &'a Scope) -> Option<Failure> {
        let errors: Vec<_> = diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .collect();
        let title = |error: &'a Diagnostic| self.why_gone(error, scope).unwrap_or(&error.message);
        let mut failure = Failure::new("CompileError", title(errors.first()?));
        for error in errors.iter().take(MAX_ERRORS) {
            let group = match self.why_gone(error, scope) {
                Some(explanation) => {
                    let ranges = error.spans.iter().filter(|span| span.is_primary);
                    let ranges = ranges.filter_map(|span| self.in_cell(&span.bytes()?));
                    let snippet = Snippet::source(self.cell.source.as_str())
                        .annotations(ranges.map(|range| AnnotationKind::Primary.span(range)));
                    Level::ERROR.primary_title(explanation).element(snippet)
                }
                None => self.describe(error, Level::ERROR),
            };
            failure = failure.with_detail(format!("\n{}", Renderer::styled().render(&[group])));
        }
        Some(match errors.len().saturating_sub(MAX_ERRORS) {
            0 => failure,
            more => failure.with_detail(format!("\n… and {more} more")),
        })
    }

    /// Those that are about the cell's own lines.
    pub fn warnings(&self, warnings: impl Iterator<Item = &'a Diagnostic>) -> Vec<String> {
        let is_own = |span: &Span| {
            span.outermost()
                .is_some_and(|bytes| self.in_cell(&bytes).is_some())
        };
        warnings
            .filter(|warning| warning.spans.iter().any(is_own))
            .take(MAX_ERRORS)
            .map(|warning| Renderer::styled().render(&[self.describe(warning, Level::WARNING)]))
            .collect()
    }

    /// For an error that comes of using a variable that is gone.
    fn why_gone(&self, error: &Diagnostic, scope: &'a Scope) -> Option<&'a str> {
        let primary = error.spans.iter().find(|span| span.is_primary);
        let range = primary.and_then(|span| self.in_cell(&span.bytes()?));
        let labels = error.spans.iter().filter_map(|span| span.label.as_ref());
        if labels
            .chain([&error.message])
            .any(|text| text.contains("`Gone`"))
        {
            // An error about its type points at what follows it, such as a method.
            let before = &self.cell.source[..range?.end];
            let mut words = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
            return words.find_map(|name| scope.why_gone(name));
        }
        match error.code()? {
            "E0381" => scope.why_gone(error.message.split('`').nth(1)?),
            "E0423" | "E0425" => scope.why_gone(self.cell.text(&range?)),
            _ => None,
        }
    }

    fn describe(&self, error: &'a Diagnostic, level: Level<'a>) -> Group<'a> {
        let title = level.primary_title(error.message.as_str());
        let mut group =
            Group::with_title(match error.code().filter(|code| code.starts_with('E')) {
                Some(code) => title.id(code),
                None => title,
            });
        let mut here = Vec::new();
        let mut in_items = Vec::new();
        for span in &error.spans {
            let Some(bytes) = span.bytes() else { continue };
            let kind = if span.is_primary {
                AnnotationKind::Primary
            } else {
                AnnotationKind::Context
            };
            let text = &self.source.text;
            if let Some(range) = self.in_cell(&bytes) {
                here.push(kind.span(range).label(span.label.as_deref()));
            } else if self.source.item_at(bytes.start).is_some()
                && text.get(bytes.clone()).is_some()
            {
                // An item of an earlier cell, a module's file, or one name of a `use`.
                let start = text[..bytes.start]
                    .rfind('\n')
                    .map_or(0, |newline| newline + 1);
                let end = text[bytes.end..]
                    .find('\n')
                    .map_or(text.len(), |at| bytes.end + at);
                let annotation = kind
                    .span(bytes.start - start..bytes.end - start)
                    .label(span.label.as_deref());
                in_items.push(Snippet::source(&text[start..end]).annotation(annotation));
            }
        }
        if !here.is_empty() {
            group = group.element(Snippet::source(self.cell.source.as_str()).annotations(here));
        }
        group = group.elements(in_items);
        if let Some(explanation) = features::explain(&error.message) {
            return group.element(Level::NOTE.message(explanation));
        }
        for child in error
            .children
            .iter()
            .filter(|child| !self.is_about_generated_code(child))
        {
            let level = if child.level == "help" {
                Level::HELP
            } else {
                Level::NOTE
            };
            group = group.element(level.message(advice(child)));
        }
        group
    }

    fn is_about_generated_code(&self, note: &Diagnostic) -> bool {
        let is_generated = |bytes: Range<usize>| {
            self.source.item_at(bytes.start).is_none() && self.in_cell(&bytes).is_none()
        };
        ["__cell", "command line", "-W unused"]
            .iter()
            .any(|words| note.message.contains(words))
            || note.spans.iter().filter_map(Span::bytes).any(is_generated)
    }
}

fn advice(note: &Diagnostic) -> String {
    let replacements = note
        .spans
        .iter()
        .filter_map(|span| span.suggested_replacement.as_deref().map(str::trim));
    let quoted: Vec<_> = replacements
        .filter(|code| !code.is_empty())
        .take(3)
        .map(|code| format!("`{code}`"))
        .collect();
    if quoted.is_empty() {
        note.message.clone()
    } else {
        format!("{}: {}", note.message, quoted.join(", "))
    }
}

/// The line of `source` that holds `range`, with a caret.
pub fn point_at(source: &str, range: Range<usize>) -> String {
    let snippet = Snippet::source(source).annotation(AnnotationKind::Primary.span(range));
    Renderer::styled().render(&[Group::with_level(Level::ERROR).element(snippet)])
}
