//! What lies within a statement or an item: its blocks, closures and local variables.

use std::collections::BTreeSet;
use std::ops::Range;

use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use super::queries;
use super::tokens::identifiers;

#[derive(Clone, Default)]
pub struct Nesting {
    /// Each with the bytes in which it is in scope.
    locals: Vec<(String, Range<usize>)>,
    /// Closures and `async` blocks.
    closures: Vec<Range<usize>>,
    items: Vec<Range<usize>>,
    /// The statements of inner blocks, each with whether another may follow it.
    pub statements: Vec<(Range<usize>, bool)>,
    /// The conditions of `while` loops.
    pub conditions: Vec<Range<usize>>,
    /// The keyword of each `return`, with whether a value follows.
    pub returns: Vec<(Range<usize>, bool)>,
    /// The variables that `=` gives a new value.
    pub assigned: BTreeSet<String>,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub mutable: bool,
}

/// The variables that a pattern binds.
pub fn bindings(pattern: &Pat) -> Vec<Binding> {
    struct Bindings(Vec<Binding>);
    impl Visit<'_> for Bindings {
        fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
            let name = pattern.ident.to_string();
            if name != "None" && self.0.iter().all(|binding| binding.name != name) {
                let mutable = pattern.mutability.is_some() && pattern.by_ref.is_none();
                self.0.push(Binding { name, mutable });
            }
            visit::visit_pat_ident(self, pattern);
        }
    }
    let mut found = Bindings(Vec::new());
    found.visit_pat(pattern);
    found.0
}

impl Nesting {
    /// The local variables in scope at this byte, each with whether using it there would make a
    /// closure capture it.
    pub fn locals_at(&self, at: usize) -> impl Iterator<Item = (&str, bool)> {
        let is_entered = move |ranges: &[Range<usize>], scope: &Range<usize>| {
            let mut around = ranges.iter().filter(|range| range.contains(&at));
            around.any(|range| range.start > scope.start || range == scope)
        };
        self.locals
            .iter()
            .filter(move |(_, scope)| scope.contains(&at) && !is_entered(&self.items, scope))
            .map(move |(name, scope)| (name.as_str(), is_entered(&self.closures, scope)))
    }

    pub fn hides(&self, name: &str, at: usize) -> bool {
        self.locals_at(at).any(|(local, _)| local == name)
    }

    pub fn is_in_item(&self, at: usize) -> bool {
        self.items.iter().any(|item| item.contains(&at))
    }

    /// Whether this byte runs as part of the cell itself, outside any closure or item.
    pub fn is_direct(&self, at: usize) -> bool {
        !self.is_in_item(at) && !self.closures.iter().any(|closure| closure.contains(&at))
    }

    fn bind(&mut self, pattern: &Pat, scope: Range<usize>) {
        // A name with a capital is a constant or a variant.
        let variables = bindings(pattern).into_iter().map(|binding| binding.name);
        let variables = variables.filter(|name| !name.starts_with(char::is_uppercase));
        self.locals
            .extend(variables.map(|name| (name, scope.clone())));
    }

    /// For the `let`s in the condition of an `if` or a `while`.
    fn bind_condition(&mut self, condition: &Expr, body: &syn::Block) {
        match condition {
            Expr::Let(test) => self.bind(&test.pat, bytes(test).end..braces(body).end),
            Expr::Binary(both) => {
                self.bind_condition(&both.left, body);
                self.bind_condition(&both.right, body);
            }
            _ => {}
        }
    }

    fn bind_parameters(&mut self, signature: &syn::Signature, body: &syn::Block) {
        for parameter in &signature.inputs {
            if let syn::FnArg::Typed(parameter) = parameter {
                self.bind(&parameter.pat, braces(body));
            }
        }
    }

    fn note_assigned(&mut self, target: &Expr) {
        match target {
            Expr::Path(path) => self
                .assigned
                .extend(path.path.get_ident().map(ToString::to_string)),
            Expr::Tuple(tuple) => tuple.elems.iter().for_each(|part| self.note_assigned(part)),
            _ => {}
        }
    }
}

fn bytes(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

fn braces(block: &syn::Block) -> Range<usize> {
    block.brace_token.span.join().byte_range()
}

impl Visit<'_> for Nesting {
    fn visit_block(&mut self, block: &syn::Block) {
        for (index, statement) in block.stmts.iter().enumerate() {
            let range = bytes(statement);
            if let Stmt::Local(local) = statement {
                self.bind(&local.pat, range.end..braces(block).end);
            }
            let is_open = matches!(
                statement,
                Stmt::Expr(_, None)
                    | Stmt::Macro(syn::StmtMacro {
                        semi_token: None,
                        ..
                    })
            );
            self.statements
                .push((range, !is_open || index + 1 < block.stmts.len()));
        }
        visit::visit_block(self, block);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::ForLoop(each) => self.bind(&each.pat, braces(&each.body)),
            Expr::If(choice) => self.bind_condition(&choice.cond, &choice.then_branch),
            Expr::While(repeat) => {
                self.conditions.push(bytes(&repeat.cond));
                self.bind_condition(&repeat.cond, &repeat.body);
            }
            Expr::Closure(closure) => {
                self.closures.push(bytes(closure));
                for parameter in &closure.inputs {
                    self.bind(parameter, bytes(&closure.body));
                }
            }
            Expr::Async(block) => self.closures.push(bytes(block)),
            Expr::Return(exit) => {
                let keyword = exit.return_token.span.byte_range();
                if self.is_direct(keyword.start) {
                    self.returns.push((keyword, exit.expr.is_some()));
                }
            }
            Expr::Assign(assignment) => self.note_assigned(&assignment.left),
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.bind(&arm.pat, bytes(&arm.pat).end..bytes(&arm.body).end);
        visit::visit_arm(self, arm);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        self.items.push(bytes(item));
        visit::visit_item(self, item);
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.bind_parameters(&function.sig, &function.block);
        visit::visit_item_fn(self, function);
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        self.bind_parameters(&method.sig, &method.block);
        visit::visit_impl_item_fn(self, method);
    }

    /// Most macros take expressions, as `println!` does.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let matters =
            |name: &String| name == "return" || queries::FUNCTIONS.contains(&name.as_str());
        if !identifiers(call.tokens.clone()).iter().any(matters) {
            return;
        }
        let arguments = call.parse_body_with(Punctuated::<Expr, syn::Token![,]>::parse_terminated);
        for argument in arguments.iter().flatten() {
            self.visit_expr(argument);
        }
    }
}
