//! `oxbook sql`: one `%%sql` cell, with a terminal for its notebook.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use oxbook_magics::SqlCell;
use oxbook_wire::{Failure, Output, PLAIN_ROWS, ROWS, Request, Resume};

use super::say;
use crate::installation::{Installation, write_whole};
use crate::interrupt::Interrupt;
use crate::jupyter::{Audience, Stdio};
use crate::scratch::Scratch;
use crate::secrets;
use crate::worker::{Death, Supervisor};

const USAGE: u8 = 2;

#[derive(clap::Args)]
#[command(override_usage = "oxbook sql [--rows N] [--picture FILE] [FLAGS] QUERY")]
pub struct Arguments {
    /// The query, or - to read it from standard input, and the flags of %%sql: -q, --export FILE, --dialect polars,
    /// --chart TYPE and its options.
    ///
    /// `--rows N` prints that many rows, and not 100. `--picture FILE` is where a chart goes, as a PNG
    #[arg(required = true, allow_hyphen_values = true, value_name = "QUERY")]
    words: Vec<String>,
}

#[derive(Default)]
struct Terminal {
    picture: OnceLock<String>,
}

impl Audience for Terminal {
    /// Standard output is for the result alone.
    fn print(&self, _: Stdio, text: String) {
        let _ = std::io::stderr().write_all(text.as_bytes());
    }

    fn show(&self, output: Output) {
        let (Output::Value(bundle)
        | Output::Display { bundle, .. }
        | Output::Update { bundle, .. }) = output;
        let text = |mime_type| bundle.data.get(mime_type).and_then(|text| text.as_str());
        text("text/plain").into_iter().for_each(say);
        text("image/png")
            .into_iter()
            .for_each(|png| drop(self.picture.set(png.into())));
    }

    fn ask(&self, _: String, _: bool) -> Resume {
        Err("there is nobody to ask".into())
    }
}

struct Job {
    cell: SqlCell,
    rows: u64,
    picture: Option<PathBuf>,
}

/// Removes an option that only this command has, and gives its value.
fn take(words: &mut Vec<String>, option: &str) -> Result<Option<String>, String> {
    let Some(place) = words
        .iter()
        .position(|word| word.split('=').next() == Some(option))
    else {
        return Ok(None);
    };
    match words.remove(place).split_once('=') {
        Some((_, value)) => Ok(Some(value.into())),
        None if place < words.len() => Ok(Some(words.remove(place))),
        None => Err(format!("`{option}` needs a value after it.")),
    }
}

fn job(mut words: Vec<String>) -> Result<Job, String> {
    let rows = take(&mut words, "--rows")?
        .map_or(Ok(ROWS.get()), |rows| rows.parse())
        .map_err(|_| "`--rows` takes a whole number.")?;
    let picture = take(&mut words, "--picture")?.map(PathBuf::from);
    let is_flag = |word: &String| {
        word.len() > 1 && word.starts_with('-') && !word.contains(char::is_whitespace)
    };
    let mut query = match words.first() {
        Some(first) if !is_flag(first) => words.remove(0),
        _ => words
            .pop()
            .filter(|last| !is_flag(last))
            .ok_or("Give a query, before the flags or after them.")?,
    };
    if query == "-" {
        query.clear();
        std::io::stdin()
            .read_to_string(&mut query)
            .map_err(|why| format!("The query cannot be read: {why}."))?;
    }
    let parts = words
        .iter()
        .flat_map(|word| word.splitn(if word.starts_with("--") { 2 } else { 1 }, '='));
    let flags = shlex::try_join(parts).map_err(|why| why.to_string())?;
    let command =
        oxbook_magics::parse(&format!("%%sql {flags}\n")).map_err(|why| why.to_string())?;
    match command.last() {
        oxbook_magics::Command::Sql(cell) if !cell.text.trim().is_empty() => {
            Err("Put the whole query in one pair of quotes.".into())
        }
        oxbook_magics::Command::Sql(cell) if cell.chart.is_some() == picture.is_some() => Ok(Job {
            cell: SqlCell {
                text: query,
                first_line: 1,
                ..(**cell).clone()
            },
            rows,
            picture,
        }),
        _ => Err("`--chart TYPE` and `--picture FILE` go together.".into()),
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Job {
        cell,
        rows,
        picture,
    } = match job(arguments.words) {
        Ok(job) => job,
        Err(why) => {
            eprintln!("oxbook: {why}");
            return Ok(ExitCode::from(USAGE));
        }
    };
    let (scratch, terminal, text) = (
        Scratch::create()?,
        Arc::new(Terminal::default()),
        cell.text.clone(),
    );
    let mut worker = Supervisor::start(
        Installation::find()?,
        scratch.path(),
        None,
        Interrupt::default(),
    )?;
    let settings = [ROWS, PLAIN_ROWS].map(|setting| Request::SetEnvironment {
        name: setting.variable.into(),
        value: rows.to_string(),
    });
    for request in settings.into_iter().chain([Request::Sql(Box::new(cell))]) {
        if let Err(failure) = worker
            .ask(&request, &(terminal.clone() as _))
            .unwrap_or_else(|Death(cause)| Err(cause))
        {
            let Failure {
                message, detail, ..
            } = secrets::mask_failure(failure, &text);
            eprintln!(
                "{}",
                format!("oxbook: {message}\n{}", detail.unwrap_or_default()).trim_end()
            );
            return Ok(ExitCode::FAILURE);
        }
    }
    if let Some(file) = picture {
        write_whole(
            &std::path::absolute(file)?,
            &BASE64.decode(terminal.picture.get().context("`-q` draws no chart")?)?,
        )?;
    }
    Ok(ExitCode::SUCCESS)
}
