//! A whole query: `WITH`, set operations, `VALUES`, `ORDER BY` and `LIMIT`.

use polars::prelude::{self as pl, DataFrame, IdxSize};
use sqlparser::ast::{
    Expr, LimitClause, Query, Select, SetExpr, SetOperator, SetQuantifier, Values,
};

use super::correlation::{Input, columns_of};
use super::{Planner, Resolver, from, refuse};
use crate::error::{Error, Result, bail};
use crate::lower::set::{self, SetOperation};
use crate::lower::{self, Attribute, Relation};
use crate::value::{Datum, Type, Typed, coerce, column};

impl Planner<'_> {
    pub fn query(&mut self, query: &Query) -> Result<Relation> {
        self.query_carrying(query, None)
    }

    /// The result's frame also holds the columns of `domain`, the outer values of a correlated subquery.
    pub(super) fn query_carrying(
        &mut self,
        query: &Query,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        from::renamed(self.with_tables(query, domain)?, &[])
    }

    /// As [`Self::query_carrying`], with the columns that only a table's name reaches, for a pipe operator to read.
    #[recursive::recursive]
    pub(super) fn with_tables(
        &mut self,
        query: &Query,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        refuse(&[
            (query.fetch.is_some(), "FETCH (use LIMIT)"),
            (!query.locks.is_empty() || query.for_clause.is_some(), "FOR"),
        ])?;
        let outer_ctes = self.ctes.len();
        if let Some(with) = &query.with {
            self.define_ctes(with, domain)?;
        }
        let order = query.order_by.as_ref();
        let result = match (&*query.body, &query.pipe_operators[..]) {
            (SetExpr::Query(input), [operator]) => {
                self.descend()?;
                let input = self.derived(input, domain)?;
                self.depth -= 1;
                self.pipe(input, operator, domain)?
                    .for_each_of(domain)?
                    .relation
            }
            (SetExpr::Select(select), _) => self.select(select, order, domain)?,
            // Brackets do not keep `ORDER BY` from the columns that were not selected.
            (SetExpr::Query(inner), _)
                if order.is_some()
                    && let Some(select) = lone_select(inner) =>
            {
                self.select(select, order, domain)?
            }
            (body, _) => {
                let result = self.open_body(body, domain)?;
                self.sorted(result, order, domain)?
            }
        };
        self.ctes.truncate(outer_ctes);
        self.limited(result, query.limit_clause.as_ref(), domain)
    }

    pub(super) fn body(&mut self, body: &SetExpr, domain: Option<&Relation>) -> Result<Relation> {
        from::renamed(self.open_body(body, domain)?, &[])
    }

    #[recursive::recursive]
    fn open_body(&mut self, body: &SetExpr, domain: Option<&Relation>) -> Result<Relation> {
        self.descend()?;
        let result = match body {
            SetExpr::Query(query) => self.with_tables(query, domain),
            SetExpr::Select(select) => self.select(select, None, domain),
            SetExpr::Values(values) => Ok(Input::from(self.values(values)?)
                .for_each_of(domain)?
                .relation),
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
                    self.body(left, domain)?,
                    operation,
                    *set_quantifier == SetQuantifier::All,
                    self.body(right, domain)?,
                    &columns_of(domain),
                )
            }
            other => Err(Error::unsupported(format!("`{other}`"))),
        };
        self.depth -= 1;
        result
    }

    /// Evaluates an expression that may read no column.
    pub fn constant(&mut self, expr: &Expr, place: &'static str) -> Result<Typed> {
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

    /// Resolves an expression that reads one column, which is stored as `dtype`.
    pub fn over_column(&mut self, name: &str, dtype: &pl::DataType, expr: &Expr) -> Result<Typed> {
        let columns = vec![Attribute::stored_as(name, dtype)];
        Ok(Resolver::new(self, columns, "a condition")
            .expression(expr)?
            .value)
    }

    /// The text of the argument of `IDENTIFIER`.
    pub fn name_text(&mut self, argument: &Expr) -> Result<String> {
        let value = self
            .constant(argument, "IDENTIFIER")
            .map_err(|error| error.within("IDENTIFIER, which takes constant text"))?;
        match value.constant {
            Some(text) if value.ty == Type::String && !text.is_null() => Ok(text.text().into()),
            _ => bail!("IDENTIFIER takes constant text that is not NULL."),
        }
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
            frame: DataFrame::new(values.rows.len(), data)?.into(),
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
        let offset = offset
            .as_ref()
            .map_or(Ok(0), |offset| self.count(&offset.value, "OFFSET"))?;
        sliced(result, offset, limit, &columns_of(domain))
    }
}

fn lone_select(query: &Query) -> Option<&Select> {
    let has_clauses = query.with.is_some()
        || query.order_by.is_some()
        || query.limit_clause.is_some()
        || query.fetch.is_some();
    query
        .body
        .as_select()
        .filter(|_| !has_clauses && query.locks.is_empty())
}

/// Keeps a run of the rows, for each outer value that they carry.
pub fn sliced(
    rows: Relation,
    offset: IdxSize,
    limit: IdxSize,
    carried: &[Attribute],
) -> Result<Relation> {
    let offset = i64::from(offset);
    if carried.is_empty() {
        return Ok(Relation {
            frame: rows.frame.slice(offset, limit),
            ..rows
        });
    }
    let place = lower::row_positions().over(lower::exprs(carried))?;
    let is_kept = place
        .clone()
        .gt_eq(pl::lit(offset))
        .and(place.lt(pl::lit(offset + i64::from(limit))));
    let mark = Attribute::new("kept", Type::Boolean);
    let marked = rows
        .frame
        .with_columns_over_rows(vec![is_kept.alias(mark.id)]);
    Ok(Relation {
        frame: marked.filter(mark.value.expr),
        ..rows
    })
}
