//! Frames as ndarray's arrays. polars' own conversion is for a later ndarray than linfa takes.

use ndarray::{Array2, ArrayView1, ShapeBuilder};
use polars::prelude::*;

/// How an array lies in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum IndexOrder {
    /// Row by row.
    C,
    /// Column by column.
    #[default]
    Fortran,
}

/// `to_ndarray` for a frame.
pub trait FrameToNdarray {
    /// Casts every column to `N`. A NULL becomes NaN among floats, and is an error among integers.
    fn to_ndarray<N: PolarsNumericType>(
        &self,
        order: IndexOrder,
    ) -> PolarsResult<Array2<N::Native>>;
}

impl FrameToNdarray for DataFrame {
    fn to_ndarray<N: PolarsNumericType>(
        &self,
        order: IndexOrder,
    ) -> PolarsResult<Array2<N::Native>> {
        let mut values = Vec::with_capacity(self.height() * self.width());
        for column in self.columns() {
            let numbers = without_nulls(column, &N::get_static_dtype())?;
            values.extend_from_slice(numbers.unpack::<N>()?.cont_slice()?);
        }
        let array = Array2::from_shape_vec(self.shape().f(), values)
            .map_err(|why| polars_err!(ShapeMismatch: "{why}"))?;
        Ok(match order {
            IndexOrder::C => array.as_standard_layout().into_owned(),
            IndexOrder::Fortran => array,
        })
    }
}

fn without_nulls(column: &Column, dtype: &DataType) -> PolarsResult<Series> {
    let numbers = column.as_materialized_series().strict_cast(dtype)?;
    if numbers.null_count() == 0 {
        return Ok(numbers.rechunk());
    }
    polars_ensure!(
        dtype.is_float(),
        ComputeError: "`{}` has NULLs, which an array of {dtype} cannot hold. Fill or drop them",
        column.name()
    );
    let filled = numbers.cast(&DataType::Float64)?;
    let filled = filled.f64()?.fill_null_with_values(f64::NAN)?;
    Ok(filled.cast(dtype)?.rechunk())
}

/// `to_ndarray` for a column's numbers.
pub trait ChunkedToNdarray<Number> {
    /// A view with no copy. The numbers must lie in one chunk, and hold no NULL.
    fn to_ndarray(&self) -> PolarsResult<ArrayView1<'_, Number>>;
}

impl<N: PolarsNumericType> ChunkedToNdarray<N::Native> for ChunkedArray<N> {
    fn to_ndarray(&self) -> PolarsResult<ArrayView1<'_, N::Native>> {
        let numbers = self.cont_slice().map_err(|_| {
            polars_err!(
                ComputeError: "`{}` has NULLs or several chunks. Fill or drop the NULLs, and call `rechunk()`",
                self.name()
            )
        })?;
        Ok(ArrayView1::from(numbers))
    }
}
