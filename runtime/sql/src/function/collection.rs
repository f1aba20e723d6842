//! Arrays, maps and structs.

use std::collections::BTreeSet;
use std::slice::from_ref;

use oxbook_data::catalog::same_name;
use oxbook_data::suggestion;
use polars::prelude::{DataType, Expr, as_struct};

use super::{Function, call, plan};
use crate::error::{Error, Result, bail};
use crate::value::time::{self, DAY};
use crate::value::{Datum, Type, Typed, coerce, distinct_names, rowwise, strict};

/// What one generated array may grow to.
const MAX_ELEMENTS: usize = 10_000_000;

pub const FUNCTIONS: &[Function] = &[
    plan("array", "any...", |a| {
        coerce::unify(a)
            .and_then(|(items, ty)| rowwise(&items, ty.array(), |row| row.iter().collect()))
    }),
    plan("size cardinality", "array or map", |a| {
        Ok(Typed::new(size(&a[0]).fill_null(-1), Type::Int))
    }),
    plan("array_size", "array", |a| {
        Ok(Typed::new(size(&a[0]), Type::Int))
    }),
    plan(
        "element_at try_element_at",
        "array or map, any",
        |a| match a[0].ty {
            Type::Map(..) => subscript(&a[0], &a[1]),
            _ => strict(
                &[a[0].clone(), a[1].cast(&Type::Int)?],
                a[0].ty.item(),
                |row| {
                    place(row[0].list().len(), row[1].int())
                        .map(|place| place.map(|place| row[0].at(place)))
                        .into()
                },
            ),
        },
    ),
    plan("get", "array, int", |a| subscript(&a[0], &a[1])),
    plan("array_contains", "array, any", |a| {
        strict(&with_element(a)?, Type::Boolean, |row| {
            found_or_unknown(row[0].list().contains(&row[1]), &row[..1])
        })
    }),
    plan("array_position", "array, any", |a| {
        strict(&with_element(a)?, Type::Long, |row| {
            row[0]
                .list()
                .iter()
                .position(|item| *item == row[1])
                .map_or(0, |place| place + 1)
                .into()
        })
    }),
    plan("array_remove", "array, any", |a| {
        same_type(&with_element(a)?, |row| {
            row[0]
                .list()
                .iter()
                .filter(|item| **item != row[1])
                .collect()
        })
    }),
    plan("array_append", "array, any", |a| {
        edit(&with_element(a)?, |row| {
            row[0].list().iter().chain([&row[1]]).collect()
        })
    }),
    plan("array_prepend", "array, any", |a| {
        edit(&with_element(a)?, |row| {
            [&row[1]].into_iter().chain(row[0].list()).collect()
        })
    }),
    plan("array_insert", "array, int, any", |a| {
        let [array, element] = with_element(&[a[0].clone(), a[2].clone()])?;
        edit(&[array, a[1].clone(), element], |row| {
            row[1]
                .present()
                .map(|place| insert(row[0].list(), place.int(), &row[2]))
                .into()
        })
    }),
    plan("array_repeat", "any, int", |a| {
        rowwise(a, a[0].ty.clone().array(), |row| {
            row[1]
                .present()
                .map(|count| limited(count.int()).map(|count| vec![row[0].clone(); count]))
                .into()
        })
    }),
    plan("array_distinct", "array", |a| {
        same_type(a, |row| distinct(row[0].list().iter()))
    }),
    plan("array_compact", "array", |a| {
        same_type(a, |row| {
            row[0].list().iter().filter_map(Datum::present).collect()
        })
    }),
    plan("array_union", "array, array", |a| {
        same_type(&coerce::unify(a)?.0, |row| {
            distinct(row.iter().flat_map(Datum::list))
        })
    }),
    plan("array_intersect", "array, array", |a| {
        same_type(&coerce::unify(a)?.0, |row| by_membership(row, true))
    }),
    plan("array_except", "array, array", |a| {
        same_type(&coerce::unify(a)?.0, |row| by_membership(row, false))
    }),
    plan("arrays_overlap", "array, array", |a| {
        strict(
            &coerce::unify(a)?.0,
            Type::Boolean,
            |row| match by_membership(row, true)
                .list()
                .iter()
                .any(|item| !item.is_null())
            {
                false if row.iter().any(|array| array.list().is_empty()) => false.into(),
                overlaps => found_or_unknown(overlaps, row),
            },
        )
    }),
    plan("array_min", "array", |a| {
        strict(a, a[0].ty.item(), |row| {
            row[0].list().iter().filter_map(Datum::present).min().into()
        })
    }),
    plan("array_max", "array", |a| {
        strict(a, a[0].ty.item(), |row| row[0].list().iter().max().into())
    }),
    plan("sort_array", "array, boolean=true", |a| {
        same_type(a, |row| {
            let mut items = row[0].list().to_vec();
            items.sort_by(|a, b| if row[1].is_true() { a.cmp(b) } else { b.cmp(a) });
            items.into()
        })
    }),
    plan("slice", "array, int, int", |a| {
        same_type(a, |row| {
            match (
                place(row[0].list().len(), row[1].int()),
                usize::try_from(row[2].int()),
            ) {
                (Ok(start), Ok(length)) => row[0]
                    .list()
                    .iter()
                    .skip(start.unwrap_or(usize::MAX))
                    .take(length)
                    .collect(),
                _ => Datum::fault("`slice` takes a start other than 0, and a length of 0 or more."),
            }
        })
    }),
    plan("flatten", "array", |a| match a[0].ty.item() {
        ty @ Type::Array(_) => strict(a, ty, |row| flatten(row[0].list())),
        other => bail!("`flatten` takes an array of arrays, not of {other}."),
    }),
    plan("array_join", "array, text, text?", |a| {
        strict(
            &[from_ref(&a[0].cast(&Type::String.array())?), &a[1..]].concat(),
            Type::String,
            |row| {
                let texts = row[0]
                    .list()
                    .iter()
                    .filter_map(|item| item.present().or(row.get(2)))
                    .map(Datum::text);
                texts.collect::<Vec<_>>().join(row[1].text()).into()
            },
        )
    }),
    plan("arrays_zip", "array...", |a| {
        let fields = a
            .iter()
            .enumerate()
            .map(|(place, array)| (place.to_string(), array.ty.item()));
        strict(a, Type::Struct(fields.collect()).array(), |row| {
            let longest = row
                .iter()
                .map(|array| array.list().len())
                .max()
                .unwrap_or(0);
            (0..longest)
                .map(|place| row.iter().map(|array| array.at(place)).collect::<Datum>())
                .collect()
        })
    }),
    plan("sequence", "any, any, any?", sequence),
    plan("named_struct", "any...", |a| {
        let (names, values) = alternate(a, "named_struct")?;
        let name = |name: &Typed| {
            Ok(name
                .cast(&Type::String)?
                .required_constant("A field's name")?
                .text()
                .to_owned())
        };
        structure(names.iter().map(name).collect::<Result<_>>()?, &values)
    }),
    plan("map", "any...", |a| {
        alternate(a, "map").and_then(|(keys, values)| {
            call(
                "map_from_arrays",
                vec![call("array", keys)?, call("array", values)?],
            )
        })
    }),
    plan("map_from_arrays", "array, array", |a| {
        strict(
            a,
            Type::Map(a[0].ty.item().into(), a[1].ty.item().into()),
            |row| {
                if row[0].list().len() != row[1].list().len() {
                    return Datum::fault("A map needs as many values as keys.");
                }
                checked_map(
                    row[0]
                        .list()
                        .iter()
                        .zip(row[1].list())
                        .map(|(key, value)| Datum::from_iter([key, value]))
                        .collect(),
                )
            },
        )
    }),
    plan("map_from_entries", "array", |a| match a[0].ty.item() {
        Type::Struct(fields) if fields.len() == 2 => strict(
            a,
            Type::Map(fields[0].1.clone().into(), fields[1].1.clone().into()),
            |row| {
                if row[0].list().iter().any(Datum::is_null) {
                    Datum::Null
                } else {
                    checked_map(row[0].list().to_vec())
                }
            },
        ),
        other => {
            bail!("`map_from_entries` takes an array of structs with two fields, not of {other}.")
        }
    }),
    plan("map_concat", "map, map...", |a| {
        same_type(&coerce::unify(a)?.0, |row| {
            checked_map(row.iter().flat_map(Datum::list).cloned().collect())
        })
    }),
    plan("map_entries", "map", |a| {
        Ok(Typed::new(a[0].expr.clone(), a[0].ty.item().array()))
    }),
    plan("map_keys", "map", |a| {
        field(&call("map_entries", a.to_vec())?, "key")
    }),
    plan("map_values", "map", |a| {
        field(&call("map_entries", a.to_vec())?, "value")
    }),
    plan("map_contains_key", "map, any", |a| {
        call(
            "array_contains",
            vec![call("map_keys", a[..1].to_vec())?, a[1].clone()],
        )
    }),
];

