//! CSV as people save it.
//!
//! `sniff`, `header` and `footer` find the table from the first and last rows. `survey` then reads every row, so that no
//! late surprise can fail a query or turn into NULL, and `decide` settles the types. polars scans a clean file as it is,
//! and any other from a tidy copy. When oxbook itself runs the plan, `reader` takes polars' place for a clean file.

mod decide;
mod footer;
mod header;
mod opened;
mod reader;
mod records;
mod report;
mod sample;
mod scan;
mod separator;
mod sniff;
mod stops;
mod survey;
mod surveyed;
mod value;

use std::path::Path;

use polars::prelude::*;

use self::opened::Opened;
use self::report::Report;
use self::survey::Column;
pub use self::surveyed::known_rows;
pub(crate) use self::surveyed::with_own_readers;
pub(crate) use self::value::iso_timestamp;
use crate::options::Options;
use crate::source::unreadable;

/// What the text was made from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Text,
    /// Its cells have types. Those that hold text are in quotes, and no others are.
    Workbook,
}

/// Gives a frame for each file, or `None` for an empty one. The files share their columns' types.
///
/// The columns take the names of those that are `declared`, and are read so that they can be converted to their types.
pub fn read(
    files: &[(&str, &Path)],
    origin: Origin,
    options: &Options,
    declared: &[Field],
    notices: &mut Vec<String>,
) -> PolarsResult<Vec<Option<LazyFrame>>> {
    let mut report = Report::default();
    let mut columns = PlIndexMap::<String, Column>::default();
    let mut opened = Vec::new();
    for (name, path) in files {
        let file = Opened::new(path, origin, options, declared);
        let file = file.map_err(|why| unreadable(name, &why))?;
        if let Some(file) = &file {
            report.add_file(file, (files.len() > 1).then_some(name))?;
            for (name, column) in file.names.iter().zip(&file.survey.columns) {
                let all = columns.entry(name.clone()).or_insert(Column::UNSEEN);
                all.append(column);
            }
        }
        opened.push(file);
    }
    let first_misfit = |name: &str| {
        let mut each = opened.iter().zip(files);
        each.find_map(|(file, (file_name, _))| {
            let file = file.as_ref()?;
            let index = file.names.iter().position(|own| own == name)?;
            let (offset, _) = file.survey.columns[index].misfit.as_ref()?;
            report::line(file, *offset, (files.len() > 1).then_some(file_name)).ok()
        })
    };
    let first = opened.iter().flatten().next();
    let rules = decide::Rules {
        separator: first.map_or(b',', |file| file.layout.dialect.separator),
        options,
        declared,
        first_misfit: &first_misfit,
    };
    let choices = rules.choices(&columns, &mut report)?;
    let choices: PlHashMap<_, _> = columns.keys().zip(choices).collect();
    let mut frames = Vec::new();
    for (file, (name, _)) in opened.iter().zip(files) {
        let scan = |file: &Opened| {
            let own: Vec<_> = file.names.iter().map(|name| choices[name]).collect();
            scan::scan(file, &own, options)
        };
        let frame = file.as_ref().map(scan).transpose();
        frames.push(frame.map_err(|why| unreadable(name, &why))?);
    }
    notices.extend(report.into_notice(files[0].0));
    Ok(frames)
}

pub fn write_quoted(text: &[u8], out: &mut dyn std::io::Write) -> std::io::Result<()> {
    for piece in text.split(|byte| *byte == b'"') {
        out.write_all(b"\"")?;
        out.write_all(piece)?;
        out.write_all(b"\"")?;
    }
    Ok(())
}
