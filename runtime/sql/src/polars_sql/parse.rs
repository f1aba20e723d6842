//! Text to tree, as polars SQL reads it. Strings and names keep their doubled quotes, so that a tree prints exactly.

use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, Expr, FunctionArg, FunctionArgExpr, FunctionArguments, Ident, Query, Statement,
    Visit, VisitMut, Visitor, visit_expressions, visit_expressions_mut,
};
use sqlparser::dialect::GenericDialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError, ParserOptions};
use sqlparser::tokenizer::{Span, Token, TokenWithSpan, Tokenizer};

use crate::error::{Error, Result};

/// polars walks a tree by plain recursion.
const MAX_DEPTH: usize = 2_000;

/// The tokens of `text`, without spaces and comments.
pub fn tokens(text: &str) -> Result<Vec<TokenWithSpan>> {
    crate::parse::check_size(text)?;
    let mut tokens = Tokenizer::new(&GenericDialect, text)
        .with_unescape(false)
        .tokenize_with_location()
        .map_err(|error| {
            Error::new(format!("Syntax error: {}.", error.message))
                .at(Span::new(error.location, error.location))
        })?;
    tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
    Ok(tokens)
}

pub fn keyword(token: &TokenWithSpan) -> Keyword {
    match &token.token {
        Token::Word(word) => word.keyword,
        _ => Keyword::NoKeyword,
    }
}

pub fn statement(tokens: &[TokenWithSpan]) -> Result<Statement> {
    whole(tokens, |parser| parser.parse_statement())
}

pub fn query(tokens: &[TokenWithSpan]) -> Result<Query> {
    whole(tokens, |parser| parser.parse_query()).map(|query| *query)
}

pub fn expression(text: &str) -> Result<Expr> {
    whole(&tokens(text)?, |parser| parser.parse_expr())
}

fn whole<T: Visit + VisitMut>(
    tokens: &[TokenWithSpan],
    parse: impl FnOnce(&mut Parser) -> Result<T, ParserError>,
) -> Result<T> {
    let is_set_operator = |token: &&TokenWithSpan| {
        [Keyword::UNION, Keyword::EXCEPT, Keyword::INTERSECT].contains(&keyword(token))
    };
    if tokens.iter().filter(is_set_operator).count() > MAX_DEPTH {
        return Err(too_deep());
    }
    let end = tokens.last().map_or(Span::empty(), |last| {
        Span::new(last.span.end, last.span.end)
    });
    let options = ParserOptions::new()
        .with_trailing_commas(true)
        .with_unescape(false);
    let mut parser = Parser::new(&GenericDialect)
        .with_options(options)
        .with_tokens_with_locations(distinct_as_operator(tokens)?);
    let mut tree = parse(&mut parser).map_err(|error| Error::from(error).at(end))?;
    let next = parser.peek_token();
    if next.token != Token::EOF {
        return Err(Error::new(format!("Syntax error: unexpected {next}.")).at(next.span));
    }
    if Visit::visit(&tree, &mut Depth(0)).is_break() {
        return Err(too_deep());
    }
    let _ = visit_expressions_mut(&mut tree, |expr| {
        restore_distinct(expr);
        ControlFlow::<()>::Continue(())
    });
    Ok(tree)
}

fn too_deep() -> Error {
    Error::new(format!(
        "A query may be {MAX_DEPTH} operators deep. Use IN for a long list, or split it."
    ))
}

struct Depth(usize);

impl Visitor for Depth {
    type Break = ();

    fn pre_visit_expr(&mut self, _: &Expr) -> ControlFlow<()> {
        self.0 += 1;
        if self.0 > MAX_DEPTH {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, _: &Expr) -> ControlFlow<()> {
        self.0 -= 1;
        ControlFlow::Continue(())
    }
}

/// sqlparser lets the right side of `IS [NOT] DISTINCT FROM` swallow an `AND` or an `OR`. So each is read as an operator
/// that binds as it should, and that polars SQL has no use for.
fn distinct_as_operator(mut rest: &[TokenWithSpan]) -> Result<Vec<TokenWithSpan>> {
    use Keyword::{DISTINCT, FROM, IS, NOT};
    let mut output = Vec::with_capacity(rest.len());
    while let Some(first) = rest.first() {
        let word = |place: usize| rest.get(place).map_or(Keyword::NoKeyword, keyword);
        let (token, used) = match [0, 1, 2, 3].map(word) {
            [IS, DISTINCT, FROM, _] => (Token::AtArrow, 3),
            [IS, NOT, DISTINCT, FROM] => (Token::ArrowAt, 4),
            _ if matches!(first.token, Token::AtArrow | Token::ArrowAt) => {
                return Err(Error::unsupported(format!("The operator {first}")).at(first.span));
            }
            _ => (first.token.clone(), 1),
        };
        output.push(TokenWithSpan::new(token, first.span));
        rest = &rest[used..];
    }
    Ok(output)
}

fn restore_distinct(expr: &mut Expr) {
    let Expr::BinaryOp { left, op, right } = expr else {
        return;
    };
    let form = match op {
        BinaryOperator::AtArrow => Expr::IsDistinctFrom,
        BinaryOperator::ArrowAt => Expr::IsNotDistinctFrom,
        _ => return,
    };
    let test = form(left.clone(), right.clone());
    *expr = Expr::Nested(Box::new(test));
}

/// The name that an identifier spells.
pub fn name(ident: &Ident) -> String {
    match ident.quote_style {
        Some(quote) => ident
            .value
            .replace(&format!("{quote}{quote}"), &quote.to_string()),
        None => ident.value.clone(),
    }
}

pub fn quoted_name(name: &str) -> Ident {
    Ident::with_quote('"', name.replace('"', "\"\""))
}

pub fn quoted_text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The arguments of a call that are expressions, which `*` is not.
pub fn arguments(list: &mut FunctionArguments) -> Vec<&mut Expr> {
    let FunctionArguments::List(list) = list else {
        return Vec::new();
    };
    let expressions = list.args.iter_mut().filter_map(|argument| match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => Some(expr),
        _ => None,
    });
    expressions.collect()
}

pub fn all_of(table: &dyn std::fmt::Display) -> Result<Query> {
    query(&tokens(&format!("SELECT * FROM {table}"))?)
}

pub fn any(tree: &impl Visit, is_sought: impl Fn(&Expr) -> bool) -> bool {
    let found = visit_expressions(tree, |expr| match is_sought(expr) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    });
    found.is_break()
}

pub fn calls(tree: &impl Visit, functions: &[&str]) -> bool {
    any(tree, |expr| is_call(expr, functions))
}

pub fn is_call(expr: &Expr, functions: &[&str]) -> bool {
    matches!(expr, Expr::Function(call) if functions.contains(&call.name.to_string().to_lowercase().as_str()))
}

pub fn has_window(tree: &impl Visit) -> bool {
    any(
        tree,
        |expr| matches!(expr, Expr::Function(call) if call.over.is_some()),
    )
}

/// Whether it holds no name and no call.
pub fn is_constant(tree: &impl Visit) -> bool {
    !any(tree, |expr| {
        matches!(
            expr,
            Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Function(_)
        )
    })
}

/// For a visitor that stops at its first error.
pub fn flow(outcome: Result<()>) -> ControlFlow<Error> {
    outcome.map_or_else(ControlFlow::Break, ControlFlow::Continue)
}

pub fn outcome(flow: ControlFlow<Error>) -> Result<()> {
    flow.break_value().map_or(Ok(()), Err)
}
