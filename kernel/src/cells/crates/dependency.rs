//! One `:dep` line.

use toml::{Table, Value};

use crate::installation::crates::{self, Held};

#[derive(Clone, PartialEq)]
pub struct Dependency {
    /// Its key in a manifest. For a path alone, the path.
    pub name: String,
    /// Empty for a path alone.
    table: Table,
}

impl Dependency {
    pub fn parse(name: &str, specification: Option<&str>) -> Result<Self, String> {
        let line = match (specification, name.split_once('@')) {
            (None, _) if name.starts_with(['.', '/']) => {
                return Ok(Self {
                    name: name.into(),
                    table: Table::new(),
                });
            }
            (None, Some((name, version))) => format!("{name} = {version:?}"),
            (None, None) => format!("{name} = \"*\""),
            (Some(specification), _) => format!("{name} = {specification}"),
        };
        let refusal = |why: &str| {
            format!(
                "cannot add `{name}`: {why}. Write a line of Cargo.toml, such as `:dep itoa = \"1\"`"
            )
        };
        let manifest: Table = line
            .parse()
            .map_err(|why: toml::de::Error| refusal(why.message()))?;
        let (name, mut table) = match manifest.into_iter().next() {
            Some((name, Value::Table(table))) => (name, table),
            Some((name, version @ Value::String(_))) => {
                (name, Table::from_iter([("version".into(), version)]))
            }
            _ => return Err(refusal("it needs a version or a table")),
        };
        // Editions before 2024 took this spelling, and evcxr's manifest is of 2024.
        if let Some(value) = table.remove("default_features") {
            table.insert("default-features".into(), value);
        }
        if name == "tokio" {
            // A cell that awaits needs the executor, whichever features the user asked for.
            let features = table.entry("features").or_insert(Value::Array(Vec::new()));
            features
                .as_array_mut()
                .into_iter()
                .for_each(|all| all.push("rt-multi-thread".into()));
        }
        Ok(Self { name, table })
    }

    /// What follows `=` in a manifest.
    pub fn specification(&self) -> Option<String> {
        match self.text("version") {
            _ if self.table.is_empty() => None,
            Some(version) if self.table.len() == 1 => Some(Value::from(version).to_string()),
            _ => Some(Value::Table(self.table.clone()).to_string()),
        }
    }

    /// Its name in Rust code.
    pub fn identifier(&self) -> String {
        self.name.replace('-', "_")
    }

    pub fn package(&self) -> &str {
        self.text("package").unwrap_or(&self.name)
    }

    /// Whether its code may be edited between cells.
    pub fn is_local(&self) -> bool {
        self.table.is_empty() || self.table.contains_key("path")
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.table.get(key)?.as_str()
    }

    /// The newest of the runtime's copies of this crate that will do. Otherwise what differs, if
    /// the runtime has the crate at all.
    pub fn find_in<'a>(&self, held: &'a [Held]) -> Result<&'a Held, Option<String>> {
        let copies = crates::copies_of(self.package(), held);
        let usual = crates::usual(self.package(), held).ok_or(None)?;
        let ours = format!("oxbook holds {} {}", usual.package, usual.version);
        if ["path", "git", "registry"]
            .iter()
            .any(|key| self.table.contains_key(*key))
        {
            return Err(Some(format!("{ours} from crates.io")));
        }
        let wanted = self.text("version").unwrap_or("*");
        let requirement = semver::VersionReq::parse(wanted).map_err(|_| None)?;
        let mut fitting = copies
            .into_iter()
            .filter(|copy| requirement.matches(&copy.version));
        let copy = fitting
            .next_back()
            .ok_or_else(|| format!("{ours}, which is not \"{wanted}\""))?;
        let features = self
            .table
            .get("features")
            .and_then(Value::as_array)
            .into_iter()
            .flatten();
        match copy.lacks(features.filter_map(Value::as_str)).as_slice() {
            [] => Ok(copy),
            lacking => Err(Some(format!(
                "{ours} without the feature `{}`",
                lacking.join("`, `")
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_what_cargo_takes() {
        for (name, given, expected) in [
            ("itoa", None, r#""*""#),
            ("itoa@1.0", None, r#""1.0""#),
            ("itoa.version", Some("'1'"), r#""1""#),
            (
                "itoa",
                Some("{ default_features = false }"),
                "{ default-features = false }",
            ),
        ] {
            let dependency = Dependency::parse(name, given).unwrap();
            assert_eq!(dependency.name, "itoa");
            assert_eq!(dependency.specification().unwrap(), expected);
        }
    }
}
