//! One `SELECT`: its clauses, in the order in which they take effect.

use std::collections::{HashMap, HashSet};

use oxbook_data::catalog::same_name;
use polars::prelude::LazyFrame;
use sqlparser::ast::{
    Distinct, Expr, Ident, OrderBy, OrderByExpr, OrderByKind, Select, SelectFlavor, SelectItem,
};

use super::correlation::{Input, all_joined, columns_of, with_domain};
use super::from::FromList;
use super::grouping::ordinal;
use super::names::LATERAL_ALIAS;
use super::window::sort_key;
use super::{Clause, Planner, Resolved, Resolver, expression, naming, refuse};
use crate::error::{Error, Result, bail};
use crate::function::generator::Generated;
use crate::lower::{self, Attribute, Relation, SortKey};
use crate::value::compare::condition;
use crate::value::{Type, lazy, repeats};

pub type Item = (String, Resolved);

impl Planner<'_> {
    pub fn select_from_frame(&mut self, frame: LazyFrame, select: &Select) -> Result<Relation> {
        self.select_from(
            Input::from(Relation::scan(frame)?).into(),
            select,
            None,
            None,
            &[],
        )
    }

    /// The result's frame also holds the columns of `domain`, the outer values of a correlated subquery.
    pub(super) fn select(
        &mut self,
        select: &Select,
        order: Option<&OrderBy>,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        refuse(&[
            (select.top.is_some(), "TOP (use LIMIT)"),
            (select.into.is_some(), "SELECT INTO"),
            (
                matches!(select.distinct, Some(Distinct::On(_))),
                "DISTINCT ON",
            ),
            (!select.connect_by.is_empty(), "CONNECT BY"),
            (
                select.prewhere.is_some()
                    || select.exclude.is_some()
                    || select.value_table_mode.is_some(),
                "This clause",
            ),
        ])?;
        let from = self.from(select, domain)?;
        if select.flavor == SelectFlavor::FromFirstNoSelect {
            let all = all_joined(with_domain(from.tables, domain), from.conditions)?;
            return self.sorted(all.relation, order, domain);
        }
        self.select_from(from, select, order, domain, &[])
    }

    /// The result's frame also holds `passed`, some columns of the tables.
    pub(super) fn select_from(
        &mut self,
        from: FromList,
        select: &Select,
        order: Option<&OrderBy>,
        domain: Option<&Relation>,
        passed: &[Attribute],
    ) -> Result<Relation> {
        let mut resolver = Resolver::reading(self, &from.tables, domain, "WHERE");
        resolver.named_windows.clone_from(&select.named_window);
        let input = resolver.filtered(from, select.selection.as_ref(), domain)?;
        resolver.group_by(&select.group_by, &select.projection)?;
        let items = resolver.select_list(&select.projection)?;
        let having = select
            .having
            .as_ref()
            .map(|having| resolver.predicate(Clause::Having, having))
            .transpose()?;
        let qualify = select
            .qualify
            .as_ref()
            .map(|qualify| resolver.predicate(Clause::Select, qualify))
            .transpose()?;
        // On one machine, sorting within partitions is sorting.
        let clustered = select.cluster_by.iter().map(|key| OrderByExpr {
            expr: key.clone(),
            options: Default::default(),
            with_fill: None,
        });
        let local_order = OrderBy {
            kind: OrderByKind::Expressions(clustered.chain(select.sort_by.clone()).collect()),
            interpolate: None,
        };
        let order = order.unwrap_or(&local_order);
        let is_distinct = select.distinct == Some(Distinct::Distinct);
        let keys = resolver.order_by(order, &items)?;

        let all = || {
            items
                .iter()
                .map(|(_, item)| item)
                .chain(&having)
                .chain(&qualify)
                .chain(keys.iter().map(|(key, _)| key))
        };
        let mut frame = resolver.run_early_steps(input.relation.frame)?;
        if resolver.grouping.is_written || having.is_some() || all().any(|part| part.has_aggregate)
        {
            if !passed.is_empty() {
                bail!("EXTEND and SET cannot hold an aggregate. Use AGGREGATE, or add OVER ().");
            }
            all().try_for_each(Resolved::check_grouped)?;
            frame = resolver.group(frame, domain)?;
        }
        frame = resolver.run_late_steps(frame)?;
        frame = having.iter().fold(frame, |frame, having| {
            frame.filter(having.value.expr.clone())
        });
        for (_, mut window) in std::mem::take(&mut resolver.windows) {
            window
                .partition
                .extend(resolver.carried.iter().map(|carried| carried.value.clone()));
            frame = window.apply(frame)?;
        }
        frame = qualify.iter().fold(frame, |frame, qualify| {
            frame.filter(qualify.value.expr.clone())
        });
        frame = resolver
            .generators
            .drain(..)
            .fold(frame, |frame, (generated, column)| {
                lower::explode(frame, &generated.list, &column, generated.is_outer)
            });
        let mut columns: Vec<_> = items
            .iter()
            .map(|(name, item)| Attribute::new(name, item.value.ty.clone()))
            .collect();
        frame = frame.with_columns(
            columns
                .iter()
                .zip(&items)
                .map(|(column, (_, item))| column.from(&item.value))
                .collect::<Vec<_>>(),
        );
        resolver.keep_tables(&mut columns, &items);
        let kept = [&columns, passed, &resolver.carried].concat();
        if !is_distinct {
            let keys: Vec<_> = keys.into_iter().map(|(_, key)| key).collect();
            return Ok(Relation {
                frame: lower::sort(frame, &keys).select(lower::exprs(&kept)),
                columns,
            });
        }
        columns
            .iter()
            .try_for_each(|column| column.value.ty.check_groupable())?;
        // What is left after DISTINCT is all there is to sort by.
        let as_output = |(resolved, key): &(Resolved, SortKey)| {
            let place = items
                .iter()
                .position(|(_, item)| item.key == resolved.key)?;
            Some(SortKey {
                value: columns[place].value.clone(),
                ..key.clone()
            })
        };
        let keys: Option<Vec<_>> = keys.iter().map(as_output).collect();
        let result = Relation {
            frame: lower::distinct(frame, &kept),
            columns,
        };
        match keys {
            Some(keys) => Ok(Relation {
                frame: lower::sort(result.frame, &keys),
                ..result
            }),
            None => self.sorted(result, Some(order), domain),
        }
    }

    /// Sorts a finished result by its own columns.
    pub(super) fn sorted(
        &mut self,
        result: Relation,
        order: Option<&OrderBy>,
        domain: Option<&Relation>,
    ) -> Result<Relation> {
        let Some(order) = order else {
            return Ok(result);
        };
        let mut resolver = Resolver::new(self, result.columns.clone(), "this ORDER BY");
        resolver.carried = columns_of(domain);
        let items: Vec<_> = resolver
            .star(None, &[])?
            .into_iter()
            .map(|column| (column.name.clone(), column))
            .collect();
        let keys = resolver.order_by(order, &items)?;
        refuse(&[(
            keys.iter()
                .any(|(key, _)| key.has_aggregate || key.has_window),
            "An aggregate or window function in this ORDER BY",
        )])?;
        let keys: Vec<_> = keys.into_iter().map(|(_, key)| key).collect();
        Ok(Relation {
            frame: lower::sort(resolver.run_late_steps(result.frame)?, &keys),
            columns: result.columns,
        })
    }
}

