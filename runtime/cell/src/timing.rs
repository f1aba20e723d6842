//! `%timeit`.

use std::time::Instant;

use crate::{Cell, Stop};

/// A run is made at least this long, so that the clock's own cost is lost in it.
const LEAST_SECONDS: f64 = 0.05;

impl Cell<'_> {
    /// `repeat` runs the code as many times as it is told. With `loops` at 0, the number is found by trying.
    pub fn timeit(
        &mut self,
        loops: u64,
        runs: u64,
        repeat: &mut dyn FnMut(u64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut seconds = |loops| {
            let start = Instant::now();
            repeat(loops).map(|()| start.elapsed().as_secs_f64())
        };
        let mut chosen = loops.max(1);
        while loops == 0 && chosen < 1_000_000_000 && seconds(chosen)? < LEAST_SECONDS {
            chosen *= 10;
        }
        let times = (0..runs)
            .map(|_| Ok(seconds(chosen)? / chosen as f64))
            .collect::<Result<Vec<_>, Stop>>()?;
        let mean = times.iter().sum::<f64>() / runs as f64;
        let deviation =
            (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / runs as f64).sqrt();
        let (mean, deviation) = (duration(mean), duration(deviation));
        println!(
            "{mean} ± {deviation} per loop (mean ± std. dev. of {runs} runs, {chosen} loops each)"
        );
        Ok(())
    }
}

/// Three digits, in a unit that suits them.
pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units
        .into_iter()
        .find(|(size, _)| seconds >= *size)
        .unwrap_or((1e-9, "ns"));
    let count = seconds / size;
    format!(
        "{count:.*} {unit}",
        usize::from(count < 100.0) + usize::from(count < 10.0)
    )
}
