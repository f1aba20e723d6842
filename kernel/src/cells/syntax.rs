//! Splits a Rust cell into items, statements and a last expression.

use std::collections::BTreeSet;
use std::ops::Range;

use oxbook_magics::Repeats;
use oxbook_wire::Failure;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Attribute, Block, Expr, Stmt};

use super::items::Item;
use super::report;

const MAX_BYTES: usize = 1 << 20;
const MAX_NESTING: usize = 256;
const MAX_CHAIN: usize = 10_000;

#[derive(Default)]
pub struct Cell {
    pub source: String,
    /// Each with the byte at which it starts.
    pub items: Vec<(usize, Item)>,
    pub statements: Vec<Statement>,
    pub last_expression: Option<Range<usize>>,
    /// Whether it awaits outside any `async` block.
    pub awaits: bool,
    /// Set for `%timeit`.
    pub repeats: Option<Repeats>,
    pub has_syntax_error: bool,
    /// The error is that it ends too soon.
    pub is_unfinished: bool,
}

#[derive(Default)]
pub struct Statement {
    pub range: Range<usize>,
    pub bindings: Vec<Binding>,
    /// False for `let x;`.
    pub initialises: bool,
    /// The `x` of `drop(x);`.
    pub drops: Option<String>,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub mutable: bool,
}

impl Cell {
    pub fn parse(source: &str) -> Result<Self, Failure> {
        if source.len() > MAX_BYTES {
            return Err(Failure::new(
                "CompileError",
                "a Rust cell may hold 1 MiB. Read large data from a file",
            ));
        }
        // rustc reads CRLF as LF, and its byte positions must agree with ours.
        let mut cell = Self {
            source: source.replace("\r\n", "\n"),
            ..Self::default()
        };
        let parsed = cell.read_code(&cell.source.clone());
        proc_macro2::extra::invalidate_current_thread_spans();
        parsed.map(|()| cell)
    }

    pub fn has_code(&self) -> bool {
        !self.items.is_empty() || !self.statements.is_empty() || self.last_expression.is_some()
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> + Clone {
        self.items.iter().map(|(_, item)| item)
    }

    /// Makes it a cell that times its statements, and so keeps none of their variables.
    pub fn repeated(mut self, repeats: Repeats) -> Self {
        self.statements
            .iter_mut()
            .for_each(|statement| (statement.bindings, statement.drops) = (Vec::new(), None));
        Self {
            repeats: Some(repeats),
            ..self
        }
    }

    fn read_code(&mut self, code: &str) -> Result<(), Failure> {
        let tokens: TokenStream = code.parse().map_err(|error: proc_macro2::LexError| {
            let message = "a bracket, quote or comment is not matched, or a character is not Rust";
            Failure::new("CompileError", message)
                .with_detail(report::point_at(&self.source, error.span().byte_range()))
        })?;
        check_depth(tokens.clone(), 0, 0)?;
        let block =
            |input: ParseStream| Ok((Attribute::parse_inner(input)?, Block::parse_within(input)?));
        let (attributes, statements) = match block.parse2(tokens.clone()) {
            Ok(parsed) => parsed,
            Err(error) => {
                self.has_syntax_error = true;
                self.is_unfinished = error.span().byte_range().is_empty();
                self.awaits = awaits(tokens);
                // rustc explains a syntax error better than syn does.
                let range = code.len() - code.trim_start().len()..code.len();
                self.statements.push(Statement {
                    range,
                    ..Statement::default()
                });
                return Ok(());
            }
        };
        self.awaits = awaits(tokens);
        for range in attributes
            .iter()
            .map(|attribute| attribute.span().byte_range())
        {
            self.items.push((range.start, Item::other(&code[range])));
        }
        for (index, statement) in statements.iter().enumerate() {
            self.add(statement, index + 1 == statements.len());
        }
        Ok(())
    }

    fn add(&mut self, statement: &Stmt, is_last: bool) {
        let range = statement.span().byte_range();
        let mut parsed = Statement {
            range: range.clone(),
            ..Statement::default()
        };
        match statement {
            Stmt::Item(item) => {
                return self
                    .items
                    .push((range.start, Item::new(item, &self.source)));
            }
            Stmt::Expr(_, None)
            | Stmt::Macro(syn::StmtMacro {
                semi_token: None, ..
            }) if is_last => {
                return self.last_expression = Some(range);
            }
            Stmt::Local(local) => {
                parsed.visit_pat(&local.pat);
                parsed.initialises = local.init.is_some();
            }
            Stmt::Expr(expression, _) => parsed.drops = dropped_variable(expression),
            Stmt::Macro(_) => {}
        }
        self.statements.push(parsed);
    }
}

impl Visit<'_> for Statement {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.to_string();
        if name != "None" && self.bindings.iter().all(|binding| binding.name != name) {
            self.bindings.push(Binding {
                name,
                mutable: pattern.mutability.is_some() && pattern.by_ref.is_none(),
            });
        }
        syn::visit::visit_pat_ident(self, pattern);
    }
}

/// Every word that could name a variable, those in format strings included.
pub fn words(code: &str) -> BTreeSet<&str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect()
}

/// A name without the `r#` of a raw identifier.
pub fn bare(name: &str) -> &str {
    name.strip_prefix("r#").unwrap_or(name)
}

/// Parsers recurse on brackets and on chains of operators, so both are measured before any parser runs.
fn check_depth(tokens: TokenStream, nesting: usize, outer: usize) -> Result<(), Failure> {
    // A comma ends an operand, but not a closure's parameters or a list of generics.
    let (mut chain, mut unended) = (0, 0);
    for token in tokens {
        chain += 1;
        match token {
            TokenTree::Group(_) if nesting == MAX_NESTING => {
                return Err(Failure::new(
                    "CompileError",
                    format!("a Rust cell may nest {MAX_NESTING} brackets deep"),
                ));
            }
            TokenTree::Group(group) => check_depth(group.stream(), nesting + 1, outer + chain)?,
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

/// Works on tokens, so that it sees into macro calls.
fn awaits(tokens: TokenStream) -> bool {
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

fn dropped_variable(expression: &Expr) -> Option<String> {
    let Expr::Call(call) = expression else {
        return None;
    };
    let (Expr::Path(function), Expr::Path(argument)) = (&*call.func, call.args.first()?) else {
        return None;
    };
    (function.path.segments.last()?.ident == "drop")
        .then_some(argument.path.get_ident()?.to_string())
}
