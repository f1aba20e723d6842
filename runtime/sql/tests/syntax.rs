//! What a recorded query cannot show of the syntax: every keyword as a name, parameters as names, and limits.

use oxbook_data::catalog::{Catalog, Parameter, Variable};
use polars::prelude::*;
use sqlparser::keywords::ALL_KEYWORDS;

/// The first column of the last result, as text.
fn run(sql: &str, catalog: &mut Catalog) -> Result<Vec<String>, String> {
    let plan = oxbook_sql::execute(sql, catalog).map_err(|error| error.to_string())?;
    let frame =
        oxbook_data::collect(plan.ok_or("no result")?).map_err(|error| error.to_string())?;
    let first = frame.columns()[0].cast(&DataType::String).unwrap();
    let values = first.str().unwrap().iter();
    Ok(values
        .map(|value| value.unwrap_or("NULL").to_owned())
        .collect())
}

/// Each use of `@` as a name, and the words that keep their own meaning there.
const USES: &[(&str, &str)] = &[
    ("SELECT @ FROM @", "FALSE FROM NOT TRUE"),
    ("SELECT k, @, k j FROM `@`", "FALSE TRUE"),
    ("SELECT @ + 1 AS a, 1 + @ AS b FROM `@`", "FALSE NOT TRUE"),
    ("SELECT @ AS a, @ * 2 AS b FROM `@`", "FALSE FROM TRUE"),
    (
        "SELECT max(@) AS a, coalesce(@, @) AS b FROM `@` GROUP BY @",
        "",
    ),
    (
        "SELECT k FROM `@` WHERE @ = 1 AND k < @ OR @ IS NULL ORDER BY @",
        "FALSE NOT TRUE",
    ),
    (
        "SELECT k FROM `@` WHERE @ IN (1, @) AND @ BETWEEN 1 AND 2 ORDER BY @ DESC, k",
        "FALSE NOT TRUE WHERE",
    ),
    (
        "SELECT CASE WHEN @ > 1 THEN @ ELSE CAST(@ AS INT) END AS a FROM `@`",
        "FALSE NOT TRUE",
    ),
    (
        "SELECT sum(k) OVER (PARTITION BY @ ORDER BY @) AS a FROM `@`",
        "NOT",
    ),
    ("SELECT @.@, a.@ FROM `@` JOIN `@` a USING (@)", ""),
    ("SELECT 1 AS @, 2 AS @ FROM `@`", ""),
    (
        "SELECT 1 @, abs(k) @ FROM `@`",
        "AS EXCEPT INTERSECT MINUS UNION",
    ),
    (
        "SELECT @.k FROM `@` AS @ JOIN @ b ON @.k = b.k",
        "LATERAL VALUES",
    ),
    (
        "SELECT @.k FROM `@` @ WHERE k > 1",
        "ANTI AS CROSS EXCEPT FULL INNER INTERSECT JOIN LATERAL LEFT MINUS NATURAL ON RIGHT SEMI UNION USING",
    ),
    (
        "SELECT @.* FROM (SELECT 1 k) @, @ b",
        "ANTI AS CROSS FULL INNER JOIN LATERAL LEFT NATURAL ON RIGHT SEMI USING VALUES",
    ),
    ("WITH @ (@) AS (SELECT 1) SELECT * FROM @ WHERE true", ""),
    ("SELECT transform(array(1), @ -> @) AS a", "FALSE NULL TRUE"),
    (
        "FROM @ |> SET @ = 1 |> WHERE @ > 0 |> SELECT @ |> AS @",
        "FALSE TRUE",
    ),
];

