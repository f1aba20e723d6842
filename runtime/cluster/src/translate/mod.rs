//! Writes a polars plan as Spark SQL, so that a view's charts, pages and summaries have one definition wherever they run.
//!
//! Only what those plans use is known here, and anything else is refused. The SQL holds no text of the user's: columns are
//! numbered, and strings are written in hexadecimal.

mod expression;

use polars::prelude::*;
use polars_plan::plans::DslFunction;

use self::expression::Scope;

/// Spark gathers the rows before an offset in one place, so a later page is cut by row numbers instead.
const MAX_OFFSET: i64 = 100_000;

pub fn base_column(place: usize) -> String {
    format!("c{place}")
}

/// A query whose columns are `c0`, `c1`, … and then `o0`, `o1`, …. SQL's tables have no order, so the latter hold it.
struct Step {
    sql: String,
    schema: SchemaRef,
    /// How each of the `o` columns sorts.
    order: Vec<&'static str>,
}

fn schema_of(plan: &DslPlan) -> PolarsResult<SchemaRef> {
    LazyFrame::from(plan.clone()).collect_schema()
}

fn unknown<T>(what: impl std::fmt::Display) -> PolarsResult<T> {
    polars_bail!(ComputeError: "{what} cannot run on the cluster. Bring the result home with `-o`")
}

/// `stand_in` is the plan that `view` takes the place of.
pub fn query(plan: &DslPlan, stand_in: &DslPlan, view: &str) -> PolarsResult<String> {
    let DslPlan::DataFrameScan { df, .. } = stand_in else {
        return unknown("This result");
    };
    let step = Translator { stand_in: df, view }.step(plan)?;
    Ok(format!(
        "SELECT {} FROM ({}){}",
        step.columns().join(", "),
        step.sql,
        step.order_by()
    ))
}

impl Step {
    fn columns(&self) -> Vec<String> {
        (0..self.schema.len()).map(base_column).collect()
    }

    fn ordering(&self) -> Vec<(String, &'static str)> {
        self.order
            .iter()
            .enumerate()
            .map(|(place, way)| (format!("o{place}"), *way))
            .collect()
    }

    fn order_by(&self) -> String {
        let keys: Vec<_> = self
            .ordering()
            .iter()
            .map(|(key, way)| format!("{key} {way}"))
            .collect();
        if keys.is_empty() {
            String::new()
        } else {
            format!(" ORDER BY {}", keys.join(", "))
        }
    }

    fn write(&self, expressions: &[Expr]) -> PolarsResult<Vec<String>> {
        expressions
            .iter()
            .map(|expression| Scope(&self.schema).write(expression))
            .collect()
    }
}

fn select(
    schema: SchemaRef,
    columns: Vec<String>,
    order: Vec<(String, &'static str)>,
    from: String,
) -> Step {
    let columns = columns
        .iter()
        .enumerate()
        .map(|(place, column)| format!("{column} AS c{place}"));
    let list: Vec<_> = columns
        .chain(
            order
                .iter()
                .enumerate()
                .map(|(place, (key, _))| format!("{key} AS o{place}")),
        )
        .collect();
    Step {
        sql: format!("SELECT {} FROM {from}", list.join(", ")),
        schema,
        order: order.iter().map(|(_, way)| *way).collect(),
    }
}

struct Translator<'a> {
    stand_in: &'a Arc<DataFrame>,
    view: &'a str,
}

