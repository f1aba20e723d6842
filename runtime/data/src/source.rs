//! The one reader behind Rust's functions and SQL's file tables.

use std::fs::File;
use std::path::{Path, PathBuf};

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::listing::Listing;
use crate::location::{Location, absolute, printable};
use crate::options::Options;
use crate::{
    csv, excel, json, legacy, parquet, partitions, remote, staging, suggestion_or_choices,
};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Parquet,
    Csv,
    Json,
    Arrow,
    Excel,
}

/// Each name is also an extension.
const FORMATS: &[(&str, Format)] = &[
    ("parquet", Format::Parquet),
    ("csv", Format::Csv),
    ("tsv", Format::Csv),
    ("json", Format::Json),
    ("jsonl", Format::Json),
    ("ndjson", Format::Json),
    ("arrow", Format::Arrow),
    ("ipc", Format::Arrow),
    ("feather", Format::Arrow),
    ("excel", Format::Excel),
    ("xlsx", Format::Excel),
    ("xlsm", Format::Excel),
    ("xlsb", Format::Excel),
    ("ods", Format::Excel),
];

impl Format {
    fn named(name: &str) -> Option<Self> {
        FORMATS
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, format)| *format)
    }

    fn by_extension(file: &str) -> Option<Self> {
        file.rsplit('.')
            .find(|part| {
                !["gz", "zst"]
                    .iter()
                    .any(|packing| part.eq_ignore_ascii_case(packing))
            })
            .and_then(Self::named)
    }

    /// An `.xls` is as often text as it is a workbook.
    fn by_content(start: &[u8]) -> Self {
        match start.trim_ascii_start() {
            [b'P', b'A', b'R', b'1', ..] => Self::Parquet,
            [b'A', b'R', b'R', b'O', b'W', b'1', ..] | [0xff, 0xff, 0xff, 0xff, ..] => Self::Arrow,
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Excel,
            [b'{', ..] | [b'[', b'{' | b'\n' | b'\r' | b' ', ..] => Self::Json,
            _ => Self::Csv,
        }
    }
}

/// Files to read, and how: `Source::new("sales.csv").option("sep", ";").read()?`.
#[derive(Clone, Serialize, Deserialize)]
#[must_use = "call `read`"]
pub struct Source {
    location: String,
    format: Option<String>,
    options: Options,
}

/// Reads a file, a folder, a glob or a URL, in the format that its name or its content shows.
pub fn read_file(location: impl AsRef<str>) -> PolarsResult<LazyFrame> {
    Source::new(location).read()
}

/// Reads CSV as people save it, and says what it had to guess. [`Source`] takes options.
pub fn read_csv(location: impl AsRef<str>) -> PolarsResult<LazyFrame> {
    Source::new(location).format("csv").read()
}

/// Reads lazily: only footers are opened now. A folder's `key=value` parts become columns.
pub fn read_parquet(location: impl AsRef<str>) -> PolarsResult<LazyFrame> {
    Source::new(location).format("parquet").read()
}

impl Source {
    /// A file, a folder, a glob or a URL.
    pub fn new(location: impl AsRef<str>) -> Self {
        Self {
            location: location.as_ref().into(),
            format: None,
            options: Options::default(),
        }
    }

    /// `parquet`, `csv`, `json`, `arrow` or `excel`. Without it, the name or the content decides.
    pub fn format(mut self, name: &str) -> Self {
        self.format = Some(name.into());
        self
    }

    /// Sets an option, such as `sep`, `header`, `sheet` or `sas_token`.
    pub fn option(mut self, name: &str, value: impl ToString) -> Self {
        self.options.set(name, value.to_string());
        self
    }

    /// The same files from any folder, if that can be written down without a secret.
    pub(crate) fn storable(&self) -> PolarsResult<Self> {
        polars_ensure!(
            !self.options.has_secret() && printable(&self.location) == self.location,
            ComputeError: "a permanent table cannot hold a secret. Give it by SET or in the environment, or make a TEMP VIEW"
        );
        Ok(match Location::parse(&self.location, &self.options)? {
            Location::Local(path) => Self {
                location: absolute(&path)?.as_str().into(),
                ..self.clone()
            },
            Location::Remote(_) => self.clone(),
        })
    }

