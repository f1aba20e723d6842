//! Keeps a copy on disk of each variable that is no frame, and that serde can write.
//!
//! A value need not be `Sync`, so it is written on the worker's own thread, between requests. The
//! kernel records which file is current, so a value can be missing after a death but never stale.

use std::any::Any;
use std::collections::{HashMap, HashSet};
use std::ffi::c_void;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use oxbook_wire::{BACKUP_MB, CODECS_ENTRY, Failure, Recovered, SCRATCH_VARIABLE, SavedValue};

use super::codec::{Codec, Result};
use crate::worker::variables::Variables;
use crate::worker::{failure, library};

/// A value up to this size is written before the request is answered.
const SMALL_BYTES: u64 = 16 << 10;
const MAX_MIB: u64 = 256;
/// The next cell waits for the write.
const MAX_TIME: Duration = Duration::from_secs(3);
/// A file's first byte is the index of its built-in codec, or this.
const COMPILED: u8 = u8::MAX;

struct Job {
    name: String,
    path: PathBuf,
    tag: u8,
    codec: Codec,
}

pub struct Values {
    folder: PathBuf,
    built_in: Vec<Codec>,
    libraries: HashMap<PathBuf, Vec<Option<Codec>>>,
    files: HashMap<String, PathBuf>,
    large: Vec<Job>,
    /// The variables whose owner has been told that they have no copy.
    warned: HashSet<String>,
}

impl Values {
    pub fn start() -> Self {
        let scratch = PathBuf::from(std::env::var_os(SCRATCH_VARIABLE).unwrap_or_default());
        Self {
            folder: scratch.join("values"),
            built_in: Codec::built_in(),
            libraries: HashMap::new(),
            files: HashMap::new(),
            large: Vec::new(),
            warned: HashSet::new(),
        }
    }

    fn path(&self, saved: &SavedValue) -> PathBuf {
        self.folder.join(saved.file.to_string())
    }

    /// Gives the names of those for which there is no codec.
    pub fn save(&mut self, wanted: Vec<SavedValue>, variables: &Variables) -> Vec<String> {
        let _ = fs::create_dir_all(&self.folder);
        let is_outdated = |name: &String, _: &mut PathBuf| {
            variables.get(name).is_none() || wanted.iter().any(|saved| saved.name == *name)
        };
        for (_, path) in self.files.extract_if(is_outdated) {
            let _ = fs::remove_file(path.with_extension("why"));
            let _ = fs::remove_file(path);
        }
        let mut without_codec = Vec::new();
        for saved in wanted {
            let value = variables.get(&saved.name);
            let Some((value, (tag, codec))) =
                value.and_then(|value| Some((value, self.codec_for(&saved, value)?)))
            else {
                without_codec.push(saved.name);
                continue;
            };
            let job = Job {
                path: self.path(&saved),
                name: saved.name,
                tag,
                codec,
            };
            self.files.insert(job.name.clone(), job.path.clone());
            if job.write(value, SMALL_BYTES).is_err() {
                self.large.push(job);
            }
        }
        without_codec
    }

    /// For when the request has been answered.
    pub fn write_large(&mut self, variables: &Variables) {
        for job in std::mem::take(&mut self.large) {
            let limit = MAX_MIB.min(BACKUP_MB.get()) << 20;
            let written = variables
                .get(&job.name)
                .map(|value| job.write(value, limit));
            let Some(Err(why)) = written else { continue };
            let _ = fs::write(job.path.with_extension("why"), &why);
            if self.warned.insert(job.name.clone()) {
                eprintln!(
                    "`{}` will not survive a crash of the worker: {why}.",
                    job.name
                );
            }
        }
    }

    pub fn load(&mut self, wanted: Vec<SavedValue>, variables: &mut Variables) -> Recovered {
        let mut recovered = Recovered::default();
        for saved in wanted {
            match guarded(|| self.read(&saved)) {
                Ok(value) => {
                    variables.set(&saved.name, Some(value));
                    self.files.insert(saved.name.clone(), self.path(&saved));
                    recovered.values.push(saved.name);
                }
                Err(why) => recovered.lost.push((saved.name, why)),
            }
        }
        recovered
    }

