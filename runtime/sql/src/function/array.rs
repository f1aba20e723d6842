//! Arrays.

use std::collections::BTreeSet;

use polars::prelude::{DataType, Expr};

use super::collection::{gather, place, subscript};
use super::prelude::*;
use crate::value::coerce;

/// What one generated array may grow to.
pub const MAX_ELEMENTS: usize = 10_000_000;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["array"],
        about: "An array of the values.",
        example: ("array(1, 2.5)", "[1.0, 2.5]"),
        definition: plan!(|values: Rest<Any>| {
            let (items, ty) = coerce::unify(&values)?;
            gather(&items, ty.array())
        }),
    },
    Function {
        names: &["size", "cardinality"],
        about: "The number of elements or entries, or -1 for NULL.",
        example: ("size(array(7, 8))", "2"),
        definition: plan!(|collection: Arg<ArrayOrMap>| {
            Ok(Typed::new(size(&collection).fill_null(-1), Type::Int))
        }),
    },
    Function {
        names: &["array_size"],
        about: "The number of elements, or NULL for NULL.",
        example: ("array_size(array(7, 8))", "2"),
        definition: plan!(|array: Arg<Array>| Ok(Typed::new(size(&array), Type::Int))),
    },
    Function {
        names: &["element_at", "try_element_at"],
        about: "An array's element, from 1 or from -1 at the end, or a map's value; NULL if there is none.",
        example: ("element_at(array(7, 8, 9), -1)", "9"),
        definition: plan!(|collection: Arg<ArrayOrMap>, key: Arg<Any>| {
            match collection.ty {
                Type::Map(..) => subscript(&collection, &key),
                _ => rows!(
                    [collection, key.cast(&Type::Int)?],
                    collection.ty.item(),
                    |items: &[Datum], at: i64| {
                        place(items.len(), at).map(|place| items.get(place?))
                    }
                ),
            }
        }),
    },
    Function {
        names: &["get"],
        about: "The element at an index, from 0, or NULL.",
        example: ("get(array(7, 8, 9), 0)", "7"),
        definition: plan!(|array: Arg<Array>, index: Arg<i32>| subscript(&array, &index)),
    },
    Function {
        names: &["array_contains"],
        about: "Whether the array holds the value.",
        example: ("array_contains(array(7, 8), 8)", "true"),
        definition: plan!(|array: Arg<Array>, value: Arg<Any>| {
            let (array, value) = with_element(&array, &value)?;
            rows!(
                [array, value],
                Type::Boolean,
                |items: &[Datum], value: &Datum| found_or_unknown(items.contains(value), &[items])
            )
        }),
    },
    Function {
        names: &["array_position"],
        about: "The value's first place, from 1, or 0.",
        example: ("array_position(array(7, 8), 8)", "2"),
        definition: plan!(|array: Arg<Array>, value: Arg<Any>| {
            let (array, value) = with_element(&array, &value)?;
            rows!(
                [array, value],
                Type::Long,
                |items: &[Datum], value: &Datum| {
                    items
                        .iter()
                        .position(|item| item == value)
                        .map_or(0, |place| place + 1)
                }
            )
        }),
    },
    Function {
        names: &["array_remove"],
        about: "The array without the elements that equal the value.",
        example: ("array_remove(array(7, 8, 7), 7)", "[8]"),
        definition: plan!(|array: Arg<Array>, value: Arg<Any>| {
            let (array, value) = with_element(&array, &value)?;
            rows!(
                [array, value],
                array.ty.clone(),
                |items: &[Datum], value: &Datum| {
                    items
                        .iter()
                        .filter(|item| *item != value)
                        .collect::<Datum>()
                }
            )
        }),
    },
    Function {
        names: &["array_append"],
        about: "The array with the value at its end.",
        example: ("array_append(array(7, 8), 9)", "[7, 8, 9]"),
        definition: plan!(|array: Arg<Array>, value: Arg<Any>| {
            insert(&array, &Typed::int(-1), &value)
        }),
    },
    Function {
        names: &["array_prepend"],
        about: "The array with the value at its start.",
        example: ("array_prepend(array(7, 8), 6)", "[6, 7, 8]"),
        definition: plan!(|array: Arg<Array>, value: Arg<Any>| {
            insert(&array, &Typed::int(1), &value)
        }),
    },
    Function {
        names: &["array_insert"],
        about: "The array with the value put in at a place, from 1 or from -1 at the end.",
        example: ("array_insert(array(7, 9), 2, 8)", "[7, 8, 9]"),
        definition: plan!(
            |array: Arg<Array>, place: Arg<i32>, value: Arg<Any>| insert(&array, &place, &value)
        ),
    },
    Function {
        names: &["array_repeat"],
        about: "An array of the value so many times.",
        example: ("array_repeat('a', 3)", "[a, a, a]"),
        definition: plan!(|value: Arg<Any>, count: Arg<i32>| {
            rows!(
                [value, count],
                value.ty.clone().array(),
                |value: Nullable<&Datum>, count: i64| {
                    limited(count).map(|count| vec![value.datum(); count])
                }
            )
        }),
    },
    Function {
        names: &["array_distinct"],
        about: "The array without repeats.",
        example: ("array_distinct(array(8, 7, 8))", "[8, 7]"),
        definition: plan!(|array: Arg<Array>| {
            rows!([array], array.ty.clone(), |items: &[Datum]| distinct(
                items.iter()
            ))
        }),
    },
    Function {
        names: &["array_compact"],
        about: "The array without its NULLs.",
        example: ("array_compact(array(7, NULL, 8))", "[7, 8]"),
        definition: plan!(|array: Arg<Array>| {
            rows!([array], array.ty.clone(), |items: &[Datum]| items
                .iter()
                .filter_map(Datum::present)
                .collect::<Datum>())
        }),
    },
    Function {
        names: &["array_union"],
        about: "The distinct elements of either array.",
        example: ("array_union(array(7, 8), array(8, 9))", "[7, 8, 9]"),
        definition: plan!(|left: Arg<Array>, right: Arg<Array>| {
            of_two(&left, &right, |left, right| {
                distinct(left.iter().chain(right))
            })
        }),
    },
    Function {
        names: &["array_intersect"],
        about: "The distinct elements that both arrays hold.",
        example: ("array_intersect(array(7, 8), array(8, 9))", "[8]"),
        definition: plan!(|left: Arg<Array>, right: Arg<Array>| {
            of_two(&left, &right, |left, right| {
                by_membership(left, right, true)
            })
        }),
    },
    Function {
        names: &["array_except"],
        about: "The distinct elements that only the first array holds.",
        example: ("array_except(array(7, 8), array(8, 9))", "[7]"),
        definition: plan!(|left: Arg<Array>, right: Arg<Array>| {
            of_two(&left, &right, |left, right| {
                by_membership(left, right, false)
            })
        }),
    },
    Function {
        names: &["arrays_overlap"],
        about: "Whether the arrays share an element.",
        example: ("arrays_overlap(array(7, 8), array(8, 9))", "true"),
        definition: plan!(|left: Arg<Array>, right: Arg<Array>| {
            let (arrays, _) = coerce::unify(&[left.clone(), right.clone()])?;
            rows!(&arrays, Type::Boolean, |left: &[Datum], right: &[Datum]| {
                if left.is_empty() || right.is_empty() {
                    return Some(false);
                }
                let shared = by_membership(left, right, true);
                found_or_unknown(
                    shared.list().iter().any(|item| !item.is_null()),
                    &[left, right],
                )
            })
        }),
    },
    Function {
        names: &["array_min"],
        about: "The least element.",
        example: ("array_min(array(8, NULL, 7))", "7"),
        definition: plan!(|array: Arg<Array>| {
            rows!([array], array.ty.item(), |items: &[Datum]| items
                .iter()
                .filter_map(Datum::present)
                .min())
        }),
    },
    Function {
        names: &["array_max"],
        about: "The greatest element.",
        example: ("array_max(array(8, NULL, 7))", "8"),
        definition: plan!(|array: Arg<Array>| {
            rows!([array], array.ty.item(), |items: &[Datum]| items
                .iter()
                .max())
        }),
    },
    Function {
        names: &["sort_array"],
        about: "The array in order, with NULL as the least.",
        example: ("sort_array(array(8, NULL, 7))", "[null, 7, 8]"),
        definition: plan!(|array: Arg<Array>, #[default(true)] ascending: Arg<bool>| {
            rows!(
                [array, ascending],
                array.ty.clone(),
                |items: &[Datum], ascending: bool| {
                    let mut items = items.to_vec();
                    items.sort_by(|a, b| if ascending { a.cmp(b) } else { b.cmp(a) });
                    items
                }
            )
        }),
    },
    Function {
        names: &["slice"],
        about: "So many elements from a place, from 1 or from -1 at the end.",
        example: ("slice(array(6, 7, 8, 9), 2, 2)", "[7, 8]"),
        definition: plan!(|array: Arg<Array>, start: Arg<i32>, length: Arg<i32>| {
            rows!(
                [array, start, length],
                array.ty.clone(),
                |items: &[Datum], start: i64, length: i64| {
                    let (Ok(start), Ok(length)) =
                        (place(items.len(), start), usize::try_from(length))
                    else {
                        return Err(
                            "`slice` takes a start other than 0, and a length of 0 or more."
                                .to_owned(),
                        );
                    };
                    Ok(items
                        .iter()
                        .skip(start.unwrap_or(usize::MAX))
                        .take(length)
                        .collect::<Datum>())
                }
            )
        }),
    },
    Function {
        names: &["flatten"],
        about: "An array of arrays as one array.",
        example: ("flatten(array(array(7), array(8, 9)))", "[7, 8, 9]"),
        definition: plan!(|arrays: Arg<Array>| {
            match arrays.ty.item() {
                ty @ Type::Array(_) => rows!([arrays], ty, |arrays: &[Datum]| {
                    let is_whole = !arrays.iter().any(Datum::is_null);
                    is_whole.then(|| arrays.iter().flat_map(Datum::list).collect::<Datum>())
                }),
                other => bail!("`flatten` takes an array of arrays, not of {other}."),
            }
        }),
    },
    Function {
        names: &["array_join"],
        about: "The elements joined with a separator; a NULL is left out unless it has a replacement.",
        example: ("array_join(array('a', NULL, 'c'), '-', '?')", "a-?-c"),
        definition: plan!(|array: Arg<Array>,
                           separator: Arg<Text>,
                           for_null: Option<Arg<Text>>| {
            let mut arguments = vec![array.cast(&Type::String.array())?, separator.clone()];
            arguments.extend(for_null.as_deref().cloned());
            rows!(
                &arguments,
                Type::String,
                |items: &[Datum], separator: &str, for_null: Option<&str>| {
                    let texts = items
                        .iter()
                        .filter_map(|item| item.present().map(Datum::text).or(for_null));
                    texts.collect::<Vec<_>>().join(separator)
                }
            )
        }),
    },
    Function {
        names: &["arrays_zip"],
        about: "An array of structs, each with the elements at one place.",
        example: ("arrays_zip(array(7, 8), array('a'))", "[{7, a}, {8, null}]"),
        definition: plan!(|arrays: Rest<Array>| {
            let fields = arrays
                .iter()
                .enumerate()
                .map(|(place, array)| (place.to_string(), array.ty.item()));
            rows!(
                &arrays,
                Type::Struct(fields.collect()).array(),
                |arrays: Vec<&[Datum]>| {
                    let longest = arrays.iter().map(|items| items.len()).max().unwrap_or(0);
                    let at = |place: usize| {
                        arrays
                            .iter()
                            .map(|items| items.get(place))
                            .collect::<Datum>()
                    };
                    (0..longest).map(at).collect::<Datum>()
                }
            )
        }),
    },
    Function {
        names: &["sequence"],
        about: "The integers, dates or timestamps from a start to an end, both included.",
        example: ("sequence(10, 0, -5)", "[10, 5, 0]"),
        definition: plan!(|start: Arg<Any>, end: Arg<Any>, step: Option<Arg<Any>>| {
            super::sequence::between(&start, &end, step.as_deref())
        }),
    },
];

