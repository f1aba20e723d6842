//! Finds what a name refers to.

use oxbook_data::catalog::same_name;
use oxbook_data::suggestion;
use sqlparser::ast::Ident;
use sqlparser::tokenizer::Span;

use super::{Clause, Resolved, Resolver};
use crate::error::{Error, Result};
use crate::function::collection;
use crate::lower::Attribute;
use crate::parse::statement::reader::is_catalog;

/// What Spark calls an alias that is read later in its own select list.
pub const LATERAL_ALIAS: &str = "lateralAliasReference";

fn dotted(parts: &[Ident]) -> String {
    parts
        .iter()
        .map(|part| part.value.as_str())
        .collect::<Vec<_>>()
        .join(".")
}

fn ambiguous(name: &str, choices: impl Iterator<Item = String>) -> Error {
    let choices: Vec<_> = choices.map(|choice| format!("`{choice}`")).collect();
    Error::new(format!(
        "`{name}` is ambiguous: it could be {}. Qualify or rename one.",
        choices.join(" or ")
    ))
}

fn qualified(column: &Attribute) -> String {
    column.table.as_ref().map_or(column.name.clone(), |table| {
        format!("{table}.{}", column.name)
    })
}

pub fn outer_name(column: &Attribute) -> String {
    format!("outer({})", qualified(column))
}

pub fn is_in_table(column: &Attribute, table: &str) -> bool {
    column
        .table
        .as_ref()
        .is_some_and(|own| same_name(own, table))
}

/// `qualifier` is nothing, a table, or a table after its database and perhaps its catalog.
pub fn is_reached_by(column: &Attribute, qualifier: &[Ident]) -> bool {
    let is_in = |database: &Ident, table: &Ident| {
        is_in_table(column, &table.value)
            && column
                .database
                .iter()
                .any(|own| same_name(own, &database.value))
    };
    match qualifier {
        [] => !column.is_hidden,
        [table] => is_in_table(column, &table.value),
        [database, table] => is_in(database, table),
        [catalog, database, table] => is_catalog(catalog) && is_in(database, table),
        _ => false,
    }
}

/// The column that `parts` starts with, and how many of them name it. The rest are fields.
pub fn find<'c>(
    columns: &'c [Attribute],
    parts: &[Ident],
) -> Result<Option<(&'c Attribute, usize)>> {
    for used in (1..=parts.len().min(4)).rev() {
        let is_reached = |column: &Attribute| is_reached_by(column, &parts[..used - 1]);
        let found: Vec<_> = columns
            .iter()
            .filter(|column| is_reached(column) && same_name(&column.name, &parts[used - 1].value))
            .collect();
        match found[..] {
            [] => {}
            [first, ..] if found.iter().all(|other| other.id == first.id) => {
                return Ok(Some((first, used)));
            }
            _ => return Err(ambiguous(&dotted(parts), found.into_iter().map(qualified))),
        }
    }
    Ok(None)
}

pub fn unknown_column<'c>(
    parts: &[Ident],
    columns: impl Iterator<Item = &'c Attribute>,
    aliases: Vec<String>,
) -> Error {
    let names = columns.map(|column| {
        if parts.len() > 1 {
            qualified(column)
        } else {
            column.name.clone()
        }
    });
    let (name, names): (_, Vec<_>) = (dotted(parts), names.chain(aliases).collect());
    let error = Error::new(format!(
        "Unknown column `{name}`.{}",
        suggestion(&name, names.iter().map(String::as_str))
    ));
    error.at(Span::union_iter(parts.iter().map(|part| part.span)))
}

impl Resolver<'_, '_> {
    pub(super) fn reference(&mut self, parts: &[Ident]) -> Result<Resolved> {
        let span = Span::union_iter(parts.iter().map(|part| part.span));
        let Some((mut resolved, used)) = self.look_up(parts).map_err(|error| error.at(span))?
        else {
            let aliases = self.aliases.iter().map(|(name, _)| name.clone()).collect();
            return self
                .bare_function(parts)
                .or_else(|| self.virtual_column(parts))
                .or_else(|| self.variable(parts).transpose())
                .unwrap_or_else(|| Err(unknown_column(parts, self.columns.iter(), aliases)));
        };
        for field in &parts[used..] {
            resolved = self.field(resolved, field)?;
        }
        Ok(resolved)
    }

