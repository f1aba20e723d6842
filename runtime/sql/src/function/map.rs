//! Maps and structs.

use std::collections::BTreeSet;

use super::collection::{field, structure};
use super::prelude::*;
use crate::value::coerce;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["named_struct"],
        about: "A struct of names and values, given in turn.",
        example: ("named_struct('fare', 7, 'tip', 1).tip", "1"),
        definition: plan!(|names_and_values: Rest<Any>| {
            let (names, values) = alternate(&names_and_values, "named_struct")?;
            let name = |name: &Typed| {
                let name = name
                    .cast(&Type::String)?
                    .required_constant("A field's name")?;
                Ok(name.text().to_owned())
            };
            structure(names.iter().map(name).collect::<Result<_>>()?, &values)
        }),
    },
    Function {
        names: &["map"],
        about: "A map of keys and values, given in turn.",
        example: ("map('tea', 3, 'jam', 9)", "{tea -> 3, jam -> 9}"),
        definition: plan!(|keys_and_values: Rest<Any>| {
            let (keys, values) = alternate(&keys_and_values, "map")?;
            call(
                "map_from_arrays",
                vec![call("array", keys)?, call("array", values)?],
            )
        }),
    },
    Function {
        names: &["map_from_arrays"],
        about: "A map of an array of keys and an array of values.",
        example: (
            "map_from_arrays(array('tea', 'jam'), array(3, 9))",
            "{tea -> 3, jam -> 9}",
        ),
        definition: plan!(|keys: Arg<Array>, values: Arg<Array>| {
            let ty = Type::Map(keys.ty.item().into(), values.ty.item().into());
            rows!([keys, values], ty, |keys: &[Datum], values: &[Datum]| {
                if keys.len() != values.len() {
                    return Datum::fault("A map needs as many values as keys.");
                }
                checked(
                    keys.iter()
                        .zip(values)
                        .map(|(key, value)| Datum::from_iter([key, value]))
                        .collect(),
                )
            })
        }),
    },
    Function {
        names: &["map_from_entries"],
        about: "A map of an array of structs, each a key and a value.",
        example: (
            "map_from_entries(array(('tea', 3), ('jam', 9)))",
            "{tea -> 3, jam -> 9}",
        ),
        definition: plan!(|entries: Arg<Array>| {
            let ty = match entries.ty.item() {
                Type::Struct(fields) if fields.len() == 2 => {
                    Type::Map(fields[0].1.clone().into(), fields[1].1.clone().into())
                }
                other => bail!(
                    "`map_from_entries` takes an array of structs with two fields, not of {other}."
                ),
            };
            rows!([entries], ty, |entries: &[Datum]| {
                (!entries.iter().any(Datum::is_null)).then(|| checked(entries.to_vec()))
            })
        }),
    },
    Function {
        names: &["map_concat"],
        about: "The entries of all the maps, which must not share a key.",
        example: (
            "map_concat(map('tea', 3), map('jam', 9))",
            "{tea -> 3, jam -> 9}",
        ),
        definition: plan!(|maps: Rest<Map, 1>| {
            let (maps, ty) = coerce::unify(&maps)?;
            rows!(&maps, ty, |maps: Vec<Entries>| {
                checked(maps.iter().flat_map(|map| map.0).cloned().collect())
            })
        }),
    },
    Function {
        names: &["map_entries"],
        about: "An array of structs, each a `key` and a `value`.",
        example: ("map_entries(map('tea', 3))", "[{tea, 3}]"),
        definition: plan!(|map: Arg<Map>| Ok(entries(&map))),
    },
    Function {
        names: &["map_keys"],
        about: "An array of the keys.",
        example: ("map_keys(map('tea', 3, 'jam', 9))", "[tea, jam]"),
        definition: plan!(|map: Arg<Map>| field(&entries(&map), "key")),
    },
    Function {
        names: &["map_values"],
        about: "An array of the values.",
        example: ("map_values(map('tea', 3, 'jam', 9))", "[3, 9]"),
        definition: plan!(|map: Arg<Map>| field(&entries(&map), "value")),
    },
    Function {
        names: &["map_contains_key"],
        about: "Whether the map has the key.",
        example: ("map_contains_key(map('tea', 3), 'jam')", "false"),
        definition: plan!(|map: Arg<Map>, key: Arg<Any>| {
            call(
                "array_contains",
                vec![field(&entries(&map), "key")?, key.clone()],
            )
        }),
    },
];

fn entries(map: &Typed) -> Typed {
    Typed::new(map.expr.clone(), map.ty.item().array())
}

pub fn checked(entries: Vec<Datum>) -> Datum {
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
