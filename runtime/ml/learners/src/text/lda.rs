//! Latent Dirichlet allocation, by batch variational Bayes (Blei, Ng and Jordan, 2003).

use ndarray::{Array1, Array2, ArrayView1, Axis};
use oxbook_ml_core::{Estimator, Model, Stage, Summary, check_interrupt, columns, file};
use polars::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use statrs::function::gamma::digamma;

use super::counts::{self, Bag};
use crate::matrix::{self, Rows};
use crate::settings::{self, Stopping};

pub const KIND: &str = "lda";
const TERMS_IN_SUMMARY: usize = 10;
const DOCUMENTS_BETWEEN_INTERRUPTS: usize = 512;
/// A document's topics are refined until their mean change is below the tolerance, which is Spark's.
const PER_DOCUMENT: Stopping = Stopping {
    max_iterations: 100,
    tolerance: 1e-3,
};
/// Keeps a term that no topic explains from causing a division by zero.
const LEAST_LIKELIHOOD: f64 = 1e-100;

/// Finds topics in term counts. Its model adds their shares as the vector `topics`, and the largest as `prediction`.
#[derive(Clone, Debug)]
pub struct Lda {
    input: String,
    topics: usize,
    document_concentration: f64,
    topic_concentration: f64,
    stopping: Stopping,
    seed: u64,
}

impl Lda {
    /// `counts` names a column from a [`crate::CountVectorizer`].
    pub fn new(counts: &str, topics: usize) -> Self {
        let concentration = 1.0 / topics as f64;
        Self {
            input: counts.into(),
            topics,
            document_concentration: concentration,
            topic_concentration: concentration,
            stopping: Stopping {
                max_iterations: 100,
                tolerance: 1e-4,
            },
            seed: 0,
        }
    }

    /// The prior on a document's topics: the lower, the fewer each has. One over the number of topics unless set.
    pub fn document_concentration(self, document_concentration: f64) -> Self {
        Self {
            document_concentration,
            ..self
        }
    }

    /// The prior on a topic's terms: the lower, the fewer each has. One over the number of topics unless set.
    pub fn topic_concentration(self, topic_concentration: f64) -> Self {
        Self {
            topic_concentration,
            ..self
        }
    }

    /// The most passes over the rows. 100 unless set.
    pub fn max_iterations(mut self, limit: usize) -> Self {
        self.stopping.max_iterations = limit;
        self
    }

    /// The fit ends when a pass moves no more than this share of the words between topics. 1e-4 unless set.
    pub fn tolerance(mut self, share: f64) -> Self {
        self.stopping.tolerance = share;
        self
    }

    /// Chooses the first topics. 0 unless set.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The weights after one pass: the prior, plus how often each term is expected to have come from each topic.
    fn pass(&self, weights: &Array2<f64>, bags: &[Bag]) -> Array2<f64> {
        let inference = Inference::new(weights, self.document_concentration);
        let mut expected = Array2::<f64>::zeros(weights.dim());
        // Summed in the documents' order, so that the result does not depend on the threads.
        for (bag, topics) in bags.iter().zip(inference.topics_of_all(bags)) {
            let affinities = geometric_means(topics.view());
            for (term, count) in bag {
                expected.row_mut(*term).scaled_add(
                    count / inference.likelihood(*term, &affinities),
                    &affinities,
                );
            }
        }
        expected * &inference.term_affinities + self.topic_concentration
    }
}

impl Estimator for Lda {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        settings::group_count("topics", self.topics)?;
        settings::positive("document_concentration", self.document_concentration)?;
        settings::positive("topic_concentration", self.topic_concentration)?;
        self.stopping.check()?;
        let column = columns::find(frame, &self.input)?;
        let vocabulary = counts::vocabulary(column)?;
        let bags = counts::bags(column, &vocabulary)?;
        let words: f64 = bags.iter().flatten().map(|(_, count)| count).sum();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut weights = columns::zeros(vocabulary.len(), self.topics)?
            .mapv_into(|_| random.gen_range(0.8..1.2));
        let mut has_converged = false;
        for _ in 0..self.stopping.max_iterations {
            let next = self.pass(&weights, &bags);
            // A word that moves is counted where it leaves and where it arrives.
            let moved = distance(&next, &weights) / 2.0;
            polars_ensure!(moved.is_finite(), ComputeError: "the topics of `{}` overflowed. Use smaller counts and concentrations", self.input);
            (weights, has_converged) = (next, moved <= self.stopping.tolerance * words);
            if has_converged {
                break;
            }
        }
        Ok(Model::of(Topics {
            input: self.input.clone(),
            vocabulary,
            weights: matrix::to_rows(&weights.reversed_axes()),
            document_concentration: self.document_concentration,
            warnings: self.stopping.warnings("LDA", has_converged),
        }))
    }
}

