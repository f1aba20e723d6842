//! `%connect` and `%disconnect`. The choice is kept in the worker's environment, which each new worker is given.

use oxbook_wire::{Answer, Failure, REMOTE_VARIABLE, Request};

use super::{Requester, Session};

const AT_HOME: &str = "SQL runs on this machine.\n";

impl Session {
    pub(super) fn connect(
        &mut self,
        address: Option<String>,
        audience: &Requester,
    ) -> Result<String, Failure> {
        let address = address.or(self.environment(audience)?.remove(REMOTE_VARIABLE));
        let Some(address) = address.filter(|address| !address.is_empty()) else {
            return Ok(AT_HOME.into());
        };
        let answer = self.ask_worker(
            &Request::Connect {
                address: address.clone(),
            },
            audience,
        )?;
        self.set_environment(REMOTE_VARIABLE, address, audience)?;
        let server = if let Answer::Description(server) = answer {
            server
        } else {
            String::new()
        };
        Ok(format!("SQL runs on Spark at {server}.\n"))
    }

    pub(super) fn disconnect(&mut self, audience: &Requester) -> Result<String, Failure> {
        self.ask_worker(&Request::Disconnect, audience)?;
        self.set_environment(REMOTE_VARIABLE, String::new(), audience)
            .map(|()| AT_HOME.into())
    }
}
