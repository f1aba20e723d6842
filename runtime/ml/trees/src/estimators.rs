//! The three tree models and their settings.

use std::fmt::Display;
use std::ops::RangeInclusive;

use oxbook_ml_core::{Estimator, Model};
use polars::prelude::*;

use crate::engine::{Boosting, BoostingData, Forest};
use crate::stage::{Task, unless_interrupted};

const MAX_TREES: usize = 100_000;

macro_rules! constructors {
    () => {
        /// Predicts a number. The formula is such as `fare ~ distance + weekday`.
        pub fn regression(formula: &str) -> Self {
            Self::new(Task {
                formula: formula.into(),
                classifies: false,
            })
        }

        /// Predicts a class, with its probability. The formula is such as `species ~ .`.
        pub fn classification(formula: &str) -> Self {
            Self::new(Task {
                formula: formula.into(),
                classifies: true,
            })
        }
    };
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $type) -> Self {
            self.settings.$name = $name;
            self
        }
    )*};
}

fn check_range<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> PolarsResult<()> {
    polars_ensure!(range.contains(&value), ComputeError: "`{name}` must be from {} to {}, but is {value}", range.start(), range.end());
    Ok(())
}

fn check_positive(name: &str, value: usize) -> PolarsResult<()> {
    polars_ensure!(value > 0, ComputeError: "`{name}` must be 1 or more, but is 0");
    Ok(())
}

fn check_share(name: &str, value: f64) -> PolarsResult<()> {
    polars_ensure!(value > 0.0 && value <= 1.0, ComputeError: "`{name}` must be above 0 and at most 1, but is {value}");
    Ok(())
}

fn check_forest(forest: &Forest) -> PolarsResult<()> {
    check_range("trees", forest.trees, 1..=MAX_TREES)?;
    check_positive("max_depth", forest.max_depth)?;
    check_positive("min_rows_per_leaf", forest.min_rows_per_leaf)?;
    check_share("feature_share", forest.feature_share)
}

const ONE_TREE: Forest = Forest {
    trees: 1,
    max_depth: 5,
    min_rows_per_leaf: 1,
    min_rows_to_split: 2,
    feature_share: 1.0,
    bootstrap: false,
    random_cuts: false,
    seed: 0,
};

/// One tree, whose splits most reduce the squared error or the Gini impurity.
#[derive(Clone, Debug)]
pub struct DecisionTree {
    task: Task,
    settings: Forest,
}

impl DecisionTree {
    fn new(task: Task) -> Self {
        Self {
            task,
            settings: ONE_TREE,
        }
    }

    constructors!();

    setters! {
        /// The most splits from the root to a leaf: 5 unless set.
        max_depth: usize,
        /// 1 unless set.
        min_rows_per_leaf: usize,
        /// Chooses between equally good splits: 0 unless set.
        seed: u64,
    }
}

impl Estimator for DecisionTree {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        check_forest(&self.settings)?;
        self.task.learn("Decision tree", frame, |training, _| {
            self.settings.fit(training, &unless_interrupted)
        })
    }
}

/// The mean of many trees, each grown on its own draw of the rows.
#[derive(Clone, Debug)]
pub struct RandomForest {
    task: Task,
    settings: Forest,
    feature_share: Option<f64>,
}

impl RandomForest {
    fn new(task: Task) -> Self {
        Self {
            task,
            settings: Forest {
                trees: 100,
                max_depth: 16,
                bootstrap: true,
                ..ONE_TREE
            },
            feature_share: None,
        }
    }

    constructors!();

    setters! {
        /// 100 unless set.
        trees: usize,
        /// The most splits from a root to a leaf: 16 unless set.
        max_depth: usize,
        /// 1 unless set.
        min_rows_per_leaf: usize,
        /// 0 unless set.
        seed: u64,
    }

    /// The share of the features that each split chooses among. Unless set, it is a third of them for a regression, and
    /// the square root of their number for a classification, rounded up.
    #[must_use]
    pub fn feature_share(mut self, feature_share: f64) -> Self {
        self.feature_share = Some(feature_share);
        self
    }
}

impl Estimator for RandomForest {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let with_share = |usual| Forest {
            feature_share: self.feature_share.unwrap_or(usual),
            ..self.settings
        };
        check_forest(&with_share(1.0))?;
        self.task
            .learn("Random forest", frame, |training, features| {
                let features = features as f64;
                let usual = if self.task.classifies {
                    features.sqrt()
                } else {
                    features / 3.0
                };
                with_share(usual.ceil() / features).fit(training, &unless_interrupted)
            })
    }
}

/// Small trees, each of which corrects the errors of those before it.
#[derive(Clone, Debug)]
pub struct BoostedTrees {
    task: Task,
    settings: Boosting,
}

impl BoostedTrees {
    fn new(task: Task) -> Self {
        let settings = Boosting {
            rounds: 100,
            learning_rate: 0.1,
            leaves: 31,
            max_depth: usize::MAX,
            min_leaf_weight: 1.0,
            regularization: 1.0,
            row_share: 1.0,
            feature_share: 1.0,
            bins: 256,
            error_cap: None,
            seed: 0,
        };
        Self { task, settings }
    }

    constructors!();

    /// 100 unless set. With more than two classes, each class gets this many.
    #[must_use]
    pub fn trees(mut self, trees: usize) -> Self {
        self.settings.rounds = trees;
        self
    }

    setters! {
        /// The share of each tree's correction that is applied: 0.1 unless set.
        learning_rate: f64,
        /// The most leaves in a tree: 31 unless set.
        leaves: usize,
        /// The most splits from a root to a leaf: no limit unless set.
        max_depth: usize,
        /// A row weighs 1 in a regression, and less in a classification the surer its class is: 1 unless set.
        min_leaf_weight: f64,
        /// The L2 penalty on the leaves' values: 1 unless set.
        regularization: f64,
        /// The share of the rows that each tree learns from: 1 unless set.
        row_share: f64,
        /// The share of the features that each split chooses among: 1 unless set.
        feature_share: f64,
        /// The most ranges into which a feature is cut: 256 unless set.
        bins: usize,
        /// 0 unless set.
        seed: u64,
    }
}

impl Estimator for BoostedTrees {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let settings = &self.settings;
        check_range("trees", settings.rounds, 1..=MAX_TREES)?;
        check_share("learning_rate", settings.learning_rate)?;
        check_range("leaves", settings.leaves, 2..=1 << 16)?;
        check_positive("max_depth", settings.max_depth)?;
        check_range("min_leaf_weight", settings.min_leaf_weight, 0.0..=1e9)?;
        check_range("regularization", settings.regularization, 0.0..=1e9)?;
        check_share("row_share", settings.row_share)?;
        check_share("feature_share", settings.feature_share)?;
        check_range("bins", settings.bins, 2..=1 << 14)?;
        self.task.learn("Boosted trees", frame, |training, _| {
            settings.fit(
                training,
                &BoostingData::new(training, None)?,
                rayon::current_num_threads(),
                &unless_interrupted,
            )
        })
    }
}
