//! Types of Parquet and Arrow that polars lacks. Each is read as its bytes, and then decoded.

mod variant;

use polars::prelude::*;

/// How a leaf's bytes are decoded.
#[derive(Clone, Copy, PartialEq)]
pub enum Rare {
    HalfFloat,
    /// Of more than 38 digits, and so kept as text.
    LongDecimal {
        scale: usize,
        is_little_endian: bool,
    },
    /// Parquet's months, days and milliseconds.
    Interval,
    /// Arrow's months, days and nanoseconds.
    NanosecondInterval,
    /// The struct around it is a variant, which becomes JSON.
    VariantMetadata,
}

/// Columns by name, each with an entry for every leaf, in order.
pub type Leaves = Vec<(PlSmallStr, Vec<Option<Rare>>)>;

pub fn is_usual(field: &ArrowField) -> bool {
    usual_field(field, &mut Vec::new()).is_some_and(|usual| usual == *field)
}

pub fn has_leaf(dtype: &ArrowDataType, is_meant: &dyn Fn(&ArrowDataType) -> bool) -> bool {
    use ArrowDataType::*;
    match dtype {
        List(item) | LargeList(item) | FixedSizeList(item, _) | Map(item, _) => {
            has_leaf(&item.dtype, is_meant)
        }
        Struct(fields) => fields.iter().any(|field| has_leaf(&field.dtype, is_meant)),
        Dictionary(_, values, _) => has_leaf(values, is_meant),
        leaf => is_meant(leaf),
    }
}

/// A field of the same layout that polars can read, if there is one. Adds an entry to `leaves` for each of its own.
pub fn usual_field(field: &ArrowField, leaves: &mut Vec<Option<Rare>>) -> Option<ArrowField> {
    use ArrowDataType::*;
    use polars_arrow::datatypes::IntervalUnit;
    let mut inner = |field: &ArrowField| usual_field(field, leaves);
    let dtype = match &field.dtype {
        Extension(extension) => {
            let storage = ArrowField::new(
                field.name.clone(),
                extension.inner.clone(),
                field.is_nullable,
            );
            return inner(&storage);
        }
        List(item) => List(inner(item)?.into()),
        LargeList(item) => LargeList(inner(item)?.into()),
        FixedSizeList(item, size) => FixedSizeList(inner(item)?.into(), *size),
        Map(entry, is_sorted) => Map(inner(entry)?.into(), *is_sorted),
        Struct(fields) => Struct(fields.iter().map(inner).collect::<Option<_>>()?),
        leaf => {
            let (dtype, rare) = match leaf {
                Float16 => (FixedSizeBinary(2), Some(Rare::HalfFloat)),
                Decimal256(_, scale) => {
                    let rare = Rare::LongDecimal {
                        scale: *scale,
                        is_little_endian: true,
                    };
                    (FixedSizeBinary(32), Some(rare))
                }
                Interval(IntervalUnit::MonthDayNano) => {
                    (FixedSizeBinary(16), Some(Rare::NanosecondInterval))
                }
                Interval(_) | Union(_) | Unknown => return None,
                // The values are instants, whatever the zone, and polars takes no offset for one.
                Timestamp(unit, zone) if TimeZone::opt_try_new(zone.clone()).is_err() => {
                    (Timestamp(*unit, Some("UTC".into())), None)
                }
                other => (other.clone(), None),
            };
            leaves.push(rare);
            dtype
        }
    };
    Some(ArrowField {
        dtype,
        ..field.clone()
    })
}

pub fn decoded(
    mut frame: LazyFrame,
    rare: &Leaves,
    notices: &mut Vec<String>,
) -> PolarsResult<LazyFrame> {
    if rare.is_empty() {
        return Ok(frame);
    }
    let schema = frame.collect_schema()?;
    let mut columns = Vec::new();
    for (name, leaves) in rare {
        if leaves
            .iter()
            .any(|leaf| matches!(leaf, Some(Rare::LongDecimal { .. })))
        {
            notices.push(format!(
                "`{name}` has decimals wider than 128 bits, which are read as exact text. CAST them to compare or sort."
            ));
        }
        let empty = Series::new_empty(name.clone(), schema.try_get(name)?);
        let dtype = decode(&empty, leaves)?.dtype().clone();
        let leaves = leaves.clone();
        let each = move |values: Column| {
            Ok(decode(values.as_materialized_series(), &leaves)?.into_column())
        };
        let result =
            move |_: &Schema, field: &Field| Ok(Field::new(field.name.clone(), dtype.clone()));
        columns.push(Expr::Column(name.clone()).map(each, result));
    }
    Ok(frame.with_columns(columns))
}

