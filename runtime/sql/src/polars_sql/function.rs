//! One function of polars SQL, within a query that otherwise has Spark's meaning.

use std::ops::ControlFlow;

use oxbook_data::catalog::Parameter;
use polars::prelude::*;
use sqlparser::ast::{
    self, FunctionArg, FunctionArgExpr, FunctionArgumentClause, FunctionArguments, Ident, Spanned,
    Value, visit_expressions,
};

use super::udf::argument;
use super::{context, expression, failure, parameter, parse, query};
use crate::error::{Error, Result};
use crate::lower::aggregate::{self, Reducer};
use crate::value::{Type, Typed, text};
use crate::{function, notice};

pub const AGGREGATES: &[&str] = &[
    "array_agg",
    "avg",
    "corr",
    "count",
    "covar",
    "covar_pop",
    "covar_samp",
    "first",
    "group_concat",
    "last",
    "listagg",
    "max",
    "median",
    "min",
    "quantile_cont",
    "quantile_disc",
    "stddev",
    "stddev_samp",
    "stdev",
    "stdev_samp",
    "string_agg",
    "sum",
    "total",
    "var",
    "var_samp",
    "variance",
];
pub const READERS: &[&str] = &["read_csv", "read_ipc", "read_json", "read_parquet"];
/// These change the rows or the columns, or read other rows, so only the whole statement can be handed over.
const NEED_STATEMENT: &[&str] = &[
    "columns",
    "unnest",
    "row_number",
    "first_value",
    "last_value",
];
/// Spark has these too, and polars SQL takes arguments that Spark does not. So it is with the aggregates.
const OVERLOADED: &[&str] = &[
    "bit_and",
    "bit_or",
    "bit_xor",
    "date",
    "date_part",
    "div",
    "first_value",
    "last_value",
    "regexp_like",
    "row_number",
    "time",
    "timestamp",
    "trunc",
];
/// Those that polars' own list leaves out.
const UNLISTED: &[&str] = &[
    "bit_not",
    "bitand",
    "bitcount",
    "bitnot",
    "bitor",
    "bitxor",
    "datetime",
    "div",
    "normalize",
    "split_part",
    "string_to_array",
    "time",
    "timestamp",
    "trunc",
    "truncate",
    "xor",
];
/// Spark's function is tried first, so each of these within another doubles the work.
const MAX_NESTED_CALLS: usize = 12;

/// Whether polars-sql, as it was built, knows the name.
pub fn is_function(name: &str) -> bool {
    let is_unknown = |error: PolarsError| error.to_string().starts_with("unsupported function");
    let name = name.to_lowercase();
    READERS.contains(&name.as_str())
        || !context::expression(&format!("{}()", parse::quoted_name(&name))).is_err_and(is_unknown)
}

pub fn names() -> Vec<String> {
    let mut names = [
        &polars::sql::keywords::all_functions(),
        AGGREGATES,
        UNLISTED,
    ]
    .concat();
    names.sort_unstable();
    names.dedup();
    names.retain(|name| is_function(name));
    names.into_iter().map(Into::into).collect()
}

/// The rows of a call such as `read_csv('path')`, if it is one. `constant` evaluates its argument.
pub fn table_function(
    written: &ast::ObjectName,
    arguments: &[&ast::Expr],
    constant: impl FnOnce(&ast::Expr) -> Result<Typed>,
) -> Result<Option<LazyFrame>> {
    let name = written.to_string().to_lowercase();
    if !READERS.contains(&name.as_str()) {
        return Ok(None);
    }
    let path = match arguments {
        [path] => Some(constant(path)?).filter(|path| path.ty == Type::String),
        _ => None,
    };
    let path = path.and_then(|path| path.constant);
    let path = path.ok_or_else(|| Error::new(format!("`{name}` takes one path.")))?;
    notice::supplied(&name);
    let rows = query::files(&name, path.text());
    rows.map(Some).map_err(|error| error.at(written.span()))
}

/// A call that Spark has refused, by its name or for its arguments.
pub struct Call {
    name: String,
    call: ast::Function,
}

impl Call {
    /// `None` if polars SQL has nothing to add.
    pub fn new(call: &ast::Function) -> Option<Self> {
        let name = call.name.to_string().to_lowercase();
        let own_name = if name == "extract" {
            "date_part"
        } else {
            &name
        };
        let is_usable = OVERLOADED.contains(&own_name)
            || AGGREGATES.contains(&own_name)
            || function::require(own_name).is_err() && !READERS.contains(&own_name);
        (is_usable && is_function(own_name)).then(|| Self {
            call: ast::Function {
                name: vec![Ident::new(own_name)].into(),
                ..call.clone()
            },
            name: name.clone(),
        })
    }

    pub fn is_aggregate(&self) -> bool {
        AGGREGATES.contains(&self.name.as_str())
    }

    /// Whether the call gives one value for many rows, if that is for polars SQL to say.
    pub fn reduces(call: &ast::Function) -> Option<bool> {
        let mut own = Self::new(call)?;
        let is_bitwise = own.name.starts_with("bit_") && own.operands().len() == 2;
        (is_bitwise || function::require(&own.name).is_err()).then(|| own.is_aggregate())
    }

    /// The expressions that Spark must resolve, or `None` if the call cannot be answered on its own.
    pub fn arguments(&mut self) -> Option<Vec<ast::Expr>> {
        let has_star = matches!(&self.call.args, FunctionArguments::List(list) if list.args.iter().any(|argument| {
            !matches!(argument, FunctionArg::Unnamed(FunctionArgExpr::Expr(_)))
        }));
        let needs_statement = has_star
            || self.call.over.is_some()
            || NEED_STATEMENT.contains(&self.name.as_str())
            || self.nested_calls() > MAX_NESTED_CALLS;
        (!needs_statement).then(|| {
            self.operands()
                .into_iter()
                .map(|expr| expr.clone())
                .collect()
        })
    }

