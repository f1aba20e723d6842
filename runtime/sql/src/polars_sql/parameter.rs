//! Binds `:name`, as a literal in the tree.

use std::ops::ControlFlow;

use chrono::{DateTime, NaiveDate};
use oxbook_data::catalog::{Parameter, Parameters};
use sqlparser::ast::{Expr, Value, ValueWithSpan, VisitMut, VisitorMut};

use super::parse;
use crate::error::{Error, Result};
use crate::resolve::unknown_parameter;

pub fn bind(tree: &mut impl VisitMut, parameters: &Parameters) -> Result<()> {
    parse::outcome(tree.visit(&mut Binder(parameters)))
}

struct Binder<'a>(&'a Parameters);

impl VisitorMut for Binder<'_> {
    type Break = Error;

    fn pre_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        parse::flow(self.replace(expr))
    }
}

impl Binder<'_> {
    fn replace(&self, expr: &mut Expr) -> Result<()> {
        if let Expr::InList { list, negated, .. } = expr {
            for item in std::mem::take(list) {
                match self.value(&item)? {
                    Some(Parameter::List(values)) => {
                        list.extend(values.iter().map(literal).collect::<Result<Vec<_>>>()?)
                    }
                    _ => list.push(item),
                }
            }
            if list.is_empty() {
                *expr = Expr::value(Value::Boolean(*negated));
            }
        } else if let Some(value) = self.value(expr)? {
            *expr = literal(value)?;
        }
        Ok(())
    }

    fn value(&self, expr: &Expr) -> Result<Option<&Parameter>> {
        let Expr::Value(ValueWithSpan {
            value: Value::Placeholder(written),
            span,
        }) = expr
        else {
            return Ok(None);
        };
        let Some(name) = written.strip_prefix(':') else {
            return Ok(None);
        };
        let unknown = || unknown_parameter(name, self.0).at(*span);
        self.0.get(name).map(Some).ok_or_else(unknown)
    }
}

fn literal(value: &Parameter) -> Result<Expr> {
    parse::expression(&spell(value)?)
}

pub fn spell(value: &Parameter) -> Result<String> {
    let out_of_range = || Error::new("A bound date or time is out of range.");
    Ok(match value {
        Parameter::Boolean(flag) => flag.to_string(),
        Parameter::Integer(number) if i64::try_from(number.unsigned_abs()).is_ok() => {
            number.to_string()
        }
        Parameter::Integer(number) => format!("CAST('{number}' AS HUGEINT)"),
        // polars SQL reads a number as a float only if it has a point.
        Parameter::Float(number) if number.fract() == 0.0 => format!("{number:.1}"),
        Parameter::Float(number) if number.is_finite() => number.to_string(),
        Parameter::Float(number) => format!("CAST('{number}' AS DOUBLE)"),
        Parameter::Text(text) => parse::quoted_text(text),
        Parameter::Date(days) => {
            let date = NaiveDate::from_epoch_days(*days).ok_or_else(out_of_range)?;
            format!("DATE '{date}'")
        }
        Parameter::Timestamp(micros) => {
            let time = DateTime::from_timestamp_micros(*micros).ok_or_else(out_of_range)?;
            format!("TIMESTAMP '{}'", time.naive_utc())
        }
        Parameter::List(items) => {
            let items = items.iter().map(spell).collect::<Result<Vec<_>>>()?;
            format!("[{}]", items.join(", "))
        }
    })
}
