//! Hands a call that Spark has refused to polars SQL, over arguments that have Spark's meaning.

use sqlparser::ast::{Function, ValueWithSpan};

use super::call::plain_arguments;
use super::{Clause, Resolved, Resolver, joined_names, values};
use crate::error::{Error, Kind, Result, bail};
use crate::polars_sql::Call;
use crate::{function, notice};

/// polars would compute with the bytes of a variant, or the count of an interval's months.
fn is_opaque(part: &Resolved) -> bool {
    part.value.ty != part.value.ty.outward()
}

impl Resolver<'_, '_> {
    pub(super) fn polars_call(&mut self, written: &Function, refusal: Error) -> Result<Resolved> {
        let name = written.name.to_string().to_lowercase();
        // An error that has a place is about an argument.
        if refusal.has_place() || self.planner.catalog.function(&name).is_some() {
            return Err(refusal);
        }
        let Some(mut call) = Call::new(written) else {
            return Err(refusal);
        };
        let is_sparks = function::require(&name).is_ok();
        let is_aggregate = call.is_aggregate();
        if let (Clause::Early(place), true) = (self.clause, is_aggregate || written.over.is_some())
        {
            if is_sparks {
                return Err(refusal);
            }
            bail!("The aggregate `{name}` cannot be used in {place}.");
        }
        let is_pivoted = is_aggregate && self.aggregate_filter.is_some();
        let Some(arguments) = call.arguments().filter(|_| !is_pivoted) else {
            let first = plain_arguments(written)
                .ok()
                .and_then(|all| all.first().copied());
            let first = first.and_then(|first| self.expression(first).ok());
            return Err(match first {
                Some(first) if is_opaque(&first) => refusal,
                _ => refusal.of_kind(Kind::NotSpark),
            });
        };
        let clause = if is_aggregate {
            Clause::Early("another aggregate")
        } else {
            self.clause
        };
        let parts = self.within(clause, |this| this.expressions(&arguments))?;
        if let Some(part) = parts.iter().find(|part| is_opaque(part)) {
            if is_sparks {
                return Err(refusal);
            }
            bail!(
                "polars SQL's `{name}` cannot take {}. Cast it.",
                part.value.ty
            );
        }
        let shape = call.shape();
        let value = call
            .apply(&values(&parts), &mut self.reducer)
            .map_err(|own| if is_sparks { refusal } else { own })?;
        let title = format!("{name}({})", joined_names(&parts));
        let mut resolved = Resolved::new(("polars", shape), title, &parts, value);
        if is_aggregate {
            resolved.loose = None;
            resolved.has_aggregate = true;
        }
        Ok(resolved)
    }

    pub(super) fn note_literal(&self, literal: &ValueWithSpan) {
        let columns = self.columns.iter().map(|column| &column.name);
        notice::literal(
            literal,
            columns.chain(self.aliases.iter().map(|(alias, _)| alias)),
        );
    }
}
