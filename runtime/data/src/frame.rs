//! Lets one function take either kind of frame.

use polars::prelude::*;

/// A `DataFrame` or a `LazyFrame`.
pub trait AsFrame {
    #[doc(hidden)]
    fn as_plan(&self) -> LazyFrame;

    #[doc(hidden)]
    fn as_rows(&self) -> PolarsResult<DataFrame>;
}

impl AsFrame for DataFrame {
    fn as_plan(&self) -> LazyFrame {
        self.clone().lazy()
    }

    fn as_rows(&self) -> PolarsResult<DataFrame> {
        Ok(self.clone())
    }
}

impl AsFrame for LazyFrame {
    fn as_plan(&self) -> LazyFrame {
        self.clone()
    }

    fn as_rows(&self) -> PolarsResult<DataFrame> {
        crate::collect(self.clone())
    }
}
