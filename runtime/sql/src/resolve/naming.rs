//! The names that Spark gives to columns that have no alias.

use sqlparser::ast::{Expr, Function};

use super::call::{name_of, plain_arguments};
use crate::parse::dialect::PATH;
use crate::value::Type;
use crate::value::interval::Unit;

/// Functions that Spark prints in capitals.
const CAPITALS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees e exp expm1 floor hypot \
    log log10 log1p log2 pi power radians rlike regexp regexp_like sec signum sin sinh sqrt tan tanh";
/// Casts that are spelt as functions, and that Spark names as their argument.
const CASTS: &str =
    "boolean tinyint smallint int bigint float double decimal string binary date time timestamp";
const ALIASES: &[(&str, &str)] = &[
    ("array_agg", "collect_list"),
    ("curdate", "current_date"),
    ("current_database", "current_schema"),
    ("localtime", "current_time"),
    ("random", "rand"),
    ("session_user", "current_user"),
    ("string_agg", "listagg"),
    ("to_varchar", "to_char"),
    ("user", "current_user"),
];
const PARAMETER: &str = "namedlambdavariable()";

/// The name that a column or field brings along.
pub fn own_name(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Identifier(name) => Some(name.value.clone()),
        Expr::CompoundIdentifier(parts) => parts.last().map(|name| name.value.clone()),
        Expr::Nested(inner) => own_name(inner),
        _ => None,
    }
}

/// The name of a select item, given the name of its expression. A cast of a column keeps the column's.
pub fn item_name(expr: &Expr, default: &str) -> String {
    match expr {
        Expr::Cast { expr: inner, .. } | Expr::Nested(inner) => item_name(inner, default),
        Expr::Function(call) if let Some(key) = last_key(call) => key,
        _ => own_name(expr)
            .filter(|_| !default.ends_with("()"))
            .unwrap_or_else(|| default.into()),
    }
}

/// The last key of a path such as `value:a.b[0]`.
fn last_key(call: &Function) -> Option<String> {
    let arguments = plain_arguments(call)
        .ok()
        .filter(|_| name_of(call) == PATH)?;
    arguments[1..].iter().rev().find_map(|step| match step {
        Expr::Value(key) => key.value.clone().into_string(),
        _ => None,
    })
}

pub fn sort_name(key: &str, descending: bool, nulls_last: bool) -> String {
    format!(
        "{key} {} NULLS {}",
        if descending { "DESC" } else { "ASC" },
        if nulls_last { "LAST" } else { "FIRST" }
    )
}

pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Array(item) => format!("ARRAY<{}>", type_name(item)),
        Type::Map(key, value) => format!("MAP<{}, {}>", type_name(key), type_name(value)),
        Type::Struct(fields) => {
            let fields: Vec<_> = fields
                .iter()
                .map(|(name, ty)| format!("{name}: {}", type_name(ty)))
                .collect();
            format!("STRUCT<{}>", fields.join(", "))
        }
        simple => simple.to_string().to_uppercase(),
    }
}

/// The name of `left + right` or the like, which for dates is that of the function that Spark turns it into.
pub fn arithmetic_name(left: (&str, &Type), symbol: &str, right: (&str, &Type)) -> String {
    let is_interval = |ty: &Type| matches!(ty, Type::Interval(..) | Type::CalendarInterval);
    let (a, b) = (left.0, right.0);
    match (left.1, symbol, right.1) {
        (step, "+", moment) if moment.is_temporal() && !step.is_temporal() => {
            arithmetic_name(right, symbol, left)
        }
        (factor, "*", step) if is_interval(step) && !is_interval(factor) => {
            arithmetic_name(right, symbol, left)
        }
        (Type::CalendarInterval, "*", _) => format!("multiply_interval({a}, {b})"),
        (Type::CalendarInterval, "/", _) => format!("divide_interval({a}, {b})"),
        (Type::Date, "+", days) if days.is_integer() => format!("date_add({a}, {b})"),
        (Type::Date, "-", days) if days.is_integer() => format!("date_sub({a}, {b})"),
        (Type::Date, "+", Type::Interval(Unit::Day, Unit::Day)) => {
            format!("date_add({a}, extractansiintervaldays({b}))")
        }
        (Type::Date, "-", Type::Interval(Unit::Day, Unit::Day)) => {
            format!("date_add({a}, (- extractansiintervaldays({b})))")
        }
        (moment, "+" | "-", step) if is_interval(step) && !is_interval(moment) => {
            format!("{a} {symbol} {b}")
        }
        _ => format!("({a} {symbol} {b})"),
    }
}

