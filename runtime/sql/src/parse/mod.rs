//! Text to tree, in sqlparser's nodes. Statements and queries are read here, and expressions by sqlparser with `dialect`.

pub mod dialect;
mod from;
mod grouping;
mod identifier;
mod nesting;
mod pipe;
mod query;
pub mod statement;
mod tokens;
pub mod tree;
mod types;
mod words;

use std::rc::Rc;

use sqlparser::ast::{Query, Select, SetExpr};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Span, Token, TokenWithSpan};

use self::dialect::Spark;
use self::identifier::Evaluate;
pub use self::statement::Statement;
pub use self::tokens::check_size;
pub use self::types::spell;
use crate::error::{Error, Result, bail};
use crate::value::Type;

const MAX_RECURSION: usize = 1_000;

/// A statement with an `IDENTIFIER`, whose names are known only when its turn comes.
pub struct Draft {
    text: Rc<str>,
    tokens: Vec<TokenWithSpan>,
}

impl Draft {
    pub fn finish(&self, evaluate: Evaluate) -> Result<Statement> {
        one_statement(&self.text, &identifier::replaced(&self.tokens, evaluate)?)
    }
}

pub fn statements(text: &str) -> Result<Vec<Statement>> {
    let tokens = tokens::read(text)?;
    let text: Rc<str> = text.into();
    let parts = tokens
        .split(|token| token.token == Token::SemiColon)
        .filter(|part| !part.is_empty());
    let read = |part: &[TokenWithSpan]| {
        if !identifier::is_used(part) {
            return one_statement(&text, part);
        }
        let draft = Draft {
            text: text.clone(),
            tokens: part.to_vec(),
        };
        // Any name will do to check its syntax.
        draft.finish(&mut |_| Ok("name".into()))?;
        Ok(Statement::Draft(draft))
    };
    parts.map(read).collect()
}

fn one_statement(text: &str, tokens: &[TokenWithSpan]) -> Result<Statement> {
    whole(tokens.to_vec(), |parser| statement::parse(parser, text))
}

pub fn query(text: &str) -> Result<Box<Query>> {
    nesting::read(tokens::read(text)?)
}

/// As [`query()`], for text that may hold an `IDENTIFIER`.
pub fn view(text: &str, evaluate: Evaluate) -> Result<Box<Query>> {
    nesting::read(identifier::replaced(&tokens::read(text)?, evaluate)?)
}

/// Reads what follows `SELECT` and precedes `FROM`.
pub fn select_list(text: &str, evaluate: Evaluate) -> Result<Box<Select>> {
    let mut tokens = identifier::replaced(&tokens::read(text)?, evaluate)?;
    tokens.insert(0, TokenWithSpan::wrap(Token::make_keyword("SELECT")));
    let query = nesting::read(tokens)?;
    if let SetExpr::Select(select) = &*query.body {
        let list = tree::select(select.projection.clone());
        if query == tree::query(SetExpr::Select(list.clone())) {
            return Ok(list);
        }
    }
    bail!("Expected a list of expressions.")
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
