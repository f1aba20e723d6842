//! What the page's script needs to build the chart controls. `page/types.d.ts` describes the same shape.

use oxbook_chart::{Aggregate, Kind, Spec};
use polars::prelude::{Column, DataType};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{Address, Shown};

const MAX_COLUMNS_BYTES: usize = 12_000;
const MAX_SPEC_BYTES: usize = 3_000;
const MAX_NAME_BYTES: usize = 500;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Whole,
    Real,
    Time,
    Text,
}

/// JSON that is safe inside a `<script>` element.
pub(crate) fn settings(shown: &Shown, address: &Address, chart: Option<&Spec>) -> String {
    let columns = offered_columns(shown.head.columns());
    let saved = chart.filter(|spec| stored_bytes(&json!(spec)) <= MAX_SPEC_BYTES);
    inert(&json!({
        "kernel": address.kernel_id,
        "result": address.result_id,
        "kinds": Vec::from_iter(Kind::ALL.iter().map(|kind| kind.name())),
        "aggregates": Vec::from_iter(Aggregate::ALL.iter().map(|aggregate| aggregate.name())),
        "columns": columns,
        "spec": saved.cloned().unwrap_or_else(|| suggestion(&columns)),
    }))
}

fn inert(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// The size in a notebook, where the JSON is itself inside a JSON string.
fn stored_bytes(value: &Value) -> usize {
    Value::from(inert(value)).to_string().len()
}

fn offered_columns(columns: &[Column]) -> Vec<(&str, Role)> {
    let chartable = columns.iter().filter_map(|column| Some((column.name().as_str(), role(column.dtype())?)));
    let mut bytes = 0;
    let fits = |column: &(&str, Role)| {
        bytes += stored_bytes(&json!(column));
        bytes <= MAX_COLUMNS_BYTES
    };
    chartable.filter(|(name, _)| stored_bytes(&json!(name)) <= MAX_NAME_BYTES).take_while(fits).collect()
}

fn role(dtype: &DataType) -> Option<Role> {
    match dtype {
        DataType::Date | DataType::Datetime(..) | DataType::Time => Some(Role::Time),
        DataType::String | DataType::Boolean | DataType::Categorical(..) | DataType::Enum(..) => Some(Role::Text),
        _ if dtype.is_integer() => Some(Role::Whole),
        _ if dtype.is_numeric() || dtype.is_duration() => Some(Role::Real),
        _ => None,
    }
}

/// A first chart. A grouped query lists its key first and its measures after it, so the first column leads.
fn suggestion(columns: &[(&str, Role)]) -> Spec {
    let is_number = |role| matches!(role, Role::Whole | Role::Real);
    let leads = |&&(_, role): &&(&str, Role)| columns[0].1 == Role::Whole || !is_number(role);
    let Some(&(key, key_role)) = columns.iter().find(leads).or(columns.first()) else { return Spec::new(Kind::Bar) };
    let mut numbers = columns.iter().filter(|&&(name, role)| name != key && is_number(role));
    let (kind, key, value) = match (key_role, numbers.next().map(|&(name, _)| name)) {
        (Role::Text, value) => (Kind::Bar, Some(key), value),
        (Role::Time, value) | (Role::Whole, value @ Some(_)) => (Kind::Line, Some(key), value),
        (Role::Real, value @ Some(_)) => (Kind::Scatter, Some(key), value),
        (Role::Whole | Role::Real, None) => match columns.iter().find(|&&(name, _)| name != key) {
            Some(&(other, _)) => (Kind::Bar, Some(other), Some(key)),
            None => (Kind::Histogram, None, Some(key)),
        },
    };
    let mut spec = Spec::new(kind);
    spec.key = key.map(str::to_owned);
    spec.values.extend(value.map(str::to_owned));
    spec.aggregate = value.is_none().then_some(Aggregate::Count);
    spec
}
