//! Answers `DESCRIBE` and `SHOW CREATE TABLE`.

use std::collections::BTreeMap;
use std::path::Path;

use oxbook_data::catalog::{Catalog, same_name};
use oxbook_data::{Definition, Limit, Part, described};
use polars::prelude::*;

use super::{planner_for, stored};
use crate::error::{Error, Result};
use crate::function;
use crate::lower::{Attribute, Relation};
use crate::parse::statement::TableName;
use crate::parse::statement::reader::{CATALOG, quoted};
use crate::parse::statement::show::Describe;
use crate::value::Type;

/// A name, a type and a comment.
type Line = (String, String, Option<String>);

pub fn run(describe: Describe, catalog: &Catalog) -> Result<DataFrame> {
    let mut planner = planner_for(catalog);
    let lines = match describe {
        Describe::Query(query) => columns(&planner.query(&query)?, &Definition::default()),
        Describe::Table { table, is_extended } => {
            let rows = planner.table_named(&table, None)?;
            match stored(&table, catalog)? {
                Some((definition, folder)) => {
                    let mut lines = with_partitions(columns(&rows, &definition), &definition);
                    if is_extended {
                        lines.extend(details(&table, &definition, &folder, catalog));
                    }
                    lines.extend(defaults(&rows, &definition));
                    lines
                }
                None => columns(&rows, &Definition::default()),
            }
        }
        Describe::Column(table, column) => {
            let lines = columns(
                &planner.table_named(&table, None)?,
                &stored(&table, catalog)?.unwrap_or_default().0,
            );
            let found = lines
                .into_iter()
                .find(|(name, ..)| same_name(name, &column.value));
            let missing = || {
                Error::new(format!("The table has no column `{}`.", column.value)).at(column.span)
            };
            let (name, ty, comment) = found.ok_or_else(missing)?;
            let comment = comment.unwrap_or_else(|| "NULL".into());
            return Ok(
                df!("info_name" => ["col_name", "data_type", "comment"], "info_value" => [name, ty, comment])?,
            );
        }
        Describe::Database { name, is_extended } => {
            let (remarks, folder) = catalog.warehouse().describe_database(&name.value)?;
            let mut names = vec!["Catalog Name", "Namespace Name", "Comment", "Location"];
            let mut values = vec![
                CATALOG.into(),
                name.value.to_lowercase(),
                remarks.comment.unwrap_or_default(),
                url(&folder),
            ];
            if is_extended {
                let pairs: Vec<_> = remarks
                    .properties
                    .iter()
                    .map(|(key, value)| format!("({key},{value})"))
                    .collect();
                names.push("Properties");
                values.push(if pairs.is_empty() {
                    String::new()
                } else {
                    format!("({})", pairs.join(", "))
                });
            }
            return Ok(df!("info_name" => names, "info_value" => values)?);
        }
        Describe::Function(name) => {
            let own = &name.name.value;
            let text = match planner.sql_function(&name)? {
                Some((_, function)) => format!("{own}{}", function.definition),
                None => {
                    match crate::describe(&format!("{own}("), 0, crate::Dialect::Spark, catalog) {
                        Some(text) => text,
                        None => function::require(own).map(|_| String::new())?,
                    }
                }
            };
            return Ok(df!("function_desc" => text.lines().collect::<Vec<_>>())?);
        }
    };
    let (names, types, comments): (Vec<_>, Vec<_>, Vec<_>) = lines.into_iter().collect();
    Ok(df!("col_name" => names, "data_type" => types, "comment" => comments)?)
}

fn url(folder: &Path) -> String {
    format!("file:{}", folder.display())
}

fn limits<'a>(
    definition: &'a Definition,
    column: &'a str,
    path: &'a [Part],
) -> impl Iterator<Item = Limit> + 'a {
    let own = definition
        .constraints
        .iter()
        .filter(move |own| own.column == column && own.path == path);
    own.map(|constraint| constraint.limit)
}

fn max_length(definition: &Definition, column: &str, path: &[Part]) -> Option<u64> {
    limits(definition, column, path).find_map(|limit| match limit {
        Limit::MaxLength(most) => Some(most),
        Limit::NotNull => None,
    })
}

fn columns(rows: &Relation, definition: &Definition) -> Vec<Line> {
    let line = |column: &Attribute| {
        let ty = max_length(definition, &column.name, &[])
            .map_or(column.value.ty.to_string(), |most| {
                format!("varchar({most})")
            });
        (
            column.name.clone(),
            ty,
            definition.column_comments.get(&column.name).cloned(),
        )
    };
    rows.visible().map(line).collect()
}

fn line(name: &str, value: impl Into<String>) -> Line {
    (name.into(), value.into(), Some(String::new()))
}

fn with_partitions(mut lines: Vec<Line>, definition: &Definition) -> Vec<Line> {
    let keys: Vec<_> = lines
        .iter()
        .filter(|(name, ..)| definition.partitioned_by.contains(name))
        .cloned()
        .collect();
    if !keys.is_empty() {
        lines.push(line("# Partition Information", ""));
        lines.push((
            "# col_name".into(),
            "data_type".into(),
            Some("comment".into()),
        ));
        lines.extend(keys);
    }
    lines
}

fn defaults(rows: &Relation, definition: &Definition) -> Vec<Line> {
    let with_default = |(name, ty, _): Line| {
        let sql = definition.defaults.get(&name)?.clone();
        Some((name, ty, Some(sql)))
    };
    let title = [line("", ""), line("# Column Default Values", "")];
    let title = title
        .into_iter()
        .filter(|_| !definition.defaults.is_empty());
    title
        .chain(
            columns(rows, definition)
                .into_iter()
                .filter_map(with_default),
        )
        .collect()
}

