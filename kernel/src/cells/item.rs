//! One function, type, import or other item of a cell.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{ImplItem, UseTree};

use super::nesting::Nesting;
use super::queries::{self, Query};
use super::statics::Static;
use super::tokens::{self, bare, identifiers, words};

#[derive(Clone)]
pub struct Item {
    /// Tells it from any other, even one with the same text.
    pub id: usize,
    pub source: String,
    pub names: Vec<String>,
    pub kind: Kind,
    pub words: BTreeSet<String>,
    pub identifiers: BTreeSet<String>,
    /// The first segment of each path in it: the names that it looks up.
    pub references: BTreeSet<String>,
    /// See [`tokens::layout`].
    pub layout: String,
    pub nesting: Nesting,
    pub queries: Vec<Query>,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Function,
    Macro,
    /// A call of the macro with this name, which expands to items.
    MacroCall(String),
    /// A type, trait or module.
    Definition,
    /// A `const`, or a `static` that cannot change.
    Constant,
    Static(Static),
    /// It imports one name, or is one glob.
    Import,
    /// With the crate's own name.
    ExternCrate(String),
    Impl {
        header: String,
        owner: String,
        members: Vec<String>,
    },
    /// An inner attribute, such as `#![allow(unused)]`.
    Attribute,
    Other,
}

impl Item {
    fn new(source: &str, kind: Kind, names: Vec<String>) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let tokens: TokenStream = source.parse().unwrap_or_default();
        let identifiers = identifiers(tokens.clone());
        let names = names.iter().map(|name| bare(name).to_owned());
        Self {
            id: NEXT.fetch_add(1, Ordering::Relaxed),
            source: source.into(),
            names: names.filter(|name| name != "_").collect(),
            kind,
            words: words(source).into_iter().map(Into::into).collect(),
            references: identifiers.clone(),
            identifiers,
            layout: tokens::layout(tokens),
            nesting: Nesting::default(),
            queries: Vec::new(),
        }
    }

    pub fn attribute(source: &str) -> Self {
        Self::new(source, Kind::Attribute, Vec::new())
    }

    pub fn macro_call(source: &str, call: &syn::Macro) -> Self {
        let name = call.path.segments.last().map(|last| last.ident.to_string());
        let semicolon = if source.ends_with([';', '}']) {
            ""
        } else {
            ";"
        };
        let kind = Kind::MacroCall(name.unwrap_or_default());
        Self::new(&format!("{source}{semicolon}"), kind, Vec::new())
    }

    /// A `use` gives an item for each name, so that each can be replaced alone.
    pub fn parse(source: &str) -> Vec<Self> {
        use syn::Item::*;
        let Ok(item) = syn::parse_str::<syn::Item>(source) else {
            return vec![Self::new(source, Kind::Other, Vec::new())];
        };
        let (kind, name) = match &item {
            Use(import) => return imports(import, source),
            Fn(function) => (Kind::Function, Some(&function.sig.ident)),
            Macro(definition) => (Kind::Macro, definition.ident.as_ref()),
            Const(constant) => (Kind::Constant, Some(&constant.ident)),
            Static(item) => {
                let changing = super::statics::Static::of(item, source);
                (
                    changing.map_or(Kind::Constant, Kind::Static),
                    Some(&item.ident),
                )
            }
            Enum(syn::ItemEnum { ident, .. })
            | Mod(syn::ItemMod { ident, .. })
            | Struct(syn::ItemStruct { ident, .. })
            | Trait(syn::ItemTrait { ident, .. })
            | Type(syn::ItemType { ident, .. })
            | Union(syn::ItemUnion { ident, .. }) => (Kind::Definition, Some(ident)),
            ExternCrate(import) => {
                let name = import
                    .rename
                    .as_ref()
                    .map_or(&import.ident, |(_, name)| name);
                (Kind::ExternCrate(import.ident.to_string()), Some(name))
            }
            Impl(block) => (implementation(block, source), None),
            _ => (Kind::Other, None),
        };
        let mut parsed = Self::new(source, kind, name.iter().map(ToString::to_string).collect());
        if parsed.kind != Kind::Macro {
            let mut references = References::default();
            references.visit_item(&item);
            parsed.references = references.0;
            parsed.queries = queries::find(source.parse().unwrap_or_default());
        }
        if !parsed.queries.is_empty() {
            parsed.nesting.visit_item(&item);
        }
        vec![parsed]
    }

    pub fn uses(&self, identifier: &str) -> bool {
        self.identifiers.contains(identifier)
    }

    pub fn is_import(&self) -> bool {
        matches!(self.kind, Kind::Import | Kind::ExternCrate(_))
    }

    /// Whether its name is one that a variable could have.
    pub fn is_value(&self) -> bool {
        matches!(self.kind, Kind::Function | Kind::Constant | Kind::Static(_))
    }

    /// The plain cases. rustc finds the rest, as items that conflict.
    pub fn replaces(&self, earlier: &Self) -> bool {
        let shares_name = self.names.iter().any(|name| earlier.names.contains(name));
        match (&self.kind, &earlier.kind) {
            _ if self.source == earlier.source => true,
            (
                Kind::Impl {
                    header, members, ..
                },
                Kind::Impl {
                    header: their_header,
                    members: their_members,
                    ..
                },
            ) => {
                let shares_member = members.iter().any(|name| their_members.contains(name));
                header == their_header && (header.contains(" for ") || shares_member)
            }
            _ if self.is_value() => shares_name && earlier.is_value(),
            _ if self.is_import() => shares_name && earlier.is_import(),
            (own, theirs) => shares_name && own == theirs,
        }
    }

    /// Its first line, for a message.
    pub fn title(&self) -> String {
        match &self.kind {
            Kind::Impl { header, .. } => format!("impl {header}"),
            Kind::MacroCall(name) => format!("{name}!"),
            _ if self.is_import() => self.source.trim_end_matches(';').into(),
            _ => self.names.join(", "),
        }
    }
}

