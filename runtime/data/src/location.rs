//! What a path or URL refers to.

use std::path::{Path, PathBuf};

use polars::prelude::*;

use crate::options::Options;
use crate::remote::Remote;
use crate::suggestion;

pub enum Location {
    Local(PathBuf),
    Remote(Box<Remote>),
}

impl Location {
    pub fn parse(text: &str, options: &Options) -> PolarsResult<Self> {
        Ok(match text.split_once("://") {
            None => Self::Local(local_path(Path::new(text))),
            Some((scheme, path)) if scheme.eq_ignore_ascii_case("file") => Self::Local(path.into()),
            Some((scheme, rest)) => Self::Remote(Box::new(Remote::new(
                &scheme.to_ascii_lowercase(),
                rest,
                options,
            )?)),
        })
    }

    pub fn remote(&self) -> Option<&Remote> {
        match self {
            Self::Local(_) => None,
            Self::Remote(remote) => Some(remote),
        }
    }
}

/// A URL without its query or password, which may be secret.
pub fn printable(location: &str) -> String {
    let Some((scheme, rest)) = location.split_once("://") else {
        return location.into();
    };
    let rest = rest.split('?').next().unwrap_or(rest);
    let host = rest
        .split_once('@')
        .filter(|(user, _)| user.contains(':') && !user.contains('/'))
        .map_or(rest, |(_, host)| host);
    format!("{scheme}://{host}")
}

pub fn local_path(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

pub fn missing(path: &Path) -> PolarsError {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let siblings = folder.read_dir().into_iter().flatten().flatten();
    let siblings: Vec<_> = siblings
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    let hint = suggestion(
        &path.file_name().unwrap_or_default().to_string_lossy(),
        siblings.iter().map(String::as_str),
    );
    polars_err!(ComputeError: "there is no file or folder `{}`.{hint}", path.display())
}

pub fn absolute(path: &Path) -> PolarsResult<PlRefPath> {
    PlRefPath::try_from_pathbuf(std::path::absolute(path)?)
}
