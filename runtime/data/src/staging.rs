//! Working copies of files: downloaded, unpacked, decoded or tidied. Plans may point to them, so they last as long as the kernel.

use std::collections::BTreeMap;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use encoding_rs::Encoding;
use polars::prelude::*;
use polars_error::abort::try_raise_polars_abort;

/// Names the folder for them, which the kernel removes when it ends.
const SCRATCH_VARIABLE: &str = "OXBOOK_SCRATCH";
/// Real tables shrink some tens of times. A file that is packed tighter than this is made to fill a disk.
const MAX_RATIO: u64 = 1_000;
const LEAST_SUSPECT_BYTES: u64 = 256 << 20;

pub fn folder() -> PathBuf {
    std::env::var_os(SCRATCH_VARIABLE).map_or_else(std::env::temp_dir, PathBuf::from)
}

/// Changes when the file does.
pub fn identity(path: &Path) -> PolarsResult<impl Hash + use<>> {
    let found = path.metadata()?;
    polars_ensure!(found.is_file(), ComputeError: "it is not a file");
    Ok((path.to_owned(), found.len(), found.modified()?))
}

pub fn digest(key: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish()
}

/// The copy for `key`, which `fill` writes unless that has been done.
pub fn copy(
    key: impl Hash,
    fill: impl FnOnce(&mut dyn Write) -> PolarsResult<()>,
) -> PolarsResult<PathBuf> {
    static MADE: Mutex<BTreeMap<u64, PathBuf>> = Mutex::new(BTreeMap::new());
    let (key, made) = (digest(key), || {
        MADE.lock().unwrap_or_else(PoisonError::into_inner)
    });
    if let Some(path) = made().get(&key).filter(|path| path.exists()) {
        return Ok(path.clone());
    }
    let mut file = BufWriter::with_capacity(
        1 << 20,
        tempfile::Builder::new()
            .prefix("copy-")
            .tempfile_in(folder())?,
    );
    fill(&mut file)?;
    let (_, path) = file
        .into_inner()
        .map_err(|failed| failed.into_error())?
        .keep()
        .map_err(|failed| failed.error)?;
    made().insert(key, path.clone());
    Ok(path)
}

pub fn start_of(path: &Path, bytes: u64) -> PolarsResult<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(bytes).read_to_end(&mut start)?;
    Ok(start)
}

/// Passes on a reader's bytes in blocks, and then an empty one. An interrupt is noticed between them.
pub fn for_each_block(
    mut source: impl Read,
    mut take: impl FnMut(&[u8]) -> PolarsResult<()>,
) -> PolarsResult<()> {
    let mut block = vec![0; 1 << 20];
    loop {
        try_raise_polars_abort();
        let count = source.read(&mut block)?;
        take(&block[..count])?;
        if count == 0 {
            return Ok(());
        }
    }
}

/// How many more bytes a compressed file may give.
pub struct Room(u64);

impl Room {
    pub fn for_unpacking(path: &Path) -> PolarsResult<Self> {
        Ok(Self(
            (path.metadata()?.len() * MAX_RATIO).max(LEAST_SUSPECT_BYTES),
        ))
    }

    pub fn copy(&mut self, source: impl Read, out: &mut dyn Write) -> PolarsResult<()> {
        for_each_block(source, |block| {
            polars_ensure!(block.len() as u64 <= self.0, ComputeError: "it unpacks to over {MAX_RATIO} times its size. Unpack it yourself, if that is right");
            self.0 -= block.len() as u64;
            Ok(out.write_all(block)?)
        })
    }
}

/// The file itself, unless it is gzip or zstd.
pub fn unpacked(path: &Path) -> PolarsResult<PathBuf> {
    let identity = identity(path)?;
    let source: Box<dyn Read> = match start_of(path, 6)?[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(File::open(path)?)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Box::new(zstd::Decoder::new(File::open(path)?)?),
        [b'B', b'Z', b'h', _, b'1', b'A'] | [0xfd, b'7', b'z', ..] | [b'7', b'z', 0xbc, ..] => {
            polars_bail!(ComputeError: "it is compressed with bzip2, xz or 7-Zip. Unpack it, or use gzip, zstd or zip")
        }
        _ => return Ok(path.into()),
    };
    copy((identity, "unpacked"), |out| {
        Room::for_unpacking(path)?.copy(source, out)
    })
}

/// Whether it is a web page, which is what a link to a file often leads to.
pub fn is_html(start: &[u8]) -> bool {
    let text = start
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(start)
        .trim_ascii_start();
    ["<!doctype html", "<html", "<table"].iter().any(|opening| {
        let own = text.get(..opening.len());
        own.is_some_and(|own| own.eq_ignore_ascii_case(opening.as_bytes()))
    })
}

/// The encoding that a byte-order mark shows, or the zeros of UTF-16 without one.
pub fn evident_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        start
            .iter()
            .take(200)
            .skip(parity)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    let is_most = |count: usize| count * 4 > start.len().min(200);
    match Encoding::for_bom(start) {
        Some((encoding, _)) => Some(encoding),
        None if is_most(zeros(1)) && zeros(0) == 0 => Some(encoding_rs::UTF_16LE),
        None if is_most(zeros(0)) && zeros(1) == 0 => Some(encoding_rs::UTF_16BE),
        None => None,
    }
}

/// The text in UTF-8, with no byte-order mark.
pub fn decoded(path: &Path, encoding: &'static Encoding) -> PolarsResult<PathBuf> {
    copy((identity(path)?, encoding.name()), |out| {
        let (mut decoder, mut text) = (encoding.new_decoder_with_bom_removal(), String::new());
        for_each_block(File::open(path)?, |block| {
            text.clear();
            text.reserve(block.len() * 3 + 16);
            let (_, _, is_malformed) = decoder.decode_to_string(block, &mut text, block.is_empty());
            polars_ensure!(!is_malformed, ComputeError: "it is not valid {}. Set the option `encoding`", encoding.name());
            Ok(out.write_all(text.as_bytes())?)
        })
    })
}
