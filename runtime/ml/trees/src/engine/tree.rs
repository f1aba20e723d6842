//! One fitted tree, and the form in which it is stored.

use serde::{Deserialize, Serialize};

/// A tree's nodes, each followed by its left subtree and then its right. This is part of the model file.
///
/// It holds no links, so no file can describe a cycle.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Preorder {
    /// The leaves add to `width` of the ensemble's outputs, starting at this one.
    first_output: usize,
    width: usize,
    /// The feature that each node tests, or none for a leaf.
    features: Vec<Option<u32>>,
    /// One for each split. A value up to and including it goes left.
    thresholds: Vec<f64>,
    /// `width` for each leaf.
    values: Vec<f64>,
}

impl Preorder {
    pub fn new(first_output: usize, width: usize) -> Self {
        Self {
            first_output,
            width,
            ..Self::default()
        }
    }

    pub fn push_split(&mut self, feature: usize, threshold: f64) {
        self.features.push(Some(feature as u32));
        self.thresholds.push(threshold);
    }

    pub fn push_leaf(&mut self, values: impl IntoIterator<Item = f64>) {
        self.features.push(None);
        self.values.extend(values);
    }
}

const LEAF: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Node {
    feature: u32,
    /// A split's right child (its left one comes next), or a leaf's place among the leaves.
    link: u32,
    threshold: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Preorder", into = "Preorder")]
pub(super) struct Tree {
    first_output: usize,
    width: usize,
    nodes: Vec<Node>,
    values: Vec<f64>,
}

impl Tree {
    pub fn leaves(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// Adds the values of the row's leaf to `outputs`.
    pub fn add_to(&self, row: &[f64], outputs: &mut [f64]) {
        let mut at = 0;
        // A leaf's feature is past the end of any row.
        while let Some(value) = row.get(self.nodes[at].feature as usize) {
            let node = self.nodes[at];
            at = if *value <= node.threshold {
                at + 1
            } else {
                node.link as usize
            };
        }
        let values = self
            .values
            .iter()
            .skip(self.nodes[at].link as usize * self.width)
            .take(self.width);
        outputs
            .iter_mut()
            .skip(self.first_output)
            .zip(values)
            .for_each(|(output, value)| *output += value);
    }
}

impl TryFrom<Preorder> for Tree {
    type Error = &'static str;

    fn try_from(
        Preorder {
            first_output,
            width,
            features,
            thresholds,
            mut values,
        }: Preorder,
    ) -> Result<Self, Self::Error> {
        const BROKEN: &str = "its nodes do not form a tree";
        let (mut nodes, mut thresholds) = (
            Vec::<Node>::with_capacity(features.len()),
            thresholds.into_iter(),
        );
        let (mut awaiting_right, mut leaves) = (Vec::<usize>::new(), 0);
        for (at, feature) in features.into_iter().enumerate() {
            if nodes.last().is_some_and(|node| node.feature == LEAF) {
                nodes[awaiting_right.pop().ok_or(BROKEN)?].link = at as u32;
            }
            if let Some(feature) = feature.filter(|feature| *feature != LEAF) {
                awaiting_right.push(at);
                nodes.push(Node {
                    feature,
                    link: 0,
                    threshold: thresholds.next().ok_or(BROKEN)?,
                });
            } else {
                nodes.push(Node {
                    feature: LEAF,
                    link: leaves,
                    threshold: 0.0,
                });
                leaves += 1;
            }
        }
        let is_whole = leaves > 0
            && awaiting_right.is_empty()
            && width.checked_mul(leaves as usize) == Some(values.len());
        values.shrink_to_fit();
        is_whole
            .then_some(Self {
                first_output,
                width,
                nodes,
                values,
            })
            .ok_or(BROKEN)
    }
}

impl From<Tree> for Preorder {
    fn from(
        Tree {
            first_output,
            width,
            nodes,
            values,
        }: Tree,
    ) -> Self {
        let features = nodes
            .iter()
            .map(|node| (node.feature != LEAF).then_some(node.feature))
            .collect();
        let thresholds = nodes
            .iter()
            .filter(|node| node.feature != LEAF)
            .map(|node| node.threshold)
            .collect();
        Self {
            first_output,
            width,
            features,
            thresholds,
            values,
        }
    }
}
