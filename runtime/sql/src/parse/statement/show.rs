//! `SHOW` and `DESCRIBE`.

use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::insert::{PartitionKey, partition};
use super::reader::{Reader, TableName};
use crate::error::{Error, Result};

pub enum Show {
    Catalogs,
    CurrentDatabase,
    Databases(Option<String>),
    Tables {
        database: Option<Ident>,
        pattern: Option<String>,
        views_only: bool,
    },
    Functions {
        pattern: Option<String>,
        users_only: bool,
    },
    Columns(TableName),
    Partitions(TableName, Vec<PartitionKey>),
    Properties(TableName, Option<String>),
    CreateTable(TableName),
}

pub enum Describe {
    Query(Box<Query>),
    Table { table: TableName, is_extended: bool },
    Column(TableName, Ident),
    Database { name: Ident, is_extended: bool },
    Function(TableName),
}

fn pattern(parser: &mut Parser) -> Result<Option<String>> {
    let has_pattern = parser.takes("LIKE") || !parser.is_at(&Token::EOF);
    Ok(has_pattern
        .then(|| parser.parse_literal_string())
        .transpose()?)
}

fn database(parser: &mut Parser) -> Result<Option<Ident>> {
    parser
        .takes("IN|FROM")
        .then(|| parser.database())
        .transpose()
}

pub fn show(parser: &mut Parser) -> Result<Show> {
    let users_only = parser.sees("USER");
    let views_only = parser.sees("VIEWS");
    Ok(if parser.takes("DATABASES|SCHEMAS|NAMESPACES") {
        Show::Databases(pattern(parser)?)
    } else if parser.takes("CATALOGS") {
        Show::Catalogs
    } else if parser.takes("CURRENT DATABASE|SCHEMA|NAMESPACE") {
        Show::CurrentDatabase
    } else if parser.takes("FUNCTIONS") || parser.takes("USER|ALL FUNCTIONS") {
        Show::Functions {
            pattern: pattern(parser)?,
            users_only,
        }
    } else if parser.takes("COLUMNS IN|FROM") {
        let table = TableName::parse(parser)?;
        Show::Columns(TableName {
            database: database(parser)?.or(table.database),
            ..table
        })
    } else if parser.takes("PARTITIONS") {
        let table = TableName::parse(parser)?;
        let keys = parser
            .takes("PARTITION")
            .then(|| partition(parser))
            .transpose()?;
        Show::Partitions(table, keys.unwrap_or_default())
    } else if parser.takes("TBLPROPERTIES") {
        let table = TableName::parse(parser)?;
        let keys = parser
            .is_at(&Token::LParen)
            .then(|| parser.bracketed(Reader::key))
            .transpose()?;
        Show::Properties(table, keys.and_then(|mut keys| keys.pop()))
    } else if parser.takes("CREATE TABLE") {
        Show::CreateTable(TableName::parse(parser)?)
    } else {
        parser.needs("TABLES|VIEWS")?;
        Show::Tables {
            database: database(parser)?,
            pattern: pattern(parser)?,
            views_only,
        }
    })
}

pub fn describe(parser: &mut Parser) -> Result<Describe> {
    if parser.takes("FUNCTION") {
        parser.takes_before_name("EXTENDED");
        return TableName::parse(parser).map(Describe::Function);
    }
    if parser.takes_before_name(super::DATABASE) {
        let is_extended = parser.takes_before_name("EXTENDED");
        return Ok(Describe::Database {
            name: parser.database()?,
            is_extended,
        });
    }
    if parser.takes("QUERY") || parser.sees("SELECT|WITH|FROM|VALUES") {
        return parser.rest()?.query().map(Describe::Query);
    }
    if parser.takes_before_name("HISTORY|DETAIL") {
        return Err(
            Error::unsupported("Delta's HISTORY or DETAIL").followed_by("Use DESCRIBE EXTENDED.")
        );
    }
    parser.takes("TABLE");
    let is_extended = parser.takes_before_name("EXTENDED|FORMATTED");
    let named = parser.try_parse(|parser| {
        let words = parser.path().ok().filter(|_| {
            parser.is_at(&Token::EOF) || parser.peek_nth_token_ref(1).token == Token::EOF
        });
        words.ok_or(sqlparser::parser::ParserError::ParserError(String::new()))
    });
    let Ok(path) = named else {
        // Such as a function that gives a table.
        let mut query = super::Fragment::of("SELECT * FROM")?;
        query.append(&parser.rest()?);
        return query.query().map(Describe::Query);
    };
    let table = TableName::of(&path)?;
    Ok(match parser.is_at(&Token::EOF) {
        true => Describe::Table { table, is_extended },
        false => Describe::Column(table, parser.parse_identifier()?),
    })
}
