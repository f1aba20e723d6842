//! What oxbook adds to polars' frames.

use polars::prelude::*;

mod sealed {
    use super::*;

    pub trait Lazily {
        fn lazily(&self) -> LazyFrame;
    }

    impl Lazily for DataFrame {
        fn lazily(&self) -> LazyFrame {
            self.clone().lazy()
        }
    }

    impl Lazily for LazyFrame {
        fn lazily(&self) -> LazyFrame {
            self.clone()
        }
    }
}

/// Methods of both `DataFrame` and `LazyFrame`. None of them moves the frame.
pub trait Frame: sealed::Lazily {
    /// Chooses and computes columns from a SQL select list, such as `fare, hour(pickup) AS hour`.
    fn select_sql(&self, select_list: &str) -> PolarsResult<LazyFrame> {
        select_sql(self.lazily(), select_list)
    }

    /// A seeded sample without replacement, at the fraction that leaves about `rows` rows. A smaller frame is kept whole.
    fn sample_to(&self, rows: usize, seed: u64) -> PolarsResult<DataFrame> {
        oxbook_data::sample_to(self.lazily(), rows, seed)
    }
}

impl Frame for DataFrame {}
impl Frame for LazyFrame {}

fn select_sql(frame: LazyFrame, select_list: &str) -> PolarsResult<LazyFrame> {
    oxbook_sql::select(frame, select_list, &crate::worker::catalog()).map_err(|error| error.into_polars(select_list))
}
