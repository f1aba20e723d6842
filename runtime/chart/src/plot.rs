//! Charts from Rust: `trips.plot().histogram("tipAmount").bins(25)`.

use std::io::Write;
use std::path::Path;

use polars::prelude::{DataFrame, IntoLazy, LazyFrame};

use crate::{Aggregate, ChartError, Kind, Period, Picture, Spec, draw_png, draw_svg, draw_within};

/// A plot's output holds its picture once, in base64, and must stay under 400 kB.
const PLOT_PNG_BYTES: usize = 290_000;

/// Gives frames their `plot` method.
pub trait Plotting {
    /// Starts a chart of this frame, which is neither moved nor copied.
    fn plot(&self) -> Plots;
}

impl Plotting for DataFrame {
    fn plot(&self) -> Plots {
        Plots {
            frame: self.clone().lazy(),
        }
    }
}

impl Plotting for LazyFrame {
    fn plot(&self) -> Plots {
        Plots {
            frame: self.clone(),
        }
    }
}

/// The charts that can be drawn of a frame.
#[derive(Clone)]
#[must_use = "choose a chart, such as `.histogram(column)`"]
pub struct Plots {
    frame: LazyFrame,
}

impl Plots {
    /// How many of the values fall in each of several equal intervals.
    pub fn histogram(&self, value: &str) -> Plot {
        self.start(Kind::Histogram, None, value)
    }

    /// The quartiles of `value` for each `key`, with whiskers to the last values within 1.5 box heights.
    pub fn box_plot(&self, key: &str, value: &str) -> Plot {
        self.start(Kind::Box, Some(key), value)
    }

    /// A point for each row.
    pub fn scatter(&self, x: &str, y: &str) -> Plot {
        self.start(Kind::Scatter, Some(x), y)
    }

    /// A line through the rows. Rows that share a key are averaged, unless the frame is in order of key.
    pub fn line(&self, key: &str, value: &str) -> Plot {
        self.start(Kind::Line, Some(key), value)
    }

    /// A bar for each key. Rows that share a key are averaged.
    pub fn bar(&self, key: &str, value: &str) -> Plot {
        self.start(Kind::Bar, Some(key), value)
    }

    /// A [line](Self::line), filled down to zero.
    pub fn area(&self, key: &str, value: &str) -> Plot {
        self.start(Kind::Area, Some(key), value)
    }

    /// Each key's share of the total.
    pub fn pie(&self, key: &str, value: &str) -> Plot {
        self.start(Kind::Pie, Some(key), value)
    }

    /// A cell for each `x` and `y`, coloured by `value`. Rows that share a cell are averaged.
    pub fn heatmap(&self, x: &str, y: &str, value: &str) -> Plot {
        self.start(Kind::Heatmap, Some(x), value).series(y)
    }

    /// A point for each row, with an area in proportion to `size`.
    pub fn bubble(&self, x: &str, y: &str, size: &str) -> Plot {
        self.start(Kind::Bubble, Some(x), y).size_by(size)
    }

    /// Bars of one value, and a line of another on a second axis.
    pub fn combo(&self, key: &str, bars: &str, line: &str) -> Plot {
        self.start(Kind::Combo, Some(key), bars).also(line)
    }

    /// Any type of chart, with no columns yet: for a count of rows, say, or a box plot with no key.
    pub fn chart(&self, kind: Kind) -> Plot {
        Plot {
            frame: self.frame.clone(),
            spec: Spec::new(kind),
        }
    }

    fn start(&self, kind: Kind, key: Option<&str>, value: &str) -> Plot {
        let mut spec = Spec::new(kind);
        spec.key = key.map(str::to_owned);
        spec.values.push(value.to_owned());
        Plot {
            frame: self.frame.clone(),
            spec,
        }
    }
}

/// A chart that is ready to draw. Its options are checked when it is drawn.
#[derive(Clone)]
#[must_use = "a plot shows when it is a cell's last expression, or is passed to `display`"]
pub struct Plot {
    frame: LazyFrame,
    spec: Spec,
}

impl Plot {
    /// Sets the text above the chart.
    pub fn title(mut self, text: impl Into<String>) -> Self {
        self.spec.title = Some(text.into());
        self
    }

    /// Names the horizontal axis.
    pub fn x_label(mut self, text: impl Into<String>) -> Self {
        self.spec.x_label = Some(text.into());
        self
    }

    /// Names the vertical axis.
    pub fn y_label(mut self, text: impl Into<String>) -> Self {
        self.spec.y_label = Some(text.into());
        self
    }

