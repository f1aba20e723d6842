//! The HTTP client under every store. It gives up on silence, and accepts replies that object_store would refuse.

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, io};

use async_trait::async_trait;
use bytes::Bytes;
use http::header::CONTENT_LENGTH;
use http::{HeaderMap, Method};
use http_body_util::{BodyExt, Limited};
use object_store::ClientOptions;
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse,
    HttpResponseBody, HttpService,
};
use polars::prelude::*;

use super::gaps::{self, Signer};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For this long after giving up, the requests that were waiting their turn fail too.
const PAUSE: Duration = Duration::from_millis(500);
/// object_store needs to know a reply's length, so one that does not say is read into memory.
const MAX_UNSIZED_BYTES: usize = 1 << 30;

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    timeout: Duration,
    signer: Option<Arc<Signer>>,
    gave_up: Arc<Mutex<Option<Instant>>>,
}

fn failure(kind: HttpErrorKind, why: impl ToString) -> HttpError {
    HttpError::new(kind, io::Error::other(why.to_string()))
}

/// The innermost cause is the one that says what happened. The URL is left out, since it may be signed.
pub fn cause(why: reqwest::Error) -> HttpError {
    let why = why.without_url();
    let causes = std::iter::successors(Some(&why as &dyn Error), |why| Error::source(*why));
    let kind = match () {
        () if why.is_builder() || why.is_redirect() => HttpErrorKind::Unknown,
        () if why.is_connect() => HttpErrorKind::Connect,
        () => HttpErrorKind::Interrupted,
    };
    failure(
        kind,
        causes.last().map(ToString::to_string).unwrap_or_default(),
    )
}

impl Client {
    pub fn new(timeout: Duration) -> PolarsResult<Self> {
        // Making one reads the system's certificates, and each has its own connections.
        static KNOWN: Mutex<BTreeMap<Duration, reqwest::Client>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let http = match known.get(&timeout) {
            Some(http) => http.clone(),
            None => reqwest::Client::builder()
                .user_agent(concat!("oxbook/", env!("CARGO_PKG_VERSION")))
                .connect_timeout(CONNECT_TIMEOUT)
                .read_timeout(timeout)
                .referer(false)
                .http1_only()
                .no_gzip()
                .build()
                .map_err(|why| polars_err!(ComputeError: "cannot start an HTTP client: {why}"))?,
        };
        known.insert(timeout, http.clone());
        Ok(Self {
            http,
            timeout,
            signer: None,
            gave_up: Arc::default(),
        })
    }

    pub fn signing_with(self, signer: Signer) -> Self {
        Self {
            signer: Some(signer.into()),
            ..self
        }
    }

    /// Silence is tried once more here, and is then an error that nothing above retries.
    pub async fn send(
        &self,
        method: Method,
        url: &str,
        headers: HeaderMap,
        body: Option<Bytes>,
    ) -> Result<reqwest::Response, HttpError> {
        let gave_up = || self.gave_up.lock().unwrap_or_else(PoisonError::into_inner);
        let silent = || {
            let seconds = self.timeout.as_secs();
            failure(
                HttpErrorKind::Unknown,
                format!(
                    "no answer in {seconds} s, twice. Check the address, or raise the option `timeout`"
                ),
            )
        };
        for _ in 0..2 {
            if gave_up().is_some_and(|then| then.elapsed() < PAUSE) {
                return Err(silent());
            }
            let mut request = self
                .http
                .request(method.clone(), url)
                .headers(headers.clone());
            if let Some(body) = &body {
                request = request.body(body.clone());
            }
            match request.send().await {
                Err(why) if why.is_timeout() => {}
                answer => return answer.map_err(cause),
            }
        }
        *gave_up() = Some(Instant::now());
        Err(silent())
    }
}

#[async_trait]
impl HttpService for Client {
    async fn call(&self, mut request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let unmarked = gaps::unmark(&mut request, self.signer.as_deref()).await;
        unmarked.map_err(|why| failure(HttpErrorKind::Unknown, why))?;
        let (request, body) = request.into_parts();
        let mut parameters = request.uri.query().unwrap_or_default().split('&');
        let is_listing = parameters.any(|each| matches!(each, "list-type=2" | "comp=list"));
        let has_body = request.method != Method::HEAD;
        let body = body.as_bytes().filter(|bytes| !bytes.is_empty()).cloned();
        let answer = self
            .send(
                request.method,
                &request.uri.to_string(),
                request.headers,
                body,
            )
            .await?;

        let (mut head, body) = http::Response::from(answer).into_parts();
        // Such as a file's name in UTF-8. Nothing here needs them.
        let foreign = head
            .headers
            .iter()
            .filter(|(_, value)| value.to_str().is_err());
        for name in foreign.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            head.headers.remove(name);
        }
        let body = HttpResponseBody::new(body.map_err(cause));
        if !has_body || !is_listing && head.headers.contains_key(CONTENT_LENGTH) {
            return Ok(HttpResponse::from_parts(head, body));
        }
        let whole = Limited::new(body, MAX_UNSIZED_BYTES)
            .collect()
            .await
            .map_err(|why| match why.downcast() {
                Ok(why) => *why,
                Err(_) => failure(
                    HttpErrorKind::Unknown,
                    "a reply that does not give its length may hold 1 GiB",
                ),
            });
        let mut bytes = whole?.to_bytes();
        if is_listing && head.status.is_success() {
            // object_store retries a request that fails, but not a page that breaks off.
            let ends = ["Result>", "Results>", "/>"];
            if !ends
                .iter()
                .any(|end| bytes.trim_ascii_end().ends_with(end.as_bytes()))
            {
                return Err(failure(
                    HttpErrorKind::Interrupted,
                    "a page of the listing was cut short",
                ));
            }
            bytes = gaps::mark_page(&String::from_utf8_lossy(&bytes)).into();
        }
        head.headers.insert(CONTENT_LENGTH, bytes.len().into());
        Ok(HttpResponse::from_parts(head, bytes.into()))
    }
}

impl HttpConnector for Client {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

/// Its signer holds secrets.
impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HTTP client")
    }
}
