//! JSON: an array of objects, one object, or an object on each line. Every row counts towards the types.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor};
use std::path::Path;

use polars::prelude::*;
use serde::de::IgnoredAny;

use crate::location::absolute;
use crate::staging;

const MAX_DEPTH: usize = 64;
/// A document is parsed in memory. Lines are not, and may be any number.
const MAX_DOCUMENT_BYTES: u64 = 1 << 30;

pub fn read(path: &Path) -> PolarsResult<Option<LazyFrame>> {
    let decoded = staging::evident_encoding(&staging::start_of(path, 200)?)
        .map(|encoding| staging::decoded(path, encoding))
        .transpose()?;
    let path = decoded.as_deref().unwrap_or(path);
    let mut lines = BufReader::new(std::io::Read::take(File::open(path)?, 16 << 20)).split(b'\n');
    let Some(first) = lines
        .find(|line| !line.as_ref().is_ok_and(|line| line.trim_ascii().is_empty()))
        .transpose()?
    else {
        return Ok(None);
    };
    let is_object = first.trim_ascii_start().starts_with(b"{");
    let is_lines = is_object && first.trim_ascii_end().ends_with(b"}");
    polars_ensure!(is_lines || path.metadata()?.len() <= MAX_DOCUMENT_BYTES, ComputeError: "a JSON document may hold 1 GiB. Write it as JSON lines");
    check_depth(path)?;
    let frame = match is_lines {
        true => LazyJsonLineReader::new(absolute(&free_of_wildcards(path)?)?)
            .with_infer_schema_length(None)
            .finish(),
        false => {
            let text = std::fs::read(path)?;
            let array = if is_object {
                [b"[", &text[..], b"]"].concat()
            } else {
                text
            };
            JsonReader::new(Cursor::new(array))
                .infer_schema_len(None)
                .finish()
                .map(IntoLazy::lazy)
        }
    };
    frame
        .and_then(|mut frame| frame.collect_schema().map(|_| Some(frame)))
        .map_err(|why| syntax_error(path).unwrap_or(why))
}

/// polars takes this reader's path as a pattern.
fn free_of_wildcards(path: &Path) -> PolarsResult<std::path::PathBuf> {
    if !crate::listing::is_glob(&path.to_string_lossy()) {
        return Ok(path.into());
    }
    staging::copy((staging::identity(path)?, "plain name"), |out| {
        Ok(std::io::copy(&mut File::open(path)?, out).map(drop)?)
    })
}

/// Parsers recurse, so this comes first.
fn check_depth(path: &Path) -> PolarsResult<()> {
    let (mut depth, mut in_text, mut is_escaped) = (0_usize, false, false);
    staging::for_each_block(File::open(path)?, |block| {
        for byte in block {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = in_text,
                b'"' => in_text ^= true,
                b'[' | b'{' if !in_text => depth += 1,
                b']' | b'}' if !in_text => depth = depth.saturating_sub(1),
                _ => {}
            }
            polars_ensure!(depth <= MAX_DEPTH, ComputeError: "JSON may nest {MAX_DEPTH} deep");
        }
        Ok(())
    })
}

/// polars' own errors give no line.
fn syntax_error(path: &Path) -> Option<PolarsError> {
    let mut values = serde_json::Deserializer::from_reader(BufReader::new(File::open(path).ok()?))
        .into_iter::<IgnoredAny>();
    values
        .find_map(Result::err)
        .map(|why| polars_err!(ComputeError: "it is not valid JSON: {why}"))
}
