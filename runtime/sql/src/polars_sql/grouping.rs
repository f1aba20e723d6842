//! `GROUP BY`, as two queries: one that only groups and aggregates, and one over its rows.
//!
//! In one query, polars SQL 0.55 gives a list where a key meets an aggregate, computes a window within each group, and
//! computes an aggregate in `ORDER BY` over the groups.

use std::ops::ControlFlow;

use sqlparser::ast::{
    Expr, GroupByExpr, Ident, OrderByKind, Query, Select, SelectItem, SetExpr, Spanned, Value,
    Visit, VisitMut, VisitorMut, visit_expressions_mut,
};

use super::clauses::{aliased, aliases, output_name};
use super::function::AGGREGATES;
use super::parse;
use super::schemas::Schemas;
use crate::error::{Error, Result};

/// The table that the second query reads.
pub const GROUPS: &str = "the groups";

/// Whether a column is one of that table's, which the user never named.
pub fn is_generated(column: &str) -> bool {
    let place = column
        .strip_prefix("key ")
        .or(column.strip_prefix("aggregate "));
    place.is_some_and(|place| place.parse::<usize>().is_ok())
}

/// Leaves the first query in `query`, and gives the second. `None` if polars is to do it all.
pub fn split(query: &mut Query, schemas: &Schemas) -> Result<Option<Query>> {
    let SetExpr::Select(select) = &mut *query.body else {
        return Ok(None);
    };
    let Some(keys) = keys(select, schemas) else {
        return Ok(None);
    };
    let mut groups = Groups {
        keys,
        aggregates: Vec::new(),
        aliases: Vec::new(),
        schemas,
        subqueries: 0,
    };
    let mut outer = parse::all_of(&parse::quoted_name(GROUPS))?;
    let SetExpr::Select(over) = &mut *outer.body else {
        return Ok(None);
    };
    over.select_token = select.select_token.clone();
    over.projection = std::mem::take(&mut select.projection);
    for item in &mut over.projection {
        if let SelectItem::UnnamedExpr(expr) = item {
            let name = output_name(expr).unwrap_or_else(|| expr.to_string());
            *item = aliased(expr.clone(), &name);
        }
    }
    groups.rewrite(&mut over.projection)?;
    groups.aliases = aliases(&over.projection);
    over.selection = select.having.take();
    over.qualify = select.qualify.take();
    over.named_window = std::mem::take(&mut select.named_window);
    over.distinct = select.distinct.take();
    groups.rewrite(&mut over.selection)?;
    groups.rewrite(&mut over.qualify)?;
    groups.rewrite(&mut over.named_window)?;
    groups.rewrite(&mut over.distinct)?;
    outer.order_by = query.order_by.take();
    outer.limit_clause = query.limit_clause.take();
    outer.fetch = query.fetch.take();
    if let Some(OrderByKind::Expressions(keys)) = outer.order_by.as_mut().map(|by| &mut by.kind) {
        for key in keys {
            if groups.alias(&key.expr).is_none() {
                groups.rewrite(&mut key.expr)?;
            }
        }
    }
    let names = (0..groups.keys.len()).map(|place| column("key", place));
    select.group_by = GroupByExpr::Expressions(names.collect(), Vec::new());
    // polars loses a key that is a bare field of a struct and has an alias.
    for key in &mut groups.keys {
        if !matches!(key, Expr::Identifier(_)) {
            *key = parse::expression(&format!("coalesce({key})"))?;
        }
    }
    for (kind, values) in [("key", groups.keys), ("aggregate", groups.aggregates)] {
        let items = values.into_iter().enumerate();
        let items = items.map(|(place, value)| aliased(value, &format!("{kind} {place}")));
        select.projection.extend(items);
    }
    Ok(Some(outer))
}

fn column(kind: &str, place: usize) -> Expr {
    Expr::Identifier(parse::quoted_name(&format!("{kind} {place}")))
}

fn keys(select: &Select, schemas: &Schemas) -> Option<Vec<Expr>> {
    let items = select.projection.iter().map(|item| match item {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => Some(expr),
        _ => None,
    });
    let items = items.collect::<Option<Vec<_>>>()?;
    if parse::calls(&select.projection, &["columns", "unnest"]) {
        return None;
    }
    let aliases = aliases(&select.projection);
    let key = |written: &Expr| match written {
        Expr::Value(literal) => match &literal.value {
            Value::Number(digits, _) => {
                let place = digits.parse::<usize>().ok()?.checked_sub(1)?;
                items.get(place).map(|item| (*item).clone())
            }
            _ => None,
        },
        Expr::UnaryOp { expr, .. } if matches!(**expr, Expr::Value(_)) => None,
        Expr::Identifier(name) if schemas.dtype(name).is_none() => {
            let alias = aliases.iter().find(|(alias, _)| alias.value == name.value);
            Some(alias.map_or(written, |(_, value)| value).clone())
        }
        _ => Some(written.clone()),
    };
    let keys: Option<Vec<_>> = match &select.group_by {
        GroupByExpr::Expressions(keys, modifiers) if modifiers.is_empty() => {
            keys.iter().map(key).collect()
        }
        GroupByExpr::All(modifiers) if modifiers.is_empty() => {
            let is_key = |item: &&&Expr| {
                !has_aggregate(**item) && !parse::has_window(**item) && !parse::is_constant(**item)
            };
            Some(
                items
                    .iter()
                    .filter(is_key)
                    .map(|&key| key.clone())
                    .collect(),
            )
        }
        _ => None,
    };
    keys.filter(|keys| !keys.is_empty())
}

