//! The two builds of one set of sources.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// Ready in minutes, and several times slower on large data.
    Quick,
    Optimised,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Optimised => "optimised",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Quick, Self::Optimised]
            .into_iter()
            .find(|profile| profile.name() == name)
    }

    pub fn from_opt_level(level: &str) -> Self {
        if level == "0" {
            Self::Quick
        } else {
            Self::Optimised
        }
    }

    /// Its name in `Cargo.toml`.
    pub fn cargo_name(self) -> &'static str {
        match self {
            Self::Quick => "dev",
            Self::Optimised => "release",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
