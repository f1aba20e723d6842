//! A SQL expression as a polars one.
//!
//! What SQL means depends on its columns' types, and a polars expression has no frame yet. So it becomes a function of
//! the columns that it names, and is resolved when polars calls that function.

mod comparisons;

use std::ops::ControlFlow;

use oxbook_data::catalog::{Catalog, Parameters, Variable};
use polars::prelude::named_serde::{ExprRegistry, set_named_serde_registry};
use polars::prelude::*;
use sqlparser::ast::{self, Select, SelectItem, visit_expressions};

use crate::error::{Error, Result};
use crate::function;
use crate::resolve::Planner;

const PLACEHOLDER: &str = "__oxbook_placeholder";

pub fn expression(text: &str, catalog: &Catalog) -> Expr {
    Deferred::parse(text, catalog).map_or_else(
        |error| failing(error.into_polars(text)),
        Deferred::into_expr,
    )
}

/// Lets polars read back a saved plan that holds such expressions.
pub fn allow_saved_expressions() {
    set_named_serde_registry(Arc::new(Saved));
}

struct Saved;

impl ExprRegistry for Saved {
    fn get_function(&self, _: &str, payload: &[u8]) -> Option<Arc<dyn AnonymousColumnsUdf>> {
        let (text, parameters): (String, Parameters) = serde_json::from_slice(payload).ok()?;
        let mut catalog = Catalog::default();
        parameters.into_iter().for_each(|(name, value)| {
            catalog.set_variable(&name, Some(Variable::Parameter(value)))
        });
        expression(&text, &catalog)
            .into_iter()
            .find_map(|part| match part {
                Expr::AnonymousFunction { function, .. } => {
                    Some(function.clone().materialize().ok()?.into_inner())
                }
                _ => None,
            })
    }
}

/// Reports `error` when polars first looks at the expression.
fn failing(error: PolarsError) -> Expr {
    let again = error.clone();
    lit(true).map(move |_| Err(error.clone()), move |_, _| Err(again.clone()))
}

struct Deferred {
    text: String,
    select: Box<Select>,
    name: String,
    catalog: Catalog,
}

impl Deferred {
    fn parse(text: &str, catalog: &Catalog) -> Result<Self> {
        let select = crate::parse::select_list(text, &mut |name| {
            Planner::new(catalog, catalog.parameters()).name_text(name)
        })?;
        let name = match select.projection.as_slice() {
            [
                SelectItem::ExprWithAlias { alias, .. }
                | SelectItem::UnnamedExpr(ast::Expr::Identifier(alias)),
            ] => alias.value.clone(),
            [SelectItem::UnnamedExpr(_)] => text.trim().to_owned(),
            _ => {
                return Err(Error::new(
                    "`expr` takes one expression. For a list, use `select_sql`.",
                ));
            }
        };
        Ok(Self {
            text: text.into(),
            select,
            name,
            catalog: catalog.without_tables(),
        })
    }

    fn plan(&self, frame: DataFrame) -> PolarsResult<LazyFrame> {
        let relation = Planner::new(&self.catalog, self.catalog.parameters())
            .select_from_frame(frame.lazy(), &self.select);
        relation
            .map_err(|error| error.into_polars(&self.text))?
            .into_frame()
    }

