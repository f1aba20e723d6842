//! Loads what the kernel has compiled.

use std::error::Error;
use std::ffi::{CStr, CString, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Gives the address of `symbol`. With `is_shared`, later libraries can link to this one's symbols.
/// A library is never unloaded, because values may point into it.
pub fn load(path: &Path, symbol: &str, is_shared: bool) -> Result<*mut c_void, Box<dyn Error>> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    let symbol = CString::new(symbol)?;
    let scope = match is_shared {
        true => libc::RTLD_GLOBAL,
        false => libc::RTLD_LOCAL,
    };
    // SAFETY: the kernel compiled this library against this runtime.
    unsafe {
        let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | scope);
        let address = match handle.is_null() {
            true => handle,
            false => libc::dlsym(handle, symbol.as_ptr()),
        };
        if address.is_null() {
            return Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into());
        }
        Ok(address)
    }
}
