//! Local copies of remote files, which are fetched again only when the file has changed.

use std::hash::Hash;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use bytes::Bytes;
use futures::TryStreamExt;
use http::header::{ETAG, LAST_MODIFIED, RANGE};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use object_store::ObjectStoreExt;
use object_store::client::{HttpError, HttpErrorKind};
use polars::prelude::*;

use super::access::RETRIES;
use super::client::cause;
use super::{Remote, wait};
use crate::location::printable;
use crate::{progress, staging};

const FIRST_BACKOFF: Duration = Duration::from_millis(50);

impl Remote {
    /// Whether Parquet can be read in parts. Errors quote a URL, so one with a secret in it is downloaded instead.
    pub(crate) fn serves_ranges(&self) -> PolarsResult<bool> {
        if !self.access.is_web() || printable(&self.url) != self.url {
            return Ok(!self.access.is_web());
        }
        let first_byte = HeaderMap::from_iter([(RANGE, HeaderValue::from_static("bytes=0-0"))]);
        self.with_web_answer(&first_byte, |answer| {
            Ok(Ok(answer.status() == StatusCode::PARTIAL_CONTENT))
        })
    }

    /// Of one of the listed files.
    pub(crate) fn download(&self, file: &str) -> PolarsResult<PathBuf> {
        if self.access.is_web() {
            return self.download_from_web(file);
        }
        let key = self.key(&file[self.split().0.len() + 1..])?;
        let answer = wait(self.access.store()?.get(&key)).map_err(|why| self.failed(why))?;
        let meta = answer.meta.clone();
        let is_dated = meta.e_tag.is_some() || meta.last_modified.timestamp() != 0;
        let version = is_dated.then_some((meta.e_tag, meta.last_modified));
        let mut blocks = answer.into_stream();
        self.copy(file, version, Some(meta.size), || {
            wait(blocks.try_next()).map_err(|why| self.failed(why))
        })
    }

    fn download_from_web(&self, file: &str) -> PolarsResult<PathBuf> {
        self.with_web_answer(&HeaderMap::new(), |mut answer| {
            let version = [ETAG, LAST_MODIFIED].map(|name| answer.headers().get(name).cloned());
            let version = Some(version).filter(|version| version.iter().any(Option::is_some));
            let mut broken = None;
            let copy = self.copy(file, version, answer.content_length(), || {
                wait(answer.chunk()).map_err(|why| self.failed(broken.insert(why.without_url())))
            });
            match broken {
                Some(why) if why.is_timeout() => Ok(Err(
                    self.failed("the download stalled. Try again, or raise the option `timeout`")
                )),
                Some(why) => Err(cause(why)),
                None => Ok(copy),
            }
        })
    }

    /// Asks again after a fault that may pass, which `take` reports as the outer error.
    fn with_web_answer<T>(
        &self,
        headers: &HeaderMap,
        take: impl Fn(reqwest::Response) -> Result<PolarsResult<T>, HttpError>,
    ) -> PolarsResult<T> {
        let client = self.access.client()?;
        let line = || format!("Reading from {}", super::store_of(&self.url));
        let mut retries = 0;
        loop {
            let sent = progress::during(line, || {
                wait(client.send(Method::GET, &self.url, headers.clone(), None))
            });
            let outcome = match sent {
                Ok(answer) if answer.status().is_success() => take(answer),
                Ok(answer) => {
                    let status = answer.status();
                    let may_pass =
                        status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
                    let kind = if may_pass {
                        HttpErrorKind::Request
                    } else {
                        HttpErrorKind::Unknown
                    };
                    Err(HttpError::new(
                        kind,
                        std::io::Error::other(status.to_string()),
                    ))
                }
                Err(why) => Err(why),
            };
            match outcome {
                Ok(done) => return done,
                Err(why) if why.kind() == HttpErrorKind::Unknown => return Err(self.failed(why)),
                Err(why) if retries == RETRIES => {
                    return Err(self.failed(format!("{why}, after {RETRIES} retries")));
                }
                Err(_) => wait(async { tokio::time::sleep(FIRST_BACKOFF * (1 << retries)).await }),
            }
            retries += 1;
        }
    }

    fn copy(
        &self,
        file: &str,
        version: Option<impl Hash>,
        size: Option<u64>,
        mut next_block: impl FnMut() -> PolarsResult<Option<Bytes>>,
    ) -> PolarsResult<PathBuf> {
        // With neither an ETag nor a date, there is no telling whether it has changed.
        let version = version.ok_or_else(uuid::Uuid::new_v4);
        let received = AtomicU64::new(0);
        let line = || {
            let total = size
                .map(|size| format!(" of {}", size / 1_000_000))
                .unwrap_or_default();
            format!(
                "Downloading {file}: {}{total} MB",
                received.load(Ordering::Relaxed) / 1_000_000
            )
        };
        progress::during(line, || {
            staging::copy((&self.access, file, size, version), |out| {
                while let Some(block) = next_block()? {
                    out.write_all(&block)?;
                    received.fetch_add(block.len() as u64, Ordering::Relaxed);
                }
                match size.is_none_or(|size| size == received.load(Ordering::Relaxed)) {
                    true => Ok(()),
                    false => Err(self.failed("the download was cut short")),
                }
            })
        })
    }
}
