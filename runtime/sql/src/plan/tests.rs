//! Generated joins and subqueries give the same rows with the rules on and off.

use oxbook_data::catalog::{Catalog, Variable};
use polars::prelude::*;
use proptest::prelude::*;
use proptest::string::string_regex;
use proptest::test_runner::RngSeed;

use super::REWRITES;

/// Four tables of different sizes. `u` is unique, `w` is spread too widely for a bit each, and all have NULLs.
fn catalog() -> Catalog {
    let mut catalog = Catalog::default();
    for (name, height) in [("a", 23), ("b", 4), ("c", 11), ("d", 7)] {
        let column = |step: i32, modulus: i32| {
            let value = move |row: i32| {
                Some((row * step + height) % modulus).filter(|_| (row + step) % 6 != 0)
            };
            (0..height).map(value)
        };
        let wide = |value: i32| i64::from(value - 3) * (i64::MAX / 4);
        let frame = df!(
            "k" => Vec::from_iter(column(1, 5)),
            "m" => Vec::from_iter(column(2, 3)),
            "v" => Vec::from_iter(column(5, 11)),
            "u" => Vec::from_iter(column(1, height).map(|value| Some(value? - 1))),
            "w" => Vec::from_iter(column(3, 7).map(|value| value.map(wide))),
            "t" => Vec::from_iter(column(1, 9).map(|value| Some(value?.to_string()))),
        );
        let frame = Box::new(frame.unwrap().lazy());
        catalog.set_variable(name, Some(Variable::Frame(frame)));
    }
    catalog
}

fn rows(sql: &str, rewrites: bool) -> Vec<String> {
    let run = || {
        REWRITES.set(rewrites);
        let plan = crate::execute(sql, &mut catalog()).unwrap().unwrap();
        oxbook_data::collect(plan).unwrap()
    };
    // With as large a stack as the worker's.
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    let frame =
        std::thread::scope(|scope| thread.spawn_scoped(scope, run).unwrap().join().unwrap());
    (0..frame.height())
        .map(|row| format!("{:?}", frame.get(row)))
        .collect()
}

fn check(sql: &str) -> Result<(), TestCaseError> {
    let [mut with, mut without] = [true, false].map(|rewrites| rows(sql, rewrites));
    with.sort();
    without.sort();
    prop_assert_eq!(with, without, "{}", sql);
    Ok(())
}

/// A condition on the tables whose names are given.
fn condition(tables: &str) -> impl Strategy<Value = String> + use<> {
    let column = format!(r"[{tables}]\.[kmvu]");
    let test =
        format!("({column} (=|=|=|<=>|<|<>) ({column}|{column}|[0-4]|NULL)|{column} IS NULL)");
    let from = format!(r"FROM [abcd] s WHERE s\.[uv] (>|=|<=>) ([0-9]|{column})");
    let forms = [
        test.clone(),
        test.clone(),
        format!(r"\({test} AND {test} OR {test} AND {test}\)"),
        format!(r"\(a\.k = b\.k AND {test} OR {test} AND a\.k = b\.k\)"),
        format!(r"{column} (IN|IN|NOT IN) \(SELECT [kmv] {from}\)"),
        format!(r"(NOT )?EXISTS \(SELECT 1 {from}\)"),
        format!(r"{column} (=|>) \(SELECT (min|count)\([kmv]\) {from}\)"),
    ];
    string_regex(&forms.join("|")).unwrap()
}

/// An equality that joins a table to an earlier one.
fn tie(earlier: &str, table: &str) -> impl Strategy<Value = String> + use<> {
    let forms = ["[kmu]", "u", "w", "t"]
        .map(|column| format!(r"[{earlier}]\.{column} (=|=|<=>) {table}\.{column}"));
    string_regex(&forms.join("|")).unwrap()
}

