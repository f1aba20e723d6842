//! Calls a Rust function that a cell registered.

use std::panic::{AssertUnwindSafe, catch_unwind};

use oxbook_data::catalog::{Parameter, UserFunction};

use super::signature::Kind;
use crate::error::{Result, bail};
use crate::value::{Datum, Type, Typed, lazy, rowwise};

pub fn call(name: &str, function: &UserFunction, arguments: &[Typed]) -> Result<Typed> {
    let types: Vec<_> = function.parameters.iter().map(Type::of).collect();
    if arguments.len() != types.len() {
        bail!(
            "`{name}` takes ({}), but was given {} argument(s).",
            parameters(function),
            arguments.len()
        );
    }
    let conform = |(place, (argument, ty)): (usize, (&Typed, &Type))| {
        let kind = match ty {
            Type::Boolean => Kind::Boolean,
            Type::String => Kind::String,
            _ => Kind::Number,
        };
        if kind.accept(&argument.ty).is_none() {
            bail!(
                "Argument {} of `{name}` must be {ty}, but is {}.",
                place + 1,
                argument.ty
            );
        }
        argument.cast(ty)
    };
    let arguments = arguments
        .iter()
        .zip(&types)
        .enumerate()
        .map(conform)
        .collect::<Result<Vec<_>>>()?;
    let apply = |arguments: &[Typed]| {
        let name = name.to_owned();
        let compute = function.compute.clone();
        rowwise(arguments, Type::of(&function.result), move |row| {
            let row: Vec<_> = row.iter().map(to_rust).collect();
            match compute(&row) {
                Ok(result) => to_sql(result),
                Err(why) => Datum::Fault(format!("`{name}` failed: {why}").into()),
            }
        })
    };
    // A call on constants is made now. If it fails, it is left for a row that reaches it.
    let value = match catch_unwind(AssertUnwindSafe(|| apply(&arguments))) {
        Ok(Ok(value)) => value,
        _ => {
            let as_variable = |argument: Typed| Typed::new(argument.expr, argument.ty);
            apply(&arguments.into_iter().map(as_variable).collect::<Vec<_>>())?
        }
    };
    Ok(Typed {
        expr: lazy::mark(value.expr),
        ..value
    })
}

fn to_rust(value: &Datum) -> Option<Parameter> {
    match value {
        Datum::Bool(value) => Some(Parameter::Boolean(*value)),
        Datum::Int(value) => Some(Parameter::Integer((*value).into())),
        Datum::Float(value) => Some(Parameter::Float(*value)),
        Datum::Text(text) => Some(Parameter::Text(text.to_string())),
        _ => None,
    }
}

fn to_sql(value: Option<Parameter>) -> Datum {
    match value {
        Some(Parameter::Boolean(value)) => value.into(),
        Some(Parameter::Integer(value)) => (value as i64).into(),
        Some(Parameter::Float(value)) => value.into(),
        Some(Parameter::Text(text)) => text.into(),
        _ => Datum::Null,
    }
}

pub fn parameters(function: &UserFunction) -> String {
    function
        .parameters
        .iter()
        .map(|dtype| Type::of(dtype).to_string())
        .collect::<Vec<_>>()
        .join(", ")
}
