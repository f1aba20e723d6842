//! Where the plans over a result run: here, or on the cluster that holds its rows.

use std::sync::Arc;

use polars::prelude::*;

pub trait Elsewhere: Send + Sync {
    fn collect(&self, plan: LazyFrame) -> PolarsResult<DataFrame>;
}

/// The default runs them here. The frame that goes with any other has no rows, so it must only be collected through this.
#[derive(Clone, Default)]
pub struct Runner(Option<Arc<dyn Elsewhere>>);

impl Runner {
    pub fn on(elsewhere: impl Elsewhere + 'static) -> Self {
        Self(Some(Arc::new(elsewhere)))
    }

    /// If so, a plan must hold no closure, and should give few rows.
    pub fn is_elsewhere(&self) -> bool {
        self.0.is_some()
    }

    pub fn collect(&self, plan: LazyFrame) -> PolarsResult<DataFrame> {
        match &self.0 {
            Some(elsewhere) => elsewhere.collect(plan),
            None => crate::collect(plan),
        }
    }

    pub fn count_rows(&self, plan: LazyFrame) -> PolarsResult<usize> {
        self.collect(plan.select([len().cast(DataType::UInt64)]))?
            .columns()[0]
            .get(0)?
            .try_extract()
    }
}
