//! Operators and the other forms of expression.

use polars::prelude::Operator;
use sqlparser::ast::{
    BinaryOperator, CaseWhen, CastKind, DataType, Expr, ObjectName, Query, Spanned, TrimWhereField,
    TypedString, UnaryOperator, Value, ValueWithSpan,
};

use super::naming::{arithmetic_name, type_name};
use super::{Resolved, Resolver, joined_names, literal, values};
use crate::error::{Error, Result, bail};
use crate::function;
use crate::lower::subquery::Question;
use crate::parse::dialect::LOCAL_TIMESTAMP;
use crate::value::arithmetic::{self, Arithmetic};
use crate::value::compare::{self, boolean, compare, condition};
use crate::value::{Type, Typed, repeats};

pub(super) fn negated(resolved: Resolved, is_negated: bool) -> Result<Resolved> {
    if !is_negated {
        return Ok(resolved);
    }
    let value = boolean(condition(&resolved.value)?.not());
    Ok(Resolved::new(
        "not",
        format!("(NOT {})", resolved.name),
        &[resolved],
        value,
    ))
}

fn infix(
    symbol: &str,
    [left, right]: [Resolved; 2],
    build: impl FnOnce(&Typed, &Typed) -> Result<Typed>,
) -> Result<Resolved> {
    let (name, value) = (
        format!("({} {symbol} {})", left.name, right.name),
        build(&left.value, &right.value)?,
    );
    Ok(Resolved::new(symbol, name, &[left, right], value))
}

fn comparison(symbol: &str, sides: [Resolved; 2], operator: Operator) -> Result<Resolved> {
    infix(symbol, sides, |left, right| compare(left, operator, right))
}

/// A form that is a function under another syntax.
fn call(function: &str, name: String, parts: &[Resolved]) -> Result<Resolved> {
    Ok(Resolved::new(
        function,
        name,
        parts,
        function::call(function, values(parts))?,
    ))
}

fn spelling(ty: &ObjectName) -> &str {
    ty.0[0].as_ident().map_or("", |spelling| &spelling.value)
}

fn cast(from: Resolved, spelling: &str, kind: &CastKind) -> Result<Resolved> {
    let to = crate::parse::type_or_schema(spelling)?;
    let word = if *kind == CastKind::Cast {
        "CAST"
    } else {
        "TRY_CAST"
    };
    let is_local = spelling == LOCAL_TIMESTAMP;
    let value = match kind {
        _ if is_local => from.value.to_local_timestamp(),
        CastKind::Cast => from.value.cast(&to),
        _ => from.value.try_cast(&to),
    };
    let type_name = if is_local {
        spelling.to_uppercase()
    } else {
        type_name(&to)
    };
    let name = if from.value.ty == Type::Null && to.is_nested() {
        from.name.clone()
    } else {
        format!("{word}({} AS {type_name})", from.name)
    };
    Ok(Resolved::new((word, spelling), name, &[from], value?))
}

impl Resolver<'_, '_> {
    #[recursive::recursive]
    pub(super) fn expression(&mut self, expr: &Expr) -> Result<Resolved> {
        self.planner.descend()?;
        let resolved = self
            .form(expr)
            .map_err(|error| error.at_with(|| place(expr)));
        self.planner.depth -= 1;
        let mut resolved = resolved?;
        resolved.value.is_written &= matches!(
            expr,
            Expr::Value(_) | Expr::UnaryOp { .. } | Expr::Nested(_)
        );
        Ok(self.as_grouped(resolved))
    }

    pub(super) fn expressions<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Vec<Resolved>> {
        exprs
            .into_iter()
            .map(|expr| self.expression(expr))
            .collect()
    }

    pub(super) fn pair(&mut self, left: &Expr, right: &Expr) -> Result<[Resolved; 2]> {
        Ok([self.expression(left)?, self.expression(right)?])
    }

