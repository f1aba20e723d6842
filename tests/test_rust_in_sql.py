"""Rust functions and values in SQL."""

import datetime

import pytest


@pytest.fixture(scope="module", autouse=True)
def earlier_cells(kernel):
    kernel.run("""
        register_function("share", |a: i64, b: i64| a / b);
        let t = df!("a" => [6_i64, 4, 9], "b" => [Some(2_i64), Some(0), None])?;""")
    kernel.run("%sql CREATE TEMP VIEW safe AS SELECT * FROM t WHERE b <> 0")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT CASE WHEN b <> 0 THEN share(a, b) ELSE -1 END FROM t", [3, -1, -1]),
        ("SELECT CASE b WHEN 0 THEN 0 ELSE share(a, b) END FROM t", [3, 0, None]),
        ("SELECT CASE WHEN b = 0 THEN 0 WHEN share(a, b) > 1 THEN 1 END FROM t", [1, 0, None]),
        ("SELECT if(b = 0, NULL, share(a, b)) FROM t", [3, None, None]),
        ("SELECT coalesce(if(b = 0, 7, NULL), share(a, b)) FROM t", [3, 7, None]),
        ("SELECT b = 0 OR share(a, b) > 5 FROM t", [False, True, None]),
        ("SELECT CASE WHEN a < 0 THEN share(1, 0) END FROM t", [None] * 3),
        ("SELECT sum(CASE WHEN b <> 0 THEN share(a, b) END) FROM t", [3]),
        ("SELECT CASE WHEN sum(b) <> 0 THEN share(a, sum(b)) END FROM t GROUP BY a ORDER BY a", [None, 3, None]),
        ("SELECT sum(share(a, b)) FILTER (WHERE b <> 0) FROM t", [3]),
        ("SELECT a FROM t WHERE b <> 0 AND share(a, b) = 3", [6]),
        ("SELECT share(a, b) FROM safe", [3]),
        ("SELECT a FROM safe WHERE share(a, b) = 3", [6]),
        ("SELECT a FROM t JOIN (SELECT 2 AS b) USING (b) WHERE share(a, b) = 3", [6]),
    ],
)
def test_a_function_never_sees_rows_that_were_ruled_out(kernel, query, expected):
    assert kernel.query(query)[0].to_pylist() == expected


@pytest.mark.parametrize(
    ("function", "call", "expected"),
    [
        ("|text: &str| text.len()", "f('é')", 2),
        ("str::trim", "f(' a ')", "a"),
        ("|text: Option<&str>| text.is_none()", "f(NULL)", True),
        ("|a: u8, b: f32| f32::from(a) * b", "f(3, 0.5)", 1.5),
        ("|text: &str| text.parse::<u16>()", "f('12')", 12),
    ],
)
def test_a_function_takes_the_types_that_people_write(kernel, function, call, expected):
    kernel.run(f'register_function("f", {function});')
    assert kernel.value(f"SELECT {call}") == expected


def test_a_function_fails_the_query_with_its_reason(kernel):
    kernel.run('register_function("number", |text: &str| text.parse::<i32>()); register_function("byte", |n: u8| n);')
    assert "invalid digit" in kernel.fail("%sql SELECT number('x')")
    assert "300 is outside the range of `u8`" in kernel.fail("%sql SELECT byte(300)")


@pytest.mark.parametrize(
    ("definition", "query", "expected"),
    [
        ("const LIMIT: u8 = 3;", ":LIMIT + 1", 4),
        ('static CITY: &str = "it\'s";', ":CITY", "it's"),
        ("let p = vec![1, 3];", "sum(id) FROM range(5) WHERE id IN (:p)", 4),
        ("let p: Vec<i32> = vec![];", "count(*) FROM range(5) WHERE id NOT IN (:p)", 5),
        ('let p = ["a", "b\') --"];', ":p", ["a", "b') --"]),
        ("let p = std::collections::BTreeSet::from([2, 5]);", "array_contains(:p, 5)", True),
        ('let p: chrono::NaiveDate = "2020-02-28".parse()?;', "date_add(:p, 1)", datetime.date(2020, 2, 29)),
        ('let p: chrono::NaiveDateTime = "2020-01-01T05:00:00".parse()?;', "hour(:p)", 5),
    ],
)
def test_a_value_is_a_parameter(kernel, definition, query, expected):
    kernel.run(definition)
    assert kernel.value(f"SELECT {query}") == expected


def test_a_constant_follows_those_that_it_reads(kernel):
    kernel.run("const BASE: i32 = 1; const DOUBLE: i32 = BASE * 2;")
    kernel.run("const BASE: i32 = 5;")
    assert kernel.value("SELECT :DOUBLE") == 10


def test_sparkmagics_row_flag_limits_the_result(kernel):
    kernel.run("%%sql -q -o few -n 10\nSELECT * FROM range(50)")
    kernel.run("%%sql -q -o every -n -1\nSELECT * FROM range(50)")
    assert kernel.run("(few.height(), every.height())").value == "(10, 50)"
