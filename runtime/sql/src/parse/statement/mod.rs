//! The statements that are not queries.

pub mod alter;
pub mod change;
pub mod create;
pub mod function;
pub mod insert;
pub mod reader;
pub mod session;
pub mod show;
pub mod table;

use oxbook_data::{Remarks, suggestion};
use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

pub use self::reader::{Fragment, TableName};
use self::reader::{Reader, is_catalog, unknown_catalog};
use super::{Draft, nesting};
use crate::error::{Error, Result};

pub enum Statement {
    Draft(Draft),
    Query(Box<Query>),
    Explain(Box<Query>),
    Show(show::Show),
    Describe(show::Describe),

    CreateTable(Box<table::CreateTable>),
    CreateView(Box<create::CreateView>),
    CreateFunction(create::CreateFunction),
    CreateDatabase {
        name: Ident,
        if_absent: bool,
        remarks: Remarks,
    },
    Alter(TableName, alter::Alteration),
    AlterView(TableName, create::ViewQuery),
    AlterDatabase(Ident, alter::Remark),
    Drop {
        table: TableName,
        if_exists: bool,
        views_only: bool,
    },
    DropFunction {
        name: TableName,
        if_exists: bool,
        is_temporary: bool,
    },
    DropDatabase {
        name: Ident,
        if_exists: bool,
        with_tables: bool,
    },

    Insert(insert::Insert),
    Change(Box<change::Change>),
    Truncate(TableName, Vec<insert::PartitionKey>),

    /// `None` names the catalog.
    Use(Option<Ident>),
    Set {
        key: String,
        value: String,
    },
    ShowSettings(Option<String>),
    Reset(Option<String>),
    Declare(session::Declaration),
    Assign(Vec<session::Assignment>),
    DropVariable {
        name: Ident,
        if_exists: bool,
    },

