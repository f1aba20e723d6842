//! JSON in strings.

use super::generator::spread;
use super::json_path::{follow, path};
use super::json_values::{Reader, Writer, as_text, parse};
use super::options::{self, Options};
use super::prelude::*;
use crate::value::variant::{Leniency, Reading, Shape, Variant};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["get_json_object"],
        about: "The part of a JSON text at a path, as a string.",
        example: (
            r#"get_json_object('{"fares": [7, 12]}', '$.fares[1]')"#,
            "12",
        ),
        definition: row!(|json: &str, at: &str| as_text(&follow(&parse(json)?, &path(at)?)?)),
    },
    Function {
        names: &["json_array_length"],
        about: "The number of elements in a JSON array.",
        example: ("json_array_length('[7, [1, 2]]')", "2"),
        definition: row!(|json: &str| Some(parse(json)?.as_array()?.len())),
    },
    Function {
        names: &["json_object_keys"],
        about: "The keys of a JSON object.",
        example: (
            r#"json_object_keys('{"fare": 7, "tip": 1}')"#,
            "[fare, tip]",
        ),
        definition: row!(|json: &str| {
            Some(
                parse(json)?
                    .as_object()?
                    .keys()
                    .cloned()
                    .collect::<Vec<_>>(),
            )
        }),
    },
    Function {
        names: &["json_tuple"],
        about: "One row, with a column for each of the keys of a JSON object.",
        example: (
            r#"json_tuple('{"fare": 7, "tip": 1}', 'tip', 'fare')"#,
            "1, 7",
        ),
        definition: plan!(Generator, |json: Arg<&str>, keys: Rest<&str, 1>| {
            let fields = (0..keys.len()).map(|place| (format!("c{place}"), Type::String));
            let arguments = [std::slice::from_ref(&*json), &keys].concat();
            let one = rows!(
                &arguments,
                Type::Struct(fields.collect()),
                |json: Nullable<&str>, keys: Vec<Nullable<&str>>| {
                    let json = json.0.and_then(parse).unwrap_or_default();
                    keys.iter()
                        .map(|key| as_text(json.get(key.0?)?))
                        .collect::<Datum>()
                }
            )?;
            call("array", vec![one]).map(spread)
        }),
    },
    Function {
        names: &["to_json"],
        about: "A struct, an array, a map or a variant as JSON; the options are `ignoreNullFields`, `pretty`, `sortKeys` and the formats.",
        example: (
            "to_json(named_struct('fare', 7, 'stops', array('a')))",
            r#"{"fare":7,"stops":["a"]}"#,
        ),
        definition: plan!(|value: Arg<Any>, options: Option<Arg<Map>>| {
            let ty = value.ty.clone();
            if !ty.is_nested() && ty != Type::Variant {
                bail!("`to_json` takes a struct, an array, a map or a variant, not {ty}.");
            }
            let writer = Writer::new(options.as_deref())?;
            rows!([value], Type::String, |value: &Datum| {
                writer.write(value, &ty, 0)
            })
        }),
    },
    Function {
        names: &["from_json"],
        about: "JSON read by a schema, with NULL for what does not fit; the options are `mode`, `allowNumericLeadingZeros` and the formats.",
        example: (
            r#"from_json('{"fare": 7.5}', 'fare DOUBLE, tip DOUBLE')"#,
            "{7.5, null}",
        ),
        definition: plan!(
            |json: Arg<&str>, schema: Arg<&str>, options: Option<Arg<Map>>| {
                let ty = options::schema(&schema)?;
                if !ty.is_nested() && ty != Type::Variant {
                    bail!("The schema must be a struct, an array, a map or a variant, not {ty}.");
                }
                let reader = Reader::new(options.as_deref())?;
                rows!([json], ty.clone(), |json: &str| reader.read_text(json, &ty))
            }
        ),
    },
    Function {
        names: &["schema_of_json"],
        about: "The schema that fits a sample of JSON, for `from_json`.",
        example: (
            r#"schema_of_json('{"fare": 7.5, "stops": ["a"]}')"#,
            "STRUCT<fare: DOUBLE, stops: ARRAY<STRING>>",
        ),
        definition: plan!(|json: Arg<&str>, options: Option<Arg<Map>>| {
            schema_of(&json, options.as_deref())
        }),
    },
];

fn schema_of(json: &Typed, options: Option<&Typed>) -> Result<Typed> {
    let options = Options::new(
        options,
        &[
            "allowNumericLeadingZeros",
            "prefersDecimal",
            "primitivesAsString",
        ],
    )?;
    let leniency = Leniency {
        leading_zeros: options.flag("allowNumericLeadingZeros", false)?,
        ..Leniency::SPARK
    };
    let reading = Reading::Json {
        prefers_decimal: options.flag("prefersDecimal", false)?,
        only_strings: options.flag("primitivesAsString", false)?,
    };
    rows!([json], Type::String, |json: &str| {
        let shape = match json.trim() {
            "" => Shape::UNKNOWN,
            _ => Shape::of(&Variant::from_json(json, leniency)?, reading),
        };
        let empty = if matches!(shape, Shape::Array(_)) {
            "ARRAY<STRUCT<>>"
        } else {
            "STRUCT<>"
        };
        Fallible::Ok(shape.spell(reading).unwrap_or(empty.into()))
    })
}
