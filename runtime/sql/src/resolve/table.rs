//! What a table's name stands for: a CTE, a frame, a view, a permanent table or files.

use oxbook_data::catalog::{Table, same_name};
use oxbook_data::{Pruning, Repeat, Source, View, read_source, suggestion_or_choices};
use sqlparser::ast::{Ident, ObjectName, Query};

use super::Planner;
use super::correlation::Input;
use super::from::{qualified, renamed};
use super::reuse::Key;
use crate::error::{Error, Result, bail};
use crate::lower::{Attribute, Relation};
use crate::parse::statement::TableName;
use crate::parse::statement::reader::GLOBAL;
use crate::parse::tree::parts;

const MAX_VIEW_DEPTH: usize = 100;

impl Planner<'_> {
    pub(super) fn table(
        &mut self,
        name: &ObjectName,
        pruning: Option<&Pruning>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let parts = parts(name);
        if let [name] = &parts[..]
            && let Some(rows) = self.read_cte(name, domain)?
        {
            return rows.map(|rows| Ok(qualified(rows, &name.value)));
        }
        self.table_named(&TableName::of(&parts)?, pruning)
            .map(Input::from)
    }

    pub fn table_named(
        &mut self,
        table: &TableName,
        pruning: Option<&Pruning>,
    ) -> Result<Relation> {
        let TableName { database, name } = table;
        let temporary = table
            .temporary()
            .and_then(|own| Some((self.catalog.table(&own)?, own)));
        if let Some((found, own)) = temporary.clone().filter(|_| !self.is_permanent) {
            let rows = self.temporary_table(&own, found, pruning)?;
            return Ok(in_database(
                qualified(rows, &name.value),
                database.as_ref().map(|_| GLOBAL),
            ));
        }
        if let Some(database) = database
            && let Err(unknown) = self.catalog.warehouse().check_database(&database.value)
        {
            return match name.quote_style {
                _ if table.temporary().is_some() => Err(self.unknown_table(name)),
                Some(_) => {
                    let repeat = if self.views.is_empty() {
                        Repeat::InEachCell
                    } else {
                        Repeat::Never
                    };
                    let source = Source::new(&name.value).format(&database.value);
                    Relation::scan(read_source(&source, pruning, repeat)?)
                }
                None => Err(unknown.into()),
            };
        }
        let database = database
            .as_ref()
            .map_or(&*self.database, |own| &own.value)
            .to_owned();
        let stored = table.within(&database);
        let warehouse = self.catalog.warehouse();
        let rows = match warehouse
            .definition(&stored)?
            .and_then(|(definition, _)| definition.view)
        {
            Some(view) => self
                .permanent_view(&stored, &view)
                .map_err(|error| error.within(&format!("the view `{stored}`")))?,
            None => match warehouse.read_pruned(&stored, pruning)? {
                Some(rows) => Relation::scan(rows)?,
                None if temporary.is_some() => {
                    return Err(table.error(format!(
                        "`{}` is temporary, so nothing permanent can read it. Use TEMP.",
                        name.value
                    )));
                }
                None => return Err(self.unknown_table(name)),
            },
        };
        Ok(in_database(qualified(rows, &name.value), Some(&database)))
    }

    fn temporary_table(
        &mut self,
        name: &str,
        table: &Table,
        pruning: Option<&Pruning>,
    ) -> Result<Relation> {
        let within_view = |error: Error| error.within(&format!("the view `{name}`"));
        match table {
            Table::Frame(frame) => Relation::scan((**frame).clone()),
            Table::Files(source) => Relation::scan(read_source(source, pruning, Repeat::Never)?),
            Table::Query {
                is_polars: true, ..
            } => Relation::scan(
                crate::polars_sql::view(name, table, self.catalog).map_err(within_view)?,
            ),
            Table::Query {
                sql,
                columns,
                parameters,
                database,
                ..
            } => self
                .apart(parameters, database)
                .expand(name, sql, columns)
                .map_err(within_view),
        }
    }

    /// As in Spark, it keeps the columns that it was made with, though a `*` in it may now stand for more.
    fn permanent_view(&self, name: &str, view: &View) -> Result<Relation> {
        let mut rows = self
            .permanent(&view.database)
            .expand(name, &view.sql, &[])?;
        let mut left = std::mem::take(&mut rows.columns);
        let is_as_wide = left.len() == view.columns.len();
        for (own, name) in &view.columns {
            // A later release may spell an expression's default name otherwise.
            let by_position = (is_as_wide && own.contains('(')).then_some(0);
            let by_name = left.iter().position(|column| same_name(&column.name, own));
            let Some(index) = by_name.or(by_position) else {
                bail!("Its query no longer has the column `{own}`. Make the view again.");
            };
            rows.columns.push(Attribute {
                name: name.clone(),
                ..left.remove(index)
            });
        }
        Ok(rows)
    }

    fn expand(&mut self, name: &str, sql: &str, columns: &[String]) -> Result<Relation> {
        self.once(Some(Key::View(name.to_lowercase())), |planner| {
            let query = crate::parse::view(sql, &mut |text| planner.name_text(text))?;
            Ok((planner.view(name, &query, columns)?, true))
        })
    }

    pub fn unknown_table(&self, name: &Ident) -> Error {
        let stored = self.catalog.warehouse().names().unwrap_or_default();
        let ctes = self.ctes.iter().map(|cte| &cte.name);
        let mut known: Vec<_> = ctes.chain(&stored).map(String::as_str).collect();
        known.extend(self.catalog.names());
        let hint = match known.is_empty() {
            true => " There are none yet: bind a frame in Rust, or read parquet.`path`.".into(),
            false => suggestion_or_choices(&name.value, known),
        };
        Error::new(format!("Unknown table `{}`.{hint}", name.value)).at(name.span)
    }

    pub fn view(&mut self, name: &str, query: &Query, columns: &[String]) -> Result<Relation> {
        if self.views.iter().any(|view| same_name(view, name)) {
            bail!("A view cannot read itself. Give the new one another name.");
        }
        self.enter(name)?;
        renamed(self.query(query)?, columns)
    }

    pub(super) fn enter(&mut self, name: &str) -> Result<()> {
        if self.views.len() >= MAX_VIEW_DEPTH {
            bail!("Views may nest {MAX_VIEW_DEPTH} deep, and so may functions.");
        }
        self.views.push(name.into());
        Ok(())
    }
}

fn in_database(mut rows: Relation, database: Option<&str>) -> Relation {
    for column in &mut rows.columns {
        column.database = database.map(Into::into);
    }
    rows
}
