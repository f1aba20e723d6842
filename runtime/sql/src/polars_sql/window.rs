//! `OVER`. polars SQL 0.55 ignores ties, the place of NULLs and, for many functions, the window itself.
//!
//! Its functions are right over rows in a strict order. So a window becomes a call that sorts the rows, applies polars'
//! function by their positions, and gives rows that tie one value.

use polars::prelude::*;
use polars::sql::FunctionOptions;
use sqlparser::ast::{
    self, DuplicateTreatment, FunctionArguments, Ident, NamedWindowDefinition, NamedWindowExpr,
    Spanned, WindowFrameBound, WindowFrameUnits, WindowSpec, WindowType,
};

use super::expression::refusal;
use super::function::AGGREGATES;
use super::udf::{Functions, argument};
use super::{context, failure, parse};
use crate::error::{Error, Result};

const ROW: &str = "original_row";
const POSITION: &str = "sorted_row";
/// The first position of the rows that tie with this one.
const PEER: &str = "first_peer";
const RESULT: &str = "result";

#[derive(Clone, Copy, PartialEq)]
enum Frame {
    Partition,
    ToThisRow,
    ToLastPeer,
}

/// The call that stands for `call`, which has an `OVER` clause.
pub fn mend(
    call: &ast::Function,
    named: &[NamedWindowDefinition],
    functions: &mut Functions,
) -> Result<ast::Expr> {
    let place = call.name.span();
    let mut call = call.clone();
    let spec = match call.over.take() {
        Some(WindowType::WindowSpec(spec)) => complete(&spec, named)?,
        Some(WindowType::NamedWindow(name)) => look_up(&name, named)?,
        None => return Ok(ast::Expr::Function(call)),
    };
    // The first input only tells how many rows there are.
    let mut inputs = vec!["row_number()".to_owned()];
    let mut input = |expr: &ast::Expr| {
        inputs.push(expr.to_string());
        argument(inputs.len() - 1)
    };
    let mut output = None;
    for (index, value) in parse::arguments(&mut call.args).into_iter().enumerate() {
        if index == 0 {
            output = super::clauses::output_name(value);
        }
        if index == 0 || !matches!(value, ast::Expr::Value(_)) {
            *value = ast::Expr::Identifier(Ident::new(input(value)));
        }
    }
    let partition: Vec<_> = spec.partition_by.iter().map(&mut input).collect();
    let keys: Vec<_> = spec.order_by.iter().map(|key| input(&key.expr)).collect();
    let steps = steps(&call, &spec, &partition).map_err(|error| error.at(place))?;
    let options = sort_options(&spec);
    let plan = move |frame: LazyFrame| {
        let mut frame = frame.with_row_index(ROW, None);
        let mut peer = lit(0);
        if !keys.is_empty() {
            frame = frame.sort_by_exprs(columns(&keys), options.clone());
            peer = col(POSITION).min().over(columns(&keys))?;
        }
        let frame = frame
            .with_row_index(POSITION, None)
            .with_column(peer.alias(PEER));
        let frame = steps.iter().fold(frame, |frame, step| {
            frame.with_column(step.clone().alias(RESULT))
        });
        Ok(frame.sort([ROW], Default::default()).select([col(RESULT)]))
    };
    let output = output.unwrap_or_else(|| call.name.to_string().to_lowercase());
    let name = functions.add(
        &output,
        FunctionOptions::length_preserving(),
        Arc::new(plan),
    );
    parse::expression(&format!("{name}({})", inputs.join(", ")))
}

fn columns(names: &[String]) -> Vec<Expr> {
    names.iter().map(col).collect()
}

/// As in polars' `ORDER BY`, a NULL is larger than any value.
fn sort_options(spec: &WindowSpec) -> SortMultipleOptions {
    let options = || spec.order_by.iter().map(|key| key.options);
    let is_descending = |key: ast::OrderByOptions| key.asc == Some(false);
    SortMultipleOptions::default()
        .with_order_descending_multi(options().map(is_descending))
        .with_nulls_last_multi(options().map(|key| !key.nulls_first.unwrap_or(is_descending(key))))
        .with_maintain_order(true)
}

