//! Whether a type still lies in memory as it did.
//!
//! A `TypeId` covers the names of a type's fields, but not their types. So nothing else would stop
//! the old bytes from being read as a new definition.

use std::collections::BTreeSet;

use super::item::{Item, Kind};
use super::items::Items;
use super::types::path_roots;

/// Names that a macro call may mention, and never defines.
const STANDARD: &str = "std Box Option Result String Vec HashMap Debug Clone Copy Default PartialEq \
    bool char str f32 f64 i8 i16 i32 i64 u8 u16 u32 u64 usize";

pub struct Change<'a> {
    before: &'a Items,
    after: &'a Items,
    /// False when no earlier item was replaced, or can have come to mean something else.
    may_matter: bool,
}

impl<'a> Change<'a> {
    pub fn new(before: &'a Items, after: &'a Items) -> Self {
        let added = after.not_in(before);
        let is_looked_up = |name: &String| before.iter().any(|item| item.references.contains(name));
        let may_matter = !before.not_in(after).is_empty()
            || added.iter().any(|item| item.names.iter().any(is_looked_up))
            || added
                .iter()
                .any(|item| item.is_import() && item.names.is_empty());
        Self {
            before,
            after,
            may_matter,
        }
    }

    pub fn alters(&self, type_name: &str) -> bool {
        if !self.may_matter {
            return false;
        }
        let before = rests_on(self.before, type_name);
        let after = rests_on(self.after, type_name);
        let is_in =
            |item: &Item, all: &[&Item]| all.iter().any(|other| other.layout == item.layout);
        // One more `impl` or macro call cannot change what already compiled.
        let is_extra = |item: &Item| {
            matches!(
                item.kind,
                Kind::Impl { .. } | Kind::MacroCall(_) | Kind::Macro
            )
        };
        let needed = rests_on_named(self.after, type_name);
        before.iter().any(|item| !is_in(item, &after))
            || needed
                .iter()
                .any(|item| !is_extra(item) && !is_in(item, &before))
    }
}

fn defines(item: &Item, words: &BTreeSet<&str>) -> bool {
    let is_named = item.names.iter().any(|name| words.contains(name.as_str()));
    is_named && (item.kind != Kind::Function || item.layout.starts_with("const "))
}

/// The definitions that a type leads to by name, or through a glob of one of the notebook's modules.
fn rests_on_named<'a>(items: &'a Items, type_name: &'a str) -> Vec<&'a Item> {
    let is_reached = |item: &Item, words: &BTreeSet<&str>| {
        defines(item, words) || is_glob_of(items, item, words)
    };
    items.closure(path_roots(type_name).collect(), is_reached, |item| {
        &item.references
    })
}

fn is_glob_of(items: &Items, item: &Item, words: &BTreeSet<&str>) -> bool {
    let mut modules = item.references.iter().filter_map(|name| items.named(name));
    item.kind == Kind::Import
        && item.names.is_empty()
        && modules.any(|module| unexplained(items, words).any(|word| module.uses(word)))
}

/// The words that no item is named for.
fn unexplained<'a>(items: &Items, words: &BTreeSet<&'a str>) -> impl Iterator<Item = &'a str> {
    let is_standard = |word: &str| STANDARD.split_whitespace().any(|name| name == word);
    words
        .iter()
        .copied()
        .filter(move |word| !is_standard(word) && items.named(word).is_none())
}

/// Those, and the macro calls and associated types that may have a part in it.
fn rests_on<'a>(items: &'a Items, type_name: &'a str) -> Vec<&'a Item> {
    // A macro can make up a name that appears nowhere.
    let has_made_up_name = path_roots(type_name).any(|root| {
        root.starts_with(char::is_uppercase) && !items.iter().any(|item| item.uses(root))
    });
    let is_reached = |item: &Item, words: &BTreeSet<&str>| match &item.kind {
        Kind::MacroCall(name) => {
            let definition = items.named(name);
            has_made_up_name
                || unexplained(items, words)
                    .any(|word| item.uses(word) || definition.is_some_and(|own| own.uses(word)))
        }
        Kind::Impl { owner, .. } => {
            let has_associated = item.uses("type") || item.uses("const");
            // Only a definition that names the type can reach what is associated with it.
            let mut others = items.iter().filter(|other| defines(other, words));
            has_associated
                && others
                    .any(|other| other.references.contains(owner) || other.layout.contains(": :"))
                && words.contains(owner.as_str())
        }
        _ => defines(item, words) || is_glob_of(items, item, words),
    };
    items.closure(path_roots(type_name).collect(), is_reached, |item| {
        &item.references
    })
}

#[cfg(test)]
mod tests {
    use super::super::syntax::Cell;
    use super::*;

    fn alters(first: &str, second: &str) -> bool {
        let define = |mut items: Items, code| {
            items.define(
                Cell::parse(code)
                    .unwrap()
                    .with_macro_items(|_| true)
                    .items(),
            );
            items
        };
        let before = define(Items::default(), first);
        let after = define(before.clone(), second);
        Change::new(&before, &after).alters("std::vec::Vec<T>")
    }

    #[test]
    fn a_change_of_what_a_type_rests_on_is_noticed() {
        let made = "macro_rules! m { ($n:ident) => { struct $n(u8); } } m!(T);";
        for (first, second) in [
            ("struct T(U); struct U(u8);", "struct U(u16);"),
            (
                "struct T([u8; N]); const N: usize = 1;",
                "const N: usize = 2;",
            ),
            (
                "struct T([u8; n()]); const fn n() -> usize { 1 }",
                "const fn n() -> usize { 2 }",
            ),
            ("struct T(Column);", "struct Column;"),
            ("use a::U; struct T(U);", "use b::U;"),
            (
                "mod a { pub struct U; } use a::*; struct T(U);",
                "mod a { pub struct U(u8); }",
            ),
            (
                "struct U; impl A for U { type B = u8; } struct T(<U as A>::B);",
                "impl A for U { type B = u16; }",
            ),
            (made, "macro_rules! m { ($n:ident) => { struct $n(u16); } }"),
        ] {
            assert!(alters(first, second), "{second}");
        }
    }

    #[test]
    fn other_changes_leave_it_alone() {
        for (first, second) in [
            ("struct T(u8);", "#[derive(Debug)] pub struct T(u8);"),
            ("struct T { time: u8 }", "use std::time;"),
            ("enum T { Circle(u8) }", "struct Circle;"),
            (
                "struct T(std::collections::HashMap<u8, u8>);",
                "use std::collections::HashMap;",
            ),
            (
                "struct T; impl Iterator for T { type Item = u8; }",
                "impl Iterator for T { type Item = u16; }",
            ),
            ("m!(T);", "describe!(T); use std::io::*;"),
        ] {
            assert!(!alters(first, second), "{second}");
        }
    }
}
