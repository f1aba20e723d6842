//! Mends the expressions that polars SQL 0.55 answers wrongly.

use sqlparser::ast::{
    BinaryOperator, CastKind, CeilFloorKind, DataType, DateTimeField, Expr, Function, Spanned,
    UnaryOperator, Value, visit_expressions_mut,
};

use super::function::AGGREGATES;
use super::parse;
use super::schemas::Schemas;
use crate::error::{Error, Result};

/// The functions that give an unsigned integer.
const COUNTS: &[&str] = &[
    "array_length",
    "bit_count",
    "bit_length",
    "bitcount",
    "char_length",
    "character_length",
    "count",
    "dense_rank",
    "length",
    "octet_length",
    "rank",
    "row_number",
    "strpos",
];
/// Those whose result has the type of their arguments.
const KEEP_TYPE: &[&str] = &[
    "coalesce", "first", "greatest", "ifnull", "lag", "last", "lead", "least", "max", "min", "sum",
];

pub fn mend_all(expr: &mut Expr) -> Result<()> {
    parse::outcome(visit_expressions_mut(expr, |part| parse::flow(mend(part))))
}

/// The parts of `expr` must have been mended already.
pub fn mend(expr: &mut Expr) -> Result<()> {
    let mended = match expr {
        // These give NULL for a NULL.
        Expr::IsTrue(value) => format!("({value}) <=> true"),
        Expr::IsFalse(value) => format!("({value}) <=> false"),
        Expr::IsNotTrue(value) => format!("({value}) IS DISTINCT FROM true"),
        Expr::IsNotFalse(value) => format!("({value}) IS DISTINCT FROM false"),
        Expr::Position { expr, r#in } => position(r#in, expr),
        Expr::Function(call) => match function(call)? {
            Some(mended) => mended,
            None => return Ok(()),
        },
        _ => return mend_in_place(expr),
    };
    *expr = Expr::Nested(Box::new(parse::expression(&mended)?));
    Ok(())
}

fn mend_in_place(expr: &mut Expr) -> Result<()> {
    match expr {
        Expr::Ceil { field, expr } | Expr::Floor { field, expr }
            if *field != CeilFloorKind::DateTimeField(DateTimeField::NoDateTime) =>
        {
            return Err(refusal("A scale or a unit in ceil or floor").at(expr.span()));
        }
        Expr::Cast {
            data_type: DataType::JSON,
            expr,
            ..
        } => return Err(refusal("A cast to JSON").at(expr.span())),
        // When printed, two minus signs would start a comment, and `::` would bind closer than a bound value's sign.
        Expr::UnaryOp { expr: operand, .. }
        | Expr::Cast {
            kind: CastKind::DoubleColon,
            expr: operand,
            ..
        } if matches!(**operand, Expr::UnaryOp { .. }) => {
            **operand = Expr::Nested(operand.clone());
        }
        // Only a number with a point is read as a float.
        Expr::Value(literal) => {
            if let Value::Number(digits, _) = &mut literal.value
                && !digits.contains('.')
                && let Some(exponent) = digits.find(['e', 'E'])
            {
                digits.insert_str(exponent, ".0");
            }
        }
        _ => {}
    }
    Ok(())
}

pub fn refusal(what: &str) -> Error {
    Error::new(format!("{what} is not supported in polars SQL."))
}

fn function(call: &mut Function) -> Result<Option<String>> {
    let name = call.name.to_string().to_lowercase();
    let is_aggregate = AGGREGATES.contains(&name.as_str());
    let is_plain = call.over.is_none();
    Ok(
        match (name.as_str(), &mut parse::arguments(&mut call.args)[..]) {
            ("strpos", [text, sought]) => Some(position(text, sought)),
            // A count past the text's length wraps around.
            ("right", [text, count]) => Some(format!(
                "CASE WHEN ({count}) > length({text}) THEN {text} ELSE right({text}, {count}) END"
            )),
            // A constant is aggregated once, rather than once for each row.
            (_, [value, ..]) if is_aggregate && is_plain && parse::is_constant(&**value) => {
                if name != "count" {
                    **value =
                        parse::expression(&format!("CASE WHEN row_number() > 0 THEN {value} END"))?;
                }
                None
            }
            _ => None,
        },
    )
}

/// polars reads `sought` as a regular expression, counts bytes, and gives 0 for a NULL.
fn position(text: &Expr, sought: &Expr) -> String {
    format!(
        "CAST(CASE WHEN ({text}) IS NULL OR ({sought}) IS NULL THEN NULL WHEN ({sought}) = '' THEN 1 \
         WHEN array_length(string_to_array({text}, {sought})) > 1 \
         THEN length(split_part({text}, {sought}, 1)) + 1 ELSE 0 END AS UINT4)"
    )
}

/// polars counts in unsigned integers, which wrap around below zero. `expr` must not have been mended yet.
pub fn subtract_signed(expr: &mut Expr, schemas: &Schemas) {
    match expr {
        Expr::BinaryOp {
            left,
            op: BinaryOperator::Minus,
            right,
        } => {
            make_signed(left, schemas);
            make_signed(right, schemas)
        }
        Expr::UnaryOp {
            op: UnaryOperator::Minus,
            expr,
        } => make_signed(expr, schemas),
        _ => {}
    }
}

fn make_signed(expr: &mut Expr, schemas: &Schemas) {
    use BinaryOperator::{Multiply, Plus};
    use polars::prelude::DataType::{UInt8, UInt16, UInt32};
    let is_unsigned = match expr {
        Expr::Nested(inner) => return make_signed(inner, schemas),
        Expr::BinaryOp {
            left,
            op: Plus | Multiply,
            right,
        } => {
            make_signed(left, schemas);
            return make_signed(right, schemas);
        }
        Expr::Function(call)
            if KEEP_TYPE.contains(&call.name.to_string().to_lowercase().as_str()) =>
        {
            let arguments = parse::arguments(&mut call.args).into_iter();
            return arguments.for_each(|argument| make_signed(argument, schemas));
        }
        Expr::Position { .. } => true,
        _ => {
            parse::is_call(expr, COUNTS)
                || matches!(schemas.dtype_of(expr), Some(UInt8 | UInt16 | UInt32))
        }
    };
    if is_unsigned {
        *expr = Expr::Cast {
            kind: CastKind::Cast,
            expr: Box::new(expr.clone()),
            data_type: DataType::BigInt(None),
            array: false,
            format: None,
        };
    }
}

/// polars reads `x <> ANY(array)` as `NOT IN`. `ANY` of a column that holds no arrays has only polars' meaning.
pub fn differ_from_any(expr: &mut Expr, schemas: &Schemas) -> Result<()> {
    if let Expr::AnyOp {
        left,
        compare_op: BinaryOperator::NotEq,
        right,
        ..
    } = expr
        && schemas.dtype_of(right).is_none_or(|dtype| dtype.is_list())
    {
        *expr = parse::expression(&format!(
            "(({left}) <> array_lower({right}) OR ({left}) <> array_upper({right}))"
        ))?;
    }
    Ok(())
}