#[derive(Default)]
struct References(BTreeSet<String>);

impl Visit<'_> for References {
    fn visit_path(&mut self, path: &syn::Path) {
        let mut names = path.segments.iter().map(|part| part.ident.to_string());
        let first = names.find(|name| !["crate", "self", "super"].contains(&name.as_str()));
        self.0.extend(first.map(|name| bare(&name).to_owned()));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.0.extend(identifiers(call.tokens.clone()));
        visit::visit_macro(self, call);
    }

    fn visit_use_tree(&mut self, tree: &UseTree) {
        if let UseTree::Path(syn::UsePath { ident, .. })
        | UseTree::Name(syn::UseName { ident })
        | UseTree::Rename(syn::UseRename { ident, .. }) = tree
        {
            self.0.insert(ident.to_string());
        }
        visit::visit_use_tree(self, tree);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}

fn implementation(item: &syn::ItemImpl, source: &str) -> Kind {
    let tight = |span: proc_macro2::Span| -> String {
        source[span.byte_range()].split_whitespace().collect()
    };
    let target = tight(item.self_ty.span());
    let owner = target.split('<').next().unwrap_or_default().to_owned();
    let header = item.trait_.as_ref().map_or(target.clone(), |(_, path, _)| {
        format!("{} for {target}", tight(path.span()))
    });
    let members = item.items.iter().filter_map(|member| match member {
        ImplItem::Fn(function) => Some(function.sig.ident.to_string()),
        ImplItem::Const(constant) => Some(constant.ident.to_string()),
        _ => None,
    });
    Kind::Impl {
        header,
        owner,
        members: members.collect(),
    }
}

fn imports(import: &syn::ItemUse, source: &str) -> Vec<Item> {
    let mut paths = Vec::new();
    flatten(&import.tree, "", &mut paths);
    let opening = &source[..import.tree.span().byte_range().start];
    // These are in scope already, and as globs they would vie with the user's own.
    let is_prelude = |path: &str| {
        let path = path
            .trim_start_matches("oxbook::")
            .trim_start_matches("polars::");
        opening == "use " && path == "prelude::*"
    };
    let items = paths
        .into_iter()
        .filter(|(path, _)| path == "prelude::*" || !is_prelude(path));
    items
        .map(|(path, name)| {
            Item::new(
                &format!("{opening}{path};"),
                Kind::Import,
                Vec::from_iter(name),
            )
        })
        .collect()
}

/// Gives each path in a tree, with the name that it binds.
fn flatten(tree: &UseTree, prefix: &str, paths: &mut Vec<(String, Option<String>)>) {
    let path_to = |name: &syn::Ident| match name == "self" {
        true => format!("{prefix}{{self}}"),
        false => format!("{prefix}{name}"),
    };
    match tree {
        UseTree::Path(path) => flatten(&path.tree, &format!("{prefix}{}::", path.ident), paths),
        UseTree::Group(group) => group
            .items
            .iter()
            .for_each(|tree| flatten(tree, prefix, paths)),
        UseTree::Glob(_) => paths.push((format!("{prefix}*"), None)),
        UseTree::Name(syn::UseName { ident }) => {
            let name = match ident == "self" {
                true => prefix.rsplit("::").nth(1).map(Into::into),
                false => Some(ident.to_string()),
            };
            paths.push((path_to(ident), name));
        }
        UseTree::Rename(syn::UseRename { ident, rename, .. }) => {
            let path = format!("{prefix}{{{ident} as {rename}}}");
            paths.push((path, Some(rename.to_string())));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_import_is_split_by_name() {
        let items = Item::parse("pub use std::{fmt::{self, Write as _}, io::*};");
        let found: Vec<_> = items
            .iter()
            .map(|item| (&*item.source, item.names.concat()))
            .collect();
        let expected = [
            ("pub use std::fmt::{self};", "fmt".to_owned()),
            ("pub use std::fmt::{Write as _};", String::new()),
            ("pub use std::io::*;", String::new()),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_name_is_replaced_only_in_its_own_namespace() {
        let replaces = |new, old| Item::parse(new)[0].replaces(&Item::parse(old)[0]);
        assert!(replaces("const parse: u8 = 1;", "fn parse() {}"));
        assert!(replaces("enum Leg {}", "struct Leg;"));
        assert!(!replaces("mod parse {}", "fn parse() {}"));
        assert!(!replaces(
            "macro_rules! parse { () => {} }",
            "fn parse() {}"
        ));
    }
}
