//! The entries as text: for Shift-Tab, `DESCRIBE FUNCTION` and the page of functions.

use super::{Body, FAMILIES, Function, find, missing, names};

fn usage(name: &str, function: &Function) -> String {
    let clause = match function.body() {
        Body::Ordered(_) => " [WITHIN GROUP (ORDER BY …)]",
        Body::Window(_) => " OVER (…)",
        _ => "",
    };
    format!("{name}({}){clause}", function.parameter_list())
}

pub fn describe(name: &str) -> Option<String> {
    let function = find(name)?;
    let name = name.to_lowercase();
    let (query, result) = function.example;
    let mut text = format!(
        "{}\n{}\nExample: SELECT {query}\nResult: {result}",
        usage(&name, function),
        function.about
    );
    let others: Vec<_> = function
        .names
        .iter()
        .copied()
        .filter(|other| *other != name)
        .collect();
    if !others.is_empty() {
        text += &format!("\nOther names: {}", others.join(", "));
    }
    Some(text)
}

/// Code within a Markdown table.
fn code(text: &str) -> String {
    match text {
        "" => "an empty string".into(),
        _ => format!("`{}`", text.replace('|', "\\|")),
    }
}

fn table_row(function: &Function) -> String {
    let mut call = code(&usage(function.name(), function));
    let aliases: Vec<_> = function.names[1..]
        .iter()
        .map(|alias| code(alias))
        .collect();
    if !aliases.is_empty() {
        call += &format!(", also {}", aliases.join(", "));
    }
    let (query, result) = function.example;
    format!(
        "| {call} | {} | {} gives {} |\n",
        function.about,
        code(query),
        code(result)
    )
}

/// Every family's functions, as Markdown.
pub fn reference() -> String {
    let mut page = format!("There are {} names.\n", names().len());
    for (family, functions) in FAMILIES {
        page += &format!(
            "\n### {family}\n\n| Function | What it gives | Example |\n| --- | --- | --- |\n"
        );
        page.extend(functions.iter().map(table_row));
    }
    page + &missing::reference()
}

#[cfg(test)]
mod tests {
    use oxbook_data::catalog::Catalog;

    use super::super::{BY_NAME, functions};
    use crate::error::Result;
    use crate::lower::Relation;
    use crate::resolve::Planner;
    use crate::value::{Type, column};

    /// Values are parted by commas, and rows by semicolons.
    fn answer(example: &str) -> Result<String> {
        let catalog = Catalog::default();
        let query = crate::parse::query(&format!("SELECT {example}"))?;
        let result = Planner::new(&catalog, catalog.parameters()).query(&query)?;
        let texts = result
            .columns
            .iter()
            .map(|column| column.value.cast(&Type::String));
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let frame = Relation::project(result.frame, texts.iter().map(|text| ("text", text))).frame;
        let frame = oxbook_data::collect(frame.prepare()?)?;
        let mut rows = vec![Vec::new(); frame.height()];
        for values in frame.columns() {
            for (row, value) in rows
                .iter_mut()
                .zip(column::read(values.as_materialized_series())?)
            {
                row.push(
                    value
                        .present()
                        .map_or("NULL", |value| value.text())
                        .to_owned(),
                );
            }
        }
        Ok(rows
            .iter()
            .map(|row| row.join(", "))
            .collect::<Vec<_>>()
            .join("; "))
    }

    #[test]
    fn every_example_gives_its_result() {
        let wrong: Vec<_> = functions()
            .filter_map(|function| {
                let (example, expected) = function.example;
                let got = answer(example).unwrap_or_else(|error| error.to_string());
                (got != expected).then(|| format!("{example}: {got}, not {expected}"))
            })
            .collect();
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    #[test]
    fn every_example_calls_its_function() {
        for function in functions() {
            assert!(
                function.example.0.contains(function.name()),
                "{}",
                function.name()
            );
        }
    }

    #[test]
    fn no_name_is_taken_twice() {
        assert_eq!(
            functions()
                .map(|function| function.names.len())
                .sum::<usize>(),
            BY_NAME.len()
        );
        for name in BY_NAME.keys() {
            assert!(super::missing::refusal(name).is_none(), "{name}");
        }
    }
}
