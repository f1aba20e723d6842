//! The style and script that every output carries, without their comments and indentation.

use std::sync::LazyLock;

/// In the order that they depend on each other.
const MODULES: &[&str] = &[
    include_str!("../page/dom.js"),
    include_str!("../page/kernel.js"),
    include_str!("../page/files.js"),
    include_str!("../page/rows.js"),
    include_str!("../page/table.js"),
    include_str!("../page/summary.js"),
    include_str!("../page/code.js"),
    include_str!("../page/controls.js"),
    include_str!("../page/pointer.js"),
    include_str!("../page/chart.js"),
    include_str!("../page/view.js"),
];

pub(crate) static STYLE: LazyLock<String> =
    LazyLock::new(|| code_lines(include_str!("../page/view.css")).collect());

/// The modules share one function's scope, so each import must be one line and top-level names must be distinct.
pub(crate) static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    let lines = MODULES
        .iter()
        .copied()
        .flat_map(code_lines)
        .filter(|line| !line.starts_with("import "));
    let mut code = String::new();
    for line in lines.map(|line| line.strip_prefix("export ").unwrap_or(line)) {
        code += &without_annotations(line);
        // A line break takes two bytes in a notebook, and after these it means nothing.
        code.extend((!line.ends_with([';', ',', '{', '(', '['])).then_some('\n'));
    }
    format!("(() => {{'use strict';{code}}})();")
});

fn without_annotations(line: &str) -> String {
    match line
        .split_once("/** ")
        .and_then(|(before, rest)| Some((before, rest.split_once("*/ ")?.1)))
    {
        Some((before, after)) => before.to_owned() + &without_annotations(after),
        None => line.into(),
    }
}

fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| {
        ["//", "* ", "*/"]
            .iter()
            .any(|start| line.starts_with(start))
            || matches!(line, "*" | "/**")
            || (line.starts_with("/*") && line.ends_with("*/"))
    };
    source
        .lines()
        .map(str::trim)
        .filter(move |line| !line.is_empty() && !is_comment(line))
}
