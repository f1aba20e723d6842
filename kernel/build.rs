//! Records the toolchain, because cells link with the runtime only when the same rustc compiles both. Also lists the
//! workspace's sources, which the binary carries so that it can build the runtime where there is no checkout.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const CARRIED: [&str; 10] = [
    "Cargo.toml",
    "Cargo.lock",
    ".cargo",
    "kernel",
    "magics",
    "wire",
    "runtime",
    "notebooks",
    "install/logo.svg",
    "install/tested-rust",
];

fn ask_rustc(arguments: &[&str]) -> String {
    let output = Command::new(env::var("RUSTC").expect("cargo names the compiler"))
        .args(arguments)
        .output();
    String::from_utf8_lossy(&output.expect("rustc runs").stdout)
        .trim()
        .to_owned()
}

fn entries(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries
        .map(|entry| (entry.file_name().to_string_lossy().into(), entry.path()))
        .collect();
    entries.sort();
    entries
}

fn files(path: &Path) -> Vec<PathBuf> {
    if path.is_file() {
        return vec![path.into()];
    }
    // A folder is watched with all that is below it, so only those that hold nothing but sources are.
    if path.ends_with("src") {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let is_carried = |name: &str| match path.ends_with("notebooks") {
        true => name.starts_with('0') && name.ends_with(".ipynb"),
        false => {
            !name.starts_with('.')
                && !["tests", "target", "node_modules", "package-lock.json"].contains(&name)
        }
    };
    entries(path)
        .iter()
        .filter(|(name, _)| is_carried(name))
        .flat_map(|(_, path)| files(path))
        .collect()
}

fn main() {
    let (version, std_folder) = (
        ask_rustc(&["--version"]),
        ask_rustc(&["--print", "target-libdir"]),
    );
    let mut names = entries(Path::new(&std_folder))
        .into_iter()
        .map(|(name, _)| name);
    let std = names.find(|name| {
        name.starts_with("libstd-") && (name.ends_with(".so") || name.ends_with(".dylib"))
    });
    println!(
        "cargo::rustc-env=OXBOOK_STD={}",
        std.expect("oxbook needs a shared std: Linux with glibc, macOS, or WSL on Windows")
    );
    println!(
        "cargo::rustc-env=OXBOOK_TARGET={}",
        env::var("TARGET").expect("cargo names the target")
    );
    println!(
        "cargo::rustc-env=OXBOOK_OPT_LEVEL={}",
        env::var("OPT_LEVEL").expect("cargo names the level")
    );
    println!("cargo::rustc-env=OXBOOK_RUSTC_VERSION={version}");

    // Relative, so that checkouts that share a target folder each watch their own files.
    let root = Path::new("..");
    let (mut table, mut digest) = (String::new(), DefaultHasher::new());
    version.hash(&mut digest);
    for file in CARRIED.iter().flat_map(|name| files(&root.join(name))) {
        let name = file.strip_prefix(root).expect("it is below the root");
        println!("cargo::rerun-if-changed={}", file.display());
        if !name.starts_with("notebooks") {
            (name, fs::read(&file).expect("a source can be read")).hash(&mut digest);
        }
        writeln!(
            table,
            "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../\", {name:?}))),"
        )
        .expect("a string grows");
    }
    println!("cargo::rustc-env=OXBOOK_DIGEST={:016x}", digest.finish());
    let out = PathBuf::from(env::var("OUT_DIR").expect("cargo names the output"));
    fs::write(out.join("sources.rs"), format!("&[{table}]")).expect("the output can be written");
}
