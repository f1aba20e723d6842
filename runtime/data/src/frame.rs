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

/// SQL lets names repeat, and polars does not. A repeat gets `_1`, `_2` and so on.
pub fn distinct_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<PlSmallStr> {
    let given: PlHashSet<&str> = names.clone().collect();
    let mut taken = PlHashSet::default();
    names
        .map(|name| {
            let numbered = (1..)
                .map(|number| format!("{name}_{number}"))
                .filter(|other| !given.contains(other.as_str()));
            let mut candidates = std::iter::once(name.to_owned()).chain(numbered);
            candidates
                .find(|candidate| taken.insert(candidate.clone()))
                .unwrap_or_default()
                .into()
        })
        .collect()
}
