//! The magics that report on the session.

use std::collections::BTreeMap;
use std::time::Instant;

use oxbook_cell::duration;
use oxbook_wire::{Answer, Bundle, Failure, Output, Request};

use super::{Requester, Session, usage};
use crate::jupyter::Stdio;
use crate::secrets;

/// A new worker is started with its environment, which the system limits.
const MAX_ENVIRONMENT_BYTES: usize = 64 << 10;

pub fn show(mime_type: &str, content: String, audience: &Requester) {
    audience.show(Output::Display {
        bundle: Bundle::text(content.clone()).with(mime_type, content),
        id: None,
    });
}

impl Session {
    pub(super) fn timed(
        &mut self,
        audience: &Requester,
        work: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (start, compiled_before) = (Instant::now(), self.compiling);
        work(self)?;
        let compiling = self.compiling - compiled_before;
        let running = duration(start.elapsed().saturating_sub(compiling).as_secs_f64());
        let after = if compiling.is_zero() {
            String::new()
        } else {
            format!(", after {} of compiling", duration(compiling.as_secs_f64()))
        };
        audience.print(Stdio::Stdout, format!("Wall time: {running}{after}\n"));
        Ok(())
    }

    pub(super) fn who(&self, names: &[String]) -> Result<String, Failure> {
        let scope = &self.cells.scope;
        if let Some(name) = names.iter().find(|name| scope.get(name).is_none()) {
            let unknown = format!("There is no variable `{name}`.");
            return Err(usage(scope.why_gone(name).unwrap_or(&unknown)));
        }
        let listed = scope
            .variables()
            .filter(|(name, _)| names.is_empty() || names.contains(name));
        let lines: String = listed
            .map(|(name, variable)| format!("{name}: {}\n", variable.short_type()))
            .collect();
        Ok(if lines.is_empty() {
            "There are no variables.\n".into()
        } else {
            lines
        })
    }

    pub(super) fn listed_history(&self, numbered: bool) -> String {
        let number = |number| {
            if numbered {
                format!("{number:>4}: ")
            } else {
                String::new()
            }
        };
        self.history
            .iter()
            .map(|entry| format!("{}{}\n", number(entry.number), entry.code.trim_end()))
            .collect()
    }

    /// The worker's, which is the one that cells see.
    pub(super) fn environment(
        &mut self,
        audience: &Requester,
    ) -> Result<BTreeMap<String, String>, Failure> {
        Ok(match self.ask_worker(&Request::Environment, audience)? {
            Answer::Environment(variables) => variables.into_iter().collect(),
            _ => BTreeMap::new(),
        })
    }

    pub(super) fn shown_environment(
        &mut self,
        name: Option<String>,
        audience: &Requester,
    ) -> Result<String, Failure> {
        let environment = self.environment(audience)?;
        let Some(name) = name else {
            return Ok(environment
                .iter()
                .map(|(name, value)| format!("{name}={}\n", secrets::mask_value(name, value)))
                .collect());
        };
        let value = environment
            .get(&name)
            .ok_or_else(|| usage(format!("`{name}` is not set. Write %env {name}=VALUE.")))?;
        Ok(secrets::mask_value(&name, value) + "\n")
    }

    pub(super) fn set_environment(
        &mut self,
        name: &str,
        value: String,
        audience: &Requester,
    ) -> Result<(), Failure> {
        if name.len() + value.len() > MAX_ENVIRONMENT_BYTES {
            return Err(usage("An environment variable may hold 64 KiB."));
        }
        self.ask_worker(
            &Request::SetEnvironment {
                name: name.into(),
                value,
            },
            audience,
        )
        .map(drop)
    }
}
