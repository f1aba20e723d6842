//! Splits a file into records and fields.

use std::borrow::Cow;
use std::fs::File;
use std::os::unix::fs::FileExt;

use polars_error::abort::try_raise_polars_abort;

use super::stops::{self, RUN};

pub const MAX_RECORD_BYTES: usize = 16 << 20;
pub const MAX_COLUMNS: usize = 20_000;
/// Stands for the quote where there is none. No text holds it.
pub const NO_QUOTE: u8 = 0;
const BLOCK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Dialect {
    pub separator: u8,
    pub quote: u8,
    /// What may stand before a quote within quotes, beside a second quote.
    pub escape: Option<u8>,
    pub comment: Option<u8>,
}

/// Why a file cannot be read on, and at which byte.
pub struct Fault(pub u64, pub Problem);

pub enum Problem {
    OpenQuote,
    TooLong,
    TooWide,
    NotUtf8,
    Ragged { fields: usize, width: usize },
    Io(std::io::Error),
}

#[derive(Clone, Copy)]
struct Span {
    start: usize,
    end: usize,
    is_quoted: bool,
}

pub struct Record<'a> {
    pub offset: u64,
    pub bytes: &'a [u8],
    spans: &'a [Span],
    dialect: Dialect,
    has_break: bool,
    /// Whether polars might split it otherwise.
    pub is_odd: bool,
}

impl Record<'_> {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// A field as it is written, without its outer quotes. Past the last there are only empty ones.
    #[inline]
    pub fn raw(&self, place: usize) -> &[u8] {
        self.spans
            .get(place)
            .map_or(&[], |span| &self.bytes[span.start..span.end])
    }

    #[inline]
    pub fn is_quoted(&self, index: usize) -> bool {
        self.spans.get(index).is_some_and(|span| span.is_quoted)
    }

    /// Whether a field in quotes holds a line break.
    #[inline]
    pub fn has_break(&self) -> bool {
        self.has_break
    }

    /// A field's text. Its line breaks are the same whichever system saved the file.
    pub fn text(&self, place: usize) -> Cow<'_, [u8]> {
        let (raw, Dialect { quote, escape, .. }) = (self.raw(place), self.dialect);
        if !self.is_quoted(place)
            || memchr::memchr3(quote, b'\r', escape.unwrap_or(quote), raw).is_none()
        {
            return raw.into();
        }
        let (mut text, mut bytes) = (
            Vec::with_capacity(raw.len()),
            raw.iter().copied().peekable(),
        );
        while let Some(byte) = bytes.next() {
            text.push(match byte {
                b'\r' => bytes.next_if_eq(&b'\n').unwrap_or(b'\n'),
                _ if byte == quote => bytes.next_if_eq(&quote).unwrap_or(quote),
                _ if Some(byte) == escape => bytes
                    .next_if(|next| *next == quote || *next == byte)
                    .unwrap_or(byte),
                _ => byte,
            });
        }
        text.into()
    }

    /// How many fields there are up to the last that is not blank.
    #[inline]
    pub fn extent(&self) -> usize {
        (0..self.len())
            .rfind(|place| !self.raw(*place).trim_ascii().is_empty())
            .map_or(0, |last| last + 1)
    }
}

pub struct Records<'a> {
    file: &'a File,
    dialect: Dialect,
    buffer: Vec<u8>,
    /// The place in the file of the buffer's first byte.
    base: u64,
    at: usize,
    has_ended: bool,
    spans: Vec<Span>,
    has_break: bool,
    /// The bytes at which a bare field ends, or needs a second look.
    stops: [u8; 4],
}

impl<'a> Records<'a> {
    pub fn new(file: &'a File, dialect: Dialect, offset: u64) -> Self {
        let stops = [dialect.separator, dialect.quote, b'\n', b'\r'];
        Self {
            file,
            dialect,
            buffer: Vec::new(),
            base: offset,
            at: 0,
            has_ended: false,
            spans: Vec::new(),
            has_break: false,
            stops,
        }
    }

    /// Where the next record starts.
    pub fn offset(&self) -> u64 {
        self.base + self.at as u64
    }

