//! Compiles, behind the user's cells, the code that writes their variables to the backup.
//!
//! In the cell itself, that code would make every plain cell load serde.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Child;

use oxbook_wire::CODECS_ENTRY;

use super::compiler::{Compiler, Options};
use super::item::{Item, Kind};
use super::items::{self, Items};
use super::tokens::words;
use super::{program, types};

pub enum Codec {
    Compiling,
    /// A library, and the index in it.
    Ready(PathBuf, usize),
    Failed,
}

#[derive(Default)]
pub struct Codecs {
    /// By the key of a type: its library, and its index there.
    known: HashMap<String, (PathBuf, usize)>,
    compiling: HashMap<PathBuf, Child>,
    built: BTreeSet<PathBuf>,
}

/// The items that a type rests on, or that may implement serde's traits for it.
fn items_of<'a>(type_name: &'a str, items: &'a Items) -> Vec<&'a Item> {
    let has_own_type = types::path_roots(type_name).any(|root| {
        root.starts_with(char::is_uppercase)
            || items.named(root).is_some_and(|item| !item.is_import())
    });
    match has_own_type {
        true => items.reached_from(words(type_name)),
        false => Vec::new(),
    }
}

fn has_word(type_name: &str, items: &[&Item], is_meant: impl Fn(&str) -> bool) -> bool {
    let definitions = items.iter().filter(|item| item.kind == Kind::Definition);
    let mut identifiers = definitions.flat_map(|item| &item.identifiers);
    words(type_name).into_iter().any(&is_meant) || identifiers.any(|word| is_meant(word))
}

/// Whether a value of the type can change, though its variable is not `mut`.
pub fn is_interior_mutable(type_name: &str, items: &Items) -> bool {
    has_word(
        type_name,
        &items_of(type_name, items),
        types::is_interior_mutable,
    )
}

/// What tells the type's codec from any other. `None` if serde plainly cannot bring it back as it was.
pub fn key(type_name: &str, items: &Items) -> Option<String> {
    let items = items_of(type_name, items);
    // Another variable may change it unseen, and the two would come back apart.
    let is_shared = has_word(type_name, &items, |word| {
        matches!(word, "Rc" | "Arc" | "Weak")
    }) && has_word(type_name, &items, types::is_interior_mutable);
    // MessagePack writes `Some(None)` as it does `None`.
    let is_ambiguous = types::without_paths(type_name).contains("Option<Option<");
    let is_code = ["dyn ", "fn(", "*const ", "*mut "]
        .iter()
        .any(|part| type_name.contains(part));
    let lacks_serde = !items.is_empty() && !items.iter().any(|item| item.uses("Deserialize"));
    (!is_shared && !is_ambiguous && !is_code && !lacks_serde)
        .then(|| format!("{type_name}\n{}", items::source_of(&items)))
}

impl Codecs {
    /// Starts on the types that are new. `types` is by key.
    pub fn request(
        &mut self,
        mut types: BTreeMap<String, String>,
        items: &Items,
        compiler: &mut Compiler,
    ) {
        types.retain(|key, _| !self.known.contains_key(key));
        if types.is_empty() {
            return;
        }
        let own = types
            .values()
            .filter(|type_name| !items_of(type_name, items).is_empty());
        let roots: BTreeSet<_> = own.flat_map(|type_name| words(type_name)).collect();
        let needed = if roots.is_empty() {
            Vec::new()
        } else {
            items.reached_from(roots)
        };
        let probes: String = types
            .values()
            .map(|type_name| {
                format!("(&Probe::<{type_name}>(::std::marker::PhantomData)).codec(),\n")
            })
            .collect();
        let code = format!(
            "{}{}#[unsafe(export_name = {CODECS_ENTRY:?})]\n\
             pub fn __codecs() -> ::std::vec::Vec<::std::option::Option<::oxbook::__codec::Codec>> {{\n\
             use ::oxbook::__codec::{{Probe, WithSerde as _, WithoutSerde as _}};\n\
             ::std::vec![{probes}] }}",
            program::preamble(),
            items::source_of(&needed)
        );
        let options = Options {
            runtime: true,
            ..Options::default()
        };
        let Ok((mut rustc, library)) = compiler.prepare(&code, options) else {
            return;
        };
        // SAFETY: `nice` only makes a system call. The user's next cell comes first.
        unsafe {
            rustc.pre_exec(|| {
                libc::nice(5);
                Ok(())
            })
        };
        let Ok(process) = rustc.spawn() else { return };
        for (index, key) in types.into_keys().enumerate() {
            self.known.insert(key, (library.clone(), index));
        }
        self.compiling.insert(library, process);
    }

    pub fn get(&mut self, key: &str) -> Codec {
        self.compiling
            .retain(|library, process| match process.try_wait() {
                Ok(None) => true,
                ended => {
                    let is_built =
                        ended.is_ok_and(|status| status.is_some_and(|status| status.success()));
                    self.built.extend(is_built.then(|| library.clone()));
                    false
                }
            });
        match self.known.get(key) {
            Some((library, _)) if self.compiling.contains_key(library) => Codec::Compiling,
            Some((library, index)) if self.built.contains(library) => {
                Codec::Ready(library.clone(), *index)
            }
            _ => Codec::Failed,
        }
    }
}

impl Drop for Codecs {
    fn drop(&mut self) {
        for process in self.compiling.values_mut() {
            // SAFETY: the child has not been waited for, so its id still names its process group.
            unsafe { libc::killpg(process.id().cast_signed(), libc::SIGKILL) };
            let _ = process.wait();
        }
    }
}
