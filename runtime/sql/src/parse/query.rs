//! Spark's grammar of a query and its clauses.

use sqlparser::ast::helpers::attached_token::AttachedToken;
use sqlparser::ast::{
    Cte, Distinct, ExceptSelectItem, Expr, LimitClause, NamedWindowDefinition, OrderBy,
    OrderByExpr, OrderByKind, Parens, Query, Select, SelectFlavor, SelectItem,
    SelectItemQualifiedWildcardKind, SetExpr, SetOperator, Values, WildcardAdditionalOptions, With,
};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::tokens::{PIPE, is_keyword};
use super::{from, grouping, pipe, tree, words};

pub type Parsed<T> = Result<T, ParserError>;

/// Each one nests the tree a level deeper.
const MAX_PIPES: usize = 200;

pub fn bracketed<T>(
    parser: &mut Parser,
    inside: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Parsed<T> {
    parser.expect_token(&Token::LParen)?;
    let parsed = inside(parser)?;
    parser.expect_token(&Token::RParen)?;
    Ok(parsed)
}

/// What follows `keywords`, if they are next.
pub fn after<T>(
    parser: &mut Parser,
    keywords: &[Keyword],
    read: impl FnOnce(&mut Parser) -> Parsed<T>,
) -> Parsed<Option<T>> {
    parser
        .parse_keywords(keywords)
        .then(|| read(parser))
        .transpose()
}

/// The list that follows `keywords`, which is empty if they are not next.
pub fn list_after<T>(
    parser: &mut Parser,
    keywords: &[Keyword],
    mut item: impl FnMut(&mut Parser) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let list = after(parser, keywords, |parser| {
        parser.parse_comma_separated(|parser| item(parser))
    })?;
    Ok(list.unwrap_or_default())
}

pub fn expression(parser: &mut Parser) -> Parsed<Expr> {
    parser.parse_expr()
}

#[recursive::recursive]
pub fn parse(parser: &mut Parser) -> Parsed<Box<Query>> {
    let with = after(parser, &[Keyword::WITH], with)?;
    let mut query = tree::query(set_operations(parser)?);
    if parser.peek_token_ref().token == PIPE {
        query = piped(parser, query)?;
        if starts_order(parser) {
            query = tree::query(SetExpr::Query(query));
        }
    }
    if starts_order(parser) {
        order_and_limit(parser, &mut query)?;
    }
    query.with = with;
    Ok(query)
}

/// Reads the pipe operators after `query`, and any set operations among them.
fn piped(parser: &mut Parser, mut query: Box<Query>) -> Parsed<Box<Query>> {
    let mut count = 0;
    loop {
        query = if parser.consume_token(&PIPE) {
            pipe::operator(parser, query)?
        } else if let Some(operator) = set_operator(parser) {
            tree::query(set_operation(
                parser,
                SetExpr::Query(query),
                operator,
                intersections,
            )?)
        } else {
            return Ok(query);
        };
        count += 1;
        if count > MAX_PIPES {
            let place = parser.get_current_token().span.start;
            return Err(ParserError::ParserError(format!(
                "a query may have {MAX_PIPES} pipe operators in a row. Split it into views{place}"
            )));
        }
    }
}

fn with(parser: &mut Parser) -> Parsed<With> {
    let second = &parser.peek_nth_token_ref(1).token;
    let is_name = *second == Token::LParen || is_keyword(second, &[Keyword::AS]);
    Ok(With {
        with_token: AttachedToken(parser.get_current_token().clone()),
        recursive: !is_name && parser.parse_keyword(Keyword::RECURSIVE),
        cte_tables: parser.parse_comma_separated(named_query)?,
    })
}

fn named_query(parser: &mut Parser) -> Parsed<Cte> {
    let name = parser.parse_identifier()?;
    // `AS` may be left out, so a bracket may hold the columns or the query.
    let alias = parser.maybe_parse(|parser| words::with_columns(parser, name.clone()))?;
    let _ = parser.parse_keyword(Keyword::AS);
    Ok(Cte {
        alias: alias.unwrap_or_else(|| words::named(name)),
        query: bracketed(parser, parse)?,
        from: None,
        materialized: None,
        closing_paren_token: AttachedToken(parser.get_current_token().clone()),
    })
}

fn set_operations(parser: &mut Parser) -> Parsed<SetExpr> {
    let mut left = intersections(parser)?;
    while let Some(operator) = set_operator(parser) {
        left = set_operation(parser, left, operator, intersections)?;
    }
    Ok(left)
}

fn intersections(parser: &mut Parser) -> Parsed<SetExpr> {
    let mut left = primary(parser)?;
    while parser.parse_keyword(Keyword::INTERSECT) {
        left = set_operation(parser, left, SetOperator::Intersect, primary)?;
    }
    Ok(left)
}

pub fn set_operator(parser: &mut Parser) -> Option<SetOperator> {
    let operator = parser.parse_set_operator(&parser.peek_token().token)?;
    parser.advance_token();
    Some(operator)
}

/// Reads what follows a set operator.
pub fn set_operation(
    parser: &mut Parser,
    left: SetExpr,
    op: SetOperator,
    right: fn(&mut Parser) -> Parsed<SetExpr>,
) -> Parsed<SetExpr> {
    Ok(SetExpr::SetOperation {
        left: Box::new(left),
        op,
        set_quantifier: parser.parse_set_quantifier(&Some(op)),
        right: Box::new(right(parser)?),
    })
}

pub fn primary(parser: &mut Parser) -> Parsed<SetExpr> {
    use Keyword::*;
    if parser.peek_token_ref().token == Token::LParen {
        return bracketed(parser, parse).map(SetExpr::Query);
    }
    let first = AttachedToken(parser.peek_token());
    let mut select = tree::select(Vec::new());
    select.select_token = first;
    match parser.parse_one_of_keywords(&[SELECT, FROM, TABLE, VALUES]) {
        Some(SELECT) => {
            select_list(parser, &mut select)?;
            if parser.parse_keyword(FROM) {
                select.from = from::tables(parser)?;
            }
            select.lateral_views = from::lateral_views(parser)?;
        }
        Some(FROM) => {
            select.from = from::tables(parser)?;
            select.lateral_views = from::lateral_views(parser)?;
            if !parser.parse_keyword(SELECT) {
                select.flavor = SelectFlavor::FromFirstNoSelect;
                return Ok(SetExpr::Select(select));
            }
            select_list(parser, &mut select)?;
            select.lateral_views.extend(from::lateral_views(parser)?);
        }
        Some(TABLE) => {
            let name = parser.parse_object_name(false)?;
            return Ok(tree::all_of(tree::table(name, None, None, None)));
        }
        Some(_) => {
            let rows = values(parser)?;
            return Ok(match words::table_alias(parser)? {
                None => rows,
                alias => tree::all_of(tree::derived(tree::query(rows), alias)),
            });
        }
        None => return parser.expected_ref("a query", parser.peek_token_ref()),
    }
    clauses(parser, &mut select)?;
    Ok(SetExpr::Select(select))
}

/// The rows that follow `VALUES`. One of a single value needs no brackets.
pub fn values(parser: &mut Parser) -> Parsed<SetExpr> {
    let rows = parser.parse_comma_separated(|parser| {
        let _ = parser.parse_keyword(Keyword::ROW);
        let opening_token = AttachedToken(parser.peek_token());
        let content = match parser.try_parse(expression) {
            Ok(Expr::Tuple(values)) => values,
            Ok(Expr::Nested(value)) => members(*value),
            Ok(value) => members(value),
            // Spark allows aliases here, and ignores them.
            Err(error) => {
                let named = bracketed(parser, |parser| {
                    parser.parse_comma_separated(from::named_value)
                });
                named
                    .map_err(|_| error)?
                    .into_iter()
                    .map(|value| value.expr)
                    .collect()
            }
        };
        Ok(Parens {
            opening_token,
            content,
            closing_token: AttachedToken(parser.get_current_token().clone()),
        })
    })?;
    Ok(SetExpr::Values(Values {
        explicit_row: false,
        value_keyword: false,
        rows,
    }))
}

/// `struct(1, 2)` is a row of two values.
fn members(row: Expr) -> Vec<Expr> {
    let unnamed = |value| match value {
        Expr::Named { expr, .. } => *expr,
        value => value,
    };
    match row {
        Expr::Struct { values, .. } => values.into_iter().map(unnamed).collect(),
        value => vec![value],
    }
}

/// What follows `SELECT`, up to its first clause.
pub fn select_list(parser: &mut Parser, select: &mut Select) -> Parsed<()> {
    use Keyword::*;
    let is_name =
        words::stands_alone(parser) || is_keyword(&parser.peek_nth_token_ref(1).token, &[AS]);
    if !is_name && parser.parse_one_of_keywords(&[ALL, DISTINCT]) == Some(DISTINCT) {
        select.distinct = Some(Distinct::Distinct);
    }
    // `TOP (5) a` and `DISTINCT ON (a) b` would pass for calls.
    if is_keyword(&parser.peek_token_ref().token, &[TOP, ON])
        && parser.peek_nth_token_ref(1).token == Token::LParen
    {
        return parser.expected_ref("an expression", parser.peek_token_ref());
    }
    select.projection = parser.parse_comma_separated(select_item)?;
    Ok(())
}

fn select_item(parser: &mut Parser) -> Parsed<SelectItem> {
    if parser.peek_keyword(Keyword::FROM) && !words::stands_alone(parser) {
        return parser.expected_ref("an expression", parser.peek_token_ref());
    }
    let expr = match parser.parse_wildcard_expr()? {
        Expr::Wildcard(star) => {
            return Ok(SelectItem::Wildcard(star_options(parser, star)?));
        }
        Expr::QualifiedWildcard(table, star) => {
            return Ok(SelectItem::QualifiedWildcard(
                SelectItemQualifiedWildcardKind::ObjectName(table),
                star_options(parser, star)?,
            ));
        }
        expr => expr,
    };
    if parser.peek_nth_token_ref(1).token == Token::LParen && parser.parse_keyword(Keyword::AS) {
        let aliases = bracketed(parser, |parser| {
            parser.parse_comma_separated(Parser::parse_identifier)
        })?;
        return Ok(SelectItem::ExprWithAliases { expr, aliases });
    }
    Ok(match words::alias(parser)? {
        Some(alias) => SelectItem::ExprWithAlias { expr, alias },
        None => SelectItem::UnnamedExpr(expr),
    })
}

fn star_options(parser: &mut Parser, star: AttachedToken) -> Parsed<WildcardAdditionalOptions> {
    Ok(WildcardAdditionalOptions {
        wildcard_token: star,
        opt_except: after(parser, &[Keyword::EXCEPT], |parser| {
            bracketed(parser, left_out)
        })?,
        ..Default::default()
    })
}

/// The columns and fields that `EXCEPT` or `DROP` lists, as [`tree::paths`] reads them.
pub fn left_out(parser: &mut Parser) -> Parsed<ExceptSelectItem> {
    let first_element = parser.parse_identifier()?;
    let mut additional_elements = Vec::new();
    loop {
        if parser.consume_token(&Token::Period) {
            additional_elements.push(tree::dot());
        } else if !parser.consume_token(&Token::Comma) {
            return Ok(ExceptSelectItem {
                first_element,
                additional_elements,
            });
        }
        additional_elements.push(parser.parse_identifier()?);
    }
}

/// The clauses of a `SELECT` that follow its `FROM`.
fn clauses(parser: &mut Parser, select: &mut Select) -> Parsed<()> {
    use Keyword::*;
    select.selection = after(parser, &[WHERE], expression)?;
    group_by(parser, select)?;
    select.having = after(parser, &[HAVING], expression)?;
    select.named_window = windows(parser)?;
    select.qualify = after(parser, &[QUALIFY], expression)?;
    select.sort_by = local_order(parser)?;
    select.named_window.extend(windows(parser)?);
    Ok(())
}

pub fn group_by(parser: &mut Parser, select: &mut Select) -> Parsed<()> {
    if parser.parse_keywords(&[Keyword::GROUP, Keyword::BY]) {
        select.group_by = grouping::keys(parser)?;
    }
    Ok(())
}

pub fn windows(parser: &mut Parser) -> Parsed<Vec<NamedWindowDefinition>> {
    list_after(parser, &[Keyword::WINDOW], |parser| {
        parser.parse_named_window()
    })
}

pub fn starts_order(parser: &Parser) -> bool {
    use Keyword::*;
    is_keyword(
        &parser.peek_token_ref().token,
        &[ORDER, SORT, CLUSTER, DISTRIBUTE, LIMIT, OFFSET],
    )
}

/// The order within partitions that `CLUSTER BY`, `DISTRIBUTE BY` and `SORT BY` ask for.
fn local_order(parser: &mut Parser) -> Parsed<Vec<OrderByExpr>> {
    use Keyword::*;
    let key = |parser: &mut Parser| parser.parse_order_by_expr();
    let mut keys = list_after(parser, &[CLUSTER, BY], key)?;
    list_after(parser, &[DISTRIBUTE, BY], expression)?;
    keys.extend(list_after(parser, &[SORT, BY], key)?);
    Ok(keys)
}

pub fn order_and_limit(parser: &mut Parser, query: &mut Query) -> Parsed<()> {
    query.order_by = parser.parse_optional_order_by()?;
    if query.order_by.is_none() {
        // On one machine, sorting within partitions is sorting.
        let keys = local_order(parser)?;
        query.order_by = (!keys.is_empty()).then_some(OrderBy {
            kind: OrderByKind::Expressions(keys),
            interpolate: None,
        });
    }
    let limit = after(parser, &[Keyword::LIMIT], |parser| parser.parse_limit())?.flatten();
    let offset = after(parser, &[Keyword::OFFSET], |parser| parser.parse_offset())?;
    query.limit_clause =
        (limit.is_some() || offset.is_some()).then_some(LimitClause::LimitOffset {
            limit,
            offset,
            limit_by: Vec::new(),
        });
    Ok(())
}
