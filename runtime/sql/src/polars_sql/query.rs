//! A whole query: its tables, `WITH`, set operations and `VALUES`.
//!
//! Each `SELECT` goes to a context of its own, over tables that are already planned. Left to itself, polars SQL prefers
//! a table to a CTE of the same name, ignores a nested `WITH`, and gives a chain of set operations one operator.

use std::cell::RefCell;

use oxbook_data::catalog::{Catalog, Parameters, Table, same_name};
use oxbook_data::{Repeat, Source, read_source, suggestion};
use polars::prelude::*;
use sqlparser::ast::{Ident, Query, SetExpr, TableAlias, Values};

use super::expression::refusal;
use super::{context, failure, parameter, parse, select};
use crate::error::{Error, Result, bail};
use crate::parse::statement::TableName;

const MAX_VIEW_DEPTH: usize = 100;
/// The table that stands for a body other than a `SELECT`.
const BODY: &str = "the body";

thread_local! {
    /// The views being expanded. A view of the other dialect may stand between two of them.
    static VIEWS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub struct Planner<'a> {
    pub catalog: &'a Catalog,
    /// Where a table with no database is looked for.
    database: &'a str,
    /// The common table expressions in scope, innermost last.
    ctes: Vec<(String, LazyFrame)>,
    /// How many subqueries have failed on their own, as a correlated one does.
    pub failed_subqueries: usize,
}

pub fn plan(
    mut query: Query,
    catalog: &Catalog,
    parameters: &Parameters,
    database: &str,
) -> Result<LazyFrame> {
    parameter::bind(&mut query, parameters)?;
    let mut planner = Planner {
        catalog,
        database,
        ctes: Vec::new(),
        failed_subqueries: 0,
    };
    planner.query(query)
}

/// The rows of `view`, which is written in polars SQL.
pub fn view(name: &str, view: &Table, catalog: &Catalog) -> Result<LazyFrame> {
    struct Expanding;
    impl Drop for Expanding {
        fn drop(&mut self) {
            VIEWS.with_borrow_mut(Vec::pop);
        }
    }

    let Table::Query {
        sql,
        columns,
        parameters,
        database,
        ..
    } = view
    else {
        bail!("`{name}` is not a query.");
    };
    refuse_cycle(name)?;
    if VIEWS.with_borrow(Vec::len) >= MAX_VIEW_DEPTH {
        bail!("Views may nest {MAX_VIEW_DEPTH} deep.");
    }
    VIEWS.with_borrow_mut(|views| views.push(name.into()));
    let _expanding = Expanding;
    let query = parse::query(&parse::tokens(sql)?)?;
    renamed(plan(query, catalog, parameters, database)?, columns)
}

fn refuse_cycle(name: &str) -> Result<()> {
    if VIEWS.with_borrow(|views| views.iter().any(|view| same_name(view, name))) {
        bail!("A view cannot read itself. Give the new one another name.");
    }
    Ok(())
}

fn renamed(mut frame: LazyFrame, names: &[String]) -> Result<LazyFrame> {
    if names.is_empty() {
        return Ok(frame);
    }
    let schema = frame.collect_schema()?;
    if names.len() != schema.len() {
        bail!(
            "{} column name(s) are given for {} column(s).",
            names.len(),
            schema.len()
        );
    }
    let columns = schema.iter_names().zip(names);
    let columns = columns.map(|(old, new)| Expr::Column(old.clone()).alias(new));
    Ok(frame.select(columns.collect::<Vec<_>>()))
}

pub fn aliased(frame: LazyFrame, alias: &TableAlias) -> Result<LazyFrame> {
    let names = alias.columns.iter().map(|column| parse::name(&column.name));
    renamed(frame, &names.collect::<Vec<_>>()).map_err(|error| error.at(alias.name.span))
}

/// One of polars' table functions, such as `read_csv`.
pub fn files(function: &str, path: &str) -> Result<LazyFrame> {
    // polars would look for credentials at the instance-metadata address.
    if path.contains("://") {
        let format = function.trim_start_matches("read_");
        return Ok(Source::new(path).format(format).read()?);
    }
    let query = format!("SELECT * FROM {function}({})", parse::quoted_text(path));
    context::execute_over(&[], &query).map_err(failure::worded)
}