/// Each step computes [`RESULT`] over the sorted rows, and may read the one before.
fn steps(call: &ast::Function, spec: &WindowSpec, partition: &[String]) -> Result<Vec<Expr>> {
    let name = call.name.to_string().to_lowercase();
    let polars = |text: String| context::expression(&text).map_err(failure::worded);
    let partition_by = match partition {
        [] => String::new(),
        keys => format!("PARTITION BY {}", keys.join(", ")),
    };
    let along = |call: &dyn std::fmt::Display, key: &str| {
        polars(format!("{call} OVER ({partition_by} ORDER BY {key})"))
    };
    let is_distinct = matches!(&call.args, FunctionArguments::List(list)
        if list.duplicate_treatment == Some(DuplicateTreatment::Distinct));
    let value = argument(1);
    let last;
    let (call, name) = match name.as_str() {
        "rank" | "dense_rank" | "lag" | "lead" if spec.order_by.is_empty() => {
            return Err(Error::new(format!(
                "`{name}` needs an ORDER BY in its window."
            )));
        }
        "rank" | "dense_rank" => return Ok(vec![along(call, PEER)?]),
        "row_number" | "lag" | "lead" => return Ok(vec![along(call, POSITION)?]),
        "last_value" => {
            last = ast::Function {
                name: vec![Ident::new("last")].into(),
                ..call.clone()
            };
            (&last, "last")
        }
        name => (call, name),
    };
    let reduction = polars(call.to_string())?;
    if !AGGREGATES.contains(&name) && name != "first_value" {
        return Err(Error::new(format!(
            "`{name}` is neither an aggregate nor a window function."
        )));
    }
    let frame = frame(spec)?;
    if frame == Frame::Partition
        || ["first", "first_value"].contains(&name) && call.filter.is_none()
    {
        return Ok(vec![match partition {
            [] => reduction,
            keys => reduction.over(columns(keys))?,
        }]);
    }
    let running = match name {
        _ if is_distinct || call.filter.is_some() => {
            return Err(refusal("DISTINCT or FILTER in a window with ORDER BY"));
        }
        "total" => along(call, POSITION)?.fill_null(lit(0)),
        "sum" | "min" | "max" | "count" => along(call, POSITION)?,
        "avg" => {
            let total = along(&format!("sum(CAST({value} AS DOUBLE))"), POSITION)?;
            total / along(&format!("count({value})"), POSITION)?
        }
        "last" => col(value),
        _ => return Err(refusal(&format!("`{name}` in a window with ORDER BY"))),
    };
    let mut steps = vec![running];
    if frame == Frame::ToLastPeer {
        let peers = [partition, &[PEER.into()]].concat();
        steps.push(col(RESULT).last().over(columns(&peers))?);
    }
    Ok(steps)
}

fn frame(spec: &WindowSpec) -> Result<Frame> {
    use WindowFrameBound::{CurrentRow, Following, Preceding};
    let written = spec.window_frame.clone().unwrap_or_default();
    match (written.start_bound, written.end_bound.unwrap_or(CurrentRow)) {
        (Preceding(None), Following(None)) => Ok(Frame::Partition),
        (Preceding(None), CurrentRow) if written.units == WindowFrameUnits::Rows => {
            Ok(Frame::ToThisRow)
        }
        (Preceding(None), CurrentRow) if spec.order_by.is_empty() => Ok(Frame::Partition),
        (Preceding(None), CurrentRow) => Ok(Frame::ToLastPeer),
        (start, end) => Err(refusal(&format!("A frame from {start} to {end}"))),
    }
}

/// A window can only build on an earlier one, which rules out a cycle.
fn look_up(name: &Ident, named: &[NamedWindowDefinition]) -> Result<WindowSpec> {
    let unknown = || Error::new(format!("Unknown window `{}`.", name.value)).at(name.span);
    let place = named.iter().position(|window| window.0.value == name.value);
    let place = place.ok_or_else(unknown)?;
    match &named[place].1 {
        NamedWindowExpr::WindowSpec(spec) => complete(spec, &named[..place]),
        NamedWindowExpr::NamedWindow(other) => look_up(other, &named[..place]),
    }
}

fn complete(spec: &WindowSpec, named: &[NamedWindowDefinition]) -> Result<WindowSpec> {
    let Some(base) = &spec.window_name else {
        return Ok(spec.clone());
    };
    let mut whole = look_up(base, named)?;
    whole.partition_by.extend(spec.partition_by.clone());
    whole.order_by.extend(spec.order_by.clone());
    whole.window_frame = spec.window_frame.clone().or(whole.window_frame);
    Ok(whole)
}
