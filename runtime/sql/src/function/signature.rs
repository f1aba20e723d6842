//! Checks a call's arguments against the function's parameters, and casts them as Spark does.

use std::fmt;

use super::{Body, Function};
use crate::error::{Error, Result, bail};
use crate::value::{Datum, Type, Typed};

pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub presence: Presence,
    pub default: Option<fn() -> Datum>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    Optional,
    Repeated { least: usize },
}

/// The types that a parameter accepts.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Any,
    Boolean,
    Int,
    BigInt,
    Double,
    /// An integer of any width, which keeps it.
    Integer,
    Seconds,
    Number,
    NumberOrInterval,
    /// What has a median.
    Measure,
    /// What has a sum. A timestamp counts as its seconds.
    Summable,
    /// Any plain value, as text.
    String,
    /// A string alone.
    Text,
    Binary,
    StringOrBinary,
    Date,
    Timestamp,
    /// A date, a timestamp or a string, which keeps its type.
    Moment,
    Time,
    TimestampOrTime,
    /// A bare word such as `DAY`.
    Unit,
    UnitOrDate,
    Variant,
    Array,
    Map,
    ArrayOrMap,
}

impl Kind {
    /// The type that an argument of type `given` is cast to, if it is accepted at all.
    pub fn accept(self, given: &Type) -> Option<Type> {
        let is_text = matches!(given, Type::String | Type::Null);
        let as_number = |ty: Type| (is_text || given.is_numeric()).then_some(ty);
        let as_moment = |ty: Type| (is_text || given.is_temporal()).then_some(ty);
        let kept_or = |keep: bool, for_null: Type| match keep {
            true => Some(given.clone()),
            false => (*given == Type::Null).then_some(for_null),
        };
        match (self, given) {
            (Self::Any | Self::UnitOrDate, _)
            | (Self::NumberOrInterval | Self::Measure | Self::Summable, Type::Interval(..))
            | (Self::Measure | Self::Time | Self::TimestampOrTime, Type::Time(_))
            | (Self::StringOrBinary | Self::Binary, Type::Binary) => Some(given.clone()),
            (Self::Summable, Type::Timestamp) => Some(Type::Double),
            (Self::Number | Self::NumberOrInterval | Self::Measure | Self::Summable, _) => {
                as_number(if is_text { Type::Double } else { given.clone() })
            }
            (Self::Boolean, _) => kept_or(*given == Type::Boolean, Type::Boolean),
            (Self::Int, _) => as_number(Type::Int),
            (Self::BigInt, _) => as_number(Type::Long),
            (Self::Double, _) => as_number(Type::Double),
            (Self::Seconds, _) => as_number(Type::Decimal(18, 6)),
            (Self::Integer, _) => kept_or(given.is_integer(), Type::Int),
            (Self::String | Self::StringOrBinary | Self::Unit, _) => {
                (!given.is_nested()).then_some(Type::String)
            }
            (Self::Text, _) => is_text.then_some(Type::String),
            (Self::Binary, _) => is_text.then_some(Type::Binary),
            (Self::Date, _) => as_moment(Type::Date),
            (Self::Timestamp | Self::TimestampOrTime, _) => as_moment(Type::Timestamp),
            (Self::Moment, _) => as_moment(given.clone()),
            (Self::Time, _) => is_text.then_some(Type::TIME),
            (Self::Variant, _) => kept_or(*given == Type::Variant, Type::Variant),
            (Self::Array, _) => kept_or(matches!(given, Type::Array(_)), Type::Null.array()),
            (Self::Map, _) => kept_or(
                matches!(given, Type::Map(..)),
                Type::Map(Type::Null.into(), Type::Null.into()),
            ),
            (Self::ArrayOrMap, _) => Self::Array
                .accept(given)
                .or_else(|| Self::Map.accept(given)),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Any => "any",
            Self::Boolean => "boolean",
            Self::Int => "int",
            Self::BigInt => "bigint",
            Self::Double => "double",
            Self::Integer => "integer",
            Self::Seconds | Self::Number => "number",
            Self::NumberOrInterval | Self::Summable => "number or interval",
            Self::Measure => "number or interval or time",
            Self::String | Self::Text => "string",
            Self::Binary => "binary",
            Self::StringOrBinary => "string or binary",
            Self::Date => "date",
            Self::Timestamp => "timestamp",
            Self::Moment => "date or timestamp",
            Self::Time => "time",
            Self::TimestampOrTime => "timestamp or time",
            Self::Unit => "unit",
            Self::UnitOrDate => "unit or date",
            Self::Variant => "variant",
            Self::Array => "array",
            Self::Map => "map",
            Self::ArrayOrMap => "array or map",
        })
    }
}

