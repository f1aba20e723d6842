//! Asks rustdoc about a path.
//!
//! rustdoc documents a re-exported item from its crate's metadata. So this needs no sources, neither polars' nor std's,
//! and knows just the methods that were compiled in.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::page::{Member, Page};
use crate::cells::tokens::words;
use crate::cells::{Cells, compiler, items};
use crate::installation::sources::DIGEST;
use crate::installation::{Installation, cache_folder, toolchain, write_whole};
use crate::interrupt::{Interrupt, POLL};

const PATIENCE: Duration = Duration::from_secs(90);
const PRELUDE: &str = "use oxbook::prelude::*;\n";
const PRIMITIVES: &str =
    "bool char str slice array tuple f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

pub struct Rustdoc {
    installation: Installation,
    folder: PathBuf,
    interrupt: Interrupt,
    /// By the source that was documented.
    pages: HashMap<String, Arc<Page>>,
}

impl Rustdoc {
    pub fn new(installation: Installation, scratch: &Path, interrupt: Interrupt) -> Self {
        Self {
            installation,
            folder: scratch.join("docs"),
            interrupt,
            pages: HashMap::new(),
        }
    }

    /// The names in every cell's scope. Finding them is slow, so they are kept in the user's cache.
    pub fn prelude(&mut self) -> Option<Arc<Page>> {
        const SOURCE: &str = "#[doc(inline)] pub use oxbook::prelude::*;";
        if let Some(page) = self.pages.get(SOURCE) {
            return Some(page.clone());
        }
        let file = cache_folder().ok().map(|cache| cache.join("prelude-names"));
        let cached = file.as_ref().and_then(|file| fs::read_to_string(file).ok());
        let names = match cached.as_ref().and_then(|text| text.strip_prefix(DIGEST)) {
            Some(names) => names.to_owned(),
            None => {
                let index = fs::read_to_string(
                    self.run(SOURCE, &compiler::runtime_flags(&self.installation))?
                        .join("index.html"),
                )
                .ok()?;
                let names: String = Page::of_module(&index)
                    .members
                    .iter()
                    .map(|member| format!(" {}", member.name))
                    .collect();
                file.inspect(|file| drop(write_whole(file, format!("{DIGEST}{names}").as_bytes())));
                names
            }
        };
        let members = names
            .split_whitespace()
            .map(|name| Member {
                name: name.into(),
                ..Member::default()
            })
            .collect();
        Some(
            self.pages
                .entry(SOURCE.into())
                .or_insert(Arc::new(Page {
                    members,
                    ..Page::default()
                }))
                .clone(),
        )
    }

    /// `path` is read as a cell would read it.
    pub fn page(&mut self, path: &str, cells: &Cells) -> Option<Arc<Page>> {
        if matches!(path, "polars::prelude" | "oxbook::prelude") {
            return self.prelude();
        }
        let is_primitive = PRIMITIVES.split(' ').any(|name| name == path);
        let is_std = is_primitive || path == "std" || path.starts_with("std::");
        if let Some(page) = is_std.then(|| installed_page(path)).flatten() {
            return Some(Arc::new(page));
        }
        let is_own = |name: &str| {
            cells
                .items
                .named(name)
                .is_some_and(|item| !item.is_import())
        };
        let (root, name) = (
            path.split("::").next().unwrap_or(path),
            path.rsplit("::").next().unwrap_or(path),
        );
        let reached = cells.items.reached_from(words(path));
        let mut flags = match is_std {
            true => Vec::new(),
            false => cells.compiler.crate_flags(true),
        };
        let mut place = path.to_owned();
        let mut source = if is_primitive {
            format!(
                "#![feature(rustc_attrs)] #[rustc_doc_primitive = \"{path}\"] mod primitive {{}}"
            )
        } else if is_own(root) {
            flags.push("--document-private-items".into());
            PRELUDE.to_owned() + &items::source_of(&reached)
        } else {
            // Only a public import is documented, and it can only rest on public ones.
            let imports = reached.iter().filter(|item| {
                item.source.starts_with("use ") && !words(&item.source).into_iter().any(is_own)
            });
            let imports = [PRELUDE]
                .into_iter()
                .chain(imports.map(|item| item.source.as_str()))
                .filter(|_| !is_std);
            place = format!("probe::{name}");
            imports
                .map(|import| format!("#[doc(no_inline)] pub {import}\n"))
                .collect::<String>()
                + &format!(
                    "#[doc(no_inline)] pub use {path} as __Target; pub mod probe {{ #[doc(inline)] pub use crate::__Target as {name}; }}"
                )
        };
        source += &format!("\n// {path}");
        if let Some(page) = self.pages.get(&source) {
            return Some(page.clone());
        }
        let page = read(&self.run(&source, &flags)?, &place)?;
        Some(self.pages.entry(source).or_insert(Arc::new(page)).clone())
    }

    /// Gives the folder of the pages.
    fn run(&self, source: &str, flags: &[OsString]) -> Option<PathBuf> {
        let _ = fs::remove_dir_all(&self.folder);
        fs::create_dir_all(&self.folder)
            .and_then(|()| fs::write(self.folder.join("cell.rs"), source))
            .ok()?;
        let mut command = Command::new(toolchain::find().ok()?.tool("rustdoc"));
        command.args([
            "cell.rs",
            "--edition=2024",
            "--crate-type=lib",
            "--cap-lints=allow",
            "-o",
            ".",
        ]);
        command
            .args(flags)
            .env("RUSTC_BOOTSTRAP", "1")
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let (mut process, start) = (command.spawn().ok()?, Instant::now());
        while process.try_wait().ok()?.is_none() {
            if self.interrupt.is_raised() || start.elapsed() > PATIENCE {
                let _ = process.kill();
            }
            std::thread::sleep(POLL);
        }
        process
            .wait()
            .ok()?
            .success()
            .then(|| self.folder.join("cell"))
    }
}

/// rustup installs std's own pages, unless told not to.
fn installed_page(path: &str) -> Option<Page> {
    let root = toolchain::find().ok()?.folder.join("share/doc/rust/html");
    read(
        &root,
        &if path.starts_with("std") {
            path.into()
        } else {
            format!("std::{path}")
        },
    )
}

/// Finds a page in rustdoc's layout. Of a primitive and a module with one name, a bare name means the primitive.
fn read(root: &Path, path: &str) -> Option<Page> {
    let (parents, name) = path.rsplit_once("::").unwrap_or(("", path));
    let folder = root.join(parents.replace("::", "/"));
    let kinds = [
        "primitive",
        "struct",
        "enum",
        "trait",
        "type",
        "fn",
        "macro",
        "constant",
        "static",
        "union",
    ];
    let item = kinds
        .iter()
        .find_map(|kind| fs::read_to_string(folder.join(format!("{kind}.{name}.html"))).ok());
    let module = fs::read_to_string(folder.join(name).join("index.html"))
        .ok()
        .map(|html| Page::of_module(&html));
    match (item.map(|html| Page::of_item(&html)), module) {
        (Some(mut item), Some(module)) => {
            item.members.extend(module.members);
            Some(item)
        }
        (item, module) => item.or(module),
    }
}
