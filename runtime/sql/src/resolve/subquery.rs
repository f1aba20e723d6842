//! Subqueries in expressions.
//!
//! A subquery is first resolved on trial, to learn its type and which outer columns it reads. If it reads any, it is
//! resolved again with the distinct values of those columns as one more table in its `FROM`.

use oxbook_data::catalog::same_name;
use polars::prelude::{Expr, lit, when};
use sqlparser::ast::{Ident, Query};

use super::correlation::unnamed;
use super::{Planner, Resolved, Resolver, names};
use crate::error::{Error, Result, bail};
use crate::lower::subquery::{Question, Subquery};
use crate::lower::{self, Attribute, Relation};
use crate::plan::Plan;
use crate::value::compare::boolean;
use crate::value::{Type, Typed};

/// Each level of correlation doubles the planning.
const MAX_NESTING: usize = 8;

/// A query around the subquery in hand.
pub struct Enclosing {
    columns: Vec<Attribute>,
    pass: Pass,
}

/// Outer columns, each with its name as written.
type Read = Vec<(Attribute, Ident)>;

enum Pass {
    Trial(Read),
    /// The domain's columns, one for each outer column. A name that reaches past them is in a place that has no rows.
    Real(Vec<Attribute>),
}

fn note(read: &mut Read, column: &Attribute, written: &Ident) {
    if read.iter().all(|(other, _)| other.id != column.id) {
        read.push((column.clone(), written.clone()));
    }
}

/// What a subquery may read: the columns of the query around it, and then the outer values which that one carries.
pub fn scope(own: &[Attribute], carried: &[Attribute]) -> Vec<Attribute> {
    let outer = carried.iter().map(|carried| {
        let mut namesakes = own.iter().filter(|own| same_name(&own.name, &carried.name));
        let is_hidden = carried.is_hidden || namesakes.clone().any(|own| !own.is_hidden);
        let table = carried
            .table
            .clone()
            .filter(|table| !namesakes.any(|own| names::is_in_table(own, table)));
        Attribute {
            is_hidden,
            table,
            ..carried.clone()
        }
    });
    own.iter().cloned().chain(outer).collect()
}

impl Planner<'_> {
    pub(super) fn outer_column(&mut self, parts: &[Ident]) -> Result<Option<(Resolved, usize)>> {
        for enclosing in self.enclosing.iter_mut().rev() {
            let Some((column, used)) = names::find(&enclosing.columns, parts)? else {
                continue;
            };
            let Pass::Trial(read) = &mut enclosing.pass else {
                return Err(Error::unsupported(
                    "Reading an outer column in VALUES, in a recursive query or in place of a constant",
                ));
            };
            note(read, column, &parts[used - 1]);
            let stand_in = Typed {
                constant: None,
                ..Typed::null(column.value.ty.clone())
            };
            return Ok(Some((
                Resolved::new(column.id.as_str(), names::outer_name(column), &[], stand_in),
                used,
            )));
        }
        Ok(None)
    }

    pub(super) fn has_outer_column(&self, parts: &[Ident]) -> bool {
        let mut scopes = self.enclosing.iter();
        scopes.any(|enclosing| !matches!(names::find(&enclosing.columns, parts), Ok(None)))
    }

    /// Reads `columns` from outside the subqueries that were entered after `level`. Gives the columns that carry them here,
    /// or `None` on trial.
    pub(super) fn read_through(
        &mut self,
        level: usize,
        mut columns: Vec<Attribute>,
    ) -> Result<Option<Vec<Attribute>>> {
        for enclosing in &mut self.enclosing[level..] {
            let places = columns.iter().map(|wanted| {
                let place = enclosing
                    .columns
                    .iter()
                    .position(|column| column.id == wanted.id);
                place.ok_or_else(|| Error::unsupported("Reading an outer column here"))
            });
            let places = places.collect::<Result<Vec<_>>>()?;
            match &mut enclosing.pass {
                Pass::Real(carried) => {
                    columns = places.iter().map(|place| carried[*place].clone()).collect()
                }
                Pass::Trial(read) => {
                    for column in places.iter().map(|place| &enclosing.columns[*place]) {
                        note(read, column, &Ident::new(&column.name));
                    }
                    return Ok(None);
                }
            }
        }
        Ok(Some(columns))
    }

    /// Resolves `query` on trial, and lists which of `columns` it reads.
    pub(super) fn try_out(
        &mut self,
        query: &Query,
        columns: Vec<Attribute>,
    ) -> Result<(Relation, Read)> {
        self.subqueries += 1;
        let mut read = Vec::new();
        let tried = self.once(self.key_of(query), |planner| {
            let rows;
            (rows, read) = planner.on_trial(columns, |planner| planner.query(query))?;
            Ok((rows, read.is_empty()))
        });
        self.subqueries -= 1;
        let result = tried?;
        if !read.is_empty() && self.subqueries >= MAX_NESTING {
            bail!("Correlated subqueries may nest {MAX_NESTING} deep.");
        }
        Ok((result, read))
    }

    pub(super) fn on_trial(
        &mut self,
        columns: Vec<Attribute>,
        resolve: impl FnOnce(&mut Self) -> Result<Relation>,
    ) -> Result<(Relation, Read)> {
        self.enclosing.push(Enclosing {
            columns,
            pass: Pass::Trial(Vec::new()),
        });
        let result = resolve(self);
        let Some(Enclosing {
            columns,
            pass: Pass::Trial(mut read),
        }) = self.enclosing.pop()
        else {
            return Ok((result?, Vec::new()));
        };
        // `table.*` needs them in the table's order.
        read.sort_by_key(|(read, _)| columns.iter().position(|column| column.id == read.id));
        Ok((result?, read))
    }

    /// Resolves `query` for each distinct value that the columns it reads have in `frame`.
    pub(super) fn correlate(
        &mut self,
        query: &Query,
        frame: Plan,
        mut read: Vec<(Attribute, Typed)>,
    ) -> Result<Subquery> {
        // DISTINCT and joins take -0.0 for 0.0, so a float's sign is carried beside it.
        let floats: Vec<_> = (0..read.len())
            .filter(|place| matches!(read[*place].1.ty, Type::Float | Type::Double))
            .collect();
        for place in &floats {
            let value = read[*place].1.expr.clone();
            let is_negative = value.clone().lt(0.0).or((lit(1.0) / value).lt(0.0));
            read.push((
                unnamed(&Attribute::new("sign", Type::Boolean)),
                boolean(is_negative),
            ));
        }
        let mut domain = Relation::project(
            frame,
            read.iter()
                .map(|(column, value)| (column.name.as_str(), value)),
        );
        let signs = &domain.columns[read.len() - floats.len()..];
        let signed = floats.iter().zip(signs).map(|(place, sign)| {
            let column = &domain.columns[*place];
            let size = column.value.expr.clone().abs();
            let value = when(sign.value.expr.clone())
                .then(-size.clone())
                .otherwise(size);
            value.alias(column.id.clone())
        });
        domain.frame =
            lower::distinct(domain.frame, &domain.columns).with_columns(signed.collect::<Vec<_>>());
        for (carried, (column, _)) in domain.columns.iter_mut().zip(&read) {
            carried.table.clone_from(&column.table);
            carried.is_hidden = column.is_hidden;
        }
        let (columns, outer): (Vec<_>, Vec<Expr>) = read
            .into_iter()
            .map(|(column, value)| (column, value.expr))
            .unzip();
        self.enclosing.push(Enclosing {
            columns,
            pass: Pass::Real(domain.columns.clone()),
        });
        let result = self.query_carrying(query, Some(&domain));
        self.enclosing.pop();
        Ok(Subquery {
            result: result?,
            carried: domain.columns,
            outer,
        })
    }
}

