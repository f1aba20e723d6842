//! `INSERT`.

use sqlparser::ast::{Ident, Query, Value};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::tokens::is_keyword;
use super::super::tree;
use super::reader::{Fragment, Reader, TableName};
use crate::error::{Error, Result};

/// With its value, as text or NULL.
pub type PartitionKey = (Ident, Option<String>);

pub struct Insert {
    pub table: TableName,
    pub replaces: bool,
    /// The keys that `PARTITION (…)` gives a value.
    pub partition: Vec<PartitionKey>,
    pub columns: Vec<Ident>,
    pub is_by_name: bool,
    pub query: Box<Query>,
}

pub fn parse(parser: &mut Parser, with: Option<Fragment>) -> Result<Insert> {
    let replaces = parser.sees("OVERWRITE");
    parser.needs("INTO|OVERWRITE")?;
    parser.takes("TABLE");
    let table = TableName::parse(parser)?;
    let partition = parser
        .takes("PARTITION")
        .then(|| partition(parser))
        .transpose()?;
    let second = &parser.peek_nth_token_ref(1).token;
    let starts_query = *second == Token::LParen
        || is_keyword(second, &[Keyword::SELECT, Keyword::WITH, Keyword::VALUES]);
    let reads_table = is_keyword(second, &[Keyword::FROM, Keyword::TABLE])
        && matches!(parser.peek_nth_token_ref(2).token, Token::Word(_));
    let has_columns = parser.is_at(&Token::LParen) && !starts_query && !reads_table;
    let columns = has_columns
        .then(|| parser.bracketed(|parser| Ok(parser.parse_identifier()?)))
        .transpose()?;
    let is_by_name = !has_columns && parser.takes("BY NAME");
    if parser.sees("REPLACE WHERE") {
        let advice = "Use INSERT OVERWRITE … PARTITION (…), or MERGE.";
        return Err(Error::unsupported("REPLACE WHERE")
            .followed_by(advice)
            .at(parser.peek_token_ref().span));
    }
    let mut query = parser.rest()?.query()?;
    if let Some(mut with) = with {
        with.add("SELECT 1")?;
        if query.with.is_some() {
            query = tree::query(sqlparser::ast::SetExpr::Query(query));
        }
        query.with = with.query()?.with;
    }
    Ok(Insert {
        table,
        replaces,
        partition: partition.unwrap_or_default(),
        columns: columns.unwrap_or_default(),
        is_by_name,
        query,
    })
}

/// Keys with no values only repeat what the table knows, and are left out.
pub fn partition(parser: &mut Parser) -> Result<Vec<PartitionKey>> {
    Ok(parser
        .bracketed(partition_key)?
        .into_iter()
        .flatten()
        .collect())
}

fn partition_key(parser: &mut Parser) -> Result<Option<PartitionKey>> {
    let key = parser.parse_identifier()?;
    if !parser.consume_token(&Token::Eq) {
        return Ok(None);
    }
    let _ = parser.parse_keyword(Keyword::DATE);
    let sign = if parser.consume_token(&Token::Minus) {
        "-"
    } else {
        ""
    };
    let text = match parser.parse_value()?.value {
        Value::Number(digits, _) => Some(format!(
            "{sign}{}",
            digits.trim_end_matches(['Y', 'S', 'L'])
        )),
        Value::SingleQuotedString(text) if sign.is_empty() => Some(text),
        Value::Boolean(flag) if sign.is_empty() => Some(flag.to_string()),
        Value::Null => None,
        _ => {
            return Err(Error::new(
                "A partition's value is a number, text, a date, a boolean or NULL.",
            )
            .at(key.span));
        }
    };
    Ok(Some((key, text)))
}
