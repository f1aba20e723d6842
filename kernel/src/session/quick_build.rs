//! Says once, after a slow query, that there is a faster build than the one in use.

use std::time::Duration;

use oxbook_wire::REMOTE_VARIABLE;

use super::{Requester, Session};
use crate::installation::optimised::{self, Status};
use crate::jupyter::Stdio;

const SLOW: Duration = Duration::from_secs(2);

impl Session {
    /// `is_local` is for a query that runs here even when there is a cluster.
    pub(super) fn mention_faster_build(
        &mut self,
        elapsed: Duration,
        is_local: bool,
        audience: &Requester,
    ) {
        if !self.may_mention_faster_build || elapsed < SLOW {
            return;
        }
        if !is_local && self.is_connected(audience) {
            return;
        }
        self.may_mention_faster_build = false;
        let advice = match optimised::status() {
            Status::Ready => "A faster build is ready: restart the kernel to use it.",
            Status::Building => {
                "A faster build is on its way, and kernels will start with it once it is ready."
            }
            Status::NotBuilt => {
                "For a faster build, run `oxbook optimise`, or leave `oxbook lab` open."
            }
        };
        audience.print(
            Stdio::Stderr,
            format!(
                "This kernel runs oxbook's quick build, which is slow on large data. {advice}\n"
            ),
        );
    }

    fn is_connected(&mut self, audience: &Requester) -> bool {
        self.environment(audience).is_ok_and(|environment| {
            environment
                .get(REMOTE_VARIABLE)
                .is_some_and(|address| !address.is_empty())
        })
    }
}
