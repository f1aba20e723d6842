//! One `SELECT`: registers its tables, mends its clauses, and has `SQLContext` plan it.

use std::ops::ControlFlow;

use polars::prelude::{Arc, LazyFrame, by_name};
use polars::sql::{FunctionOptions, SQLContext};
use sqlparser::ast::{
    Expr, FunctionArg, FunctionArgExpr, Ident, NamedWindowDefinition, Query, Select, SetExpr,
    Spanned, TableAlias, TableFactor, Value, VisitMut, VisitorMut,
};

use super::expression::{self, refusal};
use super::join;
use super::query::{self, Planner};
use super::schemas::Schemas;
use super::udf::{Functions, argument};
use super::{clauses, context, failure, grouping, parse, window};
use crate::error::{Error, Result, bail};

/// A correlated subquery is walked twice, and so are those within it.
const MAX_FAILED_SUBQUERIES: usize = 500;

/// The body of `query` must be a `SELECT`.
pub fn plan(planner: &mut Planner, mut query: Query) -> Result<LazyFrame> {
    let written = query.clone();
    let mut scope = Scope {
        planner,
        context: SQLContext::new(),
        schemas: Schemas::default(),
        functions: Functions::default(),
        windows: Vec::new(),
        tables: Vec::new(),
        bracketed_joins: 0,
    };
    if let SetExpr::Select(select) = &mut *query.body {
        clauses::check_wildcards(select)?;
        parse::outcome(select.from.visit(&mut scope))?;
        clauses::merge_columns(select)?;
    }
    let Some(over_groups) = grouping::split(&mut query, &scope.schemas)? else {
        let hidden = clauses::hoist(&mut query, &scope.schemas)?;
        let frame = scope.execute(query, &written)?;
        if hidden.is_empty() {
            return Ok(frame);
        }
        return Ok(frame.drop(by_name(hidden, true, false)));
    };
    let groups = scope.execute(query, &written)?;
    planner.over(grouping::GROUPS, groups, over_groups)
}

struct Scope<'p, 'a> {
    planner: &'p mut Planner<'a>,
    context: SQLContext,
    schemas: Schemas,
    functions: Functions,
    windows: Vec<NamedWindowDefinition>,
    /// Each table of the statement, with its own name if it has one.
    tables: Vec<(Option<String>, LazyFrame)>,
    /// How many joins in brackets are open.
    bracketed_joins: usize,
}

impl VisitorMut for Scope<'_, '_> {
    type Break = Error;

    fn pre_visit_table_factor(&mut self, factor: &mut TableFactor) -> ControlFlow<Error> {
        self.bracketed_joins += usize::from(matches!(factor, TableFactor::NestedJoin { .. }));
        parse::flow(self.factor(factor))
    }

    fn post_visit_table_factor(&mut self, factor: &mut TableFactor) -> ControlFlow<Error> {
        self.bracketed_joins -= usize::from(matches!(factor, TableFactor::NestedJoin { .. }));
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        match expr {
            Expr::InSubquery { subquery, .. } => parse::flow(self.subquery(subquery)),
            _ => {
                expression::subtract_signed(expr, &self.schemas);
                ControlFlow::Continue(())
            }
        }
    }

    fn post_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        parse::flow(self.expression(expr))
    }

    fn post_visit_select(&mut self, select: &mut Select) -> ControlFlow<Error> {
        // polars compares two bare literals by their spelling, so that NULL = NULL.
        if let Some(Expr::BinaryOp { left, right, .. }) = &mut select.selection
            && matches!((&**left, &**right), (Expr::Value(_), Expr::Value(_)))
        {
            **left = Expr::Nested(left.clone());
        }
        parse::flow(join::mend(select, &self.schemas))
    }
}

impl Scope<'_, '_> {
    fn execute(mut self, mut query: Query, written: &Query) -> Result<LazyFrame> {
        let mut items = Vec::new();
        let mut has_window = false;
        if let SetExpr::Select(select) = &mut *query.body {
            items.clone_from(&select.projection);
            has_window = parse::has_window(&items) || parse::has_window(&select.qualify);
            let mut windows = std::mem::take(&mut select.named_window);
            parse::outcome(windows.visit(&mut self))?;
            self.windows = windows;
        }
        parse::outcome(query.visit(&mut self))?;
        if let SetExpr::Select(select) = &mut *query.body {
            clauses::keep_names(&mut select.projection, &items);
            // polars wants to see a window here, and the mended ones no longer look like any.
            if let Some(condition) = select.qualify.as_mut().filter(|_| has_window) {
                *condition = parse::expression(&format!("({condition}) AND count(*) OVER () > 0"))?;
            }
        }
        // In polars SQL, a table that has an alias keeps its own name too.
        if let [(Some(name), frame)] = &self.tables[..] {
            self.context.register(name, frame.clone());
        }
        let mut context = self
            .context
            .with_function_registry(Arc::new(self.functions));
        context::execute(&mut context, &query.to_string())
            .map_err(|error| failure::placed(error, written, &self.schemas.columns()))
    }

