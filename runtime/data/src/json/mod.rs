//! JSON as programs write it.
//!
//! A first pass over every row learns each field's shape, and the files share the types that follow from it. polars
//! scans clean lines as they are, and anything else from a tidy copy.

pub mod cursor;
mod rows;
mod shape;
mod types;

use std::fs::File;
use std::io::Write;
use std::path::Path;

use polars::prelude::*;

use self::cursor::write_text;
use self::rows::{Row, Rows, too_many_keys};
use self::shape::{OBJECT, Shape};
use self::types::{Settler, Type, is_sparse};
use crate::location::absolute;
use crate::options::{Mode, Options};
use crate::source::unreadable;
use crate::{globs, staging};

/// Spark's name for the column that holds a line that is not JSON.
const CORRUPT_RECORD: &str = "_corrupt_record";
/// For rows that are not objects.
const LONE_COLUMN: &str = "value";
/// Counting the empty ones, where most are empty.
const MAX_SPARSE_CELLS: u64 = 100_000_000;
/// A folder of smaller files is read sooner in memory than by a scan of each.
const MAX_HELD_BYTES: u64 = 64 << 10;

#[derive(Default)]
struct Survey {
    shape: Shape,
    is_odd: bool,
    malformed: usize,
    first_malformed: Option<usize>,
}

impl Survey {
    fn of(rows: &Rows) -> PolarsResult<Self> {
        let add = |part: &mut Self, row: Row| {
            match row {
                Row::Value(cursor) => {
                    part.shape.add_row(cursor)?;
                    part.is_odd |= cursor.is_odd;
                }
                Row::Malformed(_, line) => {
                    part.malformed += 1;
                    part.first_malformed.get_or_insert(line);
                }
            }
            Ok(())
        };
        let mut whole = Self::default();
        rows.each(add, |part| {
            whole.shape.merge(part.shape);
            whole.is_odd |= part.is_odd || part.malformed > 0;
            whole.malformed += part.malformed;
            whole.first_malformed = whole.first_malformed.or(part.first_malformed);
            Ok(())
        })?;
        Ok(whole)
    }
}

fn open(path: &Path, options: &Options) -> PolarsResult<(Rows, Survey)> {
    let rows = Rows::new(path, options)?;
    match Survey::of(&rows) {
        Ok(survey) => Ok((rows, survey)),
        Err(why) => {
            let document = rows.as_document();
            let surveyed = document.and_then(|rows| Some((Survey::of(&rows).ok()?, rows)));
            surveyed.map(|(survey, rows)| (rows, survey)).ok_or(why)
        }
    }
}

/// Gives a frame for each file, or `None` for one with no rows.
pub fn read(
    files: &[(&str, &Path)],
    options: &Options,
    declared: &[Field],
    notices: &mut Vec<String>,
) -> PolarsResult<Vec<Option<LazyFrame>>> {
    let mut all = Shape::default();
    let mut opened = Vec::new();
    for (name, path) in files {
        let (rows, mut survey) = open(path, options).map_err(|why| unreadable(name, &why))?;
        let has_rows = survey.shape.count > 0 || survey.malformed > 0;
        all.merge(std::mem::take(&mut survey.shape));
        if let Some(line) = survey.first_malformed {
            let done = match rows.mode {
                Mode::Permissive => format!("kept in `{CORRUPT_RECORD}`"),
                _ => "left out".into(),
            };
            notices.push(format!(
                "{} line(s) of `{name}` are not JSON objects, and were {done}. The first is line {line}.",
                survey.malformed
            ));
        }
        opened.push(has_rows.then_some((rows, survey)));
    }
    let is_malformed =
        |(rows, survey): &(Rows, Survey)| rows.mode == Mode::Permissive && survey.malformed > 0;
    let keeps_malformed = opened.iter().flatten().any(is_malformed);
    let mut settler = Settler::default();
    let table = Table::new(all, declared, keeps_malformed, &mut settler)
        .map_err(|why| unreadable(files[0].0, &why))?;
    if !settler.notices.is_empty() {
        notices.push(format!(
            "Read `{}`. {}",
            files[0].0,
            settler.notices.join(" ")
        ));
    }
    let scan = |(file, (name, _)): (&Option<(Rows, Survey)>, &(&str, &Path))| {
        let Some((rows, survey)) = file.as_ref().filter(|_| !table.schema.is_empty()) else {
            return Ok(None);
        };
        let is_clean = rows.is_lines && !survey.is_odd && !settler.needs_rewrite;
        let frame = table.scan(rows, is_clean);
        frame.map(Some).map_err(|why| unreadable(name, &why))
    };
    opened.iter().zip(files).map(scan).collect()
}

