//! Splits a Rust cell into evcxr commands, items, statements and a last expression.

use std::collections::BTreeSet;
use std::ops::Range;

use oxbook_wire::Failure;
use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Attribute, Block, Expr, Stmt, UseTree};

use super::report;

const MAX_BYTES: usize = 1 << 20;
const MAX_NESTING: usize = 256;

#[derive(Default)]
pub struct Cell {
    pub source: String,
    pub commands: Vec<String>,
    pub items: Vec<Item>,
    pub statements: Vec<Statement>,
    pub last_expression: Option<Range<usize>>,
}

pub struct Item {
    pub range: Range<usize>,
    pub names: Vec<String>,
    pub is_function: bool,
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
            return Err(Failure::new("CompileError", "a Rust cell may hold 1 MiB. Read large data from a file"));
        }
        // rustc reads CRLF as LF, and its byte positions must agree with ours.
        let mut cell = Self { source: source.replace("\r\n", "\n"), ..Self::default() };
        let code = cell.take_commands();
        let parsed = cell.read_code(&code);
        proc_macro2::extra::invalidate_current_thread_spans();
        parsed.map(|()| cell)
    }

    pub fn has_code(&self) -> bool {
        !self.items.is_empty() || !self.statements.is_empty() || self.last_expression.is_some()
    }

    /// Returns the source with the leading commands blanked out, so that positions hold.
    fn take_commands(&mut self) -> String {
        let mut code = String::new();
        for line in self.source.split_inclusive('\n') {
            let text = line.trim();
            if text.strip_prefix(':').is_some_and(|name| name.starts_with(char::is_alphabetic)) {
                self.commands.push(text.into());
                code.extend(std::iter::repeat_n(' ', line.len()));
            } else if text.is_empty() || text.starts_with("//") {
                code.push_str(line);
            } else {
                break;
            }
        }
        code.clone() + &self.source[code.len()..]
    }

    fn read_code(&mut self, code: &str) -> Result<(), Failure> {
        let tokens: TokenStream = code.parse().map_err(|error: proc_macro2::LexError| {
            let message = "a bracket, quote or comment is not matched, or a character is not Rust";
            Failure::new("CompileError", message).with_detail(report::point_at(&self.source, error.span().byte_range()))
        })?;
        if nests_deeper_than(MAX_NESTING, tokens.clone()) {
            return Err(Failure::new("CompileError", format!("a Rust cell may nest {MAX_NESTING} brackets deep")));
        }
        let block = |input: ParseStream| Ok((Attribute::parse_inner(input)?, Block::parse_within(input)?));
        let Ok((attributes, statements)) = block.parse2(tokens) else {
            // rustc explains a syntax error better than syn does.
            let range = code.len() - code.trim_start().len()..code.len();
            self.statements.push(Statement { range, ..Statement::default() });
            return Ok(());
        };
        for attribute in attributes {
            self.items.push(Item { range: attribute.span().byte_range(), names: Vec::new(), is_function: false });
        }
        for (index, statement) in statements.iter().enumerate() {
            self.add(statement, index + 1 == statements.len());
        }
        Ok(())
    }

    fn add(&mut self, statement: &Stmt, is_last: bool) {
        let range = statement.span().byte_range();
        let mut parsed = Statement { range: range.clone(), ..Statement::default() };
        match statement {
            Stmt::Item(item) => {
                let is_function = matches!(item, syn::Item::Fn(_));
                return self.items.push(Item { range, names: item_names(item), is_function });
            }
            Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. }) if is_last => {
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
            self.bindings.push(Binding { name, mutable: pattern.mutability.is_some() && pattern.by_ref.is_none() });
        }
        syn::visit::visit_pat_ident(self, pattern);
    }
}

/// Every word that could name a variable, those in format strings included.
pub fn words(code: &str) -> BTreeSet<&str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect()
}

/// A name without the `r#` of a raw identifier.
pub fn bare(name: &str) -> &str {
    name.strip_prefix("r#").unwrap_or(name)
}

fn nests_deeper_than(limit: usize, tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => limit == 0 || nests_deeper_than(limit - 1, group.stream()),
        _ => false,
    })
}

fn dropped_variable(expression: &Expr) -> Option<String> {
    let Expr::Call(call) = expression else { return None };
    let (Expr::Path(function), Expr::Path(argument)) = (&*call.func, call.args.first()?) else { return None };
    (function.path.segments.last()?.ident == "drop").then_some(argument.path.get_ident()?.to_string())
}

fn item_names(item: &syn::Item) -> Vec<String> {
    use syn::Item::*;
    let name = match item {
        Const(item) => &item.ident,
        Enum(item) => &item.ident,
        Fn(item) => &item.sig.ident,
        Macro(syn::ItemMacro { ident: Some(name), .. }) => name,
        Mod(item) => &item.ident,
        Static(item) => &item.ident,
        Struct(item) => &item.ident,
        Trait(item) => &item.ident,
        Type(item) => &item.ident,
        Union(item) => &item.ident,
        Use(item) => return imported_names(&item.tree),
        _ => return Vec::new(),
    };
    vec![name.to_string()]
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