impl Resolver<'_, '_> {
    /// An item that is just a column can still be named through its table, by `ORDER BY` or a pipe operator.
    pub(super) fn keep_tables(&self, outputs: &mut [Attribute], items: &[Item]) {
        let key = |column: &Attribute| self.column(column, &Ident::new("")).key;
        let sources: HashMap<_, _> = self
            .columns
            .iter()
            .map(|column| (key(column), column))
            .collect();
        for (output, (name, item)) in outputs.iter_mut().zip(items) {
            let source = sources
                .get(&item.key)
                .filter(|source| same_name(&source.name, name));
            output.table = source.and_then(|source| source.table.clone());
        }
    }

    fn predicate(&mut self, clause: Clause, expr: &Expr) -> Result<Resolved> {
        let resolved = self.within(clause, |this| this.expression(expr))?;
        condition(&resolved.value)
            .map(|_| resolved)
            .map_err(|error| error.at(expression::place(expr)))
    }

    pub(super) fn select_list(&mut self, list: &[SelectItem]) -> Result<Vec<Item>> {
        self.clause = Clause::Select;
        let mut items = Vec::new();
        for item in list {
            let (expr, aliases) = match item {
                SelectItem::UnnamedExpr(expr) => (expr, &[][..]),
                SelectItem::ExprWithAlias { expr, alias } => (expr, std::slice::from_ref(alias)),
                SelectItem::ExprWithAliases { expr, aliases } => (expr, aliases.as_slice()),
                SelectItem::Wildcard(options) | SelectItem::QualifiedWildcard(_, options) => {
                    items.extend(
                        self.wildcard(item, options)?
                            .into_iter()
                            .map(|column| (column.name.clone(), column)),
                    );
                    continue;
                }
            };
            let made = match (self.generator(expr)?, aliases) {
                (Some((generated, parts)), _) => {
                    self.generated_items(generated, &parts, aliases)?
                }
                (None, [alias]) => {
                    let resolved = self.expression(expr)?;
                    vec![(alias.value.clone(), self.as_column_if_large(resolved))]
                }
                (None, []) => {
                    let resolved = self.expression(expr)?;
                    let name = match naming::own_name(expr) {
                        Some(name) if resolved.name == "grouping_id()" => name,
                        _ if resolved.name.contains("grouping_id()") => resolved.name.clone(),
                        _ => naming::item_name(expr, &resolved.name),
                    };
                    vec![(name, resolved)]
                }
                (None, _) => bail!("Only a function that makes rows can have several aliases."),
            };
            self.aliases
                .extend(made.iter().filter(|_| !aliases.is_empty()).cloned());
            items.extend(made);
        }
        Ok(items)
    }

