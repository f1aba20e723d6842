//! Finds a spec's columns in a frame, and gives them fixed names and chartable types.

use polars::prelude::*;

use crate::error::refuse;
use crate::figure::Scale;
use crate::format::{counted, one_line, with_commas};
use crate::{Aggregate, ChartError, Kind, Spec};

pub(super) const KEY: &str = "key";
pub(super) const SERIES: &str = "series";
pub(super) const SIZE: &str = "size";
pub(super) const ROWS: &str = "rows";

/// The most rows or points that a chart holds in memory.
pub(super) const MAX_POINTS: usize = 20_000_000;

pub(super) fn value_column(index: usize) -> String {
    format!("value{index}")
}

/// One of the user's columns.
pub(super) struct Chosen {
    pub name: String,
    /// The name, with the unit if the chart had to pick one.
    pub label: String,
    dtype: DataType,
}

pub(super) struct Source<'a> {
    pub spec: &'a Spec,
    /// The chosen columns under the names above. Values and sizes are finite floats or NULL.
    pub frame: LazyFrame,
    pub key: Option<Chosen>,
    pub series: Option<Chosen>,
    pub size: Option<Chosen>,
    /// Empty when rows are being counted.
    pub values: Vec<Chosen>,
}

impl<'a> Source<'a> {
    pub fn resolve(mut frame: LazyFrame, spec: &'a Spec) -> Result<Self, ChartError> {
        let schema = frame.collect_schema()?;
        let find = |name: &String| Chosen::find(&schema, name);
        let key = spec.key.as_ref().map(find).transpose()?.filter(|_| spec.kind != Kind::Histogram);
        let series = spec.series.as_ref().map(find).transpose()?;
        let size = spec.size_by.as_ref().map(find).transpose()?;
        let values = spec.values.iter().map(find).collect::<Result<Vec<_>, _>>()?;

        let mut columns = Vec::new();
        for (chosen, name) in [(&key, KEY), (&series, SERIES)] {
            if let Some(chosen) = chosen {
                columns.push(chosen.as_group()?.alias(name));
            }
        }
        if let Some(size) = &size {
            columns.push(size.as_number()?.alias(SIZE));
        }
        for (index, value) in values.iter().enumerate() {
            let counting = spec.aggregate == Some(Aggregate::Count);
            columns.push(if counting { value.as_presence() } else { value.as_number()? }.alias(value_column(index)));
        }
        Ok(Self { spec, frame: frame.select(columns), key, series, size, values })
    }

    /// Groups by key and series. The groups keep their order only where the chart follows it, as that costs time.
    pub fn group(&self, frame: LazyFrame) -> LazyGroupBy {
        let chosen = [(&self.key, KEY), (&self.series, SERIES)];
        let columns: Vec<_> =
            chosen.iter().filter(|(chosen, _)| chosen.is_some()).map(|(_, name)| col(*name)).collect();
        if self.key.iter().chain(&self.series).any(Chosen::is_text) {
            frame.group_by_stable(columns)
        } else {
            frame.group_by(columns)
        }
    }

    /// Collects a frame that has a row for each point.
    pub fn collect_points(&self, frame: LazyFrame) -> Result<DataFrame, ChartError> {
        let points = collect(frame.limit(MAX_POINTS as IdxSize + 1))?;
        if points.height() > MAX_POINTS {
            let (kind, most) = (self.spec.kind.name(), with_commas(MAX_POINTS));
            refuse!("The {kind} chart takes at most {most} rows. Filter, sample or aggregate them first.");
        }
        Ok(points)
    }

    pub fn key_label(&self) -> String {
        self.key.as_ref().map(|key| key.label.clone()).unwrap_or_default()
    }

    pub fn values_label(&self) -> String {
        self.list_values(|value| &value.label)
    }

    pub fn alt(&self) -> String {
        let mut alt = format!("{} chart of {}", self.spec.kind.name(), self.list_values(|value| &value.name));
        for (joint, chosen) in [("by", &self.key), ("for each", &self.series)] {
            if let Some(chosen) = chosen {
                alt = format!("{alt} {joint} {}", chosen.name);
            }
        }
        alt
    }

    fn list_values(&self, word: fn(&Chosen) -> &str) -> String {
        if self.values.is_empty() {
            "rows".to_owned()
        } else {
            self.values.iter().map(word).collect::<Vec<_>>().join(", ")
        }
    }

    /// Says that `count` values could not be drawn.
    pub fn left_out(&self, count: usize, reason: &str) -> Option<String> {
        let noun = if self.values.len() > 1 { "value" } else { "row" };
        (count > 0).then(|| format!("{} left out ({reason})", counted(count, noun)))
    }