    /// Fixes the ends of the horizontal axis. A histogram divides this range into its bins.
    pub fn x_range(mut self, low: impl Into<f64>, high: impl Into<f64>) -> Self {
        self.spec.x_range = Some((low.into(), high.into()));
        self
    }

    /// Fixes the ends of the vertical axis.
    pub fn y_range(mut self, low: impl Into<f64>, high: impl Into<f64>) -> Self {
        self.spec.y_range = Some((low.into(), high.into()));
        self
    }

    /// Colours the first series, by a CSS name such as `"lightblue"` or as `"#rrggbb"`.
    pub fn color(mut self, color: &str) -> Self {
        self.spec.color = Some(color.to_owned());
        self
    }

    /// Sets the marks' opacity, above 0 and at most 1.
    pub fn opacity(mut self, opacity: impl Into<f64>) -> Self {
        self.spec.opacity = Some(opacity.into());
        self
    }

    /// Sets the number of a histogram's bins, or cuts a key of numbers into that many.
    pub fn bins(mut self, count: usize) -> Self {
        self.spec.bins = Some(count);
        self
    }

    /// Sets the points' radius in CSS pixels; with [`size_by`](Self::size_by), the largest point's.
    pub fn point_size(mut self, radius: impl Into<f64>) -> Self {
        self.spec.point_size = Some(radius.into());
        self
    }

    /// Makes the area of a scatter's points proportional to a column.
    pub fn size_by(mut self, column: &str) -> Self {
        self.spec.size_by = Some(column.to_owned());
        self
    }

    /// Shows or hides the values beyond a box plot's whiskers.
    pub fn outliers(mut self, shown: bool) -> Self {
        self.spec.outliers = Some(shown);
        self
    }

    /// Splits the rows into a coloured series for each value of a column.
    pub fn series(mut self, column: &str) -> Self {
        self.spec.series = Some(column.to_owned());
        self
    }

    /// Draws another column beside the first value.
    pub fn also(mut self, value: &str) -> Self {
        self.spec.values.push(value.to_owned());
        self
    }

    /// Chooses how to combine the rows that share a key.
    pub fn aggregate(mut self, aggregate: Aggregate) -> Self {
        self.spec.aggregate = Some(aggregate);
        self
    }

    /// Adds the dashed line y = x, and gives both axes the same range.
    pub fn diagonal(mut self) -> Self {
        self.spec.diagonal = true;
        self
    }

    /// Chooses the column to draw the values by.
    pub fn key(mut self, column: &str) -> Self {
        self.spec.key = Some(column.to_owned());
        self
    }

    /// Cuts a key of dates or timestamps down to the start of its period.
    pub fn per(mut self, period: Period) -> Self {
        self.spec.per = Some(period);
        self
    }

    /// Keeps the largest categories, by the first value, and draws the rest as one.
    pub fn top(mut self, count: usize) -> Self {
        self.spec.top = Some(count);
        self
    }

    /// Draws a panel for each value of a column, all with the same axes.
    pub fn facet(mut self, column: &str) -> Self {
        self.spec.facet = Some(column.to_owned());
        self
    }

    /// Lays bars on their sides.
    pub fn horizontal(mut self) -> Self {
        self.spec.horizontal = true;
        self
    }

    /// Stands each key's bars on one another.
    pub fn stacked(mut self) -> Self {
        self.spec.stacked = true;
        self
    }

    /// Stacks each key's bars as shares of their total.
    pub fn percent(mut self) -> Self {
        self.spec.percent = true;
        self
    }

    /// Makes the horizontal axis logarithmic.
    pub fn x_log(mut self) -> Self {
        self.spec.x_log = true;
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn y_log(mut self) -> Self {
        self.spec.y_log = true;
        self
    }

    /// Runs the frame's query and draws the chart.
    pub fn draw(&self) -> Result<Picture, ChartError> {
        draw_within(self.frame.clone().into(), &self.spec, PLOT_PNG_BYTES)
    }

    /// Writes the chart as a PNG or an SVG file. A failure leaves any earlier file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ChartError> {
        let path = path.as_ref();
        let failed = |cause: String| {
            ChartError::new(format!(
                "Cannot save the chart as `{}`: {cause}.",
                path.display()
            ))
        };
        let bytes = match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("png") => draw_png(self.frame.clone(), &self.spec)?,
            Some("svg") => draw_svg(self.frame.clone(), &self.spec)?.into_bytes(),
            _ => return Err(failed("the name must end in `.png` or `.svg`".to_owned())),
        };
        write_atomically(path, &bytes).map_err(|error| failed(error.to_string()))
    }
}

fn write_atomically(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    // `File::create` gives the usual permissions, where a temporary file's are private.
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
