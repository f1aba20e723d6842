//! Scans Parquet files as one frame, with a column for each partition key.
//!
//! polars reads the pages. Where it would refuse or misread a footer, `footer` writes another, and `store` serves it.

mod footer;
mod schema;
pub mod store;
mod thrift;

use std::path::Path;

use futures::{StreamExt, stream};
use polars::io::HiveOptions;
use polars::prelude::*;
use rayon::prelude::*;

pub use self::footer::Footer;
use self::store::Store;
use crate::listing::Listing;
use crate::remote::{self, Access};
use crate::{merge, partitions, rare, staging};

const CONCURRENT_FOOTERS: usize = 16;

#[derive(Default)]
pub struct Scan<'a> {
    /// For files in a store.
    pub access: Option<&'a Access>,
    /// Whether to read every remote file's footer, and not only the first's and the last's.
    pub merges_all: bool,
    /// The partition keys of a table in the warehouse, whose files are known to be sound and alike.
    pub keys: Option<&'a Schema>,
}

/// Files that follow each other, with the same columns and the same keys.
struct Run<'a> {
    files: &'a [String],
    footer: Option<Arc<Footer>>,
    has_replaced_footer: bool,
}

pub fn is_local_parquet(file: &str) -> bool {
    staging::start_of(Path::new(file), 4).is_ok_and(|start| start == footer::MAGIC)
}

