//! The one store through which polars reads Parquet that is remote, or whose footer must be replaced.
//!
//! polars' own stores read the environment and `~/.aws` again, whatever they are told. This one has only what
//! [`Access`] decided. It also serves a replaced footer after the file's own bytes, so that no file is copied.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::ops::Range;
use std::sync::{Mutex, Once, PoisonError};

use async_trait::async_trait;
use bytes::Bytes;
use futures::StreamExt;
use futures::stream::{self, BoxStream};
use object_store::path::Path as Key;
use object_store::{
    CopyOptions, Error, GetOptions, GetResult, GetResultPayload, ListResult, MultipartUpload,
    ObjectMeta, ObjectStore, ObjectStoreExt, PutMultipartOptions, PutOptions, PutPayload,
    PutResult, Result,
};
use polars::io::cloud::{CloudOptions, ExtObjectStoreBuilder, register_object_store_builder};
use polars::prelude::*;

use super::footer::{self, Footer, TRAILER_BYTES};
use crate::remote::{self, Access};

const PREFIX: &str = "oxbook-";
const SCHEMES: [&str; 6] = [
    "oxbook-file",
    "oxbook-s3",
    "oxbook-az",
    "oxbook-gs",
    "oxbook-http",
    "oxbook-https",
];
pub const LOCAL: &str = "oxbook-file://localhost";
/// As much as polars asks for in search of the footer.
const TAIL_BYTES: Range<u64> = 16 << 10..128 << 10;
const MAX_CACHED_BYTES: usize = 256 << 20;

/// Lets polars run a plan that scans through this store, such as one that an earlier worker saved.
pub fn allow_scans() {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        for scheme in SCHEMES {
            polars_utils::pl_path::_allow_ext_scheme(scheme)
                .and_then(|()| register_object_store_builder(scheme, Arc::new(Builder)))
                .expect("the schemes are valid, and not polars' own");
        }
    });
}

/// The URL under which polars finds a listed file.
pub fn url_for_polars(file: &str) -> PlRefPath {
    allow_scans();
    PlRefPath::new(match file.split_once("://") {
        Some((scheme, rest)) => format!("{PREFIX}{scheme}://{}", remote::with_marked_gaps(rest)),
        None => format!("{LOCAL}{file}"),
    })
}

/// The replacements that turn this store's URLs into the user's.
pub fn spellings() -> impl Iterator<Item = (String, String)> {
    let start = |scheme: &str| format!("{scheme}://");
    let schemes = SCHEMES.map(|scheme| (start(scheme), start(&scheme[PREFIX.len()..])));
    [LOCAL, remote::GAP]
        .into_iter()
        .map(|word| (word.into(), String::new()))
        .chain(schemes)
}

struct Builder;

impl ExtObjectStoreBuilder for Builder {
    fn build(
        &self,
        _: &PlRefPath,
        options: Option<&CloudOptions>,
    ) -> PolarsResult<Arc<dyn ObjectStore + Send + Sync>> {
        Ok(Store::of(&Access::from_options(options))?)
    }
}

/// The end of a file.
struct Tail {
    meta: ObjectMeta,
    /// The file's own last bytes, and then any replaced footer.
    bytes: Bytes,
    start: u64,
    footer: Arc<Footer>,
}

pub struct Store {
    access: Access,
    inner: Arc<dyn ObjectStore>,
    /// With how many bytes they hold.
    tails: Mutex<(HashMap<Key, Arc<Tail>>, usize)>,
}

impl Store {
    pub fn of(access: &Access) -> PolarsResult<Arc<Self>> {
        static KNOWN: Mutex<BTreeMap<Access, Arc<Store>>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(store) = known.get(access) {
            return Ok(store.clone());
        }
        let store = Arc::new(Self {
            access: access.clone(),
            inner: access.store()?,
            tails: Mutex::default(),
        });
        known.insert(access.clone(), store.clone());
        Ok(store)
    }

    pub async fn footer(&self, file: &str) -> Result<Arc<Footer>> {
        let url = url_for_polars(file);
        let path = url.as_str().splitn(4, '/').nth(3).unwrap_or_default();
        Ok(self.tail(&Key::parse(path)?, true).await?.footer.clone())
    }

