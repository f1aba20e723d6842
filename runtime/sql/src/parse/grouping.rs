//! Spark's grammar of `GROUP BY`.

use sqlparser::ast::{Expr, GroupByExpr, GroupByWithModifier};
use sqlparser::keywords::Keyword::*;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::query::{Parsed, bracketed};

/// Reads what follows `GROUP BY`.
pub fn keys(parser: &mut Parser) -> Parsed<GroupByExpr> {
    if parser.parse_keyword(ALL) {
        return Ok(GroupByExpr::All(Vec::new()));
    }
    let keys = parser.parse_comma_separated(element)?;
    let modifier = if parser.parse_keywords(&[WITH, ROLLUP]) {
        Some(GroupByWithModifier::Rollup)
    } else if parser.parse_keywords(&[WITH, CUBE]) {
        Some(GroupByWithModifier::Cube)
    } else if parser.peek_keyword(GROUPING) {
        Some(GroupByWithModifier::GroupingSets(element(parser)?))
    } else {
        None
    };
    Ok(GroupByExpr::Expressions(keys, Vec::from_iter(modifier)))
}

#[recursive::recursive]
fn element(parser: &mut Parser) -> Parsed<Expr> {
    let is_call = parser.peek_nth_token_ref(1).token == Token::LParen;
    let form = if parser.parse_keywords(&[GROUPING, SETS]) {
        Expr::GroupingSets
    } else if is_call && parser.parse_keyword(ROLLUP) {
        Expr::Rollup
    } else if is_call && parser.parse_keyword(CUBE) {
        Expr::Cube
    } else if parser.consume_tokens(&[Token::LParen, Token::RParen]) {
        return Ok(Expr::Tuple(Vec::new()));
    } else {
        return parser.parse_expr();
    };
    bracketed(parser, |parser| parser.parse_comma_separated(set)).map(form)
}

fn set(parser: &mut Parser) -> Parsed<Vec<Expr>> {
    Ok(match element(parser)? {
        Expr::Tuple(keys) => keys,
        Expr::Nested(key) => vec![*key],
        key => vec![key],
    })
}
