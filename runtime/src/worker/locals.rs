//! The variables of the loop, block or function that a query is called in.

use std::cell::RefCell;

use oxbook_cell::Named;
use oxbook_data::catalog::{Catalog, Variable};

use super::{catalog, parameters};

thread_local! {
    static NEXT: RefCell<Vec<(&'static str, Option<Variable>)>> = const { RefCell::new(Vec::new()) };
}

/// Shows variables to this thread's next query. The kernel puts this just before the query's call.
pub fn set(locals: &[Named]) {
    let locals = locals
        .iter()
        .map(|local| (local.name, parameters::for_sql(local)));
    NEXT.set(locals.collect());
}

/// Gives `query` the catalog, with the variables that were set for it.
pub fn with_catalog<T>(query: impl FnOnce(&mut Catalog) -> T) -> T {
    catalog().with_locals(NEXT.take(), query)
}
