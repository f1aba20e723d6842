//! Takes a table's file out of a zip archive.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use ::zip::ZipArchive;
use polars::prelude::*;

use crate::format::Format;
use crate::listing::is_hidden;
use crate::options::Options;
use crate::{globs, staging};

/// One of these is in every workbook.
const WORKBOOK_PARTS: [&str; 2] = ["[Content_Types].xml", "content.xml"];
const MAX_LISTED_NAMES: usize = 20;

/// The name and a copy of each member that is to be read, or `None` if the file is no archive of tables.
///
/// Several are read as one table only if `pathGlobFilter` asks for them, since an archive often holds different tables.
pub fn members(
    path: &Path,
    format: Option<Format>,
    options: &Options,
) -> PolarsResult<Option<Vec<(String, PathBuf)>>> {
    if !staging::start_of(path, 4)?.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    let failed = |why| polars_err!(ComputeError: "its zip archive cannot be opened: {why}");
    let mut archive = match ZipArchive::new(BufReader::new(File::open(path)?)) {
        Err(_) if format == Some(Format::Excel) => return Ok(None),
        other => other.map_err(failed)?,
    };
    if WORKBOOK_PARTS
        .iter()
        .any(|part| archive.index_for_name(part).is_some())
    {
        return Ok(None);
    }
    let is_data = |name: &&str| !name.ends_with('/') && !name.split('/').any(is_hidden);
    let all: Vec<_> = archive
        .file_names()
        .filter(is_data)
        .map(str::to_owned)
        .collect();
    let filter = options
        .get("pathGlobFilter")
        .map(globs::name_test)
        .transpose()?;
    let is_meant = |name: &&String| match (&filter, Format::by_extension(name)) {
        (Some(matches), _) => matches(name),
        (None, Some(own)) => format.is_none_or(|format| format == own),
        (None, None) => all.len() == 1 && format != Some(Format::Excel),
    };
    let chosen: Vec<_> = all.iter().filter(is_meant).collect();
    if chosen.is_empty() && format == Some(Format::Excel) {
        return Ok(None);
    }
    if chosen.is_empty() || chosen.len() > 1 && filter.is_none() {
        let listed = all[..all.len().min(MAX_LISTED_NAMES)].join("`, `");
        polars_bail!(ComputeError: "it is an archive of {} file(s): `{listed}`. Choose among them with the option `pathGlobFilter`", all.len());
    }
    let mut room = staging::Room::for_unpacking(path)?;
    let extract = |name: &String| {
        let member = archive.by_name(name).map_err(failed)?;
        let copy = staging::copy((staging::identity(path)?, name), |out| {
            room.copy(member, out)
        })?;
        Ok((name.clone(), staging::unpacked(&copy)?))
    };
    chosen
        .into_iter()
        .map(extract)
        .collect::<PolarsResult<_>>()
        .map(Some)
}
