//! CSV as people save it.
//!
//! `sniff` finds the layout from the first rows. `survey` then reads every row, so that no late surprise can fail a query
//! or turn into NULL, and `decide` settles the types. polars scans a clean file as it is, and any other from a tidy copy.
//! When oxbook itself runs the plan, `reader` takes polars' place for a clean file.

mod decide;
mod reader;
mod records;
mod sniff;
mod stops;
mod survey;
mod surveyed;
mod value;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use polars::prelude::*;

use self::decide::Choice;
use self::reader::Reader;
use self::records::{Fault, MAX_COLUMNS, MAX_RECORD_BYTES, Problem, Records};
use self::sniff::Layout;
use self::survey::{Column, Ragged, Rules, Survey};
pub use self::surveyed::known_rows;
pub(crate) use self::surveyed::with_own_readers;
use crate::location::absolute;
use crate::options::Options;
use crate::source::unreadable;
use crate::{progress, staging};

const START_BYTES: u64 = 64 << 10;
const MAX_MAPPED_BYTES: u64 = 384 << 20;
/// A column of this many numbers or dates was probably meant to hold nothing else.
const LEAST_BEFORE_TURN: u64 = 2;

/// Gives a frame for each file, or `None` for an empty one. The files share their columns' types.
///
/// A view reads its files at each use. While they are unchanged, that costs nothing and says nothing more.
pub fn read(files: &[(&str, &Path)], options: &Options) -> PolarsResult<Vec<Option<LazyFrame>>> {
    static KNOWN: Mutex<BTreeMap<u64, Vec<Option<LazyFrame>>>> = Mutex::new(BTreeMap::new());
    let identities = files
        .iter()
        .map(|(name, path)| staging::identity(path).map_err(|why| unreadable(name, &why)));
    let (key, known) = (
        staging::digest((identities.collect::<PolarsResult<Vec<_>>>()?, options)),
        || KNOWN.lock().unwrap_or_else(PoisonError::into_inner),
    );
    if let Some(frames) = known().get(&key) {
        return Ok(frames.clone());
    }
    let frames = progress::during(
        || format!("Reading `{}`", files[0].0),
        || read_anew(files, options),
    )?;
    known().insert(key, frames.clone());
    Ok(frames)
}

fn read_anew(files: &[(&str, &Path)], options: &Options) -> PolarsResult<Vec<Option<LazyFrame>>> {
    let open = |(name, path): &(&str, &Path)| {
        Opened::new(path, options).map_err(|why| unreadable(name, &why))
    };
    let opened = files.iter().map(open).collect::<PolarsResult<Vec<_>>>()?;
    let (mut columns, mut guesses, mut doubts) = (
        PlIndexMap::<String, Column>::default(),
        Vec::new(),
        Vec::new(),
    );
    for (file, (file_name, _)) in opened
        .iter()
        .zip(files)
        .filter_map(|(file, name)| Some((file.as_ref()?, name)))
    {
        let line = |offset| {
            line_of(&file.file, offset).map(|line| {
                if files.len() > 1 {
                    format!("line {line} of `{file_name}`")
                } else {
                    format!("line {line}")
                }
            })
        };
        for (name, column) in file.names.iter().zip(&file.survey.columns) {
            let all = columns.entry(name.clone()).or_insert(Column::UNSEEN);
            let is_news = all.readings & value::TYPED != 0
                && all.values + column.values >= LEAST_BEFORE_TURN
                && options.flag("inferSchema")? != Some(false);
            if let Some((offset, text)) =
                column.turn.as_ref().filter(|_| is_news && doubts.len() < 5)
            {
                doubts.push(format!(
                    "`{name}` is text, because {} holds {text:?}. If that means NULL, set `nullValue`.",
                    line(*offset)?
                ));
            }
            all.append(column);
        }
        if let Some(first) = file.survey.first_ragged {
            let done = if file.ragged == Ragged::Drop {
                "left out"
            } else {
                "filled with NULL"
            };
            doubts.push(format!(
                "{} ragged row(s) were {done}, the first on {}.",
                file.survey.ragged_rows,
                line(first)?
            ));
        }
        guesses.extend(
            file.layout
                .guesses
                .iter()
                .filter(|guess| !guesses.contains(*guess))
                .cloned()
                .collect::<Vec<_>>(),
        );
    }
    let separator = opened
        .iter()
        .flatten()
        .next()
        .map_or(b',', |file| file.layout.dialect.separator);
    let choices = decide::choices(&columns, separator, options, &mut guesses, &mut doubts)?;
    let choices: PlHashMap<_, _> = columns.keys().zip(choices).collect();
    let scan = |(file, (name, _)): (&Option<Opened>, &(&str, &Path))| {
        let scan = |file: &Opened| {
            file.scan(
                &file
                    .names
                    .iter()
                    .map(|name| choices[name])
                    .collect::<Vec<_>>(),
                options,
            )
        };
        file.as_ref()
            .map(scan)
            .transpose()
            .map_err(|why| unreadable(name, &why))
    };
    let frames = opened
        .iter()
        .zip(files)
        .map(scan)
        .collect::<PolarsResult<_>>()?;
    if !guesses.is_empty() || !doubts.is_empty() {
        let guessed = if guesses.is_empty() {
            String::new()
        } else {
            format!(", guessing {}", guesses.join(", "))
        };
        eprintln!(
            "{}",
            format!("Read `{}`{guessed}. {}", files[0].0, doubts.join(" ")).trim_end()
        );
    }
    Ok(frames)
}

