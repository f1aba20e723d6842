//! Replaces a file all at once or not at all.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use polars::prelude::*;
use tempfile::NamedTempFile;

use crate::location::{local_path, printable};

/// Has `fill` write a draft beside `path`, and then puts the draft in its place.
pub fn replace_file(
    path: &Path,
    fill: impl FnOnce(&mut NamedTempFile) -> PolarsResult<()>,
) -> PolarsResult<()> {
    let replace = || -> PolarsResult<()> {
        polars_ensure!(!path.to_string_lossy().contains("://"), ComputeError: "only local files can be written");
        let path = std::path::absolute(local_path(path))?;
        let folder = path.parent().unwrap_or(&path);
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder)?;
        fill(&mut draft)?;
        draft.as_file().sync_all()?;
        draft.persist(path).map_err(|failed| failed.error)?;
        Ok(())
    };
    replace().map_err(|why| polars_err!(ComputeError: "cannot write `{}`: {why}", printable(&path.to_string_lossy())))
}

pub fn write_file(path: &Path, content: &[u8]) -> PolarsResult<()> {
    replace_file(path, |draft| Ok(draft.write_all(content)?))
}
