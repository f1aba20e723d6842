//! What follows the name in `CREATE FUNCTION`.

use sqlparser::ast::{Expr, Query, SelectItem, SetExpr};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::{tokens, types, whole};
use super::reader::{Fragment, Reader};
use crate::error::{Error, Result, bail};
use crate::value::Type;

pub struct Function {
    pub parameters: Vec<Parameter>,
    pub body: Body,
}

pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub default: Option<Expr>,
}

pub enum Body {
    Scalar(Box<Expr>, Option<Type>),
    /// With the columns, if they are declared.
    Table(Box<Query>, Vec<(String, Type)>),
}

impl Fragment {
    pub fn expression(&self) -> Result<Expr> {
        if let SetExpr::Select(mut select) = *self.as_query()?.body
            && let Some(SelectItem::UnnamedExpr(expr)) = select.projection.pop()
        {
            return Ok(expr);
        }
        bail!("Syntax error: expected an expression.")
    }
}

impl Function {
    pub fn of(definition: &str) -> Result<Self> {
        whole(tokens::read(definition)?, Self::parse)
    }

    pub fn parse(parser: &mut Parser) -> Result<Self> {
        if parser.sees("AS") {
            bail!(
                "A function from a JAR is not supported. Write CREATE FUNCTION name(…) RETURN …, or use `register_function`."
            );
        }
        let parameters = match parser.consume_tokens(&[Token::LParen, Token::RParen]) {
            true => Vec::new(),
            false => parser.bracketed(parameter)?,
        };
        let mut columns = None;
        let mut result = None;
        if parser.takes("RETURNS TABLE") {
            let declared = parser
                .is_at(&Token::LParen)
                .then(|| parser.bracketed(parameter))
                .transpose()?;
            columns = Some(
                declared
                    .into_iter()
                    .flatten()
                    .map(|column| (column.name, column.ty))
                    .collect(),
            );
        } else if parser.takes("RETURNS") {
            result = Some(types::parse(parser)?);
        }
        let remarks = [
            "LANGUAGE SQL",
            "NOT DETERMINISTIC",
            "DETERMINISTIC",
            "CONTAINS SQL",
            "READS SQL DATA",
        ];
        while remarks.iter().any(|words| parser.takes(words))
            || parser.text_after("COMMENT")?.is_some()
        {}
        if parser.sees("LANGUAGE") {
            return Err(
                Error::unsupported("A function in another language than SQL")
                    .at(parser.peek_token_ref().span),
            );
        }
        parser.needs("RETURN")?;
        let body = parser.rest()?;
        let body = match columns {
            Some(columns) => Body::Table(body.query()?, columns),
            None => Body::Scalar(body.expression()?.into(), result),
        };
        Ok(Self { parameters, body })
    }
}

fn parameter(parser: &mut Parser) -> Result<Parameter> {
    let (name, ty) = types::field(parser)?;
    let default = parser
        .takes("DEFAULT")
        .then(|| parser.value_before("COMMENT")?.expression())
        .transpose()?;
    parser.text_after("COMMENT")?;
    Ok(Parameter { name, ty, default })
}
