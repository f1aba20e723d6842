//! New York yellow-taxi trips, in the layout of Azure Open Datasets.

mod generate;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use polars::prelude::*;

use crate::listing::{Listing, data_files};
use crate::location::{Location, missing, printable};
use crate::options::Options;
use crate::parquet::Scan;
use crate::remote::Remote;

const PICKUP: &str = "tpepPickupDateTime";
/// Raise it when the generator changes, so that no stale copy is used.
const STAND_IN_FOLDER: &str = "oxbook/taxi-stand-in-1";
const MAX_YEARS: i32 = 100;

/// The folder of a generated stand-in for the trips of 2015 and 2018. It is made on first use, in the user's cache.
pub fn stand_in() -> PolarsResult<String> {
    let cache = std::env::var_os("XDG_CACHE_HOME")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from);
    let cache = cache
        .or_else(|| Some(std::env::home_dir()?.join(".cache")))
        .unwrap_or_else(std::env::temp_dir);
    let folder = cache.join(STAND_IN_FOLDER);
    if !folder.exists() {
        make_stand_in(&folder)
            .map_err(|why| polars_err!(ComputeError: "cannot make the stand-in in `{}`: {why}", folder.display()))?;
    }
    Ok(folder.to_string_lossy().into_owned())
}

fn make_stand_in(folder: &Path) -> PolarsResult<()> {
    let parent = folder.parent().unwrap_or(folder);
    std::fs::create_dir_all(parent)?;
    let draft = tempfile::tempdir_in(parent)?;
    for year in [2015, 2018] {
        for month in 1..=12 {
            let file = draft
                .path()
                .join(partition(year, month))
                .join("part-00000.parquet");
            crate::export(generate::month(year, month)?.lazy(), &file)?;
        }
    }
    match std::fs::rename(draft.path(), folder) {
        // Another kernel may have finished the same work first.
        Err(why) if !folder.exists() => Err(why.into()),
        _ => Ok(()),
    }
}

/// The trips picked up from `first` through `last`, each written as `2018-05-01` or `2018-05-01 07:30:00`.
/// A date alone means its midnight. Only the partitions of those months are listed and opened.
pub fn trips(source: &str, first: &str, last: &str) -> PolarsResult<LazyFrame> {
    let (start, end) = (moment(first)?, moment(last)?);
    polars_ensure!(start <= end, ComputeError: "the first pickup, {first}, is after the last, {last}");
    polars_ensure!(end.year() - start.year() < MAX_YEARS, ComputeError: "choose a span under {MAX_YEARS} years");
    let index = |moment: NaiveDateTime| moment.year() * 12 + moment.month0() as i32;
    let months = index(start)..=index(end);
    let location = Location::parse(source, &Options::default())?;
    let (listing, access) = match &location {
        Location::Local(root) => (local_months(root, months)?, None),
        Location::Remote(root) => (remote_months(root, months)?, Some(&root.access)),
    };
    polars_ensure!(!listing.files.is_empty(), ComputeError: "`{}` has no puYear=/puMonth= folder from {first} to {last}", printable(source));
    Ok(Scan {
        access,
        ..Scan::default()
    }
    .of(&listing)?
    .filter(
        col(PICKUP)
            .gt_eq(lit(start))
            .and(col(PICKUP).lt_eq(lit(end))),
    ))
}

fn moment(text: &str) -> PolarsResult<NaiveDateTime> {
    let with_time = |format| NaiveDateTime::parse_from_str(text, format).ok();
    let midnight = text
        .parse::<NaiveDate>()
        .ok()
        .map(|date| date.and_time(NaiveTime::MIN));
    let moment = midnight
        .or_else(|| with_time("%F %T"))
        .or_else(|| with_time("%F %R"));
    moment.ok_or_else(|| polars_err!(ComputeError: "`{text}` is not a date such as 2018-05-01 or 2018-05-01 07:30:00"))
}

fn partition(year: i32, month: i32) -> String {
    format!("puYear={year}/puMonth={month}")
}

fn years_and_months(months: RangeInclusive<i32>) -> impl Iterator<Item = (i32, i32)> {
    months.map(|index| (index / 12, index % 12 + 1))
}

fn local_months(root: &Path, months: RangeInclusive<i32>) -> PolarsResult<Listing> {
    if !root.exists() {
        return Err(missing(root));
    }
    let folders = years_and_months(months).map(|(year, month)| root.join(partition(year, month)));
    let files = folders
        .filter(|folder| folder.is_dir())
        .map(|folder| data_files(&folder));
    Listing::local(root, &files.collect::<PolarsResult<Vec<_>>>()?.concat())
}

fn remote_months(root: &Remote, months: RangeInclusive<i32>) -> PolarsResult<Listing> {
    let mut all = Listing::default();
    for (year, month) in years_and_months(months) {
        let Listing { root, files, .. } = root.below(&(partition(year, month) + "/")).list(None)?;
        all.root = root.trim_end_matches(&partition(year, month)).into();
        all.files.extend(files);
    }
    Ok(all)
}
