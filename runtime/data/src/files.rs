//! Reads files that must be on this machine first: fetches and unpacks them, and joins what each format's reader gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use polars::prelude::*;

use crate::catalog::same_name;
use crate::format::Format;
use crate::listing::Listing;
use crate::options::Options;
use crate::remote::Remote;
use crate::source::unreadable;
use crate::{
    archive, arrow, csv, declared, excel, file_names, json, merge, parquet, partitions, progress,
    staging,
};

pub struct Files<'a> {
    pub listing: &'a Listing,
    /// The location as the user gave it.
    pub shown: &'a str,
    pub remote: Option<&'a Remote>,
    pub options: &'a Options,
    pub declared: &'a [Field],
}

struct Fetched<'a> {
    /// For messages.
    name: String,
    /// As it is listed.
    file: &'a str,
    path: PathBuf,
}

impl Files<'_> {
    /// A view reads its files at each use. While they are unchanged, that costs nothing.
    pub fn read(
        &self,
        format: Option<Format>,
        notices: &mut Vec<String>,
    ) -> PolarsResult<LazyFrame> {
        static KNOWN: Mutex<BTreeMap<u64, (LazyFrame, Vec<String>)>> = Mutex::new(BTreeMap::new());
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let fetched = self.fetch(format)?;
        let start = staging::start_of(&fetched[0].path, 64)?;
        let evident = Format::by_content(&start);
        let is_binary = matches!(evident, Format::Parquet | Format::Arrow | Format::Excel);
        let format = match format.or_else(|| Format::by_extension(&fetched[0].name)) {
            // A workbook is often saved under the name `.csv`.
            Some(Format::Csv) if is_binary && start.contains(&0) => evident,
            named => named.unwrap_or(evident),
        };
        if format == Format::Parquet && self.remote.is_none() {
            self.listing.refuse_delta_above(None)?;
        }
        let identity = |file: &Fetched| {
            let identity =
                staging::identity(&file.path).map_err(|why| unreadable(&file.name, &why))?;
            Ok(staging::digest((identity, &file.name, file.file)))
        };
        let identities = fetched
            .iter()
            .map(identity)
            .collect::<PolarsResult<Vec<_>>>()?;
        let keys = self.listing.keys();
        let fields: Vec<_> = keys.iter().collect();
        let key = staging::digest((identities, format, self.options, self.declared, fields));
        if let Some((frame, said)) = known().get(&key) {
            notices.clone_from(said);
            return Ok(frame.clone());
        }
        let line = || format!("Reading `{}`", self.shown);
        let frame = progress::during(line, || self.read_anew(format, &fetched, &keys, notices))?;
        // An Arrow stream is read into memory, which must not be held for ever.
        if format != Format::Arrow {
            known().insert(key, (frame.clone(), notices.clone()));
        }
        Ok(frame)
    }

    fn fetch(&self, format: Option<Format>) -> PolarsResult<Vec<Fetched<'_>>> {
        let mut fetched = Vec::new();
        for file in &self.listing.files {
            let name = if self.listing.files.len() == 1 {
                self.shown
            } else {
                file
            };
            let local = match self.remote {
                Some(remote) => remote.download(file)?,
                None => file.into(),
            };
            let failed = |why| unreadable(name, &why);
            let path = staging::unpacked(&local).map_err(failed)?;
            let named = match archive::members(&path, format, self.options).map_err(failed)? {
                None => vec![(name.to_owned(), path)],
                Some(members) => {
                    let within = |(member, path)| (format!("{name}/{member}"), path);
                    members.into_iter().map(within).collect()
                }
            };
            fetched.extend(
                named
                    .into_iter()
                    .map(|(name, path)| Fetched { name, file, path }),
            );
        }
        Ok(fetched)
    }

    fn read_anew(
        &self,
        format: Format,
        fetched: &[Fetched],
        keys: &Schema,
        notices: &mut Vec<String>,
    ) -> PolarsResult<LazyFrame> {
        let is_key = |field: &Field| keys.iter_names().any(|key| same_name(key, &field.name));
        let within: Vec<_> = self
            .declared
            .iter()
            .filter(|field| !is_key(field))
            .cloned()
            .collect();
        let mut keys = keys.clone();
        // `007` must not pass through a number on its way to being text.
        for (key, dtype) in keys.iter_mut() {
            if self
                .declared
                .iter()
                .any(|field| same_name(&field.name, key))
            {
                *dtype = DataType::String;
            }
        }
        let files: Vec<_> = fetched
            .iter()
            .map(|file| (file.name.as_str(), file.path.as_path()))
            .collect();
        let parts = self.parts(format, &files, &within, notices)?;
        let keyed = parts
            .into_iter()
            .zip(fetched)
            .filter_map(|(part, Fetched { file, .. })| {
                let rows = file_names::marked(part?, file);
                Some(partitions::with_values(
                    rows,
                    self.listing.below_root(file),
                    &keys,
                ))
            });
        let keyed: Vec<_> = keyed.collect();
        if keyed.is_empty() {
            polars_ensure!(!self.declared.is_empty(), ComputeError: "`{}` is empty", self.shown);
            return Ok(
                DataFrame::empty_with_schema(&self.declared.iter().cloned().collect()).lazy(),
            );
        }
        let below = fetched
            .iter()
            .map(|file| self.listing.below_root(file.file));
        notices.extend(partitions::uneven_depth(below, &keys));
        let frame = merge::stack(keyed, notices)?;
        let mut declared = self.declared.to_vec();
        if !declared.is_empty() {
            let is_declared = |key: &Field| {
                self.declared
                    .iter()
                    .any(|field| same_name(&field.name, &key.name))
            };
            declared.extend(keys.iter_fields().filter(|key| !is_declared(key)));
        }
        declared::apply(frame, &declared, self.options.mode()?, notices)
    }

    /// A frame for each file, or `None` for an empty one.
    fn parts(
        &self,
        format: Format,
        files: &[(&str, &Path)],
        declared: &[Field],
        notices: &mut Vec<String>,
    ) -> PolarsResult<Vec<Option<LazyFrame>>> {
        let options = self.options;
        let read: fn(&Path, &mut Vec<String>) -> PolarsResult<LazyFrame> = match format {
            Format::Csv => return csv::read(files, csv::Origin::Text, options, declared, notices),
            Format::Excel => return excel::read(files, options, declared, notices),
            Format::Json => return json::read(files, options, declared, notices),
            Format::Arrow => arrow::read,
            Format::Parquet => |path, notices| {
                let listing = Listing::local(path, &[path.into()])?;
                parquet::Scan::default().with_notices(&listing, notices)
            },
        };
        let open = |(name, path): &(&str, &Path)| {
            let frame = read(path, notices);
            let frame = frame.and_then(|mut frame| frame.collect_schema().map(|_| frame));
            frame.map(Some).map_err(|why| unreadable(name, &why))
        };
        files.iter().map(open).collect()
    }
}
