//! The files that a location stands for.

use std::path::{Component, Path, PathBuf};

use polars::prelude::*;

use crate::globs;
use crate::location::{Location, absolute, missing};
use crate::partitions::{self, Pruning};
use crate::remote::Remote;

/// Guards against a folder that links to itself.
const MAX_FOLDER_DEPTH: usize = 32;
pub const MAX_FILES: usize = 1_000_000;
pub const DELTA_LOG: &str = "_delta_log";

#[derive(Default)]
pub struct Listing {
    /// The folders below this one may name partitions.
    pub root: String,
    /// Absolute paths or URLs, in order of name.
    pub files: Vec<String>,
    /// The partitions that were left out, each with its last slash. They still count towards the keys' types.
    pub skipped: Vec<String>,
}

impl Listing {
    pub fn of(location: &Location, pruning: Option<&Pruning>) -> PolarsResult<Self> {
        let path = match location {
            Location::Remote(remote) => return remote.list(pruning),
            Location::Local(path) => path,
        };
        if path.is_dir() {
            return Self::local(path, &data_files(path)?);
        }
        if path.exists() {
            return Self::local(path, std::slice::from_ref(path));
        }
        let pattern = path.to_str().filter(|text| globs::is_glob(text));
        let pattern = pattern.ok_or_else(|| missing(path))?;
        let root = Path::new(globs::fixed_folders(pattern));
        let mut files = Vec::new();
        for pattern in globs::alternatives(pattern)? {
            globs::pattern(&pattern)?;
            for found in glob::glob(&pattern).into_iter().flatten().flatten() {
                let below = found.strip_prefix(root.strip_prefix(".").unwrap_or(root));
                let mut names = below.unwrap_or(&found).iter();
                if names.any(|name| is_hidden(&name.to_string_lossy())) {
                    continue;
                }
                match found.is_dir() {
                    true => files.extend(data_files(&found)?),
                    false => files.push(found),
                }
            }
        }
        files.sort();
        files.dedup();
        Self::local(&Path::new(".").join(root), &files)
    }

    pub fn local(root: &Path, files: &[PathBuf]) -> PolarsResult<Self> {
        Ok(Self {
            root: plain_path(root)?,
            files: files
                .iter()
                .map(|file| plain_path(file))
                .collect::<PolarsResult<_>>()?,
            skipped: Vec::new(),
        })
    }

    pub fn below_root<'a>(&self, file: &'a str) -> &'a str {
        file.strip_prefix(&self.root).unwrap_or_default()
    }

    /// The partition keys, with their types.
    pub fn keys(&self) -> Schema {
        let paths = self.files.iter().chain(&self.skipped);
        partitions::schema(paths.map(|path| self.below_root(path)))
    }

    /// A glob, a partition or one file may lie within a Delta table, and not show its log.
    pub fn refuse_delta_above(&self, remote: Option<&Remote>) -> PolarsResult<()> {
        let mut folders = PlIndexSet::default();
        for file in self.files.iter().filter(|file| !file.contains(DELTA_LOG)) {
            let above = file.rmatch_indices('/').map(|(slash, _)| &file[..slash]);
            let is_partition = |folder: &&str| {
                folder
                    .rsplit('/')
                    .next()
                    .is_some_and(|name| name.contains('='))
            };
            // Each costs a store one request, so there it is only the folder that holds the partitions.
            let most = if remote.is_some() { 1 } else { usize::MAX };
            folders.extend(above.skip_while(is_partition).take(most));
        }
        let has_log = match remote {
            Some(remote) => folders
                .first()
                .is_some_and(|folder| remote.has_delta_log(folder)),
            None => folders
                .iter()
                .any(|folder| Path::new(&format!("{folder}/{DELTA_LOG}")).is_dir()),
        };
        if has_log {
            refuse_delta(DELTA_LOG)
        } else {
            Ok(())
        }
    }
}

/// Absolute, and with no `..`, which a URL cannot hold.
pub fn plain_path(path: &Path) -> PolarsResult<String> {
    let last_step_up = path
        .ancestors()
        .find(|above| above.ends_with(Component::ParentDir));
    let path = match last_step_up {
        Some(start) => start
            .canonicalize()?
            .join(path.strip_prefix(start).unwrap_or(path)),
        None => path.into(),
    };
    Ok(absolute(&path.components().collect::<PathBuf>())?
        .as_str()
        .into())
}

/// Spark's markers and checksums, and the locks that Excel leaves.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with(['.'])
        || name.starts_with("~$")
        || name.starts_with('_') && !name.contains('=')
        || name.ends_with("_$folder$")
}

/// A Delta table's folder also holds the rows that were deleted from it.
pub fn refuse_delta(name: &str) -> PolarsResult<()> {
    polars_ensure!(name != DELTA_LOG, ComputeError: "this is part of a Delta table, whose files alone would give rows that it no longer has. Export it as Parquet first");
    Ok(())
}

/// The files below `folder` that are not hidden, in order of name.
pub fn data_files(folder: &Path) -> PolarsResult<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![(folder.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        let name = folder.display();
        polars_ensure!(depth <= MAX_FOLDER_DEPTH, ComputeError: "`{name}` is more than {MAX_FOLDER_DEPTH} folders deep");
        polars_ensure!(files.len() <= MAX_FILES, ComputeError: "a folder may hold {MAX_FILES} files");
        for entry in folder
            .read_dir()
            .map_err(|why| polars_err!(ComputeError: "cannot list `{name}`: {why}"))?
        {
            let path = entry?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            refuse_delta(&name)?;
            if is_hidden(&name) {
                continue;
            }
            if path.is_dir() {
                folders.push((path, depth + 1))
            } else {
                files.push(path)
            }
        }
    }
    files.sort();
    Ok(files)
}