    CacheTable(TableName),
    CacheQuery {
        name: Ident,
        query: Box<Query>,
    },
    Uncache {
        table: TableName,
        if_exists: bool,
    },
    ClearCache,
    /// What only tunes a cluster, and the table that it names.
    Tuning(&'static str, Option<TableName>),
}

impl Statement {
    /// The name that an error points to, if it has no better place.
    pub fn subject(&self) -> Option<&Ident> {
        Some(match self {
            Self::CreateTable(create) => &create.table.name,
            Self::CreateView(view) => &view.name.name,
            Self::CreateFunction(function) => &function.name.name,
            Self::Insert(insert) => &insert.table.name,
            Self::Alter(table, _)
            | Self::AlterView(table, _)
            | Self::Drop { table, .. }
            | Self::Truncate(table, _) => &table.name,
            Self::CreateDatabase { name, .. }
            | Self::AlterDatabase(name, _)
            | Self::DropDatabase { name, .. }
            | Self::Use(Some(name)) => name,
            _ => return None,
        })
    }
}

const DATABASE: &str = "DATABASE|SCHEMA|NAMESPACE";
const FIRST_WORDS: &str = "SELECT WITH VALUES CREATE ALTER DROP SHOW DESCRIBE EXPLAIN CACHE INSERT UPDATE DELETE MERGE USE SET DECLARE";

/// Reads one statement, whose tokens have their places in `text`.
pub fn parse(parser: &mut Parser, text: &str) -> Result<Statement> {
    let with = leading_with(parser);
    let first = parser.next_token();
    let change = |change: change::Change| Statement::Change(change.into());
    Ok(match first.to_string().to_ascii_uppercase().as_str() {
        "SELECT" | "WITH" | "VALUES" | "FROM" | "TABLE" | "(" => {
            parser.prev_token();
            Statement::Query(nesting::rest(parser)?)
        }
        "EXPLAIN" => {
            parser.takes("EXTENDED|FORMATTED");
            Statement::Explain(nesting::rest(parser)?)
        }
        "SHOW" => Statement::Show(show::show(parser)?),
        "DESCRIBE" | "DESC" => Statement::Describe(show::describe(parser)?),
        "CREATE" => create::parse(parser, text)?,
        "ALTER" => alter::parse(parser, text)?,
        "COMMENT" => alter::comment(parser)?,
        "DROP" => drop(parser)?,
        "INSERT" => Statement::Insert(insert::parse(parser, with)?),
        "UPDATE" => change(change::update(parser, with.unwrap_or_default())?),
        "DELETE" => change(change::delete(parser, with.unwrap_or_default())?),
        "MERGE" => change(change::merge(parser, with.unwrap_or_default())?),
        "TRUNCATE" => {
            parser.needs("TABLE")?;
            let table = TableName::parse(parser)?;
            let keys = parser
                .takes("PARTITION")
                .then(|| insert::partition(parser))
                .transpose()?;
            Statement::Truncate(table, keys.unwrap_or_default())
        }
        "USE" if parser.takes_before_name("CATALOG") => match parser.parse_identifier()? {
            name if is_catalog(&name) => Statement::Use(None),
            name => return Err(unknown_catalog(&name)),
        },
        "USE" => {
            parser.takes_before_name(DATABASE);
            Statement::Use(Some(parser.database()?))
        }
        "SET" => session::set(parser, text)?,
        "RESET" => session::reset(parser, text),
        "DECLARE" => session::declare(parser)?,
        "CACHE" => cache(parser)?,
        "UNCACHE" | "REFRESH" => {
            parser.needs("TABLE")?;
            let if_exists = parser.takes("IF EXISTS");
            Statement::Uncache {
                table: TableName::parse(parser)?,
                if_exists,
            }
        }
        "CLEAR" => parser.needs("CACHE").map(|()| Statement::ClearCache)?,
        "ANALYZE" if parser.takes("TABLES") => {
            parser.rest().map(|_| Statement::Tuning("ANALYZE", None))?
        }
        "ANALYZE" => tuning(parser, "ANALYZE", "TABLE")?,
        "MSCK" => tuning(parser, "MSCK REPAIR", "REPAIR TABLE")?,
        "REPAIR" => tuning(parser, "REPAIR", "TABLE")?,
        word @ ("OPTIMIZE" | "VACUUM" | "RESTORE") => {
            return Err(Error::unsupported(format!("Delta's {word}")).at(first.span));
        }
        word => {
            let hint = suggestion(word, FIRST_WORDS.split(' '));
            let why = format!("Syntax error: no statement starts with `{first}`.{hint}");
            return Err(Error::new(why).at(first.span));
        }
    })
}

/// Takes a `WITH` that leads to a write, and not to a query.
fn leading_with(parser: &mut Parser) -> Option<Fragment> {
    let is_write = |parser: &Parser| {
        parser.get_current_token().token == Token::RParen
            && parser.sees("INSERT|UPDATE|DELETE|MERGE")
    };
    let starts_query = |parser: &Parser| parser.sees("SELECT|FROM");
    let with = |parser: &mut Parser| {
        let with = parser
            .until(|parser| is_write(parser) || starts_query(parser))
            .ok();
        let with = with.filter(|_| is_write(parser));
        with.ok_or(sqlparser::parser::ParserError::ParserError(String::new()))
    };
    parser.sees("WITH").then(|| parser.try_parse(with).ok())?
}

fn tuning(parser: &mut Parser, what: &'static str, words: &str) -> Result<Statement> {
    parser.needs(words)?;
    let table = TableName::parse(parser)?;
    if parser.sees("PARTITION|COMPUTE|ADD|DROP|SYNC") {
        parser.rest()?;
    }
    Ok(Statement::Tuning(what, Some(table)))
}

fn cache(parser: &mut Parser) -> Result<Statement> {
    parser.takes("LAZY");
    parser.needs("TABLE")?;
    let table = TableName::parse(parser)?;
    if parser.takes("OPTIONS") {
        parser.pairs()?;
    }
    if parser.is_at(&Token::EOF) || table.database.is_some() {
        return Ok(Statement::CacheTable(table));
    }
    parser.takes("AS");
    Ok(Statement::CacheQuery {
        name: table.name,
        query: nesting::rest(parser)?,
    })
}

fn drop(parser: &mut Parser) -> Result<Statement> {
    if parser.takes(DATABASE) {
        let if_exists = parser.takes("IF EXISTS");
        let name = parser.database()?;
        let with_tables = parser.sees("CASCADE");
        parser.takes("CASCADE|RESTRICT");
        return Ok(Statement::DropDatabase {
            name,
            if_exists,
            with_tables,
        });
    }
    let is_temporary = parser.takes("TEMP|TEMPORARY");
    if parser.takes("VARIABLE|VAR") {
        let if_exists = parser.takes("IF EXISTS");
        return Ok(Statement::DropVariable {
            name: session::variable(parser)?,
            if_exists,
        });
    }
    if parser.takes("FUNCTION") {
        let if_exists = parser.takes("IF EXISTS");
        return Ok(Statement::DropFunction {
            name: TableName::parse(parser)?,
            if_exists,
            is_temporary,
        });
    }
    let views_only = parser.sees("VIEW");
    parser.needs(if is_temporary {
        "FUNCTION|VARIABLE"
    } else {
        "TABLE|VIEW"
    })?;
    let if_exists = parser.takes("IF EXISTS");
    let table = TableName::parse(parser)?;
    parser.takes("PURGE");
    Ok(Statement::Drop {
        table,
        if_exists,
        views_only,
    })
}