/// A file in UTF-8, and what is known of it.
struct Opened {
    path: PathBuf,
    file: File,
    layout: Layout,
    survey: Survey,
    ragged: Ragged,
    /// All different, and without the empty columns at the end.
    names: Vec<String>,
}

impl Opened {
    fn new(original: &Path, options: &Options) -> PolarsResult<Option<Self>> {
        let start = staging::start_of(original, START_BYTES)?;
        let unknown = |label: &str| polars_err!(ComputeError: "there is no encoding `{label}`. Try utf-8, utf-16 or windows-1252");
        let asked = options
            .get("encoding")
            .map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label)))
            .transpose()?;
        let (evident, has_mark) = (
            staging::evident_encoding(&start),
            Encoding::for_bom(&start).is_some(),
        );
        let encoding = if has_mark { evident } else { asked.or(evident) };
        polars_ensure!(encoding.is_some() || !start.contains(&0), ComputeError: "it is not text. Name its format");
        let path = match encoding {
            Some(encoding) if encoding != UTF_8 || has_mark => {
                staging::decoded(original, encoding)?
            }
            _ => original.into(),
        };
        let mut opened = match Self::in_utf8(&path, options)? {
            // UTF-8 with one damaged byte is not to be read as something else.
            Err(Fault(_, Problem::NotUtf8)) if encoding.is_none() && !is_partly_utf8(original)? => {
                let path = staging::decoded(original, WINDOWS_1252)?;
                let opened = Self::in_utf8(&path, options)?
                    .map_err(|fault| explain(&path, fault, options))?;
                return Ok(opened.map(|opened| opened.guessing("windows-1252 (encoding)".into())));
            }
            other => other.map_err(|fault| explain(&path, fault, options))?,
        };
        if let (Some(encoding), None, false) = (encoding, asked, has_mark) {
            opened =
                opened.map(|opened| opened.guessing(format!("{} (encoding)", encoding.name())));
        }
        Ok(opened)
    }

    fn guessing(mut self, guess: String) -> Self {
        self.layout.guesses.insert(0, guess);
        self
    }

    fn in_utf8(path: &Path, options: &Options) -> PolarsResult<Result<Option<Self>, Fault>> {
        let (file, start) = (File::open(path)?, staging::start_of(path, START_BYTES)?);
        let Some(layout) = sniff::layout(&file, &start, options)? else {
            return Ok(Ok(None));
        };
        if let Some(why) = str::from_utf8(&staging::start_of(path, layout.start)?).err() {
            return Ok(Err(Fault(why.valid_up_to() as u64, Problem::NotUtf8)));
        }
        let mode = options.choice("mode", &["FAILFAST", "PERMISSIVE", "DROPMALFORMED"])?;
        let ragged = [Ragged::Refuse, Ragged::Pad, Ragged::Drop][mode.unwrap_or(0)];
        let survey = Rules {
            layout: &layout,
            ragged,
            null: options.get("nullValue").map(str::as_bytes),
        }
        .survey(&file);
        Ok(survey.map(|survey| {
            let is_used = |(name, column): (&String, &Column)| {
                !name.is_empty() || column.values > 0 || column.turn.is_some()
            };
            let width = layout
                .names
                .iter()
                .zip(&survey.columns)
                .rposition(is_used)
                .map_or(1, |last| last + 1);
            Some(Self {
                path: path.into(),
                file,
                names: distinct_names(&layout.names[..width.min(layout.names.len())]),
                layout,
                survey,
                ragged,
            })
        }))
    }

    fn scan(&self, choices: &[Choice], options: &Options) -> PolarsResult<LazyFrame> {
        let Self { layout, survey, .. } = self;
        let is_plain = |(choice, column): (&Choice, &Column)| {
            choice.0 == 0
                || column.is_plain()
                    && choice.0 & value::COMMA == 0
                    && (column.values == 0
                        || choice.0 & value::DATE == 0
                        || (choice.0 ^ column.readings) & value::DAY_ONLY == 0)
        };
        // polars takes a header with no line break after it for a row.
        let is_clean = survey.rows > 0
            && !(survey.is_odd || layout.is_odd || layout.is_spaced)
            && self.names.len() == layout.names.len()
            && options.get("nullValue").is_none()
            && choices.iter().zip(&survey.columns).all(is_plain);
        let path = if is_clean {
            self.path.clone()
        } else {
            let key = (staging::identity(&self.path)?, "tidy", options, choices);
            staging::copy(key, |out| self.write_tidy(choices, options, out))?
        };
        let mut reader = reader_of(&path)?;
        if is_clean {
            reader = reader
                .with_skip_lines(layout.lines_before)
                .with_separator(layout.dialect.separator)
                .with_quote_char(Some(layout.dialect.quote));
        }
        let (mut schema, mut timestamps) = (Schema::default(), Vec::new());
        for ((name, choice), column) in self.names.iter().zip(choices).zip(&survey.columns) {
            let mut dtype = choice.dtype();
            // polars' reader would search for the pattern anew at each value, which takes most of a read's time.
            if dtype.is_datetime() {
                let pattern = if is_clean {
                    column.pattern()
                } else {
                    value::WRITTEN_MOMENT.into()
                };
                let how = StrptimeOptions {
                    format: Some(pattern.into()),
                    cache: false,
                    ..Default::default()
                };
                let text = Expr::Column(name.into()).str();
                timestamps.push(text.strptime(
                    std::mem::replace(&mut dtype, DataType::String),
                    how,
                    lit("raise"),
                ));
            }
            schema.insert(name.into(), dtype);
        }
        let reader = reader
            .with_has_header(false)
            .with_glob(false)
            .with_raise_if_empty(false);
        let rows = reader.with_schema(Some(Arc::new(schema))).finish()?;
        let names = self.names.iter().zip(choices);
        let reader = Reader {
            file: std::path::absolute(&path)?,
            dialect: layout.dialect,
            schema: Arc::new(
                names
                    .map(|(name, choice)| Field::new(name.into(), choice.dtype()))
                    .collect(),
            ),
            starts: [&survey.starts[..], &[(survey.end, survey.rows)]].concat(),
        };
        surveyed::note(
            &rows,
            &timestamps,
            &path,
            survey.rows,
            is_clean.then_some(reader),
        )?;
        Ok(if timestamps.is_empty() {
            rows
        } else {
            rows.with_columns(timestamps)
        })
    }

    fn write_tidy(
        &self,
        choices: &[Choice],
        options: &Options,
        out: &mut dyn Write,
    ) -> PolarsResult<()> {
        let rules = Rules {
            layout: &self.layout,
            ragged: self.ragged,
            null: options.get("nullValue").map(str::as_bytes),
        };
        let (mut records, mut line) = (
            Records::new(&self.file, self.layout.dialect, self.layout.start),
            Vec::new(),
        );
        while let Some(record) = records
            .read()
            .map_err(|fault| explain(&self.path, fault, options))?
        {
            if record.extent() == 0 || self.ragged == Ragged::Drop && rules.is_ragged(&record) {
                continue;
            }
            line.clear();
            for (place, (choice, column)) in choices.iter().zip(&self.survey.columns).enumerate() {
                let text = record.text(place);
                let text = if choice.0 != 0 || self.layout.is_spaced {
                    text.trim_ascii()
                } else {
                    &text
                };
                match choice.0 {
                    _ if rules.is_null(text) => {}
                    0 => write_field(text, &mut line)?,
                    reading if reading & value::POINT != 0 && column.is_plain() => {
                        line.extend(text)
                    }
                    reading => {
                        value::write_plain(&String::from_utf8_lossy(text), reading, &mut line)?
                    }
                }
                line.push(if place + 1 == choices.len() {
                    b'\n'
                } else {
                    b','
                });
            }
            out.write_all(&line)?;
        }
        Ok(())
    }
}

