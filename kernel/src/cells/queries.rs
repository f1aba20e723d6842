//! Calls of `sql` and its like, and the local variables that each must be shown.

use std::collections::BTreeSet;
use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::nesting::Nesting;
use super::tokens::{bare, each_level, is_mark, is_word, string_literal, words};

/// The prelude's functions that read SQL.
pub const FUNCTIONS: [&str; 4] = ["sql", "table", "expr", "select_sql"];

#[derive(Clone)]
pub struct Query {
    pub function: &'static str,
    pub argument: Range<usize>,
    is_literal: bool,
    /// In lower case: the words of its text or, if that is computed, of every string around it.
    words: BTreeSet<String>,
    /// A variable that is the whole argument, and so is moved.
    moved: Option<String>,
}

pub fn find(tokens: TokenStream) -> Vec<Query> {
    let mut queries = Vec::new();
    let mut strings = String::new();
    each_level(tokens, &mut |level| {
        for (index, token) in level.iter().enumerate() {
            match token {
                TokenTree::Literal(literal) => strings += &format!("{literal} "),
                TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis => {
                    let function = called(&level[..index]);
                    queries.extend(function.and_then(|name| Query::new(name, group.stream())));
                }
                _ => {}
            }
        }
    });
    for query in queries.iter_mut().filter(|query| !query.is_literal) {
        query.words = lower_words(&strings.replace("\\n", " "));
    }
    queries
}

/// The function that these tokens end by naming.
fn called(before: &[TokenTree]) -> Option<&'static str> {
    let (name, before) = before.split_last()?;
    let function = FUNCTIONS.into_iter().find(|known| is_word(name, known))?;
    let is_ours = match before {
        [.., keyword] if is_word(keyword, "fn") => false,
        [.., dot] if is_mark(dot, '.') => function == "select_sql",
        [.., module, a, b] if is_mark(a, ':') && is_mark(b, ':') => is_word(module, "prelude"),
        _ => function != "select_sql",
    };
    is_ours.then_some(function)
}

fn lower_words(text: &str) -> BTreeSet<String> {
    words(text).into_iter().map(str::to_lowercase).collect()
}

impl Query {
    fn new(function: &'static str, argument: TokenStream) -> Option<Self> {
        let mut tokens: Vec<_> = argument.clone().into_iter().collect();
        tokens.pop_if(|last| is_mark(last, ','));
        let start = tokens.first()?.span().byte_range().start;
        let end = tokens.last()?.span().byte_range().end;
        let text = string_literal(argument).map(|literal| literal.value());
        let words = match &text {
            // An expression reads no table, so only what follows a colon matters.
            Some(text) if !reads_tables(function) => {
                let parts = text.split(':').skip(1);
                let names = parts.filter_map(|part| {
                    part.split(|c: char| !c.is_alphanumeric() && c != '_')
                        .next()
                });
                names.map(str::to_lowercase).collect()
            }
            Some(text) => lower_words(text),
            None => BTreeSet::new(),
        };
        Some(Self {
            function,
            argument: start..end,
            is_literal: text.is_some(),
            words,
            moved: (tokens.len() == 1).then(|| tokens[0].to_string()),
        })
    }

    pub fn names(&self, variable: &str) -> bool {
        self.words.contains(&bare(variable).to_lowercase())
    }

    /// Which of the local variables, and of the cell's `changing` ones, the query may read.
    pub fn variables<'a>(&self, nesting: &'a Nesting, changing: &[&'a str]) -> BTreeSet<&'a str> {
        let at = self.argument.start;
        let is_in_item = nesting.is_in_item(at);
        let outer = changing.iter().filter(|_| !is_in_item);
        let outer = outer.map(|name| (*name, !nesting.is_direct(at)));
        // A view may read a table that the text does not name.
        let may_read_any = (reads_tables(self.function) || !self.is_literal) && !is_in_item;
        nesting
            .locals_at(at)
            .chain(outer)
            .filter(|(name, is_captured)| self.names(name) || may_read_any && !is_captured)
            .map(|(name, _)| name)
            .filter(|name| self.moved.as_deref() != Some(name))
            .collect()
    }
}

fn reads_tables(function: &str) -> bool {
    matches!(function, "sql" | "table")
}

#[cfg(test)]
mod tests {
    use super::super::syntax::Cell;

    fn shown(code: &str) -> Vec<String> {
        let cell = Cell::parse(code).unwrap();
        let statement = &cell.statements[0];
        let variables = statement
            .queries
            .iter()
            .map(|query| Vec::from_iter(query.variables(&statement.nesting, &[])).join(" "));
        variables.collect()
    }

    #[test]
    fn a_query_is_shown_the_variables_in_scope() {
        let code = r#"for k in ks { let a = 1; println!("{}", sql("")?); let late = 2; };"#;
        assert_eq!(shown(code), ["a k"]);
        let code = r#"if let Some(n) = m { t.select_sql("k + :n") } else { expr(":n") };"#;
        assert_eq!(shown(code), ["n", ""]);
    }

    #[test]
    fn a_closure_captures_only_what_its_query_names() {
        let code = r#"for (k, other) in ks { v.map(|own| sql(":k")); };"#;
        assert_eq!(shown(code), ["k own"]);
    }

    #[test]
    fn a_function_of_another_owner_is_no_query() {
        assert!(shown(r#"for k in ks { db.sql(":k"); db::table("k"); };"#).is_empty());
    }
}