impl Planner<'_> {
    pub fn query(&mut self, query: Query) -> Result<LazyFrame> {
        let outer_ctes = self.ctes.len();
        let frame = self.with_ctes(query);
        self.ctes.truncate(outer_ctes);
        frame
    }

    fn with_ctes(&mut self, mut query: Query) -> Result<LazyFrame> {
        if let Some(with) = query.with.take() {
            if with.recursive {
                return Err(refusal("WITH RECURSIVE").at(with.with_token.0.span));
            }
            for cte in with.cte_tables {
                let frame = aliased(self.query(*cte.query)?, &cte.alias)?;
                self.ctes.push((parse::name(&cte.alias.name), frame));
            }
        }
        if matches!(*query.body, SetExpr::Select(_)) {
            return select::plan(self, query);
        }
        // What is left, such as ORDER BY, applies to the body's result.
        let all = parse::all_of(&parse::quoted_name(BODY))?;
        let result = self.body(*std::mem::replace(&mut query.body, all.body))?;
        self.over(BODY, result, query)
    }

    /// Plans a query that reads `rows` as the table `name`.
    pub fn over(&mut self, name: &str, rows: LazyFrame, query: Query) -> Result<LazyFrame> {
        self.ctes.push((name.into(), rows));
        let frame = select::plan(self, query);
        self.ctes.pop();
        frame
    }

    #[recursive::recursive]
    fn body(&mut self, body: SetExpr) -> Result<LazyFrame> {
        match body {
            SetExpr::Query(query) => self.query(*query),
            SetExpr::Select(_) => {
                let mut query = parse::query(&parse::tokens("SELECT 1")?)?;
                *query.body = body;
                select::plan(self, query)
            }
            SetExpr::Values(values) => rows(values),
            SetExpr::Table(table) => {
                let parts = [table.schema_name, table.table_name].into_iter().flatten();
                self.table(&parts.map(Ident::new).collect::<Vec<_>>())
            }
            SetExpr::SetOperation {
                left,
                op,
                set_quantifier,
                right,
            } => {
                let tables = [("a", &self.body(*left)?), ("b", &self.body(*right)?)];
                let query = format!("SELECT * FROM a {op} {set_quantifier} SELECT * FROM b");
                context::execute_over(&tables, &query).map_err(failure::worded)
            }
            _ => Err(refusal("A statement within a query")),
        }
    }

    /// Keeps polars' own types, which Spark's planner would change.
    pub fn table(&self, parts: &[Ident]) -> Result<LazyFrame> {
        let names: Vec<_> = parts.iter().map(parse::name).collect();
        let warehouse = self.catalog.warehouse();
        let frame = match (&names[..], parts) {
            ([name], _) => self.named_table(name),
            _ if names.len() > 2 || self.catalog.table(&names.join(".")).is_some() => {
                self.by_spark(parts)
            }
            ([first, second], [_, written]) => match warehouse.check_database(first) {
                Ok(()) => self.stored_table(first, second),
                Err(_) if written.quote_style.is_some() => {
                    Ok(Source::new(second).format(first).read()?)
                }
                Err(unknown) => Err(unknown.into()),
            },
            _ => Err(self.unknown_table(&names.join("."))),
        };
        let place = sqlparser::tokenizer::Span::union_iter(parts.iter().map(|part| part.span));
        frame.map_err(|error| error.at(place))
    }

    fn named_table(&self, name: &str) -> Result<LazyFrame> {
        if let Some((_, frame)) = self.ctes.iter().rfind(|(cte, _)| same_name(cte, name)) {
            return Ok(frame.clone());
        }
        match self.catalog.table(name) {
            None => self.stored_table(self.database, name),
            Some(table) => {
                refuse_cycle(name)?;
                match table {
                    Table::Frame(frame) => Ok((**frame).clone()),
                    Table::Files(source) => Ok(read_source(source, None, Repeat::Never)?),
                    Table::Query {
                        is_polars: true, ..
                    } => view(name, table, self.catalog)
                        .map_err(|error| error.within(&format!("the view `{name}`"))),
                    Table::Query { .. } => self.by_spark(&[Ident::new(name)]),
                }
            }
        }
    }

    fn by_spark(&self, parts: &[Ident]) -> Result<LazyFrame> {
        let mut spark = crate::resolve::Planner::new(self.catalog, self.catalog.parameters());
        Ok(spark
            .table_named(&TableName::of(parts)?, None)?
            .into_frame()?)
    }

    fn stored_table(&self, database: &str, name: &str) -> Result<LazyFrame> {
        let stored = self
            .catalog
            .warehouse()
            .definition(&format!("{database}.{name}"))?;
        if stored.is_some_and(|(definition, _)| definition.view.is_some()) {
            return self.by_spark(&[Ident::new(database), Ident::new(name)]);
        }
        let rows = self
            .catalog
            .warehouse()
            .read(&format!("{database}.{name}"))?;
        rows.ok_or_else(|| self.unknown_table(name))
    }

    fn unknown_table(&self, name: &str) -> Error {
        let stored = self.catalog.warehouse().names().unwrap_or_default();
        let others = self.ctes.iter().map(|(cte, _)| cte).chain(&stored);
        let known = others.map(String::as_str).chain(self.catalog.names());
        Error::new(format!(
            "Unknown table `{name}`.{}",
            suggestion(name, known)
        ))
    }
}

/// polars SQL takes each column's type from its first row, and bends the others to it.
fn rows(values: Values) -> Result<LazyFrame> {
    let width = values.rows.first().map_or(0, |row| row.content.len());
    let mut columns = vec![Vec::new(); width];
    for row in values.rows {
        let place = row.opening_token.0.span;
        if row.content.len() != width {
            let count = row.content.len();
            let message = format!("This row has {count} value(s), but the first has {width}.");
            return Err(Error::new(message).at(place));
        }
        for (column, cell) in columns.iter_mut().zip(row.content) {
            column.push(constant(cell).map_err(|error| error.at(place))?);
        }
    }
    let columns = columns.iter().enumerate().map(|(place, cells)| {
        Series::from_any_values(format!("column_{place}").into(), cells, false).map(Column::from)
    });
    Ok(DataFrame::new_infer_height(columns.collect::<PolarsResult<_>>()?)?.lazy())
}

fn constant(mut cell: sqlparser::ast::Expr) -> Result<AnyValue<'static>> {
    super::expression::mend_all(&mut cell)?;
    let expr = context::expression(&cell.to_string()).map_err(failure::worded)?;
    if let Expr::Literal(literal) = &expr
        && let Some(value) = literal.to_any_value()
    {
        return Ok(value.into_static());
    }
    let computed = DataFrame::empty().lazy().select([expr]).collect();
    let computed = computed.map_err(failure::worded)?;
    Ok(computed.columns()[0].get(0)?.into_static())
}
