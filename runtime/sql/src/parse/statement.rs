//! The statements that are not queries.

use oxbook_data::{Source, suggestion};
use sqlparser::ast::{Ident, Query};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Location, Token, TokenWithSpan};

use super::storage::{self, Storage, TableName};
use super::{Draft, nesting};
use crate::error::{Error, Result};

pub enum Statement {
    Draft(Draft),
    Query(Box<Query>),
    CreateView {
        name: Ident,
        replace: bool,
        columns: Vec<String>,
        source: ViewSource,
    },
    Storage(Storage),
    Drop {
        table: TableName,
        if_exists: bool,
        views_only: bool,
    },
    ShowTables {
        database: Option<Ident>,
        pattern: Option<String>,
    },
    ShowDatabases {
        pattern: Option<String>,
    },
    ShowFunctions {
        pattern: Option<String>,
    },
    Describe(Box<Query>),
    DescribeFunction(Ident),
    Explain(Box<Query>),
    CacheTable(Ident),
    Uncache {
        name: Ident,
        if_exists: bool,
    },
    CacheQuery {
        name: Ident,
        query: Box<Query>,
    },
    ClearCache,
}

pub enum ViewSource {
    Query { query: Box<Query>, sql: String },
    Files(Source),
}

const FIRST_WORDS: &[&str] = &[
    "SELECT", "WITH", "VALUES", "CREATE", "DROP", "SHOW", "DESCRIBE", "EXPLAIN", "CACHE", "INSERT",
    "USE", "SET",
];

/// Reads one statement. `tokens` are its own, and their places refer to `text`.
pub fn parse(parser: &mut Parser, text: &str, tokens: &[TokenWithSpan]) -> Result<Statement> {
    let first = parser.next_token();
    match first.to_string().to_ascii_uppercase().as_str() {
        "SELECT" | "WITH" | "VALUES" | "FROM" | "TABLE" | "(" => {
            parser.prev_token();
            Ok(Statement::Query(nesting::rest(parser)?))
        }
        "CREATE" => create(parser, text, tokens),
        "INSERT" => storage::insert(parser).map(Statement::Storage),
        "TRUNCATE" => {
            parser.expect_keyword_is(Keyword::TABLE)?;
            Ok(Statement::Storage(Storage::Truncate(TableName::parse(
                parser,
            )?)))
        }
        "USE" => {
            let _ =
                parser.peek_nth_token_ref(1).token != Token::EOF && storage::names_database(parser);
            Ok(Statement::Storage(Storage::Use(parser.parse_identifier()?)))
        }
        "SET" => storage::set(
            parser,
            &text[offset(text, first.span.end)
                ..offset(
                    text,
                    tokens
                        .iter()
                        .map(|token| token.span.end)
                        .max()
                        .unwrap_or(first.span.end),
                )],
        )
        .map(Statement::Storage),
        "DROP" if storage::names_database(parser) => {
            storage::drop_database(parser).map(Statement::Storage)
        }
        "SHOW"
            if parser
                .parse_one_of_keywords(&[Keyword::DATABASES, Keyword::SCHEMAS])
                .is_some() =>
        {
            Ok(Statement::ShowDatabases {
                pattern: pattern(parser)?,
            })
        }
        "DROP" => {
            let views_only =
                parser.expect_one_of_keywords(&[Keyword::VIEW, Keyword::TABLE])? == Keyword::VIEW;
            let if_exists = parser.parse_keywords(&[Keyword::IF, Keyword::EXISTS]);
            Ok(Statement::Drop {
                table: TableName::parse(parser)?,
                if_exists,
                views_only,
            })
        }
        "SHOW" => {
            if parser.expect_one_of_keywords(&[
                Keyword::TABLES,
                Keyword::VIEWS,
                Keyword::FUNCTIONS,
            ])? == Keyword::FUNCTIONS
            {
                return Ok(Statement::ShowFunctions {
                    pattern: pattern(parser)?,
                });
            }
            let database = parser
                .parse_one_of_keywords(&[Keyword::IN, Keyword::FROM])
                .map(|_| parser.parse_identifier())
                .transpose()?;
            Ok(Statement::ShowTables {
                database,
                pattern: pattern(parser)?,
            })
        }
        "EXPLAIN" => {
            let _ = parser.parse_one_of_keywords(&[Keyword::EXTENDED, Keyword::FORMATTED]);
            Ok(Statement::Explain(nesting::rest(parser)?))
        }
        "CACHE" => {
            let _ = parser
                .peek_token_ref()
                .to_string()
                .eq_ignore_ascii_case("lazy")
                .then(|| parser.advance_token());
            parser.expect_keyword_is(Keyword::TABLE)?;
            let name = parser.parse_identifier()?;
            if parser.peek_token_ref().token == Token::EOF {
                return Ok(Statement::CacheTable(name));
            }
            let _ = parser.parse_keyword(Keyword::AS);
            Ok(Statement::CacheQuery {
                name,
                query: nesting::rest(parser)?,
            })
        }
        "UNCACHE" | "REFRESH" => {
            parser.expect_keyword_is(Keyword::TABLE)?;
            let if_exists = parser.parse_keywords(&[Keyword::IF, Keyword::EXISTS]);
            Ok(Statement::Uncache {
                name: parser.parse_identifier()?,
                if_exists,
            })
        }
        "CLEAR" => Ok(parser
            .expect_keyword_is(Keyword::CACHE)
            .map(|()| Statement::ClearCache)?),
        "DESCRIBE" | "DESC" if parser.parse_keyword(Keyword::FUNCTION) => {
            let _ = parser.parse_keyword(Keyword::EXTENDED);
            Ok(Statement::DescribeFunction(parser.parse_identifier()?))
        }
        "DESCRIBE" | "DESC" => {
            let is_query = parser.parse_keyword(Keyword::QUERY)
                || parser.peek_keyword(Keyword::SELECT)
                || parser.peek_keyword(Keyword::WITH)
                || parser.peek_keyword(Keyword::FROM)
                || parser.peek_keyword(Keyword::VALUES);
            let _ = !is_query && parser.parse_keyword(Keyword::TABLE);
            Ok(Statement::Describe(if is_query {
                nesting::rest(parser)?
            } else {
                all_of(parser)?
            }))
        }
        word @ ("UPDATE" | "DELETE" | "MERGE" | "ALTER") => {
            Err(Error::unsupported(word).at(first.span))
        }
        word => {
            let hint = suggestion(word, FIRST_WORDS.iter().copied());
            Err(Error::new(format!(
                "Syntax error: no statement starts with `{first}`.{hint}"
            ))
            .at(first.span))
        }
    }
}

