//! The aggregates that tell how often values occur.

use std::cmp::Reverse;

use super::aggregation::Aggregation;
use super::prelude::*;
use super::random::JavaRandom;

/// Spark's limit on the items that `approx_top_k` tracks.
const MAX_TRACKED: usize = 1_000_000;

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["mode"],
        about: "The commonest value; of those that tie, the least.",
        example: ("mode(n) FROM VALUES (5), (5), (8) t(n)", "5"),
        definition: plan!(
            Ordered,
            |group, value: Option<Arg<Any>>, _deterministic: Option<Arg<bool>>| {
                let (value, greatest) = match (value, &group.order[..]) {
                    (Some(value), []) => (value.clone(), false),
                    (None, [key]) => (key.value.clone(), key.descending),
                    _ => bail!("Write mode(value), or mode() WITHIN GROUP (ORDER BY value)."),
                };
                rows!([group.collect(&value)], value.ty, |values: &[Datum]| {
                    let mut counts = counts(values.iter());
                    if !greatest {
                        counts.reverse();
                    }
                    Some(counts.into_iter().max_by_key(|(_, count)| *count)?.0)
                })
            }
        ),
    },
    Function {
        names: &["approx_top_k"],
        about: "The commonest values with their counts, which are exact here.",
        example: (
            "approx_top_k(n, 1) FROM VALUES (5), (5), (8) t(n)",
            "[{5, 2}]",
        ),
        definition: plan!(
            Aggregate,
            |group,
             value: Arg<Any>,
             #[default(5)] count: Arg<i32>,
             #[default(10000)] tracked: Arg<i32>| {
                let tracked =
                    tracked.required_count("The number of items tracked", 1..=MAX_TRACKED)?;
                top(
                    group,
                    &value,
                    count.required_count("The number of items", 1..=tracked)?,
                )
            }
        ),
    },
    Function {
        names: &["histogram_numeric"],
        about: "A histogram of uneven bins, each with its centre `x` and its count `y`.",
        example: (
            "histogram_numeric(n, 2) FROM VALUES (1), (2), (6) t(n)",
            "[{1, 2.0}, {6, 1.0}]",
        ),
        definition: plan!(Aggregate, |group, value: Arg<Any>, bins: Arg<i32>| {
            let bins = bins.required_count("The number of bins", 2..=MAX_TRACKED)?;
            histogram(group, &value, bins)
        }),
    },
];

/// The distinct values in order, with how often each occurs.
fn counts<'a>(values: impl Iterator<Item = &'a Datum>) -> Vec<(&'a Datum, usize)> {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort();
    sorted
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len()))
        .collect()
}

fn top(group: &mut Aggregation, value: &Typed, count: usize) -> Result<Typed> {
    if value.ty.is_nested() || !value.ty.is_orderable() {
        bail!("`approx_top_k` takes plain values, not {}.", value.ty);
    }
    // Within a struct, a NULL is counted too.
    let wrapped = group.collect(&super::aggregation::together(std::slice::from_ref(value))?);
    let entry = Type::Struct(vec![
        ("item".into(), value.ty.clone()),
        ("count".into(), Type::Long),
    ]);
    rows!([wrapped], entry.array(), |wrapped: &[Datum]| {
        let mut counts = in_sketch_order(counts(wrapped.iter().map(|row| row.at(0))));
        counts.sort_by_key(|(item, count)| (Reverse(*count), item.is_null()));
        let entry = |(item, count): (&Datum, usize)| vec![item.clone(), count.into()];
        counts.into_iter().take(count).map(entry).collect::<Datum>()
    })
}

/// Spark lists the items that tie as it walks its sketch's hash table. This gives the same order for integers and
/// strings, except where two collide.
fn in_sketch_order(counts: Vec<(&Datum, usize)>) -> Vec<(&Datum, usize)> {
    const GOLDEN_SECTION: f64 = 0.618_033_988_749_894_9;
    let size = (counts.len() * 4).div_ceil(3).next_power_of_two().max(8);
    let mut table = vec![None; size];
    for (place, entry) in counts.into_iter().enumerate() {
        let java_hash = match entry.0 {
            Datum::Int(value) => *value as i32,
            Datum::Text(text) => text.encode_utf16().fold(0_i32, |hash, unit| {
                hash.wrapping_mul(31).wrapping_add(unit.into())
            }),
            _ => place as i32,
        };
        let factors = [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53, 1];
        let mixed = factors.into_iter().fold(java_hash as u64, |hash, factor| {
            (hash ^ hash >> 33).wrapping_mul(factor)
        });
        let mut slot = mixed as usize % size;
        while table[slot].is_some() {
            slot = (slot + 1) % size;
        }
        table[slot] = Some(entry);
    }
    let stride = (size as f64 * GOLDEN_SECTION) as usize | 1;
    (0..size)
        .filter_map(|step| table[step * stride % size])
        .collect()
}

fn histogram(group: &mut Aggregation, value: &Typed, most: usize) -> Result<Typed> {
    let value = crate::value::arithmetic::text_as_double(value)?;
    let ty = value.ty.clone();
    if !ty.is_numeric() && !ty.is_temporal() && !matches!(ty, Type::Interval(..)) {
        bail!("`histogram_numeric` takes numbers, dates, timestamps or intervals, not {ty}.");
    }
    let bin = Type::Struct(vec![("x".into(), ty.clone()), ("y".into(), Type::Double)]);
    let is_decimal = matches!(ty, Type::Decimal(..));
    let value = if is_decimal {
        value.cast(&Type::Double)?
    } else {
        value
    };
    rows!(
        [group.collect(&value)],
        bin.array(),
        |values: &[Datum]| {
            let number = |value: &Datum| {
                if let Datum::Int(count) = value {
                    *count as f64
                } else {
                    value.float()
                }
            };
            let centre = |x: f64| match is_decimal || ty.is_float() {
                true => crate::value::cast::convert(&x.into(), &Type::Double, &ty),
                false => (x as i64).into(),
            };
            let bins = merged_bins(values.iter().map(number), most).into_iter();
            (!values.is_empty()).then(|| {
                bins.map(|(x, y)| vec![centre(x), y.into()])
                    .collect::<Datum>()
            })
        }
    )
}

/// Ben-Haim and Tom-Tov's method: each value is a bin, and the closest two merge when there are too many.
fn merged_bins(values: impl Iterator<Item = f64>, most: usize) -> Vec<(f64, f64)> {
    // Spark settles a tie by a draw from this seed.
    let mut random = JavaRandom::new(31_183);
    let mut bins: Vec<(f64, f64)> = Vec::new();
    for value in values {
        match bins.binary_search_by(|(x, _)| x.total_cmp(&value)) {
            Ok(place) => bins[place].1 += 1.0,
            Err(place) => bins.insert(place, (value, 1.0)),
        }
        if bins.len() <= most {
            continue;
        }
        let gap = |place: usize| bins[place + 1].0 - bins[place].0;
        let mut closest = 0;
        let mut ties = 1.0;
        for place in 1..bins.len() - 1 {
            if gap(place) < gap(closest) {
                closest = place;
                ties = 1.0;
            } else if gap(place) == gap(closest) {
                ties += 1.0;
                closest = if random.uniform() <= 1.0 / ties {
                    place
                } else {
                    closest
                };
            }
        }
        let (next_x, next_y) = bins.remove(closest + 1);
        let (x, y) = bins[closest];
        let total = y + next_y;
        bins[closest] = (x * (y / total) + next_x / total * next_y, total);
    }
    bins
}
