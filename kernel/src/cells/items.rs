//! The functions, types and imports that cells have defined.
//!
//! A cell is compiled with only those that it can reach, so it takes no longer as a notebook grows.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::item::{Item, Kind};
use super::queries;

/// Oldest first.
#[derive(Clone, Default)]
pub struct Items(Vec<Arc<Item>>);

impl Items {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Item> + Clone {
        self.0.iter().map(|item| &**item)
    }

    pub fn named(&self, name: &str) -> Option<&Item> {
        self.iter()
            .rfind(|item| item.names.iter().any(|own| own == name))
    }

    pub fn with_id(&self, id: usize) -> Option<&Item> {
        self.iter().find(|item| item.id == id)
    }

    pub fn define<'a>(&mut self, items: impl Iterator<Item = &'a Item>) {
        for item in items {
            self.0.retain(|earlier| !item.replaces(earlier));
            self.0.push(item.clone().into());
        }
    }

    pub fn remove(&mut self, id: usize) {
        self.0.retain(|item| item.id != id);
    }

    /// Those that `other` lacks.
    pub fn not_in<'a>(&'a self, other: &Self) -> Vec<&'a Item> {
        let theirs: BTreeSet<_> = other.iter().map(|item| item.id).collect();
        self.iter()
            .filter(|item| !theirs.contains(&item.id))
            .collect()
    }

    /// What code with these words may need, in the order in which rustc must read it.
    pub fn reached_from<'a>(&'a self, words: BTreeSet<&'a str>) -> Vec<&'a Item> {
        let defined: BTreeSet<_> = self
            .iter()
            .filter(|item| item.kind == Kind::Definition)
            .flat_map(|item| &item.names)
            .collect();
        let is_reached = |item: &Item, words: &BTreeSet<&str>| match &item.kind {
            Kind::Impl { owner, .. } => !defined.contains(owner) || words.contains(owner.as_str()),
            // An imported trait, or an `impl` within a module, is used without being named.
            Kind::Import | Kind::ExternCrate(_) | Kind::MacroCall(_) => true,
            Kind::Attribute | Kind::Other => true,
            Kind::Definition
                if item.uses("mod") && (item.uses("impl") || item.uses("macro_rules")) =>
            {
                true
            }
            _ => item.names.iter().any(|name| words.contains(name.as_str())),
        };
        let mut reached = self.closure(words, is_reached, |item| &item.words);
        // A macro is in scope only below its definition.
        reached.sort_by_key(|item| match item.kind {
            Kind::Attribute => 0,
            Kind::Macro => 1,
            Kind::MacroCall(_) => 2,
            _ if item.uses("macro_use") => 1,
            _ => 3,
        });
        reached
    }

    /// The items that `is_reached` accepts, as the words that `leads_to` gives for each are added.
    pub fn closure<'a>(
        &'a self,
        mut words: BTreeSet<&'a str>,
        is_reached: impl Fn(&Item, &BTreeSet<&str>) -> bool,
        leads_to: fn(&Item) -> &BTreeSet<String>,
    ) -> Vec<&'a Item> {
        let mut reached = vec![false; self.0.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (item, is_in) in self.0.iter().zip(&mut reached).rev() {
                if !*is_in && is_reached(item, &words) {
                    words.extend(leads_to(item).iter().map(String::as_str));
                    *is_in = true;
                    has_grown = true;
                }
            }
        }
        let all = self.iter().zip(reached);
        all.filter_map(|(item, is_in)| is_in.then_some(item))
            .collect()
    }

    /// Whether a macro call is worth trying as an item. rustc has the last word.
    pub fn may_define_items(&self, call: &Item) -> bool {
        const KEYWORDS: &str =
            "const enum fn impl macro_rules mod static struct trait type union use";
        const EXPRESSIONS: &str = "array assert assert_eq assert_ne bail dbg debug_assert df ensure eprint \
            eprintln format json matches panic print println todo unimplemented unreachable vec write writeln";
        let Kind::MacroCall(name) = &call.kind else {
            return false;
        };
        let has_keyword = |item: &Item| {
            let mut keywords = KEYWORDS.split(' ');
            keywords.any(|keyword| keyword != "macro_rules" && item.uses(keyword))
                || item.layout.matches("macro_rules").count()
                    > usize::from(item.kind == Kind::Macro)
        };
        let is_macro = |item: &Item, words: &BTreeSet<&str>| {
            item.kind == Kind::Macro && words.contains(item.names[0].as_str())
        };
        let macros = self.closure([name.as_str()].into(), is_macro, |item| &item.identifiers);
        match macros.is_empty() {
            true => !EXPRESSIONS.split_whitespace().any(|known| known == name),
            false => has_keyword(call) || macros.into_iter().any(has_keyword),
        }
    }
}

/// The names by which code can call an item that runs SQL, however indirectly.
pub fn callers_of_sql<'a>(items: &[&'a Item]) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    loop {
        let before = names.len();
        for item in items.iter().filter(|item| !item.is_import()) {
            let mut calls = queries::FUNCTIONS
                .iter()
                .filter(|_| item.kind == Kind::Macro)
                .chain(&names);
            if item.queries.is_empty() && !calls.any(|name| item.uses(name)) {
                continue;
            }
            match &item.kind {
                Kind::Impl { members, .. } => names.extend(members.iter().map(String::as_str)),
                _ => names.extend(item.names.iter().map(String::as_str)),
            }
        }
        if names.len() == before {
            return names;
        }
    }
}

/// What must stand before an item's text. Only an exported macro can be named as `crate::name`.
pub fn prefix(item: &Item) -> &'static str {
    match item.kind == Kind::Macro && !item.uses("macro_export") {
        true => "#[macro_export] ",
        false => "",
    }
}

/// The items as one text, for code that is no cell.
pub fn source_of(items: &[&Item]) -> String {
    let code = items.iter().filter(|item| item.kind != Kind::Attribute);
    code.flat_map(|item| [prefix(item), &item.source, "\n"])
        .collect()
}
