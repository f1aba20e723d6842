//! Spark's functions. Each is one entry in its family's file; `entry` says how to write one.

mod aggregate;
pub mod aggregation;
mod array;
mod bits;
mod calendar;
pub mod collection;
mod conditional;
mod conversion;
mod csv;
mod date_arithmetic;
mod date_fields;
mod datetime;
mod distribution;
pub mod encoding;
mod entry;
mod format;
pub mod generator;
mod hash;
mod higher_order;
mod interval;
mod java_regex;
mod java_time;
mod json;
pub mod json_path;
mod json_values;
pub mod lambda;
mod map;
mod math;
mod missing;
mod number_format;
mod operand;
mod options;
mod pattern;
mod percentile;
mod prelude;
mod printf;
pub mod random;
mod reference;
pub mod registered;
mod rounding;
mod sequence;
mod signature;
mod statistics;
mod string;
mod substring;
pub mod system;
mod time_of_day;
mod time_window;
mod trigonometry;
mod url;
mod variant;
mod window;

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use oxbook_data::catalog::Catalog;
use oxbook_data::suggestion;

pub use self::entry::{Body, Builder, Function, LambdaBuilder};
pub use self::reference::{describe, reference};
use crate::error::{Error, Result, bail};
use crate::value::Typed;

const FAMILIES: &[(&str, &[Function])] = &[
    ("Aggregates", aggregate::FUNCTIONS),
    ("Statistics", statistics::FUNCTIONS),
    ("Percentiles", percentile::FUNCTIONS),
    ("Distributions", distribution::FUNCTIONS),
    ("Window functions", window::FUNCTIONS),
    ("Conditions", conditional::FUNCTIONS),
    ("Casts", conversion::FUNCTIONS),
    ("Arithmetic", math::FUNCTIONS),
    ("Rounding", rounding::FUNCTIONS),
    ("Trigonometry", trigonometry::FUNCTIONS),
    ("Bits", bits::FUNCTIONS),
    ("Random values", random::FUNCTIONS),
    ("Strings", string::FUNCTIONS),
    ("Parts of strings", substring::FUNCTIONS),
    ("Patterns", pattern::FUNCTIONS),
    ("Formatting", format::FUNCTIONS),
    ("Encoding", encoding::FUNCTIONS),
    ("URLs", url::FUNCTIONS),
    ("Hashes", hash::FUNCTIONS),
    ("JSON", json::FUNCTIONS),
    ("CSV", csv::FUNCTIONS),
    ("Variants", variant::FUNCTIONS),
    ("Dates and timestamps", datetime::FUNCTIONS),
    ("Fields of dates", date_fields::FUNCTIONS),
    ("Date arithmetic", date_arithmetic::FUNCTIONS),
    ("Times of day", time_of_day::FUNCTIONS),
    ("Intervals", interval::FUNCTIONS),
    ("Windows of time", time_window::FUNCTIONS),
    ("Arrays", array::FUNCTIONS),
    ("Maps and structs", map::FUNCTIONS),
    ("Higher-order functions", higher_order::FUNCTIONS),
    ("Functions that make rows", generator::FUNCTIONS),
    ("System", system::FUNCTIONS),
];

fn functions() -> impl Iterator<Item = &'static Function> {
    FAMILIES.iter().flat_map(|(_, functions)| *functions)
}

static BY_NAME: LazyLock<HashMap<&str, &Function>> = LazyLock::new(|| {
    functions()
        .flat_map(|function| function.names.iter().map(move |name| (*name, function)))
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
    let built_in = names().into_iter().map(Into::into);
    Vec::from_iter(
        built_in
            .chain(users_names(catalog))
            .collect::<BTreeSet<_>>(),
    )
}

/// Those written in Rust or in SQL.
pub fn users_names(catalog: &Catalog) -> Vec<String> {
    let mut names: BTreeSet<_> = catalog.function_names().map(Into::into).collect();
    names.extend(catalog.session.functions.keys().cloned());
    names.extend(catalog.warehouse().function_names().unwrap_or_default());
    Vec::from_iter(names)
}

pub fn require(name: &str) -> Result<&'static Function> {
    find(name).ok_or_else(|| {
        missing::refusal(name).unwrap_or_else(|| {
            Error::new(format!(
                "The function `{name}` is unknown.{}",
                suggestion(name, names())
            ))
        })
    })
}

/// Calls a scalar function by name.
pub fn call(name: &str, arguments: Vec<Typed>) -> Result<Typed> {
    let function = require(name)?;
    function.apply(&function.conform(name, arguments)?)
}

impl Function {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn body(&self) -> Body {
        self.definition.body
    }

    /// Applies a scalar function to arguments that [`Self::conform`] has passed.
    pub fn apply(&self, arguments: &[Typed]) -> Result<Typed> {
        match self.body() {
            Body::Scalar(build) => build(arguments),
            _ => bail!("`{}` is not a scalar function.", self.name()),
        }
    }
}