fn size(collection: &Typed) -> Expr {
    collection.expr.clone().list().len().cast(DataType::Int32)
}

/// Casts an array and a value so that the value could be one of its elements.
fn with_element(array: &Typed, value: &Typed) -> Result<(Typed, Typed)> {
    let ty = coerce::wider(&array.ty.item(), &value.ty).ok_or_else(|| {
        Error::new(format!(
            "An {} cannot hold a {}. Cast one.",
            array.ty, value.ty
        ))
    })?;
    Ok((array.cast(&ty.clone().array())?, value.cast(&ty)?))
}

/// A NULL in the arrays might have been a match.
fn found_or_unknown(is_found: bool, arrays: &[&[Datum]]) -> Option<bool> {
    (is_found || !arrays.iter().copied().flatten().any(Datum::is_null)).then_some(is_found)
}

pub fn limited(count: i64) -> Fallible<usize> {
    Some(count.max(0) as usize)
        .filter(|count| *count <= MAX_ELEMENTS)
        .ok_or_else(|| format!("An array may grow to {MAX_ELEMENTS} elements."))
}

/// A place past either end pads the array with NULLs.
fn insert(array: &Typed, at: &Typed, value: &Typed) -> Result<Typed> {
    let (array, value) = with_element(array, value)?;
    rows!([array, at, value], array.ty.clone(), |items: &[Datum],
                                                 at: i64,
                                                 value: Nullable<
        &Datum,
    >| {
        place(0, at)?;
        let before = limited(at.abs())? - 1;
        let mut items = items.to_vec();
        if at < 0 {
            items.reverse();
        }
        items.resize(items.len().max(before), Datum::Null);
        items.insert(before, value.datum().clone());
        if at < 0 {
            items.reverse();
        }
        Fallible::Ok(items)
    })
}

fn of_two(left: &Typed, right: &Typed, combine: fn(&[Datum], &[Datum]) -> Datum) -> Result<Typed> {
    let (arrays, ty) = coerce::unify(&[left.clone(), right.clone()])?;
    rows!(&arrays, ty, |left: &[Datum], right: &[Datum]| {
        combine(left, right)
    })
}

fn distinct<'a>(items: impl Iterator<Item = &'a Datum>) -> Datum {
    let mut seen = BTreeSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}

fn by_membership(items: &[Datum], members: &[Datum], keep_members: bool) -> Datum {
    let members: BTreeSet<_> = members.iter().collect();
    distinct(
        items
            .iter()
            .filter(|item| members.contains(item) == keep_members),
    )
}
