//! The functions that take a lambda.

use std::cmp::Ordering;
use std::slice::from_ref;

use super::lambda::{Arguments, each, fold, required, test};
use super::prelude::*;
use crate::value::coerce;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["transform"],
        about: "The lambda's result for each element; a second parameter is its index, from 0.",
        example: ("transform(array(7, 8), x -> x * 10)", "[70, 80]"),
        definition: plan!(Lambda, |next, array: Arg<Array>| {
            let lambda = required(next, &[array.ty.item(), Type::Int])?;
            let ty = lambda.body.ty.clone().array();
            each(from_ref(&array), ty, lambda, elements, |_, results| {
                results.to_vec().into()
            })
        }),
    },
    Function {
        names: &["filter"],
        about: "The elements for which the lambda is true; a second parameter is the index, from 0.",
        example: ("filter(array(7, 8, 9), x -> x > 7)", "[8, 9]"),
        definition: plan!(Lambda, |next, array: Arg<Array>| {
            let lambda = test(next, &[array.ty.item(), Type::Int])?;
            each(from_ref(&array), array.ty.clone(), lambda, elements, kept)
        }),
    },
    Function {
        names: &["exists"],
        about: "Whether the lambda is true for any element.",
        example: ("exists(array(7, 8), x -> x > 7)", "true"),
        definition: plan!(Lambda, |next, array: Arg<Array>| {
            let lambda = test(next, &[array.ty.item()])?;
            each(
                from_ref(&array),
                Type::Boolean,
                lambda,
                elements,
                |_, results| decided_by(true, results),
            )
        }),
    },
    Function {
        names: &["forall"],
        about: "Whether the lambda is true for every element.",
        example: ("forall(array(7, 8), x -> x > 7)", "false"),
        definition: plan!(Lambda, |next, array: Arg<Array>| {
            let lambda = test(next, &[array.ty.item()])?;
            each(
                from_ref(&array),
                Type::Boolean,
                lambda,
                elements,
                |_, results| decided_by(false, results),
            )
        }),
    },
    Function {
        names: &["zip_with"],
        about: "The lambda's result for the two elements at each place.",
        example: (
            "zip_with(array(7, 8), array(1, 2), (x, y) -> x + y)",
            "[8, 10]",
        ),
        definition: plan!(Lambda, |next, left: Arg<Array>, right: Arg<Array>| {
            let lambda = required(next, &[left.ty.item(), right.ty.item()])?;
            let ty = lambda.body.ty.clone().array();
            each(
                &[left.clone(), right.clone()],
                ty,
                lambda,
                zipped,
                |_, results| results.to_vec().into(),
            )
        }),
    },
    Function {
        names: &["array_sort"],
        about: "The array in order with NULLs last or, given a lambda, in the order in which that gives a negative number.",
        example: ("array_sort(array(7, 9, 8), (x, y) -> y - x)", "[9, 8, 7]"),
        definition: plan!(Lambda, |next, array: Arg<Array>| {
            match next(&[array.ty.item(), array.ty.item()])? {
                Some(lambda) if lambda.body.ty == Type::Int => each(
                    from_ref(&array),
                    array.ty.clone(),
                    lambda,
                    all_pairs,
                    sorted_by_comparisons,
                ),
                Some(lambda) => bail!(
                    "The comparator must give an int, but gives {}.",
                    lambda.body.ty
                ),
                None => rows!([array], array.ty.clone(), |items: &[Datum]| {
                    let mut items = items.to_vec();
                    items.sort_by(|a, b| (a.is_null(), a).cmp(&(b.is_null(), b)));
                    items
                }),
            }
        }),
    },
    Function {
        names: &["aggregate", "reduce"],
        about: "The elements folded into one value from a start; a second lambda may finish it.",
        example: ("aggregate(array(7, 8), 0, (total, x) -> total + x)", "15"),
        definition: plan!(Lambda, |next, array: Arg<Array>, start: Arg<Any>| {
            fold(&[array.clone(), start.clone()], next)
        }),
    },
    Function {
        names: &["map_filter"],
        about: "The entries for whose key and value the lambda is true.",
        example: (
            "map_filter(map('tea', 3, 'jam', 9), (k, v) -> v > 5)",
            "{jam -> 9}",
        ),
        definition: plan!(Lambda, |next, map: Arg<Map>| {
            let lambda = test(next, &entry_types(&map))?;
            each(from_ref(&map), map.ty.clone(), lambda, entries, kept)
        }),
    },
    Function {
        names: &["transform_keys"],
        about: "The map with each key replaced by the lambda's result for the entry.",
        example: (
            "transform_keys(map('tea', 3), (k, v) -> upper(k))",
            "{TEA -> 3}",
        ),
        definition: plan!(Lambda, |next, map: Arg<Map>| {
            let types = entry_types(&map);
            let lambda = required(next, &types)?;
            let ty = Type::Map(lambda.body.ty.clone().into(), types[1].clone().into());
            each(from_ref(&map), ty, lambda, entries, |row, keys| {
                let entry = |(key, entry): (&Datum, &Datum)| Datum::from_iter([key, entry.at(1)]);
                super::map::checked(keys.iter().zip(row[0].list()).map(entry).collect())
            })
        }),
    },
    Function {
        names: &["transform_values"],
        about: "The map with each value replaced by the lambda's result for the entry.",
        example: (
            "transform_values(map('tea', 3), (k, v) -> v * 2)",
            "{tea -> 6}",
        ),
        definition: plan!(Lambda, |next, map: Arg<Map>| {
            let types = entry_types(&map);
            let lambda = required(next, &types)?;
            let ty = Type::Map(types[0].clone().into(), lambda.body.ty.clone().into());
            each(from_ref(&map), ty, lambda, entries, |row, values| {
                with_values(entries(row), values)
            })
        }),
    },
    Function {
        names: &["map_zip_with"],
        about: "A map of the lambda's result for each key of either map, and its two values.",
        example: (
            "map_zip_with(map('tea', 3), map('tea', 4), (k, x, y) -> x + y)",
            "{tea -> 7}",
        ),
        definition: plan!(Lambda, |next, left: Arg<Map>, right: Arg<Map>| {
            let first = entry_types(&left);
            let second = entry_types(&right);
            let key = coerce::common([&first[0], &second[0]])?;
            let keyed = |value: &Type| Type::Map(key.clone().into(), value.clone().into());
            let lambda = required(next, &[key.clone(), first[1].clone(), second[1].clone()])?;
            let maps = [
                left.cast(&keyed(&first[1]))?,
                right.cast(&keyed(&second[1]))?,
            ];
            each(
                &maps,
                keyed(&lambda.body.ty),
                lambda,
                matched_entries,
                |row, values| with_values(matched_entries(row), values),
            )
        }),
    },
];

fn elements(row: &[Datum]) -> Vec<Arguments> {
    row[0]
        .list()
        .iter()
        .enumerate()
        .map(|(place, item)| vec![item.clone(), place.into()])
        .collect()
}

fn zipped(row: &[Datum]) -> Vec<Arguments> {
    let longest = row[0].list().len().max(row[1].list().len());
    (0..longest)
        .map(|place| vec![row[0].at(place).clone(), row[1].at(place).clone()])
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
