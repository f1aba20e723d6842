//! The formats that can be read, and how a file shows its own.

use polars::prelude::*;

use crate::suggestion_or_choices;

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Format {
    Parquet,
    Csv,
    Json,
    Arrow,
    Excel,
}

/// Each name is also an extension.
const FORMATS: &[(&str, Format)] = &[
    ("parquet", Format::Parquet),
    ("csv", Format::Csv),
    ("tsv", Format::Csv),
    ("json", Format::Json),
    ("jsonl", Format::Json),
    ("ndjson", Format::Json),
    ("arrow", Format::Arrow),
    ("ipc", Format::Arrow),
    ("feather", Format::Arrow),
    ("excel", Format::Excel),
    ("xlsx", Format::Excel),
    ("xlsm", Format::Excel),
    ("xlsb", Format::Excel),
    ("ods", Format::Excel),
];

impl Format {
    pub fn asked(name: &str) -> PolarsResult<Self> {
        polars_ensure!(!name.eq_ignore_ascii_case("delta"), ComputeError: "a Delta table cannot be read here. Export it as Parquet first");
        let names = FORMATS.iter().map(|(name, _)| *name);
        let unknown = || polars_err!(ComputeError: "the format `{name}` is not supported.{}", suggestion_or_choices(name, names));
        Self::named(name).ok_or_else(unknown)
    }

    fn named(name: &str) -> Option<Self> {
        FORMATS
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, format)| *format)
    }

    pub fn by_extension(file: &str) -> Option<Self> {
        file.rsplit('.')
            .find(|part| {
                !["gz", "zst", "zip"]
                    .iter()
                    .any(|packing| part.eq_ignore_ascii_case(packing))
            })
            .and_then(Self::named)
    }

    /// An `.xls` is as often text as it is a workbook.
    pub fn by_content(start: &[u8]) -> Self {
        match start.trim_ascii_start() {
            [b'P', b'A', b'R', b'1', ..] => Self::Parquet,
            [b'A', b'R', b'R', b'O', b'W', b'1', ..] | [0xff, 0xff, 0xff, 0xff, ..] => Self::Arrow,
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Excel,
            [b'{', ..] | [b'[', b'{' | b']' | b'\n' | b'\r' | b' ', ..] => Self::Json,
            _ => Self::Csv,
        }
    }
}
