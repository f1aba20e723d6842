//! A statement in polars SQL.
//!
//! `SQLContext` keeps its tables to itself, so a statement about the catalog is carried out by [`crate::statement`],
//! over rows that polars SQL has planned.

use oxbook_data::catalog::{Catalog, Table, Variable};
use polars::prelude::*;
use polars::sql::SQLContext;
use sqlparser::ast::{self, CreateTable, CreateTableLikeKind, FromTable, ObjectName, Query};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Token, TokenWithSpan};

use super::parse::all_of;
use super::{context, failure, parse, query, syntax};
use crate::error::{Error, Result, bail};
use crate::parse::Statement as Spark;
use crate::parse::statement::create::ViewSource;
use crate::statement::Rows;
use crate::{notice, script};

/// The table under which Spark's statement finds the rows.
const PLANNED: &str = "the rows of the query";

pub enum Statement {
    Query(Box<Query>),
    Explain(Box<Query>),
    ShowTables,
    /// `DELETE`, which in polars SQL gives the rows that would remain.
    Remaining {
        table: String,
        query: Box<Query>,
    },
    Truncate(ObjectName),
    CreateEmpty(Box<CreateTable>),
    /// One of Spark's statements that ends in a query, which `sql` spells from `start` on.
    Around {
        outer: Spark,
        query: Box<Query>,
        sql: String,
        start: Location,
    },
    /// One that holds no query, and is the same in both dialects.
    Shared(Spark),
}

impl Statement {
    /// `text` holds one statement.
    pub fn parse(text: &str) -> Result<Self> {
        use Keyword::*;
        let tokens = parse::tokens(text)?;
        let first = tokens.first().map_or(NoKeyword, parse::keyword);
        if matches!(first, CREATE | INSERT | CACHE | DESCRIBE | DESC)
            && let Some(place) = query_start(&tokens)
        {
            let start = tokens[place].span.start;
            let (before, sql) = text.split_at(script::Offsets::new(text).of(start));
            let outer = spark(&format!("{before} SELECT * FROM `{PLANNED}`"))?;
            if matches!(&outer, Spark::CreateView(view) if !view.is_temporary)
                || matches!(outer, Spark::CreateFunction(_))
            {
                bail!("A permanent view or a function is written in Spark SQL.");
            }
            return Ok(Self::Around {
                outer,
                query: Box::new(parse::query(&tokens[place..])?),
                sql: sql.into(),
                start,
            });
        }
        if first == TABLE {
            let mut all = parse::tokens("SELECT * FROM")?;
            all.extend_from_slice(&tokens[1..]);
            return Ok(Self::Query(Box::new(parse::query(&all)?)));
        }
        if query_start(&tokens) == Some(0) {
            return Ok(Self::Query(Box::new(parse::query(&tokens)?)));
        }
        match parse::statement(&tokens) {
            Ok(ast::Statement::Explain { statement, .. }) => match *statement {
                ast::Statement::Query(query) => Ok(Self::Explain(query)),
                _ => bail!("EXPLAIN takes a query."),
            },
            Ok(ast::Statement::ShowTables { .. }) if tokens.len() == 2 => Ok(Self::ShowTables),
            Ok(ast::Statement::Delete(delete)) => remaining(&delete),
            Ok(ast::Statement::Truncate(truncate))
                if tokens.last().map(|last| last.span.end)
                    == truncate.table_names.first().map(end_of) =>
            {
                Ok(Self::Truncate(truncate.table_names[0].name.clone()))
            }
            Ok(ast::Statement::CreateTable(create))
                if create.like.is_some() || empty_table(&create).is_ok() =>
            {
                Ok(Self::CreateEmpty(Box::new(create)))
            }
            Err(error) if matches!(first, DELETE | EXPLAIN) => Err(error),
            _ => match spark(text)? {
                // Their expressions would be read by Spark's rules.
                Spark::Change(_)
                | Spark::Declare(_)
                | Spark::Assign(_)
                | Spark::CreateFunction(_)
                | Spark::AlterView(..) => {
                    bail!("polars SQL has no such statement. Use `%%sql --dialect spark`.")
                }
                statement => Ok(Self::Shared(statement)),
            },
        }
    }

    /// Whether it holds syntax that Spark lacks, though the parser of Spark's dialect reads it.
    pub fn is_polars_only(&self) -> bool {
        match self {
            Self::Query(query) | Self::Explain(query) | Self::Around { query, .. } => {
                syntax::is_polars_only(query)
            }
            _ => false,
        }
    }

    /// Whether it may stand in for Spark's reading of the same text. Spark's `DELETE` changes its table.
    pub fn can_stand_in(&self) -> bool {
        !matches!(self, Self::Remaining { .. } | Self::Shared(_))
    }

