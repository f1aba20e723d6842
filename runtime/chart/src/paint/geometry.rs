//! Rectangles, and cutting paths down to what can be seen.

use super::DENSITY;
use crate::figure::Point;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn between(a: Point, b: Point) -> Self {
        Self {
            left: a.0.min(b.0),
            top: a.1.min(b.1),
            right: a.0.max(b.0),
            bottom: a.1.max(b.1),
        }
    }

    /// The part that is also in `other`.
    pub fn within(self, other: Self) -> Option<Self> {
        let (left, top) = (self.left.max(other.left), self.top.max(other.top));
        let (right, bottom) = (self.right.min(other.right), self.bottom.min(other.bottom));
        (left <= right && top <= bottom).then_some(Self {
            left,
            top,
            right,
            bottom,
        })
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn center(self) -> Point {
        (
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        )
    }

    pub fn grown(self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub fn contains(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// Moves the parts of a path that are outside onto the border, and leaves the parts inside as they were.
    pub fn confine(self, path: &[Point]) -> Vec<Point> {
        let swapped = |path: Vec<Point>| path.into_iter().map(|(x, y)| (y, x)).collect::<Vec<_>>();
        swapped(confine_x(
            &swapped(confine_x(path, self.left, self.right)),
            self.top,
            self.bottom,
        ))
    }
}

fn confine_x(path: &[Point], low: f64, high: f64) -> Vec<Point> {
    let mut confined = Vec::with_capacity(path.len());
    let mut previous: Option<Point> = None;
    for &(x, y) in path {
        if let Some((from_x, from_y)) = previous.replace((x, y)) {
            for border in if from_x < x { [low, high] } else { [high, low] } {
                if (from_x < border) != (x < border) {
                    confined.push((
                        border,
                        from_y + (y - from_y) * ((border - from_x) / (x - from_x)),
                    ));
                }
            }
        }
        confined.push((x.clamp(low, high), y));
    }
    confined
}

/// Keeps the first, lowest, highest and last point in each column of pixels, so a long line keeps its peaks.
pub(super) fn thin(path: &[Point]) -> Vec<Point> {
    let column = |point: &Point| (point.0 * f64::from(DENSITY)).floor();
    let mut thinned = Vec::new();
    for run in path.chunk_by(|a, b| column(a) == column(b)) {
        let by_height = |&a: &usize, &b: &usize| run[a].1.total_cmp(&run[b].1);
        let (lowest, highest) = (
            (0..run.len()).min_by(by_height),
            (0..run.len()).max_by(by_height),
        );
        let mut kept = [0, lowest.unwrap_or(0), highest.unwrap_or(0), run.len() - 1];
        kept.sort_unstable();
        thinned.extend(kept.map(|index| run[index]));
    }
    thinned.dedup();
    thinned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_confined_line_keeps_its_slope() {
        let square = Rect {
            left: 0.0,
            top: 0.0,
            right: 10.0,
            bottom: 10.0,
        };
        assert_eq!(
            square.confine(&[(0.0, 0.0), (8.0, 40.0)]),
            [(0.0, 0.0), (2.0, 10.0), (8.0, 10.0)]
        );
    }

    #[test]
    fn a_thinned_line_keeps_its_peak() {
        let path: Vec<_> = (0..10_000)
            .map(|i| (f64::from(i) / 1000.0, if i == 4321 { 99.0 } else { 1.0 }))
            .collect();
        let thinned = thin(&path);
        assert!(thinned.len() <= 80 && thinned.contains(&(4.321, 99.0)));
    }
}