fn details(
    table: &TableName,
    definition: &Definition,
    folder: &Path,
    catalog: &Catalog,
) -> Vec<Line> {
    let name = table
        .within(catalog.warehouse().current_database())
        .to_lowercase();
    let (database, name) = name.split_once('.').unwrap_or_default();
    let mut lines = vec![
        line("", ""),
        line("# Detailed Table Information", ""),
        line("Catalog", CATALOG),
        line("Database", database),
        line("Table", name),
    ];
    match (
        &definition.view,
        definition.external.as_ref().map(described),
    ) {
        (Some(view), _) => lines.extend([line("Type", "VIEW"), line("View Text", &view.sql)]),
        (_, Some((format, options))) => {
            let path = options.last().map_or("", |(_, path)| path);
            lines.extend([
                line("Type", "EXTERNAL"),
                line("Provider", format),
                line("Location", path),
            ]);
        }
        _ => lines.extend([
            line("Type", "MANAGED"),
            line("Provider", "parquet"),
            line("Location", url(folder)),
        ]),
    }
    lines.extend(
        definition
            .remarks
            .comment
            .iter()
            .map(|text| line("Comment", text)),
    );
    let properties = definition.remarks.properties.iter();
    let pairs: Vec<_> = properties
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    if !pairs.is_empty() {
        lines.push(line("Table Properties", format!("[{}]", pairs.join(", "))));
    }
    lines
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
}

fn name(text: &str) -> String {
    let is_plain = !text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain && !text.is_empty() {
        text.into()
    } else {
        quoted(text)
    }
}

fn on_lines(items: impl Iterator<Item = String>) -> String {
    format!("(\n  {})", items.collect::<Vec<_>>().join(",\n  "))
}

fn pairs<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    on_lines(pairs.map(|(key, value)| format!("{} = {}", literal(key), literal(value))))
}

/// A type with its constraints, as `CREATE TABLE` takes it.
fn declared(ty: &Type, definition: &Definition, column: &str, path: &[Part]) -> String {
    let within =
        |ty: &Type, parts: &[Part]| declared(ty, definition, column, &[path, parts].concat());
    let entry = |ty: &Type, field: &str| within(ty, &[Part::Items, Part::Field(field.into())]);
    let spelt = match ty {
        Type::Array(item) => format!("ARRAY<{}>", within(item, &[Part::Items])),
        Type::Map(key, value) => format!("MAP<{}, {}>", entry(key, "key"), entry(value, "value")),
        Type::Struct(fields) => {
            let field = |(own, ty): &(String, Type)| {
                format!("{}: {}", name(own), within(ty, &[Part::Field(own.clone())]))
            };
            format!(
                "STRUCT<{}>",
                fields.iter().map(field).collect::<Vec<_>>().join(", ")
            )
        }
        _ => max_length(definition, column, path).map_or(ty.to_string().to_uppercase(), |most| {
            format!("VARCHAR({most})")
        }),
    };
    match limits(definition, column, path).any(|limit| limit == Limit::NotNull) {
        true => spelt + " NOT NULL",
        false => spelt,
    }
}

pub fn create_statement(table: &TableName, catalog: &Catalog) -> Result<String> {
    let rows = planner_for(catalog).table_named(table, None)?;
    let Some((definition, _)) = stored(table, catalog)? else {
        return Err(table.error("Only a permanent table or view has a statement to show."));
    };
    let column = |column: &Attribute| {
        let after = |word: &str, texts: &BTreeMap<String, String>, spell: fn(&str) -> String| {
            texts
                .get(&column.name)
                .map(|text| format!(" {word} {}", spell(text)))
                .unwrap_or_default()
        };
        let ty = match definition.view {
            Some(_) => String::new(),
            None => format!(
                " {}",
                declared(&column.value.ty, &definition, &column.name, &[])
            ),
        };
        let default = after("DEFAULT", &definition.defaults, str::to_owned);
        format!(
            "{}{ty}{default}{}",
            name(&column.name),
            after("COMMENT", &definition.column_comments, literal)
        )
    };
    let full = table
        .within(catalog.warehouse().current_database())
        .to_lowercase();
    let columns = on_lines(rows.visible().map(column));
    let mut lines = match (
        &definition.view,
        definition.external.as_ref().map(described),
    ) {
        (Some(_), _) => vec![format!("CREATE VIEW {full} {columns}")],
        (_, external) => {
            let format = external.as_ref().map_or("parquet", |(format, _)| format);
            let options = external
                .as_ref()
                .map(|(_, options)| format!("OPTIONS {}", pairs(options.iter().copied())));
            [
                format!("CREATE TABLE {CATALOG}.{full} {columns}"),
                format!("USING {format}"),
            ]
            .into_iter()
            .chain(options)
            .collect()
        }
    };
    if !definition.partitioned_by.is_empty() {
        lines.push(format!(
            "PARTITIONED BY ({})",
            definition.partitioned_by.join(", ")
        ));
    }
    let remarks = &definition.remarks;
    lines.extend(
        remarks
            .comment
            .iter()
            .map(|text| format!("COMMENT {}", literal(text))),
    );
    if !remarks.properties.is_empty() {
        let properties = remarks
            .properties
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()));
        lines.push(format!("TBLPROPERTIES {}", pairs(properties)));
    }
    lines.extend(
        definition
            .view
            .iter()
            .map(|view| format!("AS {}", view.sql)),
    );
    Ok(lines.join("\n") + "\n")
}
