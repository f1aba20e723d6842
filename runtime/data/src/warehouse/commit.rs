//! Makes a write all or nothing: a table is built as a hidden draft, and then changes places with the old one.
//!
//! A lock on the warehouse's folder is held to swap a table or to list one, and never while rows are computed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const DRAFTS: &str = ".drafts";
const ASIDE: &str = ".aside-";

/// Released when it is dropped, or when the process dies.
pub struct Lock(#[expect(dead_code, reason = "it is held, not read")] File);

impl Lock {
    pub fn on(warehouse: &Path) -> io::Result<Self> {
        let folder = File::open(warehouse)?;
        folder.lock()?;
        Ok(Self(folder))
    }
}

pub struct Draft {
    /// Locked, which tells it from one that a dead worker left.
    holder: (tempfile::TempDir, File),
}

impl Draft {
    pub fn new(warehouse: &Path, _: &Lock) -> io::Result<Self> {
        let drafts = warehouse.join(DRAFTS);
        fs::create_dir_all(&drafts)?;
        for abandoned in drafts.read_dir()?.flatten().map(|entry| entry.path()) {
            if File::open(&abandoned).is_ok_and(|folder| folder.try_lock().is_ok()) {
                let _ = fs::remove_dir_all(abandoned);
            }
        }
        let holder = tempfile::tempdir_in(drafts)?;
        let lock = File::open(holder.path())?;
        lock.lock()?;
        fs::create_dir(holder.path().join("table"))?;
        Ok(Self {
            holder: (holder, lock),
        })
    }

    pub fn table(&self) -> PathBuf {
        self.spare("table")
    }

    /// A place for a working file, which is no part of the table.
    pub fn spare(&self, name: &str) -> PathBuf {
        self.holder.0.path().join(name)
    }

    pub fn commit(&self, table: &Path, _: &Lock) -> io::Result<()> {
        sync_folders(&self.table())?;
        if !table.exists() {
            fs::rename(self.table(), table)?;
        } else if exchange(&self.table(), table).is_err() {
            // Some file systems cannot exchange. If this is cut off midway, `mend` puts the old table back.
            fs::rename(table, aside(table))?;
            fs::rename(self.table(), table)?;
            fs::rename(aside(table), self.spare("old"))?;
        }
        File::open(table.parent().unwrap_or(table))?.sync_all()
    }
}

fn aside(table: &Path) -> PathBuf {
    table.with_file_name(format!(
        "{ASIDE}{}",
        table.file_name().unwrap_or_default().to_string_lossy()
    ))
}

/// Undoes, or finishes, any swap in `database` that was cut off.
pub fn mend(database: &Path, _: &Lock) {
    for entry in database.read_dir().into_iter().flatten().flatten() {
        if let Some(table) = entry
            .file_name()
            .to_string_lossy()
            .strip_prefix(ASIDE)
            .map(|name| database.join(name))
        {
            let _ = if table.exists() {
                fs::remove_dir_all(entry.path())
            } else {
                fs::rename(entry.path(), table)
            };
        }
    }
}

fn sync_folders(folder: &Path) -> io::Result<()> {
    folder
        .read_dir()?
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_dir())
        .try_for_each(|inner| sync_folders(&inner))?;
    File::open(folder)?.sync_all()
}

fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    let [a, b] = [a, b].map(|path| std::ffi::CString::new(path.as_os_str().as_encoded_bytes()));
    let (a, b) = (a?, b?);
    // SAFETY: both are C strings.
    #[cfg(target_os = "linux")]
    let status = unsafe {
        libc::renameat2(
            libc::AT_FDCWD,
            a.as_ptr(),
            libc::AT_FDCWD,
            b.as_ptr(),
            libc::RENAME_EXCHANGE,
        )
    };
    // SAFETY: both are C strings.
    #[cfg(target_os = "macos")]
    let status = unsafe { libc::renamex_np(a.as_ptr(), b.as_ptr(), libc::RENAME_SWAP) };
    if status == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swap_that_was_cut_off_is_undone() {
        let warehouse = tempfile::tempdir().unwrap();
        let table = warehouse.path().join("trips");
        fs::create_dir(aside(&table)).unwrap();
        mend(warehouse.path(), &Lock::on(warehouse.path()).unwrap());
        assert!(table.exists() && !aside(&table).exists());
    }
}
