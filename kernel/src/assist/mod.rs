//! Tab and Shift-Tab in Rust cells. rustc gives the type before a dot, and rustdoc what that type can do.

mod cursor;
mod page;
mod rustdoc;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use oxbook_magics::Brackets;

use self::cursor::{Place, is_word_part};
use self::page::{Member, Page};
use self::rustdoc::Rustdoc;
use crate::cells::Cells;
use crate::cells::item::Kind;
use crate::cells::tokens::words;
use crate::installation::Installation;
use crate::interrupt::Interrupt;
use crate::jupyter::Audience;

const KEYWORDS: &str = "async await break const continue else enum false fn for if impl let loop match mod move mut pub \
    return static struct trait true type unsafe use where while std bool char str f32 f64 i8 i16 i32 i64 i128 isize \
    u8 u16 u32 u64 u128 usize";
const STD_MACROS: &str = "assert assert_eq assert_ne dbg eprint eprintln format matches panic print println todo \
    unreachable vec write writeln";
/// What Rust's own prelude names, under `std`.
const STD_PRELUDE: &str = "boxed::Box option::Option result::Result string::String vec::Vec mem::drop clone::Clone \
    default::Default borrow::ToOwned string::ToString convert::AsMut convert::AsRef convert::From convert::Into \
    convert::TryFrom convert::TryInto cmp::Ord cmp::PartialEq cmp::PartialOrd iter::DoubleEndedIterator \
    iter::ExactSizeIterator iter::Extend iter::FromIterator iter::IntoIterator iter::Iterator option::Option::Some \
    option::Option::None result::Result::Ok result::Result::Err";
/// Their methods are those of what they hold, too.
const POINTERS: &[&str] = &[
    "std::boxed::Box",
    "std::rc::Rc",
    "std::sync::Arc",
    "std::borrow::Cow",
    "std::cell::Ref",
    "std::cell::RefMut",
    "std::sync::MutexGuard",
];

fn std_prelude() -> impl Iterator<Item = (&'static str, &'static str)> {
    STD_PRELUDE
        .split_whitespace()
        .map(|path| (path.rsplit("::").next().unwrap_or(path), path))
}

pub struct Assistant {
    rustdoc: Rustdoc,
}

