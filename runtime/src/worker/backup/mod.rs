//! Keeps a copy of every frame and view on disk, from which the next worker brings them back.
//!
//! The manifest is written before a request is answered, and the frames behind it. So a frame may be missing after a
//! sudden death, but is never out of date.

pub mod codec;
pub mod values;
mod writer;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use oxbook_data::catalog::{Entry, Parameters, Table};
use oxbook_data::{Source, remote};
use oxbook_wire::{BACKUP_MB, BACKUP_VARIABLE, Failure, Recovered};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use self::writer::{Copy, Writer};
use super::variables::Variables;
use super::{catalog, failure};

/// The backup never leaves less of the disk free than this.
const SPARE_BYTES: u64 = 256 << 20;

#[derive(Default, Serialize, Deserialize)]
struct Manifest {
    records: Vec<Record>,
    session: Session,
}

/// What SQL has been told, beside its tables.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Session {
    functions: Vec<String>,
    constants: Parameters,
    database: String,
    settings: BTreeMap<String, String>,
    declared: oxbook_data::session::Session,
}

#[derive(Clone, Serialize, Deserialize)]
struct Record {
    name: String,
    binding: Binding,
    content: Content,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Binding {
    View,
    DataFrame,
    LazyFrame,
}

#[derive(Clone, Serialize, Deserialize)]
enum Content {
    Rows(PathBuf),
    Plan(PathBuf),
    Files(Source),
    Query {
        sql: String,
        is_polars: bool,
        columns: Vec<String>,
        parameters: Parameters,
        database: String,
    },
    /// Why there is no copy.
    Unsaved(String),
}

struct Saved {
    serial: u64,
    record: Record,
    copy: Option<Arc<Copy>>,
}

pub struct Backup {
    folder: PathBuf,
    writer: Writer,
    saved: Vec<Saved>,
    session: Session,
}

impl Backup {
    pub fn start() -> Self {
        let folder = std::env::var_os(BACKUP_VARIABLE).unwrap_or_default().into();
        Self {
            folder,
            writer: Writer::start(),
            saved: Vec::new(),
            session: Session::default(),
        }
    }

    fn manifest(&self) -> PathBuf {
        self.folder.join("manifest.json")
    }

    /// Follows the catalog.
    pub fn update(&mut self, variables: &Variables) {
        let catalog = catalog();
        let (entries, functions) = (
            catalog.entries(),
            catalog.function_names().map(Into::into).collect(),
        );
        let session = Session {
            functions,
            constants: catalog.constants().clone(),
            database: catalog.warehouse().current_database().into(),
            settings: remote::settings(),
            declared: catalog.session.clone(),
        };
        if entries
            .iter()
            .map(|entry| entry.serial)
            .eq(self.saved.iter().map(|saved| saved.serial))
            && session == self.session
        {
            return;
        }
        let is_current = |saved: &Saved| entries.iter().any(|entry| entry.serial == saved.serial);
        let outdated: Vec<_> = self
            .saved
            .extract_if(.., |saved| !is_current(saved))
            .collect();
        for entry in &entries[self.saved.len()..] {
            let binding = match (entry.is_variable, variables.is_lazy(&entry.name)) {
                (false, _) => Binding::View,
                (true, false) => Binding::DataFrame,
                (true, true) => Binding::LazyFrame,
            };
            let (content, copy) = self.save(entry, &outdated);
            let record = Record {
                name: entry.name.clone(),
                binding,
                content,
            };
            self.saved.push(Saved {
                serial: entry.serial,
                record,
                copy,
            });
        }
        drop(catalog);
        self.session.clone_from(&session);
        let manifest = Manifest {
            records: self
                .saved
                .iter()
                .map(|saved| saved.record.clone())
                .collect(),
            session,
        };
        // An old manifest must not outlast a failure to write the new one.
        let _ = fs::remove_file(self.manifest());
        let written = serde_json::to_vec(&manifest)
            .map_err(Into::into)
            .and_then(|text| fs::write(self.manifest(), text));
        if let Err(why) = written {
            eprintln!(
                "Frames will not survive a crash, because {} cannot be written: {why}.",
                self.folder.display()
            );
        }
        self.writer.wait_briefly();
    }

    fn save(&self, entry: &Entry, outdated: &[Saved]) -> (Content, Option<Arc<Copy>>) {
        let plan = match entry.table.clone() {
            Table::Files(source) => return (Content::Files(source), None),
            Table::Query {
                sql,
                is_polars,
                columns,
                parameters,
                database,
            } => {
                return (
                    Content::Query {
                        sql,
                        is_polars,
                        columns,
                        parameters,
                        database,
                    },
                    None,
                );
            }
            Table::Frame(frame) => frame.logical_plan,
        };
        let mut copies = self
            .saved
            .iter()
            .chain(outdated)
            .filter_map(|saved| saved.copy.as_ref());
        let copy = match copies.find(|copy| copy.holds(&plan)) {
            Some(same) => same.clone(),
            None => {
                let copy = Arc::new(Copy::new(self.folder.join(super::results::new_id()), plan));
                if let Some(why) = self.refusal(copy.bytes) {
                    if !outdated
                        .iter()
                        .any(|old| old.record.name == entry.name && old.copy.is_none())
                    {
                        eprintln!(
                            "`{}` will not survive a crash of the worker: {why}.",
                            entry.name
                        );
                    }
                    return (Content::Unsaved(why), None);
                }
                self.writer.write(&copy);
                copy
            }
        };
        (
            if copy.rows().is_some() {
                Content::Rows
            } else {
                Content::Plan
            }(copy.path.clone()),
            Some(copy),
        )
    }

