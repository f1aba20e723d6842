//! Keeps the runtime loadable with glibc 2.34, which RHEL 9 and Amazon Linux 2023 have.
//!
//! glibc 2.35 gave `hypot` and `hypotf` new symbol versions, and a linker takes the newest. So
//! `build.rs` has it send their calls here, and these name the first versions, which every glibc has.

#[cfg(target_arch = "x86_64")]
unsafe extern "C" {
    #[link_name = "hypot@GLIBC_2.2.5"]
    safe fn hypot(x: f64, y: f64) -> f64;
    #[link_name = "hypotf@GLIBC_2.2.5"]
    safe fn hypotf(x: f32, y: f32) -> f32;
}

#[cfg(target_arch = "aarch64")]
unsafe extern "C" {
    #[link_name = "hypot@GLIBC_2.17"]
    safe fn hypot(x: f64, y: f64) -> f64;
    #[link_name = "hypotf@GLIBC_2.17"]
    safe fn hypotf(x: f32, y: f32) -> f32;
}

#[unsafe(no_mangle)]
extern "C" fn __wrap_hypot(x: f64, y: f64) -> f64 {
    hypot(x, y)
}

#[unsafe(no_mangle)]
extern "C" fn __wrap_hypotf(x: f32, y: f32) -> f32 {
    hypotf(x, y)
}
