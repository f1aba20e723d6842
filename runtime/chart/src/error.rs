//! Why a chart could not be drawn.

use std::fmt;

use polars::prelude::PolarsError;

/// A sentence that names the cause and what to do about it.
#[derive(Clone, PartialEq, Eq)]
pub struct ChartError(String);

impl ChartError {
    pub(crate) fn new(sentence: impl Into<String>) -> Self {
        Self(sentence.into())
    }
}

/// Returns a [`ChartError`] with a formatted sentence.
macro_rules! refuse {
    ($($sentence:tt)*) => {
        return Err($crate::ChartError::new(format!($($sentence)*)))
    };
}
pub(crate) use refuse;

impl fmt::Display for ChartError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

// `unwrap` and `?` in a cell print this form, and the sentence is what the reader needs.
impl fmt::Debug for ChartError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for ChartError {}

impl From<PolarsError> for ChartError {
    fn from(error: PolarsError) -> Self {
        Self(format!("The chart's rows could not be computed: {error}"))
    }
}
