//! Checks a call's arguments against the function's parameters, and casts them as Spark does.

use super::Function;
use crate::error::{Error, Result, bail};
use crate::value::{Type, Typed, text};

struct Parameter {
    kind: &'static str,
    default: Option<&'static str>,
    is_optional: bool,
    repeats: bool,
}

impl Function {
    fn parameter_list(&self) -> Vec<Parameter> {
        let listed = self
            .parameters
            .split(", ")
            .filter(|written| !["", "lambda", "lambda?", "order?"].contains(written));
        let parse = |written: &'static str| {
            let (kind, default) = written
                .split_once('=')
                .map_or((written, None), |(kind, default)| (kind, Some(default)));
            let is_optional = default.is_some() || kind.ends_with(['?', '.']);
            Parameter {
                kind: kind.trim_end_matches(['?', '.']),
                default,
                is_optional,
                repeats: kind.ends_with('.'),
            }
        };
        listed.map(parse).collect()
    }

    /// Whether a call with so many arguments starts with a bare word such as `DAY`.
    pub fn starts_with_unit(&self, arguments: usize) -> bool {
        self.parameters.starts_with("unit,")
            || self.parameters.starts_with("unit or") && arguments == 3
    }

    /// Whether it takes `WITHIN GROUP (ORDER BY …)`.
    pub fn takes_order(&self) -> bool {
        self.parameters.ends_with("order?")
    }

    /// Casts the arguments, and adds the defaults of those left out.
    pub fn conform(&self, name: &str, arguments: Vec<Typed>) -> Result<Vec<Typed>> {
        let parameters = self.parameter_list();
        let parameter_at = |place: usize| {
            parameters
                .get(place)
                .or(parameters.last().filter(|last| last.repeats))
        };
        let is_short = parameters
            .get(arguments.len())
            .is_some_and(|next| !next.is_optional);
        if is_short
            || arguments
                .len()
                .checked_sub(1)
                .is_some_and(|last| parameter_at(last).is_none())
        {
            bail!(
                "`{name}` takes ({}), but was given {} argument(s).",
                self.parameters,
                arguments.len()
            );
        }
        let mut conformed = Vec::new();
        for (place, argument) in arguments.iter().enumerate() {
            let kind = parameter_at(place).map_or("any", |parameter| parameter.kind);
            let mismatch = || {
                Error::new(format!(
                    "Argument {} of `{name}` must be {kind}, but is {}.",
                    place + 1,
                    argument.ty
                ))
            };
            conformed.push(argument.cast(&accepted(kind, &argument.ty).ok_or_else(mismatch)?)?);
        }
        for parameter in parameters.iter().skip(arguments.len()) {
            let Some(default) = parameter.default else {
                break;
            };
            let ty = accepted(parameter.kind, &Type::Null).unwrap_or(Type::Null);
            conformed.push(match default.strip_prefix('\'') {
                // Binary is padded with zeros.
                Some(_)
                    if parameter.kind == "string or binary" && conformed[0].ty == Type::Binary =>
                {
                    Typed::literal(vec![0_u8], Type::Binary)?
                }
                Some(quoted) => Typed::text(quoted.trim_end_matches('\'')),
                None if default == "NULL" => Typed::null(ty),
                None => Typed::literal(text::parse(default, &ty), ty)?,
            });
        }
        Ok(conformed)
    }
}

/// The type that an argument of type `given` is cast to, if it is accepted at all.
pub fn accepted(kind: &str, given: &Type) -> Option<Type> {
    let is_text = matches!(given, Type::String | Type::Null);
    let as_number = |ty: Type| (is_text || given.is_numeric()).then_some(ty);
    let kept_or = |keep: bool, for_null: Type| {
        if keep {
            Some(given.clone())
        } else {
            (*given == Type::Null).then_some(for_null)
        }
    };
    match kind {
        "string" | "unit" => (!given.is_nested()).then_some(Type::String),
        "int" => as_number(Type::Int),
        "bigint" => as_number(Type::Long),
        "double" => as_number(Type::Double),
        "seconds" => as_number(Type::Decimal(18, 6)),
        "text" => is_text.then_some(Type::String),
        "number" => as_number(if is_text { Type::Double } else { given.clone() }),
        "number or interval" if matches!(given, Type::Interval(..)) => Some(given.clone()),
        "number or interval" => accepted("number", given),
        "integer" => kept_or(given.is_integer(), Type::Int),
        "boolean" => kept_or(*given == Type::Boolean, Type::Boolean),
        "date" => (is_text || given.is_temporal()).then_some(Type::Date),
        "moment" => (is_text || given.is_temporal()).then(|| given.clone()),
        "timestamp" => (is_text || given.is_temporal()).then_some(Type::Timestamp),
        "binary" => (is_text || *given == Type::Binary).then_some(Type::Binary),
        "string or binary" if *given == Type::Binary => Some(Type::Binary),
        "string or binary" => accepted("string", given),
        "array" => kept_or(matches!(given, Type::Array(_)), Type::Null.array()),
        "map" => kept_or(
            matches!(given, Type::Map(..)),
            Type::Map(Type::Null.into(), Type::Null.into()),
        ),
        "array or map" => accepted("array", given).or_else(|| accepted("map", given)),
        _ => Some(given.clone()),
    }
}