/// A query that has the columns of a table.
fn derived() -> impl Strategy<Value = String> {
    let forms = [
        r"SELECT \* FROM [abcd] WHERE [kmv] [<>] [1-3]",
        r"SELECT \* FROM [abcd] UNION (ALL )?SELECT 1, m, NULL, u, w, t FROM [abcd]",
        r"SELECT k, m, int\(sum\(v\)\) v, min\(u\) u, max\(w\) w, min\(t\) t FROM [ac] GROUP BY (ROLLUP \(k, m\)|k, m)",
        r"SELECT k, m, rank\(\) OVER \(PARTITION BY k ORDER BY v\) v, u, w, t FROM [ac]",
        r"SELECT \* FROM [ac] ORDER BY ALL LIMIT 6",
        r"SELECT x\.k, y\.m, x\.v, y\.u, x\.w, y\.t FROM a x (LEFT |FULL )?JOIN [bd] y ON x\.[ku] = y\.u",
        r"SELECT x\.\* FROM [ad] x (SEMI|ANTI) JOIN [abc] y ON x\.[ku] (=|<=>) y\.[mu]",
    ];
    string_regex(&forms.join("|")).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_rules_change_no_join(
        kinds in ["JOIN|JOIN|JOIN|LEFT JOIN|RIGHT JOIN|FULL JOIN"; 2],
        ties in (tie("a", "b"), tie("ab", "c"), tie("abc", "d")),
        on in proptest::option::weighted(0.3, condition("abc")),
        filter in proptest::collection::vec(condition("abcd"), 0..3),
        items in r"\*|count\(\*\)|a\.v|d\.t, c\.w",
    ) {
        let on: String = on.iter().map(|on| format!(" AND {on}")).collect();
        let filter: String = filter.iter().map(|filter| format!(" AND {filter}")).collect();
        check(&format!(
            "SELECT {items} FROM a {} b ON {} {} c ON {}{on}, d WHERE {}{filter}",
            kinds[0], ties.0, kinds[1], ties.1, ties.2
        ))?;
    }

    #[test]
    fn the_rules_change_no_shared_query(
        shared in derived(),
        other in derived(),
        kind in "JOIN|JOIN|LEFT JOIN",
        ties in (tie("a", "b"), tie("ab", "c")),
        own in [r"[kmvu] (=|<|>|<=>) [0-3]|[kmv] IS NULL"; 2],
        filter in proptest::option::of(condition("abc")),
    ) {
        let filter = filter.unwrap_or("true".into());
        check(&format!(
            "WITH e AS ({shared}) SELECT a.v, b.t, c.* FROM e a JOIN e b ON {} {kind} ({other}) c ON {}
            WHERE a.{} AND b.{} AND {filter}",
            ties.0, ties.1, own[0], own[1]
        ))?;
    }
}

#[test]
fn the_rules_change_no_aggregate() {
    let real = "CASE a.v WHEN 1 THEN double('NaN') WHEN 2 THEN double('-inf') ELSE a.v / 4 END";
    let values = [
        "a.v",
        "a.w",
        real,
        "CAST(a.v / 3 AS decimal(9, 2))",
        "date_from_unix_date(a.v)",
    ];
    let keys = [
        "a.k",
        "a.w",
        "a.t, a.m",
        "d.t, d.m",
        "nvl(d.t, 'none'), a.k + d.k",
        "ROLLUP (d.t, a.k)",
    ];
    for (value, keys) in values
        .iter()
        .flat_map(|value| keys.map(|keys| (value, keys)))
    {
        let sums = match value.starts_with("date") || *value == "a.w" {
            true => String::new(),
            false => format!(", sum({value}), avg({value})"),
        };
        let shown = keys.replace("ROLLUP (", "").replace("a.k)", "a.k");
        let from = "FROM a LEFT JOIN d ON a.v = d.u";
        let extremes = format!("min({value}), max({value}), count({value}), count(*)");
        check(&format!(
            "SELECT {shown}, {extremes}{sums} {from} GROUP BY {keys}"
        ))
        .unwrap();
        check(&format!("SELECT count(DISTINCT {value}) {from}")).unwrap();
    }
}

#[test]
fn the_smallest_join_comes_first_and_explain_shows_it() {
    let sql = "EXPLAIN SELECT 1 FROM a JOIN c ON a.k = c.k JOIN b ON b.m = c.m WHERE b.k = 0";
    let lines = rows(sql, true);
    let steps = [
        "INNER JOIN ON k = k",
        "FRAME of k, m, v: 23",
        "INNER JOIN ON m = m",
        "FRAME of k, m, v: 11",
        "FILTER: 1",
        "FRAME of k, m, v: 4",
    ];
    for (line, step) in lines[1..].iter().zip(steps) {
        assert!(line.contains(step), "{lines:#?}");
    }
}
