//! The functions, types and imports that cells have defined.
//!
//! A cell is compiled with only those that it can reach, so it takes no longer as a notebook grows.

use std::collections::BTreeSet;

use syn::spanned::Spanned;
use syn::{ImplItem, UseTree};

use super::syntax::{bare, words};

#[derive(Clone)]
pub struct Item {
    pub source: String,
    pub names: Vec<String>,
    pub kind: Kind,
    words: BTreeSet<String>,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Function,
    Macro,
    /// A type, trait, constant or module: what a variable's layout may rest on.
    Definition,
    Import,
    Impl {
        header: String,
        owner: String,
        members: Vec<String>,
    },
    /// An attribute, say. It may matter to any code.
    Other,
}

impl Item {
    pub fn other(source: &str) -> Self {
        Self {
            source: source.into(),
            names: Vec::new(),
            kind: Kind::Other,
            words: words(source).into_iter().map(Into::into).collect(),
        }
    }

    /// `code` is the text that the item's spans refer to.
    pub fn new(item: &syn::Item, code: &str) -> Self {
        use syn::Item::*;
        let named = |kind, name: &syn::Ident| (kind, vec![name.to_string()]);
        let (kind, names) = match item {
            Fn(item) => named(Kind::Function, &item.sig.ident),
            Macro(syn::ItemMacro {
                ident: Some(name), ..
            }) => named(Kind::Macro, name),
            Const(syn::ItemConst { ident, .. })
            | Enum(syn::ItemEnum { ident, .. })
            | Mod(syn::ItemMod { ident, .. })
            | Static(syn::ItemStatic { ident, .. })
            | Struct(syn::ItemStruct { ident, .. })
            | Trait(syn::ItemTrait { ident, .. })
            | Type(syn::ItemType { ident, .. })
            | Union(syn::ItemUnion { ident, .. }) => named(Kind::Definition, ident),
            Use(item) => (Kind::Import, imported_names(&item.tree)),
            Impl(item) => (implementation(item, code), Vec::new()),
            _ => (Kind::Other, Vec::new()),
        };
        let names = names
            .iter()
            .map(|name| bare(name).to_owned())
            .filter(|name| name != "_")
            .collect();
        Self {
            names,
            kind,
            ..Self::other(&code[item.span().byte_range()])
        }
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word)
    }

    fn replaces(&self, earlier: &Self) -> bool {
        match (&self.kind, &earlier.kind) {
            _ if self.source == earlier.source => true,
            // evcxr replaces an import name by name, so that the others in it live on.
            (_, Kind::Import) => false,
            (
                Kind::Impl {
                    header, members, ..
                },
                Kind::Impl {
                    header: theirs,
                    members: their_members,
                    ..
                },
            ) => {
                header == theirs
                    && (header.contains(" for ")
                        || members.iter().any(|name| their_members.contains(name)))
            }
            _ => self.names.iter().any(|name| earlier.names.contains(name)),
        }
    }
}

fn implementation(item: &syn::ItemImpl, code: &str) -> Kind {
    let tight = |span: proc_macro2::Span| {
        code[span.byte_range()]
            .split_whitespace()
            .collect::<String>()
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

fn imported_names(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => imported_names(&path.tree),
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(rename) => vec![rename.rename.to_string()],
        UseTree::Glob(_) => Vec::new(),
        UseTree::Group(group) => group.items.iter().flat_map(imported_names).collect(),
    }
}

/// Oldest first.
#[derive(Clone, Default)]
pub struct Items(Vec<std::sync::Arc<Item>>);

impl Items {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Item> + Clone {
        self.0.iter().map(|item| &**item)
    }

    pub fn named(&self, name: &str) -> Option<&Item> {
        self.iter()
            .rfind(|item| item.names.iter().any(|own| own == name))
    }

    pub fn define<'a>(&mut self, items: impl Iterator<Item = &'a Item> + Clone) {
        self.0
            .retain(|earlier| !items.clone().any(|item| item.replaces(earlier)));
        self.0.extend(items.cloned().map(Into::into));
    }

    pub fn remove(&mut self, source: &str) {
        self.0.retain(|item| item.source != source);
    }

    /// What code with these words may need.
    pub fn reached_from<'a>(&'a self, mut words: BTreeSet<&'a str>) -> Vec<&'a Item> {
        let defined: BTreeSet<_> = self
            .iter()
            .filter(|item| item.kind == Kind::Definition)
            .flat_map(|item| &item.names)
            .collect();
        let is_reached = |item: &Item, words: &BTreeSet<&str>| match &item.kind {
            Kind::Impl { owner, .. } => !defined.contains(owner) || words.contains(owner.as_str()),
            // An imported trait, or an `impl` within a module, is used without being named.
            Kind::Import | Kind::Other => true,
            Kind::Definition if item.mentions("mod") && item.mentions("impl") => true,
            _ => item.names.iter().any(|name| words.contains(name.as_str())),
        };
        let mut reached = vec![false; self.0.len()];
        while let Some(place) =
            (0..self.0.len()).rfind(|place| !reached[*place] && is_reached(&self.0[*place], &words))
        {
            reached[place] = true;
            words.extend(self.0[place].words.iter().map(String::as_str));
        }
        self.iter()
            .zip(reached)
            .filter_map(|(item, is_reached)| is_reached.then_some(item))
            .collect()
    }

    /// The names whose meaning would change with these items, and the definitions that rest on them.
    pub fn changed_by<'a>(&'a self, items: impl Iterator<Item = &'a Item>) -> BTreeSet<&'a str> {
        let mut changed = BTreeSet::new();
        for item in items.filter(|item| item.kind != Kind::Function) {
            let differs = |name: &&String| {
                self.named(name)
                    .is_some_and(|old| old.source != item.source)
            };
            changed.extend(item.names.iter().filter(differs).map(String::as_str));
            // An associated type or constant can change a layout too.
            let is_outdated = |old: &Item| item.replaces(old) && old.source != item.source;
            if let Kind::Impl { owner, .. } = &item.kind
                && (item.mentions("type") || item.mentions("const"))
                && self.iter().any(is_outdated)
            {
                changed.extend(
                    self.iter()
                        .filter(|other| {
                            other.kind == Kind::Definition
                                && other.mentions(owner)
                                && other.names != [owner.as_str()]
                        })
                        .flat_map(|other| &other.names)
                        .map(String::as_str),
                );
            }
        }
        loop {
            let rests = |item: &&Item| {
                item.kind != Kind::Function && changed.iter().any(|name| item.mentions(name))
            };
            let Some(name) = self
                .iter()
                .filter(rests)
                .flat_map(|item| &item.names)
                .find(|name| !changed.contains(name.as_str()))
            else {
                return changed;
            };
            changed.insert(name);
        }
    }
}

/// The items as evcxr should get them.
pub fn source_of(items: &[&Item]) -> String {
    // evcxr writes items in no fixed order, and only an exported macro can be used above its definition.
    let export = |item: &Item| {
        if item.kind == Kind::Macro {
            "#[macro_export] "
        } else {
            ""
        }
    };
    items
        .iter()
        .flat_map(|item| [export(item), &item.source, "\n"])
        .collect()
}
