//! Finds where to split a node: the cut that most reduces the squared error, which for classes is the Gini impurity.

/// A row in a tree's sample. It has `value` in one output and 0 in the others.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub index: u32,
    pub output: u32,
    /// How many times it was drawn.
    pub weight: f64,
    pub value: f64,
}

/// Ranks up to `low` go left. The next rank in the node is `high`.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub low: u32,
    pub high: u32,
    pub gain: f64,
}

/// A tally of rows is their count, their weight, and then each output's weighted sum.
const COUNT: usize = 0;
const WEIGHT: usize = 1;
const SUMS: usize = 2;

/// A histogram beats a sort while it has at most this many cells for each row.
const HISTOGRAM_CELLS_PER_ROW: usize = 12;

fn add(tally: &mut [f64], row: &Row, offset: f64) {
    tally[COUNT] += 1.0;
    tally[WEIGHT] += row.weight;
    tally[SUMS + row.output as usize] += row.weight * (row.value - offset);
}

/// Moves a node's rows to the left in order of rank, and remembers the best place to stop.
struct Sweep {
    min_rows: f64,
    node: Vec<f64>,
    left: Vec<f64>,
    best: Option<Cut>,
}

impl Sweep {
    #[inline]
    fn consider(&mut self, low: u32, high: u32) {
        let (node, left) = (&self.node, &self.left);
        if left[COUNT] < self.min_rows || node[COUNT] - left[COUNT] < self.min_rows {
            return;
        }
        let excess =
            |(left_sum, sum): (&f64, &f64)| (left_sum * node[WEIGHT] - sum * left[WEIGHT]).powi(2);
        let spread: f64 = left[SUMS..].iter().zip(&node[SUMS..]).map(excess).sum();
        let gain = spread / (left[WEIGHT] * (node[WEIGHT] - left[WEIGHT]) * node[WEIGHT]);
        if self.best.is_none_or(|best| gain > best.gain) {
            self.best = Some(Cut { low, high, gain });
        }
    }
}

/// Its buffers last for a whole tree.
pub(super) struct Splitter {
    sweep: Sweep,
    /// Taken from each value, so that a label far from 0 keeps its precision.
    offset: f64,
    ranks: Vec<u32>,
    keys: Vec<u64>,
    histogram: Vec<f64>,
}

impl Splitter {
    pub fn new(width: usize, min_rows: usize) -> Self {
        let tally = vec![0.0; SUMS + width];
        let sweep = Sweep {
            min_rows: min_rows as f64,
            node: tally.clone(),
            left: tally,
            best: None,
        };
        Self {
            sweep,
            offset: 0.0,
            ranks: Vec::new(),
            keys: Vec::new(),
            histogram: Vec::new(),
        }
    }

    pub fn enter_node(&mut self, rows: &[Row]) {
        self.offset = if self.sweep.node.len() == SUMS + 1 {
            rows[0].value
        } else {
            0.0
        };
        self.sweep.node.fill(0.0);
        rows.iter()
            .for_each(|row| add(&mut self.sweep.node, row, self.offset));
    }

    /// Reads a feature for the node's rows, and gives its least and greatest rank.
    pub fn enter_feature(&mut self, rows: &[Row], ranks: &[u32]) -> (u32, u32) {
        self.sweep.left.fill(0.0);
        self.sweep.best = None;
        self.ranks.clear();
        self.ranks
            .extend(rows.iter().map(|row| ranks[row.index as usize]));
        self.ranks
            .iter()
            .fold((u32::MAX, 0), |(least, greatest), rank| {
                (least.min(*rank), greatest.max(*rank))
            })
    }

    /// The cut after `low`, if it leaves enough rows on each side.
    pub fn cut_at(&mut self, rows: &[Row], low: u32) -> Option<Cut> {
        // Tallying both sides avoids a branch that could not be predicted.
        let stride = self.sweep.node.len();
        self.histogram.clear();
        self.histogram.resize(2 * stride, 0.0);
        for (row, rank) in rows.iter().zip(&self.ranks) {
            add(
                &mut self.histogram[usize::from(*rank > low) * stride..],
                row,
                self.offset,
            );
        }
        self.sweep.left.copy_from_slice(&self.histogram[..stride]);
        self.sweep.consider(low, low + 1);
        self.sweep.best
    }

    pub fn best_cut(&mut self, rows: &[Row], least: u32, greatest: u32) -> Option<Cut> {
        let cells = (greatest - least + 1) as usize * self.sweep.node.len();
        if cells <= HISTOGRAM_CELLS_PER_ROW * rows.len() {
            self.sweep_histogram(rows, least, cells);
        } else {
            self.sweep_sorted(rows, least);
        }
        self.sweep.best
    }

    fn sweep_histogram(&mut self, rows: &[Row], least: u32, cells: usize) {
        let stride = self.sweep.node.len();
        self.histogram.clear();
        self.histogram.resize(cells, 0.0);
        for (row, rank) in rows.iter().zip(&self.ranks) {
            add(
                &mut self.histogram[(rank - least) as usize * stride..],
                row,
                self.offset,
            );
        }
        let mut previous = least;
        for (tally, rank) in self
            .histogram
            .chunks_exact(stride)
            .zip(least..)
            .filter(|(tally, _)| tally[COUNT] > 0.0)
        {
            self.sweep.consider(previous, rank);
            self.sweep
                .left
                .iter_mut()
                .zip(tally)
                .for_each(|(left, more)| *left += more);
            previous = rank;
        }
    }

    fn sweep_sorted(&mut self, rows: &[Row], least: u32) {
        self.keys.clear();
        self.keys.extend(
            self.ranks
                .iter()
                .zip(0..)
                .map(|(rank, place): (_, u64)| u64::from(*rank) << 32 | place),
        );
        self.keys.sort_unstable();
        let mut previous = least;
        for key in &self.keys {
            let (rank, place) = ((key >> 32) as u32, *key as u32 as usize);
            if rank != previous {
                self.sweep.consider(previous, rank);
            }
            add(&mut self.sweep.left, &rows[place], self.offset);
            previous = rank;
        }
    }
}