    fn form(&mut self, expr: &Expr) -> Result<Resolved> {
        match expr {
            Expr::Identifier(name) => self.reference(std::slice::from_ref(name)),
            Expr::CompoundIdentifier(parts) => self.reference(parts),
            Expr::CompoundFieldAccess { root, access_chain } => self.access(root, access_chain),
            Expr::Nested(inner) => self.expression(inner),
            Expr::Value(value) => {
                self.note_literal(value);
                literal::value(&value.value, self.planner.parameters)
            }
            Expr::TypedString(TypedString {
                data_type: DataType::Custom(ty, _),
                value,
                ..
            }) => literal::moment(
                &value.value.clone().into_string().unwrap_or_default(),
                spelling(ty),
            ),
            Expr::UnaryOp { op, expr } => self.unary(*op, expr),
            Expr::BinaryOp { left, op, right } => self.binary(left, op, right),
            Expr::IsNull(value) | Expr::IsUnknown(value) => self.is_null(value, false),
            Expr::IsNotNull(value) | Expr::IsNotUnknown(value) => self.is_null(value, true),
            Expr::IsTrue(value)
            | Expr::IsNotTrue(value)
            | Expr::IsFalse(value)
            | Expr::IsNotFalse(value) => {
                let truth = literal::resolved(
                    matches!(expr, Expr::IsTrue(_) | Expr::IsNotTrue(_)).into(),
                    Type::Boolean,
                )?;
                let is_same = comparison(
                    "<=>",
                    [self.expression(value)?, truth],
                    Operator::EqValidity,
                )?;
                negated(
                    is_same,
                    matches!(expr, Expr::IsNotTrue(_) | Expr::IsNotFalse(_)),
                )
            }
            Expr::IsDistinctFrom(left, right) | Expr::IsNotDistinctFrom(left, right) => negated(
                comparison("<=>", self.pair(left, right)?, Operator::EqValidity)?,
                matches!(expr, Expr::IsDistinctFrom(..)),
            ),
            Expr::InList {
                expr,
                list,
                negated: not,
            } => {
                let mut parts = vec![self.expression(expr)?];
                let is_array = matches!(parts[0].value.ty, Type::Array(_));
                for item in list {
                    match literal::list_items(item, self.planner.parameters).filter(|_| !is_array) {
                        Some(items) => parts.extend(items?),
                        None => parts.push(self.expression(item)?),
                    }
                }
                let name = format!("({} IN ({}))", parts[0].name, joined_names(&parts[1..]));
                negated(
                    Resolved::new("in", name, &parts, compare::is_in(&values(&parts))?),
                    *not,
                )
            }
            Expr::Between {
                expr,
                negated: not,
                low,
                high,
            } => {
                let parts = self.expressions([&**expr, low, high])?;
                negated(
                    call(
                        "between",
                        format!("between({})", joined_names(&parts)),
                        &parts,
                    )?,
                    *not,
                )
            }
            Expr::Like {
                negated: not,
                any: false,
                expr,
                pattern,
                escape_char,
            } => self.like("like", expr, pattern, escape_char.as_ref(), *not),
            Expr::ILike {
                negated: not,
                any: false,
                expr,
                pattern,
                escape_char,
            } => self.like("ilike", expr, pattern, escape_char.as_ref(), *not),
            Expr::Like {
                negated: not,
                expr,
                pattern,
                ..
            } => self.like_list("like", expr, pattern, *not, Operator::Or),
            Expr::ILike {
                negated: not,
                expr,
                pattern,
                ..
            } => self.like_list("ilike", expr, pattern, *not, Operator::Or),
            Expr::RLike {
                negated: not,
                expr,
                pattern,
                ..
            } => negated(self.scalar_call("rlike", [&**expr, pattern])?, *not),
            Expr::Cast {
                kind,
                expr,
                data_type: DataType::Custom(ty, _),
                ..
            } => cast(self.expression(expr)?, spelling(ty), kind),

            Expr::Case {
                operand,
                conditions,
                else_result,
                ..
            } => self.case(operand.as_deref(), conditions, else_result.as_deref()),
            Expr::Substring {
                expr,
                substring_from,
                substring_for,
                shorthand,
                special,
            } => {
                let arguments = [Some(expr), substring_from.as_ref(), substring_for.as_ref()];
                self.scalar_call(
                    if *shorthand && *special {
                        "substr"
                    } else {
                        "substring"
                    },
                    arguments.into_iter().flatten().map(Box::as_ref),
                )
            }
            Expr::Position { expr, r#in } => self.scalar_call("locate", [&**expr, r#in]),
            Expr::Overlay {
                expr,
                overlay_what,
                overlay_from,
                overlay_for,
            } => self.scalar_call(
                "overlay",
                [expr, overlay_what, overlay_from]
                    .into_iter()
                    .chain(overlay_for)
                    .map(Box::as_ref),
            ),
            Expr::Trim {
                trim_where,
                trim_what,
                expr,
                trim_characters,
            } => {
                let function = match trim_where {
                    Some(TrimWhereField::Leading) => "ltrim",
                    Some(TrimWhereField::Trailing) => "rtrim",
                    _ => "trim",
                };
                self.scalar_call(
                    function,
                    trim_what
                        .as_deref()
                        .into_iter()
                        .chain([&**expr])
                        .chain(trim_characters.iter().flatten()),
                )
            }
            Expr::Tuple(fields) | Expr::Struct { values: fields, .. } => {
                self.structure(fields, matches!(expr, Expr::Tuple(_)))
            }
            Expr::Function(call) => self
                .function(call)
                .or_else(|refusal| self.polars_call(call, refusal)),
            Expr::Subquery(query) => self.subquery(query, Question::Scalar, &[]),
            Expr::Exists {
                subquery,
                negated: not,
            } => negated(self.subquery(subquery, Question::Exists, &[])?, *not),
            Expr::InSubquery {
                expr,
                subquery,
                negated: not,
            } => self.in_subquery(expr, subquery, *not),
            Expr::Lambda(_) => {
                bail!("A lambda can only be an argument of a function such as transform or filter.")
            }
            other => Err(Error::unsupported(format!("`{other}`"))),
        }
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Expr) -> Result<Resolved> {
        // The sign is part of a literal, which lets -2147483648 be an int.
        if let (
            UnaryOperator::Minus,
            Expr::Value(ValueWithSpan {
                value: Value::Number(digits, _),
                ..
            }),
        ) = (operator, operand)
        {
            return literal::number(&format!("-{digits}"));
        }
        let mut bare = operand;
        while let Expr::Nested(inner) = bare {
            bare = inner;
        }
        if let (
            UnaryOperator::Not | UnaryOperator::BangNot,
            Expr::InSubquery {
                expr,
                subquery,
                negated,
            },
        ) = (operator, bare)
        {
            return self.in_subquery(expr, subquery, !negated);
        }
        let operand = self.expression(operand)?;
        match operator {
            UnaryOperator::Not | UnaryOperator::BangNot => negated(operand, true),
            UnaryOperator::Minus => Ok(Resolved::new(
                "-",
                format!("(- {})", operand.name),
                std::slice::from_ref(&operand),
                arithmetic::negate(&operand.value)?,
            )),
            UnaryOperator::Plus => call("positive", format!("(+ {})", operand.name), &[operand]),
            UnaryOperator::BitwiseNot => call("~", format!("~{}", operand.name), &[operand]),
            other => Err(Error::unsupported(format!("The operator {other}"))),
        }
    }

    fn binary(&mut self, left: &Expr, operator: &BinaryOperator, right: &Expr) -> Result<Resolved> {
        use BinaryOperator::*;
        let sides = self.pair(left, right)?;
        let symbol = operator.to_string();
        let compute = |operation: Arithmetic, [left, right]: [Resolved; 2]| {
            let name = arithmetic_name(
                (&left.name, &left.value.ty),
                operation.symbol(),
                (&right.name, &right.value.ty),
            );
            Ok(Resolved {
                name,
                ..infix(operation.symbol(), [left, right], |left, right| {
                    operation.apply(left, right)
                })?
            })
        };
        let logic = |operator, sides| {
            infix(&symbol, sides, |left, right| {
                compare::logic(left, operator, right)
            })
        };
        match operator {
            Plus => compute(Arithmetic::Add, sides),
            Minus => compute(Arithmetic::Subtract, sides),
            Multiply => compute(Arithmetic::Multiply, sides),
            Divide => compute(Arithmetic::Divide, sides),
            Modulo => compute(Arithmetic::Remainder, sides),
            MyIntegerDivide => compute(Arithmetic::Quotient, sides),
            Eq | NotEq => negated(comparison("=", sides, Operator::Eq)?, *operator == NotEq),
            Spaceship => comparison(&symbol, sides, Operator::EqValidity),
            Lt => comparison(&symbol, sides, Operator::Lt),
            LtEq => comparison(&symbol, sides, Operator::LtEq),
            Gt => comparison(&symbol, sides, Operator::Gt),
            GtEq => comparison(&symbol, sides, Operator::GtEq),
            And => logic(Operator::And, sides),
            Or => logic(Operator::Or, sides),
            StringConcat => call(
                "concat",
                format!("concat({})", joined_names(&sides)),
                &sides,
            ),
            BitwiseAnd | BitwiseOr | BitwiseXor | PGBitwiseShiftLeft | PGBitwiseShiftRight
            | Custom(_) => infix(&symbol, sides, |left, right| {
                function::call(&symbol, vec![left.clone(), right.clone()])
            }),
            other => Err(Error::unsupported(format!("The operator {other}"))),
        }
    }

    /// Spark gives false where a NULL leaves the answer open, for `IN` and for `NOT IN` alike.
    fn in_subquery(&mut self, sought: &Expr, query: &Query, not: bool) -> Result<Resolved> {
        let sought = if let Expr::Tuple(fields) = sought {
            self.expressions(fields)
        } else {
            self.expressions([sought])
        }?;
        negated(
            self.subquery(
                query,
                Question::Contains {
                    sought: values(&sought),
                    null_matches: not,
                },
                &sought,
            )?,
            not,
        )
    }

    fn is_null(&mut self, operand: &Expr, not: bool) -> Result<Resolved> {
        let operand = self.expression(operand)?;
        let (function, words) = if not {
            ("isnotnull", "NOT NULL")
        } else {
            ("isnull", "NULL")
        };
        call(
            function,
            format!("({} IS {words})", operand.name),
            &[operand],
        )
    }

    fn case(
        &mut self,
        operand: Option<&Expr>,
        branches: &[CaseWhen],
        otherwise: Option<&Expr>,
    ) -> Result<Resolved> {
        let operand = operand
            .map(|operand| self.expression(operand))
            .transpose()?;
        let (mut parts, mut name, mut pairs) = (Vec::new(), String::from("CASE"), Vec::new());
        for branch in branches {
            let [mut test, result] = self.pair(&branch.condition, &branch.result)?;
            if let Some(operand) = &operand {
                test = comparison("=", [operand.clone(), test], Operator::Eq)?;
            }
            name += &format!(" WHEN {} THEN {}", test.name, result.name);
            pairs.push((test.value.clone(), result.value.clone()));
            parts.extend([test, result]);
        }
        let otherwise = otherwise
            .map(|otherwise| self.expression(otherwise))
            .transpose()?;
        name.extend(
            otherwise
                .as_ref()
                .map(|otherwise| format!(" ELSE {}", otherwise.name)),
        );
        let value = compare::case(
            &pairs,
            &otherwise
                .as_ref()
                .map_or(Typed::null(Type::Null), |otherwise| otherwise.value.clone()),
        )?;
        let value = repeats::named_once(value, operand.iter().map(|operand| &operand.value));
        parts.extend(otherwise);
        Ok(Resolved::new("case", name + " END", &parts, value))
    }
}

/// Where to point for an error in `expr`. A long chain of operators is found by its last operand, without a walk.
pub fn place(expr: &Expr) -> sqlparser::tokenizer::Span {
    match expr {
        Expr::BinaryOp { left, right, .. } if matches!(**left, Expr::BinaryOp { .. }) => {
            place(right)
        }
        Expr::BinaryOp { left, right, .. } => place(left).union(&place(right)),
        Expr::Function(call) => call.name.span(),
        Expr::Nested(inner)
        | Expr::Cast { expr: inner, .. }
        | Expr::UnaryOp { expr: inner, .. } => place(inner),
        other => other.span(),
    }
}
