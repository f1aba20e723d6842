//! A polars expression as Spark SQL that gives the same value.

use polars::prelude::*;

use super::{base_column, unknown};

pub fn is_aggregate(expression: &Expr) -> bool {
    expression.into_iter().any(|part| {
        matches!(
            part,
            Expr::Agg(_)
                | Expr::Len
                | Expr::Function {
                    function: FunctionExpr::Quantile { .. },
                    ..
                }
        )
    })
}

fn type_name(dtype: &DataType) -> PolarsResult<String> {
    Ok(match dtype {
        DataType::Decimal(precision, scale) => return Ok(format!("DECIMAL({precision}, {scale})")),
        DataType::Boolean => "BOOLEAN",
        DataType::Int32 => "INT",
        DataType::Float32 => "FLOAT",
        DataType::String => "STRING",
        DataType::Date => "DATE",
        DataType::Datetime(..) => "TIMESTAMP",
        _ if dtype.is_integer() => "BIGINT",
        _ if dtype.is_float() => "DOUBLE",
        other => return unknown(format!("The type {other}")),
    }
    .into())
}

fn per_second(unit: TimeUnit) -> i64 {
    [
        (TimeUnit::Nanoseconds, 1_000_000_000),
        (TimeUnit::Microseconds, 1_000_000),
    ]
    .iter()
    .find(|(own, _)| *own == unit)
    .map_or(1_000, |(_, count)| *count)
}

pub fn literal(value: &AnyValue, dtype: &DataType) -> PolarsResult<String> {
    let text = match value {
        AnyValue::Null => {
            return Ok(
                type_name(dtype).map_or("NULL".into(), |name| format!("CAST(NULL AS {name})"))
            );
        }
        AnyValue::Date(days) => return Ok(format!("date_from_unix_date({days})")),
        AnyValue::Datetime(ticks, unit, _) => {
            return Ok(format!(
                "timestamp_micros({}L)",
                i128::from(*ticks) * 1_000_000 / i128::from(per_second(*unit))
            ));
        }
        AnyValue::Float32(number) => format!("{number:e}"),
        AnyValue::Float64(number) => format!("{number:e}"),
        other => {
            Series::from_any_values_and_dtype("".into(), std::slice::from_ref(other), dtype, true)?
                .cast(&DataType::String)?
                .str()?
                .get(0)
                .unwrap_or_default()
                .into()
        }
    };
    Ok(format!(
        "CAST(CAST(X'{}' AS STRING) AS {})",
        hex::encode(text),
        type_name(dtype)?
    ))
}

/// The columns that an expression can name.
#[derive(Clone, Copy)]
pub struct Scope<'a>(pub &'a Schema);

