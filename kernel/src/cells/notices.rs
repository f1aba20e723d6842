//! What a cell that compiles is told, lest it mislead in silence.

use std::collections::BTreeSet;

use super::attempt::Accepted;
use super::item::{Item, Kind};
use super::report::Report;
use super::statics;
use super::surroundings::Surroundings;
use super::syntax::Cell;
use super::tokens::words;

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
        notices.extend(unseen_local(cell, surroundings));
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

/// A query that a macro writes cannot be handed the local variables around the call.
fn unseen_local(cell: &Cell, surroundings: &Surroundings) -> Option<String> {
    let macros = surroundings
        .items
        .iter()
        .filter(|item| item.kind == Kind::Macro);
    let mut macros =
        macros.filter(|item| surroundings.callers_of_sql.contains(item.names[0].as_str()));
    macros.find_map(|item| {
        let call = format!("{}!", item.names[0]);
        cell.statements.iter().find_map(|statement| {
            let code = cell.text(&statement.range);
            let strings = [code, &item.source]
                .into_iter()
                .flat_map(|code| code.split('"').skip(1).step_by(2));
            let quoted: BTreeSet<_> = strings.flat_map(words).collect();
            let calls = code
                .match_indices(&call)
                .map(|(at, _)| statement.range.start + at);
            let mut locals = calls.flat_map(|at| statement.nesting.locals_at(at));
            let (name, _) = locals.find(|(name, _)| quoted.contains(name))?;
            Some(format!(
                "SQL within `{call}` cannot see the local `{name}`, only the notebook's variables. \
                 Call `sql` here, or make the macro a function that takes `{name}`."
            ))
        })
    })
}

fn reads_standard_input(code: &str) -> bool {
    let mut lines = code.lines().filter_map(|line| line.split("//").next());
    lines.any(|line| line.contains("stdin()") && !line.contains(".stdin()"))
}

/// For an item with no name, such as a `thread_local!`: whether other code names a static in it.
fn is_named_in(item: &Item, cell: &Cell, surroundings: &Surroundings) -> bool {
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
    names.any(|name| code.iter().any(|code| words(code).contains(name)))
        || matches!(item.kind, Kind::Impl { .. })
}
