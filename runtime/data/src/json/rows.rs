//! Finds a file's rows: one on each line, the items of an array, or objects one after another.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use polars::prelude::*;
use polars_error::abort::try_raise_polars_abort;
use rayon::prelude::*;

use super::cursor::{Cursor, Fault, MAX_DEPTH, Problem, Walked};
use super::shape::MAX_KEYS;
use crate::options::{Mode, Options};
use crate::staging;

/// A document is parsed in memory. Lines are not, and may be any number.
const MAX_DOCUMENT_BYTES: u64 = 1 << 30;
const BLOCK_BYTES: u64 = 4 << 20;
const START_BYTES: u64 = 16 << 20;

pub enum Row<'c, 'a> {
    /// It must be read.
    Value(&'c mut Cursor<'a>),
    /// A line that is not JSON, where the mode allows that, and its number.
    Malformed(&'a str, usize),
}

pub struct Rows {
    /// In UTF-8.
    pub path: PathBuf,
    pub is_lines: bool,
    pub mode: Mode,
}

fn is_one_object(line: &str) -> bool {
    let mut cursor = Cursor::new(line);
    cursor.peek() == Some(b'{') && cursor.skip().is_ok() && cursor.peek().is_none()
}

impl Rows {
    pub fn new(path: &Path, options: &Options) -> PolarsResult<Self> {
        let start = staging::start_of(path, 200)?;
        polars_ensure!(!staging::is_html(&start), ComputeError: "it is a web page. Use the address of the raw file");
        let path = match staging::evident_encoding(&start).or(options.encoding()?) {
            Some(encoding) => staging::decoded(path, encoding)?,
            None => path.into(),
        };
        let mode = options.mode()?;
        let lines = BufReader::new(File::open(&path)?.take(START_BYTES)).lines();
        let mut lines = lines
            .map_while(Result::ok)
            .filter(|line| !line.trim().is_empty());
        let first = lines.next().unwrap_or_default();
        let is_lines = is_one_object(&first)
            || mode != Mode::FailFast
                && !first.trim_start().starts_with('[')
                && lines
                    .take(100)
                    .any(|line| line.starts_with('{') && is_one_object(&line));
        Ok(Self {
            path,
            is_lines,
            mode,
        })
    }

    /// The same file as a document, in which a value may span lines, if that is worth a try.
    pub fn as_document(&self) -> Option<Self> {
        let is_small = self.path.metadata().ok()?.len() <= MAX_DOCUMENT_BYTES;
        (self.is_lines && is_small && self.mode == Mode::FailFast).then(|| Self {
            path: self.path.clone(),
            is_lines: false,
            mode: self.mode,
        })
    }

    /// Gives each row to `add`, on all cores, and then what each part of the file has made to `finish`, in order.
    pub fn each<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, Row) -> Walked + Sync,
        mut finish: impl FnMut(T) -> PolarsResult<()>,
    ) -> PolarsResult<()> {
        if !self.is_lines {
            polars_ensure!(self.path.metadata()?.len() <= MAX_DOCUMENT_BYTES, ComputeError: "a JSON document may hold 1 GiB. Write it as JSON lines");
            let bytes = std::fs::read(&self.path)?;
            let text = in_utf8(&bytes, 1)?;
            let mut made = T::default();
            let read = document(text, |cursor| add(&mut made, Row::Value(cursor)));
            read.map_err(|fault| self.explain(text, 1, fault))?;
            return finish(made);
        }
        let mut file = BufReader::new(File::open(&self.path)?);
        let mut line = 1;
        loop {
            try_raise_polars_abort();
            let mut blocks = Vec::new();
            for _ in 0..2 * rayon::current_num_threads() {
                let mut block = Vec::new();
                file.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)?;
                file.read_until(b'\n', &mut block)?;
                if block.is_empty() {
                    break;
                }
                let count = memchr::memchr_iter(b'\n', &block).count();
                blocks.push((block, line));
                line += count;
            }
            if blocks.is_empty() {
                return Ok(());
            }
            let parts = blocks
                .par_iter()
                .map(|(block, line)| self.lines(block, *line, &add));
            for part in parts.collect::<Vec<_>>() {
                finish(part?)?;
            }
        }
    }

    fn lines<T: Default>(
        &self,
        block: &[u8],
        first_line: usize,
        add: &impl Fn(&mut T, Row) -> Walked,
    ) -> PolarsResult<T> {
        let mut made = T::default();
        for (line, number) in in_utf8(block, first_line)?.lines().zip(first_line..) {
            let mut cursor = Cursor::new(line);
            cursor.is_odd = !line.starts_with('{');
            if cursor.peek().is_none() {
                continue;
            }
            let read = if self.mode != Mode::FailFast && !is_one_object(line) {
                add(&mut made, Row::Malformed(line, number))
            } else {
                add(&mut made, Row::Value(&mut cursor)).and_then(|()| match cursor.peek() {
                    None => Ok(()),
                    Some(_) => cursor.fault(Problem::Expected("the end of the line")),
                })
            };
            read.map_err(|fault| self.explain(line, number, fault))?;
        }
        Ok(made)
    }

    fn explain(&self, text: &str, first_line: usize, Fault(at, problem): Fault) -> PolarsError {
        let before = &text[..text.floor_char_boundary(at)];
        let line = first_line + before.matches('\n').count();
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let advice = match self.is_lines {
            true => ". Set `mode` to DROPMALFORMED to leave such lines out",
            false => "",
        };
        match problem {
            Problem::Expected(what) => {
                polars_err!(ComputeError: "it is not valid JSON: expected {what} at line {line} column {column}{advice}")
            }
            Problem::TooDeep => polars_err!(ComputeError: "JSON may nest {MAX_DEPTH} deep"),
            Problem::TooManyKeys => too_many_keys(),
        }
    }
}

pub fn too_many_keys() -> PolarsError {
    polars_err!(ComputeError: "its rows have too many different keys to be columns: at most {MAX_KEYS}, and fewer if each row has few of them. Write each key as a value in a row of its own")
}

fn in_utf8(bytes: &[u8], first_line: usize) -> PolarsResult<&str> {
    str::from_utf8(bytes).map_err(|why| {
        let line = first_line + memchr::memchr_iter(b'\n', &bytes[..why.valid_up_to()]).count();
        polars_err!(ComputeError: "line {line} is not valid UTF-8. Mend it, or set `encoding`")
    })
}

fn document<'a>(text: &'a str, mut row: impl FnMut(&mut Cursor<'a>) -> Walked) -> Walked {
    let mut cursor = Cursor::new(text);
    let mut row = |cursor: &mut Cursor<'a>| {
        try_raise_polars_abort();
        row(cursor)
    };
    while let Some(next) = cursor.peek() {
        match next {
            b'[' => cursor.items(&mut row)?,
            b'{' => row(&mut cursor)?,
            _ => return cursor.fault(Problem::Expected("an object or an array")),
        }
        cursor.take(b',');
    }
    Ok(())
}