impl Resolver<'_, '_> {
    /// The names of the columns of a table in a query around this one.
    pub(super) fn outer_table(&self, table: &Ident) -> Vec<String> {
        let of_table = |enclosing: &Enclosing| {
            let own = enclosing
                .columns
                .iter()
                .filter(|column| names::is_in_table(column, &table.value));
            own.map(|column| column.name.clone()).collect::<Vec<_>>()
        };
        let mut tables = self.planner.enclosing.iter().rev().map(of_table);
        tables.find(|names| !names.is_empty()).unwrap_or_default()
    }

    pub(super) fn subquery(
        &mut self,
        query: &Query,
        question: Question,
        sought: &[Resolved],
    ) -> Result<Resolved> {
        let offered = self.offered_to(query);
        let mut own = self.columns.clone();
        own.extend(offered.iter().map(|(column, _)| column.clone()));
        let (trial, read) = self.planner.try_out(query, scope(&own, &self.carried))?;
        let wanted = if let Question::Contains { sought, .. } = &question {
            sought.len()
        } else {
            1
        };
        if !matches!(question, Question::Exists) && trial.columns.len() != wanted {
            bail!(
                "This subquery must give {wanted} column(s), but gives {}.",
                trial.columns.len()
            );
        }
        let outer_part = |(column, written): &(Attribute, Ident)| {
            if let Some((_, expr)) = offered.iter().find(|(offer, _)| offer.id == column.id) {
                return self.expression(expr);
            }
            let mut resolved = self.column(column, written);
            if self.carried.iter().any(|carried| carried.id == column.id) {
                resolved.loose = None;
            }
            Ok(resolved)
        };
        let outer = read.iter().map(outer_part).collect::<Result<Vec<_>>>()?;
        let outer_names = super::joined_names(&outer);
        let (name, ty) = match question {
            Question::Scalar => (
                format!("scalarsubquery({outer_names})"),
                trial.columns[0].value.ty.clone(),
            ),
            Question::Exists => (format!("exists({outer_names})"), Type::Boolean),
            Question::Contains { .. } => (
                format!(
                    "({} IN (listquery({outer_names})))",
                    super::joined_names(sought)
                ),
                Type::Boolean,
            ),
        };
        let answer = Attribute::new("subquery", ty);
        let resolved = Resolved::new(
            (
                &name,
                query.to_string(),
                matches!(
                    question,
                    Question::Contains {
                        null_matches: true,
                        ..
                    }
                ),
            ),
            name.clone(),
            &[sought, &outer].concat(),
            answer.value.clone(),
        );
        if resolved.has_window {
            return Err(Error::unsupported(
                "A window function on the left of IN (SELECT …)",
            ));
        }
        let read: Vec<_> = read
            .into_iter()
            .zip(outer)
            .map(|((column, _), part)| (column, part.value))
            .collect();
        let query = query.clone();
        // A subquery that is also a grouping key has been computed already.
        if self.as_grouped(resolved.clone()).value.expr == resolved.value.expr {
            let inputs = read
                .iter()
                .map(|(_, value)| value)
                .chain(sought.iter().map(|part| &part.value));
            self.subquery_inputs
                .push(inputs.map(|value| value.expr.clone()).collect());
            self.add_step(move |planner, frame| {
                let subquery = if read.is_empty() {
                    Subquery {
                        result: trial,
                        carried: Vec::new(),
                        outer: Vec::new(),
                    }
                } else {
                    planner.correlate(&query, frame.clone(), read)?
                };
                subquery.attach(frame, &question, &answer)
            });
        }
        Ok(resolved)
    }
}
