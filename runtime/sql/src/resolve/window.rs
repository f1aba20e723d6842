//! `OVER`: windows and their frames.

use oxbook_data::catalog::same_name;
use oxbook_data::suggestion;
use sqlparser::ast::{
    self, Ident, NamedWindowExpr, NullTreatment, OrderByExpr, OrderByOptions, WindowFrameBound,
    WindowFrameUnits, WindowSpec, WindowType,
};

use super::call::{is_distinct, named_call};
use super::expression::place;
use super::{Clause, Resolved, Resolver, joined_names, refuse, values};
use crate::error::{Error, Result, bail};
use crate::function::{Body, Function};
use crate::lower::frames::{Bound, Frame};
use crate::lower::window::{Call, Window};
use crate::lower::{Attribute, SortKey};
use crate::value::arithmetic::Arithmetic;
use crate::value::{Datum, Type, coerce};

/// NULLs come first going up and last going down, unless the query says otherwise.
pub(super) fn sort_key(resolved: &Resolved, options: OrderByOptions) -> SortKey {
    let descending = options.asc == Some(false);
    SortKey {
        value: resolved.value.clone(),
        descending,
        nulls_last: options.nulls_first.map_or(descending, |first| !first),
    }
}

impl Resolver<'_, '_> {
    pub(super) fn sort_keys(&mut self, keys: &[OrderByExpr]) -> Result<Vec<(Resolved, SortKey)>> {
        let resolve = |key: &OrderByExpr| {
            let resolved = self.expression(&key.expr)?;
            let orderable = resolved.value.ty.check_orderable();
            orderable.map_err(|error| error.at(place(&key.expr)))?;
            Ok((resolved.clone(), sort_key(&resolved, key.options)))
        };
        keys.iter().map(resolve).collect()
    }

    pub(super) fn window_call(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
        over: &WindowType,
    ) -> Result<Resolved> {
        match self.clause {
            Clause::Early(place) => {
                bail!("A window function cannot be used in {place}. Use QUALIFY, or a subquery.")
            }
            Clause::Having => bail!("A window function cannot be used in HAVING. Use QUALIFY."),
            Clause::Select | Clause::OrderBy => {}
        }
        refuse(&[(is_distinct(call), "DISTINCT in a window function")])?;
        let spec = match over {
            WindowType::WindowSpec(spec) => self.complete(spec, 0)?,
            WindowType::NamedWindow(name) => self.named_window(name, 0)?,
        };
        self.within(Clause::Select, |this| {
            this.over(function, name, call, &spec)
        })
    }

    fn named_window(&self, name: &Ident, hops: usize) -> Result<WindowSpec> {
        let found = self
            .named_windows
            .iter()
            .find(|window| same_name(&window.0.value, &name.value));
        match found
            .filter(|_| hops <= self.named_windows.len())
            .map(|window| &window.1)
        {
            Some(NamedWindowExpr::WindowSpec(spec)) => self.complete(spec, hops + 1),
            Some(NamedWindowExpr::NamedWindow(other)) => self.named_window(other, hops + 1),
            None => {
                let hint = suggestion(
                    &name.value,
                    self.named_windows
                        .iter()
                        .map(|window| window.0.value.as_str()),
                );
                Err(Error::new(format!("Unknown window `{}`.{hint}", name.value)).at(name.span))
            }
        }
    }

    fn complete(&self, spec: &WindowSpec, hops: usize) -> Result<WindowSpec> {
        let Some(base) = &spec.window_name else {
            return Ok(spec.clone());
        };
        let adds = !spec.partition_by.is_empty()
            || !spec.order_by.is_empty()
            || spec.window_frame.is_some();
        refuse(&[(adds, "Adding to a named window")])?;
        self.named_window(base, hops)
    }

    fn over(
        &mut self,
        function: &Function,
        name: &str,
        call: &ast::Function,
        spec: &WindowSpec,
    ) -> Result<Resolved> {
        let partition = self.expressions(&spec.partition_by)?;
        for (key, written) in partition.iter().zip(&spec.partition_by) {
            let groupable = key.value.ty.check_groupable();
            groupable.map_err(|error| error.at(place(written)))?;
        }
        let (order_parts, order): (Vec<_>, Vec<_>) =
            self.sort_keys(&spec.order_by)?.into_iter().unzip();
        let (frame, mut frame_name) = self.frame(spec, &order)?;
        let mut window = Window {
            partition: values(&partition),
            order,
            ..Window::default()
        };
        let inner = if let Body::Window(build) = function.body() {
            if spec.order_by.is_empty() {
                bail!("`{name}` needs an ORDER BY in its window.");
            }
            let parts = self.arguments(function, name, call)?;
            let skip_nulls = call.null_treatment == Some(NullTreatment::IgnoreNulls);
            let (work, ty) = build(skip_nulls, &values(&parts))?;
            frame_name = fixed_frame_name(&work).unwrap_or(frame_name);
            let output = Attribute::new(name, ty);
            window.calls.push((output.clone(), work, frame));
            let resolved = named_call(function, name, &parts, output.value);
            let words = if skip_nulls && name == "nth_value" {
                " ignore nulls"
            } else {
                ""
            };
            Resolved::new(
                skip_nulls,
                resolved.name.clone() + words,
                std::slice::from_ref(&resolved),
                resolved.value.clone(),
            )
        } else {
            let resolved = self.reduce(function, name, call, &mut window.inputs)?;
            let reductions = window.inputs.reductions.drain(..);
            window.calls.extend(reductions.map(|reduction| {
                (
                    reduction.output.clone(),
                    Call::Reduce(reduction),
                    frame.clone(),
                )
            }));
            resolved
        };
        let directed = |(part, key): (&Resolved, &SortKey)| {
            super::naming::sort_name(&part.name, key.descending, key.nulls_last)
        };
        let order_names = order_parts
            .iter()
            .zip(&window.order)
            .map(directed)
            .collect::<Vec<_>>()
            .join(", ");
        let clause = |word: &str, list: String| {
            if list.is_empty() {
                list
            } else {
                format!("{word} {list} ")
            }
        };
        let spec_name =
            clause("PARTITION BY", joined_names(&partition)) + &clause("ORDER BY", order_names);
        let identity = Resolved::new(
            &spec_name,
            String::new(),
            &[partition, order_parts].concat(),
            inner.value.clone(),
        );
        if identity.has_window || inner.has_window {
            bail!("A window function cannot hold another. Compute the inner one in a subquery.");
        }
        match self
            .windows
            .iter_mut()
            .find(|(key, _)| *key == identity.key)
        {
            Some((_, shared)) => {
                shared.inputs.inputs.append(&mut window.inputs.inputs);
                shared.calls.append(&mut window.calls);
            }
            None => self.windows.push((identity.key, window)),
        }
        let (title, value) = (
            format!("{} OVER ({spec_name}{frame_name})", inner.name),
            inner.value.clone(),
        );
        Ok(Resolved {
            has_window: true,
            ..Resolved::new(frame_name, title, &[inner, identity], value)
        })
    }

