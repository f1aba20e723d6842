//! Reads a clean file that has been surveyed. It knows where rows start and how values are written, which polars' reader
//! must find out again, and so takes half as long.

use std::fs::File;
use std::path::PathBuf;

use chrono::NaiveDate;
use polars::prelude::*;

use super::records::{Dialect, Record, Records};

/// polars cuts a frame into batches of about this many rows. So many stand for each [`BATCH_BYTES`] of the file.
const BATCH_ROWS: u64 = 100_000;
const BATCH_BYTES: u64 = 4 << 20;
const PLACE: &str = "place";

pub struct Reader {
    pub file: PathBuf,
    pub dialect: Dialect,
    pub schema: SchemaRef,
    /// The bytes at which some rows start, from the first to the file's end, each with the rows before it.
    pub starts: Vec<(u64, usize)>,
}

impl Reader {
    /// A column that is not wanted is NULL.
    pub fn frame(
        self: &Arc<Self>,
        is_wanted: impl Fn(&PlSmallStr) -> bool,
    ) -> PolarsResult<LazyFrame> {
        let wanted: Vec<_> = self.schema.iter_names().map(is_wanted).collect();
        let bytes = self.starts.last().map_or(0, |(byte, _)| *byte);
        let height = ((bytes / BATCH_BYTES + 1) * BATCH_ROWS).min(u64::from(IdxSize::MAX) - 1);
        // A small file is not worth a batch of rows.
        let height = height.min(bytes + 1);
        let reader = self.clone();
        // polars has no streaming source for a function, so each batch of a frame that holds nothing reads its share.
        let read = move |places: DataFrame| {
            let first = places
                .column(PLACE)?
                .idx()?
                .iter()
                .next()
                .flatten()
                .map_or(0, u64::from);
            let start = |place: u64| {
                reader.starts[(place * (reader.starts.len() as u64 - 1) / height) as usize]
            };
            reader.read(start(first), start(first + places.height() as u64), &wanted)
        };
        let nothing = Column::new_scalar(PlSmallStr::EMPTY, true.into(), height as usize);
        let schema = self.schema.clone();
        let schema = Arc::new(move |_: &Schema| Ok(schema.clone()));
        let places = DataFrame::new(height as usize, vec![nothing])?
            .lazy()
            .with_row_index(PLACE, None);
        Ok(places.map(read, OptFlags::STREAMING, Some(schema), Some("read CSV")))
    }

    fn read(
        &self,
        (start, before): (u64, usize),
        (end, after): (u64, usize),
        wanted: &[bool],
    ) -> PolarsResult<DataFrame> {
        let height = after - before;
        let changed = || polars_err!(ComputeError: "`{}` changed while it was read. Run the query again", self.file.display());
        let fields = self
            .schema
            .iter()
            .enumerate()
            .filter(|(place, _)| wanted[*place]);
        let mut builders: Vec<_> = fields
            .map(|(place, (name, dtype))| (place, Builder::new(name.clone(), dtype, height)))
            .collect();
        let file = File::open(&self.file)?;
        let mut records = Records::new(&file, self.dialect, start);
        for _ in 0..height {
            let record = records.read().ok().flatten();
            let record = record
                .filter(|record| record.len() == wanted.len())
                .ok_or_else(changed)?;
            for (place, builder) in &mut builders {
                builder.push(&record, *place).ok_or_else(changed)?;
            }
        }
        if records.offset() != end {
            return Err(changed());
        }
        let mut read = builders.into_iter().map(|(_, builder)| builder.finish());
        let column = |((name, dtype), is_wanted): ((&PlSmallStr, &DataType), &bool)| match is_wanted
            .then(|| read.next())
            .flatten()
        {
            Some(values) => Ok(values.cast(dtype)?.into()),
            None => Ok(Column::full_null(name.clone(), height, dtype)),
        };
        let columns = self.schema.iter().zip(wanted).map(column);
        DataFrame::new(height, columns.collect::<PolarsResult<_>>()?)
    }
}

/// Text is checked for UTF-8 as a whole, when it is cast.
enum Builder {
    Text(BinaryChunkedBuilder),
    Boolean(BooleanChunkedBuilder),
    Integer(PrimitiveChunkedBuilder<Int64Type>),
    Float(PrimitiveChunkedBuilder<Float64Type>),
    Date(PrimitiveChunkedBuilder<Int32Type>),
    Timestamp(PrimitiveChunkedBuilder<Int64Type>),
}

