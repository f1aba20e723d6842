//! Reads a query from the inside out.
//!
//! sqlparser reads expressions, and would read the subqueries in them by its own grammar. So each bracketed query is read
//! first, and a stub stands for it until the query around it has been read.

use std::ops::ControlFlow;

use sqlparser::ast::{Expr, Query, SelectItem, SetExpr, Value, VisitMut, VisitorMut};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::tokens::{PIPE, is_keyword};
use super::{query, whole, words};
use crate::error::Result;

/// Starts the placeholder of a stub. No text has a placeholder with a space.
const STUB: &str = "subquery ";
/// Starts a placeholder that stands for a stub and its brackets.
const ITEM: &str = "item ";

/// The queries whose stubs are yet to be replaced.
#[derive(Default)]
struct Subqueries(Vec<Option<Box<Query>>>);

/// Reads all that is left of a statement as a query.
pub fn rest(parser: &mut Parser) -> Result<Box<Query>> {
    let tokens = std::iter::repeat_with(|| parser.next_token());
    read(tokens.take_while(|next| next.token != Token::EOF).collect())
}

pub fn read(mut tokens: Vec<TokenWithSpan>) -> Result<Box<Query>> {
    words::move_null_treatments(&mut tokens);
    words::mark_pipes(&mut tokens);
    words::mark_names(&mut tokens);
    let mut subqueries = Subqueries::default();
    let mut kept: Vec<TokenWithSpan> = Vec::with_capacity(tokens.len());
    let mut opened = Vec::new();
    for token in tokens {
        let start = match token.token {
            Token::LParen => {
                opened.push(kept.len() + 1);
                None
            }
            Token::RParen => opened.pop(),
            _ => None,
        };
        kept.push(token);
        let Some(start) = start else {
            continue;
        };
        if !starts_query(&kept, start) {
            mark_first_item(&mut kept, start);
            continue;
        }
        match subqueries.parse(&kept[start..], &Token::RParen) {
            Ok(query) => {
                let span = kept[start].span;
                let stub = [
                    Token::make_keyword("SELECT"),
                    Token::Placeholder(format!("{STUB}{}", subqueries.0.len())),
                ];
                let inside = start..kept.len() - 1;
                kept.splice(inside, stub.map(|token| TokenWithSpan { token, span }));
                subqueries.0.push(Some(query));
            }
            Err(_) if may_be_something_else(&kept[start..]) => {}
            Err(error) => return Err(error),
        }
    }
    subqueries.parse(&kept, &Token::EOF)
}

impl Subqueries {
    fn take(&mut self, stub: &str) -> Option<Box<Query>> {
        let place: usize = stub.strip_prefix(STUB)?.parse().ok()?;
        self.0.get_mut(place)?.take()
    }

    fn parse(&mut self, tokens: &[TokenWithSpan], end: &Token) -> Result<Box<Query>> {
        let by = |grammar: fn(&mut Parser) -> query::Parsed<Box<Query>>| {
            whole(tokens.to_vec(), |parser| {
                let query = grammar(parser)?;
                let _ = parser.consume_token(end);
                Ok(query)
            })
        };
        // sqlparser's grammar knows other dialects' clauses, which can then be refused by name.
        let mut query = by(query::parse)
            .or_else(|error| by(|parser| parser.parse_query()).map_err(|_| error))?;
        if !self.0.is_empty() {
            let _ = query.visit(self);
        }
        Ok(query)
    }
}

impl VisitorMut for Subqueries {
    type Break = ();

    fn post_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<()> {
        if let Expr::Value(item) = expr
            && let Value::Placeholder(item) = &item.value
            && let Some(real) = item.strip_prefix(ITEM).and_then(|stub| self.take(stub))
        {
            *expr = Expr::Subquery(real);
        }
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, query: &mut Query) -> ControlFlow<()> {
        if let SetExpr::Select(select) = &*query.body
            && let [SelectItem::UnnamedExpr(Expr::Value(item))] = &select.projection[..]
            && let Value::Placeholder(stub) = &item.value
            && let Some(real) = self.take(stub)
        {
            *query = *real;
        }
        ControlFlow::Continue(())
    }
}

/// In `IN ((SELECT …), 2)`, sqlparser would take the first item for the whole.
fn mark_first_item(tokens: &mut Vec<TokenWithSpan>, start: usize) {
    let at = |place: usize| tokens.get(place).map_or(&Token::EOF, |found| &found.token);
    if is_keyword(at(start.wrapping_sub(2)), &[Keyword::IN])
        && *at(start) == Token::LParen
        && is_keyword(at(start + 1), &[Keyword::SELECT])
        && *at(start + 4) != Token::RParen
        && let Token::Placeholder(stub) = at(start + 2)
        && stub.starts_with(STUB)
    {
        let token = Token::Placeholder(format!("{ITEM}{stub}"));
        let span = tokens[start].span;
        tokens.splice(start..start + 4, [TokenWithSpan { token, span }]);
    }
}

/// Whether the bracket that opens before `start` holds a query.
fn starts_query(tokens: &[TokenWithSpan], start: usize) -> bool {
    use Keyword::*;
    let at = |place: usize| tokens.get(place).map_or(&Token::EOF, |found| &found.token);
    let before = at(start.wrapping_sub(2));
    let brackets = (start..)
        .take_while(|place| *at(*place) == Token::LParen)
        .count();
    if brackets > 0 {
        let stub = start + brackets + 1;
        let after = at(stub + brackets + 1);
        return matches!(at(stub), Token::Placeholder(stub) if stub.starts_with(STUB))
            && (1..=brackets).all(|offset| *at(stub + offset) == Token::RParen)
            && (*after == PIPE
                || *after == Token::RParen && is_keyword(before, &[EXISTS])
                || is_keyword(
                    after,
                    &[UNION, INTERSECT, EXCEPT, MINUS, ORDER, LIMIT, OFFSET],
                ));
    }
    let Token::Word(first) = at(start) else {
        return false;
    };
    let next = at(start + 1);
    let is_name = matches!(next, Token::Word(_)) && !words::follows_value(next);
    match first.keyword {
        SELECT => is_keyword(next, &[FROM]) || !words::ends_value(next, at(start + 2)),
        WITH | TABLE => is_name,
        FROM => (is_name || *next == Token::LParen) && !is_keyword(before, &[TRIM]),
        VALUES if is_name => {
            is_keyword(next, &[NULL, TRUE, FALSE, INTERVAL, CASE])
                || matches!(at(start + 2), Token::LParen | Token::SingleQuotedString(_))
        }
        VALUES if *next == Token::Minus => {
            !matches!(before, Token::Word(_)) || is_keyword(before, &[SELECT, IN])
        }
        VALUES => matches!(
            next,
            Token::LParen | Token::Number(..) | Token::SingleQuotedString(_)
        ),
        _ => false,
    }
}

/// Such as a join that starts with `VALUES`, or an argument that starts with a column named `table`.
fn may_be_something_else(tokens: &[TokenWithSpan]) -> bool {
    !is_keyword(&tokens[0].token, &[Keyword::SELECT])
        && tokens.iter().all(|token| token.token != PIPE)
}
