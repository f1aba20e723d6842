//! Chooses how to compile a cell.

use std::collections::BTreeSet;

use oxbook_magics::Optimisation;

use super::compiler::Options;
use super::item::{Item, Kind};
use super::surroundings::Surroundings;
use super::syntax::Cell;
use super::types::path_roots;

/// Words that all but prove that a cell uses frames.
const FRAME_WORDS: &str = "oxbook polars df col lit expr sql DataFrame LazyFrame Series Column \
    read_parquet read_csv read_file Source taxi";

/// A cell is optimised if it may do real work in its own code. For one that only calls polars, that
/// would take several times as long and gain nothing.
pub fn choose(cell: &Cell, surroundings: &Surroundings, optimisation: Optimisation) -> Options {
    let Surroundings { items, loads, .. } = surroundings;
    let code = items.iter().filter(|item| !item.is_import());
    let in_types = loads
        .iter()
        .flat_map(|(_, variable)| path_roots(&variable.type_name));
    let names = code
        .flat_map(|item| &item.identifiers)
        .chain(&cell.identifiers);
    let mentioned: BTreeSet<_> = names.map(String::as_str).chain(in_types).collect();
    let mentions = |names: &[&str]| names.iter().any(|name| mentioned.contains(name));
    let is_used = |name: &str| mentioned.contains(name) || items.iter().any(|item| item.uses(name));

    let uses_frames = FRAME_WORDS
        .split_whitespace()
        .any(|word| mentioned.contains(word));
    // plotters compiles slowly when optimised, and a drawing gains little.
    let draws = is_used("plotters")
        && mentioned
            .iter()
            .any(|word| word.starts_with("draw") || word.starts_with("evcxr_"));
    // `impl Trait for Type` is no loop.
    let loops = mentions(&["while", "loop"]) || mentions(&["for"]) && mentions(&["in"]);
    let iterates = cell.source.contains("..")
        || mentioned.iter().any(|word| {
            ["iter", "sort", "chars", "windows", "chunks"]
                .iter()
                .any(|part| word.contains(part))
        });
    let calls_own_code = items
        .iter()
        .any(|item| matches!(item.kind, Kind::Function | Kind::Impl { .. } | Kind::Macro));
    let computes = loops
        || mentions(&["fold"])
        || !uses_frames && (iterates || calls_own_code || cell.repeats.is_some());
    let level = match optimisation {
        Optimisation::Level(level) => level,
        Optimisation::Auto if !computes || draws || cell.statements.is_empty() => 0,
        Optimisation::Auto if uses_frames => 2,
        Optimisation::Auto => 3,
    };
    let names_import = items.iter().any(|item| {
        surroundings.imports_from_runtime(item)
            && item
                .names
                .iter()
                .any(|name| mentioned.contains(name.as_str()))
    });
    let mut crates = surroundings.runtime_crates.iter();
    Options {
        level,
        // A level that was chosen for the user must not change their answers.
        wraps: optimisation == Optimisation::Level(3),
        // Otherwise it is first tried without, which is quick to fail.
        runtime: uses_frames
            || draws
            || names_import
            || crates.any(|name| mentioned.contains(name.as_str())),
        ..Options::default()
    }
}

/// Whether a cell that needs no runtime plainly ends at once, and cannot end the worker.
pub fn is_brief(cell: &Cell, surroundings: &Surroundings) -> bool {
    const RISKS: &str =
        "abort await exit for iter join lock loop park recv repeat sleep unsafe wait while";
    let has_risk = |word: &String| {
        RISKS
            .split(' ')
            .any(|risk| word.contains(risk) && word != "format")
    };
    let is_code = |item: &&Item| !item.is_import() && (item.uses("fn") || item.kind == Kind::Macro);
    let mut loads = surroundings.loads.iter();
    !cell.identifiers.iter().any(has_risk)
        && !cell.source.contains("..")
        && !loads.any(|(_, variable)| variable.type_name.contains("dyn "))
        && (cell.statements.is_empty() || !surroundings.items.iter().any(is_code))
}
