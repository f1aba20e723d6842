//! Lists a store's files, leaving out the folders that a pattern or a query cannot need.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures::{StreamExt, TryStreamExt, stream};
use object_store::path::Path as Key;
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt};
use polars::prelude::*;

use super::{GAP, Remote, wait};
use crate::listing::{DELTA_LOG, Listing, MAX_FILES, is_hidden, refuse_delta};
use crate::location::printable;
use crate::partitions::{self, Pruning};
use crate::{globs, progress};

/// Beyond this many folders of one depth, listing all that is below them takes fewer requests.
const MAX_WALKED_FOLDERS: usize = 256;
const CONCURRENT_REQUESTS: usize = 16;
const BY_FOLDER: glob::MatchOptions = glob::MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: false,
};

impl Remote {
    pub(crate) fn list(&self, pruning: Option<&Pruning>) -> PolarsResult<Listing> {
        if self.access.is_web() {
            return Ok(Listing {
                root: printable(&self.url),
                files: vec![printable(&self.url)],
                skipped: Vec::new(),
            });
        }
        let path = self.split().1;
        // Spark reads `a//b` as `a/b`, and a key may hold a pattern's characters.
        let collapsed: String = path
            .split_inclusive('/')
            .filter(|segment| *segment != "/")
            .collect();
        let readings: PlIndexSet<_> = [path, &collapsed]
            .into_iter()
            .flat_map(|path| [(path, globs::is_glob(path)), (path, false)])
            .collect();
        let store = self.access.store()?;
        for (path, is_glob) in readings {
            let mut listing = self.list_as(&*store, path, is_glob, pruning)?;
            if listing.files.is_empty() && !listing.skipped.is_empty() {
                listing = self.list_as(&*store, path, is_glob, None)?;
            }
            if !listing.files.is_empty() {
                return Ok(listing);
            }
        }
        Ok(Listing {
            root: self.url.trim_end_matches('/').into(),
            ..Listing::default()
        })
    }

    fn list_as(
        &self,
        store: &dyn ObjectStore,
        path: &str,
        is_glob: bool,
        pruning: Option<&Pruning>,
    ) -> PolarsResult<Listing> {
        let bucket = self.split().0;
        let (root, choices) = match is_glob {
            true => (globs::fixed_folders(path), globs::alternatives(path)?),
            false => (path, vec![path.into()]),
        };
        let seen = AtomicUsize::new(0);
        let mut walk = Walk {
            remote: self,
            store,
            root,
            // A key's type depends on all its values.
            pruning: pruning.filter(|_| choices.len() == 1),
            seen: &seen,
            files: BTreeSet::new(),
            skipped: Vec::new(),
        };
        let line = || {
            format!(
                "Listing {bucket}/{root}: {} files",
                seen.load(Ordering::Relaxed)
            )
        };
        progress::during(line, || {
            choices
                .iter()
                .try_for_each(|choice| walk.add(choice, is_glob && globs::is_glob(choice)))
        })?;
        let url = |key: &str| format!("{bucket}/{key}");
        Ok(Listing {
            root: url(root.strip_suffix('/').unwrap_or(root)),
            files: walk.files.iter().map(|key| url(key)).collect(),
            skipped: walk.skipped.iter().map(|key| url(key)).collect(),
        })
    }

    /// A credential that may not list is no sign of a log.
    pub(crate) fn has_delta_log(&self, folder: &str) -> bool {
        let has_entries = || {
            let path = folder.get(self.split().0.len()..)?;
            let log = self.key(format!("{path}/{DELTA_LOG}").get(1..)?).ok()?;
            wait(self.access.store().ok()?.list(Some(&log)).next())?.ok()
        };
        !self.access.is_web() && has_entries().is_some()
    }
}

struct Walk<'a> {
    remote: &'a Remote,
    store: &'a dyn ObjectStore,
    root: &'a str,
    pruning: Option<&'a Pruning<'a>>,
    seen: &'a AtomicUsize,
    files: BTreeSet<String>,
    skipped: Vec<String>,
}

fn name_of(key: &Key) -> String {
    key.as_ref().replace(GAP, "")
}

