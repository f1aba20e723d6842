//! Spark's grammar of `FROM`: tables, joins, samples, `PIVOT` and `UNPIVOT`.

use sqlparser::ast::{
    Expr, ExprWithAlias, Join, JoinConstraint, JoinOperator, LateralView, NullInclusion,
    PivotValueSource, TableFactor, TableSample, TableSampleBucket, TableSampleKind,
    TableSampleModifier, TableSampleQuantity, TableSampleSeed, TableSampleSeedModifier,
    TableSampleUnit, TableWithJoins,
};
use sqlparser::keywords::Keyword::*;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::query::{self, Parsed, after, bracketed};
use super::tokens::is_keyword;
use super::{tree, words};

pub fn tables(parser: &mut Parser) -> Parsed<Vec<TableWithJoins>> {
    let mut tables = vec![tree::unjoined(factor(parser)?)];
    loop {
        if parser.consume_token(&Token::Comma) {
            tables.push(tree::unjoined(factor(parser)?));
        } else if starts_reshaping(parser) {
            // It takes all that precedes it in the clause.
            tables = vec![tree::unjoined(reshaped(parser, as_one(tables))?)];
        } else if let (Some(join), Some(last)) = (join(parser)?, tables.last_mut()) {
            last.joins.push(join);
        } else {
            return Ok(tables);
        }
    }
}

fn as_one(mut tables: Vec<TableWithJoins>) -> TableFactor {
    let nested = |table: TableWithJoins| match table.joins.is_empty() {
        true => table.relation,
        false => TableFactor::NestedJoin {
            table_with_joins: Box::new(table),
            alias: None,
        },
    };
    let mut first = tables.remove(0);
    first.joins.extend(tables.into_iter().map(|table| Join {
        relation: nested(table),
        global: false,
        join_operator: JoinOperator::CrossJoin(JoinConstraint::None),
    }));
    nested(first)
}

pub fn join(parser: &mut Parser) -> Parsed<Option<Join>> {
    let is_natural = parser.parse_keyword(NATURAL);
    let kind = parser.parse_one_of_keywords(&[INNER, CROSS, LEFT, RIGHT, FULL, SEMI, ANTI]);
    let kind = match kind {
        Some(LEFT) => parser.parse_one_of_keywords(&[SEMI, ANTI]).or(kind),
        None if !is_natural && !parser.peek_keyword(JOIN) => return Ok(None),
        _ => kind,
    };
    let _ = matches!(kind, Some(LEFT | RIGHT | FULL)) && parser.parse_keyword(OUTER);
    parser.expect_keyword_is(JOIN)?;
    let operator = match kind {
        Some(CROSS) => JoinOperator::CrossJoin,
        Some(LEFT) => JoinOperator::Left,
        Some(RIGHT) => JoinOperator::Right,
        Some(FULL) => JoinOperator::FullOuter,
        Some(SEMI) => JoinOperator::Semi,
        Some(ANTI) => JoinOperator::Anti,
        _ => JoinOperator::Join,
    };
    Ok(Some(Join {
        relation: factor(parser)?,
        global: false,
        join_operator: operator(parser.parse_join_constraint(is_natural)?),
    }))
}

#[recursive::recursive]
fn factor(parser: &mut Parser) -> Parsed<TableFactor> {
    let is_name = words::stands_alone(parser) || parser.peek_nth_token_ref(1).token == Token::EOF;
    let lateral = !is_name && parser.parse_keyword(LATERAL);
    if !is_name && parser.parse_keyword(VALUES) {
        let rows = tree::query(query::values(parser)?);
        return Ok(tree::derived(rows, words::table_alias(parser)?));
    }
    if parser.peek_token_ref().token == Token::LParen {
        return in_brackets(parser, lateral);
    }
    let name = parser.parse_object_name(true)?;
    let arguments = parser
        .consume_token(&Token::LParen)
        .then(|| parser.parse_optional_args());
    match arguments.transpose()? {
        Some(args) if lateral => Ok(TableFactor::Function {
            lateral,
            name,
            args,
            with_ordinality: false,
            alias: words::table_alias(parser)?,
        }),
        arguments => {
            let sample = sample(parser)?;
            Ok(tree::table(
                name,
                arguments,
                sample,
                words::table_alias(parser)?,
            ))
        }
    }
}

fn in_brackets(parser: &mut Parser, lateral: bool) -> Parsed<TableFactor> {
    // A query in brackets has been read already, and its stub starts with `SELECT`.
    let subquery = if is_keyword(&parser.peek_nth_token_ref(1).token, &[SELECT]) {
        bracketed(parser, query::parse)?
    } else {
        let table = as_one(bracketed(parser, tables)?);
        if !lateral && !parser.peek_keyword(TABLESAMPLE) {
            return Ok(TableFactor::NestedJoin {
                table_with_joins: Box::new(tree::unjoined(table)),
                alias: words::table_alias(parser)?,
            });
        }
        tree::query(tree::all_of(table))
    };
    Ok(TableFactor::Derived {
        lateral,
        subquery,
        sample: sample(parser)?,
        alias: words::table_alias(parser)?,
    })
}

