//! The crates within the runtime that cells can name, and those that they rest on.

use std::path::PathBuf;

use semver::Version;
use serde::{Deserialize, Serialize};

/// Each works in a cell with no `:dep`.
pub const NAMED: [&str; 16] = [
    "chrono",
    "linfa",
    "linfa-clustering",
    "linfa-elasticnet",
    "linfa-linear",
    "linfa-logistic",
    "linfa-nn",
    "ndarray",
    "plotters",
    "polars",
    "rand",
    "rayon",
    "regex",
    "serde",
    "serde_derive",
    "serde_json",
];

#[derive(Serialize, Deserialize)]
pub struct Held {
    pub package: String,
    pub version: Version,
    pub features: Vec<String>,
    /// Its metadata, within the installation.
    pub file: PathBuf,
}

impl Held {
    /// Those of the features that it was built without. `default` only stands for others.
    pub fn lacks<'a>(&self, features: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
        let has = |name: &str| name == "default" || self.features.iter().any(|own| own == name);
        features.filter(|name| !has(name)).collect()
    }
}

/// The versions of a crate that cells can name, the oldest first.
pub fn copies_of<'a>(package: &str, held: &'a [Held]) -> Vec<&'a Held> {
    let package = package.replace('_', "-");
    let is_meant = |copy: &&Held| {
        NAMED.contains(&copy.package.as_str()) && copy.package.replace('_', "-") == package
    };
    let mut copies: Vec<_> = held.iter().filter(is_meant).collect();
    copies.sort_by_key(|copy| &copy.version);
    copies
}

/// The version that a name means with no `:dep`. Of rand's, it is the oldest, which linfa takes.
pub fn usual<'a>(package: &str, held: &'a [Held]) -> Option<&'a Held> {
    copies_of(package, held).first().copied()
}
