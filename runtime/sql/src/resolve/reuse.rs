//! Plans a view or a subquery once, however often a statement repeats it, so that it is computed once.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use sqlparser::ast::Query;

use super::Planner;
use crate::error::Result;
use crate::function::random;
use crate::lower::Relation;
use crate::plan;

#[derive(PartialEq, Eq, Hash)]
pub enum Key {
    View(String),
    /// Its text, and what gives its names their meaning: the views that it is within, and the CTEs in scope.
    Query(String, Vec<String>, Option<usize>),
}

pub type Planned = Rc<RefCell<HashMap<Key, Relation>>>;

impl Planner<'_> {
    /// `None` within another subquery, where one text may read different outer columns.
    pub(super) fn key_of(&self, query: &Query) -> Option<Key> {
        let ctes = self.ctes.last().map(|cte| cte.number);
        (self.enclosing.is_empty() && self.arguments.is_empty())
            .then(|| Key::Query(query.to_string(), self.views.clone(), ctes))
    }

    /// `resolve` also says whether the rows are the same wherever the key is.
    pub(super) fn once(
        &mut self,
        key: Option<Key>,
        resolve: impl FnOnce(&mut Self) -> Result<(Relation, bool)>,
    ) -> Result<Relation> {
        let Some(key) = key.filter(|_| plan::rewrites()) else {
            return Ok(resolve(self)?.0);
        };
        if let Some(rows) = self.planned.borrow().get(&key) {
            return Ok(rows.copy());
        }
        let seeds = random::seeds_drawn();
        let (rows, is_fixed) = resolve(self)?;
        if is_fixed && random::seeds_drawn() == seeds {
            self.planned.borrow_mut().insert(key, rows.clone());
        }
        Ok(rows)
    }
}
