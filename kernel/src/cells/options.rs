//! Chooses how to compile a cell.

use std::collections::BTreeSet;

use oxbook_magics::Optimisation;

use super::compiler::Options;
use super::item::Kind;
use super::surroundings::Surroundings;
use super::syntax::Cell;
use super::types::path_roots;

/// Words that all but prove that a cell uses frames.
const FRAME_WORDS: &str = "oxbook polars df col lit expr sql DataFrame LazyFrame Series Column \
    read_parquet read_csv read_file Source taxi";

/// A cell is optimised if it may do real work in its own code. For one that only calls polars, that
/// would take several times as long and gain nothing. `crates` are those that need the runtime.
pub fn choose(
    cell: &Cell,
    surroundings: &Surroundings,
    optimisation: Optimisation,
    crates: &[String],
) -> Options {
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
    Options {
        level,
        // A level that was chosen for the user must not change their answers.
        wraps: optimisation == Optimisation::Level(3),
        // Otherwise it is first tried without, which is quick to fail.
        runtime: uses_frames || is_used("oxbook") || crates.iter().any(|name| is_used(name)),
        ..Options::default()
    }
}
