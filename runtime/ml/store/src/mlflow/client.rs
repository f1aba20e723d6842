//! Requests to one MLflow server: who asks, how long to wait, and what a refusal means.

use std::error::Error as _;
use std::net::IpAddr;
use std::time::Duration;

use reqwest::blocking::{RequestBuilder, Response};
use reqwest::header::{AUTHORIZATION, HeaderMap};
use reqwest::{Method, StatusCode, Url, redirect};
use serde_json::Value;

use crate::error::{ensure, error};
use crate::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const CALL_TIMEOUT: Duration = Duration::from_secs(30);
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(600);
const ARTIFACTS: &str = "api/2.0/mlflow-artifacts/artifacts/";

/// Has no `Debug`, so that it cannot be printed by accident.
pub enum Credentials {
    Token(String),
    Password { username: String, password: String },
}

impl Credentials {
    /// As in MLflow's own client, a password comes before a token.
    pub(crate) fn from_environment() -> Result<Option<Self>> {
        let read = |name| {
            std::env::var(format!("MLFLOW_TRACKING_{name}"))
                .ok()
                .filter(|value| !value.is_empty())
        };
        match (read("USERNAME"), read("PASSWORD"), read("TOKEN")) {
            (Some(username), Some(password), _) => Ok(Some(Self::Password { username, password })),
            (_, _, Some(token)) => Ok(Some(Self::Token(token.trim().into()))),
            (None, None, None) => Ok(None),
            _ => Err(error!(
                "set both MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or neither"
            )),
        }
    }
}

/// A failure that a caller may have expected.
pub struct Failure {
    code: String,
    error: Error,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

pub type Answer<T = Value> = std::result::Result<T, Failure>;

pub fn if_found(answer: Answer) -> Result<Option<Value>> {
    unless("RESOURCE_DOES_NOT_EXIST", answer)
}

pub fn if_new(answer: Answer) -> Result<Option<Value>> {
    unless("RESOURCE_ALREADY_EXISTS", answer)
}

fn unless(code: &str, answer: Answer) -> Result<Option<Value>> {
    match answer {
        Err(failure) if failure.code == code => Ok(None),
        other => Ok(Some(other?)),
    }
}

pub struct Client {
    http: reqwest::blocking::Client,
    /// May hold a password.
    base: Url,
    credentials: Option<Credentials>,
}

impl Client {
    pub fn new(uri: &str, credentials: Option<Credentials>) -> Result<Self> {
        let base = Url::parse(uri)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"));
        let mut base = base.ok_or_else(|| {
            error!("MLFLOW_TRACKING_URI is not an http:// or https:// address. Set it to a server's, or unset it")
        })?;
        if credentials.is_some() {
            // These fail only for a URL with no host.
            let _ = (base.set_username(""), base.set_password(None));
        }
        // A redirect would turn a POST into a GET, or carry the user's data to an address that they did not name.
        let mut http = reqwest::blocking::Client::builder()
            .connect_timeout(CONNECT_TIMEOUT)
            .default_headers(workspace_header()?)
            .redirect(redirect::Policy::none());
        if is_loopback(&base) {
            http = http.no_proxy();
        }
        let http = http
            .build()
            .map_err(|why| error!("cannot prepare a connection to MLflow: {}", root_cause(why)))?;
        Ok(Self {
            http,
            base,
            credentials,
        })
    }

    /// Without the password and the query.
    pub fn location(&self) -> String {
        let (origin, path) = (
            self.base.origin().ascii_serialization(),
            self.base.path().trim_end_matches('/'),
        );
        format!("the MLflow server at {origin}{path}")
    }

    pub fn get(&self, call: &str, query: &Value) -> Answer {
        self.call(
            self.request(Method::GET, &format!("api/2.0/mlflow/{call}"))
                .query(query),
        )
    }

    pub fn post(&self, call: &str, body: &Value) -> Answer {
        self.call(
            self.request(Method::POST, &format!("api/2.0/mlflow/{call}"))
                .json(body),
        )
    }

    /// Every page's `field`, where `ask` is [`Self::get`] or [`Self::post`].
    pub fn search(
        &self,
        ask: fn(&Self, &str, &Value) -> Answer,
        call: &str,
        mut query: Value,
        field: &str,
    ) -> Result<Vec<Value>> {
        let mut found = Vec::new();
        query["max_results"] = 1000.into();
        loop {
            let page = ask(self, call, &query)?;
            found.extend(page[field].as_array().into_iter().flatten().cloned());
            let Some(token) = page["next_page_token"]
                .as_str()
                .filter(|token| !token.is_empty())
            else {
                return Ok(found);
            };
            ensure!(
                query["page_token"] != token,
                "{} gives the same page of {field} again and again",
                self.location()
            );
            query["page_token"] = token.into();
        }
    }

    pub fn upload(&self, uri: &str, content: &[u8]) -> Result<()> {
        Ok(self
            .send(self.artifact(Method::PUT, uri)?.body(content.to_vec()))
            .map(drop)?)
    }

