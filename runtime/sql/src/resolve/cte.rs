//! `WITH`: the queries that it names, and reading them.

use oxbook_data::catalog::same_name;
use sqlparser::ast::{Ident, With};

use super::correlation::{self, Input};
use super::{Planner, from, recursion};
use crate::error::{Error, Result};
use crate::lower::Relation;
use crate::lower::join::{self, Kind};

pub struct Cte {
    pub name: String,
    /// Tells it from others of that name.
    pub number: usize,
    rows: Input,
    /// How many queries enclosed it where it was written.
    level: usize,
}

impl Planner<'_> {
    pub(super) fn define_ctes(&mut self, with: &With, domain: Option<&Relation>) -> Result<()> {
        for cte in &with.cte_tables {
            let rows = if with.recursive && recursion::reads_itself(cte) {
                self.recursive(cte)
                    .map_err(|error| error.at(cte.alias.name.span))?
                    .into()
            } else {
                let names = from::column_aliases(&cte.alias);
                self.derived(&cte.query, domain)?
                    .map(|rows| from::renamed(rows, &names))?
            };
            self.add_cte(&cte.alias.name, rows);
        }
        Ok(())
    }

    pub(super) fn add_cte(&mut self, name: &Ident, rows: Input) {
        self.cte_count += 1;
        self.ctes.push(Cte {
            number: self.cte_count,
            name: name.value.clone(),
            rows,
            level: self.enclosing.len(),
        });
    }

    /// The rows of the CTE of that name, if there is one, under new ids.
    pub(super) fn read_cte(
        &mut self,
        name: &Ident,
        domain: Option<&Relation>,
    ) -> Result<Option<Input>> {
        let Some(cte) = self
            .ctes
            .iter()
            .rfind(|cte| same_name(&cte.name, &name.value))
        else {
            return Ok(None);
        };
        let Input { relation, carried } = cte.rows.clone();
        if carried.is_empty() {
            return Ok(Some(relation.copy().into()));
        }
        // To read it is to read the outer values that it does.
        let Some(outer) = self.read_through(cte.level, carried.clone())? else {
            return Ok(Some(relation.copy().into()));
        };
        let domain = domain.ok_or_else(|| Error::unsupported("Reading an outer column here"))?;
        let values = relation
            .columns
            .iter()
            .map(|column| (column.name.as_str(), &column.value));
        let rows = Input::project(relation.frame.clone(), values, carried);
        let columns = rows.relation.columns.clone();
        let (rows, copies) = rows.with_copies();
        let ties = correlation::ties(&copies, &outer);
        let frame = join::join(rows, domain.clone(), Kind::Inner, ties).frame;
        Ok(Some(Input {
            relation: Relation { frame, columns },
            carried: domain.columns.clone(),
        }))
    }
}