    /// Finds the files and their columns. The rows are read when the frame is computed.
    pub fn read(&self) -> PolarsResult<LazyFrame> {
        self.options.check()?;
        let unknown = |name: &str| polars_err!(ComputeError: "the format `{name}` is not supported.{}", suggestion_or_choices(name, FORMATS.iter().map(|(name, _)| *name)));
        let asked = self
            .format
            .as_deref()
            .map(|name| Format::named(name).ok_or_else(|| unknown(name)))
            .transpose()?;
        let (location, shown) = (
            Location::parse(&self.location, &self.options)?,
            printable(&self.location),
        );
        let listing = Listing::of(&location)?;
        let Some(first) = listing.files.first() else {
            polars_bail!(ComputeError: "there are no data files in `{shown}`")
        };
        let remote = if let Location::Remote(remote) = &location {
            Some(&**remote)
        } else {
            None
        };
        let fetch = |file: &String| {
            let local =
                remote.map_or_else(|| Ok(PathBuf::from(file)), |remote| remote.download(file))?;
            staging::unpacked(&local).map_err(|why| unreadable(file, &why))
        };
        let format = match asked.or_else(|| Format::by_extension(first)) {
            Some(format) => format,
            None => Format::by_content(&staging::start_of(&fetch(first)?, 64)?),
        };
        if format == Format::Parquet && remote.is_none_or(remote::Remote::allows_ranges) {
            let merges_all = self.options.flag("mergeSchema")?.unwrap_or(false);
            let store = remote.map(|remote| &remote.options);
            let mut frame = parquet::Scan {
                store,
                merges_all,
                keys: None,
            }
            .of(&listing)?;
            if !legacy::has_old_lists(&*frame.collect_schema()?, &listing.files, store) {
                return Ok(frame);
            }
        }
        let names: Vec<_> = listing
            .files
            .iter()
            .map(|file| {
                if listing.files.len() == 1 {
                    &shown
                } else {
                    file
                }
            })
            .collect();
        let paths = listing
            .files
            .iter()
            .map(fetch)
            .collect::<PolarsResult<Vec<_>>>()?;
        with_partitions(self.parts(format, &names, &paths)?, &listing)
    }

    /// A frame for each file, or `None` for an empty one.
    fn parts(
        &self,
        format: Format,
        names: &[&String],
        paths: &[PathBuf],
    ) -> PolarsResult<Vec<Option<LazyFrame>>> {
        let files = || {
            names
                .iter()
                .map(|name| name.as_str())
                .zip(paths.iter().map(PathBuf::as_path))
        };
        let read: fn(&Path) -> PolarsResult<Option<LazyFrame>> = match format {
            Format::Csv => return csv::read(&files().collect::<Vec<_>>(), &self.options),
            Format::Excel => return excel::read(&files().collect::<Vec<_>>(), &self.options),
            Format::Json => json::read,
            Format::Arrow => |path| read_arrow(path).map(Some),
            Format::Parquet => |path| {
                parquet::Scan::default()
                    .of(&Listing::local(path, &[legacy::mended(path)?])?)
                    .map(Some)
            },
        };
        let opened = |frame: Option<LazyFrame>| {
            frame
                .clone()
                .map(|mut frame| frame.collect_schema())
                .transpose()
                .map(|_| frame)
        };
        files()
            .map(|(name, path)| {
                read(path)
                    .and_then(opened)
                    .map_err(|why| unreadable(name, &why))
            })
            .collect()
    }
}

fn read_arrow(path: &Path) -> PolarsResult<LazyFrame> {
    if !staging::start_of(path, 6)?.starts_with(b"ARROW1") {
        return Ok(IpcStreamReader::new(File::open(path)?).finish()?.lazy());
    }
    let arguments = UnifiedScanArgs {
        glob: false,
        hive_options: polars::io::HiveOptions::new_disabled(),
        ..UnifiedScanArgs::default()
    };
    LazyFrame::scan_ipc(absolute(path)?, Default::default(), arguments)
}

fn with_partitions(
    parts: Vec<Option<LazyFrame>>,
    Listing { root, files }: &Listing,
) -> PolarsResult<LazyFrame> {
    let below_root = || {
        files
            .iter()
            .map(|file| file.strip_prefix(root).unwrap_or_default())
    };
    let keys = partitions::schema(below_root());
    let keyed =
        parts
            .into_iter()
            .zip(below_root().zip(files))
            .filter_map(|(part, (file, whole))| {
                let values = partitions::of(file).filter_map(|(key, value)| {
                    Some(
                        value
                            .map_or(lit(NULL), |value| lit(&*value))
                            .cast(keys.get(key)?.clone())
                            .alias(key),
                    )
                });
                Some(
                    crate::file_names::marked(part?, whole)
                        .with_columns(values.collect::<Vec<_>>()),
                )
            });
    let keyed: Vec<_> = keyed.collect();
    polars_ensure!(!keyed.is_empty(), ComputeError: "`{}` is empty", printable(&files[0]));
    parquet::stack(keyed)
}

pub(crate) fn unreadable(name: &str, why: &PolarsError) -> PolarsError {
    polars_err!(ComputeError: "cannot read `{name}`: {}", why.to_string().lines().next().unwrap_or_default())
}
