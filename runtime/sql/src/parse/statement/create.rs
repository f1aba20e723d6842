//! `CREATE`, of all but tables.

use oxbook_data::{Remarks, SaveMode, Source};
use sqlparser::ast::{Ident, Query};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::types;
use super::function::Function;
use super::reader::{GLOBAL, Reader, TableName};
use super::{DATABASE, Statement, table};
use crate::error::{Error, Result, bail};

pub struct CreateView {
    pub name: TableName,
    pub is_temporary: bool,
    pub mode: SaveMode,
    /// Each with its comment.
    pub columns: Vec<(String, Option<String>)>,
    pub remarks: Remarks,
    pub source: ViewSource,
}

pub enum ViewSource {
    Query(ViewQuery),
    Files(Source),
}

pub struct ViewQuery {
    pub query: Box<Query>,
    pub sql: String,
}

pub struct CreateFunction {
    pub name: TableName,
    pub is_temporary: bool,
    pub mode: SaveMode,
    pub definition: String,
}

fn mode(parser: &mut Parser, replace: bool) -> SaveMode {
    match () {
        () if parser.takes("IF NOT EXISTS") => SaveMode::Ignore,
        () if replace => SaveMode::Overwrite,
        () => SaveMode::Error,
    }
}

pub fn parse(parser: &mut Parser, text: &str) -> Result<Statement> {
    let replace = parser.takes("OR REPLACE");
    if parser.takes("TABLE") || parser.takes("EXTERNAL TABLE") {
        let mode = mode(parser, replace);
        return Ok(Statement::CreateTable(
            table::create(parser, text, mode)?.into(),
        ));
    }
    if parser.takes(DATABASE) {
        let if_absent = parser.takes("IF NOT EXISTS");
        let name = parser.database()?;
        let remarks = remarks(parser, "WITH DBPROPERTIES|PROPERTIES")?;
        if parser.sees("LOCATION|MANAGED") {
            bail!(
                "A database lives in the warehouse. Leave LOCATION out, or set OXBOOK_WAREHOUSE."
            );
        }
        return Ok(Statement::CreateDatabase {
            name,
            if_absent,
            remarks,
        });
    }
    let is_global = parser.takes("GLOBAL TEMP|TEMPORARY");
    let is_temporary = is_global || parser.takes("TEMP|TEMPORARY");
    let is_function = !is_global && parser.takes("FUNCTION");
    if !is_function && !parser.takes("VIEW") {
        let next = parser.peek_token();
        let why = format!(
            "CREATE {next} is not supported here. It takes TABLE, [TEMP] VIEW, [TEMP] FUNCTION and DATABASE."
        );
        return Err(Error::new(why).at(next.span));
    }
    let mode = mode(parser, replace);
    let mut name = TableName::parse(parser)?;
    if is_temporary && name.database.is_some() {
        return Err(name.error("What is temporary belongs to no database. Give its name alone."));
    }
    name.database = name.database.or(is_global.then(|| Ident::new(GLOBAL)));
    if is_function {
        let mut offsets = crate::script::Offsets::new(text);
        let start = offsets.of(parser.peek_token_ref().span.start);
        Function::parse(parser)?;
        let definition = text[start..].into();
        return Ok(Statement::CreateFunction(CreateFunction {
            name,
            is_temporary,
            mode,
            definition,
        }));
    }

    let second = &parser.peek_nth_token_ref(2).token;
    let has_list = parser.is_at(&Token::LParen);
    let has_types = has_list
        && !matches!(second, Token::Comma | Token::RParen)
        && !second.to_string().eq_ignore_ascii_case("COMMENT");
    let (columns, remarks, source) = if is_temporary && (has_types || parser.sees("USING")) {
        (None, Remarks::default(), ViewSource::Files(files(parser)?))
    } else {
        let column = |parser: &mut Parser| {
            Ok((
                parser.parse_identifier()?.value,
                parser.text_after("COMMENT")?,
            ))
        };
        let columns = has_list.then(|| parser.bracketed(column)).transpose()?;
        let remarks = remarks(parser, "TBLPROPERTIES")?;
        parser.needs("AS")?;
        (
            columns,
            remarks,
            ViewSource::Query(view_query(parser, text)?),
        )
    };
    let view = CreateView {
        name,
        is_temporary,
        mode,
        columns: columns.unwrap_or_default(),
        remarks,
        source,
    };
    Ok(Statement::CreateView(view.into()))
}

fn remarks(parser: &mut Parser, properties: &str) -> Result<Remarks> {
    let mut remarks = Remarks::default();
    while table::remark(parser, properties, &mut remarks)? {}
    Ok(remarks)
}

pub fn view_query(parser: &mut Parser, text: &str) -> Result<ViewQuery> {
    let query = parser.rest()?;
    Ok(ViewQuery {
        query: query.query()?,
        sql: query.text(text),
    })
}

fn files(parser: &mut Parser) -> Result<Source> {
    let column = |parser: &mut Parser| {
        let field = types::field(parser)?;
        parser.text_after("COMMENT").map(|_| field)
    };
    let columns = parser
        .is_at(&Token::LParen)
        .then(|| parser.bracketed(column))
        .transpose()?;
    parser.needs("USING")?;
    let format = parser.parse_identifier()?;
    parser.needs("OPTIONS")?;
    let source = table::source(Some(&format), parser.pairs()?, None);
    let source = source
        .ok_or_else(|| Error::new("Name the files, with OPTIONS (path '…').").at(format.span))?;
    table::declared(source, &columns.unwrap_or_default())
}
