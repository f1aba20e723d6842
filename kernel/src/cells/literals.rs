//! Lets a later cell decide the type of `let n = 2;`, as a later line would in one program.
//!
//! The first cell has to settle on `i32` or `f64`. So a cell that fails over one of those is tried
//! again, with such variables converted to the types that rustc infers for them.

use oxbook_wire::Failure;
use syn::{Expr, Lit, Pat};

use super::nesting::Binding;
use super::scope::{Scope, Variable};
use super::syntax::{Cell, Statement};

/// The names that a pattern binds to numbers whose type is not written.
pub fn untyped(pattern: &Pat, value: &Expr) -> Vec<String> {
    match (pattern, value) {
        (Pat::Ident(name), _) if is_untyped(value) => vec![name.ident.to_string()],
        (Pat::Tuple(names), Expr::Tuple(values)) if names.elems.len() == values.elems.len() => {
            let pairs = names.elems.iter().zip(&values.elems);
            pairs
                .flat_map(|(name, value)| untyped(name, value))
                .collect()
        }
        _ => Vec::new(),
    }
}

fn is_untyped(value: &Expr) -> bool {
    match value {
        Expr::Lit(literal) => {
            matches!(literal.lit, Lit::Int(_) | Lit::Float(_)) && literal.lit.suffix().is_empty()
        }
        Expr::Binary(binary) => is_untyped(&binary.left) && is_untyped(&binary.right),
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Unary(syn::ExprUnary { expr, .. }) => {
            is_untyped(expr)
        }
        _ => false,
    }
}

/// The cell to try after this failure, if there is one.
pub fn with_inferred_types(cell: &Cell, scope: &Scope, failure: &Failure) -> Option<Cell> {
    let said = failure.detail.as_ref()?;
    let may_be_cause = |(name, variable): &(&String, &Variable)| {
        // A timed cell keeps no variable, so it would lose a change.
        let can_be_bound = !variable.mutable || cell.repeats.is_none();
        variable.is_untyped
            && can_be_bound
            && said.contains(&variable.type_name)
            && cell.identifiers.contains(*name)
            && !has_method_called(&cell.source, name)
    };
    let conversions: Vec<_> = scope
        .variables()
        .filter(may_be_cause)
        .filter_map(conversion)
        .collect();
    (!conversions.is_empty()).then(|| Cell {
        statements: [conversions, cell.statements.clone()].concat(),
        ..cell.clone()
    })
}

/// rustc refuses a method on a number whose type is still open.
fn has_method_called(code: &str, name: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    code.match_indices(name).any(|(at, _)| {
        let rest = code[at + name.len()..].trim_start().strip_prefix('.');
        !code[..at].ends_with(is_word)
            && rest.is_some_and(|rest| rest.starts_with(char::is_alphabetic))
    })
}

/// An immutable variable stays as it was, so that each cell can have it in a type of its own.
fn conversion((name, variable): (&String, &Variable)) -> Option<Statement> {
    let zero = match variable.type_name.as_str() {
        "i32" => "0",
        "f64" => "0.0",
        _ => return None,
    };
    let mutable = variable.mutable;
    let keyword = if mutable { "let mut" } else { "let" };
    Some(Statement {
        generated: format!(
            "{keyword} {name} = ::oxbook_cell::convert({name:?}, &{name}, {zero})?;"
        ),
        bindings: Vec::from_iter(mutable.then(|| Binding {
            name: name.clone(),
            mutable,
        })),
        untyped: vec![name.clone()],
        initialises: true,
        ..Statement::default()
    })
}

/// Of the failures with and without inferred types, the one that has less to say.
pub fn likelier(first: Failure, second: Failure) -> Failure {
    let errors = |failure: &Failure| {
        failure
            .detail
            .as_ref()
            .map_or(0, |said| said.matches("error").count())
    };
    if errors(&second) < errors(&first) {
        second
    } else {
        first
    }
}