pub fn sample(parser: &mut Parser) -> Parsed<Option<TableSampleKind>> {
    if parser.peek_nth_token_ref(1).token != Token::LParen || !parser.parse_keyword(TABLESAMPLE) {
        return Ok(None);
    }
    let mut sample = TableSample {
        modifier: TableSampleModifier::TableSample,
        name: None,
        quantity: None,
        seed: None,
        bucket: None,
        offset: None,
    };
    bracketed(parser, |parser| {
        if parser.parse_keyword(BUCKET) {
            let bucket = parser.parse_number_value()?;
            parser.expect_keywords(&[OUT, OF])?;
            sample.bucket = Some(TableSampleBucket {
                bucket,
                total: parser.parse_number_value()?,
                on: after(parser, &[ON], query::expression)?,
            });
        } else {
            sample.quantity = Some(TableSampleQuantity {
                parenthesized: true,
                value: parser.parse_expr()?,
                unit: parser
                    .parse_one_of_keywords(&[ROWS, PERCENT])
                    .map(|unit| match unit {
                        ROWS => TableSampleUnit::Rows,
                        _ => TableSampleUnit::Percent,
                    }),
            });
        }
        Ok(())
    })?;
    sample.seed = after(parser, &[REPEATABLE], |parser| {
        Ok(TableSampleSeed {
            modifier: TableSampleSeedModifier::Repeatable,
            value: bracketed(parser, |parser| parser.parse_number_value())?,
        })
    })?;
    Ok(Some(TableSampleKind::BeforeTableAlias(Box::new(sample))))
}

pub fn lateral_views(parser: &mut Parser) -> Parsed<Vec<LateralView>> {
    let mut views = Vec::new();
    while parser.parse_keywords(&[LATERAL, VIEW]) {
        let mut view = LateralView {
            outer: parser.parse_keyword(OUTER),
            lateral_view: parser.parse_expr()?,
            lateral_view_name: parser.parse_object_name(false)?,
            lateral_col_alias: Vec::from_iter(words::alias_before_join(parser)?),
        };
        while !view.lateral_col_alias.is_empty() && parser.consume_token(&Token::Comma) {
            view.lateral_col_alias.push(parser.parse_identifier()?);
        }
        views.push(view);
    }
    Ok(views)
}

pub fn starts_reshaping(parser: &Parser) -> bool {
    is_keyword(&parser.peek_token_ref().token, &[PIVOT, UNPIVOT])
}

/// Reads the `PIVOT` or `UNPIVOT` of a table.
pub fn reshaped(parser: &mut Parser, table: TableFactor) -> Parsed<TableFactor> {
    let table = Box::new(table);
    let is_pivot = parser.expect_one_of_keywords(&[PIVOT, UNPIVOT])? == PIVOT;
    if is_pivot {
        parser.expect_token(&Token::LParen)?;
        let aggregate_functions = parser.parse_comma_separated(named_value)?;
        parser.expect_keyword_is(FOR)?;
        let value_column = vec![columns(parser)?];
        return Ok(TableFactor::Pivot {
            table,
            aggregate_functions,
            value_column,
            value_source: PivotValueSource::List(listed(parser)?),
            default_on_null: None,
            alias: words::table_alias(parser)?,
        });
    }
    let keeps_nulls = parser.parse_keywords(&[INCLUDE, NULLS]);
    let _ = !keeps_nulls && parser.parse_keywords(&[EXCLUDE, NULLS]);
    parser.expect_token(&Token::LParen)?;
    let value = columns(parser)?;
    parser.expect_keyword_is(FOR)?;
    Ok(TableFactor::Unpivot {
        table,
        value,
        name: parser.parse_identifier()?,
        columns: listed(parser)?,
        null_inclusion: keeps_nulls.then_some(NullInclusion::IncludeNulls),
        alias: words::table_alias(parser)?,
    })
}

/// A column, or several in brackets. It takes no operator, as `IN` may follow.
fn columns(parser: &mut Parser) -> Parsed<Expr> {
    parser.parse_subexpr(u8::MAX)
}

/// The `IN (…))` that ends `PIVOT` and `UNPIVOT`.
fn listed(parser: &mut Parser) -> Parsed<Vec<ExprWithAlias>> {
    parser.expect_keyword_is(IN)?;
    let list = bracketed(parser, |parser| parser.parse_comma_separated(named_value))?;
    parser.expect_token(&Token::RParen)?;
    Ok(list)
}

pub fn named_value(parser: &mut Parser) -> Parsed<ExprWithAlias> {
    Ok(ExprWithAlias {
        expr: parser.parse_expr()?,
        alias: words::alias(parser)?,
    })
}