fn leaf_count(dtype: &DataType) -> usize {
    match dtype {
        DataType::Struct(fields) => fields.iter().map(|field| leaf_count(&field.dtype)).sum(),
        _ => dtype.inner_dtype().map_or(1, leaf_count),
    }
}

fn decode(values: &Series, mut leaves: &[Option<Rare>]) -> PolarsResult<Series> {
    let decoded = match (values.dtype(), leaves) {
        _ if leaves.iter().all(Option::is_none) => return Ok(values.clone()),
        (DataType::List(_), _) => values
            .list()?
            .apply_to_inner(&|items| decode(&items, leaves))?
            .into_series(),
        (DataType::Array(..), _) => values
            .array()?
            .apply_to_inner(&|items| decode(&items, leaves))?
            .into_series(),
        (DataType::Struct(_), _) => {
            let mut is_variant = false;
            let fields = values.struct_()?.try_apply_fields(|field| {
                let own = leaves
                    .split_off(..leaf_count(field.dtype()))
                    .unwrap_or_default();
                is_variant |= own == [Some(Rare::VariantMetadata)];
                decode(field, own)
            })?;
            match is_variant {
                true => variant::to_json(&fields)?,
                false => fields.into_series(),
            }
        }
        (_, [Some(rare)]) => decode_leaf(values.binary()?, *rare)?,
        _ => values.clone(),
    };
    Ok(decoded.with_name(values.name().clone()))
}

fn decode_leaf(values: &BinaryChunked, rare: Rare) -> PolarsResult<Series> {
    Ok(match rare {
        Rare::HalfFloat => {
            let floats = values
                .iter()
                .map(|bytes| Some(half_float(u16::from_le_bytes(*bytes?.first_chunk()?))));
            floats.collect::<Float32Chunked>().into_series()
        }
        Rare::LongDecimal {
            scale,
            is_little_endian,
        } => {
            let texts = values.iter().map(|bytes| {
                let mut bytes = bytes?.to_vec();
                if is_little_endian {
                    bytes.reverse();
                }
                Some(decimal_text(bytes, scale))
            });
            texts.collect::<StringChunked>().into_series()
        }
        Rare::Interval | Rare::NanosecondInterval => {
            let last = if rare == Rare::Interval {
                "milliseconds"
            } else {
                "nanoseconds"
            };
            let part = |(name, start): (&str, usize)| {
                let count = |bytes: &[u8]| match bytes.get(start..)? {
                    rest if name == "nanoseconds" => Some(i64::from_le_bytes(*rest.first_chunk()?)),
                    rest => Some(i32::from_le_bytes(*rest.first_chunk()?).into()),
                };
                let counts: Int64Chunked = values.iter().map(|bytes| count(bytes?)).collect();
                counts.with_name(name.into()).into_series()
            };
            let parts = [("months", 0), ("days", 4), (last, 8)].map(part);
            let whole = StructChunked::from_series(PlSmallStr::EMPTY, values.len(), parts.iter())?;
            whole
                .with_outer_validity(values.rechunk_validity())
                .into_series()
        }
        Rare::VariantMetadata => values.clone().into_series(),
    })
}

fn half_float(bits: u16) -> f32 {
    let fraction = f32::from(bits & 0x3ff);
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2_f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        exponent => (1024.0 + fraction) * 2_f32.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

/// Of an integer in two's complement, highest byte first. The fraction has no zeros at its end.
fn decimal_text(mut bytes: Vec<u8>, scale: usize) -> String {
    let is_negative = bytes.first().is_some_and(|byte| *byte >= 0x80);
    if is_negative {
        let mut carries = true;
        for byte in bytes.iter_mut().rev() {
            (*byte, carries) = (!*byte).overflowing_add(carries.into());
        }
    }
    let mut digits = Vec::new();
    while digits.len() <= scale || bytes.iter().any(|byte| *byte != 0) {
        let mut rest = 0_u16;
        for byte in &mut bytes {
            let value = rest << 8 | u16::from(*byte);
            *byte = (value / 10) as u8;
            rest = value % 10;
        }
        digits.push(char::from(b'0' + rest as u8));
    }
    digits.insert(scale, '.');
    digits.extend(is_negative.then_some('-'));
    let text: String = digits.into_iter().rev().collect();
    text.trim_end_matches('0').trim_end_matches('.').into()
}
