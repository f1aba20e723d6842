//! `GROUP BY`, in all its forms.

use oxbook_data::catalog::same_name;
use polars::prelude::JoinType;
use sqlparser::ast::{Expr, GroupByExpr, GroupByWithModifier, SelectItem, Value};

use super::correlation::Input;
use super::{Clause, Resolved, Resolver, joined_names, names};
use crate::error::{Error, Result, bail};
use crate::lower::aggregate::GroupingSets;
use crate::lower::{Attribute, Relation, exprs, join};
use crate::plan::Plan;
use crate::value::{Type, Typed, strict};

const MAX_SETS: usize = 4_096;
const MAX_KEYS_IN_SETS: usize = 62;
pub const CLAUSE: Clause = Clause::Early("GROUP BY");

#[derive(Default)]
pub struct Grouping {
    /// Each key, and the column that holds it after grouping.
    keys: Vec<(Resolved, Attribute)>,
    sets: Option<GroupingSets>,
    pub is_written: bool,
}

type Sets = Vec<Vec<usize>>;

/// The place in the select list that an integer in `GROUP BY` or `ORDER BY` stands for.
pub fn ordinal(expr: &Expr, items: usize) -> Result<Option<usize>> {
    let Expr::Value(written) = expr else {
        return Ok(None);
    };
    let Value::Number(digits, _) = &written.value else {
        return Ok(None);
    };
    match digits.parse::<usize>() {
        Ok(place) if (1..=items).contains(&place) => Ok(Some(place - 1)),
        Ok(place) => Err(Error::new(format!(
            "There is no column {place}: the select list has {items}."
        ))
        .at(written.span)),
        Err(_) => Ok(None),
    }
}

impl Resolved {
    pub(super) fn check_grouped(&self) -> Result<()> {
        let Some(column) = &self.loose else {
            return Ok(());
        };
        let message = format!(
            "`{}` is neither grouped nor aggregated. Add it to GROUP BY, or wrap it in any_value().",
            column.value
        );
        Err(Error::new(message).at(column.span))
    }
}

impl Resolver<'_, '_> {
    /// After grouping, an expression that is a key is read from the key's column.
    pub(super) fn as_grouped(&self, resolved: Resolved) -> Resolved {
        match self
            .grouping
            .keys
            .iter()
            .find(|(key, _)| key.key == resolved.key)
        {
            Some((_, column)) if !matches!(self.clause, Clause::Early(_)) => Resolved {
                value: column.value.clone(),
                loose: None,
                ..resolved
            },
            _ => resolved,
        }
    }

    pub(super) fn group_by(&mut self, clause: &GroupByExpr, items: &[SelectItem]) -> Result<()> {
        let (listed, modifiers) = match clause {
            GroupByExpr::All(_) if self.is_named(&"all".into()) => {
                self.grouping.is_written = true;
                return self.key(&Expr::Identifier("all".into()), items).map(drop);
            }
            GroupByExpr::All(_) => return self.group_by_all(items),
            GroupByExpr::Expressions(listed, modifiers) => (listed, modifiers),
        };
        self.grouping.is_written = !listed.is_empty() || !modifiers.is_empty();
        let singly = || listed.iter().map(|key| vec![key.clone()]).collect();
        let modified = match modifiers.as_slice() {
            [] => None,
            [GroupByWithModifier::Rollup] => Some(Expr::Rollup(singly())),
            [GroupByWithModifier::Cube] => Some(Expr::Cube(singly())),
            [GroupByWithModifier::GroupingSets(sets)] => {
                listed
                    .iter()
                    .try_for_each(|key| self.key(key, items).map(drop))?;
                Some(sets.clone())
            }
            _ => return Err(Error::unsupported("This modifier of GROUP BY")),
        };
        let listed = modified
            .as_ref()
            .map_or(listed.as_slice(), std::slice::from_ref);
        let mut sets: Sets = vec![Vec::new()];
        for element in listed {
            let choices = self.sets(element, items)?;
            if sets.len() * choices.len() > MAX_SETS {
                bail!("A query may have {MAX_SETS} grouping sets.");
            }
            sets = sets
                .iter()
                .flat_map(|set| {
                    choices
                        .iter()
                        .map(move |choice| [&set[..], choice].concat())
                })
                .collect();
        }
        if listed.iter().any(|element| {
            matches!(
                element,
                Expr::Rollup(_) | Expr::Cube(_) | Expr::GroupingSets(_)
            )
        }) {
            if self.grouping.keys.len() > MAX_KEYS_IN_SETS {
                bail!("Grouping sets may have {MAX_KEYS_IN_SETS} keys.");
            }
            self.grouping.sets = Some(GroupingSets {
                sets,
                id: Attribute::new("grouping_id", Type::Long),
            });
        }
        Ok(())
    }

