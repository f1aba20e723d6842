//! Runs trials until it is time to blend the best of them.

use oxbook_ml_core::Model;
use polars::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::blend::{Blend, Member};
use crate::clock::Clock;
use crate::folds::{Folds, Prepared};
use crate::problem::Problem;
use crate::strategy::{Contender, Shortlist};
use crate::{AutoMl, Found, Observer, Trial, refit};

/// Early stopping comes after this many trials in a row fail to cut the loss by `WORTHWHILE_GAIN` of itself.
const PATIENCE: usize = 30;
const WORTHWHILE_GAIN: f64 = 0.001;
/// How often a proposal is drawn again because its settings have been tried.
const REDRAWS: usize = 20;
/// The least and the most of the time limit that is kept for the final ensemble.
const RESERVE: (f64, f64) = (0.05, 0.4);

pub fn run(
    settings: &AutoMl,
    frame: &DataFrame,
    observer: &mut dyn Observer,
) -> PolarsResult<Found> {
    let (clock, mut random) = (
        Clock::start(),
        Xoshiro256PlusPlus::seed_from_u64(settings.seed),
    );
    let problem = Problem::read(settings, frame, &mut random)?;
    let prepared = clock.watch(observer, || {
        let stop = clock.stop_at(f64::INFINITY);
        Ok((
            problem.prepare(&stop)?,
            Folds::new(
                &problem.table,
                &problem.target,
                problem.folds,
                &mut random,
                &stop,
            )?,
        ))
    });
    polars_ensure!(!clock.is_interrupted(), ComputeError: "the search was interrupted before any trial finished");
    let ((all_rows, mut warnings), folds) = prepared?;

    let mut search = Search {
        settings,
        problem: &problem,
        clock,
        observer,
        trials: 0,
        best_score: None,
    };
    let shortlist = search.explore(&folds, &mut random)?;
    drop(folds);
    let Chosen {
        number,
        description,
        score,
        members,
    } = search.choose(&shortlist, &all_rows)?;
    if search.clock.is_interrupted() {
        warnings.push("the search was interrupted, and this is its best model so far".into());
    }
    let (task, label, metric) = (settings.task(), &settings.label, settings.metric.name());
    let title = format!(
        "AutoML for {task} of {label}: {description}, with a cross-validated {metric} of {score:.4}"
    );
    Ok(Found {
        model: Model::of(Blend {
            title,
            classes: problem.classes,
            members,
            warnings,
        }),
        best: number,
        metric,
    })
}

struct Search<'a> {
    settings: &'a AutoMl,
    problem: &'a Problem,
    clock: Clock,
    observer: &'a mut dyn Observer,
    trials: usize,
    best_score: Option<f64>,
}

struct Chosen {
    number: usize,
    description: String,
    score: f64,
    members: Vec<Member>,
}

fn name(contender: &Contender) -> String {
    format!("{:?}", contender.candidate.family)
}

