fn main() {
    let target = |key| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    // Binding the library's calls to itself at link time spares the worker a symbol lookup for
    // each at start-up.
    if target("OS") == "linux" {
        println!("cargo::rustc-link-arg=-Wl,-Bsymbolic");
    }
    // See `src/glibc.rs`.
    println!("cargo::rustc-check-cfg=cfg(wraps_hypot)");
    if target("OS") == "linux"
        && target("ENV") == "gnu"
        && ["x86_64", "aarch64"].contains(&target("ARCH").as_str())
    {
        println!("cargo::rustc-cfg=wraps_hypot");
        println!("cargo::rustc-link-arg=-Wl,--wrap=hypot,--wrap=hypotf");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
