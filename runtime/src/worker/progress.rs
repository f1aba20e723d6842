//! A table that grows while long work runs, and an interrupt that ends the work early rather than the cell.

use std::sync::atomic::{AtomicBool, Ordering};

use oxbook_ml::Progress;
use oxbook_wire::Output;
use polars::prelude::DataFrame;

use super::channel;
use super::results::{self, Computed};

static SIGNALLED: AtomicBool = AtomicBool::new(false);

struct LiveTable {
    id: String,
    is_shown: bool,
    is_stopping: AtomicBool,
    /// polars' handler, which would abort every later query of the cell.
    displaced: libc::sigaction,
}

pub fn open() -> Box<dyn Progress> {
    extern "C" fn note(_: libc::c_int) {
        SIGNALLED.store(true, Ordering::Relaxed);
    }
    SIGNALLED.store(false, Ordering::Relaxed);
    // SAFETY: zeros are a valid `sigaction`, and the handler only stores to an atomic.
    let displaced = unsafe {
        let (mut ours, mut theirs): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        (ours.sa_sigaction, ours.sa_flags) = (note as *const () as usize, libc::SA_RESTART);
        libc::sigaction(libc::SIGINT, &ours, &mut theirs);
        theirs
    };
    Box::new(LiveTable {
        id: results::new_id(),
        is_shown: false,
        is_stopping: AtomicBool::new(false),
        displaced,
    })
}

impl Progress for LiveTable {
    fn show(&mut self, table: DataFrame) {
        let bundle = Computed::whole(table).show_as(&self.id);
        let (id, was_shown) = (self.id.clone(), std::mem::replace(&mut self.is_shown, true));
        channel::show(if was_shown {
            Output::Update { bundle, id }
        } else {
            Output::Display {
                bundle,
                id: Some(id),
            }
        });
    }

    fn should_stop(&self) -> bool {
        // Only the first interrupt is absorbed, so a second can still stop the cell by force.
        if SIGNALLED.load(Ordering::Relaxed) && !self.is_stopping.swap(true, Ordering::Relaxed) {
            channel::interrupt_handled();
        }
        self.is_stopping.load(Ordering::Relaxed)
    }
}

impl Drop for LiveTable {
    fn drop(&mut self) {
        // SAFETY: it is the action that `sigaction` gave.
        unsafe { libc::sigaction(libc::SIGINT, &self.displaced, std::ptr::null_mut()) };
    }
}