    fn nested_calls(&self) -> usize {
        let mut count = 0;
        let _ = visit_expressions(&self.call, |expr| {
            if let ast::Expr::Function(call) = expr {
                count += usize::from(function::require(&call.name.to_string()).is_ok());
            }
            ControlFlow::<()>::Continue(())
        });
        if function::require(&self.name).is_ok() {
            count
        } else {
            0
        }
    }

    /// The arguments, then the keys of `ORDER BY`, then the condition of `FILTER`.
    fn operands(&mut self) -> Vec<&mut ast::Expr> {
        let mut operands = Vec::new();
        if let FunctionArguments::List(list) = &mut self.call.args {
            // The second argument of `normalize` is a bare word, and no column.
            let count = if self.name == "normalize" {
                1
            } else {
                usize::MAX
            };
            for argument in list.args.iter_mut().take(count) {
                if let FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) = argument {
                    operands.push(expr);
                }
            }
            for clause in &mut list.clauses {
                if let FunctionArgumentClause::OrderBy(keys) = clause {
                    operands.extend(keys.iter_mut().map(|key| &mut key.expr));
                }
            }
        }
        operands.extend(self.call.filter.as_deref_mut());
        operands
    }

    /// Tells the call from one that differs in anything but its operands.
    pub fn shape(&self) -> String {
        let mut shape = Self {
            name: self.name.clone(),
            call: self.call.clone(),
        };
        for operand in shape.operands() {
            *operand = ast::Expr::value(Value::Null);
        }
        shape.call.to_string()
    }

    /// `values` are those of [`Self::arguments`]. An aggregate is added to `reducer`.
    pub fn apply(mut self, values: &[Typed], reducer: &mut Reducer) -> Result<Typed> {
        let is_aggregate = self.is_aggregate();
        if self.call.filter.is_some() && !is_aggregate {
            return Err(Error::unsupported(format!("FILTER on `{}`", self.name)));
        }
        let inputs = self.bind(values)?;
        let mut call = ast::Expr::Function(self.call);
        expression::mend(&mut call)?;
        let template = context::expression(&call.to_string()).map_err(failure::worded)?;
        // Spark reads 1.5 as a decimal where polars reads a float, and many of polars' functions take only floats.
        let (inputs, ty) = match result_type(&template, &inputs) {
            Ok(ty) => (inputs, ty),
            Err(error) => {
                let floats = inputs.iter().map(as_float).collect::<Result<Vec<_>>>()?;
                let ty = result_type(&template, &floats).map_err(|_| failure::worded(error))?;
                (floats, ty)
            }
        };
        let over = |inputs: &[Expr]| {
            template.clone().map_expr(|part| {
                let is_named = |place: &usize| part == col(argument(*place));
                let place = (0..inputs.len()).find(is_named);
                place.map_or(part, |place| inputs[place].clone())
            })
        };
        notice::supplied(&self.name);
        if is_aggregate {
            return Ok(reducer.add(aggregate::Kind::Other, &inputs, ty, &over));
        }
        let inputs: Vec<_> = inputs.into_iter().map(|input| input.expr).collect();
        Ok(Typed::new(over(&inputs).cast(ty.dtype()), ty))
    }

    /// Puts a column in the place of each operand, and gives their values. polars wants some as literals.
    fn bind(&mut self, values: &[Typed]) -> Result<Vec<Typed>> {
        let first_literal = usize::from(self.is_aggregate());
        let mut inputs: Vec<Typed> = Vec::new();
        for (place, (operand, value)) in self.operands().into_iter().zip(values).enumerate() {
            if let Some(literal) = literal(value).filter(|_| place >= first_literal) {
                *operand = parse::expression(&literal)?;
                continue;
            }
            let known = inputs.iter().position(|input| input.expr == value.expr);
            let name = argument(known.unwrap_or(inputs.len()));
            inputs.extend(known.is_none().then(|| value.clone()));
            *operand = ast::Expr::Identifier(Ident::new(name));
        }
        Ok(inputs)
    }
}

fn literal(value: &Typed) -> Option<String> {
    let constant = value.constant.as_ref()?;
    let spelt = text::format(constant, &value.ty);
    match &value.ty {
        _ if constant.is_null() => (value.ty == Type::Null).then(|| "NULL".into()),
        Type::String => Some(parse::quoted_text(&spelt)),
        ty if ty.is_integer() => parameter::spell(&Parameter::Integer(spelt.parse().ok()?)).ok(),
        ty if ty.is_numeric() => parameter::spell(&Parameter::Float(spelt.parse().ok()?)).ok(),
        _ => None,
    }
}

fn as_float(value: &Typed) -> Result<Typed> {
    match value.ty {
        Type::Decimal(..) => value.cast(&Type::Double),
        _ => Ok(value.clone()),
    }
}

/// polars finds some wrong types only when it runs, so it is run on no rows.
fn result_type(template: &Expr, inputs: &[Typed]) -> PolarsResult<Type> {
    let fields = inputs.iter().enumerate();
    let fields = fields.map(|(place, input)| Field::new(argument(place).into(), input.ty.dtype()));
    let empty = DataFrame::empty_with_schema(&fields.collect());
    let result = context::guarded(|| empty.lazy().select([template.clone()]).collect())?;
    Ok(Type::of(result.columns()[0].dtype()))
}
