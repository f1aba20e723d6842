//! Turns errors, panics and interrupts into failures that the kernel can report.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use oxbook_cell::Stop;
use oxbook_chart::ChartError;
use oxbook_wire::{CELL_FILE_PREFIX, Failure, Location};
use polars::prelude::PolarsError;
use polars_error::abort::{QueryAborted, catch_polars_abort, register_polars_abort_mechanism};

use super::locked;

/// Where in a cell's own code the last panic began.
static PANIC_LOCATION: Mutex<Option<Box<Location>>> = Mutex::new(None);

pub fn install_hooks() {
    let service = std::thread::current().id();
    panic::set_hook(Box::new(move |panic| {
        let location = panic.location().and_then(in_cell);
        locked(&PANIC_LOCATION).clone_from(&location);
        // polars hands its threads' panics to the service, but nothing need ever join a cell's own thread.
        if location.is_some() && std::thread::current().id() != service {
            eprintln!("A thread panicked: {}", message(panic.payload()));
        }
    }));
    register_polars_abort_mechanism();
}

fn in_cell(at: &panic::Location) -> Option<Box<Location>> {
    at.file().starts_with(CELL_FILE_PREFIX).then(|| {
        Box::new(Location {
            file: at.file().into(),
            line: at.line() as usize,
            column: at.column() as usize,
        })
    })
}

/// Ends the request with `failure`, from where no error can be returned.
pub fn stop(failure: Failure) -> ! {
    panic::resume_unwind(Box::new(failure))
}

pub fn catch<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    match panic::catch_unwind(AssertUnwindSafe(|| {
        catch_polars_abort(AssertUnwindSafe(work))
    })) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(QueryAborted::KeyboardInterrupt)) => Err(Failure::interrupted()),
        Ok(Err(QueryAborted::OocOutOfDisk)) => Err(Failure::new(
            "Error",
            "the disk filled up while a query spilled to it",
        )),
        Err(payload) => Err(match payload.downcast::<Failure>() {
            Ok(failure) => *failure,
            Err(payload) => Failure {
                location: locked(&PANIC_LOCATION).take(),
                ..Failure::new("Panic", message(&*payload))
            },
        }),
    }
}

fn message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied())
        .unwrap_or("the cell panicked")
}

pub fn of_question_mark(Stop(stopped): Stop) -> Failure {
    Failure {
        location: in_cell(stopped.location),
        ..Failure::new("Error", without_plan(&stopped.message))
    }
}

pub fn without_secrets(failure: Failure) -> Failure {
    let hide = oxbook_data::remote::hide_secrets;
    Failure {
        message: hide(&failure.message),
        detail: failure.detail.as_deref().map(hide),
        ..failure
    }
}

pub fn of_data(error: PolarsError) -> Failure {
    Failure::new("Error", without_plan(&error.to_string()))
}

pub fn of_chart(error: ChartError) -> Failure {
    Failure::new("ChartError", without_plan(&error.to_string()))
}

/// polars appends its whole plan to an error, file paths and all, which buries the cause.
pub fn without_plan(message: &str) -> &str {
    message
        .split("\n\nResolved plan until failure")
        .next()
        .unwrap_or(message)
        .trim_end()
}