    /// Later items may read an alias many times, and each would hold a copy of its value.
    fn as_column_if_large(&mut self, mut item: Resolved) -> Resolved {
        let expr = &item.value.expr;
        let reads_alias = item.name.contains(LATERAL_ALIAS) && self.generators.is_empty();
        if reads_alias && repeats::is_large(expr) && !item.has_window && !lazy::is_needed(expr) {
            let column = Attribute::new("item", item.value.ty.clone());
            let computed = column.from(&item.value);
            self.add_step(|_, frame| Ok(frame.with_column(computed)));
            item.value = column.value;
        }
        item
    }

    fn generated_items(
        &mut self,
        generated: Generated,
        parts: &[Resolved],
        aliases: &[Ident],
    ) -> Result<Vec<Item>> {
        let element = Attribute::new("element", generated.list.ty.item());
        let columns = generated.columns(
            &element.value,
            &aliases
                .iter()
                .map(|alias| alias.value.clone())
                .collect::<Vec<_>>(),
        )?;
        let items = columns.into_iter().map(|(name, value)| {
            (
                name.clone(),
                Resolved::new((element.id.as_str(), &name), name.clone(), parts, value),
            )
        });
        let items = items.collect();
        self.generators.push((generated, element));
        Ok(items)
    }

    fn order_by(&mut self, order: &OrderBy, items: &[Item]) -> Result<Vec<(Resolved, SortKey)>> {
        let mut keys = self.written_order(order, items)?;
        // A repeated key decides nothing, and polars' top-k panics on one.
        let mut seen = HashSet::new();
        keys.retain(|(key, _)| seen.insert(key.key));
        Ok(keys)
    }

    fn written_order(
        &mut self,
        order: &OrderBy,
        items: &[Item],
    ) -> Result<Vec<(Resolved, SortKey)>> {
        (self.clause, self.aliases) = (Clause::OrderBy, items.to_vec());
        let all = Ident::new("all");
        let keys = match &order.kind {
            OrderByKind::All(options) if self.is_named(&all) => {
                let column = self.reference(&[all])?;
                return Ok(vec![(column.clone(), sort_key(&column, *options))]);
            }
            OrderByKind::All(options) => {
                return Ok(items
                    .iter()
                    .map(|(_, item)| (item.clone(), sort_key(item, *options)))
                    .collect());
            }
            OrderByKind::Expressions(keys) => keys,
        };
        let mut resolved_keys = Vec::new();
        for key in keys {
            let resolved = ordinal(&key.expr, items.len())?.map_or_else(
                || self.expression(&key.expr),
                |place| Ok(items[place].1.clone()),
            )?;
            if matches!(resolved.value.ty, Type::Map(..)) {
                return Err(Error::new("Maps have no order.").at(expression::place(&key.expr)));
            }
            resolved
                .value
                .ty
                .check_orderable()
                .map_err(|error| error.at(expression::place(&key.expr)))?;
            resolved_keys.push((resolved.clone(), sort_key(&resolved, key.options)));
        }
        Ok(resolved_keys)
    }
}
