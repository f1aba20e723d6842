//! Files in Azure, S3, Google Cloud Storage or on the web, through object_store.

mod access;
mod aws;
mod azure;
mod client;
mod download;
mod gaps;
mod google;
mod listing;
mod secrets;
mod waiting;

pub(crate) use access::Access;
pub(crate) use gaps::{GAP, with_marked_gaps};
use object_store::path::Path as Key;
use polars::prelude::*;
pub(crate) use secrets::explain;
pub use secrets::{hide_secrets, remember, set, settings};
pub(crate) use waiting::reading;
pub use waiting::wait;

use crate::location::printable;
use crate::options::Options;

#[derive(Clone)]
pub struct Remote {
    url: String,
    pub(crate) access: Access,
}

/// The start of a URL, as far as the bucket or the host.
pub(crate) fn store_of(url: &str) -> String {
    let url = printable(&hide_secrets(url));
    url.split('/').take(3).collect::<Vec<_>>().join("/")
}

impl Remote {
    pub(crate) fn new(scheme: &str, rest: &str, options: &Options) -> PolarsResult<Self> {
        Access::decide(scheme, rest, options).map(|(url, access)| Self { url, access })
    }

    pub(crate) fn below(&self, folder: &str) -> Self {
        Self {
            url: format!("{}/{folder}", self.url.trim_end_matches('/')),
            ..self.clone()
        }
    }

    /// The store's own URL, and the path within it.
    fn split(&self) -> (&str, &str) {
        match self.url.match_indices('/').nth(2) {
            Some((slash, _)) => (&self.url[..slash], &self.url[slash + 1..]),
            None => (&self.url, ""),
        }
    }

    fn key(&self, path: &str) -> PolarsResult<Key> {
        Key::parse(with_marked_gaps(path)).map_err(|why| self.failed(why))
    }

    fn failed(&self, why: impl std::fmt::Display) -> PolarsError {
        explain(&format!("cannot read `{}`: {why}", printable(&self.url)))
    }
}
