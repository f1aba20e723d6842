//! A plan grows in step with its text. Each of these would otherwise take more memory or time than there is.

mod common;

use common::number;

fn total(value: &str) -> i64 {
    number(&format!(
        "SELECT sum(v) FROM (SELECT {value} AS v FROM range(100))"
    ))
}

/// Puts `form` around `id` so many times. Its `@` is what it wraps, and its `#` the level.
fn nested(form: &str, depth: usize) -> String {
    (1..=depth).fold("id".into(), |inner: String, level| {
        form.replace('#', &level.to_string()).replace('@', &inner)
    })
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(part)).join(separator)
}

#[test]
fn a_case_of_thousands_of_branches_takes_the_first_that_holds() {
    let branches = joined(5_000, " ", |n| format!("WHEN id * 50 <= {n} THEN id + {n}"));
    assert_eq!(total(&format!("CASE {branches} END")), 51 * 4_950);
    let branches = joined(90, " ", |n| format!("WHEN {n} THEN 1"));
    assert_eq!(total(&format!("CASE id {branches} ELSE 100 END")), 1_090);
}

#[test]
fn a_value_that_each_level_repeats_is_computed_once() {
    assert_eq!(total(&nested("nullif(@, #)", 60)), 4_950 - 1_830);
    assert_eq!(total(&nested("int(@ BETWEEN 1 AND 10)", 40)), 10);
    assert_eq!(total(&nested("int(@ IN (id + 1, 1, id + 2))", 40)), 1);
    assert_eq!(
        total(&nested("CASE @ WHEN 1 THEN 2 WHEN 2 THEN 1 END", 41)),
        3
    );
    assert_eq!(total(&nested("(@ % 1000)", 40)), 4_950);
    assert_eq!(total(&nested("pmod(@ div 1, 1000)", 40)), 4_950);
}

#[test]
fn aliases_that_each_read_the_last_twice_are_computed_once() {
    let items = joined(40, ", ", |n| format!("abs(c{n}) + abs(c{n}) AS c{}", n + 1));
    let sql = format!("SELECT max(c40) FROM (SELECT id AS c0, {items} FROM range(2))");
    assert_eq!(number(&sql), 1 << 40);
}

#[test]
fn a_union_may_have_thousands_of_parts() {
    let all = joined(1_500, " UNION ALL ", |n| format!("SELECT {n} AS v"));
    assert_eq!(number(&format!("SELECT sum(v) FROM ({all})")), 1_124_250);
    let distinct = joined(1_500, " UNION ", |n| format!("SELECT {} AS v", n % 100));
    assert_eq!(number(&format!("SELECT sum(v) FROM ({distinct})")), 4_950);
}

#[test]
fn a_cte_or_a_view_that_the_next_reads_twice_is_computed_once() {
    let next =
        |n: usize| format!("SELECT a.id, a.v + b.v AS v FROM t{n} a JOIN t{n} b ON a.id = b.id");
    let first = "SELECT id, id AS v FROM range(2)";
    let ctes = joined(30, ", ", |n| format!("t{} AS ({})", n + 1, next(n)));
    let sql = format!("WITH t0 AS ({first}), {ctes} SELECT max(v) FROM t30");
    assert_eq!(number(&sql), 1 << 30);
    let views = joined(30, "; ", |n| {
        format!("CREATE TEMP VIEW t{} AS {}", n + 1, next(n))
    });
    let sql = format!("CREATE TEMP VIEW t0 AS {first}; {views}; SELECT max(v) FROM t30");
    assert_eq!(number(&sql), 1 << 30);
}
