//! `LIKE`, alone and with `ANY` or `ALL`.

use polars::prelude::Operator;
use sqlparser::ast::{Expr, ValueWithSpan};

use super::expression::negated;
use super::{Resolved, Resolver};
use crate::error::Result;
use crate::value::compare::{boolean, combine};

impl Resolver<'_, '_> {
    pub(super) fn like(
        &mut self,
        function: &str,
        text: &Expr,
        pattern: &Expr,
        escape: Option<&ValueWithSpan>,
        not: bool,
    ) -> Result<Resolved> {
        let escape = escape.cloned().map(Expr::Value);
        // sqlparser reads `LIKE ALL (…)` as a call of a function `all`.
        if let Expr::Function(quantified) = pattern
            && let Some(operator) = [("all", Operator::And), ("some", Operator::Or)]
                .iter()
                .find(|(word, _)| quantified.name.to_string().eq_ignore_ascii_case(word))
        {
            let patterns = Expr::Tuple(
                super::call::plain_arguments(quantified)?
                    .into_iter()
                    .cloned()
                    .collect(),
            );
            return self.like_list(function, text, &patterns, not, operator.1);
        }
        negated(
            self.scalar_call(function, [text, pattern].into_iter().chain(&escape))?,
            not,
        )
    }

    pub(super) fn like_list(
        &mut self,
        function: &str,
        text: &Expr,
        patterns: &Expr,
        not: bool,
        operator: Operator,
    ) -> Result<Resolved> {
        let patterns = if let Expr::Tuple(patterns) = patterns {
            patterns
        } else {
            std::slice::from_ref(patterns)
        };
        let tests = patterns
            .iter()
            .map(|pattern| negated(self.scalar_call(function, [text, pattern])?, not));
        let tests = tests.collect::<Result<Vec<_>>>()?;
        let word = format!(
            "{}like{}",
            if not { "not" } else { "" },
            if operator == Operator::And {
                "all"
            } else {
                "any"
            }
        );
        let value = boolean(combine(
            &tests
                .iter()
                .map(|test| test.value.expr.clone())
                .collect::<Vec<_>>(),
            operator,
        ));
        Ok(Resolved::new(
            &word,
            format!("{word}({})", self.expression(text)?.name),
            &tests,
            value,
        ))
    }
}