fn is_aggregate(expr: &Expr) -> bool {
    matches!(expr, Expr::Function(call)
        if call.over.is_none() && AGGREGATES.contains(&call.name.to_string().to_lowercase().as_str()))
}

pub fn has_aggregate(tree: &impl Visit) -> bool {
    parse::any(tree, is_aggregate)
}

struct Groups<'a> {
    keys: Vec<Expr>,
    aggregates: Vec<Expr>,
    /// The select list, over the groups.
    aliases: Vec<(Ident, Expr)>,
    schemas: &'a Schemas,
    /// How many are open. Their names are their own.
    subqueries: usize,
}

impl VisitorMut for Groups<'_> {
    type Break = Error;

    fn pre_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.subqueries += 1;
        ControlFlow::Continue(())
    }

    fn post_visit_query(&mut self, _: &mut Query) -> ControlFlow<Error> {
        self.subqueries -= 1;
        ControlFlow::Continue(())
    }

    fn pre_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        if self.subqueries > 0 {
            return ControlFlow::Continue(());
        }
        parse::flow(self.replace(expr))
    }

    /// Only now, so that an alias's value is not walked again.
    fn post_visit_expr(&mut self, expr: &mut Expr) -> ControlFlow<Error> {
        if let Some(value) = self.alias(expr).filter(|_| self.subqueries == 0) {
            *expr = Expr::Nested(Box::new(value.clone()));
        }
        ControlFlow::Continue(())
    }
}

impl Groups<'_> {
    fn rewrite(&mut self, tree: &mut impl VisitMut) -> Result<()> {
        parse::outcome(tree.visit(self))
    }

    fn alias(&self, expr: &Expr) -> Option<&Expr> {
        let Expr::Identifier(name) = expr else {
            return None;
        };
        let alias = self.aliases.iter().find(|(own, _)| own.value == name.value);
        alias.map(|(_, value)| value)
    }

    fn key(&self, expr: &Expr) -> Option<usize> {
        let exact = self.keys.iter().position(|key| key == expr);
        exact.or_else(|| self.keys.iter().position(|key| self.is_same(key, expr)))
    }

    /// A column may be written with its table or without, and in quotes or not.
    fn is_same(&self, a: &Expr, b: &Expr) -> bool {
        let spelling = |expr: &Expr| {
            let mut expr = expr.clone();
            let _ = visit_expressions_mut(&mut expr, |part| {
                match part {
                    Expr::Nested(inner) => *part = (**inner).clone(),
                    Expr::Function(call) => {
                        call.name = vec![Ident::new(call.name.to_string().to_lowercase())].into()
                    }
                    Expr::Identifier(name) => name.quote_style = None,
                    Expr::CompoundIdentifier(parts) => {
                        parts.iter_mut().for_each(|part| part.quote_style = None);
                        if let [table, name] = &parts[..]
                            && self.schemas.dtype(table).is_none()
                            && self.schemas.tables_with(name) == 1
                        {
                            *part = Expr::Identifier(name.clone());
                        }
                    }
                    _ => {}
                }
                ControlFlow::<()>::Continue(())
            });
            expr
        };
        // `USING` makes one column of two.
        let is_merged = |whole: &Expr, bare: &Expr| {
            matches!((whole, bare), (Expr::CompoundIdentifier(parts), Expr::Identifier(name))
                if parts.len() == 2 && parts[1].value == name.value && self.schemas.dtype(&parts[0]).is_none())
        };
        let is_comparable =
            std::mem::discriminant(a) == std::mem::discriminant(b) || matches!(a, Expr::Nested(_));
        is_merged(a, b) || is_merged(b, a) || is_comparable && spelling(a) == spelling(b)
    }

    fn replace(&mut self, expr: &mut Expr) -> Result<()> {
        if let Some(place) = self.key(expr).filter(|_| !matches!(expr, Expr::Value(_))) {
            *expr = column("key", place);
        } else if is_aggregate(expr) {
            let known = self.aggregates.iter().position(|other| other == expr);
            let place = known.unwrap_or(self.aggregates.len());
            self.aggregates
                .extend(known.is_none().then(|| expr.clone()));
            *expr = column("aggregate", place);
        } else if let Expr::CompoundIdentifier(parts) = expr {
            // A field of a key.
            let key = (1..parts.len()).find_map(|used| {
                let start = match &parts[..used] {
                    [name] => Expr::Identifier(name.clone()),
                    several => Expr::CompoundIdentifier(several.to_vec()),
                };
                Some((used, self.key(&start)?))
            });
            match key {
                Some((used, place)) => {
                    parts.splice(..used, [parse::quoted_name(&format!("key {place}"))]);
                }
                None if is_generated(&parts[0].value) => {}
                None => return Err(ungrouped(expr)),
            }
        } else if matches!(expr, Expr::Identifier(name) if self.schemas.dtype(name).is_some())
            && self.alias(expr).is_none()
        {
            return Err(ungrouped(expr));
        }
        Ok(())
    }
}

fn ungrouped(column: &Expr) -> Error {
    Error::new(format!(
        "`{column}` is neither grouped nor aggregated. Add it to GROUP BY, or wrap it in first()."
    ))
    .at(column.span())
}
