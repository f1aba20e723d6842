//! Spark's functions, as rows in tables: a file for each family.

pub mod aggregate;
mod calendar;
pub mod collection;
mod conditional;
pub mod datetime;
pub mod generator;
mod java_time;
pub mod lambda;
pub mod math;
mod pattern;
mod signature;
pub mod string;
mod window;

use std::collections::HashMap;
use std::sync::LazyLock;

use oxbook_data::suggestion;

use crate::error::{Error, Result, bail};

use crate::value::{Datum, Typed, strict};

pub struct Function {
    /// Its name, then its aliases, with spaces between.
    pub names: &'static str,
    /// Its parameters' types. `?` marks an optional one, `=` gives a default, and `...` any number more.
    pub parameters: &'static str,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub enum Body {
    /// Computes one row's result, of the named type, from arguments of which none is NULL.
    Row(&'static str, fn(&[Datum]) -> Datum),
    /// Builds an expression, and chooses its type.
    Plan(fn(&[Typed]) -> Result<Typed>),
    Aggregate(fn(&mut aggregate::Aggregation, &[Typed]) -> Result<Typed>),
    
    Window(window::Builder),
    Generator(fn(&[Typed]) -> Result<generator::Generated>),
    Lambda(lambda::LambdaBuilder),
    /// Also given each row's position.
    Random(fn(&[Typed], Typed) -> Result<Typed>),
}

const fn row(
    names: &'static str,
    parameters: &'static str,
    result: &'static str,
    compute: fn(&[Datum]) -> Datum,
) -> Function {
    Function { names, parameters, body: Body::Row(result, compute) }
}

const fn plan(names: &'static str, parameters: &'static str, build: fn(&[Typed]) -> Result<Typed>) -> Function {
    Function { names, parameters, body: Body::Plan(build) }
}

pub const FAMILIES: &[(&str, &[Function])] = &[
    ("Aggregate", aggregate::FUNCTIONS),
    ("Window", window::FUNCTIONS),
    ("Conditional", conditional::FUNCTIONS),
    ("Math", math::FUNCTIONS),
    ("String", string::FUNCTIONS),
    ("Pattern", pattern::FUNCTIONS),
    ("Date and time", datetime::FUNCTIONS),
    ("Array, map and struct", collection::FUNCTIONS),
    ("Higher-order", lambda::FUNCTIONS),
    ("Generator", generator::FUNCTIONS),
];

static BY_NAME: LazyLock<HashMap<&str, &Function>> = LazyLock::new(|| {
    let functions = FAMILIES.iter().flat_map(|(_, functions)| *functions);
    functions.flat_map(|function| function.names.split(' ').map(move |name| (name, function))).collect()
});

pub fn find(name: &str) -> Option<&'static Function> {
    BY_NAME.get(name.to_lowercase().as_str()).copied()
}

/// Every name, in order. The operators are left out.
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = BY_NAME.keys().copied().filter(|name| name.starts_with(char::is_alphabetic)).collect();
    names.sort_unstable();
    names
}

pub fn require(name: &str) -> Result<&'static Function> {
    find(name).ok_or_else(|| {
        Error::new(format!("The function `{name}` is unknown, or not supported.{}", suggestion(name, names())))
    })
}

/// Calls a scalar function by name.
pub fn call(name: &str, arguments: Vec<Typed>) -> Result<Typed> {
    let function = require(name)?;
    function.apply(&function.conform(name, arguments)?)
}

impl Function {
    /// Applies a scalar function to arguments that [`Self::conform`] has passed.
    pub fn apply(&self, arguments: &[Typed]) -> Result<Typed> {
        match self.body {
            Body::Row(result, compute) => strict(arguments, crate::parse::type_or_schema(result)?, compute),
            Body::Plan(build) => build(arguments),
            _ => bail!("`{}` is not a scalar function.", self.names),
        }
    }
}