/// polars maps a whole file into memory, but reads a URL a piece at a time.
fn reader_of(path: &Path) -> PolarsResult<LazyCsvReader> {
    Ok(LazyCsvReader::new(match path.metadata()?.len() {
        ..=MAX_MAPPED_BYTES => absolute(path)?,
        _ => PlRefPath::new(format!(
            "file://{}",
            absolute(&path.canonicalize()?)?
                .as_str()
                .replace('%', "%25")
        )),
    }))
}

pub fn write_field(text: &[u8], out: &mut dyn Write) -> std::io::Result<()> {
    if !text
        .iter()
        .any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'))
    {
        return out.write_all(text);
    }
    text.split(|byte| *byte == b'"').try_for_each(|piece| {
        [b"\"", piece, b"\""]
            .iter()
            .try_for_each(|part| out.write_all(part))
    })
}

/// An unnamed column is `_c0` and so on, as in Spark. SQL could not tell apart two names that differ only in case.
fn distinct_names(names: &[String]) -> Vec<String> {
    let mut taken = PlHashSet::default();
    let distinct = |(place, name): (usize, &String)| {
        let first = if name.is_empty() {
            format!("_c{place}")
        } else {
            name.clone()
        };
        let mut choices = [first.clone()]
            .into_iter()
            .chain((place..).map(|number| format!("{first}_{number}")));
        choices
            .find(|choice| taken.insert(choice.to_lowercase()))
            .unwrap_or_default()
    };
    names.iter().enumerate().map(distinct).collect()
}