fn size(collection: &Typed) -> Expr {
    collection.expr.clone().list().len().cast(DataType::Int32)
}

fn same_type(arguments: &[Typed], compute: fn(&[Datum]) -> Datum) -> Result<Typed> {
    strict(arguments, arguments[0].ty.clone(), compute)
}

/// As [`same_type`], where only the array's being NULL makes the result NULL.
fn edit(arguments: &[Typed], compute: fn(&[Datum]) -> Datum) -> Result<Typed> {
    rowwise(arguments, arguments[0].ty.clone(), move |row| {
        row[0].present().map(|_| compute(row)).into()
    })
}

/// Casts an array and a value so that the value could be one of its elements.
fn with_element(arguments: &[Typed]) -> Result<[Typed; 2]> {
    let (array, value) = (&arguments[0], &arguments[1]);
    let ty = coerce::wider(&array.ty.item(), &value.ty).ok_or_else(|| {
        Error::new(format!(
            "An {} cannot hold a {}. Cast one.",
            array.ty, value.ty
        ))
    })?;
    Ok([array.cast(&ty.clone().array())?, value.cast(&ty)?])
}

/// A NULL in the arrays might have been a match.
fn found_or_unknown(is_found: bool, arrays: &[Datum]) -> Datum {
    (is_found || !arrays.iter().flat_map(Datum::list).any(Datum::is_null))
        .then_some(is_found)
        .into()
}