struct Table {
    row: Type,
    /// Whether each row is the value of [`LONE_COLUMN`].
    is_lone: bool,
    schema: SchemaRef,
    casts: Vec<Expr>,
}

impl Table {
    fn new(
        shape: Shape,
        declared: &[Field],
        keeps_malformed: bool,
        settler: &mut Settler,
    ) -> PolarsResult<Self> {
        let is_lone = shape.kinds & !OBJECT != 0;
        polars_ensure!(!is_lone || shape.kinds & OBJECT == 0, ComputeError: "some of its rows are objects, and some are not");
        let is_vast = declared.is_empty()
            && is_sparse(&shape)
            && shape.fields.len() as u64 * shape.count > MAX_SPARSE_CELLS;
        if shape.entry.is_some() || is_vast {
            return Err(too_many_keys());
        }
        let row = match is_lone {
            true => settler.settle(shape, LONE_COLUMN, None),
            false => settler.fields(shape, "", Some(declared).filter(|all| !all.is_empty())),
        };
        let columns: Vec<_> = match &row {
            Type::Struct(fields) => fields.iter().map(|(key, ty)| (key.as_str(), ty)).collect(),
            other => vec![(LONE_COLUMN, other)],
        };
        let mut schema = Schema::default();
        let mut casts = Vec::new();
        for (name, ty) in columns {
            schema.insert(name.into(), ty.dtype(false));
            if ty.dtype(true) != ty.dtype(false) {
                casts.push(Expr::Column(name.into()).strict_cast(ty.dtype(true)));
            }
        }
        if keeps_malformed {
            schema.insert(CORRUPT_RECORD.into(), DataType::String);
        }
        Ok(Self {
            row,
            is_lone,
            schema: schema.into(),
            casts,
        })
    }

    fn scan(&self, rows: &Rows, is_clean: bool) -> PolarsResult<LazyFrame> {
        let lines = |path: &Path| {
            let reader = LazyJsonLineReader::new(absolute(path)?);
            reader.with_schema(Some(self.schema.clone())).finish()
        };
        // polars takes this reader's path as a pattern.
        let frame = if is_clean && !globs::is_glob(&rows.path.to_string_lossy()) {
            lines(&rows.path)?
        } else if File::open(&rows.path)?.metadata()?.len() <= MAX_HELD_BYTES {
            let mut tidy = Vec::new();
            self.write_tidy(rows, &mut tidy)?;
            let reader = JsonReader::new(std::io::Cursor::new(tidy));
            let reader = reader.with_json_format(JsonFormat::JsonLines);
            reader.with_schema(self.schema.clone()).finish()?.lazy()
        } else {
            let key = (staging::identity(&rows.path)?, uuid::Uuid::new_v4());
            lines(&staging::copy(key, |out| self.write_tidy(rows, out))?)?
        };
        Ok(match self.casts.is_empty() {
            true => frame,
            false => frame.with_columns(&self.casts),
        })
    }

    fn write_tidy(&self, rows: &Rows, out: &mut dyn Write) -> PolarsResult<()> {
        let write = |lines: &mut Vec<u8>, row: Row| {
            match row {
                Row::Value(cursor) if self.is_lone => {
                    lines.extend(format!("{{\"{LONE_COLUMN}\":").bytes());
                    self.row.write(cursor, lines)?;
                    lines.push(b'}');
                }
                Row::Value(cursor) => {
                    if cursor.peek() == Some(b'{') {
                        self.row.write(cursor, lines)?;
                    } else {
                        cursor.skip()?;
                        lines.extend(b"{}");
                    }
                }
                Row::Malformed(line, _) if rows.mode == Mode::Permissive => {
                    lines.extend(format!("{{\"{CORRUPT_RECORD}\":").bytes());
                    write_text(line, lines);
                    lines.push(b'}');
                }
                Row::Malformed(..) => return Ok(()),
            }
            lines.push(b'\n');
            Ok(())
        };
        rows.each(write, |lines| Ok(out.write_all(&lines)?))
    }
}