/// Whether more of its characters beyond ASCII are valid UTF-8 than are not.
fn is_partly_utf8(path: &Path) -> PolarsResult<bool> {
    let mut balance = 0;
    staging::for_each_block(File::open(path)?, |block| {
        for chunk in block.utf8_chunks() {
            balance += chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
                - chunk.invalid().len() as i64;
        }
        Ok(())
    })?;
    Ok(balance >= 0)
}

/// The line, from 1, that holds a byte.
fn line_of(file: &File, offset: u64) -> PolarsResult<usize> {
    let (mut block, mut feeds, mut returns) = (vec![0; (1 << 20).min(offset as usize)], 0, 0);
    for start in (0..offset).step_by(1 << 20) {
        let block = &mut block[..(offset - start).min(1 << 20) as usize];
        file.read_exact_at(block, start)?;
        feeds += memchr::memchr_iter(b'\n', block).count();
        returns += memchr::memchr_iter(b'\r', block).count();
    }
    Ok(1 + feeds.max(returns))
}

fn explain(path: &Path, Fault(offset, problem): Fault, options: &Options) -> PolarsError {
    let worded = || {
        let file = File::open(path)?;
        let line = line_of(&file, offset)?;
        Ok::<_, PolarsError>(match problem {
            Problem::OpenQuote => {
                format!(
                    "a quote on line {line} is never closed. Mend it, or set `quote` or `escape`"
                )
            }
            Problem::TooLong => format!(
                "the row on line {line} is past the limit of {} MiB. Is a quote left open?",
                MAX_RECORD_BYTES >> 20
            ),
            Problem::TooWide => format!("line {line} is past the limit of {MAX_COLUMNS} columns"),
            Problem::NotUtf8 => {
                format!(
                    "line {line} is not valid UTF-8, though other text in the file is. Mend it, or set `encoding`"
                )
            }
            Problem::Io(why) => why.to_string(),
            Problem::Ragged(count) => {
                let width = sniff::layout(&file, &staging::start_of(path, START_BYTES)?, options)?
                    .map_or(0, |layout| layout.names.len());
                format!(
                    "line {line} has {count} field(s), where the first row has {width}. Mend it, or set `mode` to \
                     DROPMALFORMED, which leaves such rows out, or to PERMISSIVE, which fills short ones with NULL"
                )
            }
        })
    };
    worded().map_or_else(|why| why, |text| polars_err!(ComputeError: "{text}"))
}
