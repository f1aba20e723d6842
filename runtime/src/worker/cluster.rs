//! Sends SQL to the cluster that `SPARK_REMOTE` names. The kernel sets that variable, so it outlives the worker.

use std::path::PathBuf;
use std::sync::Mutex;

use oxbook_cluster::{Answer, Error, Release, Session};
use oxbook_data::catalog::Catalog;
use oxbook_wire::{FETCH_MB, Failure, REMOTE_VARIABLE, SCRATCH_VARIABLE};
use polars::prelude::{PolarsResult, polars_err};

use super::{catalog, locked};

/// With the address that it was made from.
static SESSION: Mutex<Option<(String, Session)>> = Mutex::new(None);
/// Apart from the session, whose lock a running statement holds.
static RELEASE: Mutex<Option<Release>> = Mutex::new(None);

fn address() -> Option<String> {
    std::env::var(REMOTE_VARIABLE)
        .ok()
        .filter(|address| !address.is_empty())
}

pub fn is_chosen() -> bool {
    address().is_some()
}

fn failure(error: Error) -> Failure {
    Failure::new("SparkError", error.message)
}

fn open(address: &str, resumes: bool) -> Result<Session, Failure> {
    let file =
        std::env::var_os(SCRATCH_VARIABLE).map(|folder| PathBuf::from(folder).join("cluster.json"));
    Session::connect(address, file, resumes, || FETCH_MB.get()).map_err(failure)
}

/// The present session stays if the new one cannot be had, or would be the same. Gives the server's name.
pub fn connect(address: &str) -> Result<String, Failure> {
    let mut current = locked(&SESSION);
    let is_same = current.as_ref().is_some_and(|(own, _)| own == address);
    if !is_same {
        let session = open(
            address,
            current.is_none() && self::address().as_deref() == Some(address),
        )?;
        *locked(&RELEASE) = Some(session.release());
        current
            .replace((address.into(), session))
            .into_iter()
            .for_each(|(_, session)| session.close());
    }
    Ok(current
        .as_ref()
        .map_or("", |(_, session)| session.server())
        .into())
}

/// For when the kernel has ended.
pub fn release() {
    locked(&RELEASE).take().into_iter().for_each(Release::send);
}

pub fn disconnect() {
    *locked(&RELEASE) = None;
    locked(&SESSION)
        .take()
        .into_iter()
        .for_each(|(_, session)| session.close());
}

fn with_session<T>(work: impl FnOnce(&mut Session) -> Result<T, Failure>) -> Result<T, Failure> {
    connect(&address().unwrap_or_default())?;
    let mut current = locked(&SESSION);
    let (_, session) = current
        .as_mut()
        .ok_or_else(|| Failure::new("SparkError", "there is no connection"))?;
    let outcome = work(session);
    // A lost session has been replaced by now.
    *locked(&RELEASE) = Some(session.release());
    outcome
}

/// Runs the statements, and gives `take` the last one's result, if it has one, and the server's name.
pub fn run<T>(
    text: &str,
    first_line: usize,
    with_stack: bool,
    take: impl FnOnce(Answer, &str) -> Result<T, Error>,
) -> Result<Option<T>, Failure> {
    let catalog = super::locals::with_catalog(|catalog| catalog.clone());
    let local = |name: &str| -> PolarsResult<_> {
        let query = format!("TABLE `{}`", name.replace('`', "``"));
        let plan = oxbook_sql::execute(&query, &mut catalog.clone())
            .map_err(|error| error.into_polars(&query))?;
        plan.ok_or_else(|| polars_err!(ComputeError: "`{name}` has no rows"))
    };
    let substitute = |statement: &str| {
        let text = oxbook_sql::for_cluster(statement, &mut super::catalog());
        text.map_err(|error| error.into_polars(statement))
    };
    with_session(|session| {
        let server = session.server().to_owned();
        session
            .run(text, &catalog, &local, &substitute, |answer| {
                take(answer, &server)
            })
            .map_err(|error| {
                let excerpt = error
                    .position
                    .and_then(|position| oxbook_sql::excerpt(text, first_line, position));
                let stack = with_stack.then(|| session.stack(&error)).flatten();
                excerpt
                    .into_iter()
                    .chain(stack)
                    .fold(failure(error), Failure::with_detail)
            })
    })
}

/// The names that a SQL cell can use. With no answer from the cluster, the local ones will do.
pub fn names_in_reach(text: &str, is_local: bool) -> Catalog {
    let mut names = catalog().clone();
    if is_chosen() && !is_local {
        *names.warehouse_mut() = Default::default();
        let _ = with_session(|session| session.sketch(text, &mut names).map_err(failure));
    }
    names
}