    async fn tail(&self, key: &Key, may_have_changed: bool) -> Result<Arc<Tail>> {
        let tails = || self.tails.lock().unwrap_or_else(PoisonError::into_inner);
        let known = tails().0.get(key).cloned();
        if let Some(known) = known.clone().filter(|_| !may_have_changed) {
            return Ok(known);
        }
        let own_key = self.access.key_within(key);
        let meta = match self.inner.head(&own_key).await {
            // A web server need not know HEAD.
            Err(why) if self.access.is_web() || why.to_string().contains("Content-Length") => {
                let first_byte = GetOptions::new().with_range(Some(0..1));
                self.inner.get_opts(&own_key, first_byte).await?.meta
            }
            other => other?,
        };
        let is_dated = meta.e_tag.is_some() || meta.last_modified.timestamp() != 0;
        if let Some(known) = known.filter(|known| known.meta == meta && is_dated) {
            return Ok(known);
        }
        let tail = Arc::new(self.fetch_tail(&own_key, meta).await?);
        let (tails, bytes) = &mut *tails();
        *bytes += tail.bytes.len();
        if *bytes > MAX_CACHED_BYTES {
            tails.clear();
            *bytes = tail.bytes.len();
        }
        tails.insert(key.clone(), tail.clone());
        Ok(tail)
    }

    async fn fetch_tail(&self, key: &Key, meta: ObjectMeta) -> Result<Tail> {
        let failed = |why: PolarsError| Error::Generic {
            store: "Parquet",
            source: format!("`{key}`: {why}").into(),
        };
        let size = meta.size;
        let mut start = size.saturating_sub((size / 2048).clamp(TAIL_BYTES.start, TAIL_BYTES.end));
        let mut bytes = Vec::from(self.inner.get_range(key, start..size).await?);
        let footer_start = size - footer::length(&bytes, size).map_err(failed)? - TRAILER_BYTES;
        if footer_start < start {
            bytes.splice(..0, self.inner.get_range(key, footer_start..start).await?);
            start = footer_start;
        }
        let own =
            bytes.get((footer_start - start) as usize..(size - start - TRAILER_BYTES) as usize);
        let footer = Footer::parse(own.unwrap_or_default()).map_err(failed)?;
        bytes.extend_from_slice(footer.replacement.as_deref().unwrap_or_default());
        Ok(Tail {
            meta,
            bytes: bytes.into(),
            start,
            footer: footer.into(),
        })
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Parquet store")
    }
}

/// Its access holds secrets.
impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn only_reads<T>() -> Result<T> {
    Err(Error::NotSupported {
        source: "this store only reads files".into(),
    })
}

#[async_trait]
impl ObjectStore for Store {
    async fn get_opts(&self, key: &Key, options: GetOptions) -> Result<GetResult> {
        let tail = self.tail(key, options.head).await?;
        let size = tail.start + tail.bytes.len() as u64;
        let range = match &options.range {
            _ if options.head => size..size,
            Some(range) => range.as_range(size).map_err(|why| Error::Generic {
                store: "Parquet",
                source: why.into(),
            })?,
            None => 0..size,
        };
        let held = range.start.max(tail.start) - tail.start..range.end.max(tail.start) - tail.start;
        let mut bytes = tail.bytes.slice(held.start as usize..held.end as usize);
        if range.start < tail.start {
            let own_key = self.access.key_within(key);
            let before = self
                .inner
                .get_range(&own_key, range.start..range.end.min(tail.start))
                .await?;
            bytes = match bytes.is_empty() {
                true => before,
                false => [before, bytes].concat().into(),
            };
        }
        Ok(GetResult {
            payload: GetResultPayload::Stream(stream::iter([Ok(bytes)]).boxed()),
            meta: ObjectMeta {
                size,
                ..tail.meta.clone()
            },
            range,
            attributes: Default::default(),
        })
    }

    async fn put_opts(&self, _: &Key, _: PutPayload, _: PutOptions) -> Result<PutResult> {
        only_reads()
    }

    async fn put_multipart_opts(
        &self,
        _: &Key,
        _: PutMultipartOptions,
    ) -> Result<Box<dyn MultipartUpload>> {
        only_reads()
    }

    fn delete_stream(&self, _: BoxStream<'static, Result<Key>>) -> BoxStream<'static, Result<Key>> {
        stream::iter([only_reads()]).boxed()
    }

    fn list(&self, _: Option<&Key>) -> BoxStream<'static, Result<ObjectMeta>> {
        stream::iter([only_reads()]).boxed()
    }

    async fn list_with_delimiter(&self, _: Option<&Key>) -> Result<ListResult> {
        only_reads()
    }

    async fn copy_opts(&self, _: &Key, _: &Key, _: CopyOptions) -> Result<()> {
        only_reads()
    }
}
