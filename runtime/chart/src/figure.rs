//! A chart's numbers and words, with no frame behind them and no pixels yet.

/// As many as there are colours that can be told apart.
pub(crate) const MAX_SERIES: usize = 12;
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

/// The outer list of each variant has an entry for each series.
#[derive(Debug)]
pub(crate) enum Marks {
    Lines(Vec<Vec<Point>>),
    Areas(Vec<Vec<Point>>),
    Bars(Vec<Vec<Point>>),
    /// `sizes` runs parallel to `points`, from 0 to 1.
    Dots {
        points: Vec<Vec<Point>>,
        sizes: Option<Vec<Vec<f32>>>,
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
pub(crate) struct Quartiles {
    pub x: f64,
    pub whiskers: (f64, f64),
    pub lower: f64,
    pub median: f64,
    pub upper: f64,
    pub outliers: Vec<f64>,
}

impl Marks {
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Lines(points) | Self::Areas(points) | Self::Bars(points) | Self::Dots { points, .. } => {
                points.iter().all(Vec::is_empty)
            }
            Self::Slices(amounts) => amounts.iter().all(|&amount| amount == 0.0),
            Self::Bins { counts, .. } => counts.iter().flatten().all(|&count| count == 0.0),
            Self::Boxes(boxes) => boxes.iter().all(Vec::is_empty),
        }
    }

    /// Visits points that, between them, reach as far as the marks do.
    pub fn for_each_extreme(&self, mut visit: impl FnMut(Point)) {
        match self {
            Self::Lines(points) | Self::Dots { points, .. } => points.iter().flatten().copied().for_each(visit),
            Self::Areas(points) | Self::Bars(points) => {
                points.iter().flatten().flat_map(|&(x, y)| [(x, 0.0), (x, y)]).for_each(visit);
            }
            Self::Slices(amounts) => amounts.iter().for_each(|&amount| visit((0.0, amount))),
            Self::Bins { edges, counts } => {
                edges.iter().for_each(|&edge| visit((edge, 0.0)));
                counts.iter().flat_map(|counts| edges.iter().zip(counts)).for_each(|(&x, &y)| visit((x, y)));
            }
            Self::Boxes(boxes) => {
                for one in boxes.iter().flatten() {
                    let ends = [one.whiskers.0, one.whiskers.1];
                    ends.iter().chain(&one.outliers).for_each(|&y| visit((one.x, y)));
                }
            }
        }
    }
}