    fn into_expr(self) -> Expr {
        let mut names = Vec::new();
        let (mut aggregates, mut spans_rows) = (false, false);
        let recipe = self.recipe();
        let visited = visit_expressions(&self.select.projection, |expr| {
            match expr {
                ast::Expr::Identifier(name) => names.push(name.value.clone()),
                ast::Expr::CompoundIdentifier(parts) => names.push(parts[0].value.clone()),
                ast::Expr::Function(call) => {
                    match function::find(&call.name.to_string()).map(function::Function::body) {
                        _ if call.over.is_some() => spans_rows = true,
                        // This keeps polars from moving the call below an earlier filter.
                        _ if self.catalog.function(&call.name.to_string()).is_some() => {
                            spans_rows = true
                        }
                        _ if let Some(reduces) = crate::polars_sql::Call::reduces(call) => {
                            aggregates |= reduces
                        }
                        Some(function::Body::Aggregate(_) | function::Body::Ordered(_)) => {
                            aggregates = true
                        }
                        Some(function::Body::Random(_)) => spans_rows = true,
                        Some(function::Body::FileName) => {
                            return ControlFlow::Break("`input_file_name`");
                        }
                        Some(
                            function::Body::Generator(_)
                            | function::Body::TimeWindow(_)
                            | function::Body::Session(_),
                        ) => {
                            return ControlFlow::Break("A function that makes rows");
                        }
                        _ => {}
                    }
                }
                ast::Expr::Subquery(_)
                | ast::Expr::InSubquery { .. }
                | ast::Expr::Exists { .. } => {
                    return ControlFlow::Break("A subquery");
                }
                _ => {}
            }
            ControlFlow::Continue(())
        });
        if let ControlFlow::Break(what) = visited {
            return failing(
                Error::new(format!(
                    "{what} cannot be used in `expr`. Use `select_sql` or `sql`."
                ))
                .into_polars(""),
            );
        }
        let any_case = format!(
            "^(?i:{})$",
            names
                .iter()
                .map(|name| regex::escape(name))
                .collect::<Vec<_>>()
                .join("|")
        );
        // With no name to go by, any column tells how many rows there are. Only an exact name reaches a group's keys.
        let columns = if names.is_empty() {
            first()
        } else {
            by_name(names, false, false) | Selector::Matches(any_case.into())
        };
        // A struct keeps its fields' names, which polars' engines change on plain inputs. The constant keeps it from being
        // empty when a name is misspelt.
        let input = [as_struct(vec![
            lit(true).alias(PLACEHOLDER),
            columns.as_expr(),
        ])];
        let mut tests = match &self.select.projection[..] {
            [SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. }]
                if !aggregates && !spans_rows =>
            {
                comparisons::of(expr, &self.catalog)
            }
            _ => Vec::new(),
        };
        let (name, this) = (self.name.clone(), Arc::new(self));
        let typing = this.clone();
        let compute =
            move |input: &mut [Column]| this.compute(input[0].struct_()?.clone().unnest());
        let field = move |schema: &Schema, input: &[Field]| typing.field(schema, input[0].dtype());
        let mut call = if aggregates || spans_rows {
            apply_multiple(compute, input, field, aggregates)
        } else {
            map_multiple(compute, input, field)
        };
        if let (Expr::AnonymousFunction { function, .. }, Some(recipe)) = (&mut call, recipe) {
            let value = function.clone().materialize().ok();
            *function = LazySerde::Named {
                name: "sql".into(),
                payload: Some(recipe.into()),
                value,
            };
        }
        if !tests.is_empty() {
            tests.insert(0, call);
            call = all_horizontal(tests).unwrap_or_else(failing);
        }
        call.alias(name)
    }

    /// What [`Saved`] needs to make this again. A Rust function cannot be written down.
    fn recipe(&self) -> Option<Vec<u8>> {
        let text = self.text.to_lowercase();
        let mut parameters = self.catalog.parameters().clone();
        parameters.retain(|name, _| text.contains(&format!(":{}", name.to_lowercase())));
        let is_plain = !self
            .catalog
            .function_names()
            .any(|name| text.contains(name));
        serde_json::to_vec(&(&self.text, parameters))
            .ok()
            .filter(|_| is_plain)
    }

    fn compute(&self, frame: DataFrame) -> PolarsResult<Column> {
        let result = self.plan(frame)?.collect()?.into_columns().pop();
        result.ok_or_else(|| polars_err!(ComputeError: "`{}` gives no column", self.text))
    }

    fn field(&self, schema: &Schema, input: &DataType) -> PolarsResult<Field> {
        let DataType::Struct(inputs) = input else {
            polars_bail!(ComputeError: "`{}` was given {input}", self.text)
        };
        let plan = |schema: &Schema| self.plan(DataFrame::empty_with_schema(schema));
        // The whole schema lets an error suggest the nearest column.
        let mut planned = plan(&inputs.iter().cloned().collect())
            .map_err(|error| plan(schema).err().unwrap_or(error))?;
        let dtype = planned
            .collect_schema()?
            .iter_values()
            .next()
            .cloned()
            .unwrap_or(DataType::Null);
        Ok(Field::new(self.name.as_str().into(), dtype))
    }
}
