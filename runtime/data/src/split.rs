//! Spark's `randomSplit`, for one partition.
//!
//! Rows draw their numbers in sorted order. So a frame whose order is not fixed, such as a join's, still splits the same
//! way each time.

use polars::prelude::*;

/// Deals each row to one part, with chances in proportion to `weights`. The rows keep their order.
pub fn random_split(frame: &DataFrame, weights: &[f64], seed: u64) -> PolarsResult<Vec<DataFrame>> {
    let total: f64 = weights.iter().sum();
    let are_usable =
        weights.iter().all(|weight| *weight >= 0.0) && total > 0.0 && total.is_finite();
    polars_ensure!(are_usable, ComputeError: "a split's weights must be 0 or more, and not all 0, but are {weights:?}");
    let (mut numbers, mut generator) = (vec![0.0; frame.height()], XorShift::new(seed));
    sorted_rows(frame)?
        .into_iter()
        .for_each(|row| numbers[row as usize] = generator.next_float());
    let edge = |parts: usize| weights[..parts].iter().sum::<f64>() / total;
    let part = |part: usize| {
        let share = edge(part)..edge(part + 1);
        frame.filter(
            &numbers
                .iter()
                .map(|number| share.contains(number))
                .collect(),
        )
    };
    (0..weights.len()).map(part).collect()
}

fn sorted_rows(frame: &DataFrame) -> PolarsResult<Vec<IdxSize>> {
    let sortable = frame
        .columns()
        .iter()
        .filter(|column| !column.dtype().is_null());
    let keys: Vec<_> = sortable
        .map(|column| Expr::Column(column.name().clone()))
        .collect();
    if keys.is_empty() {
        return Ok((0..frame.height() as IdxSize).collect());
    }
    let order = frame
        .clone()
        .lazy()
        .select([arg_sort_by(keys, SortMultipleOptions::default())])
        .collect()?;
    Ok(order.columns()[0].idx()?.into_no_null_iter().collect())
}

/// Marsaglia's xorshift, seeded and read as Spark does.
struct XorShift(u64);

impl XorShift {
    fn new(seed: u64) -> Self {
        let low = murmur3(seed, 0x3c07_4a61);
        Self(u64::from(murmur3(seed, low)) << 32 | u64::from(low))
    }

    fn next_bits(&mut self, count: u32) -> u64 {
        self.0 ^= self.0 << 21;
        self.0 ^= self.0 >> 35;
        self.0 ^= self.0 << 4;
        self.0 & ((1 << count) - 1)
    }

    fn next_float(&mut self) -> f64 {
        (self.next_bits(26) << 27 | self.next_bits(27)) as f64 / (1_u64 << 53) as f64
    }
}

/// MurmurHash3 of a number's eight bytes, the highest first.
fn murmur3(number: u64, seed: u32) -> u32 {
    let mut hash = seed;
    for word in [(number >> 32) as u32, number as u32].map(u32::swap_bytes) {
        hash ^= word
            .wrapping_mul(0xcc9e_2d51)
            .rotate_left(15)
            .wrapping_mul(0x1b87_3593);
        hash = hash
            .rotate_left(13)
            .wrapping_mul(5)
            .wrapping_add(0xe654_6b64);
    }
    hash ^= 8;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_are_sparks_whatever_the_order_of_the_rows() {
        let zones =
            Vec::from_iter((0..20).map(|id| (id % 5 != 0).then(|| format!("z{}", id * 7 % 4))));
        let frame = df!("zone" => zones, "id" => Vec::from_iter(0..20)).unwrap();
        let recorded: [&[i32]; 3] = [
            &[1, 8, 10, 14, 15, 16, 19],
            &[0, 2, 3, 6, 7, 9, 11, 12, 13, 17, 18],
            &[4, 5],
        ];
        for rows in [frame.reverse(), frame] {
            let ids = |part: &DataFrame| {
                Vec::from_iter(part["id"].i32().unwrap().sort(false).into_no_null_iter())
            };
            assert_eq!(
                random_split(&rows, &[0.5, 0.3, 0.2], 1234)
                    .unwrap()
                    .iter()
                    .map(ids)
                    .collect::<Vec<_>>(),
                recorded
            );
        }
    }
}
