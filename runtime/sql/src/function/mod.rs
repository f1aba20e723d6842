//! Spark's functions, as rows in tables: a file for each family.

pub mod aggregate;
mod calendar;
pub mod collection;
mod conditional;
pub mod datetime;
pub mod encoding;
mod format;
pub mod generator;
mod hash;
mod java_time;
mod json;
pub mod lambda;
pub mod math;
mod pattern;
pub mod random;
pub mod registered;
mod signature;
mod string;
mod window;

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use oxbook_data::catalog::Catalog;
use oxbook_data::suggestion;

pub use self::conditional::set_database;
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
    Function {
        names,
        parameters,
        body: Body::Row(result, compute),
    }
}

const fn plan(
    names: &'static str,
    parameters: &'static str,
    build: fn(&[Typed]) -> Result<Typed>,
) -> Function {
    Function {
        names,
        parameters,
        body: Body::Plan(build),
    }
}

pub const FAMILIES: &[(&str, &[Function])] = &[
    ("Aggregate", aggregate::FUNCTIONS),
    ("Window", window::FUNCTIONS),
    ("Conditional", conditional::FUNCTIONS),
    ("Math", math::FUNCTIONS),
    ("Random", random::FUNCTIONS),
    ("String", string::FUNCTIONS),
    ("Pattern", pattern::FUNCTIONS),
    ("Formatting", format::FUNCTIONS),
    ("Encoding", encoding::FUNCTIONS),
    ("Hash", hash::FUNCTIONS),
    ("JSON", json::FUNCTIONS),
    ("Date and time", datetime::FUNCTIONS),
    ("Array, map and struct", collection::FUNCTIONS),
    ("Higher-order", lambda::FUNCTIONS),
    ("Generator", generator::FUNCTIONS),
];

static BY_NAME: LazyLock<HashMap<&str, &Function>> = LazyLock::new(|| {
    let functions = FAMILIES.iter().flat_map(|(_, functions)| *functions);
    functions
        .flat_map(|function| function.names.split(' ').map(move |name| (name, function)))
        .collect()
});

pub fn find(name: &str) -> Option<&'static Function> {
    BY_NAME.get(name.to_lowercase().as_str()).copied()
}

/// Every name, in order. The operators are left out.
fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = BY_NAME
        .keys()
        .copied()
        .filter(|name| name.starts_with(char::is_alphabetic))
        .collect();
    names.sort_unstable();
    names
}

/// The built-in names and the registered ones.
pub fn all_names(catalog: &Catalog) -> Vec<String> {
    let names: BTreeSet<_> = names()
        .into_iter()
        .chain(catalog.function_names())
        .collect();
    names.into_iter().map(Into::into).collect()
}

pub fn describe(name: &str) -> Option<String> {
    let function = find(name)?;
    let (family, _) = FAMILIES
        .iter()
        .find(|(_, members)| members.iter().any(|member| member.names == function.names))?;
    Some(format!(
        "{}({})\nSpark's function, of the family: {family}.",
        name.to_lowercase(),
        function.parameters
    ))
}

/// Every family's functions, as Markdown.
pub fn reference() -> String {
    let line = |function: &Function| {
        let names: Vec<_> = function
            .names
            .split(' ')
            .map(|name| format!("`{}`", name.replace('|', "\\|")))
            .collect();
        format!("| {} | {} |\n", names.join(", "), function.parameters)
    };
    let section = |(family, functions): &(&str, &[Function])| {
        format!(
            "\n### {family}\n\n| Names | Parameters |\n| --- | --- |\n{}",
            functions.iter().map(line).collect::<String>()
        )
    };
    format!(
        "There are {} names.\n{}",
        names().len(),
        FAMILIES.iter().map(section).collect::<String>()
    )
}

pub fn require(name: &str) -> Result<&'static Function> {
    find(name).ok_or_else(|| {
        Error::new(format!(
            "The function `{name}` is unknown, or not supported.{}",
            suggestion(name, names())
        ))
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
            Body::Row(result, compute) => {
                strict(arguments, crate::parse::type_or_schema(result)?, compute)
            }
            Body::Plan(build) => build(arguments),
            _ => bail!("`{}` is not a scalar function.", self.names),
        }
    }
}