impl Scope<'_> {
    fn evaluated(self, expression: &Expr) -> LazyFrame {
        DataFrame::empty_with_schema(self.0)
            .lazy()
            .select([expression.clone()])
    }

    fn dtype(self, expression: &Expr) -> PolarsResult<DataType> {
        Ok(self
            .evaluated(expression)
            .collect_schema()?
            .try_get_at_index(0)?
            .1
            .clone())
    }

    pub fn write(self, expression: &Expr) -> PolarsResult<String> {
        Ok(match expression {
            Expr::Alias(inner, _) => self.write(inner)?,
            Expr::Column(name) => base_column(self.0.try_index_of(name)?),
            Expr::Len => "count(*)".into(),
            Expr::Literal(value) => match value.clone().materialize() {
                LiteralValue::Scalar(scalar) => literal(scalar.value(), scalar.dtype())?,
                _ => return unknown("A list of values"),
            },
            Expr::Cast { expr, .. } => {
                format!(
                    "CAST({} AS {})",
                    self.write(expr)?,
                    type_name(&self.dtype(expression)?)?
                )
            }
            Expr::Ternary {
                predicate,
                truthy,
                falsy,
            } => {
                format!(
                    "IF({}, {}, {})",
                    self.write(predicate)?,
                    self.write(truthy)?,
                    self.write(falsy)?
                )
            }
            Expr::BinaryExpr { left, op, right } => {
                format!(
                    "({} {} {})",
                    self.write(left)?,
                    operator(*op)?,
                    self.write(right)?
                )
            }
            Expr::Agg(aggregate) => self.aggregate(aggregate)?,
            Expr::Function { input, function } => self.function(function, input)?,
            other => return unknown(other),
        })
    }

    fn aggregate(self, aggregate: &AggExpr) -> PolarsResult<String> {
        let whole = Expr::Agg(aggregate.clone());
        // The walk gives the aggregate itself, and then its input.
        let Some(input) = whole.into_iter().nth(1) else {
            return unknown("This aggregate");
        };
        let value = self.write(input)?;
        // Spark takes NaN for the greatest number, and polars passes over it.
        let comparable = if self.dtype(input)?.is_float() {
            format!("nanvl({value}, NULL)")
        } else {
            value.clone()
        };
        Ok(match aggregate {
            AggExpr::Min {
                propagate_nans: false,
                ..
            } => format!("min({comparable})"),
            AggExpr::Max {
                propagate_nans: false,
                ..
            } => format!("max({comparable})"),
            AggExpr::Sum(_) => format!("coalesce(sum({value}), 0)"),
            AggExpr::Mean(_) => format!("avg({value})"),
            AggExpr::Median(_) => format!("percentile({value}, 0.5)"),
            AggExpr::Std(_, 1) => format!("stddev_samp({value})"),
            AggExpr::Count {
                include_nulls: false,
                ..
            } => format!("count({value})"),
            AggExpr::NUnique(_) => {
                format!("(count(DISTINCT {value}) + IF(count({value}) < count(*), 1, 0))")
            }
            _ => return unknown("This aggregate"),
        })
    }

    fn function(self, function: &FunctionExpr, inputs: &[Expr]) -> PolarsResult<String> {
        let written = inputs
            .iter()
            .map(|input| self.write(input))
            .collect::<PolarsResult<Vec<_>>>()?;
        Ok(match (function, &written[..]) {
            (FunctionExpr::Boolean(BooleanFunction::IsNull), [value]) => {
                format!("({value} IS NULL)")
            }
            (FunctionExpr::Boolean(BooleanFunction::IsNotNull), [value]) => {
                format!("({value} IS NOT NULL)")
            }
            (FunctionExpr::Boolean(BooleanFunction::IsFinite), [value]) => {
                format!("(abs({value}) < double('inf'))")
            }
            (
                FunctionExpr::Boolean(BooleanFunction::IsBetween {
                    closed: ClosedInterval::Both,
                }),
                [value, low, high],
            ) => format!("({value} BETWEEN {low} AND {high})"),
            (FunctionExpr::Boolean(BooleanFunction::AnyHorizontal), _) => {
                format!("({})", written.join(" OR "))
            }
            (FunctionExpr::FillNull, [value, other]) => format!("coalesce({value}, {other})"),
            (FunctionExpr::Log, [value, base]) => format!("log({base}, {value})"),
            (
                FunctionExpr::Quantile {
                    method: QuantileMethod::Linear,
                },
                [value, fraction],
            ) => {
                format!("percentile({value}, {fraction})")
            }
            (FunctionExpr::StringExpr(StringFunction::Lowercase), [text]) => {
                format!("lower({text})")
            }
            (
                FunctionExpr::StringExpr(StringFunction::Contains { literal: true, .. }),
                [text, part],
            ) => {
                format!("contains({text}, {part})")
            }
            (FunctionExpr::TemporalExpr(TemporalFunction::Truncate), [moment, _]) => {
                let units = [
                    ("1h", "HOUR"),
                    ("1d", "DAY"),
                    ("1w", "WEEK"),
                    ("1mo", "MONTH"),
                    ("1y", "YEAR"),
                ];
                let Some((_, unit)) = units.iter().find(|(every, _)| inputs[1] == lit(*every))
                else {
                    return unknown("This period");
                };
                format!("date_trunc('{unit}', {moment})")
            }
            (FunctionExpr::ToPhysical, [value]) => match self.dtype(&inputs[0])? {
                DataType::Date => format!("unix_date({value})"),
                DataType::Datetime(TimeUnit::Milliseconds, _) => {
                    format!("unix_millis(CAST({value} AS TIMESTAMP))")
                }
                DataType::Datetime(TimeUnit::Microseconds, _) => {
                    format!("unix_micros(CAST({value} AS TIMESTAMP))")
                }
                DataType::Duration(TimeUnit::Microseconds) => {
                    format!("unix_micros(timestamp_micros(0) + {value})")
                }
                other => return unknown(format!("The type {other}")),
            },
            _ => return unknown(function),
        })
    }
}

fn operator(operator: Operator) -> PolarsResult<&'static str> {
    Ok(match operator {
        Operator::Eq => "=",
        Operator::NotEq => "<>",
        Operator::Lt => "<",
        Operator::LtEq => "<=",
        Operator::Gt => ">",
        Operator::GtEq => ">=",
        Operator::Plus => "+",
        Operator::Minus => "-",
        Operator::Multiply => "*",
        // The plans divide only floats.
        Operator::RustDivide | Operator::TrueDivide => "/",
        Operator::And | Operator::LogicalAnd => "AND",
        Operator::Or | Operator::LogicalOr => "OR",
        other => return unknown(other),
    })
}