/// The index for a place that counts from 1, or from -1 at the end. `None` when it is out of range.
pub fn place(size: usize, place: i64) -> std::result::Result<Option<usize>, String> {
    match place {
        0 => Err("Places count from 1, or from -1 at the end. There is no place 0.".into()),
        1.. => Ok(Some(place as usize - 1).filter(|index| *index < size)),
        _ => Ok(size.checked_add_signed(place as isize)),
    }
}

fn limited(count: i64) -> std::result::Result<usize, String> {
    Some(count.max(0) as usize)
        .filter(|count| *count <= MAX_ELEMENTS)
        .ok_or_else(|| format!("An array may grow to {MAX_ELEMENTS} elements."))
}

/// A place past either end pads the array with NULLs.
fn insert(items: &[Datum], at: i64, value: &Datum) -> std::result::Result<Vec<Datum>, String> {
    place(0, at)?;
    let (mut items, before) = (items.to_vec(), limited(at.abs())? - 1);
    if at < 0 {
        items.reverse();
    }
    items.resize(items.len().max(before), Datum::Null);
    items.insert(before, value.clone());
    if at < 0 {
        items.reverse();
    }
    Ok(items)
}

fn distinct<'a>(items: impl Iterator<Item = &'a Datum>) -> Datum {
    let mut seen = BTreeSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}

fn by_membership(arrays: &[Datum], keep_members: bool) -> Datum {
    let members: BTreeSet<_> = arrays[1].list().iter().collect();
    distinct(
        arrays[0]
            .list()
            .iter()
            .filter(|item| members.contains(item) == keep_members),
    )
}

fn flatten(arrays: &[Datum]) -> Datum {
    if arrays.iter().any(Datum::is_null) {
        Datum::Null
    } else {
        arrays.iter().flat_map(Datum::list).collect()
    }
}

pub fn concat(arrays: &[Typed]) -> Result<Typed> {
    same_type(&coerce::unify(arrays)?.0, flatten)
}

pub fn checked_map(entries: Vec<Datum>) -> Datum {
    let mut keys = BTreeSet::new();
    match entries
        .iter()
        .map(|entry| entry.at(0))
        .find(|key| key.is_null() || !keys.insert(*key))
    {
        Some(Datum::Null) => Datum::fault("A map's key cannot be NULL."),
        Some(_) => Datum::fault("A map cannot have the same key twice."),
        None => entries.into(),
    }
}

fn alternate(arguments: &[Typed], function: &str) -> Result<(Vec<Typed>, Vec<Typed>)> {
    if !arguments.len().is_multiple_of(2) {
        bail!("`{function}` takes pairs of arguments.");
    }
    Ok(arguments
        .chunks(2)
        .map(|pair| (pair[0].clone(), pair[1].clone()))
        .unzip())
}

pub fn structure(names: Vec<String>, values: &[Typed]) -> Result<Typed> {
    if values.is_empty() {
        bail!("A struct needs a field.");
    }
    let fields = distinct_names(names.iter().map(String::as_str))
        .into_iter()
        .zip(values)
        .map(|(name, value)| value.expr.clone().alias(name));
    let (expr, ty) = (
        as_struct(fields.collect()),
        Type::Struct(
            names
                .into_iter()
                .zip(values.iter().map(|value| value.ty.clone()))
                .collect(),
        ),
    );
    if values.iter().all(|value| value.constant.is_some()) {
        rowwise(values, ty, |row| row.iter().collect())
    } else {
        Ok(Typed::new(expr, ty))
    }
}