    pub fn missing(&self, count: usize) -> Option<String> {
        self.left_out(count, "NULL, NaN or infinite")
    }
}

impl Chosen {
    fn find(schema: &Schema, wanted: &str) -> Result<Self, ChartError> {
        let lowercase = wanted.to_lowercase();
        let mut matches: Vec<_> = schema.iter().filter(|(name, _)| name.to_lowercase() == lowercase).collect();
        if schema.contains(wanted) {
            matches.retain(|(name, _)| name.as_str() == wanted);
        }
        match matches[..] {
            [(name, dtype)] => {
                let unit = match dtype {
                    DataType::Duration(_) => " (seconds)",
                    DataType::Datetime(_, Some(_)) => " (UTC)",
                    _ => "",
                };
                Ok(Self { name: name.to_string(), label: format!("{}{unit}", one_line(name)), dtype: dtype.clone() })
            }
            [(first, _), (second, _), ..] => refuse!("`{wanted}` could be `{first}` or `{second}`. Match the case."),
            [] => {
                let distance = |name: &&PlSmallStr| strsim::damerau_levenshtein(&name.to_lowercase(), &lowercase);
                let hint = schema.iter_names().min_by_key(distance).map(|name| format!(" Did you mean `{name}`?"));
                refuse!("There is no column `{wanted}`.{}", hint.unwrap_or_default())
            }
        }
    }

    pub fn is_text(&self) -> bool {
        self.dtype.is_string() || self.dtype.is_categorical() || self.dtype.is_enum()
    }

    /// The scale, if the column's values have distances between them.
    pub fn continuous_scale(&self) -> Option<Scale> {
        match &self.dtype {
            DataType::Date => Some(Scale::Date),
            DataType::Datetime(..) => Some(Scale::Time),
            dtype if dtype.is_integer() => Some(Scale::Whole),
            dtype if dtype.is_numeric() || dtype.is_duration() || dtype.is_null() => Some(Scale::Real),
            _ => None,
        }
    }

    /// `col` would read a name such as `*` or `^a.*$` as a pattern.
    fn column(&self) -> Expr {
        Expr::Column(self.name.as_str().into())
    }

    fn as_group(&self) -> Result<Expr, ChartError> {
        Ok(match &self.dtype {
            DataType::Duration(_) | DataType::Null => self.as_number()?,
            DataType::Boolean | DataType::Time => self.column(),
            _ if self.is_text() => self.column().cast(DataType::String),
            _ if self.continuous_scale().is_some() => self.column(),
            other => {
                refuse!("A chart cannot be split by `{}`, whose type is {other}. Choose another column.", self.name)
            }
        })
    }

    fn as_number(&self) -> Result<Expr, ChartError> {
        let float = self.column().cast(DataType::Float64);
        Ok(match &self.dtype {
            DataType::Duration(unit) => self.column().to_physical().cast(DataType::Float64) / lit(per_second(*unit)),
            dtype if dtype.is_float() => when(float.clone().is_finite()).then(float).otherwise(lit(NULL)),
            dtype if dtype.is_numeric() || dtype.is_bool() || dtype.is_null() => float,
            other => {
                let holds = if self.is_text() { "text".to_owned() } else { format!("values of type {other}") };
                refuse!("`{}` holds {holds}, not numbers. Choose a column of numbers, cast it, or count it.", self.name)
            }
        })
    }

    fn as_presence(&self) -> Expr {
        when(self.column().is_not_null()).then(lit(1.0)).otherwise(lit(NULL)).cast(DataType::Float64)
    }
}

pub(super) fn collect(frame: LazyFrame) -> Result<DataFrame, ChartError> {
    Ok(frame.collect_with_engine(Engine::Streaming)?.unwrap_single())
}

/// A column as floats, with NaN for NULL. Dates and timestamps become seconds since 1970.
pub(super) fn floats(frame: &DataFrame, name: &str) -> Result<Vec<f64>, ChartError> {
    let column = frame.column(name)?.as_materialized_series();
    let (times, over) = match column.dtype() {
        DataType::Date => (86_400.0, 1.0),
        DataType::Datetime(unit, _) => (1.0, per_second(*unit)),
        _ => (1.0, 1.0),
    };
    let numbers = if column.dtype().is_temporal() { column.to_physical_repr().into_owned() } else { column.clone() };
    let numbers = numbers.cast(&DataType::Float64)?;
    Ok(numbers.f64()?.iter().map(|number| number.map_or(f64::NAN, |number| number * times / over)).collect())
}

fn per_second(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Nanoseconds => 1e9,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Milliseconds => 1e3,
    }
}
