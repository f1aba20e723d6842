//! The casts that are spelt as functions.

use super::prelude::*;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["typeof"],
        about: "The name of the value's type.",
        example: ("typeof(1.50)", "decimal(3,2)"),
        definition: plan!(|value: Arg<Any>| Ok(Typed::text(&value.ty.to_string()))),
    },
    Function {
        names: &["boolean"],
        about: "The value cast to a boolean.",
        example: ("boolean('yes')", "true"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Boolean)),
    },
    Function {
        names: &["tinyint"],
        about: "The value cast to an integer of 8 bits.",
        example: ("tinyint('12')", "12"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Byte)),
    },
    Function {
        names: &["smallint"],
        about: "The value cast to an integer of 16 bits.",
        example: ("smallint('1200')", "1200"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Short)),
    },
    Function {
        names: &["int"],
        about: "The value cast to an integer of 32 bits.",
        example: ("int(7.9)", "7"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Int)),
    },
    Function {
        names: &["bigint"],
        about: "The value cast to an integer of 64 bits.",
        example: ("bigint('5000000000')", "5000000000"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Long)),
    },
    Function {
        names: &["float"],
        about: "The value cast to a float of 32 bits.",
        example: ("float(1 / 3)", "0.33333334"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Float)),
    },
    Function {
        names: &["double"],
        about: "The value cast to a float of 64 bits.",
        example: ("double('1e3')", "1000.0"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Double)),
    },
    Function {
        names: &["decimal"],
        about: "The value cast to `decimal(10,0)`.",
        example: ("decimal(7.9)", "8"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Decimal(10, 0))),
    },
    Function {
        names: &["string"],
        about: "The value cast to a string.",
        example: ("string(array(1, 2))", "[1, 2]"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::String)),
    },
    Function {
        names: &["binary"],
        about: "The value cast to bytes.",
        example: ("hex(binary('é'))", "C3A9"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Binary)),
    },
    Function {
        names: &["date"],
        about: "The value cast to a date.",
        example: ("date('2024-3-5')", "2024-03-05"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Date)),
    },
    Function {
        names: &["timestamp"],
        about: "The value cast to a timestamp.",
        example: (
            "timestamp('2024-03-15T10:00:00+01:00')",
            "2024-03-15 09:00:00",
        ),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::Timestamp)),
    },
    Function {
        names: &["time"],
        about: "The value cast to a time of day.",
        example: ("time('9:41')", "09:41:00"),
        definition: plan!(|value: Arg<Any>| value.cast(&Type::TIME)),
    },
];
