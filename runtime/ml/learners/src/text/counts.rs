//! Reads and writes a column of term counts: in each row, a list of `{term, count}`.

use oxbook_ml_core::{check_interrupt, columns};
use polars::chunked_array::builder::get_list_builder;
use polars::prelude::*;

/// A document: places in a vocabulary, ascending, each with a count above zero.
pub type Bag = Vec<(usize, f64)>;

pub fn is_counts(dtype: &DataType) -> bool {
    let Some(DataType::Struct(fields)) = dtype.inner_dtype().filter(|_| dtype.is_list()) else {
        return false;
    };
    matches!(&fields[..], [term, count] if term.name == "term" && count.name == "count")
}

/// The items of a column of lists, end to end, and each list's length.
pub fn flatten(column: &Series) -> PolarsResult<(Series, Vec<usize>)> {
    let (name, nulls) = (column.name(), column.null_count());
    polars_ensure!(nulls == 0, ComputeError: "`{name}` is NULL in {nulls} row(s). Filter them out");
    let lengths = column
        .list()?
        .lst_lengths()
        .iter()
        .flatten()
        .map(|length| length as usize)
        .collect();
    Ok((
        column.explode(ExplodeOptions {
            empty_as_null: false,
            keep_nulls: false,
        })?,
        lengths,
    ))
}

/// Every row's terms and counts, end to end, and each row's length.
fn entries(column: &Series) -> PolarsResult<(StringChunked, Vec<f64>, Vec<usize>)> {
    let (name, dtype) = (column.name(), column.dtype());
    polars_ensure!(is_counts(dtype), ComputeError: "`{name}` must hold term counts, but holds {dtype}. Make them with a Tokenizer and a CountVectorizer");
    let (items, lengths) = flatten(column)?;
    let field = |field: &str| {
        PolarsResult::Ok(
            items
                .struct_()?
                .field_by_name(field)?
                .with_name(format!("{name}.{field}").into()),
        )
    };
    let counts = columns::numbers(&field("count")?)?;
    polars_ensure!(counts.iter().all(|count| *count >= 0.0), ComputeError: "`{name}` holds a negative count");
    Ok((columns::texts(&field("term")?)?, counts, lengths))
}

/// The distinct terms of a column of counts.
pub fn vocabulary(column: &Series) -> PolarsResult<Vec<String>> {
    let terms = columns::levels(&entries(column)?.0);
    polars_ensure!(!terms.is_empty(), ComputeError: "`{}` has no terms in any row", column.name());
    Ok(terms)
}

/// Each row of a column of counts, without the terms that the vocabulary lacks.
pub fn bags(column: &Series, vocabulary: &[String]) -> PolarsResult<Vec<Bag>> {
    let (terms, counts, lengths) = entries(column)?;
    Ok(gather(
        terms.iter().flatten().zip(counts),
        &lengths,
        vocabulary,
    ))
}

/// Cuts a run of terms and counts into documents of these lengths, and adds up each document's repeats.
pub fn gather<'a>(
    mut entries: impl Iterator<Item = (&'a str, f64)>,
    lengths: &[usize],
    vocabulary: &[String],
) -> Vec<Bag> {
    let places: PlHashMap<&str, usize> = vocabulary.iter().map(String::as_str).zip(0..).collect();
    let next_bag = |length: &usize| {
        check_interrupt();
        let present = entries
            .by_ref()
            .take(*length)
            .filter(|(_, count)| *count > 0.0);
        let mut known: Bag = present
            .filter_map(|(term, count)| Some((*places.get(term)?, count)))
            .collect();
        known.sort_by_key(|(place, _)| *place);
        known
            .chunk_by(|a, b| a.0 == b.0)
            .map(|repeats| (repeats[0].0, repeats.iter().map(|(_, count)| count).sum()))
            .collect()
    };
    lengths.iter().map(next_bag).collect()
}

pub fn to_column(name: &str, bags: &[Bag], vocabulary: &[String]) -> PolarsResult<Column> {
    let (terms, counts): (Vec<&str>, Vec<i64>) = bags
        .iter()
        .flatten()
        .map(|(place, count)| (vocabulary[*place].as_str(), *count as i64))
        .unzip();
    let items = df!("term" => terms, "count" => counts)?
        .into_struct(name.into())
        .into_series();
    let mut lists = get_list_builder(items.dtype(), items.len(), bags.len(), name.into());
    let mut start = 0;
    for bag in bags {
        check_interrupt();
        lists.append_series(&items.slice(start, bag.len()))?;
        start += bag.len() as i64;
    }
    Ok(lists.finish().into_column())
}
