//! The operators that follow `|>`. Each becomes a query of its own, over the query before it.

use sqlparser::ast::{
    Assignment, AssignmentTarget, ExprWithAliasAndOrderBy, ObjectName, PipeOperator, Query,
    SetExpr, TableFactor,
};
use sqlparser::keywords::Keyword::*;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::query::{self, Parsed, list_after};
use super::tokens::{PIPE, is_keyword};
use super::{from, tree};

pub fn operators(parser: &mut Parser, mut query: Box<Query>) -> Parsed<Box<Query>> {
    let mut count = 0;
    while parser.consume_token(&PIPE) {
        count += 1;
        query::check_count(parser, count, "pipe operators")?;
        query = operator(parser, query)?;
    }
    Ok(query)
}

/// Where the ordinary syntax says the same, it gives that.
fn operator(parser: &mut Parser, input: Box<Query>) -> Parsed<Box<Query>> {
    if parser.parse_keyword(SELECT) {
        let mut select = tree::select(Vec::new());
        select.from = vec![tree::unjoined(tree::derived(input, tree::piped()))];
        query::select_list(parser, &mut select)?;
        query::clauses(parser, &mut select)?;
        return Ok(tree::query(SetExpr::Select(select)));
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
    let mut query = tree::query(SetExpr::Query(input));
    let next = &parser.peek_token_ref().token;
    if is_keyword(next, &[ORDER, SORT, CLUSTER, DISTRIBUTE, LIMIT, OFFSET]) {
        query::order_and_limit(parser, &mut query)?;
    } else {
        query.pipe_operators.push(own_operator(parser)?);
    }
    Ok(query)
}

fn own_operator(parser: &mut Parser) -> Parsed<PipeOperator> {
    if let Some(join) = from::join(parser)? {
        return Ok(PipeOperator::Join(join));
    }
    let first = parser.parse_one_of_keywords(&[WHERE, EXTEND, SET, DROP, AS, AGGREGATE]);
    Ok(match first {
        Some(WHERE) => PipeOperator::Where {
            expr: parser.parse_expr()?,
        },
        Some(EXTEND) => PipeOperator::Extend {
            exprs: parser.parse_comma_separated(query::select_item)?,
        },
        Some(SET) => PipeOperator::Set {
            assignments: parser.parse_comma_separated(assignment)?,
        },
        Some(DROP) => PipeOperator::Drop {
            columns: parser.parse_comma_separated(Parser::parse_identifier)?,
        },
        Some(AS) => PipeOperator::As {
            alias: parser.parse_identifier()?,
        },
        Some(_) => PipeOperator::Aggregate {
            full_table_exprs: match parser.peek_keyword(GROUP) {
                true => Vec::new(),
                false => parser.parse_comma_separated(named_value)?,
            },
            group_by_expr: list_after(parser, &[GROUP, BY], named_value)?,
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

fn named_value(parser: &mut Parser) -> Parsed<ExprWithAliasAndOrderBy> {
    Ok(ExprWithAliasAndOrderBy {
        expr: from::named_value(parser)?,
        order_by: Default::default(),
    })
}
