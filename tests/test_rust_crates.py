"""The crates that a cell can name: the runtime's own, and those of `:dep`."""

import json
import os
from pathlib import Path

import pytest
from frontend import write_crate

ROOT = Path(__file__).parent.parent
DATE = 'df!("day" => [chrono::NaiveDate::from_ymd_opt(2021, 3, 4).unwrap()])?.column("day")?.dtype().clone()'


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('serde_json::json!({"a": [1]})["a"][0].as_i64()', "Some(1)"),
        ("#[derive(serde::Serialize)] struct S { id: u8 } serde_json::to_string(&S { id: 1 })?.len()", "8"),
        (DATE, "Date"),
        ('regex::Regex::new("a+")?.find("baa").map(|found| found.len())', "Some(2)"),
        ("use rayon::prelude::*; (1..=4).into_par_iter().sum::<i32>()", "10"),
        ("use rand::Rng; rand::thread_rng().gen_range(3..4)", "3"),
        ('df!("a" => [1, 2], "b" => [3.0, 4.0])?.to_ndarray::<Float64Type>(IndexOrder::C)?[[0, 1]]', "3.0"),
        ("mod inner { pub fn one() -> f64 { ndarray::arr1(&[1.0]).sum() } } inner::one()", "1.0"),
        (
            """use linfa::prelude::*;
            let data = linfa::Dataset::new(ndarray::array![[1.0_f64], [2.0], [4.0]], ndarray::array![3.0, 6.0, 12.0]);
            linfa_linear::LinearRegression::new().fit(&data)?.params()[0].round()""",
            "3.0",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_the_runtimes_crates_are_at_hand(kernel, code, expected):
    assert kernel.run(code).value == expected


def test_their_values_carry_over(kernel):
    kernel.run("""
        let (grid, pattern) = (ndarray::Array2::<f64>::eye(2), regex::Regex::new("a")?);
        let (json, today) = (serde_json::json!([1]), chrono::Utc::now());
        let random = <rand::rngs::StdRng as rand::SeedableRng>::seed_from_u64(1);""")
    shown = "(grid.sum(), pattern.as_str(), json[0].as_u64(), today.timestamp() > 0, size_of_val(&random) > 0)"
    assert kernel.run(shown).value == '(2.0, "a", Some(1), true, true)'


def test_plotters_draws_series_and_text(own_kernel):
    own_kernel.run("use plotters::prelude::*;")
    figure = own_kernel.run("""evcxr_figure((300, 200), |root| {
        let mut chart = ChartBuilder::on(&root).caption("Waves", ("Fira Sans", 20)).x_label_area_size(20)
            .build_cartesian_2d(0.0..3.0, -1.0..1.0)?;
        chart.configure_mesh().draw()?;
        let points = || (0..30).map(|n| f64::from(n) / 10.0).map(|x| (x, x.sin()));
        chart.draw_series(LineSeries::new(points(), &RED))?.label("sine");
        chart.draw_series(AreaSeries::new(points(), 0.0, BLUE.mix(0.2)))?;
        chart.draw_series(points().map(|point| Circle::new(point, 2, GREEN)))?;
        chart.configure_series_labels().draw()?;
        Ok(())
    })""")
    (page,) = [display["text/html"] for display in figure.displays]
    assert all(part in page for part in ["Waves", "sine", "<polyline", "<polygon", "<circle"])


@pytest.mark.parametrize(
    "line",
    [
        ':dep chrono = "0.4" # dates',
        ':dep chrono = { version = "0.4", default_features = false } // dates',
        ':dep serde = { version = "1", features = ["derive"] }',
        "extern crate polars;",
        "#[macro_use] extern crate serde_json;",
    ],
)
def test_asking_for_one_of_them_builds_nothing(kernel, line):
    kernel.run(line)
    assert kernel.run(DATE).value == "Date"
    assert not any(child.name() == "cargo" for child in kernel.process.children(recursive=True))


def test_what_differs_is_said(kernel):
    assert 'which is not "0.30"' in kernel.run(':dep polars = "0.30"').printed
    assert (
        "without the feature `object`" in kernel.run(':dep polars = { version = "*", features = ["object"] }').printed
    )


def test_a_comment_about_tokio_builds_nothing(kernel):
    assert kernel.run("async { 1 }.await // no tokio").value == "1"
    assert "tokio" not in kernel.run(":show_deps").printed


@pytest.mark.parametrize(
    ("code", "feature"),
    [("Series::default().dot(&Series::default())", "dot_product"), ('col("a").str().to_titlecase()', "nightly")],
)
def test_a_method_behind_a_feature_that_is_off_says_so(kernel, code, feature):
    assert f"behind its feature `{feature}`" in kernel.fail(code)


def test_the_features_listed_as_off_are_off():
    listed = {line.split(":")[0] for line in (ROOT / "kernel/src/cells/polars-features.txt").read_text().splitlines()}
    messages = map(json.loads, Path(os.environ["OXBOOK_CARGO_MESSAGES"]).read_text().splitlines())
    (features,) = {tuple(own["features"]) for own in messages if own.get("target", {}).get("name") == "polars_plan"}
    assert listed.isdisjoint(features)


def test_the_methods_of_polars_user_guide_are_there(kernel):
    kernel.run(
        """let _ = (
        Expr::rolling_sum_by, Expr::ewm_mean_by, Expr::interpolate_by, Expr::is_last_distinct, Expr::hist,
        Expr::index_of::<Expr>, StringNameSpace::to_integer, StringNameSpace::contains_any, ListNameSpace::to_struct,
    );""".replace("StringNameSpace", "string::StringNameSpace")
    )
    code = 'let t = df!("a" => [1, 3])?; t.clone().lazy().merge_sorted((&t + &t)?.lazy(), ["a"], false)?.collect()?'
    assert kernel.run(code).rows == [["1"], ["2"], ["3"], ["6"]]


@pytest.mark.parametrize(
    ("code", "offered"),
    [
        ("serde_js|", "serde_json"),
        ("serde_json::from_s|", "from_str"),
        ("chrono::NaiveDate::from_y|", "from_ymd_opt"),
        ("ndarray::arr1(&[1.0]).sum_|", "sum_axis"),
        ("plotters::prelude::ChartB|", "ChartBuilder"),
    ],
)
def test_tab_knows_them(kernel, code, offered):
    assert offered in kernel.complete(code)


def test_shift_tab_knows_them(kernel):
    assert "fn from_str" in kernel.inspect("serde_json::from_str|")


def test_a_local_crate_can_be_a_dependency(kernel):
    write_crate(kernel.folder, "tips", "pub fn usual() -> u8 { 20 }")
    kernel.run("struct Own(u8); let own = Own(1);")
    assert kernel.run(':dep tips = { path = "tips" }\ntips::usual() + own.0').value == "21"
    assert kernel.complete("tips::us|") == ["usual"]
    (kernel.folder / "tips/src/lib.rs").write_text("pub fn usual() -> u8 { 30 }")
    assert kernel.run("tips::usual()").value == "30"


def test_a_crate_that_depends_on_one_of_them_shares_its_types(own_kernel):
    source = "pub fn day() -> chrono::NaiveDate { chrono::NaiveDate::default() }"
    write_crate(own_kernel.folder, "days", source, 'chrono = { version = "0.4", default-features = false }')
    assert "second copy" not in own_kernel.run(":offline 1\n:dep ./days").printed
    assert own_kernel.run('df!("day" => [days::day()])?').rows == [["1970-01-01"]]


def test_a_second_copy_is_announced(own_kernel):
    write_crate(own_kernel.folder, "regex", "pub struct Regex;")
    write_crate(own_kernel.folder, "finder", "pub use regex::Regex;", 'regex = { path = "../regex" }')
    assert "second copy of regex" in own_kernel.run(":dep ./finder").printed


def test_a_crate_that_cannot_serve_is_refused_and_forgotten(kernel):
    write_crate(kernel.folder, "broken", "pub fn wrong() -> u8 { true }")
    assert "mismatched types" in kernel.fail(":dep ./broken")
    write_crate(kernel.folder, "polars-core", "")
    write_crate(kernel.folder, "frames", "", 'polars-core = { path = "../polars-core" }')
    assert "depends on polars" in kernel.fail(":dep ./frames")
    assert kernel.run(':dep polars = "0.55"\ndf!("a" => [1])?.height()').value == "1"


def test_a_long_compile_shows_progress_and_can_be_interrupted(kernel):
    write_crate(kernel.folder, "slow", "")
    (kernel.folder / "slow/build.rs").write_text("fn main() { std::thread::sleep(std::time::Duration::from_secs(6)); }")
    reply = kernel.attempt(":dep ./slow", interrupt_on="display_data")
    assert "Compiling" in reply.displays[0]["text/plain"] and "Interrupted" in reply.error
    assert kernel.run("1 + 1").value == "2"
