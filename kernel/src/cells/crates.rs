//! The crates that `:dep` has added, and how cargo is to build them.

use anyhow::{Result, bail};

#[derive(Clone, Default, PartialEq)]
pub struct Crates {
    /// Each one's name and specification, or its path and none.
    pub added: Vec<(String, Option<String>)>,
    pub offline: bool,
    pub environment: Vec<(String, String)>,
}

impl Crates {
    pub fn has(&self, name: &str) -> bool {
        self.added.iter().any(|(added, _)| added == name)
    }

    pub fn add(&mut self, name: &str, specification: Option<&str>) {
        let specification = match name {
            "tokio" => Some(with_executor(specification.unwrap_or("\"1\""))),
            _ => specification.map(Into::into),
        };
        match self.added.iter_mut().find(|(added, _)| added == name) {
            Some((_, earlier)) => *earlier = specification,
            None => self.added.push((name.into(), specification)),
        }
    }
}

/// A cell that awaits needs tokio's executor, whichever features the user asked for.
fn with_executor(specification: &str) -> String {
    const FEATURE: &str = "\"rt-multi-thread\"";
    match (
        specification.split_once('['),
        specification.strip_prefix('{'),
    ) {
        (Some((before, features)), _) => format!("{before}[{FEATURE}, {features}"),
        (None, Some(table)) => format!("{{ features = [{FEATURE}], {table}"),
        (None, None) => format!("{{ version = {specification}, features = [{FEATURE}] }}"),
    }
}

pub fn is_locked(lock_file: &str, name: &str) -> bool {
    lock_file.contains(&format!("\nname = \"{name}\"\n"))
}

pub fn refuse_second_polars(name: &str, lock_file: &str) -> Result<()> {
    if is_locked(lock_file, "polars-core") {
        bail!(
            "`{name}` depends on polars. cargo would spend half an hour building a second polars, whose frames are not \
             the notebook's. Turn off that crate's polars feature or, if the code is yours, bring it in with \
             `%run src/lib.rs`, which compiles it against the polars that is loaded"
        );
    }
    Ok(())
}