#[test]
fn a_keyword_is_a_name_where_it_can_mean_nothing_else() {
    let columns = |word: &str, text: &str| {
        let catalog = &mut Catalog::default();
        let frame = df!(word => [1], "k" => [2]).unwrap().lazy();
        catalog.set_variable(word, Some(Variable::Frame(Box::new(frame))));
        let plan = oxbook_sql::execute(&text.replace('@', word), catalog).ok()?;
        let schema = plan?.collect_schema().ok()?;
        Some(
            schema
                .iter_names()
                .map(ToString::to_string)
                .collect::<Vec<_>>(),
        )
    };
    let mut failures = Vec::new();
    for (text, reserved) in USES {
        let expected = columns("plain", text).unwrap();
        let differs = |word: &&str| {
            let expected = expected.iter().map(|name| name.replace("plain", word));
            columns(word, text) != Some(expected.collect())
        };
        let words = ALL_KEYWORDS
            .iter()
            .copied()
            .filter(|word| !word.contains('-'));
        let refused: Vec<_> = words.filter(differs).collect();
        if refused.join(" ") != *reserved {
            failures.push(format!("{text}\n    {}", refused.join(" ")));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn with_text(name: &str, text: &str, catalog: &mut Catalog) {
    catalog.set_variable(
        name,
        Some(Variable::Parameter(Parameter::Text(text.into()))),
    );
}

#[test]
fn a_parameter_can_be_a_name_but_never_sql() {
    let catalog = &mut Catalog::default();
    with_text("source", "rides", catalog);
    with_text("column", "`the fare`", catalog);
    with_text("summary", "max", catalog);
    let query = "SELECT IDENTIFIER(:summary)(IDENTIFIER(:source || '.' || :column)) FROM IDENTIFIER(:source)";
    let view = "CREATE OR REPLACE TEMP VIEW IDENTIFIER(:source) (`the fare`) AS VALUES 2, 7";
    assert_eq!(run(&format!("{view}; {query}"), catalog).unwrap(), ["7"]);

    let kept = format!("CREATE TEMP VIEW kept AS {query}; CACHE TABLE kept; TABLE kept");
    assert_eq!(run(&kept, catalog).unwrap(), ["7"]);
    with_text("summary", "min", catalog);
    assert_eq!(
        run(&format!("{view}, 9; TABLE kept"), catalog).unwrap(),
        ["9"]
    );

    for text in [
        "rides WHERE false",
        "(SELECT 1)",
        "rides; DROP VIEW kept",
        "rides`",
    ] {
        with_text("source", text, catalog);
        let error = run("FROM IDENTIFIER(:source)", catalog).unwrap_err();
        assert!(error.starts_with("IDENTIFIER takes a name"), "{error}");
    }
}

#[test]
fn a_pipe_can_be_the_query_of_a_statement() {
    let catalog = &mut Catalog::default();
    let pipe = "FROM range(5) |> WHERE id > 2 |> AGGREGATE sum(id) AS total";
    for statement in ["CREATE TEMP VIEW v AS", "DROP VIEW v; CACHE TABLE v AS"] {
        assert_eq!(
            run(&format!("{statement} {pipe}; FROM v"), catalog).unwrap(),
            ["7"]
        );
    }
    assert_eq!(
        run(&format!("DESCRIBE {pipe}"), catalog).unwrap(),
        ["total"]
    );
}

#[test]
fn deep_queries_work_up_to_their_limits() {
    let piped = |count| format!("SELECT 0 AS n{}", " |> SET n = n + 1".repeat(count));
    let correlated = |count| {
        let around = |inner, _| {
            format!(
                "SELECT 1 AS n FROM (SELECT * FROM range(2) a WHERE id = k) b(k) WHERE EXISTS ({inner})"
            )
        };
        let inner = (0..count - 1).fold("SELECT k".to_owned(), around);
        format!("SELECT count(*) FROM range(3) t(k) WHERE EXISTS ({inner})")
    };
    let derived = format!(
        "SELECT (SELECT n FROM {}(SELECT id n){}) FROM range(7, 8)",
        "(SELECT * FROM ".repeat(50),
        ")".repeat(50)
    );
    let check = move || {
        let catalog = &mut Catalog::default();
        assert_eq!(run(&piped(200), catalog).unwrap(), ["200"]);
        assert!(
            run(&piped(201), catalog)
                .unwrap_err()
                .contains("200 pipe operators")
        );
        assert_eq!(run(&correlated(3), catalog).unwrap(), ["2"]);
        assert!(
            run(&correlated(9), catalog)
                .unwrap_err()
                .contains("nest 8 deep")
        );
        assert_eq!(run(&derived, catalog).unwrap(), ["7"]);
    };
    // As deep a stack as the worker has.
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    thread.spawn(check).unwrap().join().unwrap();
}
