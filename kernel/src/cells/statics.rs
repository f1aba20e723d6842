//! Gives a `static` that can change one value for the whole notebook.
//!
//! Each cell is a library of its own. The first to hold the static exports it, and later ones
//! declare it `extern`.

use std::collections::BTreeMap;

use syn::spanned::Spanned;

use super::item::{Item, Kind};
use super::layout::Change;
use super::tokens::words;
use super::types;

#[derive(Clone, PartialEq)]
pub struct Static {
    /// From its visibility to its type, or `None` if an attribute may forbid sharing it.
    declaration: Option<String>,
    type_name: String,
}

impl Static {
    /// `None` for one that is plainly constant, which other constants may then read.
    pub fn of(item: &syn::ItemStatic, source: &str) -> Option<Self> {
        let text = |span: proc_macro2::Span| &source[span.byte_range()];
        let type_name = text(item.ty.span());
        let is_mutable = matches!(item.mutability, syn::StaticMutability::Mut(_));
        let has_named_type = words(type_name)
            .iter()
            .any(|word| word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase));
        if !is_mutable && !has_named_type {
            return None;
        }
        let is_plain = item.attrs.iter().all(|attribute| {
            ["doc", "allow"]
                .iter()
                .any(|name| attribute.path().is_ident(name))
        });
        let opening = if is_mutable {
            "static mut"
        } else {
            "safe static"
        };
        let declared = types::with_static_lifetimes(type_name);
        Some(Self {
            declaration: is_plain.then(|| format!("pub {opening} {}: {declared};", item.ident)),
            type_name: type_name.into(),
        })
    }
}

/// The symbols of the statics that the worker holds, by their items' ids.
#[derive(Clone, Default)]
pub struct Statics(BTreeMap<usize, String>);

pub enum Linkage {
    /// The attribute that exports it.
    Defined(String),
    /// What stands in its place.
    Declared(String),
}

impl Statics {
    /// Those whose type is as it was.
    pub fn surviving(&self, items: &super::items::Items, change: &Change) -> Self {
        let survives = |id: usize| match items.with_id(id).map(|item| &item.kind) {
            Some(Kind::Static(own)) => !change.alters(&own.type_name),
            _ => false,
        };
        let mut all = self.clone();
        all.0.retain(|id, _| survives(*id));
        all
    }

    /// With the statics among `items` that the worker does not hold yet.
    pub fn with(&self, items: &[&Item]) -> Self {
        let mut all = self.clone();
        for item in items.iter().filter(|item| declaration(item).is_some()) {
            let symbol = || format!("oxbook_static_{}", uuid::Uuid::new_v4().simple());
            all.0.entry(item.id).or_insert_with(symbol);
        }
        all
    }

    pub fn has_more_than(&self, held: &Self) -> bool {
        self.0.len() > held.0.len()
    }

    /// How a cell gets at `item`, if the worker already has the `held` ones.
    pub fn linkage(&self, held: &Self, item: &Item) -> Option<Linkage> {
        let symbol = self.0.get(&item.id)?;
        let declaration = declaration(item)?;
        Some(match held.0.contains_key(&item.id) {
            true => Linkage::Declared(format!(
                "unsafe extern \"Rust\" {{ #[link_name = {symbol:?}] {declaration} }}"
            )),
            false => Linkage::Defined(format!("#[unsafe(export_name = {symbol:?})] ")),
        })
    }
}

fn declaration(item: &Item) -> Option<&str> {
    match &item.kind {
        Kind::Static(own) => own.declaration.as_deref(),
        _ => None,
    }
}

/// Whether an item holds a static that can change and that is not shared, as one within a function
/// or a `thread_local!` is not.
pub fn starts_afresh(item: &Item) -> bool {
    let statics = item.layout.matches("static ").count() - item.layout.matches("' static ").count();
    let can_change = item.layout.contains("static mut ") && !item.layout.contains("' static mut ")
        || item
            .identifiers
            .iter()
            .any(|word| types::is_interior_mutable(word) && !word.starts_with("Lazy"));
    statics > 0 && can_change && declaration(item).is_none() && item.kind != Kind::Macro
}
