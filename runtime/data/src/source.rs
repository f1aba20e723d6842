//! The one reader behind Rust's functions and SQL's file tables.

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::same_name;
use crate::declared::{self, Declared};
use crate::files::Files;
use crate::format::Format;
use crate::listing::Listing;
use crate::location::{Location, absolute, printable};
use crate::notices::{self, Repeat};
use crate::options::Options;
use crate::partitions::Pruning;
use crate::{globs, parquet};

/// Files to read, and how: `Source::new("sales.csv").option("sep", ";").read()?`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[must_use = "call `read`"]
pub struct Source {
    location: String,
    format: Option<String>,
    options: Options,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    columns: Vec<Declared>,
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
            columns: Vec::new(),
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

    pub(crate) fn listing(&self) -> PolarsResult<Listing> {
        Listing::of(&Location::parse(&self.location, &self.options)?, None)
    }

    pub(crate) fn has_declared_columns(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Finds the files and their columns. The rows are read when the frame is computed.
    pub fn read(&self) -> PolarsResult<LazyFrame> {
        read_source(self, None, Repeat::InEachCell)
    }
}

/// A stored source's format, and its options with its `path`. None of them is secret.
pub fn described(source: &Source) -> (&'static str, Vec<(&str, &str)>) {
    let asked = source
        .format
        .as_deref()
        .and_then(|name| Format::asked(name).ok());
    let format = match asked.or_else(|| Format::by_extension(&source.location)) {
        Some(Format::Csv) => "csv",
        Some(Format::Json) => "json",
        Some(Format::Arrow) => "arrow",
        Some(Format::Excel) => "excel",
        Some(Format::Parquet) | None => "parquet",
    };
    (
        format,
        source
            .options
            .iter()
            .chain([("path", &*source.location)])
            .collect(),
    )
}

/// The same files, read as these columns.
pub fn with_declared_columns(source: Source, columns: &[Field]) -> PolarsResult<Source> {
    Ok(Source {
        columns: columns
            .iter()
            .map(Declared::new)
            .collect::<PolarsResult<_>>()?,
        ..source
    })
}

/// As [`Source::read`]. Of a folder in a store, it lists only the partitions that `pruning` keeps.
pub fn read_source(
    source: &Source,
    pruning: Option<&Pruning>,
    repeat: Repeat,
) -> PolarsResult<LazyFrame> {
    let Source { options, .. } = source;
    options.check()?;
    let asked = source.format.as_deref().map(Format::asked).transpose()?;
    let location = Location::parse(&source.location, options)?;
    let shown = printable(&source.location);
    let merges_all = options.flag("mergeSchema")?.unwrap_or(false);
    let declared: Vec<_> = source.columns.iter().map(Declared::field).collect();
    let mut listing = match pruning.filter(|_| !merges_all) {
        Some(pruning) => {
            let pruning = Pruning {
                names: pruning.names.clone(),
                keeps: &|keys| (pruning.keeps)(comparable(&keys, &declared)),
            };
            Listing::of(&location, Some(&pruning))?
        }
        None => Listing::of(&location, None)?,
    };
    if let Some(pattern) = options.get("pathGlobFilter") {
        let matches = globs::name_test(pattern)?;
        let is_archive = |file: &str| file.to_lowercase().ends_with(".zip");
        listing
            .files
            .retain(|file| matches(file) || is_archive(file));
    }
    let Some(first) = listing.files.first() else {
        polars_bail!(ComputeError: "there are no data files in `{shown}`")
    };
    let format = asked.or_else(|| Format::by_extension(first));
    let remote = location.remote();
    let mut notices = Vec::new();
    if format == Some(Format::Parquet) {
        listing.refuse_delta_above(remote)?;
    }
    let is_compressed = [".gz", ".zst", ".zip"]
        .iter()
        .any(|end| first.to_lowercase().ends_with(end));
    let is_scanned = format == Some(Format::Parquet)
        && !(is_compressed && listing.files.len() == 1 && !parquet::is_local_parquet(first))
        && remote.map_or(Ok(true), |remote| remote.serves_ranges())?;
    let frame = if is_scanned {
        let scan = parquet::Scan {
            access: remote.map(|remote| &remote.access),
            merges_all,
            keys: None,
        };
        let frame = scan.with_notices(&listing, &mut notices)?;
        declared::apply(frame, &declared, options.mode()?, &mut notices)?
    } else {
        let files = Files {
            listing: &listing,
            shown: &shown,
            remote,
            options,
            declared: &declared,
        };
        files.read(format, &mut notices)?
    };
    notices::tell(&notices, repeat);
    Ok(frame)
}

/// Without the keys that are declared as another type, under which a condition may mean something else.
fn comparable(keys: &DataFrame, declared: &[Field]) -> DataFrame {
    let differs = |key: &&Column| {
        let field = declared
            .iter()
            .find(|field| same_name(&field.name, key.name()));
        field.is_some_and(|field| {
            field.dtype != *key.dtype() && !(field.dtype.is_integer() && key.dtype().is_integer())
        })
    };
    keys.drop_many(
        keys.columns()
            .iter()
            .filter(differs)
            .map(|key| key.name().clone()),
    )
}

pub(crate) fn unreadable(name: &str, why: &PolarsError) -> PolarsError {
    polars_err!(ComputeError: "cannot read `{name}`: {}", why.to_string().lines().next().unwrap_or_default())
}
