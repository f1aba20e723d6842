//! Parquet's variants, shredded or not, as JSON.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};
use polars::prelude::*;

use super::decimal_text;
use crate::json::cursor::MAX_DEPTH;

type Members = Vec<(String, String)>;

pub fn to_json(variants: &StructChunked) -> PolarsResult<Series> {
    let variants = variants.rechunk();
    let fields = variants.fields_as_series();
    let row = |index: usize| {
        let Some(AnyValue::Binary(metadata)) = field(&fields, "metadata", index) else {
            return Ok(None);
        };
        let json = shredded(&fields, index, metadata);
        let json = json.ok_or_else(
            || polars_err!(ComputeError: "`{}` holds a damaged variant", variants.name()),
        )?;
        Ok(Some(json.unwrap_or("null".into())))
    };
    let texts: PolarsResult<StringChunked> = (0..variants.len()).map(row).collect();
    Ok(texts?.into_series())
}

fn field<'a>(fields: &'a [Series], name: &str, index: usize) -> Option<AnyValue<'a>> {
    let value = fields
        .iter()
        .find(|field| field.name() == name)?
        .get(index)
        .ok();
    value.filter(|value| !value.is_null())
}

fn quoted(text: impl ToString) -> String {
    serde_json::Value::from(text.to_string()).to_string()
}

fn object(mut members: Members) -> String {
    members.sort();
    let members: Vec<_> = members
        .iter()
        .map(|(key, value)| format!("{}:{value}", quoted(key)))
        .collect();
    format!("{{{}}}", members.join(","))
}

fn float(value: impl Into<f64> + Copy + std::fmt::Debug) -> String {
    match value.into().is_finite() {
        true => format!("{value:?}"),
        false => quoted(value.into().to_string().replace("inf", "Infinity")),
    }
}

/// Joins a `value` and a `typed_value`. The outer `None` is damage, and the inner a field that the object lacks.
fn shredded(fields: &[Series], index: usize, metadata: &[u8]) -> Option<Option<String>> {
    let rest = match field(fields, "value", index) {
        Some(AnyValue::Binary(bytes)) => Some(bytes),
        _ => None,
    };
    let Some(typed) = field(fields, "typed_value", index) else {
        return rest.map_or(Some(None), |bytes| value(bytes, metadata, 0).map(Some));
    };
    let parts = |group: &Series| Some(group.struct_().ok()?.fields_as_series());
    Some(Some(match typed {
        AnyValue::Struct(..) => {
            let mut all = rest.map_or(Some(Vec::new()), |bytes| members(bytes, metadata, 0))?;
            for group in parts(fields.iter().find(|field| field.name() == "typed_value")?)? {
                let member = shredded(&parts(&group)?, index, metadata)?;
                all.extend(member.map(|json| (group.name().to_string(), json)));
            }
            object(all)
        }
        AnyValue::List(items) => {
            let parts = parts(&items)?;
            let item = |index| Some(shredded(&parts, index, metadata)?.unwrap_or("null".into()));
            format!(
                "[{}]",
                (0..items.len())
                    .map(item)
                    .collect::<Option<Vec<_>>>()?
                    .join(",")
            )
        }
        AnyValue::String(text) => quoted(text),
        AnyValue::Binary(bytes) => quoted(format!("0x{}", hex::encode(bytes))),
        AnyValue::Float32(number) => float(number),
        AnyValue::Float64(number) => float(number),
        AnyValue::Decimal(unscaled, _, scale) => decimal_text(unscaled.to_be_bytes().into(), scale),
        AnyValue::Datetime(count, TimeUnit::Nanoseconds, _) => {
            quoted(DateTime::from_timestamp_nanos(count).naive_utc())
        }
        AnyValue::Datetime(count, ..) => {
            quoted(DateTime::from_timestamp_micros(count)?.naive_utc())
        }
        AnyValue::Date(days) => quoted(NaiveDate::from_epoch_days(days)?),
        AnyValue::Time(_) => quoted(typed),
        other => other.to_string(),
    }))
}

/// An unsigned integer of `width` bytes, lowest first, which is the `index`th from `start`.
fn unsigned(bytes: &[u8], start: usize, index: usize, width: usize) -> Option<usize> {
    let own = bytes.get(start + index * width..)?.get(..width)?;
    Some(
        own.iter()
            .rev()
            .fold(0, |so_far, byte| so_far << 8 | usize::from(*byte)),
    )
}

