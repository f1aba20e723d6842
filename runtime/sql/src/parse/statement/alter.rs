//! `ALTER` and `COMMENT ON`.

use sqlparser::ast::Ident;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::insert::{PartitionKey, partition};
use super::reader::{Reader, TableName};
use super::table::{self, ColumnDefinition};
use super::{Statement, create};
use crate::error::{Error, Result};

pub enum Alteration {
    Rename(TableName),
    AddColumns(Vec<(ColumnDefinition, Position)>),
    DropColumns {
        names: Vec<Ident>,
        if_exists: bool,
    },
    RenameColumn(Ident, Ident),
    Column(Ident, ColumnChange),
    DropPartitions {
        partitions: Vec<Vec<PartitionKey>>,
        if_exists: bool,
    },
    Remark(Remark),
}

pub enum Position {
    First,
    After(Ident),
    Last,
}

pub enum ColumnChange {
    Comment(Option<String>),
    Default(Option<String>),
    NotNull(bool),
    Move(Position),
}

pub enum Remark {
    Comment(Option<String>),
    Set(Vec<(String, String)>),
    Unset(Vec<String>),
}

pub fn parse(parser: &mut Parser, text: &str) -> Result<Statement> {
    if parser.takes(super::DATABASE) {
        let name = parser.database()?;
        let remark = properties(parser, "DBPROPERTIES|PROPERTIES")?;
        return Ok(Statement::AlterDatabase(
            name,
            remark.ok_or_else(|| unsupported(parser))?,
        ));
    }
    let is_view = parser.sees("VIEW");
    parser.needs("TABLE|VIEW")?;
    let table = TableName::parse(parser)?;
    if is_view && parser.takes("AS") {
        return Ok(Statement::AlterView(
            table,
            create::view_query(parser, text)?,
        ));
    }
    if parser.sees("RECOVER PARTITIONS") || parser.sees("CLUSTER|CLUSTERED BY") {
        parser.rest()?;
        return Ok(Statement::Tuning("This ALTER", Some(table)));
    }
    if parser.sees("ADD PARTITION") || parser.sees("ADD IF NOT EXISTS PARTITION") {
        parser.until(|parser| parser.sees("LOCATION"))?;
        return Ok(Statement::Tuning("ADD PARTITION", Some(table)));
    }
    Ok(Statement::Alter(table, alteration(parser, text)?))
}

fn unsupported(parser: &Parser) -> Error {
    Error::unsupported("This kind of ALTER").at(parser.peek_token_ref().span)
}

fn alteration(parser: &mut Parser, text: &str) -> Result<Alteration> {
    if let Some(remark) = properties(parser, "TBLPROPERTIES")? {
        return Ok(Alteration::Remark(remark));
    }
    Ok(if parser.takes("RENAME TO") {
        Alteration::Rename(TableName::parse(parser)?)
    } else if parser.takes("RENAME COLUMN") {
        let old = column_name(parser)?;
        parser.needs("TO")?;
        Alteration::RenameColumn(old, parser.parse_identifier()?)
    } else if parser.takes("ADD COLUMN|COLUMNS") {
        let column = |parser: &mut Parser| Ok((table::column(parser, text)?, position(parser)?));
        Alteration::AddColumns(items(parser, column)?)
    } else if parser.takes("DROP COLUMN|COLUMNS") {
        let if_exists = parser.takes("IF EXISTS");
        Alteration::DropColumns {
            names: items(parser, column_name)?,
            if_exists,
        }
    } else if parser.sees("DROP PARTITION") || parser.sees("DROP IF EXISTS PARTITION") {
        parser.advance_token();
        let if_exists = parser.takes("IF EXISTS");
        let partitions =
            parser.list(|parser| parser.needs("PARTITION").and_then(|()| partition(parser)))?;
        parser.takes("PURGE");
        Alteration::DropPartitions {
            partitions,
            if_exists,
        }
    } else if parser.takes("ALTER|CHANGE") {
        parser.takes("COLUMN");
        Alteration::Column(column_name(parser)?, column_change(parser, text)?)
    } else {
        return Err(unsupported(parser));
    })
}

/// In brackets or not.
fn items<T>(parser: &mut Parser, item: impl Fn(&mut Parser) -> Result<T>) -> Result<Vec<T>> {
    match parser.is_at(&Token::LParen) {
        true => parser.bracketed(|parser| item(parser)),
        false => parser.list(|parser| item(parser)),
    }
}

fn column_name(parser: &mut Parser) -> Result<Ident> {
    let name = parser.parse_identifier()?;
    match parser.is_at(&Token::Period) {
        true => Err(Error::unsupported("Altering a struct's field").at(name.span)),
        false => Ok(name),
    }
}

fn position(parser: &mut Parser) -> Result<Position> {
    Ok(match () {
        () if parser.takes("FIRST") => Position::First,
        () if parser.takes("AFTER") => Position::After(parser.parse_identifier()?),
        () => Position::Last,
    })
}

fn column_change(parser: &mut Parser, text: &str) -> Result<ColumnChange> {
    Ok(match () {
        () if parser.sees("COMMENT") => ColumnChange::Comment(parser.text_after("COMMENT")?),
        () if parser.takes("SET DEFAULT") => {
            ColumnChange::Default(Some(parser.value_before("")?.text(text)))
        }
        () if parser.takes("DROP DEFAULT") => ColumnChange::Default(None),
        () if parser.takes("SET NOT NULL") => ColumnChange::NotNull(true),
        () if parser.takes("DROP NOT NULL") => ColumnChange::NotNull(false),
        () if parser.sees("FIRST|AFTER") => ColumnChange::Move(position(parser)?),
        () => {
            let why = "A column's type cannot be altered. Use CREATE OR REPLACE TABLE … AS SELECT, with a cast.";
            return Err(Error::new(why).at(parser.peek_token_ref().span));
        }
    })
}

fn properties(parser: &mut Parser, word: &str) -> Result<Option<Remark>> {
    if parser.takes(&format!("SET {word}")) {
        return Ok(Some(Remark::Set(parser.pairs()?)));
    }
    if !parser.takes(&format!("UNSET {word}")) {
        return Ok(None);
    }
    parser.takes("IF EXISTS");
    Ok(Some(Remark::Unset(parser.bracketed(Reader::key)?)))
}

/// What follows `COMMENT`.
pub fn comment(parser: &mut Parser) -> Result<Statement> {
    let text = |parser: &mut Parser| match parser.takes("IS NULL") {
        true => Ok(None),
        false if parser.sees("IS") => parser.text_after("IS"),
        false => parser.needs("IS").map(|()| None),
    };
    parser.needs("ON")?;
    if parser.takes(super::DATABASE) {
        return Ok(Statement::AlterDatabase(
            parser.database()?,
            Remark::Comment(text(parser)?),
        ));
    }
    if parser.takes("COLUMN") {
        let path = parser.path()?;
        let (table, column) = path.split_at(path.len() - 1);
        let change = Alteration::Column(column[0].clone(), ColumnChange::Comment(text(parser)?));
        return Ok(Statement::Alter(TableName::of(table)?, change));
    }
    parser.needs("TABLE|VIEW")?;
    Ok(Statement::Alter(
        TableName::parse(parser)?,
        Alteration::Remark(Remark::Comment(text(parser)?)),
    ))
}
