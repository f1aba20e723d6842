//! Spark's grammar, where sqlparser's own reading of it falls short.

use sqlparser::ast::{
    BinaryOperator, CastKind, DataType, Expr, Function, FunctionArg, FunctionArgExpr,
    FunctionArgumentList, FunctionArguments, Ident, ObjectName, Value,
};
use sqlparser::dialect::{Dialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Span, Token};

use super::types;
use crate::value::interval::Unit;

type Result<T> = std::result::Result<T, ParserError>;

/// An interval literal is read as a call of this name: with `1 day 2 hours`, or with `1 02` and its type.
pub const INTERVAL: &str = "interval literal";
/// `value:a[0]` is read as a call of this name, with the value and then each key or index.
pub const PATH: &str = "path after a colon";
/// The type is `timestamp`, but text that is cast to it loses its zone.
pub const LOCAL_TIMESTAMP: &str = "timestamp_ntz";
const SHIFT_PRECEDENCE: u8 = 25;

#[derive(Debug)]
pub struct Spark;

macro_rules! supports {
    ($($feature:ident)+) => {$(
        fn $feature(&self) -> bool {
            true
        }
    )+};
}

impl Dialect for Spark {
    supports! {
        supports_string_literal_backslash_escape supports_filter_during_aggregation supports_group_by_expr
        supports_group_by_with_modifier supports_lambda_functions supports_select_wildcard_except
        supports_nested_comments supports_values_as_table_factor supports_bang_not_operator supports_order_by_all
        supports_select_item_multi_column_alias supports_cte_without_as supports_bitwise_shift_operators
        supports_window_clause_named_window_reference supports_cross_join_constraint supports_comma_separated_trim
        supports_table_sample_before_alias supports_parens_around_table_factor supports_from_first_select
    }

    fn is_delimited_identifier_start(&self, c: char) -> bool {
        c == '`'
    }

    fn is_identifier_start(&self, c: char) -> bool {
        c.is_alphabetic() || c == '_'
    }

