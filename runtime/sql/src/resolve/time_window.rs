//! `window` and `session_window`, which give each row a column of that name.

use sqlparser::ast::{self, Ident, Spanned};

use super::{Planner, Resolved, Resolver, values};
use crate::error::{Result, bail};
use crate::function::{Body, Builder, Function};
use crate::lower::{self, Attribute};
use crate::plan::Plan;
use crate::value::Type;

pub(super) struct TimeWindow {
    resolved: Resolved,
    is_session: bool,
}

impl Resolver<'_, '_> {
    pub(super) fn time_window(
        &mut self,
        function: &Function,
        call: &ast::Function,
        build: Builder,
    ) -> Result<Resolved> {
        let name = function.name();
        let early = super::Clause::Early("a window of time");
        let parts = self.within(early, |this| this.arguments(function, name, call))?;
        let windows = build(&values(&parts))?;
        let is_sliding = matches!(windows.ty, Type::Array(_));
        let column = Attribute::new(
            name,
            if is_sliding {
                windows.ty.item()
            } else {
                windows.ty.clone()
            },
        );
        let resolved = Resolved {
            loose: Some(Ident::with_span(call.name.span(), name)),
            ..Resolved::new(name, name.into(), &parts, column.value.clone())
        };
        match &self.time_window {
            Some(known) if known.resolved.key == resolved.key => return Ok(known.resolved.clone()),
            Some(_) => bail!("A SELECT may have one window of time. Put the other in a subquery."),
            None => {}
        }
        let is_session = matches!(function.body(), Body::Session(_));
        if is_session && self.clause != super::grouping::CLAUSE {
            bail!("`session_window` must be a key of GROUP BY.");
        }
        self.early_steps
            .push(Box::new(move |_: &mut Planner, frame: Plan| {
                Ok(match is_sliding {
                    true => lower::explode(frame, &windows, &column, false),
                    false => frame
                        .with_column(column.from(&windows))
                        .filter(column.value.expr.is_not_null()),
                })
            }));
        self.time_window = Some(TimeWindow {
            resolved: resolved.clone(),
            is_session,
        });
        Ok(resolved)
    }

    pub(super) fn time_window_named(&self, name: &str) -> Option<Resolved> {
        let window = self
            .time_window
            .as_ref()
            .filter(|window| window.resolved.name == name)?;
        Some(self.as_grouped(window.resolved.clone()))
    }

    /// Widens each row's session to the whole run that it is in, among the rows that share the other keys.
    pub(super) fn merge_sessions(&self, frame: Plan, keys: &[Attribute]) -> Result<Plan> {
        let Some(window) = self.time_window.as_ref().filter(|window| window.is_session) else {
            return Ok(frame);
        };
        let grouped = self.as_grouped(window.resolved.clone()).value.expr;
        let (sessions, others): (Vec<_>, Vec<_>) = keys
            .iter()
            .cloned()
            .partition(|key| key.value.expr == grouped);
        let [session] = &sessions[..] else {
            bail!("`session_window` must be a key of GROUP BY by itself.")
        };
        Ok(lower::session::merge(
            frame,
            session,
            &[others, self.carried.clone()].concat(),
        ))
    }
}
