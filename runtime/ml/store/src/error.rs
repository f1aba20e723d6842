//! What went wrong, in words for the user.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// Names the cause, and never holds a secret.
#[derive(Debug)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

macro_rules! error {
    ($($message:tt)+) => { $crate::Error(format!($($message)+)) };
}

macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err($crate::Error(format!($($message)+)));
        }
    };
}

pub(crate) use {ensure, error};
