"""What a SQL cell has beside its dialect: Rust functions, polars' own SQL, Tab and Shift-Tab."""

import pytest


def test_a_rust_function_can_be_called(kernel):
    kernel.run("""
        fn band(fare: f64, label: String) -> Option<String> { (fare > 10.0).then(|| label.to_uppercase()) }
        register_function("band", band);
        let rate = 3;
        register_function("Scaled", move |n: Option<i64>| n.unwrap_or(-1) * rate);
    """)
    query = "%sql SELECT band(v, 'hi'), scaled(v) FROM VALUES (5), (20), (NULL) t(v)"
    assert kernel.run(query).rows == [["NULL", "15"], ["HI", "60"], ["NULL", "-3"]]
    assert kernel.run('df!("n" => [2])?.lazy().select([expr("scaled(n) AS m")])').rows == [["6"]]
    assert "band" in kernel.fail("%sql SELECT band(1)")


def test_a_panic_in_a_function_is_an_error(kernel):
    kernel.run('register_function("picky", |n: i64| { assert!(n < 2, "too large"); n }); let spared = 1;')
    assert "too large" in kernel.fail("%sql SELECT picky(id) FROM range(5)")
    assert kernel.run("spared").value == "1"


def test_polars_own_dialect(kernel):
    kernel.run('let pairs = df!("a" => [1], "b" => [2])?;')
    assert kernel.run('%%sql --dialect polars\nSELECT "a" FROM pairs').rows == [["1"]]
    assert kernel.run('%%sql\nSELECT "a" FROM pairs').rows == [["a"]]


@pytest.mark.parametrize(
    ("code", "offered", "left_out"),
    [
        ("%%sql\nSELECT * FROM ca|", "cabs", "cast"),
        ("%%sql\nSELECT 'é', ti| FROM cabs", "tipAmount", "fare"),
        ("%%sql -q\nSELECT c.| FROM cabs c", "`pickup zone`", "upper"),
        ("%sql SELECT date_tr|", "date_trunc", "date_add"),
    ],
)
def test_tab_completes(kernel, code, offered, left_out):
    kernel.run("%sql -q -o cabs SELECT 1.5D AS tipAmount, 2 AS fare, 'a' AS `pickup zone`")
    matches = kernel.complete(code)
    assert offered in matches and left_out not in matches


def test_shift_tab_describes(kernel):
    kernel.run("%sql -q -o vans SELECT 1.5D AS load")
    assert "load: double" in kernel.inspect("%%sql\nSELECT * FROM va|ns")
    assert kernel.inspect("%%sql\nSELECT lo|ad FROM vans") == "load: double"
    assert "round(" in kernel.inspect("%%sql\nSELECT round(|")