    fn frame(&mut self, spec: &WindowSpec, order: &[SortKey]) -> Result<(Frame, String)> {
        let (units, start, end) = match &spec.window_frame {
            Some(frame) => (
                frame.units,
                frame.start_bound.clone(),
                frame
                    .end_bound
                    .clone()
                    .unwrap_or(WindowFrameBound::CurrentRow),
            ),
            None if order.is_empty() => (
                WindowFrameUnits::Rows,
                WindowFrameBound::Preceding(None),
                WindowFrameBound::Following(None),
            ),
            None => (
                WindowFrameUnits::Range,
                WindowFrameBound::Preceding(None),
                WindowFrameBound::CurrentRow,
            ),
        };
        refuse(&[(units == WindowFrameUnits::Groups, "A GROUPS frame")])?;
        let is_backwards =
            start == WindowFrameBound::Following(None) || end == WindowFrameBound::Preceding(None);
        let in_rows = units == WindowFrameUnits::Rows;
        let ((start, start_name), (end, end_name)) = (
            self.bound(&start, in_rows, order)?,
            self.bound(&end, in_rows, order)?,
        );
        if is_backwards
            || matches!((&start, &end), (Bound::Rows(first), Bound::Rows(last)) if first > last)
        {
            bail!("The frame starts after it ends.");
        }
        Ok((
            Frame { start, end },
            format!("{units} BETWEEN {start_name} AND {end_name}"),
        ))
    }

    fn bound(
        &mut self,
        bound: &WindowFrameBound,
        in_rows: bool,
        order: &[SortKey],
    ) -> Result<(Bound, String)> {
        let (distance, is_before) = match bound {
            WindowFrameBound::Preceding(Some(distance)) => (self.expression(distance)?, true),
            WindowFrameBound::Following(Some(distance)) => (self.expression(distance)?, false),
            WindowFrameBound::CurrentRow => {
                return Ok((
                    if in_rows {
                        Bound::Rows(0)
                    } else {
                        Bound::Peers
                    },
                    bound.to_string(),
                ));
            }
            _ => return Ok((Bound::Unbounded, bound.to_string())),
        };
        let name = match is_before {
            true if in_rows
                || distance.value.ty
                    == order.first().map_or(Type::Null, |key| key.value.ty.clone()) =>
            {
                format!("{} PRECEDING", distance.name)
            }
            true if !distance.value.ty.is_numeric()
                || order.iter().any(|key| key.value.ty == Type::Date) =>
            {
                format!("{} PRECEDING", distance.name)
            }
            true => format!("(- {}) FOLLOWING", distance.name),
            false => format!("{} FOLLOWING", distance.name),
        };
        let amount = distance.value.required_constant("A frame's offset")?;
        if in_rows {
            let (Datum::Int(rows), true) = (amount, distance.value.ty.is_integer()) else {
                bail!("A ROWS frame counts whole rows.")
            };
            return Ok((
                Bound::Rows(if is_before {
                    rows.saturating_neg()
                } else {
                    rows
                }),
                name,
            ));
        }
        let [key] = order else {
            bail!("A RANGE frame with an offset needs exactly one ORDER BY key.")
        };
        let step = if is_before == key.descending {
            Arithmetic::Add
        } else {
            Arithmetic::Subtract
        };
        let (own, value) =
            coerce::comparable(&key.value, &step.apply(&key.value, &distance.value)?)?;
        Ok((
            Bound::Value {
                key: Box::new(SortKey {
                    value: own,
                    ..key.clone()
                }),
                value: Box::new(value),
            },
            name,
        ))
    }
}

/// Spark names a frame even for the functions that take none.
fn fixed_frame_name(call: &Call) -> Option<String> {
    match call {
        Call::Shift { by, .. } => Some(format!("ROWS BETWEEN {by} FOLLOWING AND {by} FOLLOWING")),
        Call::Nth { .. } | Call::CumulativeShare => None,
        _ => Some("ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW".into()),
    }
}
