//! The functions of `VARIANT`.

use super::generator::spread;
use super::json_path::{self, Step};
use super::prelude::*;
use crate::value::variant::{Leniency, Reading, Shape, Variant};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["parse_json"],
        about: "JSON as a variant, whose parts `:` reaches.",
        example: (r#"parse_json('{"fares": [7, 12]}'):fares[1]::int"#, "12"),
        definition: row!(|json: &str| Variant::from_json(json, Leniency::default())),
    },
    Function {
        names: &["try_parse_json"],
        about: "As `parse_json`, but NULL for what is not JSON.",
        example: (r#"try_parse_json('{"fare":')"#, "NULL"),
        definition: row!(|json: &str| Variant::from_json(json, Leniency::default()).ok()),
    },
    Function {
        names: &["to_variant_object"],
        about: "A struct, a map or an array as a variant.",
        example: ("to_variant_object(map('fare', 7))", r#"{"fare":7}"#),
        definition: plan!(|value: Arg<Any>| {
            let ty = value.ty.clone();
            if !ty.is_nested() || !Variant::holds(&ty, true) {
                bail!("`to_variant_object` cannot make a variant of {ty}.");
            }
            rows!([value], Type::Variant, |value: &Datum| {
                Variant::of(value, &ty)
            })
        }),
    },
    Function {
        names: &["variant_get"],
        about: "The part at a path, as a variant or cast to a type.",
        example: (
            r#"variant_get(parse_json('{"fare": 7.5}'), '$.fare', 'double')"#,
            "7.5",
        ),
        definition: plan!(
            |value: Arg<Variant>, path: Arg<&str>, as_type: Option<Arg<&str>>| {
                get(&value, &path, as_type.as_deref(), true)
            }
        ),
    },
    Function {
        names: &["try_variant_get"],
        about: "As `variant_get`, but NULL for a part that cannot be cast.",
        example: (
            r#"try_variant_get(parse_json('{"fare": "free"}'), '$.fare', 'double')"#,
            "NULL",
        ),
        definition: plan!(
            |value: Arg<Variant>, path: Arg<&str>, as_type: Option<Arg<&str>>| {
                get(&value, &path, as_type.as_deref(), false)
            }
        ),
    },
    Function {
        names: &["is_variant_null"],
        about: "Whether the variant is JSON's null, which is not SQL's.",
        example: (
            r#"is_variant_null(parse_json('{"tip": null}'):tip)"#,
            "true",
        ),
        definition: row!(|value: Nullable<Variant>| matches!(value.0, Some(Variant::Null))),
    },
    Function {
        names: &["is_valid_variant"],
        about: "Whether the variant's bytes can be read.",
        example: ("is_valid_variant(parse_json('[7]'))", "true"),
        definition: plan!(|value: Arg<Variant>| {
            rows!([value], Type::Boolean, |bytes: &[u8]| {
                Variant::decode(bytes).is_some()
            })
        }),
    },
    Function {
        names: &["schema_of_variant"],
        about: "The type of what the variant holds.",
        example: (
            r#"schema_of_variant(parse_json('{"fares": [7]}'))"#,
            "OBJECT<fares: ARRAY<BIGINT>>",
        ),
        definition: row!(
            |value: Variant| Shape::of(&value, Reading::Variant).spell(Reading::Variant)
        ),
    },
    Function {
        names: &["schema_of_variant_agg"],
        about: "The type that fits the variants of all the rows.",
        example: (
            r#"schema_of_variant_agg(parse_json(j)) FROM VALUES ('{"fare": 7}'), ('{"note": "x"}') t(j)"#,
            "OBJECT<fare: BIGINT, note: STRING>",
        ),
        definition: plan!(Aggregate, |group, value: Arg<Variant>| {
            rows!(
                [group.collect(&value)],
                Type::String,
                |values: &[Datum]| {
                    let shapes = values.iter().map(|value| {
                        Shape::of(&Variant::of(value, &Type::Variant), Reading::Variant)
                    });
                    let all = shapes.fold(Shape::UNKNOWN, |all, next| {
                        all.merge(next, Reading::Variant)
                    });
                    all.spell(Reading::Variant)
                }
            )
        }),
    },
    Function {
        names: &["variant_explode", "variant_explode_outer"],
        about: "A row of `pos`, `key` and `value` for each part of an object or array; the outer form gives one of NULLs for none.",
        example: (
            r#"* FROM variant_explode(parse_json('{"fare": 7, "tip": 1}'))"#,
            "0, fare, 7; 1, tip, 1",
        ),
        definition: plan!(Generator, |value: Arg<Variant>| {
            let fields = [
                ("pos", Type::Int),
                ("key", Type::String),
                ("value", Type::Variant),
            ];
            let ty = Type::Struct(fields.map(|(name, ty)| (name.into(), ty)).into());
            rows!([value], ty.array(), |value: Variant| parts(value)).map(spread)
        }),
    },
];

fn get(value: &Typed, path: &Typed, ty: Option<&Typed>, is_strict: bool) -> Result<Typed> {
    let ty = ty.map_or(Ok(Type::Variant), super::options::schema)?;
    if !Variant::holds(&ty, true) {
        bail!("Cannot cast variant to {ty}.");
    }
    rows!([value, path], ty.clone(), |value: Variant, path: &str| {
        let steps = json_path::path(path)
            .filter(|steps| !steps.iter().any(|step| matches!(step, Step::Each)));
        let steps = steps.ok_or_else(|| format!("'{path}' is not a path such as $.items[0]."))?;
        let part = json_path::follow_variant(&value, &steps);
        part.map(|part| part.cast(&ty, is_strict)).transpose()
    })
}

fn parts(value: Variant) -> Datum {
    let parts: Vec<_> = match value {
        Variant::Array(items) => items.into_iter().map(|item| (None, item)).collect(),
        Variant::Object(members) => members
            .into_iter()
            .map(|(key, value)| (Some(key), value))
            .collect(),
        _ => Vec::new(),
    };
    let numbered = parts.into_iter().enumerate();
    numbered
        .map(|(place, (key, value))| vec![Datum::from(place), key.into(), value.encode().into()])
        .collect()
}
