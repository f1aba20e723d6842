//! Carries the outer values of a correlated subquery through its `FROM`.
//!
//! The *domain* is a table of the distinct outer values. A part of the subquery that reads one has a set of rows for each
//! row of the domain, and holds the domain's columns to tell them apart. Any other part is computed just once.

use polars::prelude::{Expr, coalesce};
use sqlparser::ast::Query;

use super::Planner;
use crate::error::Result;
use crate::lower::join::{self, Kind};
use crate::lower::{Attribute, Relation, exprs};
use crate::plan::{Conjunct, Plan, names};
use crate::value::Typed;

/// The rows of a table or a join.
#[derive(Clone)]
pub struct Input {
    pub relation: Relation,
    /// The domain's columns, if the frame holds them.
    pub carried: Vec<Attribute>,
}

pub fn columns_of(domain: Option<&Relation>) -> Vec<Attribute> {
    domain.map_or(Vec::new(), |domain| domain.columns.clone())
}

/// Whether any of `exprs` reads an outer value.
pub fn reads<'e>(exprs: impl IntoIterator<Item = &'e Expr>, domain: Option<&Relation>) -> bool {
    domain.is_some_and(|domain| names(exprs).iter().any(|id| has(&domain.columns, id)))
}

fn has(columns: &[Attribute], id: &str) -> bool {
    columns.iter().any(|column| column.id == id)
}

/// A column that no name reaches.
pub fn unnamed(column: &Attribute) -> Attribute {
    Attribute {
        table: None,
        is_hidden: true,
        ..column.clone()
    }
}

impl From<Relation> for Input {
    fn from(relation: Relation) -> Self {
        Self {
            relation,
            carried: Vec::new(),
        }
    }
}

impl Input {
    /// As [`Relation::project`], but it keeps what `frame` carries.
    pub fn project<'v>(
        frame: Plan,
        values: impl IntoIterator<Item = (&'v str, &'v Typed)>,
        carried: Vec<Attribute>,
    ) -> Self {
        Self {
            relation: Relation::project_beside(frame, values, &carried),
            carried,
        }
    }

    pub fn map(self, change: impl FnOnce(Relation) -> Result<Relation>) -> Result<Self> {
        Ok(Self {
            relation: change(self.relation)?,
            ..self
        })
    }

    /// Repeats the rows for each row of the domain, unless they differ by it already.
    pub fn for_each_of(self, domain: Option<&Relation>) -> Result<Self> {
        let Some(domain) = domain.filter(|_| self.carried.is_empty()) else {
            return Ok(self);
        };
        let columns = self.relation.columns.clone();
        let frame = join::join(self.relation, domain.clone(), Kind::Inner, Vec::new()).frame;
        Ok(Self {
            relation: Relation { frame, columns },
            carried: domain.columns.clone(),
        })
    }

    /// Lists the carried columns too, as a join needs.
    fn opened(mut self) -> Relation {
        self.relation
            .columns
            .extend(self.carried.iter().map(unnamed));
        self.relation
    }

    /// As [`Self::opened`], with the carried columns under new ids, which it also gives.
    pub fn with_copies(self) -> (Relation, Vec<Attribute>) {
        let copy = |column: &Attribute| Attribute::new(&column.name, column.value.ty.clone());
        let copies: Vec<_> = self.carried.iter().map(copy).collect();
        let mut kept = exprs(&self.relation.columns);
        kept.extend(
            copies
                .iter()
                .zip(&self.carried)
                .map(|(copy, own)| copy.from(&own.value)),
        );
        let copied = Self {
            relation: Relation {
                frame: self.relation.frame.select(kept),
                columns: self.relation.columns,
            },
            carried: copies.clone(),
        };
        (copied.opened(), copies)
    }
}

/// That two lists of columns hold the same outer values.
pub fn ties(left: &[Attribute], right: &[Attribute]) -> Vec<Conjunct> {
    let pairs = exprs(left).into_iter().zip(exprs(right));
    pairs
        .map(|(left, right)| Conjunct::equal(left, right, true))
        .collect()
}