    pub fn download(&self, uri: &str) -> Result<Vec<u8>> {
        Ok(self
            .send(self.artifact(Method::GET, uri)?)?
            .bytes()
            .map_err(|why| self.silent(why))?
            .into())
    }

    /// Takes only the path from `uri`, so that nothing is ever sent to another host.
    fn artifact(&self, method: Method, uri: &str) -> Result<RequestBuilder> {
        let path = Url::parse(uri).ok().and_then(|url| match url.scheme() {
            "mlflow-artifacts" => Some(url.path().to_owned()),
            "http" | "https" => Some(url.path().split_once(ARTIFACTS)?.1.to_owned()),
            _ => None,
        });
        let path = path.ok_or_else(|| {
            error!(
                "{} does not serve this experiment's artifacts. Start it with --serve-artifacts, and use a new experiment",
                self.location()
            )
        })?;
        Ok(self
            .request(
                method,
                &format!("{ARTIFACTS}{}", path.trim_start_matches('/')),
            )
            .timeout(TRANSFER_TIMEOUT))
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let mut url = self.base.clone();
        url.set_path(&format!(
            "{}/{path}",
            self.base.path().trim_end_matches('/')
        ));
        let request = self.http.request(method, url).timeout(CALL_TIMEOUT);
        match &self.credentials {
            Some(Credentials::Token(token)) => request.bearer_auth(token),
            Some(Credentials::Password { username, password }) => {
                request.basic_auth(username, Some(password))
            }
            None => request,
        }
    }

    fn call(&self, request: RequestBuilder) -> Answer {
        let body = self
            .send(request)?
            .bytes()
            .map_err(|why| self.silent(why))?;
        let answer = serde_json::from_slice(&body).ok().filter(Value::is_object);
        answer.ok_or_else(|| {
            self.failure("does not answer as MLflow does. Check MLFLOW_TRACKING_URI")
        })
    }

    fn send(&self, request: RequestBuilder) -> Answer<Response> {
        let unsendable = |_| {
            self.failure("cannot be sent these credentials. Check MLFLOW_TRACKING_TOKEN for stray characters")
        };
        let request = request.build().map_err(unsendable)?;
        let authorization = request
            .headers()
            .get(AUTHORIZATION)
            .and_then(|header| header.to_str().ok())
            .map(String::from);
        let response = self.http.execute(request).map_err(|why| self.silent(why))?;
        if response.status().is_success() {
            Ok(response)
        } else {
            Err(self.refusal(response, authorization.as_deref()))
        }
    }

    fn refusal(&self, response: Response, authorization: Option<&str>) -> Failure {
        let status = response.status();
        let body: Value = response.json().unwrap_or_default();
        let advice = match (status, body["message"].as_str()) {
            (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, _) => {
                "Check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD".into()
            }
            (_, Some(message)) => self.without_secrets(message, authorization),
            _ if status.is_redirection() => "Set MLFLOW_TRACKING_URI to the address that it redirects to".into(),
            _ => "Check MLFLOW_TRACKING_URI, and the server's log".into(),
        };
        let code = body["error_code"].as_str().unwrap_or_default().into();
        Failure {
            code,
            ..self.failure(&format!("answered {status}. {advice}"))
        }
    }

    /// A server, or a gateway before it, may quote the request.
    fn without_secrets(&self, message: &str, authorization: Option<&str>) -> String {
        let password = match &self.credentials {
            Some(Credentials::Password { password, .. }) => Some(password.as_str()),
            _ => self.base.password(),
        };
        let sent = authorization.and_then(|header| Some(header.split_once(' ')?.1));
        let secrets = [sent, password, self.base.query()]
            .into_iter()
            .flatten()
            .filter(|secret| !secret.is_empty());
        secrets.fold(message.into(), |message: String, secret| {
            message.replace(secret, "***")
        })
    }

    fn silent(&self, why: reqwest::Error) -> Failure {
        self.failure(&format!(
            "did not answer: {}. Check that it runs, and MLFLOW_TRACKING_URI",
            root_cause(why)
        ))
    }

    fn failure(&self, what: &str) -> Failure {
        Failure {
            code: String::new(),
            error: error!("{} {what}", self.location()),
        }
    }
}

/// Chooses among a server's workspaces, as MLflow's own client does.
fn workspace_header() -> Result<HeaderMap> {
    let name = std::env::var("MLFLOW_WORKSPACE").unwrap_or_default();
    let mut headers = HeaderMap::new();
    if !name.trim().is_empty() {
        let value = name
            .trim()
            .parse()
            .map_err(|_| error!("MLFLOW_WORKSPACE is not a workspace's name"))?;
        headers.insert("x-mlflow-workspace", value);
    }
    Ok(headers)
}

fn root_cause(why: reqwest::Error) -> String {
    let why = why.without_url();
    std::iter::successors(why.source(), |&cause| cause.source())
        .last()
        .map_or_else(|| why.to_string(), ToString::to_string)
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost"
        || host
            .parse::<IpAddr>()
            .is_ok_and(|address| address.is_loopback())
}
