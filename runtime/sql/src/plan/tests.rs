//! Generated joins and subqueries give the same rows with the rules on and off.

use oxbook_data::catalog::{Catalog, Variable};
use polars::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::REWRITES;

/// Four tables of different sizes, with repeats and NULLs in every column.
fn catalog() -> Catalog {
    let mut catalog = Catalog::default();
    for (name, height) in [("a", 23), ("b", 4), ("c", 11), ("d", 7)] {
        let column = |step: i32, modulus: i32| {
            let value = move |row: i32| {
                Some((row * step + height) % modulus).filter(|_| (row + step) % 6 != 0)
            };
            (0..height).map(value).collect::<Vec<_>>()
        };
        let frame = df!("k" => column(1, 5), "m" => column(2, 3), "v" => column(5, 11)).unwrap();
        catalog.set_variable(name, Some(Variable::Frame(Box::new(frame.lazy()))));
    }
    catalog
}

fn rows(sql: &str, rewrites: bool) -> Vec<String> {
    REWRITES.set(rewrites);
    let plan = crate::execute(sql, &mut catalog()).unwrap().unwrap();
    let frame = oxbook_data::collect(plan).unwrap();
    (0..frame.height())
        .map(|row| format!("{:?}", frame.get(row)))
        .collect()
}

/// A condition on the tables whose names are given.
fn condition(tables: &str) -> impl Strategy<Value = String> + use<> {
    let column = format!(r"[{tables}]\.[kmv]");
    let test =
        format!("({column} (=|=|=|<=>|<|<>) ({column}|{column}|[0-4]|NULL)|{column} IS NULL)");
    let subquery = format!(r"\(SELECT [kmv] FROM [abcd] s WHERE s\.v > ([0-9]|{column})\)");
    let forms = [
        test.clone(),
        test.clone(),
        format!(r"\({test} AND {test} OR {test} AND {test}\)"),
        format!(r"\(a\.k = b\.k AND {test} OR {test} AND a\.k = b\.k\)"),
        format!("{column} (IN|IN|NOT IN) {subquery}"),
        format!("(NOT )?EXISTS {subquery}"),
    ];
    proptest::string::string_regex(&forms.join("|")).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 80, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_rules_change_no_answer(
        kinds in ["JOIN|JOIN|JOIN|LEFT JOIN|FULL JOIN"; 2],
        on in (condition("ab"), condition("abc")),
        filter in proptest::collection::vec(condition("abcd"), 1..3),
    ) {
        let sql = format!(
            "SELECT * FROM a {} b ON {} {} c ON c.k = a.m AND {}, d WHERE d.k = b.m AND {}",
            kinds[0], on.0, kinds[1], on.1, filter.join(" AND ")
        );
        let [mut with, mut without] = [true, false].map(|rewrites| rows(&sql, rewrites));
        with.sort();
        without.sort();
        prop_assert_eq!(with, without, "{}", sql);
    }
}

#[test]
fn the_smallest_join_comes_first_and_explain_shows_it() {
    let sql = "EXPLAIN SELECT 1 FROM a JOIN c ON a.k = c.k JOIN b ON b.m = c.m WHERE b.k = 0";
    let lines = rows(sql, true);
    let steps = [
        "INNER JOIN",
        "FRAME of k, m, v: 23",
        "INNER JOIN",
        "FRAME of k, m, v: 11",
        "FILTER: 1",
        "FRAME of k, m, v: 4",
    ];
    for (line, step) in lines[1..].iter().zip(steps) {
        assert!(line.contains(step), "{lines:#?}");
    }
}