    fn read(&mut self, saved: &SavedValue) -> Result<Box<dyn Any>> {
        let path = self.path(saved);
        let file = File::open(&path).map_err(|_| super::writer::why_missing(&path))?;
        let (tag, bytes) = map_for_good(&file)?.split_first().ok_or("it is empty")?;
        let codec = match *tag {
            COMPILED => self.compiled(saved),
            index => self.built_in.get(usize::from(index)).copied(),
        };
        let value = (codec.ok_or("its codec cannot be loaded")?.read)(bytes);
        value.map_err(|why| format!("its copy cannot be read: {why}").into())
    }

    fn codec_for(&mut self, saved: &SavedValue, value: &dyn Any) -> Option<(u8, Codec)> {
        let fits = |(_, codec): &(u8, Codec)| codec.id == value.type_id();
        let built_in = (0..).zip(self.built_in.iter().copied()).find(fits);
        built_in.or_else(|| Some((COMPILED, self.compiled(saved)?)).filter(fits))
    }

    fn compiled(&mut self, saved: &SavedValue) -> Option<Codec> {
        let (path, index) = saved.codec.as_ref()?;
        let codecs = self.libraries.entry(path.clone());
        *codecs.or_insert_with(|| load_codecs(path)).get(*index)?
    }
}

fn load_codecs(path: &Path) -> Vec<Option<Codec>> {
    let Ok(entry) = library::load(path, CODECS_ENTRY, false) else {
        return Vec::new();
    };
    // SAFETY: the kernel compiled the entry with this signature.
    unsafe { std::mem::transmute::<*mut c_void, fn() -> Vec<Option<Codec>>>(entry)() }
}

impl Job {
    fn write(&self, value: &dyn Any, limit: u64) -> std::result::Result<(), String> {
        let draft = self.path.with_extension("draft");
        let written = guarded(|| {
            let mut out = BufWriter::new(Limited {
                file: File::create(&draft)?,
                limit,
                written: 0,
                start: Instant::now(),
                refusal: None,
            });
            out.write_all(&[self.tag])?;
            let written = (self.codec.write)(value, &mut out).and_then(|()| Ok(out.flush()?));
            // The encoder's error does not repeat its cause.
            if let Some(why) = out.into_parts().0.refusal {
                return Err(why.into());
            }
            written?;
            Ok(fs::rename(&draft, &self.path)?)
        });
        let _ = fs::remove_file(draft);
        written
    }
}

/// A user's `Serialize` may panic.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> std::result::Result<T, String> {
    failure::catch(|| work().map_err(|why| Failure::new("Error", why))).map_err(|why| why.message)
}

struct Limited {
    file: File,
    limit: u64,
    written: u64,
    start: Instant,
    refusal: Option<String>,
}

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.written += bytes.len() as u64;
        if self.written > self.limit {
            self.refusal = Some(format!("it takes over {} MiB", self.limit >> 20));
        } else if self.start.elapsed() > MAX_TIME {
            self.refusal = Some(format!("it takes over {} s to write", MAX_TIME.as_secs()));
        }
        match &self.refusal {
            Some(why) => Err(io::Error::other(why.clone())),
            None => self.file.write_all(bytes).map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The mapping is never removed, but the system can take its pages back.
fn map_for_good(file: &File) -> Result<&'static [u8]> {
    let length = file.metadata()?.len().try_into()?;
    // SAFETY: the file is open, and is only ever replaced or removed, never written again.
    unsafe {
        let start = libc::mmap(
            std::ptr::null_mut(),
            length,
            libc::PROT_READ,
            libc::MAP_PRIVATE,
            file.as_raw_fd(),
            0,
        );
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error().into());
        }
        Ok(std::slice::from_raw_parts(start.cast(), length))
    }
}
