//! A workbook's sheet. It is written out as CSV, so that its title and header are found in the same way.
//!
//! Cells of text are put in quotes, and no others, so each cell keeps its own type.

use std::fs::File;
use std::io::{BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};
use chrono::NaiveTime;
use polars::prelude::*;

use crate::catalog::same_name;
use crate::options::Options;
use crate::source::unreadable;
use crate::{csv, staging, suggestion_or_choices};

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// Counting the empty ones, since one far corner makes a sheet of billions.
const MAX_CELLS: u64 = 100_000_000;

const OLE_MAGIC: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];

/// Its row and column, and its field as CSV.
type Cell = ((u32, u32), Vec<u8>);

pub fn read(
    files: &[(&str, &Path)],
    options: &Options,
    declared: &[Field],
    notices: &mut Vec<String>,
) -> PolarsResult<Vec<Option<LazyFrame>>> {
    // Many programs export text under the name `.xls`, since Excel opens it.
    let start = staging::start_of(files[0].1, 512)?;
    if !start.starts_with(b"PK") && !start.starts_with(&OLE_MAGIC) {
        let name = files[0].0;
        polars_ensure!(!start.trim_ascii_start().starts_with(b"<") && !staging::is_html(&start), ComputeError: "`{name}` is text in HTML or XML, and not a workbook. Open it in Excel, and save it as .xlsx or CSV");
        notices.push(format!(
            "`{name}` is text, and not a workbook, so it is read as CSV."
        ));
        return csv::read(files, csv::Origin::Text, options, declared, notices);
    }
    let mut copies = Vec::new();
    for (name, path) in files {
        let mut as_csv = || {
            let mut workbook =
                catch_unwind(|| open(path)).unwrap_or_else(|_| Err(failed("it is damaged")))?;
            let sheet = choose_sheet(&workbook, name, options.get("sheet"), notices)?;
            let key = (staging::identity(path)?, "sheet", &sheet);
            staging::copy(key, |out| write_csv(cells(&mut workbook, &sheet)?, out))
        };
        copies.push(as_csv().map_err(|why| unreadable(name, &why))?);
    }
    let mut options = options.clone();
    for (name, value) in [
        ("sep", ","),
        ("quote", "\""),
        ("escape", ""),
        ("encoding", "utf-8"),
    ] {
        options.set(name, value.into());
    }
    let names = files.iter().map(|(name, _)| *name);
    let copies: Vec<_> = names
        .zip(copies.iter().map(|copy| copy.as_path()))
        .collect();
    csv::read(&copies, csv::Origin::Workbook, &options, declared, notices)
}

fn failed(why: impl std::fmt::Display) -> PolarsError {
    polars_err!(ComputeError: "it is not a workbook that can be opened: {why}")
}

fn open(path: &Path) -> PolarsResult<Sheets<BufReader<File>>> {
    let file = || File::open(path).map(BufReader::new);
    if !staging::start_of(path, 2)?.starts_with(b"PK") {
        let mark: Vec<_> = "EncryptedPackage"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let bytes = staging::start_of(path, MAX_UNPACKED_BYTES)?;
        polars_ensure!(memchr::memmem::find(&bytes, &mark).is_none(), ComputeError: "it is protected by a password. Save a copy without one");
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

/// Without the option, the first sheet of cells that is not hidden.
fn choose_sheet(
    workbook: &Sheets<BufReader<File>>,
    name: &str,
    wanted: Option<&str>,
    notices: &mut Vec<String>,
) -> PolarsResult<String> {
    let sheets = workbook.sheets_metadata().iter();
    let sheets: Vec<_> = sheets
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .collect();
    let names = || sheets.iter().map(|sheet| sheet.name.as_str());
    if let Some(wanted) = wanted {
        let found = names().find(|name| same_name(name, wanted));
        let unknown = || polars_err!(ComputeError: "it has no sheet `{wanted}`.{}", suggestion_or_choices(wanted, names()));
        return found.map(str::to_owned).ok_or_else(unknown);
    }
    let shown = sheets
        .iter()
        .find(|sheet| sheet.visible == SheetVisible::Visible);
    let sheet = shown
        .or(sheets.first())
        .ok_or_else(|| failed("it has no sheet of cells"))?;
    let others: Vec<_> = names().filter(|name| *name != sheet.name).collect();
    if !others.is_empty() {
        notices.push(format!(
            "Read the sheet `{}` of `{name}`. The option `sheet` chooses another: {}.",
            sheet.name,
            others.join(", ")
        ));
    }
    Ok(sheet.name.clone())
}

fn cells(workbook: &mut Sheets<BufReader<File>>, sheet: &str) -> PolarsResult<Vec<Cell>> {
    let read = || {
        let Sheets::Xlsx(workbook) = workbook else {
            let range = workbook.worksheet_range(sheet).map_err(failed)?;
            let (top, left) = range.start().unwrap_or_default();
            return Ok(range
                .used_cells()
                .map(|(row, column, value)| {
                    ((top + row as u32, left + column as u32), field(value))
                })
                .collect());
        };
        let (mut reader, mut cells) = (
            workbook.worksheet_cells_reader(sheet).map_err(failed)?,
            Vec::new(),
        );
        while let Some(cell) = reader.next_cell().map_err(failed)? {
            cells.push((cell.get_position(), field(&cell.get_value().clone().into())));
        }
        Ok(cells)
    };
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(failed("its sheet is damaged")))
}

fn field(value: &Data) -> Vec<u8> {
    let mut field = Vec::new();
    match value {
        Data::String(text) if !text.is_empty() => {
            drop(csv::write_quoted(text.as_bytes(), &mut field))
        }
        other => field = text(other).into_bytes(),
    }
    field
}

fn text(value: &Data) -> String {
    match value {
        Data::Float(number) if number.fract() == 0.0 && number.abs() <= 2_f64.powi(53) => {
            number.to_string()
        }
        // Excel itself keeps 15 digits, and what lies past them is noise.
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
            out.write_all(text)?;
        }
        out.write_all(&b",".repeat((right - at) as usize))?;
    }
    Ok(out.write_all(b"\n")?)
}
