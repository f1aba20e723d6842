//! Loops over columns of numbers, for the operators and casts that nearly every query has.
//!
//! They compute the slots of NULLs too, which keeps the loop tight. So an operation must not panic on any value.

use polars::prelude::*;
use polars_arrow::array::{BooleanArray, PrimitiveArray};
use polars_arrow::bitmap::Bitmap;
use polars_arrow::compute::utils::combine_validities_and;

use super::column;

/// The numbers that hold a column. A constant's has one.
fn numbers<T: PolarsNumericType>(column: &Column) -> PolarsResult<PrimitiveArray<T::Native>> {
    let numbers = physical::<T>(&column.as_materialized_series_maintain_scalar())?;
    Ok(numbers.downcast_as_array().clone())
}

/// The numbers that hold a series, as `T` and in one chunk.
pub fn physical<T: PolarsNumericType>(series: &Series) -> PolarsResult<ChunkedArray<T>> {
    let numbers = series.to_physical_repr().cast(&T::get_static_dtype())?;
    Ok(numbers.unpack::<T>()?.rechunk().into_owned())
}

fn gather<T: PolarsNumericType>(
    results: impl Iterator<Item = Option<T::Native>> + Clone,
    validity: Option<&Bitmap>,
) -> ChunkedArray<T> {
    let mut is_whole = true;
    let values = results.clone().map(|result| {
        is_whole &= result.is_some();
        result.unwrap_or_default()
    });
    let values = values.collect();
    // Few operations ever give NULL, so those rows are found in a second pass.
    let own: Option<Bitmap> = (!is_whole).then(|| results.map(|result| result.is_some()).collect());
    ChunkedArray::from_vec_validity(
        PlSmallStr::EMPTY,
        values,
        combine_validities_and(validity, own.as_ref()),
    )
}

pub fn map<T: PolarsNumericType, R: PolarsNumericType>(
    column: &Column,
    operation: impl Fn(T::Native) -> Option<R::Native>,
) -> PolarsResult<ChunkedArray<R>> {
    let input = numbers::<T>(column)?;
    let results = gather(
        input.values().iter().map(|value| operation(*value)),
        input.validity(),
    );
    Ok(repeated(results, column.len()))
}

/// Whether each value passes, or NULL.
pub fn test<T: PolarsNumericType>(
    column: &Column,
    passes: impl Fn(T::Native) -> bool,
) -> PolarsResult<BooleanChunked> {
    let input = numbers::<T>(column)?;
    let word = |values: &[T::Native]| {
        let bits = values.iter().enumerate();
        bits.fold(0, |word, (place, value)| {
            word | u32::from(passes(*value)) << place
        })
    };
    let (whole, rest) = input.values().as_chunks::<32>();
    let words: Vec<_> = whole
        .iter()
        .map(|values| word(values).to_le_bytes())
        .chain([word(rest).to_le_bytes()])
        .collect();
    let passed = Bitmap::from_u8_vec(words.into_flattened(), input.len());
    let passed = BooleanArray::from_data_default(passed, input.validity().cloned());
    let passed = BooleanChunked::with_chunk(PlSmallStr::EMPTY, passed);
    Ok(match passed.len() == column.len() {
        true => passed,
        false => passed.new_from_index(0, column.len()),
    })
}

/// Applies `operation` to two columns, either of which may be one constant.
pub fn zip<T: PolarsNumericType>(
    sides: &[Column],
    operation: impl Fn(T::Native, T::Native) -> Option<T::Native>,
) -> PolarsResult<ChunkedArray<T>> {
    let height = column::height(sides);
    let left = numbers::<T>(&sides[0])?;
    let right = numbers::<T>(&sides[1])?;
    let is_null = |side: &PrimitiveArray<T::Native>| {
        side.len() == 1 && side.iter().all(|value| value.is_none())
    };
    if is_null(&left) || is_null(&right) {
        return Ok(ChunkedArray::full_null(PlSmallStr::EMPTY, height));
    }
    let results = match (&left.values()[..], &right.values()[..]) {
        (&[a], others) => gather(others.iter().map(|b| operation(a, *b)), right.validity()),
        (others, &[b]) => gather(others.iter().map(|a| operation(*a, b)), left.validity()),
        (a, b) => {
            let validity = combine_validities_and(left.validity(), right.validity());
            gather(
                a.iter().zip(b).map(|(a, b)| operation(*a, *b)),
                validity.as_ref(),
            )
        }
    };
    Ok(repeated(results, height))
}

fn repeated<T: PolarsNumericType>(results: ChunkedArray<T>, height: usize) -> ChunkedArray<T> {
    if results.len() == height {
        results
    } else {
        results.new_from_index(0, height)
    }
}
