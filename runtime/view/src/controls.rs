//! What the page's script needs to build the chart controls. `page/types.d.ts` describes the same shape.

use std::collections::BTreeMap;

use oxbook_chart::{Aggregate, Kind, Period, Spec, unused_options};
use polars::prelude::{ChunkAgg, Column, DataType, TimeUnit};
use serde::Serialize;
use serde_json::json;

use crate::words::{inert, stored_bytes};
use crate::{Address, Chart, Shown};

const MAX_COLUMNS_BYTES: usize = 13_000;
const MAX_SPEC_BYTES: usize = 3_000;
const MAX_NAME_BYTES: usize = 500;
/// With more rows than this, the keys surely repeat or crowd.
const MANY_ROWS: usize = 1_000;
const MAX_BARS: usize = 40;

/// Numbers, so that a wide result's list stays short.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Whole,
    Real,
    Time,
    Text,
    /// A duration: a number to a chart, but not as it is written.
    Span,
    /// It cannot be charted.
    Other,
}

impl Serialize for Role {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(*self as u8)
    }
}

pub(crate) fn settings(
    shown: &Shown,
    address: &Address,
    chart: Option<Chart>,
    rest: Option<Vec<Vec<Option<String>>>>,
) -> String {
    let columns = offered_columns(shown.head.columns());
    let saved = chart
        .map(|chart| chart.spec)
        .filter(|spec| stored_bytes(&json!(spec)) <= MAX_SPEC_BYTES);
    // The page orders text by its characters, which is not how these are ordered.
    let is_sorted_as_text = |column: &Column| {
        !matches!(role(column.dtype()), Role::Span | Role::Other)
            && !column.dtype().is_enum()
            && !matches!(column.dtype(), DataType::Datetime(_, Some(_)))
    };
    inert(
        &json!({
            "kernel": address.kernel_id,
            "result": address.result_id,
            "place": address.place,
            "variable": address.variable,
            "kinds": Vec::from_iter(Kind::ALL.iter().map(|kind| kind.name())),
            "unused": BTreeMap::from_iter(Kind::ALL.iter().map(|kind| (kind.name(), unused_options(*kind).join(" ")))),
            "aggregates": Vec::from_iter(Aggregate::ALL.iter().map(|aggregate| aggregate.name())),
            "periods": Vec::from_iter(Period::ALL.iter().map(|period| period.name())),
            "spec": saved.cloned().unwrap_or_else(|| suggestion(&columns, shown)),
            "isChosen": chart.is_some_and(|chart| chart.is_chosen) && saved.is_some(),
            "size": [shown.rows, shown.head.width(), shown.page_rows],
            "rest": rest.filter(|_| columns.len() == shown.head.width()),
            "isPlain": shown.head.columns().iter().all(is_sorted_as_text),
            "columns": columns,
        })
        .to_string(),
    )
}

/// The first columns, as many as fit.
fn offered_columns(columns: &[Column]) -> Vec<(&str, Role)> {
    let mut bytes = 0;
    let fits = |column: &(&str, Role)| {
        bytes += stored_bytes(&json!(column)) - 1;
        bytes <= MAX_COLUMNS_BYTES
    };
    let offer = |column| match (Column::name(column).as_str(), role(Column::dtype(column))) {
        (name, _) if stored_bytes(&json!(name)) > MAX_NAME_BYTES => {
            (&name[..name.floor_char_boundary(40)], Role::Other)
        }
        offered => offered,
    };
    columns.iter().map(offer).take_while(fits).collect()
}

pub(crate) fn role(dtype: &DataType) -> Role {
    match dtype {
        DataType::Date | DataType::Datetime(..) | DataType::Time => Role::Time,
        DataType::String | DataType::Boolean | DataType::Categorical(..) | DataType::Enum(..) => {
            Role::Text
        }
        _ if dtype.is_integer() => Role::Whole,
        _ if dtype.is_numeric() => Role::Real,
        _ if dtype.is_duration() => Role::Span,
        _ => Role::Other,
    }
}

/// A first chart. A grouped query lists its key first and its measures after it, so the first column leads.
fn suggestion(columns: &[(&str, Role)], shown: &Shown) -> Spec {
    let columns: Vec<_> = columns
        .iter()
        .copied()
        .filter(|(_, role)| *role != Role::Other)
        .collect();
    let is_number = |role| matches!(role, Role::Whole | Role::Real | Role::Span);
    let leads = |&&(_, role): &&(&str, Role)| columns[0].1 == Role::Whole || !is_number(role);
    let Some(&(key, key_role)) = columns.iter().find(leads).or(columns.first()) else {
        return Spec::new(Kind::Bar);
    };
    let mut numbers = columns
        .iter()
        .filter(|&&(name, role)| name != key && is_number(role));
    let (kind, key, value) = match (key_role, numbers.next().map(|&(name, _)| name)) {
        (Role::Text | Role::Other, value) => (Kind::Bar, Some(key), value),
        (Role::Time, value) | (Role::Whole, value @ Some(_)) => (Kind::Line, Some(key), value),
        (Role::Real | Role::Span, value @ Some(_)) => (Kind::Scatter, Some(key), value),
        (Role::Whole | Role::Real | Role::Span, None) => {
            match columns.iter().find(|&&(name, _)| name != key) {
                Some(&(other, _)) => (Kind::Bar, Some(other), Some(key)),
                None => (Kind::Histogram, None, Some(key)),
            }
        }
    };
    let mut spec = Spec::new(kind);
    spec.key = key.map(str::to_owned);
    spec.values.extend(value.map(str::to_owned));
    spec.aggregate = value.is_none().then_some(Aggregate::Count);
    let key = key.and_then(|key| shown.head.column(key).ok());
    if kind == Kind::Bar
        && key.is_some_and(|key| key.n_unique().is_ok_and(|distinct| distinct > MAX_BARS))
    {
        (spec.top, spec.horizontal) = (Some(20), true);
    }
    if kind == Kind::Line
        && shown.rows > MANY_ROWS
        && key.is_some_and(|key| matches!(key.dtype(), DataType::Datetime(..)))
    {
        spec.per = key.and_then(period);
    }
    spec
}

/// One that the first rows already span many of. A series that is denser than that is drawn as it is.
fn period(moments: &Column) -> Option<Period> {
    let milliseconds = moments
        .cast(&DataType::Datetime(TimeUnit::Milliseconds, None))
        .ok()?
        .cast(&DataType::Float64)
        .ok()?;
    let hours = (milliseconds.f64().ok()?.max()? - milliseconds.f64().ok()?.min()?) / 3.6e6;
    [
        (2_000.0, Period::Week),
        (240.0, Period::Day),
        (12.0, Period::Hour),
    ]
    .into_iter()
    .find(|(least, _)| hours >= *least)
    .map(|(_, period)| period)
}
