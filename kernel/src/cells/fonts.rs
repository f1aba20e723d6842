//! Finds the fonts that a cell asks plotters for. It fails on any name that it has not been given.

use std::collections::BTreeSet;

use super::surroundings::Surroundings;
use super::syntax::Cell;

/// A text style is a tuple that starts with a font's name, as `("Ubuntu", 20)` does. Other text that
/// is taken for one does no harm.
pub fn names<'a>(cell: &'a Cell, surroundings: &Surroundings<'a>) -> BTreeSet<&'a str> {
    let items = &surroundings.items;
    if !cell.identifiers.contains("plotters") && !items.iter().any(|item| item.uses("plotters")) {
        return BTreeSet::new();
    }
    let code = items.iter().map(|item| &item.source).chain([&cell.source]);
    let bracketed = code.flat_map(|code| code.split('(').skip(1));
    let is_name = |name: &&str| {
        name.chars()
            .all(|c| c.is_alphanumeric() || " -".contains(c))
    };
    bracketed
        .filter_map(|rest| Some(rest.trim_start().strip_prefix('"')?.split_once('"')?.0))
        .filter(is_name)
        .collect()
}
