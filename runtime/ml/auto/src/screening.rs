//! Recognises columns from which nothing can be learnt.

use oxbook_ml_trees::engine::Target;

use crate::inputs::{Input, Reading, Values};

/// With fewer rows, any column may happen to be distinct.
const ROWS_TO_TELL_AN_ID: usize = 20;
const ID_WORDS: [&str; 6] = ["id", "key", "index", "uuid", "guid", "rowid"];
const BANDS: usize = 10;

/// Why the input is of no use in these rows, if so. `target` has their labels.
pub fn flaw(
    input: &Input,
    values: &Values,
    rows: &[usize],
    target: &Target,
) -> Option<&'static str> {
    let (distinct, is_id) = match values {
        Values::Categories { places, .. } => {
            let mut seen: Vec<_> = rows.iter().map(|row| places[*row]).collect();
            seen.sort_unstable();
            let singles = seen
                .chunk_by(PartialEq::eq)
                .filter(|same| same.len() == 1)
                .count();
            (
                seen.chunk_by(PartialEq::eq).count(),
                singles * 20 >= rows.len() * 19,
            )
        }
        Values::Numbers(numbers) => {
            let mut sorted: Vec<(f64, usize)> =
                rows.iter().map(|row| numbers[*row]).zip(0..).collect();
            sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let distinct = sorted
                .chunk_by(|a, b| a.0 == b.0 || (a.0.is_nan() && b.0.is_nan()))
                .count();
            let is_serial = input.reading == Reading::Number
                && distinct == rows.len()
                && sorted.iter().all(|(value, _)| value.fract() == 0.0);
            let is_dense = || sorted[distinct - 1].0 - sorted[0].0 <= 4.0 * distinct as f64;
            (
                distinct,
                is_serial
                    && (is_named_as_id(&input.column)
                        || (is_dense() && !orders_the_label(&sorted, target))),
            )
        }
    };
    match distinct {
        ..2 => Some("it never varies"),
        _ if is_id && rows.len() >= ROWS_TO_TELL_AN_ID => Some("it identifies rows"),
        _ => None,
    }
}

/// Such as `id`, `trip_id` and `tripId`, but not `paid`.
fn is_named_as_id(name: &str) -> bool {
    let last_word = name
        .rsplit(|c: char| !c.is_alphanumeric())
        .next()
        .unwrap_or(name);
    ID_WORDS.contains(&last_word.to_lowercase().as_str())
        || name.ends_with("Id")
        || name.ends_with("ID")
}

/// Whether the label differs between bands of the sorted rows by clearly more than chance would make it.
fn orders_the_label(sorted: &[(f64, usize)], target: &Target) -> bool {
    let (mut between, mut total) = (0.0, 0.0);
    for column in 0..target.width() {
        let mean_of = |rows: &[(f64, usize)]| {
            rows.iter()
                .map(|(_, row)| target.ideal(*row, column))
                .sum::<f64>()
                / rows.len() as f64
        };
        let mean = mean_of(sorted);
        between += sorted
            .chunks(sorted.len().div_ceil(BANDS))
            .map(|band| band.len() as f64 * (mean_of(band) - mean).powi(2))
            .sum::<f64>();
        total += sorted
            .iter()
            .map(|(_, row)| (target.ideal(*row, column) - mean).powi(2))
            .sum::<f64>();
    }
    let by_chance = (BANDS - 1) as f64 / sorted.len() as f64;
    between > total * (3.0 * by_chance).min(0.75)
}
