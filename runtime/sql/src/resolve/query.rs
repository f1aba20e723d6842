//! A whole query: `WITH`, set operations, `VALUES`, `ORDER BY` and `LIMIT`.

use polars::prelude::{self as pl, DataFrame, IdxSize, IntoLazy};
use sqlparser::ast::{Expr, LimitClause, Query, SetExpr, SetOperator, SetQuantifier, Values};

use super::{Planner, Resolver, from, refuse};
use crate::error::{Error, Result, bail};
use crate::lower::set::{self, SetOperation};
use crate::lower::{self, Attribute, Relation};
use crate::value::{Datum, Typed, coerce, column};

impl Planner<'_> {
    pub fn query(&mut self, query: &Query) -> Result<Relation> {
        self.query_carrying(query, None)
    }

    #[recursive::recursive]
    pub(super) fn query_carrying(
        &mut self,
        query: &Query,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        refuse(&[
            (query.fetch.is_some(), "FETCH (use LIMIT)"),
            (!query.locks.is_empty() || query.for_clause.is_some(), "FOR"),
        ])?;
        let outer_ctes = self.ctes.len();
        for cte in query.with.iter().flat_map(|with| &with.cte_tables) {
            let relation = if query.with.as_ref().is_some_and(|with| with.recursive)
                && super::recursion::reads_itself(cte)
            {
                self.recursive(cte)
                    .map_err(|error| error.at(cte.alias.name.span))?
            } else {
                from::renamed(self.query(&cte.query)?, &from::column_aliases(&cte.alias))?
            };
            self.ctes.push((cte.alias.name.value.clone(), relation));
        }
        let result = match &*query.body {
            SetExpr::Select(select) => self.select(select, query.order_by.as_ref(), domain),
            body => self.body(body, domain).and_then(|result| {
                query
                    .order_by
                    .iter()
                    .try_fold(result, |result, order| self.sorted(result, order))
            }),
        };
        let result =
            result.and_then(|result| self.limited(result, query.limit_clause.as_ref(), domain));
        self.ctes.truncate(outer_ctes);
        result
    }

    #[recursive::recursive]
    pub(super) fn body(&mut self, body: &SetExpr, domain: Option<&Relation>) -> Result<Relation> {
        self.descend()?;
        let result = match body {
            SetExpr::Query(query) => self.query_carrying(query, domain),
            SetExpr::Select(select) => self.select(select, None, domain),
            _ if domain.is_some() => Err(Error::unsupported(
                "Reading an outer column from a subquery's UNION or VALUES",
            )),
            SetExpr::Values(values) => self.values(values),
            SetExpr::SetOperation {
                left,
                op,
                set_quantifier,
                right,
            } => {
                let by_position = matches!(
                    set_quantifier,
                    SetQuantifier::All | SetQuantifier::Distinct | SetQuantifier::None
                );
                refuse(&[(!by_position, "BY NAME")])?;
                let operation = match op {
                    SetOperator::Union => SetOperation::Union,
                    SetOperator::Intersect => SetOperation::Intersect,
                    SetOperator::Except | SetOperator::Minus => SetOperation::Except,
                };
                set::combine(
                    self.body(left, None)?,
                    operation,
                    *set_quantifier == SetQuantifier::All,
                    self.body(right, None)?,
                )
            }
            other => Err(Error::unsupported(format!("`{other}`"))),
        };
        self.depth -= 1;
        result
    }

    /// Evaluates an expression that may read no column.
    pub(super) fn constant(&mut self, expr: &Expr, place: &'static str) -> Result<Typed> {
        let value = Resolver::new(self, Vec::new(), place)
            .expression(expr)?
            .value;
        if value.constant.is_some() {
            return Ok(value);
        }
        let known = value
            .required_constant(&format!("A value in {place}"))
            .map_err(|error| error.at(super::expression::place(expr)))?;
        Typed::literal(known, value.ty)
    }

    pub(super) fn count(&mut self, expr: &Expr, place: &'static str) -> Result<IdxSize> {
        match self.constant(expr, place)? {
            Typed {
                constant: Some(Datum::Int(count @ 0..)),
                ty,
                ..
            } if ty.is_integer() => Ok(count.try_into().unwrap_or(IdxSize::MAX)),
            _ => Err(
                Error::new(format!("{place} takes a whole number, 0 or more."))
                    .at(super::expression::place(expr)),
            ),
        }
    }

    fn values(&mut self, values: &Values) -> Result<Relation> {
        let width = values.rows.first().map_or(0, |row| row.content.len());
        if let Some(row) = values.rows.iter().find(|row| row.content.len() != width) {
            let message = format!(
                "This row has {} value(s), but the first has {width}.",
                row.content.len()
            );
            return Err(Error::new(message).at(row.opening_token.0.span));
        }
        let (mut columns, mut data) = (Vec::new(), Vec::new());
        for place in 0..width {
            let cells = values
                .rows
                .iter()
                .map(|row| self.constant(&row.content[place], "VALUES"))
                .collect::<Result<Vec<_>>>()?;
            // Unlike UNION, VALUES does not turn numbers into text.
            let ty = cells.iter().try_fold(cells[0].ty.clone(), |so_far, cell| {
                coerce::wider(&so_far, &cell.ty)
            });
            let Some(ty) = ty else {
                bail!(
                    "Column {} of VALUES mixes types. Cast its values to one.",
                    place + 1
                )
            };
            let cells = cells
                .iter()
                .map(|cell| Ok(cell.cast(&ty)?.constant.into()))
                .collect::<Result<_>>()?;
            let attribute = Attribute::new(&format!("col{}", place + 1), ty.clone());
            data.push(
                column::write(cells, &ty)?
                    .with_name(attribute.id.clone())
                    .into(),
            );
            columns.push(attribute);
        }
        Ok(Relation {
            frame: DataFrame::new(values.rows.len(), data)?.lazy(),
            columns,
        })
    }

    fn limited(
        &mut self,
        result: Relation,
        clause: Option<&LimitClause>,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        let (limit, offset) = match clause {
            None => return Ok(result),
            Some(LimitClause::LimitOffset {
                limit,
                offset,
                limit_by,
            }) if limit_by.is_empty() => (limit, offset),
            Some(other) => return Err(Error::unsupported(format!("`{other}`"))),
        };
        let limit = limit
            .as_ref()
            .map_or(Ok(IdxSize::MAX), |limit| self.count(limit, "LIMIT"))?;
        let offset = i64::from(
            offset
                .as_ref()
                .map_or(Ok(0), |offset| self.count(&offset.value, "OFFSET"))?,
        );
        let Some(domain) = domain else {
            return Ok(Relation {
                frame: result.frame.slice(offset, limit),
                ..result
            });
        };
        let place = lower::row_positions().over(lower::exprs(&domain.columns))?;
        let is_kept = place
            .clone()
            .gt_eq(pl::lit(offset))
            .and(place.lt(pl::lit(offset + i64::from(limit))));
        Ok(Relation {
            frame: result.frame.filter(is_kept),
            ..result
        })
    }
}
