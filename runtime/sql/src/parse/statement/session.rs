//! `SET`, `RESET` and `DECLARE`.

use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::types;
use super::Statement;
use super::reader::{Fragment, Reader};
use crate::error::{Error, Result};
use crate::value::Type;

pub struct Declaration {
    pub names: Vec<Ident>,
    pub replace: bool,
    pub ty: Option<Type>,
    pub value: Option<Fragment>,
}

pub enum Assignment {
    Value(Ident, Fragment),
    /// From the query's one row.
    Row(Vec<Ident>, Box<Query>),
}

/// The variable's own name, if `parts` are `name`, `session.name` or `system.session.name`.
pub fn variable_name(parts: &[Ident]) -> Option<&Ident> {
    let (name, qualifiers) = parts.split_last()?;
    let wanted = ["session", "system"];
    let fits = qualifiers.len() <= 2
        && qualifiers
            .iter()
            .rev()
            .zip(wanted)
            .all(|(own, word)| own.value.eq_ignore_ascii_case(word));
    fits.then_some(name)
}

pub fn variable(parser: &mut Parser) -> Result<Ident> {
    let parts = parser.path()?;
    let misplaced =
        || Error::new("A variable belongs to the session, and to no database.").at(parts[0].span);
    variable_name(&parts).cloned().ok_or_else(misplaced)
}

pub fn declare(parser: &mut Parser) -> Result<Statement> {
    let replace = parser.takes("OR REPLACE");
    parser.takes_before_name("VARIABLE|VAR");
    let names = parser.list(variable)?;
    let has_type =
        !parser.is_at(&Token::EOF) && !parser.is_at(&Token::Eq) && !parser.sees("DEFAULT");
    let ty = has_type.then(|| types::parse(parser)).transpose()?;
    let has_value = parser.takes("DEFAULT") || parser.consume_token(&Token::Eq);
    let value = has_value.then(|| parser.value_before("")).transpose()?;
    Ok(Statement::Declare(Declaration {
        names,
        replace,
        ty,
        value,
    }))
}

fn assignment(parser: &mut Parser) -> Result<Assignment> {
    if parser.is_at(&Token::LParen) {
        let names = parser.bracketed(variable)?;
        parser.expect_token(&Token::Eq)?;
        return Ok(Assignment::Row(names, parser.rest()?.query()?));
    }
    let name = variable(parser)?;
    parser.expect_token(&Token::Eq)?;
    Ok(Assignment::Value(name, parser.value_before("")?))
}

/// As in Spark, a setting's value is the rest of the statement, and need not be SQL.
pub fn set(parser: &mut Parser, text: &str) -> Result<Statement> {
    let is_setting = matches!(
        parser.peek_nth_token_ref(1).token,
        Token::Eq | Token::Period | Token::EOF
    );
    if !is_setting && parser.takes("VAR|VARIABLE") {
        return parser.list(assignment).map(Statement::Assign);
    }
    let is_zone = parser.takes("TIME ZONE");
    let rest = raw_rest(parser, text);
    let unquoted = |key: &str| key.trim().trim_matches(['\'', '"', '`']).to_owned();
    Ok(match rest.split_once('=') {
        _ if is_zone => Statement::Set {
            key: "spark.sql.session.timeZone".into(),
            value: if rest.eq_ignore_ascii_case("LOCAL") {
                "UTC".into()
            } else {
                rest
            },
        },
        Some((key, value)) => Statement::Set {
            key: unquoted(key),
            value: value.trim().trim_matches('`').into(),
        },
        None if rest.is_empty() || rest == "-v" => Statement::ShowSettings(None),
        None if rest.contains(char::is_whitespace) => {
            return Err(Error::new("Write SET key = value."));
        }
        None => Statement::ShowSettings(Some(unquoted(&rest))),
    })
}

pub fn reset(parser: &mut Parser, text: &str) -> Statement {
    let key = raw_rest(parser, text);
    Statement::Reset((!key.is_empty()).then(|| key.trim_matches('`').into()))
}

fn raw_rest(parser: &mut Parser, text: &str) -> String {
    let mut offsets = crate::script::Offsets::new(text);
    let first = parser.peek_token();
    let mut end = None;
    while !parser.is_at(&Token::EOF) {
        end = Some(parser.next_token().span.end);
    }
    end.map_or(String::new(), |end| {
        text[offsets.of(first.span.start)..offsets.of(end)].into()
    })
}
