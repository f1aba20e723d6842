//! Splits a Rust cell into items, statements and a last expression.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use oxbook_magics::Repeats;
use oxbook_wire::Failure;
use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Attribute, Block, Expr, Stmt};

use super::item::Item;
use super::nesting::{self, Binding, Nesting};
use super::queries::{self, Query};
use super::{files, literals, report, tokens};

pub const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Default)]
pub struct Cell {
    pub source: String,
    /// Each with the byte at which it starts, if its text is just as the cell has it.
    pub items: Vec<(Option<usize>, Item)>,
    /// The last expression is one of them.
    pub statements: Vec<Statement>,
    pub identifiers: BTreeSet<String>,
    /// Whether it awaits outside any `async` block.
    pub awaits: bool,
    /// Set for `%timeit`.
    pub repeats: Option<Repeats>,
    pub has_syntax_error: bool,
    /// The error is that it ends too soon.
    pub is_unfinished: bool,
}

#[derive(Clone, Default)]
pub struct Statement {
    pub range: Range<usize>,
    /// Code of the kernel's own, which runs before the text in `range`.
    pub generated: String,
    pub bindings: Vec<Binding>,
    /// Those of its variables that are numbers with no type written.
    pub untyped: Vec<String>,
    /// False for `let x;`.
    pub initialises: bool,
    /// For `let f = |x| …;`, where the closure starts.
    pub closure: Option<usize>,
    /// The `x` of `drop(x);`.
    pub drops: Option<String>,
    /// It is the cell's last expression.
    pub is_shown: bool,
    /// It is `Ok(…)`, whose error has no type.
    pub is_ok: bool,
    /// For a macro call, the item that it is if it expands to items.
    pub as_item: Option<Item>,
    pub nesting: Nesting,
    pub queries: Vec<Query>,
}

impl Cell {
    pub fn parse(source: &str) -> Result<Self, Failure> {
        Self::read(source, None)
    }

    /// Also reads the files that it names, from `folder`.
    pub fn load(source: &str, folder: &Path) -> Result<Self, Failure> {
        Self::read(source, Some(folder))
    }

    fn read(source: &str, folder: Option<&Path>) -> Result<Self, Failure> {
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
        let parsed = cell.read_code(folder);
        proc_macro2::extra::invalidate_current_thread_spans();
        parsed.map(|()| cell)
    }