/// `SELECT * FROM` the table that is named next.
fn all_of(parser: &mut Parser) -> Result<Box<Query>> {
    let mut tokens = [
        Token::make_keyword("SELECT"),
        Token::Mul,
        Token::make_keyword("FROM"),
    ]
    .map(TokenWithSpan::wrap)
    .to_vec();
    tokens.extend(
        std::iter::repeat_with(|| parser.next_token())
            .take_while(|token| token.token != Token::EOF),
    );
    nesting::read(tokens)
}

fn pattern(parser: &mut Parser) -> Result<Option<String>> {
    let has_pattern =
        parser.parse_keyword(Keyword::LIKE) || parser.peek_token_ref().token != Token::EOF;
    Ok(has_pattern
        .then(|| parser.parse_literal_string())
        .transpose()?)
}

fn create(parser: &mut Parser, text: &str, tokens: &[TokenWithSpan]) -> Result<Statement> {
    let replace = parser.parse_keywords(&[Keyword::OR, Keyword::REPLACE]);
    if parser.parse_keyword(Keyword::TABLE)
        || parser.parse_keywords(&[Keyword::EXTERNAL, Keyword::TABLE])
    {
        return storage::create_table(parser, replace).map(Statement::Storage);
    }
    if storage::names_database(parser) {
        let if_absent = parser.parse_keywords(&[Keyword::IF, Keyword::NOT, Keyword::EXISTS]);
        return Ok(Statement::Storage(Storage::CreateDatabase {
            name: parser.parse_identifier()?,
            if_absent,
        }));
    }
    if parser
        .parse_one_of_keywords(&[Keyword::TEMP, Keyword::TEMPORARY])
        .is_none()
    {
        let next = parser.peek_token();
        return Err(Error::new(format!(
            "CREATE {next} is not supported. Use CREATE TEMP VIEW or CREATE TABLE."
        ))
        .at(next.span));
    }
    parser.expect_keyword_is(Keyword::VIEW)?;
    let name = parser.parse_identifier()?;
    let declared = storage::view_columns(parser)?;
    if !declared.is_empty() || parser.peek_keyword(Keyword::USING) {
        parser.expect_keyword_is(Keyword::USING)?;
        let format = parser.parse_identifier()?;
        parser.expect_keyword_is(Keyword::OPTIONS)?;
        let source = storage::source(Some(&format), storage::options(parser)?, None);
        let source = source.ok_or_else(|| {
            Error::new("Name the files, with OPTIONS (path '…').").at(format.span)
        })?;
        let source = ViewSource::Files(storage::declared(source, &declared)?);
        return Ok(Statement::CreateView {
            name,
            replace,
            columns: Vec::new(),
            source,
        });
    }
    let columns =
        parser.parse_parenthesized_column_list(sqlparser::parser::IsOptional::Optional, false)?;
    parser.expect_keyword_is(Keyword::AS)?;
    let start = parser.peek_token_ref().span.start;
    let end = tokens
        .iter()
        .map(|token| token.span.end)
        .max()
        .unwrap_or(start);
    let source = ViewSource::Query {
        query: nesting::rest(parser)?,
        sql: text[offset(text, start)..offset(text, end)].to_owned(),
    };
    Ok(Statement::CreateView {
        name,
        replace,
        columns: columns.into_iter().map(|column| column.value).collect(),
        source,
    })
}

fn offset(text: &str, place: Location) -> usize {
    let line_start: usize = text
        .split_inclusive('\n')
        .take(place.line.saturating_sub(1) as usize)
        .map(str::len)
        .sum();
    let column = text[line_start..]
        .char_indices()
        .nth(place.column.saturating_sub(1) as usize);
    column.map_or(text.len(), |(at, _)| line_start + at)
}