    fn refusal(&self, bytes: u64) -> Option<String> {
        let mut copies: Vec<_> = self
            .saved
            .iter()
            .filter_map(|saved| saved.copy.as_deref())
            .collect();
        copies.sort_by_key(|copy| &copy.path);
        copies.dedup_by_key(|copy| &copy.path);
        let (used, limit, size) = (
            copies.iter().map(|copy| copy.bytes).sum::<u64>(),
            BACKUP_MB.get(),
            bytes.div_ceil(1 << 20),
        );
        if used + bytes > limit.saturating_mul(1 << 20) {
            return Some(format!(
                "its {size} MiB are past the backup's limit of {limit} MiB in all. `%%configure` sets backup_mb"
            ));
        }
        let needed = bytes + self.writer.pending_bytes() + SPARE_BYTES;
        (free_bytes(&self.folder)? < needed)
            .then(|| format!("the temporary folder's disk has no room for its {size} MiB"))
    }

    /// Binds what an earlier worker saved: its views, and those of its variables that are `wanted`.
    pub fn recover(&mut self, wanted: &[String], variables: &mut Variables) -> Recovered {
        let manifest = fs::read(self.manifest())
            .ok()
            .and_then(|text| serde_json::from_slice(&text).ok());
        let Manifest {
            records,
            session:
                Session {
                    functions,
                    constants,
                    database,
                    settings,
                    declared,
                },
        } = manifest.unwrap_or_default();
        settings
            .iter()
            .for_each(|(key, value)| _ = remote::set(key, value));
        catalog().session = declared;
        for (name, value) in constants {
            catalog().set_constant(&name, Some(value));
        }
        // It may have been dropped, and then the default serves.
        let _ = catalog().warehouse_mut().use_database(&database);
        let mut recovered = Recovered::default();
        recovered.lost.extend(
            functions
                .into_iter()
                .map(|name| (name, "register this SQL function again".into())),
        );
        for record in records
            .into_iter()
            .filter(|record| record.binding == Binding::View || wanted.contains(&record.name))
        {
            match failure::catch(|| {
                self.bind(record.clone(), variables)
                    .map_err(|why| Failure::new("Error", why))
            }) {
                Err(why) => recovered.lost.push((record.name, why.message)),
                Ok(()) if record.binding == Binding::View => recovered.views.push(record.name),
                Ok(()) => recovered.frames.push(record.name),
            }
        }
        let is_used = |path: &PathBuf| {
            self.saved
                .iter()
                .filter_map(|saved| saved.copy.as_ref())
                .any(|copy| copy.path == *path)
        };
        let files = fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|file| file.path());
        files
            .filter(|path| !is_used(path))
            .for_each(|path| drop(fs::remove_file(path)));
        recovered
    }

    fn bind(&mut self, record: Record, variables: &mut Variables) -> Result<(), String> {
        let (table, copy) = match record.content.clone() {
            Content::Unsaved(why) => return Err(why),
            Content::Files(source) => (Table::Files(source), None),
            Content::Query {
                sql,
                is_polars,
                columns,
                parameters,
                database,
            } => (
                Table::Query {
                    sql,
                    is_polars,
                    columns,
                    parameters,
                    database,
                },
                None,
            ),
            Content::Rows(path) | Content::Plan(path) => {
                let shared = self
                    .saved
                    .iter()
                    .filter_map(|saved| saved.copy.clone())
                    .find(|copy| copy.path == path);
                let read = || read(&path, matches!(record.content, Content::Rows(_)));
                let copy = shared.map_or_else(
                    || read().map(|plan| Arc::new(Copy::new(path.clone(), plan))),
                    Ok,
                )?;
                (Table::Frame(Box::new(copy.plan.clone().into())), Some(copy))
            }
        };
        match (
            record.binding,
            table,
            copy.as_ref().and_then(|copy| copy.rows()),
        ) {
            (Binding::DataFrame, _, Some(rows)) => {
                drop(variables.set(&record.name, Some(Box::new(rows.clone()))))
            }
            (Binding::LazyFrame, Table::Frame(frame), _) => {
                drop(variables.set(&record.name, Some(frame)))
            }
            (_, table, _) => catalog().create_view(&record.name, table),
        }
        // With no serial, the next update writes the manifest again, and finds the copy by its content.
        self.saved.push(Saved {
            serial: 0,
            record,
            copy,
        });
        Ok(())
    }
}

fn read(path: &Path, is_rows: bool) -> Result<DslPlan, String> {
    let mut file = BufReader::new(File::open(path).map_err(|_| writer::why_missing(path))?);
    let plan = match is_rows {
        true => DataFrame::deserialize_from_reader(&mut file).map(|rows| rows.lazy().logical_plan),
        false => oxbook_plan::read(&mut file),
    };
    plan.map_err(|why| format!("its copy cannot be read: {why}"))
}

fn free_bytes(folder: &Path) -> Option<u64> {
    use std::os::fd::AsRawFd;
    let folder = File::open(folder).ok()?;
    // SAFETY: zeros are a valid `statvfs`, and the descriptor is open.
    let (status, disk) = unsafe {
        let mut disk: libc::statvfs = std::mem::zeroed();
        (libc::fstatvfs(folder.as_raw_fd(), &mut disk), disk)
    };
    // The fields are narrower on macOS.
    #[allow(clippy::unnecessary_cast)]
    (status == 0).then(|| (disk.f_bavail as u64).saturating_mul(disk.f_frsize as u64))
}
