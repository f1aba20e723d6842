//! Reads rustc's diagnostics for what they say about hooks and items.

use std::collections::{BTreeMap, BTreeSet};

use super::diagnostic::{Diagnostic, Span};
use super::hooks::Hook;
use super::scope::Gone;
use super::source::Source;
use super::types;

const USE_AFTER_MOVE: &str = "E0382";
const UNINITIALISED: &str = "E0381";
const USE_WHILE_BORROWED: [&str; 4] = ["E0499", "E0502", "E0503", "E0505"];
/// Two items have one name, implement one trait, or have a method of one name.
const CONFLICTS: [&str; 7] = [
    "E0119", "E0252", "E0254", "E0255", "E0260", "E0428", "E0592",
];

fn errors(diagnostics: &[Diagnostic]) -> impl Iterator<Item = &Diagnostic> {
    diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
}

fn hook_at<'a>(source: &'a Source, span: &Span) -> Option<&'a Hook> {
    source.hook_at(span.bytes()?.start)
}

/// The hooks that the errors point at, and what that means for their variables.
pub fn hooks(diagnostics: &[Diagnostic], source: &Source) -> Vec<(Hook, Gone)> {
    // Nothing is lost without these, so they go first, wherever an error mentions one.
    let spans = errors(diagnostics).flat_map(|error| {
        let notes = error.children.iter().flat_map(|note| &note.spans);
        error.spans.iter().chain(notes)
    });
    let optional: Vec<_> = spans
        .filter_map(|span| hook_at(source, span))
        .filter(|hook| matches!(hook, Hook::Bound(..) | Hook::Local(..)))
        .map(|hook| (hook.clone(), Gone::Borrowed))
        .collect();
    if !optional.is_empty() {
        return optional;
    }
    let mut blamed = Vec::new();
    let mut lenders = Vec::new();
    for error in errors(diagnostics) {
        let hooks = |primary| {
            let spans = error
                .spans
                .iter()
                .filter(move |span| span.is_primary == primary);
            spans.filter_map(|span| hook_at(source, span))
        };
        let mut keepers: BTreeSet<_> = hooks(false)
            .filter(|hook| matches!(hook, Hook::Keep(..) | Hook::Release(..) | Hook::Offer(..)))
            .collect();
        match (error.code(), hooks(true).next()) {
            (_, Some(load @ Hook::Load(_))) => blamed.push((load.clone(), Gone::Unnameable)),
            (Some(USE_AFTER_MOVE | UNINITIALISED), Some(hook)) => {
                blamed.push((hook.clone(), Gone::Moved))
            }
            (Some(code), Some(lender)) if USE_WHILE_BORROWED.contains(&code) => {
                lenders.push((lender.clone(), Gone::Borrowed))
            }
            (_, Some(hook)) => drop(keepers.insert(hook)),
            // A type error in the user's code may well mention a hook that is not its cause.
            (Some(code), None)
                if !code.starts_with("E05")
                    && !matches!(code, "E0373" | "E0499" | "E0713" | "E0716") =>
            {
                return Vec::new();
            }
            (_, None) => {}
        }
        blamed.extend(
            keepers
                .into_iter()
                .map(|hook| (hook.clone(), Gone::Borrowed)),
        );
    }
    // A lender can be kept once its borrower is not.
    if blamed.is_empty() { lenders } else { blamed }
}

/// The ids of the items that an error points into, through any macro calls.
fn items_of(error: &Diagnostic, source: &Source) -> BTreeSet<usize> {
    let ids = |span: &Span| source.item_at(span.outermost()?.start);
    error.spans.iter().filter_map(ids).collect()
}

pub fn items(diagnostics: &[Diagnostic], source: &Source) -> BTreeSet<usize> {
    errors(diagnostics)
        .flat_map(|error| items_of(error, source))
        .collect()
}

/// Each pair of items that cannot both stand, the older first, and whether both have one name.
pub fn conflicts(diagnostics: &[Diagnostic], source: &Source) -> Vec<([usize; 2], bool)> {
    let pairs = errors(diagnostics).filter_map(|error| {
        let code = error.code().filter(|code| CONFLICTS.contains(code))?;
        let pair = Vec::from_iter(items_of(error, source)).try_into().ok()?;
        Some((pair, !matches!(code, "E0119" | "E0592")))
    });
    pairs.collect()
}

/// The type that each probe has learnt, from rustc's warnings about `drop(&x)`.
pub fn probed_types(diagnostics: &[Diagnostic], source: &Source) -> BTreeMap<Hook, String> {
    let warnings = diagnostics
        .iter()
        .filter(|found| found.code() == Some("dropping_references"));
    let probed = warnings
        .flat_map(|warning| &warning.spans)
        .filter_map(|span| {
            let (_, type_name) = span.label.as_ref()?.strip_suffix('`')?.split_once("`&")?;
            Some((
                hook_at(source, span)?.clone(),
                types::with_brackets(type_name),
            ))
        });
    probed.collect()
}