impl Assistant {
    pub fn new(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Self {
        Self {
            rustdoc: Rustdoc::new(installation, scratch, interrupt),
        }
    }

    /// Does the slow part of the first Tab ahead of time.
    pub fn prepare(&mut self) {
        self.rustdoc.prelude();
    }

    /// The byte at which the name that ends `code` starts, and what could replace it.
    pub fn complete(
        &mut self,
        code: &str,
        cells: &mut Cells,
        audience: &dyn Audience,
    ) -> Option<(usize, Vec<String>)> {
        let (place, typed) = cursor::read(code)?;
        let mut names: Vec<String> = match &place {
            Place::Magic => oxbook_magics::names().map(Into::into).collect(),
            Place::Alone(before) => self.names_in_scope(before, cells),
            Place::AfterDot(before) | Place::AfterPath(before) => {
                let (pages, traits) = self
                    .owners(&place, cells, audience)
                    .zip(Some(self.traits_in_scope(before, cells)))?;
                let is_offered = |member: &&Member| {
                    place.admits(member)
                        && member
                            .needs
                            .as_ref()
                            .is_none_or(|name| traits.contains(name))
                };
                let names: BTreeSet<_> = pages
                    .iter()
                    .flat_map(|page| &page.members)
                    .filter(is_offered)
                    .map(|member| member.name.clone())
                    .collect();
                names.into_iter().collect()
            }
        };
        let mut seen = BTreeSet::new();
        names.retain(|name| {
            name.starts_with(typed) && !name.starts_with("__") && seen.insert(name.clone())
        });
        Some((code.len() - typed.len(), names))
    }

    /// The signature and documentation of the name at `cursor` or, between brackets, of the function that they call.
    pub fn describe(
        &mut self,
        code: &str,
        cursor: usize,
        cells: &mut Cells,
        audience: &dyn Audience,
    ) -> Option<String> {
        let end = code.len() - code[cursor..].trim_start_matches(is_word_part).len();
        let at_cursor = self.describe_end(code[..end].trim_end_matches('!'), cells, audience);
        at_cursor.or_else(|| {
            self.describe_end(cursor::before_open_call(&code[..cursor])?, cells, audience)
        })
    }

    fn describe_end(
        &mut self,
        code: &str,
        cells: &mut Cells,
        audience: &dyn Audience,
    ) -> Option<String> {
        let (place, name) = cursor::read(code)
            .filter(|(_, name)| name.starts_with(|c: char| !c.is_ascii_digit()))?;
        let joined =
            |signature: &str, docs: &str| format!("{signature}\n\n{docs}").trim().to_owned();
        let path = match &place {
            Place::Magic => return oxbook_magics::help(name),
            Place::Alone(before) => {
                if let Some(variable) = cells.scope.get(name) {
                    return Some(format!(
                        "let {}{name}: {}",
                        if variable.mutable { "mut " } else { "" },
                        variable.short_type()
                    ));
                }
                if let Some(item) = cells.items.named(name).filter(|item| !item.is_import()) {
                    return Some(item.source.clone());
                }
                if cursor::binds(before, name) {
                    return Some(format!(
                        "let {name}: {}",
                        type_at_end(&format!("{before}{name}"), cells, audience)?
                    ));
                }
                in_std(name, cells)
            }
            Place::AfterDot(_) | Place::AfterPath(_) => {
                let pages = self.owners(&place, cells, audience)?;
                let member = pages
                    .iter()
                    .flat_map(|page| &page.members)
                    .find(|member| member.name == name && place.admits(member));
                match (member.filter(|member| !member.signature.is_empty()), &place) {
                    (Some(member), _) => return Some(joined(&member.signature, &member.docs)),
                    (None, Place::AfterPath(before)) => {
                        format!("{}::{name}", cursor::path_at_end(before))
                    }
                    _ => return None,
                }
            }
        };
        let page = self.rustdoc.page(&path, cells)?;
        Some(joined(
            if page.declaration.is_empty() {
                &path
            } else {
                &page.declaration
            },
            &page.docs,
        ))
    }

    /// The pages whose members may follow.
    fn owners(
        &mut self,
        place: &Place,
        cells: &mut Cells,
        audience: &dyn Audience,
    ) -> Option<Vec<Arc<Page>>> {
        let type_name = match place {
            Place::AfterDot(before) => type_at_end(before, cells, audience)?,
            Place::AfterPath(before) => {
                let path = cursor::path_at_end(before);
                let page = self.rustdoc.page(&in_std(&path, cells), cells)?;
                if !page.declaration.contains("type ") || !page.members.is_empty() {
                    return Some(vec![page]);
                }
                type_at_end(
                    &format!("let __alias: {path} = loop {{}}; __alias"),
                    cells,
                    audience,
                )?
            }
            _ => return None,
        };
        Some(
            documented_paths(&type_name)
                .iter()
                .filter_map(|path| self.rustdoc.page(path, cells))
                .collect(),
        )
    }

    fn prelude_names(&mut self) -> Vec<String> {
        self.rustdoc
            .prelude()
            .iter()
            .flat_map(|page| &page.members)
            .map(|member| member.name.clone())
            .collect()
    }

    fn traits_in_scope(&mut self, code: &str, cells: &Cells) -> BTreeSet<String> {
        let imported = code
            .split("use ")
            .skip(1)
            .flat_map(|rest| words(rest.split(';').next().unwrap_or(rest)));
        let own = cells
            .items
            .iter()
            .flat_map(|item| &item.names)
            .map(String::as_str);
        let names = std_prelude()
            .map(|(name, _)| name)
            .chain(imported)
            .chain(own)
            .map(Into::into);
        names.chain(self.prelude_names()).collect()
    }

    /// The user's own come first.
    fn names_in_scope(&mut self, code: &str, cells: &Cells) -> Vec<String> {
        let in_cell = words(code)
            .into_iter()
            .filter(|word| cursor::binds(code, word));
        let variables = cells
            .scope
            .variables()
            .map(|(name, _)| name.as_str())
            .chain(in_cell)
            .map(Into::into);
        let items = cells.items.iter().flat_map(|item| {
            item.names
                .iter()
                .map(|name| format!("{name}{}", if item.kind == Kind::Macro { "!" } else { "" }))
        });
        let crates = cells.compiler.crates.names();
        let built_in = KEYWORDS
            .split_whitespace()
            .chain(std_prelude().map(|(name, _)| name))
            .map(Into::into);
        let mut others: Vec<_> = built_in
            .chain(STD_MACROS.split_whitespace().map(|name| format!("{name}!")))
            .chain(self.prelude_names())
            .collect();
        others.sort();
        variables.chain(items).chain(crates).chain(others).collect()
    }
}

/// The full path of a name that Rust puts in scope, which spares rustdoc reading polars.
fn in_std(path: &str, cells: &Cells) -> String {
    match std_prelude().find(|(name, _)| *name == path) {
        _ if cells.items.named(path).is_some() => path.into(),
        Some((_, full)) => format!("std::{full}"),
        None if STD_MACROS.split_whitespace().any(|name| name == path) => format!("std::{path}"),
        None => path.into(),
    }
}

fn type_at_end(code: &str, cells: &mut Cells, audience: &dyn Audience) -> Option<String> {
    let (before, name) = code.split_at(code.trim_end_matches(is_word_part).len());
    let is_earlier_variable =
        !before.trim_end().ends_with(['.', ':']) && !words(before).contains(name);
    match cells.scope.get(name).filter(|_| is_earlier_variable) {
        Some(variable) => Some(variable.type_name.clone()),
        None => cells.type_at_end(code, &Brackets::of(code).closers(), audience),
    }
}

/// The items whose pages hold a type's methods.
fn documented_paths(type_name: &str) -> Vec<String> {
    let name = type_name.trim_start_matches(['&', ' ']);
    if let Some(inner) = ["mut ", "dyn ", "impl ", "(dyn "]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix))
    {
        return documented_paths(inner);
    }
    if name.starts_with('\'') {
        return documented_paths(name.split_once(' ').map_or("", |(_, rest)| rest));
    }
    let (path, rest) = name.split_at(
        name.find(|c| !is_word_part(c) && c != ':')
            .unwrap_or(name.len()),
    );
    match (path, rest.chars().next()) {
        ("", Some('[')) => vec!["slice".into(), "array".into()],
        ("", Some('(')) => vec!["tuple".into()],
        ("", _) if rest == "{integer}" => vec!["i32".into()],
        ("", _) if rest == "{float}" => vec!["f64".into()],
        ("", _) => Vec::new(),
        (_, Some('<')) if POINTERS.contains(&path) => {
            [documented_paths(&rest[1..]), vec![path.into()]].concat()
        }
        _ => vec![path.into()],
    }
}