    fn is_identifier_part(&self, c: char) -> bool {
        c.is_alphanumeric() || c == '_'
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<Result<u8>> {
        match parser.peek_token_ref().token {
            Token::StringConcat => Some(Ok(self.prec_value(Precedence::PlusMinus))),
            Token::ShiftLeft | Token::ShiftRight => Some(Ok(SHIFT_PRECEDENCE)),
            Token::Colon if starts_path(parser) => {
                Some(Ok(self.prec_value(Precedence::DoubleColon)))
            }
            _ => None,
        }
    }

    fn parse_prefix(&self, parser: &mut Parser) -> Option<Result<Expr>> {
        let Token::Word(word) = &parser.peek_token_ref().token else {
            return None;
        };
        let name = Some(word.value.to_ascii_lowercase()).filter(|_| word.quote_style.is_none())?;
        let opens_query = matches!(&parser.peek_nth_token_ref(2).token, Token::Word(word) if matches!(word.keyword, Keyword::SELECT | Keyword::WITH | Keyword::VALUES | Keyword::FROM));
        let read: fn(&mut Parser, Ident) -> Result<Expr> =
            match (name.as_str(), &parser.peek_nth_token_ref(1).token) {
                ("cast" | "try_cast", Token::LParen) => cast,
                ("extract", Token::LParen) => extract,
                ("struct", Token::LParen) => structure,
                ("exists", Token::LParen) if opens_query => return None,
                ("ceil" | "floor" | "array" | "map" | "exists" | "convert", Token::LParen) => {
                    |parser, name| parser.parse_function(ObjectName::from(vec![name]))
                }
                (
                    "interval",
                    Token::Number(..) | Token::SingleQuotedString(_) | Token::Minus | Token::Plus,
                ) => interval,
                (
                    "timestamp_ntz" | "timestamp_ltz" | "timestamp" | "date" | "time",
                    Token::SingleQuotedString(_),
                ) => typed_literal,
                ("trim", Token::LParen)
                    if is_from(&parser.peek_nth_token_ref(3).token)
                        && trim_side(&parser.peek_nth_token_ref(2).token).is_some() =>
                {
                    trim_spaces
                }
                ("x", Token::SingleQuotedString(_)) => |parser, _| {
                    Ok(Expr::value(Value::HexStringLiteral(
                        parser.parse_literal_string()?,
                    )))
                },
                ("trim", Token::LParen) if is_from(&parser.peek_nth_token_ref(2).token) => {
                    trim_spaces
                }
                ("interval", _) => |_, name| Ok(Expr::Identifier(name)),
                _ => return None,
            };
        Some(
            parser
                .parse_identifier()
                .and_then(|name| read(parser, name)),
        )
    }

    fn parse_infix(
        &self,
        parser: &mut Parser,
        left: &Expr,
        precedence: u8,
    ) -> Option<Result<Expr>> {
        let operand =
            |parser: &mut Parser, precedence| parser.parse_subexpr(precedence).map(Box::new);
        let left = || Box::new(left.clone());
        // sqlparser lets the right side of each of these swallow the rest of the expression.
        Some(if parser.parse_keyword(Keyword::DIV) {
            operand(parser, precedence).map(|right| Expr::BinaryOp {
                left: left(),
                op: BinaryOperator::MyIntegerDivide,
                right,
            })
        } else if parser.parse_keywords(&[Keyword::IS, Keyword::DISTINCT, Keyword::FROM]) {
            operand(parser, precedence).map(|right| Expr::IsDistinctFrom(left(), right))
        } else if parser.parse_keywords(&[
            Keyword::IS,
            Keyword::NOT,
            Keyword::DISTINCT,
            Keyword::FROM,
        ]) {
            operand(parser, precedence).map(|right| Expr::IsNotDistinctFrom(left(), right))
        } else if parser.consume_tokens(&[Token::ShiftRight, Token::Gt]) {
            operand(parser, precedence).map(|right| Expr::BinaryOp {
                left: left(),
                op: BinaryOperator::Custom(">>>".into()),
                right,
            })
        } else if starts_path(parser) {
            path(parser, *left())
        } else if parser.consume_token(&Token::DoubleColon) {
            let span = parser.get_current_token().span;
            cast_to(parser, CastKind::Cast, *left(), span)
        } else {
            return None;
        })
    }
}

fn starts_path(parser: &Parser) -> bool {
    let next = &parser.peek_nth_token_ref(1).token;
    parser.peek_token_ref().token == Token::Colon
        && matches!(next, Token::Word(_) | Token::LBracket)
}

fn path(parser: &mut Parser, value: Expr) -> Result<Expr> {
    let name = Ident::with_span(parser.next_token().span, PATH);
    let mut arguments = vec![value];
    loop {
        if parser.consume_token(&Token::LBracket) {
            arguments.push(Expr::Value(parser.parse_value()?));
            parser.expect_token(&Token::RBracket)?;
        } else if arguments.len() == 1 || parser.consume_token(&Token::Period) {
            arguments.push(text(parser.parse_identifier()?.value));
        } else {
            return Ok(call(name, arguments));
        }
    }
}

/// A type travels as a custom one that holds its Spark spelling.
fn custom_type(spelling: String, span: Span) -> DataType {
    DataType::Custom(
        ObjectName::from(vec![Ident::with_span(span, spelling)]),
        Vec::new(),
    )
}

fn cast_to(parser: &mut Parser, kind: CastKind, value: Expr, span: Span) -> Result<Expr> {
    let first = parser.peek_token_ref().to_string();
    let ty = types::parse(parser)?;
    let spelling = if first.eq_ignore_ascii_case(LOCAL_TIMESTAMP) {
        LOCAL_TIMESTAMP.into()
    } else {
        types::spell(&ty)
    };
    Ok(Expr::Cast {
        kind,
        expr: Box::new(value),
        data_type: custom_type(spelling, span),
        array: false,
        format: None,
    })
}

fn bracketed<T>(parser: &mut Parser, inside: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
    parser.expect_token(&Token::LParen)?;
    let parsed = inside(parser)?;
    parser.expect_token(&Token::RParen)?;
    Ok(parsed)
}

fn cast(parser: &mut Parser, name: Ident) -> Result<Expr> {
    let kind = if name.value.eq_ignore_ascii_case("cast") {
        CastKind::Cast
    } else {
        CastKind::TryCast
    };
    bracketed(parser, |parser| {
        let value = parser.parse_expr()?;
        parser.expect_keyword_is(Keyword::AS)?;
        cast_to(parser, kind, value, name.span)
    })
}

fn is_from(token: &Token) -> bool {
    matches!(token, Token::Word(word) if word.keyword == Keyword::FROM)
}

fn trim_side(token: &Token) -> Option<&'static str> {
    let sides = [
        (Keyword::BOTH, "trim"),
        (Keyword::LEADING, "ltrim"),
        (Keyword::TRAILING, "rtrim"),
    ];
    sides
        .into_iter()
        .find(|(side, _)| matches!(token, Token::Word(word) if word.keyword == *side))
        .map(|(_, function)| function)
}

