//! Fits the chosen trials again, on all the rows, in the time that is left.

use polars::prelude::*;

use crate::blend::Member;
use crate::clock::{Clock, side_by_side};
use crate::folds::Prepared;
use crate::learner::Learner;
use crate::strategy::Contender;

fn is_forest(contender: &Contender) -> bool {
    matches!(contender.outcome.learner, Learner::Forest(_))
}

/// More rows bear more rounds of boosting, and more trees never harm a forest.
fn growth(contender: &Contender) -> f64 {
    if is_forest(contender) {
        2.0
    } else {
        1.0 + 0.5 / contender.outcome.members.len() as f64
    }
}

/// A trial goes through the rows once for each fold but one.
pub fn expected_seconds(contender: &Contender) -> f64 {
    contender.seconds * growth(contender) / (contender.outcome.members.len() - 1) as f64
}

/// A trial that cannot be refitted by the deadline contributes its folds' models instead.
pub fn refit(
    chosen: &[(&Contender, f64)],
    rows: &Prepared,
    clock: &Clock,
    deadline: f64,
) -> Vec<Member> {
    let fit = |(contender, weight): &(&Contender, f64), cores, deadline| {
        let rounds = contender.outcome.rounds;
        let learner = contender
            .outcome
            .learner
            .clone()
            .with_rounds((rounds as f64 * growth(contender)).ceil() as usize);
        let stop = clock.stop_at(deadline);
        polars_ensure!(!stop(), ComputeError: "no time is left");
        let predictor = learner.fit(rows, cores, &stop)?;
        let is_enough = match learner {
            Learner::Linear { .. } => !stop(),
            Learner::Forest(_) => predictor.rounds() * 2 >= rounds,
            Learner::Boosting(_) => predictor.rounds() * 3 >= rounds * 2,
        };
        polars_ensure!(is_enough, ComputeError: "it was cut short");
        Ok(rows.member(predictor, *weight))
    };

    // Forests come last and share what time remains, since they are useful at any size.
    let (forests, others): (Vec<_>, Vec<_>) = chosen
        .iter()
        .copied()
        .partition(|(contender, _)| is_forest(contender));
    let mut refitted = side_by_side(&others, |other, cores| fit(other, cores, deadline));
    for (done, forest) in forests.iter().enumerate() {
        let share = (deadline - clock.now()) / (forests.len() - done) as f64;
        refitted.push(fit(
            forest,
            rayon::current_num_threads(),
            clock.now() + share,
        ));
    }
    let members =
        others
            .iter()
            .chain(&forests)
            .zip(refitted)
            .map(|((contender, weight), refitted)| match refitted {
                Ok(member) => vec![member],
                Err(_) => contender
                    .outcome
                    .members
                    .iter()
                    .map(|member| Member {
                        weight: member.weight * weight,
                        ..member.clone()
                    })
                    .collect(),
            });
    members.flatten().collect()
}
