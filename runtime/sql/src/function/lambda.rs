//! The functions that take a lambda. It is evaluated on whole columns of elements, never one element at a time.

use std::cmp::Ordering;

use polars::prelude::*;

use super::{Body, Function, collection};
use crate::error::{Error, Result, bail};
use crate::lower::Attribute;
use crate::value::{Datum, Type, Typed, coerce, column, columnwise, strict};

/// Resolves the call's next lambda, if it has one, with parameters of these types.
pub type NextLambda<'a> = &'a mut dyn FnMut(&[Type]) -> Result<Option<Lambda>>;
pub type LambdaBuilder = fn(&[Typed], NextLambda) -> Result<Typed>;

const fn higher_order(
    names: &'static str,
    parameters: &'static str,
    build: LambdaBuilder,
) -> Function {
    Function {
        names,
        parameters,
        body: Body::Lambda(build),
    }
}

pub const FUNCTIONS: &[Function] = &[
    higher_order("transform", "array, lambda", |a, next| {
        let lambda = required(next, &[a[0].ty.item(), Type::Int])?;
        each(
            a,
            lambda.body.ty.clone().array(),
            lambda,
            elements,
            |_, results| results.to_vec().into(),
        )
    }),
    higher_order("filter", "array, lambda", |a, next| {
        each(
            a,
            a[0].ty.clone(),
            test(next, &[a[0].ty.item(), Type::Int])?,
            elements,
            kept,
        )
    }),
    higher_order("exists", "array, lambda", |a, next| {
        each(
            a,
            Type::Boolean,
            test(next, &[a[0].ty.item()])?,
            elements,
            |_, results| decided_by(true, results),
        )
    }),
    higher_order("forall", "array, lambda", |a, next| {
        each(
            a,
            Type::Boolean,
            test(next, &[a[0].ty.item()])?,
            elements,
            |_, results| decided_by(false, results),
        )
    }),
    higher_order("zip_with", "array, array, lambda", |a, next| {
        let lambda = required(next, &[a[0].ty.item(), a[1].ty.item()])?;
        let pairs = |row: &[Datum]| {
            (0..row[0].list().len().max(row[1].list().len()))
                .map(|place| vec![row[0].at(place).clone(), row[1].at(place).clone()])
                .collect()
        };
        each(
            a,
            lambda.body.ty.clone().array(),
            lambda,
            pairs,
            |_, results| results.to_vec().into(),
        )
    }),
    higher_order("array_sort", "array, lambda?", |a, next| {
        match next(&[a[0].ty.item(), a[0].ty.item()])? {
            Some(lambda) if lambda.body.ty == Type::Int => {
                each(a, a[0].ty.clone(), lambda, all_pairs, sorted_by_comparisons)
            }
            Some(lambda) => bail!(
                "The comparator must give an int, but gives {}.",
                lambda.body.ty
            ),
            None => strict(a, a[0].ty.clone(), |row| {
                let mut items = row[0].list().to_vec();
                items.sort_by(|a, b| (a.is_null(), a).cmp(&(b.is_null(), b)));
                items.into()
            }),
        }
    }),
    higher_order("aggregate reduce", "array, any, lambda, lambda?", fold),
    higher_order("map_filter", "map, lambda", |a, next| {
        each(
            a,
            a[0].ty.clone(),
            test(next, &entry_types(&a[0]))?,
            entries,
            kept,
        )
    }),
    higher_order("transform_keys", "map, lambda", |a, next| {
        let (types, lambda) = (entry_types(&a[0]), required(next, &entry_types(&a[0]))?);
        each(
            a,
            Type::Map(lambda.body.ty.clone().into(), types[1].clone().into()),
            lambda,
            entries,
            |row, keys| {
                collection::checked_map(
                    keys.iter()
                        .zip(row[0].list())
                        .map(|(key, entry)| Datum::from_iter([key, entry.at(1)]))
                        .collect(),
                )
            },
        )
    }),
    higher_order("transform_values", "map, lambda", |a, next| {
        let (types, lambda) = (entry_types(&a[0]), required(next, &entry_types(&a[0]))?);
        each(
            a,
            Type::Map(types[0].clone().into(), lambda.body.ty.clone().into()),
            lambda,
            entries,
            |row, values| with_values(entries(row), values),
        )
    }),
    higher_order("map_zip_with", "map, map, lambda", |a, next| {
        let (left, right) = (entry_types(&a[0]), entry_types(&a[1]));
        let key = coerce::common([&left[0], &right[0]])?;
        let keyed = |value: &Type| Type::Map(key.clone().into(), value.clone().into());
        let lambda = required(next, &[key.clone(), left[1].clone(), right[1].clone()])?;
        let maps = [a[0].cast(&keyed(&left[1]))?, a[1].cast(&keyed(&right[1]))?];
        each(
            &maps,
            keyed(&lambda.body.ty),
            lambda,
            matched_entries,
            |row, values| with_values(matched_entries(row), values),
        )
    }),
];

