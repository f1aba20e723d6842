//! `%run`, `%load` and `%%writefile`. Their paths are relative to the notebook's folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use oxbook_wire::Failure;
use serde_json::Value;

use super::{Requester, Session, usage};

const MAX_BYTES: u64 = 256 << 20;
const MAX_LOADED_BYTES: u64 = 1 << 20;
const MAX_DEPTH: usize = 16;

fn read(path: &Path, max_bytes: u64) -> Result<String, Failure> {
    let unreadable = |why: &dyn std::fmt::Display| {
        Failure::new("Error", format!("cannot read {}: {why}", path.display()))
    };
    match fs::metadata(path).map_err(|why| unreadable(&why))? {
        found if !found.is_file() => Err(unreadable(&"it is not a file")),
        found if found.len() > max_bytes => Err(unreadable(&format!(
            "it is past the limit of {} MiB",
            max_bytes >> 20
        ))),
        _ => Ok(fs::read_to_string(path)
            .map_err(|why| unreadable(&why))?
            .trim_start_matches('\u{feff}')
            .into()),
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The text that takes the place of a `%load` cell.
pub fn loaded(path: &Path) -> Result<String, Failure> {
    let opening = if has_extension(path, "sql") {
        "%%sql\n--"
    } else {
        "//"
    };
    Ok(format!(
        "{opening} %load {}\n{}",
        path.display(),
        read(path, MAX_LOADED_BYTES)?
    ))
}

/// The code cells of a file, each with its number.
fn cells(path: &Path) -> Result<Vec<(usize, String)>, Failure> {
    let text = read(path, MAX_BYTES)?;
    if !has_extension(path, "ipynb") {
        return Ok(vec![(
            1,
            if has_extension(path, "sql") {
                format!("%%sql\n{text}")
            } else {
                text
            },
        )]);
    }
    let damaged = |why: &dyn std::fmt::Display| {
        Failure::new(
            "Error",
            format!("{} is not a notebook: {why}", path.display()),
        )
    };
    let notebook: Value = serde_json::from_str(&text).map_err(|why| damaged(&why))?;
    if let Some(language) = notebook["metadata"]["kernelspec"]["language"]
        .as_str()
        .filter(|name| !name.eq_ignore_ascii_case("rust"))
    {
        return Err(usage(format!(
            "{} is written in {language}. `%run` takes an oxbook notebook.",
            path.display()
        )));
    }
    let source = |cell: &Value| match &cell["source"] {
        Value::Array(lines) => lines.iter().filter_map(Value::as_str).collect(),
        text => text.as_str().unwrap_or_default().to_owned(),
    };
    let cells = (1..).zip(
        notebook["cells"]
            .as_array()
            .ok_or_else(|| damaged(&"it has no cells"))?,
    );
    Ok(cells
        .filter(|(_, cell)| cell["cell_type"] == "code")
        .map(|(number, cell)| (number, source(cell)))
        .collect())
}

impl Session {
    /// Within another `%run`, the path is first tried from that file's folder. As in Synapse, `.ipynb` may be left off.
    pub(super) fn run_file(&mut self, given: &Path, audience: &Requester) -> Result<(), Failure> {
        let beside = self
            .running
            .last()
            .and_then(|outer| Some(outer.parent()?.join(given)));
        let mut choices = beside
            .into_iter()
            .chain([given.into()])
            .flat_map(|path| [path.clone(), path.with_added_extension("ipynb")]);
        let path = choices.find(|path| path.is_file()).unwrap_or(given.into());
        let cells = cells(&path)?;
        let identity = path.canonicalize().unwrap_or(path);
        if self.running.contains(&identity) {
            return Err(usage(format!(
                "{} would run itself without end.",
                given.display()
            )));
        }
        if self.running.len() == MAX_DEPTH {
            return Err(usage(format!("`%run` may nest {MAX_DEPTH} deep.")));
        }
        self.running.push(identity);
        let outcome = cells.iter().try_for_each(|(number, code)| {
            self.run_text(code, audience).map_err(|failure| {
                failure.with_detail(format!("In cell {number} of {}.", given.display()))
            })
        });
        self.running.pop();
        outcome
    }
}

/// Writes all or nothing, and says what it did.
pub fn write(path: &Path, append: bool, content: &str) -> Result<String, Failure> {
    let action = match (path.exists(), append) {
        (false, _) => "Writing",
        (true, false) => "Overwriting",
        (true, true) => "Appending to",
    };
    let write = || {
        // A link is followed, not replaced.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let earlier = fs::metadata(&path).ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return Err(io::Error::other("it is not a file"));
        }
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder)?;
        if let Some(earlier) = earlier {
            draft.as_file().set_permissions(earlier.permissions())?;
            if append {
                io::copy(&mut File::open(&path)?, &mut draft)?;
            }
        }
        draft.write_all(content.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    write()
        .map_err(|why| Failure::new("Error", format!("cannot write {}: {why}", path.display())))?;
    Ok(format!("{action} {}\n", path.display()))
}
