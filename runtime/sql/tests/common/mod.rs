//! Helpers that several test files use.

use oxbook_data::catalog::Catalog;

/// The one number that the statements give.
pub fn number(sql: &str) -> i64 {
    let run = || {
        let plan = oxbook_sql::execute(sql, &mut Catalog::default()).unwrap();
        let frame = oxbook_data::collect(plan.unwrap()).unwrap();
        frame.columns()[0].get(0).unwrap().try_extract().unwrap()
    };
    // With as large a stack as the worker's.
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, run).unwrap().join().unwrap())
}