    pub fn read(&mut self) -> Result<Option<Record<'_>>, Fault> {
        loop {
            if self.has_ended && self.at == self.buffer.len() {
                return Ok(None);
            }
            let offset = self.offset();
            match self.split().map_err(|problem| Fault(offset, problem))? {
                Some((length, is_odd)) => {
                    self.at += length;
                    let bytes = &self.buffer[self.at - length..self.at];
                    return Ok(Some(Record {
                        offset,
                        bytes,
                        spans: &self.spans,
                        dialect: self.dialect,
                        has_break: self.has_break,
                        is_odd,
                    }));
                }
                None => self.refill().map_err(|problem| Fault(offset, problem))?,
            }
        }
    }

    fn refill(&mut self) -> Result<(), Problem> {
        try_raise_polars_abort();
        self.buffer.drain(..self.at);
        (self.base, self.at) = (self.offset(), 0);
        let kept = self.buffer.len();
        if kept >= MAX_RECORD_BYTES {
            return Err(Problem::TooLong);
        }
        self.buffer.resize(kept + BLOCK_BYTES.max(kept), 0);
        let count = self
            .file
            .read_at(&mut self.buffer[kept..], self.base + kept as u64)
            .map_err(Problem::Io)?;
        self.buffer.truncate(kept + count);
        self.has_ended = count == 0;
        Ok(())
    }

    /// The next record's length, and whether it is odd. `None` means that more of the file is needed.
    fn split(&mut self) -> Result<Option<(usize, bool)>, Problem> {
        let (
            bytes,
            Dialect {
                separator,
                quote,
                comment,
                ..
            },
        ) = (&self.buffer[self.at..], self.dialect);
        let (mut at, mut is_odd) = (0, false);
        self.spans.clear();
        self.has_break = false;
        if comment.is_some() && bytes.first() == comment.as_ref() {
            let end = memchr::memchr2(b'\n', b'\r', bytes)
                .filter(|end| end + 1 < bytes.len())
                .map(|end| end + 1 + usize::from(bytes[end..].starts_with(b"\r\n")))
                .or(self.has_ended.then_some(bytes.len()));
            return Ok(end.map(|end| (end, true)));
        }
        // Fields with no quote need no second look.
        'plain: for (run, next) in bytes.as_chunks::<RUN>().0.iter().enumerate() {
            let mut found = stops::bits(next, self.stops);
            while found != 0 {
                let end = run * RUN + found.trailing_zeros() as usize;
                found &= found - 1;
                if bytes[end] == quote || bytes[end] == b'\r' || self.spans.len() == MAX_COLUMNS {
                    break 'plain;
                }
                self.spans.push(Span {
                    start: at,
                    end,
                    is_quoted: false,
                });
                at = end + 1;
                if bytes[end] != separator {
                    return Ok(Some((at, false)));
                }
            }
        }
        loop {
            let mut span = Span {
                start: at,
                end: at,
                is_quoted: false,
            };
            loop {
                at += stops::span_before(&bytes[at..], self.stops);
                span.end = at;
                if bytes.get(at) != Some(&quote) {
                    break;
                }
                is_odd |= at > span.start;
                if bytes[span.start..at].iter().any(|byte| *byte != b' ') {
                    at += 1;
                    continue;
                }
                let Some((close, after)) = self.closing_quote(bytes, at + 1, &mut is_odd) else {
                    return if self.has_ended {
                        Err(Problem::OpenQuote)
                    } else {
                        Ok(None)
                    };
                };
                if bytes
                    .get(after)
                    .is_none_or(|next| [separator, b'\n', b'\r'].contains(next))
                {
                    span = Span {
                        start: at + 1,
                        end: close,
                        is_quoted: true,
                    };
                    let text = &bytes[span.start..span.end];
                    let has_break = memchr::memchr2(b'\n', b'\r', text).is_some();
                    self.has_break |= has_break;
                    is_odd |=
                        after > close + 1 || text.is_empty() || has_break && text.contains(&b'\r');
                    at = after;
                    break;
                }
                // Text follows the closing quote, so the quotes were part of it.
                (at, is_odd) = (at + 1, true);
            }
            if self.spans.len() == MAX_COLUMNS {
                return Err(Problem::TooWide);
            }
            self.spans.push(span);
            match (bytes.get(at), bytes.get(at + 1)) {
                (Some(byte), _) if *byte == separator => at += 1,
                (Some(b'\n'), _) => return Ok(Some((at + 1, is_odd))),
                (Some(b'\r'), Some(b'\n')) => return Ok(Some((at + 2, is_odd))),
                (_, None) if !self.has_ended => return Ok(None),
                (Some(_), _) => return Ok(Some((at + 1, true))),
                (None, _) => return Ok(Some((at, is_odd))),
            }
        }
    }

    /// The place of the quote that closes a field, and of what follows it and any spaces.
    fn closing_quote(
        &self,
        bytes: &[u8],
        mut at: usize,
        is_odd: &mut bool,
    ) -> Option<(usize, usize)> {
        let Dialect {
            quote,
            escape,
            separator,
            ..
        } = self.dialect;
        loop {
            at += memchr::memchr2(quote, escape.unwrap_or(quote), bytes.get(at..)?)?;
            if bytes[at] == quote && bytes.get(at + 1) != Some(&quote) {
                return Some((
                    at,
                    at + 1
                        + bytes[at + 1..]
                            .iter()
                            .take_while(|byte| **byte == b' ' && separator != b' ')
                            .count(),
                ));
            }
            *is_odd |= bytes[at] != quote;
            at += 2;
        }
    }
}
