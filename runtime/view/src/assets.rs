//! The style and script that every output carries, without their comments and indentation.

use std::sync::LazyLock;

/// In the order that they depend on each other.
const MODULES: [&str; 5] = [
    include_str!("../page/dom.js"),
    include_str!("../page/flags.js"),
    include_str!("../page/kernel.js"),
    include_str!("../page/controls.js"),
    include_str!("../page/view.js"),
];

pub(crate) static STYLE: LazyLock<String> = LazyLock::new(|| code_lines(include_str!("../page/view.css")).collect());

/// The modules share one function's scope, so each import must be one line and top-level names must be distinct.
pub(crate) static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    let lines = MODULES.into_iter().flat_map(code_lines).filter(|line| !line.starts_with("import "));
    let lines: Vec<_> = lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect();
    format!("(() => {{\n'use strict';\n{}\n}})();", lines.join("\n"))
});

fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| {
        ["//", "* ", "*/"].iter().any(|start| line.starts_with(start))
            || matches!(line, "*" | "/**")
            || (line.starts_with("/*") && line.ends_with("*/"))
    };
    source.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_comment(line))
}
