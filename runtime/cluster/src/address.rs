//! A connection string: `sc://HOST[:PORT][/;NAME=VALUE…]`.

use percent_encoding::percent_decode_str;
use tonic::codegen::http::Uri;
use tonic::metadata::{MetadataKey, MetadataMap};

use crate::error::{Error, Result};

const USUAL_PORT: u16 = 15002;
const TOKEN_VARIABLE: &str = "SPARK_CONNECT_AUTHENTICATE_TOKEN";

/// It has no `Debug`, because the headers may hold a token.
#[derive(Clone)]
pub struct Address {
    pub origin: Uri,
    pub headers: MetadataMap,
    pub user: String,
    pub session: Option<String>,
}

impl Address {
    /// No refusal quotes the text, as it may be a token that is out of place.
    pub fn parse(text: &str) -> Result<Self> {
        let malformed = || {
            Error::new(
                "Write the address as sc://HOST:PORT, or sc://HOST:PORT/;use_ssl=true;token=….",
            )
        };
        let rest = text.trim().strip_prefix("sc://").ok_or_else(malformed)?;
        let (authority, settings) = rest.split_once(';').unwrap_or((rest, ""));
        let given: Uri = format!("http://{}", authority.trim_end_matches('/'))
            .parse()
            .map_err(|_| malformed())?;
        let host = given
            .host()
            .filter(|host| !host.is_empty())
            .ok_or_else(malformed)?;
        let port = given.port_u16();
        if authority.trim_end_matches('/')
            != port.map_or(host.into(), |port| format!("{host}:{port}"))
        {
            return Err(malformed());
        }
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let (mut token, mut user, mut session, mut is_secure) =
            (variable(TOKEN_VARIABLE), variable("USER"), None, false);
        let mut headers = MetadataMap::new();
        for setting in settings.split(';').filter(|setting| !setting.is_empty()) {
            let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
            let value = percent_decode_str(value).decode_utf8_lossy().into_owned();
            match name {
                "token" => token = Some(value),
                "user_id" => user = Some(value),
                "session_id" => session = Some(value),
                "use_ssl" => is_secure = value.to_lowercase().parse().map_err(|_| malformed())?,
                "user_agent" => {}
                _ => drop(headers.insert(
                    MetadataKey::from_bytes(name.as_bytes()).map_err(|_| malformed())?,
                    value.parse().map_err(|_| malformed())?,
                )),
            }
        }
        if let Some(token) = token {
            oxbook_data::remote::remember(&token);
            headers.insert(
                "authorization",
                format!("Bearer {token}").parse().map_err(|_| malformed())?,
            );
            // A token never leaves this machine in the clear.
            is_secure |= !["localhost", "127.0.0.1", "[::1]"].contains(&host);
        }
        let origin = format!(
            "{}://{host}:{}",
            if is_secure { "https" } else { "http" },
            port.unwrap_or(USUAL_PORT)
        );
        Ok(Self {
            origin: origin.parse().map_err(|_| malformed())?,
            headers,
            user: user.unwrap_or("oxbook".into()),
            session,
        })
    }

    /// The host and the port.
    pub fn name(&self) -> &str {
        self.origin
            .authority()
            .map_or("", |authority| authority.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_for_another_machine_means_tls() {
        let origin = |text| {
            Address::parse(text)
                .map(|address| address.origin.to_string())
                .ok()
        };
        assert_eq!(
            origin("sc://spark.test").unwrap(),
            "http://spark.test:15002/"
        );
        assert_eq!(
            origin("sc://spark.test:443/;token=abcdefg;use_ssl=false").unwrap(),
            "https://spark.test:443/"
        );
        assert_eq!(
            origin("sc://[::1]:1/;token=abcdefg").unwrap(),
            "http://[::1]:1/"
        );
        for malformed in [
            "spark.test",
            "sc://",
            "sc://a:port",
            "sc://me:pw@a",
            "sc://a/path",
            "sc://a/;token=a%0Ab",
        ] {
            assert_eq!(origin(malformed), None, "{malformed}");
        }
    }
}
