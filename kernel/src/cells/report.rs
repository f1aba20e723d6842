//! Shows rustc's errors on the user's own lines.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use oxbook_wire::Failure;

use super::diagnostic::{Diagnostic, Span};
use super::items::Item;
use super::program::{Hook, Origin, Program};
use super::scope::Scope;
use super::syntax::Cell;

const MAX_ERRORS: usize = 10;

/// Leads from a place in the file that rustc read back to the cell.
pub struct SourceMap<'a> {
    cell: &'a Cell,
    program: &'a Program,
    generated: &'a str,
    entry: Range<usize>,
}

impl<'a> SourceMap<'a> {
    pub fn new(cell: &'a Cell, program: &'a Program, generated: &'a str) -> Self {
        let entry = generated
            .find(&program.text)
            .map_or(0..0, |start| start..start + program.text.len());
        Self {
            cell,
            program,
            generated,
            entry,
        }
    }

    fn origin(&self, at: usize) -> Option<(&'a Origin, usize)> {
        self.program.origin(at.checked_sub(self.entry.start)?)
    }

    pub fn hook_at(&self, span: &Span) -> Option<&'a Hook> {
        match self.origin(span.place()?.start)? {
            (Origin::Hook(hook), _) => Some(hook),
            _ => None,
        }
    }

    fn byte_in_cell(&self, at: usize) -> Option<usize> {
        if let Some((Origin::User(start), offset)) = self.origin(at) {
            return Some(start + offset);
        }
        self.cell
            .items
            .iter()
            .find_map(|(start, item)| Some(start + self.byte_in_item(item, at)?))
    }

    fn byte_in_item(&self, item: &Item, at: usize) -> Option<usize> {
        let mut copies = self.generated.match_indices(&item.source);
        copies
            .find(|(start, text)| (*start..=start + text.len()).contains(&at))
            .map(|(start, _)| at - start)
    }

    pub fn is_in(&self, item: &Item, span: &Span) -> bool {
        span.place()
            .is_some_and(|place| self.byte_in_item(item, place.start).is_some())
    }

    fn in_cell(&self, place: &Range<usize>) -> Option<Range<usize>> {
        let start = self.byte_in_cell(place.start)?;
        Some(
            start
                ..self
                    .byte_in_cell(place.end)
                    .filter(|end| *end >= start)
                    .unwrap_or(start),
        )
    }

    /// The cell's line at this line and column of the generated file, with a caret.
    pub fn point_at_position(&self, (line, column): (usize, usize)) -> Option<String> {
        let line_start: usize = self
            .generated
            .split_inclusive('\n')
            .take(line.checked_sub(1)?)
            .map(str::len)
            .sum();
        let (offset, _) = self.generated[line_start..]
            .char_indices()
            .nth(column.checked_sub(1)?)?;
        let at = self.byte_in_cell(line_start + offset)?;
        Some(point_at(&self.cell.source, at..at))
    }

    pub fn failure(&self, diagnostics: &[Diagnostic], scope: &Scope) -> Option<Failure> {
        let errors: Vec<_> = diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .collect();
        let mut failure = Failure::new("CompileError", &errors.first()?.message);
        for error in errors.iter().take(MAX_ERRORS) {
            failure = failure.with_detail(format!(
                "\n{}",
                Renderer::styled().render(&[self.describe(error, scope)])
            ));
        }
        Some(match errors.len().saturating_sub(MAX_ERRORS) {
            0 => failure,
            more => failure.with_detail(format!("\n… and {more} more")),
        })
    }

    fn describe(&self, error: &'a Diagnostic, scope: &Scope) -> Group<'a> {
        let title = Level::ERROR.primary_title(error.message.as_str());
        let mut group = Group::with_title(if let Some(code) = error.code() {
            title.id(code)
        } else {
            title
        });
        let (mut here, mut elsewhere) = (Vec::new(), Vec::new());
        let mut gone = None;
        for span in &error.spans {
            let Some(place) = span.place() else { continue };
            let kind = if span.is_primary {
                AnnotationKind::Primary
            } else {
                AnnotationKind::Context
            };
            if let Some(range) = self.in_cell(&place) {
                let name = &self.cell.source[range.clone()];
                gone = gone.or(scope
                    .why_gone(name)
                    .filter(|_| span.is_primary)
                    .map(|why| why.explain(name)));
                here.push(kind.span(range).label(span.label.as_deref()));
            } else if !self.entry.contains(&place.start)
                && self.generated.get(place.clone()).is_some()
            {
                // An item of an earlier cell, or a `use` that evcxr rewrote.
                let start = self.generated[..place.start]
                    .rfind('\n')
                    .map_or(0, |newline| newline + 1);
                let end = self.generated[place.end..]
                    .find('\n')
                    .map_or(self.generated.len(), |at| place.end + at);
                let annotation = kind
                    .span(place.start - start..place.end - start)
                    .label(span.label.as_deref());
                elsewhere.push(Snippet::source(&self.generated[start..end]).annotation(annotation));
            }
        }
        if !here.is_empty() {
            group = group.element(Snippet::source(self.cell.source.as_str()).annotations(here));
        }
        group = group.elements(elsewhere);
        if let Some(explanation) = gone.filter(|_| matches!(error.code(), Some("E0425" | "E0423")))
        {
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
        let is_generated = |place: Range<usize>| {
            self.entry.contains(&place.start) && self.in_cell(&place).is_none()
        };
        note.message.contains("__cell")
            || note.spans.iter().filter_map(Span::place).any(is_generated)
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
