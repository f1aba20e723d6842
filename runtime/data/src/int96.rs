//! Old Spark files hold timestamps as INT96. polars reads those in nanoseconds, and silently gives the largest value for
//! any that does not fit, such as 9999-12-31.

use std::fs::File;

use polars::io::cloud::CloudOptions;
use polars::prelude::*;

use crate::remote;

const NANOSECONDS: DataType = DataType::Datetime(TimeUnit::Nanoseconds, None);
const REFUSAL: &str =
    "an INT96 timestamp outside 1677 to 2262: write the file with outputTimestampType=TIMESTAMP_MICROS";

/// Makes a query fail when it meets such a value. `file` is one of those that `frame` scans.
pub fn guarded(frame: LazyFrame, schema: &Schema, file: &str, store: Option<&CloudOptions>) -> PolarsResult<LazyFrame> {
    if !schema.iter_values().any(|dtype| *dtype == NANOSECONDS) {
        return Ok(frame);
    }
    let footer = match store {
        None => ParquetReader::new(File::open(file)?).get_metadata()?.clone(),
        Some(_) => remote::wait(async {
            ParquetObjectStore::from_uri(PlRefPath::new(file), store, None).await?.get_metadata().await.cloned()
        })?,
    };
    let is_int96 = |name: &PlSmallStr| {
        let mut leaves = footer.schema().columns().iter().filter(|leaf| leaf.path_in_schema == [name.clone()]);
        leaves.any(|leaf| format!("{:?}", leaf.descriptor.primitive_type.physical_type) == "Int96")
    };
    // A closure would be plainer, but a plan that holds one cannot be brought back after a crash.
    let guard = |name: &PlSmallStr| {
        let column = Expr::Column(name.clone());
        let refusal = when(column.clone().to_physical().eq(lit(i64::MAX))).then(lit(REFUSAL)).otherwise(lit(NULL));
        when(refusal.alias(name.clone()).strict_cast(DataType::Int8).is_null())
            .then(column)
            .otherwise(lit(NULL))
            .alias(name.clone())
    };
    let guards: Vec<_> = schema.iter_names().filter(|name| is_int96(name)).map(guard).collect();
    Ok(if guards.is_empty() { frame } else { frame.with_columns(guards) })
}
