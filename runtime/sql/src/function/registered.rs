//! Calls a Rust function that a cell registered.

use oxbook_data::catalog::{Parameter, UserFunction};

use crate::error::{Error, Result, bail};
use crate::value::{Datum, Type, Typed, rowwise};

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
        let accepted = super::signature::accepted(&ty.to_string(), &argument.ty);
        argument.cast(&accepted.ok_or_else(|| {
            Error::new(format!(
                "Argument {} of `{name}` must be {ty}, but is {}.",
                place + 1,
                argument.ty
            ))
        })?)
    };
    let arguments = arguments
        .iter()
        .zip(&types)
        .enumerate()
        .map(conform)
        .collect::<Result<Vec<_>>>()?;
    let compute = function.compute.clone();
    rowwise(&arguments, Type::of(&function.result), move |row| {
        let to_rust = |value: &Datum| match value {
            Datum::Bool(value) => Some(Parameter::Boolean(*value)),
            Datum::Int(value) => Some(Parameter::Integer((*value).into())),
            Datum::Float(value) => Some(Parameter::Float(*value)),
            Datum::Text(text) => Some(Parameter::Text(text.to_string())),
            _ => None,
        };
        match compute(&mut row.iter().map(to_rust)) {
            Some(Parameter::Boolean(value)) => value.into(),
            Some(Parameter::Integer(value)) => (value as i64).into(),
            Some(Parameter::Float(value)) => value.into(),
            Some(Parameter::Text(text)) => text.into(),
            None => Datum::Null,
        }
    })
}

pub fn parameters(function: &UserFunction) -> String {
    function
        .parameters
        .iter()
        .map(|dtype| Type::of(dtype).to_string())
        .collect::<Vec<_>>()
        .join(", ")
}
