//! A polars expression with its Spark type, and ways to build one from a Rust function.

use std::ops::RangeInclusive;

use polars::prelude::*;

use super::{Datum, Type, column};
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Type,
    /// Its value, when that is known without running the query.
    pub constant: Option<Datum>,
    /// Whether it is a literal in the query's text, rather than computed from some.
    pub is_written: bool,
    /// For a column that its source holds in another polars type: that column and type. Using them where the result
    /// is the same spares a cast, and lets Parquet's statistics skip row groups.
    pub stored: Option<Box<(Expr, DataType)>>,
}

impl Typed {
    pub fn new(expr: Expr, ty: Type) -> Self {
        Self {
            expr,
            ty,
            constant: None,
            is_written: false,
            stored: None,
        }
    }

    pub fn column(name: &PlSmallStr, ty: Type) -> Self {
        Self::new(Expr::Column(name.clone()), ty)
    }

    pub fn literal(value: impl Into<Datum>, ty: Type) -> Result<Self> {
        let series = column::write(vec![value.into()], &ty)?;
        let expr = if series.dtype().is_nested() {
            lit(series.clone()).first()
        } else {
            lit(Scalar::new(
                series.dtype().clone(),
                series.get(0)?.into_static(),
            ))
        };
        // Read back, so that it has been rounded or wrapped to its type.
        Ok(Self {
            expr,
            ty,
            constant: column::read(&series)?.pop(),
            is_written: false,
            stored: None,
        })
    }

    pub fn null(ty: Type) -> Self {
        Self {
            expr: lit(Scalar::null(ty.dtype())),
            ty,
            constant: Some(Datum::Null),
            is_written: false,
            stored: None,
        }
    }

    pub fn int(value: i32) -> Self {
        Self {
            expr: lit(Scalar::from(value)),
            ty: Type::Int,
            constant: Some(value.into()),
            is_written: false,
            stored: None,
        }
    }

    pub fn text(value: &str) -> Self {
        Self {
            expr: lit(value),
            ty: Type::String,
            constant: Some(value.into()),
            is_written: false,
            stored: None,
        }
    }

    /// The value of an argument that has to be a constant.
    pub fn required_constant(&self, what: &str) -> Result<Datum> {
        self.known()
            .ok_or_else(|| Error::new(format!("{what} must be a constant.")))
    }

    /// The value of an argument that has to be a constant within a range.
    pub fn required_count(&self, what: &str, range: RangeInclusive<usize>) -> Result<usize> {
        let count = match self.required_constant(what)? {
            Datum::Int(count) => usize::try_from(count).ok(),
            _ => None,
        };
        count.filter(|count| range.contains(count)).ok_or_else(|| {
            Error::new(format!(
                "{what} must be from {} to {}.",
                range.start(),
                range.end()
            ))
        })
    }

    /// Its value if it depends on no column, computing it if need be.
    pub fn known(&self) -> Option<Datum> {
        if self.constant.is_some() || !self.expr.clone().meta().root_names().is_empty() {
            return self.constant.clone();
        }
        let frame = DataFrame::empty()
            .lazy()
            .select([self.expr.clone()])
            .collect()
            .ok()?;
        column::read(frame.columns().first()?.as_materialized_series())
            .ok()?
            .pop()
    }
}

type ColumnKernel = dyn Fn(&[Column]) -> PolarsResult<Series> + Send + Sync;

/// Applies a function that maps whole columns row for row. A constant's column has one row.
pub fn columnwise(
    arguments: &[Typed],
    ty: Type,
    kernel: impl Fn(&[Column]) -> PolarsResult<Series> + Send + Sync + 'static,
) -> Result<Typed> {
    apply(arguments, ty, Box::new(kernel))
}

fn apply(arguments: &[Typed], ty: Type, kernel: Box<ColumnKernel>) -> Result<Typed> {
    if arguments.iter().all(|argument| argument.constant.is_some()) {
        let one_row = |argument: &Typed| {
            column::write(vec![argument.constant.clone().into()], &argument.ty).map(Column::from)
        };
        let result = kernel(
            &arguments
                .iter()
                .map(one_row)
                .collect::<PolarsResult<Vec<_>>>()?,
        )?;
        return Typed::literal(column::read(&result)?.pop(), ty);
    }
    let dtype = ty.dtype();
    let inputs: Vec<_> = arguments
        .iter()
        .map(|argument| argument.expr.clone())
        .collect();
    let expr = map_multiple(
        move |columns: &mut [Column]| {
            Ok(kernel(columns)?.with_name(columns[0].name().clone()).into())
        },
        inputs,
        move |_, fields| Ok(Field::new(fields[0].name.clone(), dtype.clone())),
    );
    Ok(Typed::new(expr, ty))
}

/// Applies a function to each row's arguments, NULLs included.
pub fn rowwise(
    arguments: &[Typed],
    ty: Type,
    function: impl Fn(&[Datum]) -> Datum + Send + Sync + 'static,
) -> Result<Typed> {
    apply_to_rows(arguments, ty, false, Box::new(function))
}

/// Applies a function to each row's arguments. The result is NULL when any of them is.
pub fn strict(
    arguments: &[Typed],
    ty: Type,
    function: impl Fn(&[Datum]) -> Datum + Send + Sync + 'static,
) -> Result<Typed> {
    apply_to_rows(arguments, ty, true, Box::new(function))
}

type RowKernel = dyn Fn(&[Datum]) -> Datum + Send + Sync;

fn apply_to_rows(
    arguments: &[Typed],
    ty: Type,
    null_in_null_out: bool,
    function: Box<RowKernel>,
) -> Result<Typed> {
    let result_type = ty.clone();
    columnwise(arguments, ty, move |columns| {
        let rows = column::height(columns);
        let mut row = vec![Datum::Null; columns.len()];
        let mut varying = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            match column::read(&column.as_materialized_series_maintain_scalar())? {
                mut one if one.len() == 1 => row[index] = one.remove(0),
                many => varying.push((index, many.into_iter())),
            }
        }
        let results = (0..rows).map(|_| {
            varying
                .iter_mut()
                .for_each(|(index, values)| row[*index] = values.next().unwrap_or_default());
            if null_in_null_out && row.iter().any(Datum::is_null) {
                Datum::Null
            } else {
                function(&row)
            }
        });
        column::write(results.collect(), &result_type)
    })
}
