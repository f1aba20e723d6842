//! Files in Azure, S3, Google Cloud Storage or on the web, through the object_store that polars holds.

mod access;
mod secrets;
mod waiting;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use futures::TryStreamExt;
use object_store::path::Path as Key;
use object_store::{ObjectStore, ObjectStoreExt};
use polars::io::cloud::{CloudOptions, build_object_store};
use polars::prelude::*;
pub(crate) use secrets::explain;
pub use secrets::{hide_secrets, remember, set, settings};
pub(crate) use waiting::reading;
pub use waiting::wait;

use crate::listing::{Listing, MAX_FILES, before_glob, is_glob, is_hidden, refuse_delta};
use crate::location::printable;
use crate::options::Options;
use crate::{progress, staging};

/// What each store's error says of a page that is cut short.
const BROKEN_PAGE: &str = "list response";

#[derive(Clone)]
pub struct Remote {
    url: String,
    pub(crate) options: CloudOptions,
}

impl Remote {
    pub(crate) fn new(scheme: &str, rest: &str, options: &Options) -> PolarsResult<Self> {
        access::store(scheme, rest, options).map(|(url, options)| Self { url, options })
    }

    fn is_web(&self) -> bool {
        self.url.starts_with("http")
    }

    /// A plan shows its URLs, so one with a secret in it is downloaded instead.
    pub(crate) fn allows_ranges(&self) -> bool {
        !self.is_web() || printable(&self.url) == self.url
    }

    pub(crate) fn below(&self, folder: &str) -> Self {
        Self {
            url: format!("{}/{folder}", self.url.trim_end_matches('/')),
            ..self.clone()
        }
    }

    /// The store's own URL, and the path within it.
    fn split(&self) -> (&str, &str) {
        let bucket_end = self
            .url
            .match_indices('/')
            .nth(2)
            .map_or(self.url.len(), |(slash, _)| slash);
        (
            &self.url[..bucket_end],
            self.url[bucket_end..].trim_start_matches('/'),
        )
    }

    fn failed(&self, why: impl std::fmt::Display) -> PolarsError {
        explain(&format!("cannot read `{}`: {why}", printable(&self.url)))
    }

    fn store(&self) -> PolarsResult<Arc<dyn ObjectStore>> {
        let url = if self.is_web() {
            self.url.clone()
        } else {
            format!("{}/", self.split().0)
        };
        let (_, store) = wait(build_object_store(
            PlRefPath::new(url.as_str()),
            Some(&self.options),
            false,
        ))
        .map_err(|why| self.failed(why))?;
        Ok(wait(store.to_dyn_object_store()).into_owned())
    }

    /// object_store retries a request that fails, but not a page of a listing that breaks off.
    pub(crate) fn list(&self) -> PolarsResult<Listing> {
        for _ in 0..access::RETRIES {
            match self.list_once() {
                Err(why) if why.to_string().contains(BROKEN_PAGE) => {}
                listing => return listing,
            }
        }
        self.list_once()
    }

    fn list_once(&self) -> PolarsResult<Listing> {
        let (bucket, path) = self.split();
        let one_file = || Listing {
            root: printable(&self.url),
            files: vec![printable(&self.url)],
        };
        if self.is_web() {
            return Ok(one_file());
        }
        let (store, key) = (self.store()?, |path: &str| {
            Key::parse(path).map_err(|why| self.failed(why))
        });
        // A folder may have an empty blob of its own name.
        if !is_glob(path) && !path.is_empty() && !path.ends_with('/') {
            match wait(store.head(&key(path)?)) {
                Ok(found) if found.size > 0 => return Ok(one_file()),
                Ok(_) | Err(object_store::Error::NotFound { .. }) => {}
                Err(why) => return Err(self.failed(why)),
            }
        }
        let folder = if is_glob(path) {
            before_glob(path)
        } else {
            path
        }
        .trim_end_matches('/');
        let pattern = is_glob(path)
            .then(|| glob::Pattern::new(path.trim_end_matches('/')))
            .transpose()
            .map_err(|why| self.failed(why))?;
        let by_folder = glob::MatchOptions {
            require_literal_separator: true,
            ..glob::MatchOptions::new()
        };
        let (mut objects, mut files, seen) = (
            store.list(Some(&key(folder)?)),
            Vec::new(),
            AtomicU64::new(0),
        );
        progress::during(
            || {
                format!(
                    "Listing {bucket}/{folder}: {} files",
                    seen.load(Ordering::Relaxed)
                )
            },
            || {
                while let Some(object) = wait(objects.try_next()).map_err(|why| self.failed(why))? {
                    polars_ensure!(seen.fetch_add(1, Ordering::Relaxed) < MAX_FILES as u64, ComputeError: "a folder may hold {MAX_FILES} files");
                    let name: &str = object.location.as_ref();
                    let mut below = name[folder.len()..].split('/');
                    below.clone().try_for_each(refuse_delta)?;
                    // A pattern may name a file, or a folder above it.
                    let mut ancestors = name
                        .match_indices('/')
                        .map(|(slash, _)| &name[..slash])
                        .chain([name]);
                    if object.size > 0
                        && !below.any(is_hidden)
                        && pattern.as_ref().is_none_or(|pattern| {
                            ancestors.any(|name| pattern.matches_with(name, by_folder))
                        })
                    {
                        files.push(format!("{bucket}/{name}"));
                    }
                }
                Ok(())
            },
        )?;
        files.sort();
        Ok(Listing {
            root: format!("{bucket}/{folder}"),
            files,
        })
    }

    /// A local copy of one of the listed files, which is fetched again only when the file has changed.
    pub(crate) fn download(&self, file: &str) -> PolarsResult<PathBuf> {
        let key = if self.is_web() {
            Key::default()
        } else {
            Key::parse(&file[self.split().0.len()..]).map_err(|why| self.failed(why))?
        };
        let store = self.store()?;
        let answer = wait(store.get(&key)).map_err(|why| self.failed(why))?;
        let (size, received) = (answer.meta.size, AtomicU64::new(0));
        // With neither an ETag nor a date, there is no telling whether it has changed.
        let is_undated = answer.meta.e_tag.is_none() && answer.meta.last_modified.timestamp() == 0;
        let identity = (
            &self.url,
            file,
            size,
            answer.meta.e_tag.clone(),
            answer.meta.last_modified,
            is_undated.then(uuid::Uuid::new_v4),
        );
        let line = || {
            format!(
                "Downloading {file}: {} of {} MB",
                received.load(Ordering::Relaxed) / 1_000_000,
                size / 1_000_000
            )
        };
        progress::during(line, || {
            staging::copy(identity, |out| {
                let mut blocks = answer.into_stream();
                while let Some(block) = wait(blocks.try_next()).map_err(|why| self.failed(why))? {
                    out.write_all(&block)?;
                    received.fetch_add(block.len() as u64, Ordering::Relaxed);
                }
                if received.load(Ordering::Relaxed) == size {
                    Ok(())
                } else {
                    Err(self.failed("the download was cut short"))
                }
            })
        })
    }
}
