//! What a recorded query cannot show of the syntax: every keyword as a name, parameters as names, and limits.

use oxbook_data::catalog::{Catalog, Parameter, Variable};
use polars::prelude::*;
use sqlparser::keywords::ALL_KEYWORDS;

/// The first column of the last result, as text.
fn run(sql: &str, catalog: &mut Catalog) -> Result<Vec<String>, String> {
    let plan = oxbook_sql::execute(sql, catalog).map_err(|error| error.to_string())?;
    let frame = oxbook_data::collect(plan.ok_or("no result")?).map_err(|error| error.to_string())?;
    let first = frame.columns()[0].cast(&DataType::String).unwrap();
    let values = first.str().unwrap().iter();
    Ok(values.map(|value| value.unwrap_or("NULL").to_owned()).collect())
}

/// Each use of `@` as a name, and the words that cannot stand there.
const USES: &[(&str, &str)] = &[
    ("SELECT @ FROM @", ""),
    ("SELECT k, @, k j FROM `@`", ""),
    ("SELECT @ + 1 AS a, 1 + @ AS b FROM `@`", ""),
    ("SELECT @ AS a, @ * 2 AS b FROM `@`", ""),
    ("SELECT max(@) AS a, coalesce(@, @) AS b FROM `@` GROUP BY @", ""),
    ("SELECT k FROM `@` WHERE @ = 1 AND k < @ OR @ IS NULL ORDER BY @", ""),
    ("SELECT k FROM `@` WHERE @ IN (1, @) AND @ BETWEEN 1 AND 2 ORDER BY @ DESC, k", ""),
    ("SELECT CASE WHEN @ > 1 THEN @ ELSE CAST(@ AS INT) END AS a FROM `@`", ""),
    ("SELECT sum(k) OVER (PARTITION BY @ ORDER BY @) AS a FROM `@`", ""),
    ("SELECT @.@, a.@ FROM `@` JOIN `@` a USING (@)", ""),
    ("SELECT 1 AS @, 2 AS @ FROM `@`", ""),
    ("SELECT 1 @, abs(k) @ FROM `@`", ""),
    ("SELECT @.k FROM `@` AS @ JOIN @ b ON @.k = b.k", ""),
    ("SELECT @.k FROM `@` @ WHERE k > 1", ""),
    ("SELECT @.* FROM (SELECT 1 k) @, @ b", ""),
    ("WITH @ (@) AS (SELECT 1) SELECT * FROM @ WHERE true", ""),
    ("SELECT transform(array(1), @ -> @) AS a", ""),
    ("FROM @ |> SET @ = 1 |> WHERE @ > 0 |> SELECT @ |> AS @", ""),
];

#[test]
fn a_keyword_is_a_name_wherever_spark_allows() {
    let columns = |word: &str, text: &str| {
        let catalog = &mut Catalog::default();
        let frame = df!(word => [1], "k" => [2]).unwrap().lazy();
        catalog.set_variable(word, Some(Variable::Frame(Box::new(frame))));
        run(&format!("DESCRIBE QUERY {}", text.replace('@', word)), catalog)
    };
    let mut failures = Vec::new();
    for (text, reserved) in USES {
        let expected = columns("plain", text).unwrap();
        let differs = |word: &&str| {
            let expected = expected.iter().map(|name| name.replace("plain", word));
            columns(word, text) != Ok(expected.collect())
        };
        let words = ALL_KEYWORDS.iter().copied().filter(|word| !word.contains('-'));
        let refused: Vec<_> = words.filter(differs).collect();
        if refused.join(" ") != *reserved {
            failures.push(format!("{text}\n    {}", refused.join(" ")));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}
