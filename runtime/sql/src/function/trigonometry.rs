//! Angles, in radians.

use std::f64::consts::PI;

use super::prelude::*;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["pi"],
        about: "The ratio of a circle's circumference to its diameter.",
        example: ("pi()", "3.141592653589793"),
        definition: plan!(|| Typed::literal(PI, Type::Double)),
    },
    Function {
        names: &["sin"],
        about: "The sine of an angle in radians.",
        example: ("sin(pi() / 2)", "1.0"),
        definition: row!(|angle: f64| angle.sin()),
    },
    Function {
        names: &["cos"],
        about: "The cosine of an angle in radians.",
        example: ("cos(pi())", "-1.0"),
        definition: row!(|angle: f64| angle.cos()),
    },
    Function {
        names: &["tan"],
        about: "The tangent of an angle in radians.",
        example: ("round(tan(1), 3)", "1.557"),
        definition: row!(|angle: f64| angle.tan()),
    },
    Function {
        names: &["cot"],
        about: "1 over the tangent.",
        example: ("round(cot(2), 3)", "-0.458"),
        definition: row!(|angle: f64| angle.tan().recip()),
    },
    Function {
        names: &["sec"],
        about: "1 over the cosine.",
        example: ("sec(pi())", "-1.0"),
        definition: row!(|angle: f64| angle.cos().recip()),
    },
    Function {
        names: &["csc"],
        about: "1 over the sine.",
        example: ("csc(pi() / 2)", "1.0"),
        definition: row!(|angle: f64| angle.sin().recip()),
    },
    Function {
        names: &["asin"],
        about: "The angle that has this sine.",
        example: ("round(asin(1), 3)", "1.571"),
        definition: row!(|x: f64| x.asin()),
    },
    Function {
        names: &["acos"],
        about: "The angle that has this cosine.",
        example: ("round(acos(-1), 3)", "3.142"),
        definition: row!(|x: f64| x.acos()),
    },
    Function {
        names: &["atan"],
        about: "The angle that has this tangent.",
        example: ("round(atan(1), 3)", "0.785"),
        definition: row!(|x: f64| x.atan()),
    },
    Function {
        names: &["atan2"],
        about: "The angle from the x axis to a point.",
        example: ("round(atan2(1, -1), 3)", "2.356"),
        definition: row!(|y: f64, x: f64| (y + 0.0).atan2(x + 0.0)),
    },
    Function {
        names: &["sinh"],
        about: "The hyperbolic sine.",
        example: ("round(sinh(1), 3)", "1.175"),
        definition: row!(|x: f64| x.sinh()),
    },
    Function {
        names: &["cosh"],
        about: "The hyperbolic cosine.",
        example: ("round(cosh(1), 3)", "1.543"),
        definition: row!(|x: f64| x.cosh()),
    },
    Function {
        names: &["tanh"],
        about: "The hyperbolic tangent.",
        example: ("round(tanh(1), 3)", "0.762"),
        definition: row!(|x: f64| x.tanh()),
    },
    Function {
        names: &["asinh"],
        about: "The inverse of `sinh`.",
        example: ("round(asinh(1), 3)", "0.881"),
        definition: row!(|x: f64| x.asinh()),
    },
    Function {
        names: &["acosh"],
        about: "The inverse of `cosh`.",
        example: ("round(acosh(2), 3)", "1.317"),
        definition: row!(|x: f64| x.acosh()),
    },
    Function {
        names: &["atanh"],
        about: "The inverse of `tanh`.",
        example: ("round(atanh(0.5), 3)", "0.549"),
        definition: row!(|x: f64| x.atanh()),
    },
    Function {
        names: &["degrees"],
        about: "Radians as degrees.",
        example: ("degrees(pi() / 2)", "90.0"),
        definition: row!(|radians: f64| radians.to_degrees()),
    },
    Function {
        names: &["radians"],
        about: "Degrees as radians.",
        example: ("round(radians(90), 3)", "1.571"),
        definition: row!(|degrees: f64| degrees.to_radians()),
    },
    Function {
        names: &["hypot"],
        about: "The distance from the origin to a point.",
        example: ("hypot(5, 12)", "13.0"),
        definition: row!(|x: f64, y: f64| x.hypot(y)),
    },
];