impl Parameter {
    /// A parameter that its body ignores starts with an underscore.
    fn shown_name(&self) -> &str {
        self.name.trim_start_matches('_')
    }

    fn least(&self) -> usize {
        match self.presence {
            Presence::Required => self.default.is_none().into(),
            Presence::Optional => 0,
            Presence::Repeated { least } => least,
        }
    }

    fn default_value(&self, earlier: &[Typed]) -> Option<Result<Typed>> {
        let is_binary = earlier
            .first()
            .is_some_and(|first| first.ty == Type::Binary);
        let value = match self.default?() {
            // Binary is padded with zeros.
            _ if self.kind == Kind::StringOrBinary && is_binary => {
                Typed::literal(vec![0_u8], Type::Binary)
            }
            Datum::Text(text) => Ok(Typed::text(&text)),
            value @ Datum::Int(_) => Typed::literal(value, Type::Int),
            value @ Datum::Bool(_) => Typed::literal(value, Type::Boolean),
            _ => Ok(Typed::null(Type::Null)),
        };
        Some(value.and_then(|value| value.cast(&self.kind.accept(&value.ty).unwrap_or(Type::Null))))
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = format!("{}: {}", self.shown_name(), self.kind);
        match (self.presence, self.default.map(|default| default())) {
            (_, Some(Datum::Text(text))) => write!(f, "{plain} = '{text}'"),
            (_, Some(Datum::Int(number))) => write!(f, "{plain} = {number}"),
            (_, Some(Datum::Bool(truth))) => write!(f, "{plain} = {truth}"),
            (_, Some(_)) => write!(f, "{plain} = NULL"),
            (Presence::Required, _) => f.write_str(&plain),
            (Presence::Optional, _) => write!(f, "[{plain}]"),
            (Presence::Repeated { .. }, _) => write!(f, "{plain}, …"),
        }
    }
}

impl Function {
    /// The parameters, as they stand between the brackets.
    pub fn parameter_list(&self) -> String {
        let listed = self.definition.parameters.iter().map(ToString::to_string);
        let lambda = matches!(self.body(), Body::Lambda(_)).then(|| "lambda".into());
        listed.chain(lambda).collect::<Vec<_>>().join(", ")
    }

    /// Whether a call with so many arguments starts with a bare word such as `DAY`.
    pub fn starts_with_unit(&self, arguments: usize) -> bool {
        let first = self.definition.parameters.first();
        first.is_some_and(|first| {
            first.kind == Kind::Unit || first.kind == Kind::UnitOrDate && arguments == 3
        })
    }

    /// Casts the arguments, and adds the defaults of those left out.
    pub fn conform(&self, name: &str, arguments: Vec<Typed>) -> Result<Vec<Typed>> {
        let parameters = self.definition.parameters;
        let repeated = parameters
            .last()
            .filter(|last| matches!(last.presence, Presence::Repeated { .. }));
        let least: usize = parameters.iter().map(Parameter::least).sum();
        if arguments.len() < least || arguments.len() > parameters.len() && repeated.is_none() {
            bail!(
                "`{name}` takes ({}), but was given {} argument(s).",
                self.parameter_list(),
                arguments.len()
            );
        }
        let mut conformed = Vec::new();
        let declared = parameters.iter().chain(repeated.into_iter().cycle());
        for (argument, parameter) in arguments.iter().zip(declared) {
            let ty = parameter.kind.accept(&argument.ty).ok_or_else(|| {
                Error::new(format!(
                    "Argument {} of `{name}` must be {}, but is {}.",
                    conformed.len() + 1,
                    parameter.kind,
                    argument.ty
                ))
            })?;
            conformed.push(argument.cast(&ty)?);
        }
        for parameter in parameters.iter().skip(arguments.len()) {
            let Some(default) = parameter.default_value(&conformed) else {
                break;
            };
            conformed.push(default?);
        }
        Ok(conformed)
    }
}