/// The name of a call. `arguments` include the defaults that were filled in.
pub fn call_name(function: &str, arguments: &[&str]) -> String {
    let list = arguments.join(", ");
    match (function, arguments) {
        _ if let Some((_, main)) = ALIASES.iter().find(|(alias, _)| *alias == function) => {
            call_name(main, arguments)
        }
        (_, [value]) if CASTS.split(' ').any(|cast| cast == function) => (*value).into(),
        (
            "first" | "last" | "first_value" | "last_value" | "any_value" | "from_json" | "to_json"
            | "from_csv" | "to_csv" | "schema_of_json" | "schema_of_csv",
            [value, ..],
        )
        | ("mode", [value, "false"]) => format!("{function}({value})"),
        ("mode", [value, "true"]) => format!("mode() WITHIN GROUP (ORDER BY {value} DESC)"),
        ("rank" | "dense_rank" | "percent_rank", _) => format!("{}()", function.to_uppercase()),
        ("dateadd" | "date_add", [_, _, _]) => format!("timestampadd({list})"),
        ("datediff" | "date_diff", [_, _, _]) => format!("timestampdiff({list})"),
        ("dateadd", _) => format!("date_add({list})"),
        ("aggregate" | "reduce", [_, _, _]) => {
            format!("{function}({list}, lambdafunction({PARAMETER}, {PARAMETER}))")
        }
        ("array_sort", [array]) => {
            let x = PARAMETER;
            let order = format!("(IF(({x} < {x}), -1, (IF(({x} > {x}), 1, 0))))");
            let nulls = format!(
                "(IF((({x} IS NULL) AND ({x} IS NULL)), 0, (IF(({x} IS NULL), 1, (IF(({x} IS NULL), -1, {order}))))))"
            );
            format!("array_sort({array}, lambdafunction({nulls}, {x}, {x}))")
        }
        ("variant_get" | "try_variant_get", [value, path, _]) => {
            format!("{function}({value}, {path})")
        }
        ("try_to_time", _) => format!("try_to_time(to_time({list}))"),
        ("if", _) => format!("(IF({list}))"),
        ("isnull", [value]) => format!("({value} IS NULL)"),
        ("isnotnull", [value]) => format!("({value} IS NOT NULL)"),
        ("positive", [value]) => format!("(+ {value})"),
        ("like", [text, pattern]) => format!("{text} LIKE {pattern}"),
        ("like", [text, pattern, escape]) => format!("{text} LIKE {pattern} ESCAPE '{escape}'"),
        ("ilike", [text, pattern, ..]) => format!("ilike({text}, {pattern})"),
        ("extract" | "datepart", [field, source]) => format!("{function}({field} FROM {source})"),
        ("trim", [characters, text]) => format!("TRIM(BOTH {characters} FROM {text})"),
        ("ltrim", [characters, text]) => format!("TRIM(LEADING {characters} FROM {text})"),
        ("rtrim", [characters, text]) => format!("TRIM(TRAILING {characters} FROM {text})"),
        ("ceil" | "floor", [_, _]) => format!("{function}({list})"),
        ("log", [value]) => format!("LOG(E(), {value})"),
        _ if CAPITALS.split_whitespace().any(|name| name == function) => {
            format!("{}({list})", function.to_uppercase())
        }
        _ => format!("{function}({list})"),
    }
}
