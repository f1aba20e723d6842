//! Content is named by its SHA-256, so a user's name never becomes a path and a file never changes.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use sha2::{Digest, Sha256};

pub struct Blob<'a> {
    pub bytes: &'a [u8],
    pub digest: String,
}

impl<'a> Blob<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            digest: hex::encode(Sha256::digest(bytes)),
        }
    }

    /// The file is whole and on the disk before it has its name.
    pub fn write_into(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        // As for any other file, the umask decides who else may read it.
        let mut draft = tempfile::Builder::new()
            .prefix(".draft-")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder)?;
        draft.write_all(self.bytes)?;
        draft.as_file().sync_all()?;
        draft.persist(folder.join(&self.digest))?;
        File::open(folder)?.sync_all()
    }
}

pub fn is_digest(text: &str) -> bool {
    text.len() == 2 * Sha256::output_size() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
