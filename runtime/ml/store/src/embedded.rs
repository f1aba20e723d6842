//! A folder: records in `workspace.sqlite`, content in `files`.
//!
//! A file is whole before the transaction that refers to it begins, so a kill at any moment leaves every version whole.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::TransactionBehavior::{self, Deferred, Immediate};
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Params, Row, params};

use crate::backend::Backend;
use crate::error::{ensure, error};
use crate::files::Blob;
use crate::{Entries, Error, Kind, Result, Run, Status, Version};

const FORMAT: i32 = 1;
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"oxbk");
const DATABASE: &str = "workspace.sqlite";
const FILES: &str = "files";
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// Each call connects afresh, so nothing is held between cells, and a folder that was removed or upgraded is noticed.
pub struct Embedded {
    /// Absolute, in case the process changes directory.
    folder: PathBuf,
    /// As the user wrote it.
    name: String,
}

impl Embedded {
    pub fn open(folder: &Path) -> Result<Self> {
        let name = folder.display().to_string();
        ensure!(
            !name.trim().is_empty(),
            "the workspace's name is empty. Give it one"
        );
        let folder = fs::create_dir_all(folder).and_then(|()| std::path::absolute(folder));
        let folder = folder
            .map_err(|why| error!("cannot make the folder `{name}` for the workspace: {why}"))?;
        let store = Self { folder, name };
        store.create_if_blank().map_err(|why| store.explain(&why))?;
        store.transact(Deferred, |_| Ok(()))?;
        Ok(store)
    }

    fn connect(&self, flags: OpenFlags) -> rusqlite::Result<Connection> {
        let database = Connection::open_with_flags(
            self.folder.join(DATABASE),
            flags | OpenFlags::SQLITE_OPEN_READ_WRITE,
        )?;
        database.busy_timeout(BUSY_TIMEOUT)?;
        Ok(database)
    }

    fn create_if_blank(&self) -> rusqlite::Result<()> {
        let is_blank = |database: &Connection| {
            Ok::<_, rusqlite::Error>(pragma(database, "schema_version")? == 0)
        };
        let mut database = self.connect(OpenFlags::SQLITE_OPEN_CREATE)?;
        if !is_blank(&database)? {
            return Ok(());
        }
        let transaction = database.transaction_with_behavior(Immediate)?;
        // Another kernel may have created it while this one waited for the lock.
        if is_blank(&transaction)? {
            transaction.execute_batch(include_str!("schema.sql"))?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", FORMAT)?;
        }
        transaction.commit()
    }

    /// A writer must be `Immediate`: SQLite waits for a lock at the start of a transaction, but not midway.
    fn transact<T>(
        &self,
        lock: TransactionBehavior,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T> {
        let (name, explain) = (&self.name, |why| self.explain(&why));
        let mut database = self.connect(OpenFlags::empty()).map_err(explain)?;
        let transaction = database.transaction_with_behavior(lock).map_err(explain)?;
        let is_ours = pragma(&transaction, "application_id").map_err(explain)? == APPLICATION_ID;
        ensure!(
            is_ours,
            "`{name}` holds a {DATABASE} that is not an oxbook workspace. Choose another folder"
        );
        let format = pragma(&transaction, "user_version").map_err(explain)?;
        ensure!(
            format <= FORMAT,
            "the workspace `{name}` has format {format}, and this oxbook reads up to {FORMAT}. Update oxbook"
        );
        let outcome = work(&transaction).map_err(explain)?;
        transaction.commit().map_err(explain)?;
        Ok(outcome)
    }

    fn explain(&self, why: &rusqlite::Error) -> Error {
        let cause = match why.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => {
                format!("another program has locked it for {BUSY_TIMEOUT:?}. Try again")
            }
            Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => {
                format!("its {DATABASE} is damaged. Restore it, or choose another folder")
            }
            Some(ErrorCode::CannotOpen) => {
                format!(
                    "its {DATABASE} is gone, or out of reach. Check the folder, and open it again"
                )
            }
            _ => why.to_string(),
        };
        error!("cannot use the workspace `{}`: {cause}", self.name)
    }

    fn write_file(&self, content: &Blob) -> Result<()> {
        // Writes nothing into a folder that is no longer a workspace of this format.
        self.transact(Deferred, |_| Ok(()))?;
        content
            .write_into(&self.folder.join(FILES))
            .map_err(|why| error!("cannot write to `{}`: {why}", self.name))
    }

    fn read_file(&self, digest: &str) -> Result<Vec<u8>> {
        fs::read(self.folder.join(FILES).join(digest))
            .map_err(|why| error!("`{}/{FILES}/{digest}`: {why}", self.name))
    }
}

impl Backend for Embedded {
    fn location(&self) -> String {
        format!("the folder `{}`", self.name)
    }

    fn add_version(&self, kind: Kind, draft: &Version, content: &Blob) -> Result<u32> {
        self.write_file(content)?;
        self.transact(Immediate, |database| {
            let number = match find_version(database, kind, &draft.name, None)? {
                Some(latest) if draft.repeats(kind, &latest) => return Ok(latest.number),
                Some(latest) => latest.number.saturating_add(1),
                None => 1,
            };
            let Version {
                name,
                created,
                description,
                rows,
                digest,
                ..
            } = draft;
            let row = params![
                stored(kind),
                name,
                number,
                created,
                description,
                rows,
                digest
            ];
            database.execute("INSERT INTO versions VALUES (?, ?, ?, ?, ?, ?, ?)", row)?;
            Ok(number)
        })
    }

