//! A line on stderr that says how a long read is going.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(3);

/// Writes the line over itself each second, from when `work` has taken long.
pub fn during<T>(line: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut has_spoken) = (Instant::now(), false);
            while ended.recv_timeout(if has_spoken {
                Duration::from_secs(1)
            } else {
                QUIET
            }) == Err(RecvTimeoutError::Timeout)
            {
                eprint!("\r{}, {} s", line(), start.elapsed().as_secs());
                has_spoken = true;
            }
            if has_spoken {
                eprintln!();
            }
        });
        let _running = running;
        work()
    })
}
