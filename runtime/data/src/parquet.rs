//! Reads a Parquet file, or a folder of them with `key=value` partitions.

use std::path::{Path, PathBuf};

use polars::io::HiveOptions;
use polars::prelude::*;

use crate::location::{Location, Remote, printable};
use crate::suggestion;

/// Guards against a folder that links to itself.
const MAX_FOLDER_DEPTH: usize = 32;
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

/// Reads lazily: only the footer of the first file is opened now. A folder's `key=value` parts become columns.
pub fn read_parquet(location: impl AsRef<str>) -> PolarsResult<LazyFrame> {
    scan(location.as_ref())
}

fn scan(location: &str) -> PolarsResult<LazyFrame> {
    match Location::parse(location)? {
        Location::Remote(remote) => scan_remote(remote).map_err(|why| unreadable(printable(location), &why)),
        Location::Local(path) if path.is_dir() => scan_files(&path, &data_files(&path)?),
        Location::Local(path) if path.exists() => scan_files(&path, std::slice::from_ref(&path)),
        Location::Local(path) if location.contains(['*', '?', '[']) => {
            let frame = LazyFrame::scan_parquet(absolute(&path)?, ScanArgsParquet::default());
            frame.and_then(opened).map_err(|why| unreadable(location, &why))
        }
        Location::Local(path) => Err(missing(&path)),
    }
}

pub(crate) fn scan_remote(remote: Remote) -> PolarsResult<LazyFrame> {
    let arguments = ScanArgsParquet { cloud_options: remote.options, ..ScanArgsParquet::default() };
    opened(LazyFrame::scan_parquet(PlRefPath::new(remote.url.as_str()), arguments)?)
}

/// Scans `files`, with a column for each partition key below `root`.
pub(crate) fn scan_files(root: &Path, files: &[PathBuf]) -> PolarsResult<LazyFrame> {
    let Some(first) = files.first() else {
        polars_bail!(ComputeError: "there are no data files in `{}`", root.display())
    };
    let paths = files.iter().map(|file| absolute(file)).collect::<PolarsResult<Vec<_>>>()?;
    let below_root: Vec<_> = partitions(first.strip_prefix(root).unwrap_or(first)).map(|(key, _)| key).collect();
    // polars takes keys from the whole path, those above the root too.
    let partition_schema = (!below_root.is_empty()).then(|| partition_schema(&paths));
    let above_root = partition_schema.iter().flat_map(|schema| schema.iter_names());
    let above_root: Vec<_> = above_root.filter(|key| !below_root.contains(&key.as_str())).cloned().collect();
    let hive_options =
        HiveOptions { enabled: Some(partition_schema.is_some()), schema: partition_schema, ..HiveOptions::default() };
    let arguments = ScanArgsParquet { hive_options, glob: false, ..ScanArgsParquet::default() };
    let frame = LazyFrame::scan_parquet_files(paths.into(), arguments)?;
    let frame = if above_root.is_empty() { frame } else { frame.drop(by_name(above_root, true, false)) };
    opened(frame).map_err(|why| unreadable(&first.display().to_string(), &why))
}

/// Reads the schema now, so that a bad source fails where it is named.
fn opened(frame: LazyFrame) -> PolarsResult<LazyFrame> {
    frame.clone().collect_schema()?;
    Ok(frame)
}

fn absolute(path: &Path) -> PolarsResult<PlRefPath> {
    PlRefPath::try_from_pathbuf(std::path::absolute(path)?)
}

/// The files below `folder` in order of name, without the markers and checksums that Spark leaves.
pub(crate) fn data_files(folder: &Path) -> PolarsResult<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![(folder.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        let name = folder.display();
        polars_ensure!(depth <= MAX_FOLDER_DEPTH, ComputeError: "`{name}` is more than {MAX_FOLDER_DEPTH} folders deep");
        for entry in folder.read_dir().map_err(|why| polars_err!(ComputeError: "cannot list `{name}`: {why}"))? {
            let path = entry?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with('.') || name.starts_with('_') && !name.contains('=') {
                continue;
            }
            if path.is_dir() { folders.push((path, depth + 1)) } else { files.push(path) }
        }
    }
    files.sort();
    Ok(files)
}

fn partitions(file: &Path) -> impl Iterator<Item = (&str, &str)> {
    file.parent().into_iter().flatten().filter_map(|folder| folder.to_str()?.split_once('='))
}

/// Gives each key the narrowest type that holds all its values, as Spark does.
fn partition_schema(files: &[PlRefPath]) -> SchemaRef {
    let mut values: PlIndexMap<&str, Vec<&str>> = PlIndexMap::default();
    for (key, value) in files.iter().flat_map(|file| partitions(file.as_std_path())) {
        values.entry(key).or_default().extend(Some(value).filter(|value| *value != NULL_PARTITION));
    }
    let narrowest = |values: &[&str]| {
        let all = |fits: fn(&str) -> bool| !values.is_empty() && values.iter().all(|value| fits(value));
        match () {
            () if all(|value| value.parse::<i32>().is_ok()) => DataType::Int32,
            () if all(|value| value.parse::<i64>().is_ok()) => DataType::Int64,
            () if all(|value| value.parse::<f64>().is_ok_and(f64::is_finite)) => DataType::Float64,
            () if all(|value| value.parse::<chrono::NaiveDate>().is_ok()) => DataType::Date,
            () => DataType::String,
        }
    };
    Arc::new(values.iter().map(|(key, values)| Field::new((*key).into(), narrowest(values))).collect())
}

pub(crate) fn unreadable(location: &str, why: &PolarsError) -> PolarsError {
    let why = why.to_string();
    // Later lines hold polars' plan.
    let why = why.lines().next().unwrap_or_default();
    let why: Vec<_> = why.split(' ').map(printable).collect();
    polars_err!(ComputeError: "cannot read `{location}` as Parquet: {}", why.join(" "))
}

pub(crate) fn missing(path: &Path) -> PolarsError {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let siblings = folder.read_dir().into_iter().flatten().flatten();
    let siblings: Vec<_> = siblings.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let hint = suggestion(&path.file_name().unwrap_or_default().to_string_lossy(), siblings.iter().map(String::as_str));
    polars_err!(ComputeError: "there is no file or folder `{}`.{hint}", path.display())
}
