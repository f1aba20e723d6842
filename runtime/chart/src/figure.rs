//! A chart's numbers and words, with no frame behind them and no pixels yet.

/// As many as there are colours that can be told apart.
pub(crate) const MAX_SERIES: usize = 12;
pub(crate) const MAX_CATEGORIES: usize = 1000;
/// Beyond this, an axis' arithmetic would overflow.
pub(crate) const MAX_MAGNITUDE: f64 = 1e150;

/// Whether floats are fine enough to put distinct ticks between the two ends.
pub(crate) fn is_drawable_span(low: f64, high: f64) -> bool {
    high - low > (low.abs().max(high.abs()) * 1e-13).max(1.0 / MAX_MAGNITUDE)
}

#[derive(Debug)]
pub(crate) struct Figure {
    pub marks: Marks,
    pub x_scale: Scale,
    pub x_label: String,
    pub y_label: String,
    pub legend: Legend,
    /// The title of each panel. There is always one, which may be empty.
    pub panels: Vec<String>,
    /// What the reader must know to trust the picture, such as how many rows are left out.
    pub notes: Vec<String>,
    pub alt: String,
}

/// The names of the series. It is empty when there is only one, and the axis names it.
#[derive(Debug, Default)]
pub(crate) struct Legend {
    pub title: Option<String>,
    pub entries: Vec<String>,
}

/// What a position along an axis means.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scale {
    Real,
    Whole,
    /// Seconds since 1970, in UTC.
    Time,
    /// The same, for values that are always midnight.
    Date,
    /// An index into the labels.
    Categories(Vec<String>),
}

/// The outer list of each variant has an entry for each series of the first panel, then of the next.
#[derive(Debug)]
pub(crate) enum Marks {
    Lines(Vec<Vec<Point>>),
    Areas(Vec<Vec<Point>>),
    Bars(Vec<Vec<Point>>),
    Stacks(Vec<Vec<Segment>>),
    /// The last series of each panel is the line, which has an axis and so a label of its own.
    BarsAndLine {
        points: Vec<Vec<Point>>,
        line_label: String,
    },
    /// A series for each row of the heatmap. A point's height is its colour.
    Cells {
        points: Vec<Vec<Point>>,
        rows: Vec<String>,
        rows_label: String,
    },
    /// Too many dots to tell apart.
    Density {
        points: Vec<Vec<Point>>,
        /// How many each point stands for, if not just itself.
        counts: Option<Vec<Vec<f64>>>,
    },
    /// `sizes` runs parallel to `points`.
    Dots {
        points: Vec<Vec<Point>>,
        sizes: Option<Vec<Vec<f64>>>,
    },
    Slices(Vec<f64>),
    Bins {
        edges: Vec<f64>,
        counts: Vec<Vec<f64>>,
    },
    Boxes(Vec<Vec<Quartiles>>),
}

pub(crate) type Point = (f64, f64);

#[derive(Debug, PartialEq)]
pub(crate) struct Segment {
    pub x: f64,
    pub from: f64,
    pub to: f64,
    /// What it stands for, which in a 100% bar is not its length.
    pub value: f64,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Quartiles {
    pub x: f64,
    pub whiskers: (f64, f64),
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
    pub outliers: Vec<f64>,
}

impl Marks {
    pub fn points(&self) -> Option<&[Vec<Point>]> {
        match self {
            Self::Lines(points)
            | Self::Areas(points)
            | Self::Bars(points)
            | Self::Density { points, .. } => Some(points),
            Self::Dots { points, .. }
            | Self::BarsAndLine { points, .. }
            | Self::Cells { points, .. } => Some(points),
            Self::Stacks(_) | Self::Slices(_) | Self::Bins { .. } | Self::Boxes(_) => None,
        }
    }

    pub fn series_count(&self) -> usize {
        match self {
            Self::Stacks(all) => all.len(),
            Self::Bins { counts, .. } => counts.len(),
            Self::Boxes(all) => all.len(),
            _ => self.points().map_or(1, <[_]>::len),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Stacks(all) => all.iter().all(Vec::is_empty),
            Self::Slices(amounts) => amounts.iter().all(|&amount| amount == 0.0),
            Self::Bins { counts, .. } => counts.iter().flatten().all(|&count| count == 0.0),
            Self::Boxes(boxes) => boxes.iter().all(Vec::is_empty),
            _ => self.points().into_iter().flatten().all(Vec::is_empty),
        }
    }

    /// Whether the marks rise from zero.
    pub fn is_grounded(&self) -> bool {
        matches!(
            self,
            Self::Areas(_)
                | Self::Bars(_)
                | Self::Stacks(_)
                | Self::BarsAndLine { .. }
                | Self::Bins { .. }
        )
    }

    /// Visits points that, between them, reach as far as one series does.
    pub fn for_each_extreme(&self, series: usize, mut visit: impl FnMut(Point)) {
        match self {
            Self::Stacks(all) => all[series]
                .iter()
                .for_each(|segment| visit((segment.x, segment.to))),
            Self::Slices(amounts) => amounts.iter().for_each(|&amount| visit((0.0, amount))),
            Self::Bins { edges, counts } => {
                edges
                    .iter()
                    .zip(counts[series].iter().chain([&0.0]))
                    .for_each(|(&x, &y)| visit((x, y)));
            }
            Self::Boxes(boxes) => {
                for one in &boxes[series] {
                    let ends = [one.whiskers.0, one.whiskers.1];
                    ends.iter()
                        .chain(&one.outliers)
                        .for_each(|&y| visit((one.x, y)));
                }
            }
            _ => self
                .points()
                .into_iter()
                .flat_map(|points| &points[series])
                .copied()
                .for_each(visit),
        }
    }
}