    /// Gives the table a name of its own, so that an alias can never be taken for another table.
    fn register(&mut self, mut frame: LazyFrame) -> Result<Ident> {
        let name = self
            .schemas
            .add(frame.collect_schema().map_err(failure::worded)?);
        self.context.register(&name.value, frame);
        Ok(name)
    }

    fn factor(&mut self, factor: &mut TableFactor) -> Result<()> {
        let (frame, own_name, alias, sample) = match factor {
            TableFactor::Table { name, .. } if self.schemas.get(name).is_some() => {
                return Ok(());
            }
            TableFactor::Table {
                name,
                alias,
                args,
                sample,
                with_hints,
                version: None,
                with_ordinality: false,
                partitions,
                ..
            } if with_hints.is_empty() && partitions.is_empty() => {
                let parts = name.0.iter().filter_map(|part| part.as_ident());
                let parts: Vec<_> = parts.cloned().collect();
                let frame = match args {
                    Some(list) => read(&name.to_string(), &list.args),
                    None => self.planner.table(&parts),
                };
                let frame = frame.map_err(|error| error.at(name.span()))?;
                (frame, parts.last().cloned(), alias, sample)
            }
            TableFactor::Derived {
                lateral: false,
                subquery,
                alias,
                sample,
            } => {
                let frame = self.planner.query((**subquery).clone())?;
                (frame, None, alias, sample)
            }
            TableFactor::UNNEST {
                with_ordinality: true,
                ..
            } => return Err(refusal("WITH ORDINALITY")),
            _ => return Ok(()),
        };
        let frame = alias.iter().try_fold(frame, query::aliased)?;
        let name = self.register(frame.clone())?;
        self.tables
            .push((own_name.as_ref().map(parse::name), frame.clone()));
        let visible = alias.take().map(|alias| alias.name).or(own_name);
        // polars forgets an alias at the closing bracket.
        if let Some(visible) = visible.as_ref().filter(|_| self.bracketed_joins > 0) {
            self.context.register(&parse::name(visible), frame);
        }
        *factor = TableFactor::Table {
            name: vec![name].into(),
            alias: visible.map(|name| TableAlias {
                explicit: true,
                name,
                columns: Vec::new(),
                at: None,
            }),
            args: None,
            with_hints: Vec::new(),
            version: None,
            with_ordinality: false,
            partitions: Vec::new(),
            json_path: None,
            sample: sample.take(),
            index_hints: Vec::new(),
        };
        Ok(())
    }

    /// One that reads an outer column fails on its own, and is left for polars to turn into a join.
    fn subquery(&mut self, subquery: &mut Query) -> Result<()> {
        if self.planner.failed_subqueries > MAX_FAILED_SUBQUERIES {
            bail!("The correlated subqueries are too many, or nest too deeply. Use joins.");
        }
        match self.planner.query(subquery.clone()) {
            Ok(frame) => {
                *subquery = parse::all_of(&self.register(frame)?)?;
            }
            Err(error) if subquery.with.is_some() || parse::has_window(subquery) => {
                return Err(error);
            }
            Err(_) => self.planner.failed_subqueries += 1,
        }
        Ok(())
    }

    fn expression(&mut self, expr: &mut Expr) -> Result<()> {
        let Expr::Function(call) = expr else {
            expression::differ_from_any(expr, &self.schemas)?;
            return expression::mend(expr);
        };
        let name = call.name.to_string();
        if call.over.is_some() {
            *expr = window::mend(call, &self.windows, &mut self.functions)?;
        } else if self.planner.catalog.function(&name).is_some() {
            let count = parse::arguments(&mut call.args).len();
            let arguments: Vec<_> = (0..count).map(argument).collect();
            let text = format!("{name}({})", arguments.join(", "));
            let catalog = self.planner.catalog.without_tables();
            let plan = move |frame| {
                crate::select(frame, &text, &catalog).map_err(|error| error.into_polars(""))
            };
            let options = FunctionOptions::elementwise();
            let stand_in = self.functions.add(&name, options, Arc::new(plan));
            call.name = vec![Ident::new(stand_in)].into();
        } else {
            expression::mend(expr)?;
        }
        Ok(())
    }
}

fn read(function: &str, arguments: &[FunctionArg]) -> Result<LazyFrame> {
    let function = function.to_lowercase();
    if !super::function::READERS.contains(&function.as_str()) {
        let error = refusal(&format!("The table function `{function}`"));
        return Err(error.of_kind(crate::error::Kind::NotPolars));
    }
    if let [FunctionArg::Unnamed(FunctionArgExpr::Expr(Expr::Value(path)))] = arguments
        && let Value::SingleQuotedString(path) = &path.value
    {
        return query::files(&function, &path.replace("''", "'"));
    }
    bail!("`{function}` takes one path, in single quotes.")
}
