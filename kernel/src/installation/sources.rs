//! The workspace's files, which the binary carries so that it can build where there is no checkout.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::Result;

/// By their paths within the workspace.
pub static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// Tells one set of sources and one compiler from any other.
pub const DIGEST: &str = env!("OXBOOK_DIGEST");

/// Makes `folder` hold these sources and no others. A file that an earlier version had too keeps
/// its time, so that cargo builds only what has changed.
pub fn unpack(folder: &Path) -> Result<()> {
    const MARKER: &str = "digest";
    if fs::read_to_string(folder.join(MARKER)).is_ok_and(|digest| digest == DIGEST) {
        return Ok(());
    }
    let draft = folder.with_extension("draft");
    let _ = fs::remove_dir_all(&draft);
    for (name, content) in FILES {
        let file = draft.join(name);
        let earlier = folder.join(name);
        fs::create_dir_all(file.parent().unwrap_or(&draft))?;
        fs::write(&file, content)?;
        if content.starts_with(b"#!/") {
            fs::set_permissions(&file, PermissionsExt::from_mode(0o755))?;
        }
        if fs::read(&earlier).is_ok_and(|old| old == *content) {
            fs::File::open(&file)?.set_modified(earlier.metadata()?.modified()?)?;
        }
    }
    fs::write(draft.join(MARKER), DIGEST)?;
    let _ = fs::remove_file(folder.join(MARKER));
    let _ = fs::remove_dir_all(folder);
    Ok(fs::rename(draft, folder)?)
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn an_upgrade_touches_only_what_changed() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("sources");
        unpack(&folder).unwrap();
        fs::write(folder.join("digest"), "earlier").unwrap();
        fs::write(folder.join("wire/src/lib.rs"), "earlier").unwrap();
        fs::write(folder.join("wire/src/removed.rs"), "").unwrap();
        for name in ["Cargo.toml", "wire/src/lib.rs"] {
            let file = fs::File::open(folder.join(name)).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }

        unpack(&folder).unwrap();

        let modified = |name| folder.join(name).metadata().unwrap().modified().unwrap();
        assert_eq!(modified("Cargo.toml"), SystemTime::UNIX_EPOCH);
        assert_ne!(modified("wire/src/lib.rs"), SystemTime::UNIX_EPOCH);
        assert!(!folder.join("wire/src/removed.rs").exists());
    }
}
