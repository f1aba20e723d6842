//! Why a chart could not be drawn.

use std::fmt;

use polars::prelude::PolarsError;

/// A sentence that names the cause and what to do about it.
#[derive(Clone, PartialEq, Eq)]
pub struct ChartError {
    sentence: String,
    option: Option<&'static str>,
}

impl ChartError {
    pub(crate) fn new(sentence: impl Into<String>) -> Self {
        Self {
            sentence: sentence.into(),
            option: None,
        }
    }

    pub(crate) fn about(self, option: &'static str) -> Self {
        Self {
            option: Some(option),
            ..self
        }
    }

    /// The field of the spec that is at fault, if one is.
    pub fn option(&self) -> Option<&'static str> {
        self.option
    }
}

/// Returns a [`ChartError`] with a formatted sentence.
macro_rules! refuse {
    ($option:expr => $($sentence:tt)*) => {
        return Err($crate::ChartError::new(format!($($sentence)*)).about($option))
    };
    ($($sentence:tt)*) => {
        return Err($crate::ChartError::new(format!($($sentence)*)))
    };
}
pub(crate) use refuse;

impl fmt::Display for ChartError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.sentence)
    }
}

// `unwrap` and `?` in a cell print this form, and the sentence is what the reader needs.
impl fmt::Debug for ChartError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.sentence)
    }
}

impl std::error::Error for ChartError {}

impl From<PolarsError> for ChartError {
    fn from(error: PolarsError) -> Self {
        Self::new(format!("The chart's rows could not be computed: {error}"))
    }
}