/// Joins two inputs with `join`, whose last argument is the conditions that keep the rows of different outer values apart.
pub fn joined(
    mut left: Input,
    mut right: Input,
    kind: Kind,
    domain: Option<&Relation>,
    condition_reads_domain: bool,
    join: impl FnOnce(Relation, Relation, Vec<Conjunct>) -> Result<Relation>,
) -> Result<Input> {
    if left.carried.is_empty() && right.carried.is_empty() && !condition_reads_domain {
        return Ok(join(left.relation, right.relation, Vec::new())?.into());
    }
    // A row that is kept without a match is kept for each outer value.
    if matches!(kind, Kind::Right | Kind::Full) {
        right = right.for_each_of(domain)?;
    }
    if !matches!(kind, Kind::Inner | Kind::Right) || right.carried.is_empty() {
        left = left.for_each_of(domain)?;
    }
    let carried = columns_of(domain);
    let (right, copies) = match left.carried.is_empty() || right.carried.is_empty() {
        true => (right.opened(), Vec::new()),
        false => right.with_copies(),
    };
    let mut relation = join(left.opened(), right, ties(&carried, &copies))?;
    if matches!(kind, Kind::Right | Kind::Full) {
        let either = |(own, copy): (&Attribute, Expr)| {
            coalesce(&[own.value.expr.clone(), copy]).alias(own.id.clone())
        };
        let merged: Vec<_> = carried.iter().zip(exprs(&copies)).map(either).collect();
        relation.frame = relation.frame.with_columns(merged);
    }
    relation
        .columns
        .retain(|column| !has(&carried, &column.id) && !has(&copies, &column.id));
    Ok(Input { relation, carried })
}

/// Joins the tables of a `FROM` list. The result carries the domain if any table does.
pub fn all_joined(tables: Vec<Input>, mut conjuncts: Vec<Conjunct>) -> Result<Input> {
    let columns = tables
        .iter()
        .flat_map(|table| table.relation.columns.clone())
        .collect();
    let mut carried = Vec::new();
    let mut relations = Vec::new();
    for table in tables {
        if carried.is_empty() {
            carried.clone_from(&table.carried);
            relations.push(table.opened());
        } else if table.carried.is_empty() {
            relations.push(table.relation);
        } else {
            let (relation, copies) = table.with_copies();
            conjuncts.extend(ties(&carried, &copies));
            relations.push(relation);
        }
    }
    if relations.is_empty() {
        relations.push(Relation::unit()?);
    }
    let frames = relations.into_iter().map(|relation| relation.frame);
    let frame = Plan::inner_join(frames.collect(), conjuncts);
    Ok(Input {
        relation: Relation { frame, columns },
        carried,
    })
}

/// Adds the domain to a `FROM` list, unless a table carries it.
pub fn with_domain(mut tables: Vec<Input>, domain: Option<&Relation>) -> Vec<Input> {
    let is_missing = tables.iter().all(|table| table.carried.is_empty());
    tables.extend(domain.filter(|_| is_missing).map(|domain| Input {
        relation: Relation {
            frame: domain.frame.clone(),
            columns: Vec::new(),
        },
        carried: domain.columns.clone(),
    }));
    tables
}

impl Planner<'_> {
    /// A query that stands as a table. It carries the domain only if it reads from it.
    pub(super) fn derived(&mut self, query: &Query, domain: Option<&Relation>) -> Result<Input> {
        let Some(outer) = domain else {
            return Ok(self.with_tables(query, None)?.into());
        };
        let (trial, read) = self.on_trial(outer.columns.clone(), |planner| {
            planner.with_tables(query, None)
        })?;
        if read.is_empty() {
            return Ok(trial.into());
        }
        Ok(Input {
            relation: self.with_tables(query, domain)?,
            carried: outer.columns.clone(),
        })
    }
}
