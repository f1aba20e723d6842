//! The statements about permanent tables, databases and stores.

use oxbook_data::catalog::same_name;
use oxbook_data::{Constraint, SaveMode, Source, with_declared_columns};
use polars::prelude::Field;
use sqlparser::ast::{Ident, Query, Value};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{IsOptional, Parser};
use sqlparser::tokenizer::Token;

use super::tokens::is_keyword;
use super::{nesting, types};
use crate::error::{Error, Result, bail};
use crate::value::Type;

pub enum Storage {
    CreateTable {
        table: TableName,
        mode: SaveMode,
        partitioned_by: Vec<String>,
        content: Content,
    },
    Insert(Insert),
    Truncate(TableName),
    CreateDatabase {
        name: Ident,
        if_absent: bool,
    },
    DropDatabase {
        name: Ident,
        if_exists: bool,
        with_tables: bool,
    },
    Use(Ident),
    Set {
        key: String,
        value: String,
    },
}

pub struct Insert {
    pub table: TableName,
    pub replaces: bool,
    /// The keys that `PARTITION (…)` gives a value, each as text or NULL.
    pub partition: Vec<(Ident, Option<String>)>,
    pub columns: Vec<Ident>,
    pub query: Box<Query>,
}

pub enum Content {
    Query(Box<Query>),
    Columns(Vec<(String, Type)>, Vec<Constraint>),
    Files(Source),
}

pub struct TableName {
    pub database: Option<Ident>,
    pub name: Ident,
}

impl TableName {
    pub fn parse(parser: &mut Parser) -> Result<Self> {
        let first = parser.parse_identifier()?;
        Ok(match parser.consume_token(&Token::Period) {
            true => Self {
                database: Some(first),
                name: parser.parse_identifier()?,
            },
            false => Self {
                database: None,
                name: first,
            },
        })
    }

    /// As the warehouse takes it. The database is always given, so that a dot in a quoted name is never read as one.
    pub fn within(&self, database: &str) -> String {
        format!(
            "{}.{}",
            self.database.as_ref().map_or(database, |own| &own.value),
            self.name.value
        )
    }
}

pub fn names_database(parser: &mut Parser) -> bool {
    parser
        .parse_one_of_keywords(&[Keyword::DATABASE, Keyword::SCHEMA])
        .is_some()
}

pub fn drop_database(parser: &mut Parser) -> Result<Storage> {
    let (if_exists, name) = (
        parser.parse_keywords(&[Keyword::IF, Keyword::EXISTS]),
        parser.parse_identifier()?,
    );
    let with_tables = parser.parse_one_of_keywords(&[Keyword::CASCADE, Keyword::RESTRICT])
        == Some(Keyword::CASCADE);
    Ok(Storage::DropDatabase {
        name,
        if_exists,
        with_tables,
    })
}

/// As in Spark, the value is the rest of the statement, and need not be SQL.
pub fn set(parser: &mut Parser, text: &str) -> Result<Storage> {
    while parser.next_token().token != Token::EOF {}
    let Some((key, value)) = text.split_once('=') else {
        bail!("Write SET key = value.")
    };
    let bare = |text: &str| text.trim().trim_matches(['\'', '"', '`']).to_owned();
    Ok(Storage::Set {
        key: bare(key),
        value: bare(value),
    })
}

pub fn insert(parser: &mut Parser) -> Result<Storage> {
    let replaces =
        parser.expect_one_of_keywords(&[Keyword::INTO, Keyword::OVERWRITE])? == Keyword::OVERWRITE;
    let _ = parser.parse_keyword(Keyword::TABLE);
    let table = TableName::parse(parser)?;
    let keys = if parser.parse_keyword(Keyword::PARTITION) {
        bracketed(parser, partition_key)?
    } else {
        Vec::new()
    };
    // Keys with no values only repeat what the table knows.
    let partition = keys.into_iter().flatten().collect();
    let starts_query = |token: &Token| {
        matches!(token, Token::LParen)
            || matches!(token, Token::Word(word) if [Keyword::SELECT, Keyword::WITH, Keyword::VALUES].contains(&word.keyword))
    };
    let second = &parser.peek_nth_token_ref(1).token;
    let reads_table = is_keyword(second, &[Keyword::FROM, Keyword::TABLE])
        && matches!(parser.peek_nth_token_ref(2).token, Token::Word(_));
    let has_columns = !starts_query(second) && !reads_table;
    let columns = if has_columns {
        parser.parse_parenthesized_column_list(IsOptional::Optional, false)?
    } else {
        Vec::new()
    };
    Ok(Storage::Insert(Insert {
        table,
        replaces,
        partition,
        columns,
        query: nesting::rest(parser)?,
    }))
}

