//! Subqueries in expressions.
//!
//! A subquery is first resolved on trial, to learn its type and which outer columns it reads. If it reads any, it is
//! resolved again with the distinct values of those columns as one more table in its `FROM`.

use polars::prelude::{Expr, LazyFrame};
use sqlparser::ast::{Ident, Query};

use super::{Planner, Resolved, Resolver, names};
use crate::error::{Error, Result, bail};
use crate::lower::subquery::{Question, Subquery};
use crate::lower::{self, Attribute, Relation};
use crate::value::{Type, Typed};

/// Each level of correlation doubles the planning.
const MAX_NESTING: usize = 8;

/// A query around the subquery in hand.
pub struct Enclosing {
    columns: Vec<Attribute>,
    /// The columns read so far, on trial. After the trial, any read that still gets here is one we cannot serve.
    read: Option<Vec<(Attribute, Ident)>>,
}

impl Planner<'_> {
    pub(super) fn outer_column(&mut self, parts: &[Ident]) -> Result<Option<(Resolved, usize)>> {
        for enclosing in self.enclosing.iter_mut().rev() {
            let Some((column, used)) = names::find(&enclosing.columns, parts)? else {
                continue;
            };
            let Some(read) = &mut enclosing.read else {
                return Err(Error::unsupported(
                    "Reading an outer column from a subquery's FROM, JOIN or UNION",
                ));
            };
            if read.iter().all(|(other, _)| other.id != column.id) {
                read.push((column.clone(), parts[used - 1].clone()));
            }
            let stand_in = Typed {
                constant: None,
                ..Typed::null(column.value.ty.clone())
            };
            return Ok(Some((
                Resolved::new(
                    column.id.as_str(),
                    format!("outer({})", column.name),
                    &[],
                    stand_in,
                ),
                used,
            )));
        }
        Ok(None)
    }

    /// Resolves `query` on trial, and lists which of `columns` it reads.
    pub(super) fn try_out(
        &mut self,
        query: &Query,
        columns: Vec<Attribute>,
    ) -> Result<(Relation, Vec<(Attribute, Ident)>)> {
        self.enclosing.push(Enclosing {
            columns,
            read: Some(Vec::new()),
        });
        let result = self.query(query);
        let read = self
            .enclosing
            .pop()
            .and_then(|enclosing| enclosing.read)
            .unwrap_or_default();
        if !read.is_empty() && self.enclosing.len() >= MAX_NESTING {
            bail!("Correlated subqueries may nest {MAX_NESTING} deep.");
        }
        Ok((result?, read))
    }

    /// Resolves `query` for each distinct value that the columns it reads have in `frame`.
    pub(super) fn correlate(
        &mut self,
        query: &Query,
        frame: LazyFrame,
        read: Vec<(Attribute, Typed)>,
    ) -> Result<Subquery> {
        let mut domain = Relation::project(
            frame,
            read.iter()
                .map(|(column, value)| (column.name.as_str(), value)),
        );
        domain.frame = lower::distinct(domain.frame, &domain.columns);
        for (carried, (column, _)) in domain.columns.iter_mut().zip(&read) {
            carried.table.clone_from(&column.table);
        }
        let (columns, outer): (Vec<_>, Vec<Expr>) = read
            .into_iter()
            .map(|(column, value)| (column, value.expr))
            .unzip();
        self.enclosing.push(Enclosing {
            columns,
            read: None,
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
    pub(super) fn subquery(
        &mut self,
        query: &Query,
        question: Question,
        sought: &[Resolved],
    ) -> Result<Resolved> {
        let is_shadowed = |carried: &&Attribute| {
            self.columns
                .iter()
                .any(|own| own.name == carried.name && own.table == carried.table)
        };
        let carried = self
            .carried
            .iter()
            .filter(|carried| !is_shadowed(carried))
            .map(|carried| Attribute {
                is_hidden: self
                    .columns
                    .iter()
                    .any(|own| oxbook_data::catalog::same_name(&own.name, &carried.name)),
                ..carried.clone()
            });
        let (trial, read) = self
            .planner
            .try_out(query, self.columns.iter().cloned().chain(carried).collect())?;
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
            let resolved = self.column(column, written);
            if self.carried.iter().any(|carried| carried.id == column.id) {
                Resolved {
                    loose: None,
                    ..resolved
                }
            } else {
                resolved
            }
        };
        let outer: Vec<_> = read.iter().map(outer_part).collect();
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
