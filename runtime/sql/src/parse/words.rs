//! Tells a name from a keyword. Spark reserves almost no word, so the words around it decide.

use sqlparser::ast::{Ident, TableAlias, TableAliasColumnDef};
use sqlparser::keywords::Keyword::{self, *};
use sqlparser::parser::{IsOptional, Parser};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::query::Parsed;
use super::tokens::{PIPE, is_keyword};
use crate::value::interval::Unit;

const SET_OPERATORS: &[Keyword] = &[UNION, INTERSECT, EXCEPT, MINUS];
const JOIN_WORDS: &[Keyword] = &[
    JOIN, INNER, CROSS, LEFT, RIGHT, FULL, SEMI, ANTI, NATURAL, LATERAL, ON, USING,
];
const BEFORE_BY: &[Keyword] = &[GROUP, ORDER, SORT, CLUSTER, DISTRIBUTE];
/// The words of an expression that mean something only if more follows.
const NEED_MORE: &[Keyword] = &[
    NOT, CASE, AND, OR, XOR, IS, IN, BETWEEN, LIKE, ILIKE, RLIKE, REGEXP, MATCH, SIMILAR, MEMBER,
    OPERATOR, OVERLAPS, DIV, COLLATE, FILTER, OVER, WITHIN, IGNORE, RESPECT, RETURNING, ESCAPE,
];
const PIPE_OPERATORS: &[Keyword] = &[
    SELECT,
    EXTEND,
    SET,
    DROP,
    AS,
    WHERE,
    AGGREGATE,
    PIVOT,
    UNPIVOT,
    TABLESAMPLE,
];

/// Whether it is an operator that cannot start a value.
fn is_operator(token: &Token) -> bool {
    use Token::*;
    let compares = matches!(
        token,
        Eq | DoubleEq | Neq | Lt | LtEq | Gt | GtEq | Spaceship
    );
    compares
        || matches!(
            token,
            Div | Mod | StringConcat | DoubleColon | Arrow | Pipe | Ampersand | Caret
        )
}

/// Whether these two tokens can follow a value, and cannot start one.
pub fn ends_value(next: &Token, then: &Token) -> bool {
    match *next {
        Token::Comma | Token::RParen | Token::RBracket | Token::EOF | PIPE => true,
        _ if is_keyword(next, &[FROM, AS]) => {
            let is_column = follows_value(then) || is_keyword(then, &[FROM, THEN, ELSE, END, WHEN]);
            matches!(then, Token::Word(_) | Token::LParen) && !is_column
        }
        _ => is_operator(next),
    }
}

/// `first(x IGNORE NULLS)` is `first(x) IGNORE NULLS`.
pub fn move_null_treatments(tokens: &mut [TokenWithSpan]) {
    let mut calls = Vec::new();
    for place in 1..tokens.len() {
        let at = |place: usize| tokens.get(place).map_or(&Token::EOF, |found| &found.token);
        let before = at(place - 1);
        if *at(place) == Token::LParen {
            let name = before.to_string().to_lowercase();
            calls.push(["first", "last", "any_value"].contains(&name.as_str()));
        } else if *at(place) == Token::RParen
            && calls.pop() == Some(true)
            && is_keyword(before, &[NULLS])
            && is_keyword(at(place - 2), &[IGNORE])
        {
            tokens[place - 2..=place].rotate_right(1);
        }
    }
}

/// `|` is short for `|>`, where an operator of that kind follows it.
pub fn mark_pipes(tokens: &mut [TokenWithSpan]) {
    for place in 0..tokens.len() {
        let at = |offset: usize| {
            tokens
                .get(place + offset)
                .map_or(&Token::EOF, |found| &found.token)
        };
        if *at(0) != Token::Pipe {
            continue;
        }
        let is_operator = match at(1) {
            word if is_keyword(word, BEFORE_BY) => is_keyword(at(2), &[BY]),
            word if is_keyword(word, SET_OPERATORS) || is_keyword(word, &[JOIN]) => true,
            word if is_keyword(word, JOIN_WORDS) => {
                is_keyword(at(2), JOIN_WORDS) || is_keyword(at(2), &[OUTER])
            }
            word if is_keyword(word, &[LIMIT, OFFSET]) => {
                matches!(at(2), Token::Number(..) | Token::Colon) || is_keyword(at(2), &[ALL])
            }
            word => is_keyword(word, PIPE_OPERATORS) && !ends_value(at(2), at(3)),
        };
        if is_operator {
            tokens[place].token = PIPE;
        }
    }
}

/// Whether it is a word that goes on with an expression, or names it.
pub fn follows_value(token: &Token) -> bool {
    is_keyword(
        token,
        &[AND, OR, IS, IN, NOT, LIKE, ILIKE, RLIKE, BETWEEN, DIV, AS],
    )
}

