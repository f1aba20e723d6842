//! The operators that follow `|>`. Each becomes a query of its own, over the query before it.

use sqlparser::ast::helpers::attached_token::AttachedToken;
use sqlparser::ast::{
    Assignment, AssignmentTarget, ExprWithAliasAndOrderBy, ObjectName, PipeOperator, Query, Select,
    SelectItem, SetExpr, TableFactor, WildcardAdditionalOptions,
};
use sqlparser::keywords::Keyword::*;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::query::{self, Parsed, list_after};
use super::tokens::is_keyword;
use super::{from, tree};

/// Reads the operator after `|>`. Where the ordinary syntax says the same, it gives that.
pub fn operator(parser: &mut Parser, input: Box<Query>) -> Parsed<Box<Query>> {
    if parser.parse_keyword(SELECT) {
        let mut select = tree::select(Vec::new());
        query::select_list(parser, &mut select)?;
        query::group_by(parser, &mut select)?;
        select.named_window = query::windows(parser)?;
        return Ok(selected(select, input));
    }
    if parser.parse_keyword(DROP) {
        let all = WildcardAdditionalOptions {
            wildcard_token: AttachedToken(parser.get_current_token().clone()),
            opt_except: Some(query::left_out(parser)?),
            ..Default::default()
        };
        return Ok(selected(
            tree::select(vec![SelectItem::Wildcard(all)]),
            input,
        ));
    }
    if parser.parse_keyword(EXTEND) {
        let mut select = tree::select(parser.parse_comma_separated(added_item)?);
        select.named_window = query::windows(parser)?;
        if !select.named_window.is_empty() {
            select
                .projection
                .insert(0, SelectItem::Wildcard(Default::default()));
            return Ok(selected(select, input));
        }
        return Ok(applied(
            PipeOperator::Extend {
                exprs: select.projection,
            },
            input,
        ));
    }
    if let Some(operator) = query::set_operator(parser) {
        let left = SetExpr::Query(input);
        return query::set_operation(parser, left, operator, query::primary).map(tree::query);
    }
    if from::starts_reshaping(parser) {
        let table = from::reshaped(parser, tree::derived(input, tree::piped()))?;
        return Ok(tree::query(tree::all_of(table)));
    }
    if let sample @ Some(_) = from::sample(parser)? {
        return Ok(tree::query(tree::all_of(TableFactor::Derived {
            lateral: false,
            subquery: input,
            alias: tree::piped(),
            sample,
        })));
    }
    if query::starts_order(parser) {
        let mut query = tree::query(tree::all_of(tree::derived(input, tree::piped())));
        query::order_and_limit(parser, &mut query)?;
        if query.order_by.is_some() && query.limit_clause.is_some() {
            return parser
                .expected_ref("|> between ORDER BY and LIMIT", parser.get_current_token());
        }
        return Ok(query);
    }
    Ok(applied(own_operator(parser)?, input))
}

fn applied(operator: PipeOperator, input: Box<Query>) -> Box<Query> {
    let mut query = tree::query(SetExpr::Query(input));
    query.pipe_operators.push(operator);
    query
}

fn selected(mut select: Box<Select>, input: Box<Query>) -> Box<Query> {
    select.from = vec![tree::unjoined(tree::derived(input, tree::piped()))];
    tree::query(SetExpr::Select(select))
}

fn added_item(parser: &mut Parser) -> Parsed<SelectItem> {
    let item = from::named_value(parser)?;
    Ok(match item.alias {
        Some(alias) => SelectItem::ExprWithAlias {
            expr: item.expr,
            alias,
        },
        None => SelectItem::UnnamedExpr(item.expr),
    })
}

fn own_operator(parser: &mut Parser) -> Parsed<PipeOperator> {
    if let Some(join) = from::join(parser)? {
        return Ok(PipeOperator::Join(join));
    }
    let first = parser.parse_one_of_keywords(&[WHERE, SET, AS, AGGREGATE]);
    Ok(match first {
        Some(WHERE) => PipeOperator::Where {
            expr: parser.parse_expr()?,
        },
        Some(SET) => PipeOperator::Set {
            assignments: parser.parse_comma_separated(assignment)?,
        },
        Some(AS) => PipeOperator::As {
            alias: parser.parse_identifier()?,
        },
        Some(_) => PipeOperator::Aggregate {
            full_table_exprs: match parser.peek_keyword(GROUP) {
                true => Vec::new(),
                false => parser.parse_comma_separated(named_value)?,
            },
            group_by_expr: list_after(parser, &[GROUP, BY], key)?,
        },
        None => {
            let choices = "an operator such as SELECT, WHERE, EXTEND, AGGREGATE or JOIN after |>";
            return parser.expected_ref(choices, parser.peek_token_ref());
        }
    })
}

fn assignment(parser: &mut Parser) -> Parsed<Assignment> {
    let column = parser.parse_identifier()?;
    parser.expect_token(&Token::Eq)?;
    Ok(Assignment {
        target: AssignmentTarget::ColumnName(ObjectName::from(vec![column])),
        value: parser.parse_expr()?,
    })
}

fn key(parser: &mut Parser) -> Parsed<ExprWithAliasAndOrderBy> {
    let next = parser.peek_token_ref();
    let is_call = parser.peek_nth_token_ref(1).token == Token::LParen;
    if is_call && is_keyword(&next.token, &[ROLLUP, CUBE]) || is_keyword(&next.token, &[ALL]) {
        return parser.expected_ref("a plain key, as AGGREGATE takes no other", next);
    }
    named_value(parser)
}

fn named_value(parser: &mut Parser) -> Parsed<ExprWithAliasAndOrderBy> {
    Ok(ExprWithAliasAndOrderBy {
        expr: from::named_value(parser)?,
        order_by: Default::default(),
    })
}