    fn version(&self, kind: Kind, name: &str, number: Option<u32>) -> Result<Option<Version>> {
        self.transact(Deferred, |database| {
            find_version(database, kind, name, number)
        })
    }

    fn versions(&self, kind: Kind) -> Result<Vec<Version>> {
        self.transact(Deferred, |database| {
            database
                .prepare("SELECT * FROM versions WHERE kind = ?")?
                .query_map([stored(kind)], read_version)?
                .collect()
        })
    }

    fn content(&self, _: Kind, version: &Version) -> Result<Vec<u8>> {
        self.read_file(&version.digest)
    }

    fn add_run(&self, draft: &Run) -> Result<String> {
        let id = uuid::Uuid::new_v4().simple().to_string();
        self.transact(Immediate, |database| {
            let Run {
                experiment,
                name,
                parent,
                status,
                started,
                ended,
                ..
            } = draft;
            let row = params![id, experiment, name, parent, status.name(), started, ended];
            database.execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, NULL)", row)?;
            write_entries(database, &id, &draft.entries)
        })?;
        Ok(id)
    }

    fn log(&self, id: &str, entries: &Entries) -> Result<()> {
        self.transact(Immediate, |database| write_entries(database, id, entries))
    }

    fn end_run(&self, id: &str, status: Status, ended: i64) -> Result<()> {
        let update = "UPDATE runs SET status = ?, ended = ? WHERE id = ?";
        self.transact(Immediate, |database| {
            database
                .execute(update, (status.name(), ended, id))
                .map(drop)
        })
    }

    fn set_model(&self, id: &str, model: &Blob) -> Result<()> {
        self.write_file(model)?;
        let update = "UPDATE runs SET model_digest = ? WHERE id = ?";
        self.transact(Immediate, |database| {
            database.execute(update, (&model.digest, id)).map(drop)
        })
    }

    fn model(&self, _: &str, digest: &str) -> Result<Vec<u8>> {
        self.read_file(digest)
    }

    fn run(&self, id: &str) -> Result<Option<Run>> {
        Ok(self
            .transact(Deferred, |database| {
                read_runs(database, "SELECT * FROM runs WHERE id = ?", [id])
            })?
            .pop())
    }

    fn runs(&self, experiment: Option<&str>) -> Result<Vec<Run>> {
        let query = "SELECT * FROM runs WHERE experiment = coalesce(?, experiment)";
        self.transact(Deferred, |database| {
            read_runs(database, query, [experiment])
        })
    }
}

fn pragma(database: &Connection, name: &str) -> rusqlite::Result<i32> {
    database.pragma_query_value(None, name, |row| row.get(0))
}

fn stored(kind: Kind) -> &'static str {
    match kind {
        Kind::Dataset => "dataset",
        Kind::Model => "model",
    }
}

fn find_version(
    database: &Connection,
    kind: Kind,
    name: &str,
    number: Option<u32>,
) -> rusqlite::Result<Option<Version>> {
    let query = "SELECT * FROM versions WHERE kind = ? AND name = ? AND number = coalesce(?, number) ORDER BY number DESC";
    database
        .query_row(query, (stored(kind), name, number), read_version)
        .optional()
}

fn read_version(row: &Row) -> rusqlite::Result<Version> {
    Ok(Version {
        name: row.get("name")?,
        number: row.get("number")?,
        created: row.get("created")?,
        description: row.get("description")?,
        rows: row.get("row_count")?,
        digest: row.get("digest")?,
    })
}

fn write_entries(database: &Connection, id: &str, entries: &Entries) -> rusqlite::Result<()> {
    let mut insert = database.prepare("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)")?;
    for (kind, texts) in [("parameter", &entries.parameters), ("tag", &entries.tags)] {
        texts
            .iter()
            .try_for_each(|(key, value)| insert.execute((id, kind, key, value)).map(drop))?;
    }
    entries
        .metrics
        .iter()
        .try_for_each(|(key, value)| insert.execute((id, "metric", key, value)).map(drop))
}

fn read_entries(database: &Connection, id: &str) -> rusqlite::Result<Entries> {
    let mut query =
        database.prepare_cached("SELECT kind, key, value FROM entries WHERE run = ?")?;
    let (mut rows, mut entries) = (query.query([id])?, Entries::default());
    while let Some(row) = rows.next()? {
        let key: String = row.get("key")?;
        match row.get::<_, String>("kind")?.as_str() {
            "metric" => _ = entries.metrics.insert(key, row.get("value")?),
            "parameter" => _ = entries.parameters.insert(key, row.get("value")?),
            _ => _ = entries.tags.insert(key, row.get("value")?),
        }
    }
    Ok(entries)
}

fn read_runs(
    database: &Connection,
    query: &str,
    values: impl Params,
) -> rusqlite::Result<Vec<Run>> {
    let read = |row: &Row| {
        let (id, status): (String, String) = (row.get("id")?, row.get("status")?);
        Ok(Run {
            experiment: row.get("experiment")?,
            name: row.get("name")?,
            parent: row.get("parent")?,
            status: Status::ALL
                .into_iter()
                .find(|known| known.name() == status)
                .unwrap_or_default(),
            started: row.get("started")?,
            ended: row.get("ended")?,
            model: row.get("model_digest")?,
            entries: read_entries(database, &id)?,
            id,
        })
    };
    database.prepare(query)?.query_map(values, read)?.collect()
}
