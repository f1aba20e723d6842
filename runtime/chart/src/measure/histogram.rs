//! Counts values in equal intervals: one pass over the rows for their extent, and one for each value's counts.

use polars::prelude::*;

use super::levels::Series;
use super::source::{ROWS, Source, floats};
use crate::ChartError;
use crate::error::refuse;
use crate::figure::{Figure, MAX_MAGNITUDE, Marks, Scale, is_drawable_span};
use crate::ticks::round_step;

const BIN: &str = "bin";
/// Puts 0.3 in the bin that starts at 0.3, though 0.3 / 0.1 is just under 3.
const EDGE_TOLERANCE: f64 = 1e-9;

struct Extent {
    low: f64,
    high: f64,
    present: usize,
    missing: usize,
    off_log_scale: usize,
}

/// Each bin includes its lower edge, and the last one its upper edge too.
pub(super) struct Bins {
    low: f64,
    high: f64,
    count: usize,
}

pub(super) fn figure(source: &Source) -> Result<Figure, ChartError> {
    let extent = extent(source)?;
    let is_log = source.has_log_key();
    let whole = !is_log
        && source
            .values
            .iter()
            .all(|value| value.continuous_scale() == Some(Scale::Whole));
    let bins = Bins::choose(source, &extent, whole).map_err(|error| error.about("values"))?;
    let (counts, series) = count(source, &bins)?;
    let outside = extent
        .present
        .saturating_sub(counts.iter().flatten().sum::<f64>() as usize);
    let notes = [
        source.missing(extent.missing),
        source.off_log_scale(extent.off_log_scale),
        source.left_out(outside, "beyond the range"),
    ];
    let edges = bins
        .edges()
        .into_iter()
        .map(|edge| if is_log { 10f64.powf(edge) } else { edge })
        .collect();
    Ok(Figure {
        marks: Marks::Bins { edges, counts },
        x_scale: if whole { Scale::Whole } else { Scale::Real },
        x_label: source.values_label(),
        y_label: "count".to_owned(),
        legend: series.legend(source),
        panels: series.panels(source),
        notes: notes.into_iter().flatten().collect(),
        alt: source.alt(),
    })
}

/// A value as the bins see it. On a log scale, they are equal in its logarithm.
fn position(source: &Source, value: usize) -> Expr {
    let finite = source.finite(value);
    if !source.has_log_key() {
        return finite;
    }
    when(finite.clone().gt(lit(0.0)))
        .then(finite.log(lit(10.0)))
        .otherwise(lit(NULL))
}

fn extent(source: &Source) -> Result<Extent, ChartError> {
    let mut measures = vec![len().alias(ROWS)];
    for value in 0..source.values.len() {
        let column = || position(source, value);
        let named = [
            ("low", column().min()),
            ("high", column().max()),
            ("count", column().count()),
            ("finite", source.finite(value).count()),
        ];
        measures.extend(named.map(|(name, measure)| measure.alias(format!("{name}{value}"))));
    }
    let totals = source.collect(source.frame.clone().select(measures))?;
    let read = |name: &str| {
        floats(&totals, name).map(|column| column.first().copied().unwrap_or(f64::NAN))
    };
    let mut extent = Extent {
        low: f64::NAN,
        high: f64::NAN,
        present: 0,
        missing: 0,
        off_log_scale: 0,
    };
    for value in 0..source.values.len() {
        let count = read(&format!("count{value}"))?;
        extent.low = extent.low.min(read(&format!("low{value}"))?);
        extent.high = extent.high.max(read(&format!("high{value}"))?);
        extent.present += count as usize;
        let finite = read(&format!("finite{value}"))?;
        extent.missing += (read(ROWS)? - finite) as usize;
        extent.off_log_scale += (finite - count) as usize;
    }
    Ok(extent)
}

impl Bins {
    pub fn between((low, high): (f64, f64), count: usize) -> Result<Self, ChartError> {
        if low.abs().max(high.abs()) > MAX_MAGNITUDE {
            refuse!(
                "Values beyond ±{MAX_MAGNITUDE:e} cannot be cut into bins. Filter or scale them first."
            );
        }
        let reach = if is_drawable_span(low, high) {
            0.0
        } else {
            (low.abs() * 1e-9).max(0.5)
        };
        Ok(Self {
            low: low - reach,
            high: high + reach,
            count,
        })
    }

    fn choose(source: &Source, extent: &Extent, whole: bool) -> Result<Self, ChartError> {
        let spec = source.spec;
        let range = spec.x_range.map(|(low, high)| {
            if spec.x_log {
                (low.log10(), high.log10())
            } else {
                (low, high)
            }
        });
        let (low, high) = range.unwrap_or(if extent.present > 0 {
            (extent.low, extent.high)
        } else {
            (0.0, 1.0)
        });
        let plain = Self::between((low, high), spec.bins.unwrap_or(1))?;
        if !is_drawable_span(low, high) {
            return Ok(plain);
        }
        let by_rice_rule = (2.0 * (extent.present as f64).cbrt()).clamp(10.0, 60.0);
        if spec.bins.is_some() || spec.x_range.is_some() {
            return Ok(Self {
                low,
                high,
                count: spec.bins.unwrap_or(by_rice_rule as usize),
            });
        }
        if whole && high - low <= by_rice_rule.max(31.0) {
            return Ok(Self {
                low: low - 0.5,
                high: high + 0.5,
                count: (high - low) as usize + 1,
            });
        }
        let width = round_step((high - low) / by_rice_rule);
        let (first, last) = ((low / width).floor(), (high / width).floor() + 1.0);
        Ok(Self {
            low: (first * width).min(low),
            high: (last * width).max(high),
            count: (last - first) as usize,
        })
    }

    pub fn edges(&self) -> Vec<f64> {
        (0..=self.count)
            .map(|edge| self.low + (self.high - self.low) * edge as f64 / self.count as f64)
            .collect()
    }

    /// The index of a value's bin, which is `count` for the upper edge and NULL outside the bins.
    pub fn index(&self, value: Expr) -> Expr {
        let inside = value
            .clone()
            .gt_eq(lit(self.low))
            .and(value.clone().lt_eq(lit(self.high)));
        let index = (value - lit(self.low)) * lit(self.count as f64 / (self.high - self.low))
            + lit(EDGE_TOLERANCE);
        when(inside)
            .then(index)
            .otherwise(lit(NULL))
            .cast(DataType::Int32)
    }
}

fn count(source: &Source, bins: &Bins) -> Result<(Vec<Vec<f64>>, Series), ChartError> {
    let tally = |value: usize| {
        source.collect_points(
            source
                .group(Some(bins.index(position(source, value)).alias(BIN)))
                .agg([len().alias(ROWS)]),
        )
    };
    let mut tallies = tally(0)?;
    let mut value_of_row = vec![0; tallies.height()];
    for value in 1..source.values.len() {
        tallies.vstack_mut(&tally(value)?)?;
        value_of_row.resize(tallies.height(), value);
    }

    let series = Series::of(source, &tallies)?;
    let mut counts = vec![vec![0.0; bins.count]; series.count()];
    for (row, (bin, rows)) in floats(&tallies, BIN)?
        .into_iter()
        .zip(floats(&tallies, ROWS)?)
        .enumerate()
    {
        if bin.is_finite() {
            counts[series.index(value_of_row[row], row)][(bin as usize).min(bins.count - 1)] +=
                rows;
        }
    }
    Ok((counts, series))
}
