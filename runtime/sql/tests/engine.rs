//! What Spark's answers cannot show: limits, pushdown, the catalog, and the page of functions.

use oxbook_data::catalog::{Catalog, Variable};
use polars::prelude::*;
use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;

fn run(sql: &str, catalog: &mut Catalog) -> Result<Vec<String>, String> {
    let work = || {
        let Some(plan) = oxbook_sql::execute(sql, catalog).map_err(|error| error.to_string())?
        else {
            return Ok(Vec::new());
        };
        let first = oxbook_data::collect(plan).unwrap().columns()[0]
            .cast(&DataType::String)
            .unwrap();
        Ok(first
            .str()
            .unwrap()
            .iter()
            .map(|value| value.unwrap_or("NULL").to_owned())
            .collect())
    };
    // As deep a stack as the worker has.
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(256 << 20)
            .spawn_scoped(scope, work)
            .unwrap()
            .join()
            .unwrap()
    })
}

fn alone(sql: &str) -> Result<Vec<String>, String> {
    run(sql, &mut Catalog::default())
}

fn bind(catalog: &mut Catalog, name: &str, frame: PolarsResult<DataFrame>) {
    catalog.set_variable(name, Some(Variable::Frame(Box::new(frame.unwrap().lazy()))));
}

#[test]
fn long_lists_work() {
    let items: Vec<_> = (0..5_000).map(|item| (item * 3).to_string()).collect();
    assert_eq!(
        alone(&format!(
            "SELECT count(*) FROM range(30000) WHERE id IN ({})",
            items.join(", ")
        ))
        .unwrap(),
        ["5000"]
    );
    let branches: String = (0..500)
        .map(|branch| format!("WHEN id = {branch} THEN {} ", branch * 2))
        .collect();
    assert_eq!(
        alone(&format!(
            "SELECT sum(CASE {branches} ELSE 0 END) FROM range(600)"
        ))
        .unwrap(),
        ["249500"]
    );
}

#[test]
fn what_is_past_a_limit_is_refused() {
    for (sql, said) in [
        (
            format!("SELECT {}1{}", "(".repeat(50_000), ")".repeat(50_000)),
            "200",
        ),
        (format!("SELECT 1{}", " + 1".repeat(100_000)), "2000"),
        (format!("SELECT {}true", "NOT ".repeat(100_000)), ""),
        (
            format!("SELECT 1{}", " UNION ALL SELECT 1".repeat(40_000)),
            "2000",
        ),
        (format!("SELECT '{}'", "x".repeat(1 << 20)), "1 MiB"),
    ] {
        let error = alone(&sql).unwrap_err();
        assert!(error.contains(said) && error.len() < 300, "{error}");
    }
}

#[test]
fn filters_columns_and_partitions_reach_the_scan() {
    let folder = tempfile::tempdir().unwrap();
    for year in [2015, 2018] {
        let rows = df!("Fare" => [7.5, 30.0], "tip" => [1, 2], "note" => ["a", "b"]).unwrap();
        oxbook_data::write_parquet(
            rows.lazy(),
            &folder.path().join(format!("year={year}/part.parquet")),
        )
        .unwrap();
    }
    let mut catalog = Catalog::default();
    run(
        &format!(
            "CREATE TEMP VIEW v AS SELECT * FROM parquet.`{}`",
            folder.path().display()
        ),
        &mut catalog,
    )
    .unwrap();
    let query = "SELECT sum(tip) FROM (SELECT * FROM v) x WHERE fare > 10 AND year = 2018";
    let plan = run(&format!("EXPLAIN {query}"), &mut catalog)
        .unwrap()
        .join("\n");
    assert!(
        plan.contains("SELECTION") && !plan.contains("FILTER") && !plan.contains("PROJECT */"),
        "{plan}"
    );
    assert!(
        plan.contains("year=2018") && !plan.contains("year=2015") && !plan.contains("note"),
        "{plan}"
    );
    assert_eq!(run(query, &mut catalog).unwrap(), ["2"]);
}

#[test]
fn a_cached_view_holds_its_rows_until_its_tables_change() {
    let catalog = &mut Catalog::default();
    bind(catalog, "base", df!("a" => [1]));
    let views = "CREATE TEMP VIEW mid AS SELECT a FROM base; CREATE TEMP VIEW top AS SELECT a + 1 b FROM mid";
    run(&format!("{views}; CACHE TABLE top"), catalog).unwrap();
    let is_computed = |catalog: &mut Catalog| {
        run("EXPLAIN SELECT * FROM top", catalog)
            .unwrap()
            .concat()
            .contains('+')
    };
    assert!(!is_computed(catalog));
    bind(catalog, "base", df!("a" => [5]));
    assert_eq!(run("TABLE top", catalog).unwrap(), ["6"]);
    for release in ["UNCACHE TABLE top", "REFRESH TABLE top", "CLEAR CACHE"] {
        run(&format!("CACHE TABLE top; {release}"), catalog).unwrap();
        assert!(is_computed(catalog), "{release}");
    }
    assert!(
        run("CACHE TABLE tpo", catalog)
            .unwrap_err()
            .contains("`top`")
    );
}

#[test]
fn the_catalog_lists_and_describes() {
    let catalog = &mut Catalog::default();
    bind(catalog, "rides", df!("fare" => [1.5], "zone" => ["a"]));
    assert_eq!(run("DESCRIBE rides", catalog).unwrap(), ["fare", "zone"]);
    assert_eq!(
        run("SHOW FUNCTIONS LIKE 'upp*|lower'", catalog).unwrap(),
        ["lower", "upper"]
    );
    assert!(run("SHOW FUNCTIONS", catalog).unwrap().len() >= 250);
    assert!(
        run(
            "CACHE TABLE few AS SELECT 1; DROP VIEW few; TABLE few",
            catalog
        )
        .unwrap_err()
        .contains("Unknown table")
    );
}

#[test]
fn the_page_of_functions_is_current() {
    const PAGE: &str = "../../docs/functions.md";
    const HEADING: &str = "## Functions\n\n";
    let page = std::fs::read_to_string(PAGE).unwrap();
    let current = [
        page.split_once(HEADING).unwrap().0,
        HEADING,
        &oxbook_sql::function_reference(),
    ]
    .concat();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(PAGE, current).unwrap();
    }
    assert!(page == current, "Run the tests with UPDATE_DOCS=1");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_condition_parts_the_rows_in_three(
        condition in "(NOT )?(a|b|a \\+ b|a / b|a % b|NULL) (=|<|>=|<>|<=>) (a|b|0|'1'|NULL)( (AND|OR) (a|b) (NOT )?IN \\(1, (2|NULL)\\))?"
    ) {
        let catalog = &mut Catalog::default();
        bind(catalog, "t", df!("a" => [Some(1), None, Some(-2), Some(0), Some(i32::MAX)], "b" => [Some(1), Some(2), None, Some(0), Some(1)]));
        let parts = ["({})", "NOT ({})", "({}) IS NULL"].map(|part| format!("SELECT a FROM t WHERE {}", part.replace("{}", &condition)));
        prop_assert_eq!(run(&parts.join(" UNION ALL "), catalog).unwrap().len(), 5);
    }

    #[test]
    fn any_text_is_answered_or_refused(
        words in "SELECT ((FROM|WHERE|GROUP BY|ORDER BY|OVER|AS|IN|CASE|WHEN|END|range\\(2\\)|id|sum|1|'é'|NULL|[-(),.*`\\[\\]]) ){1,9}"
    ) {
        let _ = alone(&words);
    }
}
