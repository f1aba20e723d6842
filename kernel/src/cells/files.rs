//! Finds the user's files for `mod name;` and `include_str!`. rustc would look beside the generated
//! file.
//!
//! A module's text is copied into its item. So, like any item, it changes only when its cell runs
//! again, and an edit of the file cannot change a live variable's type.

use std::ops::Range;
use std::path::{Path, PathBuf};

use oxbook_wire::Failure;
use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;

use super::syntax::MAX_BYTES;
use super::tokens::{check_depth, each_level, is_mark, is_word, string_literal};

const MAX_DEPTH: usize = 16;

type Replacements = Vec<(Range<usize>, String)>;

fn replace(code: &str, mut replacements: Replacements) -> String {
    replacements.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
    let mut code = code.to_owned();
    for (range, text) in replacements {
        code.replace_range(range, &text);
    }
    code
}

/// Makes the paths that `include_str!` and its like are given start from `folder`.
pub fn resolve_includes(code: &str, tokens: TokenStream, folder: &Path) -> String {
    let mut replacements = Vec::new();
    each_level(tokens, &mut |level| {
        for call in level.windows(3) {
            let [name, bang, TokenTree::Group(arguments)] = call else {
                continue;
            };
            let includes = ["include", "include_str", "include_bytes"];
            if is_mark(bang, '!')
                && includes.iter().any(|include| is_word(name, include))
                && let Some(path) = string_literal(arguments.stream())
            {
                let full = folder.join(path.value());
                let literal = format!("{:?}", full.to_string_lossy());
                replacements.push((path.span().byte_range(), literal));
            }
        }
    });
    replace(code, replacements)
}

/// Gives each `mod name;` in `code` its body, from the files under `folder`.
pub fn inline_modules(code: &str, folder: &Path) -> Result<String, Failure> {
    let mut room = MAX_BYTES;
    inline(code, folder, folder, 0, &mut room)
}

/// `beside` is the folder of the code's own file, which a `#[path]` starts from.
fn inline(
    code: &str,
    folder: &Path,
    beside: &Path,
    depth: usize,
    room: &mut usize,
) -> Result<String, Failure> {
    // rustc explains a syntax error better.
    let Ok(file) = syn::parse_str::<syn::File>(code) else {
        return Ok(code.into());
    };
    let mut declarations = Vec::new();
    find_declarations(&file.items, folder, beside, &mut declarations)?;
    let mut replacements = Vec::new();
    for Declaration {
        semicolon,
        file,
        children,
    } in declarations
    {
        if depth == MAX_DEPTH {
            return Err(refusal(
                &file,
                format!("modules may nest {MAX_DEPTH} files deep"),
            ));
        }
        let text = read(&file, room)?;
        let beside = file.parent().unwrap_or(folder);
        let tokens: TokenStream = text.parse().map_err(|why: proc_macro2::LexError| {
            let line = why.span().start().line;
            refusal(
                &file,
                format!("a bracket, quote or comment is not matched, near line {line}"),
            )
        })?;
        check_depth(tokens.clone())?;
        let text = resolve_includes(&text, tokens, beside);
        let body = inline(&text, &children, beside, depth + 1, room)?;
        replacements.push((semicolon, format!(" {{\n{body}\n}}")));
    }
    Ok(replace(code, replacements))
}

struct Declaration {
    semicolon: Range<usize>,
    file: PathBuf,
    /// Where its own modules are.
    children: PathBuf,
}

fn find_declarations(
    items: &[syn::Item],
    folder: &Path,
    beside: &Path,
    found: &mut Vec<Declaration>,
) -> Result<(), Failure> {
    for item in items {
        let syn::Item::Mod(module) = item else {
            continue;
        };
        let own_folder = folder.join(module.ident.unraw().to_string());
        if let Some((_, items)) = &module.content {
            find_declarations(items, &own_folder, &own_folder, found)?;
        }
        let Some(semicolon) = module.semi else {
            continue;
        };
        let (file, children) = match path_attribute(module) {
            Some(path) => {
                let file = beside.join(path);
                (file.clone(), file.with_file_name(""))
            }
            None if own_folder.join("mod.rs").is_file() => (own_folder.join("mod.rs"), own_folder),
            None => (own_folder.with_extension("rs"), own_folder),
        };
        let is_conditional = module.attrs.iter().any(|own| own.path().is_ident("cfg"));
        if file.exists() || !is_conditional {
            let semicolon = semicolon.span.byte_range();
            found.push(Declaration {
                semicolon,
                file,
                children,
            });
        }
    }
    Ok(())
}

fn path_attribute(module: &syn::ItemMod) -> Option<String> {
    let attribute = module
        .attrs
        .iter()
        .find(|own| own.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(path),
            ..
        }) => Some(path.value()),
        _ => None,
    }
}

fn read(file: &Path, room: &mut usize) -> Result<String, Failure> {
    let metadata = file.metadata().map_err(|why| refusal(file, why))?;
    if !metadata.is_file() {
        return Err(refusal(file, "it is not a file"));
    }
    *room = room
        .checked_sub(metadata.len().try_into().unwrap_or(usize::MAX))
        .ok_or_else(|| {
            refusal(
                file,
                "a module's files may hold 1 MiB. Make it a crate, for `:dep`",
            )
        })?;
    let text = std::fs::read_to_string(file).map_err(|why| refusal(file, why))?;
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

fn refusal(file: &Path, why: impl std::fmt::Display) -> Failure {
    let message = format!("cannot read the module {}: {why}", file.display());
    Failure::new("CompileError", message)
}
