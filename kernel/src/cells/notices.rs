//! What a cell that compiles is told, lest it mislead in silence.

use std::collections::BTreeSet;

use super::attempt::Accepted;
use super::report::Report;
use super::statics;
use super::surroundings::Surroundings;
use super::syntax::Cell;

#[derive(Default)]
pub struct Notices {
    /// The items with a static of their own that one cell has used, and that a second has.
    used_once: BTreeSet<usize>,
    used_twice: BTreeSet<usize>,
}

impl Notices {
    pub fn about(
        &mut self,
        cell: &Cell,
        surroundings: &Surroundings,
        accepted: &Accepted,
    ) -> Vec<String> {
        let report = Report {
            cell,
            source: &accepted.source,
        };
        let ignored = accepted
            .diagnostics
            .iter()
            .filter(|found| found.code() == Some("unused_must_use"));
        let mut notices = report.warnings(ignored);
        let code = surroundings.items.iter().filter(|item| !item.is_import());
        let mut code = code.map(|item| &item.source).chain([&cell.source]);
        if !cell.statements.is_empty() && code.any(|code| reads_standard_input(code)) {
            notices.push(
                "A cell's standard input is empty. To ask for a line, write `let line = input(\"Name: \")?;`.".into(),
            );
        }
        for item in surroundings
            .items
            .iter()
            .filter(|item| statics::starts_afresh(item))
        {
            let is_used = !cell.statements.is_empty()
                && (!item.names.is_empty() || is_named_in(item, cell, surroundings));
            if is_used && !self.used_once.insert(item.id) && self.used_twice.insert(item.id) {
                notices.push(format!(
                    "The static in `{}` starts afresh in each cell. To keep its value, make it a plain `static` \
                     outside any function, module or macro.",
                    item.title()
                ));
            }
        }
        notices
    }
}

fn reads_standard_input(code: &str) -> bool {
    let mut lines = code.lines().filter_map(|line| line.split("//").next());
    lines.any(|line| line.contains("stdin()") && !line.contains(".stdin()"))
}

/// For an item with no name, such as a `thread_local!`: whether other code names a static in it.
fn is_named_in(item: &super::item::Item, cell: &Cell, surroundings: &Surroundings) -> bool {
    let declared = item.layout.split("static ").skip(1);
    let mut names =
        declared.filter_map(|rest| rest.split(' ').find(|word| !["mut", "ref"].contains(word)));
    let others = surroundings
        .items
        .iter()
        .filter(|other| other.id != item.id);
    let statements = cell
        .statements
        .iter()
        .map(|statement| cell.text(&statement.range));
    let code: Vec<_> = statements
        .chain(others.map(|other| other.source.as_str()))
        .collect();
    names.any(|name| {
        code.iter()
            .any(|code| super::tokens::words(code).contains(name))
    }) || matches!(item.kind, super::item::Kind::Impl { .. })
}
