//! The files that a location stands for.

use std::path::{Path, PathBuf};

use polars::prelude::*;

use crate::location::{Location, missing};

/// Guards against a folder that links to itself.
const MAX_FOLDER_DEPTH: usize = 32;
pub const MAX_FILES: usize = 1_000_000;

pub struct Listing {
    /// The folders below this one may name partitions.
    pub root: String,
    /// Absolute paths or URLs, in order of name.
    pub files: Vec<String>,
}

impl Listing {
    pub fn of(location: &Location) -> PolarsResult<Self> {
        let path = match location {
            Location::Remote(remote) => return remote.list(),
            Location::Local(path) => path,
        };
        if path.exists() {
            return Self::local(
                path,
                &if path.is_dir() {
                    data_files(path)?
                } else {
                    vec![path.clone()]
                },
            );
        }
        let pattern = path
            .to_str()
            .filter(|text| is_glob(text))
            .ok_or_else(|| missing(path))?;
        let matches = glob::glob(pattern)
            .map_err(|why| polars_err!(ComputeError: "`{pattern}` is not a pattern: {why}"))?;
        let root = Path::new(before_glob(pattern));
        let mut files = Vec::new();
        for found in matches.flatten() {
            let below = found
                .strip_prefix(root.strip_prefix(".").unwrap_or(root))
                .unwrap_or(&found);
            if !below.iter().any(|name| is_hidden(&name.to_string_lossy())) {
                files.extend(if found.is_dir() {
                    data_files(&found)?
                } else {
                    vec![found]
                });
            }
        }
        files.sort();
        files.dedup();
        Self::local(
            if root.as_os_str().is_empty() {
                Path::new(".")
            } else {
                root
            },
            &files,
        )
    }

    pub fn local(root: &Path, files: &[PathBuf]) -> PolarsResult<Self> {
        let text = |path: &Path| {
            Ok::<_, PolarsError>(crate::location::absolute(path)?.as_str().to_owned())
        };
        Ok(Self {
            root: text(root)?,
            files: files
                .iter()
                .map(|file| text(file))
                .collect::<PolarsResult<_>>()?,
        })
    }
}

pub fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// The folders of a pattern that have no wildcard, with their last slash.
pub fn before_glob(pattern: &str) -> &str {
    let fixed = &pattern[..pattern.find(['*', '?', '[']).unwrap_or(pattern.len())];
    &fixed[..fixed.rfind('/').map_or(0, |slash| slash + 1)]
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
    polars_ensure!(name != "_delta_log", ComputeError: "this is a Delta table, whose files alone would give rows that it no longer has. Export it as Parquet first");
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
