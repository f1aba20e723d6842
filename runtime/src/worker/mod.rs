//! The worker's service: answers the kernel's requests, one at a time.

pub mod backup;
pub mod channel;
pub mod cluster;
pub mod dialect;
pub mod failure;
pub mod fonts;
mod library;
pub mod locals;
mod parameters;
mod progress;
pub mod results;
mod shell;
mod sql_cell;
pub mod variables;

use std::os::fd::RawFd;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use oxbook_data::Warehouse;
use oxbook_data::catalog::Catalog;
use oxbook_sql::Dialect;
use oxbook_wire::{Answer, Outcome, Request};

use self::backup::Backup;
use self::backup::values::Values;
use self::variables::Variables;

static CATALOG: LazyLock<Mutex<Catalog>> = LazyLock::new(|| {
    let folder = std::env::var_os("OXBOOK_WAREHOUSE").filter(|folder| !folder.is_empty());
    Mutex::new(Catalog::new(Warehouse::at(
        folder.unwrap_or("oxbook-warehouse".into()).as_ref(),
    )))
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
    oxbook_sql::allow_saved_expressions();
    oxbook_data::allow_scans();
    fonts::register(&fonts::USUAL);
    let mut variables = Variables::default();
    let mut backup = Backup::start();
    let mut values = Values::start();
    while let Some(request) = channel::next_request() {
        dialect::forget_notices();
        oxbook_data::start_cell();
        // A new worker loads values first, and must leave the last one's manifest for `Recover`.
        let leaves_frames = matches!(request, Request::LoadValues(_));
        let outcome = failure::catch(|| answer(request, &mut variables, &mut backup, &mut values));
        if !leaves_frames {
            backup.update(&variables);
        }
        channel::finish(outcome.map_err(failure::without_secrets));
        values.write_large(&variables);
    }
}

/// Gives up what the worker holds on other machines. It is called from another thread, just before the worker ends.
#[unsafe(no_mangle)]
pub extern "C" fn oxbook_farewell() {
    let _ = std::panic::catch_unwind(cluster::release);
}

fn answer(
    request: Request,
    variables: &mut Variables,
    backup: &mut Backup,
    values: &mut Values,
) -> Outcome {
    match request {
        Request::Sql(cell) => sql_cell::run(*cell, variables)?,
        Request::Cell {
            library,
            has_statics,
        } => {
            return variables.run_cell(&library, has_statics).map(Answer::Exit);
        }
        Request::SaveValues(wanted) => return Ok(Answer::Names(values.save(wanted, variables))),
        Request::LoadValues(wanted) => {
            return Ok(Answer::Recovered(values.load(wanted, variables)));
        }
        Request::Connect { address } => return cluster::connect(&address).map(Answer::Description),
        Request::Disconnect => cluster::disconnect(),
        Request::Enter { cell_id } => results::enter_cell(cell_id),
        Request::View { result, request } => {
            return results::answer(&result, request).map(Answer::View);
        }
        Request::Forget {
            variables: names,
            constants,
        } => {
            for name in constants {
                catalog().set_constant(&name, None);
            }
            variables.forget(&names);
        }
        Request::Shell { program, script } => shell::run(&program, &script)?,
        Request::BindText { name, text } => drop(variables.set(&name, Some(Box::new(text)))),
        // SAFETY: no cell is running, polars' threads are idle, and Rust's own readers take a lock.
        Request::SetEnvironment { name, value } => unsafe { std::env::set_var(name, value) },
        Request::Environment => {
            let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
            return Ok(Answer::Environment(
                std::env::vars_os()
                    .map(|(name, value)| (text(name), text(value)))
                    .collect(),
            ));
        }
        Request::Recover { variables: names } => {
            return Ok(Answer::Recovered(backup.recover(&names, variables)));
        }
        Request::Complete {
            sql,
            cursor,
            is_local,
            dialect,
        } => {
            let dialect = dialect::chosen(dialect);
            let catalog = cluster::names_in_reach(&sql, is_local || dialect == Dialect::Polars);
            let (start, names) = oxbook_sql::complete(&sql, cursor, dialect, &catalog);
            return Ok(Answer::Completions { start, names });
        }
        Request::Describe {
            sql,
            cursor,
            is_local,
            dialect,
        } => {
            let dialect = dialect::chosen(dialect);
            let catalog = cluster::names_in_reach(&sql, is_local || dialect == Dialect::Polars);
            return Ok(oxbook_sql::describe(&sql, cursor, dialect, &catalog)
                .map_or(Answer::Nothing, Answer::Description));
        }
    }
    Ok(Answer::Nothing)
}