fn partition_key(parser: &mut Parser) -> Result<Option<(Ident, Option<String>)>> {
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

fn bracketed<T>(
    parser: &mut Parser,
    mut item: impl FnMut(&mut Parser) -> Result<T>,
) -> Result<Vec<T>> {
    parser.expect_token(&Token::LParen)?;
    let mut items = vec![item(parser)?];
    while parser.consume_token(&Token::Comma) {
        items.push(item(parser)?);
    }
    parser.expect_token(&Token::RParen)?;
    Ok(items)
}

pub fn options(parser: &mut Parser) -> Result<Vec<(String, String)>> {
    bracketed(parser, |parser| {
        let key = parser.parse_identifier()?.value;
        let _ = parser.consume_token(&Token::Eq);
        let value = parser.parse_value()?.value;
        Ok((
            key,
            value
                .clone()
                .into_string()
                .unwrap_or_else(|| value.to_string()),
        ))
    })
}

/// `None` if neither `location` nor the options give a path.
pub fn source(
    format: Option<&Ident>,
    mut options: Vec<(String, String)>,
    location: Option<String>,
) -> Option<Source> {
    let path = options
        .extract_if(.., |(key, _)| key.eq_ignore_ascii_case("path"))
        .last()
        .map(|(_, path)| path);
    let source = options
        .iter()
        .fold(Source::new(location.or(path)?), |source, (key, value)| {
            source.option(key, value)
        });
    Some(
        format
            .into_iter()
            .fold(source, |source, format| source.format(&format.value)),
    )
}

/// The typed columns that may follow a view's name.
pub fn view_columns(parser: &mut Parser) -> Result<Vec<(String, Type)>> {
    let has_types = parser.peek_token_ref().token == Token::LParen
        && !matches!(
            parser.peek_nth_token_ref(2).token,
            Token::Comma | Token::RParen
        );
    match has_types {
        true => bracketed(parser, |parser| Ok(types::field(parser)?)),
        false => Ok(Vec::new()),
    }
}

pub fn declared(source: Source, columns: &[(String, Type)]) -> Result<Source> {
    let mut fields: Vec<Field> = Vec::new();
    for (name, ty) in columns {
        if fields.iter().any(|field| same_name(&field.name, name)) {
            bail!("`{name}` is declared twice.");
        }
        if ty.outward() != *ty {
            bail!("`{name}` cannot be read from files as {ty}. Declare it as STRING, and cast it.");
        }
        fields.push(Field::new(name.into(), ty.dtype()));
    }
    Ok(with_declared_columns(source, &fields)?)
}

pub fn create_table(parser: &mut Parser, replace: bool) -> Result<Storage> {
    let if_absent = parser.parse_keywords(&[Keyword::IF, Keyword::NOT, Keyword::EXISTS]);
    let mode = if if_absent {
        SaveMode::Ignore
    } else if replace {
        SaveMode::Overwrite
    } else {
        SaveMode::Error
    };
    let table = TableName::parse(parser)?;
    let mut constraints = Vec::new();
    let mut field = |parser: &mut Parser| Ok(types::column(parser, &mut constraints)?);
    let has_list = parser.peek_token_ref().token == Token::LParen;
    let mut columns = if has_list {
        bracketed(parser, &mut field)?
    } else {
        Vec::new()
    };
    let (mut format, mut settings, mut location, mut partitioned_by) =
        (None, Vec::new(), None, Vec::new());
    loop {
        if parser.parse_keyword(Keyword::USING)
            || parser.parse_keywords(&[Keyword::STORED, Keyword::AS])
        {
            format = Some(parser.parse_identifier()?);
        } else if parser.parse_keyword(Keyword::OPTIONS) {
            settings = options(parser)?;
        } else if parser.parse_keyword(Keyword::LOCATION) {
            location = Some(parser.parse_literal_string()?);
        } else if parser.parse_keywords(&[Keyword::PARTITIONED, Keyword::BY]) {
            partitioned_by = bracketed(parser, |parser| {
                if matches!(
                    parser.peek_nth_token_ref(1).token,
                    Token::Comma | Token::RParen
                ) {
                    return Ok(parser.parse_identifier()?.value);
                }
                columns.push(field(parser)?);
                Ok(columns[columns.len() - 1].0.clone())
            })?;
        } else {
            break;
        }
    }
    let (has_options, has_query) = (
        !settings.is_empty(),
        parser.parse_keyword(Keyword::AS) || parser.peek_token_ref().token != Token::EOF,
    );
    let refusal = |why: &str| Err(Error::new(why).at(table.name.span));
    let content = match source(format.as_ref(), settings, location) {
        Some(_) if has_query => {
            return refusal(
                "A table with a path only reads it. To write a file, use `%%sql --export`.",
            );
        }
        // Its partitions are found in its folders.
        Some(source) if has_list => Content::Files(declared(source, &columns)?),
        Some(source) => Content::Files(source),
        None if has_options
            || format.is_some_and(|format| !format.value.eq_ignore_ascii_case("parquet")) =>
        {
            return refusal(
                "A table's own rows are kept as Parquet, with no options. Write USING parquet, or give a path.",
            );
        }
        None if has_query != columns.is_empty() => {
            return refusal(
                "A table takes its columns from a list or from a query. Give one of the two.",
            );
        }
        None if has_query => Content::Query(nesting::rest(parser)?),
        None => Content::Columns(columns, constraints),
    };
    Ok(Storage::CreateTable {
        table,
        mode,
        partitioned_by,
        content,
    })
}
