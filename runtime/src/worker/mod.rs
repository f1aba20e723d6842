//! The worker's service: answers the kernel's requests, one at a time.

pub mod channel;
pub mod failure;
mod progress;
pub mod results;
mod sql_cell;
pub mod variables;

use std::os::fd::RawFd;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use oxbook_data::Warehouse;
use oxbook_data::catalog::Catalog;
use oxbook_wire::{Answer, Outcome, Request};

use self::variables::Variables;

static CATALOG: LazyLock<Mutex<Catalog>> = LazyLock::new(|| {
    let folder = std::env::var_os("OXBOOK_WAREHOUSE").filter(|folder| !folder.is_empty());
    Mutex::new(Catalog::new(Warehouse::at(folder.unwrap_or("oxbook-warehouse".into()).as_ref())))
});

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
    // Now, so that a cell that changes the current folder does not move the warehouse.
    LazyLock::force(&CATALOG);
    oxbook_ml::set_host(progress::open);
    let mut variables = Variables::default();
    while let Some(request) = channel::next_request() {
        channel::finish(failure::catch(|| answer(request, &mut variables)));
    }
}

fn answer(request: Request, variables: &mut Variables) -> Outcome {
    match request {
        Request::Sql(cell) => sql_cell::run(*cell, variables)?,
        Request::Cell { library, discard } => variables.run_cell(&library, &discard)?,
        Request::Chart { result, spec } => results::redraw(&result, spec)?,
        Request::Forget { variables: names } => names.iter().for_each(|name| variables.set(name, None)),
        Request::Complete { sql, cursor } => {
            let (start, names) = oxbook_sql::complete(&sql, cursor, &catalog());
            return Ok(Answer::Completions { start, names });
        }
        Request::Describe { sql, cursor } => {
            return Ok(oxbook_sql::describe(&sql, cursor, &catalog()).map_or(Answer::Nothing, Answer::Description));
        }
    }
    Ok(Answer::Nothing)
}