/// Makes plain names of the keywords that sqlparser would misread in an expression.
pub fn mark_names(tokens: &mut [TokenWithSpan]) {
    for place in 0..tokens.len() {
        let at = |place: usize| tokens.get(place).map_or(&Token::EOF, |found| &found.token);
        let before = at(place.wrapping_sub(1));
        let after = at(place + 1);
        let Token::Word(word) = at(place) else {
            continue;
        };
        let is_name = match word.keyword {
            _ if *before == Token::Period || *after == Token::Period => true,
            _ if *after == Token::LParen => false,
            EXISTS | TRIM | CURRENT_DATE | CURRENT_TIME | CURRENT_TIMESTAMP | LOCALTIME
            | LOCALTIMESTAMP => true,
            STRUCT => !matches!(after, Token::Lt | Token::Neq),
            ANY | SOME => true,
            ALL if is_keyword(before, &[BY]) => {
                let end = at(place + 1 + usize::from(is_keyword(after, &[ASC, DESC])));
                *end == Token::Comma || is_operator(end)
            }
            ALL if *before != Token::LParen && !is_keyword(before, &[SELECT, LIMIT]) => {
                !is_keyword(before, SET_OPERATORS)
            }
            ALL | DISTINCT => {
                let may_be_value =
                    matches!(before, Token::LParen | Token::Comma) || is_keyword(before, &[SELECT]);
                may_be_value && ends_value(after, at(place + 2))
            }
            // At the end of the text, these are more likely an expression that was left unfinished.
            _ if *after == Token::EOF && follows_value(at(place)) => false,
            keyword if NEED_MORE.contains(&keyword) => ends_value(after, at(place + 2)),
            _ => false,
        };
        let has_unit =
            matches!(at(place + 3), Token::Word(unit) if Unit::parse(&unit.value).is_some());
        let is_signed = matches!(after, Token::Plus | Token::Minus);
        if word.keyword == INTERVAL && (is_signed && !has_unit || *after == Token::Arrow) {
            // The dialect knows this one by its letters.
            tokens[place].token = Token::make_word(&word.value, Some('`'));
        } else if let (true, Token::Word(word)) = (is_name, &mut tokens[place].token) {
            word.keyword = NoKeyword;
        }
    }
}

/// Whether the word that is next stands alone, as a name does: nothing of a clause that it could start follows it.
pub fn stands_alone(parser: &Parser) -> bool {
    let after = &parser.peek_nth_token_ref(1).token;
    let then = &parser.peek_nth_token_ref(2).token;
    match *after {
        Token::Comma | Token::RParen | PIPE => true,
        _ if is_keyword(after, BEFORE_BY) => is_keyword(then, &[BY]),
        _ => {
            is_keyword(after, &[FROM, WHERE, JOIN, ON])
                && !is_keyword(then, &[FROM])
                && !matches!(then, Token::EOF | Token::Comma | Token::RParen)
        }
    }
}

/// Whether the word that is next starts a clause, and so is no alias.
fn starts_clause(parser: &Parser) -> bool {
    let next = &parser.peek_token_ref().token;
    let after = &parser.peek_nth_token_ref(1).token;
    let Token::Word(word) = next else {
        return false;
    };
    match word.keyword {
        // At the end of the text, these are more likely a clause that was left unfinished.
        FROM | WHERE | HAVING | SELECT | LIMIT => !stands_alone(parser),
        OFFSET | QUALIFY | WINDOW => !stands_alone(parser) && *after != Token::EOF,
        FOR => !stands_alone(parser) && *after != Token::EOF,
        PIVOT | TABLESAMPLE => *after == Token::LParen,
        UNPIVOT => *after == Token::LParen || is_keyword(after, &[INCLUDE, EXCLUDE]),
        ASOF => is_keyword(after, &[JOIN]),
        // The query on the right may start with `FROM`.
        _ if is_keyword(next, SET_OPERATORS) => !matches!(after, Token::Comma | Token::RParen),
        _ => is_keyword(next, BEFORE_BY) && is_keyword(after, &[BY]),
    }
}

/// A name for a column, with or without `AS`.
pub fn alias(parser: &mut Parser) -> Parsed<Option<Ident>> {
    let is_named = parser.parse_keyword(AS)
        || match parser.peek_token_ref().token {
            Token::Word(_) => !starts_clause(parser),
            Token::SingleQuotedString(_) => true,
            _ => false,
        };
    is_named.then(|| parser.parse_identifier()).transpose()
}

/// As [`alias`], where a join may follow.
pub fn alias_before_join(parser: &mut Parser) -> Parsed<Option<Ident>> {
    if is_keyword(&parser.peek_token_ref().token, JOIN_WORDS) {
        return Ok(None);
    }
    alias(parser)
}

pub fn table_alias(parser: &mut Parser) -> Parsed<Option<TableAlias>> {
    let name = alias_before_join(parser)?;
    name.map(|name| with_columns(parser, name)).transpose()
}

/// Reads the names of columns, if any follow a table's name.
pub fn with_columns(parser: &mut Parser, name: Ident) -> Parsed<TableAlias> {
    let columns = parser.parse_parenthesized_column_list(IsOptional::Optional, false)?;
    let untyped = |name| TableAliasColumnDef {
        name,
        data_type: None,
    };
    Ok(TableAlias {
        columns: columns.into_iter().map(untyped).collect(),
        ..named(name)
    })
}

pub fn named(name: Ident) -> TableAlias {
    TableAlias {
        explicit: true,
        name,
        columns: Vec::new(),
        at: None,
    }
}
