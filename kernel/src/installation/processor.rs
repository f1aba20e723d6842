//! The processor's newer instructions, which the optimised build uses unless it must run on other machines.

/// Set to 1, it asks for a build that any processor of this family runs.
const PORTABLE: &str = "OXBOOK_PORTABLE";

/// The level that rustc is to compile for, if not its default.
pub fn level() -> Option<&'static str> {
    let is_portable = std::env::var_os(PORTABLE).is_some_and(|value| value == "1");
    (!is_portable && has_level_3()).then_some("x86-64-v3")
}

#[cfg(target_arch = "x86_64")]
fn has_level_3() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2")
        && has!("bmi1")
        && has!("bmi2")
        && has!("f16c")
        && has!("fma")
        && has!("lzcnt")
        && has!("movbe")
}

#[cfg(not(target_arch = "x86_64"))]
fn has_level_3() -> bool {
    false
}
