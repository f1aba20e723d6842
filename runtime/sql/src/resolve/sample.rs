//! `TABLESAMPLE`.

use oxbook_data::keep_share;
use sqlparser::ast::{TableSampleKind, TableSampleUnit};

use super::Planner;
use super::correlation::Input;
use super::query::sliced;
use crate::error::{Error, Result, bail};
use crate::lower::Relation;
use crate::plan::Names;
use crate::value::{Type, Typed};

impl Planner<'_> {
    pub(super) fn sampled(
        &mut self,
        table: Input,
        sample: Option<&TableSampleKind>,
    ) -> Result<Input> {
        let Some(
            TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample),
        ) = sample
        else {
            return Ok(table);
        };
        let number = |value: Typed| {
            Ok::<_, Error>(
                value
                    .cast(&Type::Double)?
                    .constant
                    .unwrap_or_default()
                    .float(),
            )
        };
        let share = match (&sample.quantity, &sample.bucket) {
            (Some(quantity), _) if quantity.unit == Some(TableSampleUnit::Rows) => {
                let count = self.count(&quantity.value, "TABLESAMPLE")?;
                let carried = table.carried.clone();
                return table.map(|rows| sliced(rows, 0, count, &carried));
            }
            (Some(quantity), _) if quantity.unit == Some(TableSampleUnit::Percent) => {
                number(self.constant(&quantity.value, "TABLESAMPLE")?)? / 100.0
            }
            (None, Some(bucket)) if bucket.on.is_none() => {
                number(Typed::text(&bucket.bucket.to_string()))?
                    / number(Typed::text(&bucket.total.to_string()))?
            }
            _ => bail!("Write TABLESAMPLE (10 PERCENT), (100 ROWS) or (BUCKET 1 OUT OF 10)."),
        };
        if !(0.0..=1.0).contains(&share) {
            bail!("TABLESAMPLE takes 0 to 100 percent.");
        }
        let seed = sample
            .seed
            .as_ref()
            .and_then(|seed| seed.value.to_string().parse().ok());
        let seed = seed.unwrap_or_else(crate::function::random::fresh_seed);
        table.map(|rows| {
            let none = Names::default;
            let sample = move |rows| Ok(keep_share(rows, 0.0..share, seed));
            Ok(Relation {
                frame: rows.frame.apply(none(), none(), none(), sample),
                ..rows
            })
        })
    }
}
