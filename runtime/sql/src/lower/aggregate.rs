//! Aggregation. An aggregate function is a few reductions, and an expression over their results.

use polars::prelude::*;

use super::{Attribute, exprs, fresh_id};
use crate::error::Result;
use crate::plan::{self, Plan, Split};
use crate::value::{Type, Typed};

/// What a reduction does, for a window to slide it rather than repeat it for each row.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Count,
    Sum,
    Mean,
    Min,
    Max,
    First { skip_nulls: bool },
    Last { skip_nulls: bool },
    Other,
}

#[derive(Clone)]
pub struct Reduction {
    pub kind: Kind,
    pub inputs: Vec<Typed>,
    /// Over `inputs`, which are plain columns.
    pub expr: Expr,
    pub output: Attribute,
}

#[derive(Clone, Default)]
pub struct Reducer {
    /// Computes the reductions' inputs, row by row.
    pub inputs: Vec<Expr>,
    pub reductions: Vec<Reduction>,
}

impl Reducer {
    pub fn add(
        &mut self,
        kind: Kind,
        inputs: &[Typed],
        ty: Type,
        reduce: &dyn Fn(&[Expr]) -> Expr,
    ) -> Typed {
        let inputs: Vec<_> = inputs.iter().map(|input| self.as_column(input)).collect();
        let expr = reduce(
            &inputs
                .iter()
                .map(|input| input.expr.clone())
                .collect::<Vec<_>>(),
        );
        if let Some(same) = self
            .reductions
            .iter()
            .find(|other| other.expr == expr && other.output.value.ty == ty)
        {
            return same.output.value.clone();
        }
        let output = Attribute::new("aggregate", ty);
        self.reductions.push(Reduction {
            kind,
            inputs,
            expr,
            output: output.clone(),
        });
        output.value
    }

    pub fn as_column(&mut self, value: &Typed) -> Typed {
        if matches!(value.expr, Expr::Column(_)) {
            return value.clone();
        }
        let known = self.inputs.iter().find_map(|input| match input {
            Expr::Alias(expr, id) if **expr == value.expr => Some(id.clone()),
            _ => None,
        });
        let id = known.unwrap_or_else(|| {
            let id = fresh_id("input");
            self.inputs.push(value.expr.clone().alias(id.clone()));
            id
        });
        Typed::column(&id, value.ty.clone())
    }

    /// One row for each value of `keys`, or one row in all when there are none.
    pub fn reduce(&self, frame: Plan, keys: &[Attribute]) -> Plan {
        self.reduce_columns(frame.with_columns(&self.inputs), keys)
    }

    fn reduce_columns(&self, frame: Plan, keys: &[Attribute]) -> Plan {
        frame.aggregate(exprs(keys), self.named())
    }

    fn named(&self) -> Vec<Expr> {
        self.reductions.iter().map(Reduction::named).collect()
    }

    /// The one row that no rows reduce to.
    pub fn reduce_nothing(&self) -> Plan {
        let inputs = self
            .reductions
            .iter()
            .flat_map(|reduction| &reduction.inputs);
        let fields = inputs.filter_map(|input| match &input.expr {
            Expr::Column(id) => Some(Field::new(id.clone(), input.ty.dtype())),
            _ => None,
        });
        self.reduce_columns(DataFrame::empty_with_schema(&fields.collect()).into(), &[])
    }

    pub fn outputs(&self) -> Vec<Attribute> {
        self.reductions
            .iter()
            .map(|reduction| reduction.output.clone())
            .collect()
    }
}

impl Reduction {
    /// polars counts in unsigned integers, and keeps narrow types that Spark widens.
    pub fn named(&self) -> Expr {
        self.expr
            .clone()
            .cast(self.output.value.ty.dtype())
            .alias(self.output.id.clone())
    }
}

/// `ROLLUP`, `CUBE` and `GROUPING SETS`: each set lists the keys that it groups by, and the others are NULL.
pub struct GroupingSets {
    pub sets: Vec<Vec<usize>>,
    /// Has a bit for each key, first key highest, which is set where the key is left out.
    pub id: Attribute,
}

impl GroupingSets {
    /// `always` are keys of every set.
    pub fn reduce(
        &self,
        frame: &Plan,
        keys: &[Attribute],
        always: &[Attribute],
        reducer: &Reducer,
    ) -> Result<Plan> {
        let columns = exprs(
            &[
                keys,
                always,
                &reducer.outputs(),
                std::slice::from_ref(&self.id),
            ]
            .concat(),
        );
        // Where it can be, each set is merged from the groups of all the keys, so that the rows are read once.
        let split = Split::new(&reducer.named()).filter(|_| plan::rewrites() && !keys.is_empty());
        let mut rows = frame.clone().with_columns(&reducer.inputs);
        if let Some(split) = &split {
            rows = rows.aggregate(exprs(&[keys, always].concat()), split.reductions());
        }
        let one_set = |set: &Vec<usize>| {
            let (used, unused): (Vec<_>, Vec<_>) = keys
                .iter()
                .enumerate()
                .partition(|(index, _)| set.contains(index));
            let bits: i64 = unused
                .iter()
                .map(|(index, _)| 1 << (keys.len() - 1 - index))
                .sum();
            let nulls: Vec<_> = unused
                .iter()
                .map(|(_, key)| key.from(&Typed::null(key.value.ty.clone())))
                .collect();
            // Grouping by the id too leaves no row, rather than a total, when there is no input. So does Spark.
            let marked = rows
                .clone()
                .with_column(self.id.from(&Typed::literal(bits, Type::Long)?));
            let used: Vec<_> = used
                .into_iter()
                .map(|(_, key)| key)
                .chain(always)
                .chain([&self.id])
                .cloned()
                .collect();
            let reduced = match &split {
                Some(split) => marked
                    .aggregate(exprs(&used), split.mergers())
                    .with_columns(&split.results),
                None => reducer.reduce_columns(marked, &used),
            };
            Ok(reduced.with_columns(nulls).select(&columns))
        };
        Ok(Plan::union(
            self.sets.iter().map(one_set).collect::<Result<_>>()?,
        ))
    }
}
