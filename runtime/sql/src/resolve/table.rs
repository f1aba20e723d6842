//! What a table's name stands for: a CTE, a frame, a view, a permanent table or files.

use oxbook_data::catalog::{Table, same_name};
use oxbook_data::{Pruning, Repeat, Source, read_source, suggestion_or_choices};
use sqlparser::ast::{Ident, ObjectName, Query};

use super::Planner;
use super::correlation::Input;
use super::from::{qualified, renamed};
use super::reuse::Key;
use crate::error::{Error, Result, bail};
use crate::lower::Relation;

const MAX_VIEW_DEPTH: usize = 100;

impl Planner<'_> {
    pub(super) fn table(
        &mut self,
        name: &ObjectName,
        pruning: Option<&Pruning>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let parts: Vec<_> = name.0.iter().filter_map(|part| part.as_ident()).collect();
        let table = match parts[..] {
            [name] => match self.read_cte(name, domain)? {
                Some(rows) => return rows.map(|rows| Ok(qualified(rows, &name.value))),
                None => self.named_table(name, pruning),
            },
            [first, second] => match self.catalog.warehouse().check_database(&first.value) {
                Ok(()) => self.stored_table(&first.value, second, pruning),
                Err(_) if second.quote_style.is_some() => {
                    let source = Source::new(&second.value).format(&first.value);
                    let repeat = if self.views.is_empty() {
                        Repeat::InEachCell
                    } else {
                        Repeat::Never
                    };
                    Relation::scan(read_source(&source, pruning, repeat)?)
                }
                Err(unknown) => Err(unknown.into()),
            },
            _ => Err(self.unknown_table(&Ident::new(name.to_string()))),
        };
        table.map(Input::from)
    }

    pub fn named_table(&mut self, name: &Ident, pruning: Option<&Pruning>) -> Result<Relation> {
        let within_view = |error: Error| error.within(&format!("the view `{}`", name.value));
        let relation = match self.catalog.table(&name.value) {
            Some(Table::Frame(frame)) => Relation::scan((**frame).clone())?,
            Some(Table::Files(source)) => {
                Relation::scan(read_source(source, pruning, Repeat::Never)?)?
            }
            Some(
                view @ Table::Query {
                    is_polars: true, ..
                },
            ) => {
                let rows = crate::polars_sql::view(&name.value, view, self.catalog);
                Relation::scan(rows.map_err(within_view)?)?
            }
            Some(Table::Query {
                sql,
                is_polars: false,
                columns,
                parameters,
                database,
            }) => {
                let mut planner = self.apart(parameters, database);
                let expanded =
                    planner.once(Some(Key::View(name.value.to_lowercase())), |planner| {
                        let query = crate::parse::view(sql, &mut |text| planner.name_text(text))?;
                        Ok((planner.view(name, &query, columns)?, true))
                    });
                expanded.map_err(within_view)?
            }
            None => return self.stored_table(self.database, name, pruning),
        };
        Ok(qualified(relation, &name.value))
    }

    fn stored_table(
        &self,
        database: &str,
        name: &Ident,
        pruning: Option<&Pruning>,
    ) -> Result<Relation> {
        let rows = self
            .catalog
            .warehouse()
            .read_pruned(&format!("{database}.{}", name.value), pruning)?
            .ok_or_else(|| self.unknown_table(name))?;
        Ok(qualified(Relation::scan(rows)?, &name.value))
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

    pub fn view(&mut self, name: &Ident, query: &Query, columns: &[String]) -> Result<Relation> {
        if self.views.iter().any(|view| same_name(view, &name.value)) {
            bail!("A view cannot read itself. Give the new one another name.");
        }
        if self.views.len() >= MAX_VIEW_DEPTH {
            bail!("Views may nest {MAX_VIEW_DEPTH} deep.");
        }
        self.views.push(name.value.clone());
        renamed(self.query(query)?, columns)
    }
}