/// `TRIM(LEADING FROM text)`.
fn trim_spaces(parser: &mut Parser, name: Ident) -> Result<Expr> {
    bracketed(parser, |parser| {
        let side = trim_side(&parser.peek_token_ref().token).inspect(|_| parser.advance_token());
        let function = side.unwrap_or("trim");
        parser.expect_keyword_is(Keyword::FROM)?;
        Ok(call(
            Ident::with_span(name.span, function),
            vec![parser.parse_expr()?],
        ))
    })
}

fn extract(parser: &mut Parser, name: Ident) -> Result<Expr> {
    bracketed(parser, |parser| {
        let field = parser.parse_identifier()?.value;
        parser.expect_keyword_is(Keyword::FROM)?;
        Ok(call(name, vec![text(field), parser.parse_expr()?]))
    })
}

fn structure(parser: &mut Parser, _: Ident) -> Result<Expr> {
    let field = |parser: &mut Parser| {
        let value = if parser.peek_token_ref().token == Token::Mul {
            parser.parse_wildcard_expr()
        } else {
            parser.parse_expr()
        }?;
        let is_named = parser.parse_keyword(Keyword::AS)
            || matches!(parser.peek_token_ref().token, Token::Word(_));
        Ok(if is_named {
            Expr::Named {
                expr: Box::new(value),
                name: parser.parse_identifier()?,
            }
        } else {
            value
        })
    };
    Ok(Expr::Struct {
        values: bracketed(parser, |parser| parser.parse_comma_separated(field))?,
        fields: Vec::new(),
    })
}

fn typed_literal(parser: &mut Parser, name: Ident) -> Result<Expr> {
    Ok(Expr::TypedString(sqlparser::ast::TypedString {
        data_type: custom_type(name.value.to_ascii_lowercase(), name.span),
        value: parser.parse_value()?,
        uses_odbc_syntax: false,
    }))
}

fn interval(parser: &mut Parser, name: Ident) -> Result<Expr> {
    let name = Ident::with_span(name.span, INTERVAL);
    let is_unit =
        |token: &Token| matches!(token, Token::Word(word) if Unit::parse(&word.value).is_some());
    let mut words = Vec::new();
    loop {
        let has_sign = matches!(parser.peek_token_ref().token, Token::Minus | Token::Plus);
        let has_unit = is_unit(&parser.peek_nth_token_ref(usize::from(has_sign) + 1).token);
        let amount = match &parser.peek_nth_token_ref(has_sign.into()).token {
            Token::Number(amount, _) | Token::SingleQuotedString(amount)
                if has_unit || words.is_empty() =>
            {
                amount.clone()
            }
            _ => return Ok(call(name, vec![text(words.join(" "))])),
        };
        let is_negated = has_sign && parser.next_token().token == Token::Minus;
        parser.advance_token();
        words.push(if is_negated {
            amount
                .strip_prefix('-')
                .map_or(format!("-{amount}"), Into::into)
        } else {
            amount
        });
        words.extend(has_unit.then(|| parser.next_token().to_string()));
        if words.len() == 2 && parser.parse_keyword(Keyword::TO) {
            let ty = format!("interval {} to {}", words[1], parser.next_token());
            return Ok(call(name, vec![text(words.remove(0)), text(ty)]));
        }
    }
}

fn text(value: String) -> Expr {
    Expr::value(Value::SingleQuotedString(value))
}

pub fn call(name: Ident, arguments: Vec<Expr>) -> Expr {
    let args = arguments
        .into_iter()
        .map(|argument| FunctionArg::Unnamed(FunctionArgExpr::Expr(argument)))
        .collect();
    Expr::Function(Function {
        name: ObjectName::from(vec![name]),
        uses_odbc_syntax: false,
        parameters: FunctionArguments::None,
        args: FunctionArguments::List(FunctionArgumentList {
            duplicate_treatment: None,
            args,
            clauses: Vec::new(),
        }),
        filter: None,
        null_treatment: None,
        over: None,
        within_group: Vec::new(),
    })
}