    fn sets(&mut self, element: &Expr, items: &[SelectItem]) -> Result<Sets> {
        if let Expr::GroupingSets(groups) = element {
            let mut sets = Vec::new();
            for group in groups {
                sets.extend(match &group[..] {
                    [only] => self.sets(only, items)?,
                    _ => self.sets(&Expr::Tuple(group.clone()), items)?,
                });
                if sets.len() > MAX_SETS {
                    bail!("A query may have {MAX_SETS} grouping sets.");
                }
            }
            return Ok(sets);
        }
        let mut each = |groups: &[Vec<Expr>]| -> Result<Sets> {
            groups
                .iter()
                .map(|group| group.iter().map(|key| self.key(key, items)).collect())
                .collect()
        };
        Ok(match element {
            Expr::Rollup(groups) => {
                let groups = each(groups)?;
                (0..=groups.len())
                    .rev()
                    .map(|kept| groups[..kept].concat())
                    .collect()
            }
            Expr::Cube(groups) if groups.len() > MAX_SETS.ilog2() as usize => {
                bail!("A query may have {MAX_SETS} grouping sets.")
            }
            Expr::Cube(groups) => {
                let groups = each(groups)?;
                let chosen = |left_out: usize| {
                    groups
                        .iter()
                        .enumerate()
                        .filter(|(bit, _)| left_out >> bit & 1 == 0)
                        .flat_map(|(_, group)| group.clone())
                        .collect()
                };
                (0..1 << groups.len()).map(chosen).collect()
            }
            Expr::Tuple(keys) => each(std::slice::from_ref(keys))?,
            key => each(&[vec![key.clone()]])?,
        })
    }

    /// Adds a key, which may be a select item's place or alias, and gives its index.
    fn key(&mut self, key: &Expr, items: &[SelectItem]) -> Result<usize> {
        let has_star = items.iter().any(|item| {
            matches!(
                item,
                SelectItem::Wildcard(_) | SelectItem::QualifiedWildcard(..)
            )
        });
        let place = ordinal(key, if has_star { usize::MAX } else { items.len() })?;
        if has_star && place.is_some() {
            bail!("GROUP BY cannot use a position when the select list has a `*`.");
        }
        let resolved = match place {
            Some(place) => self.item_as_key(&items[..=place])?,
            None => self.with_aliases(key, items)?,
        };
        resolved.value.ty.check_groupable()?;
        Ok(self.add_key(resolved))
    }

