//! Scans Parquet files as one frame, with a column for each partition key.

use std::fs::File;

use polars::io::HiveOptions;
use polars::io::cloud::CloudOptions;
use polars::prelude::*;
use polars_core::utils::try_get_supertype;
use rayon::prelude::*;

use crate::listing::Listing;
use crate::{legacy, partitions, remote};

#[derive(Default)]
pub struct Scan<'a> {
    pub store: Option<&'a CloudOptions>,
    /// Whether to read every remote file's footer, and not only the first's and the last's.
    pub merges_all: bool,
    /// The partition keys' types, where they are known.
    pub keys: Option<&'a Schema>,
}

impl Scan<'_> {
    /// Reads lazily: only footers are opened now.
    pub fn of(&self, Listing { root, files }: &Listing) -> PolarsResult<LazyFrame> {
        // polars takes keys from the whole path, those above the root too.
        let mut keys = partitions::schema(files.iter().map(String::as_str));
        let below_root =
            partitions::schema(files.iter().filter_map(|file| file.strip_prefix(root)));
        keys.merge(self.keys.cloned().unwrap_or_default());
        let above_root: Vec<_> = keys
            .iter_names()
            .filter(|key| !below_root.contains(key))
            .cloned()
            .collect();
        let keys = (!below_root.is_empty()).then(|| Arc::new(keys));
        let scan = |files: &[String]| {
            let hive_options = HiveOptions {
                enabled: Some(keys.is_some()),
                schema: keys.clone(),
                ..HiveOptions::default()
            };
            let frame = self.scan(files, hive_options)?;
            let schema = self
                .schema(&frame, &files[0])
                .map_err(|why| unreadable(&files[0], &why))?;
            legacy::guard_int96(frame, &schema, &files[0], self.store)
        };
        let runs = self.runs(files)?;
        let frame = match &runs[..] {
            [all] => scan(all)?,
            _ => stack(runs.into_iter().map(scan).collect::<PolarsResult<_>>()?)?,
        };
        Ok(if keys.is_some() && !above_root.is_empty() {
            frame.drop(by_name(above_root, true, false))
        } else {
            frame
        })
    }

    /// This reads the first file's footer, which the plan then keeps.
    fn schema(&self, frame: &LazyFrame, file: &str) -> PolarsResult<SchemaRef> {
        let mut frame = frame.clone();
        if self.store.is_some() {
            remote::reading(file, move || frame.collect_schema())
        } else {
            frame.collect_schema()
        }
    }

    fn scan(&self, files: &[String], hive_options: HiveOptions) -> PolarsResult<LazyFrame> {
        let arguments = ScanArgsParquet {
            hive_options,
            glob: false,
            cloud_options: self.store.cloned(),
            ..ScanArgsParquet::default()
        };
        LazyFrame::scan_parquet_files(
            files
                .iter()
                .map(|file| PlRefPath::new(file.as_str()))
                .collect(),
            arguments,
        )
    }

    /// The stretches of files that have one schema. A file that cannot be read is left for a query that needs it to name.
    fn runs<'a>(&self, files: &'a [String]) -> PolarsResult<Vec<&'a [String]>> {
        let schema = |file: &String| match self.store {
            None => Some(Arc::new(Schema::from_arrow_schema(
                ParquetReader::new(File::open(file).ok()?)
                    .schema()
                    .ok()?
                    .as_ref(),
            ))),
            Some(_) => self
                .schema(
                    &self
                        .scan(std::slice::from_ref(file), HiveOptions::new_disabled())
                        .ok()?,
                    file,
                )
                .ok(),
        };
        let [first, .., last] = files else {
            return Ok(vec![files]);
        };
        if self.keys.is_some()
            || self.store.is_some() && !self.merges_all && schema(first) == schema(last)
        {
            return Ok(vec![files]);
        }
        let schemas: Vec<_> = files.par_iter().map(schema).collect();
        let (mut runs, mut start, mut current) = (Vec::new(), 0, None);
        for (place, schema) in schemas.into_iter().enumerate() {
            if schema.is_some() && current.is_some() && schema != current {
                runs.push(&files[std::mem::replace(&mut start, place)..place]);
            }
            current = schema.or(current);
        }
        runs.push(&files[start..]);
        Ok(runs)
    }
}

/// One frame of all the rows. A column that a part lacks is NULL there, and one that changes type takes the wider.
pub fn stack(mut parts: Vec<LazyFrame>) -> PolarsResult<LazyFrame> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let schemas = parts
        .iter_mut()
        .map(LazyFrame::collect_schema)
        .collect::<PolarsResult<Vec<_>>>()?;
    // As in Spark, names that differ only in case are one column.
    let mut merged: PlIndexMap<String, Field> = PlIndexMap::default();
    let key = |schema: &Schema, name: &str| {
        let twins = schema
            .iter_names()
            .filter(|other| other.to_lowercase() == name.to_lowercase())
            .count();
        if twins > 1 {
            name.to_owned()
        } else {
            name.to_lowercase()
        }
    };
    for (schema, field) in schemas
        .iter()
        .flat_map(|schema| schema.iter_fields().map(move |field| (schema, field)))
    {
        let known = merged
            .entry(key(schema, &field.name))
            .or_insert_with(|| field.clone());
        let (a, b) = (&known.dtype, &field.dtype);
        // polars would take a number for a count of days.
        let is_sound = a.is_temporal() == b.is_temporal()
            || [a, b]
                .iter()
                .any(|dtype| dtype.is_null() || dtype.is_string());
        let wider = try_get_supertype(a, b).ok().filter(|_| is_sound);
        known.dtype = wider.ok_or_else(
            || polars_err!(ComputeError: "`{}` is {a} in one file and {b} in another. Read them apart", field.name),
        )?;
    }
    let conform = |(part, schema): (LazyFrame, &SchemaRef)| {
        let own: PlHashMap<_, _> = schema
            .iter_names()
            .map(|name| (key(schema, name), name))
            .collect();
        let column = |(key, Field { name, dtype }): (&String, &Field)| {
            own.get(key)
                .map_or_else(
                    || lit(Scalar::null(dtype.clone())),
                    |own| Expr::Column((*own).clone()).strict_cast(dtype.clone()),
                )
                .alias(name.clone())
        };
        let names: Vec<_> = merged
            .values()
            .map(|field| Expr::Column(field.name.clone()))
            .collect();
        part.with_columns(merged.iter().map(column).collect::<Vec<_>>())
            .select(names)
    };
    concat(
        parts
            .into_iter()
            .zip(&schemas)
            .map(conform)
            .collect::<Vec<_>>(),
        UnionArgs {
            rechunk: false,
            ..UnionArgs::default()
        },
    )
}

pub fn unreadable(location: &str, why: &PolarsError) -> PolarsError {
    // Later lines hold polars' plan.
    let why = remote::hide_secrets(why.to_string().lines().next().unwrap_or_default());
    polars_err!(ComputeError: "cannot read `{location}` as Parquet: {why}")
}
