//! Records the toolchain, because cells link with the runtime only when the same rustc compiles both.

use std::process::Command;

fn main() {
    let rustc = std::env::var("RUSTC").expect("cargo names the compiler");
    let ask = |arguments: &[&str]| {
        let output = Command::new(&rustc).args(arguments).output().expect("rustc runs");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    };
    println!("cargo::rustc-env=OXBOOK_SYSROOT={}", ask(&["--print", "sysroot"]));
    println!("cargo::rustc-env=OXBOOK_STD_FOLDER={}", ask(&["--print", "target-libdir"]));
    println!("cargo::rustc-env=OXBOOK_RUSTC_VERSION={}", ask(&["--version"]));
    println!("cargo::rerun-if-changed=build.rs");
}