    fn item_as_key(&mut self, up_to_item: &[SelectItem]) -> Result<Resolved> {
        match up_to_item.split_last() {
            Some((
                SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. },
                before,
            )) => self.with_aliases(expr, before),
            _ => bail!("This select item cannot be a grouping key."),
        }
    }

    /// Resolves `expr` on input rows, with those aliases of `items` in scope that it names and no column has.
    fn with_aliases(&mut self, expr: &Expr, items: &[SelectItem]) -> Result<Resolved> {
        let mut wanted = Vec::new();
        let _ = sqlparser::ast::visit_expressions(expr, |part| {
            if let Expr::Identifier(name) = part
                && matches!(
                    names::find(&self.columns, std::slice::from_ref(name)),
                    Ok(None)
                )
            {
                wanted.push(name.value.clone());
            }
            std::ops::ControlFlow::<()>::Continue(())
        });
        let mut aliases = Vec::new();
        for (place, item) in items.iter().enumerate() {
            if let SelectItem::ExprWithAlias { alias, .. } = item
                && wanted.iter().any(|name| same_name(name, &alias.value))
            {
                aliases.push((alias.value.clone(), self.item_as_key(&items[..=place])?));
            }
        }
        let outer = std::mem::replace(&mut self.aliases, aliases);
        let resolved = self.within(CLAUSE, |this| this.expression(expr));
        self.aliases = outer;
        resolved
    }

    pub(super) fn add_key(&mut self, key: Resolved) -> usize {
        self.grouping
            .keys
            .iter()
            .position(|(known, _)| known.key == key.key)
            .unwrap_or_else(|| {
                let column = Attribute::new(&key.name, key.value.ty.clone());
                self.grouping.keys.push((key, column));
                self.grouping.keys.len() - 1
            })
    }

    /// Groups by each select item that reads a column and holds no aggregate.
    fn group_by_all(&mut self, items: &[SelectItem]) -> Result<()> {
        self.grouping.is_written = true;
        for place in 0..items.len() {
            let mut trial = Resolver::new(self.planner, self.columns.clone(), "GROUP BY");
            (trial.carried, trial.named_windows) =
                (self.carried.clone(), self.named_windows.clone());
            trial.select_list(&items[..place])?;
            let item = trial.select_list(&items[place..=place])?;
            let is_key = |resolved: &Resolved| {
                !resolved.has_aggregate && !resolved.has_window && resolved.loose.is_some()
            };
            let keys: Vec<_> = item
                .into_iter()
                .map(|(_, resolved)| resolved)
                .filter(is_key)
                .collect();
            for key in keys {
                // Resolved again, so that the steps it needs are this query's.
                let is_star = matches!(
                    items[place],
                    SelectItem::Wildcard(_) | SelectItem::QualifiedWildcard(..)
                );
                let key = if is_star {
                    key
                } else {
                    self.item_as_key(&items[..=place])?
                };
                self.add_key(key);
            }
        }
        Ok(())
    }

    pub(super) fn grouping_function(
        &mut self,
        name: &str,
        arguments: &[&Expr],
    ) -> Result<Resolved> {
        let parts = self.within(CLAUSE, |this| this.expressions(arguments.iter().copied()))?;
        let (Some(sets), false) = (&self.grouping.sets, matches!(self.clause, Clause::Early(_)))
        else {
            bail!("`{name}` needs ROLLUP, CUBE or GROUPING SETS.");
        };
        let keys = &self.grouping.keys;
        let places: Option<Vec<_>> = parts
            .iter()
            .map(|part| keys.iter().position(|(key, _)| key.key == part.key))
            .collect();
        let value = match (name, places.as_deref()) {
            ("grouping", Some(&[place])) => {
                let bit = keys.len() - 1 - place;
                strict(
                    std::slice::from_ref(&sets.id.value),
                    Type::Byte,
                    move |row| (row[0].int() >> bit & 1).into(),
                )?
            }
            ("grouping_id", Some(places))
                if places.is_empty() || places.iter().copied().eq(0..keys.len()) =>
            {
                sets.id.value.clone()
            }
            _ => bail!(
                "`grouping` takes one grouping key, and `grouping_id` none or all of them in order."
            ),
        };
        Ok(Resolved {
            loose: None,
            has_aggregate: true,
            ..Resolved::new(
                name,
                format!("{name}({})", joined_names(&parts)),
                &parts,
                value,
            )
        })
    }

    /// Groups the rows, and keeps just these values of each group.
    pub(super) fn summary<'v>(
        &mut self,
        frame: Plan,
        values: impl IntoIterator<Item = (&'v str, &'v Typed)>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        let frame = self.run_early_steps(frame)?;
        let frame = self.run_late_steps(self.group(frame, domain)?)?;
        Ok(Input::project(frame, values, self.carried.clone()))
    }

    /// Groups the rows. `domain` holds the outer values of a correlated subquery.
    pub(super) fn group(&self, frame: Plan, domain: Option<&Relation>) -> Result<Plan> {
        let (computed, keys): (Vec<_>, Vec<_>) = self
            .grouping
            .keys
            .iter()
            .map(|(key, column)| (column.from(&key.value), column.clone()))
            .unzip();
        let frame = self.merge_sessions(frame.with_columns(computed), &keys)?;
        if let Some(sets) = &self.grouping.sets {
            return sets.reduce(&frame, &keys, &self.carried, &self.reducer);
        }
        let grouped = self
            .reducer
            .reduce(frame, &[&keys[..], &self.carried].concat());
        let Some(domain) = domain.filter(|_| keys.is_empty()) else {
            return Ok(grouped);
        };
        // With no GROUP BY, an outer value that matched no row still has an answer, such as a count of 0.
        let unmatched = join::on_same(
            domain.frame.clone(),
            grouped.clone(),
            &exprs(&self.carried),
            JoinType::Anti,
        );
        let outputs = self.reducer.outputs();
        let of_nothing = unmatched.broadcast(self.reducer.reduce_nothing());
        let columns = exprs(&[self.carried.clone(), outputs].concat());
        Ok(Plan::union(vec![
            grouped.select(&columns),
            of_nothing.select(&columns),
        ]))
    }
}