pub struct Lambda {
    parameters: Vec<Attribute>,
    body: Typed,
    /// The columns of the row that the body reads.
    captured: Vec<PlSmallStr>,
}

/// One evaluation's arguments.
type Arguments = Vec<Datum>;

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

fn required(next: NextLambda, types: &[Type]) -> Result<Lambda> {
    next(types)?.ok_or_else(|| Error::new("This function needs a lambda, such as x -> x + 1."))
}

fn test(next: NextLambda, types: &[Type]) -> Result<Lambda> {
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
fn each(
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

fn elements(row: &[Datum]) -> Vec<Arguments> {
    row[0]
        .list()
        .iter()
        .enumerate()
        .map(|(place, item)| vec![item.clone(), place.into()])
        .collect()
}

fn entries(row: &[Datum]) -> Vec<Arguments> {
    row[0]
        .list()
        .iter()
        .map(|entry| entry.list().to_vec())
        .collect()
}

fn entry_types(map: &Typed) -> Vec<Type> {
    if let Type::Map(key, value) = &map.ty {
        vec![(**key).clone(), (**value).clone()]
    } else {
        vec![Type::Null; 2]
    }
}

/// Each key of either map, with its value in both.
fn matched_entries(row: &[Datum]) -> Vec<Arguments> {
    let value_in = |map: &Datum, key: &Datum| {
        map.list()
            .iter()
            .find(|entry| entry.at(0) == key)
            .map(|entry| entry.at(1))
            .into()
    };
    let mut seen = std::collections::BTreeSet::new();
    let keys = row
        .iter()
        .flat_map(Datum::list)
        .map(|entry| entry.at(0))
        .filter(|key| seen.insert(*key));
    keys.map(|key| vec![key.clone(), value_in(&row[0], key), value_in(&row[1], key)])
        .collect()
}

fn with_values(calls: Vec<Arguments>, values: &[Datum]) -> Datum {
    calls
        .iter()
        .zip(values)
        .map(|(call, value)| Datum::from_iter([&call[0], value]))
        .collect()
}

fn kept(row: &[Datum], tests: &[Datum]) -> Datum {
    row[0]
        .list()
        .iter()
        .zip(tests)
        .filter(|(_, test)| test.is_true())
        .map(|(item, _)| item)
        .collect()
}

/// `decisive` if any test gave it, else NULL if any was NULL, else the opposite.
fn decided_by(decisive: bool, tests: &[Datum]) -> Datum {
    if tests.contains(&decisive.into()) {
        decisive.into()
    } else {
        (!tests.iter().any(Datum::is_null))
            .then_some(!decisive)
            .into()
    }
}

/// A comparator is asked about every pair at once.
const MAX_COMPARED: usize = 2_000;

fn all_pairs(row: &[Datum]) -> Vec<Arguments> {
    let items = Some(row[0].list())
        .filter(|items| items.len() <= MAX_COMPARED)
        .unwrap_or_default();
    items
        .iter()
        .flat_map(|a| items.iter().map(|b| vec![a.clone(), b.clone()]))
        .collect()
}

fn sorted_by_comparisons(row: &[Datum], answers: &[Datum]) -> Datum {
    let items = row[0].list();
    if items.len() > MAX_COMPARED || items.len() > 1 && answers.iter().any(Datum::is_null) {
        return Datum::fault(format!(
            "A comparator must not give NULL, and can sort {MAX_COMPARED} elements."
        ));
    }
    // Counting what precedes each element cannot fail on a comparator that contradicts itself, as sorting could.
    let preceding = |place: usize| {
        (0..items.len())
            .filter(|other| answers[other * items.len() + place].int().cmp(&0) == Ordering::Less)
            .count()
    };
    let mut places: Vec<_> = (0..items.len()).collect();
    places.sort_by_cached_key(|place| preceding(*place));
    places.into_iter().map(|place| &items[place]).collect()
}

/// Folds all the rows' arrays together, one place at a time.
fn fold(arguments: &[Typed], next: NextLambda) -> Result<Typed> {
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
