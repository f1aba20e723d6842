//! Questions about code that its tokens answer. Unlike a syntax tree, they see into macro calls.

use std::collections::BTreeSet;

use oxbook_wire::Failure;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

const MAX_NESTING: usize = 256;
const MAX_CHAIN: usize = 10_000;

/// Every word that could name something, those in strings and comments included.
pub fn words(code: &str) -> BTreeSet<&str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect()
}

/// A name without the `r#` of a raw identifier.
pub fn bare(name: &str) -> &str {
    name.strip_prefix("r#").unwrap_or(name)
}

/// Calls `visit` with the tokens of the code, and with those of each bracket within it.
pub fn each_level(tokens: TokenStream, visit: &mut dyn FnMut(&[TokenTree])) {
    let level: Vec<_> = tokens.into_iter().collect();
    visit(&level);
    for token in level {
        if let TokenTree::Group(group) = token {
            each_level(group.stream(), visit);
        }
    }
}

/// The names in the code itself, without its strings and comments.
pub fn identifiers(tokens: TokenStream) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    each_level(tokens, &mut |level| {
        found.extend(level.iter().filter_map(|token| match token {
            TokenTree::Ident(name) => Some(bare(&name.to_string()).to_owned()),
            _ => None,
        }));
    });
    found
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

pub fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(own) if own.as_char() == mark)
}

/// The value of tokens that are one string literal, with perhaps a comma.
pub fn string_literal(tokens: TokenStream) -> Option<syn::LitStr> {
    let mut tokens = tokens.into_iter().filter(|token| !is_mark(token, ','));
    let literal = tokens.next().filter(|_| tokens.next().is_none())?;
    syn::parse2(literal.into()).ok()
}

/// Parsers recurse on brackets and on chains of operators, so both are measured before any runs.
pub fn check_depth(tokens: TokenStream) -> Result<(), Failure> {
    check_level(tokens, 0, 0)
}

fn check_level(tokens: TokenStream, nesting: usize, outer: usize) -> Result<(), Failure> {
    let mut chain = 0;
    // A comma ends an operand, but not a closure's parameters or a list of generics.
    let mut unended = 0;
    for token in tokens {
        chain += 1;
        match token {
            TokenTree::Group(_) if nesting == MAX_NESTING => {
                return Err(Failure::new(
                    "CompileError",
                    format!("a Rust cell may nest {MAX_NESTING} brackets deep"),
                ));
            }
            TokenTree::Group(group) => check_level(group.stream(), nesting + 1, outer + chain)?,
            TokenTree::Punct(mark) if mark.as_char() == ';' => (chain, unended) = (0, 0),
            TokenTree::Punct(mark) if mark.as_char() == ',' => chain = unended,
            TokenTree::Punct(mark) if matches!(mark.as_char(), '|' | '<') => unended = chain,
            _ => {}
        }
        if outer + chain > MAX_CHAIN {
            return Err(Failure::new(
                "CompileError",
                format!("a Rust expression may be {MAX_CHAIN} tokens long. Split it"),
            ));
        }
    }
    Ok(())
}

/// Whether the code awaits outside any `async` block.
pub fn awaits(tokens: TokenStream) -> bool {
    let mut is_async = false;
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => {
            is_async |= word == "async";
            !is_async && word == "await"
        }
        TokenTree::Group(group) if is_async => {
            is_async = group.delimiter() != Delimiter::Brace;
            false
        }
        TokenTree::Group(group) => awaits(group.stream()),
        TokenTree::Punct(mark) => {
            is_async &= mark.as_char() != ';';
            false
        }
        TokenTree::Literal(_) => false,
    })
}

/// An item's text without what cannot change a type's layout: spacing, comments, visibility,
/// derives and lint levels.
pub fn layout(tokens: TokenStream) -> String {
    layout_within(tokens, true)
}

/// A field's visibility is part of its type's `TypeId`, so only the outermost is left out.
fn layout_within(tokens: TokenStream, is_outermost: bool) -> String {
    const HARMLESS: &str = "doc derive allow warn deny expect must_use serde default inline";
    let is_harmless = |token: &TokenTree| {
        let TokenTree::Group(group) = token else {
            return false;
        };
        let first = group.stream().into_iter().next();
        first.is_some_and(|first| HARMLESS.split(' ').any(|name| is_word(&first, name)))
    };
    let is_visibility =
        |token: &TokenTree| matches!(token.to_string().as_str(), "(crate)" | "(super)" | "(self)");
    let mut text = String::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        match &token {
            _ if is_mark(&token, '#') && tokens.next_if(is_harmless).is_some() => {}
            _ if is_outermost && is_word(&token, "pub") => drop(tokens.next_if(is_visibility)),
            TokenTree::Group(group) => {
                let inner = layout_within(group.stream(), false);
                // In round brackets, a last comma may be what makes a tuple.
                let inner = match group.delimiter() {
                    Delimiter::Brace => inner.trim_end_matches(", "),
                    _ => &inner,
                };
                text += &format!("{:?}({inner}) ", group.delimiter());
            }
            _ => text += &format!("{token} "),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout_of(code: &str) -> String {
        layout(code.parse().unwrap())
    }

    #[test]
    fn only_an_edit_that_may_move_fields_changes_a_layout() {
        let plain = layout_of("struct Leg { km: i32 }");
        let adorned = "/// A leg.\n#[derive(Clone)] pub(crate) struct Leg {\n km: i32, // round\n}";
        assert_eq!(layout_of(adorned), plain);
        for other in [
            "struct Leg { km: i64 }",
            "struct Leg { pub km: i32 }",
            "#[repr(C)] struct Leg { km: i32 }",
            "struct Leg { #[cfg(any())] km: i32 }",
        ] {
            assert_ne!(layout_of(other), plain, "{other}");
        }
    }

    #[test]
    fn comments_and_strings_hold_no_identifiers() {
        let found = identifiers("/* tokio */ f(\"tokio\", r#type) // tokio".parse().unwrap());
        assert_eq!(Vec::from_iter(found), ["f", "type"]);
    }
}
