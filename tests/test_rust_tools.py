"""Tab and Shift-Tab in Rust cells."""

import pytest


@pytest.fixture(scope="module", autouse=True)
def earlier_cells(kernel):
    kernel.run("""
        use std::collections::HashMap;
        /// A paid ride.
        struct Trip { fare: f64 }
        impl Trip {
            /// With the tip.
            fn total(&self) -> f64 { self.fare * 1.2 }
        }
        let (rides, trip, zones) = (df!("fare" => [7.5])?, Trip { fare: 1.0 }, vec![String::from("é")]);
    """)


@pytest.mark.parametrize(
    ("code", "offered", "left_out"),
    [
        ("ri|", "rides", "trip"),
        ("let fresh = 1; fr|", "fresh", "rides"),
        ("read_p|", "read_parquet", "rides"),
        ("LazyFr|", "LazyFrame", "DataFrame"),
        ("rides.hei|", "height", "head"),
        ("rides.|", "select_sql", "empty"),
        ("rides.plot().|", "histogram", "height"),
        ("rides.clone().lazy()\n    .group_|", "group_by", "filter"),
        ('rides.lazy().select([col("a").su|', "sum", "mean"),
        ('rides.column("fare")?.|', "f64", "height"),
        ("zones.|", "push", "push_within_capacity"),
        ("zones.iter().map(|zone| zone.to_up|", "to_uppercase", "len"),
        ("if zones[0].is_em|", "is_empty", "len"),
        ("trip.|", "fare", "height"),
        ("trip.fare.sq|", "sqrt", "abs"),
        ("%time trip.to|", "total", "fare"),
        ("DataFrame::em|", "empty", "height"),
        ("JoinType::|", "Inner", "height"),
        ("taxi::|", "trips", "rides"),
        ("use std::collections::BTreeM|", "BTreeMap", "HashMap"),
        ("HashMap::with_|", "with_capacity", "new"),
        ("%%wri|", "%%writefile", "%who"),
    ],
)
def test_tab_completes(kernel, code, offered, left_out):
    matches = kernel.complete(code)
    assert offered in matches and left_out not in matches


@pytest.mark.parametrize("code", ['"rides.|', "// ri|", "nobody.|", "no::such::|", "}).|", "%%sh\nri|"])
def test_tab_may_offer_nothing(kernel, code):
    assert kernel.complete(code) == []


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("rid|es", ["let rides: DataFrame"]),
        ("rides.hei|ght()", ["fn height(&self) -> usize", "number of rows"]),
        ("rides.sample(0.5, |", ["fraction: f64, seed: u64", "without replacement"]),
        ("sql(|", ["fn sql(", "Spark SQL"]),
        ("zones.push|", ["fn push(&mut self", "Appends"]),
        ("trip.total|", ["fn total(&self) -> f64", "With the tip."]),
        ("Trip|", ["A paid ride."]),
        ("%timeit|", ["-n LOOPS"]),
    ],
)
def test_shift_tab_describes(kernel, code, said):
    text = kernel.inspect(code)
    assert all(words in text for words in said), text