/// `of.name`: a struct's field, that field of each struct in an array, or a map's value.
pub fn field(of: &Typed, name: &str) -> Result<Typed> {
    let fields = match (&of.ty, of.ty.item()) {
        (Type::Map(..), _) => return subscript(of, &Typed::text(name)),
        (Type::Struct(fields), _) => fields.clone(),
        (_, Type::Struct(fields)) => fields,
        (other, _) => bail!("Only a struct or a map has fields, and this is {other}."),
    };
    let Some(place) = fields.iter().position(|(field, _)| same_name(field, name)) else {
        bail!(
            "Unknown field `{name}`.{}",
            suggestion(name, fields.iter().map(|(field, _)| field.as_str()))
        );
    };
    let ty = fields[place].1.clone();
    match of.ty {
        Type::Struct(_) => field_at(of, place, ty),
        _ => strict(from_ref(of), ty.array(), move |row| {
            row[0].list().iter().map(|item| item.at(place)).collect()
        }),
    }
}

pub fn field_at(structure: &Typed, place: usize, ty: Type) -> Result<Typed> {
    match &structure.constant {
        Some(constant) => Typed::literal(constant.at(place), ty),
        None => Ok(Typed::new(
            structure
                .expr
                .clone()
                .struct_()
                .field_by_index(place as i64),
            ty,
        )),
    }
}

/// `of[index]`. Arrays count from 0 here.
pub fn subscript(of: &Typed, index: &Typed) -> Result<Typed> {
    match &of.ty {
        Type::Array(item) if index.ty.is_integer() || index.ty == Type::Null => {
            strict(&[of.clone(), index.clone()], (**item).clone(), |row| {
                row[0].at(row[1].int() as usize).clone()
            })
        }
        Type::Map(key, value) => {
            let ty = coerce::wider(key, &index.ty).unwrap_or_else(|| (**key).clone());
            strict(
                &[
                    of.cast(&Type::Map(ty.clone().into(), value.clone()))?,
                    index.cast(&ty)?,
                ],
                (**value).clone(),
                |row| {
                    row[0]
                        .list()
                        .iter()
                        .find(|entry| *entry.at(0) == row[1])
                        .map(|entry| entry.at(1))
                        .into()
                },
            )
        }
        Type::Struct(_) => field(of, index.required_constant("A field's name")?.text()),
        other => bail!("Cannot index {other} with {}.", index.ty),
    }
}

fn sequence(arguments: &[Typed]) -> Result<Typed> {
    let is_temporal = arguments[0].ty.is_temporal();
    let (mut inputs, ty) = coerce::unify(if is_temporal {
        &arguments[..2]
    } else {
        arguments
    })?;
    inputs.extend(arguments.get(2).filter(|_| is_temporal).cloned());
    let step_type = arguments
        .get(2)
        .map_or(Type::DAY_TIME, |step| step.ty.clone());
    if if is_temporal {
        !ty.is_temporal() || !matches!(step_type, Type::Interval(..))
    } else {
        !ty.is_integer()
    } {
        bail!("`sequence` takes integers, or dates or timestamps with an interval.");
    }
    let (scale, in_months) = (
        if ty == Type::Date { DAY } else { 1 },
        step_type.counts_months(),
    );
    strict(&inputs, ty.array(), move |row| {
        let (start, end) = (
            row[0].int().saturating_mul(scale),
            row[1].int().saturating_mul(scale),
        );
        let step = row.get(2).map_or(
            if end < start { -1 } else { 1 } * if is_temporal { DAY } else { 1 },
            Datum::int,
        );
        if start != end && step.signum() != end.cmp(&start) as i64 {
            return Datum::fault("The step of `sequence` must lead from its start to its end.");
        }
        let nth = |count: i64| {
            if in_months {
                time::add_months_to_timestamp(start, step.checked_mul(count)?)
            } else {
                start.checked_add(step.checked_mul(count)?)
            }
        };
        let values = (0..if step == 0 {
            1
        } else {
            MAX_ELEMENTS as i64 + 1
        })
            .map_while(nth)
            .take_while(|value| (start.min(end)..=start.max(end)).contains(value));
        let values: Datum = values.map(|value| value.div_euclid(scale)).collect();
        limited(values.list().len() as i64).map(|_| values).into()
    })
}
