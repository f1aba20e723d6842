//! `FROM`: its list of tables, and their aliases.

use sqlparser::ast::{Select, Spanned, TableAlias, TableFactor};

use super::correlation::{Input, all_joined};
use super::join::{is_lateral, reaches};
use super::partitions::{self, Condition};
use super::table_function::is_range;
use super::{Planner, refuse};
use crate::error::{Error, Result, bail};
use crate::lower::Relation;
use crate::lower::join::Kind;
use crate::parse::tree;
use crate::plan::Conjunct;

pub fn column_aliases(alias: &TableAlias) -> Vec<String> {
    alias
        .columns
        .iter()
        .map(|column| column.name.value.clone())
        .collect()
}

pub fn renamed(mut relation: Relation, names: &[String]) -> Result<Relation> {
    relation.columns.retain(|column| !column.is_hidden);
    if !names.is_empty() && names.len() != relation.columns.len() {
        bail!(
            "{} column name(s) are given for {} column(s).",
            names.len(),
            relation.columns.len()
        );
    }
    relation
        .columns
        .iter_mut()
        .zip(names)
        .for_each(|(column, name)| column.name.clone_from(name));
    Ok(relation)
}

pub fn qualified(mut relation: Relation, table: &str) -> Relation {
    for column in &mut relation.columns {
        column.table = Some(table.into());
        column.database = None;
    }
    relation
}

pub fn aliased(relation: Relation, alias: Option<&TableAlias>) -> Result<Relation> {
    let Some(alias) = alias else {
        return Ok(relation);
    };
    Ok(qualified(
        renamed(relation, &column_aliases(alias)).map_err(|error| error.at(alias.name.span))?,
        &alias.name.value,
    ))
}

/// A subquery's result, which hides the tables that it read.
pub fn as_table(mut result: Relation, alias: Option<&TableAlias>) -> Result<Relation> {
    if alias.is_some_and(tree::is_piped) {
        return Ok(result);
    }
    result
        .columns
        .iter_mut()
        .for_each(|column| column.table = None);
    aliased(renamed(result, &[])?, alias)
}

/// Tables that are still to be joined, so that the planner can choose their order.
#[derive(Default)]
pub struct FromList {
    pub tables: Vec<Input>,
    /// Those of their inner joins.
    pub conditions: Vec<Conjunct>,
}

impl From<Vec<Input>> for FromList {
    fn from(tables: Vec<Input>) -> Self {
        Self {
            tables,
            conditions: Vec::new(),
        }
    }
}

impl From<Input> for FromList {
    fn from(table: Input) -> Self {
        vec![table].into()
    }
}

impl FromList {
    /// Joins the tables, and leaves none.
    pub fn take_joined(&mut self) -> Result<Input> {
        let Self {
            mut tables,
            conditions,
        } = std::mem::take(self);
        match tables.len() == 1 && conditions.is_empty() {
            true => Ok(tables.remove(0)),
            false => all_joined(tables, conditions),
        }
    }

    fn append(&mut self, mut other: Self) {
        self.tables.append(&mut other.tables);
        self.conditions.append(&mut other.conditions);
    }
}

impl Planner<'_> {
    /// The tables that `FROM` lists. They are left apart where possible, so that `WHERE` can join them by its equalities.
    pub(super) fn from(&mut self, select: &Select, domain: Option<&Relation>) -> Result<FromList> {
        let mut all = FromList::default();
        let conditions = partitions::conditions(select);
        for table in &select.from {
            let first = if is_lateral(&table.relation) {
                self.lateral(
                    all.take_joined()?,
                    &table.relation,
                    Kind::Inner,
                    None,
                    domain,
                )?
            } else {
                self.factor_where(&table.relation, &conditions, domain)?
            };
            let mut chain = FromList::from(first);
            for join in &table.joins {
                if !all.tables.is_empty() && reaches(join, &all.tables) {
                    all.append(chain);
                    chain = std::mem::take(&mut all);
                }
                self.add_join(&mut chain, join, &conditions, domain)?;
            }
            all.append(chain);
        }
        for view in &select.lateral_views {
            let aliases: Vec<_> = view
                .lateral_col_alias
                .iter()
                .map(|alias| alias.value.clone())
                .collect();
            let table = view
                .lateral_view_name
                .0
                .last()
                .and_then(|part| part.as_ident());
            all = self
                .generate(
                    all.take_joined()?,
                    &view.lateral_view,
                    table.map(|table| table.value.as_str()),
                    &aliases,
                    view.outer,
                    domain,
                )?
                .into();
        }
        Ok(all)
    }

    pub(super) fn factor(
        &mut self,
        factor: &TableFactor,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        self.factor_where(factor, &[], domain)
    }

    /// It may leave out rows that fail `conditions`.
    #[recursive::recursive]
    pub(super) fn factor_where(
        &mut self,
        factor: &TableFactor,
        conditions: &[Condition],
        domain: Option<&Relation>,
    ) -> Result<Input> {
        self.descend()?;
        let rows = self.form_of_factor(factor, conditions, domain);
        self.depth -= 1;
        rows
    }

    fn form_of_factor(
        &mut self,
        factor: &TableFactor,
        conditions: &[Condition],
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let (rows, alias) = match factor {
            TableFactor::Table {
                name,
                alias,
                args: Some(arguments),
                sample,
                ..
            } => {
                let rows = if is_range(name) {
                    self.range(&arguments.args, alias.as_ref())?.into()
                } else {
                    let unit = Relation::unit()?.into();
                    self.table_function(unit, name, &arguments.args, alias.as_ref(), false, domain)?
                };
                return self.sampled(rows, sample.as_ref());
            }
            TableFactor::Table {
                name,
                alias,
                with_hints,
                version,
                partitions,
                sample,
                ..
            } => {
                refuse(&[
                    (!with_hints.is_empty(), "A table hint"),
                    (version.is_some(), "Time travel"),
                    (!partitions.is_empty(), "PARTITION"),
                ])?;
                let table = self
                    .pruned(factor, conditions, |planner, pruning| {
                        planner.table(name, pruning, domain)
                    })
                    .map_err(|error| error.at(name.span()))?;
                (self.sampled(table, sample.as_ref())?, alias)
            }
            TableFactor::Derived {
                subquery,
                alias,
                sample,
                ..
            } => {
                let result = if domain.is_some() || alias.as_ref().is_some_and(tree::is_piped) {
                    self.derived(subquery, domain)?
                } else {
                    let key = self.key_of(subquery);
                    self.once(key, |planner| Ok((planner.query(subquery)?, true)))?
                        .into()
                };
                return self
                    .sampled(result, sample.as_ref())?
                    .map(|rows| as_table(rows, alias.as_ref()));
            }
            TableFactor::NestedJoin {
                table_with_joins: table,
                alias,
            } => {
                let first = self.factor(&table.relation, domain)?;
                let mut joins = table.joins.iter();
                (
                    joins.try_fold(first, |left, join| self.join(left, join, domain))?,
                    alias,
                )
            }
            TableFactor::Pivot { alias, .. } => (self.pivot(factor, domain)?, alias),
            TableFactor::Unpivot { alias, .. } => (self.unpivot(factor, domain)?, alias),
            other => return Err(Error::unsupported(format!("`{other}`")).at(other.span())),
        };
        rows.map(|rows| aliased(rows, alias.as_ref()))
    }
}