fn distance<'a>(
    from: impl IntoIterator<Item = &'a f64>,
    to: impl IntoIterator<Item = &'a f64>,
) -> f64 {
    from.into_iter()
        .zip(to)
        .map(|(from, to)| (from - to).abs())
        .sum()
}

/// exp E[log p], for p drawn from a Dirichlet distribution.
fn geometric_means(concentrations: ArrayView1<f64>) -> Array1<f64> {
    let of_total = digamma(concentrations.sum());
    concentrations.mapv(|concentration| (digamma(concentration) - of_total).exp())
}

/// Finds documents' topics, while the topics' terms are held still.
struct Inference {
    /// A row for each term, and a column for each topic.
    term_affinities: Array2<f64>,
    document_concentration: f64,
}

impl Inference {
    fn new(weights: &Array2<f64>, document_concentration: f64) -> Self {
        let mut term_affinities = Array2::zeros(weights.dim());
        for (mut affinities, topic) in term_affinities
            .columns_mut()
            .into_iter()
            .zip(weights.columns())
        {
            check_interrupt();
            affinities.assign(&geometric_means(topic));
        }
        Self {
            term_affinities,
            document_concentration,
        }
    }

    fn likelihood(&self, term: usize, topic_affinities: &Array1<f64>) -> f64 {
        self.term_affinities.row(term).dot(topic_affinities) + LEAST_LIKELIHOOD
    }

    /// The prior, plus how many of the document's words are expected to have come from each topic.
    fn topics_of(&self, bag: &Bag) -> Array1<f64> {
        let mut topics = Array1::<f64>::ones(self.term_affinities.ncols());
        for _ in 0..PER_DOCUMENT.max_iterations {
            let affinities = geometric_means(topics.view());
            let mut expected = Array1::<f64>::zeros(topics.len());
            for (term, count) in bag {
                expected.scaled_add(
                    count / self.likelihood(*term, &affinities),
                    &self.term_affinities.row(*term),
                );
            }
            let previous = std::mem::replace(
                &mut topics,
                expected * affinities + self.document_concentration,
            );
            if distance(&topics, &previous) < PER_DOCUMENT.tolerance * topics.len() as f64 {
                break;
            }
        }
        topics
    }

    fn topics_of_all(&self, bags: &[Bag]) -> impl Iterator<Item = Array1<f64>> {
        bags.chunks(DOCUMENTS_BETWEEN_INTERRUPTS).flat_map(|batch| {
            check_interrupt();
            batch
                .par_iter()
                .map(|bag| self.topics_of(bag))
                .collect::<Vec<_>>()
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Topics {
    input: String,
    vocabulary: Vec<String>,
    /// For each topic, the parameters of its Dirichlet distribution over the vocabulary.
    weights: Rows,
    document_concentration: f64,
    warnings: Vec<String>,
}

impl Stage for Topics {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let bags = counts::bags(columns::find(&frame, &self.input)?, &self.vocabulary)?;
        let weights = matrix::from_rows(&self.weights, self.vocabulary.len())?.reversed_axes();
        let inference = Inference::new(&weights, self.document_concentration);
        let mut shares = columns::zeros(bags.len(), self.weights.len())?;
        for (mut row, topics) in shares
            .axis_iter_mut(Axis(0))
            .zip(inference.topics_of_all(&bags))
        {
            row.assign(&(&topics / topics.sum()));
        }
        let main_topic =
            |(bag, row): (&Bag, _)| (!bag.is_empty()).then(|| matrix::place_of_largest(row) as i32);
        let main_topics: Vec<_> = bags.iter().zip(shares.rows()).map(main_topic).collect();
        let frame = columns::with(frame, matrix::numbered_vector("topics", &shares)?)?;
        columns::with(frame, Column::new("prediction".into(), main_topics))
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let (mut topics, mut terms, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        for (topic, weights) in self.weights.iter().enumerate() {
            let total: f64 = weights.iter().sum();
            let mut ranked: Vec<_> = self.vocabulary.iter().zip(weights).collect();
            ranked.sort_by(|a, b| b.1.total_cmp(a.1));
            for (term, weight) in ranked.into_iter().take(TERMS_IN_SUMMARY) {
                topics.push(topic as i32);
                terms.push(term.as_str());
                shares.push(weight / total);
            }
        }
        Ok(Summary {
            title: format!(
                "LDA of `{}`: {} topics, {} terms",
                self.input,
                self.weights.len(),
                self.vocabulary.len()
            ),
            table: df!("topic" => topics, "term" => terms, "weight" => shares)?,
            warnings: self.warnings.clone(),
        })
    }
}
