//! A workbook's sheet. It is written out as CSV, so that its title, header and types are found in the same way.

use std::fs::File;
use std::io::{BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use calamine::{Data, Ods, Reader, Sheets, Xls, Xlsb, Xlsx};
use chrono::NaiveTime;
use polars::prelude::*;

use crate::options::Options;
use crate::source::unreadable;
use crate::{csv, staging, suggestion_or_choices};

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// Counting the empty ones, since one far corner makes a sheet of billions.
const MAX_CELLS: u64 = 100_000_000;

type Cell = ((u32, u32), String);

pub fn read(files: &[(&str, &Path)], options: &Options) -> PolarsResult<Vec<Option<LazyFrame>>> {
    let as_csv = |(name, path): &(&str, &Path)| {
        let write = |out: &mut dyn Write| write_csv(cells(name, path, options.get("sheet"))?, out);
        let copy = staging::identity(path)
            .and_then(|identity| staging::copy((identity, "sheet", options.get("sheet")), write));
        copy.map_err(|why| unreadable(name, &why))
    };
    let copies = files.iter().map(as_csv).collect::<PolarsResult<Vec<_>>>()?;
    let mut options = options.clone();
    options.set("sep", ",".into());
    options.set("encoding", "utf-8".into());
    csv::read(
        &files
            .iter()
            .zip(&copies)
            .map(|((name, _), copy)| (*name, copy.as_path()))
            .collect::<Vec<_>>(),
        &options,
    )
}

fn failed(why: impl std::fmt::Display) -> PolarsError {
    polars_err!(ComputeError: "it is not a workbook that can be opened: {why}")
}

fn open(path: &Path) -> PolarsResult<Sheets<BufReader<File>>> {
    let file = || File::open(path).map(BufReader::new);
    if !staging::start_of(path, 2)?.starts_with(b"PK") {
        return Ok(Sheets::Xls(Xls::new(file()?).map_err(failed)?));
    }
    let mut archive = ::zip::ZipArchive::new(file()?).map_err(failed)?;
    let too_large =
        || polars_err!(ComputeError: "a workbook may unpack to 1 GiB. Save the sheet as CSV");
    if archive
        .decompressed_size()
        .is_some_and(|size| size > u128::from(MAX_UNPACKED_BYTES))
    {
        return Err(too_large());
    }
    // The sizes that it states may be false.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(failed)?;
        let mut room = part.size().min(MAX_UNPACKED_BYTES);
        staging::for_each_block(part, |block| {
            room.checked_sub(block.len() as u64)
                .map(|left| room = left)
                .ok_or_else(too_large)
        })?;
    }
    Ok(match () {
        () if archive.index_for_name("xl/workbook.bin").is_some() => {
            Sheets::Xlsb(Xlsb::new(file()?).map_err(failed)?)
        }
        () if archive.index_for_name("content.xml").is_some() => {
            Sheets::Ods(Ods::new(file()?).map_err(failed)?)
        }
        () => Sheets::Xlsx(Xlsx::new(file()?).map_err(failed)?),
    })
}

fn cells(name: &str, path: &Path, wanted: Option<&str>) -> PolarsResult<Vec<Cell>> {
    let mut workbook = open(path)?;
    let names = workbook.sheet_names();
    let sheet = match wanted {
        Some(wanted) => names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()).ok_or_else(|| {
            polars_err!(ComputeError: "it has no sheet `{wanted}`.{}", suggestion_or_choices(wanted, names.iter().map(String::as_str)))
        })?,
        None => names.first().ok_or_else(|| failed("it has no sheet"))?,
    };
    if wanted.is_none() && names.len() > 1 {
        eprintln!(
            "Read the sheet `{sheet}` of `{name}`. The option `sheet` chooses another: {}.",
            names[1..].join(", ")
        );
    }
    let read = || {
        let Sheets::Xlsx(workbook) = &mut workbook else {
            let range = workbook.worksheet_range(sheet).map_err(failed)?;
            let (top, left) = range.start().unwrap_or_default();
            return Ok(range
                .used_cells()
                .map(|(row, column, value)| ((top + row as u32, left + column as u32), text(value)))
                .collect());
        };
        let (mut reader, mut cells) = (
            workbook.worksheet_cells_reader(sheet).map_err(failed)?,
            Vec::new(),
        );
        while let Some(cell) = reader.next_cell().map_err(failed)? {
            cells.push((cell.get_position(), text(&cell.get_value().clone().into())));
        }
        Ok(cells)
    };
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(failed("its sheet is damaged")))
}

fn text(value: &Data) -> String {
    match value {
        // Excel itself keeps 15 digits, and what lies past them is noise.
        Data::Float(number) if number.fract() == 0.0 && number.abs() < 1e15 => number.to_string(),
        Data::Float(number) => format!("{:?}", format!("{number:.14e}").parse().unwrap_or(*number)),
        Data::DateTime(moment) => match moment.as_datetime() {
            _ if moment.is_duration() || moment.as_f64() < 1.0 => {
                let seconds = (moment.as_f64() * 86_400.0).round() as i64;
                format!(
                    "{}{:02}:{:02}:{:02}",
                    if seconds < 0 { "-" } else { "" },
                    seconds.abs() / 3600,
                    seconds.abs() / 60 % 60,
                    seconds.abs() % 60
                )
            }
            Some(moment) if moment.time() == NaiveTime::MIN => moment.date().to_string(),
            Some(moment) => moment.to_string(),
            None => value.to_string(),
        },
        other => other.to_string(),
    }
}

/// Each row stays on the line of its own number, so that a message can name it.
fn write_csv(mut cells: Vec<Cell>, out: &mut dyn Write) -> PolarsResult<()> {
    cells.retain(|(_, text)| !text.is_empty());
    cells.sort_by_key(|(place, _)| *place);
    let columns = || cells.iter().map(|((_, column), _)| *column);
    let (Some(left), Some(right), Some(((last, _), _))) =
        (columns().min(), columns().max(), cells.last())
    else {
        return Ok(());
    };
    polars_ensure!((u64::from(*last) + 1) * u64::from(right - left + 1) <= MAX_CELLS, ComputeError: "a sheet may span {MAX_CELLS} cells. Clear its far corner, or save it as CSV");
    let mut line = 0;
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        out.write_all(
            &b"\n".repeat((row[0].0.0 - std::mem::replace(&mut line, row[0].0.0)) as usize),
        )?;
        let mut at = left;
        for ((_, column), text) in row {
            out.write_all(&b",".repeat((column - std::mem::replace(&mut at, *column)) as usize))?;
            csv::write_field(text.as_bytes(), out)?;
        }
        out.write_all(&b",".repeat((right - at) as usize))?;
    }
    Ok(out.write_all(b"\n")?)
}