    pub fn run(self, catalog: &mut Catalog) -> Result<Option<Rows>> {
        match self {
            Self::Query(query) => Ok(Some(plan(*query, catalog)?.into())),
            Self::Explain(query) => {
                let plan = plan(*query, catalog)?.describe_optimized_plan()?;
                let plan = oxbook_data::remote::hide_secrets(&plan);
                Ok(Some(
                    df!("Logical Plan" => plan.lines().collect::<Vec<_>>())?
                        .lazy()
                        .into(),
                ))
            }
            Self::ShowTables => {
                let mut names = catalog.warehouse().names()?;
                names.extend(catalog.names().into_iter().map(Into::into));
                names.sort_unstable();
                names.dedup();
                Ok(Some(df!("name" => names)?.lazy().into()))
            }
            Self::Remaining { table, query } => {
                let rows = plan(*query, catalog)?;
                notice::unchanged(&table);
                Ok(Some(rows.into()))
            }
            Self::Truncate(table) => match parts(&table)[..] {
                [name] if catalog.table(&parse::name(name)).is_some() => {
                    let rows = plan(all_of(&table)?, catalog)?;
                    notice::unchanged(&parse::name(name));
                    Ok(Some(rows.clear().into()))
                }
                _ => {
                    let truncate = format!("TRUNCATE TABLE {}", in_backticks(&table));
                    crate::statement::run(spark(&truncate)?, catalog).map_err(Error::unplaced)
                }
            },
            Self::CreateEmpty(create) => create_empty(&create, catalog),
            Self::Around {
                outer: Spark::CreateView(create),
                sql,
                start,
                ..
            } if matches!(create.source, ViewSource::Query(_)) => {
                let Some(name) = crate::statement::create::new_temporary(&create, catalog)? else {
                    return Ok(None);
                };
                let view = Table::Query {
                    sql,
                    is_polars: true,
                    columns: create.columns.into_iter().map(|(name, _)| name).collect(),
                    parameters: catalog.parameters().clone(),
                    database: catalog.warehouse().current_database().into(),
                };
                let checked = query::view(&name, &view, catalog).map(drop);
                checked.map_err(|error| error.shifted(start))?;
                catalog.create_view(&name, view);
                Ok(None)
            }
            Self::Around { outer, query, .. } => over_rows(outer, plan(*query, catalog)?, catalog),
            Self::Shared(statement) => crate::statement::run(statement, catalog),
        }
    }
}

fn plan(query: Query, catalog: &Catalog) -> Result<LazyFrame> {
    let database = catalog.warehouse().current_database();
    query::plan(query, catalog, catalog.parameters(), database)
}

fn spark(text: &str) -> Result<Spark> {
    let statement = crate::parse::statements(text)?.pop();
    statement.ok_or_else(|| Error::new("Syntax error: expected a statement."))
}

fn over_rows(outer: Spark, rows: LazyFrame, catalog: &mut Catalog) -> Result<Option<Rows>> {
    let rows = vec![(PLANNED, Some(Variable::Frame(Box::new(rows))))];
    catalog.with_locals(rows, |catalog| crate::statement::run(outer, catalog))
}

/// The place of the first token of the statement's query.
fn query_start(tokens: &[TokenWithSpan]) -> Option<usize> {
    use Keyword::{FROM, SELECT, VALUES, WITH};
    let mut depth = 0_usize;
    let mut opening = 0;
    for (place, token) in tokens.iter().enumerate() {
        if opening == depth && matches!(parse::keyword(token), SELECT | WITH | VALUES | FROM) {
            return Some(place - opening);
        }
        opening = if token.token == Token::LParen {
            opening + 1
        } else {
            0
        };
        match token.token {
            Token::LParen => depth += 1,
            Token::RParen => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

fn end_of(table: &ast::TruncateTableTarget) -> Location {
    ast::Spanned::span(&table.name).end
}

fn parts(name: &ObjectName) -> Vec<&ast::Ident> {
    name.0.iter().filter_map(|part| part.as_ident()).collect()
}

fn in_backticks(name: &ObjectName) -> String {
    let quote = |part| format!("`{}`", parse::name(part).replace('`', "``"));
    let parts: Vec<_> = parts(name).into_iter().map(quote).collect();
    parts.join(".")
}

fn remaining(delete: &ast::Delete) -> Result<Statement> {
    let (FromTable::WithFromKeyword(from) | FromTable::WithoutKeyword(from)) = &delete.from;
    let is_plain = delete.tables.is_empty()
        && delete.using.is_none()
        && delete.returning.is_none()
        && delete.order_by.is_empty()
        && delete.limit.is_none();
    let table = match &from[..] {
        [table] if is_plain && table.joins.is_empty() => table,
        _ => bail!("Write DELETE FROM table, or DELETE FROM table WHERE condition."),
    };
    let mut query = all_of(&"stand_in")?;
    if let ast::SetExpr::Select(select) = &mut *query.body {
        select.from = vec![table.clone()];
        select.selection = Some(match delete.selection.clone() {
            // polars SQL has EXISTS only as a whole condition.
            Some(ast::Expr::Exists { subquery, negated }) => ast::Expr::Exists {
                subquery,
                negated: !negated,
            },
            Some(condition) => ast::Expr::IsNotTrue(Box::new(condition)),
            None => ast::Expr::value(ast::Value::Boolean(false)),
        });
    }
    Ok(Statement::Remaining {
        table: table.to_string(),
        query: Box::new(query),
    })
}

/// No rows, in the columns that the statement lists.
fn empty_table(create: &CreateTable) -> Result<LazyFrame> {
    let create = CreateTable {
        name: vec![ast::Ident::new("made")].into(),
        or_replace: false,
        ..create.clone()
    };
    let mut context = SQLContext::new();
    context::execute(&mut context, &create.to_string())
        .and_then(|_| context::execute(&mut context, "SELECT * FROM made"))
        .map_err(failure::worded)
}

fn create_empty(create: &CreateTable, catalog: &mut Catalog) -> Result<Option<Rows>> {
    let rows = match &create.like {
        Some(CreateTableLikeKind::Plain(like) | CreateTableLikeKind::Parenthesized(like)) => {
            plan(all_of(&like.name)?, catalog)
                .map_err(Error::unplaced)?
                .clear()
        }
        None => empty_table(create)?,
    };
    let outer = format!(
        "CREATE {} TABLE {} {} AS SELECT * FROM `{PLANNED}`",
        if create.or_replace { "OR REPLACE" } else { "" },
        if create.if_not_exists {
            "IF NOT EXISTS"
        } else {
            ""
        },
        in_backticks(&create.name)
    );
    over_rows(spark(&outer)?, rows, catalog).map_err(Error::unplaced)
}
