//! Evaluates a lambda on whole columns of elements, never one element at a time.

use polars::prelude::*;

use crate::error::{Error, Result, bail};
use crate::lower::Attribute;
use crate::value::{Datum, Type, Typed, column, columnwise};

/// Resolves the call's next lambda, if it has one, with parameters of these types.
pub type NextLambda<'a> = &'a mut dyn FnMut(&[Type]) -> Result<Option<Lambda>>;

pub struct Lambda {
    parameters: Vec<Attribute>,
    pub body: Typed,
    /// The columns of the row that the body reads.
    captured: Vec<PlSmallStr>,
}

/// One evaluation's arguments.
pub type Arguments = Vec<Datum>;

impl Lambda {
    pub fn new(parameters: Vec<Attribute>, body: Typed) -> Self {
        let mut captured = body.expr.clone().meta().root_names();
        captured.retain(|name| parameters.iter().all(|parameter| parameter.id != *name));
        captured.sort();
        captured.dedup();
        Self {
            parameters,
            body,
            captured,
        }
    }

    fn captured_inputs(&self) -> impl Iterator<Item = Typed> {
        // Their types do not matter: they are only copied.
        self.captured
            .iter()
            .map(|name| Typed::column(name, Type::Null))
    }

    /// Evaluates the body for each set of arguments. Each comes with the row whose captured columns it sees.
    fn evaluate(
        &self,
        calls: Vec<(usize, Arguments)>,
        captured: &[Column],
    ) -> PolarsResult<Vec<Datum>> {
        let mut columns = Vec::new();
        for (place, parameter) in self.parameters.iter().enumerate() {
            let values = calls
                .iter()
                .map(|(_, arguments)| arguments[place].clone())
                .collect();
            columns.push(
                column::write(values, &parameter.value.ty)?
                    .with_name(parameter.id.clone())
                    .into(),
            );
        }
        for (name, values) in self.captured.iter().zip(captured) {
            let rows = calls
                .iter()
                .map(|(row, _)| (*row).min(values.len().saturating_sub(1)) as IdxSize)
                .collect();
            columns.push(
                values
                    .take(&IdxCa::from_vec("".into(), rows))?
                    .with_name(name.clone()),
            );
        }
        let results = DataFrame::new(calls.len(), columns)?
            .lazy()
            .with_column(self.body.expr.clone().alias("result"))
            .collect()?;
        column::read(results.column("result")?.as_materialized_series())
    }
}

pub fn required(next: NextLambda, types: &[Type]) -> Result<Lambda> {
    next(types)?.ok_or_else(|| Error::new("This function needs a lambda, such as x -> x + 1."))
}

pub fn test(next: NextLambda, types: &[Type]) -> Result<Lambda> {
    let lambda = required(next, types)?;
    crate::value::compare::condition(&lambda.body).map(|_| lambda)
}

/// The first `count` columns, row by row.
fn rows(columns: &[Column], count: usize) -> PolarsResult<Vec<Vec<Datum>>> {
    let height = columns
        .iter()
        .map(Column::len)
        .find(|height| *height != 1)
        .unwrap_or(1);
    let values = columns[..count]
        .iter()
        .map(|values| column::read(values.as_materialized_series()))
        .collect::<PolarsResult<Vec<_>>>()?;
    Ok((0..height)
        .map(|row| {
            values
                .iter()
                .map(|values| values[row.min(values.len() - 1)].clone())
                .collect()
        })
        .collect())
}

/// Calls the lambda with what `expand` makes of each row, and has `gather` make the row's result of the answers.
pub fn each(
    arguments: &[Typed],
    ty: Type,
    lambda: Lambda,
    expand: fn(&[Datum]) -> Vec<Arguments>,
    gather: fn(&[Datum], &[Datum]) -> Datum,
) -> Result<Typed> {
    let (count, result_type) = (arguments.len(), ty.clone());
    columnwise(
        &arguments
            .iter()
            .cloned()
            .chain(lambda.captured_inputs())
            .collect::<Vec<_>>(),
        ty,
        move |columns| {
            let rows = rows(columns, count)?;
            let expanded: Vec<_> = rows.iter().map(|row| expand(row)).collect();
            let sizes: Vec<_> = expanded.iter().map(Vec::len).collect();
            let calls = expanded
                .into_iter()
                .enumerate()
                .flat_map(|(row, calls)| calls.into_iter().map(move |call| (row, call)));
            let answers = lambda.evaluate(calls.collect(), &columns[count..])?;
            let mut rest = &answers[..];
            let results = rows.iter().zip(sizes).map(|(row, size)| {
                let own = rest.split_off(..size).unwrap_or_default();
                if row.iter().any(Datum::is_null) {
                    Datum::Null
                } else {
                    gather(row, own)
                }
            });
            column::write(results.collect(), &result_type)
        },
    )
}

/// Folds all the rows' arrays together, one place at a time.
pub fn fold(arguments: &[Typed], next: NextLambda) -> Result<Typed> {
    let state = arguments[1].ty.clone();
    let merge = required(next, &[state.clone(), arguments[0].ty.item()])?;
    if merge.body.ty != state {
        bail!(
            "The lambda gives {}, so the start must too, but it is {state}. Cast one.",
            merge.body.ty
        );
    }
    let finish = next(std::slice::from_ref(&state))?;
    let ty = finish
        .as_ref()
        .map_or(state, |finish| finish.body.ty.clone());
    let captured = merge
        .captured_inputs()
        .chain(finish.iter().flat_map(Lambda::captured_inputs));
    let (inputs, result_type): (Vec<_>, _) = (
        arguments.iter().cloned().chain(captured).collect(),
        ty.clone(),
    );
    columnwise(&inputs, ty, move |columns| {
        let (rows, (for_merge, for_finish)) = (
            rows(columns, 2)?,
            columns[2..].split_at(merge.captured.len()),
        );
        let mut states: Vec<_> = rows.iter().map(|row| row[1].clone()).collect();
        for place in 0..rows
            .iter()
            .map(|row| row[0].list().len())
            .max()
            .unwrap_or(0)
        {
            let active: Vec<_> = (0..rows.len())
                .filter(|row| place < rows[*row][0].list().len())
                .collect();
            let calls = active
                .iter()
                .map(|row| {
                    (
                        *row,
                        vec![states[*row].clone(), rows[*row][0].at(place).clone()],
                    )
                })
                .collect();
            active
                .into_iter()
                .zip(merge.evaluate(calls, for_merge)?)
                .for_each(|(row, state)| states[row] = state);
        }
        if let Some(finish) = &finish {
            states = finish.evaluate(
                states
                    .into_iter()
                    .map(|state| vec![state])
                    .enumerate()
                    .collect(),
                for_finish,
            )?;
        }
        column::write(
            rows.iter()
                .zip(states)
                .map(|(row, state)| row[0].present().map(|_| state).into())
                .collect(),
            &result_type,
        )
    })
}