impl Builder {
    fn new(name: PlSmallStr, dtype: &DataType, rows: usize) -> Self {
        match dtype {
            DataType::Boolean => Self::Boolean(BooleanChunkedBuilder::new(name, rows)),
            DataType::Int64 => Self::Integer(PrimitiveChunkedBuilder::new(name, rows)),
            DataType::Float64 => Self::Float(PrimitiveChunkedBuilder::new(name, rows)),
            DataType::Date => Self::Date(PrimitiveChunkedBuilder::new(name, rows)),
            DataType::Datetime(..) => Self::Timestamp(PrimitiveChunkedBuilder::new(name, rows)),
            _ => Self::Text(BinaryChunkedBuilder::new(name, rows)),
        }
    }

    /// `None` if the field is not as the survey found it.
    #[inline]
    fn push(&mut self, record: &Record, place: usize) -> Option<()> {
        let field = record.raw(place);
        match self {
            Self::Text(values) if field.is_empty() => values.append_null(),
            Self::Text(values) => values.append_value(record.text(place)),
            Self::Boolean(values) => values.append_option(unless_empty(field, boolean)?),
            Self::Integer(values) => values.append_option(unless_empty(field, integer)?),
            Self::Float(values) => values.append_option(unless_empty(field, float)?),
            Self::Date(values) => values.append_option(unless_empty(field, days)?),
            Self::Timestamp(values) => values.append_option(unless_empty(field, microseconds)?),
        }
        Some(())
    }

    fn finish(self) -> Series {
        match self {
            Self::Text(values) => values.finish().into_series(),
            Self::Boolean(values) => values.finish().into_series(),
            Self::Integer(values) | Self::Timestamp(values) => values.finish().into_series(),
            Self::Float(values) => values.finish().into_series(),
            Self::Date(values) => values.finish().into_series(),
        }
    }
}

#[inline]
fn unless_empty<T>(field: &[u8], read: impl Fn(&[u8]) -> Option<T>) -> Option<Option<T>> {
    if field.is_empty() {
        Some(None)
    } else {
        read(field).map(Some)
    }
}

fn boolean(field: &[u8]) -> Option<bool> {
    let is_true = field.eq_ignore_ascii_case(b"true");
    (is_true || field.eq_ignore_ascii_case(b"false")).then_some(is_true)
}

/// Of at most 18 digits.
#[inline]
fn digits(text: &[u8]) -> Option<i64> {
    text.iter().try_fold(0, |so_far, byte| {
        byte.is_ascii_digit()
            .then(|| so_far * 10 + i64::from(byte - b'0'))
    })
}

fn parsed<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.parse().ok()
}

#[inline]
fn integer(field: &[u8]) -> Option<i64> {
    (field.len() <= 18)
        .then(|| digits(field))
        .flatten()
        .or_else(|| parsed(field))
}

#[inline]
fn float(field: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
    ];
    // So few digits and a power of ten are both exact, and so their quotient is rightly rounded.
    let short = || {
        let mut number = 0_i64;
        let mut point = field.len() - 1;
        for (place, byte) in field.iter().enumerate() {
            match byte {
                b'0'..=b'9' => number = number * 10 + i64::from(byte - b'0'),
                b'.' if point == field.len() - 1 => point = place,
                _ => return None,
            }
        }
        Some(number as f64 / POWERS[field.len() - 1 - point])
    };
    (field.len() < POWERS.len())
        .then(short)
        .flatten()
        .or_else(|| parsed(field))
}

/// Of `2024-02-29`.
#[inline]
fn days(field: &[u8]) -> Option<i32> {
    let field: &[u8; 10] = field.try_into().ok()?;
    let year = digits(&field[..4])? as i32;
    let date = NaiveDate::from_ymd_opt(
        year,
        digits(&field[5..7])? as u32,
        digits(&field[8..])? as u32,
    )?;
    Some(date.to_epoch_days())
}

/// Of `2024-02-29 23:59:59`, with any fraction after it.
#[inline]
fn microseconds(field: &[u8]) -> Option<i64> {
    let (moment, fraction) = field.split_first_chunk::<19>()?;
    let hours = i64::from(days(&moment[..10])?) * 24 + digits(&moment[11..13])?;
    let seconds = (hours * 60 + digits(&moment[14..16])?) * 60 + digits(&moment[17..])?;
    let fraction = fraction.get(1..fraction.len().min(7)).unwrap_or_default();
    Some(seconds * 1_000_000 + digits(fraction)? * 10_i64.pow(6 - fraction.len() as u32))
}
