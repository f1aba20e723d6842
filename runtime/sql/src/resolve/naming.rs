//! The names that Spark gives to columns that have no alias.

use sqlparser::ast::Expr;

use crate::value::Type;

/// Functions that Spark prints in capitals.
const CAPITALS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot csc degrees e exp expm1 floor hypot \
    log log10 log1p log2 pi power radians rlike regexp regexp_like sec signum sin sinh sqrt tan tanh";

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
        _ => own_name(expr).filter(|_| !default.ends_with("()")).unwrap_or_else(|| default.into()),
    }
}

pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Array(item) => format!("ARRAY<{}>", type_name(item)),
        Type::Map(key, value) => format!("MAP<{}, {}>", type_name(key), type_name(value)),
        Type::Struct(fields) => {
            let fields: Vec<_> = fields.iter().map(|(name, ty)| format!("{name}: {}", type_name(ty))).collect();
            format!("STRUCT<{}>", fields.join(", "))
        }
        simple => simple.to_string().to_uppercase(),
    }
}

/// The name of a call. `arguments` include the defaults that were filled in.
pub fn call_name(function: &str, arguments: &[&str]) -> String {
    let list = arguments.join(", ");
    match (function, arguments) {
        ("if", _) => format!("(IF({list}))"),
        ("isnull", [value]) => format!("({value} IS NULL)"),
        ("isnotnull", [value]) => format!("({value} IS NOT NULL)"),
        ("positive", [value]) => format!("(+ {value})"),
        ("like", [text, pattern]) => format!("{text} LIKE {pattern}"),
        ("like", [text, pattern, escape]) => format!("{text} LIKE {pattern} ESCAPE '{escape}'"),
        ("ilike", [text, pattern, ..]) => format!("ilike({text}, {pattern})"),
        ("extract", [field, source]) => format!("extract({field} FROM {source})"),
        ("trim", [characters, text]) => format!("TRIM(BOTH {characters} FROM {text})"),
        ("ltrim", [characters, text]) => format!("TRIM(LEADING {characters} FROM {text})"),
        ("rtrim", [characters, text]) => format!("TRIM(TRAILING {characters} FROM {text})"),
        ("ceil" | "floor", [_, _]) => format!("{function}({list})"),
        ("log", [value]) => format!("LOG(E(), {value})"),
        _ if CAPITALS.split_whitespace().any(|name| name == function) => format!("{}({list})", function.to_uppercase()),
        _ => format!("{function}({list})"),
    }
}
