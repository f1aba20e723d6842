//! Splits an aggregate into parts that can be computed for small groups, and then merged into larger ones.

use polars::prelude::*;

use crate::lower::fresh_id;

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
}

#[derive(Clone)]
pub struct Partial {
    pub fold: Fold,
    /// `None` for a count of rows.
    pub input: Option<PlSmallStr>,
    pub dtype: DataType,
    pub name: PlSmallStr,
}

impl Partial {
    fn named(&self, fold: Fold, input: Option<&PlSmallStr>) -> Expr {
        let reduced = match (fold, input.cloned().map(Expr::Column)) {
            (_, None) => len(),
            (Fold::Count, Some(input)) => input.count(),
            (Fold::Sum, Some(input)) => input.sum(),
            (Fold::Min, Some(input)) => input.min(),
            (Fold::Max, Some(input)) if self.dtype.is_float() => input.nan_max(),
            (Fold::Max, Some(input)) => input.max(),
        };
        reduced.cast(self.dtype.clone()).alias(self.name.clone())
    }

    /// Over the rows.
    pub fn reduction(&self) -> Expr {
        self.named(self.fold, self.input.as_ref())
    }

    /// Over the results for smaller groups.
    pub fn merger(&self) -> Expr {
        let fold = match self.fold {
            Fold::Count => Fold::Sum,
            other => other,
        };
        self.named(fold, Some(&self.name))
    }
}

#[derive(Default)]
pub struct Split {
    pub partials: Vec<Partial>,
    /// The reductions' own columns, each from one row of the partials.
    pub results: Vec<Expr>,
}

impl Split {
    /// `None` unless each is a count, a sum, a mean or an extreme.
    pub fn new(reductions: &[Expr]) -> Option<Self> {
        let mut split = Self::default();
        for reduction in reductions {
            let Expr::Alias(cast, name) = reduction else {
                return None;
            };
            let Expr::Cast { expr, dtype, .. } = &**cast else {
                return None;
            };
            let result = split.result(expr, dtype.as_literal()?)?;
            split.results.push(result.alias(name.clone()));
        }
        Some(split)
    }

    fn result(&mut self, reduction: &Expr, dtype: &DataType) -> Option<Expr> {
        let count = DataType::Int64;
        match reduction {
            Expr::Len if *dtype == count => self.add(Fold::Count, None, dtype),
            Expr::Agg(AggExpr::Count {
                input,
                include_nulls: false,
            }) if *dtype == count => self.add(Fold::Count, Some(input), dtype),
            Expr::Agg(AggExpr::Sum(input)) => self.add(Fold::Sum, Some(input), dtype),
            Expr::Agg(AggExpr::Min {
                input,
                propagate_nans: false,
            }) => self.add(Fold::Min, Some(input), dtype),
            Expr::Agg(AggExpr::Max {
                input,
                propagate_nans,
            }) if *propagate_nans == dtype.is_float() => self.add(Fold::Max, Some(input), dtype),
            Expr::Agg(AggExpr::Mean(input)) if *dtype == DataType::Float64 => {
                let total = self.add(Fold::Sum, Some(input), dtype)?;
                let count = self.add(Fold::Count, Some(input), &count)?;
                let mean = when(count.clone().gt(0)).then(total / count.cast(DataType::Float64));
                Some(mean.otherwise(lit(Scalar::null(DataType::Float64))))
            }
            _ => None,
        }
    }

    /// The column of such a partial.
    fn add(&mut self, fold: Fold, input: Option<&Expr>, dtype: &DataType) -> Option<Expr> {
        let input = match input {
            Some(Expr::Column(name)) => Some(name.clone()),
            Some(_) => return None,
            None => None,
        };
        let is_same =
            |other: &&Partial| (other.fold, &other.input, &other.dtype) == (fold, &input, dtype);
        let name = self
            .partials
            .iter()
            .find(is_same)
            .map(|same| same.name.clone());
        let name = name.unwrap_or_else(|| {
            let name = fresh_id("partial");
            self.partials.push(Partial {
                fold,
                input,
                dtype: dtype.clone(),
                name: name.clone(),
            });
            name
        });
        Some(Expr::Column(name))
    }

    pub fn reductions(&self) -> Vec<Expr> {
        self.partials.iter().map(Partial::reduction).collect()
    }

    pub fn mergers(&self) -> Vec<Expr> {
        self.partials.iter().map(Partial::merger).collect()
    }
}