fn key(metadata: &[u8], id: usize) -> Option<String> {
    let width = usize::from(metadata.first()? >> 6) + 1;
    let count = unsigned(metadata, 1, 0, width).filter(|count| id < *count)?;
    let texts = metadata.get(1 + (count + 2) * width..)?;
    let text =
        texts.get(unsigned(metadata, 1, id + 1, width)?..unsigned(metadata, 1, id + 2, width)?)?;
    Some(String::from_utf8_lossy(text).into())
}

/// The values of an array or an object, whose `count` offsets are at `start`.
fn elements(
    bytes: &[u8],
    start: usize,
    count: usize,
    metadata: &[u8],
    depth: usize,
) -> Option<Vec<String>> {
    let width = usize::from(bytes[0] >> 2 & 3) + 1;
    let values = bytes.get(start + (count + 1) * width..)?;
    let mut offsets: Vec<_> = (0..count)
        .map(|index| Some((unsigned(bytes, start, index, width)?, index)))
        .collect::<Option<_>>()?;
    // Each is given only its own bytes, so that no crafted value is read many times over.
    offsets.sort_unstable();
    let mut all = vec![String::new(); count];
    for (rank, (offset, index)) in offsets.iter().enumerate() {
        let end = offsets.get(rank + 1).map_or(values.len(), |next| next.0);
        all[*index] = value(values.get(*offset..end)?, metadata, depth + 1)?;
    }
    Some(all)
}

fn members(bytes: &[u8], metadata: &[u8], depth: usize) -> Option<Members> {
    let header = bytes.first()? >> 2;
    let count_width = if header & 0x10 == 0 { 1 } else { 4 };
    let id_width = usize::from(header >> 2 & 3) + 1;
    let count = unsigned(bytes, 1, 0, count_width)?;
    let values = elements(
        bytes,
        1 + count_width + count * id_width,
        count,
        metadata,
        depth,
    )?;
    let member = |(index, value)| {
        Some((
            key(metadata, unsigned(bytes, 1 + count_width, index, id_width)?)?,
            value,
        ))
    };
    values.into_iter().enumerate().map(member).collect()
}

fn value(bytes: &[u8], metadata: &[u8], depth: usize) -> Option<String> {
    let (first, rest) = bytes.split_first().filter(|_| depth <= MAX_DEPTH)?;
    let header = usize::from(first >> 2);
    Some(match first & 3 {
        0 => primitive(header, rest)?,
        1 => quoted(String::from_utf8_lossy(rest.get(..header)?)),
        2 => object(members(bytes, metadata, depth)?),
        _ => {
            let count_width = if header & 4 == 0 { 1 } else { 4 };
            let count = unsigned(bytes, 1, 0, count_width)?;
            format!(
                "[{}]",
                elements(bytes, 1 + count_width, count, metadata, depth)?.join(",")
            )
        }
    })
}

/// `kind` is the format's number for the type.
fn primitive(kind: usize, bytes: &[u8]) -> Option<String> {
    let long = || Some(i64::from_le_bytes(*bytes.first_chunk()?));
    let exact =
        |own: &[u8], scale: u8| decimal_text(own.iter().rev().copied().collect(), scale.into());
    let sized = || bytes.get(4..)?.get(..unsigned(bytes, 0, 0, 4)?);
    Some(match kind {
        0..=2 => ["null", "true", "false"][kind].into(),
        3..=6 => exact(bytes.get(..1 << (kind - 3))?, 0),
        7 => float(f64::from_le_bytes(*bytes.first_chunk()?)),
        8..=10 => exact(bytes.get(1..=4 << (kind - 8))?, bytes[0]),
        11 => quoted(NaiveDate::from_epoch_days(i32::from_le_bytes(
            *bytes.first_chunk()?,
        ))?),
        12 | 13 => quoted(DateTime::from_timestamp_micros(long()?)?.naive_utc()),
        14 => float(f32::from_le_bytes(*bytes.first_chunk()?)),
        15 => quoted(format!("0x{}", hex::encode(sized()?))),
        16 => quoted(String::from_utf8_lossy(sized()?)),
        17 => quoted(NaiveTime::MIN + TimeDelta::microseconds(long()?)),
        18 | 19 => quoted(DateTime::from_timestamp_nanos(long()?).naive_utc()),
        20 => quoted(uuid::Uuid::from_bytes(*bytes.first_chunk()?)),
        _ => return None,
    })
}