    /// Whether a column or an alias has this name.
    pub(super) fn is_named(&self, name: &Ident) -> bool {
        let aliases = self.aliases.iter().map(|(alias, _)| alias);
        let mut all = self
            .columns
            .iter()
            .map(|column| &column.name)
            .chain(aliases);
        all.any(|own| same_name(own, &name.value))
    }

    /// The names that stand for a call, when no column has them.
    fn virtual_column(&mut self, parts: &[Ident]) -> Option<Result<Resolved>> {
        let [name] = parts else { return None };
        match name.value.to_lowercase().as_str() {
            "grouping__id" => Some(self.grouping_function("grouping_id", &[])),
            "current_time" | "localtime" | "localtimestamp" => {
                Some(self.expression(&crate::parse::dialect::call(name.clone(), Vec::new())))
            }
            _ => None,
        }
    }

    pub(super) fn field(&self, of: Resolved, field: &Ident) -> Result<Resolved> {
        let value =
            collection::field(&of.value, &field.value).map_err(|error| error.at(field.span))?;
        Ok(self.as_grouped(Resolved::new(
            (".", field.value.to_lowercase()),
            format!("{}.{}", of.name, field.value),
            &[of],
            value,
        )))
    }

    fn look_up(&mut self, parts: &[Ident]) -> Result<Option<(Resolved, usize)>> {
        if let Some(parameter) = self
            .lambda_parameters
            .iter()
            .rfind(|parameter| same_name(&parameter.name, &parts[0].value))
        {
            return Ok(Some((
                Resolved::new(
                    &parameter.name,
                    "namedlambdavariable()".into(),
                    &[],
                    parameter.value.clone(),
                ),
                1,
            )));
        }
        let as_written =
            |(column, used): (&Attribute, usize)| (self.column(column, &parts[used - 1]), used);
        let column = find(&self.columns, parts).map(|found| found.map(as_written));
        let is_grouped = matches!(&column, Ok(Some((resolved, _))) if resolved.loose.is_none());
        let prefers_alias =
            self.clause == Clause::OrderBy || self.clause == Clause::Having && !is_grouped;
        let is_qualified = matches!(column, Ok(Some((_, 2..))));
        if (prefers_alias && !is_qualified || matches!(column, Ok(None)))
            && let Some(alias) = self.alias(&parts[0])?
        {
            return Ok(Some((alias, 1)));
        }
        if let Some(found) = column? {
            return Ok(Some(found));
        }
        if let Some((column, used)) = find(&self.carried, parts)? {
            let resolved = Resolved {
                name: outer_name(column),
                loose: None,
                ..self.column(column, &parts[used - 1])
            };
            return Ok(Some((resolved, used)));
        }
        self.planner.outer_column(parts)
    }

    fn alias(&self, name: &Ident) -> Result<Option<Resolved>> {
        let mut found = self
            .aliases
            .iter()
            .filter(|(alias, _)| same_name(alias, &name.value));
        let Some((_, first)) = found.next() else {
            return Ok(None);
        };
        if found.any(|(_, other)| other.key != first.key) {
            return Err(Error::new(format!(
                "`{}` is ambiguous: the select list has it twice. Rename one.",
                name.value
            )));
        }
        if let (Clause::Early(place), true) = (self.clause, first.has_aggregate || first.has_window)
        {
            return Err(Error::new(format!(
                "`{}` is an aggregate or a window function, which {place} cannot use.",
                name.value
            )));
        }
        let name = if self.clause == Clause::Select {
            format!("{LATERAL_ALIAS}({})", name.value)
        } else {
            name.value.clone()
        };
        Ok(Some(Resolved {
            name,
            ..first.clone()
        }))
    }

    /// A column as `written`, which gives the case of its name.
    pub(super) fn column(&self, column: &Attribute, written: &Ident) -> Resolved {
        let resolved = Resolved::new(
            column.id.as_str(),
            written.value.clone(),
            &[],
            column.value.clone(),
        );
        self.as_grouped(Resolved {
            loose: Some(written.clone()),
            ..resolved
        })
    }
}
