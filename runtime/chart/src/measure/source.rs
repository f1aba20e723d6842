//! Finds a spec's columns in a frame, and gives them fixed names and chartable types.

use oxbook_data::{Runner, suggestion_or_choices};
use polars::prelude::*;

use crate::error::refuse;
use crate::figure::Scale;
use crate::format::{counted, one_line, with_commas};
use crate::{Aggregate, ChartError, Kind, Spec};

pub(super) const KEY: &str = "key";
pub(super) const SERIES: &str = "series";
pub(super) const FACET: &str = "facet";
pub(super) const SIZE: &str = "size";
pub(super) const ROWS: &str = "rows";

/// The most rows or points that a chart holds in memory.
const MAX_POINTS: usize = 20_000_000;
/// And the most that it fetches from elsewhere.
const MAX_FETCHED_POINTS: usize = 200_000;

pub(super) fn value_column(index: usize) -> String {
    format!("value{index}")
}

/// One of the user's columns.
#[derive(Clone)]
pub(super) struct Chosen {
    pub name: String,
    /// The name, with the unit if the chart had to pick one.
    pub label: String,
    pub dtype: DataType,
    /// Set once the column has been replaced by indices into these.
    pub categories: Option<Vec<String>>,
}

pub(super) struct Source<'a> {
    pub spec: &'a Spec,
    pub runner: &'a Runner,
    /// The chosen columns under the names above. Sizes, and values that are not only counted, are floats.
    pub frame: LazyFrame,
    pub key: Option<Chosen>,
    pub series: Option<Chosen>,
    pub facet: Option<Chosen>,
    pub size: Option<Chosen>,
    /// Empty when rows are being counted.
    pub values: Vec<Chosen>,
}

impl<'a> Source<'a> {
    pub fn resolve(
        mut frame: LazyFrame,
        runner: &'a Runner,
        spec: &'a Spec,
    ) -> Result<Self, ChartError> {
        let schema = frame.collect_schema()?;
        let mut columns = Vec::new();
        let mut choose =
            |name: &String,
             field,
             alias: &str,
             convert: fn(&Chosen) -> Result<Expr, ChartError>| {
                let chosen = Chosen::find(&schema, name).map_err(|error| error.about(field))?;
                columns.push(
                    convert(&chosen)
                        .map_err(|error| error.about(field))?
                        .alias(alias),
                );
                Ok::<_, ChartError>(chosen)
            };
        let key = spec.key.as_ref().filter(|_| spec.kind != Kind::Histogram);
        let key = key
            .map(|name| choose(name, KEY, KEY, Chosen::as_group))
            .transpose()?;
        let series = spec
            .series
            .as_ref()
            .map(|name| choose(name, SERIES, SERIES, Chosen::as_group))
            .transpose()?;
        let facet = spec
            .facet
            .as_ref()
            .map(|name| choose(name, FACET, FACET, Chosen::as_group))
            .transpose()?;
        let size = spec
            .size_by
            .as_ref()
            .map(|name| choose(name, "size_by", SIZE, Chosen::as_number))
            .transpose()?;
        let convert = match spec.aggregate {
            Some(Aggregate::Count) => |chosen: &Chosen| Ok(chosen.column()),
            Some(Aggregate::CountDistinct) => Chosen::as_comparable,
            _ => Chosen::as_number,
        };
        let values = spec
            .values
            .iter()
            .enumerate()
            .map(|(index, name)| choose(name, "values", &value_column(index), convert));
        let values = values.collect::<Result<_, _>>()?;
        Ok(Self {
            spec,
            runner,
            frame: frame.select(columns),
            key,
            series,
            facet,
            size,
            values,
        })
    }

    /// The columns that split the rows: those of the key, the series and the facet that there are.
    pub fn splits(&self) -> Vec<(&'static str, &Chosen)> {
        let chosen = [
            (KEY, &self.key),
            (SERIES, &self.series),
            (FACET, &self.facet),
        ];
        chosen
            .into_iter()
            .filter_map(|(name, chosen)| Some((name, chosen.as_ref()?)))
            .collect()
    }

    /// Groups by `more` and the splits. The groups keep their order only where the chart follows it, as that costs time.
    pub fn group(&self, more: Option<Expr>) -> LazyGroupBy {
        let columns: Vec<_> = more
            .into_iter()
            .chain(self.splits().iter().map(|(name, _)| col(*name)))
            .collect();
        if self.splits().iter().any(|(_, chosen)| chosen.is_text()) {
            self.frame.clone().group_by_stable(columns)
        } else {
            self.frame.clone().group_by(columns)
        }
    }

    /// A value, with NULL for what a chart cannot place.
    pub fn finite(&self, value: usize) -> Expr {
        let column = col(value_column(value));
        let is_counted = matches!(
            self.spec.aggregate,
            Some(Aggregate::Count | Aggregate::CountDistinct)
        );
        if is_counted || !self.values[value].dtype.is_float() {
            return column;
        }
        when(column.clone().is_finite())
            .then(column)
            .otherwise(lit(NULL))
    }

    pub fn has_log_key(&self) -> bool {
        self.spec.x_log && !self.spec.horizontal
    }

    pub fn has_log_values(&self) -> bool {
        if self.spec.horizontal {
            self.spec.x_log
        } else {
            self.spec.y_log
        }
    }

    /// The key's scale, unless the chart takes it as categories.
    pub fn continuous_scale(&self) -> Option<Scale> {
        let is_continuous = matches!(
            self.spec.kind,
            Kind::Line | Kind::Area | Kind::Scatter | Kind::Bubble
        );
        self.key
            .as_ref()?
            .continuous_scale()
            .filter(|_| is_continuous)
    }