impl Scan<'_> {
    /// Reads lazily: only footers are opened now.
    pub fn of(&self, listing: &Listing) -> PolarsResult<LazyFrame> {
        let mut notices = Vec::new();
        let frame = self.with_notices(listing, &mut notices)?;
        crate::notices::tell(&notices, crate::Repeat::InEachCell);
        Ok(frame)
    }

    pub fn with_notices(
        &self,
        listing: &Listing,
        notices: &mut Vec<String>,
    ) -> PolarsResult<LazyFrame> {
        let mut keys = listing.keys();
        let below = listing.files.iter().map(|file| listing.below_root(file));
        notices.extend(partitions::uneven_depth(below, &keys));
        keys.merge(self.keys.cloned().unwrap_or_default());
        let mut parts = Vec::new();
        for run in self.runs(listing)? {
            let frame = self.scan_run(&run, listing, &keys)?;
            parts.push(match &run.footer {
                Some(footer) => rare::decoded(frame, &footer.columns.rare, notices)?,
                None => frame,
            });
        }
        merge::stack(parts, notices)
    }

    fn scan_run(&self, run: &Run, listing: &Listing, keys: &Schema) -> PolarsResult<LazyFrame> {
        let first = &run.files[0];
        let own: Vec<_> = partitions::of(listing.below_root(first))
            .map(|(key, _)| key)
            .collect();
        if own.is_empty() {
            return self.scan(run, run.files, None);
        }
        // polars takes keys from the whole path, those above the root too.
        let above = partitions::schema([format!("{}/", listing.root).as_str()].into_iter());
        let is_taken = |key: &PlSmallStr| {
            keys.contains(key)
                || run
                    .footer
                    .iter()
                    .any(|footer| footer.columns.schema.contains(key))
        };
        if above.iter_names().any(is_taken) {
            let one = |file: &String| {
                let rows = self.scan(run, std::slice::from_ref(file), None)?;
                Ok(partitions::with_values(
                    rows,
                    listing.below_root(file),
                    keys,
                ))
            };
            let parts = run.files.iter().map(one).collect::<PolarsResult<_>>()?;
            return merge::stack(parts, &mut Vec::new());
        }
        let mut all = above.clone();
        all.merge(
            keys.iter_fields()
                .filter(|key| own.contains(&key.name.as_str()))
                .collect(),
        );
        let frame = self.scan(run, run.files, Some(all.into()))?;
        Ok(match above.is_empty() {
            true => frame,
            false => frame.drop(by_name(above.iter_names_cloned(), true, false)),
        })
    }

    fn scan(
        &self,
        run: &Run,
        files: &[String],
        keys: Option<SchemaRef>,
    ) -> PolarsResult<LazyFrame> {
        let is_served = self.access.is_some() || run.has_replaced_footer;
        let url = |file: &String| match is_served {
            true => store::url_for_polars(file),
            false => PlRefPath::new(file.as_str()),
        };
        let arguments = ScanArgsParquet {
            hive_options: HiveOptions {
                enabled: Some(keys.is_some()),
                schema: keys,
                ..HiveOptions::default()
            },
            glob: false,
            cloud_options: self.access.map(Access::to_options),
            ..ScanArgsParquet::default()
        };
        let frame = LazyFrame::scan_parquet_files(files.iter().map(url).collect(), arguments)?;
        // This reads the first file's footer, which the plan then keeps.
        let mut opened = frame.clone();
        let schema = match self.access {
            Some(_) => remote::reading(&files[0], move || opened.collect_schema()),
            None => opened.collect_schema(),
        };
        schema
            .map(|_| frame)
            .map_err(|why| unreadable(&files[0], &why))
    }

    fn footers(&self, files: &[String]) -> PolarsResult<Vec<PolarsResult<Arc<Footer>>>> {
        let Some(access) = self.access else {
            return Ok(files
                .par_iter()
                .map(|file| Footer::of_file(Path::new(file)))
                .collect());
        };
        let store = Store::of(access)?;
        let footer = async |file: &String| {
            let footer = store.footer(file).await;
            footer.map_err(|why| remote::explain(&why.to_string()))
        };
        let footers = stream::iter(files).map(footer).buffered(CONCURRENT_FOOTERS);
        let line = || format!("Reading from {}", remote::store_of(&files[0]));
        Ok(crate::progress::during(line, || {
            remote::wait(footers.collect())
        }))
    }

    /// A file that cannot be read is left for a query that needs it to name, unless it is the first.
    fn runs<'a>(&self, listing: &'a Listing) -> PolarsResult<Vec<Run<'a>>> {
        let files = &listing.files[..];
        let readable = |files: &[String]| {
            let mut footers = self.footers(files)?.into_iter();
            let first = footers
                .next()
                .transpose()
                .map_err(|why| unreadable(&files[0], &why))?;
            PolarsResult::Ok(
                [first]
                    .into_iter()
                    .chain(footers.map(Result::ok))
                    .collect::<Vec<_>>(),
            )
        };
        let mut footers = match files {
            _ if self.keys.is_some() => Vec::new(),
            [first, _, .., last] if self.access.is_some() && !self.merges_all => {
                match &readable(&[first.clone(), last.clone()])?[..] {
                    [Some(a), Some(b)] if a.columns != b.columns => readable(files)?,
                    ends => ends[..1].to_vec(),
                }
            }
            _ => readable(files)?,
        };
        footers.resize(files.len(), None);
        let keys = |file: &'a String| partitions::of(listing.below_root(file)).map(|(key, _)| key);
        let mut runs: Vec<Run> = Vec::new();
        let mut start = 0;
        for (index, own) in footers.into_iter().enumerate() {
            let footer = own.or_else(|| runs.last()?.footer.clone());
            let has_replaced_footer = footer.iter().any(|footer| footer.replacement.is_some());
            let is_alike = |run: &&mut Run| {
                run.footer
                    .iter()
                    .zip(&footer)
                    .all(|(a, b)| a.columns == b.columns)
                    && keys(&files[start]).eq(keys(&files[index]))
            };
            if let Some(run) = runs.last_mut().filter(is_alike) {
                run.files = &files[start..=index];
                run.has_replaced_footer |= has_replaced_footer;
            } else {
                start = index;
                runs.push(Run {
                    files: &files[index..=index],
                    footer,
                    has_replaced_footer,
                });
            }
        }
        Ok(runs)
    }
}

pub fn unreadable(location: &str, why: &PolarsError) -> PolarsError {
    // Later lines hold polars' plan.
    let why = remote::hide_secrets(why.to_string().lines().next().unwrap_or_default());
    polars_err!(ComputeError: "cannot read `{location}` as Parquet: {why}")
}