    pub fn has_code(&self) -> bool {
        !self.items.is_empty() || !self.statements.is_empty()
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> + Clone {
        self.items.iter().map(|(_, item)| item)
    }

    pub fn text(&self, range: &Range<usize>) -> &str {
        &self.source[range.clone()]
    }

    /// Makes it a cell that times its statements, and so keeps none of their variables.
    pub fn repeated(mut self, repeats: Repeats) -> Self {
        for statement in &mut self.statements {
            statement.bindings.clear();
            statement.drops = None;
            statement.nesting.returns.clear();
        }
        self.repeats = Some(repeats);
        self
    }

    /// A copy in which the chosen macro calls are items.
    pub fn with_macro_items(&self, is_chosen: impl Fn(&Item) -> bool) -> Self {
        let mut cell = self.clone();
        let calls = cell.statements.extract_if(.., |statement| {
            statement.as_item.as_ref().is_some_and(&is_chosen)
        });
        cell.items
            .extend(calls.filter_map(|call| Some((Some(call.range.start), call.as_item?))));
        cell
    }

    /// The variables that the first `count` statements bind, in order, each with the index of the
    /// last statement that does.
    pub fn bindings(&self, count: usize) -> Vec<(&Binding, usize)> {
        let mut variables: Vec<(&Binding, usize)> = Vec::new();
        for (index, statement) in self.statements.iter().enumerate().take(count) {
            for binding in &statement.bindings {
                variables.retain(|(earlier, _)| earlier.name != binding.name);
                variables.push((binding, index));
            }
        }
        variables
    }

    /// A cell's exit is the number of statements that it has completed, so this is the usual one.
    pub fn last_exit(&self) -> usize {
        self.statements.len()
    }

    fn lex(&self) -> Result<TokenStream, Failure> {
        self.source.parse().map_err(|error: proc_macro2::LexError| {
            let message = "a bracket, quote or comment is not matched, or a character is not Rust";
            Failure::new("CompileError", message)
                .with_detail(report::point_at(&self.source, error.span().byte_range()))
        })
    }

    fn read_code(&mut self, folder: Option<&Path>) -> Result<(), Failure> {
        let mut tokens = self.lex()?;
        tokens::check_depth(tokens.clone())?;
        if let Some(folder) = folder.filter(|_| self.source.contains("include")) {
            self.source = files::resolve_includes(&self.source, tokens, folder);
            tokens = self.lex()?;
        }
        self.awaits = tokens::awaits(tokens.clone());
        self.identifiers = tokens::identifiers(tokens.clone());
        let block =
            |input: ParseStream| Ok((Attribute::parse_inner(input)?, Block::parse_within(input)?));
        let (attributes, statements) = match block.parse2(tokens.clone()) {
            Ok(parsed) => parsed,
            Err(error) => {
                self.has_syntax_error = true;
                self.is_unfinished = error.span().byte_range().is_empty();
                // rustc explains a syntax error better than syn does.
                let range = self.source.len() - self.source.trim_start().len()..self.source.len();
                self.statements.push(Statement {
                    range,
                    ..Statement::default()
                });
                return Ok(());
            }
        };
        for attribute in &attributes {
            let range = attribute.span().byte_range();
            self.items
                .push((Some(range.start), Item::attribute(self.text(&range))));
        }
        let queries = queries::find(tokens);
        for (index, statement) in statements.iter().enumerate() {
            match statement {
                Stmt::Item(item) if !is_macro_call(item) => self.add_item(item, folder)?,
                _ => self.add_statement(statement, index + 1 == statements.len(), &queries),
            }
        }
        Ok(())
    }

    fn add_item(&mut self, item: &syn::Item, folder: Option<&Path>) -> Result<(), Failure> {
        let range = item.span().byte_range();
        let written = self.text(&range).to_owned();
        let source = match (item, folder) {
            (syn::Item::Mod(_), Some(folder)) => files::inline_modules(&written, folder)?,
            _ => written.clone(),
        };
        for item in Item::parse(&source) {
            self.items
                .push(((item.source == written).then_some(range.start), item));
        }
        Ok(())
    }

    fn add_statement(&mut self, statement: &Stmt, is_last: bool, queries: &[Query]) {
        let range = statement.span().byte_range();
        let own = queries
            .iter()
            .filter(|query| range.contains(&query.argument.start));
        let mut parsed = Statement {
            queries: own.cloned().collect(),
            range,
            ..Statement::default()
        };
        parsed.nesting.visit_stmt(statement);
        let call = match statement {
            Stmt::Local(local) => {
                parsed.bindings = nesting::bindings(&local.pat);
                parsed.initialises = local.init.is_some();
                if let Some(init) = &local.init {
                    parsed.untyped = literals::untyped(&local.pat, &init.expr);
                }
                if let (syn::Pat::Ident(_), Some(init)) = (&local.pat, &local.init)
                    && let Expr::Closure(closure) = &*init.expr
                {
                    parsed.closure = Some(closure.span().byte_range().start);
                }
                None
            }
            Stmt::Expr(expression, semicolon) => {
                parsed.is_shown = is_last && semicolon.is_none();
                let call = simple_call(expression);
                parsed.is_ok = matches!(&call, Some((function, _)) if function == "Ok");
                match call {
                    // It ends a function that returns a `Result`, and shows nothing.
                    Some((_, Expr::Tuple(unit)))
                        if parsed.is_shown && parsed.is_ok && unit.elems.is_empty() =>
                    {
                        return;
                    }
                    Some((function, Expr::Path(argument)))
                        if function.rsplit("::").next() == Some("drop") =>
                    {
                        parsed.drops = argument.path.get_ident().map(ToString::to_string);
                    }
                    _ => {}
                }
                match expression {
                    Expr::Macro(call) => Some(&call.mac),
                    _ => None,
                }
            }
            Stmt::Macro(call) => {
                parsed.is_shown = is_last && call.semi_token.is_none();
                Some(&call.mac)
            }
            Stmt::Item(syn::Item::Macro(call)) => Some(&call.mac),
            Stmt::Item(_) => None,
        };
        parsed.as_item = call.map(|call| Item::macro_call(self.text(&parsed.range), call));
        self.statements.push(parsed);
    }
}

fn is_macro_call(item: &syn::Item) -> bool {
    matches!(item, syn::Item::Macro(call) if call.ident.is_none())
}

/// The path and the first argument of a call that has no generic arguments.
fn simple_call(expression: &Expr) -> Option<(String, &Expr)> {
    let Expr::Call(call) = expression else {
        return None;
    };
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    let segments = function.path.segments.iter();
    let names = segments.map(|part| part.arguments.is_none().then(|| part.ident.to_string()));
    Some((
        names.collect::<Option<Vec<_>>>()?.join("::"),
        call.args.first()?,
    ))
}