impl Search<'_> {
    fn limit(&self) -> f64 {
        self.settings.time_limit as f64
    }

    /// When trials must end, if there is to be time to refit the best.
    fn last_call(&self, shortlist: &Shortlist) -> f64 {
        let Some(best) = shortlist.best() else {
            return self.limit();
        };
        let needed: f64 = shortlist
            .leaders()
            .chain([best])
            .map(refit::expected_seconds)
            .sum();
        self.limit() - needed.clamp(RESERVE.0 * self.limit(), RESERVE.1 * self.limit())
    }

    fn explore(&mut self, folds: &Folds, random: &mut impl Rng) -> PolarsResult<Shortlist> {
        let (settings, target) = (self.settings, &self.problem.target);
        let (mut shortlist, mut tried, mut last_error) =
            (Shortlist::default(), PlHashSet::default(), None);
        let (mut loss_to_beat, mut last_gain) = (f64::INFINITY, 0);
        while !self.clock.poll(self.observer) && settings.max_trials != Some(self.trials) {
            let (clock, start, last_call) =
                (&self.clock, self.clock.now(), self.last_call(&shortlist));
            let mut candidate = shortlist.propose(self.trials, random);
            for _ in 0..REDRAWS {
                if tried.insert((
                    candidate.family,
                    candidate.learner(folds.shape(), 0).parameters(),
                )) {
                    break;
                }
                candidate = shortlist.propose(self.trials, random);
            }
            // A trial that would be cut off before it is half done is not worth starting.
            let like_it = shortlist
                .leaders()
                .find(|leader| leader.candidate.family == candidate.family);
            let is_late = start + like_it.map_or(0.0, |leader| leader.seconds / 2.0) >= last_call;
            if is_late || (settings.early_stopping && self.trials - last_gain >= PATIENCE) {
                break;
            }
            let learner = candidate.learner(folds.shape(), random.r#gen());
            let (stop_growing, give_up) = (
                clock.stop_at(last_call.min(start + settings.trial_seconds())),
                clock.stop_at(self.limit()),
            );
            let outcome = clock.watch(self.observer, || {
                folds.validate(&learner, settings.metric, target, &stop_growing, &give_up)
            });
            drop((stop_growing, give_up));
            let (model, seconds) = (format!("{:?}", candidate.family), clock.now() - start);
            match outcome {
                Ok(outcome) => {
                    self.report(
                        model,
                        outcome.learner.parameters(),
                        seconds,
                        Ok(outcome.verdict.score),
                    );
                    if outcome.verdict.loss < loss_to_beat {
                        (loss_to_beat, last_gain) =
                            (outcome.verdict.loss * (1.0 - WORTHWHILE_GAIN), self.trials);
                    }
                    shortlist.offer(Contender {
                        number: self.trials,
                        candidate,
                        seconds,
                        outcome,
                    });
                }
                Err(_) if clock.is_interrupted() => break,
                Err(error) => self.report(
                    model,
                    learner.parameters(),
                    seconds,
                    Err(last_error.insert(error.to_string()).clone()),
                ),
            }
        }
        match last_error {
            _ if shortlist.best().is_some() => Ok(shortlist),
            _ if self.clock.is_interrupted() => {
                polars_bail!(ComputeError: "the search was interrupted before any trial finished")
            }
            Some(error) if self.clock.now() < self.limit() => {
                polars_bail!(ComputeError: "every trial failed, the last because {error}")
            }
            _ => {
                polars_bail!(ComputeError: "no trial finished within {} second(s). Raise `time_limit`", self.limit())
            }
        }
    }

    /// The final ensemble or, after an interrupt, the best trial as it stands.
    fn choose(&mut self, shortlist: &Shortlist, all_rows: &Prepared) -> PolarsResult<Chosen> {
        let (clock, start, limit) = (&self.clock, self.clock.now(), self.limit());
        let (metric, target) = (self.settings.metric, &self.problem.target);
        if !clock.poll(self.observer) {
            let blended = clock.watch(self.observer, || {
                let blended = shortlist.blend(
                    metric,
                    target,
                    &clock.stop_at(start + (limit - start) / 3.0),
                );
                Ok(blended.map(|(chosen, verdict)| {
                    (
                        refit::refit(&chosen, all_rows, clock, limit),
                        chosen,
                        verdict.score,
                    )
                }))
            });
            let seconds = clock.now() - start;
            match blended {
                Ok(Some((members, chosen, score))) => {
                    let weights = chosen.iter().map(|(member, weight)| {
                        (
                            format!("weight_of_trial_{}", member.number),
                            format!("{weight:.3}"),
                        )
                    });
                    self.report("Ensemble".into(), weights.collect(), seconds, Ok(score));
                    let parts: Vec<_> = chosen
                        .iter()
                        .map(|(member, weight)| {
                            format!("{weight:.2} {} (trial {})", name(member), member.number)
                        })
                        .collect();
                    return Ok(Chosen {
                        number: self.trials,
                        description: parts.join(" + "),
                        score,
                        members,
                    });
                }
                Ok(None) => {}
                Err(error) => self.report(
                    "Ensemble".into(),
                    Vec::new(),
                    seconds,
                    Err(error.to_string()),
                ),
            }
        }
        let best = shortlist
            .best()
            .ok_or_else(|| polars_err!(ComputeError: "no trial finished"))?;
        let description = format!("{} (trial {})", name(best), best.number);
        Ok(Chosen {
            number: best.number,
            description,
            score: best.outcome.verdict.score,
            members: best.outcome.members.clone(),
        })
    }

    fn report(
        &mut self,
        model: String,
        parameters: Vec<(String, String)>,
        seconds: f64,
        result: Result<f64, String>,
    ) {
        let (metric, score) = (self.settings.metric, result.as_ref().ok().copied());
        self.trials += 1;
        self.best_score = self
            .best_score
            .into_iter()
            .chain(score)
            .min_by(|a, b| metric.shortfall(*a).total_cmp(&metric.shortfall(*b)));
        self.observer.trial(&Trial {
            number: self.trials,
            model,
            parameters,
            seconds,
            score,
            error: result.err(),
            best_so_far: self.best_score,
        });
    }
}
