//! The worker's side: loads the runtime library and hands it the channel.

use std::ffi::{CStr, CString, c_void};
use std::io::Read;
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, ensure};
use oxbook_wire::{RUNTIME_ENTRY, RUNTIME_FAREWELL};

use crate::installation::Installation;
use crate::role::Role;

/// Planning a query recurses as deeply as the query nests. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;

static FAREWELL: OnceLock<extern "C" fn()> = OnceLock::new();

pub fn run() -> Result<ExitCode> {
    let mut arguments = std::env::args_os().skip(1);
    let mut descriptor = || {
        arguments
            .next()
            .and_then(|number| number.to_str()?.parse::<RawFd>().ok())
    };
    let (channel, lifeline) = descriptor()
        .zip(descriptor())
        .context("only the kernel can start a worker")?;
    let scratch = PathBuf::from(
        arguments
            .next()
            .context("only the kernel can start a worker")?,
    );
    // SAFETY: no other thread runs yet, and the descriptors are open. Programs that cells start inherit none of these.
    unsafe {
        std::env::remove_var(Role::VARIABLE);
        libc::fcntl(channel, libc::F_SETFD, libc::FD_CLOEXEC);
        libc::fcntl(lifeline, libc::F_SETFD, libc::FD_CLOEXEC);
    }
    let watcher = std::thread::spawn(move || end_with_kernel(lifeline, &scratch));

    let installation = Installation::find()?;
    load(&installation.shared_std())?;
    let runtime = load(&installation.runtime())?;
    // SAFETY: the handle is live, and the runtime defines its entries with these signatures.
    let serve = unsafe {
        let [entry, farewell] =
            [RUNTIME_ENTRY, RUNTIME_FAREWELL].map(|name| libc::dlsym(runtime, name.as_ptr()));
        ensure!(
            !entry.is_null() && !farewell.is_null(),
            "the runtime is from another build. Install oxbook again"
        );
        FAREWELL.get_or_init(|| std::mem::transmute::<*mut c_void, extern "C" fn()>(farewell));
        std::mem::transmute::<*mut c_void, extern "C" fn(RawFd)>(entry)
    };
    let service = std::thread::Builder::new()
        .name("cell".into())
        .stack_size(STACK_BYTES)
        .spawn(move || serve(channel))?;
    service
        .join()
        .map_err(|_| anyhow!("the runtime panicked"))?;
    // The service returns only when the kernel has gone, which leaves the watcher to tidy up.
    let _ = watcher.join();
    Ok(ExitCode::SUCCESS)
}

/// Loads a library so that cells, which are linked without it, find its symbols.
fn load(library: &Path) -> Result<*mut c_void> {
    let path = CString::new(library.as_os_str().as_bytes())?;
    // SAFETY: the path is a C string, and `dlerror` has a message after a failed `dlopen`.
    unsafe {
        let handle = libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_GLOBAL);
        ensure!(
            !handle.is_null(),
            "cannot load the runtime ({}). Run `oxbook doctor`",
            CStr::from_ptr(libc::dlerror()).to_string_lossy()
        );
        Ok(handle)
    }
}

fn end_with_kernel(lifeline: RawFd, scratch: &Path) {
    // SAFETY: the kernel passed this descriptor for this thread alone.
    let _ = unsafe { std::fs::File::from_raw_fd(lifeline) }.read_to_end(&mut Vec::new());
    // A kernel that was killed could not remove its files. The backup may still be adding one.
    let _ = (0..3).any(|_| std::fs::remove_dir_all(scratch).is_ok());
    FAREWELL.get().into_iter().for_each(|farewell| farewell());
    // SAFETY: the worker leads a process group of its own.
    unsafe { libc::killpg(0, libc::SIGKILL) };
}
