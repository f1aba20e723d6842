//! Text to tree, with sqlparser. What it lacks of Spark's grammar is added in `tokens` and `dialect`.

pub mod dialect;
mod statement;
pub mod storage;
mod tokens;
mod types;

use sqlparser::ast::{Query, Select, SetExpr};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Span, Token, TokenWithSpan};

use self::dialect::Spark;
pub use self::statement::{Statement, ViewSource};
pub use self::tokens::check_size;
use crate::error::{Error, Result, bail};
use crate::value::Type;

const MAX_RECURSION: usize = 1_000;

pub fn statements(text: &str) -> Result<Vec<Statement>> {
    let tokens = tokens::read(text)?;
    let parts = tokens
        .split(|token| token.token == Token::SemiColon)
        .filter(|part| !part.is_empty());
    parts
        .map(|part| whole(part.to_vec(), |parser| statement::parse(parser, text, part)))
        .collect()
}

pub fn query(text: &str) -> Result<Box<Query>> {
    whole(tokens::read(text)?, |parser| Ok(parser.parse_query()?))
}

/// Reads what follows `SELECT` and precedes `FROM`.
pub fn select_list(text: &str) -> Result<Box<Select>> {
    let mut tokens = tokens::read(text)?;
    let items = whole(tokens.clone(), |parser| Ok(parser.parse_projection()?))?;
    tokens.insert(0, TokenWithSpan::wrap(Token::make_keyword("SELECT")));
    match *whole(tokens, |parser| Ok(parser.parse_query()?))?.body {
        SetExpr::Select(select) if select.projection == items => Ok(select),
        _ => bail!("Expected a list of expressions."),
    }
}

/// Reads a type such as `array<int>`, or a schema such as `a INT, b STRING`.
pub fn type_or_schema(text: &str) -> Result<Type> {
    let tokens = tokens::read(text)?;
    whole(tokens.clone(), |parser| Ok(types::parse(parser)?)).or_else(|_| {
        whole(tokens, |parser| {
            Ok(Type::Struct(parser.parse_comma_separated(types::field)?))
        })
    })
}

/// Runs `parse` and checks that it used every token.
fn whole<T>(tokens: Vec<TokenWithSpan>, parse: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
    let end = tokens.last().map_or(Span::empty(), |last| {
        Span::new(last.span.end, last.span.end)
    });
    let mut parser = Parser::new(&Spark)
        .with_recursion_limit(MAX_RECURSION)
        .with_tokens_with_locations(tokens);
    let parsed = parse(&mut parser).map_err(|error| error.at(end))?;
    match parser.peek_token() {
        TokenWithSpan {
            token: Token::EOF, ..
        } => Ok(parsed),
        TokenWithSpan { token, span } => {
            Err(Error::new(format!("Syntax error: unexpected {token}.")).at(span))
        }
    }
}
