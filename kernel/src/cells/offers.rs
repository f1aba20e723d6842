//! The hooks that keep SQL's view of the variables current while a cell runs.

use std::collections::BTreeSet;
use std::ops::Range;

use super::hooks::{Hook, Plan, Purpose};
use super::item::Item;
use super::nesting::Nesting;
use super::queries::Query;
use super::source::Edit;
use super::surroundings::Surroundings;
use super::syntax::Cell;
use super::tokens::{bare, words};

pub struct Offers<'a> {
    pub cell: &'a Cell,
    pub surroundings: &'a Surroundings<'a>,
    pub plan: &'a Plan,
}

fn named(name: &str) -> String {
    format!("::oxbook_cell::Named::new({:?}, &{name})", bare(name))
}

impl<'a> Offers<'a> {
    /// The `mut` variables that the statement with this index mentions, and so may change.
    fn changing(&self, index: usize) -> Vec<&'a str> {
        let mentioned = words(self.cell.text(&self.cell.statements[index].range));
        let bindings = self.cell.bindings(index);
        let loads = self.surroundings.loads.iter().filter(|(name, variable)| {
            variable.mutable && bindings.iter().all(|(binding, _)| binding.name != *name)
        });
        let own = bindings.iter().filter(|(binding, _)| binding.mutable);
        own.map(|(binding, _)| binding.name.as_str())
            .chain(loads.map(|(name, _)| name.as_str()))
            .filter(|name| mentioned.contains(bare(name)))
            .collect()
    }

    /// Whether, after `count` statements, the name is still that of a `mut` frame that was lent.
    fn is_lent(&self, name: &str, count: usize) -> bool {
        self.plan.lent.contains(name)
            && self
                .cell
                .bindings(count)
                .iter()
                .all(|(binding, _)| binding.name != name)
    }

    fn offer(&self, name: &str, count: usize, at: usize) -> (Hook, String) {
        let method = if self.is_lent(name, count) {
            "checkpoint"
        } else {
            "offer"
        };
        (
            Hook::Offer(name.into(), at),
            format!("__cell.host.{method}({});", named(name)),
        )
    }

    /// For after the statement with this index.
    pub fn after(&self, index: usize) -> Vec<(Hook, String)> {
        let statement = &self.cell.statements[index];
        let at = statement.range.end;
        let is_rebound = |name: &&str| {
            statement
                .bindings
                .iter()
                .any(|binding| binding.name == *name)
        };
        let changed = self
            .changing(index)
            .into_iter()
            .filter(|name| !is_rebound(name));
        let bound = statement
            .bindings
            .iter()
            .filter(|_| statement.initialises)
            .map(|binding| {
                let code = format!(
                    "__cell.host.bind({}, {});",
                    named(&binding.name),
                    binding.mutable
                );
                (Hook::Offer(binding.name.clone(), at), code)
            });
        changed
            .map(|name| self.offer(name, index, at))
            .chain(bound)
            .collect()
    }

    /// A lent frame may have been changed through a borrow, by a statement that does not name it.
    pub fn at_exit(&self, exit: usize) -> Vec<(Hook, String)> {
        let lent = self
            .plan
            .lent
            .iter()
            .filter(|name| self.is_lent(name, exit));
        lent.map(|name| self.offer(name, exit, usize::MAX - exit))
            .collect()
    }

    /// For the loops and blocks within the statement with this index.
    pub fn in_blocks(&self, index: usize) -> Vec<Edit> {
        let nesting = &self.cell.statements[index].nesting;
        if nesting.statements.is_empty() {
            return Vec::new();
        }
        let changing = self.changing(index);
        let offers_at = |at: usize, names: &[&str]| -> Vec<Edit> {
            let visible = names
                .iter()
                .filter(|name| nesting.is_direct(at) && !nesting.hides(name, at));
            let offers = visible.map(|name| self.offer(name, index, at));
            let wanted = offers.filter(|(hook, _)| self.plan.wants(hook));
            wanted
                .map(|(hook, code)| Edit::hook(at, code, hook))
                .collect()
        };
        let callers = self.callers_of_sql(index);
        let mentions = |range: &Range<usize>| words(self.cell.text(range));
        let mut edits = Vec::new();
        for (range, can_be_followed) in &nesting.statements {
            let mentioned = mentions(range);
            if !mentioned.is_disjoint(&callers) {
                edits.extend(offers_at(range.start, &changing));
            }
            let mut lent = changing.clone();
            lent.retain(|name| {
                *can_be_followed && mentioned.contains(bare(name)) && self.is_lent(name, index)
            });
            edits.extend(offers_at(range.end, &lent));
        }
        for condition in &nesting.conditions {
            let offers = offers_at(condition.start, &changing);
            if !offers.is_empty() && !mentions(condition).is_disjoint(&callers) {
                edits.push(Edit::insert(condition.start, "({"));
                edits.extend(offers);
                edits.push(Edit::insert(condition.start, "true }) && "));
            }
        }
        edits
    }

    /// The functions and closures whose SQL sees the notebook's variables, and not their caller's.
    fn callers_of_sql(&self, index: usize) -> BTreeSet<&'a str> {
        let loads = self
            .surroundings
            .loads
            .iter()
            .filter(|(_, variable)| variable.runs_sql);
        let bindings = self.cell.bindings(index).into_iter();
        let closures = bindings.filter(|(_, at)| runs_sql(self.cell, self.surroundings, *at));
        loads
            .map(|(name, _)| name.as_str())
            .chain(closures.map(|(binding, _)| binding.name.as_str()))
            .chain(self.surroundings.callers_of_sql.iter().copied())
            .collect()
    }

    pub fn in_queries(&self, index: usize) -> Vec<Edit> {
        let statement = &self.cell.statements[index];
        if statement.queries.is_empty() {
            return Vec::new();
        }
        // At the start of a statement, SQL's view is current.
        let has_steps =
            !statement.nesting.statements.is_empty() || !statement.nesting.assigned.is_empty();
        let changing = if has_steps {
            self.changing(index)
        } else {
            Vec::new()
        };
        let is_variable = |name: &str| {
            self.surroundings
                .load(name)
                .is_some_and(|variable| variable.type_name.contains("Fn"))
                || self
                    .cell
                    .bindings(index)
                    .iter()
                    .any(|(binding, _)| binding.name == name)
        };
        let queries = statement
            .queries
            .iter()
            .filter(|query| !is_variable(query.function));
        queries
            .flat_map(|query| self.locals(query, &statement.nesting, &changing, None))
            .collect()
    }

    pub fn in_item(&self, item: &Item) -> Vec<Edit> {
        let queries = item.queries.iter();
        queries
            .flat_map(|query| self.locals(query, &item.nesting, &[], Some(item.id)))
            .collect()
    }

    /// Makes `sql(text)` into `sql((text, set_locals(…)).0)`.
    fn locals(
        &self,
        query: &Query,
        nesting: &Nesting,
        changing: &[&str],
        item: Option<usize>,
    ) -> Vec<Edit> {
        let Range { start, end } = query.argument;
        let is_users_own = query.function != "select_sql"
            && (nesting.hides(query.function, start)
                || self.surroundings.items.iter().any(|own| {
                    own.names.iter().any(|name| name == query.function) && !own.uses("prelude")
                }));
        if is_users_own || self.plan.purpose != Purpose::Run {
            return Vec::new();
        }
        let mut locals = Vec::new();
        for name in query.variables(nesting, changing) {
            let hook = Hook::Local(name.into(), item, start);
            if self.plan.wants(&hook) {
                locals.push(Edit::hook(end, format!("{},", named(name)), hook));
            } else if query.names(name) && nesting.hides(name, start) {
                // It cannot be read here, and an older value must not answer for it.
                locals.push(Edit::insert(
                    end,
                    format!("::oxbook_cell::Named::new({:?}, &()),", bare(name)),
                ));
            }
        }
        if locals.is_empty() {
            return locals;
        }
        let opening = [
            Edit::insert(start, "("),
            Edit::insert(end, ", ::oxbook::__set_locals(&["),
        ];
        opening
            .into_iter()
            .chain(locals)
            .chain([Edit::insert(end, "])).0")])
            .collect()
    }
}

/// Whether the statement with this index binds a closure that runs SQL.
pub fn runs_sql(cell: &Cell, surroundings: &Surroundings, index: usize) -> bool {
    let statement = &cell.statements[index];
    statement.closure.is_some()
        && (!statement.queries.is_empty()
            || !words(cell.text(&statement.range)).is_disjoint(&surroundings.callers_of_sql))
}