    pub fn collect(&self, frame: LazyFrame) -> Result<DataFrame, ChartError> {
        Ok(self.runner.collect(frame)?)
    }

    pub fn max_points(&self) -> usize {
        if self.runner.is_elsewhere() {
            MAX_FETCHED_POINTS
        } else {
            MAX_POINTS
        }
    }

    /// Collects a frame that has a row for each point.
    pub fn collect_points(&self, frame: LazyFrame) -> Result<DataFrame, ChartError> {
        let points = self.collect(frame.limit(self.max_points() as IdxSize + 1))?;
        if points.height() > self.max_points() {
            let (kind, most) = (self.spec.kind.name(), with_commas(self.max_points()));
            refuse!(
                "The {kind} chart takes at most {most} rows. Filter, sample or aggregate them first."
            );
        }
        Ok(points)
    }

    pub fn key_label(&self) -> String {
        self.key
            .as_ref()
            .map(|key| key.label.clone())
            .unwrap_or_default()
    }

    pub fn values_label(&self) -> String {
        self.list_values(|value| &value.label)
    }

    pub fn alt(&self) -> String {
        let mut alt = format!(
            "{} chart of {}",
            self.spec.kind.name(),
            self.list_values(|value| &value.name)
        );
        for (joint, chosen) in [
            ("by", &self.key),
            ("for each", &self.series),
            ("in panels of", &self.facet),
        ] {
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
        let noun = if self.values.len() > 1 {
            "value"
        } else {
            "row"
        };
        (count > 0).then(|| format!("{} left out ({reason})", counted(count, noun)))
    }

    pub fn missing(&self, count: usize) -> Option<String> {
        self.left_out(count, "NULL, NaN or infinite")
    }

    pub fn off_log_scale(&self, count: usize) -> Option<String> {
        self.left_out(count, "zero or negative on a log scale")
    }
}

impl Chosen {
    fn find(schema: &Schema, wanted: &str) -> Result<Self, ChartError> {
        let lowercase = wanted.to_lowercase();
        let mut matches: Vec<_> = schema
            .iter()
            .filter(|(name, _)| name.to_lowercase() == lowercase)
            .collect();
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
                Ok(Self {
                    name: name.to_string(),
                    label: format!("{}{unit}", one_line(name)),
                    dtype: dtype.clone(),
                    categories: None,
                })
            }
            [(first, _), (second, _), ..] => {
                refuse!("`{wanted}` could be `{first}` or `{second}`. Match the case.")
            }
            [] => {
                let hint =
                    suggestion_or_choices(wanted, schema.iter_names().map(PlSmallStr::as_str));
                refuse!("There is no column `{wanted}`.{hint}")
            }
        }
    }

    pub fn is_text(&self) -> bool {
        self.categories.is_none()
            && (self.dtype.is_string() || self.dtype.is_categorical() || self.dtype.is_enum())
    }

    /// The scale, if the column's values have distances between them.
    pub fn continuous_scale(&self) -> Option<Scale> {
        match &self.dtype {
            _ if self.categories.is_some() => None,
            DataType::Date => Some(Scale::Date),
            DataType::Datetime(..) => Some(Scale::Time),
            dtype if dtype.is_integer() => Some(Scale::Whole),
            dtype if dtype.is_numeric() || dtype.is_duration() || dtype.is_null() => {
                Some(Scale::Real)
            }
            _ => None,
        }
    }

    /// Where its values lie on a continuous axis, as [`floats`] gives them.
    pub fn seconds_or_number(&self, column: Expr) -> Expr {
        match self.dtype {
            DataType::Date => column.to_physical().cast(DataType::Float64) * lit(86_400.0),
            DataType::Datetime(unit, _) => {
                column.to_physical().cast(DataType::Float64) / lit(per_second(unit))
            }
            _ => column.cast(DataType::Float64),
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
                refuse!(
                    "A chart cannot be split by `{}`, whose type is {other}. Choose another column.",
                    self.name
                )
            }
        })
    }

    fn as_number(&self) -> Result<Expr, ChartError> {
        let float = self.column().cast(DataType::Float64);
        Ok(match &self.dtype {
            DataType::Duration(unit) => {
                self.column().to_physical().cast(DataType::Float64) / lit(per_second(*unit))
            }
            dtype if dtype.is_numeric() || dtype.is_bool() || dtype.is_null() => float,
            other => {
                let holds = if self.is_text() {
                    "text".to_owned()
                } else {
                    format!("values of type {other}")
                };
                refuse!(
                    "`{}` holds {holds}, not numbers. Choose a column of numbers, cast it, or count it.",
                    self.name
                )
            }
        })
    }

    fn as_comparable(&self) -> Result<Expr, ChartError> {
        if self.dtype.is_null() {
            self.as_number()
        } else {
            Ok(self.column())
        }
    }
}

/// A column as floats, with NaN for NULL. Dates and timestamps become seconds since 1970.
pub(super) fn floats(frame: &DataFrame, name: &str) -> Result<Vec<f64>, ChartError> {
    let column = frame.column(name)?.as_materialized_series();
    let (times, over) = match column.dtype() {
        DataType::Date => (86_400.0, 1.0),
        DataType::Datetime(unit, _) => (1.0, per_second(*unit)),
        _ => (1.0, 1.0),
    };
    let numbers = if column.dtype().is_temporal() {
        column.to_physical_repr().into_owned()
    } else {
        column.clone()
    };
    let numbers = numbers.cast(&DataType::Float64)?;
    Ok(numbers
        .f64()?
        .iter()
        .map(|number| number.map_or(f64::NAN, |number| number * times / over))
        .collect())
}

fn per_second(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Nanoseconds => 1e9,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Milliseconds => 1e3,
    }
}
