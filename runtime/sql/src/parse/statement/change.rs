//! `UPDATE`, `DELETE` and `MERGE`, which are all clauses that change a table's rows.

use sqlparser::ast::{Ident, SetExpr, TableFactor};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::tree;
use super::reader::{Fragment, Reader, TableName};
use crate::error::{Error, Result};

pub struct Change {
    /// The `WITH` before the statement.
    pub with: Fragment,
    pub table: TableName,
    pub alias: Option<Ident>,
    pub merge: Option<Merge>,
    pub clauses: Vec<Clause>,
}

pub struct Merge {
    /// As it would stand in `FROM`.
    pub source: Fragment,
    /// Its alias, or else its name.
    pub table: Option<TableName>,
    pub condition: Fragment,
}

pub struct Clause {
    pub rows: Rows,
    pub condition: Option<Fragment>,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    Matched,
    SourceOnly,
    /// With no source, this is all of them.
    TargetOnly,
}

pub enum Action {
    Delete,
    /// Each column, or field of one, with its value. The others stay as they are, or in a new row take their defaults.
    Set(Vec<(Vec<Ident>, Fragment)>),
    /// Every column, in the table's order.
    Values(Vec<Fragment>),
    /// Every column, from the source's of the same name.
    Star,
}

fn start(parser: &mut Parser, with: Fragment) -> Result<Change> {
    let table = TableName::parse(parser)?;
    let has_alias =
        parser.takes("AS") || !parser.is_at(&Token::EOF) && !parser.sees("SET|WHERE|USING");
    Ok(Change {
        with,
        table,
        alias: has_alias.then(|| parser.parse_identifier()).transpose()?,
        merge: None,
        clauses: Vec::new(),
    })
}

fn with_where(parser: &mut Parser, mut change: Change, action: Action) -> Result<Change> {
    let condition = parser
        .takes("WHERE")
        .then(|| parser.value_before(""))
        .transpose()?;
    change.clauses.push(Clause {
        rows: Rows::TargetOnly,
        condition,
        action,
    });
    Ok(change)
}

pub fn delete(parser: &mut Parser, with: Fragment) -> Result<Change> {
    parser.needs("FROM")?;
    let change = start(parser, with)?;
    with_where(parser, change, Action::Delete)
}

pub fn update(parser: &mut Parser, with: Fragment) -> Result<Change> {
    let change = start(parser, with)?;
    parser.needs("SET")?;
    let action = assignments(parser)?;
    with_where(parser, change, action)
}

fn assignments(parser: &mut Parser) -> Result<Action> {
    let assignment = |parser: &mut Parser| {
        let path = parser.path()?;
        parser.expect_token(&Token::Eq)?;
        Ok((path, parser.value_before("WHERE|WHEN")?))
    };
    parser.list(assignment).map(Action::Set)
}

pub fn merge(parser: &mut Parser, with: Fragment) -> Result<Change> {
    if parser.sees("WITH SCHEMA EVOLUTION") {
        return Err(Error::unsupported("WITH SCHEMA EVOLUTION")
            .followed_by("Add the columns with ALTER TABLE first."));
    }
    parser.needs("INTO")?;
    let mut change = start(parser, with)?;
    parser.needs("USING")?;
    let source = parser.until(|parser| parser.sees("ON"))?;
    parser.needs("ON")?;
    change.merge = Some(Merge {
        table: name_in_from(&source)?,
        source,
        condition: parser.value_before("WHEN")?,
    });
    while change.clauses.is_empty() || !parser.is_at(&Token::EOF) {
        let span = parser.peek_token_ref().span;
        let clause = clause(parser)?;
        if change
            .clauses
            .iter()
            .any(|own| own.rows == clause.rows && own.condition.is_none())
        {
            return Err(Error::new(
                "An earlier WHEN takes all of these rows. Give it a condition.",
            )
            .at(span));
        }
        change.clauses.push(clause);
    }
    Ok(change)
}

/// The name by which a query knows the table.
fn name_in_from(table: &Fragment) -> Result<Option<TableName>> {
    let mut query = Fragment::of("SELECT * FROM")?;
    query.append(table);
    let SetExpr::Select(select) = *query.query()?.body else {
        return Ok(None);
    };
    Ok(select.from.first().and_then(|first| match &first.relation {
        TableFactor::Table {
            alias: Some(alias), ..
        }
        | TableFactor::Derived {
            alias: Some(alias), ..
        }
        | TableFactor::NestedJoin {
            alias: Some(alias), ..
        } => Some(TableName {
            database: None,
            name: alias.name.clone(),
        }),
        TableFactor::Table { name, .. } => TableName::of(&tree::parts(name)).ok(),
        _ => None,
    }))
}

fn clause(parser: &mut Parser) -> Result<Clause> {
    parser.needs("WHEN")?;
    let rows = if parser.takes("NOT MATCHED BY SOURCE") {
        Rows::TargetOnly
    } else if parser.takes("NOT MATCHED BY TARGET") || parser.takes("NOT MATCHED") {
        Rows::SourceOnly
    } else {
        parser.needs("MATCHED")?;
        Rows::Matched
    };
    let condition = parser
        .takes("AND")
        .then(|| parser.value_before("THEN"))
        .transpose()?;
    parser.needs("THEN")?;
    let action = if rows == Rows::SourceOnly {
        parser.needs("INSERT")?;
        insert(parser)?
    } else if parser.takes("DELETE") {
        Action::Delete
    } else {
        parser.needs("UPDATE SET")?;
        match rows == Rows::Matched && parser.consume_token(&Token::Mul) {
            true => Action::Star,
            false => assignments(parser)?,
        }
    };
    Ok(Clause {
        rows,
        condition,
        action,
    })
}

fn insert(parser: &mut Parser) -> Result<Action> {
    if parser.consume_token(&Token::Mul) {
        return Ok(Action::Star);
    }
    let columns = parser
        .is_at(&Token::LParen)
        .then(|| parser.bracketed(Reader::path))
        .transpose()?;
    let span = parser.peek_token_ref().span;
    parser.needs("VALUES")?;
    let values = parser.bracketed(|parser| parser.value_before(""))?;
    match columns {
        None => Ok(Action::Values(values)),
        Some(columns) if columns.len() == values.len() => {
            Ok(Action::Set(columns.into_iter().zip(values).collect()))
        }
        Some(columns) => Err(Error::new(format!(
            "{} value(s) are given for {} column(s).",
            values.len(),
            columns.len()
        ))
        .at(span)),
    }
}