impl Translator<'_> {
    fn step(&self, plan: &DslPlan) -> PolarsResult<Step> {
        let schema = schema_of(plan)?;
        Ok(match plan {
            DslPlan::IR { dsl, .. } => self.step(dsl)?,
            DslPlan::DataFrameScan { df, .. } if Arc::ptr_eq(df, self.stand_in) => {
                let columns = (0..schema.len()).map(base_column).collect();
                select(
                    schema,
                    columns,
                    vec![("monotonically_increasing_id()".into(), "ASC")],
                    self.view.into(),
                )
            }
            DslPlan::Filter { input, predicate } => {
                let input = self.step(input)?;
                Step {
                    sql: format!(
                        "SELECT * FROM ({}) WHERE {}",
                        input.sql,
                        Scope(&input.schema).write(predicate)?
                    ),
                    ..input
                }
            }
            DslPlan::Select { expr, input, .. } => {
                let input = self.step(input)?;
                let is_selection = matches!(expr[..], [Expr::Selector(_)]);
                let expr = if is_selection {
                    schema.iter_names().cloned().map(Expr::Column).collect()
                } else {
                    expr.clone()
                };
                let order = if expr.iter().any(expression::is_aggregate) {
                    Vec::new()
                } else {
                    input.ordering()
                };
                select(
                    schema,
                    input.write(&expr)?,
                    order,
                    format!("({})", input.sql),
                )
            }
            DslPlan::HStack { input, exprs, .. } => {
                let input = self.step(input)?;
                let column = |name: &PlSmallStr| {
                    let given = exprs.iter().find(|expr| {
                        (*expr)
                            .clone()
                            .meta()
                            .output_name()
                            .is_ok_and(|own| own == name)
                    });
                    given.cloned().unwrap_or_else(|| Expr::Column(name.clone()))
                };
                let columns = input.write(&Vec::from_iter(schema.iter_names().map(column)))?;
                select(
                    schema,
                    columns,
                    input.ordering(),
                    format!("({})", input.sql),
                )
            }
            DslPlan::GroupBy {
                input,
                keys,
                aggs,
                maintain_order,
                predicates,
                apply: None,
                ..
            } if predicates.is_empty() => {
                let input = self.step(input)?;
                let order =
                    (*maintain_order && input.order == ["ASC"]).then(|| ("min(o0)".into(), "ASC"));
                let places: Vec<_> = (1..=keys.len()).map(|place| place.to_string()).collect();
                let from = format!("({}) GROUP BY {}", input.sql, places.join(", "));
                select(
                    schema,
                    input.write(&[&keys[..], aggs].concat())?,
                    order.into_iter().collect(),
                    from,
                )
            }
            DslPlan::Sort {
                input,
                by_column,
                slice: None,
                sort_options,
            } => {
                let input = self.step(input)?;
                let flag = |flags: &[bool], place: usize| {
                    usize::from(flags.get(place).or(flags.first()) == Some(&true))
                };
                let ways = [
                    ["ASC NULLS FIRST", "ASC NULLS LAST"],
                    ["DESC NULLS FIRST", "DESC NULLS LAST"],
                ];
                let way = |place| {
                    ways[flag(&sort_options.descending, place)]
                        [flag(&sort_options.nulls_last, place)]
                };
                let order = input
                    .write(by_column)?
                    .into_iter()
                    .zip((0..).map(way))
                    .collect();
                select(schema, input.columns(), order, format!("({})", input.sql))
            }
            DslPlan::Slice {
                input,
                offset: offset @ 0..,
                len,
            } => slice(self.step(input)?, *offset, *len),
            // The numbers have gaps, which serves for breaking ties.
            DslPlan::MapFunction {
                input,
                function: DslFunction::RowIndex { .. },
            } => match self.step(input)? {
                input if input.order == ["ASC"] => select(
                    schema,
                    [vec!["o0".into()], input.columns()].concat(),
                    input.ordering(),
                    format!("({})", input.sql),
                ),
                _ => return unknown("Numbering these rows"),
            },
            DslPlan::Join {
                input_left,
                input_right,
                left_on,
                options,
                ..
            } if options.args.how == JoinType::Left && options.args.nulls_equal => look_up(
                self.step(input_left)?,
                &oxbook_data::collect((**input_right).clone().into())?,
                left_on,
                schema,
            )?,
            _ => return unknown("This step"),
        })
    }
}

fn slice(input: Step, offset: i64, length: IdxSize) -> Step {
    let (from, order) = (&input.sql, input.order_by());
    if offset <= MAX_OFFSET {
        return Step {
            sql: format!("SELECT * FROM ({from}){order} LIMIT {length} OFFSET {offset}"),
            ..input
        };
    }
    let numbered = format!("SELECT *, row_number() OVER ({order}) AS n FROM ({from})");
    let from = format!(
        "({numbered}) WHERE n > {offset} AND n <= {}",
        offset + i64::from(length)
    );
    select(
        input.schema.clone(),
        input.columns(),
        input.ordering(),
        from,
    )
}

/// A left join to a few local rows, whose keys have the same names.
fn look_up(left: Step, right: &DataFrame, keys: &[Expr], schema: SchemaRef) -> PolarsResult<Step> {
    let row = |row: usize| {
        let value = |column: &Column| {
            expression::literal(&column.get(row).unwrap_or(AnyValue::Null), column.dtype())
        };
        Ok(format!(
            "({})",
            right
                .columns()
                .iter()
                .map(value)
                .collect::<PolarsResult<Vec<_>>>()?
                .join(", ")
        ))
    };
    // SQL has no empty VALUES, so with no rows there is one of NULLs.
    let rows = (0..right.height().max(1))
        .map(row)
        .collect::<PolarsResult<Vec<_>>>()?
        .join(", ");
    let theirs =
        |name: &str| Ok::<_, PolarsError>(format!("col{}", right.schema().try_index_of(name)? + 1));
    let equal = |key: &Expr| {
        Ok(format!(
            "{} <=> {}",
            Scope(&left.schema).write(key)?,
            theirs(&key.clone().meta().output_name()?)?
        ))
    };
    let condition = keys
        .iter()
        .map(equal)
        .collect::<PolarsResult<Vec<_>>>()?
        .join(" AND ");
    let added = schema
        .iter_names()
        .skip(left.schema.len())
        .map(|name| theirs(name))
        .collect::<PolarsResult<Vec<_>>>()?;
    Ok(select(
        schema,
        [left.columns(), added].concat(),
        left.ordering(),
        format!("({}) LEFT JOIN (VALUES {rows}) ON {condition}", left.sql),
    ))
}
