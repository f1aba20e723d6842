//! The worker's service: answers the kernel's requests, one at a time.

pub mod channel;
pub mod failure;
pub mod results;
mod sql_cell;
pub mod variables;

use std::os::fd::RawFd;
use std::sync::{Mutex, MutexGuard, PoisonError};

use oxbook_data::catalog::Catalog;
use oxbook_wire::Request;

use self::variables::Variables;

static CATALOG: Mutex<Catalog> = Mutex::new(Catalog::new());

pub fn catalog() -> MutexGuard<'static, Catalog> {
    locked(&CATALOG)
}

/// A cell may panic while a lock is held, and the next cell must still run.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Serves until the kernel closes `socket`.
///
/// # Safety
/// `socket` must be an open Unix socket that nothing else uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn oxbook_serve(socket: RawFd) {
    // SAFETY: as the caller promises.
    unsafe { channel::open(socket) };
    failure::install_hooks();
    let mut variables = Variables::default();
    while let Some(request) = channel::next_request() {
        let outcome = failure::catch(|| match request {
            Request::Sql(cell) => sql_cell::run(*cell, &mut variables),
            Request::Cell { library, discard } => variables.run_cell(&library, &discard),
            Request::Chart { result, spec } => results::redraw(&result, spec),
            Request::Forget { variables: names } => {
                names.iter().for_each(|name| variables.set(name, None));
                Ok(())
            }
        });
        channel::finish(outcome);
    }
}
