//! A separator of several bytes, such as `||`. The rest of the reader sees a copy of the file with one byte in its place.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;

use polars::prelude::*;
use polars_error::abort::try_raise_polars_abort;

use super::records::MAX_RECORD_BYTES;
use crate::options::Options;
use crate::staging;

/// ASCII's group separator.
const STAND_IN: u8 = 0x1d;

pub fn in_one_byte(path: PathBuf, options: &Options) -> PolarsResult<(PathBuf, Options)> {
    let mut options = options.clone();
    let separator = match options.get("sep") {
        Some(text) if text != "tab" => text.replace("\\t", "\t"),
        _ => String::new(),
    };
    if separator.len() <= 1 {
        return Ok((path, options));
    }
    polars_ensure!(!separator.contains(['\r', '\n']), ComputeError: "the option `sep` cannot hold a line break");
    let quote = options.quote()?;
    let escape = options.character("escape")?;
    let key = (staging::identity(&path)?, &separator, quote, escape);
    let copy = staging::copy(key, |out| {
        let mut file = BufReader::new(File::open(&path)?);
        let mut line = Vec::new();
        let mut is_quoted = false;
        loop {
            try_raise_polars_abort();
            line.clear();
            let mut limited = file.by_ref().take(MAX_RECORD_BYTES as u64);
            if limited.read_until(b'\n', &mut line)? == 0 {
                return Ok(());
            }
            polars_ensure!(!line.contains(&STAND_IN), ComputeError: "it holds the control character 1D, so `sep` must be one ASCII character");
            let mut field_start = 0;
            let mut written = 0;
            let mut at = 0;
            while let Some(&byte) = line.get(at) {
                at += 1;
                if is_quoted {
                    let is_doubled = byte == quote && line.get(at) == Some(&quote);
                    if is_doubled || Some(byte) == escape && byte != quote {
                        at += 1;
                    } else if byte == quote {
                        is_quoted = false;
                    }
                } else if line[at - 1..].starts_with(separator.as_bytes()) {
                    out.write_all(&line[written..at - 1])?;
                    out.write_all(&[STAND_IN])?;
                    at += separator.len() - 1;
                    written = at;
                    field_start = at;
                } else if byte == b'\r' {
                    field_start = at;
                } else if byte == quote {
                    is_quoted = line[field_start..at - 1].iter().all(|byte| *byte == b' ');
                }
            }
            out.write_all(&line[written..])?;
        }
    })?;
    options.set("sep", char::from(STAND_IN).into());
    Ok((copy, options))
}