impl Walk<'_> {
    fn add(&mut self, path: &str, is_glob: bool) -> PolarsResult<()> {
        if !is_glob && self.is_file(path)? {
            self.files.insert(path.into());
            return Ok(());
        }
        let trimmed = path.strip_suffix('/').unwrap_or(path);
        let pattern = is_glob.then(|| globs::pattern(trimmed)).transpose()?;
        let segments: Vec<_> = trimmed.split('/').filter(|_| is_glob).collect();
        let start = match is_glob {
            true => globs::fixed_folders(path).to_owned(),
            false if path.is_empty() => String::new(),
            false => format!("{trimmed}/"),
        };
        let mut depth = start.matches('/').count();
        // Folders with their last slash: those of the next depth, and the fewest that hold all that is wanted.
        let mut folders = vec![start];
        let mut covering = folders.clone();
        while !folders.is_empty() && folders.len() <= MAX_WALKED_FOLDERS {
            let is_bounded = segments
                .iter()
                .take(depth + 1)
                .all(|segment| *segment != "**");
            let segment = segments
                .get(depth)
                .filter(|_| is_bounded && depth + 1 < segments.len());
            let keys = partitions::of(self.below_root(&folders[0])).map(|(key, _)| key);
            let may_prune = self
                .pruning
                .is_some_and(|pruning| pruning.may_need_more_than(&keys.collect::<Vec<_>>()));
            if segment.is_none() && !may_prune {
                break;
            }
            folders = self.children(&folders, pattern.as_ref())?;
            let count = folders.len();
            if let Some(segment) = segment {
                let segment = globs::pattern(segment)?;
                folders.retain(|folder| {
                    folder
                        .split('/')
                        .nth(depth)
                        .is_some_and(|name| segment.matches(name))
                });
            }
            self.prune(&mut folders)?;
            if folders.len() < count || folders.len() <= covering.len() {
                covering.clone_from(&folders);
            }
            depth += 1;
        }
        let keys = self.keys(&covering)?;
        let listings = stream::iter(&keys).map(|key| self.store.list(Some(key)));
        let mut objects = listings.flatten_unordered(CONCURRENT_REQUESTS);
        while let Some(object) = wait(objects.try_next()).map_err(|why| self.remote.failed(why))? {
            self.files.extend(self.wanted(&object, pattern.as_ref())?);
        }
        Ok(())
    }

    fn is_file(&self, path: &str) -> PolarsResult<bool> {
        if path.is_empty() || path.ends_with('/') {
            return Ok(false);
        }
        match wait(self.store.head(&self.remote.key(path)?)) {
            // A folder may have an empty blob of its own name.
            Ok(found) => Ok(found.size > 0),
            Err(object_store::Error::NotFound { .. }) => Ok(false),
            Err(why) if why.to_string().contains("Content-Length") => Ok(true),
            Err(why) => Err(self.remote.failed(why)),
        }
    }

    fn keys(&self, folders: &[String]) -> PolarsResult<Vec<Key>> {
        folders
            .iter()
            .map(|folder| self.remote.key(folder))
            .collect()
    }

    fn below_root<'k>(&self, key: &'k str) -> &'k str {
        key.strip_prefix(self.root).unwrap_or(key)
    }

    fn is_shown(&self, key: &str) -> PolarsResult<bool> {
        let mut names = self.below_root(key).split('/');
        names.clone().try_for_each(refuse_delta)?;
        Ok(!names.any(is_hidden))
    }

    fn wanted(
        &self,
        object: &ObjectMeta,
        pattern: Option<&glob::Pattern>,
    ) -> PolarsResult<Option<String>> {
        polars_ensure!(self.seen.fetch_add(1, Ordering::Relaxed) < MAX_FILES, ComputeError: "a folder may hold {MAX_FILES} files");
        let name = name_of(&object.location);
        // A pattern may name a file, or a folder above it.
        let matches = |pattern: &glob::Pattern| {
            let above = name.match_indices('/').map(|(slash, _)| &name[..slash]);
            above
                .chain([&*name])
                .any(|name| pattern.matches_with(name, BY_FOLDER))
        };
        let is_wanted = self.is_shown(&name)? && object.size > 0 && pattern.is_none_or(matches);
        Ok(is_wanted.then_some(name))
    }

    /// Takes the files that lie directly in `folders`, and gives the folders that do.
    fn children(
        &mut self,
        folders: &[String],
        pattern: Option<&glob::Pattern>,
    ) -> PolarsResult<Vec<String>> {
        let keys = self.keys(folders)?;
        let store = self.store;
        let listings = stream::iter(&keys).map(|key| store.list_with_delimiter(Some(key)));
        let mut listings = listings.buffered(CONCURRENT_REQUESTS);
        let mut children = Vec::new();
        while let Some(listing) =
            wait(listings.try_next()).map_err(|why| self.remote.failed(why))?
        {
            for object in &listing.objects {
                self.files.extend(self.wanted(object, pattern)?);
            }
            for folder in listing.common_prefixes.iter().map(|key| name_of(key) + "/") {
                children.extend(self.is_shown(&folder)?.then_some(folder));
            }
        }
        Ok(children)
    }

    fn prune(&mut self, folders: &mut Vec<String>) -> PolarsResult<()> {
        let Some(pruning) = self.pruning else {
            return Ok(());
        };
        let paths: Vec<_> = folders
            .iter()
            .map(|folder| self.below_root(folder))
            .collect();
        let others = self
            .skipped
            .iter()
            .chain(&self.files)
            .map(|path| self.below_root(path));
        let mut keys = partitions::schema(paths.iter().copied().chain(others));
        // A key that some folder lacks may yet come below it.
        keys.retain(|key, _| {
            paths
                .iter()
                .all(|path| partitions::of(path).any(|(own, _)| own == key.as_str()))
        });
        if keys.is_empty() || paths.is_empty() {
            return Ok(());
        }
        let mut keeps = (pruning.keeps)(partitions::values(&paths, &keys)?);
        // The columns come from a file.
        keeps[0] |= !keeps.contains(&true);
        let mut keeps = keeps.into_iter();
        self.skipped
            .extend(folders.extract_if(.., |_| keeps.next() == Some(false)));
        Ok(())
    }
}
